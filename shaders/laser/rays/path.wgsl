// A ray's way through one cell, and over an edge (after Kaiser 2000). It obeys r″ = −∇n / 2 at the speed √(1 − n): in a cell
// that is a parabola, and at an edge Snell's law.

#import common/{math, precision, quad}
#import laser/rays/medium

// No light is left behind this optical depth.
const DEEPEST = 64.0;

struct Flight {
    place: vec2r,
    velocity: vec2r,
    // 1 for the edge that it ends on. All are 0 for a ray that has come to rest.
    edge: vec4r,
    depth: real,
}

// The depth is k ∫ n² dt, for which three of Gauss's points are exact.
fn flight_through(medium: Medium, place: vec2r, velocity: vec2r) -> Flight {
    let normals = edge_normals(outline_of(medium));
    let push = -0.5 * medium.slope;
    let room = max(normals.x * (medium.corners.x - place.x) + normals.y * (medium.corners.y - place.y), vec4r());
    let speeds = normals.x * velocity.x + normals.y * velocity.y;
    let pushes = normals.x * push.x + normals.y * push.y;
    let squares = speeds * speeds + 2.0 * pushes * room;
    let arrivals = sqrt(max(squares, vec4r()));
    // The two forms of the root, each where it does not cancel.
    let is_closing = speeds > vec4r();
    let below = select(pushes, speeds + arrivals, is_closing);
    let above = select(arrivals - speeds, 2.0 * room, is_closing);
    let is_reached = (squares >= vec4r()) & (below > above * real(EPSILON) * real(EPSILON));
    let times = select(vec4r(HUGE), above / select(vec4r(1.0), below, is_reached), is_reached);
    let is_first = is_reached & (times == vec4r(smallest(times)));
    let time = select(ZERO, smallest(times), any(is_first));

    let moments = time * vec3<real>(0.1127016653792583, 0.5, 0.8872983346207417);
    let ratios = max(ratio_in(medium, place) + moments * (dot(medium.slope, velocity) + (0.5 * dot(medium.slope, push)) * moments), vec3<real>());
    let depth = medium.opacity * time * dot(ratios * ratios, vec3<real>(5.0, 8.0, 5.0)) * (1.0 / 18.0);
    let edge = vec4r(is_first & !vec4(false, is_first.x, is_first.x | is_first.y, is_first.x | is_first.y | is_first.z));
    return Flight(place + time * (velocity + (0.5 * time) * push), velocity + time * push, edge, depth);
}

// Outward, and of unit length.
fn normal_of(medium: Medium, edge: vec4r) -> vec2r {
    let normals = edge_normals(outline_of(medium));
    let normal = vec2r(dot(edge, normals.x), dot(edge, normals.y));
    return normal * (1.0 / sqrt(max(norm2(normal), TINY)));
}

struct Crossing {
    velocity: vec2r,
    passes: bool,
    // Of the skin that a ray turns in, if it does not pass.
    depth: real,
}

// From where n is `ratio`, along `normal`, to a `place` in the medium ahead. A ray that turns back has run up and down a ramp
// that the mesh does not show, from the edge to the middle of that cell. So light heats even a cold solid with a sharp face.
fn crossing_into(ahead: Medium, place: vec2r, ratio: real, velocity: vec2r, normal: vec2r) -> Crossing {
    let speed = dot(velocity, normal);
    let beyond = ratio_in(ahead, place);
    let left = square(speed) - (beyond - ratio);
    var crossing = Crossing(velocity + (sqrt(max(left, ZERO)) - speed) * normal, left > 0.0, 0.0);
    if !crossing.passes {
        let medians = medians_of(outline_of(ahead));
        let inward = 0.5 * max(abs(dot(medians.along_i, normal)), abs(dot(medians.along_j, normal)));
        let rise = max(beyond + max(dot(ahead.slope, normal), ZERO) * inward - ratio, TINY);
        let climb = square(speed);
        let mean = square(ratio) + climb * ((4.0 / 3.0) * ratio + (8.0 / 15.0) * climb);
        crossing = Crossing(velocity - 2.0 * speed * normal, false, ahead.opacity * mean * (4.0 * abs(speed) * inward / rise));
    }
    return crossing;
}

// 1 − exp(−depth), from a series for exp(depth / 4) − 1, which keeps the digits of a thin cell.
fn lost_share(depth: real) -> real {
    let x = 0.25 * min(depth, real(DEEPEST));
    var grown = x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0))));
    grown *= 2.0 + grown;
    grown *= 2.0 + grown;
    return grown / (1.0 + grown);
}
