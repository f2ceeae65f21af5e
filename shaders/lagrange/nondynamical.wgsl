// Nondynamical points (after Caramana 2001): where nodes crowd along a mesh line, most follow the leaders on either side.
// With vectors as complex numbers, a follower has u = (1 − z) U_a + z U_b, for its starting place z between leaders a and b.
// That holds exactly in a translation, a rotation and a uniform compression. After the step or the remap has given each
// node its own velocity v, the leaders take the U that minimises Σ m |u − v|², which keeps momentum and does no work.

#import common/{clock, constraints, grid, math, precision, quad, roles, settings, state, tensor}
#import lagrange/step

struct Ties {
    // From a node to the next along its line; zero on a mesh without ties.
    step: vec2i,
    // The steps to the last tied node of any line.
    length: i32,
    // Up to the last that has ties.
    lines: i32,
}

var<uniform> ties: Ties;
var<storage, read_write> tie: array<real>;
// The planes of `tie`. The first two are z, which is zero for a dynamical node.
// The steps to the leaders behind and ahead; zero on a side where a dynamical node has no follower.
const TIE_BEHIND: i32 = 2;
const TIE_AHEAD: i32 = 3;
// The width that sets a cell's stiffness, over its own.
const TIE_WIDENING: i32 = 4;
const TIE_PLANES: i32 = 5;

// What the step, or the remap, has given each node on its own. The field of either stands in for this name.
var<storage, read_write> untied_velocity: array<real>;

// What the solve needs of the tied nodes, since a line may cross the whole mesh. This list and the next have blocks, which hold
// a value for each place: a line, and a step along it.
var<storage, read_write> tied_nodes: array<real>;
// The first two blocks are z. All are zero for a node without ties.
const TIED_MARK: i32 = 2;
const TIED_AHEAD: i32 = 3;
const TIED_NODE_MASS: i32 = 4;
const TIED_OWN_MASS: i32 = 5;
const TIED_VELOCITY: i32 = 6;
// Only of nodes on walls and driven sides.
const TIED_ROLE: i32 = 8;
const TIED_START_VELOCITY: i32 = 9;
const TIED_LINES: i32 = 11;
const TIED_BLOCKS: i32 = 15;

// Each leader's row of the normal equations, once the leaders behind it are eliminated.
// Its solution then replaces the first two blocks with the leader's new velocity.
var<storage, read_write> leader_row: array<real>;
// The last block is the mass that each tied node is lent.
const LENT_MASS: i32 = 7;
const LEADER_ROW_BLOCKS: i32 = 8;
// Where a line runs through void, its nodes weigh at least this share of its heaviest. Else nothing would hold them.
const LEAST_WEIGHT = 1e-3;

// pivot · X + coupling · X_ahead = impulse, for the leaders' changes X of velocity.
struct LeaderRow {
    impulse: vec2r,
    coupling: vec2r,
    pivot: Symmetric,
}

fn has_ties() -> bool {
    return ties.step.x + ties.step.y != 0;
}

fn tie_reach(node: vec2i) -> vec2i {
    return vec2i(i32(tie[in_plane(node, TIE_BEHIND)]), i32(tie[in_plane(node, TIE_AHEAD)]));
}

fn is_tied(node: vec2i) -> bool {
    return any(tie_reach(node) != vec2i(0));
}

fn tie_place(node: vec2i) -> vec2r {
    return vec2r(tie[at(node)], tie[in_plane(node, 1)]);
}

