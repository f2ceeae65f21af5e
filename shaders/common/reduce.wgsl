// What a GPU's entry points do around a kernel: its gate, and its reductions by fixed trees.
// No partial joins two bands of rows, so a sum is the same wherever the mesh is cut between them.

#import common/{clock, launch, precision, ranked}

// The invocations of every workgroup.
const LANES: i32 = 256;
// Each level of a tree joins this many values.
const BRANCHES: i32 = 16;
// In rows.
const BAND: i32 = 8;

var<storage, read_write> partials: array<Ranked>;

fn is_gate_open() -> bool {
    return launch.gate == ANY_STATE || launch.gate == clock.state;
}

var<workgroup> lane_values: array<Ranked, LANES>;
var<workgroup> branch_values: array<Ranked, BRANCHES>;

fn empty_partial(summing: bool) -> Ranked {
    return Ranked(select(UNRANKED.value, real(0), summing), select(UNRANKED.tag, 0, summing));
}

fn is_empty_partial(own: Ranked, summing: bool) -> bool {
    return (own.value == empty_partial(summing).value) & (own.tag == empty_partial(summing).tag);
}

fn joined(a: Ranked, b: Ranked, summing: bool) -> Ranked {
    if summing {
        return Ranked(a.value + b.value, 0);
    }
    return lesser(a, b);
}

// Joins each run of lanes in `branch_values`. Each starts at another place in its run, so that they use different banks.
fn join_branches(lane: i32, own: Ranked, summing: bool) {
    lane_values[lane] = own;
    workgroupBarrier();
    if lane < BRANCHES {
        var result = empty_partial(summing);
        for (var other = 0; other < BRANCHES; other++) {
            result = joined(result, lane_values[BRANCHES * lane + ((lane + other) & (BRANCHES - 1))], summing);
        }
        branch_values[lane] = result;
    }
    workgroupBarrier();
}

fn add_to_partial(slot: i32, number: i32, own: Ranked, summing: bool) {
    if !is_empty_partial(own, summing) {
        let index = slot * launch.partial_count + number;
        partials[index] = joined(partials[index], own, summing);
    }
}

// A tile has `shape` lanes from the row `rows.x` on, and its own sites start in `rows.y`. It meets three bands at most.
// A band's partials are first those of the tiles that hold its first row, and then those of the tiles that start within it.
fn deposit(slot: i32, column: i32, rows: vec2i, shape: vec2i, lane: i32, own: Ranked, summing: bool) {
    join_branches(lane, own, summing);
    let band = (rows.x + 2 * BAND) / BAND - 2 + lane;
    if (lane < 3) & (band >= launch.bands.x) & (band < launch.bands.y) {
        var result = empty_partial(summing);
        for (var branch = 0; branch < BRANCHES; branch++) {
            let row = rows.x + branch * BRANCHES / shape.x - band * BAND;
            if (row >= 0) & (row < BAND) {
                result = joined(result, branch_values[branch], summing);
            }
        }
        let half = select(0, launch.partial_row / 2, rows.y > band * BAND);
        add_to_partial(slot, (band + launch.band_shift) * launch.partial_row + half + column, result, summing);
    }
}

// Joins every `step`th of a reduction's partials from `first` to before `end`, and empties them.
fn take_partials(slot: i32, first: i32, end: i32, step: i32, summing: bool) -> Ranked {
    var own = empty_partial(summing);
    for (var number = first; number < end; number += step) {
        let index = slot * launch.partial_count + number;
        let partial = partials[index];
        if !is_empty_partial(partial, summing) {
            own = joined(own, partial, summing);
            partials[index] = empty_partial(summing);
        }
    }
    return own;
}

// On a large mesh this goes before `collect`: each run of lanes moves a row of partials into one of those that are collected.
// The rows before `bands.x` are of kernels whose sites are not the mesh's.
fn fold(slot: i32, group: i32, lane: i32, summing: bool) {
    let row = group * BRANCHES + lane / BRANCHES;
    let end = select(0, (row + 1) * launch.partial_row, row < launch.bands.y);
    join_branches(lane, take_partials(slot, row * launch.partial_row + lane % BRANCHES, end, BRANCHES, summing), summing);
    if lane % BRANCHES == 0 {
        let number = launch.collected.x + row + select(launch.band_shift, 0, row < launch.bands.x);
        add_to_partial(slot, number, branch_values[lane / BRANCHES], summing);
    }
}

// Finishes all the reductions of a single kernel at once, each in `share` lanes, of which the first leaves the result in
// `lane_values`. A lane to spare has a negative slot. Behind a shut gate the partials are left as they are.
fn collect(slot: i32, lane: i32, share: i32, summing: bool) {
    let end = select(0, launch.collected.y, is_gate_open() & (slot >= 0));
    lane_values[lane] = take_partials(slot, launch.collected.x + lane % share, end, share, summing);
    for (var apart = share / 2; apart > 0; apart /= 2) {
        workgroupBarrier();
        if lane % share < apart {
            lane_values[lane] = joined(lane_values[lane], lane_values[lane + apart], summing);
        }
    }
    workgroupBarrier();
}
