// Conjugate gradients for the edges' temperatures. The preconditioner keeps only the diagonal of each cell's W,
// which lets it eliminate the edges and hand a five-point system for the cells to multigrid.

#import common/{clock, grid, math, precision}
#import heat/{boundary, finest, lines, multigrid, operator, state}

// Iterations between checks on whether the line smoother, at about four times the cost, would be quicker.
const CHECK_EVERY: i32 = 5;
// A cell tied this many times more strongly along one index than across it is too stretched for point smoothing.
const MOST_STRETCH: real = 4.0;
// Twenty times what the most skewed meshes take.
const MOST_ITERATIONS: i32 = 2000;
// The least that a pass reduces its squared error by.
const LEAST_REDUCTION: real = 1e-3;
// Rounding stops one pass from reducing its error by more than this.
const REACHABLE_REDUCTION = 64.0 * EPSILON;
// An error or a heat capacity below this share of the rounding of the rest is noise.
const NOISE = 0.01;
// Nothing sets the first step for conduction, so it may be many orders too long, and is cut by this besides.
const FIRST_STEP_CUT = 0.25;

var<storage, read_write> edge_residual: array<real>;
var<storage, read_write> edge_direction: array<real>;
// The preconditioned residual, and later the operator times the direction.
var<storage, read_write> edge_work: array<real>;
// One over the sum of an edge's two conductances; zero on an edge that is held or does not conduct.
var<storage, read_write> edge_resistance: array<real>;

var<private> sum_heat_product: real;
var<private> sum_stretched_cells: real;

// Those of the cell ahead of a site's edge, and of the cell behind it.
fn conductances_at(site: vec2i, axis: i32) -> vec2r {
    return vec2r(edge_conductance[in_plane(site, OWN_EDGE[axis])], edge_conductance[in_plane(site - AHEAD[axis], FAR_EDGE[axis])]);
}

// The five-point system joins two cells by their conductances in series, a b / (a + b). Also makes the first guess at θ.
fn kernel_assemble_edges(site: vec2i) {
    let finest = levels[0];
    for (var axis = 0; axis < 2; axis++) {
        let edge = in_plane(site, axis);
        let pair = conductances_at(site, axis);
        let both = pair.x + pair.y;
        let is_held = edge_kind(site, axis) == HEAT_HELD;
        let resistance = select(ZERO, 1.0 / both, (both > TINY) & !is_held);
        edge_resistance[edge] = resistance;
        level_link[on_level(finest, site, axis)] = select(pair.x * (pair.y * resistance), both, is_held);

        let likely = vec2r(thermal_of(site, LIKELY_TEMPERATURE), thermal_of(site - AHEAD[axis], LIKELY_TEMPERATURE));
        var temperature = select(likely.y + pair.x * resistance * (likely.x - likely.y), likely.x, pair.y == 0.0);
        if conduction.passes > 0 {
            temperature = edge_temperature[edge];
        }
        if heat_settings.has_open_side != 0 {
            temperature = select(temperature, edge_given[edge], is_held);
        }
        edge_temperature[edge] = temperature;
    }
    let least = NOISE * real(EPSILON) * total(conductances_of(site));
    level_capacity[on_level(finest, site, 0)] = max(thermal_of(site, CAPACITY), least);
}

// The given heat that is conducted in through each of a cell's edges.
fn conducted_heat(cell: vec2i) -> vec4r {
    return given_around(cell, HEAT_FLUX, vec4r()) - direct_heat(cell, conductances_of(cell));
}

// r = b − A θ: the heat that an edge is given, less what its two cells take from it.
fn kernel_find_residual(site: vec2i) {
    let own = heat_entering_now(site);
    for (var axis = 0; axis < 2; axis++) {
        let edge = in_plane(site, axis);
        let behind = site - AHEAD[axis];
        var residual = -(own[OWN_EDGE[axis]] + heat_entering_now(behind)[FAR_EDGE[axis]]);
        if edge_kind(site, axis) == HEAT_FLUX {
            residual += select(conducted_heat(behind)[FAR_EDGE[axis]], conducted_heat(site)[OWN_EDGE[axis]], site[axis] == 0);
        }
        edge_residual[edge] = select(ZERO, residual, edge_resistance[edge] > 0.0);
        edge_direction[edge] = 0.0;
    }
    sum_stretched_cells += select(ZERO, ONE, is_cell(site) & (stretch_of(levels[0], site) > MOST_STRETCH));
}

fn kernel_start_iterating() {
    conduction.pass_iterations = 0;
    conduction.product = 0.0;
    conduction.is_stretched = i32(sum_stretched_cells > 0.0);
    clock.state = conduction.method;
}

// The cells' source: Σ_e W_ee r_e / (a + b), for the conductances a and b on the two sides of edge e.
fn gathered_residual(cell: vec2i) -> real {
    let edges = vec4i(in_plane(cell, 1), at(cell + EAST), in_plane(cell + NORTH, 1), at(cell));
    var jumps: vec4r;
    for (var edge = 0; edge < 4; edge++) {
        jumps[edge] = edge_residual[edges[edge]] * edge_resistance[edges[edge]];
    }
    return total(conductances_of(cell) * jumps);
}

