// One flux for each edge, so that a cell gains the divergence of fluxes however loose the solve.
//
// The two cells of an edge find fluxes that differ by its residual. The divergence of their mean is off the cell's own gain
// by a defect, which in a stiff step is far more than the cell could hold. So the defect is conducted along the mesh lines,
// by exact implicit steps (lines.wgsl). These are fluxes too, and end in cells that have room within the bounds on temperature.

#import common/{grid, math, precision}
#import heat/{boundary, multigrid, operator, solver, state}

// What enters a cell through each edge. The side that conducts better gives way, as it would to a new temperature of the edge.
fn joined_fluxes(cell: vec2i) -> vec4r {
    let own = heat_entering_now(cell);
    let theirs = vec4r(heat_entering_now(cell - NORTH).z, heat_entering_now(cell + EAST).w, heat_entering_now(cell + NORTH).x, heat_entering_now(cell - EAST).y);
    let beyond = vec4r(conductances_of(cell - NORTH).z, conductances_of(cell + EAST).w, conductances_of(cell + NORTH).x, conductances_of(cell - EAST).y);
    let resistances = vec4r(edge_resistance[in_plane(cell, 1)], edge_resistance[at(cell + EAST)], edge_resistance[in_plane(cell + NORTH, 1)], edge_resistance[at(cell)]);
    let joined = own * (beyond * resistances) - theirs * (conductances_of(cell) * resistances);
    return given_around(cell, HEAT_FLUX, select(joined, own, is_held_around(cell)));
}

// Whether a cell has no heat left for a side that draws some.
fn is_drained(cell: vec2i) -> bool {
    let capacity = thermal_of(cell, CAPACITY);
    let held = capacity * thermal_of(cell, TRIAL_TEMPERATURE);
    return (capacity > 0.0) & (held + thermal_of(cell, HEAT_GAINED) <= 4.0 * real(EPSILON) * held);
}

// Sets up the steps along the lines. Their unknown is the share of its room that a cell gives to the defects.
fn kernel_join_fluxes(site: vec2i) {
    let finest = levels[0];
    let trial = thermal_of(site, TRIAL_TEMPERATURE);
    for (var axis = 0; axis < 2; axis++) {
        let behind = site - AHEAD[axis];
        let warmth = abs(edge_temperature[in_plane(site, axis)]) + (trial + thermal_of(behind, TRIAL_TEMPERATURE));
        var link = level_link[on_level(finest, site, axis)] * warmth;
        if edge_kind(site, axis) == HEAT_FLUX {
            link = select(ZERO, max(-edge_given[in_plane(site, axis)], ZERO), is_drained(site) | is_drained(behind));
        }
        level_link[on_level(finest, site, axis)] = link;
    }
    let capacity = thermal_of(site, CAPACITY);
    var defect = ZERO;
    var room = ZERO;
    if capacity > 0.0 {
        let gained = thermal_of(site, HEAT_GAINED);
        defect = total(joined_fluxes(site)) - gained;
        if heat_settings.has_open_side != 0 {
            let drawn = -total(min(given_around(site, HEAT_FLUX, vec4r()), vec4r()));
            defect += select(ZERO, clamp(-defect, ZERO, drawn), is_drained(site));
        }
        let temperature = trial + gained / capacity;
        room = capacity * max(min(temperature - conduction.coldest, conduction.hottest - temperature), ZERO);
    }
    level_source[on_level(finest, site, 0)] = defect;
    // A line without any room keeps its defect, for the lines that cross it.
    level_capacity[on_level(finest, site, 0)] = room + real(EPSILON) * abs(defect);
}

// The divergence of all fluxes, once the lines are solved.
fn heat_gained(cell: vec2i) -> real {
    return thermal_of(cell, HEAT_GAINED) + level_source[on_level(levels[0], cell, 0)];
}
