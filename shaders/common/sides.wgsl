// The four sides of the mesh: left, right, bottom and top.

#import common/{grid, settings}

// The outward step from each.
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

fn stays_on_anvil(side: i32) -> bool {
    return settings.sides[side] == BOUNDARY_ANVIL && settings.stays_on_anvils != 0;
}

fn is_moving_side(side: i32) -> bool {
    return settings.sides[side] != BOUNDARY_WALL && settings.sides[side] != BOUNDARY_OUTFLOW && !stays_on_anvil(side);
}
