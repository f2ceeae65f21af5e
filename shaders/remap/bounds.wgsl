// Keeping a quantity within its local bounds by changing its corrections, which conserves it:
// by repair (after Kuchařík, Shashkov and Wendroff 2003) or by flux correction (Zalesak 1979).

#import common/{grid, math, precision, quad, state}
#import remap/{passes, reconstruct, settings, swept}

// How much more a cell can take (plane 0) and give (plane 1). Negative is out of bounds.
var<storage, read_write> room: array<real>;
var<storage, read_write> next_room: array<real>;
// What the wide pass adds to the corrections.
var<storage, read_write> wide_repair: array<real>;

// The most that may pass through a cell on the way to its neighbours.
var<storage, read_write> relay_limit: array<real>;

const TAKE: i32 = 0;
const GIVE: i32 = 1;
// Round-off in the swept volumes is no reason to repair.
const BOUNDS_SLACK = 32.0 * EPSILON;
// The share of its room that a cell offers each of its four neighbours: all of it in the near pass, and half in the wide one.
const NEAR_OFFER = 0.25;
const WIDE_OFFER = 0.125;
// In the wide pass it also offers this share of its neighbours' room, which is the other half of theirs.
const RELAYED_OFFER = 0.03125;

// Values that repair has left out of bounds.
var<storage, read_write> count_unrepaired: atomic<i32>;

// A cell can take f_high · capacity − amount, and give amount − f_low · capacity, where `amount` is what it will hold
// without its corrections.
fn set_room(cell: vec2i, bounds: Bounds, capacity: real, amount: real, corrections: vec4r, most_given: real, most_relayed: real) {
    let slack = BOUNDS_SLACK * abs(amount);
    var left = vec2r(bounds.high * capacity - amount, amount - bounds.low * capacity) + slack;
    if remapping.flux_corrected != 0 {
        // As the shares of its incoming and outgoing corrections that the cell can bear.
        let asked = max(vec2r(total(max(corrections, vec4r())), total(max(-corrections, vec4r()))), vec2r(TINY));
        left = clamp(left, vec2r(), asked) / asked;
    } else {
        left += vec2r(-total(corrections), total(corrections));
        left[GIVE] = min(left[GIVE], most_given);
        relay_limit[at(cell)] = most_relayed;
    }
    room[in_plane(cell, TAKE)] = left[TAKE];
    room[in_plane(cell, GIVE)] = left[GIVE];
}

// A correction is scaled by min(R⁺ of its receiver, R⁻ of its donor), for the shares R that each can bear.
fn kernel_limit_corrections(site: vec2i) {
    if !is_remapping() {
        return;
    }
    for (var axis = 0; axis < 2; axis++) {
        let before = site - AHEAD[axis];
        let asked = correction[in_plane(site, axis)];
        let own = select(room[in_plane(site, GIVE)], room[in_plane(site, TAKE)], asked > 0.0);
        let other = select(room[in_plane(before, TAKE)], room[in_plane(before, GIVE)], asked > 0.0);
        correction[in_plane(site, axis)] = asked * min(select(ONE, own, is_cell(site)), select(ONE, other, is_cell(before)));
    }
}

// A cell offers each neighbour an equal part of its room, so no order of cells is needed.
// In the wide pass it also offers part of its neighbours' room, and hands on what it took in the pass after.
fn offer(cell: vec2i, kind: i32, is_wide: bool) -> vec2r {
    let own = max(room[in_plane(cell, kind)], ZERO);
    if !is_wide {
        return vec2r(NEAR_OFFER * own, 0.0);
    }
    var beyond: vec4r;
    for (var way = 0; way < 4; way++) {
        let other = cell + AROUND[way];
        beyond[way] = select(ZERO, max(room[in_plane(other, kind)], ZERO), is_alike(cell, other));
    }
    return vec2r(WIDE_OFFER * own, select(ZERO, min(RELAYED_OFFER * total(beyond), NEAR_OFFER * relay_limit[at(cell)]), room[in_plane(cell, kind)] >= 0.0));
}

// What a cell that lacks room of this kind unloads on each of AROUND: excess · offer / Σ offers, on their own room first.
fn unloaded(cell: vec2i, kind: i32, is_wide: bool) -> vec4r {
    var offers: Corners;
    for (var way = 0; way < 4; way++) {
        let offered = select(vec2r(), offer(cell + AROUND[way], kind, is_wide), is_alike(cell, cell + AROUND[way]));
        offers.x[way] = offered.x;
        offers.y[way] = offered.y;
    }
    let excess = max(-room[in_plane(cell, kind)], ZERO);
    let near = min(excess, total(offers.x));
    let far = min(excess - near, total(offers.y));
    return offers.x * (near / max(total(offers.x), TINY)) + offers.y * (far / max(total(offers.y), TINY));
}

// What a cell gains from each of AROUND.
fn repair(cell: vec2i, is_wide: bool) -> vec4r {
    var worst = ZERO;
    for (var kind = TAKE; kind <= GIVE; kind++) {
        worst = min(worst, room[in_plane(cell, kind)]);
        for (var way = 0; way < 4; way++) {
            worst = min(worst, room[in_plane(cell + AROUND[way], kind)]);
        }
    }
    var gained = vec4r();
    if worst < 0.0 {
        // A bound that the host knows keeps this loop from being unrolled.
        for (var kind = TAKE; kind < min(grid.pitch, 2); kind++) {
            var taken = -unloaded(cell, kind, is_wide);
            for (var way = 0; way < 4; way++) {
                taken[way] += unloaded(cell + AROUND[way], kind, is_wide)[(way + 2) % 4];
            }
            gained += real(1 - 2 * kind) * taken;
        }
    }
    return gained;
}

fn room_left(cell: vec2i, gained: vec4r) -> vec2r {
    return vec2r(room[in_plane(cell, TAKE)] - total(gained), room[in_plane(cell, GIVE)] + total(gained));
}

fn kernel_repair_wide(cell: vec2i) {
    if is_remapping() {
        let gained = repair(cell, true);
        for (var plane = 0; plane < 2; plane++) {
            next_room[in_plane(cell, plane)] = room_left(cell, gained)[plane];
            wide_repair[in_plane(cell, plane)] = gained[2 + plane];
        }
    }
}

// `next_room`, which the wide pass left, stands in for `room`.
fn kernel_repair_near(cell: vec2i) {
    if is_remapping() {
        let gained = repair(cell, false);
        let earlier = vec2r(wide_repair[at(cell)], wide_repair[in_plane(cell, 1)]);
        if any(earlier != vec2r()) | any(gained != vec4r()) {
            for (var axis = 0; axis < 2; axis++) {
                correction[in_plane(cell, axis)] = (correction[in_plane(cell, axis)] + earlier[axis]) + gained[2 + axis];
            }
        }
        let left = room_left(cell, gained);
        if min(left[TAKE], left[GIVE]) < -BOUNDS_SLACK * total(abs(gained)) {
            atomicAdd(&count_unrepaired, i32(is_in_slab(cell)));
        }
    }
}
