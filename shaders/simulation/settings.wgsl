// The deck's choices, in scaled units.

const VISCOSITY_NONE: i32 = 0;
const VISCOSITY_BULK: i32 = 1;
const VISCOSITY_EDGE: i32 = 2;
const VISCOSITY_TENSOR: i32 = 3;

const BOUNDARY_WALL: i32 = 0;
const BOUNDARY_FREE: i32 = 1;
const BOUNDARY_OUTFLOW: i32 = 2;
const BOUNDARY_VELOCITY: i32 = 3;
const BOUNDARY_PRESSURE: i32 = 4;

struct Settings {
    // Left, right, bottom, top.
    sides: vec4i,
    // The direction of each side that is a straight wall; else zero.
    wall_x: vec4r,
    wall_y: vec4r,
    gravity: vec2r,
    viscosity: i32,
    linear_viscosity: real,
    quadratic_viscosity: real,
    merit: real,
    courant: real,
    area_weighted: i32,
    has_source: i32,
    hydro_enabled: i32,
    material_count: i32,
    fraction_count: i32,
    // Cycles from one rezone to the next; 0 for never.
    rezone_every: i32,
    holds_nodes: i32,
    rezone_threshold: real,
    max_movement: real,
    flux_corrected: i32,
    returns_heat: i32,
    // Zero in a problem without vacuum.
    vacuum_density: real,
    cutoff_density: real,
}

var<uniform> settings: Settings;
