// Returning lost kinetic energy as heat, and writing the remapped trial state.

#import common/{grid, math, precision, state}
#import common/eos/lookup
#import remap/{cells, nodes, passes}

// The share of the energy that a cell can spare which it offers each of its four neighbours.
const LENT_SHARE = 0.25;

// Σ_p s_p q_p, for the inertia shares s and the specific kinetic energy q that each node lost.
fn returned_heat(cell: vec2i) -> real {
    var heat: vec4r;
    for (var corner = 0; corner < 4; corner++) {
        heat[corner] = node_heat[at(cell + CORNER[corner])];
    }
    return total(inertia_shares(cell) * heat);
}

fn kernel_return_heat(cell: vec2i) {
    if is_remapping() {
        new_energy[at(cell)] += returned_heat(cell);
    }
}

// Negative for a cell in debt. `least` is its material's least specific energy.
fn spare_energy(cell: vec2i, least: real) -> real {
    return mass[at(cell)] * (new_energy[at(cell)] - least);
}

// What a cell in debt takes from each of AROUND that is of its own material: debt · offer / Σ offers.
fn borrowed(cell: vec2i, least: real) -> vec4r {
    var offers: vec4r;
    for (var way = 0; way < 4; way++) {
        let other = cell + AROUND[way];
        offers[way] = select(ZERO, LENT_SHARE * max(spare_energy(other, least), ZERO), is_alike(cell, other));
    }
    return offers * (clamp(-spare_energy(cell, least), ZERO, total(offers)) / max(total(offers), TINY));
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
    let least = least_energy_of(material_number[at(site)]);
    if coldest < least {
        var gained = borrowed(site, least);
        for (var way = 0; way < 4; way++) {
            gained[way] -= borrowed(site + AROUND[way], least)[(way + 2) % 4];
        }
        specific += total(gained) / mass[at(site)];
    }
    trial_energy[at(site)] = specific;
}
