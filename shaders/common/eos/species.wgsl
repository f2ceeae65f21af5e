// The state of matter whose electrons and ions have temperatures of their own. At each of a table's points the energy and the
// pressure are split between the two. Each species finds its own column, so in equilibrium the state is the table's own.

#import common/{math, precision}
#import common/eos/{lookup, records, table}

// A table's planes from `species` on. Energies are thermal: the cold curve is apart, and its pressure is the ions'.
const ION_ENERGIES: i32 = 0;
const ELECTRON_ENERGIES: i32 = 1;
const ELECTRON_PRESSURES: i32 = 2;

struct Species {
    // With the ions' temperature, and the electrons' ionisation. It has no heat capacity.
    state: Thermodynamics,
    electron_temperature: real,
    // p / (ρ e), of the electrons alone.
    electron_gruneisen: real,
}

// What the two would come to at this energy. A vec2r holds a value for the electrons, and one for the ions.
struct Equilibrium {
    temperature: real,
    ionization: real,
    energies: vec2r,
    capacities: vec2r,
}

fn species_plane(material: i32, plane: i32) -> i32 {
    return materials[material].table.species + plane * materials[material].rows.count * materials[material].table.columns;
}

// On the two columns around a place.
fn species_pair(material: i32, plane: i32, row: RowPlace, column: ColumnPlace) -> vec2r {
    let first = species_plane(material, plane);
    let columns = materials[material].table.columns;
    return vec2r(on_column(first, columns, row, column.index), on_column(first, columns, row, column.index + 1));
}

fn species_value(material: i32, plane: i32, row: RowPlace, column: ColumnPlace) -> real {
    let pair = species_pair(material, plane, row, column);
    return lerp(pair.x, pair.y, column.fraction);
}

fn table_value(table: TableRecord, quantity: i32, row: RowPlace, column: ColumnPlace) -> real {
    let pitch = TABLE_QUANTITIES * table.columns;
    return read_table(table.first + pitch * row.index + TABLE_QUANTITIES * column.index + quantity, pitch, row.fraction, column.fraction);
}

fn electron_share_of(gas: MaterialRecord) -> real {
    return gas.ionization / (1.0 + gas.ionization);
}

fn gas_species(gas: MaterialRecord, density: real, specific_energy: real, electron_energy: real) -> Species {
    var state = ideal_gas(gas, density, specific_energy);
    state.temperature = max(specific_energy - electron_energy, ZERO) * ((1.0 + gas.ionization) / gas.heat_capacity);
    return Species(state, electron_energy * (1.0 / (electron_share_of(gas) * gas.heat_capacity)), gas.gamma - 1.0);
}

// p = p(Tᵢ) + pₑ(Tₑ) − pₑ(Tᵢ). Beyond an edge each species is scaled as an ideal gas.
fn table_species(material: i32, density: real, specific_energy: real, electron_energy: real) -> Species {
    let table = materials[material].table;
    let row = row_of(materials[material].rows, table, density);
    let energies = vec2r(electron_energy, (specific_energy - row.cold_energy) - electron_energy);
    let planes = vec2i(species_plane(material, ELECTRON_ENERGIES), species_plane(material, ION_ENERGIES));
    // Two bisections in one loop, so that each hides the other's wait for the table.
    var index = vec2i(0);
    for (var cells = table.columns - 1; cells > 1; cells -= cells / 2) {
        let middle = index + vec2i(cells / 2);
        let found = vec2r(on_column(planes.x, table.columns, row, middle.x), on_column(planes.y, table.columns, row, middle.y));
        index = select(index, middle, found <= energies);
    }
    let electrons = place_in_column(planes.x, table.columns, row, index.x, energies.x);
    let ions = place_in_column(planes.y, table.columns, row, index.y, energies.y);
    let hotter = max(energies / vec2r(electrons.greatest_thermal_energy, ions.greatest_thermal_energy), vec2r(1.0));
    let kelvins = hotter * vec2r(table_value(table, TABLE_TEMPERATURE, row, electrons), table_value(table, TABLE_TEMPERATURE, row, ions));
    let of_electrons = hotter * vec2r(species_value(material, ELECTRON_PRESSURES, row, electrons), species_value(material, ELECTRON_PRESSURES, row, ions));
    let excess = of_electrons.x - of_electrons.y;
    let pressure = max(hotter.y * table_value(table, TABLE_PRESSURE, row, ions) + excess, 0.0 - materials[material].tension_limit);

    let is_led = kelvins.x > kelvins.y;
    let gamma = table_value(table, TABLE_GAMMA, row, ColumnPlace(select(ions.index, electrons.index, is_led), select(ions.fraction, electrons.fraction, is_led), 0.0));
    let stiffness = hotter.y * table_value(table, TABLE_SOUND_SPEED_SQUARED, row, ions) + select(ONE, gamma, is_led) * excess / row.density;
    let is_beyond = (density != row.density) | (energies.y < -table.energy_unit) | (max(hotter.x, hotter.y) > 1.001)
        | (min(kelvins.x, kelvins.y) < table.coldest) | (max(kelvins.x, kelvins.y) > table.hottest);
    let state = Thermodynamics(
        (density / row.density) * pressure,
        sqrt(max(max(stiffness, pressure / row.density), TINY)),
        gamma,
        kelvins.y,
        0.0,
        table_value(table, TABLE_IONIZATION, row, electrons),
        is_beyond,
    );
    return Species(state, kelvins.x, min(of_electrons.x / max(row.density * electron_energy, TINY), ONE));
}

fn table_equilibrium(material: i32, density: real, specific_energy: real) -> Equilibrium {
    let table = materials[material].table;
    let row = row_of(materials[material].rows, table, density);
    let thermal = max(specific_energy - row.cold_energy, ZERO);
    let column = column_of(table, row, thermal);
    let hotter = max(thermal / column.greatest_thermal_energy, ONE);
    let electrons = species_pair(material, ELECTRON_ENERGIES, row, column);
    let ions = species_pair(material, ION_ENERGIES, row, column);
    let rises = max(vec2r(electrons.y - electrons.x, ions.y - ions.x), vec2r(TINY));
    let electron_energy = min(hotter * lerp(electrons.x, electrons.y, column.fraction), thermal);
    return Equilibrium(
        hotter * table_value(table, TABLE_TEMPERATURE, row, column),
        table_value(table, TABLE_IONIZATION, row, column),
        vec2r(electron_energy, thermal - electron_energy),
        table_value(table, TABLE_HEAT_CAPACITY, row, column) * (rises / (rises.x + rises.y)),
    );
}

fn species_of(material: i32, density: real, specific_energy: real, electron_energy: real) -> Species {
    if materials[material].model == EOS_IDEAL {
        return gas_species(materials[material], density, specific_energy, electron_energy);
    }
    return table_species(material, density, specific_energy, electron_energy);
}

fn equilibrium_of(material: i32, density: real, specific_energy: real) -> Equilibrium {
    if materials[material].model == EOS_IDEAL {
        let gas = materials[material];
        let shares = vec2r(electron_share_of(gas), 1.0 / (1.0 + gas.ionization));
        let heat = max(specific_energy, ZERO);
        return Equilibrium(heat * (1.0 / gas.heat_capacity), gas.ionization, shares * heat, shares * gas.heat_capacity);
    }
    return table_equilibrium(material, density, specific_energy);
}
