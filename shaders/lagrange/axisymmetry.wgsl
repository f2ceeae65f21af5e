// What a planar cell's viscous forces lack in rz. Pressures, being isotropic, lack nothing.

#import common/{grid, math, precision, quad, settings, tensor}

// Two strains count as equal if the square of their difference is under this share of their own.
// They are equal in a cell at a polar origin, where rounding must not pick the share.
const EQUAL_STRAINS = 0.01;
// The viscosity fades out once weighting by radius leaves less than one part in this many of its heating.
const HEATING_FADE = 256.0;

// The hoop stress is read off the stresses along the two mesh indices, by where the hoop strain lies
// between their strains. In spherical flow on a polar mesh that is the angular stress, which keeps symmetry.
struct Hoop {
    // The hoop stress is the sum of the stress's components times these: xx, both of xy and yx, and yy.
    reading: vec3<real>,
    // The hoop strain rate that this reading leaves unexplained.
    other_strain: real,
}

// One over the sum of the vertices' radii. Zero in xy.
fn quarter_curvature(quad: Quad) -> real {
    return radius_gain(vec2r(1.0, 0.0)) / total(quad.radius);
}

fn hoop_strain_rate(quad: Quad, velocities: Corners) -> real {
    return total(velocities.x) * quarter_curvature(quad);
}

fn hoop_of(quad: Quad, velocities: Corners) -> Hoop {
    let medians = medians_of(quad);
    let stretch = medians_of(Quad(velocities.x, velocities.y, vec4r()));
    let per_length = 1.0 / vec2r(norm2(medians.along_i), norm2(medians.along_j));
    let strain = vec2r(dot(stretch.along_i, medians.along_i), dot(stretch.along_j, medians.along_j)) * per_length;
    let excess = hoop_strain_rate(quad, velocities) - strain.y;
    let gap = strain.x - strain.y;
    let share = unit_range(excess * gap / max(gap * gap, EQUAL_STRAINS * norm2(strain) + TINY));
    let a = medians.along_i;
    let b = medians.along_j;
    let reading = (share * per_length.x) * (a.xxy * a.xyy) + ((1.0 - share) * per_length.y) * (b.xxy * b.xyy);
    return Hoop(reading, excess - share * gap);
}

// Adds the terms of the stress's divergence that come from the curvature. With them the forces, weighted
// by radius, have no axial resultant, so their work does not depend on the frame.
fn with_curvature(forces: Corners, quad: Quad, hoop: Hoop, viscosity: real) -> Corners {
    // Minus the mean stress, times the area.
    let virial = Gradient(
        vec2r(dot(forces.x, quad.x), dot(forces.x, quad.y)),
        vec2r(dot(forces.y, quad.x), dot(forces.y, quad.y)),
    );
    let components = vec3(virial.of_x.x, virial.of_x.y + virial.of_y.x, virial.of_y.y);
    let around = dot(hoop.reading, components) - viscosity * hoop.other_strain * area_of(quad);
    let per_radius = quarter_curvature(quad);
    return Corners(forces.x + (around - virial.of_x.x) * per_radius, forces.y - virial.of_y.x * per_radius);
}

fn heating_by(forces: Corners, velocities: Corners, weights: vec4r) -> real {
    return -dot(weights, forces.x * velocities.x + forces.y * velocities.y);
}

// For the control-volume scheme. The forces are taken as pulls along the edges, and each pull is weighted by the
// radius a third of the way in from its edge, which is how a plane wave's pressure and the inertia are shared out.
fn weighted_by_edge(planar: vec4r, radius: vec4r) -> vec4r {
    let sums = radius + next(radius);
    let extra = edge_flows(planar) * (sums - opposite(sums)) * (1.0 / 12.0);
    return 0.25 * total(radius) * planar + (previous(extra) - extra);
}

// Weighting by radius can undo a viscosity's sign. This fades it out before it would cool the cell.
fn axisymmetric_viscosity(planar: Corners, quad: Quad, velocities: Corners, viscosity: real) -> Corners {
    let relative = Corners(velocities.x - velocities.x.x, velocities.y - velocities.y.x);
    var forces: Corners;
    var heating: real;
    if settings.area_weighted != 0 {
        forces = with_curvature(planar, quad, hoop_of(quad, velocities), viscosity);
        heating = heating_by(forces, Corners(velocities.x, relative.y), quad.radius);
    } else {
        forces = Corners(weighted_by_edge(planar.x, quad.radius), weighted_by_edge(planar.y, quad.radius));
        heating = heating_by(forces, relative, vec4r(1.0));
    }
    let intended = heating_by(planar, relative, vec4r(0.25 * total(quad.radius)));
    return scaled(forces, vec4r(unit_range(heating * (HEATING_FADE / max(intended, TINY)))));
}
