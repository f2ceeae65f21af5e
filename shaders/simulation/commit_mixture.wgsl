// Accepting the trial state of a mixture: each part's equation of state, and the means that the cell acts with.

#import common/{clock, grid, launch, math, parts, precision, quad, settings, state, tensor}
#import common/eos/{lookup, records}
#import lagrange/{limit, viscosity}
#import mixture/closure
#import simulation/commit

// Matter is condensed, and can part, above this share of its solid's density.
const THINNEST_CONDENSED = 0.25;
// A part that fills less of its cell is not counted as off its table.
const LEAST_COUNTED_FILL = 1e-3;

// The mass of each material, for the host.
var<storage, read_write> material_mass: array<real>;
var<private> sum_material_mass: real;

fn slack_of(number: real, density: real, state: Thermodynamics) -> real {
    var strength = ZERO;
    var is_condensed = false;
    for (var material = 0; material < settings.material_count; material++) {
        if number == real(material + 1) {
            strength = materials[material].tension_limit;
            is_condensed = (materials[material].model != EOS_IDEAL) & (density > THINNEST_CONDENSED * materials[material].rows.reference_density);
        }
    }
    return select(HUGE, unit_range((state.pressure + strength) / max(density * square(state.sound_speed), TINY)), is_condensed);
}

// Pressure and stiffness are means by volume, so the speed of sound is that of parts which strain alike: the fastest there can be.
fn kernel_commit_mixture(site: vec2i) {
    if is_abandoned() {
        return;
    }
    commit_node(site);
    if !is_cell(site) {
        return;
    }
    let quad = trial_quad(site);
    let volume = volume_of(quad);
    let density = mass[at(site)] / volume;
    let acts = (mass[at(site)] > 0.0) & (density > settings.inert_density);
    var mean_pressure = ZERO;
    var stiffness = ZERO;
    var gamma = ZERO;
    var mean_energy = ZERO;
    for (var slot = 0; slot < settings.slots; slot++) {
        let index = in_plane(site, slot);
        var fill = ZERO;
        var found = vec3<real>();
        if part_mass[index] > 0.0 {
            fill = trial_part_fill[index];
            let own_density = part_mass[index] / max(fill * volume, TINY);
            let state = state_of_material(material_number[index], own_density, trial_part_energy[index]);
            found = vec3(state.pressure, own_density * square(state.sound_speed), slack_of(material_number[index], own_density, state));
            let weight = part_mass[index] / mass[at(site)];
            mean_pressure += fill * found.x;
            stiffness += weight * square(state.sound_speed);
            gamma += weight * state.gamma;
            mean_energy += weight * trial_part_energy[index];
            if state.off_table & acts & (fill > LEAST_COUNTED_FILL) {
                atomicAdd(&count_off_table, 1);
            }
        }
        if part_mass[index] + part_fill[index] > 0.0 {
            part_fill[index] = fill;
            part_energy[index] = trial_part_energy[index];
            for (var group = 0; group < PART_GROUPS; group++) {
                part_state[in_group(site, group, slot)] = found[group];
            }
        }
    }
    void_share[at(site)] = trial_void_share[at(site)];
    energy[at(site)] = mean_energy;

    let gas = Gas(density, select(ZERO, sqrt(stiffness), acts), select(ZERO, gamma, acts));
    pressure[at(site)] = select(ZERO, mean_pressure, acts);
    sound_speed[at(site)] = gas.sound_speed;
    viscosity_input[in_plane(site, ADIABATIC_INDEX)] = gas.gamma;
    var rate = ZERO;
    if acts | (settings.is_mesh_still == 0) {
        let velocities = trial_velocities(site);
        rate = -divergence(gradient_of(quad, velocities));
        if settings.hydro_enabled != 0 {
            limit_step_in(site, quad, velocities, gas);
        }
    }
    viscosity_input[in_plane(site, COMPRESSION_RATE)] = rate;
}

// The item is the index of a material.
fn kernel_weigh_material(cell: vec2i) {
    for (var slot = 0; slot < settings.slots; slot++) {
        sum_material_mass += select(ZERO, part_mass[in_plane(cell, slot)], material_number[in_plane(cell, slot)] == real(launch.item + 1));
    }
}

fn kernel_report_material() {
    material_mass[launch.item] = sum_material_mass;
}
