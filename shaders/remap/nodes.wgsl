// The remap of momentum between the nodes, by the inertia that passes between their corners. The Lagrangian step
// counts momentum with the same masses, so that nothing is lost in changing from one to the other.

#import common/{clock, constraints, grid, launch, math, precision, quad, roles, settings, state}
#import lagrange/step
#import remap/{cells, passes, settings, swept}

// Into each node from the one before it, along each mesh index.
var<storage, read_write> node_flux: array<real>;
// On their way to `node_mass`.
var<storage, read_write> new_node_mass: array<real>;
// What the slope adds to the flux of momentum: two planes for each mesh index.
var<storage, read_write> momentum_correction: array<real>;
var<storage, read_write> new_velocity: array<real>;
// The specific kinetic energy that the remap lost at each node.
var<storage, read_write> node_heat: array<real>;

// Keeps the ratio of the mass that stays to the mass that leaves finite.
const LEAST_LEAVING = 1e-6;
// A node's slopes set in where what arrives is a quarter of what leaves, and are whole where it is three quarters.
const FEED_SLOPE = 2.0;
const FEED_START = 0.5;

var<private> ledger_energy_from_remap: real;

fn node_inflow(node: vec2i) -> vec4r {
    return entering(vec2r(node_flux[at(node)], node_flux[in_plane(node, 1)]), node_flux[at(node + EAST)], node_flux[in_plane(node + NORTH, 1)]);
}

fn momentum_correction_of(node: vec2i, axis: i32) -> vec2r {
    return vec2r(momentum_correction[in_plane(node, 2 * axis)], momentum_correction[in_plane(node, 2 * axis + 1)]);
}

fn new_velocity_of(node: vec2i) -> vec2r {
    return vec2r(new_velocity[at(node)], new_velocity[in_plane(node, 1)]);
}

// The mass that passes between two nodes is the sum of what passes between their corners in the two cells beside their edge.
fn kernel_gather_node_fluxes(node: vec2i) {
    if !is_remapping() {
        return;
    }
    new_node_mass[at(node)] = inertia_of(node);
    node_flux[at(node)] = corner_flux[in_plane(node - CORNER[1], 0)] - corner_flux[in_plane(node - CORNER[2], 2)];
    node_flux[in_plane(node, 1)] = corner_flux[in_plane(node - CORNER[2], 1)] - corner_flux[in_plane(node - CORNER[3], 3)];
}

// The velocity around a node, in mesh indices.
struct Surroundings {
    own: vec2r,
    low: vec2r,
    high: vec2r,
    per_i: vec2r,
    per_j: vec2r,
    // The mass that stays, over the mass that leaves.
    retention: real,
}

// At the end of a mesh line one of the differences is zero.
fn velocity_slope(behind: vec2r, ahead: vec2r, at_end: bool) -> vec2r {
    return select(vec2r(monotonised_slope(behind.x, ahead.x), monotonised_slope(behind.y, ahead.y)), behind + ahead, at_end);
}

// A slope pulls what stays towards the velocity upstream. It fades where little comes from there,
// or thin gas would hold back the tail of a body.
fn fed_share(arrives: real, leaves: real) -> real {
    return unit_range(FEED_SLOPE * min(arrives, leaves) / leaves - FEED_START);
}

// Unless a node `is_inner`, some of its neighbours may be missing.
fn velocity_beside(node: vec2i, step: vec2i, is_inner: bool) -> vec2r {
    return select(trial_velocity_of(node), trial_velocity_of(node + step), is_inner | is_node(node + step));
}

fn surroundings_of(node: vec2i, is_inner: bool) -> Surroundings {
    let own = trial_velocity_of(node);
    var around = Surroundings(own, own, own, vec2r(), vec2r(), 0.0);
    // By columns and pairs of rows, which neighbouring nodes share.
    for (var i = -1; i <= 1; i++) {
        let below = velocity_beside(node, vec2i(i, -1), is_inner);
        let level = velocity_beside(node, vec2i(i, 0), is_inner);
        let above = velocity_beside(node, vec2i(i, 1), is_inner);
        let low = min(min(below, level), above);
        let high = max(max(below, level), above);
        around.low = select(min(around.low, low), low, i == -1);
        around.high = select(max(around.high, high), high, i == -1);
    }
    let at_end = ((node == vec2i(0)) | (node == grid.cells)) & vec2(!is_inner);
    around.per_i = velocity_slope(own - velocity_beside(node, -EAST, is_inner), velocity_beside(node, EAST, is_inner) - own, at_end.x);
    around.per_j = velocity_slope(own - velocity_beside(node, -NORTH, is_inner), velocity_beside(node, NORTH, is_inner) - own, at_end.y);
    let inflow = node_inflow(node);
    let arrives = total(max(inflow, vec4r()));
    let stays = max(new_node_mass[at(node)] - arrives, ZERO);
    let leaves = max(total(max(-inflow, vec4r())), LEAST_LEAVING * stays + TINY);
    around.retention = stays / leaves;
    let fed = fed_share(arrives, leaves);
    around.per_i *= fed;
    around.per_j *= fed;
    return around;
}

