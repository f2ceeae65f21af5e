//! The real roots of a polynomial.

use crate::problem::numerics::root;

/// Rising values from −1 to 1 that include its roots there, and those of its derivatives, where it may only touch zero.
/// The coefficients start with the constant one.
pub fn roots_and_turns(coefficients: &[f64]) -> Vec<f64> {
    if coefficients.len() < 2 {
        return vec![-1.0, 1.0];
    }
    let derivative: Vec<_> =
        (1..).zip(&coefficients[1..]).map(|(power, own)| f64::from(power) * own).collect();
    let value = |t: f64| coefficients.iter().rev().fold(0.0, |sum, own| sum * t + own);
    let mut found = vec![-1.0];
    // It is monotone between these.
    for ends in roots_and_turns(&derivative).windows(2) {
        let rises = value(ends[0]) < 0.0;
        if rises != (value(ends[1]) < 0.0) {
            found.push(root(|t| if rises { value(t) } else { -value(t) }, ends[0], ends[1]));
        }
        found.push(ends[1]);
    }
    found
}
