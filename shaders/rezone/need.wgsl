// How badly a node needs rezoning, and the motion that leaves the mesh no worse than it was.

#import common/{grid, math, perimeter, precision, quad, roles, settings, sides, state}
#import rezone/{rings, settings}

// The share of the flow that each node does not follow, as of the last rezone and of this one.
var<storage, read_write> hold: array<real>;
var<storage, read_write> new_hold: array<real>;

// The hold falls to nothing over this share of the mesh's cells along each index.
const HOLD_REACH = 0.25;
// An outflow side stands still while matter crosses it, and a jump in the cells' size there would reflect waves.
// So its nodes are held once their distortion exceeds 1 by about this much.
const OUTFLOW_DISTORTION = 0.025;
// So are nodes in vapour or void, once they move this share of a cell in a step, and wholly at twice that.
// Else they would crowd before a fast front, and set the time step there.
const FAST_DRIFT = 0.1;
// A node is held from this excess distortion on, and this much more for each further unit of it.
const HOLD_START = 0.5;
const HOLD_SLOPE = 0.5;
// The least unit of excess distortion, for a threshold at or near 1.
const LEAST_EXCESS_UNIT = 0.05;
// Keeps a mesh that has only moved as a whole below a threshold of 1.
const DISTORTION_SLACK = 64.0 * EPSILON;
// One over the distortion of a corner that is flat or concave.
const FLAT_CORNER = 1e-3;

// The greatest condition number |S|² / (2 det S) of a node's corners, for S = J J₀⁻¹ and the starting Jacobian J₀: 1 for a
// cell that has only turned or shrunk evenly, (s + 1/s) / 2 for one stretched by s.
fn distortion(ring: Ring, original: Ring) -> real {
    var worst = ONE;
    for (var way = 0; way < 8; way += 2) {
        let a = ring[way];
        let b = ring[(way + 2) % 8];
        let a0 = original[way];
        let b0 = original[(way + 2) % 8];
        let size = norm2(a * b0.y - b * a0.y) + norm2(b * a0.x - a * b0.x);
        let condition = size / max(2.0 * cross2(a, b) * cross2(a0, b0), FLAT_CORNER * size + TINY);
        // The corners at a polar origin have no shape to keep.
        worst = max(worst, select(ONE, condition, cross2(a0, b0) > 0.0));
    }
    return worst;
}

fn lagrangian_displacement(node: vec2i) -> vec2r {
    return span(position_of(node), trial_position_of(node));
}

fn side_displacement(side: i32, along: i32) -> vec2r {
    return span(start_on_side(side, along), trial_on_side(side, along));
}

// The motion of the domain itself over this step: a Coons patch of its moving sides.
fn domain_displacement(node: vec2i) -> vec2r {
    let along = vec2r(node) * (1.0 / vec2r(grid.cells));
    let nearness = vec4r(1.0 - along.x, along.x, 1.0 - along.y, along.y);
    var displacement = vec2r();
    for (var side = 0; side < 4; side++) {
        if is_moving_side(side) {
            displacement += nearness[side] * side_displacement(side, node[axis_along(side)]);
        }
    }
    for (var corner = 0; corner < 4; corner++) {
        let sides = CORNER[corner] + vec2i(0, 2);
        if is_moving_side(sides.x) && is_moving_side(sides.y) {
            displacement -= nearness[sides.x] * nearness[sides.y] * side_displacement(sides.x, CORNER[corner].y * grid.cells.y);
        }
    }
    return displacement;
}

// ε = (κ − threshold) / (threshold − 1), for the distortion κ.
fn excess_distortion(distorted: real) -> real {
    return (distorted - rezoning.threshold - DISTORTION_SLACK) / max(rezoning.threshold - 1.0, real(LEAST_EXCESS_UNIT));
}

// 1 for a node that is fast, in matter that is thin.
fn vapour_share(node: vec2i, lines: Medians) -> real {
    let drift = abs(in_cell_widths(lines, lagrangian_displacement(node)));
    let radius = abs(radius_of(trial_position_of(node))) + 0.5 * radius_gain(abs(lines.along_i) + abs(lines.along_j));
    let thin_mass = rezoning.vapour_density * radius * cross2(lines.along_i, lines.along_j);
    return unit_range(max(drift.x, drift.y) * (1.0 / FAST_DRIFT) - 1.0) * unit_range(2.0 - node_mass[at(node)] / max(thin_mass, TINY));
}

// The share of the flow that a node does not follow. It spreads from where the mesh is worst, falling off
// over a fixed part of the domain: were it local, the mesh would pile up against the nodes that are held.
fn hold_of(node: vec2i, ring: Ring, distorted: real) -> real {
    var held = unit_range(HOLD_SLOPE * (excess_distortion(distorted) - HOLD_START));
    var wariness = real(has(node_role[at(node)], OUTFLOW_NODE));
    if rezoning.vapour_density > 0.0 {
        wariness = max(wariness, vapour_share(node, lines_of(ring)));
    }
    held = max(held, wariness * unit_range((distorted - 1.0) * (1.0 / OUTFLOW_DISTORTION) - HOLD_START));
    let fall = 1.0 / max(HOLD_REACH * vec2r(grid.cells), vec2r(2.0));
    for (var way = 0; way < 8; way++) {
        held = max(held, hold[at(node + RING[way])] - length(fall * vec2r(RING[way])));
    }
    return held;
}

// Smoothing sets in at the threshold, and wherever nodes are held.
fn smoothing_share(distorted: real, held: real) -> real {
    return max(unit_range(excess_distortion(distorted)), held);
}

// What undoes a node's steps with the flow since the last rezone, were they all like the last.
fn holding_back(node: vec2i) -> vec2r {
    return real(settings.rezone_every) * (domain_displacement(node) - lagrangian_displacement(node));
}
