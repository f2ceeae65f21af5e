//! Physical dimensions.

use std::ops::{Div, Mul};

/// Powers of length, mass, time and temperature. Power laws make them fractional.
#[derive(Clone, Copy, Debug)]
pub struct Dimension([f64; 4]);

impl Dimension {
    pub const NUMBER: Self = Self([0.0, 0.0, 0.0, 0.0]);
    pub const LENGTH: Self = Self([1.0, 0.0, 0.0, 0.0]);
    pub const VOLUME: Self = Self([3.0, 0.0, 0.0, 0.0]);
    pub const MASS: Self = Self([0.0, 1.0, 0.0, 0.0]);
    pub const TIME: Self = Self([0.0, 0.0, 1.0, 0.0]);
    pub const TEMPERATURE: Self = Self([0.0, 0.0, 0.0, 1.0]);
    pub const SPEED: Self = Self([1.0, 0.0, -1.0, 0.0]);
    pub const ACCELERATION: Self = Self([1.0, 0.0, -2.0, 0.0]);
    pub const DENSITY: Self = Self([-3.0, 1.0, 0.0, 0.0]);
    pub const FORCE: Self = Self([1.0, 1.0, -2.0, 0.0]);
    pub const PRESSURE: Self = Self([-1.0, 1.0, -2.0, 0.0]);
    pub const ENERGY: Self = Self([2.0, 1.0, -2.0, 0.0]);
    pub const POWER: Self = Self([2.0, 1.0, -3.0, 0.0]);
    pub const SPECIFIC_ENERGY: Self = Self([2.0, 0.0, -2.0, 0.0]);
    pub const SPECIFIC_POWER: Self = Self([2.0, 0.0, -3.0, 0.0]);
    pub const HEAT_CAPACITY: Self = Self([2.0, 0.0, -2.0, -1.0]);
    pub const ENERGY_FLUX: Self = Self([0.0, 1.0, -3.0, 0.0]);
    pub const CONDUCTIVITY: Self = Self([1.0, 1.0, -3.0, -1.0]);

    const NAMED: [(Self, &str, &str); 18] = [
        (Self::NUMBER, "a pure number", ""),
        (Self::LENGTH, "a length", "cm"),
        (Self::VOLUME, "a volume", "cm3"),
        (Self::MASS, "a mass", "g"),
        (Self::TIME, "a time", "s"),
        (Self::TEMPERATURE, "a temperature", "K"),
        (Self::SPEED, "a speed", "cm/s"),
        (Self::ACCELERATION, "an acceleration", "cm/s2"),
        (Self::DENSITY, "a density", "g/cm3"),
        (Self::FORCE, "a force", "dyn"),
        (Self::PRESSURE, "a pressure", "dyn/cm2"),
        (Self::ENERGY, "an energy", "erg"),
        (Self::POWER, "a power", "erg/s"),
        (Self::SPECIFIC_ENERGY, "a specific energy", "erg/g"),
        (Self::SPECIFIC_POWER, "a power per mass", "erg/(g s)"),
        (Self::HEAT_CAPACITY, "a specific heat capacity", "erg/(g K)"),
        (Self::ENERGY_FLUX, "an energy flux", "erg/(s cm2)"),
        (Self::CONDUCTIVITY, "a conductivity", "erg/(s cm K)"),
    ];

    pub fn pow(self, exponent: f64) -> Self {
        Self(self.0.map(|power| power * exponent))
    }

    /// The SI unit of this dimension is ten to this power of the CGS unit.
    pub fn si_decades(self) -> f64 {
        2.0 * self.0[0] + 3.0 * self.0[1]
    }

    /// With its article: "a speed".
    pub fn name(self) -> String {
        match Self::NAMED.iter().find(|named| named.0 == self) {
            Some(named) => named.1.into(),
            None => format!("a quantity in {}", self.cgs_unit()),
        }
    }

    /// As a deck would spell it.
    pub fn cgs_unit(self) -> String {
        if let Some(named) = Self::NAMED.iter().find(|named| named.0 == self) {
            return named.2.into();
        }
        let factors =
            ["cm", "g", "s", "K"].into_iter().zip(self.0).filter(|factor| factor.1 != 0.0);
        let spell = |(base, power): (&str, f64)| match power {
            1.0 => base.to_owned(),
            _ => format!("{base}^{power}"),
        };
        factors.map(spell).collect::<Vec<_>>().join(" ")
    }
}

impl PartialEq for Dimension {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).all(|(mine, theirs)| (mine - theirs).abs() < 1e-9)
    }
}

impl Mul for Dimension {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(std::array::from_fn(|base| self.0[base] + other.0[base]))
    }
}

impl Div for Dimension {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        self.mul(other.pow(-1.0))
    }
}
