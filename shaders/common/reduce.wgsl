// What a GPU's entry points do around a kernel: its gate, and its reductions by fixed trees.

#import common/{clock, launch, precision, ranked}

// The invocations of every workgroup.
const LANES: i32 = 256;
// How many partials a fold makes one of.
const FOLDED: i32 = 1024;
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

fn deposit(slot: i32, group: vec2u, lane: i32, own: Ranked, summing: bool) {
    let result = join_workgroup(lane, own, summing);
    if lane == 0 {
        let index = slot * launch.partial_count + i32(group.y) * launch.workgroups + i32(group.x);
        partials[index] = joined(partials[index], result, summing);
    }
}

// Joins every `step`th of a reduction's partials from `first` to before `end`, and empties them.
fn take_partials(slot: i32, first: i32, end: i32, step: i32, summing: bool) -> Ranked {
    let empty = Ranked(select(UNRANKED.value, real(0), summing), select(UNRANKED.tag, 0, summing));
    var own = empty;
    for (var number = first; number < end; number += step) {
        let index = slot * launch.partial_count + number;
        own = joined(own, partials[index], summing);
        partials[index] = empty;
    }
    return own;
}

// On a large mesh this goes before `collect`: each workgroup moves a stretch of the partials into the first of them.
fn fold(slot: i32, stretch: i32, lane: i32, summing: bool) {
    let first = stretch * FOLDED;
    let own = take_partials(slot, first + lane, min(first + FOLDED, launch.partial_count), LANES, summing);
    let result = join_workgroup(lane, own, summing);
    if lane == 0 {
        partials[slot * launch.partial_count + first] = result;
    }
}

// Finishes all the reductions of a single kernel at once, each in `share` lanes, of which the first leaves the result in
// `lane_values`. A lane to spare has a negative slot. Behind a shut gate the partials are left as they are.
fn collect(slot: i32, lane: i32, share: i32, summing: bool) {
    let end = select(0, launch.partial_count, is_gate_open() & (slot >= 0));
    lane_values[lane] = take_partials(slot, lane % share * launch.partial_step, end, share * launch.partial_step, summing);
    for (var apart = share / 2; apart > 0; apart /= 2) {
        workgroupBarrier();
        if lane % share < apart {
            lane_values[lane] = joined(lane_values[lane], lane_values[lane + apart], summing);
        }
    }
    workgroupBarrier();
}
