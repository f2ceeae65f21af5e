// The time step that the hydrodynamics allows.

#import common/{clock, math, precision, quad, settings, tensor}
#import lagrange/{axisymmetry, nondynamical, settings, viscosity}

const REASON_SOUND: i32 = 0;
const REASON_VISCOSITY: i32 = 1;
const REASON_DEFORMATION: i32 = 2;
const REASON_FLOW: i32 = 3;

// The most that one step may strain a cell, and carry matter across one where the mesh is rezoned.
const MOST_STRAIN = 0.25;
const MOST_FLOW: real = 0.45;

// The rate at which matter crosses the cell, over the most that a step allows.
fn flow_rate(quad: Quad, velocities: Corners) -> real {
    let medians = medians_of(quad);
    let across_i = abs(velocities.x * medians.along_j.y - velocities.y * medians.along_j.x);
    let across_j = abs(velocities.x * medians.along_i.y - velocities.y * medians.along_i.x);
    var crossed = ZERO;
    for (var corner = 0; corner < 4; corner++) {
        crossed = max(crossed, widths_crossed(across_i[corner], across_j[corner]));
    }
    return crossed / (area_of(quad) * MOST_FLOW);
}

// Gives the step too.
fn limit_step_in(cell: vec2i, own: Quad, own_velocities: Corners, gas: Gas) -> real {
    let corners = merged_corners(Corners(own.x, own.y), cell);
    let quad = Quad(corners.x, corners.y, own.radius);
    let velocities = merged_corners(own_velocities, cell);
    let medians = medians_of(quad);
    let skew = abs(dot(medians.along_i, medians.along_j));
    let area = area_of(quad);
    let longest = sqrt(max(norm2(medians.along_i), norm2(medians.along_j)) + skew);
    let inverse_width = longest * (1.0 / area);

    // A damped oscillator is stable below 1 / (damping + sqrt(damping² + frequency²)).
    let frequency = gas.sound_speed * inverse_width;
    var rate = frequency * (1.0 / hydro.courant);
    var reason = REASON_SOUND;
    // Most cells would allow more than the step may grow to, whatever their damping.
    let compression = -divergence(gradient_of(quad, velocities));
    let most = 2.0 * most_tensor_damping(compression, gas, longest, inverse_width) + frequency;
    if (hydro.viscosity != VISCOSITY_TENSOR) | ((compression > 0.0) & (most * (STEP_GROWTH * clock.allowed.value) > hydro.courant)) {
        let damping = viscous_damping(quad, velocities, gas, inverse_width);
        rate = select(rate, (damping + sqrt(damping * damping + frequency * frequency)) * (1.0 / hydro.courant), damping > 0.0);
        reason = select(REASON_SOUND, REASON_VISCOSITY, damping > frequency);
    }

    let stretch = medians_of(Quad(velocities.x, velocities.y, vec4r()));
    let strain = max(abs(in_cell_widths(medians, stretch.along_i)), abs(in_cell_widths(medians, stretch.along_j)));
    let hoop = abs(hoop_strain_rate(quad, velocities));
    let deformation = (strain.x + strain.y + hoop) * (1.0 / MOST_STRAIN);
    reason = select(reason, REASON_DEFORMATION, deformation > rate);
    rate = max(rate, deformation);

    if settings.rezone_every > 0 {
        let flow = flow_rate(own, own_velocities);
        reason = select(reason, REASON_FLOW, flow > rate);
        rate = max(rate, flow);
    }
    let step = 1.0 / max(rate, TINY);
    limit_step(step, reason, cell);
    return step;
}
