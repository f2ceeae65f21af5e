//! Laser pulses on foils and on coated and massive targets, on meshes that stay and that move.

use fastrand::Rng;

use super::{Chance, try_seeds};

/// In µm.
const WAVELENGTHS: [f64; 3] = [1.315, 0.527, 0.351];
/// Each with its density.
const MATERIALS: [(&str, f64); 7] = [
    ("preset = 'aluminium'", 2.7),
    ("preset = 'copper'", 8.93),
    ("preset = 'gold'", 19.3),
    ("preset = 'al-6061-t6'", 2.7),
    ("atomic_mass = 6.5, ionization = 3.5", 1.05),
    ("atomic_mass = 26.98, ionization = 13", 2.7),
    ("atomic_mass = 6.5, ionization = 3.5, gamma = 1.4", 0.05),
];
const MOST_CYCLES: u32 = 30_000;

impl Chance for Rng {
    fn random(&mut self) -> &mut Rng {
        self
    }
}

/// The body lies below y = 0, with its coat.
fn matter(random: &mut Rng, [thickness, width]: [f64; 2]) -> String {
    let coat = random.chance(0.4).then(|| random.over_decades(0.01..0.5) * thickness);
    let conductivity = match random.usize(..5) {
        0 => "",
        1 => ", conductivity = { model = 'spitzer' }",
        _ => ", conductivity = { model = 'spitzer', flux_limit = 0.06 }",
    };
    let (mut materials, mut regions) = (String::new(), String::new());
    for (layer, depth) in [thickness].into_iter().chain(coat).enumerate() {
        let (keys, density) = MATERIALS[random.usize(..MATERIALS.len())];
        let density =
            if keys.contains("preset") { String::new() } else { format!(", density = {density}") };
        materials += &format!("material.m{layer} = {{ {keys}{conductivity} }}\n");
        regions += &format!(
            "  {{ material = 'm{layer}', box = {{ x = [{:e}, {width:e}], y = [{:e}, 0] }}, temperature = 300{density} }},\n",
            -width, -depth
        );
    }
    format!("{materials}region = [\n{regions}]\n")
}

fn deck(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let (is_rz, is_massive, moves) = (random.chance(0.5), random.chance(0.35), random.chance(0.4));
    let (spot, length) = (random.over_decades(2e-3..2e-2), random.over_decades(3e-11..6e-10));
    let thickness = if is_massive { 2.0 * spot } else { random.over_decades(1e-4..3e-3) };
    let is_slanted = !is_rz && random.chance(0.6);
    let [left, right] = [if is_slanted { -2.5 * spot } else { 0.0 }, 2.5 * spot];
    let width = if moves || is_massive || random.chance(0.6) { right } else { 1.2 * spot };
    let columns = random.usize(8..20) * if is_slanted { 2 } else { 1 };
    let fine = format!("grading.y = {{ fine = [{:e}, 0], share = 0.25 }}", -thickness.min(1e-3));
    let (mesh, sides) = if moves {
        let rear = if is_massive { "wall" } else { "free" };
        let grading = if is_massive { format!(", {fine}") } else { String::new() };
        let mesh = format!(
            "y = [{:e}, 0], cells = [{columns}, {}]{grading}",
            -thickness,
            random.usize(30..50)
        );
        (mesh, format!("top = 'free', bottom = '{rear}'"))
    } else {
        let [bottom, top] = [-thickness - if is_massive { 0.0 } else { spot }, 3.0 * spot];
        let mesh = format!(
            "y = [{bottom:e}, {top:e}], cells = [{columns}, {}], {fine}",
            random.usize(45..75)
        );
        let left = if is_slanted { "outflow" } else { "wall" };
        (mesh, format!("top = 'outflow', bottom = 'outflow', right = 'outflow', left = '{left}'"))
    };
    let model = match (is_slanted, random.chance(0.6)) {
        (true, _) => format!(
            "model = 'rays', angle = '{:.1} deg', spot_center = {:e}, ",
            random.between(-50.0..50.0),
            random.between(-0.5..0.5) * spot
        ),
        (_, true) => "model = 'rays', ".into(),
        _ => String::new(),
    };
    format!(
        "geometry = '{}'\nunits = 'cgs'\nmesh = {{ x = [{left:e}, {right:e}], {mesh} }}\nboundary = {{ {sides} }}\n\
         laser = {{ {model}intensity = '{:.3e} W/cm2', wavelength = '{} um', fwhm = {length:e}, pulse_profile = '{}', spot_radius = {spot:e} }}\n\
         plasma.temperatures = {}\ntime = {{ end = {:e}, max_cycles = {MOST_CYCLES} }}\n{}",
        if is_rz { "rz" } else { "xy" },
        random.over_decades(1e12..1e16),
        WAVELENGTHS[random.usize(..3)],
        ["gaussian", "gaussian", "flat"][random.usize(..3)],
        random.usize(1..=2),
        3.0 * length,
        matter(random, [thickness, width]),
    )
}

#[test]
fn random_lasers_finish_with_the_ledger_balanced() {
    try_seeds(deck, "2..8");
}
