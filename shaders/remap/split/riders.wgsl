// Quantities for each unit of mass that ride on a sweep's parcels. Each in turn stands in for `carried`.

#import common/{grid, launch, math, parts, precision, settings, state}
#import remap/{carried, passes}
#import remap/split/{parcels, strips}

// The number of the material that each plane of each quantity belongs to, one quantity after another. 0 is all matter.
var<storage, read_write> carrier: array<real>;

// The mass of a carrier in a cell, and in its low and high strip.
fn carrier_masses(cell: vec2i, number: real) -> vec3<real> {
    var masses = vec3<real>();
    for (var slot = 0; slot < settings.slots; slot++) {
        let held = part_mass[in_plane(cell, slot)];
        if (held > 0.0) & ((number == 0.0) | (material_number[in_plane(cell, slot)] == number)) {
            masses += vec3(held, parcel_of(cell, LOW, slot).mass, parcel_of(cell, HIGH, slot).mass);
        }
    }
    return masses;
}

// How the planes of one carrier mix in a cell: f′ − f is the sum of these times the differences to the cells behind and ahead,
// and times the slopes of the three cells.
struct Mixing {
    arriving: vec2r,
    sloping: vec3<real>,
    is_filled: bool,
}

// The share of its slope by which each of a cell's strips differs from its mean.
fn strip_levers(cell: vec2i, masses: vec3<real>) -> vec2r {
    let step = sweep_step();
    let is_level = !is_alike(cell, cell - step) | !is_alike(cell, cell + step) | has_several_parts(cell);
    return select(vec2r(-0.5, 0.5) * max(1.0 - masses.yz / max(masses.x, TINY), vec2r()), vec2r(), is_level);
}

// f′ = f + Σ δm (f_edge − f) / m′, over the masses of the carrier.
fn mixing_of(cell: vec2i, number: real) -> Mixing {
    let step = sweep_step();
    let masses = carrier_masses(cell, number);
    let behind = carrier_masses(cell - step, number);
    let ahead = carrier_masses(cell + step, number);
    let is_inner = vec2(is_cell(cell - step), is_cell(cell + step));
    let leaves = select(vec2r(), masses.yz, loses_strips(cell));
    let arrives = select(masses.yz - leaves, vec2r(behind.z, ahead.y), is_inner);
    let filled = max(masses.x - (leaves.x + leaves.y), ZERO) + (arrives.x + arrives.y);
    let per_mass = 1.0 / max(filled, TINY);
    let arriving = select(vec2r(), arrives * per_mass, is_inner);
    let own = -dot(leaves, strip_levers(cell, masses)) * per_mass;
    return Mixing(arriving, vec3(arriving.x * strip_levers(cell - step, behind).y, own, arriving.y * strip_levers(cell + step, ahead).x), filled > 0.0);
}

fn carried_beside(cell: vec2i, plane: i32) -> vec2r {
    return vec2r(carried[in_plane(cell - sweep_step(), plane)], carried[in_plane(cell + sweep_step(), plane)]);
}

// Where there is none of its carrier, a quantity is zero.
fn kernel_carry_on_parcels(cell: vec2i) {
    if !is_remapping() {
        return;
    }
    let step = sweep_step();
    let quantity = carried_quantities[launch.item / 2];
    var varies = false;
    for (var plane = 0; plane < quantity.planes; plane++) {
        varies |= any(carried_beside(cell, plane) != vec2r(carried[in_plane(cell, plane)]));
    }
    var mixing: Mixing;
    for (var plane = 0; plane < quantity.planes; plane++) {
        let number = carrier[quantity.first + plane];
        if (plane == 0) | (number != carrier[quantity.first + max(plane - 1, 0)]) {
            if varies {
                mixing = mixing_of(cell, number);
            }
        }
        var value = carried[in_plane(cell, plane)];
        let beside = carried_beside(cell, plane);
        let steps = beside - value;
        if any(steps != vec2r()) {
            // A cell that is level, as any at a side is, has no weight on its slope.
            let beyond = vec2r(carried[in_plane(cell - 2 * step, plane)], carried[in_plane(cell + 2 * step, plane)]) - beside;
            let slopes = vec3(monotonised_slope(-beyond.x, -steps.x), monotonised_slope(-steps.x, steps.y), monotonised_slope(steps.y, beyond.y));
            let arrived = mixing.arriving * steps + mixing.sloping.xz * slopes.xz;
            value = select(ZERO, clamp(value + ((arrived.x + arrived.y) + mixing.sloping.y * slopes.y), quantity.least, quantity.most), mixing.is_filled);
        }
        new_carried[in_plane(cell, plane)] = select(value, ZERO, abs(value) < FAINTEST_TRACE);
    }
}
