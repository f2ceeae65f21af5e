// The lookup of src/problem/material/table: bilinear between rows of given density and columns of rising energy.

#import common/{math, precision}
#import common/eos/records

// These are untyped so that they suit both precisions. The host's tables give their meanings.
const ROWS_COMPRESSED = 16.0;
const ROWS_EXPANDED = 8.0;
const STRAIN_SCALE = 16.0;
const TABLE_COLUMNS = 16.0;

// The quantities at each point of a table, side by side so that a lookup touches few cache lines.
const TABLE_PRESSURE: i32 = 0;
const TABLE_SOUND_SPEED_SQUARED: i32 = 1;
const TABLE_GAMMA: i32 = 2;
const TABLE_TEMPERATURE: i32 = 3;
const TABLE_HEAT_CAPACITY: i32 = 4;
const TABLE_IONIZATION: i32 = 5;
const TABLE_QUANTITIES: i32 = 6;

// The rows and points of every material.
var<storage, read_write> material_tables: array<real>;

struct RowPlace {
    index: i32,
    fraction: real,
    // The nearest density within the rows.
    density: real,
    cold_energy: real,
}

struct ColumnPlace {
    index: i32,
    fraction: real,
    greatest_thermal_energy: real,
}

// log₂ at powers of two, and straight between them, from 1 to 2⁶⁴. There is no frexp in f64.
fn octaves(value: real) -> real {
    let powers = array<real, 6>(4294967296.0, 65536.0, 256.0, 16.0, 4.0, 2.0);
    var mantissa = value;
    var exponent = ZERO;
    for (var bit = 0; bit < 6; bit++) {
        let is_set = mantissa >= powers[bit];
        mantissa = select(mantissa, mantissa * (1.0 / powers[bit]), is_set);
        exponent = 2.0 * exponent + select(ZERO, ONE, is_set);
    }
    return exponent + (mantissa - 1.0);
}

fn place_in_row(rows: RowsRecord, index: i32, density: real) -> RowPlace {
    let below = rows.first + 2 * index;
    let fraction = unit_range((density - material_tables[below]) / max(material_tables[below + 2] - material_tables[below], TINY));
    return RowPlace(index, fraction, density, lerp(material_tables[below + 1], material_tables[below + 3], fraction));
}

fn locate_row(rows: RowsRecord, unbounded: real) -> RowPlace {
    let density = clamp(unbounded, rows.least_density, rows.greatest_density);
    let strain = abs(density - rows.reference_density) / min(density, rows.reference_density);
    let per_octave = select(real(ROWS_COMPRESSED), real(-ROWS_EXPANDED), density < rows.reference_density);
    let index = clamp(i32(rows.reference + per_octave * octaves(1.0 + STRAIN_SCALE * strain)), 0, rows.count - 2);
    return place_in_row(rows, index, density);
}

fn locate_column(table: TableRecord, thermal: real) -> ColumnPlace {
    let place = TABLE_COLUMNS * octaves(1.0 + clamp(thermal, ZERO, table.greatest_thermal_energy) / table.energy_unit);
    let index = clamp(i32(place), 0, table.columns - 2);
    return ColumnPlace(index, place - real(index), table.greatest_thermal_energy);
}

// Both bisections take the same steps in every cell, so neighbours never diverge.
fn search_row(rows: RowsRecord, unbounded: real) -> RowPlace {
    let density = clamp(unbounded, rows.least_density, rows.greatest_density);
    var index = 0;
    for (var cells = rows.count - 1; cells > 1; cells -= cells / 2) {
        let middle = index + cells / 2;
        index = select(index, middle, material_tables[rows.first + 2 * middle] <= density);
    }
    return place_in_row(rows, index, density);
}

// Of a plane that starts at `first`, and has a value for each point.
fn on_column(first: i32, columns: i32, row: RowPlace, column: i32) -> real {
    let point = first + columns * row.index + column;
    return lerp(material_tables[point], material_tables[point + columns], row.fraction);
}

fn place_in_column(first: i32, columns: i32, row: RowPlace, index: i32, thermal: real) -> ColumnPlace {
    let colder = on_column(first, columns, row, index);
    let width = max(on_column(first, columns, row, index + 1) - colder, TINY);
    return ColumnPlace(index, clamp(thermal - colder, ZERO, width) / width, on_column(first, columns, row, columns - 1));
}

fn search_column(first: i32, columns: i32, row: RowPlace, thermal: real) -> ColumnPlace {
    var index = 0;
    for (var cells = columns - 1; cells > 1; cells -= cells / 2) {
        let middle = index + cells / 2;
        index = select(index, middle, on_column(first, columns, row, middle) <= thermal);
    }
    return place_in_column(first, columns, row, index, thermal);
}

fn read_table(corner: i32, pitch: i32, across: real, along: real) -> real {
    let next = corner + TABLE_QUANTITIES;
    return lerp(
        lerp(material_tables[corner], material_tables[corner + pitch], across),
        lerp(material_tables[next], material_tables[next + pitch], across),
        along,
    );
}

fn row_of(rows: RowsRecord, table: TableRecord, density: real) -> RowPlace {
    if table.energies > 0 {
        return search_row(rows, density);
    }
    return locate_row(rows, density);
}

fn column_of(table: TableRecord, row: RowPlace, thermal: real) -> ColumnPlace {
    if table.energies > 0 {
        return search_column(table.energies, table.columns, row, thermal);
    }
    return locate_column(table, thermal);
}

fn table_state(rows: RowsRecord, table: TableRecord, tension_limit: real, density: real, specific_energy: real) -> Thermodynamics {
    let row = row_of(rows, table, density);
    let column = column_of(table, row, specific_energy - row.cold_energy);
    let thermal = specific_energy - row.cold_energy;
    let along = column.fraction;
    let pitch = TABLE_QUANTITIES * table.columns;
    let corner = table.first + pitch * row.index + TABLE_QUANTITIES * column.index;
    // Beyond an edge the state is the edge's, scaled as an ideal gas.
    let hotter = max(thermal / column.greatest_thermal_energy, ONE);
    let kelvins = hotter * read_table(corner + TABLE_TEMPERATURE, pitch, row.fraction, along);
    return Thermodynamics(
        hotter * (density / row.density) * max(read_table(corner + TABLE_PRESSURE, pitch, row.fraction, along), 0.0 - tension_limit),
        sqrt(max(hotter * read_table(corner + TABLE_SOUND_SPEED_SQUARED, pitch, row.fraction, along), TINY)),
        read_table(corner + TABLE_GAMMA, pitch, row.fraction, along),
        kelvins,
        read_table(corner + TABLE_HEAT_CAPACITY, pitch, row.fraction, along),
        read_table(corner + TABLE_IONIZATION, pitch, row.fraction, along),
        (density != row.density) | (thermal < -table.energy_unit) | (hotter > 1.001)
            | (kelvins < table.coldest) | (kelvins > table.hottest),
    );
}
