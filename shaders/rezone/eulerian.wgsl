// The rezoner that takes every node back to where it started.

#import common/{grid, math, precision, sides, state}
#import rezone/{goal, rings, settings}

// How far the sides that move have pushed a node's place in the starting mesh: each side by its own
// displacement along its normal, times the node's nearness to it.
fn pushed_from_home(node: vec2i) -> vec2r {
    var displacement = vec2r();
    for (var side = 0; side < 4; side++) {
        if is_moving_side(side) {
            let foot = side_node(side, node[axis_along(side)]);
            let way = AHEAD[axis_along(side)];
            let normal = clockwise(span(home_of(max(foot - way, vec2i(0))), home_of(min(foot + way, grid.cells))));
            let depth = span(home_of(foot), home_of(side_node(side ^ 1, node[axis_along(side)])));
            let nearness = 1.0 - dot(span(home_of(foot), home_of(node)), depth) / max(norm2(depth), TINY);
            displacement += unit_range(nearness) * projected(span(home_of(foot), trial_position_of(foot)), normal);
        }
    }
    return displacement;
}

fn kernel_rezone_eulerian(node: vec2i) {
    if is_rezone_cycle() {
        set_goal(node, span(trial_position_of(node), home_of(node)) + pushed_from_home(node));
    }
}
