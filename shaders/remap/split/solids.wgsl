// Stress, plastic strain and damage in a sweep: each part's ride on its own mass.

#import common/{grid, math, parts, precision, settings, solid, state}
#import remap/{carried, passes}
#import remap/split/{gather, parcels, riders, strips}

// The first sweep reads `trial_solid` and writes this. In the second they stand in for each other.
var<storage, read_write> swept_solid: array<real>;

fn part_value(cell: vec2i, group: i32, number: real) -> real {
    var value = ZERO;
    for (var slot = 0; slot < settings.slots; slot++) {
        if material_number[in_plane(cell, slot)] == number {
            value = trial_solid[in_group(cell, group, slot)];
        }
    }
    return value;
}

// f′ = f + Σ δm (f_edge − f) / m′, as in `kernel_carry_on_parcels`.
fn carry_solid(cell: vec2i, slot: i32, number: real) {
    let step = sweep_step();
    let masses = carrier_masses(cell, number);
    let behind = carrier_masses(cell - step, number);
    let ahead = carrier_masses(cell + step, number);
    let leaves = select(vec2r(), masses.yz, loses_strips(cell));
    let per_mass = 1.0 / max(new_parts[in_group(cell, NEW_MASS, slot)], TINY);
    let arriving = vec2r(behind.z, ahead.y) * per_mass;

    // A cell has a slope if this material is the largest part of it and of both its neighbours.
    var leads: array<bool, 5>;
    for (var place = 0; place < 5; place++) {
        leads[place] = material_number[at(cell + (place - 2) * step)] == number;
    }
    let is_sloped = vec3(leads[0] & leads[1] & leads[2], leads[1] & leads[2] & leads[3], leads[2] & leads[3] & leads[4]);
    let kept = max(1.0 - vec4r(behind.z, masses.y, masses.z, ahead.y) / max(vec4r(behind.x, masses.x, masses.x, ahead.x), vec4r(TINY)), vec4r());
    let own_weight = (leaves.x * kept.y - leaves.y * kept.z) * per_mass;
    let weights = select(vec3<real>(), 0.5 * vec3(arriving.x * kept.x, own_weight, -arriving.y * kept.w), is_sloped);

    for (var group = 0; group < SOLID_GROUPS; group++) {
        var line: array<real, 5>;
        for (var place = 0; place < 5; place++) {
            line[place] = select(ZERO, trial_solid[in_group(cell + (place - 2) * step, group, 0)], leads[place]);
        }
        if !is_sloped.y {
            for (var place = 1; place < 4; place++) {
                line[place] = part_value(cell + (place - 2) * step, group, number);
            }
        }
        var value = line[2] + (arriving.x * (line[1] - line[2]) + arriving.y * (line[3] - line[2]));
        var slopes: vec3<real>;
        for (var place = 0; place < 3; place++) {
            slopes[place] = monotonised_slope(line[place + 1] - line[place], line[place + 2] - line[place + 1]);
        }
        value += (weights.x * slopes.x + weights.z * slopes.z) + weights.y * slopes.y;
        if group >= PLASTIC_STRAIN {
            value = clamp(value, ZERO, select(HUGE, ONE, group == DAMAGE));
        }
        swept_solid[in_group(cell, group, slot)] = select(value, ZERO, abs(value) < FAINTEST_TRACE);
    }
}

// It runs once the parts are gathered, and before they take the place of the old.
fn kernel_carry_solids(cell: vec2i) {
    if !is_remapping() {
        return;
    }
    for (var slot = 0; slot < settings.slots; slot++) {
        let number = new_parts[in_group(cell, NEW_NUMBER, slot)];
        if number != 0.0 {
            carry_solid(cell, slot, number);
        }
    }
}
