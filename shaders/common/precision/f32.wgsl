// Single precision. Positions are integers, so that a small cell far from the origin keeps its shape.

#import common/launch

alias real = f32;
alias coordinate = i32;

const IS_GAUGED = true;
const EPSILON = 1.1920929e-7;
// Keeps a quotient of scaled quantities finite without changing any that matters.
const TINY = 1e-30;

fn to_coordinate(quanta: real) -> coordinate {
    let whole = floor(abs(quanta) + 0.5);
    return i32(select(whole, -whole, quanta < 0.0));
}

// Fast-math removes a comparison of x with itself, and a test of bits that are constants.
fn is_finite(x: real) -> bool {
    return (bitcast<i32>(x) & launch.exponent_bits) != launch.exponent_bits;
}

// Rounds towards zero, to 16 significant bits.
fn leading_bits(x: real) -> real {
    return bitcast<f32>(bitcast<u32>(x) & 0xffffff00u);
}

fn real_exp(x: real) -> real {
    return exp(x);
}

fn real_log(x: real) -> real {
    return log(x);
}
