// One flux for each edge, so that a cell gains the divergence of fluxes however loose the solve.
//
// The two cells of an edge find fluxes that differ by its residual. The divergence of their mean is off the cell's own gain
// by a defect, which in a stiff step is far more than the cell could hold. So the defect is conducted along the mesh lines,
// by exact implicit steps (lines.wgsl). These are fluxes too, and end in cells that have room within the bounds on temperature.
// What would still take a cell out of its bounds is the defect of another round.

#import common/{grid, math, precision}
#import heat/{boundary, multigrid, operator, solver, state}

// A conducting edge passes the whole of what is out of bounds for this difference between two shares of room.
const STRAY_DIFFERENCE = 0.0625;

const MOST_ROUNDS: i32 = 8;
// Stands for no bound, and keeps the heat of that finite.
const MOST_RISE = 1e20;

fn is_last_round() -> bool {
    return conduction.rounds + 1 == MOST_ROUNDS;
}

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

// The links of a site's edges, which later rounds keep.
fn link_edges(site: vec2i) {
    for (var axis = 0; axis < 2; axis++) {
        let behind = site - AHEAD[axis];
        let warmth = abs(edge_temperature[in_plane(site, axis)]) + (thermal_of(site, TRIAL_TEMPERATURE) + thermal_of(behind, TRIAL_TEMPERATURE));
        var link = level_link[on_level(levels[0], site, axis)];
        link = select(ZERO, max(link * warmth, conduction.stray * (1.0 / STRAY_DIFFERENCE)), link > 0.0);
        if edge_kind(site, axis) == HEAT_FLUX {
            link = select(ZERO, max(-edge_given[in_plane(site, axis)], ZERO), is_drained(site) | is_drained(behind));
        }
        level_link[on_level(levels[0], site, axis)] = link;
    }
}

fn first_defect(cell: vec2i) -> real {
    var defect = total(joined_fluxes(cell)) - thermal_of(cell, HEAT_GAINED);
    if heat_settings.has_open_side != 0 {
        let drawn = -total(min(given_around(cell, HEAT_FLUX, vec4r()), vec4r()));
        defect += select(ZERO, clamp(-defect, ZERO, drawn), is_drained(cell));
    }
    return defect;
}

// Sets up the steps along the lines. Their unknown is the share of its room that a cell gives to the defects.
fn kernel_join_fluxes(site: vec2i) {
    let here = on_level(levels[0], site, 0);
    let capacity = thermal_of(site, CAPACITY);
    var defect = level_source[here];
    if conduction.rounds == 0 {
        link_edges(site);
        defect = select(ZERO, first_defect(site), capacity > 0.0);
    }
    let temperature = thermal_of(site, TRIAL_TEMPERATURE) + thermal_of(site, HEAT_GAINED) / max(capacity, TINY);
    let room = capacity * max(min(temperature - conduction.coldest, conduction.hottest - temperature), ZERO);
    level_source[here] = defect;
    // A line without any room gathers its defect where it conducts best: the lines that cross it there lead to warm cells.
    let conductance = max(total(conductances_of(site)), ZERO);
    let openness = conductance / max(conductance + capacity, TINY) + real(EPSILON);
    level_capacity[here] = select(ZERO, room + real(EPSILON) * (abs(defect) + conduction.stray) * openness, capacity > 0.0);
}

var<private> sum_stray_heat: real;

// What a cell gains in this round, once the lines are solved. The last round keeps all, and may leave a debt.
fn settle_heat(cell: vec2i) -> real {
    let here = on_level(levels[0], cell, 0);
    let before = thermal_of(cell, HEAT_GAINED);
    let wanted = before + level_source[here];
    let bounds = vec2r(conduction.coldest * (1.0 - heat_settings.tolerance), conduction.hottest * (1.0 + heat_settings.tolerance));
    let gains = thermal_of(cell, CAPACITY) * min(bounds - thermal_of(cell, TRIAL_TEMPERATURE), vec2r(MOST_RISE));
    let kept = select(clamp(wanted, min(gains.x, before), max(gains.y, before)), wanted, is_last_round());
    thermal[in_plane(cell, HEAT_GAINED)] = kept;
    level_source[here] = wanted - kept;
    sum_stray_heat += abs(wanted - kept);
    return kept - select(before, ZERO, conduction.rounds == 0);
}
