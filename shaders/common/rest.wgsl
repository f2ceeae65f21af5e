// Round-off must not stir matter that is at rest, or no tile could sleep.

#import common/{math, precision, quad, settings}

// Round-off can give matter no more than this speed, in units of the problem's fastest.
const ROUNDING_SPEED = sqrt(EPSILON);

// The greatest strain that rounding alone can make in a cell with these medians.
fn rounding_strain(medians: Medians) -> real {
    let extents = abs(medians.along_i) + abs(medians.along_j);
    return 16.0 * EPSILON + 4.0 * dot(settings.resolution, extents.yx) / max(abs(cross2(medians.along_i, medians.along_j)), TINY);
}

// A speed above this times that strain is a wave's, in units of the problem's fastest. Rounding makes about a quarter of it.
const WAVE_PER_STRAIN = 0.5;

// That strain in a cell whose corners have these velocities; zero if any moves faster than such a strain could make it.
fn ignored_strain(quad: Quad, velocities: Corners) -> real {
    var ignored = ZERO;
    if settings.may_sleep != 0 {
        let speed = largest(max(abs(velocities.x), abs(velocities.y)));
        if speed < ROUNDING_SPEED {
            let strain = rounding_strain(medians_of(quad));
            ignored = select(ZERO, strain, speed < WAVE_PER_STRAIN * strain);
        }
    }
    return ignored;
}

fn unless_rounding(pressure: real, stiffness: real, ignored: real) -> real {
    return select(pressure, ZERO, abs(pressure) < ignored * stiffness);
}
