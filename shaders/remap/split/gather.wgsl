// Each cell's parts after a sweep: what stays, and the parcels of its neighbours.

#import common/{clock, face, grid, launch, math, parts, precision, quad, settings, state}
#import rezone/growth
#import remap/{cells, passes}
#import remap/split/{parcels, strips}

// Groups of planes for the members of `Parts`, and then one plane for the void. Of an empty slot only the number is written.
var<storage, read_write> new_parts: array<real>;
const NEW_NUMBER: i32 = 0;
const NEW_FILL: i32 = 1;
const NEW_MASS: i32 = 2;
const NEW_ENERGY: i32 = 3;
const NEW_VOID: i32 = 4;
// The inertia that passes from the low corner to the high one, in a cell's lower and upper row.
var<storage, read_write> row_flux: array<real>;
// The share of a cell's mass after the first sweep that it had before.
var<storage, read_write> first_kept: array<real>;

// Parts that a full cell has had to add to another.
var<storage, read_write> count_merged_parts: atomic<i32>;

// What stays is a difference, which conserves mass best, down to this share. Below it a product keeps more digits.
const LEAST_DIFFERENCE = 0.25;

// While parts are gathered, `fill` holds their volumes.
fn with_parcel_in(parts: Parts, place: vec4<bool>, parcel: Parcel) -> Parts {
    let mass = parts.mass + select(vec4r(), vec4r(parcel.mass), place);
    let weight = parcel.mass / max(total(select(vec4r(), mass, place)), TINY);
    return Parts(
        select(parts.number, vec4r(parcel.number), place),
        parts.fill + select(vec4r(), vec4r(parcel.volume), place),
        mass,
        select(parts.energy, select(parts.energy + (parcel.energy - parts.energy) * weight, vec4r(parcel.energy), parts.mass == vec4r()), place),
    );
}

fn with_part(parts: Parts, slot: i32, own: Parcel) -> Parts {
    return Parts(
        with_slot(parts.number, slot, own.number),
        with_slot(parts.fill, slot, own.volume),
        with_slot(parts.mass, slot, own.mass),
        with_slot(parts.energy, slot, own.energy),
    );
}

fn first_of(chosen: vec4<bool>) -> vec4<bool> {
    return chosen & !vec4(false, chosen.x, chosen.x | chosen.y, chosen.x | chosen.y | chosen.z);
}

fn parcel_in(parts: Parts, place: vec4<bool>) -> Parcel {
    let chosen = vec4r(place);
    return Parcel(dot(chosen, parts.number), dot(chosen, parts.fill), dot(chosen, parts.mass), dot(chosen, parts.energy));
}

// The least massive of the five becomes more of the most massive, at that one's density if there is room.
fn with_fifth(cell: vec2i, parts: Parts, parcel: Parcel) -> Parts {
    var kept = parts;
    var lightest = parcel;
    if parcel.mass > smallest(parts.mass) {
        let place = first_of(parts.mass == vec4r(smallest(parts.mass)));
        lightest = parcel_in(parts, place);
        kept = with_parcel_in(Parts(parts.number, select(parts.fill, vec4r(), place), select(parts.mass, vec4r(), place), parts.energy), place, parcel);
    }
    let place = first_of(kept.mass == vec4r(largest(kept.mass)));
    let host = parcel_in(kept, place);
    atomicAdd(&count_merged_parts, i32(is_in_slab(cell)));
    return with_parcel_in(kept, place, Parcel(host.number, min(lightest.volume, lightest.mass / host.mass * host.volume), lightest.mass, lightest.energy));
}

fn with_parcel(cell: vec2i, parts: Parts, parcel: Parcel) -> Parts {
    let is_same = parts.number == vec4r(parcel.number);
    let place = select(first_of(parts.number == vec4r()), is_same, any(is_same));
    if settings.material_count > MOST_PARTS {
        if !any(place) {
            return with_fifth(cell, parts, parcel);
        }
    }
    return with_parcel_in(parts, place, parcel);
}

fn sorted_by_volume(parts: Parts) -> Parts {
    var rank = vec4r();
    for (var slot = 0; slot < MOST_PARTS; slot++) {
        for (var other = 0; other < MOST_PARTS; other++) {
            if other < slot {
                let is_after = real((parts.fill[slot] <= parts.fill[other]) & (parts.number[other] != 0.0) | (parts.number[slot] == 0.0));
                rank[slot] += is_after;
                rank[other] += 1.0 - is_after;
            }
        }
    }
    var sorted: Parts;
    for (var slot = 0; slot < MOST_PARTS; slot++) {
        if slot < settings.slots {
            sorted = with_part(sorted, slot, parcel_in(parts, rank == vec4r(real(slot))));
        }
    }
    return sorted;
}

