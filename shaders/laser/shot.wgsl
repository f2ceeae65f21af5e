// What the pulse delivers in this step, and may in the next.

#import common/{clock, launch, math, precision}
#import laser/beam

// What the laser does in this cycle.
struct Shot {
    is_on: i32,
    // What the pulse delivers in this step.
    energy: real,
    // The longest that the next step may be, and what the pulse would deliver in it.
    next_step: real,
    next_energy: real,
    // The depth buffer of laser/shadow.
    first_ray: real,
    ray_spacing: real,
    rays_per_length: real,
    // Nearness counts from this depth towards the laser.
    back: real,
    nearness_per_length: real,
}

var<storage, read_write> shot: Shot;

// A step that would deliver too much is cut to this share of what would just do, so that the search ends.
const STEP_UNDERSHOOT = 0.95;
// During the pulse, a collapse of the step is judged against this share of the pulse's length.
const STEP_OF_PULSE = 1e-3;

fn plan_shot() {
    shot.is_on = i32(!is_abandoned() && is_pulse_near());
    if shot.is_on == 0 {
        return;
    }
    let step = select(clock.step, ZERO, launch.argument == NO_TIME);
    let then = current_time() + step;
    shot.energy = pulse_energy(current_time(), step);
    var next_step = STEP_GROWTH * clock.allowed.value;
    var next_energy = pulse_energy(then, next_step);
    while next_energy > MOST_OF_PULSE * beam.energy {
        next_step = min(next_step, beam.end - then) * clamp(STEP_UNDERSHOOT * MOST_OF_PULSE * beam.energy / next_energy, real(0.5), ONE);
        next_energy = pulse_energy(then, next_step);
    }
    shot.next_step = next_step;
    shot.next_energy = next_energy;
    // The long steps of cold matter before the pulse must not make its short ones look like a collapse.
    if next_energy > 0.0 {
        clock.longest_allowed = min(clock.longest_allowed, STEP_OF_PULSE * beam.length);
    }
}
