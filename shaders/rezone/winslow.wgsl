// Winslow (1966) smoothing, with the starting mesh as the logical space, so that grading is kept.

// A full Jacobi sweep would leave a checkerboard undamped.
const WINSLOW_RELAXATION: real = 0.7;

// α x_ξξ − 2β x_ξη + γ x_ηη, for weights (α, β, γ).
fn weighted_curvature(ring: Ring, weights: vec3<real>) -> vec2r {
    let twist = (ring[1] + ring[5]) - (ring[3] + ring[7]);
    return weights.x * (ring[0] + ring[4]) - 0.5 * weights.y * twist + weights.z * (ring[2] + ring[6]);
}

fn winslow_sweep(ring: Ring, original: Ring) -> vec2r {
    let lines = lines_of(ring);
    let metric = vec3(norm2(lines.along_j), dot(lines.along_i, lines.along_j), norm2(lines.along_i));
    let weights = metric * (0.5 / max(metric.x + metric.z, TINY));
    let grading = in_cell_widths(lines_of(original), weighted_curvature(original, weights));
    return weighted_curvature(ring, weights) - (grading.x * lines.along_i + grading.y * lines.along_j);
}

fn kernel_rezone_winslow(node: vec2i) {
    if !is_rezone_cycle() {
        return;
    }
    let ring = trial_ring(node);
    let original = home_ring(node);
    let distorted = distortion(ring, original);
    let held = hold_of(node, distorted);
    new_hold[at(node)] = held;
    let share = smoothing_share(distorted, held);
    var displacement = vec2r();
    if share > 0.0 {
        displacement = share * WINSLOW_RELAXATION * winslow_sweep(ring, original) + held * holding_back(node);
    }
    set_goal(node, displacement);
}
