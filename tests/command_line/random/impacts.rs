//! Impacts of any shape, speed and size.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;

use super::{Chance, try_seeds};

const METALS: [&str; 4] = ["aluminium", "copper", "iron", "gold"];
const ALLOYS: [&str; 9] = [
    "al-1100-o",
    "al-6061-t6",
    "al-2024",
    "cu-ofhc",
    "fe-armco",
    "steel-4340",
    "ti-6al-4v",
    "tantalum",
    "tungsten-alloy",
];
const MODELS: [&str; 4] = ["qeos", "qeos", "mie-gruneisen", "tillotson"];
/// No deck may take more than this many times the cycles in which its projectile crosses as many cells.
const MOST_CYCLES: f64 = 60.0;

struct Draw {
    random: Rng,
    /// The projectile's radius, in cm. Other lengths are drawn in this unit.
    radius: f64,
    solids: usize,
    has_alloys: bool,
    regions: Vec<String>,
}

impl Chance for Draw {
    fn random(&mut self) -> &mut Rng {
        &mut self.random
    }
}

impl Draw {
    fn pair(&self, [a, b]: [f64; 2]) -> String {
        format!("[{:e}, {:e}]", a * self.radius, b * self.radius)
    }

    fn solid(&mut self) -> String {
        let (metal, model) = (METALS[self.random.usize(..4)], MODELS[self.random.usize(..4)]);
        let alloy = ALLOYS[self.random.usize(..9)];
        match self.random.usize(..if self.has_alloys { 20 } else { 10 }) {
            0 => "eos = 'mie-gruneisen', solid_density = 1.19, sound_speed = '2.6 km/s', slope = 1.52, \
                  gruneisen = 0.97, cv = '1.4 J/g/K'"
                .into(),
            1 => format!("preset = '{metal}', eos = 'mie-gruneisen', tension_limit = '1 GPa'"),
            2..10 => format!("preset = '{metal}', eos = '{model}'"),
            10 => format!("preset = '{alloy}', strength.model = 'von-mises', failure = 'none'"),
            11 => format!(
                "preset = '{metal}', eos = '{model}', failure.spall_strength = '1 GPa', strength = \
                 {{ model = 'von-mises', shear_modulus = '40 GPa', yield_stress = '0.2 GPa' }}"
            ),
            _ => format!("preset = '{alloy}', eos = '{model}'"),
        }
    }

    fn lay(&mut self, material: usize, shape: String, velocity: [f64; 2]) {
        let material = material % self.solids;
        let [u, v] = velocity;
        let state = format!("temperature = 300, velocity = [{u:e}, {v:e}]");
        self.regions.push(format!("{{ material = 'm{material}', {shape}, {state} }}"));
    }

    /// A half space, or layers and sheets with or without gaps, below y = 0.
    fn target(&mut self) {
        let mut top = 0.0;
        for layer in 1..=self.random.usize(1..=4) {
            let thickness = if self.chance(0.3) { 20.0 } else { self.over_decades(0.04..2.0) };
            if top > -6.0 {
                self.lay(layer, format!("box.y = {}", self.pair([top - thickness, top])), [0.0; 2]);
            }
            top -= thickness + if self.chance(0.4) { self.over_decades(0.03..2.0) } else { 0.0 };
        }
    }

