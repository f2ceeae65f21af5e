// The compatible update: nodes take the corner forces, and cells pay for exactly the work that those do.

#import common/{clock, constraints, grid, math, precision, quad, rest, roles, settings, state}
#import lagrange/{axisymmetry, boundary, driving, forces, settings}

var<private> ledger_energy_from_boundaries: real;
var<private> ledger_energy_from_gravity: real;
var<private> ledger_energy_from_sources: real;
// What is done to nodes that have next to no mass.
var<private> ledger_energy_from_floors: real;

// Where the ever fainter wave ahead of a shock ends, in units of the fastest speed squared over a cell's width.
const FAINTEST_ACCELERATION = 1e-3 * EPSILON;

// In the area-weighted scheme, the radius that turns a node's planar force into a true one.
fn force_weight(node: vec2i, role: i32) -> real {
    if settings.area_weighted == 0 {
        return 1.0;
    }
    var weight = halfway_radius(node);
    if has(role, ON_AXIS) {
        for (var way = 0; way < 4; way++) {
            weight = select(weight, halfway_radius(node + AROUND[way]), has(role, OFF_AXIS << u32(way)));
        }
    }
    return weight;
}

fn displace_node(node: vec2i, displacement: vec2r, velocity: vec2r) {
    let reach = abs(vec2r(position_of(node)) + displacement * (1.0 / grid.quantum));
    if max(reach.x, reach.y) > grid.range {
        raise_fault(FAULT_OUT_OF_RANGE, node);
    }
    set_trial_node(node, shifted(position_of(node), displacement), velocity);
}

// x' = x + ½ Δt (u + u')
fn move_node(node: vec2i, velocity: vec2r) {
    displace_node(node, 0.5 * clock.step * (velocity_of(node) + velocity), velocity);
}

fn mobility_of(node: vec2i, role: i32) -> real {
    return force_weight(node, role) / max(node_mass[at(node)], TINY);
}

fn forces_on(node: vec2i) -> Corners {
    var forces: Corners;
    for (var corner = 0; corner < 4; corner++) {
        forces.x[corner] = force_x[in_plane(node - CORNER[corner], corner)];
        forces.y[corner] = force_y[in_plane(node - CORNER[corner], corner)];
    }
    return forces;
}

// u' = u + Δt (Σ_c F_cp / m_p + g)
fn unbounded_velocity(node: vec2i, role: i32) -> vec2r {
    let forces = forces_on(node);
    return velocity_of(node) + clock.step * (mobility_of(node, role) * vec2r(total(forces.x), total(forces.y)) + hydro.gravity);
}

// With the forces and constraints of the sides.
fn bounded_velocity(unbounded: vec2r, node: vec2i, role: i32) -> vec2r {
    return constrained_velocity(unbounded + clock.step * mobility_of(node, role) * boundary_force(node), node, role);
}

// A node at rest stays so while its forces cancel but for round-off and no wave has reached a neighbour, or while they are too faint.
fn unless_resting(velocity: vec2r, node: vec2i, role: i32) -> vec2r {
    var least = ZERO;
    if settings.may_sleep != 0 {
        if all(velocity_of(node) == vec2r()) & !has(role, DRIVEN_NODE) {
            let forces = forces_on(node);
            let strain = rounding_strain(mesh_lines(node));
            var nearby = vec2r();
            for (var way = 0; way < 4; way++) {
                nearby = max(nearby, abs(velocity_of(node + AROUND[way])));
            }
            let is_reached = max(nearby.x, nearby.y) > WAVE_PER_STRAIN * strain;
            let rounding = select(4.0 * strain * total(abs(forces.x) + abs(forces.y)), ZERO, is_reached);
            least = clock.step * (mobility_of(node, role) * rounding + FAINTEST_ACCELERATION);
        }
    }
    return select(velocity, vec2r(), max(abs(velocity.x), abs(velocity.y)) < least);
}

fn kernel_accelerate(node: vec2i) {
    let role = node_role[at(node)];
    let start = velocity_of(node);
    let unbounded = unbounded_velocity(node, role);
    var velocity = unbounded;
    if has(role, BOUNDARY_NODE) {
        velocity = bounded_velocity(unbounded, node, role);
    }
    velocity = unless_resting(velocity, node, role);
    let counted = counted_mass(node, role);
    if has(role, BOUNDARY_NODE) {
        let impulse = counted * (velocity - unbounded);
        tally_momentum(impulse);
        ledger_energy_from_boundaries += 0.5 * dot(impulse, start + velocity);
    }
    let fall = counted * clock.step * hydro.gravity;
    tally_momentum(fall);
    ledger_energy_from_gravity += 0.5 * dot(fall, start + velocity);
    move_node(node, velocity);
}

// The work that gravity and the sides do besides, if a node that has been accelerated is given another velocity.
fn corrected_work(node: vec2i, role: i32, velocity: vec2r) -> vec2r {
    let before = trial_velocity_of(node);
    let shift = 0.5 * counted_mass(node, role) * (velocity - before);
    var work = vec2r(clock.step * dot(hydro.gravity, shift), 0.0);
    if has(role, BOUNDARY_NODE) {
        work.y = dot(before - unbounded_velocity(node, role), shift);
    }
    return work;
}

fn tally_work(work: vec2r) {
    ledger_energy_from_gravity += work.x;
    ledger_energy_from_boundaries += work.y;
}

fn correct_velocity(node: vec2i, role: i32, velocity: vec2r) {
    tally_work(corrected_work(node, role, velocity));
    move_node(node, velocity);
}

// Δe = −Δt Σ_p F_cp · ½ (u_p + u'_p) / M + Δt S
fn specific_work(cell: vec2i) -> real {
    let start = cell_velocities(cell);
    var weights = vec4r(0.5);
    if settings.area_weighted != 0 {
        // Half a step back at the new velocity is half a step on at the old one.
        weights *= moved(trial_quad(cell), trial_velocities(cell), -0.5 * clock.step).radius;
    }
    var power = heating_by(corner_forces_of(cell), added(start, trial_velocities(cell)), weights) / mass[at(cell)];
    if hydro.has_source != 0 {
        power += source[at(cell)];
        ledger_energy_from_sources += mass[at(cell)] * source[at(cell)] * clock.step;
    }
    return power * clock.step;
}

fn set_trial_energy(cell: vec2i, heated: real) {
    trial_energy[at(cell)] = heated;
    let inverted = !is_valid(trial_quad(cell));
    if inverted | !is_finite(heated) {
        raise_fault(select(FAULT_NOT_FINITE, FAULT_INVERTED, is_finite(heated)), cell);
    }
}

fn kernel_do_work(cell: vec2i) {
    set_trial_energy(cell, energy[at(cell)] + specific_work(cell));
}

// Starts a cycle in which the mesh does not move.
fn kernel_hold_still(node: vec2i) {
    set_trial_node(node, position_of(node), velocity_of(node));
    trial_energy[at(node)] = energy[at(node)];
}
