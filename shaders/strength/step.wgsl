// The Lagrangian step of a mixture that has solids. The deviator's forces join the others, so its work is theirs.

#import common/{clock, grid, launch, math, parts, precision, quad, settings, solid, state, tensor}
#import lagrange/{forces, settings, step, viscosity}
#import mixture/{closure, step}
#import strength/{gaps, layers, models, pores, stress}

// Where subzonal pressures give way, a viscosity of this share of ρ c h does their job (Flanagan and Belytschko 1981).
const HOURGLASS_VISCOSITY = 0.05;
// A subzone is this much denser than its cell where one side has shrunk to a fifth of the opposite one.
const CROWDED_CORNER = 1.5;

// What turns a planar force into the scheme's.
fn scheme_weight(quad: Quad) -> real {
    return select(ONE, 0.25 * total(quad.radius), settings.area_weighted == 0);
}

fn hourglass_forces(halfway: Halfway) -> Corners {
    let mode = hourglass_mode(halfway.quad);
    let relative = Corners(halfway.velocities.x - halfway.velocities.x.x, halfway.velocities.y - halfway.velocities.y.x);
    let strength = HOURGLASS_VISCOSITY * halfway.gas.density * halfway.gas.sound_speed * width_of(halfway.quad) / dot(mode, mode) * scheme_weight(halfway.quad);
    return Corners(-strength * dot(mode, relative.x) * mode, -strength * dot(mode, relative.y) * mode);
}

// Nothing else keeps failed matter from folding a mesh that moves. A fluid's subzonal pressures do, beyond a dead band:
// failure must not set free the unevenness that the flow has left between the subzones.
fn unfolding_forces(cell: vec2i, halfway: Halfway) -> Corners {
    let densities = corner_shares(cell) * mass[at(cell)] / halfway.subzones;
    let crowding = max(densities - CROWDED_CORNER * halfway.gas.density, vec4r());
    return subzonal_forces(halfway.quad, hydro.merit * square(halfway.gas.sound_speed) * scheme_weight(halfway.quad) * crowding);
}

fn kernel_solid_forces(cell: vec2i) {
    var forces: Corners;
    var deviator: Symmetric;
    if is_active(cell) {
        var halfway = halfway_of(cell);
        var sounding = ONE;
        let time = 0.5 * clock.step;
        let strain = -halfway.rate * time;
        let deformation = deformation_of(halfway.quad, halfway.velocities, time);
        var stress: real;
        var flow_stress = ZERO;
        if stays_whole(cell, strain) {
            stress = part_state[in_group(cell, PART_PRESSURE, 0)] - part_state[in_group(cell, PART_STIFFNESS, 0)] * strain;
            deviator = strained_part(cell, 0, solid_of(cell, 0).deviator, deformation).deviator;
            flow_stress = resistance[in_group(cell, FLOW_STRESS, 0)];
        } else {
            let layers = layers_of(cell, halfway.quad);
            let shear = normal_shear_of(cell, deformation, layers, strain);
            // No sound crosses a gap, so the viscosity there has no linear term.
            sounding = max(layers.resisting, unit_range(1.0 - void_share[at(cell)] * (1.0 / NARROWEST_GAP)));
            let own = response_of(cell, total(halfway.subzones) / (1.0 + strain), width_of(halfway.quad) / time, strain, layers.resisting, shear);
            let strains = shared_strains(own, strain, void_share[at(cell)]);
            stress = dot(own.fill, own.pressure - own.stiffness * strains);
            for (var slot = 0; slot < settings.slots; slot++) {
                if resistance[in_group(cell, SHEAR_MODULUS, slot)] > 0.0 {
                    let start = slipped(solid_of(cell, slot).deviator, layers);
                    let found = strained_part(cell, slot, start, layer_deformation(deformation, layers, strains[slot] - strain));
                    deviator = plus_scaled(deviator, own.fill[slot], found.deviator);
                    flow_stress += own.fill[slot] * resistance[in_group(cell, FLOW_STRESS, slot)];
                }
            }
            halfway = halfway_of(afresh(cell));
        }
        var pliancy = pliancy_of(cell, stress, flow_stress);
        if (settings.is_mesh_still == 0) & (solid_of(cell, 0).damage > 0.5) {
            forces = unfolding_forces(cell, halfway);
            pliancy.most_excess = min(pliancy.most_excess, most_subzonal(flow_stress + abs(stress)));
        }
        halfway.gas.sound_speed *= sounding;
        forces = added(forces, added(deviator_forces(halfway, deviator), hourglass_forces(halfway)));
        forces = corner_forces(cell, halfway, stress, pliancy, forces);
    }
    set_corner_forces(cell, forces);
    set_halfway_deviator(cell, deviator);
}

