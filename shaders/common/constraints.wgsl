// Keeping a node on a mesh line.

#import common/{grid, math, precision, quad, roles, settings, sides, state, tensor}

// The part of a vector that is left to a node which may move along one mesh line, or, if both are named, none.
fn restricted(a: vec2r, along_i: bool, along_j: bool, lines: Medians) -> vec2r {
    let sliding = projected(a, select(lines.along_j, lines.along_i, along_i));
    return select(a, select(sliding, vec2r(), along_i & along_j), along_i | along_j);
}

// K⁻¹ for a free node; t tᵀ / (t · K t) for one on a mesh line t; zero if both lines are named.
fn restricted_inverse(stiffness: Symmetric, along_i: bool, along_j: bool, lines: Medians) -> Symmetric {
    let line = select(lines.along_j, lines.along_i, along_i);
    var inverse = Symmetric(0.0, vec2r());
    if !(along_i | along_j) {
        let shear = stiffness.shear * (1.0 / max(stiffness.mean, TINY));
        let determinant = stiffness.mean * max(1.0 - norm2(shear), 16.0 * EPSILON);
        inverse = plus_scaled(inverse, 1.0 / max(determinant, TINY), Symmetric(1.0, -shear));
    } else if along_i != along_j {
        inverse = plus_scaled(inverse, 1.0 / max(dot(line, times(stiffness, line)), TINY), dyad(line, line));
    }
    return inverse;
}

// The chords between a node's neighbours, one-sided at the boundary.
fn chords_of(spokes: array<vec2r, 4>, node: vec2i) -> Medians {
    var kept: array<vec2r, 4>;
    for (var way = 0; way < 4; way++) {
        kept[way] = select(vec2r(), spokes[way], is_node(node + AROUND[way]));
    }
    return Medians(kept[0] - kept[2], kept[1] - kept[3]);
}

fn mesh_lines(node: vec2i) -> Medians {
    var spokes: array<vec2r, 4>;
    for (var way = 0; way < 4; way++) {
        spokes[way] = span(position_of(node), position_of(node + AROUND[way]));
    }
    return chords_of(spokes, node);
}

// A straight wall keeps its own direction: chords between its nodes would let a ripple grow.
fn with_straight_walls(chords: Medians, node: vec2i) -> Medians {
    var lines = array(chords.along_i, chords.along_j);
    for (var side = 0; side < 4; side++) {
        let wall = vec2r(settings.wall_x[side], settings.wall_y[side]);
        lines[1 - side / 2] = select(lines[1 - side / 2], wall, any(wall != vec2r()) & is_on_side(node, side));
    }
    return Medians(lines[0], lines[1]);
}

fn along_walls(velocity: vec2r, node: vec2i, role: i32) -> vec2r {
    return restricted(velocity, has(role, WALL_ALONG_I), has(role, WALL_ALONG_J), with_straight_walls(mesh_lines(node), node));
}

// Slows a node so that it can stop at each anvil within a step of this `time`, after it has `drifted` on from its `place`.
fn off_anvils(velocity: vec2r, node: vec2i, place: Location, drifted: vec2r, time: real) -> vec2r {
    var kept = velocity;
    for (var side = 0; side < 4; side++) {
        if settings.sides[side] == BOUNDARY_ANVIL {
            let normal = vec2r(settings.anvil_x[side], settings.anvil_y[side]);
            let point = point_of(place);
            let rounding = 4.0 * EPSILON * dot(abs(point), abs(normal));
            let gap = max(settings.anvil_level[side] - dot(point, normal) - rounding, ZERO) - dot(drifted, normal);
            let excess = dot(kept, normal) - max(gap, ZERO) / max(time, real(1e-20));
            kept -= select(ZERO, max(excess, ZERO), is_on_side(node, side)) * normal;
        }
    }
    return kept;
}
