// Double precision, which has no built-in exponential or logarithm.

#import common/launch

enable wgpu_f64;

alias real = f64;
alias coordinate = f64;

// Whether a coordinate counts quanta. If not, it is a length.
const IS_GAUGED = false;
const EPSILON = 2.220446049250313e-16;
// Keeps a quotient of scaled quantities finite without changing any that matters.
const TINY = 1e-100;

// ln 2 in two parts, the first of which multiplies an exponent exactly.
const LN_2_HIGH: real = 0.693145751953125;
const LN_2_LOW: real = 1.4286068203094173e-6;

fn to_coordinate(quanta: real) -> coordinate {
    return quanta;
}

// Scaled values lie far inside the range of an f32, whose exponent bits can be tested.
fn is_finite(x: real) -> bool {
    return (bitcast<i32>(f32(x)) & launch.exponent_bits) != launch.exponent_bits;
}

// Rounds to an f32, and then towards zero to 16 significant bits.
fn leading_bits(x: real) -> real {
    return f64(bitcast<f32>(bitcast<u32>(f32(x)) & 0xffffff00u));
}

fn real_exp(x: real) -> real {
    let bounded = clamp(x, real(-700.0), real(700.0));
    let exponent = floor(bounded * 1.4426950408889634 + 0.5);
    let rest = (bounded - exponent * LN_2_HIGH) - exponent * LN_2_LOW;
    var series: real = 1.0;
    for (var n = 13; n > 0; n--) {
        series = 1.0 + series * rest / real(n);
    }
    return ldexp(series, i32(exponent));
}

fn real_log(x: real) -> real {
    var mantissa = x;
    var exponent = 0;
    for (var bits = 512; bits > 0; bits /= 2) {
        let factor = ldexp(real(1.0), bits);
        if mantissa >= factor * 0.7071067811865476 {
            mantissa /= factor;
            exponent += bits;
        } else if mantissa * factor < 1.4142135623730951 {
            mantissa *= factor;
            exponent -= bits;
        }
    }
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    var series: real = 0.0;
    for (var n = 21; n > 0; n -= 2) {
        series = series * ratio * ratio + 2.0 / real(n);
    }
    return real(exponent) * LN_2_HIGH + (real(exponent) * LN_2_LOW + ratio * series);
}
