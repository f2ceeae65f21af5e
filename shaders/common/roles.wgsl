// What walls, interfaces and the axis ask of a node.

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

var<storage, read_write> node_role: array<i32>;

fn has(role: i32, bits: i32) -> bool {
    return (role & bits) != 0;
}
