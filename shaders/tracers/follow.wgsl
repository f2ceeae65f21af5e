// Moves and samples the tracers after each accepted cycle. A site is a tracer, and each of their lists has a block for each value.

#import common/{clock, face, grid, launch, math, parts, plasma, precision, settings, state, tiles}
#import common/eos/lookup
#import simulation/repose
#import tracers/path

var<storage, read_write> tracer_position: array<coordinate>;
var<storage, read_write> tracer_state: array<real>;
// A vector takes two blocks.
const TRACER_CELL: i32 = 0;
const TRACER_NUMBER: i32 = 2;
const TRACER_VELOCITY: i32 = 3;
const TRACER_PRESSURE: i32 = 5;
const TRACER_TEMPERATURE: i32 = 6;
const TRACER_PEAK_PRESSURE: i32 = 7;
const TRACER_PEAK_TEMPERATURE: i32 = 8;
// When it left the mesh, after which nothing of it changes. Negative until then.
const TRACER_EXIT_TIME: i32 = 9;

// Its last passage out through the target's face.
var<storage, read_write> tracer_launch: array<real>;
const LAUNCH_STATUS: i32 = 0;
const LAUNCH_TIME: i32 = 1;
const LAUNCH_POINT: i32 = 2;
const LAUNCH_VELOCITY: i32 = 4;

// Its status.
const NEVER_BELOW_FACE: i32 = 0;
const BELOW_FACE: i32 = 1;
const LAUNCHED: i32 = 2;

// A tracer has strayed from its material if its cell has less than this share of the fill of a neighbour.
const STRAY_SHARE = 0.1;
// It is put back at most this far from the centre of that cell, in cell widths.
const FURTHEST_RETURN = 0.45;

fn in_block(site: vec2i, block: i32) -> i32 {
    return (block * launch.size.y + site.y) * launch.size.x + site.x;
}

fn tracer_pair(site: vec2i, block: i32) -> vec2r {
    return vec2r(tracer_state[in_block(site, block)], tracer_state[in_block(site, block + 1)]);
}

fn fill_of_material(cell: vec2i, number: real) -> real {
    var fill = ZERO;
    for (var slot = 0; slot < settings.slots; slot++) {
        fill += select(ZERO, part_fill[in_plane(cell, slot)], material_number[in_plane(cell, slot)] == number);
    }
    return fill;
}

// The step to the neighbour that has most of the material for its distance, if the tracer has strayed from it.
fn way_to_material(footing: Footing, number: real) -> vec2i {
    let least = fill_of_material(footing.cell, number) / STRAY_SHARE;
    var way = vec2i();
    var best = ZERO;
    if least < 1.0 {
        for (var other = 0; other < 8; other++) {
            let fill = fill_of_material(footing.cell + RING[other], number);
            let merit = fill / norm2(vec2r(RING[other]) - footing.place);
            if (fill > least) & (merit > best) {
                way = RING[other];
                best = merit;
            }
        }
    }
    return way;
}

// Within the mesh, and in a cell that holds its material.
fn restored(footing: Footing, number: real) -> Footing {
    var way = vec2i();
    if (settings.slots > 0) & (settings.rezone_every > 0) & any(footing.velocity != vec2r()) {
        way = way_to_material(footing, number);
    }
    var kept = footing;
    if any(way != vec2i()) | any(footing.beyond != vec2i()) {
        let within = clamp(footing.place - vec2r(way), vec2r(-FURTHEST_RETURN), vec2r(FURTHEST_RETURN));
        kept = footing_at(footing.cell + way, select(footing.place, within, way != vec2i()));
    }
    return kept;
}

