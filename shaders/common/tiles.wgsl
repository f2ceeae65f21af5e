// Tiles where nothing happens sleep: no kernel runs there. The host chooses them (src/simulation/sleep.rs).

#import common/{grid, launch}

// Sites along each index.
const TILE: i32 = 8;

// For each corner of a tile, how many of those below it and to its left sleep; and then whether any of them presses on a side.
var<storage, read_write> sleeping: array<i32>;

fn tile_count() -> vec2i {
    return grid.cells / TILE + 1;
}

// How many tiles hold sites from `low` to `high`, and how many of those sleep.
fn tiles_between(low: vec2i, high: vec2i) -> vec2i {
    let first = min(max(low, vec2i(0)) / TILE, tile_count());
    let end = clamp((high + TILE) / TILE, first, tile_count());
    let pitch = tile_count().x + 1;
    let above = sleeping[end.y * pitch + end.x] - sleeping[end.y * pitch + first.x];
    let below = sleeping[first.y * pitch + end.x] - sleeping[first.y * pitch + first.x];
    return vec2i((end.x - first.x) * (end.y - first.y), above - below);
}

// Whether a tile is awake within the dispatch's halo of any site from `low` to `high`.
fn is_near_awake(low: vec2i, high: vec2i) -> bool {
    let tiles = tiles_between(low - launch.halo, high + launch.halo);
    return tiles.y < tiles.x;
}

// Whether the dispatch runs on any of those sites.
fn runs_between(low: vec2i, high: vec2i) -> bool {
    let is_pressed = sleeping[(tile_count().x + 1) * (tile_count().y + 1)] != 0;
    let is_on_side = any(low <= vec2i(0)) | any(high >= launch.size - 1);
    return is_near_awake(low, high) | ((launch.books_sides != 0) & is_pressed & is_on_side);
}
