// The reference-Jacobian rezoner (Knupp, Margolin and Shashkov 2002). Each corner's reference Jacobian R is what its
// Jacobian J would be with its own node alone at its reference position. Preconditioned conjugate gradients then
// lower the misfit, which is the sum over all corners of |R⁻¹ J − I|² / det(R⁻¹ J).

#import common/{grid, math, precision, quad, ranked, state, tensor}
#import rezone/{goal, need, search, settings}

// A direction is about as long as its step, so a barrier that it nears by less than this share need not be told apart.
const FARTHEST_BARRIER = 0.125;

struct Search {
    is_needed: i32,
    // Before the last step.
    misfit: real,
    // The step along the direction that is not yet in `search_shift`.
    step: real,
    // The share of the last direction that the next keeps.
    beta: real,
    // The gradient, times the compliance, times the gradient.
    product: real,
}

var<storage, read_write> search: Search;
// The derivative of a cell's misfit by each of its vertices.
var<storage, read_write> corner_gradient_x: array<real>;
var<storage, read_write> corner_gradient_y: array<real>;

var<private> sum_misfit: real;
var<private> sum_misfit_slope: real;
var<private> sum_misfit_curvature: real;
var<private> least_search_step: Ranked;
var<private> sum_gradient_product: real;
var<private> sum_gradient_change: real;

// A corner against its reference.
struct Misfit {
    reference: ReferenceCorner,
    a: vec2r,
    b: vec2r,
    // The entries of R⁻¹ J − I.
    excess: vec4r,
    // det(R⁻¹ J).
    clearance: real,
}

// Two vectors in units of the reference edges.
fn in_reference(reference: ReferenceCorner, a: vec2r, b: vec2r) -> vec4r {
    return vec4r(dot(reference.per_a, a), dot(reference.per_b, a), dot(reference.per_a, b), dot(reference.per_b, b));
}

fn edge_ahead(corners: Corners, corner: i32) -> vec2r {
    return vec2r(corners.x[(corner + 1) % 4] - corners.x[corner], corners.y[(corner + 1) % 4] - corners.y[corner]);
}

fn edge_behind(corners: Corners, corner: i32) -> vec2r {
    return -edge_ahead(corners, (corner + 3) % 4);
}

fn misfit_of(cell: vec2i, corner: i32, quad: Quad, shifts: Corners) -> Misfit {
    let vertices = Corners(quad.x, quad.y);
    let wanted = reference_shift_of(cell + CORNER[corner]);
    let reference = reference_corner(edge_ahead(vertices, corner), edge_behind(vertices, corner), wanted);
    let off_a = edge_ahead(shifts, corner) + wanted;
    let off_b = edge_behind(shifts, corner) + wanted;
    let gain = cross2(off_a, reference.b + off_b) + cross2(reference.a, off_b);
    let clearance = max(1.0 + gain * reference.per_area, EPSILON);
    return Misfit(reference, reference.a + off_a, reference.b + off_b, in_reference(reference, off_a, off_b), clearance);
}

fn search_direction_of(node: vec2i) -> vec2r {
    return vec2r(search_direction[at(node)], search_direction[in_plane(node, 1)]);
}

fn search_shift_of(node: vec2i, step: real) -> vec2r {
    return vec2r(search_shift[at(node)], search_shift[in_plane(node, 1)]) + step * search_direction_of(node);
}

fn cell_shifts(cell: vec2i, step: real) -> Corners {
    return corners_of(
        search_shift_of(cell, step), search_shift_of(cell + CORNER[1], step),
        search_shift_of(cell + CORNER[2], step), search_shift_of(cell + CORNER[3], step),
    );
}

fn misfit_gradient_of(node: vec2i) -> vec2r {
    return vec2r(misfit_gradient[at(node)], misfit_gradient[in_plane(node, 1)]);
}

fn has_free_corner(cell: vec2i) -> bool {
    return compliance[at(cell)] + compliance[at(cell + CORNER[1])] + compliance[at(cell + CORNER[2])] + compliance[at(cell + CORNER[3])] > 0.0;
}

fn kernel_open_search() {
    search = Search(i32(sum_distorted_nodes > 0.0), 0.0, 0.0, 0.0, 0.0);
}