// The masses that cross a cell's low and high edge, and the internal energy that goes with them.
struct Traffic {
    leaves: vec2r,
    arrives: vec2r,
    stays: real,
    // Of the strips at the edges, whether they are lost or repeated.
    strip_mass: vec2r,
    strip_energy: vec2r,
}

// What stays of the part in a slot, given its `low` and `high` parcels and whether they are `lost`.
fn remainder_of(cell: vec2i, slot: i32, low: Parcel, high: Parcel, lost: vec2<bool>) -> Parcel {
    let index = in_slot(cell, slot);
    let shares = select(vec2r(), vec2r(leaving_share[in_group(cell, LOW, slot)], leaving_share[in_group(cell, HIGH, slot)]), lost);
    let masses = select(vec2r(), vec2r(low.mass, high.mass), lost);
    let kept = max((1.0 - shares.x) - shares.y, ZERO);
    var tilted = kept;
    if slot == 0 {
        tilted *= 1.0 + 0.5 * (shares.x - shares.y) * tilt[at(cell)];
    }
    let stays = select(tilted * part_mass[index], part_mass[index] - (masses.x + masses.y), tilted > LEAST_DIFFERENCE);
    let own = trial_part_energy[index];
    if stays <= 0.0 {
        return Parcel();
    }
    let cooling = dot(masses, vec2r(low.energy, high.energy) - own) / max(stays, TINY);
    return Parcel(low.number, kept * trial_part_fill[index] * volume_before_sweep(cell), stays, own - cooling);
}

// Matter that enters through the side at one `edge` does so at its nodes' velocities, but for a share that has the inner nodes'.
fn tally_strip(cell: vec2i, edge: i32, gained: real, internal: real, inner_shares: vec2r) {
    let split = vec2r(lower_row_share[at(cell)], 1.0 - lower_row_share[at(cell)]);
    ledger_mass_from_outflow += gained;
    ledger_energy_from_outflow += internal;
    for (var row = 0; row < 2; row++) {
        let node = cell + edge * sweep_step() + row * sweep_step().yx;
        let outer = trial_velocity_of(node);
        let inner = trial_velocity_of(cell + (1 - edge) * sweep_step() + row * sweep_step().yx);
        let velocity = outer + inner_shares[row] * (inner - outer);
        tally_momentum(gained * split[row] * velocity);
        ledger_ejected_momentum -= gained * split[row] * ejected_speed(trial_position_of(node), velocity);
        ledger_energy_from_outflow += 0.5 * gained * split[row] * lerp(norm2(outer), norm2(inner), inner_shares[row]);
    }
}

// In rz no subzonal pressure restores a corner's inertia. A node with less than this share of its due would outrun the time step.
const LEAST_INERTIA = 0.5;

fn relaxed_inertia(shares: vec4r, before: Quad, after: Quad, kept: real) -> vec4r {
    let masses = inertia_volumes(after) * max(relaxed_densities(shares, inertia_volumes(before), kept), vec4r(LEAST_INERTIA));
    return masses * (1.0 / total(masses));
}

