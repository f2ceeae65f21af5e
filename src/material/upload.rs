//! The materials, scaled and put on the device.

use super::{Eos, Material};
use crate::device::{Device, Field, MaterialRecord};
use crate::error::{Error, Result};
use crate::simulation::Scales;

impl Material {
    pub fn upload_all(materials: &[Material], device: &mut Device, scales: &Scales) -> Result<()> {
        let record = |material: &Material| match material.eos {
            Eos::Ideal { gamma, heat_capacity } => Ok(MaterialRecord {
                gamma,
                heat_capacity: heat_capacity * scales.temperature / scales.specific_energy(),
                ionization: material.ionization.unwrap_or(0.0),
            }),
            _ => Err(Error::Input(format!(
                "the kernels have only the ideal gas, which {} is not",
                material.name
            ))),
        };
        device.put(Field::Materials, &materials.iter().map(record).collect::<Result<Vec<_>>>()?)
    }
}
