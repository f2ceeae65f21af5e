//! The built-in metals, in CGS. docs/materials.md says where the figures come from.

use super::{ALLOYS, Alloy, MieGruneisen, Tillotson};

pub const GPA: f64 = 1e10;
pub const MJ_PER_KG: f64 = 1e10;
pub const KM_PER_S: f64 = 1e5;
pub const J_PER_KG_K: f64 = 1e4;

/// What every equation of state needs to know of a metal.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub name: &'static str,
    /// An alloy has none.
    pub symbol: &'static str,
    pub atomic_number: f64,
    pub atomic_mass: f64,
    pub solid_density: f64,
    pub bulk_modulus: f64,
    pub cohesive_energy: f64,
    pub heat_capacity: f64,
    pub melting_point: f64,
    pub boiling_point: f64,
    pub mie_gruneisen: MieGruneisen,
    pub tillotson: Tillotson,
    /// A plain metal has no strength.
    pub alloy: Option<Alloy>,
}

impl Preset {
    /// The plain metals, and then the alloys.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        PRESETS.iter().chain(&ALLOYS)
    }

    /// By its name or its symbol, in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = name.trim().to_lowercase();
        let spelt = if name == "aluminum" { "aluminium" } else { &name };
        Self::all().find(|preset| preset.name == spelt).or_else(|| Self::with_symbol(&name))
    }

    pub fn with_symbol(symbol: &str) -> Option<&'static Self> {
        PRESETS.iter().find(|preset| preset.symbol.eq_ignore_ascii_case(symbol.trim()))
    }

    /// The place of `wanted` among the names of materials. A symbol also finds its metal's name.
    pub fn find_among(names: &[&str], wanted: &str) -> Option<usize> {
        let place = |fits: &dyn Fn(&str) -> bool| names.iter().position(|name| fits(name));
        place(&|name| name == wanted)
            .or_else(|| place(&|name| name.eq_ignore_ascii_case(wanted.trim())))
            .or_else(|| {
                let metal = Self::with_symbol(wanted)?.name;
                place(&|name| Self::named(name).is_some_and(|other| other.name == metal))
            })
    }
}

/// From b, then A and B in GPa, then E0, Eiv and Ecv in MJ/kg. The metals share a, α and β.
pub const fn tillotson(b: f64, moduli: [f64; 2], energies: [f64; 3]) -> Tillotson {
    Tillotson {
        a: 0.5,
        b,
        bulk_modulus: moduli[0] * GPA,
        quadratic_modulus: moduli[1] * GPA,
        energy_scale: energies[0] * MJ_PER_KG,
        alpha: 5.0,
        beta: 5.0,
        incipient_vaporization: energies[1] * MJ_PER_KG,
        complete_vaporization: energies[2] * MJ_PER_KG,
    }
}

pub static PRESETS: [Preset; 4] = [
    Preset {
        name: "aluminium",
        symbol: "Al",
        atomic_number: 13.0,
        atomic_mass: 26.9815,
        solid_density: 2.7,
        bulk_modulus: 75.0 * GPA,
        cohesive_energy: 12.123 * MJ_PER_KG,
        heat_capacity: 897.0 * J_PER_KG_K,
        melting_point: 933.0,
        boiling_point: 2790.0,
        mie_gruneisen: MieGruneisen {
            sound_speed: 5.386 * KM_PER_S,
            slope: 1.339,
            gruneisen: 1.97,
        },
        tillotson: tillotson(1.63, [75.2, 65.0], [5.0, 3.0, 13.9]),
        alloy: None,
    },
    Preset {
        name: "copper",
        symbol: "Cu",
        atomic_number: 29.0,
        atomic_mass: 63.546,
        solid_density: 8.93,
        bulk_modulus: 137.0 * GPA,
        cohesive_energy: 5.31 * MJ_PER_KG,
        heat_capacity: 385.0 * J_PER_KG_K,
        melting_point: 1358.0,
        boiling_point: 2835.0,
        mie_gruneisen: MieGruneisen { sound_speed: 3.94 * KM_PER_S, slope: 1.489, gruneisen: 1.99 },
        tillotson: tillotson(1.5, [139.0, 110.0], [32.5, 1.4, 6.1]),
        alloy: None,
    },
    Preset {
        name: "iron",
        symbol: "Fe",
        atomic_number: 26.0,
        atomic_mass: 55.845,
        solid_density: 7.87,
        bulk_modulus: 166.0 * GPA,
        cohesive_energy: 7.44 * MJ_PER_KG,
        heat_capacity: 449.0 * J_PER_KG_K,
        melting_point: 1811.0,
        boiling_point: 3134.0,
        mie_gruneisen: MieGruneisen {
            sound_speed: 3.935 * KM_PER_S,
            slope: 1.578,
            gruneisen: 1.69,
        },
        tillotson: tillotson(1.5, [128.0, 105.0], [9.5, 2.4, 8.67]),
        alloy: None,
    },
    Preset {
        name: "gold",
        symbol: "Au",
        atomic_number: 79.0,
        atomic_mass: 196.967,
        solid_density: 19.3,
        bulk_modulus: 173.0 * GPA,
        cohesive_energy: 1.87 * MJ_PER_KG,
        heat_capacity: 129.0 * J_PER_KG_K,
        melting_point: 1337.0,
        boiling_point: 3129.0,
        mie_gruneisen: MieGruneisen {
            sound_speed: 3.056 * KM_PER_S,
            slope: 1.572,
            gruneisen: 2.97,
        },
        tillotson: tillotson(2.47, [180.0, 119.0], [3.0, 0.48, 2.2]),
        alloy: None,
    },
];
