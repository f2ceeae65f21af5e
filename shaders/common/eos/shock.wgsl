// Mie-Grüneisen and Tillotson, function for function as in src/problem/material/shock.rs.

#import common/{math, precision}
#import common/eos/{records, table}

// Tillotson's vapour is taken as no thinner than this share of the solid, where its cold terms are long gone.
const THINNEST_VAPOUR = 1e-3;
// Keeps products with an exponential out of the subnormal range, which is slow.
const MOST_DECAY = 40.0;
// The least square of the sound speed, over the solid's.
const LEAST_STIFFNESS = 1e-6;

// A pressure with its derivatives by density and by specific energy.
struct SlopedPressure {
    value: real,
    by_density: real,
    by_energy: real,
}

fn at_least(given: SlopedPressure, least: real) -> SlopedPressure {
    let kept = select(ONE, ZERO, given.value < least);
    return SlopedPressure(max(given.value, least), kept * given.by_density, kept * given.by_energy);
}

// `stiffness` is the square of the solid's sound speed.
fn mie_gruneisen(fit: MieGruneisenRecord, solid_density: real, stiffness: real, density: real, heat: real) -> SlopedPressure {
    // Unlike ρ/ρ0 − 1, this keeps all its digits near the solid.
    let excess = (density - solid_density) / solid_density;
    if excess < 0.0 {
        let work = stiffness * excess + fit.gruneisen * heat;
        return SlopedPressure(density * work, work + stiffness * (1.0 + excess), fit.gruneisen * density);
    }
    let fitted = min(excess, fit.greatest_compression - 1.0);
    let volume = 1.0 / (1.0 + fitted);
    let strain = fitted * volume;
    let inverse_gap = 1.0 / (1.0 - fit.slope * strain);
    let unheated = 1.0 - 0.5 * fit.gruneisen * strain;
    let hugoniot = stiffness * strain * square(inverse_gap);
    let by_strain = stiffness * (2.0 * inverse_gap - 1.0) * square(inverse_gap) * unheated - 0.5 * fit.gruneisen * hugoniot;
    let along_fit = by_strain * square(volume);
    let by_density = select(along_fit, max(along_fit, stiffness), excess > fitted);
    let work = hugoniot * unheated + by_density * (excess - fitted) + fit.gruneisen * heat;
    return SlopedPressure(solid_density * work, by_density, fit.gruneisen * solid_density);
}

// What is left of the term in b.
fn tillotson_fade(fit: TillotsonRecord, compression: real, heat: real) -> real {
    let scale = fit.energy_scale * square(compression);
    return scale / max(scale + max(heat, ZERO), TINY);
}

fn tillotson_lattice(fit: TillotsonRecord, compression: real, density: real, heat: real) -> SlopedPressure {
    let fade = tillotson_fade(fit, compression, heat);
    return SlopedPressure(fit.b * fade * density * heat, fit.b * fade * heat * (3.0 - 2.0 * fade), fit.b * fade * fade * density);
}

fn tillotson_condensed(fit: TillotsonRecord, solid_density: real, density: real, heat: real) -> SlopedPressure {
    let lattice = tillotson_lattice(fit, density / solid_density, density, heat);
    let weakest = -0.5 * fit.bulk_modulus / max(fit.quadratic_modulus, 0.5 * fit.bulk_modulus);
    let strain = max((density - solid_density) / solid_density, weakest);
    let modulus = fit.bulk_modulus + fit.quadratic_modulus * strain;
    return SlopedPressure(
        fit.a * density * heat + lattice.value + modulus * strain,
        fit.a * heat + lattice.by_density + (modulus + fit.quadratic_modulus * strain) / solid_density,
        fit.a * density + lattice.by_energy,
    );
}

fn tillotson_vapour(fit: TillotsonRecord, solid_density: real, density: real, heat: real) -> SlopedPressure {
    let compression = max(density / solid_density, real(THINNEST_VAPOUR));
    let lattice = tillotson_lattice(fit, compression, density, heat);
    let stretch = 1.0 / compression - 1.0;
    let shrinking = 1.0 / (square(compression) * solid_density);
    let modulus = fit.bulk_modulus * real_exp(-min(fit.beta * stretch, real(MOST_DECAY)));
    let fade = select(ZERO, real_exp(-min(fit.alpha * square(stretch), real(MOST_DECAY))), fit.alpha * square(stretch) < MOST_DECAY);
    let bound = lattice.value + modulus * (compression - 1.0);
    let bound_by_density = lattice.by_density + modulus * (1.0 / solid_density + (compression - 1.0) * fit.beta * shrinking);
    return SlopedPressure(
        fit.a * density * heat + fade * bound,
        fit.a * heat + fade * (bound_by_density + 2.0 * fit.alpha * stretch * shrinking * bound),
        fit.a * density + fade * lattice.by_energy,
    );
}

fn tillotson(fit: TillotsonRecord, solid_density: real, density: real, heat: real, least: real) -> SlopedPressure {
    let condensed = at_least(tillotson_condensed(fit, solid_density, density, heat), least);
    if (density >= solid_density) | (heat <= fit.incipient_vaporization) {
        return condensed;
    }
    let vapour = at_least(tillotson_vapour(fit, solid_density, density, heat), least);
    if heat >= fit.complete_vaporization {
        return vapour;
    }
    let width = fit.complete_vaporization - fit.incipient_vaporization;
    let share = (heat - fit.incipient_vaporization) / width;
    return SlopedPressure(
        lerp(condensed.value, vapour.value, share),
        lerp(condensed.by_density, vapour.by_density, share),
        lerp(condensed.by_energy, vapour.by_energy, share) + (vapour.value - condensed.value) / width,
    );
}

fn shock_state(solid: MaterialRecord, density: real, heat: real) -> Thermodynamics {
    let solid_density = solid.rows.reference_density;
    let compression = density / solid_density;
    // The tension that can be borne falls to nothing from 0.9 to 0.8 of the solid's density.
    let least = -solid.tension_limit * unit_range(10.0 * compression - 8.0);
    var found: SlopedPressure;
    // Taken before the limit on tension, so that it does not jump in a solid at rest.
    var gruneisen: real;
    if solid.model == EOS_MIE_GRUNEISEN {
        found = at_least(mie_gruneisen(solid.mie_gruneisen, solid_density, solid.stiffness, density, heat), least);
        gruneisen = solid.mie_gruneisen.gruneisen / max(compression, ONE);
    } else {
        found = tillotson(solid.tillotson, solid_density, density, heat, least);
        gruneisen = solid.tillotson.a + solid.tillotson.b * square(tillotson_fade(solid.tillotson, compression, heat));
    }
    let stiffness = found.by_density + found.value / density * (found.by_energy / density);
    let softening = square(square(square(square(clamp(compression, real(0.25), ONE)))));
    return Thermodynamics(
        found.value,
        sqrt(max(stiffness, solid.stiffness * max(softening, real(LEAST_STIFFNESS)))),
        1.0 + gruneisen,
        max(heat - locate_row(solid.rows, density).cold_energy, ZERO) / solid.heat_capacity,
        solid.heat_capacity,
        solid.ionization,
        false,
    );
}
