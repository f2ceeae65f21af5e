// Hypoelastic stress with the Jaumann rate and radial return (Wilkins 1964), and its forces.

#import common/{grid, math, parts, precision, quad, settings, solid, tensor}
#import lagrange/{axisymmetry, forces}

// What the commit finds of each part, in groups of planes: the members of `Resistance`.
var<storage, read_write> resistance: array<real>;
const SHEAR_MODULUS: i32 = 0;
const FLOW_STRESS: i32 = 1;
const TENSION: i32 = 2;
const TOUGHENING: i32 = 3;
const RESISTANCE_GROUPS: i32 = 4;

struct Deformation {
    // Deviatoric.
    strain: Symmetric,
    // The cosine and sine of the angle through which matter turns.
    turn: vec2r,
}

// With the mesh of the middle of the step, a rigid rotation has no strain and its exact angle (Hughes and Winget 1980).
fn deformation_of(quad: Quad, velocities: Corners, time: real) -> Deformation {
    let gradient = gradient_of(quad, velocities);
    let rate = symmetric_part(gradient);
    let mean = (rate.mean - hoop_strain_rate(quad, velocities)) * (1.0 / 3.0);
    let tangent = 0.25 * time * (gradient.of_y.x - gradient.of_x.y);
    let turn = vec2r(1.0 - square(tangent), 2.0 * tangent) * (1.0 / (1.0 + square(tangent)));
    return Deformation(Symmetric(time * mean, time * rate.shear), turn);
}

// A tensor's shear turns through twice the angle of its matter, so this is half of the way.
fn half_turned(deviator: Symmetric, turn: vec2r) -> Symmetric {
    return Symmetric(deviator.mean, turn.x * deviator.shear - turn.y * clockwise(deviator.shear));
}

struct Returned {
    deviator: Symmetric,
    // Of the elastic trial stress: the share that is kept, and the equivalent stress that is lost.
    kept: real,
    excess: real,
}

fn returned(trial: Symmetric, flow_stress: real) -> Returned {
    let equivalent = equivalent_stress(trial);
    let kept = select(ONE, flow_stress / max(equivalent, TINY), equivalent > flow_stress);
    return Returned(Symmetric(kept * trial.mean, kept * trial.shear), kept, max(equivalent - flow_stress, ZERO));
}

// S′ = R (R S + 2G Δε), brought back to the yield surface.
fn strained_part(cell: vec2i, slot: i32, deviator: Symmetric, deformation: Deformation) -> Returned {
    let elastic = plus_scaled(half_turned(deviator, deformation.turn), 2.0 * resistance[in_group(cell, SHEAR_MODULUS, slot)], deformation.strain);
    return returned(half_turned(elastic, deformation.turn), resistance[in_group(cell, FLOW_STRESS, slot)]);
}

// −S · normal, and in rz (S_rr − S_θθ, S_rz) times each corner's share of the area; over the radius, if area-weighted.
fn deviator_forces(halfway: Halfway, deviator: Symmetric) -> Corners {
    let radial = deviator.mean + deviator.shear.x;
    let axial = deviator.mean - deviator.shear.x;
    let normals = halfway.normals;
    var forces = Corners(-(radial * normals.x + deviator.shear.y * normals.y), -(deviator.shear.y * normals.x + axial * normals.y));
    if is_axisymmetric() {
        var areas = vec4r(area_of(halfway.quad) * quarter_curvature(halfway.quad));
        if settings.area_weighted == 0 {
            areas = (area_of(halfway.quad) + corner_triangles(halfway.quad)) * (radius_gain(vec2r(1.0, 0.0)) * (1.0 / 6.0));
        }
        forces = added(forces, Corners((radial + 2.0 * deviator.mean) * areas, deviator.shear.y * areas));
    }
    return forces;
}
