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

// What a cell's low and high strip hold of a quantity, less the cell's own mean.
fn strip_excess(cell: vec2i, plane: i32, masses: vec3<real>) -> vec2r {
    let step = sweep_step();
    let is_level = !is_alike(cell, cell - step) | !is_alike(cell, cell + step) | has_several_parts(cell);
    let kept = max(1.0 - masses.yz / max(masses.x, TINY), vec2r());
    return select(vec2r(-0.5, 0.5) * kept * carried_slope(cell, step, plane), vec2r(), is_level);
}

// f′ = f + Σ δm (f_edge − f) / m′, over the masses of its carrier. Where there is none of that, it is zero.
fn kernel_carry_on_parcels(cell: vec2i) {
    if !is_remapping() {
        return;
    }
    let step = sweep_step();
    let quantity = carried_quantities[launch.item / 2];
    for (var plane = 0; plane < quantity.planes; plane++) {
        let own = carried[in_plane(cell, plane)];
        let beside = vec2r(carried[in_plane(cell - step, plane)], carried[in_plane(cell + step, plane)]);
        var value = own;
        if any(beside != vec2r(own)) {
            let number = carrier[quantity.first + plane];
            let masses = carrier_masses(cell, number);
            let behind = carrier_masses(cell - step, number);
            let ahead = carrier_masses(cell + step, number);
            let is_inner = vec2(is_cell(cell - step), is_cell(cell + step));
            let leaves = select(vec2r(), masses.yz, loses_strips(cell));
            let arrives = select(masses.yz - leaves, vec2r(behind.z, ahead.y), is_inner);
            let arriving = beside - own + vec2r(strip_excess(cell - step, plane, behind).y, strip_excess(cell + step, plane, ahead).x);
            let gained = dot(arrives, select(vec2r(), arriving, is_inner)) - dot(leaves, strip_excess(cell, plane, masses));
            let filled = max(masses.x - (leaves.x + leaves.y), ZERO) + (arrives.x + arrives.y);
            value = select(ZERO, clamp(own + gained / max(filled, TINY), quantity.least, quantity.most), filled > 0.0);
        }
        new_carried[in_plane(cell, plane)] = select(value, ZERO, abs(value) < FAINTEST_TRACE);
    }
}
