// Where the rezoner wants each node.

#import common/{constraints, grid, math, precision, roles, state}
#import rezone/rings

var<storage, read_write> goal: array<coordinate>;

fn goal_of(node: vec2i) -> Location {
    return Location(goal[at(node)], goal[in_plane(node, 1)]);
}

fn store_goal(node: vec2i, place: Location) {
    goal[at(node)] = place.x;
    goal[in_plane(node, 1)] = place.y;
}

// Keeps a node on its boundary or interface.
fn set_goal(node: vec2i, wanted: vec2r) {
    let role = node_role[at(node)];
    var start = trial_position_of(node);
    var displacement = wanted;
    if has(role, KEPT_ALONG_I | KEPT_ALONG_J) {
        var lines = with_straight_walls(lines_of(trial_ring(node)), node);
        if has(role, OUTFLOW_NODE) {
            displacement += span(home_of(node), start);
            start = home_of(node);
            lines = lines_of(home_ring(node));
        }
        displacement = restricted(displacement, has(role, KEPT_ALONG_I), has(role, KEPT_ALONG_J), lines);
    }
    store_goal(node, shifted(start, displacement));
}
