// Time, the time step, faults and retries: what lets a batch of cycles run without the host.

const RUNNING: i32 = 0;
// At the stop time or the last cycle of the batch.
const PAUSED: i32 = 1;
// The host must act on `last_fault`.
const FAULTED: i32 = 2;
const COLLAPSED: i32 = 3;

// The worse fault has the higher number.
const FAULT_UNCONVERGED: i32 = 1;
const FAULT_OUT_OF_RANGE: i32 = 2;
const FAULT_NOT_FINITE: i32 = 3;
const FAULT_INVERTED: i32 = 4;

const REASON_SOUND: i32 = 0;
const REASON_VISCOSITY: i32 = 1;
const REASON_DEFORMATION: i32 = 2;
const REASON_FLOW: i32 = 3;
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
const MOST_RETRIES: i32 = 4;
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
    // The step being taken, and its tag.
    step: real,
    step_tag: i32,
    // Failures of the current cycle.
    retries: i32,
    last_fault: i32,
    // The share of the usual movement that the next remap may make.
    boldness: real,
    // Whether the mesh has begun to grow with a laser's plasma.
    grows: i32,
}

// What any site may report during a cycle. Integer atomics give the same result in any order.
struct Signals {
    fault: atomic<i32>,
    // Each holds the number of the last remap pass in which the thing happened.
    moved_in_pass: atomic<i32>,
    refused_in_pass: atomic<i32>,
    floors: atomic<i32>,
    unrepaired: atomic<i32>,
    off_table: atomic<i32>,
}

// One cycle's row of the journal: what entered the problem. The host adds the rows up in f64.
struct Entry {
    step: real,
    step_tag: i32,
    retries: i32,
    floors: i32,
    unrepaired: i32,
    off_table: i32,
    momentum: vec2r,
    outflow_mass: real,
    floor_mass: real,
    boundary_energy: real,
    outflow_energy: real,
    gravity_energy: real,
    source_energy: real,
    floor_energy: real,
    remap_energy: real,
    conducted_energy: real,
    conduction_iterations: i32,
    laser_energy: real,
    laser_incident: real,
}

var<storage, read_write> clock: Clock;
var<storage, read_write> signals: Signals;
var<storage, read_write> journal: array<Entry>;

var<private> least_step: Ranked;
var<private> sum_momentum_x: real;
var<private> sum_momentum_y: real;
var<private> sum_outflow_mass: real;
var<private> sum_floor_mass: real;
var<private> sum_boundary_energy: real;
var<private> sum_outflow_energy: real;
var<private> sum_gravity_energy: real;
var<private> sum_source_energy: real;
var<private> sum_floor_energy: real;
var<private> sum_remap_energy: real;
var<private> sum_conducted_energy: real;
var<private> sum_conduction_iterations: real;
var<private> sum_laser_energy: real;
var<private> sum_laser_incident: real;

fn is_halted() -> bool {
    return clock.state != RUNNING;
}

// Whether the rest of this cycle is to be skipped.
fn is_abandoned() -> bool {
    return is_halted() | (atomicLoad(&signals.fault) != 0);
}

fn cell_tag(kind: i32, site: vec2i) -> i32 {
    let cell = min(site, grid.cells - 1);
    return kind * TAG_CELLS + cell.y * grid.cells.x + cell.x;
}

