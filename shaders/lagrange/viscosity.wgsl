// Artificial viscosities, as pure functions of one cell. Forces are those of a planar cell.

#import common/{math, precision, quad, tensor}
#import lagrange/{axisymmetry, settings}

// The tensor viscosity's length across a thin cell is at most this many of its widths.
const MOST_VISCOUS_WIDTHS: real = 2.0;
// Half of what corner quadrature gives, which makes hourglassing no stiffer than compression.
const HOURGLASS_DAMPING = 0.125;
// The tensor viscosity sets in where compression is a tenth of the whole gradient, and is whole where it is half.
const FADE_SLOPE = 2.5;
const FADE_START = 0.25;
// In a solid's gentle flow that is from a half to nine tenths, or a faint ringing would make it outweigh the strength.
const SOLID_DELAY = 1.0;
// A jump in velocity across a cell, over the speed of sound.
const GENTLE_JUMP = 0.02;
const HOURGLASS = vec4r(1.0, -1.0, 1.0, -1.0);

struct Gas {
    density: real,
    sound_speed: real,
    gamma: real,
}

// The tensor viscosity is density · speed · lengths.
struct TensorCoefficient {
    speed: real,
    lengths: Symmetric,
    shortest: real,
}

// Viscous pressure over density and velocity jump (Kuropatenko 1967).
fn kuropatenko(gas: Gas, jump: real) -> real {
    let quadratic = hydro.quadratic_viscosity * (gas.gamma + 1.0) * 0.25 * jump;
    let linear = hydro.linear_viscosity * gas.sound_speed;
    return quadratic + sqrt(quadratic * quadratic + linear * linear);
}

// 1 where a gradient matches its neighbours', 0 at a jump or an extremum (Christensen 1990).
fn smoothness(behind: real, ahead: real) -> real {
    return unit_range(min(0.5 * (behind + ahead), 2.0 * min(behind, ahead)));
}

// The cell's squared width along any direction n is n · metric · n.
fn metric_of(quad: Quad) -> Symmetric {
    let medians = medians_of(quad);
    let a = medians.along_i;
    let b = medians.along_j;
    return symmetric_part(Gradient(a.x * a + b.x * b, a.y * a + b.y * b));
}

// The cell's width along the directions in which it is squeezed. No difference of squares is taken: across a thin cell it would be all rounding.
fn squeezed_width(quad: Quad, strain: Symmetric) -> real {
    let spread = length(strain.shear);
    let most = square(min(strain.mean - spread, ZERO));
    let least = square(min(strain.mean + spread, ZERO));
    let longer = spread + abs(strain.shear.x);
    let direction = select(vec2r(longer, -strain.shear.y), vec2r(-strain.shear.y, longer), strain.shear.x > 0.0);
    let medians = medians_of(quad);
    let along = (square(dot(medians.along_i, direction)) + square(dot(medians.along_j, direction))) * (1.0 / max(norm2(direction), TINY));
    let weights = vec2r(most - least, 2.0 * least + TINY) * (1.0 / (most + least + TINY));
    return sqrt(dot(weights, vec2r(along, metric_of(quad).mean)));
}

// For a cell whose volume shrinks at `rate` > 0.
fn bulk_viscosity(quad: Quad, velocities: Corners, gas: Gas, rate: real) -> real {
    let jump = rate * squeezed_width(quad, symmetric_part(gradient_of(quad, velocities)));
    return gas.density * kuropatenko(gas, jump) * jump;
}

fn tensor_coefficient(quad: Quad, velocities: Corners, gradient: Gradient, gas: Gas, has_strength: bool) -> TensorCoefficient {
    let metric = metric_of(quad);
    let width = squeezed_width(quad, symmetric_part(gradient));
    let rate = max(-divergence(gradient), ZERO);
    // Fades out where the flow mostly shears or turns. Were it linear in the rate, shear would feed sound waves.
    // A ring that only thins as it widens is sheared too, if it does so too slowly to be a shock.
    let is_gentle = unit_range(2.0 - width * (rate / max(GENTLE_JUMP * gas.sound_speed, TINY)));
    let compression = rate - is_gentle * max(hoop_strain_rate(quad, velocities), ZERO);
    let start = select(real(FADE_START), FADE_START + is_gentle * SOLID_DELAY, has_strength);
    let share = square(unit_range(compression * (FADE_SLOPE / max(sqrt(norm2(gradient.of_x) + norm2(gradient.of_y)), TINY)) - start));

    let elongation = length(metric.shear);
    let shortest = min(width, MOST_VISCOUS_WIDTHS * area_of(quad) / sqrt(metric.mean + elongation));
    let lengths = Symmetric(0.5 * (width + shortest), (width - shortest) * (metric.shear * (0.5 / max(elongation, TINY))));
    return TensorCoefficient(share * kuropatenko(gas, rate * width), lengths, shortest);
}

