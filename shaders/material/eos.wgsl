// Equations of state.

const EOS_IDEAL: i32 = 0;
const EOS_MIE_GRUNEISEN: i32 = 1;
const EOS_TILLOTSON: i32 = 2;
const EOS_TABLE: i32 = 3;

const MOST_MATERIALS: i32 = 64;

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
    @align(16) mie_gruneisen: MieGruneisenRecord,
    @align(16) tillotson: TillotsonRecord,
    @align(16) rows: RowsRecord,
    @align(16) table: TableRecord,
}

var<uniform> materials: array<MaterialRecord, MOST_MATERIALS>;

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

fn ideal_gas(gas: MaterialRecord, density: real, specific_energy: real) -> Thermodynamics {
    let heat = max(specific_energy, ZERO);
    return Thermodynamics(
        (gas.gamma - 1.0) * density * heat,
        sqrt(gas.gamma * (gas.gamma - 1.0) * heat),
        gas.gamma,
        heat * (1.0 / gas.heat_capacity),
        gas.heat_capacity,
        gas.ionization,
        false,
    );
}

fn equation_of_state(material: i32, density: real, specific_energy: real) -> Thermodynamics {
    let model = materials[material].model;
    if model == EOS_IDEAL {
        return ideal_gas(materials[material], density, specific_energy);
    }
    if model == EOS_TABLE {
        return table_state(materials[material].rows, materials[material].table, density, specific_energy);
    }
    return shock_state(materials[material], density, specific_energy);
}

// Looping over the materials gives neighbouring cells the same constants to work with.
fn state_of(cell: vec2i, density: real, specific_energy: real) -> Thermodynamics {
    var state: Thermodynamics;
    for (var material = 0; material < settings.material_count; material++) {
        if material_number[at(cell)] == real(material + 1) {
            state = equation_of_state(material, density, specific_energy);
        }
    }
    return state;
}

fn least_energy_of(cell: vec2i) -> real {
    var least = ZERO;
    for (var material = 0; material < settings.material_count; material++) {
        least = select(least, materials[material].least_energy, material_number[at(cell)] == real(material + 1));
    }
    return least;
}
