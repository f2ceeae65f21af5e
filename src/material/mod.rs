//! Equations of state, ionisation and conductivity. Everything is in CGS, with temperatures in kelvin.

#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub name: String,
    pub eos: Eos,
    pub atomic_mass: Option<f64>,
    /// A fixed ionisation, for an equation of state that gives none.
    pub ionization: Option<f64>,
    pub melting_point: Option<f64>,
    pub boiling_point: Option<f64>,
    pub conductivity: Option<Conductivity>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Eos {
    Ideal { gamma: f64, heat_capacity: f64 },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Conductivity {
    /// coefficient · ρ^density_exponent · T^temperature_exponent, in erg/(s cm K)
    Power { coefficient: f64, density_exponent: f64, temperature_exponent: f64 },
    /// `flux_limit` is a share of the free-streaming flux; `floor` is the least conductivity.
    Spitzer { flux_limit: Option<f64>, floor: f64 },
}

/// What follows from a density and a specific internal energy.
#[derive(Clone, Copy, Debug)]
pub struct Thermodynamics {
    pub pressure: f64,
    pub temperature: f64,
    pub sound_speed: f64,
    pub heat_capacity: f64,
    pub ionization: f64,
}

impl Material {
    pub fn state(&self, density: f64, energy: f64) -> Thermodynamics {
        let Eos::Ideal { gamma, heat_capacity } = self.eos;
        Thermodynamics {
            pressure: (gamma - 1.0) * density * energy,
            temperature: energy / heat_capacity,
            sound_speed: (gamma * (gamma - 1.0) * energy).sqrt(),
            heat_capacity,
            ionization: self.ionization.unwrap_or(0.0),
        }
    }

    pub fn energy_at_temperature(&self, _density: f64, temperature: f64) -> f64 {
        let Eos::Ideal { heat_capacity, .. } = self.eos;
        heat_capacity * temperature
    }

    /// None if the material cannot have this pressure at this density.
    pub fn energy_at_pressure(&self, density: f64, pressure: f64) -> Option<f64> {
        let Eos::Ideal { gamma, .. } = self.eos;
        (pressure >= 0.0).then(|| pressure / ((gamma - 1.0) * density))
    }
}
