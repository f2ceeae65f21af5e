//! From a file's isotherms to a table that has every node of the file as a point.

use rayon::prelude::*;

use super::{Rows, Table};
use crate::error::{Error, Result};
use crate::problem::material::ROOM_TEMPERATURE;
use crate::problem::numerics::{lerp, monotone_cubic, root};

/// Multiples of the reference density: the rows that f32 can hold, and those that are refined.
const KEPT: [f64; 2] = [1e-24, 1e10];
const REFINED: [f64; 2] = [1e-12, 1e4];
/// Isotherms are added in steps of this ratio, between these temperatures in kelvin.
const TEMPERATURE_RATIO: f64 = 1.08;
const REFINED_TEMPERATURES: [f64; 2] = [10.0, 1e10];
/// Where a file's energy does not rise with temperature, it is made to by this share of itself.
const LEAST_RISE: f64 = 1e-10;
/// One atmosphere. Up to this pressure, matter is taken to be unloaded.
const AMBIENT_PRESSURE: f64 = 1_013_250.0;

/// Both grids rise strictly, and densities are positive. Each inner list is an isotherm.
#[derive(Clone, Debug, PartialEq)]
pub struct Isotherms {
    pub densities: Vec<f64>,
    pub temperatures: Vec<f64>,
    pub pressures: Vec<Vec<f64>>,
    pub energies: Vec<Vec<f64>>,
}

/// The nodes, `anchor` and, where those leave room, the lines of `filler`; with the place of the anchor.
fn merge(nodes: &[f64], anchor: f64, filler: &[f64]) -> (Vec<f64>, usize) {
    // A node that differs from the anchor by the rounding of a file's digits gives way to it.
    let is_apart = |node: &f64| (node - anchor).abs() > 1e-9 * anchor;
    let mut grid: Vec<f64> = nodes.iter().copied().filter(is_apart).chain([anchor]).collect();
    grid.sort_by(f64::total_cmp);
    let has_room = |three: &&[f64]| {
        let (line, room) = (three[1], 0.25 * (three[2] - three[0]));
        let above = grid.partition_point(|&node| node < line);
        (1..grid.len()).contains(&above) && (line - grid[above - 1]).min(grid[above] - line) > room
    };
    let added: Vec<f64> = filler.windows(3).filter(has_room).map(|three| three[1]).collect();
    grid.extend(added);
    grid.sort_by(f64::total_cmp);
    let place = grid.partition_point(|&line| line < anchor);
    (grid, place)
}

/// States of one density, from zero temperature.
pub(super) struct Isochore {
    temperatures: Vec<f64>,
    pressures: Vec<f64>,
    cold_energy: f64,
    thermal_energies: Vec<f64>,
}

impl Isochore {
    pub(super) fn pressure(&self, temperature: f64) -> f64 {
        monotone_cubic(&self.temperatures, &self.pressures, temperature)
    }

    pub(super) fn thermal_energy(&self, temperature: f64) -> f64 {
        monotone_cubic(&self.temperatures, &self.thermal_energies, temperature)
    }
}

impl Isotherms {
    pub fn range(&self) -> [f64; 2] {
        [self.densities[0], self.densities[self.densities.len() - 1]]
    }

    pub(super) fn isochore(&self, density: f64) -> Isochore {
        let [mut pressures, mut energies] = [&self.pressures, &self.energies].map(|isotherms| {
            let read = |isotherm: &Vec<f64>| monotone_cubic(&self.densities, isotherm, density);
            isotherms.iter().map(read).collect::<Vec<_>>()
        });
        let above = self
            .densities
            .partition_point(|&node| node < density)
            .clamp(1, self.densities.len() - 1);
        for at in 1..energies.len() {
            // The cubics of two isotherms must not cross between nodes where the file's do not.
            let rises = |node: usize| self.pressures[at][node] >= self.pressures[at - 1][node];
            if rises(above - 1) && rises(above) {
                pressures[at] = pressures[at].max(pressures[at - 1]);
            }
            let least = energies[at - 1] + LEAST_RISE * energies[at - 1].abs().max(1.0);
            energies[at] = energies[at].max(least);
        }
        let mut temperatures = self.temperatures.clone();
        if temperatures[0] > 0.0 {
            let back = temperatures[0] / (temperatures[0] - temperatures[1]);
            for values in [&mut pressures, &mut energies] {
                values.insert(0, lerp(values[0], values[1], back));
            }
            temperatures.insert(0, 0.0);
        }
        let cold_energy = energies[0];
        let thermal_energies = energies.iter().map(|energy| energy - cold_energy).collect();
        Isochore { temperatures, pressures, cold_energy, thermal_energies }
    }

