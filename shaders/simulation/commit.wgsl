// Accepting a cycle's trial state, and finding the time step that it allows.

#import common/{clock, grid, launch, math, plasma, precision, quad, rest, settings, state, tensor}
#import lagrange/{limit, viscosity}
#import simulation/repose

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

// Gives the cell's repose.
fn commit_cell(cell: vec2i) -> real {
    let quad = trial_quad(cell);
    let velocities = trial_velocities(cell);
    let density = mass[at(cell)] / volume_of(quad);
    let state = state_of_part(cell, 0, material_number[at(cell)], density, trial_energy[at(cell)]);
    energy[at(cell)] = trial_energy[at(cell)];
    pressure[at(cell)] = unless_rounding(state.pressure, density * square(state.sound_speed), ignored_strain(quad, velocities));
    sound_speed[at(cell)] = state.sound_speed;
    viscosity_input[in_plane(cell, ADIABATIC_INDEX)] = state.gamma;
    viscosity_input[in_plane(cell, COMPRESSION_RATE)] = -divergence(gradient_of(quad, velocities));
    if state.off_table {
        atomicAdd(&count_off_table, i32(is_in_slab(cell)));
    }
    var step = HUGE;
    if settings.hydro_enabled != 0 {
        step = limit_step_in(cell, quad, velocities, Gas(density, state.sound_speed, state.gamma));
    }
    return select(step, ZERO, state.off_table);
}

// Position, velocity and energy are copied here, since what follows from them needs them anyway.
fn kernel_commit(site: vec2i) {
    if is_abandoned() {
        return;
    }
    commit_node(site);
    var step = HUGE;
    if is_cell(site) {
        step = commit_cell(site);
    }
    set_repose(site, step);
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
