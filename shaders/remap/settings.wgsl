// The deck's choices for the remap, in scaled units.

#import common/precision

struct Remapping {
    flux_corrected: i32,
    returns_heat: i32,
    // Nodes in matter thinner than this are stopped.
    cutoff_density: real,
}

var<uniform> remapping: Remapping;
