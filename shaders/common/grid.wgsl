// Where a site's values lie. Cell (i, j) and its lower left node share an index, and every plane
// of a field has a margin of zeros, so that a stencil needs no test to be read.

#import common/{math, precision}

// The sites of zeros around each plane, and so the furthest that a stencil may reach.
const MARGIN: i32 = 3;

struct Grid {
    cells: vec2i,
    // The first row of sites that this device answers for, and the one after its last. It holds those and a halo around them.
    slab: vec2i,
    // The low bits of a cell's number that do not fit in a tag: none, on all but the largest meshes.
    tag_shift: i32,
    pitch: i32,
    first: i32,
    plane: i32,
    // A position is origin + quantum · coordinate.
    origin: vec2r,
    quantum: vec2r,
    // Volumes are weighted by x · radius.y + radius.x, for a coordinate x: the radius in rz, 1 in xy.
    radius: vec2r,
    // The largest coordinate that the gauge allows.
    range: real,
}

var<uniform> grid: Grid;

alias Location = vec2<coordinate>;

const EAST = vec2i(1, 0);
const NORTH = vec2i(0, 1);
// Indexed by axis.
const AHEAD = array(EAST, NORTH);
// A cell's nodes, anticlockwise. Node n is corner k of cell n - CORNER[k].
const CORNER = array(vec2i(0, 0), vec2i(1, 0), vec2i(1, 1), vec2i(0, 1));
// Anticlockwise.
const AROUND = array(vec2i(1, 0), vec2i(0, 1), vec2i(-1, 0), vec2i(0, -1));
// The eight neighbours, anticlockwise from the east.
const RING = array(
    vec2i(1, 0), vec2i(1, 1), vec2i(0, 1), vec2i(-1, 1), vec2i(-1, 0), vec2i(-1, -1), vec2i(0, -1), vec2i(1, -1),
);

// A vector for each of RING.
alias Ring = array<vec2r, 8>;

fn at(site: vec2i) -> i32 {
    return grid.first + site.y * grid.pitch + site.x;
}

fn in_plane(site: vec2i, plane: i32) -> i32 {
    return at(site) + plane * grid.plane;
}

fn is_cell(site: vec2i) -> bool {
    return all(site >= vec2i(0)) & all(site < grid.cells);
}

fn is_node(site: vec2i) -> bool {
    return all(site >= vec2i(0)) & all(site <= grid.cells);
}

fn is_in_slab(site: vec2i) -> bool {
    return (site.y >= grid.slab.x) & (site.y < grid.slab.y);
}

fn quantum() -> vec2r {
    return select(vec2r(1.0), grid.quantum, IS_GAUGED);
}

// The vector from a to b, which is exact before it is rounded.
fn span(a: Location, b: Location) -> vec2r {
    return vec2r(b - a) * quantum();
}

fn shifted(start: Location, displacement: vec2r) -> Location {
    let quanta = displacement * (1.0 / quantum());
    return start + Location(to_coordinate(quanta.x), to_coordinate(quanta.y));
}

fn point_of(place: Location) -> vec2r {
    return grid.origin + vec2r(place) * grid.quantum;
}

fn radius_of(place: Location) -> real {
    return grid.radius.x + grid.radius.y * real(place.x);
}

// How much the weight of volumes grows over a displacement.
fn radius_gain(displacement: vec2r) -> real {
    return grid.radius.y / grid.quantum.x * displacement.x;
}

fn is_axisymmetric() -> bool {
    return grid.radius.y != 0.0;
}
