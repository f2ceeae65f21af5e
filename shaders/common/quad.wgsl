// Geometry of a quadrilateral. A vec4r holds one value for each corner, anticlockwise.

#import common/{grid, math, precision}

// A vector at each corner.
struct Corners {
    x: vec4r,
    y: vec4r,
}

// Vertices relative to any nearby point, with the weight of volumes at each.
struct Quad {
    x: vec4r,
    y: vec4r,
    radius: vec4r,
}

// The two lines that join the midpoints of opposite edges: the Jacobian at the centre.
struct Medians {
    along_i: vec2r,
    along_j: vec2r,
}

// A signed volume, and the integral of position over it.
struct Moments {
    volume: real,
    first: vec2r,
}

fn next(a: vec4r) -> vec4r {
    return a.yzwx;
}

fn previous(a: vec4r) -> vec4r {
    return a.wxyz;
}

fn opposite(a: vec4r) -> vec4r {
    return a.zwxy;
}

fn corners_of(a: vec2r, b: vec2r, c: vec2r, d: vec2r) -> Corners {
    return Corners(vec4r(a.x, b.x, c.x, d.x), vec4r(a.y, b.y, c.y, d.y));
}

fn added(a: Corners, b: Corners) -> Corners {
    return Corners(a.x + b.x, a.y + b.y);
}

fn scaled(a: Corners, factor: vec4r) -> Corners {
    return Corners(a.x * factor, a.y * factor);
}

// Relative to the first vertex.
fn quad_of(a: Location, b: Location, c: Location, d: Location) -> Quad {
    let offsets = corners_of(vec2r(), span(a, b), span(a, c), span(a, d));
    return Quad(offsets.x, offsets.y, vec4r(radius_of(a), radius_of(b), radius_of(c), radius_of(d)));
}

fn moved(quad: Quad, velocities: Corners, time: real) -> Quad {
    let gain = radius_gain(vec2r(time, 0.0));
    // The first vertex stays the origin.
    let relative = Corners(vec4r(0.0, velocities.x.yzw - velocities.x.x), vec4r(0.0, velocities.y.yzw - velocities.y.x));
    return Quad(quad.x + relative.x * time, quad.y + relative.y * time, quad.radius + velocities.x * gain);
}

// The area of the triangle that each vertex makes with its two neighbours.
fn corner_triangles(quad: Quad) -> vec4r {
    let edge = Corners(next(quad.x) - quad.x, next(quad.y) - quad.y);
    return 0.5 * (previous(edge.x) * edge.y - previous(edge.y) * edge.x);
}

fn area_of(quad: Quad) -> real {
    return 0.5 * ((quad.x.z - quad.x.x) * (quad.y.w - quad.y.y) - (quad.y.z - quad.y.x) * (quad.x.w - quad.x.y));
}

// Of the edges from each vertex to the next: outward, and as long as the edges.
fn edge_normals(quad: Quad) -> Corners {
    return Corners(next(quad.y) - quad.y, quad.x - next(quad.x));
}

// The derivative of the area by each vertex.
fn area_gradient(quad: Quad) -> Corners {
    return Corners(0.5 * (next(quad.y) - previous(quad.y)), 0.5 * (previous(quad.x) - next(quad.x)));
}

// The derivative of the volume by each vertex.
fn volume_gradient(quad: Quad) -> Corners {
    let ahead = (2.0 * quad.radius + next(quad.radius)) * (1.0 / 6.0);
    let behind = (2.0 * quad.radius + previous(quad.radius)) * (1.0 / 6.0);
    return Corners(
        ahead * (next(quad.y) - quad.y) + behind * (quad.y - previous(quad.y)),
        ahead * (quad.x - next(quad.x)) + behind * (previous(quad.x) - quad.x),
    );
}

