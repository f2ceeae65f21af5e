// The electrons' energy, as a share of the heat that rides on the heat's own fluxes. So both species stay positive, and
// equilibrium is kept. The kinetic energy that the remap loses comes later, and so goes to the ions.

#import common/{grid, math, parts, plasma, precision, state}
#import common/eos/lookup
#import remap/{carried, cells, passes, swept}

// A plane for each part.
var<storage, read_write> new_electron_energy: array<real>;

fn share_of_heat(electrons: real, heat: real) -> real {
    return unit_range(electrons / max(heat, TINY));
}

// s′ = s + Σ δQ (s_edge − s) / Q′, for the heat Q above the least energy. It runs before the cells take their new mass.
fn kernel_carry_electrons(cell: vec2i) {
    if !is_remapping() {
        return;
    }
    let least = least_energy_of(material_number[at(cell)]);
    let inflow = entering_mass(cell);
    let heat = max(trial_energy[at(cell)] - least, ZERO);
    let own = share_of_heat(trial_electron_energy[at(cell)], heat);
    var heats: vec4r;
    var steps: vec4r;
    var beyond: vec4r;
    for (var way = 0; way < 4; way++) {
        let other = cell + AROUND[way];
        let further = other + AROUND[way];
        heats[way] = select(heat, max(trial_energy[at(other)] - least, ZERO), is_cell(other));
        let theirs = select(own, share_of_heat(trial_electron_energy[at(other)], heats[way]), is_cell(other));
        steps[way] = theirs - own;
        beyond[way] = select(ZERO, share_of_heat(trial_electron_energy[at(further)], trial_energy[at(further)] - least) - theirs, is_cell(further));
    }
    var excess: vec4r;
    for (var way = 0; way < 4; way++) {
        let arriving = steps[way] - 0.5 * kept_share(cell + AROUND[way]) * monotonised_slope(steps[way], beyond[way]);
        excess[way] = select(0.5 * kept_share(cell) * monotonised_slope(-steps[(way + 2) % 4], steps[way]), arriving, inflow[way] > 0.0);
    }
    let flows = inflow * select(vec4r(heat), heats, inflow > vec4r());
    let share = unit_range(own + total(flows * excess) / max(mass[at(cell)] * heat + total(flows), TINY));
    let specific = new_energy[at(cell)] + total(entering_correction(cell)) / (mass[at(cell)] + total(inflow));
    new_electron_energy[at(cell)] = share * max(specific - least, ZERO);
}

fn kernel_keep_electrons(cell: vec2i) {
    if is_remapping() {
        for (var slot = 0; slot < part_count(); slot++) {
            trial_electron_energy[in_plane(cell, slot)] = new_electron_energy[in_plane(cell, slot)];
        }
    }
}
