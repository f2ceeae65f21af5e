//! What outflow sides remember of a shock that is leaving (shaders/lagrange/outflow.wgsl).

use super::Simulation;
use crate::device::Field;
use crate::device::code::{DRIVEN_ROWS, UNSHOCKED_PRESSURE, UNSHOCKED_ROWS, UNSHOCKED_SPEED};
use crate::error::{Error, Result};

/// Its name in a checkpoint.
pub const UNSHOCKED: &str = "unshocked";

impl Simulation {
    fn driven_values(&self) -> usize {
        DRIVEN_ROWS as usize * (self.lattice.cells[0].max(self.lattice.cells[1]) + 1)
    }

    /// The unit of each value that one cycle reads.
    fn unshocked_units(&self) -> Vec<f64> {
        let ([columns, rows], scales) = (self.lattice.cells, self.lattice.scales);
        let unit = |row| match row % UNSHOCKED_ROWS {
            UNSHOCKED_PRESSURE => scales.pressure(),
            UNSHOCKED_SPEED => scales.speed,
            _ => 1.0,
        };
        (0..4 * UNSHOCKED_ROWS).flat_map(|row| vec![unit(row); columns.max(rows) + 1]).collect()
    }

    /// In CGS. None while no shock is leaving.
    pub(super) fn save_unshocked(&mut self) -> Result<Option<Vec<f64>>> {
        let ([both], units) = (self.device.download([Field::SideValues])?, self.unshocked_units());
        let current = &both[self.driven_values() + self.cycle() as usize % 2 * units.len()..];
        let values: Vec<_> = current.iter().zip(units).map(|(value, unit)| value * unit).collect();
        Ok(values.iter().any(|&value| value != 0.0).then_some(values))
    }

    pub(super) fn load_unshocked(&mut self, saved: Option<Vec<f64>>) -> Result<()> {
        let units = self.unshocked_units();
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
