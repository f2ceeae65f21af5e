//! Each material has its own floor of energy.

use crate::run;

const DROP: &str = r#"
geometry = "rz"
units = "cgs"
mesh = { x = [0, 0.1], y = [0, 0.1], cells = [40, 40] }
material.gas = { gamma = 1.6666666666666667, atomic_mass = 27 }
time.end = 4e-7

[[region]]
material = "gas"
circle = { center = [0, 0.04], radius = 0.03 }
density = 2.7
temperature = 1
velocity = [0, -1e5]
"#;

#[test]
fn a_material_that_no_region_uses_changes_no_bit() {
    let [_, alone] = run(DROP, "");
    for spare in [
        "material.spare={preset='aluminium'}",
        "material.a={cv=1,conductivity={model='power',coefficient=1,temperature_exponent=2}}",
    ] {
        let [_, beside] = run(DROP, spare);
        assert!(alone.energy() == beside.energy() && alone.nodes() == beside.nodes(), "{spare}");
    }
}

#[test]
fn a_cold_gas_beside_a_metal_never_falls_below_zero() {
    // The gas flies off the metal and into vacuum, so cold that the remap leaves it in debt.
    let layers = "region=[{material='gas',box={y=[0,0.05]},density=1,temperature=0,velocity=['3e4*sin(10*pi*x)','2e6*y']},\
                  {material='copper',box={y=[0,0.01]},temperature=300}]; ale.rezone=eulerian";
    let [_, end] = run(DROP, layers);
    let gas = 4 * 40..;
    assert!(end.temperature().iter().all(|&temperature| temperature >= 0.0));
    assert!(
        end.energy()[gas.clone()].iter().chain(&end.pressure()[gas]).all(|&value| value >= 0.0)
    );
}
