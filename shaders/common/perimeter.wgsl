// Where the nodes of the sides are, in lists that a kernel may read from anywhere in the mesh.

#import common/{grid, precision, sides, state}

// Two rows for each side: before the step, and then in the trial mesh.
var<storage, read_write> perimeter: array<coordinate>;
// The same in the starting mesh.
var<storage, read_write> home_perimeter: array<coordinate>;
const PERIMETER_ROWS: i32 = 8;

fn start_on_side(side: i32, along: i32) -> Location {
    return Location(perimeter[in_side_row(2 * side, along)], perimeter[in_side_row(2 * side + 1, along)]);
}

fn trial_on_side(side: i32, along: i32) -> Location {
    return start_on_side(side + 4, along);
}

fn home_on_side(side: i32, along: i32) -> Location {
    return Location(home_perimeter[in_side_row(2 * side, along)], home_perimeter[in_side_row(2 * side + 1, along)]);
}

// A site is a node's number along a side, and the side.
fn kernel_note_perimeter(site: vec2i) {
    let node = side_node(site.y, site.x);
    if is_node(node) & is_in_slab(node) {
        for (var axis = 0; axis < 2; axis++) {
            perimeter[in_side_row(2 * site.y + axis, site.x)] = position_of(node)[axis];
            perimeter[in_side_row(PERIMETER_ROWS + 2 * site.y + axis, site.x)] = trial_position_of(node)[axis];
        }
    }
}
