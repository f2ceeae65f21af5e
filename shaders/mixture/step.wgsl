// The Lagrangian step of a mixture. A cell pushes with the mean pressure of its parts, which then share its work.

#import common/{clock, grid, launch, math, parts, precision, quad, settings, state}
#import lagrange/{forces, settings, step}
#import mixture/{closure, surface}

// A part with less than this share of its cell's mass is a film. Once it is as hot as this, in units of the square of the
// problem's fastest speed, it hands further work to the matter around it. Else gas caught between solids would set the time step.
const FILM = 0.01;
const HOTTEST_FILM = 4.0;

// Subzonal pressures at the stiffness of condensed matter would lock a plastic flow, and stir torn matter that has no pressure.
// They give way at this share of the cell's own stresses.
const MOST_SUBZONAL = 0.25;

fn most_subzonal(stresses: real) -> real {
    return hydro.merit * MOST_SUBZONAL * stresses;
}

// A fluid needs them whole to keep a mesh that moves from folding.
fn pliancy_of(cell: vec2i, stress: real, flow_stress: real) -> Pliancy {
    let has_void = void_share[at(cell)] > 0.0;
    var most_excess = select(HUGE, most_subzonal(flow_stress + abs(stress)), (flow_stress > 0.0) | ((settings.is_mesh_still != 0) & has_void));
    if is_axisymmetric() && settings.area_weighted == 0 {
        // This scheme's feed the ringing of an elastic body beside the axis.
        most_excess = select(most_excess, ZERO, flow_stress > 0.0);
    }
    return Pliancy(most_excess, flow_stress > 0.0, has_void);
}

fn kernel_mixed_forces(cell: vec2i) {
    var forces: Corners;
    if is_active(cell) {
        var halfway = halfway_of(cell);
        let strain = -halfway.rate * (0.5 * clock.step);
        var stress = pressure[at(cell)] - square(halfway.gas.sound_speed) * halfway.gas.density * strain;
        if !stays_whole(cell, strain) {
            let own = response_of(cell, total(halfway.subzones) / (1.0 + strain), width_of(halfway.quad) / (0.5 * clock.step), strain, resisting_share(cell, 0.0), NormalShear());
            stress = dot(own.fill, own.pressure - own.stiffness * shared_strains(own, strain, void_share[at(cell)]));
            halfway = halfway_of(afresh(cell));
        }
        forces = corner_forces(cell, halfway, stress, pliancy_of(cell, stress, 0.0), Corners());
    }
    set_corner_forces(cell, forces);
}

// A cell's parts after a step.
struct Sharing {
    fill: vec4r,
    vacant: real,
    // Of specific energy: each part's, and the cell's.
    gains: vec4r,
    work: real,
}

fn strain_in_step(cell: vec2i, volume: real) -> real {
    return max(volume_of(trial_quad(cell)) / volume - 1.0, real(-0.99));
}

fn unshared(work: real) -> Sharing {
    return Sharing(vec4r(1.0, 0.0, 0.0, 0.0), 0.0, vec4r(work, 0.0, 0.0, 0.0), work);
}

// Each part is given the work on its own isentrope, and its `shear_work` on a unit of volume. What is left of the cell's goes to all by mass.
fn shared_work(cell: vec2i, own: Response, strains: vec4r, strain: real, volume: real, work: real, shear_work: vec4r) -> Sharing {
    var vacant = (void_share[at(cell)] + strain - dot(own.fill, strains)) / (1.0 + strain);
    vacant = select(ZERO, vacant, vacant > SLIVER);
    var fill = own.fill * (1.0 + strains);
    fill *= select(1.0 / total(fill), 1.0 / (1.0 + strain), (vacant > 0.0) | ((strain == 0.0) & all(strains == vec4r()) & (void_share[at(cell)] == 0.0)));

    var energies: vec4r;
    for (var slot = 0; slot < MOST_PARTS; slot++) {
        energies[slot] = part_energy[in_slot(cell, slot)];
    }
    var gains = ((0.5 * own.stiffness * strains - own.pressure) * strains + shear_work) * own.fill * volume / max(own.mass, vec4r(TINY));
    gains = select(gains, min(gains, max(HOTTEST_FILM - energies, vec4r())), own.mass < vec4r(FILM * mass[at(cell)]));
    return Sharing(fill, vacant, select(vec4r(), (gains - mean_by_mass(own.mass, gains)) + work, own.mass > vec4r()), work);
}

fn set_sharing(cell: vec2i, sharing: Sharing) {
    trial_void_share[at(cell)] = sharing.vacant;
    for (var slot = 0; slot < MOST_PARTS; slot++) {
        if slot < settings.slots {
            if material_number[in_slot(cell, slot)] != 0.0 {
                trial_part_fill[in_slot(cell, slot)] = sharing.fill[slot];
                trial_part_energy[in_slot(cell, slot)] = part_energy[in_slot(cell, slot)] + sharing.gains[slot];
            }
        }
    }
    trial_energy[at(cell)] = 0.0;
    if (mass[at(cell)] > 0.0) | (settings.is_mesh_still == 0) {
        set_trial_energy(cell, energy[at(cell)] + sharing.work);
    }
}

fn kernel_mixed_work(cell: vec2i) {
    var sharing = Sharing(vec4r(), 1.0, vec4r(), 0.0);
    if mass[at(cell)] > 0.0 {
        let work = specific_work(cell);
        let quad = cell_quad(cell);
        let volume = volume_of(quad);
        let strain = strain_in_step(cell, volume);
        sharing = unshared(work);
        if !stays_whole(cell, strain) {
            let own = response_of(cell, volume, width_of(quad) / clock.step, strain, resisting_share(cell, 0.0), NormalShear());
            sharing = shared_work(cell, own, shared_strains(own, strain, void_share[at(cell)]), strain, volume, work, vec4r());
        }
    }
    set_sharing(cell, sharing);
}

// Gives the parts, by mass, what a stage has added to the energy of their cell.
fn kernel_share_heat(cell: vec2i) {
    let parts = trial_parts(cell);
    let gain = trial_energy[at(cell)] - mean_by_mass(parts.mass, parts.energy);
    for (var slot = 0; slot < MOST_PARTS; slot++) {
        if slot < settings.slots {
            trial_part_energy[in_slot(cell, slot)] = select(ZERO, parts.energy[slot] + gain, parts.mass[slot] > 0.0);
        }
    }
}
