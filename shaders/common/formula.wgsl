// Runs the deck's formulas, which the host has compiled to postfix programs in scaled units.

#import common/{clock, math, precision}

const OP_END: i32 = 0;
const OP_NUMBER: i32 = 1;
const OP_X: i32 = 2;
const OP_Y: i32 = 3;
const OP_TIME: i32 = 4;
const OP_ADD: i32 = 5;
const OP_SUBTRACT: i32 = 6;
const OP_MULTIPLY: i32 = 7;
const OP_DIVIDE: i32 = 8;
const OP_POWER: i32 = 9;
const OP_MIN: i32 = 10;
const OP_MAX: i32 = 11;
const OP_ATAN2: i32 = 12;
const OP_NEGATE: i32 = 13;
const OP_ABS: i32 = 14;
const OP_SQRT: i32 = 15;
const OP_EXP: i32 = 16;
const OP_LOG: i32 = 17;
const OP_SIN: i32 = 18;
const OP_COS: i32 = 19;
const OP_FLOOR: i32 = 20;
const OP_SIGN: i32 = 21;

const STACK: i32 = 8;

// The formulas by number: two for each side's velocity or pressure, one for each side's heat, the energy source.
const FORMULA_SIDES: i32 = 0;
const FORMULA_HEAT_SIDES: i32 = 8;
const FORMULA_SOURCE: i32 = 12;
const FORMULAS: i32 = 13;

// `value` is the number to push, or the unit of x, y or t. The unit of the result is in the closing OP_END.
struct Instruction {
    op: i32,
    value: real,
    // The ticks that OP_TIME counts from. With them t − t₀ keeps its digits in a short, late pulse.
    origin: vec2i,
}

// The first FORMULAS instructions hold, in `op`, where each program starts.
var<storage, read_write> instructions: array<Instruction>;

fn signed_power(base: real, exponent: real) -> real {
    let magnitude = select(real_pow(abs(base), exponent), real(exponent == 0.0), base == 0.0);
    return select(magnitude, -magnitude, (base < 0.0) & (exponent != 2.0 * floor(0.5 * exponent)));
}

fn binary_operation(op: i32, a: real, b: real) -> real {
    if op == OP_ADD { return a + b; }
    if op == OP_SUBTRACT { return a - b; }
    if op == OP_MULTIPLY { return a * b; }
    if op == OP_DIVIDE { return a / b; }
    if op == OP_POWER { return signed_power(a, b); }
    if op == OP_MIN { return min(a, b); }
    if op == OP_MAX { return max(a, b); }
    return real_atan2(a, b);
}

fn unary_operation(op: i32, a: real) -> real {
    if op == OP_NEGATE { return -a; }
    if op == OP_ABS { return abs(a); }
    if op == OP_SQRT { return sqrt(a); }
    if op == OP_EXP { return real_exp(a); }
    if op == OP_LOG { return real_log(a); }
    if op == OP_SIN { return real_sin(a); }
    if op == OP_COS { return real_cos(a); }
    if op == OP_FLOOR { return floor(a); }
    return real(a > 0.0) - real(a < 0.0);
}

// The stack shifts, with its top at 0, so that it stays in registers.
// `ahead` is the time since the start of the step.
fn evaluate(formula: i32, point: vec2r, ahead: real) -> real {
    var stack: array<real, STACK>;
    var counter = instructions[formula].op;
    while instructions[counter].op != OP_END {
        let op = instructions[counter].op;
        if op <= OP_TIME {
            for (var depth = STACK - 1; depth > 0; depth--) {
                stack[depth] = stack[depth - 1];
            }
            let time = duration(clock.time - instructions[counter].origin) + ahead;
            stack[0] = instructions[counter].value * vec4r(ONE, point, time)[op - OP_NUMBER];
        } else if op <= OP_ATAN2 {
            stack[0] = binary_operation(op, stack[1], stack[0]);
            for (var depth = 1; depth < STACK - 1; depth++) {
                stack[depth] = stack[depth + 1];
            }
        } else {
            stack[0] = unary_operation(op, stack[0]);
        }
        counter++;
    }
    return stack[0] / instructions[counter].value;
}
