// Outflow sides, which let waves leave as if the matter went on beyond them. Speeds are along the outward normal.

#import common/{clock, constraints, grid, math, precision, quad, ranked, roles, settings, sides, solid, state, tensor, tiles}
#import lagrange/{axisymmetry, settings, step}

// What the sides remember, for even cycles and then for odd ones. A cycle writes the other half, so that it can be taken back.
var<storage, read_write> side_memory: array<real>;

// Four rows for each side: what `push_node` has given in this cycle.
var<storage, read_write> side_pushes: array<real>;

// The memory's rows for one side. First the matter that a leaving shock has not reached. All is zero where no shock is leaving.
const UNSHOCKED_WEIGHT: i32 = 0;
const UNSHOCKED_PRESSURE: i32 = 1;
const UNSHOCKED_SPEED: i32 = 2;
// The part of the flow's spreading rate that is no wave.
const STEADY_SPREADING: i32 = 3;
// The last layer before the remap.
const LAGRANGIAN_PRESSURE: i32 = 4;
const LAGRANGIAN_SPEED: i32 = 5;
const MEMORY_ROWS: i32 = 6;

// The peak of a shock that is leaving lies within this many cells, since viscosity spreads it over three to five.
const SHOCK_CELLS: i32 = 6;
// A jump in speed of less than this share of the speed of sound leaves as sound.
const WEAKEST_SHOCK = 0.02;
// The least ρ₀ Us / ρ₁ c₁ of a shock: a strong one in a gas with γ = 1.1 has twice this.
const SOFTEST_SHOCK = 0.1;
// A shock decays if its pressure falls by this share from each of the inner four of those cells to the next.
const STEADY_SHOCK = 0.005;
// A shock that has left is forgotten while sound crosses this many cells.
const SHOCK_MEMORY = 16.0;
// The correction for flow through the side fades out over the last of this many parts of the way to Mach 1.
const SONIC_FADE = 4.0;

// The means of the two cells beside the mesh line that ends at a node of the side.
struct Layer {
    // In a solid, minus the stress across the side.
    pressure: real,
    density: real,
    sound_speed: real,
    gamma: real,
    // Of the volume, with the hoop strain.
    compression_rate: real,
    speed: real,
}

// On the inner side of a node: ahead of it along the side, or with `back` = 1 behind it.
fn cell_beside(node: vec2i, side: i32, back: i32) -> vec2i {
    return clamp(node - max(OUTWARD[side], vec2i(0)) - back * AHEAD[axis_along(side)], vec2i(0), grid.cells - 1);
}

// The deviator's traction on a face with this normal.
fn side_traction(cell: vec2i, normal: vec2r) -> vec2r {
    var traction = vec2r();
    if settings.has_solids != 0 {
        traction = times(cell_deviator(cell), normal);
    }
    return traction;
}

fn layer_at(node: vec2i, side: i32, depth: i32, normal: vec2r) -> Layer {
    let outer = node - depth * OUTWARD[side];
    var layer: Layer;
    for (var back = 0; back < 2; back++) {
        let cell = cell_beside(outer, side, back);
        let quad = cell_quad(cell);
        layer.pressure += 0.5 * (pressure[at(cell)] - dot(side_traction(cell, normal), normal));
        layer.density += 0.5 * mass[at(cell)] / volume_of(quad);
        layer.sound_speed += 0.5 * sound_speed[at(cell)];
        layer.gamma += 0.5 * viscosity_input[in_plane(cell, ADIABATIC_INDEX)];
        layer.compression_rate += 0.5 * (viscosity_input[in_plane(cell, COMPRESSION_RATE)] - hoop_strain_rate(quad, cell_velocities(cell)));
    }
    layer.speed = 0.5 * dot(velocity_of(outer) + velocity_of(outer - OUTWARD[side]), normal);
    return layer;
}

fn layer_pressure(node: vec2i, side: i32, depth: i32) -> real {
    let outer = node - depth * OUTWARD[side];
    return 0.5 * (pressure[at(cell_beside(outer, side, 0))] + pressure[at(cell_beside(outer, side, 1))]);
}

