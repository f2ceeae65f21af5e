// Conductivity: a power law, or Spitzer and Härm (1953) with a flux limit.

#import common/{clock, grid, math, parts, plasma, precision, quad, ranked, settings, state}
#import common/eos/lookup
#import heat/{boundary, state}

const CONDUCTS_NOT: i32 = 0;
const CONDUCTS_POWER: i32 = 1;
const CONDUCTS_SPITZER: i32 = 2;

// Far past any conductance that changes a result, and far from overflow.
const MOST_CONDUCTANCE: real = 1e20;
// The logarithm of a conductivity that an f32 still holds.
const MOST_LOGARITHM = 80.0;
// Spitzer's conductivity goes as 1 / (Z + 3.3), which allows for collisions between electrons.
const SPITZER_CHARGE = 3.3;

struct Conductor {
    law: i32,
    // Its logarithm in a power law, whose scaled coefficient need not fit a real.
    coefficient: real,
    density_exponent: real,
    temperature_exponent: real,
    // The limit on the flux at unit temperature and unit ρZ; zero for none.
    streaming: real,
    least: real,
}

var<storage, read_write> conductors: array<Conductor>;

// What a cell's edges share. Spitzer: κ / T^2.5 = a / ((Z + 3.3) lnΛ), and q / T^1.5 for the limit q on the flux.
// A power law: ln(κ / T^n) = ln a + m ln ρ.
fn conductivity_factors(material: i32, density: real, temperature: real, ionization: real) -> vec2r {
    let conductor = conductors[material];
    if conductor.law == CONDUCTS_SPITZER {
        let electrons = density * max(ionization, LEAST_IONIZATION);
        let logarithm = coulomb_logarithm(material, electrons, temperature);
        return vec2r(conductor.coefficient / ((ionization + SPITZER_CHARGE) * logarithm), conductor.streaming * electrons);
    }
    var factor = conductor.coefficient;
    if conductor.density_exponent != 0.0 {
        factor += conductor.density_exponent * real_log(density);
    }
    return vec2r(factor, 0.0);
}

fn power_law(factor: real, exponent: real, temperatures: vec4r) -> vec4r {
    let most = real(MOST_LOGARITHM);
    if exponent == 0.0 {
        return vec4r(real_exp(min(factor, most)));
    }
    var conductivities: vec4r;
    for (var edge = 0; edge < 4; edge++) {
        conductivities[edge] = real_exp(min(factor + exponent * real_log(max(temperatures[edge], TINY)), most));
    }
    return conductivities;
}

// The size of the gradient at each edge, from the temperatures there less the cell's.
fn edge_gradients(quad: Quad, rises: vec4r) -> vec4r {
    let normals = edge_normals(quad);
    let lengths = max(normals.x * normals.x + normals.y * normals.y, vec4r(TINY));
    let along = dot(normals.y, rises) * normals.x - dot(normals.x, rises) * normals.y;
    return sqrt(4.0 * rises * rises * lengths + along * along / lengths) * (1.0 / area_of(quad));
}

// A cell's own conductivity at its edges' temperatures, which lets a front enter cold matter.
// The flux limit turns κ into κ / (1 + κ |∇T| / q).
fn edge_conductivities(conductor: Conductor, cell: vec2i, slot: i32, quad: Quad, temperatures: vec4r) -> vec4r {
    let factor = part_thermal[in_thermal_group(cell, CONDUCTIVITY_FACTOR, slot)];
    if conductor.law == CONDUCTS_POWER {
        return power_law(factor, conductor.temperature_exponent, temperatures);
    }
    let three_halves = temperatures * sqrt(temperatures);
    let classical = factor * temperatures * three_halves;
    if conductor.streaming == 0.0 {
        return max(classical, vec4r(conductor.least));
    }
    let gradients = edge_gradients(quad, temperatures - thermal_of(cell, GUESSED_TEMPERATURE));
    let saturation = factor / part_thermal[in_thermal_group(cell, STREAMING_FACTOR, slot)] * temperatures * gradients;
    return max(classical / (1.0 + saturation), vec4r(conductor.least));
}

// The most that conductivity times the step may be. A power of temperature may make a diffusion number of 1/EPSILON:
// a patch of hot matter is isothermal long before, and beyond it rounding would hide how much heat the patch holds.
fn conductance_ceiling(conductor: Conductor, capacity: real, quad: Quad) -> real {
    if conductor.law == CONDUCTS_POWER && conductor.temperature_exponent == 0.0 {
        return MOST_CONDUCTANCE;
    }
    return min(capacity / (0.25 * total(quad.radius) * real(EPSILON)), MOST_CONDUCTANCE);
}

// Conductivity times the step, at each edge. Parts conduct in series, over the share F of the cell that they fill: F² / Σ (f / κ).
fn stepped_conductivities(cell: vec2i, quad: Quad, capacity: real, temperatures: vec4r) -> vec4r {
    var stepped: vec4r;
    var resistance: vec4r;
    var filled = ZERO;
    for (var slot = 0; slot < part_count(); slot++) {
        let part = trial_part(cell, slot);
        for (var material = 0; material < materials_tried(part.number); material++) {
            if (part.number == real(material + 1)) & (conductors[material].law != CONDUCTS_NOT) & (capacity > 0.0) {
                let conductivities = edge_conductivities(conductors[material], cell, slot, quad, temperatures);
                stepped = min(conductivities * clock.step, vec4r(conductance_ceiling(conductors[material], capacity, quad)));
                if settings.slots > 0 {
                    resistance += part.fill / max(stepped, vec4r(TINY));
                    filled += part.fill;
                }
            }
        }
    }
    if settings.slots > 0 {
        stepped = filled * filled / max(resistance, vec4r(TINY));
    }
    return stepped;
}

