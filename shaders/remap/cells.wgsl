// The cells' new mass, energy and corner masses.

#import common/{clock, face, grid, math, precision, quad, settings, state}
#import remap/{bounds, passes, reconstruct, swept}

// Specific energy, on its way from the trial state back to it.
var<storage, read_write> new_energy: array<real>;
// The inertia that passes inside a cell from each corner to the next.
var<storage, read_write> corner_flux: array<real>;

// A cell may not give away more than this share of its mass in one pass.
const MOST_DRAINED = 0.98;

// The shares of what a cell retains that repair may take from it, and may pass through it.
const MOST_REPAIRED = 0.5;
const MOST_RELAYED = 0.25;

var<private> ledger_mass_from_outflow: real;
var<private> ledger_energy_from_outflow: real;
// What ejecta have taken out of the mesh, away from the face.
var<private> ledger_ejected_momentum: real;

fn kernel_bound_density(cell: vec2i) {
    if !is_pass_open() {
        return;
    }
    let quad = new_quad(cell);
    let amount = mass[at(cell)] + total(entering_mass(cell));
    // What leaves a cell carries that cell's energy and velocity, so it must come from the mass that was there.
    let retained = max(mass[at(cell)] + total(min(entering_mass(cell) + entering_correction(cell), vec4r())), ZERO);
    set_room(cell, local_bounds(cell, DENSITY), moments_of(quad).volume, amount, entering_correction(cell), MOST_REPAIRED * retained, MOST_RELAYED * retained);
    if !is_valid(quad) {
        refuse_pass();
    }
}

fn kernel_settle_mass(site: vec2i) {
    if !is_remapping() {
        return;
    }
    for (var axis = 0; axis < 2; axis++) {
        mass_flux[in_plane(site, axis)] += correction[in_plane(site, axis)];
    }
}

// The specific energy that the cell would have from its donors' means: e + Σ δm (e_donor − e) / M′, over what enters.
fn donor_energy(cell: vec2i, inflow: vec4r, filled: real) -> real {
    let own = trial_energy[at(cell)];
    var excess: vec4r;
    for (var way = 0; way < 4; way++) {
        excess[way] = select(ZERO, trial_energy[at(cell + AROUND[way])] - own, is_cell(cell + AROUND[way]));
    }
    return own + total(max(inflow, vec4r()) * excess) / filled;
}

fn kernel_bound_energy(cell: vec2i) {
    if !is_pass_open() {
        return;
    }
    let inflow = entering_mass(cell);
    let filled = mass[at(cell)] + total(inflow);
    if !(filled > (1.0 - MOST_DRAINED) * mass[at(cell)]) {
        refuse_pass();
        return;
    }
    let specific = donor_energy(cell, inflow, filled);
    new_energy[at(cell)] = specific;
    set_room(cell, local_bounds(cell, ENERGY), filled, filled * specific, entering_correction(cell), HUGE, MOST_RELAYED * filled * abs(specific));
}

// A corner's excess density relaxes by the mass that enters the cell (Caramana 2001, equations 13 and 14):
// ρ′_k / ρ′ − 1 = kept · (ρ_k / ρ − 1), where `kept` is the share of the new mass that was there before.
fn relaxed_densities(shares: vec4r, old_volumes: vec4r, kept: real) -> vec4r {
    return (1.0 - kept) + shares * (kept * total(old_volumes)) / max(old_volumes, vec4r(TINY));
}

fn relaxed_shares(shares: vec4r, old_volumes: vec4r, new_volumes: vec4r, kept: real) -> vec4r {
    let masses = new_volumes * relaxed_densities(shares, old_volumes, kept);
    return masses * (1.0 / total(masses));
}

fn inertia_volumes(quad: Quad) -> vec4r {
    if settings.area_weighted != 0 {
        return area_weighted_volumes(quad);
    }
    return lumped_volumes(quad);
}

