// The force that each cell puts on its corners, half a step ahead.

#import common/{clock, grid, math, precision, quad, rest, settings, state, tensor}
#import lagrange/{axisymmetry, driving, settings, viscosity}

// Planar in the area-weighted scheme, where a node weights them by its own radius.
var<storage, read_write> force_x: array<real>;
var<storage, read_write> force_y: array<real>;

fn corner_forces_of(cell: vec2i) -> Corners {
    var forces: Corners;
    for (var corner = 0; corner < 4; corner++) {
        forces.x[corner] = force_x[in_plane(cell, corner)];
        forces.y[corner] = force_y[in_plane(cell, corner)];
    }
    return forces;
}

// The derivative of Σ excess · subzone area by each vertex (Caramana and Shashkov 1998).
fn subzonal_forces(quad: Quad, excess: vec4r) -> Corners {
    let own = 0.125 * excess + 0.0625 * total(excess);
    let ahead = 0.125 * next(excess);
    let behind = 0.125 * previous(excess);
    return Corners(
        own * (next(quad.y) - previous(quad.y)) + ahead * (next(quad.y) - opposite(quad.y)) + behind * (opposite(quad.y) - previous(quad.y)),
        own * (previous(quad.x) - next(quad.x)) + ahead * (opposite(quad.x) - next(quad.x)) + behind * (previous(quad.x) - opposite(quad.x)),
    );
}

fn compression_smoothness(cell: vec2i) -> real {
    let per_own = 1.0 / max(viscosity_input[in_plane(cell, COMPRESSION_RATE)], TINY);
    var ratios: vec4r;
    for (var side = 0; side < 4; side++) {
        let other = cell + AROUND[side];
        ratios[side] = select(ONE, viscosity_input[in_plane(other, COMPRESSION_RATE)] * per_own, is_active(other));
    }
    return min(smoothness(ratios.x, ratios.z), smoothness(ratios.y, ratios.w));
}

// The velocity gradient along the edge from `start`, over that along the edge from `own`.
fn gradient_ratio(start: vec2i, own: vec2i, ahead: vec2i) -> real {
    let edge = span(position_of(own), position_of(own + ahead));
    let jump = velocity_of(own + ahead) - velocity_of(own);
    let rise = dot(velocity_of(start + ahead) - velocity_of(start), jump) / max(norm2(jump), TINY);
    let run = dot(span(position_of(start), position_of(start + ahead)), edge) / max(norm2(edge), TINY);
    return select(ONE, rise / max(run, EPSILON), is_node(start) & is_node(start + ahead));
}

fn edge_smoothness(cell: vec2i) -> vec4r {
    var shares: vec4r;
    for (var edge = 0; edge < 4; edge++) {
        let start = cell + CORNER[edge];
        let ahead = AROUND[edge];
        shares[edge] = smoothness(gradient_ratio(start - ahead, start, ahead), gradient_ratio(start + ahead, start, ahead));
    }
    return shares;
}

// How far a cell's own matter gives way.
struct Pliancy {
    // By which a subzone's pressure may differ from the cell's.
    most_excess: real,
    has_strength: bool,
    // Then matter that is heated swells into that, and gains no pressure.
    has_void: bool,
}

const UNYIELDING = Pliancy(HUGE, false, false);

// In the scheme's form.
fn viscous_forces(cell: vec2i, quad: Quad, velocities: Corners, gas: Gas, has_strength: bool, smooth_edges: vec4r) -> Corners {
    var viscous: Corners;
    var hoop_viscosity = ZERO;
    var strength = ONE;
    var acts = false;
    if hydro.viscosity == VISCOSITY_TENSOR {
        acts = viscosity_input[in_plane(cell, COMPRESSION_RATE)] > 0.0;
        if acts {
            let gradient = gradient_of(quad, velocities);
            let coefficient = tensor_coefficient(quad, velocities, gradient, gas, has_strength);
            strength = coefficient.speed * (gas.density * (1.0 - compression_smoothness(cell)));
            viscous = tensor_viscosity(quad, velocities, gradient, coefficient.lengths);
            hoop_viscosity = coefficient.shortest;
        }
    } else if hydro.viscosity == VISCOSITY_EDGE {
        acts = true;
        viscous = edge_viscosity(quad, velocities, gas, smooth_edges);
    }
    if is_axisymmetric() {
        if acts {
            viscous = axisymmetric_viscosity(viscous, quad, velocities, hoop_viscosity);
        }
    }
    return scaled(viscous, vec4r(strength));
}

