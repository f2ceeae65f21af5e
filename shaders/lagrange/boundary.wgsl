// What the boundaries do to their nodes.

// The outward step from a side: left, right, bottom, top.
const OUTWARD = array(vec2i(-1, 0), vec2i(1, 0), vec2i(0, -1), vec2i(0, 1));

fn is_on_side(node: vec2i, side: i32) -> bool {
    let axis = side / 2;
    return node[axis] == (side % 2) * grid.cells[axis];
}

// Left and right sides run along j, bottom and top along i.
fn axis_along(side: i32) -> i32 {
    return select(0, 1, side < 2);
}

fn side_node(side: i32, along: i32) -> vec2i {
    let across = (side % 2) * grid.cells[side / 2];
    return select(vec2i(along, across), vec2i(across, along), side < 2);
}

// In a buffer whose rows each hold a value for the nodes of one side.
fn in_side_row(row: i32, along: i32) -> i32 {
    return row * (max(grid.cells.x, grid.cells.y) + 1) + along;
}

// From one node to another, halfway through the step.
fn halfway_span(a: vec2i, b: vec2i) -> vec2r {
    return span(position_of(a), position_of(b)) + 0.5 * clock.step * (velocity_of(b) - velocity_of(a));
}

fn halfway_radius(node: vec2i) -> real {
    return radius_of(position_of(node)) + radius_gain(0.5 * clock.step * velocity_of(node));
}

// The force from outside on a node, through its half of the boundary edge towards `node + way`.
fn outside_force(node: vec2i, side: i32, way: vec2i) -> vec2r {
    let turn = real(OUTWARD[side].x * way.y - OUTWARD[side].y * way.x);
    let normal = turn * clockwise(halfway_span(node, node + way));
    var outside = side_values[side_value_index(side, 0, node[axis_along(side)])];
    if settings.sides[side] == BOUNDARY_OUTFLOW {
        // The cell's own pressure, which holds still matter still. `let_waves_out` does the rest.
        outside = pressure[at(node + min(way, vec2i(0)) - max(OUTWARD[side], vec2i(0)))];
    }
    var weight = real(0.5);
    if settings.area_weighted == 0 {
        weight = (2.0 * halfway_radius(node) + halfway_radius(node + way)) * (1.0 / 6.0);
    }
    return select(vec2r(), -outside * weight * normal, is_node(node + way));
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

fn projected(a: vec2r, direction: vec2r) -> vec2r {
    return direction * (dot(a, direction) / max(norm2(direction), TINY));
}

// The part of a vector that is left to a node which may move along one mesh line, or, if both are named, none.
fn restricted(a: vec2r, along_i: bool, along_j: bool, lines: Medians) -> vec2r {
    let sliding = projected(a, select(lines.along_j, lines.along_i, along_i));
    return select(a, select(sliding, vec2r(), along_i & along_j), along_i | along_j);
}

// The chords between a node's neighbours, one-sided at the boundary.
fn chords_of(spokes: array<vec2r, 4>, node: vec2i) -> Medians {
    var kept: array<vec2r, 4>;
    for (var way = 0; way < 4; way++) {
        kept[way] = select(vec2r(), spokes[way], is_node(node + AROUND[way]));
    }
    return Medians(kept[0] - kept[2], kept[1] - kept[3]);
}

fn mesh_lines(node: vec2i) -> Medians {
    var spokes: array<vec2r, 4>;
    for (var way = 0; way < 4; way++) {
        spokes[way] = span(position_of(node), position_of(node + AROUND[way]));
    }
    return chords_of(spokes, node);
}

// A straight wall keeps its own direction: chords between its nodes would let a ripple grow.
fn with_straight_walls(chords: Medians, node: vec2i) -> Medians {
    var lines = array(chords.along_i, chords.along_j);
    for (var side = 0; side < 4; side++) {
        let wall = vec2r(settings.wall_x[side], settings.wall_y[side]);
        lines[1 - side / 2] = select(lines[1 - side / 2], wall, any(wall != vec2r()) & is_on_side(node, side));
    }
    return Medians(lines[0], lines[1]);
}

fn along_walls(speed: vec2r, node: vec2i, role: i32) -> vec2r {
    return restricted(speed, has(role, WALL_ALONG_I), has(role, WALL_ALONG_J), with_straight_walls(mesh_lines(node), node));
}

fn constrained_velocity(speed: vec2r, node: vec2i, role: i32) -> vec2r {
    var driven = speed;
    for (var side = 0; side < 4; side++) {
        if settings.sides[side] == BOUNDARY_VELOCITY {
            let along = node[axis_along(side)];
            let given = vec2r(side_values[side_value_index(side, 0, along)], side_values[side_value_index(side, 1, along)]);
            driven = select(driven, given, is_on_side(node, side));
        }
    }
    return along_walls(driven, node, role);
}
