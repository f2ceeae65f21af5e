// The V-cycle's steps on the mesh itself. Its values are fields of the mesh, so that a GPU can take them through in tiles.

#import common/{grid, math, precision}
#import heat/multigrid

var<storage, read_write> finest_source: array<real>;
var<storage, read_write> finest_value: array<real>;
// Each half of a sweep copies the other colour across, between the values and this.
var<storage, read_write> finest_scratch: array<real>;

fn finest_values_around(cell: vec2i) -> vec4r {
    return vec4r(finest_value[at(cell - NORTH)], finest_value[at(cell + EAST)], finest_value[at(cell + NORTH)], finest_value[at(cell - EAST)]);
}

fn finest_scratch_around(cell: vec2i) -> vec4r {
    return vec4r(finest_scratch[at(cell - NORTH)], finest_scratch[at(cell + EAST)], finest_scratch[at(cell + NORTH)], finest_scratch[at(cell - EAST)]);
}

// Also relaxes the red cells, from zero.
fn set_finest_source(cell: vec2i, heat: real) {
    finest_source[at(cell)] = heat;
    finest_value[at(cell)] = relaxed(levels[0], cell, heat, vec4r());
}

fn kernel_relax_finest_black(cell: vec2i) {
    let black = relaxed(levels[0], cell, finest_source[at(cell)], finest_values_around(cell));
    finest_scratch[at(cell)] = select(black, finest_value[at(cell)], is_red(cell));
}

fn kernel_relax_finest_red(cell: vec2i) {
    let red = relaxed(levels[0], cell, finest_source[at(cell)], finest_scratch_around(cell));
    finest_value[at(cell)] = select(finest_scratch[at(cell)], red, is_red(cell));
}

fn kernel_finest_residual(cell: vec2i) {
    level_value[on_level(levels[0], cell, 0)] = total(links_of(levels[0], cell) * finest_scratch_around(cell));
}

fn kernel_prolong_finest(cell: vec2i) {
    finest_value[at(cell)] = finest_scratch[at(cell)] + parent_value(cell);
}

// The V-cycle by lines leaves its result among the levels.
fn kernel_take_line_values(cell: vec2i) {
    finest_value[at(cell)] = level_value[on_level(levels[0], cell, 0)];
}
