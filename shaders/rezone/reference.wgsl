// The first stage of the reference-Jacobian rezoner: where each node would best lie if its neighbours stood still.

#import common/{constraints, grid, math, precision, quad, roles, tensor}
#import rezone/{need, rings, search, settings}

// The sum is convex and the start is near, so few will do.
const NEWTON_STEPS: i32 = 3;

// Minimises Σ |J adj J₀|² / det J over the node's corners: their condition numbers relative to their starting shapes J₀,
// each weighted by its starting area, so that a graded mesh under uniform strain is at rest.
fn best_local_shift(node: vec2i, ring: Ring, original: Ring, role: i32) -> vec2r {
    var shift = vec2r();
    for (var iteration = 0; iteration < NEWTON_STEPS; iteration++) {
        var slope = vec2r();
        var stiffness = Symmetric(0.0, vec2r());
        // The gradients of the logarithms of the determinants.
        var openings: Corners;
        for (var corner = 0; corner < 4; corner++) {
            let way = 2 * corner;
            let a = ring[way] - shift;
            let b = ring[(way + 2) % 8] - shift;
            let a0 = original[way];
            let b0 = original[(way + 2) % 8];
            let determinant = cross2(a, b) + barrier_offset(ring[way], ring[(way + 2) % 8]);
            let weight = select(ZERO, 1.0 / max(determinant, TINY), is_node(node + RING[way + 1]) & (cross2(a0, b0) > 0.0));
            let first = a * b0.y - b * a0.y;
            let second = b * a0.x - a * b0.x;
            let size = norm2(first) + norm2(second);
            let growth = 2.0 * (first * (a0.y - b0.y) + second * (b0.x - a0.x));
            let opening = clockwise(a - b) * weight;
            slope += weight * (growth - size * opening);
            stiffness = plus_scaled(stiffness, 2.0 * weight, dyad(size * opening - growth, opening));
            stiffness.mean += 2.0 * weight * norm2(b0 - a0);
            openings.x[corner] = opening.x;
            openings.y[corner] = opening.y;
        }
        let step = -times(restricted_inverse(stiffness, has(role, KEPT_ALONG_I), has(role, KEPT_ALONG_J), lines_of(ring)), slope);
        let approach = -smallest(openings.x * step.x + openings.y * step.y);
        shift += step * (MOST_APPROACH / max(approach, MOST_APPROACH));
    }
    return shift;
}

// About the second derivative of the misfit by one node, which ends four times as many edges as it has corners.
fn misfit_stiffness(node: vec2i, ring: Ring, shift: vec2r) -> Symmetric {
    var stiffness = Symmetric(0.0, vec2r());
    for (var way = 0; way < 8; way += 2) {
        let corner = reference_corner(ring[way], ring[(way + 2) % 8], shift);
        let weight = select(ZERO, real(8.0), is_node(node + RING[way + 1]));
        stiffness = plus_scaled(stiffness, weight, dyad(corner.per_a, corner.per_a));
        stiffness = plus_scaled(stiffness, weight, dyad(corner.per_b, corner.per_b));
    }
    return stiffness;
}

fn kernel_find_references(node: vec2i) {
    if !is_rezone_cycle() {
        return;
    }
    let ring = trial_ring(node);
    let original = home_ring(node);
    let distorted = distortion(ring, original);
    let held = hold_of(node, ring, distorted);
    new_hold[at(node)] = held;
    let share = smoothing_share(distorted, held);
    var shift = vec2r();
    var inverse = Symmetric(0.0, vec2r());
    if share > 0.0 {
        let role = node_role[at(node)];
        shift = share * best_local_shift(node, ring, original, role);
        // The share also lets a node join the search gradually.
        inverse = plus_scaled(inverse, share, restricted_inverse(misfit_stiffness(node, ring, shift), has(role, KEPT_ALONG_I), has(role, KEPT_ALONG_J), lines_of(ring)));
        sum_distorted_nodes += 1.0;
    }
    for (var axis = 0; axis < 2; axis++) {
        reference_shift[in_plane(node, axis)] = shift[axis];
        compliance[in_plane(node, 1 + axis)] = inverse.shear[axis];
        search_shift[in_plane(node, axis)] = 0.0;
        misfit_gradient[in_plane(node, axis)] = 0.0;
        // The two ends of an edge each ask for their own shift, so on a uniform mesh the answer is half of it.
        search_direction[in_plane(node, axis)] = 0.5 * shift[axis];
    }
    compliance[at(node)] = inverse.mean;
}
