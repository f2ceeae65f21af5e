use super::{assert_close, load, refusal};
use crate::problem::material::tests::{ALUMINIUM, liquid_file, shock_models, solid_file};
use crate::problem::material::{Eos, PRESETS};

const BLOCK: &str = r#"geometry = "xy"
mesh = { x = [0, "1 mm"], y = [0, "1 mm"], cells = [2, 2] }
time.end = "1 ns"

[[region]]
name = "block"
material = "aluminium"
temperature = "300 K"
"#;

#[test]
fn a_region_may_name_a_built_in_metal() {
    let problem = load(BLOCK, &["region.block.material=Aluminum"]);
    let metal = &problem.materials[0];
    assert!(metal.eos == ALUMINIUM.eos);
    assert_eq!((metal.melting_point, metal.boiling_point), (Some(933.0), Some(2790.0)));
    assert_close(problem.start.mass.iter().sum(), 2.7 * 0.01, 1e-14);
    assert!(load(&problem.resolved_deck, &[]).materials == problem.materials);
}

#[test]
fn a_preset_serves_every_model() {
    for preset in &PRESETS {
        for expected in shock_models(preset, 1e9) {
            let keys = format!(
                "material.m={{preset='{}',eos='{}',tension_limit='1 kbar'}}",
                preset.name, expected.name
            );
            let problem = load(BLOCK, &[&keys, "region.block.material=m"]);
            assert_eq!(problem.materials[0].eos, expected.eos);
            assert_eq!(load(&problem.resolved_deck, &[]).materials, problem.materials);
        }
    }
    let gas = load(
        BLOCK,
        &["material.aluminium={preset='gold',eos='ideal'}", "region.block.density=1 g/cc"],
    );
    assert_eq!(gas.materials[0].atomic_mass, Some(196.967));
}

#[test]
fn an_override_of_the_model_displaces_the_keys_of_the_old_one() {
    let deck =
        format!("{BLOCK}density = '2.7 g/cc'\n[material.aluminium]\ngamma = 1.4\nionization = 3\n");
    assert!(matches!(load(&deck, &[]).materials[0].eos, Eos::Ideal { .. }));
    let problem = load(&deck, &["material.aluminium.eos=qeos"]);
    assert!(problem.materials[0].eos == ALUMINIUM.eos && problem.materials[0].ionization.is_none());
    let again = load(&problem.resolved_deck, &["material.aluminium.eos=tillotson"]);
    assert!(matches!(again.materials[0].eos, Eos::Shock(_)));
    assert!(
        refusal(&format!("{deck}eos = 'tillotson'"), &[])
            .contains("unknown key `material.aluminium.gamma`")
    );
}

#[test]
fn a_table_is_read_from_its_file_and_its_damage_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let keys = format!("material.aluminium={{eos='table',file='{}'}}", file.path().display());
    let text = solid_file();
    std::fs::write(&file, &text).unwrap();
    let metal = &load(BLOCK, &[&keys]).materials[0];
    assert_eq!((metal.atomic_mass, metal.solid_density()), (Some(26.9815), Some(2.7)));
    std::fs::write(&file, text.lines().take(100).collect::<Vec<_>>().join("\n")).unwrap();
    assert!(refusal(BLOCK, &[&keys]).contains(&format!("{}: line 100: ", file.path().display())));
}

#[test]
fn a_metal_goes_by_its_symbol() {
    for preset in &PRESETS {
        let [_, expected] = shock_models(preset, 0.0);
        let (name, symbol) = (preset.name, preset.symbol);
        for [table, region] in [
            [format!("{symbol}={{eos='tillotson'}}"), symbol.to_uppercase()],
            [format!("{name}={{eos='tillotson'}}"), symbol.into()],
            [format!("m={{eos='tillotson',preset='{symbol}'}}"), "m".into()],
        ] {
            let keys = [format!("material.{table}"), format!("region.block.material={region}")];
            let problem = load(BLOCK, &[&keys[0], &keys[1]]);
            assert!(problem.materials.len() == 1 && problem.materials[0].eos == expected.eos);
        }
    }
    let problem = load(BLOCK, &["region.block.material=Al"]);
    assert!(problem.materials[0].eos == ALUMINIUM.eos);
    assert!(load(&problem.resolved_deck, &[]).materials == problem.materials);
}

