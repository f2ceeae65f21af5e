// How the parts of a cell share its strain: pressure relaxation (after Tipton; Barlow, Hill and Shashkov 2014), with void.
// Part k takes the strain ε_k = ε + (q_k − p*) / B_k, within its limits. q is its pressure at the cell's own strain ε,
// and B = K + ρc · thickness / time adds to its stiffness the resistance to sound crossing it. The common pressure p* is
// zero while there is void, and else such that the parts fill the cell.

#import common/{grid, math, parts, precision, settings}

// What the commit finds of each part, in groups of planes.
var<storage, read_write> part_state: array<real>;
const PART_PRESSURE: i32 = 0;
// K = ρc²
const PART_STIFFNESS: i32 = 1;
// The strain at which condensed matter reaches its limit of tension. HUGE for a gas, which stretches without end.
const PART_SLACK: i32 = 2;
const PART_GROUPS: i32 = 3;

// The most that a part shrinks and swells in a step, unless its whole cell does more.
const MOST_SHRINKAGE: real = 0.3;
const MOST_SWELLING: real = 0.5;
// A part swells no faster than this many times √(p/ρ), which is about the speed at which a gas escapes.
const ESCAPE_FACTOR = 3.0;
// A cold gas is given this share of the highest pressure beside it as its stiffness, so that it warms as it is crushed.
const LEAST_SHARE_OF_PRESSURE = 1e-6;

// What the deviators of solid parts add to the stress across their interface, and to its slope.
struct NormalShear {
    tension: vec4r,
    stiffness: vec4r,
    // The tension that the first part bears before it makes more room for void or for the others.
    cohesion: real,
}

struct Response {
    fill: vec4r,
    mass: vec4r,
    pressure: vec4r,
    stiffness: vec4r,
    // The pressure at the cell's own strain, one over B, and the limits of the strain.
    strained: vec4r,
    compliance: vec4r,
    least: vec4r,
    most: vec4r,
}

// To a `strain` of the cell, which starts with this `volume`. `speed` is its width over the time taken, and `resisting` its `resisting_share`.
fn response_of(cell: vec2i, volume: real, speed: real, strain: real, resisting: real, shear: NormalShear) -> Response {
    var own: Response;
    var slack: vec4r;
    for (var slot = 0; slot < MOST_PARTS; slot++) {
        if slot < settings.slots {
            own.fill[slot] = part_fill[in_slot(cell, slot)];
            own.mass[slot] = part_mass[in_slot(cell, slot)];
            own.pressure[slot] = part_state[in_group(cell, PART_PRESSURE, slot)];
            own.stiffness[slot] = part_state[in_group(cell, PART_STIFFNESS, slot)];
            slack[slot] = part_state[in_group(cell, PART_SLACK, slot)];
        }
    }
    let softest = LEAST_SHARE_OF_PRESSURE * largest(own.pressure);
    for (var slot = 0; slot < MOST_PARTS; slot++) {
        if slot < settings.slots {
            let density = own.mass[slot] / max(own.fill[slot] * volume, TINY);
            let is_gas = slack[slot] == HUGE;
            let spare = max(select(slack[slot] * own.stiffness[slot], own.pressure[slot], is_gas), ZERO);
            // A shock is stiffer than sound, by about ρ Δu².
            let stiffness = max(own.stiffness[slot] + density * square(min(strain, ZERO) * speed), softest);
            let crossing = own.fill[slot] * speed;
            own.stiffness[slot] = stiffness;
            let modulus = stiffness + shear.stiffness[slot];
            own.strained[slot] = own.pressure[slot] - shear.tension[slot] - modulus * strain;
            own.compliance[slot] = 1.0 / max(modulus + resisting * sqrt(modulus * density) * crossing, real(1e-20));
            own.least[slot] = min(strain, -MOST_SHRINKAGE);
            let escape = ESCAPE_FACTOR * sqrt(spare / max(density, TINY)) / max(crossing, real(1e-20));
            let swelling = min(max(escape, strain), MOST_SWELLING);
            own.most[slot] = select(min(swelling, slack[slot]), max(swelling, strain), is_gas);
        }
    }
    if (shear.cohesion > 0.0) & (own.strained.x < 0.0) {
        own.least.x = clamp(strain + min(own.strained.x + shear.cohesion, ZERO) * own.compliance.x, min(own.least.x, own.most.x), own.most.x);
    }
    return own;
}

fn strains_at(own: Response, strain: real, common_pressure: real) -> vec4r {
    return clamp(strain + (own.strained - common_pressure) * own.compliance, own.least, own.most);
}

// The parts' strains. Their total is piecewise linear in p*, so it is bracketed between the points where a part meets a limit.
fn shared_strains(own: Response, strain: real, vacant: real) -> vec4r {
    let room = strain + vacant;
    var loose = strains_at(own, strain, 0.0);
    var excess = dot(own.fill, loose) - room;
    if excess > 0.0 {
        var tight = own.least;
        var lack = max(room - dot(own.fill, tight), ZERO);
        for (var limit = 0; limit < 2 * MOST_PARTS; limit++) {
            let slot = limit / 2;
            if slot < settings.slots {
                let reached = select(own.least[slot], own.most[slot], limit % 2 == 0);
                let tried = strains_at(own, strain, max(own.strained[slot] - (reached - strain) / own.compliance[slot], ZERO));
                let over = dot(own.fill, tried) - room;
                if (over > 0.0) & (over < excess) {
                    loose = tried;
                    excess = over;
                } else if (over <= 0.0) & (-over < lack) {
                    tight = tried;
                    lack = -over;
                }
            }
        }
        loose += (tight - loose) * (excess / (excess + lack));
    }
    return loose;
}

// Whether a cell is full of one material, and bears this strain without opening a void.
fn stays_whole(cell: vec2i, strain: real) -> bool {
    return (void_share[at(cell)] == 0.0) & !has_several_parts(cell) & (strain <= part_state[in_group(cell, PART_SLACK, 0)] + SLIVER);
}
