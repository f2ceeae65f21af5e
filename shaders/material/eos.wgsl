// Equations of state.

struct MaterialRecord {
    gamma: real,
    heat_capacity: real,
    ionization: real,
}

var<storage, read_write> materials: array<MaterialRecord>;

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
    return ideal_gas(materials[material], density, specific_energy);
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
