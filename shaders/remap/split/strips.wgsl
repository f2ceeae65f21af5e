// A mixture is remapped in two sweeps, one along each mesh index. Matter that crosses a corner is then cut as sharply as any,
// and no cell gives what it does not hold. `launch.item` is even in the first and odd in the second.

#import common/{clock, grid, launch, math, precision, quad, settings, state}
#import remap/{cells, passes, swept}

// A cell's volume before each sweep, and after the last.
var<storage, read_write> sweep_volume: array<real>;
// For each sweep, the share of that volume which leaves by the low and by the high edge. Negative if matter comes in.
var<storage, read_write> strip: array<real>;

const LOW: i32 = 0;
const HIGH: i32 = 1;

fn rezone_count() -> i32 {
    return clock.cycle / settings.rezone_every + pass_number();
}

// The sweeps take turns to be first, which makes the splitting second order (Strang 1968).
fn is_along_j(sweep: i32) -> bool {
    return (rezone_count() + sweep) % 2 != 0;
}

// From a site to the next along a sweep.
fn step_of(sweep: i32) -> vec2i {
    let along_j = i32(is_along_j(sweep));
    return vec2i(1 - along_j, along_j);
}

fn sweep_number() -> i32 {
    return launch.item % 2;
}

fn sweep_step() -> vec2i {
    return step_of(sweep_number());
}

fn volume_before_sweep(cell: vec2i) -> real {
    return sweep_volume[in_plane(cell, sweep_number())];
}

fn strips_of(cell: vec2i) -> vec2r {
    return vec2r(strip[in_plane(cell, 2 * sweep_number() + LOW)], strip[in_plane(cell, 2 * sweep_number() + HIGH)]);
}

// The volume that passes into a cell from the one before it, as their edge moves. None crosses a side that is not open.
fn swept_volume(site: vec2i, axis: i32) -> real {
    let end = site + AHEAD[1 - axis];
    let region = quad_of(trial_position_of(site), trial_position_of(end), new_position_of(end), new_position_of(site));
    let is_open = (is_cell(site) & is_cell(site - AHEAD[axis])) | is_outflow_edge(site, axis);
    return select(ZERO, real(1 - 2 * axis) * moments_of(region).volume, is_open);
}

// Gives whether the sweeps can be made here.
fn measure_strips(cell: vec2i) -> bool {
    let step = step_of(0);
    let may_give = mass[at(cell)] + mass[at(cell - step)] + mass[at(cell + step)] > 0.0;
    var volumes = vec3<real>();
    var strips = vec4r();
    let after = new_quad(cell);
    volumes.z = volume_of(after);
    if may_give {
        let leaving = vec4r(-swept_volume(cell, 0), swept_volume(cell + EAST, 0), -swept_volume(cell, 1), swept_volume(cell + NORTH, 1));
        let in_turn = select(leaving, leaving.zwxy, is_along_j(0));
        volumes.x = volume_of(trial_quad(cell));
        volumes.y = volumes.z + (in_turn.z + in_turn.w);
        strips = in_turn / max(volumes.xxyy, vec4r(TINY));
    }
    let given = max(strips, vec4r());
    let drained = max(select(ZERO, given.x + given.y, mass[at(cell)] > 0.0), given.z + given.w);
    for (var plane = 0; plane < 4; plane++) {
        strip[in_plane(cell, plane)] = strips[plane];
    }
    for (var plane = 0; plane < 3; plane++) {
        sweep_volume[in_plane(cell, plane)] = volumes[plane];
    }
    return is_valid(after) & (drained <= MOST_DRAINED) & (!may_give | (volumes.y > 0.0));
}

fn kernel_measure_strips(cell: vec2i) {
    if is_pass_open() {
        if !measure_strips(cell) {
            refuse_pass();
        }
    }
}

// A still mesh must get home in one pass, so a step that has carried it too far is taken back.
fn kernel_measure_strips_home(cell: vec2i) {
    if is_pass_open() {
        if !measure_strips(cell) {
            refuse_pass();
            raise_fault(FAULT_INVERTED, cell);
        }
    }
}
