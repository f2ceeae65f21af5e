//! A formula's course in time, and the times that part it into stretches which one step can integrate.

use rayon::prelude::*;

use super::enclosure::Interval;
use super::{Formula, Op};

/// The share of its whole range by which a formula may change over a stretch.
const MOST_CHANGE: f64 = 0.05;
/// A stretch's second difference times its length, over the integral of one pulse. The midpoint rule errs
/// by a sixth of that and the trapezoidal rule by a third, and a pulse takes some tens of stretches.
const MOST_CURVATURE: f64 = 1e-4;
/// The shortest stretch, which a jump gets: over its time, and over the whole run.
const FINEST: [f64; 2] = [1e-10, 1e-14];
/// What rounding may do to the time of a jump.
const ROUNDING: f64 = 1e-13;
/// A formula in space and time is watched at this many of the points where it varies.
const MOST_POINTS: usize = 256;
/// Limits on the stretches, and on those times the points, which keep the search to seconds.
const MOST_STRETCHES: usize = 1 << 19;
const MOST_WORK: usize = 1 << 23;

pub struct Course {
    /// The greatest size of the value, and the integral of that size.
    pub peak: f64,
    pub integral: f64,
    /// The stretches' ends, rising from zero. None if they are too many.
    pub knots: Option<Vec<f64>>,
}

/// Each figure is the greatest over the points.
#[derive(Clone, Copy, Default)]
struct Stretch {
    start: f64,
    length: f64,
    /// The width of the formula's bounds.
    change: f64,
    /// The second difference, and whatever of the bounds the three samples leave unexplained.
    curvature: f64,
    /// Of the samples: their size, their distance from the value at time zero, and their variation.
    size: f64,
    departure: f64,
    variation: f64,
}

impl Formula {
    fn stretch(&self, points: &[[f64; 2]], start: f64, length: f64) -> Stretch {
        let mut stretch = Stretch { start, length, ..Stretch::default() };
        // A jump within rounding of an end belongs to both of the stretches there.
        let padded =
            Interval { low: start * (1.0 - ROUNDING), high: (start + length) * (1.0 + ROUNDING) };
        for &point in points {
            let samples = [0.0, 0.5, 1.0].map(|share| self.at(point, start + share * length));
            if !samples[1].is_finite() {
                continue;
            }
            let [a, b, c] =
                samples.map(|sample| if sample.is_finite() { sample } else { samples[1] });
            let change = self.enclosure(point, padded).width();
            let unexplained = change - Interval::around([a, b, c]).width();
            let first = Some(self.at(point, 0.0)).filter(|first| first.is_finite()).unwrap_or(0.0);
            stretch.change = stretch.change.max(change);
            stretch.curvature = stretch.curvature.max((a - 2.0 * b + c).abs() + unexplained);
            stretch.size = stretch.size.max(b.abs());
            stretch.departure = stretch.departure.max((b - first).abs());
            stretch.variation = stretch.variation.max((b - a).abs() + (c - b).abs());
        }
        stretch
    }

    /// An even sample of the points at which the formula varies, or is large if it never does.
    fn telling_points(&self, points: &[[f64; 2]], end: f64) -> Vec<[f64; 2]> {
        if points.len() <= MOST_POINTS {
            return points.to_vec();
        }
        let varies = self.ops.contains(&Op::Time);
        let weight = |&point: &[f64; 2]| match varies {
            true => self.enclosure(point, Interval { low: 0.0, high: end }).width().min(f64::MAX),
            false => self.at(point, 0.0).abs(),
        };
        let weights: Vec<_> = points.par_iter().map(weight).collect();
        let least =
            1e-3 * weights.iter().copied().filter(|own| own.is_finite()).fold(0.0, f64::max);
        let telling: Vec<_> = points
            .iter()
            .zip(weights)
            .filter(|&(_, own)| own >= least)
            .map(|(&at, _)| at)
            .collect();
        if telling.len() <= MOST_POINTS {
            return telling;
        }
        // Multiples of the golden ratio fall evenly, and into step with no row of a mesh.
        let place = |n: usize| (n as f64 * 0.618_033_988_749_895).fract() * telling.len() as f64;
        (0..MOST_POINTS).map(|n| telling[place(n) as usize]).collect()
    }

    /// From time zero to `end`, at points that stand still. The worst stretches are halved until none is too coarse.
    pub fn course(&self, points: &[[f64; 2]], end: f64) -> Course {
        let points = &self.telling_points(points, end);
        let mut stretches = vec![self.stretch(points, 0.0, end)];
        loop {
            let greatest = |of: fn(&Stretch) -> f64| stretches.iter().map(of).fold(0.0, f64::max);
            let summed = |of: fn(&Stretch) -> f64| stretches.iter().map(of).sum::<f64>();
            let (peak, integral) = (greatest(|own| own.size), summed(|own| own.size * own.length));
            let range = greatest(|own| own.departure.max(own.variation)).max(1e-9 * peak);
            let pulses = (0.5 * summed(|own| own.variation) / range).max(1.0);
            let pulse = integral.min(summed(|own| own.departure * own.length)).max(1e-9 * integral)
                / pulses;
            // While no sample has met the pulse, the bounds alone rank the stretches.
            let [change, curvature] =
                [MOST_CHANGE * range, MOST_CURVATURE * pulse].map(|most| most.max(1e-200));
            let coarseness =
                |own: &Stretch| match own.length > (FINEST[0] * own.start).max(FINEST[1] * end) {
                    true => (own.change / change).max(own.curvature * own.length / curvature),
                    false => 0.0,
                };
            let worst = stretches.iter().map(coarseness).fold(0.0, f64::max);
            if worst <= 1.0 || stretches.len() > MOST_STRETCHES.min(MOST_WORK / points.len().max(1))
            {
                let ends = stretches.iter().map(|own| own.start).chain([end]);
                // A formula that no sample has seen to vary only looks as if it might, as t − t does.
                let knots = match (worst <= 1.0, greatest(|own| own.variation) == 0.0) {
                    (_, true) => Some(vec![0.0, end]),
                    (is_resolved, _) => is_resolved.then(|| ends.collect()),
                };
                return Course { peak, integral, knots };
            }
            let halved = |own: &Stretch| match coarseness(own) {
                excess if excess > 1.0 && excess >= worst / 16.0 => {
                    let half = 0.5 * own.length;
                    [own.start, own.start + half]
                        .map(|start| Some(self.stretch(points, start, half)))
                }
                _ => [Some(*own), None],
            };
            stretches = stretches
                .par_iter()
                .flat_map_iter(|own| halved(own).into_iter().flatten())
                .collect();
        }
    }
}
