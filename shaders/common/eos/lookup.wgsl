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

// The bound of a loop over the materials, whose body does nothing but for the one with this number. That gives a CPU's lanes
// the same constants to work with. A GPU runs the body for that material alone (build/unroll.rs).
fn materials_tried(number: real) -> i32 {
    return settings.material_count;
}

fn state_of_material(number: real, density: real, specific_energy: real) -> Thermodynamics {
    var state: Thermodynamics;
    for (var material = 0; material < materials_tried(number); material++) {
        if number == real(material + 1) {
            state = equation_of_state(material, density, specific_energy);
        }
    }
    return state;
}

fn least_energy_of(number: real) -> real {
    var least = ZERO;
    for (var material = 0; material < materials_tried(number); material++) {
        least = select(least, materials[material].least_energy, number == real(material + 1));
    }
    return least;
}
