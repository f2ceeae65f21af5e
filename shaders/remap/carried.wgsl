// Quantities for each unit of mass that ride on the remap's mass fluxes. Each in turn stands in for `carried`.
// `launch.item` is twice its place in the list, and in a mixture's second sweep one more.

#import common/{grid, launch, math, precision, state}
#import remap/{passes, swept}

struct CarriedQuantity {
    planes: i32,
    // How many planes the quantities before it have.
    first: i32,
    least: real,
    most: real,
}

var<storage, read_write> carried_quantities: array<CarriedQuantity>;
var<storage, read_write> carried: array<real>;
var<storage, read_write> new_carried: array<real>;

// A trace this small is dropped before it can fill the mesh with slow subnormal numbers.
const FAINTEST_TRACE = 1e-20;

// Taken towards `cell + way`.
fn carried_slope(cell: vec2i, way: vec2i, plane: i32) -> real {
    let own = carried[in_plane(cell, plane)];
    let ahead = carried[in_plane(cell + way, plane)] - own;
    let behind = own - carried[in_plane(cell - way, plane)];
    return select(ZERO, monotonised_slope(behind, ahead), is_cell(cell + way) & is_cell(cell - way));
}

// The less of its mass a donor keeps, the flatter its profile, which keeps the quantity within its local bounds.
fn kept_share(cell: vec2i) -> real {
    return unit_range(1.0 + total(min(entering_mass(cell), vec4r())) / max(mass[at(cell)], TINY));
}

// f′ = f + Σ δm (f_edge − f) / M′, with f_edge = f_donor + ½ kept · slope. It runs before the cells take their new mass.
fn kernel_carry(cell: vec2i) {
    if !is_remapping() {
        return;
    }
    let inflow = entering_mass(cell);
    let quantity = carried_quantities[launch.item / 2];
    for (var plane = 0; plane < quantity.planes; plane++) {
        let own = carried[in_plane(cell, plane)];
        var differs = false;
        for (var way = 0; way < 4; way++) {
            differs |= carried[in_plane(cell + AROUND[way], plane)] != own;
        }
        var gained = ZERO;
        if differs & any(inflow != vec4r()) {
            for (var way = 0; way < 4; way++) {
                let other = cell + AROUND[way];
                let arriving = carried[in_plane(other, plane)] - own + 0.5 * kept_share(other) * carried_slope(other, -AROUND[way], plane);
                let leaving = 0.5 * kept_share(cell) * carried_slope(cell, AROUND[way], plane);
                gained += select(ZERO, inflow[way] * select(leaving, arriving, inflow[way] > 0.0), is_cell(other));
            }
        }
        let value = clamp(own + gained / (mass[at(cell)] + total(inflow)), quantity.least, quantity.most);
        new_carried[in_plane(cell, plane)] = select(value, ZERO, abs(value) < FAINTEST_TRACE);
    }
}

fn kernel_keep_carried(cell: vec2i) {
    if is_remapping() {
        for (var plane = 0; plane < carried_quantities[launch.item / 2].planes; plane++) {
            carried[in_plane(cell, plane)] = new_carried[in_plane(cell, plane)];
        }
    }
}
