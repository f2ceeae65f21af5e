// How far towards its goal each pass of the remap takes a node, and whether that pass is made.

#import common/{grid, launch, math, precision, quad, settings, state}
#import rezone/{goal, need, rings, settings}

// Each holds the number of the last pass in this cycle in which the thing happened.
var<storage, read_write> moved_in_pass: atomic<i32>;
var<storage, read_write> refused_in_pass: atomic<i32>;
// The mesh that this pass of the remap moves to.
var<storage, read_write> new_position: array<coordinate>;

// The most that one pass moves a node, in cell widths.
const MOST_SWEEP: real = 0.5;
// A pass for the host's own goal has this added to its number: it runs in any cycle and goes as far as it can.
const ON_REQUEST: i32 = 1 << 16;
// After a cycle the share of the usual movement is cut if a pass was refused, and else recovers.
const MOVEMENT_CUT = 0.5;
const MOVEMENT_RECOVERY = 1.25;
const LEAST_MOVEMENT = 0.0625;

fn new_position_of(node: vec2i) -> Location {
    return Location(new_position[at(node)], new_position[in_plane(node, 1)]);
}

fn new_quad(cell: vec2i) -> Quad {
    return quad_of(
        new_position_of(cell), new_position_of(cell + CORNER[1]),
        new_position_of(cell + CORNER[2]), new_position_of(cell + CORNER[3]),
    );
}

fn has_moved(node: vec2i) -> bool {
    return any(new_position_of(node) != trial_position_of(node));
}

fn is_cell_moved(cell: vec2i) -> bool {
    return has_moved(cell) | has_moved(cell + CORNER[1]) | has_moved(cell + CORNER[2]) | has_moved(cell + CORNER[3]);
}

fn pass_number() -> i32 {
    return launch.argument % ON_REQUEST;
}

// Passes count from 1. One runs if the pass before it moved something and was not refused.
fn is_pass_due(number: i32) -> bool {
    // DX12 would make a write of each load in the kernel that calls this.
    if number == 1 {
        return true;
    }
    let refused = atomicLoad(&refused_in_pass);
    return (atomicLoad(&moved_in_pass) >= number - 1) & ((refused == 0) | (refused >= number));
}

// Whether this pass of the remap has work to do, which a later kernel may still refuse.
fn is_pass_open() -> bool {
    return atomicLoad(&moved_in_pass) >= pass_number();
}

fn is_remapping() -> bool {
    return is_pass_open() & (atomicLoad(&refused_in_pass) == 0);
}

fn refuse_pass() {
    atomicMax(&refused_in_pass, pass_number());
}

fn kernel_plan_pass(node: vec2i) {
    let requested = launch.argument >= ON_REQUEST;
    if !(requested | is_rezone_cycle()) | !is_pass_due(pass_number()) {
        return;
    }
    if !requested && rezoning.holds_nodes != 0 {
        hold[at(node)] = new_hold[at(node)];
    }
    var place = trial_position_of(node);
    if any(goal_of(node) != place) {
        place = goal_of(node);
        if requested || settings.is_mesh_still == 0 {
            let wanted = span(trial_position_of(node), place);
            let widths = widths_swept(node, wanted);
            let allowed = select(rezoning.max_movement, MOST_SWEEP, requested) * movement_share;
            place = select(place, shifted(trial_position_of(node), wanted * (allowed / max(widths, TINY))), widths > allowed);
        }
        if atomicLoad(&moved_in_pass) < pass_number() {
            atomicMax(&moved_in_pass, pass_number());
        }
    }
    new_position[at(node)] = place.x;
    new_position[in_plane(node, 1)] = place.y;
}

fn close_cycle_of_remap(is_accepted: bool) {
    if is_accepted {
        let factor = select(real(MOVEMENT_RECOVERY), real(MOVEMENT_CUT), atomicLoad(&refused_in_pass) != 0);
        movement_share = clamp(movement_share * factor, real(LEAST_MOVEMENT), ONE);
    }
    atomicStore(&moved_in_pass, 0);
    atomicStore(&refused_in_pass, 0);
}
