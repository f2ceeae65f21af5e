// Linear reconstruction of density and specific energy in the Lagrangian cells.

#import common/{grid, launch, math, precision, quad, state}
#import remap/passes

// From the cell's first node; weighted by radius in rz, so that a linear field has its mean there.
var<storage, read_write> centroid: array<real>;
var<storage, read_write> cell_density: array<real>;
// Two planes for each quantity.
var<storage, read_write> slope: array<real>;

const DENSITY: i32 = 0;
const ENERGY: i32 = 1;

// A field is level along one mesh index if it varies this many times more along the other.
const LEVEL_CONTRAST = 4096.0;

// A trend of less than this share a cell is a ripple on a plateau, which must not widen its own bounds.
const FAINTEST_TREND = 1e-4;
// A trend is continued for this many cells, which reaches the far vertices of a skewed one, and by this share of a bound at most.
const TREND_REACH = 1.5;
const MOST_WIDENING = 0.5;

// The lines between centroids span at least this share of the cell's own area, however the neighbours are folded.
const LEAST_SPAN = 1e-3;

struct Bounds {
    low: real,
    high: real,
}

fn centroid_of(cell: vec2i) -> vec2r {
    return vec2r(centroid[at(cell)], centroid[in_plane(cell, 1)]);
}

fn slope_of(cell: vec2i, quantity: i32) -> vec2r {
    return vec2r(slope[in_plane(cell, 2 * quantity)], slope[in_plane(cell, 2 * quantity + 1)]);
}

fn mean_of(cell: vec2i, quantity: i32) -> real {
    if quantity == DENSITY {
        return cell_density[at(cell)];
    }
    return trial_energy[at(cell)];
}

// Whether the nine cells are of one material.
fn is_enclosed(cell: vec2i) -> bool {
    var enclosed = true;
    for (var way = 0; way < 8; way++) {
        enclosed &= is_alike(cell, cell + RING[way]);
    }
    return enclosed;
}

// The extremes of the nine cells around. A steady trend is continued over a boundary, which keeps linear fields exact there.
fn bounds_of(cell: vec2i, quantity: i32, is_inner: bool) -> Bounds {
    let own = mean_of(cell, quantity);
    var bounds = Bounds(own, own);
    for (var way = 0; way < 8; way++) {
        let value = select(own, mean_of(cell + RING[way], quantity), is_inner | is_alike(cell, cell + RING[way]));
        bounds = Bounds(min(bounds.low, value), max(bounds.high, value));
    }
    if !is_inner & !is_enclosed(cell) {
        for (var way = 0; way < 4; way++) {
            let inner = cell - AROUND[way];
            let deeper = inner - AROUND[way];
            let near = own - mean_of(inner, quantity);
            let far = mean_of(inner, quantity) - mean_of(deeper, quantity);
            // A profile that is levelling off is not continued past the value that it tends to.
            let trend = minmod(minmod(near, far), 2.0 * near - far * (2.0 / 3.0));
            let applies = !is_alike(cell, cell + AROUND[way]) & is_alike(cell, inner) & is_alike(cell, deeper);
            let is_felt = unit_range(abs(trend) / max(FAINTEST_TREND * abs(own), TINY) - 1.0);
            let reach = select(ZERO, TREND_REACH * is_felt * trend, applies);
            bounds.low += clamp(reach, -MOST_WIDENING * abs(bounds.low), ZERO);
            bounds.high += clamp(reach, ZERO, MOST_WIDENING * abs(bounds.high));
        }
    }
    return bounds;
}

fn local_bounds(cell: vec2i, quantity: i32) -> Bounds {
    if all_lanes(is_enclosed(cell)) {
        return bounds_of(cell, quantity, true);
    }
    return bounds_of(cell, quantity, false);
}

// x_c = ∫ x dV / V, and ρ = M / V
fn kernel_measure_cells(cell: vec2i) {
    if !is_pass_open() {
        return;
    }
    let quad = trial_quad(cell);
    let moments = moments_of(quad);
    let per_volume = 1.0 / moments.volume;
    centroid[at(cell)] = moments.first.x * per_volume;
    centroid[in_plane(cell, 1)] = moments.first.y * per_volume;
    cell_density[at(cell)] = mass[at(cell)] * per_volume;
}

