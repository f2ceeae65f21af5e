use super::{assert_close, load, refusal};
use crate::material::tests::{ALUMINIUM, shock_models, solid_file};
use crate::material::{Eos, PRESETS};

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
