// The V-cycle for stretched cells, where relaxing one cell at a time does not smooth: whole lines of cells are
// solved at once, alternate ones together, along each index in turn.

#import common/{grid, launch, math, precision, quad}
#import heat/multigrid

// A line is cut into pieces, which are worked on side by side. The last cell of each is a joint. Eliminating the others
// leaves a short line of joints, from which they then follow. Only positive conductances are added, so that no pivot is
// lost to rounding. A kernel's argument is 6 · level + 3 · axis + colour, and a site is a line of that colour and a piece.

// In place of a colour: every line, as if it had no neighbours. Its source then becomes the heat that each cell has taken.
const EACH_ALONE: i32 = 2;

// How a cell follows the joint before its piece.
var<storage, read_write> level_tie: array<real>;
// What each site hands to its line of joints. The other list stands in for lines that cross slabs.
var<storage, read_write> joints: array<real>;
var<storage, read_write> column_joints: array<real>;
// The joint's conductance to ground and its heat, which become how it follows the next joint and then its value.
const JOINT_GROUND: i32 = 0;
const JOINT_HEAT: i32 = 1;
// The conductance to the joint before, and to the next cell.
const JOINT_TIE: i32 = 2;
const JOINT_LINK: i32 = 3;
// What the piece adds to the joint before it.
const END_GROUND: i32 = 4;
const END_HEAT: i32 = 5;
const JOINT_PARTS: i32 = 6;

// Of indices into a level's fields.
struct Piece {
    first: i32,
    joint: i32,
    along: i32,
    across: i32,
    // Where the planes of `level_link` start.
    links: i32,
    cross_links: i32,
}

fn is_alone() -> bool {
    return launch.argument % 3 == EACH_ALONE;
}

fn piece_at(site: vec2i) -> Piece {
    let level = levels[launch.argument / 6];
    let axis = launch.argument / 3 % 2;
    let along = select(level.pitch, 1, axis == 0);
    let across = select(1, level.pitch, axis == 0);
    let start = level.first + (select(2, 1, is_alone()) * site.x + launch.argument % 3 % 2) * across;
    let end = min((site.y + 1) * level.piece[axis], level.cells[axis]);
    return Piece(start + site.y * level.piece[axis] * along, start + (end - 1) * along, along, across, axis * level.plane, (1 - axis) * level.plane);
}

fn in_joints(site: vec2i, part: i32) -> i32 {
    return (JOINT_PARTS * site.y + part) * launch.size.x + site.x;
}

// The cells in a piece before its joint. It is the same in every line.
fn inner_count(number: i32) -> i32 {
    let level = levels[launch.argument / 6];
    let axis = launch.argument / 3 % 2;
    return min(level.piece[axis], level.cells[axis] - number * level.piece[axis]) - 1;
}

fn inverse_of(conductance: real) -> real {
    return select(ZERO, 1.0 / conductance, conductance > TINY);
}

// A cell's conductance to ground and its heat, with the neighbouring lines held as they are.
fn own_terms(piece: Piece, here: i32) -> vec2r {
    if is_alone() {
        return vec2r(level_capacity[here], level_source[here]);
    }
    let sides = vec2r(level_link[piece.cross_links + here], level_link[piece.cross_links + here + piece.across]);
    let beside = vec2r(level_value[here - piece.across], level_value[here + piece.across]);
    return vec2r(level_capacity[here] + sides.x + sides.y, level_source[here] + dot(sides, beside));
}

// Each cell in turn hands its ground, its heat and its tie on to the next cell and to the joint before.
fn kernel_eliminate_pieces(site: vec2i) {
    let piece = piece_at(site);
    var tie = level_link[piece.links + piece.first];
    var handed = vec2r();
    var ends = vec2r();
    for (var n = 0; n < inner_count(site.y); n++) {
        let here = piece.first + n * piece.along;
        let own = handed + own_terms(piece, here);
        let ahead = level_link[piece.links + here + piece.along];
        let inverse = inverse_of(own.x + tie + ahead);
        level_value[here] = own.y * inverse;
        level_scratch[here] = ahead * inverse;
        level_tie[here] = tie * inverse;
        ends += own * (tie * inverse);
        handed = own * (ahead * inverse);
        tie *= ahead * inverse;
    }
    let own = handed + own_terms(piece, piece.joint);
    let parts = array(own.x, own.y, tie, level_link[piece.links + piece.joint + piece.along], ends.x, ends.y);
    for (var part = 0; part < JOINT_PARTS; part++) {
        joints[in_joints(site, part)] = parts[part];
    }
}

