//! The beam's power over time.

use super::Profile;

/// A Gaussian then departs from its polygon by under 5e-6 of its peak.
const INTERVALS: i32 = 2048;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub time: f64,
    pub power: f64,
}

/// The power is linear between samples, and zero outside them. There are two or more, and times never fall.
#[derive(Clone, Debug, PartialEq)]
pub struct Pulse {
    pub samples: Vec<Sample>,
}

impl Pulse {
    /// With a peak power of 1 at time zero.
    pub fn shaped(profile: Profile, fwhm: f64) -> Self {
        let intervals = if profile == Profile::Flat { 1 } else { INTERVALS };
        let places = (0..=intervals)
            .map(|n| profile.reach() * f64::from(2 * n - intervals) / f64::from(intervals));
        Self::through(places.map(|x| [0.5 * fwhm * x / profile.half_width(), profile.at(x)]))
    }

    /// From times and powers. Darkness at either end is dropped, since the laser costs nothing outside its pulse.
    pub fn through(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut samples: Vec<_> =
            points.into_iter().map(|[time, power]| Sample { time, power }).collect();
        let is_lit = |sample: &Sample| sample.power > 0.0;
        samples.truncate(samples.iter().rposition(is_lit).unwrap_or(0) + 2);
        samples.drain(..samples.iter().position(is_lit).unwrap_or(0).saturating_sub(1));
        Self { samples }
    }

    pub fn start(&self) -> f64 {
        self.samples[0].time
    }

    pub fn end(&self) -> f64 {
        self.samples[self.samples.len() - 1].time
    }

    /// A flat top peaks in its middle.
    pub fn peak(&self) -> Sample {
        let power = self.samples.iter().map(|sample| sample.power).fold(0.0, f64::max);
        let rest = self.samples.iter().skip_while(|sample| sample.power < power);
        let top: Vec<_> = rest.take_while(|sample| sample.power == power).collect();
        Sample { time: 0.5 * (top[0].time + top[top.len() - 1].time), power }
    }

    /// What has been delivered by the time of each sample.
    pub fn running_energy(&self) -> impl Iterator<Item = f64> {
        let sums = self.samples.windows(2).scan(0.0, |sum, pair| {
            *sum += 0.5 * (pair[0].power + pair[1].power) * (pair[1].time - pair[0].time);
            Some(*sum)
        });
        std::iter::once(0.0).chain(sums)
    }

    pub fn energy(&self) -> f64 {
        self.running_energy().last().unwrap_or(0.0)
    }

    pub fn amplify(&mut self, factor: f64) {
        self.samples.iter_mut().for_each(|sample| sample.power *= factor);
    }

    pub fn delay(&mut self, delay: f64) {
        self.samples.iter_mut().for_each(|sample| sample.time += delay);
    }
}
