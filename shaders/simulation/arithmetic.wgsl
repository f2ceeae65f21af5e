// What the kernels assume of a GPU's arithmetic. The host has it run when a device opens (src/device/arithmetic.rs).

#import common/{math, precision}

// Given by the host, so that no compiler can work anything out ahead.
struct Operands {
    zeros: vec2<real>,
    huge: real,
    first: real,
    second: real,
}

struct Outcomes {
    // How many of four values that are not finite were taken for finite, and how many of two finite ones were not.
    missed: i32,
    mistaken: i32,
    product: real,
    quotient: real,
    root: real,
    exponential: real,
    logarithm: real,
    leading: real,
}

var<storage, read_write> operands: Operands;
var<storage, read_write> outcomes: Outcomes;

fn kernel_try_arithmetic() {
    let a = operands.first;
    let b = operands.second;
    let nan = operands.zeros.x / operands.zeros.y;
    let overflow = square(square(square(square(operands.huge))));
    let missed = i32(is_finite(nan)) + i32(is_finite(a * nan + b)) + i32(is_finite(overflow)) + i32(is_finite(a / operands.zeros.x));
    let mistaken = i32(!is_finite(operands.huge)) + i32(!is_finite(a * operands.zeros.x));
    outcomes = Outcomes(missed, mistaken, a * b, a / b, sqrt(a), real_exp(-b), real_log(b), leading_bits(a));
}
