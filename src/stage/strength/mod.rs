//! Elastic-plastic stress, spall and damage, in each part of a cell.
//! The Lagrangian step, the remap and the commit have kernels of their own for a problem with solids.

#[cfg(test)]
mod tests;

use super::common::{Domain, Initial, Stage, State, Unit, Work, cells, initial, kept};
use crate::device::code::*;
use crate::device::{Device, Dispatch, Field, StrengthRecord};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::material::strength::Flow;
use crate::problem::material::{Material, ROOM_TEMPERATURE};
use crate::problem::parts::SOLID_FIELDS;
use crate::problem::quantity::Quantity;
use crate::problem::scales::Scales;

/// Stands for a limit that is never reached.
const UNLIMITED: f64 = 1e20;

pub struct Strength;

fn record(material: &Material, scales: &Scales) -> StrengthRecord {
    if !material.is_solid() {
        return StrengthRecord::default();
    }
    let stress = |cgs: f64| cgs / scales.pressure();
    let [d1, d2, d3, d4, d5] = material.failure.johnson_cook.unwrap_or_default();
    let common = StrengthRecord {
        has_damage: material.failure.johnson_cook.is_some().into(),
        shear_modulus: material.strength.map_or(0.0, |own| stress(own.shear_modulus)),
        solid_density: material.solid_density().unwrap_or(0.0) / scales.density,
        room_temperature: ROOM_TEMPERATURE / scales.temperature,
        melting_temperature: (material.melting_temperature() / scales.temperature).min(UNLIMITED),
        per_second: scales.time().recip(),
        spall_strength: material.failure.spall_strength.map_or(UNLIMITED, stress),
        ductility: [d1, d2, d3, material.failure.least_triaxiality.unwrap_or(-1e30)],
        ductility_factors: [d4, d5],
        ..Default::default()
    };
    match material.strength.map(|own| own.flow) {
        None => StrengthRecord { model: FLOW_NONE, ..common },
        Some(Flow::VonMises { yield_stress, hardening_modulus }) => StrengthRecord {
            model: FLOW_VON_MISES,
            yield_stress: stress(yield_stress),
            hardening: stress(hardening_modulus),
            ..common
        },
        Some(Flow::JohnsonCook(fit)) => StrengthRecord {
            model: FLOW_JOHNSON_COOK,
            yield_stress: stress(fit.a),
            hardening: stress(fit.b),
            hardening_exponent: fit.n,
            rate_coefficient: fit.c,
            thermal_exponent: fit.m,
            ..common
        },
        Some(Flow::SteinbergGuinan(fit)) => StrengthRecord {
            model: FLOW_STEINBERG_GUINAN,
            yield_stress: stress(fit.initial_yield),
            greatest_yield: stress(fit.greatest_yield),
            hardening: fit.beta,
            hardening_exponent: fit.hardening_exponent,
            pressure_coefficient: fit.pressure_coefficient * scales.pressure(),
            temperature_coefficient: fit.temperature_coefficient * scales.temperature,
            gruneisen: material.solid_gruneisen(),
            ..common
        },
    }
}

impl Stage for Strength {
    fn is_used(&self, problem: &Problem) -> bool {
        problem.has_solids()
    }

    fn state(&self, domain: &Domain) -> Vec<State> {
        let units: Vec<_> =
            SOLID_FIELDS.iter().flat_map(|&(_, own)| vec![Unit::Of(own); domain.slots]).collect();
        let state = State::new(Field::Solid, cells(units.len()), Quantity::Number);
        vec![State { units, ..state.with_sparse_trial(Field::TrialSolid) }]
    }

    fn work(&self, domain: &Domain) -> Vec<Work> {
        vec![
            kept(Field::Resistance, cells(RESISTANCE_GROUPS as usize * domain.slots)),
            kept(Field::CellShearModulus, cells(1)),
            kept(Field::SideDeviator, cells(3)),
            kept(Field::SolidMarker, cells(1)),
        ]
    }

    fn start<'a>(&self, domain: &'a Domain) -> Vec<(Field, Initial<'a>)> {
        let Some(solids) = &domain.problem.start.solids else { return Vec::new() };
        let in_cell = |cell, planes: &mut [f64]| {
            for (at, own) in planes.iter_mut().enumerate() {
                let (group, slot) = (at / domain.slots, at % domain.slots);
                *own = solids.of(cell).get(slot).map_or(0.0, |values| values[group]);
            }
        };
        vec![(Field::Solid, initial(in_cell))]
    }

    fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        let materials = domain.problem.materials.iter();
        let mut records: Vec<_> = materials.map(|own| record(own, domain.scales())).collect();
        records.resize(MOST_MATERIALS as usize, StrengthRecord::default());
        device.put(Field::Strengths, &records)
    }

    fn spread(&self, _: &Domain) -> Option<usize> {
        Some(0)
    }

    fn step(&self, _: &Domain) -> Vec<Dispatch> {
        Vec::new()
    }
}
