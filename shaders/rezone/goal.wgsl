// Where the rezoner wants each node, and how far towards that one pass of the remap goes.

// The starting mesh, whose shapes and grading the rezoners keep.
var<storage, read_write> home: array<coordinate>;
var<storage, read_write> goal: array<coordinate>;
// The mesh that this pass of the remap moves to.
var<storage, read_write> new_position: array<coordinate>;

// The most that one pass moves a node, in cell widths summed over both indices.
const MOST_SWEEP: real = 0.5;

// The vectors from a node to its eight neighbours, anticlockwise from the east.
alias Ring = array<vec2r, 8>;
const RING = array(
    vec2i(1, 0), vec2i(1, 1), vec2i(0, 1), vec2i(-1, 1), vec2i(-1, 0), vec2i(-1, -1), vec2i(0, -1), vec2i(1, -1),
);

fn home_of(node: vec2i) -> Location {
    return Location(home[at(node)], home[in_plane(node, 1)]);
}

fn goal_of(node: vec2i) -> Location {
    return Location(goal[at(node)], goal[in_plane(node, 1)]);
}

fn new_position_of(node: vec2i) -> Location {
    return Location(new_position[at(node)], new_position[in_plane(node, 1)]);
}

fn new_quad(cell: vec2i) -> Quad {
    return quad_of(
        new_position_of(cell), new_position_of(cell + CORNER[1]),
        new_position_of(cell + CORNER[2]), new_position_of(cell + CORNER[3]),
    );
}

// Continues the mesh lines straight across the boundary.
fn completed(measured: Ring, node: vec2i) -> Ring {
    var ring = measured;
    if any(node == vec2i(0)) | any(node == grid.cells) {
        for (var way = 0; way < 8; way += 2) {
            ring[way] = select(-measured[(way + 4) % 8], measured[way], is_node(node + RING[way]));
        }
        for (var way = 1; way < 8; way += 2) {
            ring[way] = select(ring[way - 1] + ring[(way + 1) % 8], measured[way], is_node(node + RING[way]));
        }
    }
    return ring;
}

fn trial_ring(node: vec2i) -> Ring {
    var ring: Ring;
    for (var way = 0; way < 8; way++) {
        ring[way] = span(trial_position_of(node), trial_position_of(node + RING[way]));
    }
    return completed(ring, node);
}

fn home_ring(node: vec2i) -> Ring {
    var ring: Ring;
    for (var way = 0; way < 8; way++) {
        ring[way] = span(home_of(node), home_of(node + RING[way]));
    }
    return completed(ring, node);
}

fn lines_of(ring: Ring) -> Medians {
    return Medians(0.5 * (ring[0] - ring[4]), 0.5 * (ring[2] - ring[6]));
}

fn is_rezone_cycle() -> bool {
    return !is_abandoned() & ((clock.cycle + 1) % settings.rezone_every == 0);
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

// A node's move in the widths of the thinnest cell around it, summed over both indices.
fn widths_swept(node: vec2i, displacement: vec2r) -> real {
    let ring = trial_ring(node);
    var widths = ZERO;
    for (var way = 0; way < 8; way += 2) {
        let diagonal = ring[way + 1];
        let other = ring[way] - ring[(way + 2) % 8];
        let swept = abs(in_cell_widths(Medians(0.5 * (diagonal + other), 0.5 * (diagonal - other)), displacement));
        widths = max(widths, select(ZERO, swept.x + swept.y, is_node(node + RING[way + 1])));
    }
    return widths;
}

// Passes count from 1. One runs if the pass before it moved something and was not refused.
fn is_pass_due(number: i32) -> bool {
    let refused = atomicLoad(&signals.refused_in_pass);
    return (atomicLoad(&signals.moved_in_pass) >= number - 1) & ((refused == 0) | (refused >= number));
}

// A pass for the host's own goal has this added to its number: it runs in any cycle and goes as far as it can.
const ON_REQUEST: i32 = 1 << 16;

fn pass_number() -> i32 {
    return launch.argument % ON_REQUEST;
}

fn kernel_aim(node: vec2i) {
    let requested = launch.argument >= ON_REQUEST;
    if !(requested | is_rezone_cycle()) | !is_pass_due(pass_number()) {
        return;
    }
    if !requested && settings.holds_nodes != 0 {
        hold[at(node)] = new_hold[at(node)];
    }
    var place = trial_position_of(node);
    if any(goal_of(node) != place) {
        let wanted = span(place, goal_of(node));
        let widths = widths_swept(node, wanted);
        let allowed = select(settings.max_movement, MOST_SWEEP, requested) * clock.boldness;
        place = select(goal_of(node), shifted(place, wanted * (allowed / max(widths, TINY))), widths > allowed);
        if atomicLoad(&signals.moved_in_pass) < pass_number() {
            atomicMax(&signals.moved_in_pass, pass_number());
        }
    }
    new_position[at(node)] = place.x;
    new_position[in_plane(node, 1)] = place.y;
}
