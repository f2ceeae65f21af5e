use super::{GAS, load, refusal};
use crate::deck::memory::check_size;

#[test]
fn all_errors_come_at_once_each_with_its_line() {
    let deck = GAS.replace("density = 1", "density = \"3 km/s\"").replace("gamma", "gama");
    let message = refusal(&deck.replace("end = 1", "end = -1"), &["ale.remap=fct"]);
    let expected = [
        "4 errors",
        "deck:10: unknown key `material.gas.gama`; did you mean `gamma`?\n   10 | gama = 1.4",
        "deck:15: region.all.density: expected a density, but `3 km/s` is a speed",
        "deck:19: time.end: must be positive",
        "--set 'ale.remap=fct': ale.remap: unknown choice `fct`; did you mean `fcr`?",
    ];
    for part in expected {
        assert!(message.contains(part), "{part}\nis not in\n{message}");
    }
}

#[test]
fn a_bad_value_is_refused_by_name() {
    let nested = format!("time.end={}1{}", "(".repeat(100), ")".repeat(100));
    let deep = format!("hydro.energy_source={}t{}", "t/(".repeat(9), ")".repeat(9));
    let long = format!("time.end={}1", "1+".repeat(3000));
    let doubling = format!("hydro.energy_source={}t{}", "tan(".repeat(40), ")".repeat(40));
    let cases: &[(&[&str], &str)] = &[
        (&["time.end=1,5 ns"], "decimal comma"),
        (&["mesh.x=[0, 1,5]"], "decimal comma"),
        (&["time.end=2 ns + 1 ns"], "formulas hold no units"),
        (&["time.end=2*3 ns"], "formulas hold no units"),
        (&["time.end=1/0"], "not a finite"),
        (&["time.end=nan"], "finite"),
        (&["time.end=1 + x"], "must be a constant"),
        (&["time.end=sqr(2)"], "did you mean `sqrt`"),
        (&["time.end=atan2(1)"], "takes 2 arguments"),
        (&["time.end"], "KEY=VALUE"),
        (&["time.units=si"], "belongs at the top"),
        (&["region.all.pressure=1 gpa"], "did you mean `GPa`"),
        (&["material.gas.cv=1 J/kg K"], "ambiguous"),
        (&["material.gas.gamma=1"], "above 1"),
        (&["material.gas.conductivity.model=spitzer"], "`ionization` above 0"),
        (&["parameters.a=b", "parameters.b=2*a"], "a -> b -> a"),
        (&["parameters.sped=1"], "no such parameter"),
        (&["parameters.x=1"], "another name"),
        (&["parameters.d=1 mm", "time.end=d"], "is a length"),
        (&["region.al.density=1"], "there are: all"),
        (&["region.all.material=gass"], "did you mean `gas`"),
        (&["region.all.material=vacuum"], "all vacuum"),
        (&["region.all.density=x - 0.5"], "negative"),
        (&["region.all.velocity=['sqrt(-1 - x)', 0]"], "not finite"),
        (&["region.all.box.x=[2, 3]"], "outside the mesh"),
        (&["region.all.energy=1", "region.all.temperature=1"], "not both"),
        (&["mesh.cells=[0, 4]"], "at least 1"),
        (&["mesh.cells=[1e6, 1e6]"], "that fits is"),
        (&["mesh.map=['-x', 'y']"], "inverted"),
        (&["mesh.grading.x={fine=[0, 0.5], cell_size=0.01}"], "at least 51 cells"),
        (&["mesh={kind='polar', radius=[0, 1], angle=[0, 90], cells=[4, 4]}"], "radians"),
        (&["geometry=rz", "mesh.x=[-1, 1]"], "cannot be negative"),
        (&["geometry=rz", "boundary.left=free"], "the axis"),
        (&["boundary.top.pressure=1/x"], "not finite"),
        (&["conduction.boundary.top.flux=1"], "no material has"),
        (&["output.every=1e-9"], "10000 frames"),
        (&["format=2"], "reads format 1"),
        (&[&nested], "nested deeper"),
        (&[&deep], "intermediate values"),
        (&[&long], "4096 characters"),
        (&[&doubling], "4096 operations"),
    ];
    for (overrides, cause) in cases {
        let message = refusal(GAS, overrides);
        assert!(message.contains(cause), "{cause}\nis not in\n{message}");
    }
}

#[test]
fn broken_toml_gets_its_line_and_a_hint() {
    for (value, hint) in
        [("2,7", "decimal comma"), ("2.7 g/cc", "in quotes"), ("“2.7”", "straight")]
    {
        let message = refusal(&GAS.replace("density = 1", &format!("density = {value}")), &[]);
        assert!(message.starts_with("deck:15:") && message.contains(hint), "{message}");
    }
    assert!(refusal(&"# padding\n".repeat(110_000), &[]).contains("1 MiB"));
}

#[test]
fn without_a_unit_system_only_zero_may_be_bare() {
    let deck = GAS.replace("units = \"cgs\"", "");
    assert_eq!(refusal(&deck, &[]).matches("without a unit").count(), 5);
    let mut overrides = vec![
        "parameters={side='1 m', dense='1 g/cc', speed='1 km/s'}",
        "mesh={x=[0, 'side'], y=[0, 'side'], cells=[2, 2]}",
        "region.all.density=dense*(2 + sin(pi*x/side))",
        "region.all.pressure=dense*speed^2",
        "region.all.velocity=['-speed*max(0, x)/r', 0]",
        "time.end=side/speed",
    ];
    assert_eq!(load(&deck, &overrides).time.end, 1e-3);
    overrides.push("mesh.map=['x + 0.1', 'y']");
    assert!(refusal(&deck, &overrides).contains("do not agree"));
}

#[test]
fn the_mesh_that_is_said_to_fit_does() {
    let memory = Some(8_000_000_000);
    assert!(check_size([20_000, 5_000], memory, 1).unwrap_err().ends_with("6324 x 1581"));
    assert_eq!(check_size([6324, 1581], memory, 1), Ok([6324, 1581]));
    assert!(check_size([u64::MAX, 2], None, 1).unwrap_err().ends_with("134217728 x 1"));
    assert_eq!(check_size([31_623; 2], None, 8), Ok([31_623; 2]));
    assert!(check_size([31_623; 2], None, 7).unwrap_err().contains("for each rank"));
}
