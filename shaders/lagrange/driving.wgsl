// The deck's formulas for boundaries and sources, evaluated for the coming step.

// Two rows for each side: its nodes' velocity at the end of the step, or their pressure halfway.
var<storage, read_write> side_values: array<real>;
// Specific power, halfway through the step.
var<storage, read_write> source: array<real>;

// Left and right sides run along j, bottom and top along i.
fn axis_along(side: i32) -> i32 {
    return select(0, 1, side < 2);
}

fn side_value_index(side: i32, component: i32, along: i32) -> i32 {
    return (2 * side + component) * (max(grid.cells.x, grid.cells.y) + 1) + along;
}

// A site is a node's number along a side, and a row of `side_values`.
fn kernel_drive_sides(site: vec2i) {
    let side = site.y / 2;
    let kind = settings.sides[side];
    if is_halted() | (kind < BOUNDARY_VELOCITY) | (site.x > grid.cells[axis_along(side)]) {
        return;
    }
    let across = (side % 2) * grid.cells[1 - axis_along(side)];
    let node = select(vec2i(site.x, across), vec2i(across, site.x), side < 2);
    let ahead = select(0.5 * clock.step, clock.step, kind == BOUNDARY_VELOCITY);
    let point = point_of(position_of(node)) + ahead * velocity_of(node);
    side_values[side_value_index(side, site.y % 2, site.x)] = evaluate(FORMULA_SIDES + site.y, point, current_time() + ahead);
}

fn kernel_drive_source(cell: vec2i) {
    if is_halted() {
        return;
    }
    let quad = moved(cell_quad(cell), cell_velocities(cell), 0.5 * clock.step);
    let centre = point_of(position_of(cell)) + 0.5 * clock.step * velocity_of(cell) + 0.25 * vec2r(total(quad.x), total(quad.y));
    source[at(cell)] = evaluate(FORMULA_SOURCE, centre, current_time() + 0.5 * clock.step);
}
