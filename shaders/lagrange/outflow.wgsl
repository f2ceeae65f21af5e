// Outflow sides, which let waves leave as if the matter went on beyond them. Speeds are along the outward normal.

// The matter that a leaving shock has not reached: three rows for each side, for even cycles and then for odd ones.
// A cycle writes the other half, so that it can be taken back. All is zero where no shock is leaving.
// They follow the driven sides' rows in `side_values`.
const DRIVEN_ROWS: i32 = 8;
const UNSHOCKED_WEIGHT: i32 = 0;
const UNSHOCKED_PRESSURE: i32 = 1;
const UNSHOCKED_SPEED: i32 = 2;
const UNSHOCKED_ROWS: i32 = 3;

// The cell this far in lies behind a shock that is leaving, which viscosity spreads over three to five.
const SHOCK_CELLS: i32 = 6;
// A jump in speed of less than this share of the speed of sound leaves as sound.
const WEAKEST_SHOCK = 0.02;
// The least ρ₀ Us / ρ₁ c₁ of a shock: a strong one in a gas with γ = 1.1 has twice this.
const SOFTEST_SHOCK = 0.1;
// A shock that has left is forgotten while sound crosses this many cells.
const SHOCK_MEMORY = 16.0;

// The means of the two cells beside the mesh line that ends at a node of the side.
struct Layer {
    pressure: real,
    density: real,
    sound_speed: real,
    gamma: real,
    // Of the volume, with the hoop strain.
    compression_rate: real,
    speed: real,
}

fn layer_at(node: vec2i, side: i32, depth: i32, normal: vec2r) -> Layer {
    let outer = node - depth * OUTWARD[side];
    var layer: Layer;
    for (var back = 0; back < 2; back++) {
        let beside = outer - max(OUTWARD[side], vec2i(0)) - back * AHEAD[axis_along(side)];
        let cell = clamp(beside, vec2i(0), grid.cells - 1);
        let quad = cell_quad(cell);
        layer.pressure += 0.5 * pressure[at(cell)];
        layer.density += 0.5 * mass[at(cell)] / volume_of(quad);
        layer.sound_speed += 0.5 * sound_speed[at(cell)];
        layer.gamma += 0.5 * viscosity_input[in_plane(cell, ADIABATIC_INDEX)];
        layer.compression_rate += 0.5 * (viscosity_input[in_plane(cell, COMPRESSION_RATE)] - hoop_strain_rate(quad, cell_velocities(cell)));
    }
    layer.speed = 0.5 * dot(velocity_of(outer) + velocity_of(outer - OUTWARD[side]), normal);
    return layer;
}

// Of unit length, and along any wall that the node lies on; zero for a node that cannot move.
fn outward_normal(node: vec2i, side: i32, role: i32) -> vec2r {
    let chords = mesh_lines(node);
    let across = select(-clockwise(chords.along_i), clockwise(chords.along_j), side < 2);
    let normal = along_walls(real(2 * (side % 2) - 1) * across, node, role);
    return normal * (1.0 / max(length(normal), TINY));
}

// What forces other than gravity add to a node's speed in this step.
fn forced_gain(node: vec2i, accelerated: vec2r, normal: vec2r) -> real {
    return dot(accelerated - velocity_of(node) - clock.step * settings.gravity, normal);
}

// ∂u/∂t + c ∂u/∂n = 0, centred in the last cell and in the step (Mur 1981), which makes the echo second order.
// Half of the compression along the side is added, so that oblique and spreading waves leave too.
fn radiating_gain(last: Layer, width: real, closing: real, inner_gain: real) -> real {
    let sideways = last.compression_rate * width - closing;
    let obliquity = 1.0 + clamp(0.5 * sideways * closing / max(closing * closing, TINY), real(-0.5), ONE);
    // The mean of the speed of sound and of a shock with this jump.
    let wave_speed = last.sound_speed + 0.125 * (last.gamma + 1.0) * max(closing, ZERO);
    let courant = obliquity * wave_speed * clock.step / width;
    return (2.0 * courant * closing + (courant - 1.0) * inner_gain) / (1.0 + courant);
}

