// What each cell hands to its two neighbours in a sweep.

#import common/{grid, math, parts, precision, settings, state}
#import remap/passes
#import remap/split/{interfaces, strips}

// The share of each part's volume in the strips: a group of planes for the low edge, and one for the high.
// That of an empty slot is not written.
var<storage, read_write> leaving_share: array<real>;
// Across a cell that is full of one material: the rise of its density over the mean, and the rise of its energy.
var<storage, read_write> tilt: array<real>;
// The share of a cell's inertia that is in the lower of its two rows of corners along the sweep.
var<storage, read_write> lower_row_share: array<real>;

// A sliver is kept back if it is less than this share of its strip.
const LEAST_OF_STRIP = 1e-3;
// Slopes fade towards a neighbour that is less full, or a sliver of round-off there would turn them on.
const TRUSTED_FILL = 1e-3;

// The corners' values in the order low and high of the lower row, then low and high of the upper.
fn in_rows(corners: vec4r) -> vec4r {
    return select(corners.xywz, corners.xwyz, sweep_step().y != 0);
}

fn from_rows(rows: vec4r) -> vec4r {
    return select(rows.xywz, rows.xzwy, sweep_step().y != 0);
}

fn first_density(cell: vec2i) -> real {
    return part_mass[at(cell)] / max(trial_part_fill[at(cell)] * volume_before_sweep(cell), TINY);
}

fn tilt_of(cell: vec2i) -> vec2r {
    let behind = cell - sweep_step();
    let ahead = cell + sweep_step();
    let density = first_density(cell);
    let own = trial_part_energy[at(cell)];
    let rises = vec2r(
        monotonised_slope(density - first_density(behind), first_density(ahead) - density) / max(density, TINY),
        monotonised_slope(own - trial_part_energy[at(behind)], trial_part_energy[at(ahead)] - own),
    );
    let trust = unit_range(min(trial_part_fill[at(behind)], trial_part_fill[at(ahead)]) * (1.0 / TRUSTED_FILL));
    return select(vec2r(), trust * rises, is_alike(cell, behind) & is_alike(cell, ahead));
}

// Round-off must neither shave slivers off a part nor leave them behind.
fn without_slivers(found: Leaving, fill: vec4r, widths: vec2r) -> Leaving {
    let low = select(found.low, vec4r(), (found.low * fill < vec4r(min(SLIVER, LEAST_OF_STRIP * widths.x))) & (found.low < vec4r(0.5)));
    let high = select(found.high, vec4r(), (found.high * fill < vec4r(min(SLIVER, LEAST_OF_STRIP * widths.y))) & (found.high < vec4r(0.5)));
    let both = low + high;
    let empties = ((1.0 - both) * fill < vec4r(SLIVER)) & (both >= vec4r(0.5));
    let low_of_all = low / max(both, vec4r(TINY));
    return Leaving(select(low, low_of_all, empties), select(high, 1.0 - low_of_all, empties));
}

// Beyond an outflow side lies more of the strip inside it, so that strip is cut even if matter comes in.
fn kernel_cut_parts(cell: vec2i) {
    if !is_remapping() {
        return;
    }
    var leaving: Leaving;
    var rises = vec2r();
    if mass[at(cell)] > 0.0 {
        let strips = strips_of(cell);
        let is_inner = vec2(is_cell(cell - sweep_step()), is_cell(cell + sweep_step()));
        let widths = select(min(abs(strips), vec2r(0.98)), max(strips, vec2r()), is_inner);
        if (trial_void_share[at(cell)] == 0.0) & !has_several_parts(cell) {
            leaving.low.x = widths.x;
            leaving.high.x = widths.y;
            rises = tilt_of(cell);
        } else if any(widths > vec2r()) {
            let parts = trial_parts(cell);
            leaving = without_slivers(leaving_mixed(cell, parts, widths), parts.fill, widths);
        }
    }
    for (var slot = 0; slot < MOST_PARTS; slot++) {
        if slot < settings.slots {
            if material_number[in_slot(cell, slot)] != 0.0 {
                leaving_share[in_group(cell, LOW, slot)] = leaving.low[slot];
                leaving_share[in_group(cell, HIGH, slot)] = leaving.high[slot];
            }
        }
    }
    tilt[at(cell)] = rises.x;
    tilt[in_plane(cell, 1)] = rises.y;
    let rows = in_rows(inertia_shares(cell));
    lower_row_share[at(cell)] = (rows.x + rows.y) / max(total(rows), TINY);
}

struct Parcel {
    number: real,
    volume: real,
    mass: real,
    energy: real,
}

// What lies in the strip at one `edge` of a cell, of the part in a slot that is not empty.
fn parcel_of(cell: vec2i, edge: i32, slot: i32) -> Parcel {
    let index = in_slot(cell, slot);
    let share = leaving_share[in_group(cell, edge, slot)];
    var parcel = Parcel(material_number[index], share * trial_part_fill[index] * volume_before_sweep(cell), share, trial_part_energy[index]);
    if slot == 0 {
        let towards = real(edge) - 0.5;
        parcel.mass *= 1.0 + towards * (1.0 - share) * tilt[at(cell)];
        parcel.energy += towards * (1.0 - parcel.mass) * tilt[in_plane(cell, 1)];
    }
    parcel.mass *= part_mass[index];
    return parcel;
}

// Whether a cell loses the strip at each edge. Only at an outflow side can it have a strip that it does not lose.
fn loses_strips(cell: vec2i) -> vec2<bool> {
    return strips_of(cell) > vec2r();
}