// Of its own material. If the cell has none, the last values stay.
fn sample_tracer(site: vec2i, footing: Footing, number: real) {
    let cell = footing.cell;
    var own = Part(number, 1.0, 0.0, 0.0, 0.0);
    var held = 0;
    if settings.slots == 0 {
        own.mass = mass[at(cell)];
        own.energy = energy[at(cell)];
    }
    for (var slot = 0; slot < settings.slots; slot++) {
        if material_number[in_plane(cell, slot)] == number {
            own = Part(number, part_fill[in_plane(cell, slot)], part_mass[in_plane(cell, slot)], part_energy[in_plane(cell, slot)], 0.0);
            held = slot;
        }
    }
    if own.mass > 0.0 {
        let state = state_of_material(number, own.mass / max(own.fill * footing.volume, TINY), own.energy);
        var values = vec2r(state.pressure, state.temperature);
        if has_two_temperatures() {
            values.x = species[in_species(cell, SPECIES_PRESSURE, held)];
        }
        let peaks = max(values, tracer_pair(site, TRACER_PEAK_PRESSURE));
        for (var value = 0; value < 2; value++) {
            tracer_state[in_block(site, TRACER_PRESSURE + value)] = values[value];
            tracer_state[in_block(site, TRACER_PEAK_PRESSURE + value)] = peaks[value];
        }
    }
}

fn note_launch(site: vec2i, start: Location, footing: Footing) {
    let height = height_over_face(footing.position);
    let status = tracer_launch[in_block(site, LAUNCH_STATUS)];
    if (height <= 0.0) & (status != real(BELOW_FACE)) {
        tracer_launch[in_block(site, LAUNCH_STATUS)] = real(BELOW_FACE);
    } else if (height > 0.0) & (status == real(BELOW_FACE)) & (speed_from_face(footing.velocity) > 0.0) {
        tracer_launch[in_block(site, LAUNCH_STATUS)] = real(LAUNCHED);
        let before = height_over_face(start);
        let share = select(ONE, before / min(before - height, -TINY), before <= 0.0);
        let point = point_of(start) + share * span(start, footing.position);
        tracer_launch[in_block(site, LAUNCH_TIME)] = current_time() + share * clock.step;
        for (var axis = 0; axis < 2; axis++) {
            tracer_launch[in_block(site, LAUNCH_POINT + axis)] = point[axis];
            tracer_launch[in_block(site, LAUNCH_VELOCITY + axis)] = footing.velocity[axis];
        }
    }
}

fn follow_tracer(site: vec2i, cell: vec2i) {
    let start = Location(tracer_position[in_block(site, 0)], tracer_position[in_block(site, 1)]);
    let number = tracer_state[in_block(site, TRACER_NUMBER)];
    let half_step = select(ZERO, 0.5 * clock.step, settings.hydro_enabled != 0);
    var footing = footing_after_step(cell, start, tracer_pair(site, TRACER_VELOCITY), half_step);
    if is_through_outflow(footing.beyond) {
        tracer_state[in_block(site, TRACER_EXIT_TIME)] = current_time() + clock.step;
    } else {
        footing = restored(footing, number);
        sample_tracer(site, footing, number);
    }
    if has_face() {
        note_launch(site, start, footing);
    }
    for (var axis = 0; axis < 2; axis++) {
        tracer_position[in_block(site, axis)] = footing.position[axis];
        tracer_state[in_block(site, TRACER_CELL + axis)] = real(footing.cell[axis]);
        tracer_state[in_block(site, TRACER_VELOCITY + axis)] = footing.velocity[axis];
    }
}

fn kernel_follow_tracers(site: vec2i) {
    if is_abandoned() {
        return;
    }
    let cell = vec2i(tracer_pair(site, TRACER_CELL));
    var is_awake = is_in_slab(cell);
    if (settings.may_sleep != 0) & is_awake {
        // A CPU divides integers lane by lane.
        let tile = vec2i(vec2r(cell) * (1.0 / real(TILE)));
        is_awake = tile_kind[tile_index(tile)] != TILE_ASLEEP;
    }
    if is_awake & (tracer_state[in_block(site, TRACER_EXIT_TIME)] < 0.0) {
        follow_tracer(site, cell);
    }
}
