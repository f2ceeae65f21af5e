// A mesh that grows with a laser's plasma, or with ejecta. A free side cannot follow a plume that overturns. So once one has
// tilted, or has left with a corona, each keeps its starting shape and moves out with its foremost node, and vacuum fills the room.
// The mesh lines of one index stay straight. Along each, a band of cells follows the dense matter, and the rest
// grow geometrically from there to the sides.

#import common/{grid, launch, math, perimeter, precision, quad, ranked, settings, sides, state}
#import rezone/{goal, rings, settings}

struct Growth {
    // The mesh index along which the straight lines run.
    axis: i32,
    // Whether the bands follow the dense matter, which a laser drives away. Else they stay where the mesh started.
    follows_matter: i32,
    // The most that one rezone may move a node, in cell widths.
    most_movement: real,
    // How far each side is outside its starting place.
    margins: vec4r,
    // The share of the way to the grown mesh that this rezone goes.
    pace: real,
}

var<storage, read_write> growth: Growth;
// Whether a free side has tilted or left yet.
var<storage, read_write> has_grown: i32;
// Three rows for the lines of cells: Σ w, Σ w s and Σ w s², for the distance s along the line and w = ρ² ds.
var<storage, read_write> line_moments: array<real>;
// The same for each piece of those lines.
var<storage, read_write> piece_moments: array<real>;
// Two rows for the lines of nodes: the ends of the band.
var<storage, read_write> line_bands: array<real>;

// The tangent of the angle through which an edge of a free side may turn before the mesh grows.
const MOST_TILT = 0.4;
// A corona has left once its side has gone this share of the starting mesh's length. The cells would else go with it.
const MOST_MARGIN = 0.25;
// Outside the band, cells grow by a factor e over this share of as many cells as the band has.
const GROWTH_SPAN = 0.125;
// The least width of a band, over that of the starting mesh. A strong shock compresses matter about as much.
const THINNEST_BAND = 0.25;

var<private> least_left_margin: Ranked;
var<private> least_right_margin: Ranked;
var<private> least_bottom_margin: Ranked;
var<private> least_top_margin: Ranked;
var<private> sum_stray_edges: real;
var<private> least_growth_pace: Ranked;

// A mesh line of the starting mesh, as the chord between its ends.
struct HomeLine {
    axis: i32,
    origin: Location,
    direction: vec2r,
    length: real,
}

fn home_line(axis: i32, across: i32) -> HomeLine {
    let origin = home_on_side(2 * axis, across);
    let chord = span(origin, home_on_side(2 * axis + 1, across));
    return HomeLine(axis, origin, chord * (1.0 / max(length(chord), TINY)), length(chord));
}

fn distance_along(line: HomeLine, place: Location) -> real {
    return dot(span(line.origin, place), line.direction);
}

// Every line is graded as the first one is.
fn home_distance(line: HomeLine, index: i32) -> real {
    let first = home_line(line.axis, 0);
    return distance_along(first, home_on_side(2 - 2 * line.axis, index)) * (line.length / first.length);
}

fn is_growing() -> bool {
    return is_rezone_cycle() && has_grown != 0;
}

// Whether a cell gains vacuum at a side.
fn borders_vacuum(cell: vec2i) -> bool {
    var borders = false;
    for (var side = 0; side < 4; side++) {
        if (has_grown != 0 && settings.sides[side] == BOUNDARY_FREE) || stays_on_anvil(side) {
            borders |= !is_cell(cell + OUTWARD[side]);
        }
    }
    return borders;
}

// A site is a node's number along a side, and the side. The margins are negated, so that the least is the foremost.
fn kernel_survey_free_sides(site: vec2i) {
    let side = site.y;
    let along = axis_along(side);
    if !is_rezone_cycle() | (settings.sides[side] != BOUNDARY_FREE) | (site.x > grid.cells[along]) {
        return;
    }
    let outward = real(2 * (side % 2) - 1) * home_line(side / 2, site.x).direction;
    let margin = Ranked(-dot(span(home_on_side(side, site.x), trial_on_side(side, site.x)), outward), 0);
    if side == 0 {
        least_left_margin = lesser(least_left_margin, margin);
    } else if side == 1 {
        least_right_margin = lesser(least_right_margin, margin);
    } else if side == 2 {
        least_bottom_margin = lesser(least_bottom_margin, margin);
    } else {
        least_top_margin = lesser(least_top_margin, margin);
    }
    let other = min(site.x + 1, grid.cells[along]);
    let edge = span(trial_on_side(side, site.x), trial_on_side(side, other));
    let original = span(home_on_side(side, site.x), home_on_side(side, other));
    let has_left = (growth.follows_matter != 0) & (-margin.value > MOST_MARGIN * home_line(side / 2, site.x).length);
    sum_stray_edges += real(has_left | (abs(cross2(original, edge)) > MOST_TILT * dot(original, edge)));
}

fn kernel_plan_growth() {
    let foremost = -vec4r(least_left_margin.value, least_right_margin.value, least_bottom_margin.value, least_top_margin.value);
    growth.margins = select(vec4r(), foremost, settings.sides == vec4i(BOUNDARY_FREE));
    if sum_stray_edges > 0.0 {
        has_grown = 1;
    }
}

