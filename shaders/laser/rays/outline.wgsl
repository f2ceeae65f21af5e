// Where rays come into the mesh. Each edge of the outline that faces the laser has its own rays, with the exact power that
// falls on it, so a plane beam heats every column alike. They shift in each cycle, so that no pattern of them lasts.

#import common/{clock, grid, math, perimeter, precision, sides}
#import laser/beam
#import laser/rays/medium

// A ray is outside the mesh if it starts this share of an edge's length from it.
const CLEARANCE = 1e-3;
// The shift takes this many values, in steps of the golden ratio.
const SHIFTS: i32 = 32768;
const GOLDEN_SHIFT: i32 = 20251;

// A ray in a cell, or on an edge of the outline.
struct Ray {
    cell: vec2i,
    // From the cell's first node; or, until it has entered, from the first of its edge.
    place: vec2r,
    velocity: vec2r,
    // 1 for the edge that it is on.
    edge: vec4r,
    // A share of the beam's.
    power: real,
}

// An edge of the outline, which runs anticlockwise from `first`.
struct Facet {
    cell: vec2i,
    first: Location,
    along: vec2r,
}

fn facet_of(side: i32, number: i32) -> Facet {
    let is_rising = (side == 1) | (side == 2);
    let first = trial_on_side(side, number + i32(!is_rising));
    return Facet(min(side_node(side, number), grid.cells - 1), first, span(first, trial_on_side(side, number + i32(is_rising))));
}

fn ray_on(side: i32, facet: Facet, share: real, velocity: vec2r, power: real) -> Ray {
    return Ray(facet.cell, share * facet.along, velocity, vec4r(vec4i(2, 1, 3, 0) == vec4i(side)), power);
}

// The first edge that a straight line enters, from a `place` off a node. With `is_endless` it starts from afar.
// The ray has no edge if it meets none.
fn entry_from(origin: Location, place: vec2r, velocity: vec2r, power: real, is_endless: bool) -> Ray {
    var nearest = HUGE;
    var found = vec2i(-1, 0);
    var found_share = ZERO;
    for (var side = 0; side < 4; side++) {
        let edges = select(grid.cells[axis_along(side)], 0, optics.mirrors[side] != 0);
        for (var number = 0; number < edges; number++) {
            let facet = facet_of(side, number);
            let offset = span(origin, facet.first) - place;
            let facing = cross2(facet.along, velocity);
            let share = cross2(velocity, offset);
            if (facing > 0.0) & (share >= 0.0) & (share <= facing) {
                let height = cross2(facet.along, offset);
                if (is_endless | (height > CLEARANCE * facing * length(facet.along))) & (height < nearest * facing) {
                    nearest = height / facing;
                    found = vec2i(side, number);
                    found_share = share / facing;
                }
            }
        }
    }
    var ray = ray_on(max(found.x, 0), facet_of(max(found.x, 0), found.y), found_share, velocity, power);
    ray.edge *= real(found.x >= 0);
    return ray;
}

// Where the middle of the beam lies across it, beyond `beam.middle`.
fn beam_shift() -> real {
    if optics.even_side < 0 {
        return 0.0;
    }
    let last = grid.cells[axis_along(optics.even_side)];
    return 0.5 * (in_beam(trial_on_side(optics.even_side, 0)).x + in_beam(trial_on_side(optics.even_side, last)).x);
}

// The ray with this number, which has no power if its edge is dark.
fn launched_ray(number: i32) -> Ray {
    let is_past = vec4i(number) >= optics.rays_up_to;
    let side = i32(is_past.x) + i32(is_past.y) + i32(is_past.z);
    let of_side = number - select(select(select(0, optics.rays_up_to.x, is_past.x), optics.rays_up_to.y, is_past.y), optics.rays_up_to.z, is_past.z);
    let facet = facet_of(side, of_side / optics.rays_per_edge);
    let rank = of_side % optics.rays_per_edge;

    let start = in_beam(facet.first).x - beam_shift();
    let width = dot(facet.along, beam.across);
    let lit = clamp(vec2r(start + min(width, ZERO), start + max(width, ZERO)), vec2r(-beam.reach), vec2r(beam.reach));
    let ends = lit.x + (lit.y - lit.x) * (vec2r(vec2i(rank, rank + 1)) / real(optics.rays_per_edge));
    let power = select(ZERO, max(share_up_to(ends.y) - share_up_to(ends.x), ZERO), cross2(facet.along, beam.direction) > 0.0);

    // The two halves of an edge shift opposite ways, which keeps a mirror image.
    var shift = (real(((clock.cycle % SHIFTS) * GOLDEN_SHIFT + SHIFTS / 2) % SHIFTS) + 0.5) / real(SHIFTS);
    shift = select(shift, 1.0 - shift, 2 * rank >= optics.rays_per_edge);
    var across = lerp(ends.x, ends.y, shift);
    if is_axisymmetric() {
        across = sqrt(lerp(square(ends.x), square(ends.y), shift));
    }
    var ray = ray_on(side, facet, unit_range((across - start) / select(ONE, width, power > 0.0)), beam.direction, power);
    if optics.is_convex == 0 {
        if (ray.power > 0.0) & is_in_slab(ray.cell) {
            let shading = entry_from(facet.first, ray.place, -beam.direction, 0.0, false);
            ray.power *= 1.0 - total(shading.edge);
        }
    }
    return ray;
}

// One of `count` that are spread evenly across the beam. It has unit power.
fn drawn_ray(number: i32, count: i32) -> Ray {
    let origin = trial_on_side(0, 0);
    let across = lerp(optics.drawn_low, optics.drawn_high, (real(number) + 0.5) / real(count)) + beam_shift();
    return entry_from(origin, (across - in_beam(origin).x) * beam.across, beam.direction, 1.0, true);
}