// The velocity at `place` less the donor's, cut so that the receiver and what stays in the donor both keep their bounds.
fn bounded_excess(donor: Surroundings, receiver: Surroundings, place: vec2r, axis: i32) -> vec2r {
    let lowest = max(receiver.low - donor.own, donor.retention * (donor.own - donor.high));
    let highest = min(receiver.high - donor.own, donor.retention * (donor.own - donor.low));
    let parts = array(place.x * donor.per_i, place.y * donor.per_j);
    // Bounds by component depend on the axes. This cut does not, and in radial flow it comes first.
    let gap = receiver.own - donor.own;
    return clamp(clamp(parts[axis], min(gap, vec2r()), max(gap, vec2r())) + parts[1 - axis], lowest, highest);
}

// Twice the mesh's spacing at a node along one index, one-sided at the boundary.
fn chord_at(node: vec2i, way: vec2i, is_inner: bool) -> vec2r {
    let own = trial_position_of(node);
    let ahead = span(own, trial_position_of(node + way));
    let behind = span(trial_position_of(node - way), own);
    return select(behind, ahead, is_inner | is_node(node + way)) + select(ahead, behind, is_inner | is_node(node - way));
}

// How far from `before` to `node` the face between them lies, such that a uniform compression is remapped exactly.
// That is halfway, but for the control-volume scheme: ½ − (r₂² − r₁²) / 2(r₁² + r₁r₂ + r₂²).
fn face_share(before: vec2i, node: vec2i) -> real {
    if settings.area_weighted != 0 || !is_axisymmetric() {
        return 0.5;
    }
    let first = radius_of(trial_position_of(before));
    let second = radius_of(trial_position_of(node));
    return 0.5 - 0.5 * (second - first) * (second + first) / max(first * first + second * second + first * second, TINY);
}

// What the slopes add to a flux of momentum along each index: δm (u at the middle of the swept region − u_donor).
fn sloped_momentum(node: vec2i, fluxes: vec2r, is_inner: bool) -> vec4r {
    var corrections: array<vec2r, 2>;
    let own = surroundings_of(node, is_inner);
    for (var axis = 0; axis < 2; axis++) {
        let before = node - AHEAD[axis];
        let shift = span(trial_position_of(node), new_position_of(node)) + span(trial_position_of(before), new_position_of(before));
        var lines: array<vec2r, 2>;
        lines[axis] = span(trial_position_of(before), trial_position_of(node));
        lines[1 - axis] = 0.25 * (chord_at(before, AHEAD[1 - axis], is_inner) + chord_at(node, AHEAD[1 - axis], is_inner));
        // The middle of the region that the face between the two nodes sweeps.
        let swept = clamp(0.25 * in_cell_widths(Medians(lines[0], lines[1]), shift), vec2r(-0.5), vec2r(0.5));
        let face = swept + vec2r(AHEAD[axis]) * face_share(before, node);
        let other = surroundings_of(before, is_inner);
        var excess: vec2r;
        if fluxes[axis] > 0.0 {
            excess = bounded_excess(other, own, face, axis);
        } else {
            excess = bounded_excess(own, other, face - vec2r(AHEAD[axis]), axis);
        }
        corrections[axis] = select(vec2r(), fluxes[axis] * excess, is_inner | is_node(before));
    }
    return vec4r(corrections[0], corrections[1]);
}

fn kernel_sweep_momentum(node: vec2i) {
    if !is_remapping() {
        return;
    }
    let fluxes = vec2r(node_flux[at(node)], node_flux[in_plane(node, 1)]);
    var corrections = vec4r();
    if any(fluxes != vec2r()) {
        if all_lanes(is_node(node - 2) & is_node(node + 1)) {
            corrections = sloped_momentum(node, fluxes, true);
        } else {
            corrections = sloped_momentum(node, fluxes, false);
        }
    }
    for (var plane = 0; plane < 4; plane++) {
        momentum_correction[in_plane(node, plane)] = corrections[plane];
    }
}

