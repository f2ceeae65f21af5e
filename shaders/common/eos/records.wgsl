// What an equation of state is given, and what it gives.

#import common/precision

const EOS_IDEAL: i32 = 0;
const EOS_MIE_GRUNEISEN: i32 = 1;
const EOS_TILLOTSON: i32 = 2;
const EOS_TABLE: i32 = 3;

struct MieGruneisenRecord {
    slope: real,
    gruneisen: real,
    greatest_compression: real,
}

struct TillotsonRecord {
    a: real,
    b: real,
    bulk_modulus: real,
    quadratic_modulus: real,
    energy_scale: real,
    alpha: real,
    beta: real,
    incipient_vaporization: real,
    complete_vaporization: real,
}

struct RowsRecord {
    // Where the density and the cold energy of each row start.
    first: i32,
    count: i32,
    reference: real,
    reference_density: real,
    least_density: real,
    greatest_density: real,
}

struct TableRecord {
    // Where the points start.
    first: i32,
    // Where their thermal energies start, on a file's own grid. 0 if rows and columns are spaced by octaves.
    energies: i32,
    // Where the planes of eos/species start, with two temperatures.
    species: i32,
    columns: i32,
    energy_unit: real,
    // If the columns are spaced by octaves.
    greatest_thermal_energy: real,
    coldest: real,
    hottest: real,
}

// Each model fills the members that it needs. A uniform buffer aligns structs to 16 bytes.
struct MaterialRecord {
    model: i32,
    gamma: real,
    heat_capacity: real,
    ionization: real,
    // The square of the solid's sound speed.
    stiffness: real,
    tension_limit: real,
    // The specific energy below which a cell is in debt.
    least_energy: real,
    // The Coulomb logarithm at unit temperature and unit ρZ.
    coulomb_logarithm: real,
    // The power that passes between electrons and ions for each unit of mass and of temperature, at 1 eV and unit ρZ³ lnΛ.
    coupling: real,
    @align(16) mie_gruneisen: MieGruneisenRecord,
    @align(16) tillotson: TillotsonRecord,
    @align(16) rows: RowsRecord,
    @align(16) table: TableRecord,
}

struct Thermodynamics {
    pressure: real,
    sound_speed: real,
    // One more than the Grüneisen coefficient, (∂p/∂e) / ρ.
    gamma: real,
    temperature: real,
    heat_capacity: real,
    ionization: real,
    off_table: bool,
}
