// The state, which only `commit` and the remap write, and the trial state that a cycle builds.
// A vector field has a plane for each component, a corner field one for each corner.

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
// One more than the index into the materials, so that the margin is no material.
var<storage, read_write> material_number: array<real>;
var<storage, read_write> node_role: array<i32>;

// These follow from the state.
var<storage, read_write> pressure: array<real>;
var<storage, read_write> sound_speed: array<real>;
var<storage, read_write> viscosity_input: array<real>;
// The planes of `viscosity_input`. The rate is minus the divergence of the velocity in the plane.
const ADIABATIC_INDEX: i32 = 0;
const COMPRESSION_RATE: i32 = 1;

// The bits of a node's role. A wall along a mesh index lets the node move along that line only.
const WALL_ALONG_I: i32 = 1;
const WALL_ALONG_J: i32 = 2;
// The rezoner keeps the node on this mesh line, which is a boundary or an interface.
const KEPT_ALONG_I: i32 = 4;
const KEPT_ALONG_J: i32 = 8;
// The rezoner brings the node back to the boundary where it started.
const OUTFLOW_NODE: i32 = 16;
const DRIVEN_NODE: i32 = 32;
const BOUNDARY_NODE: i32 = 64;
// Four bits, one for each of AROUND: the node is on the area-weighted axis, and this neighbour is not.
const OFF_AXIS: i32 = 128;
const ON_AXIS: i32 = 15 * OFF_AXIS;

fn has(role: i32, bits: i32) -> bool {
    return (role & bits) != 0;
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

fn set_trial_node(node: vec2i, place: Location, speed: vec2r) {
    for (var axis = 0; axis < 2; axis++) {
        trial_position[in_plane(node, axis)] = place[axis];
        trial_velocity[in_plane(node, axis)] = speed[axis];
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
