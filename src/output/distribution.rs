//! How much of the tracers' mass lies above each value of a quantity.

use std::collections::BTreeSet;
use std::path::Path;

use super::atomic;
use super::fields::plain_names;
use super::frame::Header;
use super::table::{self, Row};
use super::units::Quantity;
use crate::error::Result;

/// A table has this many levels in each decade, and spans this many decades.
const LEVELS: i32 = 20;
const DECADES: i32 = 4;

/// Of each tracer: its value, its material and its mass, in CGS.
pub struct Distribution(pub Vec<(f64, usize, f64)>);

impl Distribution {
    /// Of one material, or of all.
    pub fn mass_above(&self, level: f64, material: Option<usize>) -> f64 {
        let counts =
            |own: &&(f64, usize, f64)| own.0 > level && material.is_none_or(|m| m == own.1);
        self.0.iter().filter(counts).fold(0.0, |sum, own| sum + own.2)
    }

    /// With a column for each of these `materials`, beside that of the level and the total.
    pub fn write(
        &self,
        path: &Path,
        (name, quantity): (&str, Quantity),
        materials: &BTreeSet<usize>,
        Header { units, substances, .. }: &Header,
    ) -> Result<()> {
        let unit = units.unit(quantity).size;
        let greatest = self.0.iter().map(|own| own.0 / unit).fold(0.0, f64::max);
        let top = (f64::from(LEVELS) * greatest.log10()).ceil() as i32;
        let steps = (greatest > 0.0).then(|| top - LEVELS * DECADES..=top).into_iter().flatten();
        // Three digits read better, and put the decades themselves among the levels.
        let level =
            |step: i32| format!("{:.2e}", 10_f64.powf(f64::from(step) / f64::from(LEVELS))).parse();
        let levels: Vec<f64> = [0.0].into_iter().chain(steps.flat_map(level)).collect();

        // Each mass goes to the highest level below its value, and then counts for all lower ones.
        let mut above = vec![vec![0.0; substances.len()]; levels.len() + 1];
        for &(value, material, mass) in &self.0 {
            above[levels.partition_point(|&level| level < value / unit)][material] += mass;
        }
        let columns = plain_names("mass_of_", substances.iter().map(|own| &own.name));
        let mut running = vec![0.0; substances.len()];
        let row = |(level, masses): (&f64, &Vec<f64>)| {
            running.iter_mut().zip(masses).for_each(|(sum, mass)| *sum += mass);
            let mass = |cgs| units.express(Quantity::Mass, cgs);
            let row =
                Row::default().number(name, *level).number("mass", mass(running.iter().sum()));
            materials.iter().fold(row, |row, &own| row.number(&columns[own], mass(running[own])))
        };
        let mut rows: Vec<_> = levels.iter().zip(&above[1..]).rev().map(row).collect();
        rows.reverse();
        atomic::replace(path, |temporary| std::fs::write(temporary, table::encode(&rows, true)?))
    }
}
