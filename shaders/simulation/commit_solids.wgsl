// Accepting the trial state of a mixture that has solids: also what each part can bear, to which its stress is cut.

#import common/{clock, grid, math, parts, precision, settings, solid, state}
#import mixture/closure
#import strength/{models, pores, stress}
#import simulation/{commit, commit_mixture}

fn commit_solid(cell: vec2i, slot: i32, bulk: Found, rate: real) -> Found {
    let number = material_number[in_plane(cell, slot)];
    var found = bulk;
    var own: Solid;
    var bears: Resistance;
    if (bulk.fill > 0.0) & is_solid(number) {
        var trial: array<real, SOLID_GROUPS>;
        for (var group = 0; group < SOLID_GROUPS; group++) {
            trial[group] = trial_solid[in_group(cell, group, slot)];
        }
        own = solid_from(trial);
        bears = resistance_of(number, Loading(bulk.density, bulk.state.pressure, bulk.state.temperature, rate, own.plastic_strain, own.damage));
        bears.tension *= ligament_factor(trial_void_share[at(cell)]);
        own.deviator = returned(own.deviator, bears.flow_stress).deviator;
        found.shear_modulus = bears.shear_modulus;
        if bulk.slack != HUGE {
            // Matter that is stretched beyond what it now bears shrinks, and leaves void.
            let spare = bulk.state.pressure + bears.tension - greatest_principal(own.deviator);
            let stiffness = max(bulk.density * square(bulk.state.sound_speed), TINY);
            found.slack = clamp(spare, -MOST_SHRINKAGE * stiffness, stiffness) / stiffness;
        }
    }
    let values = values_of(own);
    for (var group = 0; group < SOLID_GROUPS; group++) {
        solid[in_group(cell, group, slot)] = values[group];
    }
    let members = vec4r(bears.shear_modulus, bears.flow_stress, bears.tension, bears.toughening);
    for (var group = 0; group < RESISTANCE_GROUPS; group++) {
        resistance[in_group(cell, group, slot)] = members[group];
    }
    return found;
}

fn kernel_commit_solids(site: vec2i) {
    if is_abandoned() {
        return;
    }
    commit_node(site);
    if !is_cell(site) {
        return;
    }
    let quad = trial_quad(site);
    var means = means_of_none(site, quad);
    let strain = deformation_of(quad, trial_velocities(site), 1.0).strain;
    let rate = sqrt(contracted(strain, strain) * (2.0 / 3.0));
    var modulus = ZERO;
    for (var slot = 0; slot < settings.slots; slot++) {
        if is_or_was_held(site, slot) {
            let found = commit_solid(site, slot, found_in(site, slot, means), rate);
            modulus += found.fill * found.shear_modulus;
            means = commit_part(site, slot, found, means);
        }
    }
    cell_shear_modulus[at(site)] = select(ZERO, modulus, means.acts);
    commit_means(site, quad, means);
}
