// The deck's choices for the rezoners.

#import common/{clock, precision, settings}

struct Rezoning {
    // The distortion above which nodes are moved.
    threshold: real,
    // The most that one pass of the remap moves a node, in cell widths.
    max_movement: real,
    // Whether the mesh follows the flow, so that nodes may have to be held back from it.
    holds_nodes: i32,
    // The mesh does not follow fast matter that is thinner than this. Zero in a problem without void.
    vapour_density: real,
}

var<uniform> rezoning: Rezoning;
// The share of that movement which is allowed for now. The remap lowers it when it has to refuse a pass.
var<storage, read_write> movement_share: real;

fn is_rezone_cycle() -> bool {
    return !is_abandoned() & ((clock.cycle + 1) % settings.rezone_every == 0);
}