    /// A sphere, which may be coated or hollow, an ellipsoid, a disc, a rod or a nosed rod.
    fn projectile(&mut self, velocity: [f64; 2]) {
        let nose = if self.chance(0.4) { 0.0 } else { self.between(0.0..0.7) };
        let ball = |draw: &Self, radius: f64| {
            let centre = draw.pair([0.0, nose + 1.0]);
            format!("circle = {{ center = {centre}, radius = {:e} }}", radius * draw.radius)
        };
        let shape = match self.random.usize(..6) {
            0 | 1 => ball(self, 1.0),
            2 => {
                let (centre, radii) = (self.pair([0.0, nose + 0.6]), self.pair([1.3, 0.6]));
                format!("ellipse = {{ center = {centre}, radii = {radii} }}")
            }
            3 => {
                let outline = [[0.0, 0.0], [0.6, 0.9], [0.6, 3.0], [-0.6, 3.0], [-0.6, 0.9]];
                format!("polygon = [{}]", outline.map(|[x, y]| self.pair([x, y + nose])).join(", "))
            }
            _ => {
                let length = self.over_decades(0.1..3.0);
                let [x, y] = [[-1.0, 1.0], [nose, nose + length]].map(|ends| self.pair(ends));
                format!("box = {{ x = {x}, y = {y} }}")
            }
        };
        let is_ball = shape.starts_with("circle");
        self.lay(0, shape, velocity);
        if is_ball && self.chance(0.5) {
            let core = self.between(0.4..0.95);
            let core = ball(self, core);
            match self.chance(0.3) {
                true => self.regions.push(format!("{{ material = 'vacuum', {core} }}")),
                false => self.lay(self.solids - 1, core, velocity),
            }
        }
    }
}

fn deck(seed: u64) -> String {
    let mut draw = Draw {
        random: Rng::with_seed(seed),
        radius: 0.0,
        solids: 0,
        has_alloys: false,
        regions: Vec::new(),
    };
    draw.radius = draw.over_decades(1e-4..1e5);
    draw.has_alloys = draw.chance(0.6);
    let (is_rz, has_air) = (draw.chance(0.55), draw.chance(0.3));
    draw.solids = draw.random.usize(2..=4) - usize::from(has_air);
    let mut materials: String = (0..draw.solids)
        .map(|index| format!("material.m{index} = {{ {} }}\n", draw.solid()))
        .collect();
    if has_air {
        materials += "material.air = { eos = 'ideal', gamma = 1.4, atomic_mass = 29 }\n";
        let density = if draw.chance(0.5) { 1.2e-3 } else { draw.over_decades(1e-7..1e-2) };
        draw.regions
            .push(format!("{{ material = 'air', density = {density:e}, temperature = 300 }}"));
    }
    let speed = draw.over_decades(if draw.has_alloys { 1e4 } else { 1e5 }..2e7);
    let slant = if is_rz || draw.chance(0.3) { 0.0 } else { draw.between(0.0..TAU / 5.0) };
    draw.target();
    draw.projectile([speed * slant.sin(), speed * (PI - slant).cos()]);

    let (across, path) = (draw.between(4.0..10.0), draw.between(3.0..10.0));
    let x = if is_rz { [0.0, 6.0] } else { [-4.0, 6.0] };
    let cells = [x[1] - x[0], 11.0].map(|width| (width * across * draw.between(0.8..1.25)) as u32);
    let mut side =
        || if draw.chance(0.85) { "outflow" } else { ["wall", "anvil"][draw.random.usize(..2)] };
    let [left, right, bottom, top] = [if is_rz { "wall" } else { side() }, side(), side(), side()];
    // Sound, at about 10 km/s, sets the step of a slow impact.
    let most_cycles = (MOST_CYCLES * path * across * (1.0 + 1e6 / speed / 4.0)) as u64;
    format!(
        "geometry = '{}'\nunits = 'cgs'\nmesh = {{ x = {}, y = {}, cells = {cells:?} }}\n\
         boundary = {{ left = '{left}', right = '{right}', bottom = '{bottom}', top = '{top}' }}\n\
         time = {{ end = {:e}, max_cycles = {most_cycles} }}\n{materials}region = [\n  {},\n]\n",
        if is_rz { "rz" } else { "xy" },
        draw.pair(x),
        draw.pair([-7.0, 4.0]),
        path * draw.radius / speed,
        draw.regions.join(",\n  "),
    )
}

#[test]
fn random_impacts_finish_with_the_ledger_balanced() {
    try_seeds(deck, "2..14");
}
