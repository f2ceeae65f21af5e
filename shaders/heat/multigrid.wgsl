// One symmetric V-cycle for a five-point system on the cells. Each level joins two by two cells of the last,
// and is smoothed by red-black Gauss-Seidel. A kernel's argument is its level; the finest has kernels of its own (finest.wgsl).

#import common/{grid, launch, math, precision}

// Where a level lies in the fields below, with a margin of zeros around it.
struct Level {
    cells: vec2i,
    pitch: i32,
    first: i32,
    plane: i32,
    // The cells in a piece of a line, along each index.
    piece: vec2i,
}

var<storage, read_write> levels: array<Level>;
// The conductance of a site's west and south edges.
var<storage, read_write> level_link: array<real>;
var<storage, read_write> level_capacity: array<real>;
var<storage, read_write> level_source: array<real>;
var<storage, read_write> level_value: array<real>;
var<storage, read_write> level_scratch: array<real>;

fn on_level(level: Level, site: vec2i, plane: i32) -> i32 {
    return level.first + plane * level.plane + site.y * level.pitch + site.x;
}

fn links_of(level: Level, cell: vec2i) -> vec4r {
    return vec4r(
        level_link[on_level(level, cell, 1)], level_link[on_level(level, cell + EAST, 0)],
        level_link[on_level(level, cell + NORTH, 1)], level_link[on_level(level, cell, 0)],
    );
}

fn values_around(level: Level, cell: vec2i) -> vec4r {
    let here = on_level(level, cell, 0);
    return vec4r(level_value[here - level.pitch], level_value[here + 1], level_value[here + level.pitch], level_value[here - 1]);
}

fn scratch_around(level: Level, cell: vec2i) -> vec4r {
    let here = on_level(level, cell, 0);
    return vec4r(level_scratch[here - level.pitch], level_scratch[here + 1], level_scratch[here + level.pitch], level_scratch[here - 1]);
}

fn is_red(cell: vec2i) -> bool {
    return ((cell.x + cell.y) & 1) == 0;
}

// Gauss-Seidel: T = (s + Σ k_n T_n) / (C + Σ k_n), for the source s and the links k to the neighbours.
fn relaxed(level: Level, cell: vec2i, heat: real, neighbours: vec4r) -> real {
    let links = links_of(level, cell);
    let diagonal = level_capacity[on_level(level, cell, 0)] + total(links);
    return select(ZERO, (heat + total(links * neighbours)) / diagonal, diagonal > TINY);
}

// Also relaxes the red cells, from zero.
fn set_level_source(level: Level, cell: vec2i, heat: real) {
    level_source[on_level(level, cell, 0)] = heat;
    level_value[on_level(level, cell, 0)] = relaxed(level, cell, heat, vec4r());
}

// Edges in parallel add, and a cell that is twice as long conducts half as well.
fn kernel_coarsen(site: vec2i) {
    let fine = levels[launch.argument - 1];
    let coarse = levels[launch.argument];
    for (var axis = 0; axis < 2; axis++) {
        let edge = min(2 * site, fine.cells);
        let both = level_link[on_level(fine, edge, axis)] + level_link[on_level(fine, edge + AHEAD[1 - axis], axis)];
        level_link[on_level(coarse, site, axis)] = select(both, 0.5 * both, fine.cells[axis] > 1);
    }
    let first = on_level(fine, min(2 * site, fine.cells), 0);
    level_capacity[on_level(coarse, site, 0)] = total(vec4r(
        level_capacity[first], level_capacity[first + 1], level_capacity[first + fine.pitch], level_capacity[first + fine.pitch + 1],
    ));
}

// Each half of a sweep copies the other colour across, between the values and the scratch.
fn kernel_relax_black(cell: vec2i) {
    let level = levels[launch.argument];
    let here = on_level(level, cell, 0);
    level_scratch[here] = select(relaxed(level, cell, level_source[here], values_around(level, cell)), level_value[here], is_red(cell));
}

fn kernel_relax_red(cell: vec2i) {
    let level = levels[launch.argument];
    let here = on_level(level, cell, 0);
    level_value[here] = select(level_scratch[here], relaxed(level, cell, level_source[here], scratch_around(level, cell)), is_red(cell));
}

// After a sweep from zero, the black cells are in balance and the red ones lack only what the black ones send.
fn kernel_level_residual(cell: vec2i) {
    let level = levels[launch.argument];
    level_value[on_level(level, cell, 0)] = total(links_of(level, cell) * scratch_around(level, cell));
}

// The coarse source is the sum of the four fine residuals, of which only the red two are not zero.
fn kernel_restrict_red(cell: vec2i) {
    let fine = levels[launch.argument - 1];
    let first = on_level(fine, 2 * cell, 0);
    set_level_source(levels[launch.argument], cell, level_value[first] + level_value[first + fine.pitch + 1]);
}

fn parent_value(cell: vec2i) -> real {
    return level_value[on_level(levels[launch.argument + 1], vec2i(cell.x >> 1u, cell.y >> 1u), 0)];
}

// T ← T + T_parent, which is the transpose of the restriction.
fn kernel_prolong(cell: vec2i) {
    let here = on_level(levels[launch.argument], cell, 0);
    level_value[here] = level_scratch[here] + parent_value(cell);
}