// A cell half a step ahead.
struct Halfway {
    quad: Quad,
    velocities: Corners,
    subzones: vec4r,
    gas: Gas,
    normals: Corners,
    // At which its volume shrinks.
    rate: real,
    // For the edge viscosity.
    smooth_edges: vec4r,
}

fn halfway_of(cell: vec2i) -> Halfway {
    // This comes first, while a GPU has registers for the twelve nodes around.
    var smooth_edges: vec4r;
    if hydro.viscosity == VISCOSITY_EDGE {
        smooth_edges = edge_smoothness(cell);
    }
    let velocities = cell_velocities(cell);
    let quad = moved(cell_quad(cell), velocities, 0.5 * clock.step);
    let subzones = max(subzone_volumes(quad), vec4r(TINY));
    let per_volume = 1.0 / total(subzones);
    let gas = Gas(mass[at(cell)] * per_volume, sound_speed[at(cell)], viscosity_input[in_plane(cell, ADIABATIC_INDEX)]);
    var normals = area_gradient(quad);
    var weights = quad.radius;
    if settings.area_weighted == 0 {
        normals = volume_gradient(quad);
        weights = vec4r(1.0);
    }
    return Halfway(quad, velocities, subzones, gas, normals, heating_by(normals, velocities, weights) * per_volume, smooth_edges);
}

// Adds to `others`. The viscosity comes last, as it needs all the registers that a GPU can spare.
fn corner_forces(cell: vec2i, halfway: Halfway, halfway_pressure: real, pliancy: Pliancy, others: Corners) -> Corners {
    let gas = halfway.gas;
    var stress = halfway_pressure;
    if hydro.has_source != 0 {
        stress += select((gas.gamma - 1.0) * gas.density * source[at(cell)] * (0.5 * clock.step), ZERO, pliancy.has_void);
    }
    if hydro.viscosity == VISCOSITY_BULK {
        stress += bulk_viscosity(halfway.quad, halfway.velocities, gas, max(halfway.rate, ZERO));
    }
    var crowding = corner_shares(cell) * mass[at(cell)] / halfway.subzones - gas.density;
    let ignored = ignored_strain(halfway.quad, halfway.velocities);
    if ignored > 0.0 {
        crowding = select(crowding, vec4r(), largest(abs(crowding)) < ignored * gas.density);
    }
    var excess = clamp(hydro.merit * square(gas.sound_speed) * crowding, vec4r(-pliancy.most_excess), vec4r(pliancy.most_excess));
    if is_axisymmetric() && settings.area_weighted == 0 {
        excess *= 0.25 * total(halfway.quad.radius);
    }
    let pressing = added(added(scaled(halfway.normals, vec4r(stress)), subzonal_forces(halfway.quad, excess)), others);
    return added(pressing, viscous_forces(cell, halfway.quad, halfway.velocities, gas, pliancy.has_strength, halfway.smooth_edges));
}

fn set_corner_forces(cell: vec2i, forces: Corners) {
    for (var corner = 0; corner < 4; corner++) {
        force_x[in_plane(cell, corner)] = forces.x[corner];
        force_y[in_plane(cell, corner)] = forces.y[corner];
    }
}

fn kernel_corner_forces(cell: vec2i) {
    let halfway = halfway_of(cell);
    // Along the isentrope, which is second order and needs no further call of the equation of state.
    let rise = square(halfway.gas.sound_speed) * halfway.gas.density * halfway.rate * (0.5 * clock.step);
    set_corner_forces(cell, corner_forces(cell, halfway, pressure[at(cell)] + rise, UNYIELDING, Corners()));
}