// What is left of HOURGLASS that no linear field has a share in.
fn hourglass_mode(quad: Quad) -> vec4r {
    let normals = area_gradient(quad);
    return HOURGLASS - (dot(HOURGLASS, quad.x) * normals.x + dot(HOURGLASS, quad.y) * normals.y) * (1.0 / area_of(quad));
}

// After Campbell and Shashkov (2001): the stress of the mean gradient, and damping of the rest of the velocity.
// It is yet to be multiplied by density · speed.
fn tensor_viscosity(quad: Quad, velocities: Corners, gradient: Gradient, lengths: Symmetric) -> Corners {
    let normals = area_gradient(quad);
    let stress = Gradient(times(lengths, gradient.of_x), times(lengths, gradient.of_y));

    let per_area = 1.0 / area_of(quad);
    let taper = vec2r(dot(HOURGLASS, quad.x), dot(HOURGLASS, quad.y));
    let mode = hourglass_mode(quad);
    let first = vec2r(normals.x.x, normals.y.x);
    let second = vec2r(normals.x.y, normals.y.y);
    let stiffness = dot(first, times(lengths, first)) + dot(second, times(lengths, second));
    let amplitude = vec2r(
        dot(HOURGLASS, velocities.x) - dot(taper, gradient.of_x),
        dot(HOURGLASS, velocities.y) - dot(taper, gradient.of_y),
    );
    let damping = amplitude * (stiffness * (8.0 * HOURGLASS_DAMPING * per_area / dot(mode, mode)));
    return Corners(
        -(stress.of_x.x * normals.x + stress.of_x.y * normals.y + damping.x * mode),
        -(stress.of_y.x * normals.x + stress.of_y.y * normals.y + damping.y * mode),
    );
}

// Caramana, Shashkov and Whalen (1998). Edge k runs from corner k to the next.
fn edge_viscosity(quad: Quad, velocities: Corners, gas: Gas, smooth_share: vec4r) -> Corners {
    let jumps = Corners(next(velocities.x) - velocities.x, next(velocities.y) - velocities.y);
    let medians = medians_of(quad);
    // The normals of the lines from the centre to each edge, pointing along that edge.
    let along_i = 0.5 * clockwise(medians.along_j);
    let along_j = -0.5 * clockwise(medians.along_i);
    let faces = corners_of(along_i, along_j, -along_i, -along_j);
    let closing = max(-(jumps.x * faces.x + jumps.y * faces.y), vec4r());
    let sizes = sqrt(jumps.x * jumps.x + jumps.y * jumps.y);
    var strength: vec4r;
    for (var edge = 0; edge < 4; edge++) {
        strength[edge] = kuropatenko(gas, sizes[edge]) * closing[edge] / max(sizes[edge], TINY);
    }
    let pulls = scaled(jumps, gas.density * (1.0 - smooth_share) * strength);
    return Corners(pulls.x - previous(pulls.x), pulls.y - previous(pulls.y));
}

// What `viscous_damping` cannot exceed for the tensor viscosity, in a cell that is nowhere wider than `longest`.
fn most_tensor_damping(compression: real, gas: Gas, longest: real, inverse_width: real) -> real {
    let speed = hydro.quadratic_viscosity * (gas.gamma + 1.0) * 0.5 * compression * longest + hydro.linear_viscosity * gas.sound_speed;
    return speed * inverse_width * min(longest * inverse_width, 1.5 * MOST_VISCOUS_WIDTHS);
}

// An upper estimate of the rate at which the viscosity damps the cell's fastest mode.
fn viscous_damping(quad: Quad, velocities: Corners, gas: Gas, inverse_width: real) -> real {
    let gradient = gradient_of(quad, velocities);
    var damping = ZERO;
    if hydro.viscosity == VISCOSITY_TENSOR {
        if divergence(gradient) < 0.0 {
            let coefficient = tensor_coefficient(quad, velocities, gradient, gas, false);
            damping = coefficient.speed * coefficient.shortest * square(inverse_width);
        }
    } else if hydro.viscosity == VISCOSITY_BULK {
        let width = squeezed_width(quad, symmetric_part(gradient));
        let rate = -divergence(gradient) - hoop_strain_rate(quad, velocities);
        damping = select(ZERO, kuropatenko(gas, rate * width) * width * square(inverse_width), rate > 0.0);
    } else if hydro.viscosity == VISCOSITY_EDGE {
        let jumps = Corners(next(velocities.x) - velocities.x, next(velocities.y) - velocities.y);
        damping = kuropatenko(gas, sqrt(largest(jumps.x * jumps.x + jumps.y * jumps.y))) * inverse_width;
    }
    return damping;
}
