// The choices of the deck that several stages depend on, in scaled units.

#import common/{math, precision}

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
    hydro_enabled: i32,
    area_weighted: i32,
    material_count: i32,
    // Cycles from one rezone to the next; 0 for never.
    rezone_every: i32,
    // The density of the gas that stands for vacuum, and the most that counts as vacuum. Zero in a problem without any.
    vacuum_density: real,
    vacuum_threshold: real,
}

var<uniform> settings: Settings;

fn is_vacuum(density: real) -> bool {
    return density <= settings.vacuum_threshold;
}
