// The electrons' part in the Lagrangian step. They follow their isentrope, which leaves all viscous and plastic heat to the ions.

#import common/{clock, grid, math, parts, plasma, precision, quad, settings, state}
#import common/eos/{lookup, species}

// eₑ′ = eₑ (V / V′)^Γ, by the midpoint rule, as the work of the whole is.
fn kernel_compress_electrons(cell: vec2i) {
    let volumes = vec2r(volume_of(cell_quad(cell)), volume_of(trial_quad(cell)));
    for (var slot = 0; slot < part_count(); slot++) {
        let part = trial_part(cell, slot);
        let before = electron_energy[in_plane(cell, slot)];
        var after = before;
        if is_active(cell) {
            var own = volumes;
            var has_void = false;
            if settings.slots > 0 {
                own *= vec2r(part_fill[in_plane(cell, slot)], part.fill);
                has_void = trial_void_share[at(cell)] > 0.0;
            }
            let half = clamp(species[in_species(cell, ELECTRON_GRUNEISEN, slot)] * (own.x - own.y) / max(own.x + own.y, TINY), real(-0.9), real(0.9));
            after = before * ((1.0 + half) / (1.0 - half));
            // Matter that swells into void does no work on it.
            after = select(after, max(after, before + min(part.energy - part.former_energy, ZERO)), has_void);
        }
        trial_electron_energy[in_plane(cell, slot)] = after;
        species[in_species(cell, WORKED_ENERGY, slot)] = part.energy;
    }
}

// What follows from the trial state, for the commit and for the next cycle.
fn kernel_find_species(cell: vec2i) {
    if is_abandoned() {
        return;
    }
    let volume = volume_of(trial_quad(cell));
    for (var slot = 0; slot < part_count(); slot++) {
        let part = trial_part(cell, slot);
        var own: Species;
        for (var material = 0; material < materials_tried(part.number); material++) {
            if (part.number == real(material + 1)) & (part.mass > 0.0) {
                own = species_of(material, part.mass / max(part.fill * volume, TINY), part.energy, trial_electron_energy[in_plane(cell, slot)]);
            }
        }
        species[in_species(cell, SPECIES_PRESSURE, slot)] = own.state.pressure;
        species[in_species(cell, SPECIES_SOUND_SPEED, slot)] = own.state.sound_speed;
        species[in_species(cell, SPECIES_GAMMA, slot)] = own.state.gamma;
        species[in_species(cell, SPECIES_OFF_TABLE, slot)] = real(own.state.off_table);
        species[in_species(cell, SPECIES_IONIZATION, slot)] = own.state.ionization;
        species[in_species(cell, ION_TEMPERATURE, slot)] = own.state.temperature;
        species[in_species(cell, ELECTRON_TEMPERATURE, slot)] = own.electron_temperature;
        species[in_species(cell, ELECTRON_GRUNEISEN, slot)] = own.electron_gruneisen;
    }
}
