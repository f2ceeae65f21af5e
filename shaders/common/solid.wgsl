// What each part of a cell remembers, in a problem that has strength or failure. Other problems have no memory for it.

#import common/{grid, math, parts, precision, settings, tensor}

// In groups of planes. The trial of an empty slot holds no value.
var<storage, read_write> solid: array<real>;
var<storage, read_write> trial_solid: array<real>;
const DEVIATOR_XX: i32 = 0;
const DEVIATOR_YY: i32 = 1;
const DEVIATOR_XY: i32 = 2;
const PLASTIC_STRAIN: i32 = 3;
const DAMAGE: i32 = 4;
const SOLID_GROUPS: i32 = 5;

// The mean by volume, which the commit finds.
var<storage, read_write> cell_shear_modulus: array<real>;
// The mean deviator that a cell pushes with, half a step ahead. It is kept only within two cells of a side.
var<storage, read_write> side_deviator: array<real>;

// A deviator is given by its part in the plane. Its third component, the hoop stress in rz, is −2 · mean.
struct Solid {
    deviator: Symmetric,
    plastic_strain: real,
    damage: real,
}

fn solid_from(values: array<real, SOLID_GROUPS>) -> Solid {
    let deviator = Symmetric(0.5 * (values[DEVIATOR_XX] + values[DEVIATOR_YY]), vec2r(0.5 * (values[DEVIATOR_XX] - values[DEVIATOR_YY]), values[DEVIATOR_XY]));
    return Solid(deviator, values[PLASTIC_STRAIN], values[DAMAGE]);
}

fn values_of(own: Solid) -> array<real, SOLID_GROUPS> {
    return array(own.deviator.mean + own.deviator.shear.x, own.deviator.mean - own.deviator.shear.x, own.deviator.shear.y, own.plastic_strain, own.damage);
}

fn solid_of(cell: vec2i, slot: i32) -> Solid {
    var values: array<real, SOLID_GROUPS>;
    for (var group = 0; group < SOLID_GROUPS; group++) {
        values[group] = solid[in_group(cell, group, slot)];
    }
    return solid_from(values);
}

// The mean by volume.
fn cell_deviator(cell: vec2i) -> Symmetric {
    var mean: Symmetric;
    for (var slot = 0; slot < settings.slots; slot++) {
        mean = plus_scaled(mean, part_fill[in_plane(cell, slot)], solid_of(cell, slot).deviator);
    }
    return mean;
}

fn halfway_deviator(cell: vec2i) -> Symmetric {
    return Symmetric(side_deviator[at(cell)], vec2r(side_deviator[in_plane(cell, 1)], side_deviator[in_plane(cell, 2)]));
}

fn set_halfway_deviator(cell: vec2i, deviator: Symmetric) {
    if any(cell < vec2i(2)) | any(cell >= grid.cells - 2) {
        side_deviator[at(cell)] = deviator.mean;
        side_deviator[in_plane(cell, 1)] = deviator.shear.x;
        side_deviator[in_plane(cell, 2)] = deviator.shear.y;
    }
}

// a : b, of two deviators.
fn contracted(a: Symmetric, b: Symmetric) -> real {
    return 6.0 * a.mean * b.mean + 2.0 * dot(a.shear, b.shear);
}

// Von Mises's.
fn equivalent_stress(deviator: Symmetric) -> real {
    return sqrt(1.5 * contracted(deviator, deviator));
}

fn greatest_principal(deviator: Symmetric) -> real {
    return max(deviator.mean + length(deviator.shear), -2.0 * deviator.mean);
}
