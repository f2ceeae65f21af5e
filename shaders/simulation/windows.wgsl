// Gathers the state around each probe into short lists, so that the host reads no field to sample it.
// A site is a node of a window and the number of that window. The argument is a field's planes, and the item the first in the list.

#import common/{grid, launch, precision, state}
#import simulation/commit

// Along each side of a window, unless the mesh has fewer.
const WINDOW_NODES: i32 = 8;

// The first node of each: two numbers.
var<storage, read_write> window_corners: array<i32>;
var<storage, read_write> window_values: array<real>;
var<storage, read_write> window_positions: array<coordinate>;

fn window_node(site: vec2i) -> vec2i {
    let corner = vec2i(window_corners[2 * site.y], window_corners[2 * site.y + 1]);
    return min(corner + vec2i(site.x % WINDOW_NODES, site.x / WINDOW_NODES), grid.cells);
}

fn in_windows(site: vec2i, plane: i32) -> i32 {
    return ((launch.item + plane) * launch.size.y + site.y) * launch.size.x + site.x;
}

fn kernel_gather_windows(site: vec2i) {
    if is_in_slab(window_node(site)) {
        for (var plane = 0; plane < launch.argument; plane++) {
            window_values[in_windows(site, plane)] = copied_from[in_plane(window_node(site), plane)];
        }
    }
}

fn kernel_gather_window_positions(site: vec2i) {
    if is_in_slab(window_node(site)) {
        for (var axis = 0; axis < 2; axis++) {
            window_positions[in_windows(site, axis)] = position[in_plane(window_node(site), axis)];
        }
    }
}
