// The parts of a mixed cell as layers. They strain alike along their interface, and what they differ in volume lies across it.
// So the closure balances the stress across the interface, and a solid keeps its strength along the face of a void.

#import common/{grid, math, parts, precision, quad, settings, solid, state, tensor}
#import mixture/{closure, surface}
#import strength/{gaps, pores, stress}

// The layers have a direction once a mark varies by about this share from cell to cell.
const LEAST_CONTRAST = 0.02;
// A solid slides freely on a fluid that has this share of their cell's mass.
const SLIDING_MASS = 0.1;
// Layers have one direction while the square of their `facing` is above the second of these, and none below the first.
const CORNER_FACINGS: vec2r = vec2(0.6, 0.9);

// The mean by volume of the solids' material numbers, which the commit finds. Unlike solids may have one modulus.
var<storage, read_write> solid_marker: array<real>;

struct Layers {
    // The deviator of n nᵀ, for the normal n. It is smaller where there is no one direction.
    across: Symmetric,
    // The share of the shear stress on the interface that is lost in a step.
    slip: real,
    // That of all shear in the plane, where an interface meets a surface and so holds in no direction.
    looseness: real,
    // The cell's `resisting_share`.
    resisting: real,
}

// The shear modulus, and the marker.
fn marks_of(cell: vec2i) -> vec2r {
    return vec2r(cell_shear_modulus[at(cell)], solid_marker[at(cell)]);
}

// From the mean of g gᵀ over the cell's corners, for the gradients g of both marks. Unlike g itself, that sees a thin crack.
fn layers_of(cell: vec2i, quad: Quad) -> Layers {
    let own = marks_of(cell);
    var greatest = own;
    // Of g along i squared, along j squared, and their product.
    var products: array<vec2r, 3>;
    for (var corner = 0; corner < 4; corner++) {
        let way = 2 * CORNER[corner] - 1;
        let exists = vec2(is_cell(cell + way * EAST), is_cell(cell + way * NORTH));
        let beside = select(own, marks_of(cell + way * EAST), exists.x);
        let above = select(own, marks_of(cell + way * NORTH), exists.y);
        let diagonal = select(select(above, beside, exists.x), marks_of(cell + way), all(exists));
        let along_i = 0.5 * real(way.x) * ((diagonal - own) + (beside - above));
        let along_j = 0.5 * real(way.y) * ((diagonal - own) + (above - beside));
        products[0] += along_i * along_i;
        products[1] += along_j * along_j;
        products[2] += along_i * along_j;
        greatest = max(max(greatest, diagonal), max(beside, above));
    }
    let weights = 1.0 / max(greatest * greatest, vec2r(1e-24));
    let sums = vec3(dot(weights, products[0]), dot(weights, products[1]), dot(weights, products[2]));
    let medians = medians_of(quad);
    let a = clockwise(medians.along_j);
    let b = -clockwise(medians.along_i);
    let spread = plus_scaled(plus_scaled(plus_scaled(Symmetric(), sums.x, dyad(a, a)), sums.y, dyad(b, b)), 2.0 * sums.z, dyad(a, b));
    let facing = spread.shear / max(spread.mean, TINY);
    let certainty = (sums.x + sums.y) / (sums.x + sums.y + LEAST_CONTRAST * LEAST_CONTRAST);

    var fluid = ZERO;
    var solids = ZERO;
    for (var slot = 0; slot < settings.slots; slot++) {
        let is_firm = resistance[in_group(cell, SHEAR_MODULUS, slot)] > 0.0;
        fluid += select(part_mass[in_plane(cell, slot)], ZERO, is_firm);
        solids += select(ZERO, part_mass[in_plane(cell, slot)], is_firm & (slot > 0));
    }
    let shares = clamp(vec2r(fluid, solids) / max(SLIDING_MASS * mass[at(cell)], TINY), vec2r(), vec2r(1.0));
    let unbonded = 1.0 - bonded_share(void_share[at(cell)], part_fill[at(cell)]);
    let resisting = resisting_share(cell, parted_share(cell));
    let parted = 1.0 - resisting;
    let cornered = certainty * unit_range((CORNER_FACINGS.y - norm2(facing)) / (CORNER_FACINGS.y - CORNER_FACINGS.x));
    let across = Symmetric(certainty * (1.0 / 6.0), 0.5 * certainty * facing);
    let at_mouth = max(gap_share(cell), shares.y) * beyond_narrowest(emptiest_around(cell) - void_share[at(cell)]);
    return Layers(across, unbonded * max(parted, shares.x), max(at_mouth, unbonded * max(parted, shares.y) * cornered), resisting);
}

fn slipped(deviator: Symmetric, layers: Layers) -> Symmetric {
    let along = 2.0 * clockwise(layers.across.shear);
    return Symmetric(deviator.mean, (1.0 - layers.looseness) * (deviator.shear - along * (layers.slip * dot(deviator.shear, along))));
}

// Of a part whose volume strains by `excess` more than its cell's.
fn layer_deformation(deformation: Deformation, layers: Layers, excess: real) -> Deformation {
    return Deformation(slipped(plus_scaled(deformation.strain, excess, layers.across), layers), deformation.turn);
}

// What the deviators add across the interface if no part changes its volume, as the cell's strains by `strain`.
fn normal_shear_of(cell: vec2i, deformation: Deformation, layers: Layers, strain: real) -> NormalShear {
    var found: NormalShear;
    for (var slot = 0; slot < settings.slots; slot++) {
        let modulus = resistance[in_group(cell, SHEAR_MODULUS, slot)];
        if modulus > 0.0 {
            let own = strained_part(cell, slot, slipped(solid_of(cell, slot).deviator, layers), layer_deformation(deformation, layers, -strain));
            found.tension = with_slot(found.tension, slot, contracted(own.deviator, layers.across));
            found.stiffness = with_slot(found.stiffness, slot, 2.0 * modulus * own.kept * contracted(layers.across, layers.across));
        }
    }
    found.cohesion = bonded_share(void_share[at(cell)], part_fill[at(cell)]) * resistance[in_group(cell, TENSION, 0)];
    return found;
}
