//! What a solid can bear: its shear modulus, flow stress and tension (shaders/strength/models.wgsl).

use std::sync::Arc;

use super::{Eos, Material, MieGruneisen, ROOM_TEMPERATURE, ShockModel, unbroken_share};
use crate::problem::numerics::root;

/// Strength fades over this last share of the way to melting.
const MELTING_RANGE: f64 = 0.05;
/// The most that the matter between pores bears, over the spall strength (shaders/strength/pores.wgsl).
const MOST_LIGAMENT: f64 = 1.3;
/// K. Stands for the melting point of a table's solid that has none.
const HOTTEST_SOLID: f64 = 3000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strength {
    pub shear_modulus: f64,
    pub flow: Flow,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    VonMises { yield_stress: f64, hardening_modulus: f64 },
    JohnsonCook(JohnsonCook),
    SteinbergGuinan(SteinbergGuinan),
}

/// Y = (a + b εⁿ)(1 + c ln max(1, rate · 1 s))(1 − θᵐ) (Johnson and Cook 1983)
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JohnsonCook {
    pub a: f64,
    pub b: f64,
    pub n: f64,
    pub c: f64,
    pub m: f64,
}

/// Steinberg, Cochran and Guinan (1980). Their Y0, Ymax, β, n, A, B and Tm0 are spelt out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SteinbergGuinan {
    pub initial_yield: f64,
    pub greatest_yield: f64,
    pub beta: f64,
    pub hardening_exponent: f64,
    pub pressure_coefficient: f64,
    pub temperature_coefficient: f64,
    pub melting_temperature: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Failure {
    /// The greatest principal stress.
    pub spall_strength: Option<f64>,
    /// D1 to D5 (Johnson and Cook 1985).
    pub johnson_cook: Option<[f64; 5]>,
    /// Below it pressure keeps pores shut, and flow does no damage (Bao and Wierzbicki 2005).
    pub least_triaxiality: Option<f64>,
}

/// Of undamaged matter.
#[derive(Clone, Copy, Debug)]
pub struct Loading {
    pub density: f64,
    pub pressure: f64,
    pub temperature: f64,
    pub rate: f64,
    pub plastic_strain: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Resistance {
    pub shear_modulus: f64,
    pub flow_stress: f64,
}

impl Material {
    /// Whether it has strength or can spall.
    pub fn is_solid(&self) -> bool {
        self.strength.is_some() || self.failure.spall_strength.is_some()
    }

    /// Lets its equation of state bear the tension that it can, and a table follow a measured `line`.
    pub fn with_its_solid(mut self, line: Option<MieGruneisen>) -> Result<Self, String> {
        if !self.is_solid() && line.is_none() {
            return Ok(self);
        }
        let Some(density) = self.solid_density() else {
            return match (&self.eos, self.failure.spall_strength) {
                (Eos::Ideal { .. }, None) => Ok(self),
                (Eos::Ideal { .. }, _) => {
                    Err("an ideal gas bears no tension, so it takes no `spall_strength`".into())
                }
                _ => self.solid_or_why_not().map(|_| self),
            };
        };
        let rest = self.state(density, self.energy_at_temperature(density, ROOM_TEMPERATURE));
        let unlimited = if self.is_solid() { density * rest.sound_speed.powi(2) } else { 0.0 };
        let tension_limit =
            self.failure.spall_strength.map_or(unlimited, |own| MOST_LIGAMENT * own);
        match &self.eos {
            Eos::Shock(model) if model.tension_limit > 0.0 => {
                return Err("give `failure.spall_strength` in place of `tension_limit`, \
                            since this material has strength or failure"
                    .into());
            }
            Eos::Shock(model) => {
                self.eos = Eos::Shock(ShockModel { tension_limit, ..model.clone() })
            }
            Eos::Table(table) => {
                let molten = 1.2 * self.melting_point.unwrap_or(HOTTEST_SOLID);
                let boiling = self.boiling_point.unwrap_or(2.5 * molten).max(1.5 * molten);
                self.eos =
                    Eos::Table(Arc::new(table.with_solid(line, [molten, boiling], tension_limit)));
            }
            Eos::Ideal { .. } => {}
        }
        Ok(self)
    }