// 1 where the deep layer is behind a shock that runs out into the last, with the given jumps; 0 for other flows.
fn shock_weight(last: Layer, deep: Layer, pressure_jump: real, speed_jump: real) -> real {
    let mass_flux = pressure_jump / max(speed_jump, TINY);
    let is_strong = unit_range(speed_jump / max(WEAKEST_SHOCK * deep.sound_speed, TINY) - 1.0);
    let is_stiff = unit_range(mass_flux / max(SOFTEST_SHOCK * deep.density * deep.sound_speed, TINY) - 1.0);
    // No shock is faster than the sound behind it, so a greater flux is grazing, or has vacuum before it.
    let is_fed = unit_range(2.0 - 0.5 * mass_flux / max(last.density * (deep.sound_speed + speed_jump), TINY));
    return is_strong * is_stiff * is_fed;
}

fn unshocked_index(cycle: i32, side: i32, row: i32, along: i32) -> i32 {
    return in_side_row(DRIVEN_ROWS + (4 * (cycle % 2) + side) * UNSHOCKED_ROWS + row, along);
}

fn let_wave_out(node: vec2i, side: i32) {
    let along = node[axis_along(side)];
    let inner = node - OUTWARD[side];
    let role = node_role[at(node)];
    let normal = outward_normal(node, side, role);
    let width = dot(span(position_of(inner), position_of(node)), normal);
    if has(role, DRIVEN_NODE) | !(width > 0.0) {
        return;
    }
    let speed = dot(velocity_of(node), normal);
    let last = layer_at(node, side, 0, normal);
    let deep = layer_at(node, side, min(SHOCK_CELLS, grid.cells[side / 2] - 1), normal);
    var inner_gain = ZERO;
    if grid.cells[side / 2] > 1 {
        // Its trial velocity may be another side's to change.
        let inner_role = node_role[at(inner)];
        inner_gain = forced_gain(inner, bounded_velocity(unbounded_velocity(inner, inner_role), inner, inner_role), normal);
    }
    var gain = radiating_gain(last, width, 2.0 * (last.speed - speed), inner_gain);

    // A shock's own profile lies on its Rayleigh line, p − p₀ = ρ₀ Us (u − u₀), so the side bears that pressure.
    let kept = side_values[unshocked_index(clock.cycle, side, UNSHOCKED_WEIGHT, along)];
    var ahead = vec2r(
        lerp(last.pressure, side_values[unshocked_index(clock.cycle, side, UNSHOCKED_PRESSURE, along)], kept),
        lerp(last.speed, side_values[unshocked_index(clock.cycle, side, UNSHOCKED_SPEED, along)], kept),
    );
    let jump = vec2r(deep.pressure, deep.speed) - ahead;
    let weight = shock_weight(last, deep, jump.x, jump.y);
    let own_gain = forced_gain(node, trial_velocity_of(node), normal);
    if weight > 0.0 {
        let mass_flux = jump.x / jump.y;
        let mobility = clock.step / (last.density * width);
        let outside = ahead.x + mass_flux * (speed - ahead.y);
        let damping = mass_flux * mobility;
        gain = lerp(gain, (own_gain + 2.0 * mobility * (last.pressure - outside)) / (damping + max(damping, ONE)), weight);
        let progress = unit_range((last.speed - ahead.y) / jump.y);
        ahead += jump * (progress * min(deep.sound_speed * clock.step / (SHOCK_MEMORY * width), ONE));
    }
    let remembered = select(vec3<real>(), vec3(weight, ahead.x, ahead.y), weight > 0.0);
    for (var row = 0; row < UNSHOCKED_ROWS; row++) {
        side_values[unshocked_index(clock.cycle + 1, side, row, along)] = remembered[row];
    }

    let change = (gain - own_gain) * normal;
    let corrected = trial_velocity_of(node) + change;
    let impulse = counted_mass(node, role) * change;
    tally_momentum(impulse);
    sum_boundary_energy += 0.5 * dot(impulse, velocity_of(node) + corrected);
    correct_velocity(node, role, corrected);
}

fn is_on_outflow_side(node: vec2i, side: i32) -> bool {
    return (settings.sides[side] == BOUNDARY_OUTFLOW) & is_on_side(node, side);
}

// A site is a node's number along a side, and the side. A corner of two outflow sides belongs to the left or right one.
fn kernel_let_waves_out(site: vec2i) {
    let side = site.y;
    if is_halted() || settings.sides[side] != BOUNDARY_OUTFLOW {
        return;
    }
    let node = side_node(side, site.x);
    if !is_node(node) | ((side >= 2) & (is_on_outflow_side(node, 0) | is_on_outflow_side(node, 1))) {
        return;
    }
    for (var other = side; other < select(side + 1, 4, side < 2); other++) {
        if is_on_outflow_side(node, other) {
            let_wave_out(node, other);
        }
    }
}