// ∫ ρ² sⁿ ds for n = 0, 1, 2. A site is a line of cells and a piece of it, whose length is the argument.
fn kernel_weigh_lines(site: vec2i) {
    if !is_growing() {
        return;
    }
    let sides = array(home_line(growth.axis, site.x), home_line(growth.axis, site.x + 1));
    let across = AHEAD[1 - growth.axis];
    var moments = vec3<real>();
    var start = ZERO;
    let first = site.y * launch.argument;
    for (var index = first; index <= min(first + launch.argument, grid.cells[growth.axis]); index++) {
        let node = site.x * across + index * AHEAD[growth.axis];
        let end = 0.5 * (distance_along(sides[0], trial_position_of(node)) + distance_along(sides[1], trial_position_of(node + across)));
        if index > first {
            let cell = node - AHEAD[growth.axis];
            let weight = square(mass[at(cell)] / volume_of(trial_quad(cell))) * abs(end - start);
            moments += weight * vec3(ONE, 0.5 * (start + end), (start * start + end * end + start * end) * (1.0 / 3.0));
        }
        start = end;
    }
    for (var row = 0; row < 3; row++) {
        piece_moments[in_side_row(3 * site.y + row, site.x)] = moments[row];
    }
}

// A site is a line of cells and a row of the moments. The argument is the number of pieces.
fn kernel_join_pieces(site: vec2i) {
    if is_growing() {
        var moment = ZERO;
        for (var piece = 0; piece < launch.argument; piece++) {
            moment += piece_moments[in_side_row(3 * piece + site.y, site.x)];
        }
        line_moments[in_side_row(site.y, site.x)] = moment;
    }
}

// A band is the slab with the mean and variance σ² of the lines around, so its half width is √3 σ. That widens it where the
// matter lies aslant, and so bounds the skew of its cells. A site is the number of a line of nodes.
fn kernel_find_bands(site: vec2i) {
    if !is_growing() {
        return;
    }
    var moments = vec3<real>();
    for (var other = 0; other < grid.cells[1 - growth.axis]; other++) {
        let nearness = square(1.0 / (1.0 + square(real(other - site.x) + 0.5)));
        for (var row = 0; row < 3; row++) {
            moments[row] += nearness * line_moments[in_side_row(row, other)];
        }
    }
    let length = home_line(growth.axis, site.x).length;
    let ends = vec2r(-growth.margins[2 * growth.axis], length + growth.margins[2 * growth.axis + 1]);
    let mean = moments.y / max(moments.x, TINY);
    let spread = sqrt(3.0 * max(moments.z / max(moments.x, TINY) - mean * mean, ZERO));
    let half = min(max(spread, 0.5 * THINNEST_BAND * length), 0.5 * (ends.y - ends.x));
    let middle = min(max(mean, ends.x + half), ends.y - half);
    let band = select(vec2r(max(ends.x, ZERO), min(ends.y, length)), middle + vec2r(-half, half), growth.follows_matter != 0);
    line_bands[in_side_row(0, site.x)] = band.x;
    line_bands[in_side_row(1, site.x)] = band.y;
}

// Where a node belongs along a line. Inside the band the starting mesh's grading is kept, on the coordinate u from 0 to 1.
// Beyond an end of it, whose cells have the size h in u, the distance is k h (exp(u / k) − 1), with k = GROWTH_SPAN.
fn grown_distance(line: HomeLine, index: i32, band: vec2r) -> real {
    let count = grid.cells[line.axis];
    let ends = vec2r(-growth.margins[2 * line.axis], line.length + growth.margins[2 * line.axis + 1]);
    let stretch = (band.y - band.x) / line.length;
    let scales = GROWTH_SPAN * stretch * real(count) * vec2r(home_distance(line, 1), line.length - home_distance(line, count - 1));
    let gaps = max(vec2r(band.x - ends.x, ends.y - band.y), vec2r());
    let tails = GROWTH_SPAN * vec2r(real_log(1.0 + gaps.x / scales.x), real_log(1.0 + gaps.y / scales.y));
    let u = (1.0 + tails.x + tails.y) * real(index) / real(count) - tails.x;

    let place = unit_range(u) * real(count);
    let below = min(i32(place), count - 1);
    let inside = band.x + stretch * lerp(home_distance(line, below), home_distance(line, below + 1), place - real(below));
    let outside = select(scales.y, -scales.x, u < 0.0) * (real_exp(abs(u - unit_range(u)) * (1.0 / GROWTH_SPAN)) - 1.0);
    return select(select(inside + outside, ends.x, index == 0), ends.y, index == count);
}

fn kernel_place_grown_nodes(node: vec2i) {
    if !is_growing() {
        return;
    }
    let along = select(node.y, node.x, growth.axis == 0);
    let across = select(node.x, node.y, growth.axis == 0);
    let line = home_line(growth.axis, across);
    let band = vec2r(line_bands[in_side_row(0, across)], line_bands[in_side_row(1, across)]);
    var displacement = grown_distance(line, along, band) * line.direction;
    let margins = select(growth.margins.xy, growth.margins.zw, growth.axis == 0);
    if any(margins != vec2r()) {
        // The lines themselves spread out beyond a free rim.
        let base = home_line(1 - growth.axis, 0);
        let kept = vec2r(max(-margins.x, ZERO), base.length + min(margins.y, ZERO));
        displacement += (grown_distance(base, across, kept) - home_distance(base, across)) * base.direction;
    }
    let place = shifted(line.origin, displacement);
    store_goal(node, place);
    let widths = widths_swept(node, span(trial_position_of(node), place));
    least_growth_pace = lesser(least_growth_pace, Ranked(growth.most_movement * movement_share / max(widths, TINY), 0));
}

fn kernel_pace_growth() {
    growth.pace = min(least_growth_pace.value, ONE);
}

// All nodes go the same share of their way, which keeps the mesh between two valid ones.
fn kernel_approach_grown_mesh(node: vec2i) {
    if is_growing() && growth.pace < 1.0 {
        store_goal(node, shifted(trial_position_of(node), growth.pace * span(trial_position_of(node), goal_of(node))));
    }
}
