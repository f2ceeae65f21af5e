// What tells one run of a kernel from another.

struct Launch {
    // The first of the sites that the kernel runs on, and how many there are.
    origin: vec2i,
    size: vec2i,
    // Tells apart the runs of a kernel within a cycle: a pass, a component or a level.
    argument: i32,
    // For a kernel that is run on each of a list of fields, the place in that list.
    item: i32,
    // The length of each reduction's row of partials.
    workgroups: i32,
    // The state that the clock must be in for the kernel to run, or ANY_STATE.
    gate: i32,
}

const ANY_STATE: i32 = -1;

var<uniform> launch: Launch;