fn complex_product(a: vec2r, b: vec2r) -> vec2r {
    return vec2r(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn conjugate(a: vec2r) -> vec2r {
    return vec2r(a.x, -a.y);
}

fn between_leaders(behind: vec2r, ahead: vec2r, place: vec2r) -> vec2r {
    return behind + complex_product(place, ahead - behind);
}

fn place_on_line(node: vec2i) -> vec2i {
    return select(node, node.yx, ties.step.x != 0);
}

fn in_ties(place: vec2i, block: i32) -> i32 {
    return (block * (ties.length + 1) + place.y) * ties.lines + place.x;
}

fn tied_value(place: vec2i, block: i32) -> real {
    return tied_nodes[in_ties(place, block)];
}

fn tied_pair(place: vec2i, block: i32) -> vec2r {
    return vec2r(tied_value(place, block), tied_value(place, block + 1));
}

fn set_tied_pair(place: vec2i, block: i32, pair: vec2r) {
    tied_nodes[in_ties(place, block)] = pair.x;
    tied_nodes[in_ties(place, block + 1)] = pair.y;
}

fn kernel_gather_tied(node: vec2i) {
    if is_tied(node) {
        let place = place_on_line(node);
        let role = node_role[at(node)];
        set_tied_pair(place, 0, tie_place(node));
        set_tied_pair(place, TIED_MARK, vec2r(1.0, tie[in_plane(node, TIE_AHEAD)]));
        set_tied_pair(place, TIED_NODE_MASS, vec2r(node_mass[at(node)], own_mass(node)));
        set_tied_pair(place, TIED_VELOCITY, vec2r(untied_velocity[at(node)], untied_velocity[in_plane(node, 1)]));
        if has(role, WALL_ALONG_I | WALL_ALONG_J | DRIVEN_NODE) {
            let lines = with_straight_walls(mesh_lines(node), node);
            tied_nodes[in_ties(place, TIED_ROLE)] = real(role);
            set_tied_pair(place, TIED_START_VELOCITY, velocity_of(node));
            set_tied_pair(place, TIED_LINES, lines.along_i);
            set_tied_pair(place, TIED_LINES + 2, lines.along_j);
        }
    }
}

fn is_leader(place: vec2i) -> bool {
    return (tied_value(place, TIED_MARK) != 0.0) & all(tied_pair(place, 0) == vec2r());
}

fn leader_pair(place: vec2i, block: i32) -> vec2r {
    return vec2r(leader_row[in_ties(place, block)], leader_row[in_ties(place, block + 1)]);
}

fn set_leader_pair(place: vec2i, block: i32, pair: vec2r) {
    leader_row[in_ties(place, block)] = pair.x;
    leader_row[in_ties(place, block + 1)] = pair.y;
}

fn leader_lines(place: vec2i) -> Medians {
    return Medians(tied_pair(place, TIED_LINES), tied_pair(place, TIED_LINES + 2));
}

// The pivot's inverse, within the directions that walls and driven sides leave to a leader.
fn leader_mobility(place: vec2i, pivot: Symmetric) -> Symmetric {
    let role = i32(tied_value(place, TIED_ROLE));
    return restricted_inverse(pivot, has(role, WALL_ALONG_I | DRIVEN_NODE), has(role, WALL_ALONG_J | DRIVEN_NODE), leader_lines(place));
}

fn lend_masses(line: i32) {
    var heaviest = ZERO;
    var lightest = HUGE;
    for (var step = 0; step <= ties.length; step++) {
        let own = tied_value(vec2i(line, step), TIED_NODE_MASS);
        heaviest = max(heaviest, own);
        lightest = min(lightest, select(HUGE, own, tied_value(vec2i(line, step), TIED_MARK) != 0.0));
    }
    let least = select(ZERO, LEAST_WEIGHT * heaviest, lightest < square(LEAST_WEIGHT) * heaviest);
    for (var step = 0; step <= ties.length; step++) {
        leader_row[in_ties(vec2i(line, step), LENT_MASS)] = max(least - tied_value(vec2i(line, step), TIED_OWN_MASS), ZERO);
    }
}

fn tie_weight(place: vec2i) -> real {
    return tied_value(place, TIED_OWN_MASS) + leader_row[in_ties(place, LENT_MASS)];
}

// Books what a node's lent mass takes from the rest as its velocity changes. `mean` is the velocity that the work is done at.
fn tally_lent_mass(node: vec2i, change: vec2r, mean: vec2r) {
    let impulse = -leader_row[in_ties(place_on_line(node), LENT_MASS)] * change;
    tally_momentum(impulse);
    ledger_energy_from_floors += dot(impulse, mean);
}

// The forward sweep of the Thomas algorithm.
fn eliminate_leaders(line: i32) {
    if settings.slots > 0 {
        lend_masses(line);
    }
    var carried: LeaderRow;
    for (var step = 0; step <= ties.length; step++) {
        let leader = vec2i(line, step);
        if is_leader(leader) {
            var own = carried;
            var ahead: LeaderRow;
            own.pivot.mean += tie_weight(leader);
            let reach = i32(tied_value(leader, TIED_AHEAD));
            let behind_velocity = tied_pair(leader, TIED_VELOCITY);
            let ahead_velocity = tied_pair(leader + reach * NORTH, TIED_VELOCITY);
            for (var offset = 1; offset < reach; offset++) {
                let follower = leader + offset * NORTH;
                let z = tied_pair(follower, 0);
                let rest = vec2r(1.0 - z.x, -z.y);
                let weight = tie_weight(follower);
                let impulse = weight * (tied_pair(follower, TIED_VELOCITY) - between_leaders(behind_velocity, ahead_velocity, z));
                own.impulse += complex_product(conjugate(rest), impulse);
                own.coupling += weight * complex_product(conjugate(rest), z);
                own.pivot.mean += weight * norm2(rest);
                ahead.impulse += complex_product(conjugate(z), impulse);
                ahead.pivot.mean += weight * norm2(z);
            }
            set_leader_pair(leader, 0, own.impulse);
            set_leader_pair(leader, 2, own.coupling);
            set_leader_pair(leader, 4, own.pivot.shear);
            leader_row[in_ties(leader, 6)] = own.pivot.mean;

            let mobility = leader_mobility(leader, own.pivot);
            let back = conjugate(own.coupling);
            ahead.impulse -= complex_product(back, times(mobility, own.impulse));
            ahead.pivot.mean -= dot(back * mobility.mean, back);
            ahead.pivot.shear = -complex_product(back, complex_product(back, mobility.shear));
            carried = ahead;
        }
    }
}

// The backward sweep. What a leader's row leaves unbalanced is the impulse of its wall or driven side.
fn solve_leaders(line: i32, remapped: bool) {
    var change = vec2r();
    for (var step = ties.length; step >= 0; step--) {
        let leader = vec2i(line, step);
        if is_leader(leader) {
            let role = i32(tied_value(leader, TIED_ROLE));
            let pivot = Symmetric(leader_row[in_ties(leader, 6)], leader_pair(leader, 4));
            let impulse = leader_pair(leader, 0) - complex_product(leader_pair(leader, 2), change);
            // The mobility alone would let round-off take a leader off the axis.
            change = restricted(times(leader_mobility(leader, pivot), impulse), has(role, WALL_ALONG_I), has(role, WALL_ALONG_J), leader_lines(leader));
            let velocity = tied_pair(leader, TIED_VELOCITY) + change;
            set_leader_pair(leader, 0, velocity);
            if role != 0 {
                let reaction = times(pivot, change) - impulse;
                tally_momentum(reaction);
                ledger_energy_from_boundaries += dot(reaction, select(0.5 * (tied_pair(leader, TIED_START_VELOCITY) + velocity), velocity, remapped));
            }
        }
    }
}

// A site is the number of a line.
fn kernel_lead(line: vec2i) {
    eliminate_leaders(line.x);
    solve_leaders(line.x, false);
}

fn tied_velocity(node: vec2i) -> vec2r {
    let reach = select(tie_reach(node), vec2i(0), all(tie_place(node) == vec2r()));
    let place = place_on_line(node);
    return between_leaders(leader_pair(place - reach.x * NORTH, 0), leader_pair(place + reach.y * NORTH, 0), tie_place(node));
}

fn kernel_follow(node: vec2i) {
    if is_tied(node) {
        let tied = tied_velocity(node);
        tally_lent_mass(node, tied - trial_velocity_of(node), 0.5 * (velocity_of(node) + tied));
        correct_velocity(node, node_role[at(node)], tied);
    }
}

// Stretches a cell's corner positions or velocities along the ties, to the width that sets its stiffness.
fn merged_corners(corners: Corners, cell: vec2i) -> Corners {
    if !has_ties() {
        return corners;
    }
    let sides = select(vec4r(-1.0, -1.0, 1.0, 1.0), vec4r(-1.0, 1.0, 1.0, -1.0), ties.step.x != 0);
    let added_width = 0.25 * (tie[in_plane(cell, TIE_WIDENING)] - 1.0) * sides;
    return Corners(corners.x + dot(sides, corners.x) * added_width, corners.y + dot(sides, corners.y) * added_width);
}
