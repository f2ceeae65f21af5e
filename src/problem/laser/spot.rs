//! How the beam's power is spread across it: round in rz, a strip in xy.

use std::f64::consts::TAU;

use super::Profile;
use crate::device::code::SPOT_INTERVALS;
use crate::problem::mesh::Geometry;

#[derive(Clone, Debug)]
pub struct Spot {
    /// Its place across the beam.
    pub middle: f64,
    /// The distance from the middle beyond which all is dark.
    pub reach: f64,
    /// The power over the intensity in the middle.
    pub area: f64,
    /// The share of the power within even distances, from 0 to the reach.
    pub shares: Vec<f64>,
}

impl Spot {
    /// With `fraction` of the power within `radius` of the middle.
    pub fn new(
        profile: Profile,
        geometry: Geometry,
        middle: f64,
        radius: f64,
        fraction: f64,
    ) -> Self {
        let intervals = f64::from(SPOT_INTERVALS);
        // Distances are in intervals until the spot's size is known.
        let perimeter = |distance: f64| if geometry == Geometry::Rz { TAU * distance } else { 2.0 };
        let power = |distance: f64| {
            perimeter(distance) * profile.at(profile.reach() * distance / intervals)
        };
        let mut shares = vec![0.0];
        let mut whole = 0.0;
        for inner in (0..SPOT_INTERVALS).map(f64::from) {
            whole += (power(inner) + 4.0 * power(inner + 0.5) + power(inner + 1.0)) / 6.0;
            shares.push(whole);
        }
        shares.iter_mut().for_each(|share| *share /= whole);

        let outer = shares.partition_point(|&share| share < fraction).clamp(1, shares.len() - 1);
        let part = (fraction - shares[outer - 1]) / (shares[outer] - shares[outer - 1]);
        let dimensions = if geometry == Geometry::Rz { 2 } else { 1 };
        let [low, high] = [outer - 1, outer].map(|distance| (distance as f64).powi(dimensions));
        let interval = radius / (low + part * (high - low)).powf(1.0 / f64::from(dimensions));
        Self {
            middle,
            reach: interval * intervals,
            area: whole * interval.powi(dimensions),
            shares,
        }
    }
}
