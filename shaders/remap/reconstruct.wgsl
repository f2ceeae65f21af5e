// Linear reconstruction of density and specific energy in the Lagrangian cells.

// From the cell's first node; weighted by radius in rz, so that a linear field has its mean there.
var<storage, read_write> centroid: array<real>;
var<storage, read_write> cell_density: array<real>;
// Two planes for each quantity.
var<storage, read_write> slope: array<real>;

const DENSITY: i32 = 0;
const ENERGY: i32 = 1;

struct Bounds {
    low: real,
    high: real,
}

// Whether this pass of the remap has work to do, which a later kernel may still refuse.
fn is_pass_open() -> bool {
    return atomicLoad(&signals.moved_in_pass) >= pass_number();
}

fn is_remapping() -> bool {
    return is_pass_open() & (atomicLoad(&signals.refused_in_pass) == 0);
}

fn has_moved(node: vec2i) -> bool {
    return any(new_position_of(node) != trial_position_of(node));
}

fn is_cell_moved(cell: vec2i) -> bool {
    return has_moved(cell) | has_moved(cell + CORNER[1]) | has_moved(cell + CORNER[2]) | has_moved(cell + CORNER[3]);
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

fn minmod(a: real, b: real) -> real {
    return clamp(a, min(b, ZERO), max(b, ZERO));
}

// The extremes of the nine cells around. A steady trend is continued over a boundary, which keeps linear fields exact there.
fn local_bounds(cell: vec2i, quantity: i32) -> Bounds {
    let own = mean_of(cell, quantity);
    var bounds = Bounds(own, own);
    var is_enclosed = true;
    for (var way = 0; way < 8; way++) {
        let value = select(own, mean_of(cell + RING[way], quantity), is_alike(cell, cell + RING[way]));
        bounds = Bounds(min(bounds.low, value), max(bounds.high, value));
        is_enclosed &= is_alike(cell, cell + RING[way]);
    }
    if !is_enclosed {
        for (var way = 0; way < 4; way++) {
            let inner = cell - AROUND[way];
            let deeper = inner - AROUND[way];
            let trend = minmod(own - mean_of(inner, quantity), mean_of(inner, quantity) - mean_of(deeper, quantity));
            let applies = !is_alike(cell, cell + AROUND[way]) & is_alike(cell, inner) & is_alike(cell, deeper);
            let reach = select(ZERO, 1.5 * trend, applies);
            bounds.low += clamp(reach, -0.5 * abs(bounds.low), ZERO);
            bounds.high += clamp(reach, ZERO, 0.5 * abs(bounds.high));
        }
    }
    return bounds;
}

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

// Weights that turn the differences to the four neighbours into a least-squares gradient.
fn gradient_weights(cell: vec2i, medians: Medians) -> Corners {
    // The fit is made in cell widths, so that it does not mind a thin cell.
    var offsets: Corners;
    for (var way = 0; way < 4; way++) {
        let other = cell + AROUND[way];
        let apart = span(trial_position_of(cell), trial_position_of(other)) + centroid_of(other) - centroid_of(cell);
        let widths = select(vec2r(), in_cell_widths(medians, apart), is_alike(cell, other));
        offsets.x[way] = widths.x;
        offsets.y[way] = widths.y;
    }
    // A mesh one cell thick has no gradient across it.
    let lonely = vec2r(real(all(offsets.x.xz == vec2r())), real(all(offsets.y.yw == vec2r())));
    let normal = vec3(dot(offsets.x, offsets.x) + lonely.x, dot(offsets.x, offsets.y), dot(offsets.y, offsets.y) + lonely.y);
    let scale = 1.0 / max((normal.x * normal.z - normal.y * normal.y) * cross2(medians.along_i, medians.along_j), TINY);
    let per_i = (normal.z * offsets.x - normal.y * offsets.y) * scale;
    let per_j = (normal.x * offsets.y - normal.y * offsets.x) * scale;
    return Corners(per_i * medians.along_j.y - per_j * medians.along_i.y, per_j * medians.along_i.x - per_i * medians.along_j.x);
}

// The share of a slope that keeps every vertex within bounds (Barth and Jespersen 1989).
fn barth_jespersen(rises: vec4r, own: real, bounds: Bounds) -> real {
    let up = max(largest(rises), TINY);
    let down = max(-smallest(rises), TINY);
    return min(min(bounds.high - own, up) / up, min(own - bounds.low, down) / down);
}

fn kernel_reconstruct(cell: vec2i) {
    if !is_pass_open() {
        return;
    }
    if !is_cell_moved(cell) {
        for (var plane = 0; plane < 4; plane++) {
            slope[in_plane(cell, plane)] = 0.0;
        }
        return;
    }
    let quad = trial_quad(cell);
    let weights = gradient_weights(cell, medians_of(quad));
    let vertices = Corners(quad.x - centroid_of(cell).x, quad.y - centroid_of(cell).y);
    for (var quantity = DENSITY; quantity <= ENERGY; quantity++) {
        let own = mean_of(cell, quantity);
        var differences: vec4r;
        for (var way = 0; way < 4; way++) {
            differences[way] = mean_of(cell + AROUND[way], quantity) - own;
        }
        var gradient = vec2r(dot(weights.x, differences), dot(weights.y, differences));
        if settings.flux_corrected == 0 {
            gradient *= barth_jespersen(gradient.x * vertices.x + gradient.y * vertices.y, own, local_bounds(cell, quantity));
        }
        slope[in_plane(cell, 2 * quantity)] = gradient.x;
        slope[in_plane(cell, 2 * quantity + 1)] = gradient.y;
    }
}
