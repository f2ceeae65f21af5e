// What a solid can bear, function for function as in src/problem/material/strength.rs.

#import common/{math, precision}
#import common/eos/lookup

const FLOW_NONE: i32 = 0;
const FLOW_VON_MISES: i32 = 1;
const FLOW_JOHNSON_COOK: i32 = 2;
const FLOW_STEINBERG_GUINAN: i32 = 3;

// Strength fades over this last share of the way to melting, and of the way to failure.
const MELTING_RANGE = 0.05;
const FAILING_RANGE = 0.1;
// Some fits give a negative strain at failure in strong tension, where spall governs.
const LEAST_DUCTILITY: real = 0.05;
// Damage fades over this much triaxiality below the least.
const CLOSING_RANGE = 0.1;

// Each model fills the members that it needs.
struct StrengthRecord {
    model: i32,
    has_damage: i32,
    shear_modulus: real,
    yield_stress: real,
    // Von Mises's modulus, Johnson and Cook's B, or Steinberg and Guinan's β.
    hardening: real,
    hardening_exponent: real,
    rate_coefficient: real,
    thermal_exponent: real,
    greatest_yield: real,
    pressure_coefficient: real,
    temperature_coefficient: real,
    gruneisen: real,
    // Zero for a gas.
    solid_density: real,
    room_temperature: real,
    melting_temperature: real,
    // The unit of time, in seconds to the power −1.
    per_second: real,
    // HUGE if it never spalls, and zero for a material that is no solid.
    spall_strength: real,
    // D1, D2, D3 and the least triaxiality; then D4 and D5.
    @align(32) ductility: vec4r,
    ductility_factors: vec2r,
}

var<uniform> strengths: array<StrengthRecord, MOST_MATERIALS>;

struct Loading {
    density: real,
    pressure: real,
    temperature: real,
    // The equivalent rate of deviatoric strain.
    rate: real,
    plastic_strain: real,
    damage: real,
}

struct Resistance {
    shear_modulus: real,
    flow_stress: real,
    // The greatest principal stress.
    tension: real,
    // The factor by which rate and heat change the strain at failure.
    toughening: real,
}

fn resistance_in(own: StrengthRecord, loading: Loading) -> Resistance {
    var found = Resistance(own.shear_modulus, own.yield_stress, own.spall_strength, 1.0);
    let compression = select(ONE, loading.density / max(own.solid_density, TINY), own.solid_density > 0.0);
    let warming = loading.temperature - own.room_temperature;
    let homologous = unit_range(warming / (own.melting_temperature - own.room_temperature));
    var log_rate = ZERO;
    if (own.model == FLOW_JOHNSON_COOK) | (own.has_damage != 0) {
        if loading.rate * own.per_second > 1.0 {
            log_rate = real_log(loading.rate * own.per_second);
        }
        found.toughening = (1.0 + own.ductility_factors.x * log_rate) * (1.0 + own.ductility_factors.y * homologous);
    }

    var melting = own.melting_temperature;
    if own.model == FLOW_VON_MISES {
        found.flow_stress += own.hardening * loading.plastic_strain;
    } else if own.model == FLOW_JOHNSON_COOK {
        if loading.plastic_strain > 0.0 {
            found.flow_stress += own.hardening * real_pow(loading.plastic_strain, own.hardening_exponent);
        }
        if homologous > 0.0 {
            found.flow_stress *= 1.0 - real_pow(homologous, own.thermal_exponent);
        }
        found.flow_stress *= 1.0 + own.rate_coefficient * log_rate;
    } else if own.model == FLOW_STEINBERG_GUINAN {
        let dense = max(compression, real(0.5));
        let spacing = real_pow(dense, real(-1.0 / 3.0));
        let stiffening = max(1.0 + own.pressure_coefficient * loading.pressure * spacing - own.temperature_coefficient * warming, ZERO);
        if loading.plastic_strain > 0.0 {
            found.flow_stress = min(own.yield_stress * real_pow(1.0 + own.hardening * loading.plastic_strain, own.hardening_exponent), own.greatest_yield);
        }
        found.shear_modulus *= stiffening;
        found.flow_stress *= stiffening;
        melting *= real_exp(2.0 * own.gruneisen * (1.0 - 1.0 / dense)) * square(spacing);
    }

    // Matter breaks up between 90% and 80% of its solid density.
    let whole = unit_range((1.0 - loading.damage) * (1.0 / FAILING_RANGE)) * unit_range(10.0 * compression - 8.0);
    let sound = whole * unit_range((1.0 - loading.temperature / melting) * (1.0 / MELTING_RANGE));
    found.shear_modulus *= sound;
    found.flow_stress *= select(sound, whole, own.model == FLOW_JOHNSON_COOK);
    found.tension *= sound;
    return found;
}

fn is_solid(number: real) -> bool {
    var found = false;
    for (var material = 0; material < materials_tried(number); material++) {
        found |= (number == real(material + 1)) & (strengths[material].spall_strength > 0.0);
    }
    return found;
}

fn resistance_of(number: real, loading: Loading) -> Resistance {
    var found: Resistance;
    for (var material = 0; material < materials_tried(number); material++) {
        if strengths[material].spall_strength > 0.0 {
            if number == real(material + 1) {
                found = resistance_in(strengths[material], loading);
            }
        }
    }
    return found;
}

// The damage that a unit of plastic strain does: 1 / ((D1 + D2 exp(D3 η)) · toughening), for the triaxiality η.
fn brittleness_of(number: real, triaxiality: real, toughening: real) -> real {
    var found = ZERO;
    for (var material = 0; material < materials_tried(number); material++) {
        if strengths[material].has_damage != 0 {
            if number == real(material + 1) {
                let fit = strengths[material].ductility;
                found = unit_range(1.0 + (triaxiality - fit.w) * (1.0 / CLOSING_RANGE)) / max((fit.x + fit.y * real_exp(clamp(fit.z * triaxiality, real(-30.0), real(30.0)))) * toughening, LEAST_DUCTILITY);
            }
        }
    }
    return found;
}
