//! The units that the kernels work in. Each is a power of two, so that converting loses nothing.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::drive::{Drive, Schedule};
use crate::device::Precision;
use crate::problem::Problem;
use crate::problem::formula::Course;
use crate::problem::mesh::{Geometry, Point};
use crate::problem::quantity::Quantity;

pub fn power_of_two(value: f64) -> f64 {
    2.0_f64.powi(value.log2().round() as i32)
}

/// The CGS value of each device unit. They bring a typical cell, the densest matter and the fastest signal near one.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    pub length: f64,
    pub density: f64,
    pub speed: f64,
    pub temperature: f64,
    /// The length that weights volumes: that of the radius in rz, 1 cm in xy.
    pub depth: f64,
    /// 2π in rz, where the device holds one radian.
    pub revolution: f64,
}

impl Scales {
    /// Gathers.
    pub fn of(problem: &Problem, schedule: &Schedule) -> Self {
        let (mesh, start) = (&problem.mesh, &problem.start);
        let [low, high] = bounding_box(&mesh.perimeter());
        let length = power_of_two(
            ((high[0] - low[0]) * (high[1] - low[1]) / mesh.cell_count() as f64).sqrt(),
        );
        let survey = |cell: usize| {
            start.parts.of(cell).iter().map(move |part| {
                let density = part.density(mesh.held.volume(cell));
                let state = problem.materials[part.material].state(density, part.energy);
                (state.sound_speed, (density, state.heat_capacity))
            })
        };
        // Of parts that are equally dense the first counts, whatever the threads.
        let join = |(a, first): (f64, (f64, f64)), (b, second): (f64, (f64, f64))| {
            (a.max(b), if second.0 > first.0 { second } else { first })
        };
        let none = (0.0, (0.0, 1.0));
        let rows = mesh.by_rows(|cells| cells.flat_map(survey).fold(none, join));
        let (sound, (density, heat_capacity)) = rows.into_iter().fold(none, join);
        let mut speed = start.fastest(mesh).max(sound);
        // What drives cold matter sets the scale of its energy.
        for &(drive, Course { peak, integral, .. }) in &schedule.courses {
            let energy = match drive {
                Drive::Velocity { .. } => peak * peak,
                Drive::Pressure { .. } => peak / density,
                Drive::Flux { side } => integral / (density * mesh.cells[side / 2] as f64 * length),
                Drive::Temperature { .. } => heat_capacity * peak,
                Drive::Source => integral,
            };
            speed = speed.max(if energy.is_finite() { energy.sqrt() } else { 0.0 });
        }
        speed = problem
            .laser
            .iter()
            .fold(speed, |fastest, laser| fastest.max(laser.driven_speed(density)));
        // Matter that starts all but still must at least cross a fraction of a cell to be of interest.
        let speed = power_of_two(speed.max(length / problem.time.end / 1024.0));
        let (depth, revolution) = match mesh.geometry {
            Geometry::Xy => (1.0, 1.0),
            Geometry::Rz => (power_of_two(high[0]), TAU),
        };
        let temperature = power_of_two(speed * speed / heat_capacity);
        Self { length, density: power_of_two(density), speed, temperature, depth, revolution }
    }

    pub fn time(&self) -> f64 {
        self.length / self.speed
    }

    pub fn specific_energy(&self) -> f64 {
        self.speed * self.speed
    }

    pub fn pressure(&self) -> f64 {
        self.density * self.specific_energy()
    }

    /// An amount is that of one radian in rz.
    pub fn unit(&self, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Number => 1.0,
            Quantity::Length => self.length,
            Quantity::Speed => self.speed,
            Quantity::Density => self.density,
            Quantity::Pressure => self.pressure(),
            Quantity::SpecificEnergy => self.specific_energy(),
            Quantity::Temperature => self.temperature,
            Quantity::Volume => self.radian_mass() / self.density,
            Quantity::Mass => self.radian_mass(),
            Quantity::Momentum => self.radian_mass() * self.speed,
            Quantity::Energy => self.radian_mass() * self.specific_energy(),
        }
    }

    fn radian_mass(&self) -> f64 {
        self.density * self.length * self.length * self.depth
    }

    /// Of the full turn in rz.
    pub fn mass(&self) -> f64 {
        self.revolution * self.radian_mass()
    }

    pub fn momentum(&self) -> f64 {
        self.mass() * self.speed
    }

    pub fn energy(&self) -> f64 {
        self.mass() * self.specific_energy()
    }
}

pub fn bounding_box(points: &[Point]) -> [Point; 2] {
    points.iter().fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], point| {
        [
            [0, 1].map(|axis| low[axis].min(point[axis])),
            [0, 1].map(|axis| high[axis].max(point[axis])),
        ]
    })
}

/// How positions are stored: origin + quantum · coordinate, in cm. In f32 a coordinate is an integer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gauge {
    pub origin: Point,
    pub quantum: [f64; 2],
    pub is_integer: bool,
}

impl Gauge {
    /// Differences of two coordinates must fit an i32.
    pub const INTEGER_RANGE: f64 = (1 << 30) as f64 - 1024.0;

    /// A gauge in which a mesh with these outermost points can grow to at least twice its size.
    pub fn holding(points: &[Point], scales: &Scales, precision: Precision) -> Self {
        if precision == Precision::F64 {
            return Self { origin: [0.0; 2], quantum: [scales.length; 2], is_integer: false };
        }
        let [low, high] = bounding_box(points);
        let mut gauge = Self { origin: [0.0; 2], quantum: [0.0; 2], is_integer: true };
        for axis in 0..2 {
            // Zero is kept as the origin where it is near, so that a radius keeps all its digits.
            let width = high[axis] - low[axis];
            let centre = if low[axis] <= width && high[axis] >= -width {
                0.0
            } else {
                low[axis] + 0.5 * width
            };
            let quantum = power_of_two(
                3.0 * (high[axis] - centre).max(centre - low[axis]) / Self::INTEGER_RANGE,
            );
            (gauge.origin[axis], gauge.quantum[axis]) =
                ((centre / quantum).round() * quantum, quantum);
        }
        gauge
    }
}
