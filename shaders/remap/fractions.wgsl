// The mass fractions of the named regions, carried by the remap's mass fluxes.

// A plane for each region.
var<storage, read_write> fraction: array<real>;
var<storage, read_write> new_fraction: array<real>;

// Taken towards `cell + way`.
fn fraction_slope(cell: vec2i, way: vec2i, region: i32) -> real {
    let own = fraction[in_plane(cell, region)];
    let ahead = fraction[in_plane(cell + way, region)] - own;
    let behind = own - fraction[in_plane(cell - way, region)];
    return select(ZERO, monotonised_slope(behind, ahead), is_cell(cell + way) & is_cell(cell - way));
}

// The less of its mass a donor keeps, the flatter its profile, which keeps the fraction within bounds.
fn kept_share(cell: vec2i) -> real {
    return unit_range(1.0 + total(min(entering_mass(cell), vec4r())) / max(mass[at(cell)], TINY));
}

// Runs before the cells take their new mass.
fn kernel_carry_fractions(cell: vec2i) {
    if !is_remapping() {
        return;
    }
    let inflow = entering_mass(cell);
    for (var region = 0; region < settings.fraction_count; region++) {
        let own = fraction[in_plane(cell, region)];
        var differs = false;
        for (var way = 0; way < 4; way++) {
            differs |= fraction[in_plane(cell + AROUND[way], region)] != own;
        }
        var gained = ZERO;
        if differs & any(inflow != vec4r()) {
            for (var way = 0; way < 4; way++) {
                let other = cell + AROUND[way];
                let arriving = fraction[in_plane(other, region)] - own + 0.5 * kept_share(other) * fraction_slope(other, -AROUND[way], region);
                let leaving = 0.5 * kept_share(cell) * fraction_slope(cell, AROUND[way], region);
                gained += select(ZERO, inflow[way] * select(leaving, arriving, inflow[way] > 0.0), is_cell(other));
            }
        }
        // A trace this small is dropped before it can fill the mesh with slow subnormal numbers.
        let carried = min(own + gained / (mass[at(cell)] + total(inflow)), ONE);
        new_fraction[in_plane(cell, region)] = select(carried, ZERO, carried < 1e-20);
    }
}

fn kernel_keep_fractions(cell: vec2i) {
    if is_remapping() {
        for (var region = 0; region < settings.fraction_count; region++) {
            fraction[in_plane(cell, region)] = new_fraction[in_plane(cell, region)];
        }
    }
}
