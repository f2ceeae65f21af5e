//! The decks of `problems/`, embedded in the binary.

use super::report::suggestion;

macro_rules! decks {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../problems/", $name, ".toml"))),)*]
    };
}

/// Name and text: one line for each file in `problems/`.
#[rustfmt::skip]
pub const DECKS: &[(&str, &str)] = decks![
    "ablation",
    "collapsing_shell",
    "column",
    "contact",
    "cyclic_remap",
    "disc_impact",
    "disc_plain",
    "disc_qeos",
    "elastic_piston",
    "flight",
    "flyer_crater",
    "heat_blast",
    "heat_linear",
    "heat_smooth",
    "heat_stiff",
    "heat_wave",
    "impedance_match",
    "kidder",
    "laser_crater",
    "laser_experiment",
    "laser_flyer",
    "laser_flyer_impact",
    "leblanc",
    "long_rod",
    "noh",
    "noh_cylinder",
    "noh_square",
    "plate_impact",
    "prater_crater",
    "pressure_decay",
    "ray_ramp",
    "ray_trough",
    "rayleigh_taylor",
    "relaxation",
    "rest",
    "reversed_vortex",
    "saltzman",
    "sedov",
    "shafranov",
    "shell",
    "shell_cylinder",
    "shell_slab",
    "shell_square",
    "shocked_bubble",
    "sod",
    "spall",
    "sphere_impact",
    "spinning_disc",
    "taylor_bar",
    "taylor_bar_ofhc",
    "taylor_green",
    "triple_point",
    "triple_point_materials",
    "two_gas_sod",
    "whipple_shield",
];

/// Letter case is free, and `-` may stand for `_`.
pub fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let name = name.to_lowercase().replace('-', "_");
    DECKS.iter().copied().find(|deck| deck.0 == name)
}

pub fn title(text: &str) -> String {
    let title = || Some(toml_edit::Document::parse(text).ok()?.get("title")?.as_str()?.to_owned());
    title().unwrap_or_default()
}

/// What to tell a user who asked for a deck that is not here.
pub fn hint(name: &str) -> String {
    match suggestion(name, DECKS.iter().map(|deck| deck.0)) {
        Some(question) => format!("of the built-in decks, {question}"),
        None => "`ejecta new` lists the built-in decks".into(),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::problem::Problem;

    #[test]
    fn every_deck_in_the_folder_is_built_in() {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/problems")).unwrap();
        let files: BTreeSet<String> = folder
            .filter_map(|entry| {
                Some(entry.ok()?.file_name().to_str()?.strip_suffix(".toml")?.into())
            })
            .collect();
        assert_eq!(files, DECKS.iter().map(|deck| deck.0.to_owned()).collect());
    }

    #[test]
    fn every_built_in_deck_loads_and_has_a_title() {
        for (name, text) in DECKS {
            assert!(!title(text).is_empty(), "{name}");
            match Problem::load(name, &[]).map_err(|error| error.to_string()) {
                Ok(problem) => assert_eq!(problem.title, title(text)),
                // A second stage lacks its first, and nothing else.
                Err(why) => {
                    assert!(why.contains("run it first") && !why.contains("errors"), "{why}")
                }
            }
        }
    }
}
