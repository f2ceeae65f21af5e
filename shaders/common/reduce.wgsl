// What a GPU's entry points do around a kernel: its gate, and its reductions by fixed trees.

#import common/{clock, launch, precision, ranked}

const WORKGROUP_COLUMNS: i32 = 32;
const WORKGROUP_ROWS: i32 = 8;
const LANES: i32 = WORKGROUP_COLUMNS * WORKGROUP_ROWS;
// Each of the tree's two levels joins this many values.
const BRANCHES: i32 = 16;

var<storage, read_write> partials: array<Ranked>;

fn is_gate_open() -> bool {
    return launch.gate == ANY_STATE || launch.gate == clock.state;
}

var<workgroup> lane_values: array<Ranked, LANES>;
var<workgroup> branch_values: array<Ranked, BRANCHES>;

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
