//! The materials, scaled and put on the device.

use crate::constants::{ATOMIC_MASS_UNIT, BOLTZMANN, KELVIN_PER_EV};
use crate::device::code::{EOS_IDEAL, EOS_MIE_GRUNEISEN, EOS_TABLE, EOS_TILLOTSON, MOST_MATERIALS};
use crate::device::{
    Device, Field, MaterialRecord, MieGruneisenRecord, RowsRecord, TableRecord, TillotsonRecord,
};
use crate::error::Result;
use crate::problem::material::table::{Rows, Split};
use crate::problem::material::{Eos, Fit, Material, ShockModel, Table};
use crate::problem::scales::Scales;

/// A scaled pressure below this is nothing, and products with it would be subnormal in f32, which is slow.
const NEGLIGIBLE_PRESSURE: f64 = 1e-26;

/// Electrons and ions relax in this many seconds times A Tₑ^1.5 / (nᵢ Z² lnΛ), in CGS and eV (Spitzer 1962).
const EXCHANGE_TIME: f64 = 3.13608e8;

/// Gathers the tables of all materials in one buffer.
struct Packer<'a> {
    scales: &'a Scales,
    values: Vec<f64>,
}

fn pressure(cgs: f64, scales: &Scales) -> f64 {
    Some(cgs / scales.pressure()).filter(|own| own.abs() >= NEGLIGIBLE_PRESSURE).unwrap_or(0.0)
}

impl Packer<'_> {
    fn heat_capacity(&self, cgs: f64) -> f64 {
        cgs * self.scales.temperature / self.scales.specific_energy()
    }

    fn rows(&mut self, rows: &Rows, cold_energy: &[f64]) -> RowsRecord {
        let (first, density) = (self.values.len() as i32, |cgs: f64| cgs / self.scales.density);
        for (&at, energy) in rows.densities.iter().zip(cold_energy) {
            self.values.extend([density(at), energy / self.scales.specific_energy()]);
        }
        RowsRecord {
            first,
            count: rows.densities.len() as i32,
            reference: rows.reference as f64,
            reference_density: density(rows.reference_density()),
            least_density: density(rows.clamp(0.0)),
            greatest_density: density(rows.clamp(f64::MAX)),
        }
    }

    fn table(&mut self, table: &Table, ionization: Option<f64>) -> MaterialRecord {
        let (scales, energy) = (self.scales, self.scales.specific_energy());
        let rows = self.rows(&table.rows, &table.cold_energy);
        let first = self.values.len() as i32;
        for at in 0..table.pressure.len() {
            // In the order of the shader's TABLE_ constants.
            self.values.extend([
                pressure(table.pressure[at], scales),
                table.sound_speed_squared[at] / energy,
                1.0 + table.gruneisen(at),
                table.temperature[at] / scales.temperature,
                self.heat_capacity(table.heat_capacity[at]),
                ionization.unwrap_or(table.ionization[at]),
            ]);
        }
        let energies = if table.is_searched { self.values.len() as i32 } else { 0 };
        if table.is_searched {
            self.values.extend(table.thermal_energy.iter().map(|thermal| thermal / energy));
        }
        let species = self.values.len() as i32;
        if let Some(Split { ion_energy, electron_energy, electron_pressure }) = &table.split {
            // In the order of the shader's planes.
            self.values.extend(ion_energy.iter().chain(electron_energy).map(|own| own / energy));
            self.values.extend(electron_pressure.iter().map(|&own| pressure(own, scales)));
        }
        let [coldest, hottest] = table.temperatures.map(|kelvins| kelvins / scales.temperature);
        let tension_limit = table.tension_limit / scales.pressure();
        let table = TableRecord {
            first,
            energies,
            species,
            columns: table.columns as i32,
            energy_unit: table.energy_unit / energy,
            greatest_thermal_energy: table.thermal_energy[table.columns - 1] / energy,
            coldest,
            hottest,
        };
        MaterialRecord { model: EOS_TABLE, tension_limit, rows, table, ..Default::default() }
    }

    fn shock_model(&mut self, model: &ShockModel) -> MaterialRecord {
        let (pressure, energy) = (self.scales.pressure(), self.scales.specific_energy());
        let mut record = MaterialRecord {
            heat_capacity: self.heat_capacity(model.heat_capacity),
            stiffness: model.sound_speed_squared() / energy,
            tension_limit: model.tension_limit / pressure,
            rows: self.rows(&model.rows, &model.cold_energy),
            ..Default::default()
        };
        match model.fit {
            Fit::MieGruneisen(fit) => {
                record.model = EOS_MIE_GRUNEISEN;
                record.mie_gruneisen = MieGruneisenRecord {
                    slope: fit.slope,
                    gruneisen: fit.gruneisen,
                    greatest_compression: fit.greatest_compression(),
                };
            }
            Fit::Tillotson(fit) => {
                record.model = EOS_TILLOTSON;
                record.tillotson = TillotsonRecord {
                    a: fit.a,
                    b: fit.b,
                    bulk_modulus: fit.bulk_modulus / pressure,
                    quadratic_modulus: fit.quadratic_modulus / pressure,
                    energy_scale: fit.energy_scale / energy,
                    alpha: fit.alpha,
                    beta: fit.beta,
                    incipient_vaporization: fit.incipient_vaporization / energy,
                    complete_vaporization: fit.complete_vaporization / energy,
                };
            }
        }
        record
    }

    fn record(&mut self, material: &Material) -> MaterialRecord {
        let record = match &material.eos {
            &Eos::Ideal { gamma, heat_capacity } => {
                let heat_capacity = self.heat_capacity(heat_capacity);
                MaterialRecord { model: EOS_IDEAL, gamma, heat_capacity, ..Default::default() }
            }
            Eos::Shock(model) => self.shock_model(model),
            Eos::Table(table) => self.table(table, material.ionization),
        };
        let least_energy = (material.least_energy() / self.scales.specific_energy()).max(-1e20);
        let ionization = material.ionization.unwrap_or(0.0);
        // The deck refuses whatever needs these without an atomic mass.
        let atomic_mass = material.atomic_mass.unwrap_or(1.0);
        let atoms = self.scales.density / (atomic_mass * ATOMIC_MASS_UNIT);
        let of_an_electron = match material.eos {
            Eos::Ideal { heat_capacity, .. } => heat_capacity / (1.0 + ionization),
            _ => 1.5 * BOLTZMANN / (atomic_mass * ATOMIC_MASS_UNIT),
        };
        let rate = self.scales.time() * atoms / (EXCHANGE_TIME * atomic_mass);
        MaterialRecord {
            ionization,
            least_energy,
            coulomb_logarithm: 24.0 - (atoms.sqrt() * KELVIN_PER_EV / self.scales.temperature).ln(),
            coupling: (self.heat_capacity(of_an_electron) * rate).min(1e25),
            ..record
        }
    }
}

pub fn upload(materials: &[Material], device: &mut Device, scales: &Scales) -> Result<()> {
    let mut packer = Packer { scales, values: Vec::new() };
    let mut records: Vec<_> = materials.iter().map(|material| packer.record(material)).collect();
    records.resize(MOST_MATERIALS as usize, MaterialRecord::default());
    if !packer.values.is_empty() {
        device.upload(Field::MaterialTables, &packer.values)?;
    }
    device.put(Field::Materials, &records)
}
