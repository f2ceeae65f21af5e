//! The built-in alloys, in CGS. docs/strength.md says where the figures come from.

use super::presets::{GPA, J_PER_KG_K, KM_PER_S, MJ_PER_KG, tillotson};
use super::strength::{JohnsonCook, SteinbergGuinan};
use super::{MieGruneisen, PRESETS, Preset, Tillotson};

const MPA: f64 = 1e7;

/// Every set of constants that is known for an alloy.
#[derive(Clone, Copy, Debug)]
pub struct Alloy {
    /// The default of `strength.model`.
    pub model: &'static str,
    pub shear_modulus: f64,
    pub spall_strength: f64,
    pub johnson_cook: Option<JohnsonCook>,
    pub steinberg_guinan: Option<SteinbergGuinan>,
    pub damage: Option<[f64; 5]>,
}

/// What an alloy takes from its main element, which rules once it has melted.
#[derive(Clone, Copy)]
struct Element {
    atomic_number: f64,
    atomic_mass: f64,
    cohesive_energy: f64,
    heat_capacity: f64,
    boiling_point: f64,
    /// For its energies.
    tillotson: Tillotson,
}

const fn plain(metal: &Preset) -> Element {
    Element {
        atomic_number: metal.atomic_number,
        atomic_mass: metal.atomic_mass,
        cohesive_energy: metal.cohesive_energy,
        heat_capacity: metal.heat_capacity,
        boiling_point: metal.boiling_point,
        tillotson: metal.tillotson,
    }
}

/// From Z and A, the cohesive energy in MJ/kg, cv in J/(kg K), the boiling point, and Tillotson's E0, Eiv and Ecv in MJ/kg.
const fn element([number, mass, cohesion, cv, boiling]: [f64; 5], energies: [f64; 3]) -> Element {
    Element {
        atomic_number: number,
        atomic_mass: mass,
        cohesive_energy: cohesion * MJ_PER_KG,
        heat_capacity: cv * J_PER_KG_K,
        boiling_point: boiling,
        tillotson: tillotson(0.0, [0.0; 2], energies),
    }
}

const ALUMINIUM: Element = plain(&PRESETS[0]);
const COPPER: Element = plain(&PRESETS[1]);
const IRON: Element = plain(&PRESETS[2]);
const TITANIUM: Element = element([22.0, 47.867, 9.85, 523.0, 3560.0], [7.0, 3.5, 12.5]);
const TANTALUM: Element = element([73.0, 180.948, 4.32, 140.0, 5731.0], [22.5, 1.1, 5.3]);
const TUNGSTEN: Element = element([74.0, 183.84, 4.62, 134.0, 5828.0], [22.5, 1.4, 5.6]);

/// From ρ0 in g/cm³, c0 in km/s, s, Γ0 and the melting point. Tillotson's b, A and B follow the same line.
const fn preset(name: &'static str, main: Element, solid: [f64; 5], alloy: Alloy) -> Preset {
    let [solid_density, speed, slope, gruneisen, melting_point] = solid;
    let sound_speed = speed * KM_PER_S;
    let bulk_modulus = solid_density * sound_speed * sound_speed;
    Preset {
        name,
        symbol: "",
        atomic_number: main.atomic_number,
        atomic_mass: main.atomic_mass,
        solid_density,
        bulk_modulus,
        cohesive_energy: main.cohesive_energy,
        heat_capacity: main.heat_capacity,
        melting_point,
        boiling_point: main.boiling_point,
        mie_gruneisen: MieGruneisen { sound_speed, slope, gruneisen },
        tillotson: Tillotson {
            b: gruneisen - main.tillotson.a,
            bulk_modulus,
            quadratic_modulus: bulk_modulus * (2.0 * slope - 1.0 - 0.5 * gruneisen),
            ..main.tillotson
        },
        alloy: Some(alloy),
    }
}

/// From A and B in MPa, n, C and m.
const fn johnson_cook([a, b, n, c, m]: [f64; 5]) -> Option<JohnsonCook> {
    Some(JohnsonCook { a: a * MPA, b: b * MPA, n, c, m })
}

/// From Y0 and Ymax in GPa, β, n, A in 1/Mbar, B in 1e-4/K, and Tm0.
const fn steinberg_guinan(constants: [f64; 7]) -> Option<SteinbergGuinan> {
    let [initial, greatest, beta, hardening_exponent, a, b, melting_temperature] = constants;
    Some(SteinbergGuinan {
        initial_yield: initial * GPA,
        greatest_yield: greatest * GPA,
        beta,
        hardening_exponent,
        pressure_coefficient: a / (100.0 * GPA),
        temperature_coefficient: b / 1e4,
        melting_temperature,
    })
}

