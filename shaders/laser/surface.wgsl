// The critical surface (Liska and Kuchařík 2007, section 6), as the shadow that each cell casts.

#import common/{clock, grid, math, parts, plasma, precision, quad, ranked, state}
#import laser/beam

// Two planes: the mean density of electrons over the critical one, and the cell's volume.
var<storage, read_write> overdensity: array<real>;
// Four planes: the two ends of a cell's opaque part across the beam, each followed by its depth along the beam.
var<storage, read_write> shade: array<real>;

// The box around all shades, with its upper ends negated.
var<private> least_shade_low: Ranked;
var<private> least_shade_high: Ranked;
var<private> least_shade_front: Ranked;
var<private> least_shade_back: Ranked;

// A cell's corners stay within this factor of its own density. Else the vacuum beside a solid would stop light.
const MOST_CONTRAST: real = 2.0;

fn kernel_weigh_electrons(cell: vec2i) {
    if is_abandoned() || !is_pulse_near() {
        return;
    }
    let volume = volume_of(trial_quad(cell));
    var ratio = ZERO;
    for (var slot = 0; slot < part_count(); slot++) {
        let part = trial_part(cell, slot);
        if (part.mass > 0.0) & meets_light(cell, volume) {
            ratio += overdensity_of(part, volume, electrons_of(cell, slot, part, part.mass / max(part.fill * volume, TINY)).y);
        }
    }
    overdensity[at(cell)] = ratio;
    overdensity[in_plane(cell, 1)] = volume;
}

// The mean over the subzones through which light comes to a node: behind it the density may be a thousand times
// higher. `heading` is the light's direction in mesh indices. Outside the mesh is vacuum.
fn overdensity_at(node: vec2i, heading: vec2r) -> real {
    var weights: vec4r;
    var values: vec4r;
    for (var corner = 0; corner < 4; corner++) {
        let cell = node - CORNER[corner];
        let facing = max(dot(vec2r(CORNER[corner]) - 0.5, heading), ZERO);
        weights[corner] = facing * overdensity[in_plane(cell, 1)] * corner_share[in_plane(cell, corner)];
        values[corner] = overdensity[at(cell)];
    }
    return dot(weights, values) / max(total(weights), TINY);
}

fn corner_overdensities(cell: vec2i) -> vec4r {
    let own = overdensity[at(cell)];
    if own > MOST_CONTRAST {
        return vec4r(own);
    }
    let widths = in_cell_widths(medians_of(trial_quad(cell)), beam.direction);
    var values: vec4r;
    for (var corner = 0; corner < 4; corner++) {
        values[corner] = overdensity_at(cell + CORNER[corner], widths * (1.0 / length(widths)));
    }
    return clamp(values, vec4r(own / MOST_CONTRAST), vec4r(own * MOST_CONTRAST));
}

fn corners_in_beam(cell: vec2i) -> Corners {
    return corners_of(
        in_beam(trial_position_of(cell)), in_beam(trial_position_of(cell + CORNER[1])),
        in_beam(trial_position_of(cell + CORNER[2])), in_beam(trial_position_of(cell + CORNER[3])),
    );
}

// Its ends, as places in the beam. It is empty unless `low` is below `high`.
struct Shade {
    low: vec2r,
    high: vec2r,
}

fn widened(old: Shade, point: vec2r, counts: bool) -> Shade {
    return Shade(select(old.low, point, counts & (point.x < old.low.x)), select(old.high, point, counts & (point.x > old.high.x)));
}

// The opaque part has the supercritical corners, and the points where the density along an edge is critical.
fn shade_between(corners: Corners, ratios: vec4r) -> Shade {
    var found = Shade(vec2r(HUGE, 0.0), vec2r(-HUGE, 0.0));
    for (var corner = 0; corner < 4; corner++) {
        let other = (corner + 1) % 4;
        let here = vec2r(corners.x[corner], corners.y[corner]);
        let there = vec2r(corners.x[other], corners.y[other]);
        let along = abs(ratios[corner] - 1.0) / max(abs(ratios[corner] - ratios[other]), EPSILON);
        found = widened(found, here, ratios[corner] >= 1.0);
        found = widened(found, here + min(along, ONE) * (there - here), (ratios[corner] >= 1.0) != (ratios[other] >= 1.0));
    }
    return found;
}

// Whether light could reach the cell's opaque part, if it has one, without crossing a wholly opaque neighbour.
fn may_stop_light(cell: vec2i) -> bool {
    var thinnest = overdensity[at(cell)];
    for (var way = 0; way < 4; way++) {
        thinnest = min(thinnest, overdensity[at(cell + AROUND[way])]);
    }
    return (overdensity[at(cell)] * MOST_CONTRAST > 1.0) & (thinnest <= MOST_CONTRAST);
}

fn kernel_cast_shade(cell: vec2i) {
    if is_abandoned() || !is_pulse_near() {
        return;
    }
    var own: Shade;
    if may_stop_light(cell) {
        let corners = corners_in_beam(cell);
        let found = shade_between(corners, corner_overdensities(cell));
        if (found.low.x < found.high.x) & (found.low.x < beam.reach) & (found.high.x > -beam.reach) {
            own = found;
            least_shade_low = lesser(least_shade_low, Ranked(own.low.x, 0));
            least_shade_high = lesser(least_shade_high, Ranked(-own.high.x, 0));
            least_shade_front = lesser(least_shade_front, Ranked(smallest(corners.y), 0));
            least_shade_back = lesser(least_shade_back, Ranked(-largest(corners.y), 0));
        }
    }
    for (var axis = 0; axis < 2; axis++) {
        shade[in_plane(cell, axis)] = own.low[axis];
        shade[in_plane(cell, 2 + axis)] = own.high[axis];
    }
}

// The low (0) or high (1) end of a cell's shade.
fn shade_end(cell: vec2i, end: i32) -> vec2r {
    return vec2r(shade[in_plane(cell, 2 * end)], shade[in_plane(cell, 2 * end + 1)]);
}
