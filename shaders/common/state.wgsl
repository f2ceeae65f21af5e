// The state, which only `commit` and the remap write, and the trial state that a cycle builds.
// A vector field has a plane for each component, a corner field one for each corner.

#import common/{grid, math, precision, quad, roles}

var<storage, read_write> position: array<coordinate>;
var<storage, read_write> velocity: array<real>;
// Specific internal energy.
var<storage, read_write> energy: array<real>;
var<storage, read_write> trial_position: array<coordinate>;
var<storage, read_write> trial_velocity: array<real>;
var<storage, read_write> trial_energy: array<real>;

var<storage, read_write> mass: array<real>;
// Each subzone's share of its cell's mass.
var<storage, read_write> corner_share: array<real>;
// The shares that give the nodes their inertia. They differ from the true ones in rz.
var<storage, read_write> inertia_share: array<real>;
// On the axis of the area-weighted scheme, where that is zero, it is the part of the next node's that faces the axis.
var<storage, read_write> node_mass: array<real>;
// One more than the index into the materials, so that the margin is no material. In a mixture, a plane for each slot.
var<storage, read_write> material_number: array<real>;
// The share of a material's mass that belongs to a named region, a plane for each such pair.
var<storage, read_write> fraction: array<real>;

// These follow from the state.
var<storage, read_write> pressure: array<real>;
var<storage, read_write> sound_speed: array<real>;
var<storage, read_write> viscosity_input: array<real>;
// The planes of `viscosity_input`. The rate is minus the divergence of the velocity in the plane.
const ADIABATIC_INDEX: i32 = 0;
const COMPRESSION_RATE: i32 = 1;

// Whether a site is a cell that holds enough matter to exert a force.
fn is_active(cell: vec2i) -> bool {
    return viscosity_input[in_plane(cell, ADIABATIC_INDEX)] != 0.0;
}

fn position_of(node: vec2i) -> Location {
    return Location(position[at(node)], position[in_plane(node, 1)]);
}

fn trial_position_of(node: vec2i) -> Location {
    return Location(trial_position[at(node)], trial_position[in_plane(node, 1)]);
}

fn velocity_of(node: vec2i) -> vec2r {
    return vec2r(velocity[at(node)], velocity[in_plane(node, 1)]);
}

fn trial_velocity_of(node: vec2i) -> vec2r {
    return vec2r(trial_velocity[at(node)], trial_velocity[in_plane(node, 1)]);
}

fn set_trial_node(node: vec2i, place: Location, velocity: vec2r) {
    for (var axis = 0; axis < 2; axis++) {
        trial_position[in_plane(node, axis)] = place[axis];
        trial_velocity[in_plane(node, axis)] = velocity[axis];
    }
}

fn cell_quad(cell: vec2i) -> Quad {
    return quad_of(position_of(cell), position_of(cell + CORNER[1]), position_of(cell + CORNER[2]), position_of(cell + CORNER[3]));
}

fn trial_quad(cell: vec2i) -> Quad {
    return quad_of(
        trial_position_of(cell), trial_position_of(cell + CORNER[1]),
        trial_position_of(cell + CORNER[2]), trial_position_of(cell + CORNER[3]),
    );
}

fn cell_velocities(cell: vec2i) -> Corners {
    return corners_of(velocity_of(cell), velocity_of(cell + CORNER[1]), velocity_of(cell + CORNER[2]), velocity_of(cell + CORNER[3]));
}

fn trial_velocities(cell: vec2i) -> Corners {
    return corners_of(
        trial_velocity_of(cell), trial_velocity_of(cell + CORNER[1]),
        trial_velocity_of(cell + CORNER[2]), trial_velocity_of(cell + CORNER[3]),
    );
}

fn corner_shares(cell: vec2i) -> vec4r {
    return vec4r(corner_share[at(cell)], corner_share[in_plane(cell, 1)], corner_share[in_plane(cell, 2)], corner_share[in_plane(cell, 3)]);
}

fn inertia_shares(cell: vec2i) -> vec4r {
    return vec4r(inertia_share[at(cell)], inertia_share[in_plane(cell, 1)], inertia_share[in_plane(cell, 2)], inertia_share[in_plane(cell, 3)]);
}

// Whether two sites are cells of one material, given that one of them is a cell.
fn is_alike(a: vec2i, b: vec2i) -> bool {
    return material_number[at(a)] == material_number[at(b)];
}

// The mass that a node's momentum and kinetic energy are counted with.
fn counted_mass(node: vec2i, role: i32) -> real {
    return select(node_mass[at(node)], ZERO, has(role, ON_AXIS));
}

fn own_mass(node: vec2i) -> real {
    return counted_mass(node, node_role[at(node)]);
}

// m_p = Σ M_c s_cp over the cells around a node, for their inertia shares s.
fn inertia_of(node: vec2i) -> real {
    let role = node_role[at(node)];
    var masses: vec4r;
    for (var corner = 0; corner < 4; corner++) {
        let cell = node - CORNER[corner];
        var share = inertia_share[in_plane(cell, corner)];
        if has(role, ON_AXIS) {
            // The next corner lies along AROUND[corner], and the previous one along the way after that.
            share = select(ZERO, inertia_share[in_plane(cell, (corner + 1) % 4)], has(role, OFF_AXIS << u32(corner)))
                + select(ZERO, inertia_share[in_plane(cell, (corner + 3) % 4)], has(role, OFF_AXIS << u32((corner + 1) % 4)));
        }
        masses[corner] = mass[at(cell)] * share;
    }
    return total(masses);
}