fn kernel_gather_residual(cell: vec2i) {
    set_finest_source(cell, gathered_residual(cell));
}

fn kernel_gather_for_lines(cell: vec2i) {
    level_source[on_level(levels[0], cell, 0)] = gathered_residual(cell);
    level_value[on_level(levels[0], cell, 0)] = 0.0;
}

// z = (r + a T_a + b T_b) / (a + b), from the cells' solution T.
fn kernel_precondition_edges(site: vec2i) {
    for (var axis = 0; axis < 2; axis++) {
        let edge = in_plane(site, axis);
        let cells = vec2r(finest_value[at(site)], finest_value[at(site - AHEAD[axis])]);
        let correction = (edge_residual[edge] + dot(conductances_at(site, axis), cells)) * edge_resistance[edge];
        edge_work[edge] = correction;
        sum_heat_product += correction * edge_residual[edge];
    }
}

// β = (r · z) / (r · z)_before
fn kernel_find_beta() {
    let product = sum_heat_product;
    if conduction.pass_iterations == 0 {
        let reachable = square(real(REACHABLE_REDUCTION)) * product;
        let wanted = square(max(heat_settings.tolerance, real(EPSILON))) * conduction.size;
        conduction.leaves_defect = i32(reachable > wanted);
        conduction.goal = max(clamp(wanted, reachable, LEAST_REDUCTION * product), square(NOISE * real(EPSILON)) * conduction.size);
    }
    conduction.beta = select(ZERO, product / conduction.product, conduction.product > 0.0);
    conduction.product = product;
    if conduction.method == ITERATING && conduction.pass_iterations % CHECK_EVERY == 0 {
        let progress = product / max(conduction.checked_product, TINY);
        let is_slow = conduction.pass_iterations > 0 && product * progress * progress * progress > conduction.goal;
        conduction.checked_product = product;
        if is_slow && conduction.is_stretched != 0 {
            // The directions start afresh.
            conduction.product = 0.0;
            conduction.method = ITERATING_BY_LINES;
            clock.state = ITERATING_BY_LINES;
        }
    }
}

// d ← z + β d
fn kernel_update_direction(site: vec2i) {
    for (var axis = 0; axis < 2; axis++) {
        let edge = in_plane(site, axis);
        edge_direction[edge] = edge_work[edge] + conduction.beta * edge_direction[edge];
    }
}

fn heat_entering_along_direction(cell: vec2i) -> vec4r {
    let edges = vec4r(
        edge_direction[in_plane(cell, 1)], edge_direction[at(cell + EAST)],
        edge_direction[in_plane(cell + NORTH, 1)], edge_direction[at(cell)],
    );
    return heat_entering(cell, edges, ZERO);
}

// A d, and d · A d.
fn kernel_apply_operator(site: vec2i) {
    let own = heat_entering_along_direction(site);
    for (var axis = 0; axis < 2; axis++) {
        let edge = in_plane(site, axis);
        let heat = own[OWN_EDGE[axis]] + heat_entering_along_direction(site - AHEAD[axis])[FAR_EDGE[axis]];
        edge_work[edge] = select(ZERO, heat, edge_resistance[edge] > 0.0);
        sum_heat_product += heat * edge_direction[edge];
    }
}

// Takes the cycle back.
fn give_up_conduction(cell: vec2i) {
    if clock.cycle == 0 {
        clock.step *= FIRST_STEP_CUT;
    }
    raise_fault(FAULT_UNCONVERGED, cell);
    clock.state = RUNNING;
}

// α = (r · z) / (d · A d)
fn kernel_find_alpha() {
    let product = conduction.product;
    let is_sound = is_finite(product) && is_finite(sum_heat_product);
    let is_exact = abs(product) <= max(conduction.goal, TINY) && sum_heat_product <= TINY;
    conduction.alpha = select(ZERO, product / sum_heat_product, is_sound && sum_heat_product > TINY);
    conduction.iterations += 1;
    conduction.line_iterations += i32(clock.state == ITERATING_BY_LINES);
    conduction.pass_iterations += 1;
    // Both estimate the squared error before this step (Hestenes and Stiefel 1952).
    if is_sound && (is_exact || abs(product) * max(conduction.alpha, ONE) <= max(conduction.goal, TINY)) {
        clock.state = JUDGING;
    } else if conduction.alpha <= 0.0 || conduction.pass_iterations >= MOST_ITERATIONS {
        give_up_conduction(conduction.fastest_cell);
    }
}

// θ ← θ + α d, and r ← r − α A d
fn kernel_update_solution(site: vec2i) {
    for (var axis = 0; axis < 2; axis++) {
        let edge = in_plane(site, axis);
        edge_temperature[edge] += conduction.alpha * edge_direction[edge];
        edge_residual[edge] -= conduction.alpha * edge_work[edge];
    }
}