// The split of the volume in the area-weighted scheme: each vertex's radius times the integral of its shape function.
fn area_weighted_volumes(quad: Quad) -> vec4r {
    return quad.radius * (area_of(quad) + corner_triangles(quad)) * (1.0 / 6.0);
}

// The split in the control-volume scheme: the integral of each vertex's shape function times the radius.
// The derivative of the volume shares a plane wave's force out in just this way.
fn lumped_volumes(quad: Quad) -> vec4r {
    let r = quad.radius;
    let t = corner_triangles(quad);
    let by_edge = (r + next(r)) * (t + next(t));
    return (total(r) * total(t) + 2.0 * (by_edge + previous(by_edge)) + 4.0 * r * t) * (1.0 / 72.0);
}

// The flows along the edges, each from a corner to the next, that give the corners gains which sum to zero, and do not circulate.
fn edge_flows(gain: vec4r) -> vec4r {
    return 0.375 * (next(gain) - gain) + 0.125 * (opposite(gain) - previous(gain));
}

// A radian of the full turn in rz.
fn volume_of(quad: Quad) -> real {
    return total(area_weighted_volumes(quad));
}

fn subzone_areas(quad: Quad) -> vec4r {
    return 0.125 * area_of(quad) + 0.25 * corner_triangles(quad);
}

// Exact: the radius is bilinear and the Jacobian linear over the unit square.
fn subzone_volumes(quad: Quad) -> vec4r {
    let r = quad.radius;
    let triangles = corner_triangles(quad);
    let mean_radius = 0.5625 * r + (0.1875 * (next(r) + previous(r)) + 0.0625 * opposite(r));
    let by_edge = (3.0 * (next(r) - r) + (opposite(r) - previous(r))) * (next(triangles) - triangles);
    return mean_radius * subzone_areas(quad) + (by_edge + previous(by_edge)) * (1.0 / 384.0);
}

// A cell may be mildly concave, but no subzone may be inside out.
fn is_valid(quad: Quad) -> bool {
    if (smallest(corner_triangles(quad)) > 0.0) & (smallest(quad.radius) >= 0.0) {
        return true;
    }
    return (smallest(subzone_areas(quad)) > 0.0) & (smallest(subzone_volumes(quad)) > 0.0);
}

fn medians_of(quad: Quad) -> Medians {
    let rising = vec2r(quad.x.z - quad.x.x, quad.y.z - quad.y.x);
    let falling = vec2r(quad.x.y - quad.x.w, quad.y.y - quad.y.w);
    return Medians(0.5 * (rising + falling), 0.5 * (rising - falling));
}

// Across the longer median.
fn width_of(quad: Quad) -> real {
    let medians = medians_of(quad);
    return abs(area_of(quad)) / sqrt(max(max(norm2(medians.along_i), norm2(medians.along_j)), TINY));
}

// A displacement in cell widths along each mesh index.
fn in_cell_widths(medians: Medians, displacement: vec2r) -> vec2r {
    let area = max(cross2(medians.along_i, medians.along_j), TINY);
    return vec2r(cross2(displacement, medians.along_j), cross2(medians.along_i, displacement)) * (1.0 / area);
}

fn triangle_moments(x: vec3<real>, y: vec3<real>, radius: vec3<real>) -> Moments {
    let area = 0.5 * ((x.y - x.x) * (y.z - y.x) - (y.y - y.x) * (x.z - x.x));
    let radii = radius.x + radius.y + radius.z;
    let weights = radius + radii;
    return Moments(area * radii * (1.0 / 3.0), area * (1.0 / 12.0) * vec2r(dot(weights, x), dot(weights, y)));
}

// Exact, also for a quadrilateral that crosses itself.
fn moments_of(quad: Quad) -> Moments {
    let lower = triangle_moments(quad.x.xyz, quad.y.xyz, quad.radius.xyz);
    let upper = triangle_moments(quad.x.xzw, quad.y.xzw, quad.radius.xzw);
    return Moments(lower.volume + upper.volume, lower.first + upper.first);
}
