// The rezoner that takes every node back to where it started.

#import common/{grid, math, perimeter, precision, sides, state}
#import rezone/{goal, rings, settings}

// How far the sides that move have pushed a node's place in the starting mesh: each side by its own
// displacement along its normal, times the node's nearness to it.
fn pushed_from_home(node: vec2i) -> vec2r {
    var displacement = vec2r();
    for (var side = 0; side < 4; side++) {
        if is_moving_side(side) {
            let along = node[axis_along(side)];
            let foot = home_on_side(side, along);
            let normal = clockwise(span(home_on_side(side, max(along - 1, 0)), home_on_side(side, min(along + 1, grid.cells[axis_along(side)]))));
            let depth = span(foot, home_on_side(side ^ 1, along));
            let nearness = 1.0 - dot(span(foot, home_of(node)), depth) / max(norm2(depth), TINY);
            displacement += unit_range(nearness) * projected(span(foot, trial_on_side(side, along)), normal);
        }
    }
    return displacement;
}

fn kernel_rezone_eulerian(node: vec2i) {
    if is_rezone_cycle() {
        set_goal(node, span(trial_position_of(node), home_of(node)) + pushed_from_home(node));
    }
}
