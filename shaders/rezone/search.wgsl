// What the two stages of the reference-Jacobian rezoner share: reference corners, and the fields of the search.

#import common/{grid, math, precision, tensor}

// The barrier of a corner whose sine is below this is moved back, since a valid cell may be mildly concave.
const LEAST_SINE = 0.05;
// The most that one step may take from a corner's distance to its barrier.
const MOST_APPROACH = 0.5;

// From each node to its reference position.
var<storage, read_write> reference_shift: array<real>;
// Three planes for the inverse of a node's stiffness, which is zero in any direction that is barred to it.
var<storage, read_write> compliance: array<real>;
// How far the search has moved each node, the direction in which it goes on, and the gradient of the misfit.
var<storage, read_write> search_shift: array<real>;
var<storage, read_write> search_direction: array<real>;
var<storage, read_write> misfit_gradient: array<real>;

var<private> sum_distorted_nodes: real;

struct ReferenceCorner {
    // The edges, which are the columns of R.
    a: vec2r,
    b: vec2r,
    // The rows of its inverse, and the inverse of its determinant. All are zero for a corner at a polar origin.
    per_a: vec2r,
    per_b: vec2r,
    per_area: real,
}

fn reference_shift_of(node: vec2i) -> vec2r {
    return vec2r(reference_shift[at(node)], reference_shift[in_plane(node, 1)]);
}

fn compliance_of(node: vec2i) -> Symmetric {
    return Symmetric(compliance[at(node)], vec2r(compliance[in_plane(node, 1)], compliance[in_plane(node, 2)]));
}

// What is added to the determinant of a corner with edges a and b, to keep it clear of its barrier.
fn barrier_offset(a: vec2r, b: vec2r) -> real {
    return max(LEAST_SINE * sqrt(norm2(a) * norm2(b)) - cross2(a, b), ZERO);
}

// R = [a − shift, b − shift], for a corner with the edges a and b whose node would best move by `shift`.
fn reference_corner(a: vec2r, b: vec2r, shift: vec2r) -> ReferenceCorner {
    let first = a - shift;
    let second = b - shift;
    let area = cross2(first, second) + max(barrier_offset(a, b), barrier_offset(first, second));
    let per_area = select(ZERO, 1.0 / max(area, TINY), min(norm2(a), norm2(b)) > 0.0);
    return ReferenceCorner(first, second, clockwise(second) * per_area, -clockwise(first) * per_area, per_area);
}
