// Closing a cycle and planning the next: what lets a batch of cycles run without the host.

#import common/{clock, launch, math, precision, ranked}
#import simulation/stages

// The step has collapsed once it is below both this share of its longest and this share of the time so far,
const COLLAPSE_OF_LONGEST = 1e-4;
const COLLAPSE_OF_ELAPSED = 1e-5;
// or below this share of the time alone: no run takes so many steps.
const LEAST_OF_ELAPSED = 1e-9;

// One cycle's row of the journal: what entered the problem. The host adds the rows up in f64.
struct Entry {
    step: real,
    step_tag: i32,
    retries: i32,
    momentum: vec2r,
    terms: Terms,
}

var<storage, read_write> journal: array<Entry>;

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
    let has_fallen = allowed < COLLAPSE_OF_LONGEST * clock.longest_allowed && allowed < COLLAPSE_OF_ELAPSED * elapsed;
    if remaining <= 0.0 || clock.cycle >= clock.last_cycle {
        clock.state = PAUSED;
    } else if has_fallen || allowed < LEAST_OF_ELAPSED * elapsed || allowed * real(FINE_TICKS) < clock.coarse_tick {
        clock.state = COLLAPSED;
    }
}

fn take_back(tag: i32) {
    clock.last_fault = tag;
    clock.retries += 1;
    clock.allowed = Ranked(0.5 * clock.step, REASON_RETRY * TAG_CELLS + tag % TAG_CELLS);
    if clock.retries % MOST_RETRIES == 0 || tag / TAG_CELLS == FAULT_OUT_OF_RANGE {
        clock.state = FAULTED;
    }
}

fn accept(terms: Terms) {
    journal[clock.entries] = Entry(clock.step, clock.step_tag, clock.retries, vec2r(sum_momentum_x, sum_momentum_y), terms);
    clock.entries += 1;
    var bound = Ranked(clock.allowed.value, REASON_GROWTH * TAG_CELLS);
    if launch.argument != NO_TIME {
        advance_time();
        clock.cycle += 1;
        clock.retries = 0;
        bound.value *= STEP_GROWTH;
    }
    clock.allowed = lesser(lesser(lesser(least_step, clock.sleepers_allow), bound), Ranked(clock.max_step, REASON_MAX_STEP * TAG_CELLS));
    clock.longest_allowed = max(clock.longest_allowed, clock.allowed.value);
}

fn kernel_tick() {
    let terms = collect_terms();
    let worst = atomicLoad(&fault);
    if worst != 0 {
        take_back(worst);
    } else {
        accept(terms);
    }
    close_stages(worst == 0);
    atomicStore(&fault, 0);
    if terms.strays > 0 {
        clock.last_cycle = clock.cycle;
    }
    if clock.state == RUNNING {
        plan_step();
    }
}

// Opens a batch, after the host has set its stop time and last cycle.
fn kernel_start_batch() {
    plan_step();
}
