// The parts of a mixed cell as layers. They strain alike along their interface, and what they differ in volume lies across it.
// So the closure balances the stress across the interface, and a solid keeps its strength along the face of a void.

#import common/{grid, math, parts, precision, quad, settings, solid, state, tensor}
#import mixture/closure
#import strength/{pores, stress}

// The layers have a direction once the shear modulus varies by about this share from cell to cell.
const LEAST_CONTRAST = 0.02;
// A solid slides freely on a fluid that has this share of their cell's mass.
const SLIDING_MASS = 0.1;
struct Layers {
    // The deviator of n nᵀ, for the normal n. It is smaller where there is no one direction.
    across: Symmetric,
    // The share of the shear stress on the interface that is lost in a step.
    slip: real,
}

// From the mean of g gᵀ over the cell's corners, for the gradient g of the shear modulus. Unlike g itself, that sees a thin crack.
fn layers_of(cell: vec2i, quad: Quad) -> Layers {
    let own = cell_shear_modulus[at(cell)];
    var stiffest = own;
    var rises: Corners;
    for (var corner = 0; corner < 4; corner++) {
        let way = 2 * CORNER[corner] - 1;
        let exists = vec2(is_cell(cell + way * EAST), is_cell(cell + way * NORTH));
        let beside = select(vec2r(own), vec2r(cell_shear_modulus[at(cell + way * EAST)], cell_shear_modulus[at(cell + way * NORTH)]), exists);
        let diagonal = select(select(beside.y, beside.x, exists.x), cell_shear_modulus[at(cell + way)], all(exists));
        rises.x[corner] = 0.5 * real(way.x) * ((diagonal - own) + (beside.x - beside.y));
        rises.y[corner] = 0.5 * real(way.y) * ((diagonal - own) + (beside.y - beside.x));
        stiffest = max(max(stiffest, diagonal), max(beside.x, beside.y));
    }
    rises = scaled(rises, vec4r(1.0 / max(stiffest, TINY)));
    let medians = medians_of(quad);
    let x = rises.x * medians.along_j.y - rises.y * medians.along_i.y;
    let y = rises.y * medians.along_i.x - rises.x * medians.along_j.x;
    let facing = vec2r(dot(x, x) - dot(y, y), 2.0 * dot(x, y)) / max(dot(x, x) + dot(y, y), TINY);
    let contrast = dot(rises.x, rises.x) + dot(rises.y, rises.y);
    let certainty = contrast / (contrast + LEAST_CONTRAST * LEAST_CONTRAST);

    var fluid = ZERO;
    for (var slot = 0; slot < settings.slots; slot++) {
        fluid += select(part_mass[in_plane(cell, slot)], ZERO, resistance[in_group(cell, SHEAR_MODULUS, slot)] > 0.0);
    }
    let slip = max(1.0 - resisting_share(cell), unit_range(fluid / max(SLIDING_MASS * mass[at(cell)], TINY)));
    return Layers(Symmetric(certainty * (1.0 / 6.0), 0.5 * certainty * facing), slip * (1.0 - bonded_share(void_share[at(cell)], part_fill[at(cell)])));
}

fn slipped(deviator: Symmetric, layers: Layers) -> Symmetric {
    let along = 2.0 * clockwise(layers.across.shear);
    return Symmetric(deviator.mean, deviator.shear - along * (layers.slip * dot(deviator.shear, along)));
}

// Of a part whose volume strains by `excess` more than its cell's.
fn layer_deformation(deformation: Deformation, layers: Layers, excess: real) -> Deformation {
    return Deformation(plus_scaled(slipped(deformation.strain, layers), excess, layers.across), deformation.turn);
}

// What the deviators add across the interface if no part changes its volume, as the cell's strains by `strain`.
fn normal_shear_of(cell: vec2i, deformation: Deformation, layers: Layers, strain: real) -> NormalShear {
    var found: NormalShear;
    for (var slot = 0; slot < settings.slots; slot++) {
        let modulus = resistance[in_group(cell, SHEAR_MODULUS, slot)];
        if modulus > 0.0 {
            let own = strained_part(cell, slot, slipped(solid_of(cell, slot).deviator, layers), layer_deformation(deformation, layers, -strain));
            found.tension[slot] = contracted(own.deviator, layers.across);
            found.stiffness[slot] = 2.0 * modulus * own.kept * contracted(layers.across, layers.across);
        }
    }
    found.cohesion = bonded_share(void_share[at(cell)], part_fill[at(cell)]) * resistance[in_group(cell, TENSION, 0)];
    return found;
}