    /// The greatest density that bears no load at this temperature, or else the middle one.
    fn unloaded_density(&self, temperature: f64) -> f64 {
        let pressure = |density: f64| self.isochore(density).pressure(temperature);
        match self.densities.windows(2).rfind(|pair| pressure(pair[0]) <= AMBIENT_PRESSURE) {
            Some(pair) => root(pressure, pair[0], pair[1]),
            None => self.densities[self.densities.len() / 2],
        }
    }

    /// Monotone cubics fill in rows and columns between the nodes.
    pub fn refine(
        &self,
        solid_density: Option<f64>,
        ionization: impl Fn(f64, f64) -> f64 + Sync,
    ) -> Result<Table> {
        let [coldest, hottest] = [0, self.temperatures.len() - 1].map(|at| self.temperatures[at]);
        let (room, [low, high]) = (ROOM_TEMPERATURE.min(hottest), self.range());
        let given = solid_density.filter(|solid| (low..=high).contains(solid));
        let reference = given.unwrap_or_else(|| self.unloaded_density(room));
        let within = |bounds: [f64; 2]| bounds.map(|ratio| (ratio * reference).clamp(low, high));

        let [least, greatest] = within(KEPT);
        let nodes: Vec<f64> = self.densities.iter().map(|at| at.clamp(least, greatest)).collect();
        let filler = Rows::new(reference, within(REFINED)).densities;
        let (mut densities, _) = merge(&nodes, reference, &filler);
        densities.dedup();
        let rows = Rows { reference: densities.partition_point(|&at| at < reference), densities };

        let mut nodes = self.temperatures.clone();
        nodes.extend((coldest > 0.0).then_some(0.0));
        let step =
            |at: &f64| Some(at * TEMPERATURE_RATIO).filter(|&at| at < REFINED_TEMPERATURES[1]);
        let filler: Vec<f64> = std::iter::successors(Some(REFINED_TEMPERATURES[0]), step).collect();
        let (temperatures, room_column) = merge(&nodes, room, &filler);

        let isochores: Vec<Isochore> =
            rows.densities.par_iter().map(|&density| self.isochore(density)).collect();
        let points = |quantity: &(dyn Fn(usize, f64) -> f64 + Sync)| -> Vec<f64> {
            let row = |row| temperatures.iter().map(move |&at| quantity(row, at));
            (0..isochores.len()).into_par_iter().flat_map_iter(row).collect()
        };
        let energy_unit = isochores[rows.reference].thermal_energy(room);
        let solid = &isochores[rows.reference];
        let warming =
            LEAST_RISE * solid.cold_energy.abs().max(1.0) * self.temperatures.len() as f64;
        if solid.thermal_energy(hottest) <= 2.0 * warming {
            return Err(Error::Input(format!(
                "energy does not rise with temperature at {reference:.4e} g/cm3"
            )));
        }
        let mut table = Table {
            cold_energy: isochores.iter().map(|isochore| isochore.cold_energy).collect(),
            energy_unit,
            columns: temperatures.len(),
            is_searched: true,
            thermal_energy: points(&|row, at| isochores[row].thermal_energy(at)),
            pressure: points(&|row, at| isochores[row].pressure(at)),
            temperature: points(&|_, at| at),
            ionization: points(&|row, at| ionization(rows.densities[row], at)),
            temperatures: [0.999 * coldest, 1.001 * hottest],
            rows,
            ..Table::default()
        };
        table.complete(room_column)?;
        if given.is_none() && table.no_solid.is_some() {
            table.no_solid = Some(
                "the file gives no solid density within its range, and has no solid without \
                 pressure at 300 K"
                    .into(),
            );
        }
        Ok(table)
    }
}