// That of the layer behind the last with the greatest pressure.
fn depth_of_peak(node: vec2i, side: i32) -> i32 {
    var peak = Ranked(HUGE, 0);
    for (var depth = 1; depth <= min(SHOCK_CELLS, grid.cells[side / 2] - 1); depth++) {
        peak = lesser(peak, Ranked(-layer_pressure(node, side, depth), depth));
    }
    return peak.tag;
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
    return dot(accelerated - velocity_of(node) - clock.step * hydro.gravity, normal);
}

// ∂u/∂t + c ∂u/∂n = 0, centred in the last cell and in the step (Mur 1981), which makes the echo second order.
// Half of the compression along the side is added, so that oblique waves leave too.
fn radiating_gain(last: Layer, width: real, closing: real, sideways_rate: real, inner_gain: real) -> real {
    let obliquity = 1.0 + clamp(0.5 * sideways_rate * width * closing / max(closing * closing, TINY), real(-0.5), ONE);
    // The mean of the speed of sound and of a shock with this jump.
    let wave_speed = last.sound_speed + 0.125 * (last.gamma + 1.0) * max(closing, ZERO);
    let courant = obliquity * wave_speed * clock.step / width;
    return (2.0 * courant * closing + (courant - 1.0) * inner_gain) / (1.0 + courant);
}

// The rate at which the side's area grows with distance along its normal: 2/r on a sphere, 1/r on a cylinder.
fn side_curvature(node: vec2i, side: i32) -> real {
    let way = AHEAD[axis_along(side)];
    var areas = vec2r();
    var volume = ZERO;
    for (var back = 0; back < 2; back++) {
        let start = clamp(node - back * way, vec2i(0), grid.cells - way);
        for (var depth = 0; depth < 2; depth++) {
            let first = position_of(start - depth * OUTWARD[side]);
            let last = position_of(start + way - depth * OUTWARD[side]);
            areas[depth] += length(span(first, last)) * 0.5 * (radius_of(first) + radius_of(last));
        }
        volume += volume_of(cell_quad(start - max(OUTWARD[side], vec2i(0))));
    }
    // A flat side is exactly flat, however its areas are rounded.
    return select(ZERO, (areas[0] - areas[1]) / volume, abs(areas[0] - areas[1]) > 4.0 * EPSILON * areas[0]);
}

// 1 where the deep layer is behind a shock that runs out into the last, with the given jumps; 0 for other flows.
fn shock_weight(last: Layer, deep: Layer, pressure_jump: real, speed_jump: real, decay: real) -> real {
    let mass_flux = pressure_jump / max(speed_jump, TINY);
    let is_strong = unit_range(speed_jump / max(WEAKEST_SHOCK * deep.sound_speed, TINY) - 1.0);
    let is_stiff = unit_range(mass_flux / max(SOFTEST_SHOCK * deep.density * deep.sound_speed, TINY) - 1.0);
    // No shock is faster than the sound behind it, so a greater flux is grazing, or has vacuum before it.
    let is_fed = unit_range(2.0 - 0.5 * mass_flux / max(last.density * (deep.sound_speed + speed_jump), TINY));
    // Once the peak of a decaying shock is out, what follows is sound. Behind a steady one the side may still be ringing.
    let is_inside = unit_range((deep.pressure - last.pressure) / max(WEAKEST_SHOCK * pressure_jump, TINY));
    let is_steady = unit_range(2.0 - decay);
    return is_strong * is_stiff * is_fed * max(is_inside, is_steady);
}

fn memory_index(cycle: i32, side: i32, row: i32, node: vec2i) -> i32 {
    return in_side_row((4 * (cycle % 2) + side) * MEMORY_ROWS + row, node[axis_along(side)]);
}

fn recalled(node: vec2i, side: i32, row: i32) -> real {
    return side_memory[memory_index(clock.cycle, side, row, node)];
}

fn remember(node: vec2i, side: i32, row: i32, value: real) {
    side_memory[memory_index(clock.cycle + 1, side, row, node)] = value;
}

