// The mimetic operator in hybrid form (Shashkov and Steinberg 1996; Brezzi, Lipnikov and Simoncini 2005).
// The heat that enters a cell through its edges is W (edge temperatures - cell temperature). Eliminating the
// cell's temperature leaves a symmetric positive definite system for the edges'.

#import common/{grid, math, precision, quad, state}
#import heat/{boundary, conductivity, state}

// The correction for rz is left out of a cell so distorted that it would take away all but this share of its conductance.
const LEAST_AXIAL_SHARE = 0.125;
// A conductance below this share of the heat capacity, or below this value, changes no temperature and would underflow.
const NEGLIGIBLE_OF_CAPACITY = 1e-18;
const NEGLIGIBLE_CONDUCTANCE = 1e-26;

// A symmetric matrix over a cell's edges: each edge with itself, the next and the opposite one.
struct EdgeMatrix {
    own: vec4r,
    ring: vec4r,
    across: vec4r,
}

// Between each edge and the next (four planes), and between opposite edges (two).
var<storage, read_write> edge_coupling: array<real>;
// Between each edge and the cell's base temperature.
var<storage, read_write> edge_anchor: array<real>;
// The diagonal of W.
var<storage, read_write> edge_conductance: array<real>;

// From the centroid of the area to the edges' midpoints.
fn edge_arms(quad: Quad) -> Corners {
    let weights = (area_of(quad) + corner_triangles(quad)) / (6.0 * area_of(quad));
    return Corners(
        0.5 * (quad.x + next(quad.x)) - dot(weights, quad.x),
        0.5 * (quad.y + next(quad.y)) - dot(weights, quad.y),
    );
}

fn plus_outer(matrix: EdgeMatrix, weight: real, a: vec4r) -> EdgeMatrix {
    let weighted = weight * a;
    return EdgeMatrix(matrix.own + weighted * a, matrix.ring + weighted * next(a), matrix.across + weighted * opposite(a));
}

fn scaled_both_sides(matrix: EdgeMatrix, a: vec4r) -> EdgeMatrix {
    return EdgeMatrix(matrix.own * a * a, matrix.ring * a * next(a), matrix.across * a * opposite(a));
}

fn applied(matrix: EdgeMatrix, a: vec4r) -> vec4r {
    return matrix.own * a + matrix.ring * next(a) + previous(matrix.ring * a) + matrix.across * opposite(a);
}

// W at unit conductivity: N Nᵀ / A + 2 Σ_e |n_e|² d_e d_eᵀ / A, for the normals N and the departure d_e of edge e from the
// linear field. It is a sum of squares, so any cell with a positive area makes it definite. On a rectangle it is diagonal.
fn unit_conductance(quad: Quad) -> EdgeMatrix {
    let normals = edge_normals(quad);
    let arms = edge_arms(quad);
    let inverse_area = 1.0 / area_of(quad);
    var matrix: EdgeMatrix;
    matrix = plus_outer(plus_outer(matrix, inverse_area, normals.x), inverse_area, normals.y);
    for (var edge = 0; edge < 4; edge++) {
        var departure = (arms.x[edge] * normals.x + arms.y[edge] * normals.y) * -inverse_area;
        departure[edge] += 1.0;
        matrix = plus_outer(matrix, 2.0 * inverse_area * norm2(vec2r(normals.x[edge], normals.y[edge])), departure);
    }
    if is_axisymmetric() {
        let radii = max(0.5 * (quad.radius + next(quad.radius)), vec4r());
        matrix = scaled_both_sides(matrix, sqrt(radii));
        // A BFGS update makes a uniform flux along the axis exact again, and keeps the matrix definite.
        let found = applied(matrix, arms.y);
        let exact = radii * normals.y;
        let energies = vec2r(dot(found, arms.y), dot(exact, arms.y));
        if (energies.x > 0.0) & (energies.y > LEAST_AXIAL_SHARE * energies.x) {
            matrix = plus_outer(plus_outer(matrix, -1.0 / energies.x, found), 1.0 / energies.y, exact);
        }
    }
    // Rounding must not make the matrix of a sliver indefinite.
    matrix.own = max(matrix.own, vec4r()) * (1.0 + 4.0 * real(EPSILON));
    return matrix;
}

