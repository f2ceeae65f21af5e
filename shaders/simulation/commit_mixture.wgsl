// Accepting the trial state of a mixture: each part's equation of state, and the means that the cell acts with.

#import common/{clock, grid, launch, math, parts, plasma, precision, quad, rest, settings, state, tensor}
#import common/eos/{lookup, records}
#import lagrange/{limit, viscosity}
#import mixture/closure
#import simulation/{commit, repose}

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
    for (var material = 0; material < materials_tried(number); material++) {
        if number == real(material + 1) {
            strength = materials[material].tension_limit;
            is_condensed = (materials[material].model != EOS_IDEAL) & (density > THINNEST_CONDENSED * materials[material].rows.reference_density);
        }
    }
    return select(HUGE, unit_range((state.pressure + strength) / max(density * square(state.sound_speed), TINY)), is_condensed);
}

struct Found {
    fill: real,
    density: real,
    state: Thermodynamics,
    slack: real,
    shear_modulus: real,
    // It may change, or be counted, even at rest.
    is_restless: bool,
}

// Pressure is the mean by volume, and the rest are means by mass. So the speed of sound is that of parts which strain alike:
// the fastest there can be.
struct Means {
    volume: real,
    acts: bool,
    ignored_strain: real,
    is_restless: bool,
    pressure: real,
    stiffness: real,
    gamma: real,
    energy: real,
}

fn means_of_none(cell: vec2i, quad: Quad) -> Means {
    let volume = volume_of(quad);
    let acts = (mass[at(cell)] > 0.0) & (mass[at(cell)] / volume > settings.inert_density);
    return Means(volume, acts, ignored_strain(quad, trial_velocities(cell)), false, 0.0, 0.0, 0.0, 0.0);
}

fn is_or_was_held(cell: vec2i, slot: i32) -> bool {
    return part_mass[in_plane(cell, slot)] + part_fill[in_plane(cell, slot)] > 0.0;
}

fn found_in(cell: vec2i, slot: i32, means: Means) -> Found {
    let index = in_plane(cell, slot);
    var found: Found;
    if part_mass[index] > 0.0 {
        found.fill = trial_part_fill[index];
        found.density = part_mass[index] / max(found.fill * means.volume, TINY);
        found.state = state_of_part(cell, slot, material_number[index], found.density, trial_part_energy[index]);
        found.state.pressure = unless_rounding(found.state.pressure, found.density * square(found.state.sound_speed), means.ignored_strain);
        // A part's pressure relaxes where it has void or another part to yield to.
        found.is_restless = found.state.off_table | ((found.state.pressure != 0.0) & ((trial_void_share[at(cell)] > 0.0) | has_several_parts(cell)));
        found.slack = slack_of(material_number[index], found.density, found.state);
        if found.state.off_table & means.acts & (found.fill > LEAST_COUNTED_FILL) {
            atomicAdd(&count_off_table, i32(is_in_slab(cell)));
        }
    }
    return found;
}

// Gives the means with this part in them.
fn commit_part(cell: vec2i, slot: i32, found: Found, before: Means) -> Means {
    let index = in_plane(cell, slot);
    let stiffness = square(found.state.sound_speed);
    part_fill[index] = found.fill;
    part_energy[index] = trial_part_energy[index];
    part_state[in_group(cell, PART_PRESSURE, slot)] = found.state.pressure;
    part_state[in_group(cell, PART_STIFFNESS, slot)] = found.density * stiffness;
    part_state[in_group(cell, PART_SLACK, slot)] = found.slack;

    let weight = part_mass[index] / select(ONE, mass[at(cell)], mass[at(cell)] > 0.0);
    var means = before;
    means.is_restless |= found.is_restless;
    means.pressure += found.fill * found.state.pressure;
    means.stiffness += weight * stiffness;
    if found.shear_modulus > 0.0 {
        means.stiffness += weight * (4.0 / 3.0) * found.shear_modulus / found.density;
    }
    means.gamma += weight * found.state.gamma;
    means.energy += weight * trial_part_energy[index];
    return means;
}

// Gives the cell's repose.
fn commit_means(cell: vec2i, quad: Quad, means: Means) -> real {
    void_share[at(cell)] = trial_void_share[at(cell)];
    energy[at(cell)] = means.energy;
    let gas = Gas(mass[at(cell)] / means.volume, select(ZERO, sqrt(means.stiffness), means.acts), select(ZERO, means.gamma, means.acts));
    pressure[at(cell)] = select(ZERO, means.pressure, means.acts);
    sound_speed[at(cell)] = gas.sound_speed;
    viscosity_input[in_plane(cell, ADIABATIC_INDEX)] = gas.gamma;
    var rate = ZERO;
    var step = HUGE;
    if means.acts | (settings.is_mesh_still == 0) {
        let velocities = trial_velocities(cell);
        rate = -divergence(gradient_of(quad, velocities));
        if settings.hydro_enabled != 0 {
            step = limit_step_in(cell, quad, velocities, gas);
        }
    }
    viscosity_input[in_plane(cell, COMPRESSION_RATE)] = rate;
    return select(step, ZERO, means.is_restless);
}

fn kernel_commit_mixture(site: vec2i) {
    if is_abandoned() {
        return;
    }
    commit_node(site);
    var step = HUGE;
    if is_cell(site) {
        let quad = trial_quad(site);
        var means = means_of_none(site, quad);
        for (var slot = 0; slot < settings.slots; slot++) {
            if is_or_was_held(site, slot) {
                means = commit_part(site, slot, found_in(site, slot, means), means);
            }
        }
        step = commit_means(site, quad, means);
    }
    set_repose(site, step);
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
