// Finding the tiles that may sleep. A site of these kernels is a tile.

#import common/{clock, grid, math, precision, ranked, settings, state, tiles}
#import lagrange/limit
#import rezone/{need, rings}

// The step that each site's cell allows, if the next cycle would leave the site as it is. Zero if it stirs.
var<storage, read_write> repose: array<real>;

struct TileRepose {
    // The least of its sites'.
    step: Ranked,
    // Whether its matter presses on a side.
    is_pressed: i32,
}

var<storage, read_write> tile_repose: array<TileRepose>;

const TILE_ASLEEP: i32 = 0;
// Awake, but so near to one that sleeps that a stir here could spread there within a cycle.
const TILE_FRINGE: i32 = 1;
const TILE_INNER: i32 = 2;
var<storage, read_write> tile_kind: array<i32>;

// Tiles of the fringe that stir. The batch then ends.
var<storage, read_write> count_strays: atomic<i32>;

// Both lists have only the slab's own tiles.
fn tile_index(tile: vec2i) -> i32 {
    return (tile.y - grid.slab.x / TILE) * tile_count().x + tile.x;
}

// `step` is zero for a cell that changes even at rest.
fn set_repose(site: vec2i, step: real) {
    if settings.may_sleep != 0 {
        var stirs = any(trial_velocity_of(site) != vec2r());
        if settings.rezone_every > 0 {
            stirs |= any(trial_position_of(site) != home_of(site)) | (hold[at(site)] > 0.0);
        }
        repose[at(site)] = select(step, ZERO, stirs);
    }
}

// A tile at the edge repeats its last sites.
fn site_in(tile: vec2i, number: i32) -> vec2i {
    return min(tile * TILE + vec2i(number % TILE, number / TILE), grid.cells);
}

fn kernel_survey_tiles(tile: vec2i) {
    let index = tile_index(tile);
    if tile_kind[index] == TILE_ASLEEP {
        return;
    }
    var found = TileRepose(UNRANKED, 0);
    for (var number = 0; (number < TILE * TILE) & (found.step.value > 0.0); number++) {
        let site = site_in(tile, number);
        found.step = lesser(found.step, Ranked(repose[at(site)], cell_tag(REASON_SOUND, site)));
        if any(site == vec2i(0)) | any(site == grid.cells - 1) {
            found.is_pressed |= i32(pressure[at(site)] != 0.0);
        }
    }
    tile_repose[index] = found;
}

fn kernel_watch_fringe(tile: vec2i) {
    if tile_kind[tile_index(tile)] == TILE_FRINGE {
        var least = HUGE;
        for (var number = 0; number < TILE * TILE; number++) {
            least = min(least, repose[at(site_in(tile, number))]);
        }
        if least == 0.0 {
            atomicAdd(&count_strays, 1);
        }
    }
}