fn guessed_edge_temperatures(cell: vec2i) -> vec4r {
    let own = vec4r(thermal_of(cell, GUESSED_TEMPERATURE));
    let beyond = select(own, thermal_around(cell, GUESSED_TEMPERATURE), thermal_around(cell, CAPACITY) > vec4r());
    return 0.5 * (own + given_around(cell, HEAT_HELD, beyond));
}

// Backward Euler: C (T − T₀) = 1ᵀ W (θ − T), for the heat capacity C, the edges' temperatures θ and W scaled by κ Δt.
// With w = W 1, eliminating T leaves W − w wᵀ / (C + 1ᵀw) between the edges, and ties them to T₀ by w C / (C + 1ᵀw).
fn kernel_assemble_cells(cell: vec2i) {
    let quad = trial_quad(cell);
    let capacity = thermal_of(cell, CAPACITY);
    let stepped = stepped_conductivities(cell, quad, capacity, guessed_edge_temperatures(cell));
    let kept = select(vec4r(), stepped, stepped > vec4r(max(NEGLIGIBLE_OF_CAPACITY * capacity, real(NEGLIGIBLE_CONDUCTANCE))));
    let matrix = scaled_both_sides(unit_conductance(quad), sqrt(kept));

    let pulls = applied(matrix, vec4r(1.0));
    let pull = max(total(pulls), ZERO);
    let inverse = 1.0 / max(capacity + pull, TINY);
    let shares = pulls * inverse;
    let ring = shares * next(pulls) - matrix.ring;
    let across = shares * opposite(pulls) - matrix.across;
    for (var edge = 0; edge < 4; edge++) {
        edge_coupling[in_plane(cell, edge)] = ring[edge];
        edge_anchor[in_plane(cell, edge)] = shares[edge] * capacity;
        edge_conductance[in_plane(cell, edge)] = matrix.own[edge];
    }
    edge_coupling[in_plane(cell, 4)] = across.x;
    edge_coupling[in_plane(cell, 5)] = across.y;

    let direct = select(ZERO, total(direct_heat(cell, matrix.own)) / capacity, capacity > 0.0);
    let base = thermal_of(cell, TRIAL_TEMPERATURE) + direct;
    thermal[in_plane(cell, BASE_TEMPERATURE)] = base;
    // A cell that conducts well soon loses what the earlier stages did to it.
    thermal[in_plane(cell, LIKELY_TEMPERATURE)] = base + pull * inverse * (thermal_of(cell, START_TEMPERATURE) - base);
}

fn anchors_of(cell: vec2i) -> vec4r {
    return vec4r(edge_anchor[at(cell)], edge_anchor[in_plane(cell, 1)], edge_anchor[in_plane(cell, 2)], edge_anchor[in_plane(cell, 3)]);
}

fn conductances_of(cell: vec2i) -> vec4r {
    return vec4r(
        edge_conductance[at(cell)], edge_conductance[in_plane(cell, 1)],
        edge_conductance[in_plane(cell, 2)], edge_conductance[in_plane(cell, 3)],
    );
}

// The heat that enters a cell through edge e: Σ_f coupling_ef (θ_e − θ_f) + anchor_e (θ_e − T₀). Differences come first,
// so rounding is a share of the flux and not of the temperature, however stiff the step.
fn heat_entering(cell: vec2i, edges: vec4r, base: real) -> vec4r {
    let ring = vec4r(
        edge_coupling[at(cell)], edge_coupling[in_plane(cell, 1)],
        edge_coupling[in_plane(cell, 2)], edge_coupling[in_plane(cell, 3)],
    );
    let across = vec2r(edge_coupling[in_plane(cell, 4)], edge_coupling[in_plane(cell, 5)]);
    let to_next = ring * (edges - next(edges));
    return (to_next - previous(to_next)) + across.xyxy * (edges - opposite(edges)) + anchors_of(cell) * (edges - base);
}

fn heat_entering_now(cell: vec2i) -> vec4r {
    return heat_entering(cell, edge_temperatures(cell), thermal_of(cell, BASE_TEMPERATURE));
}
