//! Equations of state fitted to shock data: Mie-Grüneisen and Tillotson.
//! Energy is zero in the solid at room temperature.

use super::table::Rows;
use super::{ROOM_TEMPERATURE, Thermodynamics, least_sound_speed_squared, unbroken_share};
use crate::problem::numerics::{lerp, root};

/// The cold curve reaches this many solid densities.
const GREATEST_COMPRESSION: f64 = 1e3;

/// A pressure with its derivatives by density and by specific energy.
#[derive(Clone, Copy)]
struct Pressure {
    value: f64,
    by_density: f64,
    by_energy: f64,
}

impl Pressure {
    fn at_least(self, floor: f64) -> Self {
        if self.value < floor {
            Self { value: floor, by_density: 0.0, by_energy: 0.0 }
        } else {
            self
        }
    }
}

/// The Hugoniot Us = sound_speed + slope · up, and a Grüneisen coefficient that falls as 1/ρ in compression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MieGruneisen {
    pub sound_speed: f64,
    pub slope: f64,
    pub gruneisen: f64,
}

impl MieGruneisen {
    /// The compression, just short of the fit's pole, beyond which pressure goes on linearly in density.
    pub fn greatest_compression(&self) -> f64 {
        1.0 / (1.0 - 0.97 / self.slope.max(0.5 * self.gruneisen).max(1.0))
    }

    /// With any tension.
    pub fn pressure_at(&self, solid_density: f64, density: f64, energy: f64) -> f64 {
        self.pressure(solid_density, density, energy).value
    }

    fn pressure(&self, solid_density: f64, density: f64, energy: f64) -> Pressure {
        let &Self { sound_speed, slope, gruneisen } = self;
        let (stiffness, compression) = (sound_speed * sound_speed, density / solid_density);
        if compression < 1.0 {
            // Both terms fall with the density, so hot vapour has a pressure and vacuum has none.
            let work = stiffness * (compression - 1.0) + gruneisen * energy;
            return Pressure {
                value: density * work,
                by_density: work + stiffness * compression,
                by_energy: gruneisen * density,
            };
        }
        let fitted = compression.min(self.greatest_compression());
        let strain = (fitted - 1.0) / fitted;
        let (gap, unheated) = (1.0 - slope * strain, 1.0 - 0.5 * gruneisen * strain);
        let hugoniot = stiffness * strain / (gap * gap);
        let by_strain =
            stiffness * (2.0 - gap) / (gap * gap * gap) * unheated - 0.5 * gruneisen * hugoniot;
        let along_fit = by_strain / (fitted * fitted);
        let by_density = if compression > fitted { along_fit.max(stiffness) } else { along_fit };
        let work = hugoniot * unheated + by_density * (compression - fitted) + gruneisen * energy;
        Pressure { value: solid_density * work, by_density, by_energy: gruneisen * solid_density }
    }
}

/// Tillotson (1962). His A, B, E0, Eiv and Ecv are spelt out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tillotson {
    pub a: f64,
    pub b: f64,
    pub bulk_modulus: f64,
    pub quadratic_modulus: f64,
    pub energy_scale: f64,
    pub alpha: f64,
    pub beta: f64,
    pub incipient_vaporization: f64,
    pub complete_vaporization: f64,
}

impl Tillotson {
    /// The term in b, which fades as the matter gets hot.
    fn lattice(&self, compression: f64, density: f64, energy: f64) -> Pressure {
        let scale = self.energy_scale * compression * compression;
        let fade = scale / (scale + energy.max(0.0));
        Pressure {
            value: self.b * fade * density * energy,
            by_density: self.b * fade * energy * (3.0 - 2.0 * fade),
            by_energy: self.b * fade * fade * density,
        }
    }

    fn condensed(&self, solid_density: f64, density: f64, energy: f64) -> Pressure {
        let compression = density / solid_density;
        let lattice = self.lattice(compression, density, energy);
        // Past its minimum the parabola would give thin, cold matter a pressure.
        let strain = (compression - 1.0)
            .max(-0.5 * self.bulk_modulus / self.quadratic_modulus.max(0.5 * self.bulk_modulus));
        let modulus = self.bulk_modulus + self.quadratic_modulus * strain;
        Pressure {
            value: self.a * density * energy + lattice.value + modulus * strain,
            by_density: self.a * energy
                + lattice.by_density
                + (modulus + self.quadratic_modulus * strain) / solid_density,
            by_energy: self.a * density + lattice.by_energy,
        }
    }

    fn vapour(&self, solid_density: f64, density: f64, energy: f64) -> Pressure {
        // The exponentials have long vanished by this expansion.
        let compression = (density / solid_density).max(1e-3);
        let lattice = self.lattice(compression, density, energy);
        let stretch = 1.0 / compression - 1.0;
        let shrinking = 1.0 / (compression * compression * solid_density);
        let (modulus, fade) = (
            self.bulk_modulus * (-self.beta * stretch).exp(),
            (-self.alpha * stretch * stretch).exp(),
        );
        let bound = lattice.value + modulus * (compression - 1.0);
        let bound_by_density = lattice.by_density
            + modulus * (1.0 / solid_density + (compression - 1.0) * self.beta * shrinking);
        Pressure {
            value: self.a * density * energy + fade * bound,
            by_density: self.a * energy
                + fade * (bound_by_density + 2.0 * self.alpha * stretch * shrinking * bound),
            by_energy: self.a * density + fade * lattice.by_energy,
        }
    }

