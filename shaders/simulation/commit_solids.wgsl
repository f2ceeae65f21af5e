// Accepting the trial state of a mixture that has solids: also what each part can bear, to which its stress is cut.

#import common/{clock, grid, math, parts, precision, settings, solid, state}
#import mixture/closure
#import strength/{layers, models, pores, stress}
#import simulation/{commit, commit_mixture, repose}

fn commit_solid(cell: vec2i, slot: i32, bulk: Found, rate: real) -> Found {
    let number = material_number[in_plane(cell, slot)];
    var found = bulk;
    var values: array<real, SOLID_GROUPS>;
    var bears: Resistance;
    if (bulk.fill > 0.0) & is_solid(number) {
        for (var group = 0; group < SOLID_GROUPS; group++) {
            values[group] = trial_solid[in_group(cell, group, slot)];
        }
        let own = solid_from(values);
        bears = resistance_of(number, Loading(bulk.density, bulk.state.pressure, bulk.state.temperature, rate, own.plastic_strain, own.damage));
        bears.tension *= ligament_factor(trial_void_share[at(cell)]);
        // What is cut once must not be cut again by round-off, or a resumed run would differ.
        let kept = returned(own.deviator, bears.flow_stress).kept;
        for (var group = DEVIATOR_XX; group <= DEVIATOR_XY; group++) {
            values[group] *= select(kept, ONE, kept > 1.0 - SLIVER);
        }
        found.shear_modulus = bears.shear_modulus;
        found.is_restless |= equivalent_stress(own.deviator) > 0.0;
        if bulk.slack != HUGE {
            // Matter that is stretched beyond what it now bears shrinks, and leaves void.
            let spare = bulk.state.pressure + bears.tension - greatest_principal(solid_from(values).deviator);
            let stiffness = max(bulk.density * square(bulk.state.sound_speed), TINY);
            found.slack = clamp(spare, -MOST_SHRINKAGE * stiffness, stiffness) / stiffness;
        }
    }
    for (var group = 0; group < SOLID_GROUPS; group++) {
        solid[in_group(cell, group, slot)] = values[group];
    }
    let members = vec4r(bears.shear_modulus, bears.flow_stress, bears.tension, bears.toughening);
    for (var group = 0; group < RESISTANCE_GROUPS; group++) {
        resistance[in_group(cell, group, slot)] = members[group];
    }
    return found;
}

fn commit_solid_cell(cell: vec2i) -> real {
    let quad = trial_quad(cell);
    var means = means_of_none(cell, quad);
    let strain = deformation_of(quad, trial_velocities(cell), 1.0).strain;
    let rate = sqrt(contracted(strain, strain) * (2.0 / 3.0));
    var marks = vec2r();
    for (var slot = 0; slot < settings.slots; slot++) {
        if is_or_was_held(cell, slot) {
            let found = commit_solid(cell, slot, found_in(cell, slot, means), rate);
            marks += found.fill * vec2r(found.shear_modulus, select(ZERO, material_number[in_plane(cell, slot)], found.shear_modulus > 0.0));
            means = commit_part(cell, slot, found, means);
        }
    }
    cell_shear_modulus[at(cell)] = select(ZERO, marks.x, means.acts);
    solid_marker[at(cell)] = select(ZERO, marks.y, means.acts);
    return commit_means(cell, quad, means);
}

fn kernel_commit_solids(site: vec2i) {
    if is_abandoned() {
        return;
    }
    commit_node(site);
    var step = HUGE;
    if is_cell(site) {
        step = commit_solid_cell(site);
    }
    set_repose(site, step);
}