#[test]
fn a_table_that_only_bears_a_symbol_stays_an_ideal_gas() {
    let deck = BLOCK.replace("aluminium", "Al") + "[material.Al]\n";
    let problem = load(&deck, &["region.block.density=1 g/cc"]);
    assert!(matches!(problem.materials[0].eos, Eos::Ideal { .. }));
    assert_eq!(problem.materials[0].atomic_mass, Some(1.0));
    assert!(problem.warnings[0].contains("atomic mass 1"));
    assert!(refusal(&deck, &[]).contains("preset = \"aluminium\""));
}

#[test]
fn an_ideal_gas_never_falls_to_atomic_mass_1_without_a_word() {
    let own = "eos = 'mie-gruneisen'\nsolid_density = '2 g/cc'\nsound_speed = '4 km/s'\nslope = 1\n\
               gruneisen = 1\natomic_mass = 20";
    for (name, keys, set, mass, warns) in [
        ("aluminium", "", "eos=ideal", 26.9815, false),
        ("Cu", "eos = 'tillotson'", "eos=ideal", 63.546, false),
        ("m", "preset = 'gold'", "eos=ideal", 196.967, false),
        ("m", own, "eos=ideal", 20.0, false),
        ("m", "eos = 'table'\nfile = 'm.ses'", "eos=ideal", 1.0, true),
        ("aluminium", "", "gamma=1.4", 1.0, true),
        ("iron", "gamma = 1.4", "eos=ideal", 1.0, true),
        ("iron", "eos = 'ideal'", "ionization=1", 1.0, true),
        ("gas", "", "gamma=1.4", 1.0, false),
    ] {
        let block = BLOCK.replace("aluminium", name);
        let deck = format!("{block}density = '1 g/cc'\n[material.{name}]\n{keys}");
        let problem = load(&deck, &[&format!("material.{name}.{set}")]);
        let found = (problem.materials[0].atomic_mass, !problem.warnings.is_empty());
        assert_eq!(found, (Some(mass), warns), "{name} {keys} {set}");
    }
}

#[test]
fn a_file_gives_its_density_or_the_reason_why_not() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let keys = format!("material.aluminium={{eos='table',file='{}'}}", file.path().display());
    std::fs::write(&file, liquid_file(1.0)).unwrap();
    assert_close(load(BLOCK, &[&keys]).start.mass.iter().sum(), 0.01, 1e-14);

    std::fs::write(&file, liquid_file(1.3)).unwrap();
    let why = "no solid at rest at 1.3 g/cm3 and 300 K: its pressure there";
    assert!(refusal(BLOCK, &[&keys]).contains(why));
    let stated = |density: &str| format!("material.aluminium.solid_density={density} g/cc");
    assert_eq!(load(BLOCK, &[&keys, &stated("1")]).materials[0].solid_density(), Some(1.0));
    assert!(refusal(BLOCK, &[&keys, &stated("1.3")]).contains(why));
    assert!(refusal(BLOCK, &[&keys, &stated("9")]).contains("beyond the table"));

    let element = ["material.aluminium.atomic_number=3", "material.aluminium.atomic_mass=6"];
    assert!(refusal(BLOCK, &[&keys, element[0]]).contains("needs an `atomic_mass`"));
    let water = load(BLOCK, &[&keys, &stated("1"), element[0], element[1]]).materials.remove(0);
    assert!((0.1..3.0).contains(&water.state(1.0, 1e12).ionization));
}

#[test]
fn wrong_constants_are_named() {
    for (keys, message) in [
        ("preset='alumnium'", "did you mean `aluminium`"),
        ("eos='qeos',solid_density='2.7 g/cc'", "`material.aluminium.bulk_modulus` is missing"),
        ("eos='qeos',bulk_modulus='1 TPa'", "bulk_modulus is too large"),
        ("eos='qeos',atomic_number=0", "atomic_number: must be at least 1"),
        ("eos='tillotson',complete_vaporization='1 MJ/kg'", "complete_vaporization: must be above"),
        ("eos='mie-gruneisen',tension_limit='-1 GPa'", "tension_limit: must not be negative"),
        ("eos='mie-gruneisen',conductivity={model='spitzer'}", "an `ionization` above 0"),
        ("eos='table',file='absent.ses'", "cannot read"),
    ] {
        let error = refusal(BLOCK, &[&format!("material.aluminium={{{keys}}}")]);
        assert!(error.contains(message) && !error.contains("region"), "{error}");
    }
}
