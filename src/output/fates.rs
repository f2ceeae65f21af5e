//! What became of the tracers: which were thrown out, and how hard each was shocked.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::distribution::Distribution;
use super::frame::Header;
use super::table::plain_text;
use super::units::Quantity;
use super::{atomic, folder};
use crate::error::Result;
use crate::problem::face::Face;
use crate::problem::mesh::Point;
use crate::problem::tracers::{Launch, TracerState};

const EJECTA_COLUMNS: [&str; 13] = [
    "time",
    "x",
    "speed",
    "angle",
    "mass",
    "material",
    "y",
    "velocity_x",
    "velocity_y",
    "last_speed",
    "peak_pressure",
    "peak_temperature",
    "tracer",
];

/// In the deck's units.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Fates {
    pub ejecta: Option<Ejecta>,
    /// By the names of the materials that have tracers.
    pub shocked_mass: Option<BTreeMap<String, ShockedMass>>,
}

/// Masses, by the speed at launch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ejecta {
    pub mass: f64,
    pub still_flying: f64,
    pub faster_than_10_m_s: f64,
    pub faster_than_100_m_s: f64,
    pub faster_than_1_km_s: f64,
    pub faster_than_10_km_s: f64,
}

/// By peak pressure.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ShockedMass {
    /// All that has tracers.
    pub traced: f64,
    pub above_1_gpa: f64,
    pub above_10_gpa: f64,
    pub above_100_gpa: f64,
    pub above_1000_gpa: f64,
}

fn speed([u, v]: Point) -> f64 {
    u.hypot(v)
}

/// In the order of their launch, each with its number.
fn launches(tracers: &[TracerState]) -> Vec<(usize, &TracerState, Launch)> {
    let mut all: Vec<_> =
        tracers.iter().enumerate().filter_map(|(at, own)| Some((at, own, own.launch?))).collect();
    all.sort_by(|a, b| a.2.time.total_cmp(&b.2.time));
    all
}

fn write_ejecta(path: &Path, tracers: &[TracerState], face: Face, header: &Header) -> Result<()> {
    let number = |quantity, cgs| format!("{:?}", header.units.express(quantity, cgs));
    let row = |(index, own, launch): (usize, &TracerState, Launch)| {
        let ([u, v], [x, y]) = (launch.velocity, face.inward);
        let angle = (-(u * x + v * y)).atan2((u * y - v * x).abs()).to_degrees();
        [
            number(Quantity::Number, launch.time),
            number(Quantity::Length, launch.position[0]),
            number(Quantity::Speed, speed(launch.velocity)),
            number(Quantity::Number, angle),
            number(Quantity::Mass, own.mass),
            plain_text(&header.substances[own.material].name),
            number(Quantity::Length, launch.position[1]),
            number(Quantity::Speed, u),
            number(Quantity::Speed, v),
            number(Quantity::Speed, speed(own.velocity)),
            number(Quantity::Pressure, own.peak_pressure),
            number(Quantity::Temperature, own.peak_temperature),
            index.to_string(),
        ]
    };
    atomic::replace(path, |temporary| {
        let mut table = csv::Writer::from_path(temporary)?;
        table.write_record(EJECTA_COLUMNS)?;
        launches(tracers).into_iter().try_for_each(|own| table.write_record(row(own)))?;
        table.flush()
    })
}

impl Fates {
    /// Also writes their tables. Without a `face` there are no ejecta.
    pub fn record(
        run: &Path,
        tracers: &[TracerState],
        face: Option<Face>,
        header: &Header,
    ) -> Result<Self> {
        if tracers.is_empty() {
            return Ok(Self::default());
        }
        let materials: BTreeSet<_> = tracers.iter().map(|own| own.material).collect();
        let mass = |cgs| header.units.express(Quantity::Mass, cgs);

        let peaks = tracers.iter().map(|own| (own.peak_pressure, own.material, own.mass));
        let peaks = Distribution(peaks.collect());
        peaks.write(
            &run.join(folder::SHOCKED_MASS),
            ("pressure", Quantity::Pressure),
            &materials,
            header,
        )?;
        let shocked = |&material: &usize| {
            let [above_1_gpa, above_10_gpa, above_100_gpa, above_1000_gpa] =
                [1e10, 1e11, 1e12, 1e13].map(|level| mass(peaks.mass_above(level, Some(material))));
            let traced = mass(peaks.mass_above(f64::NEG_INFINITY, Some(material)));
            let own =
                ShockedMass { traced, above_1_gpa, above_10_gpa, above_100_gpa, above_1000_gpa };
            (header.substances[material].name.clone(), own)
        };

        let ejecta = |face| {
            write_ejecta(&run.join(folder::EJECTA), tracers, face, header)?;
            let flying = tracers.iter().filter(|own| own.launch.is_some_and(|own| own.is_flying));
            let still_flying = mass(flying.fold(0.0, |sum, own| sum + own.mass));
            let launched =
                |own: &TracerState| Some((speed(own.launch?.velocity), own.material, own.mass));
            let speeds = Distribution(tracers.iter().filter_map(launched).collect());
            speeds.write(
                &run.join(folder::EJECTED_MASS),
                ("speed", Quantity::Speed),
                &materials,
                header,
            )?;
            let [
                mass,
                faster_than_10_m_s,
                faster_than_100_m_s,
                faster_than_1_km_s,
                faster_than_10_km_s,
            ] = [0.0, 1e3, 1e4, 1e5, 1e6].map(|level| mass(speeds.mass_above(level, None)));
            Ok(Ejecta {
                mass,
                still_flying,
                faster_than_10_m_s,
                faster_than_100_m_s,
                faster_than_1_km_s,
                faster_than_10_km_s,
            })
        };
        Ok(Self {
            ejecta: face.map(ejecta).transpose()?,
            shocked_mass: Some(materials.iter().map(shocked).collect()),
        })
    }
}