    fn pressure(&self, solid_density: f64, density: f64, energy: f64, floor: f64) -> Pressure {
        // The floor comes before the blend: else thin matter would leap from no pressure to its vapour's.
        let condensed = self.condensed(solid_density, density, energy).at_least(floor);
        if density >= solid_density || energy <= self.incipient_vaporization {
            return condensed;
        }
        let vapour = self.vapour(solid_density, density, energy).at_least(floor);
        if energy >= self.complete_vaporization {
            return vapour;
        }
        let width = self.complete_vaporization - self.incipient_vaporization;
        let share = (energy - self.incipient_vaporization) / width;
        Pressure {
            value: lerp(condensed.value, vapour.value, share),
            by_density: lerp(condensed.by_density, vapour.by_density, share),
            by_energy: lerp(condensed.by_energy, vapour.by_energy, share)
                + (vapour.value - condensed.value) / width,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    MieGruneisen(MieGruneisen),
    Tillotson(Tillotson),
}

/// A fit for pressure, with a limit on tension and a temperature.
#[derive(Clone, Debug, PartialEq)]
pub struct ShockModel {
    pub fit: Fit,
    pub heat_capacity: f64,
    pub tension_limit: f64,
    /// From the solid density upwards. Thinner matter has the first row's cold energy.
    pub rows: Rows,
    pub cold_energy: Vec<f64>,
}

impl ShockModel {
    pub fn new(fit: Fit, solid_density: f64, heat_capacity: f64, tension_limit: f64) -> Self {
        let rows = Rows::new(solid_density, [solid_density, GREATEST_COMPRESSION * solid_density]);
        let mut model = Self { fit, heat_capacity, tension_limit, rows, cold_energy: Vec::new() };
        // The isotherm at zero is an isentrope: de = P dρ / ρ², here by the midpoint rule. It starts in
        // tension, which is not limited: that would cool the compressed solid.
        const STEPS: u32 = 32;
        let slope = |density: f64, energy| {
            model.pressure_above(f64::NEG_INFINITY, density, energy).value / (density * density)
        };
        let mut energy = -heat_capacity * ROOM_TEMPERATURE;
        let mut cold_energy = vec![energy];
        for pair in model.rows.densities.windows(2) {
            let step = (pair[1] - pair[0]) / f64::from(STEPS);
            for density in (0..STEPS).map(|i| pair[0] + f64::from(i) * step) {
                energy += step
                    * slope(density + 0.5 * step, energy + 0.5 * step * slope(density, energy));
            }
            cold_energy.push(energy);
        }
        model.cold_energy = cold_energy;
        model
    }

    /// Of the solid at rest.
    pub fn sound_speed_squared(&self) -> f64 {
        match self.fit {
            Fit::MieGruneisen(fit) => fit.sound_speed * fit.sound_speed,
            Fit::Tillotson(fit) => fit.bulk_modulus / self.rows.reference_density(),
        }
    }

    fn pressure(&self, density: f64, energy: f64) -> Pressure {
        let whole = unbroken_share(density / self.rows.reference_density());
        self.pressure_above(0.0 - self.tension_limit * whole, density, energy)
    }

    fn pressure_above(&self, floor: f64, density: f64, energy: f64) -> Pressure {
        let solid_density = self.rows.reference_density();
        match self.fit {
            Fit::MieGruneisen(fit) => fit.pressure(solid_density, density, energy).at_least(floor),
            Fit::Tillotson(fit) => fit.pressure(solid_density, density, energy, floor),
        }
    }

    pub fn state(&self, density: f64, energy: f64) -> Thermodynamics {
        let pressure = self.pressure(density, energy);
        let stiffness =
            pressure.by_density + pressure.value / density * (pressure.by_energy / density);
        let least = least_sound_speed_squared(
            self.sound_speed_squared(),
            density / self.rows.reference_density(),
        );
        Thermodynamics {
            pressure: pressure.value,
            temperature: (energy - self.energy_at_temperature(density, 0.0)).max(0.0)
                / self.heat_capacity,
            sound_speed: stiffness.max(least).sqrt(),
            heat_capacity: self.heat_capacity,
            ionization: 0.0,
        }
    }

    pub fn energy_at_temperature(&self, density: f64, temperature: f64) -> f64 {
        self.rows.locate(density).read(&self.cold_energy) + self.heat_capacity * temperature
    }

    pub fn energy_at_pressure(&self, density: f64, pressure: f64) -> Option<f64> {
        let excess = |energy| self.pressure(density, energy).value - pressure;
        let cold = self.energy_at_temperature(density, 0.0);
        let hot = (0..200)
            .map(|power| cold + self.heat_capacity * 2f64.powi(power))
            .find(|&hot| excess(hot) > 0.0)?;
        (excess(cold) <= 0.0).then(|| root(excess, cold, hot))
    }
}