// The remap has no slopes beyond the side, so flow through it changes the incoming invariant p − ρ c u of the last layer.
// This gain in the layer's speed undoes that, up to what subsonic flow across the layer's gradients can have done.
fn restoring_gain(node: vec2i, side: i32, last: Layer, width: real, variation: real) -> real {
    let impedance = max(last.density * last.sound_speed, TINY);
    let drift = (last.pressure - recalled(node, side, LAGRANGIAN_PRESSURE)) / impedance - (last.speed - recalled(node, side, LAGRANGIAN_SPEED));
    let is_subsonic = unit_range(SONIC_FADE * (1.0 - abs(last.speed) / max(last.sound_speed, TINY)));
    let most = 2.0 * real(settings.rezone_every * min(clock.cycle, 1)) * abs(last.speed) * clock.step / width * variation;
    return is_subsonic * clamp(drift, -most, most);
}

// What the shear stress, as it varies along the side, adds to a node's speed. A wave that runs along the side needs it kept.
fn grazing_gain(node: vec2i, side: i32, normal: vec2r, density: real) -> real {
    let lines = mesh_lines(node);
    let chord = select(lines.along_i, lines.along_j, side < 2);
    let rise = times(plus_scaled(halfway_deviator(cell_beside(node, side, 0)), -1.0, halfway_deviator(cell_beside(node, side, 1))), normal);
    return 2.0 * clock.step * dot(rise, chord) / max(density * norm2(chord), TINY);
}

// Gives the impulse, and then the work as `corrected_work` does.
fn push_node(node: vec2i, role: i32, change: vec2r) -> vec4r {
    let corrected = trial_velocity_of(node) + change;
    let impulse = counted_mass(node, role) * change;
    let work = corrected_work(node, role, corrected) + vec2r(0.0, 0.5 * dot(impulse, velocity_of(node) + corrected));
    move_node(node, corrected);
    return vec4r(impulse, work);
}

// Mur's condition for the motion along the side, at the speed of shear waves.
fn let_shear_out(node: vec2i, side: i32) -> vec4r {
    let inner = node - OUTWARD[side];
    let role = node_role[at(node)];
    let normal = outward_normal(node, side, role);
    let along = clockwise(normal);
    let width = dot(span(position_of(inner), position_of(node)), normal);
    var modulus = ZERO;
    var density = ZERO;
    var rise = ZERO;
    for (var back = 0; back < 2; back++) {
        let last = cell_beside(node, side, back);
        modulus += 0.5 * cell_shear_modulus[at(last)];
        density += 0.5 * mass[at(last)] / volume_of(cell_quad(last));
        rise += 0.5 * dot(times(plus_scaled(halfway_deviator(last), -1.0, halfway_deviator(cell_beside(inner, side, back))), normal), along);
    }
    if (modulus > 0.0) & (width > 0.0) & !has(role, DRIVEN_NODE) {
        let courant = min(sqrt(modulus / density) * clock.step / width, ONE);
        let closing = dot(velocity_of(inner) - velocity_of(node), along);
        let gain = (2.0 * courant * closing + (courant - 1.0) * rise * clock.step / (density * width)) / (1.0 + courant);
        return push_node(node, role, along_walls(gain * along, node, role));
    }
    return vec4r();
}

