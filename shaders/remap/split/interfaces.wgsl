// What the strips at a cell's two edges hold. Interfaces are straight lines in the cell's unit square (Youngs 1982), on which
// equal areas stand for equal volumes. The first coordinate runs along the sweep.

#import common/{clock, grid, math, parts, precision, quad, settings, solid, state}
#import remap/split/strips

// Matter that is finer than the mesh has no interface, and moves as a smooth field. Lines set in, and then rule alone,
// where a fill varies by this much over the nine cells.
const RIGID_CONTRASTS: vec2r = vec2(0.3, 0.6);
// Lines would break a film into beads as it is stretched thinner than a cell, so fluid that deforms needs more.
const DEFORMING_CONTRASTS: vec2r = vec2(0.8, 0.98);
// Matter deforms from this strain in a step on, and wholly at twice that.
const LEAST_STRAIN = 1e-4;
// A fill below this is not spread any thinner: it moves whole or not at all (Glimm 1965).
const WISP = 1e-4;
// Stands for void where a material's number is expected.
const VOID_NUMBER: real = -1.0;

// The fill of one material, or void, around a cell.
struct Neighbourhood {
    number: real,
    fill: real,
    // The square of the gradient, and the normal of the interface, which points into the material.
    steepness: real,
    normal: vec2r,
    contrast: real,
    slope: real,
}

// Shares of each part's own volume, for the low and the high edge.
struct Leaving {
    low: vec4r,
    high: vec4r,
}

fn fill_of(cell: vec2i, number: real) -> real {
    var fill = select(ZERO, trial_void_share[at(cell)], number == VOID_NUMBER);
    for (var slot = 0; slot < settings.slots; slot++) {
        fill += select(ZERO, trial_part_fill[in_plane(cell, slot)], material_number[in_plane(cell, slot)] == number);
    }
    return fill;
}

// Along the sweep. Beyond the mesh the last cell is repeated.
fn fills_in_line(cell: vec2i, number: real) -> vec3<real> {
    let step = sweep_step();
    let own = fill_of(cell, number);
    return vec3(select(own, fill_of(cell - step, number), is_cell(cell - step)), own, select(own, fill_of(cell + step, number), is_cell(cell + step)));
}

// The normal is that of centred columns or Youngs's, whichever leans more (Aulisa, Manservisi, Scardovelli and Zaleski 2007).
fn neighbourhood_of(cell: vec2i, number: real) -> Neighbourhood {
    let across = sweep_step().yx;
    let own = fills_in_line(cell, number);
    let below = select(own, fills_in_line(cell - across, number), is_cell(cell - across));
    let above = select(own, fills_in_line(cell + across, number), is_cell(cell + across));
    let along_rises = vec3(below.z - below.x, own.z - own.x, above.z - above.x);
    let across_rises = above - below;
    let columns = vec2r((along_rises.x + along_rises.z) + along_rises.y, (across_rises.x + across_rises.z) + across_rises.y);
    let gradient = columns + vec2r(along_rises.y, across_rises.y);

    let faces_along = abs(gradient.x) >= abs(gradient.y);
    let main = select(gradient.y, gradient.x, faces_along);
    let youngs = select(gradient.x, gradient.y, faces_along) / max(abs(main), TINY);
    let centred = 0.5 * select(columns.x, columns.y, faces_along);
    let normal = vec2r(select(-ONE, ONE, main > 0.0), select(centred, youngs, abs(youngs) > abs(centred)));

    let most = max(max(below, above), own);
    let least = min(min(below, above), own);
    let contrast = max(max(most.x, most.y), most.z) - min(min(least.x, least.y), least.z);
    let slope = monotonised_slope(own.y - own.x, own.z - own.y);
    return Neighbourhood(number, own.y, norm2(gradient), select(normal.yx, normal, faces_along), contrast, slope);
}

// The area of the unit square where a x + b y ≤ level.
fn area_below(level: real, a: real, b: real) -> real {
    let short = min(a, b);
    let long = max(max(a, b), TINY);
    let reached = clamp(level, ZERO, a + b);
    let nearer = min(reached, a + b - reached);
    let area = select(nearer - 0.5 * short, 0.5 * nearer * nearer / max(short, TINY), nearer < short) / long;
    return select(1.0 - area, area, 2.0 * reached <= a + b);
}

// What lies behind a material's interface in the two strips of these `widths`, as shares of the cell.
fn behind_interface(around: Neighbourhood, widths: vec2r) -> vec2r {
    let sizes = abs(around.normal) / max(abs(around.normal.x) + abs(around.normal.y), TINY);
    let short = min(sizes.x, sizes.y);
    let long = max(sizes.x, sizes.y);
    let lesser_fill = max(min(around.fill, 1.0 - around.fill), ZERO);
    let nearer = select(lesser_fill * long + 0.5 * short, sqrt(2.0 * short * long * lesser_fill), 2.0 * long * lesser_fill < short);
    let level = select(1.0 - nearer, nearer, around.fill <= 0.5);
    // The level is measured from the edge that is richer in the material.
    let depths = select(vec2r(0.0, 1.0 - widths.y), vec2r(1.0 - widths.x, 0.0), around.normal.x > 0.0);
    let levels = level - sizes.x * depths;
    return widths * vec2r(area_below(levels.x, sizes.x * widths.x, sizes.y), area_below(levels.y, sizes.x * widths.y, sizes.y));
}

