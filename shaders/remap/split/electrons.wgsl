// The electrons' energy in a sweep: each part's share of its heat rides on its own parcels, as in remap/electrons.

#import common/{grid, math, parts, plasma, precision, settings, state}
#import common/eos/lookup
#import remap/{electrons, passes}
#import remap/split/{gather, parcels, strips}

// Of one material in a cell: the electrons' share, its heat, and the heat in its low and high strip.
fn heat_of_material(cell: vec2i, number: real, least: real) -> vec4r {
    var own: vec4r;
    for (var slot = 0; slot < settings.slots; slot++) {
        let index = in_plane(cell, slot);
        if (material_number[index] == number) & (part_mass[index] > 0.0) {
            let low = parcel_of(cell, LOW, slot);
            let high = parcel_of(cell, HIGH, slot);
            let heats = max(vec3(trial_part_energy[index], low.energy, high.energy) - least, vec3<real>());
            own = vec4r(share_of_heat(trial_electron_energy[index], heats.x), heats * vec3(part_mass[index], low.mass, high.mass));
        }
    }
    return own;
}

fn swept_electrons(cell: vec2i, slot: i32, number: real) -> real {
    let step = sweep_step();
    let least = least_energy_of(number);
    let own = heat_of_material(cell, number, least);
    let behind = heat_of_material(cell - step, number, least);
    let ahead = heat_of_material(cell + step, number, least);
    let leaves = select(vec2r(), own.zw, loses_strips(cell));

    // A cell has a slope if this material is the largest part of it and of both its neighbours.
    var leads: array<bool, 5>;
    for (var place = 0; place < 5; place++) {
        leads[place] = material_number[at(cell + (place - 2) * step)] == number;
    }
    let first = share_of_heat(trial_electron_energy[at(cell - 2 * step)], trial_part_energy[at(cell - 2 * step)] - least);
    let last = share_of_heat(trial_electron_energy[at(cell + 2 * step)], trial_part_energy[at(cell + 2 * step)] - least);
    let steps = vec4r(behind.x - first, own.x - behind.x, ahead.x - own.x, last - ahead.x);
    let is_sloped = vec3(leads[0] & leads[1] & leads[2], leads[1] & leads[2] & leads[3], leads[2] & leads[3] & leads[4]);
    let slopes = select(vec3<real>(), 0.5 * vec3(monotonised_slope(steps.x, steps.y), monotonised_slope(steps.y, steps.z), monotonised_slope(steps.z, steps.w)), is_sloped);
    let flows = vec4r(behind.w, leaves, ahead.z);
    let kept = max(1.0 - flows / max(vec4r(behind.y, own.y, own.y, ahead.y), vec4r(TINY)), vec4r());
    let gains = flows * (kept * vec4r(slopes.x, slopes.y, -slopes.y, -slopes.z) + vec4r(-steps.y, 0.0, 0.0, steps.z));

    let heat = max(new_parts[in_group(cell, NEW_ENERGY, slot)] - least, ZERO);
    return heat * unit_range(own.x + ((gains.x + gains.w) + (gains.y + gains.z)) / max(heat * new_parts[in_group(cell, NEW_MASS, slot)], TINY));
}

// It runs once the parts are gathered, and before they take the place of the old.
fn kernel_sweep_electrons(cell: vec2i) {
    if !is_remapping() {
        return;
    }
    for (var slot = 0; slot < settings.slots; slot++) {
        let number = new_parts[in_group(cell, NEW_NUMBER, slot)];
        var electrons = ZERO;
        if number != 0.0 {
            electrons = swept_electrons(cell, slot, number);
        }
        new_electron_energy[in_plane(cell, slot)] = electrons;
    }
}
