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

// Each leader's row of the normal equations, once the leaders behind it are eliminated.
// Its solution then replaces the first two planes with the leader's new velocity.
var<storage, read_write> leader_row: array<real>;
// The last plane is the mass that each tied node is lent.
const LENT_MASS: i32 = 7;
const LEADER_ROW_PLANES: i32 = 8;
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

fn leader_pair(node: vec2i, plane: i32) -> vec2r {
    return vec2r(leader_row[in_plane(node, plane)], leader_row[in_plane(node, plane + 1)]);
}

fn set_leader_pair(node: vec2i, plane: i32, pair: vec2r) {
    leader_row[in_plane(node, plane)] = pair.x;
    leader_row[in_plane(node, plane + 1)] = pair.y;
}

fn untied_velocity_of(node: vec2i) -> vec2r {
    return vec2r(untied_velocity[at(node)], untied_velocity[in_plane(node, 1)]);
}

// The pivot's inverse, within the directions that walls and driven sides leave to a leader.
fn leader_mobility(node: vec2i, pivot: Symmetric) -> Symmetric {
    let role = node_role[at(node)] | select(0, WALL_ALONG_I | WALL_ALONG_J, has(node_role[at(node)], DRIVEN_NODE));
    return restricted_inverse(pivot, has(role, WALL_ALONG_I), has(role, WALL_ALONG_J), with_straight_walls(mesh_lines(node), node));
}

fn lend_masses(first: vec2i) {
    var heaviest = ZERO;
    var lightest = HUGE;
    for (var step = 0; step <= ties.length; step++) {
        let node = first + step * ties.step;
        heaviest = max(heaviest, select(ZERO, node_mass[at(node)], is_tied(node)));
        lightest = min(lightest, select(HUGE, node_mass[at(node)], is_tied(node)));
    }
    let least = select(ZERO, LEAST_WEIGHT * heaviest, lightest < square(LEAST_WEIGHT) * heaviest);
    for (var step = 0; step <= ties.length; step++) {
        let node = first + step * ties.step;
        leader_row[in_plane(node, LENT_MASS)] = max(least - own_mass(node), ZERO);
    }
}

fn tie_weight(node: vec2i) -> real {
    return own_mass(node) + leader_row[in_plane(node, LENT_MASS)];
}

// Books what a node's lent mass takes from the rest as its velocity changes. `mean` is the velocity that the work is done at.
fn tally_lent_mass(node: vec2i, change: vec2r, mean: vec2r) {
    let impulse = -leader_row[in_plane(node, LENT_MASS)] * change;
    tally_momentum(impulse);
    ledger_energy_from_floors += dot(impulse, mean);
}

// The forward sweep of the Thomas algorithm, along the line from `first`.
fn eliminate_leaders(first: vec2i) {
    if settings.slots > 0 {
        lend_masses(first);
    }
    var carried: LeaderRow;
    for (var step = 0; step <= ties.length; step++) {
        let leader = first + step * ties.step;
        if is_tied(leader) & all(tie_place(leader) == vec2r()) {
            var own = carried;
            var ahead: LeaderRow;
            own.pivot.mean += tie_weight(leader);
            let reach = tie_reach(leader).y;
            for (var offset = 1; offset < reach; offset++) {
                let follower = leader + offset * ties.step;
                let z = tie_place(follower);
                let rest = vec2r(1.0 - z.x, -z.y);
                let led = between_leaders(untied_velocity_of(leader), untied_velocity_of(leader + reach * ties.step), z);
                let weight = tie_weight(follower);
                let impulse = weight * (untied_velocity_of(follower) - led);
                own.impulse += complex_product(conjugate(rest), impulse);
                own.coupling += weight * complex_product(conjugate(rest), z);
                own.pivot.mean += weight * norm2(rest);
                ahead.impulse += complex_product(conjugate(z), impulse);
                ahead.pivot.mean += weight * norm2(z);
            }
            set_leader_pair(leader, 0, own.impulse);
            set_leader_pair(leader, 2, own.coupling);
            set_leader_pair(leader, 4, own.pivot.shear);
            leader_row[in_plane(leader, 6)] = own.pivot.mean;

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
fn solve_leaders(first: vec2i, remapped: bool) {
    var change = vec2r();
    for (var step = ties.length; step >= 0; step--) {
        let leader = first + step * ties.step;
        if is_tied(leader) & all(tie_place(leader) == vec2r()) {
            let pivot = Symmetric(leader_row[in_plane(leader, 6)], leader_pair(leader, 4));
            let impulse = leader_pair(leader, 0) - complex_product(leader_pair(leader, 2), change);
            // The mobility alone would let round-off take a leader off the axis.
            change = along_walls(times(leader_mobility(leader, pivot), impulse), leader, node_role[at(leader)]);
            let velocity = untied_velocity_of(leader) + change;
            set_leader_pair(leader, 0, velocity);
            if has(node_role[at(leader)], WALL_ALONG_I | WALL_ALONG_J | DRIVEN_NODE) {
                let reaction = times(pivot, change) - impulse;
                tally_momentum(reaction);
                ledger_energy_from_boundaries += dot(reaction, select(0.5 * (velocity_of(leader) + velocity), velocity, remapped));
            }
        }
    }
}

// A site is the number of a line.
fn kernel_lead(line: vec2i) {
    eliminate_leaders(line.x * ties.step.yx);
    solve_leaders(line.x * ties.step.yx, false);
}

fn tied_velocity(node: vec2i) -> vec2r {
    let reach = select(tie_reach(node), vec2i(0), all(tie_place(node) == vec2r()));
    return between_leaders(leader_pair(node - reach.x * ties.step, 0), leader_pair(node + reach.y * ties.step, 0), tie_place(node));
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
