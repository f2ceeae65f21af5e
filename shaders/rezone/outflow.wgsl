// What outflow sides need to know of the state before it is remapped.

#import common/{clock, grid, math, precision, quad, roles, settings, sides, state, tiles}
#import lagrange/outflow

// p + (c² − Γ p / ρ) Δρ + Γ ρ Δe, which spares a call of the equation of state. A solid's c is that of its elastic waves,
// so its deviator is taken from before the step.
fn trial_pressure(cell: vec2i, normal: vec2r) -> real {
    let density = mass[at(cell)] / volume_of(cell_quad(cell));
    let gruneisen = viscosity_input[in_plane(cell, ADIABATIC_INDEX)] - 1.0;
    let by_density = square(sound_speed[at(cell)]) - gruneisen * pressure[at(cell)] / max(density, TINY);
    let compression = mass[at(cell)] / volume_of(trial_quad(cell)) - density;
    return pressure[at(cell)] - dot(side_traction(cell, normal), normal) + by_density * compression + gruneisen * density * (trial_energy[at(cell)] - energy[at(cell)]);
}

// Runs on the sites of `let_waves_out`.
fn kernel_note_outflow(site: vec2i) {
    let side = site.y;
    let node = side_node(side, site.x);
    if is_abandoned() | (settings.sides[side] != BOUNDARY_OUTFLOW) {
        return;
    }
    if !is_node(node) | !is_in_slab(node) | !is_near_awake(node, node) {
        return;
    }
    let normal = outward_normal(node, side, node_role[at(node)]);
    remember(node, side, LAGRANGIAN_PRESSURE, 0.5 * (trial_pressure(cell_beside(node, side, 0), normal) + trial_pressure(cell_beside(node, side, 1), normal)));
    remember(node, side, LAGRANGIAN_SPEED, 0.5 * dot(trial_velocity_of(node) + trial_velocity_of(node - OUTWARD[side]), normal));
}
