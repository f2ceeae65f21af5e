// The state of matter, by the equation of state of the material with a given number.

#import common/{math, precision, settings}
#import common/eos/{records, shock, table}

const MOST_MATERIALS: i32 = 64;

var<uniform> materials: array<MaterialRecord, MOST_MATERIALS>;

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
        return table_state(materials[material].rows, materials[material].table, materials[material].tension_limit, density, specific_energy);
    }
    return shock_state(materials[material], density, specific_energy);
}

// Looping over the materials gives neighbouring cells the same constants to work with.
fn state_of_material(number: real, density: real, specific_energy: real) -> Thermodynamics {
    var state: Thermodynamics;
    for (var material = 0; material < settings.material_count; material++) {
        if number == real(material + 1) {
            state = equation_of_state(material, density, specific_energy);
        }
    }
    return state;
}

fn least_energy_of(number: real) -> real {
    var least = ZERO;
    for (var material = 0; material < settings.material_count; material++) {
        least = select(least, materials[material].least_energy, number == real(material + 1));
    }
    return least;
}
