// Small functions that every stage uses.

#import common/precision

alias vec2r = vec2<real>;
alias vec4r = vec4<real>;

const PI: real = 3.141592653589793;
const HUGE: real = 1e30;
const ZERO: real = 0.0;
const ONE: real = 1.0;

fn cross2(a: vec2r, b: vec2r) -> real {
    return a.x * b.y - a.y * b.x;
}

// A quarter turn clockwise: the outward normal of an edge that runs anticlockwise.
fn clockwise(a: vec2r) -> vec2r {
    return vec2r(a.y, -a.x);
}

fn square(x: real) -> real {
    return x * x;
}

fn norm2(a: vec2r) -> real {
    return dot(a, a);
}

fn total(a: vec4r) -> real {
    return (a.x + a.z) + (a.y + a.w);
}

fn smallest(a: vec4r) -> real {
    return min(min(a.x, a.y), min(a.z, a.w));
}

fn largest(a: vec4r) -> real {
    return max(max(a.x, a.y), max(a.z, a.w));
}

fn unit_range(x: real) -> real {
    return clamp(x, ZERO, ONE);
}

fn lerp(start: real, end: real, fraction: real) -> real {
    return start + (end - start) * fraction;
}

fn minmod(a: real, b: real) -> real {
    return clamp(a, min(b, ZERO), max(b, ZERO));
}

// The central slope, cut so that it makes no new extremum along its line (van Leer 1977).
fn monotonised_slope(behind: real, ahead: real) -> real {
    return minmod(0.5 * (behind + ahead), 2.0 * minmod(behind, ahead));
}

fn projected(a: vec2r, direction: vec2r) -> vec2r {
    return direction * (dot(a, direction) / max(norm2(direction), TINY));
}

// For a positive base.
fn real_pow(base: real, exponent: real) -> real {
    return real_exp(exponent * real_log(max(base, TINY)));
}

// sin(x + π · shift). The built-in sine and cosine need be good to 11 bits only, and f64 has none.
fn sine_series(x: real, shift: real) -> real {
    let half_turns = floor(x / PI + shift + 0.5);
    let rest = x - (half_turns - shift) * PI;
    var series = ONE;
    for (var n = 20; n > 0; n -= 2) {
        series = 1.0 - series * rest * rest / real(n * (n + 1));
    }
    return select(rest * series, -rest * series, half_turns != 2.0 * floor(0.5 * half_turns));
}

fn real_sin(x: real) -> real {
    return sine_series(x, 0.0);
}

fn real_cos(x: real) -> real {
    return sine_series(x, 0.5);
}

fn real_atan2(y: real, x: real) -> real {
    // Three halvings bring the angle from the nearer half of the x axis below π/16.
    var tangent = y / max(abs(x) + sqrt(x * x + y * y), TINY);
    tangent /= 1.0 + sqrt(1.0 + tangent * tangent);
    tangent /= 1.0 + sqrt(1.0 + tangent * tangent);
    var series = ZERO;
    for (var n = 23; n > 0; n -= 2) {
        series = 1.0 / real(n) - series * tangent * tangent;
    }
    let angle = 8.0 * tangent * series;
    return select(angle, select(PI, -PI, y < 0.0) - angle, x < 0.0);
}
