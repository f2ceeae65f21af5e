// What follows a linear solve: another pass with new conductivities, or the change in energy.

#import common/{clock, grid, math, parts, plasma, precision, ranked, settings, state}
#import common/eos/lookup
#import heat/{boundary, fluxes, operator, solver, state}

// A front advances a cell in a pass.
const USUAL_PASSES: i32 = 24;
// The share of the moved heat that may be wrong because conductivity lags temperature.
const MOST_LAG_ERROR: real = 0.05;
// Such an error below this share of a cell's temperature is none.
const SLIGHT_LAG_ERROR: real = 0.01;
// The change of temperature in a step, relative and averaged over the moved heat, that sets the next step.
const USUAL_CHANGE: real = 0.1;
// Moving less than this share of all heat does not hold the step back.
const SLIGHT_HEAT: real = 1e-3;
// Keeps the next step finite when nothing changes.
const LEAST_CHANGE = 1e-9;
// The guess at the temperature moves by at least this share of its error in these first passes, to follow a front.
const FRONT_SHARE = 0.6;
const FRONT_PASSES: i32 = 4;
// After this many shorter steps the passes are doubled with each retry, this many times at most.
const PLAIN_RETRIES: i32 = 3;
const MOST_DOUBLINGS: i32 = 4;
// Less than this share of all heat is not worth another round.
const ROUNDING_OF_HEAT = 0.1 * EPSILON;

var<private> ledger_energy_from_conduction: real;
var<storage, read_write> count_conduction_iterations: atomic<i32>;
// The host sizes its batches by these.
var<storage, read_write> count_conduction_passes: atomic<i32>;
var<storage, read_write> count_longest_conduction_pass: atomic<i32>;
var<storage, read_write> count_line_iterations: atomic<i32>;
var<storage, read_write> count_flux_rounds: atomic<i32>;

var<private> sum_heat_moved: real;
var<private> sum_heat_solved: real;
var<private> sum_heat_through_sides: real;
var<private> sum_heat_slack: real;
var<private> sum_lag_error: real;
var<private> sum_heat_change: real;
var<private> sum_heat_held: real;
var<private> least_negated_change: Ranked;

fn tally_sides(cell: vec2i, rise: real) {
    let is_held = is_held_around(cell);
    sum_heat_through_sides += total(select(given_around(cell, HEAT_FLUX, vec4r()), heat_entering_now(cell), is_held));
    // How far an error in the solution moves the heat through the held edges.
    let error = abs(rise) + real(EPSILON) * thermal_of(cell, TRIAL_TEMPERATURE);
    sum_heat_slack += error * total(select(vec4r(), conductances_of(cell), is_held));
}

// Later passes damp the swing of a cell whose temperature falls as its conductivity rises, by 2 / (2 + n) for κ ∝ Tⁿ.
fn guess_damping() -> real {
    let damped = 2.0 / (2.0 + heat_settings.nonlinearity);
    return select(damped, max(damped, select(real(FRONT_SHARE), ONE, conduction.passes == 0)), conduction.passes < FRONT_PASSES);
}

// A cell's rise in temperature is Σ_e anchor_e (θ_e − T₀) / C. The lag of κ ∝ Tⁿ makes a share n |T − T_guess| / T of it wrong.
fn kernel_measure_heat(cell: vec2i) {
    let capacity = thermal_of(cell, CAPACITY);
    if capacity == 0.0 {
        thermal[in_plane(cell, HEAT_GAINED)] = 0.0;
        return;
    }
    let trial = thermal_of(cell, TRIAL_TEMPERATURE);
    let base = thermal_of(cell, BASE_TEMPERATURE);
    let edges = edge_temperatures(cell);
    let solved = (base - trial) + total(anchors_of(cell) * (edges - base)) / capacity;
    // The scheme is not monotone on a skewed mesh.
    let rise = clamp(solved, conduction.coldest - trial, conduction.hottest - trial);
    let temperature = trial + rise;
    // A guess that has swung too cold moves no heat, and must not pass for certain.
    let at_stake = max(abs(rise), select(ZERO, abs(thermal_of(cell, HEAT_GAINED)) / capacity, conduction.passes > 0));
    thermal[in_plane(cell, HEAT_GAINED)] = capacity * rise;
    sum_heat_moved += capacity * abs(rise);
    sum_heat_solved += capacity * solved;
    sum_stray_heat += capacity * abs(solved - rise);
    sum_heat_held += capacity * temperature;
    if heat_settings.has_open_side != 0 {
        tally_sides(cell, rise);
    }

    // A cold cell's change is judged against the heat next to it.
    let start = thermal_of(cell, START_TEMPERATURE);
    let guess = thermal_of(cell, GUESSED_TEMPERATURE);
    let nearby = max(max(temperature, largest(thermal_around(cell, START_TEMPERATURE))), max(start, TINY));
    let lag_error = at_stake * min(heat_settings.nonlinearity * abs(temperature - guess) / nearby, ONE);
    sum_lag_error += capacity * max(lag_error - SLIGHT_LAG_ERROR * nearby, ZERO);
    thermal[in_plane(cell, GUESSED_TEMPERATURE)] = guess + guess_damping() * (temperature - guess);

    // Heat that only passes through a cell, from a laser say, changes nothing there.
    let change = capacity * abs(rise) * (min(abs(rise), abs(temperature - start)) / nearby);
    sum_heat_change += change;
    least_negated_change = lesser(least_negated_change, Ranked(-change, cell_tag(0, cell)));
}

