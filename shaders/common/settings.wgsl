// The choices of the deck that several stages depend on, in scaled units.

#import common/{math, precision}

const BOUNDARY_WALL: i32 = 0;
const BOUNDARY_FREE: i32 = 1;
const BOUNDARY_OUTFLOW: i32 = 2;
const BOUNDARY_VELOCITY: i32 = 3;
const BOUNDARY_PRESSURE: i32 = 4;
const BOUNDARY_ANVIL: i32 = 5;

struct Settings {
    // Left, right, bottom, top.
    sides: vec4i,
    // The direction of each side that is a straight wall; else zero.
    wall_x: vec4r,
    wall_y: vec4r,
    // Matter stays where x · anvil_x + y · anvil_y ≤ anvil_level. All are zero for a side that is no anvil.
    anvil_x: vec4r,
    anvil_y: vec4r,
    anvil_level: vec4r,
    // A point's height over the target's original face is x · face.x + y · face.y − face.z. Zeros if there is no target.
    face: vec4r,
    // The least step that a coordinate can take at the far end of the mesh.
    resolution: vec2r,
    // Whether the rezoner keeps the mesh on the anvils. If not, it leaves them with the matter.
    stays_on_anvils: i32,
    has_solids: i32,
    hydro_enabled: i32,
    area_weighted: i32,
    material_count: i32,
    // Cycles from one rezone to the next; 0 for never.
    rezone_every: i32,
    // The most parts that a cell holds; 0 if every cell is full of one material for good.
    slots: i32,
    // Whether each cycle ends on the starting mesh, so that empty cells need keep no shape.
    is_mesh_still: i32,
    // Whether tiles in which matter rests may be left out of a cycle.
    may_sleep: i32,
    // Whether electrons and ions each have a temperature.
    has_two_temperatures: i32,
    // The deck's, or zero where it follows the plasma.
    coulomb_logarithm: real,
    // The unit of temperature, in eV.
    electron_volts: real,
    // The greatest density that counts as vacuum. Zero without slots.
    vacuum_threshold: real,
    // Matter that is thinner, as a mean over its cell, exerts no force and stops no light.
    inert_density: real,
}

var<uniform> settings: Settings;

fn is_vacuum(density: real) -> bool {
    return density <= settings.vacuum_threshold;
}

// The size of a move of so many cell widths along each index, as the remap feels it. A mixture's takes one index at a time.
fn widths_crossed(along_i: real, along_j: real) -> real {
    return select(along_i + along_j, max(along_i, along_j), settings.slots > 0);
}