    /// Of a solid that has been warmed or cooled at no pressure; None at room temperature, and if it has melted.
    pub fn unstressed_density(&self, temperature: f64) -> Option<f64> {
        let [low, high] = [0.85, 1.1].map(|share| Some(share * self.solid_density()?));
        let pressure =
            |own: f64| self.state(own, self.energy_at_temperature(own, temperature)).pressure;
        let is_other = temperature != ROOM_TEMPERATURE && temperature < self.melting_temperature();
        (is_other && pressure(low?) < 0.0 && pressure(high?) > 0.0)
            .then_some(root(pressure, low?, high?))
    }

    /// Γ of the solid at rest; zero for a gas.
    pub fn solid_gruneisen(&self) -> f64 {
        self.solid_density().map_or(0.0, |density| {
            let [cold, warm] =
                [1.0, 1.5].map(|own| self.energy_at_temperature(density, own * ROOM_TEMPERATURE));
            let pressure = |energy| self.state(density, energy).pressure;
            (pressure(warm) - pressure(cold)) / (density * (warm - cold))
        })
    }

    /// At the solid's density; infinite if it never melts.
    pub fn melting_temperature(&self) -> f64 {
        match self.strength.map(|own| own.flow) {
            Some(Flow::SteinbergGuinan(fit)) => fit.melting_temperature,
            _ => self.melting_point.unwrap_or(f64::INFINITY),
        }
    }

    /// None if it has no strength.
    pub fn resistance(&self, loading: Loading) -> Option<Resistance> {
        let Strength { shear_modulus, flow } = self.strength?;
        let Loading { density, pressure, temperature, rate, plastic_strain: strain } = loading;
        let compression = self.solid_density().map_or(1.0, |solid| density / solid);
        let (warming, melting) = (temperature - ROOM_TEMPERATURE, self.melting_temperature());
        let unmelted =
            |melting: f64| ((1.0 - temperature / melting) / MELTING_RANGE).clamp(0.0, 1.0);
        let (softening, flow_stress) = match flow {
            Flow::VonMises { yield_stress, hardening_modulus } => {
                (unmelted(melting), unmelted(melting) * (yield_stress + hardening_modulus * strain))
            }
            Flow::JohnsonCook(JohnsonCook { a, b, n, c, m }) => {
                let homologous = (warming / (melting - ROOM_TEMPERATURE)).clamp(0.0, 1.0);
                let factors = (1.0 + c * rate.max(1.0).ln()) * (1.0 - homologous.powf(m));
                (unmelted(melting), (a + b * strain.powf(n)) * factors)
            }
            Flow::SteinbergGuinan(fit) => {
                let dense = compression.max(0.5);
                let spacing = dense.cbrt().recip();
                let stiffening = 1.0 + fit.pressure_coefficient * pressure * spacing
                    - fit.temperature_coefficient * warming;
                // Lindemann's law, with Γρ constant.
                let delay = (2.0 * self.solid_gruneisen() * (1.0 - 1.0 / dense)).exp();
                let factor = stiffening.max(0.0) * unmelted(melting * delay * spacing * spacing);
                let hardened =
                    fit.initial_yield * (1.0 + fit.beta * strain).powf(fit.hardening_exponent);
                (factor, factor * hardened.min(fit.greatest_yield))
            }
        };
        let whole = unbroken_share(compression);
        Some(Resistance {
            shear_modulus: whole * softening * shear_modulus,
            flow_stress: whole * flow_stress,
        })
    }
}

/// Von Mises's, of a deviator's xx, yy and xy.
pub fn equivalent_stress([xx, yy, xy]: [f64; 3]) -> f64 {
    (3.0 * (xx * xx + yy * yy + xx * yy + xy * xy)).sqrt()
}
