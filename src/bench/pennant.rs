//! A run of the user's own PENNANT, in turn with ours.

use std::path::Path;
use std::process::{Command, Stdio};

use serde::Serialize;

use super::{Specimen, Workload, rate};
use crate::device::DeviceOptions;
use crate::error::{Error, Result};

/// Rates are cell-cycles a second, and the medians of the rounds.
#[derive(Serialize)]
pub struct Comparison {
    pub adapter: String,
    pub precision: String,
    pub software: bool,
    pub rounds: u32,
    pub pennant_cells: f64,
    pub pennant_rate: f64,
    /// Cells along each side of our mesh.
    pub size: u32,
    pub workloads: Vec<Ratio>,
}

#[derive(Serialize)]
pub struct Ratio {
    pub workload: Workload,
    pub rate: f64,
    /// Over PENNANT's Lagrangian rate in the same round.
    pub ratio: f64,
}

pub struct Pennant<'a> {
    pub binary: &'a Path,
    pub deck: &'a Path,
}

/// The number after a label at the start of a line.
fn figure(output: &str, label: &str) -> Option<f64> {
    let rest = output.lines().rev().find_map(|line| line.strip_prefix(label))?;
    let number = rest.trim_start_matches([' ', '=']).split([',', ' ']).next()?;
    number.parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0)
}

/// Its cells and its rate, by its own timer, which leaves out set-up and output.
fn read_report(output: &str) -> Option<(f64, f64)> {
    let cells = figure(output, "Zones:")?;
    Some((cells, cells * figure(output, "cycle ")? / figure(output, "hydro cycle run time")?))
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}

impl Pennant<'_> {
    fn run(&self, threads: usize) -> Result<(f64, f64)> {
        let name = self.binary.display();
        if !self.deck.is_file() {
            return Err(Error::Input(format!("PENNANT's deck {} is no file", self.deck.display())));
        }
        let output = Command::new(self.binary)
            .arg(self.deck)
            .env("OMP_NUM_THREADS", threads.to_string())
            .stdin(Stdio::null())
            .output()
            .map_err(|error| Error::Input(format!("cannot run {name}: {error}")))?;
        if !output.status.success() {
            let said = String::from_utf8_lossy(&output.stderr);
            return Err(Error::Failed(format!(
                "{name} failed ({}) {}",
                output.status,
                said.trim()
            )));
        }
        read_report(&String::from_utf8_lossy(&output.stdout)).ok_or_else(|| {
            Error::Input(format!("{name} did not print PENNANT's zones, cycles and run time"))
        })
    }

    /// Our mesh has as many cells as PENNANT's, and both get the same threads.
    pub fn compare(
        &self,
        options: &DeviceOptions,
        workloads: &[Workload],
        rounds: u32,
        seconds: f64,
    ) -> Result<Comparison> {
        let threads = options.threads.unwrap_or_else(rayon::current_num_threads);
        let (mut theirs, mut ours) = (Vec::new(), vec![Vec::new(); workloads.len()]);
        let (mut cells, mut size) = (0.0, 0);
        for _ in 0..rounds {
            let (zones, their_rate) = self.run(threads)?;
            (cells, size) = (zones, (zones.sqrt().round() as u32).max(super::SMALLEST_SIZE));
            theirs.push(their_rate);
            for (rates, &workload) in ours.iter_mut().zip(workloads) {
                let (cycles, taken) = rate(&mut Specimen::new(workload, size, options)?, seconds)?;
                rates.push(f64::from(size).powi(2) * cycles as f64 / taken);
            }
        }
        let ratio = |(&workload, rates): (&Workload, &Vec<f64>)| Ratio {
            workload,
            rate: median(rates.iter().copied()),
            ratio: median(rates.iter().zip(&theirs).map(|(ours, theirs)| ours / theirs)),
        };
        let device = crate::device::Device::open(options, [8, 8])?.description;
        Ok(Comparison {
            adapter: device.adapter,
            precision: device.precision.to_string(),
            software: device.software,
            rounds,
            pennant_cells: cells,
            pennant_rate: median(theirs.iter().copied()),
            size,
            workloads: workloads.iter().zip(&ours).map(ratio).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_comes_from_the_closing_lines() {
        let output = "Zones:  400\nEnd cycle     10, time = 1e-3\ncycle =     50,         cstop =     50\n\
                      hydro cycle run time=   2.500000e-01\n";
        assert_eq!(read_report(output), Some((400.0, 80_000.0)));
        assert_eq!(read_report(&output.replace("2.5", "0.0")), None);
        assert_eq!(read_report("Zones:  400\n"), None);
    }
}