// From the centroid of the neighbour behind to that of the one ahead, along each mesh index; one-sided at a boundary.
fn centroid_lines(cell: vec2i, is_inner: bool) -> Medians {
    var offsets: array<vec2r, 4>;
    for (var way = 0; way < 4; way++) {
        let other = cell + AROUND[way];
        let apart = span(trial_position_of(cell), trial_position_of(other)) + centroid_of(other) - centroid_of(cell);
        offsets[way] = select(vec2r(), apart, is_inner | is_alike(cell, other));
    }
    return Medians(offsets[0] - offsets[2], offsets[1] - offsets[3]);
}

// Solves ∇f · l = Δf along both lines l, which is exact for a linear field.
fn central_gradient(cell: vec2i, quantity: i32, lines: Medians, medians: Medians, is_inner: bool) -> vec2r {
    let own = mean_of(cell, quantity);
    var steps: vec4r;
    var variation = vec2r();
    for (var way = 0; way < 4; way++) {
        let other = cell + AROUND[way];
        let behind = cell - 2 * AROUND[way];
        let is_beside = is_inner | is_alike(cell, other);
        steps[way] = select(ZERO, mean_of(other, quantity) - own, is_beside);
        variation[way % 2] += abs(select(select(ZERO, mean_of(behind, quantity) - own, is_alike(cell, behind)), steps[way], is_beside));
    }
    // A field that is constant along a curved mesh line is level along the cell's own median, not along the chord.
    let level = clamp(2.0 - LEVEL_CONTRAST * variation / max(variation.yx, vec2r(TINY)), vec2r(0.0), vec2r(1.0));
    let along_i = lines.along_i + level.x * (medians.along_i - lines.along_i);
    let along_j = lines.along_j + level.y * (medians.along_j - lines.along_j);
    let rises = steps.xy - steps.zw;
    let area = max(cross2(along_i, along_j), LEAST_SPAN * cross2(medians.along_i, medians.along_j));
    return (rises.x * clockwise(along_j) - rises.y * clockwise(along_i)) * (1.0 / area);
}

// Φ = min(1, (f_high − f) / greatest rise, (f − f_low) / greatest fall), which keeps every vertex within bounds
// (Barth and Jespersen 1989).
fn barth_jespersen(rises: vec4r, own: real, bounds: Bounds) -> real {
    let up = max(largest(rises), TINY);
    let down = max(-smallest(rises), TINY);
    return min(min(bounds.high - own, up) / up, min(own - bounds.low, down) / down);
}

// f(x) = f + Φ ∇f · (x − x_c)
fn limited_slopes(cell: vec2i, is_inner: bool) -> vec4r {
    let quad = trial_quad(cell);
    let lines = centroid_lines(cell, is_inner);
    let vertices = Corners(quad.x - centroid_of(cell).x, quad.y - centroid_of(cell).y);
    var slopes: array<vec2r, 2>;
    for (var quantity = DENSITY; quantity <= ENERGY; quantity++) {
        let gradient = central_gradient(cell, quantity, lines, medians_of(quad), is_inner);
        let rises = gradient.x * vertices.x + gradient.y * vertices.y;
        slopes[quantity] = gradient * barth_jespersen(rises, mean_of(cell, quantity), bounds_of(cell, quantity, is_inner));
    }
    return vec4r(slopes[0], slopes[1]);
}

fn kernel_reconstruct(cell: vec2i) {
    if !is_pass_open() {
        return;
    }
    var slopes = vec4r();
    if is_cell_moved(cell) {
        if all_lanes(is_enclosed(cell)) {
            slopes = limited_slopes(cell, true);
        } else {
            slopes = limited_slopes(cell, false);
        }
    }
    for (var plane = 0; plane < 4; plane++) {
        slope[in_plane(cell, plane)] = slopes[plane];
    }
}