// Sets a part's trial state, and gives the work of its deviator on a unit of volume. While it is `torn`, spall alone damages it.
fn deform_part(cell: vec2i, slot: i32, start: Solid, deformation: Deformation, torn: real) -> real {
    let found = strained_part(cell, slot, start.deviator, deformation);
    var own = Solid(found.deviator, start.plastic_strain, min(start.damage + torn, ONE));
    let modulus = resistance[in_group(cell, SHEAR_MODULUS, slot)];
    if (found.excess > 0.0) & (modulus > 0.0) {
        let flowed = found.excess / (3.0 * modulus);
        let triaxiality = -part_state[in_group(cell, PART_PRESSURE, slot)] / max(resistance[in_group(cell, FLOW_STRESS, slot)], real(1e-20));
        let brittleness = brittleness_of(material_number[in_slot(cell, slot)], triaxiality, resistance[in_group(cell, TOUGHENING, slot)]);
        own.plastic_strain += flowed;
        own.damage = min(own.damage + max(flowed - torn, ZERO) * brittleness, ONE);
    }
    let values = values_of(own);
    for (var group = 0; group < SOLID_GROUPS; group++) {
        trial_solid[in_group(cell, group, slot)] = values[group];
    }
    return 0.5 * contracted(plus_scaled(start.deviator, 1.0, found.deviator), deformation.strain);
}

// A part that is torn at its limit has failed once its pores join.
fn spall_damage(cell: vec2i, slot: i32, own: Response, strains: vec4r, strain: real) -> real {
    let is_at_limit = strains[slot] >= part_state[in_group(cell, PART_SLACK, slot)] - SLIVER;
    let weight = max(real(is_at_limit), select(ZERO, bonded_share(void_share[at(cell)], part_fill[at(cell)]), (slot == 0) & (own.strained.x < 0.0)));
    return select(ZERO, weight * max(strain - strains[slot], ZERO) * (1.0 / JOINING_PORES), resistance[in_group(cell, TENSION, slot)] > 0.0);
}

fn kernel_solid_work(cell: vec2i) {
    var sharing = Sharing(vec4r(), 1.0, vec4r(), 0.0);
    if mass[at(cell)] > 0.0 {
        let work = specific_work(cell);
        let quad = cell_quad(cell);
        let volume = volume_of(quad);
        let strain = strain_in_step(cell, volume);
        let velocities = scaled(added(cell_velocities(cell), trial_velocities(cell)), vec4r(0.5));
        let deformation = deformation_of(moved(quad, velocities, 0.5 * clock.step), velocities, clock.step);
        sharing = unshared(work);
        if stays_whole(cell, strain) {
            _ = deform_part(cell, 0, solid_of(cell, 0), deformation, 0.0);
        } else {
            let layers = layers_of(cell, quad);
            let own = response_of(cell, volume, width_of(quad) / clock.step, strain, layers.resisting, normal_shear_of(cell, deformation, layers, strain));
            let strains = shared_strains(own, strain, void_share[at(cell)]);
            var shear_work = vec4r();
            for (var slot = 0; slot < settings.slots; slot++) {
                if own.mass[slot] > 0.0 {
                    var start = solid_of(cell, slot);
                    start.deviator = slipped(start.deviator, layers);
                    let torn = spall_damage(cell, slot, own, strains, strain);
                    shear_work = with_slot(shear_work, slot, deform_part(cell, slot, start, layer_deformation(deformation, layers, strains[slot] - strain), torn));
                }
            }
            sharing = shared_work(cell, own, strains, strain, volume, work, shear_work);
        }
    }
    set_sharing(cell, sharing);
}
