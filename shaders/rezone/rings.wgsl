// The vectors from a node to its eight neighbours, in the trial mesh and in the starting one.

#import common/{grid, math, precision, quad, settings, state}

// The starting mesh, whose shapes and grading the rezoners keep.
var<storage, read_write> home: array<coordinate>;

fn home_of(node: vec2i) -> Location {
    return Location(home[at(node)], home[in_plane(node, 1)]);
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

// A node's move in the widths of the thinnest cell around it. The medians are half the sum and the difference of the diagonals.
fn widths_swept(node: vec2i, displacement: vec2r) -> real {
    var widths = ZERO;
    for (var way = 0; way < 8; way += 2) {
        let diagonal = span(trial_position_of(node), trial_position_of(node + RING[way + 1]));
        let other = span(trial_position_of(node + RING[(way + 2) % 8]), trial_position_of(node + RING[way]));
        let across = vec2r(cross2(displacement, diagonal), cross2(displacement, other));
        let swept = widths_crossed(abs(across.x - across.y), abs(across.x + across.y)) / max(cross2(other, diagonal), TINY);
        widths = max(widths, select(ZERO, swept, is_node(node + RING[way + 1])));
    }
    return widths;
}
