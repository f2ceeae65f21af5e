//! The exponential and the logarithm of a whole vector, to two units in the last place. Subnormal numbers count as zero.
//! They are macros because each precision has its own bits. All expand inside an implementation of `Lanes`.

/// ln 2 in two parts, the first of which multiplies an exponent exactly.
pub const LN_2: [f64; 2] = [0.693145751953125, 1.4286068203094173e-6];

/// 1 / n!
pub const EXPONENTIAL: [f64; 14] = {
    let (mut terms, mut n) = ([1.0; 14], 1);
    while n < terms.len() {
        terms[n] = terms[n - 1] / n as f64;
        n += 1;
    }
    terms
};

/// 2 / (2n + 1)
pub const ARTANH: [f64; 11] = {
    let (mut terms, mut n) = ([2.0; 11], 1);
    while n < terms.len() {
        terms[n] /= (2 * n + 1) as f64;
        n += 1;
    }
    terms
};

/// Of an even number of terms. Horner's rule in the square halves the chain of operations that wait for each other.
macro_rules! polynomial {
    ($l:ident, $x:expr, $terms:expr) => {{
        let (x, mut sum) = ($x, $l.real(0.0));
        for pair in $terms.rchunks(2) {
            sum = sum * (x * x) + (x * pair[1] as Self::Scalar + pair[0] as Self::Scalar);
        }
        sum
    }};
}

/// 2ⁿ exp(r), with |r| ≤ ½ ln 2 (Cody and Waite 1980).
macro_rules! exponential {
    ($l:ident, $x:ident) => {{
        use super::elementary::{LN_2, polynomial};
        let (digits, bias) = (<Self::Scalar>::MANTISSA_DIGITS - 1, <Self::Scalar>::MAX_EXP - 1);
        let real = |value: f64| value as Self::Scalar;
        // Adding this rounds to a whole number, and leaves its biased value in the last bits.
        let rounding = real(1.5 * (1_u64 << digits) as f64 + f64::from(bias));
        let shifted = $x * real(std::f64::consts::LOG2_E) + rounding;
        let exponent = shifted - rounding;
        let rest = ($x - exponent * real(LN_2[0])) - exponent * real(LN_2[1]);
        let terms = if digits > 23 { 14 } else { 8 };
        let series = polynomial!($l, rest, super::elementary::EXPONENTIAL[..terms]);
        let power = series * Self::Real::from_bits(shifted.to_bits() << digits);
        let limit = $l.real(real(f64::from(bias - 2) * std::f64::consts::LN_2));
        let power = $x.simd_gt(limit).select($l.real(<Self::Scalar>::INFINITY), power);
        $x.simd_lt(-limit).select($l.real(0.0), power)
    }};
}

/// n ln 2 + 2 artanh((m − 1) / (m + 1)), with √½ ≤ m < √2.
macro_rules! logarithm {
    ($l:ident, $x:ident) => {{
        use super::elementary::{LN_2, polynomial};
        let (digits, bias) = (<Self::Scalar>::MANTISSA_DIGITS - 1, <Self::Scalar>::MAX_EXP - 1);
        let real = |value: f64| value as Self::Scalar;
        let [one, lowest] = [1.0, std::f64::consts::FRAC_1_SQRT_2].map(|own| real(own).to_bits());
        let raised = $x.to_bits() + (one - lowest);
        let mantissa = Self::Real::from_bits((raised & ((1 << digits) - 1)) + lowest);
        let whole = real((1_u64 << digits) as f64);
        let biased = Self::Real::from_bits((raised >> digits) | whole.to_bits());
        let exponent = biased - (whole + real(bias.into()));
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        let terms = if digits > 23 { 11 } else { 5 };
        let series = polynomial!($l, ratio * ratio, super::elementary::ARTANH[1..terms]);
        let rest = exponent * real(LN_2[1]) + ratio * (ratio * ratio * series);
        let found = exponent * real(LN_2[0]) + ((ratio + ratio) + rest);
        let found = $x.simd_le($l.real(<Self::Scalar>::MAX)).select(found, $x);
        let tiny = $x.simd_lt($l.real(<Self::Scalar>::MIN_POSITIVE));
        let found = tiny.select($l.real(<Self::Scalar>::NEG_INFINITY), found);
        $x.simd_lt($l.real(0.0)).select($l.real(<Self::Scalar>::NAN), found)
    }};
}

pub(super) use {exponential, logarithm, polynomial};

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch, prelude::*};

    use super::super::lanes::{Doubles, Lanes, Singles};

    /// In f32 and in f64, the exponential and the logarithm.
    fn of(x: f64) -> [[f64; 2]; 2] {
        #[inline(always)]
        fn on<S: Simd>(simd: S, x: f64) -> [[f64; 2]; 2] {
            let (a, b) = (Singles(simd), Doubles(simd));
            let single = [a.real_exp(a.real(x as f32)), a.real_ln(a.real(x as f32))];
            [single.map(|own| own[1].into()), [b.real_exp(b.real(x))[1], b.real_ln(b.real(x))[1]]]
        }
        dispatch!(Level::new(), simd => on(simd, x))
    }

    #[test]
    fn both_are_the_hosts_to_a_few_units_in_the_last_place() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let x = f64::from((random.f32() - 0.5) * 170.0 * random.f32().powi(4));
            let y = f64::from(x.exp() as f32);
            for (precision, unit) in [f32::EPSILON.into(), f64::EPSILON].into_iter().enumerate() {
                let (power, logarithm) = (of(x)[precision][0], of(y)[precision][1]);
                assert!((power - x.exp()).abs() <= 2.0 * unit * x.exp(), "{x}: {power}");
                assert!(
                    (logarithm - y.ln()).abs() <= 2.0 * unit * y.ln().abs(),
                    "{y}: {logarithm}"
                );
            }
        }
    }

    #[test]
    fn what_has_no_finite_value_is_given_none() {
        for x in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -1e5, -1e30, 1e5, 1e30] {
            for (found, true_value) in
                of(x).iter().flat_map(|own| own.iter().zip([x.exp(), x.ln()]))
            {
                let is_near = *found == true_value || (found / true_value - 1.0).abs() < 1e-6;
                assert!(is_near || (found.is_nan() && true_value.is_nan()), "{x}: {found}");
            }
        }
    }
}