// Fills a strip with what is `wanted` of the first two of three things, as far as what is `held` of all three allows.
fn strip_content(wanted: vec2r, held: vec3<real>, width: real) -> vec3<real> {
    let first = min(max(wanted.x, width - (held.y + held.z)), min(held.x, width));
    let second = min(max(wanted.y, width - first - held.z), min(held.y, width - first));
    return max(vec3(first, second, min(width - first - second, held.z)), vec3<real>());
}

// The two with the steepest gradients have an interface each, and all others lie mingled between those.
fn sharply_leaving(parts: Parts, vacant: real, first: Neighbourhood, second: Neighbourhood, widths: vec2r) -> Leaving {
    let is_first = parts.number == vec4r(first.number);
    let is_second = parts.number == vec4r(second.number);
    let void_is_between = (first.number != VOID_NUMBER) & (second.number != VOID_NUMBER);
    let held = vec3(first.fill, second.fill, total(select(parts.fill, vec4r(), is_first | is_second)) + select(ZERO, vacant, void_is_between));
    let of_first = behind_interface(first, widths);
    var of_second = vec2r();
    if held.z > 0.0 {
        of_second = behind_interface(second, widths);
    }
    let low = strip_content(vec2r(of_first.x, of_second.x), held, widths.x);
    let high = strip_content(vec2r(of_first.y, of_second.y), held - low, widths.y);
    let low_shares = low / max(held, vec3<real>(TINY));
    let high_shares = high / max(held, vec3<real>(TINY));
    return Leaving(
        select(select(low_shares.zzzz, low_shares.yyyy, is_second), low_shares.xxxx, is_first),
        select(select(high_shares.zzzz, high_shares.yyyy, is_second), high_shares.xxxx, is_first),
    );
}

// Evenly spread over [0, 1), by the golden ratio of two Fibonacci numbers.
fn rezone_draw() -> real {
    return (real((rezone_count() % 4181) * 2584 % 4181) + 0.5) * (1.0 / 4181.0);
}

// For one edge, with the slopes taken towards it. Whatever fills most of the cell makes up the strip.
fn smoothly_leaving(fill: vec4r, vacant: real, slopes: vec4r, void_slope: real, width: real) -> vec4r {
    var volumes = width * (fill + 0.5 * (1.0 - width) * slopes);
    volumes = select(volumes, select(vec4r(), fill, rezone_draw() < width), fill < vec4r(WISP));
    let of_void = select(width * (vacant + 0.5 * (1.0 - width) * void_slope), select(ZERO, vacant, rezone_draw() < width), vacant < WISP);
    let makes_up = fill >= vec4r(max(largest(fill), vacant));
    volumes += select(vec4r(), vec4r(width - total(volumes) - of_void), makes_up) / max(total(vec4r(makes_up)), ONE);
    return clamp(volumes / max(fill, vec4r(TINY)), vec4r(), vec4r(1.0));
}

fn sharpness_of(cell: vec2i, contrast: real) -> real {
    let velocities = trial_velocities(cell);
    let stretch = medians_of(Quad(velocities.x, velocities.y, vec4r()));
    let medians = medians_of(trial_quad(cell));
    let strains = clock.step * abs(vec2r(in_cell_widths(medians, stretch.along_i).x, in_cell_widths(medians, stretch.along_j).y));
    let deforms = select(unit_range(max(strains.x, strains.y) / LEAST_STRAIN - 1.0), ZERO, cell_shear_modulus[at(cell)] > 0.0);
    let needed = RIGID_CONTRASTS * (1.0 - deforms) + DEFORMING_CONTRASTS * deforms;
    return unit_range((contrast - needed.x) / (needed.y - needed.x));
}

// The shares of a mixed cell's parts that lie in strips of these `widths`.
fn leaving_mixed(cell: vec2i, parts: Parts, widths: vec2r) -> Leaving {
    let vacant = trial_void_share[at(cell)];
    var first = Neighbourhood(0.0, 0.0, -1.0, vec2r(), 0.0, 0.0);
    var second = first;
    var contrast = ZERO;
    var slopes = vec4r();
    var void_slope = ZERO;
    for (var slot = 0; slot <= settings.slots; slot++) {
        let is_void = slot == settings.slots;
        let own = min(slot, settings.slots - 1);
        if select(parts.fill[own], vacant, is_void) > 0.0 {
            let around = neighbourhood_of(cell, select(parts.number[own], VOID_NUMBER, is_void));
            contrast = max(contrast, around.contrast);
            slopes = with_slot(slopes, slot, around.slope);
            void_slope = select(void_slope, around.slope, is_void);
            if around.steepness > first.steepness {
                second = first;
                first = around;
            } else if around.steepness > second.steepness {
                second = around;
            }
        }
    }
    let sharpness = select(ZERO, sharpness_of(cell, contrast), first.steepness > square(SLIVER));
    var leaving = sharply_leaving(parts, vacant, first, second, widths);
    if sharpness < 1.0 {
        leaving.low = sharpness * leaving.low + (1.0 - sharpness) * smoothly_leaving(parts.fill, vacant, -slopes, -void_slope, widths.x);
        leaving.high = sharpness * leaving.high + (1.0 - sharpness) * smoothly_leaving(parts.fill, vacant, slopes, void_slope, widths.y);
    }
    return leaving;
}
