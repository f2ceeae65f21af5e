// Nondynamical points (after Caramana 2001): where nodes crowd along a mesh line, most follow the leaders on either side.
// A follower's velocity is interpolated in the line's own frame, and its mass and impulse go to the leaders with the
// same constant weights, so the work done on it is exactly what they gain. The host chooses the ties from the starting mesh.

struct Ties {
    // From a node to the next along its line; zero on a mesh without ties.
    step: vec2i,
}

var<uniform> ties: Ties;
var<storage, read_write> tie: array<real>;
// The planes of `tie`. The first two are the unit tangent of the starting line.
// A follower's nearness to the leader ahead of it; zero for a dynamical node.
const TIE_SHARE: i32 = 2;
// The steps to the leaders behind and ahead; zero on a side where a dynamical node has no follower.
const TIE_BEHIND: i32 = 3;
const TIE_AHEAD: i32 = 4;
// The width between the leaders over that of the cell.
const TIE_WIDENING: i32 = 5;
const TIE_PLANES: i32 = 6;

// The leaders' new velocity.
var<storage, read_write> led_velocity: array<real>;

// A node's two leaders. A dynamical node is both of its own.
struct Leaders {
    behind: vec2i,
    ahead: vec2i,
    share: real,
}

// A vector of each leader.
struct LeaderPair {
    behind: vec2r,
    ahead: vec2r,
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

fn leaders_of(node: vec2i) -> Leaders {
    let share = tie[in_plane(node, TIE_SHARE)];
    let reach = select(vec2i(0), tie_reach(node), share > 0.0);
    return Leaders(node - reach.x * ties.step, node + reach.y * ties.step, share);
}

fn own_mass(node: vec2i) -> real {
    return counted_mass(node, node_role[at(node)]);
}

// The vector that has at one node the parts along and across the line that `a` has at another.
fn carried(a: vec2r, origin: vec2i, destination: vec2i) -> vec2r {
    let before = vec2r(tie[at(origin)], tie[in_plane(origin, 1)]);
    let after = vec2r(tie[at(destination)], tie[in_plane(destination, 1)]);
    return select(dot(a, before) * after + dot(a, clockwise(before)) * clockwise(after), a, all(origin == destination));
}

fn carried_pair(pair: LeaderPair, leaders: Leaders, node: vec2i) -> LeaderPair {
    return LeaderPair(carried(pair.behind, leaders.behind, node), carried(pair.ahead, leaders.ahead, node));
}

fn blended(pair: LeaderPair, share: real) -> vec2r {
    return pair.behind + share * (pair.ahead - pair.behind);
}

fn led_velocity_of(node: vec2i) -> vec2r {
    return vec2r(led_velocity[at(node)], led_velocity[in_plane(node, 1)]);
}

fn led_pair(leaders: Leaders) -> LeaderPair {
    return LeaderPair(led_velocity_of(leaders.behind), led_velocity_of(leaders.ahead));
}

// What the step, or the remap, would add to the velocity of a node on its own.
fn untied_change(node: vec2i, remapped: bool) -> vec2r {
    if remapped {
        return new_velocity_of(node) - trial_velocity_of(node);
    }
    return trial_velocity_of(node) - velocity_of(node);
}

struct Lump {
    mass: real,
    change: vec2r,
}

fn lump_of(leader: vec2i, remapped: bool) -> Lump {
    var lumped = own_mass(leader);
    var impulse = lumped * untied_change(leader, remapped);
    let reach = tie_reach(leader);
    for (var offset = min(1 - reach.x, 0); offset < reach.y; offset++) {
        let follower = leader + offset * ties.step;
        let share = tie[in_plane(follower, TIE_SHARE)];
        let given = own_mass(follower) * select(share, 1.0 - share, offset > 0);
        lumped += given;
        impulse += given * carried(untied_change(follower, remapped), follower, leader);
    }
    return Lump(lumped, impulse * (1.0 / max(lumped, TINY)));
}

fn is_leader(node: vec2i) -> bool {
    return is_tied(node) & (tie[in_plane(node, TIE_SHARE)] == 0.0);
}

fn set_led_velocity(node: vec2i, speed: vec2r) {
    led_velocity[at(node)] = speed.x;
    led_velocity[in_plane(node, 1)] = speed.y;
}

fn kernel_lead(node: vec2i) {
    if is_halted() | !is_leader(node) {
        return;
    }
    let lump = lump_of(node, false);
    let start = velocity_of(node);
    let speed = constrained_velocity(start + lump.change, node, node_role[at(node)]);
    sum_boundary_energy += 0.5 * lump.mass * dot(speed - (start + lump.change), start + speed);
    set_led_velocity(node, speed);
}

fn kernel_follow(node: vec2i) {
    if is_halted() | !is_tied(node) {
        return;
    }
    let leaders = leaders_of(node);
    let led = led_pair(leaders);
    let speed = blended(carried_pair(led, leaders, node), leaders.share);
    let gains = LeaderPair(led.behind - velocity_of(leaders.behind), led.ahead - velocity_of(leaders.ahead));
    tally_momentum(own_mass(node) * (blended(gains, leaders.share) - untied_change(node, false)));
    correct_velocity(node, node_role[at(node)], speed);
}

fn kernel_lead_remapped(node: vec2i) {
    if !is_remapping() | !is_leader(node) {
        return;
    }
    let lump = lump_of(node, true);
    let start = trial_velocity_of(node);
    let role = node_role[at(node)];
    let speed = select(along_walls(start + lump.change, node, role), start, has(role, DRIVEN_NODE));
    sum_boundary_energy += lump.mass * dot(speed - (start + lump.change), speed);
    set_led_velocity(node, speed);
}

// Sharing out a node's change of velocity is an inelastic collision with each leader.
fn kernel_follow_remapped(node: vec2i) {
    if !is_remapping() | !is_tied(node) {
        return;
    }
    let leaders = leaders_of(node);
    let share = leaders.share;
    let before = LeaderPair(trial_velocity_of(leaders.behind), trial_velocity_of(leaders.ahead));
    let led = led_pair(leaders);
    let gains = LeaderPair(led.behind - before.behind, led.ahead - before.ahead);
    let speed = blended(carried_pair(led, leaders, node), share);
    let untied = new_velocity_of(node);
    let change = untied_change(node, true);
    let weight = own_mass(node);
    let arrived = select(ZERO, weight - former_mass[at(node)], weight > 0.0);
    tally_momentum(weight * (blended(gains, share) - change) + arrived * (blended(before, share) - trial_velocity_of(node)));

    let felt = carried_pair(gains, leaders, node);
    var lost = weight * ((1.0 - share) * norm2(change - felt.behind) + share * norm2(change - felt.ahead));
    // Mass counted at the leaders has more kinetic energy than it has at the follower.
    let ends = carried_pair(before, leaders, node);
    lost -= arrived * share * (1.0 - share) * norm2(ends.ahead - ends.behind);
    if settings.returns_heat != 0 {
        node_heat[at(node)] += 0.5 * lost / max(weight, TINY);
    } else {
        sum_remap_energy -= 0.5 * lost;
    }
    new_velocity[at(node)] = speed.x;
    new_velocity[in_plane(node, 1)] = speed.y;
}

// The mean velocity and specific kinetic energy of a node's own mass, which is counted at its leaders.
fn counted_motion(node: vec2i) -> vec3<real> {
    var leaders = Leaders(node, node, 0.0);
    if has_ties() {
        leaders = leaders_of(node);
    }
    let pair = LeaderPair(velocity_of(leaders.behind), velocity_of(leaders.ahead));
    let mean = blended(pair, leaders.share);
    return vec3(mean.x, mean.y, 0.5 * (norm2(pair.behind) + leaders.share * (norm2(pair.ahead) - norm2(pair.behind))));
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
