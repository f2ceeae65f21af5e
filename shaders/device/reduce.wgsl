// What the entry points do around a kernel: its extent, and its reductions by fixed trees.

const WORKGROUP_COLUMNS: i32 = 32;
const WORKGROUP_ROWS: i32 = 8;
const LANES: i32 = WORKGROUP_COLUMNS * WORKGROUP_ROWS;
// Each of the tree's two levels joins this many values.
const BRANCHES: i32 = 16;

struct Launch {
    // The sites that the kernel runs on.
    size: vec2i,
    // Tells apart the runs of a kernel within a cycle: a pass, a component or a level.
    argument: i32,
    // The length of each reduction's row of partials.
    workgroups: i32,
    // The state that the clock must be in for the kernel to run, or ANY_STATE.
    gate: i32,
}

const ANY_STATE: i32 = -1;

// A value to be minimised, and a tag that says where it came from. The lower tag wins a tie.
struct Ranked {
    value: real,
    tag: i32,
}

const UNRANKED = Ranked(HUGE, 0x7fffffff);

var<uniform> launch: Launch;
var<storage, read_write> partials: array<Ranked>;

fn is_gate_open() -> bool {
    return launch.gate == ANY_STATE || launch.gate == clock.state;
}

var<workgroup> lane_values: array<Ranked, LANES>;
var<workgroup> branch_values: array<Ranked, BRANCHES>;

fn lesser(a: Ranked, b: Ranked) -> Ranked {
    let second = (b.value < a.value) | ((b.value == a.value) & (b.tag < a.tag));
    return Ranked(select(a.value, b.value, second), select(a.tag, b.tag, second));
}

fn joined(a: Ranked, b: Ranked, summing: bool) -> Ranked {
    if summing {
        return Ranked(a.value + b.value, 0);
    }
    return lesser(a, b);
}

// The result is right in lane 0.
fn join_workgroup(lane: i32, own: Ranked, summing: bool) -> Ranked {
    lane_values[lane] = own;
    workgroupBarrier();
    var result = own;
    if lane < BRANCHES {
        for (var other = lane + BRANCHES; other < LANES; other += BRANCHES) {
            result = joined(result, lane_values[other], summing);
        }
        branch_values[lane] = result;
    }
    workgroupBarrier();
    if lane == 0 {
        for (var other = 1; other < BRANCHES; other++) {
            result = joined(result, branch_values[other], summing);
        }
    }
    return result;
}

fn workgroup_number(group: vec2u) -> i32 {
    return i32(group.y) * ((launch.size.x + WORKGROUP_COLUMNS - 1) / WORKGROUP_COLUMNS) + i32(group.x);
}

fn deposit(slot: i32, group: i32, lane: u32, own: Ranked, summing: bool) {
    let result = join_workgroup(i32(lane), own, summing);
    if lane == 0u {
        let index = slot * launch.workgroups + group;
        partials[index] = joined(partials[index], result, summing);
    }
}

// Joins a reduction's partials, and empties them. Behind a shut gate they are left as they are.
fn collect(slot: i32, lane: u32, empty: Ranked, summing: bool) -> Ranked {
    var own = empty;
    let groups = select(0, launch.workgroups, is_gate_open());
    for (var group = i32(lane); group < groups; group += LANES) {
        let index = slot * launch.workgroups + group;
        own = joined(own, partials[index], summing);
        partials[index] = empty;
    }
    return join_workgroup(i32(lane), own, summing);
}

fn deposit_sum(slot: i32, group: i32, lane: u32, own: real) {
    deposit(slot, group, lane, Ranked(own, 0), true);
}

fn deposit_least(slot: i32, group: i32, lane: u32, own: Ranked) {
    deposit(slot, group, lane, own, false);
}

fn collect_sum(slot: i32, lane: u32) -> real {
    return collect(slot, lane, Ranked(0.0, 0), true).value;
}

fn collect_least(slot: i32, lane: u32) -> Ranked {
    return collect(slot, lane, UNRANKED, false);
}