// Each row of corners keeps the mass that its neighbours' rows hand it, and shares it out along the sweep as the new cell does.
fn move_inertia(cell: vec2i, traffic: Traffic, is_inner: bool) -> vec2r {
    let filled = traffic.stays + (traffic.arrives.x + traffic.arrives.y);
    let kept = traffic.stays / max(filled, TINY);
    let before = trial_quad(cell);
    let after = new_quad(cell);
    let old = in_rows(inertia_shares(cell));
    var relaxed: vec4r;
    if is_axisymmetric() {
        relaxed = in_rows(relaxed_inertia(inertia_shares(cell), before, after, kept));
    } else {
        relaxed = in_rows(relaxed_shares(inertia_shares(cell), subzone_volumes(before), subzone_volumes(after), kept));
    }
    let old_low = old.xz / max(old.xz + old.yw, vec2r(TINY));
    let new_low = relaxed.xz / max(relaxed.xz + relaxed.yw, vec2r(TINY));

    let own = lower_row_share[at(cell)];
    let behind = select(own, lower_row_share[at(cell - sweep_step())], is_inner | is_cell(cell - sweep_step()));
    let ahead = select(own, lower_row_share[at(cell + sweep_step())], is_inner | is_cell(cell + sweep_step()));
    let split = vec2r(own, 1.0 - own);
    let from_behind = traffic.arrives.x * vec2r(behind, 1.0 - behind);
    let from_ahead = traffic.arrives.y * vec2r(ahead, 1.0 - ahead);
    // What leaves goes by way of the corner at its edge. A node on a side cannot pass on more than it keeps.
    var passing = traffic.leaves;
    for (var edge = LOW; edge <= HIGH; edge++) {
        if !is_inner & !is_cell(cell + (2 * edge - 1) * sweep_step()) {
            passing[edge] = min(passing[edge], traffic.stays);
            let direct = (traffic.leaves[edge] - passing[edge]) / max(traffic.leaves[edge], TINY);
            let sense = select(ONE, -ONE, loses_strips(cell)[edge]);
            let inner_shares = direct * select(1.0 - old_low, old_low, edge == HIGH);
            tally_strip(cell, edge, sense * traffic.strip_mass[edge], sense * traffic.strip_energy[edge], inner_shares);
        }
    }
    let flux = split * ((old_low - new_low) * traffic.stays + (old_low * passing.y - (1.0 - old_low) * passing.x))
        + ((1.0 - new_low) * from_behind - new_low * from_ahead);

    if filled > 0.0 {
        let rows = (split * traffic.stays + (from_behind + from_ahead)) / filled;
        let shares = from_rows(rows.xxyy * vec4r(new_low.x, 1.0 - new_low.x, new_low.y, 1.0 - new_low.y));
        for (var corner = 0; corner < 4; corner++) {
            inertia_share[in_plane(cell, corner)] = shares[corner];
        }
        if sweep_number() == 1 {
            var subzones = shares;
            if is_axisymmetric() {
                subzones = relaxed_shares(corner_shares(cell), subzone_volumes(before), subzone_volumes(after), kept * first_kept[at(cell)]);
            }
            for (var corner = 0; corner < 4; corner++) {
                corner_share[in_plane(cell, corner)] = subzones[corner];
            }
        }
    }
    // A row on the area-weighted axis has no inertia of its own, and repeats the other.
    return select(flux, flux.yx, split == vec2r());
}

// Turns the parts' volumes into fills, and gives that of void. It is made of volume that is left over, never of round-off.
fn vacant_share(cell: vec2i, filled: real, volume: real) -> real {
    let step = sweep_step();
    let nearby = trial_void_share[at(cell)] + trial_void_share[at(cell - step)] + trial_void_share[at(cell + step)];
    let vacant = 1.0 - filled / max(volume, TINY);
    return select(ZERO, vacant, (vacant > SLIVER) & ((nearby > 0.0) | borders_vacuum(cell)));
}

// What a sweep leaves in a cell, whose `parts` have their volumes for fills.
struct Gathered {
    parts: Parts,
    traffic: Traffic,
}

// A plain cell and its two neighbours hold one and the same material, and no other.
fn is_plain(cell: vec2i) -> bool {
    let step = sweep_step();
    let has_others = has_several_parts(cell - step) | has_several_parts(cell) | has_several_parts(cell + step);
    return (part_mass[at(cell)] > 0.0) & is_alike(cell, cell - step) & is_alike(cell, cell + step) & !has_others;
}

fn gathered_plainly(cell: vec2i) -> Gathered {
    let lost = loses_strips(cell);
    let low = parcel_of(cell, LOW, 0);
    let high = parcel_of(cell, HIGH, 0);
    var held = remainder_of(cell, 0, low, high, lost);
    var own: Gathered;
    own.traffic.stays = held.mass;
    own.traffic.leaves = select(vec2r(), vec2r(low.mass, high.mass), lost);
    for (var edge = LOW; edge <= HIGH; edge++) {
        let parcel = parcel_of(cell + (2 * edge - 1) * sweep_step(), 1 - edge, 0);
        if parcel.mass > 0.0 {
            let filled = held.mass + parcel.mass;
            let mixed = held.energy + (parcel.energy - held.energy) * (parcel.mass / max(filled, TINY));
            held = Parcel(parcel.number, held.volume + parcel.volume, filled, select(mixed, parcel.energy, held.mass == 0.0));
            own.traffic.arrives[edge] = parcel.mass;
        }
    }
    own.parts = with_part(own.parts, 0, held);
    return own;
}

