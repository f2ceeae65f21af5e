// Accepting a cycle's trial state, and finding the time step that it allows.

#import common/{clock, grid, launch, precision, quad, settings, state, tensor}
#import common/eos/lookup
#import lagrange/{limit, viscosity}

var<storage, read_write> copied_from: array<real>;
var<storage, read_write> copied_to: array<real>;

// Cells beyond the edge of their material's table.
var<storage, read_write> count_off_table: atomic<i32>;

fn commit_node(node: vec2i) {
    for (var axis = 0; axis < 2; axis++) {
        position[in_plane(node, axis)] = trial_position[in_plane(node, axis)];
        velocity[in_plane(node, axis)] = trial_velocity[in_plane(node, axis)];
    }
}

// Position, velocity and energy are copied here, since what follows from them needs them anyway.
fn kernel_commit(site: vec2i) {
    if is_abandoned() {
        return;
    }
    commit_node(site);
    if !is_cell(site) {
        return;
    }
    let quad = trial_quad(site);
    let velocities = trial_velocities(site);
    let density = mass[at(site)] / volume_of(quad);
    let state = state_of_material(material_number[at(site)], density, trial_energy[at(site)]);
    energy[at(site)] = trial_energy[at(site)];
    pressure[at(site)] = state.pressure;
    sound_speed[at(site)] = state.sound_speed;
    viscosity_input[in_plane(site, ADIABATIC_INDEX)] = state.gamma;
    viscosity_input[in_plane(site, COMPRESSION_RATE)] = -divergence(gradient_of(quad, velocities));
    if state.off_table {
        atomicAdd(&count_off_table, 1);
    }
    if settings.hydro_enabled != 0 {
        limit_step_in(site, quad, velocities, Gas(density, state.sound_speed, state.gamma));
    }
}

// Copies between a field of the state and its trial, which stand in for these names. The argument is the number of planes.
fn kernel_copy_planes(site: vec2i) {
    if !is_abandoned() {
        for (var plane = 0; plane < launch.argument; plane++) {
            copied_to[in_plane(site, plane)] = copied_from[in_plane(site, plane)];
        }
    }
}

// Runs once, before the first cycle.
fn kernel_weigh_nodes(node: vec2i) {
    node_mass[at(node)] = inertia_of(node);
}