var<private> least_temperature: Ranked;
var<private> least_negated_temperature: Ranked;
var<private> sum_heat_size: real;

// Of a part, or of the parts of a cell that conduct.
struct Warmth {
    capacity: real,
    temperature: real,
    // At the start of the cycle.
    start: real,
    ionization: real,
}

// What conducts of a part: its electrons, if they have a temperature of their own.
fn conducting_state(cell: vec2i, slot: i32, part: Part, density: real) -> Warmth {
    if has_two_temperatures() {
        return Warmth(
            max(part.mass * species[in_species(cell, CONDUCTING_CAPACITY, slot)], TINY),
            species[in_species(cell, CONDUCTING_TEMPERATURE, slot)],
            species[in_species(cell, ELECTRON_TEMPERATURE, slot)],
            species[in_species(cell, CONDUCTING_IONIZATION, slot)],
        );
    }
    let state = state_of_material(part.number, density, part.energy);
    let temperature = max(state.temperature, ZERO);
    let least = least_energy_of(part.number);
    let spare = part.energy - least;
    let is_warm = (temperature > TINY) & (spare > TINY);
    // Cooling to zero must not cost more energy than the part has.
    let capacity = max(part.mass * select(state.heat_capacity, min(state.heat_capacity, spare / temperature), is_warm), TINY);
    return Warmth(capacity, temperature, select(ZERO, max(part.former_energy - least, ZERO) * (temperature / spare), is_warm), state.ionization);
}

fn survey_part(cell: vec2i, slot: i32, volume: real) -> Warmth {
    let part = trial_part(cell, slot);
    var own: Warmth;
    var factors: vec2r;
    if part.mass > 0.0 {
        let density = part.mass / max(part.fill * volume, TINY);
        own = conducting_state(cell, slot, part, density);
        for (var material = 0; material < materials_tried(part.number); material++) {
            if part.number == real(material + 1) {
                factors = conductivity_factors(material, density, own.start, own.ionization);
                if settings.slots > 0 && conductors[material].law == CONDUCTS_NOT {
                    own.capacity = 0.0;
                }
            }
        }
    }
    part_thermal[in_thermal_group(cell, CONDUCTIVITY_FACTOR, slot)] = factors.x;
    part_thermal[in_thermal_group(cell, STREAMING_FACTOR, slot)] = factors.y;
    if settings.slots > 0 {
        part_thermal[in_thermal_group(cell, PART_CAPACITY, slot)] = own.capacity;
        part_thermal[in_thermal_group(cell, PART_TEMPERATURE, slot)] = own.temperature;
    }
    return own;
}

// A cell has one temperature for conduction: the mean by capacity of its parts that conduct.
fn kernel_survey_heat(cell: vec2i) {
    if is_abandoned() {
        return;
    }
    let volume = volume_of(trial_quad(cell));
    var whole: Warmth;
    for (var slot = 0; slot < part_count(); slot++) {
        let own = survey_part(cell, slot, volume);
        whole.capacity += own.capacity;
        let weight = own.capacity / max(whole.capacity, TINY);
        whole.temperature = lerp(whole.temperature, own.temperature, weight);
        whole.start = lerp(whole.start, own.start, weight);
    }
    let is_matter = (whole.capacity > 0.0) & !is_vacuum(mass[at(cell)] / volume);
    let capacity = select(ZERO, whole.capacity, is_matter);
    let temperature = whole.temperature;
    thermal[in_plane(cell, CAPACITY)] = capacity;
    thermal[in_plane(cell, START_TEMPERATURE)] = whole.start;
    thermal[in_plane(cell, TRIAL_TEMPERATURE)] = temperature;
    thermal[in_plane(cell, GUESSED_TEMPERATURE)] = whole.start;

    if is_matter {
        let held = given_around(cell, HEAT_HELD, vec4r(temperature));
        let heat = given_around(cell, HEAT_FLUX, vec4r());
        let coldest = select(min(temperature, smallest(held)), ZERO, smallest(heat) < 0.0);
        let hottest = select(max(temperature, largest(held)), HUGE, largest(heat) > 0.0);
        least_temperature = lesser(least_temperature, Ranked(coldest, 0));
        least_negated_temperature = lesser(least_negated_temperature, Ranked(-hottest, 0));
        sum_heat_size += capacity * temperature * temperature;
    }
}

fn kernel_open_conduction() {
    if is_abandoned() {
        return;
    }
    var fresh: Conduction;
    fresh.coldest = least_temperature.value;
    fresh.hottest = -least_negated_temperature.value;
    fresh.size = sum_heat_size;
    fresh.method = ITERATING;
    conduction = fresh;
    clock.state = ASSEMBLING;
}