fn gathered(cell: vec2i) -> Gathered {
    let lost = loses_strips(cell);
    var parts: Parts;
    var traffic: Traffic;
    for (var slot = 0; slot < MOST_PARTS; slot++) {
        if slot < settings.slots {
            if part_mass[in_slot(cell, slot)] > 0.0 {
                let low = parcel_of(cell, LOW, slot);
                let high = parcel_of(cell, HIGH, slot);
                parts = with_part(parts, slot, remainder_of(cell, slot, low, high, lost));
                traffic.strip_mass += vec2r(low.mass, high.mass);
                traffic.strip_energy += vec2r(low.mass * low.energy, high.mass * high.energy);
            }
        }
    }
    traffic.stays = total(parts.mass);
    traffic.leaves = select(vec2r(), traffic.strip_mass, lost);

    for (var edge = LOW; edge <= HIGH; edge++) {
        let other = cell + (2 * edge - 1) * sweep_step();
        for (var slot = 0; slot < settings.slots; slot++) {
            var parcel: Parcel;
            if part_mass[in_plane(other, slot)] > 0.0 {
                parcel = parcel_of(other, 1 - edge, slot);
            }
            if !is_cell(other) & !lost[edge] {
                if part_mass[in_plane(cell, slot)] > 0.0 {
                    parcel = parcel_of(cell, edge, slot);
                }
            }
            if parcel.mass > 0.0 {
                parts = with_parcel(cell, parts, parcel);
                traffic.arrives[edge] += parcel.mass;
            }
        }
    }
    if any(parts.number.yzw != vec3<real>()) {
        parts = sorted_by_volume(parts);
    }
    return Gathered(parts, traffic);
}

// Of the mass, so much `stays` from before. `flux` is that of inertia in each row.
fn set_new_parts(cell: vec2i, parts: Parts, vacant: real, stays: real, flux: vec2r) {
    for (var slot = 0; slot < MOST_PARTS; slot++) {
        if slot < settings.slots {
            new_parts[in_group(cell, NEW_NUMBER, slot)] = parts.number[slot];
            if parts.number[slot] != 0.0 {
                new_parts[in_group(cell, NEW_FILL, slot)] = parts.fill[slot];
                new_parts[in_group(cell, NEW_MASS, slot)] = parts.mass[slot];
                new_parts[in_group(cell, NEW_ENERGY, slot)] = parts.energy[slot];
            }
        }
    }
    if sweep_number() == 0 {
        first_kept[at(cell)] = stays / max(total(parts.mass), TINY);
    }
    new_parts[in_group(cell, NEW_VOID, 0)] = vacant;
    mass[at(cell)] = total(parts.mass);
    row_flux[at(cell)] = flux.x;
    row_flux[in_plane(cell, 1)] = flux.y;
}

fn settle_parts(cell: vec2i, own: Gathered, is_inner: bool) {
    var parts = own.parts;
    let volume = sweep_volume[in_plane(cell, sweep_number() + 1)];
    let vacant = select(ONE, vacant_share(cell, total(parts.fill), volume), parts.mass.x > 0.0);
    let whole = max(select(total(parts.fill), volume, vacant > 0.0), TINY);
    parts.fill.x /= whole;
    if any(parts.number.yzw != vec3<real>()) {
        parts.fill = vec4r(parts.fill.x, parts.fill.yzw / whole);
    }
    set_new_parts(cell, parts, vacant, own.traffic.stays, move_inertia(cell, own.traffic, is_inner));
}

fn kernel_gather_parts(cell: vec2i) {
    if !is_remapping() {
        return;
    }
    let step = sweep_step();
    var is_swept = part_mass[at(cell)] + part_mass[at(cell - step)] + part_mass[at(cell + step)] > 0.0;
    // Not even round-off may change a cell that has not moved.
    if is_swept & all(strips_of(cell) == vec2r()) {
        is_swept = is_cell_moved(cell);
    }
    if !is_swept {
        let parts = trial_parts(cell);
        set_new_parts(cell, parts, select(ONE, trial_void_share[at(cell)], parts.mass.x > 0.0), total(parts.mass), vec2r());
    } else if all_lanes(is_plain(cell)) {
        settle_parts(cell, gathered_plainly(cell), true);
    } else {
        settle_parts(cell, gathered(cell), false);
    }
}
