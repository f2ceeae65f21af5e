// The parts of a cell in a mixture: each is one material, with its own volume, mass and energy. The rest of the cell is void.
// A field of parts has a plane for each slot. Slots are filled from the first, and the last remap sorted them by volume.
// An empty slot holds zeros, in the trial state too, and so a kernel may pass it by.

#import common/{grid, math, precision, settings, state}

const MOST_PARTS: i32 = 4;
// A share of a cell's volume that is no more than round-off.
const SLIVER = 16.0 * EPSILON + 1e-11;

// Shares of the cell's volume. That of void is exactly zero in a full cell.
var<storage, read_write> part_fill: array<real>;
var<storage, read_write> void_share: array<real>;
var<storage, read_write> part_mass: array<real>;
// Specific.
var<storage, read_write> part_energy: array<real>;
var<storage, read_write> trial_part_fill: array<real>;
var<storage, read_write> trial_void_share: array<real>;
var<storage, read_write> trial_part_energy: array<real>;

// A component for each slot. An empty slot has zeros.
struct Parts {
    number: vec4r,
    fill: vec4r,
    mass: vec4r,
    energy: vec4r,
}

// In one of the fields whose planes are `groups` of slots. An unrolled loop reaches slots that do not exist, under a branch.
fn in_group(cell: vec2i, group: i32, slot: i32) -> i32 {
    return in_plane(cell, group * settings.slots + min(slot, settings.slots - 1));
}

fn in_slot(cell: vec2i, slot: i32) -> i32 {
    return in_group(cell, 0, slot);
}

// FXC cannot store to a component that is not known when it compiles.
fn with_slot(values: vec4r, slot: i32, value: real) -> vec4r {
    return select(values, vec4r(value), vec4i(0, 1, 2, 3) == vec4i(slot));
}

fn trial_parts(cell: vec2i) -> Parts {
    var parts: Parts;
    for (var slot = 0; slot < MOST_PARTS; slot++) {
        if slot < settings.slots {
            parts.number[slot] = material_number[in_slot(cell, slot)];
            parts.fill[slot] = trial_part_fill[in_slot(cell, slot)];
            parts.mass[slot] = part_mass[in_slot(cell, slot)];
            parts.energy[slot] = trial_part_energy[in_slot(cell, slot)];
        }
    }
    return parts;
}

// For stages that serve any problem: outside a mixture a cell is its own only part.
struct Part {
    number: real,
    fill: real,
    mass: real,
    energy: real,
    // At the start of the cycle.
    former_energy: real,
}

fn part_count() -> i32 {
    return max(settings.slots, 1);
}

fn trial_part(cell: vec2i, slot: i32) -> Part {
    let index = in_plane(cell, slot);
    if settings.slots == 0 {
        return Part(material_number[index], 1.0, mass[at(cell)], trial_energy[at(cell)], energy[at(cell)]);
    }
    return Part(material_number[index], trial_part_fill[index], part_mass[index], trial_part_energy[index], part_energy[index]);
}

fn has_several_parts(cell: vec2i) -> bool {
    return (settings.slots > 1) & (material_number[in_slot(cell, 1)] != 0.0);
}

// The weights sum to one however little mass there is.
fn mean_by_mass(masses: vec4r, values: vec4r) -> real {
    return dot(masses / select(ONE, total(masses), total(masses) > 0.0), values);
}
