// What the stages know of a plasma. With two temperatures a part's energy is still that of both species, and the electrons' is kept beside it.

#import common/{grid, math, parts, precision, settings}
#import common/eos/{lookup, records}

// Keeps cold vapour from shutting out the heat that would ionise it.
const LEAST_IONIZATION: real = 0.1;
// In cold, dense plasma the Coulomb logarithm's formula falls to nothing.
const LEAST_COULOMB_LOGARITHM = 2.0;

// Specific, and thermal. A plane for each part.
var<storage, read_write> electron_energy: array<real>;
var<storage, read_write> trial_electron_energy: array<real>;

// Groups of planes, with one for each part. The first follow from the state.
var<storage, read_write> species: array<real>;
const SPECIES_PRESSURE: i32 = 0;
const SPECIES_SOUND_SPEED: i32 = 1;
const SPECIES_GAMMA: i32 = 2;
const SPECIES_OFF_TABLE: i32 = 3;
const SPECIES_IONIZATION: i32 = 4;
const ION_TEMPERATURE: i32 = 5;
const ELECTRON_TEMPERATURE: i32 = 6;
const ELECTRON_GRUNEISEN: i32 = 7;
// The part's energy after the Lagrangian step.
const WORKED_ENERGY: i32 = 8;
// What conduction starts from. The heat capacity is specific, and has some of the ions' in it: the rest is the electrons' share.
const CONDUCTING_TEMPERATURE: i32 = 9;
const CONDUCTING_IONIZATION: i32 = 10;
const CONDUCTING_CAPACITY: i32 = 11;
const CONDUCTING_SHARE: i32 = 12;
const SPECIES_GROUPS: i32 = 13;

fn has_two_temperatures() -> bool {
    return settings.has_two_temperatures != 0;
}

fn in_species(cell: vec2i, group: i32, slot: i32) -> i32 {
    return in_plane(cell, group * part_count() + slot);
}

// Of a part that is being committed. With two temperatures it has been found already, and its temperature is the ions'.
fn state_of_part(cell: vec2i, slot: i32, number: real, density: real, specific_energy: real) -> Thermodynamics {
    if has_two_temperatures() {
        return Thermodynamics(
            species[in_species(cell, SPECIES_PRESSURE, slot)],
            species[in_species(cell, SPECIES_SOUND_SPEED, slot)],
            species[in_species(cell, SPECIES_GAMMA, slot)],
            species[in_species(cell, ION_TEMPERATURE, slot)],
            0.0,
            species[in_species(cell, SPECIES_IONIZATION, slot)],
            species[in_species(cell, SPECIES_OFF_TABLE, slot)] != 0.0,
        );
    }
    return state_of_material(number, density, specific_energy);
}

// The temperature and the ionisation of a part's electrons: with two temperatures, at the start of the cycle.
fn electrons_of(cell: vec2i, slot: i32, part: Part, density: real) -> vec2r {
    if has_two_temperatures() {
        return vec2r(species[in_species(cell, ELECTRON_TEMPERATURE, slot)], species[in_species(cell, SPECIES_IONIZATION, slot)]);
    }
    let state = state_of_material(part.number, density, part.energy);
    return vec2r(state.temperature, state.ionization);
}

// lnΛ = 24 − ln(√nₑ / T), in CGS and eV. `electrons` is ρZ.
fn coulomb_logarithm(material: i32, electrons: real, temperature: real) -> real {
    if settings.coulomb_logarithm > 0.0 {
        return settings.coulomb_logarithm;
    }
    return max(materials[material].coulomb_logarithm + real_log(max(temperature / sqrt(electrons), TINY)), real(LEAST_COULOMB_LOGARITHM));
}
