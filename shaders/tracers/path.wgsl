// Where a step takes a tracer. It moves as a node does, x′ = x + ½ Δt (u + u′), with u′ interpolated at x′.
// So x + ½ Δt u is found in the mesh moved back by ½ Δt u′, and on a Lagrangian mesh it keeps its place in its cell.

#import common/{grid, math, precision, quad, settings, state}

// A step and a rezone together take a tracer through fewer cells.
const LONGEST_WALK: i32 = 8;
// A tracer on an edge stays in its cell until it is this share of a cell beyond it.
const EDGE_TOLERANCE = 1e-4;

// A tracer in a cell.
struct Footing {
    cell: vec2i,
    // In the cell's unit square, from its centre.
    place: vec2r,
    position: Location,
    velocity: vec2r,
    volume: real,
    // Towards the cell that it is really in.
    beyond: vec2i,
}

fn bilinear_weights(place: vec2r) -> vec4r {
    return (0.5 + vec4r(-1.0, 1.0, 1.0, -1.0) * place.x) * (0.5 + vec4r(-1.0, -1.0, 1.0, 1.0) * place.y);
}

fn interpolated(weights: vec4r, x: vec4r, y: vec4r) -> vec2r {
    return vec2r(dot(weights, x), dot(weights, y));
}

// The nearest within the quadrilateral, by Newton's method.
fn place_in_quad(quad: Quad, point: vec2r) -> vec2r {
    let medians = medians_of(quad);
    let twist = interpolated(vec4r(1.0, -1.0, 1.0, -1.0), quad.x, quad.y);
    let offset = point - interpolated(vec4r(0.25), quad.x, quad.y);
    let least = max(1e-3 * area_of(quad), TINY);
    var place = vec2r();
    for (var turn = 0; turn < 4; turn++) {
        let along_i = medians.along_i + twist * place.y;
        let along_j = medians.along_j + twist * place.x;
        let miss = offset - along_i * place.x - medians.along_j * place.y;
        let change = vec2r(cross2(miss, along_j), cross2(along_i, miss)) / max(cross2(along_i, along_j), least);
        place = clamp(place + change, vec2r(-0.5), vec2r(0.5));
    }
    return place;
}

fn footing_at(cell: vec2i, place: vec2r) -> Footing {
    let quad = cell_quad(cell);
    let velocities = cell_velocities(cell);
    let weights = bilinear_weights(place);
    let position = shifted(position_of(cell), interpolated(weights, quad.x, quad.y));
    return Footing(cell, place, position, interpolated(weights, velocities.x, velocities.y), volume_of(quad), vec2i());
}

// After a step of twice `half_step`, were it to end in this cell.
fn footing_in(cell: vec2i, start: Location, velocity: vec2r, half_step: real) -> Footing {
    let velocities = cell_velocities(cell);
    let now = cell_quad(cell);
    let quad = moved(now, velocities, -half_step);
    let point = span(position_of(cell), start) + half_step * (velocity + vec2r(velocities.x.x, velocities.y.x));
    let normals = edge_normals(quad);
    let is_past = normals.x * (point.x - quad.x) + normals.y * (point.y - quad.y) > vec4r(EDGE_TOLERANCE * abs(area_of(quad)));
    let place = place_in_quad(quad, point);
    let reached = interpolated(bilinear_weights(place), velocities.x, velocities.y);
    let beyond = vec2i(i32(is_past.y) - i32(is_past.w), i32(is_past.z) - i32(is_past.x));
    return Footing(cell, place, shifted(start, half_step * (velocity + reached)), reached, volume_of(now), beyond);
}

// Walks from the cell that the tracer was in. What is left `beyond` leads out of the mesh.
fn footing_after_step(first: vec2i, start: Location, velocity: vec2r, half_step: real) -> Footing {
    var footing: Footing;
    var cell = first;
    var turns = select(1, LONGEST_WALK, settings.rezone_every > 0);
    while turns > 0 {
        footing = footing_in(cell, start, velocity, half_step);
        cell = clamp(cell + footing.beyond, vec2i(), grid.cells - 1);
        turns = select(turns - 1, 0, all(cell == footing.cell));
    }
    footing.beyond = select(vec2i(), footing.beyond, (cell == footing.cell) & vec2(settings.rezone_every > 0));
    return footing;
}

fn is_through_outflow(beyond: vec2i) -> bool {
    let is_crossed = vec4i(-beyond.x, beyond.x, -beyond.y, beyond.y) > vec4i();
    return any(is_crossed & (settings.sides == vec4i(BOUNDARY_OUTFLOW)));
}
