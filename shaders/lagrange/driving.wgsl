// The deck's formulas for boundaries and sources, evaluated for the coming step.

#import common/{clock, formula, grid, math, precision, quad, settings, sides, state}

// Two rows for each side: its nodes' velocity at the end of the step, or their pressure halfway.
var<storage, read_write> side_values: array<real>;
const DRIVEN_ROWS: i32 = 8;
// Specific power, halfway through the step.
var<storage, read_write> source: array<real>;

fn side_value_index(side: i32, component: i32, along: i32) -> i32 {
    return in_side_row(2 * side + component, along);
}

// A site is a node's number along a side, and a row of `side_values`.
fn kernel_drive_sides(site: vec2i) {
    let side = site.y / 2;
    let kind = settings.sides[side];
    let node = side_node(side, site.x);
    if (kind < BOUNDARY_VELOCITY) | !is_node(node) | !is_in_slab(node) {
        return;
    }
    let ahead = select(0.5 * clock.step, clock.step, kind == BOUNDARY_VELOCITY);
    let point = point_of(position_of(node)) + ahead * velocity_of(node);
    side_values[side_value_index(side, site.y % 2, site.x)] = evaluate(FORMULA_SIDES + site.y, point, ahead);
}

fn kernel_drive_source(cell: vec2i) {
    let quad = moved(cell_quad(cell), cell_velocities(cell), 0.5 * clock.step);
    let centre = point_of(position_of(cell)) + 0.5 * clock.step * velocity_of(cell) + 0.25 * vec2r(total(quad.x), total(quad.y));
    source[at(cell)] = evaluate(FORMULA_SOURCE, centre, 0.5 * clock.step);
}
