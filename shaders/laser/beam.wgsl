// The beam: where it runs, and how its energy is spread over time and across the spot.

#import common/{clock, grid, math, parts, precision, settings, state}

struct Beam {
    // The way that the light travels, and the axis across it.
    direction: vec2r,
    across: vec2r,
    // Where the middle of the spot lies on that axis, and the distance from there beyond which all is dark.
    middle: real,
    reach: real,
    absorption: real,
    least_ionization: real,
    // The pulse's first and last time.
    start: real,
    end: real,
    energy: real,
    // The energy over the peak power.
    length: real,
    pulse_points: i32,
    rays: i32,
}

// The power is linear between two points. `energy` is its integral so far.
struct PulsePoint {
    time: real,
    power: real,
    energy: real,
}

const SPOT_INTERVALS: i32 = 4096;
// The most of the pulse's energy that one step may deliver.
const MOST_OF_PULSE: real = 0.01;

var<uniform> beam: Beam;
var<storage, read_write> pulse: array<PulsePoint>;
// The share of the power within each of SPOT_INTERVALS + 1 even distances from the middle.
var<storage, read_write> spot: array<real>;

// Of each material, were each atom to give one electron.
var<storage, read_write> critical_density: array<real>;

fn meets_light(cell: vec2i, volume: real) -> bool {
    return mass[at(cell)] > settings.inert_density * volume;
}

// The density of a part's electrons over the critical one, as a mean over its cell.
fn overdensity_of(part: Part, volume: real, ionization: real) -> real {
    return part.mass / volume * max(ionization, beam.least_ionization) / critical_density[i32(part.number) - 1];
}

// A place in the beam: across it from its middle, and along it from the gauge's origin.
fn in_beam(place: Location) -> vec2r {
    let offset = vec2r(place) * grid.quantum;
    return vec2r((dot(grid.origin, beam.across) - beam.middle) + dot(offset, beam.across), dot(offset, beam.direction));
}

// The share of the power that passes between the middle and a signed distance from it.
fn share_up_to(distance: real) -> real {
    let place = min(abs(distance) / beam.reach, ONE) * real(SPOT_INTERVALS);
    let whole = min(floor(place), real(SPOT_INTERVALS - 1));
    // The intensity is constant within an interval, which in rz is a ring.
    let part = (place - whole) * select(ONE, (place + whole) / (2.0 * whole + 1.0), is_axisymmetric());
    let share = spot[i32(whole)] + part * (spot[i32(whole) + 1] - spot[i32(whole)]);
    if is_axisymmetric() {
        return select(share, ZERO, distance < 0.0);
    }
    return 0.5 * select(share, -share, distance < 0.0);
}

// The last point at or before a time, short of the last of all.
fn pulse_point_before(time: real) -> i32 {
    var low = 0;
    var high = beam.pulse_points - 1;
    while high - low > 1 {
        let middle = (low + high) / 2;
        let is_before = pulse[middle].time <= time;
        low = select(low, middle, is_before);
        high = select(middle, high, is_before);
    }
    return low;
}

// What the stretch after a point delivers in `length` from `time`. Working from `time` keeps a short step's digits.
fn energy_after_point(point: i32, time: real, length: real) -> real {
    let first = pulse[point];
    let second = pulse[point + 1];
    let begin = max(first.time - time, ZERO);
    let lit = max(min(second.time - time, length) - begin, ZERO);
    let along = unit_range(((time - first.time) + begin + 0.5 * lit) / max(second.time - first.time, TINY));
    return lit * (first.power + along * (second.power - first.power));
}

// The exact integral of the power over `length` from `time`.
fn pulse_energy(time: real, length: real) -> real {
    let first = pulse_point_before(time);
    let last = pulse_point_before(time + length);
    var delivered = energy_after_point(first, time, length);
    if last > first {
        delivered += (pulse[last].energy - pulse[first + 1].energy) + energy_after_point(last, time, length);
    }
    return delivered;
}

// Whether this step or the next may see any light.
fn is_pulse_near() -> bool {
    let now = current_time();
    return now < beam.end && now + clock.step + STEP_GROWTH * clock.allowed.value > beam.start;
}