// Takes the cycle back.
fn raise_fault(kind: i32, site: vec2i) {
    atomicMax(&signals.fault, cell_tag(kind, site));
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

fn advance_time() {
    if clock.step_tag == clock.stop_reason * TAG_CELLS && clock.step == duration(clock.stop - clock.time) {
        clock.time = clock.stop;
        return;
    }
    let ticks = clock.step / clock.coarse_tick;
    let fine = clock.time.y + i32((ticks - floor(ticks)) * real(FINE_TICKS));
    clock.time = vec2i(clock.time.x + i32(floor(ticks)) + fine / FINE_TICKS, fine % FINE_TICKS);
}

// Fits the allowed step to the stop time. A step has few bits, so that adding it to the time is exact.
fn plan_step() {
    let remaining = duration(clock.stop - clock.time);
    let allowed = leading_bits(clock.allowed.value);
    clock.step = allowed;
    clock.step_tag = clock.allowed.tag;
    if 2.0 * allowed > remaining {
        clock.step = select(leading_bits(0.5 * remaining), remaining, allowed >= remaining);
        clock.step_tag = clock.stop_reason * TAG_CELLS;
    }
    let elapsed = current_time();
    let has_fallen = allowed < 1e-4 * clock.longest_allowed && allowed < 1e-5 * elapsed;
    if remaining <= 0.0 || clock.cycle >= clock.last_cycle {
        clock.state = PAUSED;
    } else if has_fallen || allowed < 1e-9 * elapsed || allowed * real(FINE_TICKS) < clock.coarse_tick {
        clock.state = COLLAPSED;
    }
}

fn write_entry() {
    var entry: Entry;
    entry.step = clock.step;
    entry.step_tag = clock.step_tag;
    entry.retries = clock.retries;
    entry.floors = atomicLoad(&signals.floors);
    entry.unrepaired = atomicLoad(&signals.unrepaired);
    entry.off_table = atomicLoad(&signals.off_table);
    entry.momentum = vec2r(sum_momentum_x, sum_momentum_y);
    entry.outflow_mass = sum_outflow_mass;
    entry.floor_mass = sum_floor_mass;
    entry.boundary_energy = sum_boundary_energy;
    entry.outflow_energy = sum_outflow_energy;
    entry.gravity_energy = sum_gravity_energy;
    entry.source_energy = sum_source_energy;
    entry.floor_energy = sum_floor_energy;
    entry.remap_energy = sum_remap_energy;
    entry.conducted_energy = sum_conducted_energy;
    entry.conduction_iterations = i32(sum_conduction_iterations);
    entry.laser_energy = sum_laser_energy;
    entry.laser_incident = sum_laser_incident;
    journal[clock.entries] = entry;
    clock.entries += 1;
}

fn take_back(fault: i32) {
    clock.last_fault = fault;
    clock.retries += 1;
    clock.allowed = Ranked(0.5 * clock.step, REASON_RETRY * TAG_CELLS + fault % TAG_CELLS);
    if clock.retries % MOST_RETRIES == 0 || fault / TAG_CELLS == FAULT_OUT_OF_RANGE {
        clock.state = FAULTED;
    }
}

// The argument of `tick` when the state has changed but no time has passed.
const NO_TIME: i32 = 1;

// Closes a cycle and plans the next.
fn kernel_tick() {
    if is_halted() {
        return;
    }
    let fault = atomicLoad(&signals.fault);
    if fault != 0 {
        take_back(fault);
    } else {
        write_entry();
        var bound = Ranked(clock.allowed.value, REASON_GROWTH * TAG_CELLS);
        if launch.argument != NO_TIME {
            advance_time();
            clock.cycle += 1;
            clock.retries = 0;
            bound.value *= STEP_GROWTH;
        }
        clock.allowed = lesser(lesser(least_step, bound), Ranked(clock.max_step, REASON_MAX_STEP * TAG_CELLS));
        clock.longest_allowed = max(clock.longest_allowed, clock.allowed.value);
        let refused = atomicLoad(&signals.refused_in_pass) != 0;
        clock.boldness = clamp(clock.boldness * select(real(1.25), real(0.5), refused), real(0.0625), ONE);
    }
    atomicStore(&signals.fault, 0);
    atomicStore(&signals.moved_in_pass, 0);
    atomicStore(&signals.refused_in_pass, 0);
    atomicStore(&signals.floors, 0);
    atomicStore(&signals.unrepaired, 0);
    atomicStore(&signals.off_table, 0);
    if !is_halted() {
        plan_step();
    }
}

// Opens a batch, after the host has set its stop time and last cycle.
fn kernel_start_batch() {
    plan_step();
}
