// Winslow (1966) smoothing, with the starting mesh as the logical space, so that grading is kept.

#import common/{grid, math, precision, quad, settings, sides}
#import rezone/{goal, need, rings, settings}

// A full Jacobi sweep would leave a checkerboard undamped.
const WINSLOW_RELAXATION: real = 0.7;

// α x_ξξ − 2β x_ξη + γ x_ηη, for weights (α, β, γ).
fn weighted_curvature(ring: Ring, weights: vec3<real>) -> vec2r {
    let twist = (ring[1] + ring[5]) - (ring[3] + ring[7]);
    return weights.x * (ring[0] + ring[4]) - 0.5 * weights.y * twist + weights.z * (ring[2] + ring[6]);
}

// One Jacobi sweep of α x_ξξ − 2β x_ξη + γ x_ηη = 0, with α = x_η², β = x_ξ · x_η and γ = x_ξ², less the affine image
// of the same expression on the starting mesh.
fn winslow_sweep(ring: Ring, original: Ring) -> vec2r {
    let lines = lines_of(ring);
    let metric = vec3(norm2(lines.along_j), dot(lines.along_i, lines.along_j), norm2(lines.along_i));
    let weights = metric * (0.5 / max(metric.x + metric.z, TINY));
    let grading = in_cell_widths(lines_of(original), weighted_curvature(original, weights));
    return weighted_curvature(ring, weights) - (grading.x * lines.along_i + grading.y * lines.along_j);
}

// Beyond a straight wall lies the mesh's mirror image, so a symmetric mesh stays so.
fn mirrored(measured: Ring, node: vec2i) -> Ring {
    var ring = measured;
    for (var side = 0; side < 4; side++) {
        let wall = vec2r(settings.wall_x[side], settings.wall_y[side]);
        if any(wall != vec2r()) & is_on_side(node, side) {
            for (var way = 0; way < 8; way++) {
                if dot(RING[way], OUTWARD[side]) > 0 {
                    let inside = measured[(select(8, 12, side < 2) - way) % 8];
                    ring[way] = 2.0 * dot(inside, wall) * wall - inside;
                }
            }
        }
    }
    return ring;
}

fn kernel_rezone_winslow(node: vec2i) {
    if !is_rezone_cycle() {
        return;
    }
    let ring = trial_ring(node);
    let original = home_ring(node);
    let distorted = distortion(ring, original);
    let held = hold_of(node, ring, distorted);
    new_hold[at(node)] = held;
    let share = smoothing_share(distorted, held);
    var displacement = vec2r();
    if share > 0.0 {
        displacement = share * WINSLOW_RELAXATION * winslow_sweep(mirrored(ring, node), mirrored(original, node)) + held * holding_back(node);
    }
    set_goal(node, displacement);
}
