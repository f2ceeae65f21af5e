//! What outflow sides remember of the waves that are leaving (shaders/lagrange/outflow.wgsl).

use super::Simulation;
use crate::device::Field;
use crate::device::code::*;
use crate::error::{Error, Result};

/// Its name in a checkpoint.
pub const SIDE_MEMORY: &str = "side_memory";

impl Simulation {
    fn driven_values(&self) -> usize {
        DRIVEN_ROWS as usize * (self.lattice.cells[0].max(self.lattice.cells[1]) + 1)
    }

    /// The unit of each value that one cycle reads.
    fn memory_units(&self) -> Vec<f64> {
        let ([columns, rows], scales) = (self.lattice.cells, self.lattice.scales);
        let unit = |row| match row % MEMORY_ROWS {
            UNSHOCKED_PRESSURE | LAGRANGIAN_PRESSURE => scales.pressure(),
            UNSHOCKED_SPEED | LAGRANGIAN_SPEED => scales.speed,
            STEADY_SPREADING => 1.0 / scales.time(),
            _ => 1.0,
        };
        (0..4 * MEMORY_ROWS).flat_map(|row| vec![unit(row); columns.max(rows) + 1]).collect()
    }

    /// In CGS. None while it is all zeros.
    pub(super) fn save_side_memory(&mut self) -> Result<Option<Vec<f64>>> {
        let ([both], units) = (self.device.download([Field::SideValues])?, self.memory_units());
        let current = &both[self.driven_values() + self.cycle() as usize % 2 * units.len()..];
        let values: Vec<_> = current.iter().zip(units).map(|(value, unit)| value * unit).collect();
        Ok(values.iter().any(|&value| value != 0.0).then_some(values))
    }

    pub(super) fn load_side_memory(&mut self, saved: Option<Vec<f64>>) -> Result<()> {
        let units = self.memory_units();
        let values = saved.unwrap_or_else(|| vec![0.0; units.len()]);
        if values.len() != units.len() {
            return Err(Error::Input("the saved state's sides do not fit this problem".into()));
        }
        let scaled: Vec<_> = values.iter().zip(units).map(|(value, unit)| value / unit).collect();
        self.device.upload(
            Field::SideValues,
            &[vec![0.0; self.driven_values()], scaled.repeat(2)].concat(),
        )
    }
}
