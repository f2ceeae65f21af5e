//! Seeded fuzzing: any input is loaded or refused with a message. `EJECTA_FUZZ` multiplies the rounds.

use fastrand::Rng;

use super::manual::examples;
use super::{GAS, load, try_load};
use crate::deck::parse_quantity;
use crate::problem::UnitSystem;
use crate::problem::formula::Dimension;

fn rounds(usual: usize) -> usize {
    usual * std::env::var("EJECTA_FUZZ").ok().and_then(|factor| factor.parse().ok()).unwrap_or(1)
}

fn pick(random: &mut Rng, words: &'static str) -> &'static str {
    random.choice(words.split('|').collect::<Vec<_>>()).unwrap()
}

const TOKENS: &str = "0|1|2.5|1e308|1e-320|.|e|-|+|*|/|^|(|)|,| |x|r|t|pi|min(|tan(|sqrt(|m|km|µ|s|eV|g|³|°|%|é|\"|[|]|{|}|=|\n|#";
const VALUES: &str = "0|-1|1|2|0.3|1e-300|1e300|inf|nan|true|''|'x'|'1/x'|'1 m'|'-r'|[]|{}|[0, 0]|[0, 1]|[0.2, 0.4]|[-1e308, 1e308]|[0, 1e-300]|[1, 3]|['x', 'y*y']|[[1]]|[{}]|{radius=0.4}|{x=[0, 0.3]}|{fine=[0.1, 0.2], share=1}|{fine=[0, 1], cell_size=1e-300}|vacuum|polar|rz|si|1979-05-27";
const KEYS: &str = "geometry|units|title|format|parameters|parameters.a|mesh|mesh.kind|mesh.x|mesh.y|mesh.cells|mesh.map|mesh.grading|mesh.grading.x|mesh.grading.y.share|material|material.gas|material.gas.gamma|material.gas.cv|material.gas.atomic_mass|material.gas.conductivity|region|region.1.box|region.1.circle|region.1.circle.radius|region.1.circle.center|region.1.density|region.1.material|region.1.name|region.1.total_energy|region.1.temperature|region.1.velocity|boundary|boundary.top|boundary.top.velocity|conduction.boundary.left.flux|hydro|hydro.gravity|ale.every|time.end|time.max_cycles|output.every|output.times|probe|.|a..b";

/// What loads is finite and can be read back.
fn loads_or_explains(text: &str, overrides: &[&str]) {
    match try_load(text, overrides) {
        Ok(problem) => {
            let start = &problem.start;
            let mut values =
                start.mass.iter().chain(&start.energy).chain(start.velocity.as_flattened());
            assert!(values.all(|value| value.is_finite()), "{text}\n{overrides:?}");
            assert_eq!(load(&problem.resolved_deck, &[]).start.energy, start.energy);
        }
        Err(error) => assert!(!error.to_string().is_empty(), "{text}\n{overrides:?}"),
    }
}

#[test]
fn random_quantities_are_finite_or_refused() {
    let mut random = Rng::with_seed(3);
    for _ in 0..rounds(20_000) {
        let text: String = (0..random.usize(1..8)).map(|_| pick(&mut random, TOKENS)).collect();
        match parse_quantity(&text, Dimension::LENGTH, UnitSystem::Si) {
            Ok(value) => assert!(value.is_finite(), "{text}"),
            Err(error) => assert!(!error.to_string().is_empty(), "{text}"),
        }
    }
}

#[test]
fn random_overrides_load_or_are_explained() {
    let mut random = Rng::with_seed(4);
    for _ in 0..rounds(4_000) {
        let count = random.usize(1..4);
        let setting = |_| format!("{}={}", pick(&mut random, KEYS), pick(&mut random, VALUES));
        let overrides: Vec<String> = (0..count).map(setting).collect();
        loads_or_explains(GAS, &overrides.iter().map(String::as_str).collect::<Vec<_>>());
    }
}

#[test]
fn damaged_decks_load_or_are_explained() {
    let mut random = Rng::with_seed(5);
    let decks = [GAS.into(), examples().remove(0), examples().remove(1)];
    for round in 0..rounds(1_500) {
        let mut text: Vec<char> = decks[round % decks.len()].chars().collect();
        for _ in 0..random.usize(1..3) {
            let at = random.usize(..text.len() - 3);
            text.splice(at..at + random.usize(0..3), pick(&mut random, TOKENS).chars());
        }
        loads_or_explains(&String::from_iter(text), &["mesh.cells=[5, 30]"]);
    }
}
