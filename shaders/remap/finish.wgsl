// Returning lost kinetic energy as heat, and writing the remapped trial state.

fn kernel_return_heat(cell: vec2i) {
    if !is_remapping() {
        return;
    }
    let shares = corner_shares(cell);
    var heat: vec4r;
    var speeds: Corners;
    for (var corner = 0; corner < 4; corner++) {
        heat[corner] = node_heat[at(cell + CORNER[corner])];
        speeds.x[corner] = new_velocity_of(cell + CORNER[corner]).x;
        speeds.y[corner] = new_velocity_of(cell + CORNER[corner]).y;
    }
    var returned = dot(shares, heat);
    if settings.area_weighted != 0 && settings.returns_heat != 0 {
        returned -= kinetic_offset(1.0, shares, inertia_shares(cell), speeds);
    } else if settings.area_weighted != 0 {
        sum_remap_energy += kinetic_offset(mass[at(cell)], shares, inertia_shares(cell), speeds);
    }
    new_energy[at(cell)] += returned;
}

// Negative for a cell in debt.
fn spare_energy(cell: vec2i) -> real {
    return mass[at(cell)] * (new_energy[at(cell)] - settings.least_energy);
}

// What a cell in debt takes from each of AROUND, which offer a quarter of what they can spare.
fn borrowed(cell: vec2i) -> vec4r {
    var offers: vec4r;
    for (var way = 0; way < 4; way++) {
        offers[way] = 0.25 * max(spare_energy(cell + AROUND[way]), ZERO);
    }
    return offers * (clamp(-spare_energy(cell), ZERO, total(offers)) / max(total(offers), TINY));
}

fn kernel_finish_remap(site: vec2i) {
    if !is_remapping() {
        return;
    }
    set_trial_node(site, new_position_of(site), new_velocity_of(site));
    if !is_cell(site) {
        return;
    }
    var specific = new_energy[at(site)];
    var coldest = specific;
    for (var way = 0; way < 4; way++) {
        coldest = min(coldest, new_energy[at(site + AROUND[way])]);
    }
    if coldest < settings.least_energy {
        var gained = borrowed(site);
        for (var way = 0; way < 4; way++) {
            gained[way] -= borrowed(site + AROUND[way])[(way + 2) % 4];
        }
        specific += total(gained) / mass[at(site)];
    }
    trial_energy[at(site)] = specific;
}