// Each edge's inflow, split between its two corners as their inertia is.
fn corner_inflow(inflow: vec4r, radius: vec4r) -> vec4r {
    // Edge k runs from corner k to the next, and faces AROUND[k - 1].
    let through_edge = previous(inflow);
    let contrast = (radius - next(radius)) / max(radius + next(radius), vec4r(TINY));
    let first_half = through_edge * (0.5 + contrast * select(real(1.0 / 6.0), real(0.5), settings.area_weighted != 0));
    return first_half + previous(through_edge - first_half);
}

// The fluxes that give each corner its gain and, once divided by the radius, do not circulate.
fn fluxes_between_corners(gain: vec4r, radius: vec4r) -> vec4r {
    let sums = radius + next(radius);
    var weights = 1.0 / (sums + total(radius));
    if settings.area_weighted != 0 {
        // The harmonic mean of the radii lets nothing pass to a corner on the axis, which has no mass.
        weights = sums / max(radius * next(radius), vec4r(square(EPSILON * total(radius))));
    }
    let flows = edge_flows(gain);
    let fluxes = flows - dot(flows, weights) / total(weights);
    // An edge on the axis repeats the one opposite, as its nodes' inertia does.
    return select(fluxes, -opposite(fluxes), (sums == vec4r()) & vec4(settings.area_weighted != 0));
}

fn tally_outflow(cell: vec2i, inflow: vec4r, radius: vec4r) {
    var outside: vec4r;
    for (var way = 0; way < 4; way++) {
        outside[way] = real(!is_cell(cell + AROUND[way]));
    }
    if largest(outside) > 0.0 {
        let masses = corner_inflow(outside * inflow, radius);
        let velocities = trial_velocities(cell);
        ledger_mass_from_outflow += total(masses);
        tally_momentum(vec2r(dot(masses, velocities.x), dot(masses, velocities.y)));
        ledger_energy_from_outflow += dot(masses, trial_energy[at(cell)] + 0.5 * (velocities.x * velocities.x + velocities.y * velocities.y));
        for (var corner = 0; corner < 4; corner++) {
            let node = cell + CORNER[corner];
            ledger_ejected_momentum -= masses[corner] * ejected_speed(trial_position_of(node), trial_velocity_of(node));
        }
        ledger_energy_from_outflow += dot(outside, entering_correction(cell));
    }
}

// M′ = M + Σ δm, and e′ = the donors' mean + Σ corrections / M′
fn kernel_remap_cells(cell: vec2i) {
    if !is_remapping() {
        return;
    }
    let inflow = entering_mass(cell);
    let filled = mass[at(cell)] + total(inflow);
    new_energy[at(cell)] += total(entering_correction(cell)) / filled;

    var inner = vec4r();
    if is_cell_moved(cell) | any(inflow != vec4r()) {
        let before = trial_quad(cell);
        let after = new_quad(cell);
        let kept = unit_range(1.0 - total(max(inflow, vec4r())) / filled);
        let inertia = inertia_shares(cell);
        let new_shares = relaxed_shares(corner_shares(cell), subzone_volumes(before), subzone_volumes(after), kept);
        var new_inertia = new_shares;
        if is_axisymmetric() {
            new_inertia = relaxed_shares(inertia, inertia_volumes(before), inertia_volumes(after), kept);
        }
        let gain = total(inflow) * new_inertia + mass[at(cell)] * (new_inertia - inertia);
        inner = fluxes_between_corners(gain - corner_inflow(inflow, before.radius), before.radius);
        tally_outflow(cell, inflow, before.radius);
        for (var corner = 0; corner < 4; corner++) {
            corner_share[in_plane(cell, corner)] = new_shares[corner];
            inertia_share[in_plane(cell, corner)] = new_inertia[corner];
        }
    }
    mass[at(cell)] = filled;
    for (var corner = 0; corner < 4; corner++) {
        corner_flux[in_plane(cell, corner)] = inner[corner];
    }
}
