// What the boundaries do to their nodes.

#import common/{clock, constraints, grid, math, precision, settings, sides, solid, state, tensor}
#import lagrange/driving

// From one node to another, halfway through the step.
fn halfway_span(a: vec2i, b: vec2i) -> vec2r {
    return span(position_of(a), position_of(b)) + 0.5 * clock.step * (velocity_of(b) - velocity_of(a));
}

fn halfway_radius(node: vec2i) -> real {
    return radius_of(position_of(node)) + radius_gain(0.5 * clock.step * velocity_of(node));
}

// The force from outside on a node, through its half of the boundary edge towards `node + way`.
fn outside_force(node: vec2i, side: i32, way: vec2i) -> vec2r {
    let sense = real(OUTWARD[side].x * way.y - OUTWARD[side].y * way.x);
    let normal = sense * clockwise(halfway_span(node, node + way));
    var outside = side_values[side_value_index(side, 0, node[axis_along(side)])];
    let cell = node + min(way, vec2i(0)) - max(OUTWARD[side], vec2i(0));
    var traction = vec2r();
    if settings.sides[side] == BOUNDARY_OUTFLOW {
        // The cell's own stress, which holds still matter still. `let_waves_out` does the rest.
        outside = pressure[at(cell)];
        if settings.has_solids != 0 {
            traction = times(halfway_deviator(cell), normal);
        }
    }
    var weight = real(0.5);
    if settings.area_weighted == 0 {
        weight = (2.0 * halfway_radius(node) + halfway_radius(node + way)) * (1.0 / 6.0);
    }
    return select(vec2r(), weight * traction - outside * weight * normal, is_active(cell));
}

fn boundary_force(node: vec2i) -> vec2r {
    var force = vec2r();
    for (var side = 0; side < 4; side++) {
        if settings.sides[side] == BOUNDARY_PRESSURE || settings.sides[side] == BOUNDARY_OUTFLOW {
            if is_on_side(node, side) {
                let along = AHEAD[axis_along(side)];
                force += outside_force(node, side, along) + outside_force(node, side, -along);
            }
        }
    }
    return force;
}

fn constrained_velocity(velocity: vec2r, node: vec2i, role: i32) -> vec2r {
    var driven = velocity;
    for (var side = 0; side < 4; side++) {
        if settings.sides[side] == BOUNDARY_VELOCITY {
            let along = node[axis_along(side)];
            let given = vec2r(side_values[side_value_index(side, 0, along)], side_values[side_value_index(side, 1, along)]);
            driven = select(driven, given, is_on_side(node, side));
        }
    }
    driven = off_anvils(driven, node, position_of(node), 0.5 * clock.step * velocity_of(node), clock.step);
    return along_walls(driven, node, role);
}
