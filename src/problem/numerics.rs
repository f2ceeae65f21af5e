//! Root finding and monotone interpolation.

pub fn lerp(from: f64, to: f64, fraction: f64) -> f64 {
    from + (to - from) * fraction
}

/// The zero of a rising function, to round-off, or the end of the bracket that is nearest to one.
pub fn root(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    let (mut at_low, mut at_high) = (function(low), function(high));
    if at_low >= 0.0 {
        return low;
    }
    if at_high <= 0.0 {
        return high;
    }
    let mut low_moved_last = false;
    for step in 0..400 {
        // False position with the Illinois weights. Every fourth step bisects, which bounds the work.
        let secant = lerp(low, high, at_low / (at_low - at_high));
        let guess =
            if step % 4 < 3 && low < secant && secant < high { secant } else { 0.5 * (low + high) };
        let value = function(guess);
        if value == 0.0 || high - low <= 4.0 * f64::EPSILON * guess.abs() {
            return guess;
        }
        if value < 0.0 {
            at_high *= if low_moved_last { 0.5 } else { 1.0 };
            (low, at_low) = (guess, value);
        } else {
            at_low *= if low_moved_last { 1.0 } else { 0.5 };
            (high, at_high) = (guess, value);
        }
        low_moved_last = value < 0.0;
    }
    0.5 * (low + high)
}

/// A cubic through points that never overshoots them (Steffen 1990), held constant beyond the ends.
/// `xs` rises strictly and has at least two points.
///
/// Each interval limits its own slopes, and next to a nearly flat one they come from the steep side alone.
/// That keeps the corner at the edge of a vapour dome, where a smooth curve would give the solid no stiffness.
pub fn monotone_cubic(xs: &[f64], ys: &[f64], x: f64) -> f64 {
    let last = xs.len() - 2;
    let i = xs.partition_point(|&node| node <= x).saturating_sub(1).min(last);
    let interval = |i: usize| (xs[i + 1] - xs[i], (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]));
    let (width, secant) = interval(i);
    let smooth = |&(_, other): &(f64, f64)| other * secant > 0.05 * secant * secant;
    let before = (i > 0).then(|| interval(i - 1)).filter(smooth);
    let after = (i < last).then(|| interval(i + 1)).filter(smooth);
    let bend = |(other_width, other): (f64, f64)| (other - secant) * width / (width + other_width);
    let slope = |near: Option<(f64, f64)>, far: Option<(f64, f64)>| {
        let parabola = secant + near.map(bend).or(far.map(|far| -bend(far))).unwrap_or(0.0);
        (parabola * secant.signum()).min(2.0 * secant.abs()).max(0.0) * secant.signum()
    };
    let t = ((x - xs[i]) / width).clamp(0.0, 1.0);
    let bulge = (1.0 - t) * (slope(before, after) - secant) - t * (slope(after, before) - secant);
    lerp(ys[i], ys[i + 1], t) + width * t * (1.0 - t) * bulge
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn root_reaches_round_off_on_a_steep_function() {
        let found = root(|x| x.exp() - 3.0, -500.0, 500.0);
        assert!((found - 3f64.ln()).abs() < 1e-15);
    }

    #[test]
    fn cubic_is_exact_for_a_parabola_that_starts_at_a_corner() {
        let curve = |x: f64| if x < 1.0 { 0.0 } else { (x - 1.0) * (x + 2.0) };
        let xs = [0.0, 0.5, 1.0, 1.3, 1.9, 2.4];
        for x in [0.7, 1.01, 1.2, 1.5, 2.2] {
            assert!((monotone_cubic(&xs, &xs.map(curve), x) - curve(x)).abs() < 1e-14);
        }
    }

    #[test]
    fn cubic_through_rising_points_rises() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut rising = |power| {
            (0..30)
                .scan(0.0, |sum, _| {
                    *sum += random.f64().powi(power);
                    Some(*sum)
                })
                .collect()
        };
        let (xs, ys): (Vec<f64>, Vec<f64>) = (rising(1), rising(6));
        let values: Vec<f64> =
            (0..5000).map(|i| monotone_cubic(&xs, &ys, 0.004 * f64::from(i))).collect();
        assert!(values.windows(2).all(|pair| pair[1] >= pair[0] - 1e-14));
    }
}
