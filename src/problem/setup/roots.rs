//! The real roots of a polynomial.

/// Enough to leave no bit of a root open.
const BISECTIONS: usize = 64;

/// Rising values from −1 to 1 that include its roots there, and those of its derivatives, where it may only touch zero.
/// The coefficients start with the constant one.
pub fn roots_and_turns(coefficients: &[f64]) -> Vec<f64> {
    if coefficients.len() < 2 {
        return vec![-1.0, 1.0];
    }
    let derivative: Vec<_> =
        (1..).zip(&coefficients[1..]).map(|(power, own)| f64::from(power) * own).collect();
    let is_negative = |t: f64| coefficients.iter().rev().fold(0.0, |sum, own| sum * t + own) < 0.0;
    let mut found = vec![-1.0];
    // It is monotone between these.
    for ends in roots_and_turns(&derivative).windows(2) {
        let halve = |[low, high]: [f64; 2], _| match low.midpoint(high) {
            middle if is_negative(middle) == is_negative(low) => [middle, high],
            middle => [low, middle],
        };
        if is_negative(ends[0]) != is_negative(ends[1]) {
            found.push((0..BISECTIONS).fold([ends[0], ends[1]], halve)[0]);
        }
        found.push(ends[1]);
    }
    found
}