pub static ALLOYS: [Preset; 9] = [
    preset(
        "al-1100-o",
        ALUMINIUM,
        [2.707, 5.386, 1.339, 1.97, 933.0],
        Alloy {
            model: "johnson-cook",
            shear_modulus: 27.1 * GPA,
            spall_strength: 1.2 * GPA,
            johnson_cook: johnson_cook([49.0, 157.0, 0.167, 0.016, 1.7]),
            steinberg_guinan: steinberg_guinan([0.04, 0.48, 400.0, 0.27, 6.52, 6.16, 1220.0]),
            damage: None,
        },
    ),
    preset(
        "al-6061-t6",
        ALUMINIUM,
        [2.703, 5.24, 1.40, 1.97, 925.0],
        Alloy {
            model: "johnson-cook",
            shear_modulus: 27.6 * GPA,
            spall_strength: 1.4 * GPA,
            johnson_cook: johnson_cook([324.0, 114.0, 0.42, 0.002, 1.34]),
            steinberg_guinan: steinberg_guinan([0.29, 0.68, 125.0, 0.10, 6.52, 6.16, 1220.0]),
            damage: Some([-0.77, 1.45, -0.47, 0.0, 1.60]),
        },
    ),
    preset(
        "al-2024",
        ALUMINIUM,
        [2.785, 5.328, 1.338, 2.00, 775.0],
        Alloy {
            model: "johnson-cook",
            shear_modulus: 28.6 * GPA,
            spall_strength: 1.7 * GPA,
            johnson_cook: johnson_cook([265.0, 426.0, 0.34, 0.015, 1.0]),
            steinberg_guinan: steinberg_guinan([0.26, 0.76, 310.0, 0.185, 6.52, 6.16, 1220.0]),
            damage: Some([0.13, 0.13, -1.5, 0.011, 0.0]),
        },
    ),
    preset(
        "cu-ofhc",
        COPPER,
        [8.93, 3.94, 1.489, 2.02, 1356.0],
        Alloy {
            model: "steinberg-guinan",
            shear_modulus: 47.7 * GPA,
            spall_strength: 1.35 * GPA,
            johnson_cook: johnson_cook([90.0, 292.0, 0.31, 0.025, 1.09]),
            steinberg_guinan: steinberg_guinan([0.12, 0.64, 36.0, 0.45, 2.83, 3.77, 1790.0]),
            damage: Some([0.54, 4.89, -3.03, 0.014, 1.12]),
        },
    ),
    preset(
        "fe-armco",
        IRON,
        [7.89, 4.57, 1.49, 1.69, 1811.0],
        Alloy {
            model: "johnson-cook",
            shear_modulus: 80.0 * GPA,
            spall_strength: 1.7 * GPA,
            johnson_cook: johnson_cook([175.0, 380.0, 0.32, 0.060, 0.55]),
            steinberg_guinan: None,
            damage: Some([-2.20, 5.43, -0.47, 0.016, 0.63]),
        },
    ),
    preset(
        "steel-4340",
        IRON,
        [7.83, 4.57, 1.49, 1.69, 1793.0],
        Alloy {
            model: "johnson-cook",
            shear_modulus: 80.0 * GPA,
            spall_strength: 4.5 * GPA,
            johnson_cook: johnson_cook([792.0, 510.0, 0.26, 0.014, 1.03]),
            steinberg_guinan: None,
            damage: Some([0.05, 3.44, -2.12, 0.002, 0.61]),
        },
    ),
    preset(
        "ti-6al-4v",
        TITANIUM,
        [4.419, 5.13, 1.028, 1.23, 1878.0],
        Alloy {
            model: "johnson-cook",
            shear_modulus: 41.9 * GPA,
            spall_strength: 4.0 * GPA,
            johnson_cook: johnson_cook([1098.0, 1092.0, 0.93, 0.014, 1.1]),
            steinberg_guinan: steinberg_guinan([1.33, 2.12, 12.0, 0.10, 1.15, 6.44, 2110.0]),
            damage: Some([-0.09, 0.25, -0.5, 0.014, 3.87]),
        },
    ),
    preset(
        "tantalum",
        TANTALUM,
        [16.69, 3.41, 1.20, 1.67, 3290.0],
        Alloy {
            model: "steinberg-guinan",
            shear_modulus: 69.0 * GPA,
            spall_strength: 5.0 * GPA,
            johnson_cook: None,
            steinberg_guinan: steinberg_guinan([0.77, 1.10, 10.0, 0.1, 1.45, 1.30, 4340.0]),
            damage: None,
        },
    ),
    preset(
        "tungsten-alloy",
        TUNGSTEN,
        [17.6, 4.03, 1.237, 1.67, 1723.0],
        Alloy {
            model: "johnson-cook",
            shear_modulus: 160.0 * GPA,
            spall_strength: 2.0 * GPA,
            johnson_cook: johnson_cook([1507.0, 177.0, 0.12, 0.016, 1.0]),
            steinberg_guinan: steinberg_guinan([2.2, 4.0, 7.7, 0.13, 0.938, 1.38, 4520.0]),
            damage: None,
        },
    ),
];
