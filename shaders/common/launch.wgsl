// What tells one run of a kernel from another.

struct Launch {
    // How many sites the kernel has. This run takes those from `low` to before `high`, in workgroups from `first_group` on.
    size: vec2i,
    low: vec2i,
    high: vec2i,
    first_group: vec2i,
    // Tells apart the runs of a kernel within a cycle: a pass, a component or a level.
    argument: i32,
    // For a kernel that is run on each of a list of fields, the place in that list.
    item: i32,
    // The state that the clock must be in for the kernel to run, or ANY_STATE.
    gate: i32,
    // Those of an f32. No compiler can know them here, so none can take `is_finite` for always true.
    exponent_bits: i32,
    // Where the partials lie (src/device/partials.rs): those of each reduction and of each band, and those that are collected.
    partial_count: i32,
    partial_row: i32,
    collected: vec2i,
    // The bands that count, and the step from one to its row of partials.
    bands: vec2i,
    band_shift: i32,
    // In a gang, the first member that has the same code.
    first_alike: i32,
    // How far into sleeping tiles it runs, and whether it also runs along the sides that they press on.
    halo: i32,
    books_sides: i32,
    // An array of uniforms needs a multiple of 16 bytes.
    padding: vec2i,
}

const ANY_STATE: i32 = -1;

var<uniform> launch: Launch;

// The same site, but no GPU's compiler knows that. So it works out again what follows from it, and keeps none of it in registers.
fn afresh(site: vec2i) -> vec2i {
    return site + (launch.exponent_bits & 1);
}

// Whether to take a short cut that is right for the sites with this condition. A CPU does if all its lanes have it.
// On a GPU the second copy of the code would cost more than it saves.
fn all_lanes(condition: bool) -> bool {
    return false;
}