fn new_mesh_lines(node: vec2i) -> Medians {
    var spokes: array<vec2r, 4>;
    for (var way = 0; way < 4; way++) {
        spokes[way] = span(new_position_of(node), new_position_of(node + AROUND[way]));
    }
    return chords_of(spokes, node);
}

// The velocity that walls, driven sides and the cut-off leave to a node.
fn permitted_velocity(node: vec2i, velocity: vec2r) -> vec2r {
    let role = node_role[at(node)];
    var permitted = velocity;
    if remapping.cutoff_density > 0.0 {
        var densest = ZERO;
        for (var corner = 0; corner < 4; corner++) {
            let cell = node - CORNER[corner];
            densest = max(densest, select(ZERO, mass[at(cell)] / volume_of(new_quad(cell)), is_cell(cell)));
        }
        permitted = select(velocity, vec2r(), densest < remapping.cutoff_density);
    }
    if has(role, BOUNDARY_NODE) {
        let lines = with_straight_walls(new_mesh_lines(node), node);
        permitted = off_anvils(permitted, node, new_position_of(node), vec2r(), 0.5 * clock.step);
        let sliding = restricted(permitted, has(role, WALL_ALONG_I), has(role, WALL_ALONG_J), lines);
        permitted = select(sliding, trial_velocity_of(node), has(role, DRIVEN_NODE));
    }
    return permitted;
}

// The mass that enters the mesh through the edge from a node along AROUND[way].
fn entering_from_outside(node: vec2i, way: i32) -> real {
    let axis = 1 - way % 2;
    let flux = mass_flux[in_plane(node + min(AROUND[way], vec2i(0)), axis)];
    return flux * (real(node[axis] == 0) - real(node[axis] == grid.cells[axis]));
}

// Gives a node its `change` of velocity, as far as is permitted. `arrived` is the specific kinetic energy that came with it,
// in the node's own frame.
fn settle_node(node: vec2i, change: vec2r, arrived: real) {
    let role = node_role[at(node)];
    let weight = counted_mass(node, role);
    let mixed = trial_velocity_of(node) + change;
    let velocity = permitted_velocity(node, mixed);
    let forced = velocity - mixed;
    tally_momentum(weight * forced);
    var heat = arrived - 0.5 * norm2(change) + 0.5 * norm2(forced);
    ledger_energy_from_boundaries += select(ZERO, weight * dot(forced, velocity), has(role, BOUNDARY_NODE));
    if remapping.returns_heat == 0 {
        ledger_energy_from_remap -= weight * heat;
        heat = 0.0;
    }
    node_heat[at(node)] = heat;
    new_velocity[at(node)] = velocity.x;
    new_velocity[in_plane(node, 1)] = velocity.y;
}

// u′ = u + (Σ δm (u_donor − u) + corrections) / m′. The kinetic energy that this loses is worked out from differences
// of velocity too, so that a fast, cold flow stays cold.
fn kernel_remap_nodes(node: vec2i) {
    if !is_remapping() {
        return;
    }
    let own = trial_velocity_of(node);
    let role = node_role[at(node)];
    let former_mass = node_mass[at(node)];
    node_mass[at(node)] = new_node_mass[at(node)];
    var inflow = node_inflow(node);
    if has(role, ON_AXIS) {
        // The rest of its change in inertia has come through an outflow side, or from its neighbour off the axis.
        let rest = node_mass[at(node)] - former_mass - total(inflow);
        for (var way = 0; way < 4; way++) {
            inflow[way] += select(ZERO, rest - entering_from_outside(node, way), has(role, OFF_AXIS << u32(way)));
        }
    }
    var gained = vec2r();
    var lost = ZERO;
    for (var way = 0; way < 4; way++) {
        let excess = trial_velocity_of(node + AROUND[way]) - own;
        let sloped = select(-ONE, ONE, way >= 2) * momentum_correction_of(node + max(AROUND[way], vec2i(0)), way % 2);
        let received = max(inflow[way], ZERO);
        gained += received * excess + sloped;
        lost += select(ZERO, dot(0.5 * received * excess + sloped, excess), received > 0.0);
    }
    // The node at a polar origin that has no neighbour off the axis has no inertia.
    let per_mass = select(ZERO, 1.0 / node_mass[at(node)], node_mass[at(node)] > 0.0);
    settle_node(node, gained * per_mass, lost * per_mass);
}
