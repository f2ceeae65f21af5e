// The deck's choices for the Lagrangian step, in scaled units.

#import common/{math, precision}

const VISCOSITY_NONE: i32 = 0;
const VISCOSITY_BULK: i32 = 1;
const VISCOSITY_EDGE: i32 = 2;
const VISCOSITY_TENSOR: i32 = 3;

struct Hydro {
    gravity: vec2r,
    viscosity: i32,
    linear_viscosity: real,
    quadratic_viscosity: real,
    merit: real,
    courant: real,
    has_source: i32,
}

var<uniform> hydro: Hydro;
