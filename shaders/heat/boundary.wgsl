// Sides with a given temperature or a given flux.

#import common/{clock, formula, grid, math, precision, sides, state}
#import heat/state

// On a held edge its temperature at the end of the step; on an edge with a flux, the heat that enters in the step.
var<storage, read_write> edge_given: array<real>;

// Heat goes straight into a cell if conducting it in would take this many times the temperature that it brings about.
const DIRECT_HEAT = 16.0;

// The kind of the edge that a site owns across an axis.
fn edge_kind(site: vec2i, axis: i32) -> i32 {
    let far = select(HEAT_INSULATED, heat_settings.sides[2 * axis + 1], site[axis] == grid.cells[axis]);
    return select(far, heat_settings.sides[2 * axis], site[axis] == 0);
}

// A cell's given values on its edges of one kind, and `otherwise` on the rest.
fn given_around(cell: vec2i, kind: i32, otherwise: vec4r) -> vec4r {
    if heat_settings.has_open_side == 0 {
        return otherwise;
    }
    let kinds = vec4i(edge_kind(cell, 1), edge_kind(cell + EAST, 0), edge_kind(cell + NORTH, 1), edge_kind(cell, 0));
    let given = vec4r(
        edge_given[in_plane(cell, 1)], edge_given[at(cell + EAST)],
        edge_given[in_plane(cell + NORTH, 1)], edge_given[at(cell)],
    );
    return select(otherwise, given, kinds == vec4i(kind));
}

fn is_held_around(cell: vec2i) -> vec4<bool> {
    return given_around(cell, HEAT_HELD, vec4r(-1.0)) >= vec4r();
}

// The given heat that goes straight into a cell, because it is too cold to conduct that heat in from its edge.
fn direct_heat(cell: vec2i, conductances: vec4r) -> vec4r {
    let heat = given_around(cell, HEAT_FLUX, vec4r());
    let reach = thermal_of(cell, TRIAL_TEMPERATURE) + abs(heat) / max(thermal_of(cell, CAPACITY), TINY);
    return select(vec4r(), heat, abs(heat) > DIRECT_HEAT * conductances * reach);
}

// A site is an edge's number along a side, and the side.
fn kernel_drive_heat_sides(site: vec2i) {
    let side = site.y;
    let along = axis_along(side);
    let node = side_node(side, site.x);
    if is_abandoned() | (heat_settings.sides[side] == HEAT_INSULATED) | (site.x >= grid.cells[along]) | !is_in_slab(node) {
        return;
    }
    let start = trial_position_of(node);
    let edge = span(start, trial_position_of(node + vec2i(1 - along, along)));
    let is_held = heat_settings.sides[side] == HEAT_HELD;
    let ahead = select(0.5 * clock.step, clock.step, is_held);
    let given = evaluate(FORMULA_HEAT_SIDES + side, point_of(start) + 0.5 * edge, ahead);
    if !is_finite(given) {
        raise_fault(FAULT_NOT_FINITE, node);
    }
    let area = length(edge) * (radius_of(start) + 0.5 * radius_gain(edge));
    edge_given[in_plane(node, 1 - along)] = select(given * area * clock.step, max(given, ZERO), is_held);
}
