// Whether a cell's void is the open space beyond a free surface, or a gap or a pore.

#import common/{grid, math, parts, precision}

// A cell lies on a free surface once a neighbour has more void than this, and wholly so if one is empty.
const OPEN_VOID = 0.75;

fn emptiest_around(cell: vec2i) -> real {
    var emptiest = ZERO;
    for (var way = 0; way < 8; way++) {
        emptiest = max(emptiest, void_share[at(cell + RING[way])]);
    }
    return emptiest;
}

// 1 for a full cell or one on a free surface, whose matter must be pushed to move. 0 around a gap or a pore, which closes first,
// and as far as bodies are `parted` in it.
fn resisting_share(cell: vec2i, parted: real) -> real {
    let share = unit_range((emptiest_around(cell) - OPEN_VOID) / (1.0 - OPEN_VOID));
    return select(share * (1.0 - parted), ONE, void_share[at(cell)] == 0.0);
}