// Where shorter steps have not helped, as with a point source, the front is allowed to cross many cells.
fn most_passes() -> i32 {
    return USUAL_PASSES << u32(clamp(clock.retries - PLAIN_RETRIES, 0, MOST_DOUBLINGS));
}

fn kernel_judge_heat() {
    let moved = sum_heat_moved;
    conduction.fastest_cell = tagged_cell(least_negated_change.tag);
    conduction.passes += 1;
    conduction.stray = sum_stray_heat;
    conduction.rounding = ROUNDING_OF_HEAT * sum_heat_held;
    conduction.longest_pass = max(conduction.longest_pass, conduction.pass_iterations);
    let corrects_defect = conduction.passes == 1 && conduction.leaves_defect != 0;
    // Joining the fluxes must not cover up a solve that has lost track of the heat.
    let lost = abs(sum_heat_solved - sum_heat_through_sides) - sum_heat_slack - SLIGHT_HEAT * sum_heat_held;
    let is_unconverged = max(sum_lag_error, lost) > MOST_LAG_ERROR * moved;
    if !is_finite(sum_heat_solved) || (is_unconverged && conduction.passes >= most_passes()) {
        give_up_conduction(conduction.fastest_cell);
    } else if corrects_defect || is_unconverged {
        clock.state = ASSEMBLING;
    } else {
        let change = sum_heat_change / max(moved + SLIGHT_HEAT * sum_heat_held, TINY);
        conduction.next_step = clock.step * USUAL_CHANGE / max(change, real(LEAST_CHANGE));
        clock.state = DEPOSITING;
    }
}

// Parts share a gain by their capacities and a loss by their heat. They also draw towards their common temperature, as far as
// heat crosses the cell in this step.
fn heat_parts(cell: vec2i, heat: real) {
    let capacity = thermal_of(cell, CAPACITY);
    if capacity == 0.0 {
        return;
    }
    let common_temperature = thermal_of(cell, TRIAL_TEMPERATURE);
    let rise = heat / capacity;
    let conductance = max(total(conductances_of(cell)), ZERO);
    let levelling = select(ZERO, conductance / (conductance + capacity), has_several_parts(cell) & (conduction.rounds == 0));
    for (var slot = 0; slot < settings.slots; slot++) {
        let index = in_plane(cell, slot);
        let temperature = part_thermal[in_thermal_group(cell, PART_TEMPERATURE, slot)];
        let own_rise = select(rise * (temperature / max(common_temperature, TINY)), rise, rise > 0.0);
        let gain = part_thermal[in_thermal_group(cell, PART_CAPACITY, slot)] * lerp(own_rise, (common_temperature - temperature) + rise, levelling);
        trial_part_energy[index] = warmed(cell, slot, trial_part_energy[index], gain / max(part_mass[index], TINY));
    }
}

// Gives a part's new energy, and its electrons their share. Before the last round only rounding can take matter below its least energy.
fn warmed(cell: vec2i, slot: i32, before: real, gain: real) -> real {
    let index = in_plane(cell, slot);
    if has_two_temperatures() {
        trial_electron_energy[index] = max(trial_electron_energy[index] + species[in_species(cell, CONDUCTING_SHARE, slot)] * gain, ZERO);
    }
    return max(before + gain, select(min(before, least_energy_of(material_number[index])), -HUGE, is_last_round()));
}

// e ← e + Σ fluxes / M
fn kernel_deposit_heat(cell: vec2i) {
    let heat = settle_heat(cell);
    // The fluxes between cells cancel in this sum.
    ledger_energy_from_conduction += select(ZERO, heat, heat_settings.has_open_side != 0);
    if settings.slots > 0 {
        heat_parts(cell, heat);
    } else {
        trial_energy[at(cell)] = warmed(cell, 0, trial_energy[at(cell)], heat / mass[at(cell)]);
    }
    if all(cell == vec2i(0)) & (heat_settings.limits_step != 0) {
        limit_step(conduction.next_step, REASON_HEATING, conduction.fastest_cell);
    }
}

fn kernel_close_conduction() {
    conduction.rounds += 1;
    conduction.stray = sum_stray_heat;
    if conduction.stray > conduction.rounding {
        return;
    }
    atomicStore(&count_flux_rounds, conduction.rounds);
    atomicStore(&count_conduction_iterations, conduction.iterations);
    atomicStore(&count_conduction_passes, conduction.passes);
    atomicStore(&count_longest_conduction_pass, conduction.longest_pass);
    atomicStore(&count_line_iterations, conduction.line_iterations);
    clock.state = RUNNING;
}
