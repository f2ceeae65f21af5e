// Gaps between solids, which must be free to close and to open.

#import common/{grid, math, parts, precision, settings}

// A gap parts two solids wholly once it has this share of a cell.
const NARROWEST_GAP = 0.05;

// From 0 where a gap has the narrowest share, to 1 at twice that.
fn beyond_narrowest(share: real) -> real {
    return unit_range(share * (1.0 / NARROWEST_GAP) - 1.0);
}

// Beyond a wall or an anvil there is none, and beyond any other side no end of it.
fn void_beside(cell: vec2i, axis: i32, side: i32) -> real {
    let other = cell + (2 * side - 1) * AHEAD[axis];
    let kind = settings.sides[2 * axis + side];
    return select(select(ONE, ZERO, kind == BOUNDARY_WALL || kind == BOUNDARY_ANVIL), void_share[at(other)], is_cell(other));
}

// 1 at the mouth of a gap: where some line through the nine cells has fuller cells at both ends than in its middle.
// Taken for a free surface, the mouth would brake a slow body before it strikes.
fn gap_share(cell: vec2i) -> real {
    var deepest = ZERO;
    for (var axis = 0; axis < 2; axis++) {
        for (var aside = -1; aside <= 1; aside++) {
            let middle = cell + aside * AHEAD[1 - axis];
            deepest = max(deepest, void_share[at(middle)] - max(void_beside(middle, axis, 0), void_beside(middle, axis, 1)));
        }
    }
    // A surface that is only hollow has shallower ones.
    return beyond_narrowest(deepest);
}

// At a gap's mouth, and where two bodies share a cell.
fn parted_share(cell: vec2i) -> real {
    return max(gap_share(cell), beyond_narrowest(1.0 - void_share[at(cell)] - part_fill[at(cell)]));
}
