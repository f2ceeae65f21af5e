// Conductivity: a power law, or Spitzer and Härm (1953) with a flux limit.

#import common/{clock, grid, math, precision, quad, ranked, settings, state}
#import common/eos/lookup
#import heat/{boundary, state}

const CONDUCTS_NOT: i32 = 0;
const CONDUCTS_POWER: i32 = 1;
const CONDUCTS_SPITZER: i32 = 2;

// Keeps the flux limit from shutting heat out of cold vapour, which that heat would ionise.
const LEAST_IONIZATION: real = 0.1;
// Far past any conductance that changes a result, and far from overflow.
const MOST_CONDUCTANCE: real = 1e20;
// The logarithm of a conductivity that an f32 still holds.
const MOST_LOGARITHM = 80.0;
// Spitzer's conductivity goes as 1 / (Z + 3.3), which allows for collisions between electrons.
const SPITZER_CHARGE = 3.3;
// In cold, dense plasma the Coulomb logarithm's formula falls to nothing.
const LEAST_COULOMB_LOGARITHM = 2.0;

struct Conductor {
    law: i32,
    // Its logarithm in a power law, whose scaled coefficient need not fit a real.
    coefficient: real,
    density_exponent: real,
    temperature_exponent: real,
    // The Coulomb logarithm at unit temperature and unit ρZ.
    coulomb_logarithm: real,
    // The limit on the flux at unit temperature and unit ρZ; zero for none.
    streaming: real,
    least: real,
}

var<storage, read_write> conductors: array<Conductor>;

// What a cell's edges share. Spitzer: κ / T^2.5 = a / ((Z + 3.3) lnΛ), and q / T^1.5 for the limit q on the flux.
// A power law: ln(κ / T^n) = ln a + m ln ρ.
fn conductivity_factors(conductor: Conductor, density: real, temperature: real, ionization: real) -> vec2r {
    if conductor.law == CONDUCTS_SPITZER {
        let electrons = density * max(ionization, LEAST_IONIZATION);
        let logarithm = conductor.coulomb_logarithm + real_log(max(temperature / sqrt(electrons), TINY));
        return vec2r(conductor.coefficient / ((ionization + SPITZER_CHARGE) * max(logarithm, real(LEAST_COULOMB_LOGARITHM))), conductor.streaming * electrons);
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
fn edge_conductivities(conductor: Conductor, cell: vec2i, quad: Quad, temperatures: vec4r) -> vec4r {
    let factor = thermal_of(cell, CONDUCTIVITY_FACTOR);
    if conductor.law == CONDUCTS_POWER {
        return power_law(factor, conductor.temperature_exponent, temperatures);
    }
    let three_halves = temperatures * sqrt(temperatures);
    let classical = factor * temperatures * three_halves;
    if conductor.streaming == 0.0 {
        return max(classical, vec4r(conductor.least));
    }
    let gradients = edge_gradients(quad, temperatures - thermal_of(cell, GUESSED_TEMPERATURE));
    let saturation = factor / thermal_of(cell, STREAMING_FACTOR) * temperatures * gradients;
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

var<private> least_temperature: Ranked;
var<private> least_negated_temperature: Ranked;
var<private> sum_heat_size: real;

fn kernel_survey_heat(cell: vec2i) {
    if is_abandoned() {
        return;
    }
    let density = mass[at(cell)] / volume_of(trial_quad(cell));
    let state = state_of(cell, density, trial_energy[at(cell)]);
    let temperature = max(state.temperature, ZERO);
    let least = least_energy_of(cell);
    let spare = trial_energy[at(cell)] - least;
    let is_warm = (temperature > TINY) & (spare > TINY);
    // Cooling to zero must not cost more energy than the cell has.
    let specific = select(state.heat_capacity, min(state.heat_capacity, spare / temperature), is_warm);
    let is_matter = !is_vacuum(density);
    let capacity = select(ZERO, max(mass[at(cell)] * specific, TINY), is_matter);
    let start = select(ZERO, max(energy[at(cell)] - least, ZERO) * (temperature / spare), is_warm);

    var factors: vec2r;
    for (var material = 0; material < settings.material_count; material++) {
        if material_number[at(cell)] == real(material + 1) {
            factors = conductivity_factors(conductors[material], density, start, state.ionization);
        }
    }
    thermal[in_plane(cell, CAPACITY)] = capacity;
    thermal[in_plane(cell, START_TEMPERATURE)] = start;
    thermal[in_plane(cell, TRIAL_TEMPERATURE)] = temperature;
    thermal[in_plane(cell, GUESSED_TEMPERATURE)] = start;
    thermal[in_plane(cell, CONDUCTIVITY_FACTOR)] = factors.x;
    thermal[in_plane(cell, STREAMING_FACTOR)] = factors.y;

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
