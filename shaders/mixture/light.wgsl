// Nodes with next to no mass feel no force. They follow their neighbours, and never so fast as to set the time step.

#import common/{clock, constraints, grid, math, precision, quad, roles, settings, sides, state}
#import lagrange/{nondynamical, step}

// No kernel adds to these. A checkpoint from a run with gas for its vacuum may have.
var<private> ledger_mass_from_floors: real;
var<storage, read_write> count_floors: atomic<i32>;

// The most that such a node moves in a step, in cell widths.
const MOST_DRIFT = 0.48;
// Where the mesh is not put back every cycle, even a node without mass has this weight, so that the void's mesh makes way.
const WEIGHT_OF_VOID = 1e-24;

fn is_light(node: vec2i) -> bool {
    return !(is_active(node) | is_active(node - CORNER[1]) | is_active(node - CORNER[2]) | is_active(node - CORNER[3]));
}

// A free side in void makes way for what comes at it, but does not go after what leaves, which would fold it.
fn off_free_sides(velocity: vec2r, node: vec2i) -> vec2r {
    var kept = velocity;
    for (var side = 0; side < 4; side++) {
        if settings.sides[side] == BOUNDARY_FREE {
            let outward = span(position_of(node - OUTWARD[side]), position_of(node));
            kept -= select(vec2r(), projected(kept, outward), is_on_side(node, side) & (dot(kept, outward) < 0.0));
        }
    }
    return kept;
}

fn followed_velocity(node: vec2i, role: i32) -> vec2r {
    let least = select(real(WEIGHT_OF_VOID), ZERO, settings.is_mesh_still != 0);
    var weight = node_mass[at(node)] + least;
    var momentum = weight * velocity_of(node);
    for (var way = 0; way < 8; way++) {
        let other = node + RING[way];
        let own = node_mass[at(other)] + select(ZERO, least, is_node(other));
        weight += own;
        momentum += own * velocity_of(other);
    }
    var followed = vec2r();
    if weight > 0.0 {
        followed = momentum / max(weight, TINY);
        if has(role, BOUNDARY_NODE) {
            followed = along_walls(off_anvils(off_free_sides(followed, node), node, position_of(node), vec2r(), clock.step), node, role);
        }
        if settings.rezone_every > 0 {
            let cells_spanned = select(vec2r(2.0), vec2r(1.0), (node == vec2i(0)) | (node == grid.cells));
            let widths = abs(in_cell_widths(mesh_lines(node), clock.step * followed)) * cells_spanned;
            followed *= MOST_DRIFT / max(widths_crossed(widths.x, widths.y), real(MOST_DRIFT));
        }
    }
    return followed;
}

fn kernel_follow_matter(node: vec2i) {
    let role = node_role[at(node)];
    if !is_light(node) | has(role, DRIVEN_NODE) | is_tied(node) {
        return;
    }
    let before = trial_velocity_of(node);
    let followed = followed_velocity(node, role);
    let impulse = counted_mass(node, role) * (followed - before);
    tally_momentum(impulse);
    ledger_energy_from_floors += 0.5 * dot(impulse, followed + before);
    displace_node(node, clock.step * followed, followed);
}