fn let_wave_out(node: vec2i, side: i32) -> vec4r {
    let inner = node - OUTWARD[side];
    let role = node_role[at(node)];
    let normal = outward_normal(node, side, role);
    let width = dot(span(position_of(inner), position_of(node)), normal);
    if has(role, DRIVEN_NODE) | !(width > 0.0) {
        return vec4r();
    }
    let speed = dot(velocity_of(node), normal);
    let last = layer_at(node, side, 0, normal);
    var inner_gain = ZERO;
    if grid.cells[side / 2] > 1 {
        // Its trial velocity may be another side's to change.
        let inner_role = node_role[at(inner)];
        let accelerated = bounded_velocity(unbounded_velocity(inner, inner_role), inner, inner_role);
        inner_gain = forced_gain(inner, unless_resting(accelerated, inner, inner_role), normal);
    }
    let closing = 2.0 * (last.speed - speed);
    let curvature = side_curvature(node, side);
    let sideways_rate = last.compression_rate - closing / width;
    let spreading = minmod(-sideways_rate, curvature * last.speed);
    var grazing = ZERO;
    if settings.has_solids != 0 {
        grazing = grazing_gain(node, side, normal, last.density);
    }
    var gain = grazing + radiating_gain(last, width, closing, sideways_rate + spreading, inner_gain - grazing);

    // A spherical wave has ∂u/∂t + c ∂u/∂r = −½ c (g + ḡ), for g = 2u/r and ∂ḡ/∂t = (c/r) (g − ḡ) (after Bayliss and Turkel 1980).
    let steady = select(recalled(node, side, STEADY_SPREADING), spreading, clock.cycle == 0);
    // No wave leaves against a supersonic inflow.
    let sound_path = clamp(2.0 * last.sound_speed + last.speed, ZERO, last.sound_speed) * clock.step;
    remember(node, side, STEADY_SPREADING, lerp(steady, spreading, min(0.5 * abs(curvature) * sound_path, ONE)));
    let inner_closing = dot(velocity_of(clamp(inner - OUTWARD[side], vec2i(0), grid.cells)) - velocity_of(inner), normal);
    let restoring = restoring_gain(node, side, last, width, abs(closing) + abs(inner_closing));
    // The layer's speed is the mean of two nodes', and its pressure answers within the step.
    gain += (2.0 * restoring - sound_path * (spreading + steady)) / (1.0 + sound_path / width);

    // A shock's own profile lies on its Rayleigh line, p − p₀ = ρ₀ Us (u − u₀), so the side bears that pressure.
    let unshocked = vec2r(recalled(node, side, UNSHOCKED_PRESSURE), recalled(node, side, UNSHOCKED_SPEED));
    let kept = recalled(node, side, UNSHOCKED_WEIGHT);
    var ahead = vec2r(lerp(last.pressure, unshocked.x, kept), lerp(last.speed, unshocked.y, kept));
    // The state behind a steady shock is taken beyond its ringing, and that behind a decaying one at its peak.
    let deepest = min(SHOCK_CELLS, grid.cells[side / 2] - 1);
    var behind: vec4r;
    for (var layer = 0; layer < 4; layer++) {
        behind[layer] = layer_pressure(node, side, max(deepest - 3 + layer, 0));
    }
    let decay = smallest(behind.xxyz - behind.yyzw) / max(STEADY_SHOCK * (behind.x - ahead.x), TINY);
    let deep = layer_at(node, side, select(deepest, depth_of_peak(node, side), decay > 1.0), normal);
    let jump = vec2r(deep.pressure, deep.speed) - ahead;
    let weight = shock_weight(last, deep, jump.x, jump.y, decay);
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
    for (var row = UNSHOCKED_WEIGHT; row <= UNSHOCKED_SPEED; row++) {
        remember(node, side, row, remembered[row]);
    }

    return push_node(node, role, (gain - own_gain) * normal);
}

fn is_on_outflow_side(node: vec2i, side: i32) -> bool {
    return (settings.sides[side] == BOUNDARY_OUTFLOW) & is_on_side(node, side);
}

// A site is a node's number along a side, and the side. A corner of two outflow sides belongs to the left or right one.
fn kernel_let_waves_out(site: vec2i) {
    let side = site.y;
    if settings.sides[side] != BOUNDARY_OUTFLOW {
        return;
    }
    let node = side_node(side, site.x);
    if !is_node(node) | !is_in_slab(node) {
        return;
    }
    var pushes = vec4r();
    if is_near_awake(node, node) & !((side >= 2) & (is_on_outflow_side(node, 0) | is_on_outflow_side(node, 1))) {
        for (var other = side; other < select(side + 1, 4, side < 2); other++) {
            if is_on_outflow_side(node, other) {
                pushes += let_wave_out(node, other);
            }
        }
        for (var other = side; other < select(side + 1, 4, side < 2); other++) {
            if is_on_outflow_side(node, other) & (settings.has_solids != 0) {
                pushes += let_shear_out(node, other);
            }
        }
    }
    for (var row = 0; row < 4; row++) {
        side_pushes[in_side_row(4 * side + row, site.x)] = pushes[row];
    }
}

// Runs on the same sites. The sums are made apart, so that their order does not depend on the slabs.
fn kernel_book_pushes(site: vec2i) {
    var pushes: vec4r;
    for (var row = 0; row < 4; row++) {
        pushes[row] = side_pushes[in_side_row(4 * site.y + row, site.x)];
    }
    tally_momentum(pushes.xy);
    tally_work(pushes.zw);
}