// The Thomas algorithm along the joints of a line. `launch.item` is their number.
fn kernel_solve_joints(line: vec2i) {
    var handed = vec2r(joints[in_joints(line, JOINT_TIE)], 0.0);
    for (var number = 0; number < launch.item; number++) {
        let site = vec2i(line.x, number);
        var own = handed + vec2r(joints[in_joints(site, JOINT_GROUND)], joints[in_joints(site, JOINT_HEAT)]);
        var ahead = joints[in_joints(site, JOINT_LINK)];
        if number + 1 < launch.item {
            own += vec2r(joints[in_joints(site + NORTH, END_GROUND)], joints[in_joints(site + NORTH, END_HEAT)]);
            ahead = joints[in_joints(site + NORTH, JOINT_TIE)];
        }
        let inverse = inverse_of(own.x + ahead);
        joints[in_joints(site, JOINT_HEAT)] = own.y * inverse;
        joints[in_joints(site, JOINT_GROUND)] = ahead * inverse;
        handed = own * (ahead * inverse);
    }
    var value = ZERO;
    for (var number = launch.item - 1; number >= 0; number--) {
        let site = vec2i(line.x, number);
        value = joints[in_joints(site, JOINT_HEAT)] + joints[in_joints(site, JOINT_GROUND)] * value;
        joints[in_joints(site, JOINT_HEAT)] = value;
    }
}

fn kernel_substitute_pieces(site: vec2i) {
    let piece = piece_at(site);
    var before = ZERO;
    if site.y > 0 {
        before = joints[in_joints(site - NORTH, JOINT_HEAT)];
    }
    var value = joints[in_joints(site, JOINT_HEAT)];
    level_value[piece.joint] = value;
    if is_alone() {
        level_source[piece.joint] = level_capacity[piece.joint] * value;
    }
    for (var n = inner_count(site.y) - 1; n >= 0; n--) {
        let here = piece.first + n * piece.along;
        value = level_value[here] + level_tie[here] * before + level_scratch[here] * value;
        level_value[here] = value;
        if is_alone() {
            level_source[here] = level_capacity[here] * value;
        }
    }
}

// r = s − C T + Σ k_n (T_n − T)
fn kernel_line_residual(cell: vec2i) {
    let level = levels[launch.argument];
    let here = on_level(level, cell, 0);
    let inflow = total(links_of(level, cell) * (values_around(level, cell) - level_value[here]));
    level_scratch[here] = level_source[here] - level_capacity[here] * level_value[here] + inflow;
}

// The coarse source is the sum of the four fine residuals.
fn kernel_restrict_all(cell: vec2i) {
    let fine = levels[launch.argument - 1];
    let first = on_level(fine, 2 * cell, 0);
    let here = on_level(levels[launch.argument], cell, 0);
    level_source[here] = total(vec4r(
        level_scratch[first], level_scratch[first + 1], level_scratch[first + fine.pitch], level_scratch[first + fine.pitch + 1],
    ));
    level_value[here] = 0.0;
}

fn kernel_add_correction(cell: vec2i) {
    level_value[on_level(levels[launch.argument], cell, 0)] += parent_value(cell);
}

// How much more strongly a cell is tied along one index than across it and to its own heat.
fn stretch_of(level: Level, cell: vec2i) -> real {
    let links = links_of(level, cell);
    let chains = min(links, opposite(links));
    let others = next(links) + previous(links) + level_capacity[on_level(level, cell, 0)];
    return largest(chains / max(others, vec4r(TINY)));
}
