// What the conduction kernels share. A site owns its west edge (plane 0) and its south edge (plane 1).
// A vec4r holds a value for each edge of a cell, anticlockwise from the south one.

#import common/{clock, grid, math, parts, precision}

// States of the clock. They halt every other stage, so a solve can run on through later recorded cycles.
const ASSEMBLING: i32 = FIRST_STAGE_STATE;
const ITERATING: i32 = FIRST_STAGE_STATE + 1;
const ITERATING_BY_LINES: i32 = FIRST_STAGE_STATE + 2;
const JUDGING: i32 = FIRST_STAGE_STATE + 3;
const DEPOSITING: i32 = FIRST_STAGE_STATE + 4;

const HEAT_INSULATED: i32 = 0;
const HEAT_FLUX: i32 = 1;
const HEAT_HELD: i32 = 2;

struct HeatSettings {
    // Left, right, bottom, top.
    sides: vec4i,
    has_open_side: i32,
    limits_step: i32,
    tolerance: real,
    // The largest power of temperature in any conductivity.
    nonlinearity: real,
}

// The progress of one cycle's solve.
struct Conduction {
    // The range of temperatures that conduction cannot leave.
    coldest: real,
    hottest: real,
    // Σ capacity · T², which errors are measured against.
    size: real,
    passes: i32,
    iterations: i32,
    line_iterations: i32,
    longest_pass: i32,
    pass_iterations: i32,
    // ITERATING or ITERATING_BY_LINES.
    method: i32,
    // Whether any cell is stretched enough for lines to help.
    is_stretched: i32,
    // The product at the last check on progress.
    checked_product: real,
    // Whether rounding keeps this pass from reaching the tolerance.
    leaves_defect: i32,
    // The product at which this pass has converged.
    goal: real,
    // Of the conjugate gradients: residual · preconditioned residual, β and α.
    product: real,
    beta: real,
    alpha: real,
    // The heat that the bounds have kept from cells, and as much of it as is only rounding.
    stray: real,
    rounding: real,
    // Of fluxes.wgsl, so far.
    rounds: i32,
    next_step: real,
    fastest_cell: vec2i,
}

// The planes of `thermal`.
// Of the whole cell; zero in vacuum.
const CAPACITY: i32 = 0;
// At the start of the cycle, and after the stages before conduction.
const START_TEMPERATURE: i32 = 1;
const TRIAL_TEMPERATURE: i32 = 2;
// The trial temperature, with the given fluxes that the cell takes directly.
const BASE_TEMPERATURE: i32 = 3;
// The temperature that conductivity is evaluated at.
const GUESSED_TEMPERATURE: i32 = 4;
// The first guess at the solution.
const LIKELY_TEMPERATURE: i32 = 5;
const HEAT_GAINED: i32 = 6;
const THERMAL_PLANES: i32 = 7;

// Groups of planes, with one for each part. Only a mixture has the last two.
var<storage, read_write> part_thermal: array<real>;
const CONDUCTIVITY_FACTOR: i32 = 0;
const STREAMING_FACTOR: i32 = 1;
const PART_CAPACITY: i32 = 2;
const PART_TEMPERATURE: i32 = 3;

fn in_thermal_group(cell: vec2i, group: i32, slot: i32) -> i32 {
    return in_plane(cell, group * part_count() + slot);
}

var<uniform> heat_settings: HeatSettings;
var<storage, read_write> conduction: Conduction;
var<storage, read_write> thermal: array<real>;
var<storage, read_write> edge_temperature: array<real>;

fn thermal_of(cell: vec2i, plane: i32) -> real {
    return thermal[in_plane(cell, plane)];
}

fn thermal_around(cell: vec2i, plane: i32) -> vec4r {
    return vec4r(
        thermal_of(cell - NORTH, plane), thermal_of(cell + EAST, plane),
        thermal_of(cell + NORTH, plane), thermal_of(cell - EAST, plane),
    );
}

fn edge_temperatures(cell: vec2i) -> vec4r {
    return vec4r(
        edge_temperature[in_plane(cell, 1)], edge_temperature[at(cell + EAST)],
        edge_temperature[in_plane(cell + NORTH, 1)], edge_temperature[at(cell)],
    );
}

// A cell's edge that a site owns, and the same edge as the cell behind it numbers it. Indexed by axis.
const OWN_EDGE = array(3, 0);
const FAR_EDGE = array(1, 2);
