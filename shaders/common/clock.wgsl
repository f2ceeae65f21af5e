// Time, the time step and faults, as the stages see them.

#import common/{grid, math, precision, ranked}

const RUNNING: i32 = 0;
// At the stop time or the last cycle of the batch.
const PAUSED: i32 = 1;
// The host must act on `last_fault`.
const FAULTED: i32 = 2;
const COLLAPSED: i32 = 3;
// A stage numbers states of its own from here. While the clock is in one, only dispatches with that gate run.
const FIRST_STAGE_STATE: i32 = 16;

// The worse fault has the higher number.
const FAULT_UNCONVERGED: i32 = 1;
const FAULT_OUT_OF_RANGE: i32 = 2;
const FAULT_NOT_FINITE: i32 = 3;
const FAULT_INVERTED: i32 = 4;

// What may set the time step, beside the stages' own reasons. All are below 16.
const REASON_HEATING: i32 = 4;
const REASON_GROWTH: i32 = 5;
const REASON_MAX_STEP: i32 = 6;
const REASON_OUTPUT: i32 = 7;
const REASON_RETRY: i32 = 8;
const REASON_DRIVE: i32 = 9;

// A tag is a fault or a reason times this, plus the number of a cell.
const TAG_CELLS: i32 = 1 << 27;
// Time is two integers, because a sum of reals would depend on the precision.
const FINE_TICKS: i32 = 1 << 30;
// The host steps in after this many failures in a row.
const MOST_RETRIES: i32 = 4;
// The most that a step may exceed the last by.
const STEP_GROWTH: real = 1.2;

struct Clock {
    // First, where the CPU back end looks for it.
    state: i32,
    cycle: i32,
    last_cycle: i32,
    // Rows of the journal written in this batch.
    entries: i32,
    // Coarse and fine ticks.
    time: vec2i,
    stop: vec2i,
    // REASON_OUTPUT or REASON_DRIVE.
    stop_reason: i32,
    coarse_tick: real,
    max_step: real,
    // The step that the state allows, and its tag.
    allowed: Ranked,
    longest_allowed: real,
    // What the cells of sleeping tiles allow.
    sleepers_allow: Ranked,
    // The step being taken, and its tag.
    step: real,
    step_tag: i32,
    // Failures of the current cycle.
    retries: i32,
    last_fault: i32,
}

var<storage, read_write> clock: Clock;
// The tag of the worst fault in this cycle, or zero. An integer maximum is the same in any order.
var<storage, read_write> fault: atomic<i32>;

var<private> least_step: Ranked;
// What has entered the problem in this cycle.
var<private> sum_momentum_x: real;
var<private> sum_momentum_y: real;

// Whether the rest of this cycle is to be skipped.
fn is_abandoned() -> bool {
    return atomicLoad(&fault) != 0;
}

fn cell_tag(kind: i32, site: vec2i) -> i32 {
    let cell = min(site, grid.cells - 1);
    return kind * TAG_CELLS + ((cell.y * grid.cells.x + cell.x) >> u32(grid.tag_shift));
}

fn tagged_cell(tag: i32) -> vec2i {
    let number = (tag % TAG_CELLS) << u32(grid.tag_shift);
    return vec2i(number % grid.cells.x, number / grid.cells.x);
}

// Takes the cycle back.
fn raise_fault(kind: i32, site: vec2i) {
    atomicMax(&fault, cell_tag(kind, site));
}

fn limit_step(step: real, reason: i32, cell: vec2i) {
    least_step = lesser(least_step, Ranked(step, cell_tag(reason, cell)));
}

fn tally_momentum(gained: vec2r) {
    sum_momentum_x += gained.x;
    sum_momentum_y += gained.y;
}

fn duration(ticks: vec2i) -> real {
    // Borrowing keeps a short time from being the difference of two long ones.
    let kept = select(ticks, ticks + vec2i(-1, FINE_TICKS), ticks.y < 0);
    return (real(kept.x) + real(kept.y) * (1.0 / real(FINE_TICKS))) * clock.coarse_tick;
}

// At the start of the step.
fn current_time() -> real {
    return duration(clock.time);
}

// The argument of a kernel that is run when the state has changed but no time has passed.
const NO_TIME: i32 = 1;