// The misfit's first two derivatives along the direction, and the longest step that stays clear of every barrier.
fn kernel_probe_search(cell: vec2i) {
    if search.is_needed == 0 {
        return;
    }
    if !has_free_corner(cell) {
        return;
    }
    let quad = trial_quad(cell);
    let shifts = cell_shifts(cell, 0.0);
    let direction = corners_of(
        search_direction_of(cell), search_direction_of(cell + CORNER[1]),
        search_direction_of(cell + CORNER[2]), search_direction_of(cell + CORNER[3]),
    );
    var approach = ZERO;
    for (var corner = 0; corner < 4; corner++) {
        let misfit = misfit_of(cell, corner, quad, shifts);
        let da = edge_ahead(direction, corner);
        let db = edge_behind(direction, corner);
        let per_clearance = 1.0 / misfit.clearance;
        // The clearance grows by the factor 1 + opening · step + bend · step².
        let opening = (cross2(da, misfit.b) + cross2(misfit.a, db)) * misfit.reference.per_area * per_clearance;
        let bend = cross2(da, db) * misfit.reference.per_area * per_clearance;
        let rate = in_reference(misfit.reference, da, db);
        let net = rate - opening * misfit.excess;
        sum_misfit += dot(misfit.excess, misfit.excess) * per_clearance;
        sum_misfit_slope += dot(misfit.excess, rate + net) * per_clearance;
        sum_misfit_curvature += 2.0 * dot(net, net) * per_clearance;
        approach = max(approach, max(-opening, ZERO) + sqrt(MOST_APPROACH * max(-bend, ZERO)));
    }
    least_search_step = lesser(least_search_step, Ranked(MOST_APPROACH / max(approach, real(FARTHEST_BARRIER)), 0));
}

// One step of Newton's method along the direction: −F′ / F″, short of the nearest barrier.
fn kernel_choose_search_step() {
    search.misfit = sum_misfit;
    search.step = min(max(-sum_misfit_slope, ZERO) / max(sum_misfit_curvature, TINY), least_search_step.value);
}

// With E = R⁻¹ J − I and D = det(R⁻¹ J), a corner gives ∂F/∂J = 2 R⁻ᵀ E / D − |E / D|² cof(J) / det R.
fn kernel_differentiate_misfit(cell: vec2i) {
    if search.is_needed == 0 {
        return;
    }
    var gradient: Corners;
    if has_free_corner(cell) {
        let quad = trial_quad(cell);
        let shifts = cell_shifts(cell, search.step);
        var ahead: Corners;
        var behind: Corners;
        for (var corner = 0; corner < 4; corner++) {
            let misfit = misfit_of(cell, corner, quad, shifts);
            let reference = misfit.reference;
            let pull = misfit.excess * (1.0 / misfit.clearance);
            let push = dot(pull, pull) * reference.per_area;
            let by_a = 2.0 * (pull.x * reference.per_a + pull.y * reference.per_b) - push * clockwise(misfit.b);
            let by_b = 2.0 * (pull.z * reference.per_a + pull.w * reference.per_b) + push * clockwise(misfit.a);
            ahead.x[corner] = by_a.x;
            ahead.y[corner] = by_a.y;
            behind.x[corner] = by_b.x;
            behind.y[corner] = by_b.y;
        }
        gradient = Corners(
            (previous(ahead.x) - ahead.x) + (next(behind.x) - behind.x),
            (previous(ahead.y) - ahead.y) + (next(behind.y) - behind.y),
        );
    }
    for (var corner = 0; corner < 4; corner++) {
        corner_gradient_x[in_plane(cell, corner)] = gradient.x[corner];
        corner_gradient_y[in_plane(cell, corner)] = gradient.y[corner];
    }
}

fn kernel_gather_misfit_gradient(node: vec2i) {
    if search.is_needed == 0 {
        return;
    }
    var parts: Corners;
    for (var corner = 0; corner < 4; corner++) {
        parts.x[corner] = corner_gradient_x[in_plane(node - CORNER[corner], corner)];
        parts.y[corner] = corner_gradient_y[in_plane(node - CORNER[corner], corner)];
    }
    let gradient = vec2r(total(parts.x), total(parts.y));
    let uphill = times(compliance_of(node), gradient);
    sum_gradient_product += dot(uphill, gradient);
    sum_gradient_change += dot(uphill, gradient - misfit_gradient_of(node));
    misfit_gradient[at(node)] = gradient.x;
    misfit_gradient[in_plane(node, 1)] = gradient.y;
}

// β = g · C (g − g_before) / (g · C g)_before, for the gradient g and the compliance C (Polak and Ribière), kept within 0 and 1.
fn kernel_conjugate_search() {
    search.beta = select(ZERO, unit_range(sum_gradient_change / max(search.product, TINY)), search.product > 0.0);
    search.product = sum_gradient_product;
}

// x ← x + step · d, and d ← β d − C g
fn kernel_update_search(node: vec2i) {
    if search.is_needed == 0 {
        return;
    }
    let shift = search_shift_of(node, search.step);
    let direction = search.beta * search_direction_of(node) - times(compliance_of(node), misfit_gradient_of(node));
    for (var axis = 0; axis < 2; axis++) {
        search_shift[in_plane(node, axis)] = shift[axis];
        search_direction[in_plane(node, axis)] = direction[axis];
    }
}

fn kernel_rezone_jacobian(node: vec2i) {
    if !is_rezone_cycle() {
        return;
    }
    set_goal(node, search_shift_of(node, search.step) + new_hold[at(node)] * holding_back(node));
}
