//! Waves leave through an outflow side.

use ejecta::{Backend, Precision, Snapshot};

use crate::{PRECISIONS, REZONERS, assert_all_below, largest, run, run_on};

/// A side, and the distance s towards it from the side opposite.
struct Exit {
    geometry: &'static str,
    side: &'static str,
    opposite: &'static str,
    distance: &'static str,
    direction: [i32; 2],
}

/// In rz the radial waves run in a thin ring far from the axis, where they are all but plane.
fn exits() -> impl Iterator<Item = Exit> {
    ["xy", "rz"].into_iter().flat_map(|geometry| {
        [
            ("right", "left", "(x - 1000)", [1, 0]),
            ("left", "right", "(1001 - x)", [-1, 0]),
            ("top", "bottom", "y", [0, 1]),
            ("bottom", "top", "(1 - y)", [0, -1]),
        ]
        .map(|(side, opposite, distance, direction)| Exit {
            geometry,
            side,
            opposite,
            distance,
            direction,
        })
    })
}

impl Exit {
    fn deck(&self) -> String {
        let mesh = match self.direction {
            [_, 0] => "x = [1000, 1001], y = [0, 0.03], cells = [100, 3]",
            _ => "x = [0, 0.03], y = [0, 1], cells = [3, 100]",
        };
        format!(
            "geometry = '{}'\nunits = 'cgs'\nmesh = {{ {mesh} }}\nboundary.{} = 'outflow'\n\
             material.gas = {{ gamma = 1.4, cv = 1 }}\n",
            self.geometry, self.side
        )
    }

    fn velocity(&self, speed: &str) -> String {
        format!("{:?}", self.direction.map(|share| format!("{share}*{speed}")))
    }

    fn name(&self, options: &str) -> String {
        format!("{} in {}, {options}", self.side, self.geometry)
    }

    /// What is left of a pulse, over its height.
    fn echo(&self, backend: Backend, precision: Precision, options: &str) -> (String, f64) {
        let pulse = format!("2e-3*exp(-(({} - 0.5)/0.08)^2)", self.distance);
        let deck = format!(
            "{}time.end = 1\n[[region]]\nmaterial = 'gas'\ndensity = '1.4*(1 + {pulse})'\n\
             pressure = '1 + 1.4*{pulse}'\nvelocity = {}",
            self.deck(),
            self.velocity(&pulse)
        );
        let [start, end] = run_on(backend, precision, &deck, options)
            .map(|state| largest(state.pressure().iter().map(|pressure| pressure - 1.0)));
        (self.name(options), end / start)
    }

    /// How far the outer half of a tube is from a piston's steady shock, which has left it. Over the shock's jump.
    fn reflection(&self, matter: &Shocked, options: &str) -> (String, f64) {
        let Shocked { region, speed, shock_speed, pressures: [before, behind] } = *matter;
        // The piston stops short of the last quarter.
        let end = (1.25 / shock_speed).min(0.99 / speed);
        let deck = format!(
            "{}boundary.{} = {{ velocity = {} }}\ntime.end = {end:e}\nregion = [{{ {region} }}]\n\
             material.metal = {{ eos = 'mie-gruneisen', solid_density = 2.7, sound_speed = 5.35e5, slope = 1.34, gruneisen = 2, cv = 9e6 }}",
            self.deck(),
            self.opposite,
            self.velocity(&format!("{speed:e}"))
        );
        let [_, state] = run(&deck, options);
        let is_outer = |&cell: &usize| self.share_of_the_way(&state, cell) > 0.5;
        let outer: Vec<_> = (0..state.mass().len()).filter(is_outer).collect();
        let mean =
            outer.iter().map(|&cell| state.pressure()[cell]).sum::<f64>() / outer.len() as f64;
        (
            self.name(&format!("{region} at {speed:e}, {options}")),
            (mean - behind) / (behind - before),
        )
    }

    fn share_of_the_way(&self, state: &Snapshot, cell: usize) -> f64 {
        let [columns, _] = state.cells();
        let index = if self.direction[1] == 0 { cell % columns } else { cell / columns };
        let share = (index as f64 + 0.5) / 100.0;
        if self.direction.contains(&1) { share } else { 1.0 - share }
    }
}

struct Shocked {
    region: &'static str,
    speed: f64,
    shock_speed: f64,
    pressures: [f64; 2],
}

fn metal(speed: f64) -> Shocked {
    let shock_speed = 5.35e5 + 1.34 * speed;
    let region = "material = 'metal', temperature = 300";
    Shocked { region, speed, shock_speed, pressures: [0.0, 2.7 * shock_speed * speed] }
}

fn gas(speed: f64) -> Shocked {
    let shock_speed = 0.6 * speed + (0.6 * speed).hypot(1.0);
    let region = "material = 'gas', density = 1.4, pressure = 1";
    Shocked { region, speed, shock_speed, pressures: [1.0, 1.0 + 1.4 * shock_speed * speed] }
}

fn rezoners() -> [String; 4] {
    REZONERS.map(|rezone| format!("ale.rezone={rezone}"))
}

#[test]
fn sound_leaves_under_2_percent_behind() {
    let mut echoes = Vec::new();
    for (exit, precision) in exits().zip(PRECISIONS.into_iter().cycle()) {
        echoes.extend(rezoners().map(|options| exit.echo(Backend::Cpu, precision, &options)));
        if exit.geometry == "rz" {
            echoes.push(exit.echo(Backend::Cpu, precision, "hydro.rz_scheme=control-volume"));
        }
    }
    echoes.extend(exits().last().map(|exit| exit.echo(Backend::Gpu, Precision::F32, "")));
    assert_all_below(0.02, echoes);
}

#[test]
fn a_shock_leaves_under_5_percent_behind() {
    let mut reflections = Vec::new();
    let shocks = [metal(1e3), metal(1e5), metal(1e6), gas(0.5), gas(3.0)];
    for (number, exit) in exits().enumerate() {
        // One side gets them all, and the others one each.
        let own = if number == 0 { &shocks[..] } else { &shocks[number % 5..][..1] };
        for matter in own {
            reflections.extend(rezoners().map(|options| exit.reflection(matter, &options)));
            let other = ["hydro.viscosity=edge", "hydro.viscosity=bulk"]
                [usize::from(exit.geometry == "rz")];
            reflections.push(exit.reflection(matter, other));
        }
    }
    assert_all_below(0.05, reflections);
}

#[test]
fn sound_leaves_with_and_against_a_wind() {
    let exit = exits().next().unwrap();
    let mut echoes = Vec::new();
    for (wind, options) in
        [0.4, -0.4].into_iter().flat_map(|wind| rezoners().map(|options| (wind, options)))
    {
        let pulse = "1e-3*exp(-((x - 1000.5)/0.08)^2)";
        let deck = format!(
            "{}boundary.left = 'outflow'\ntime.end = 1.4\n[[region]]\nmaterial = 'gas'\n\
             density = '1.4*(1 + {pulse})'\npressure = '1 + 1.4*{pulse}'\nvelocity = ['{wind} + {pulse}', 0]",
            exit.deck()
        );
        let [_, end] = run(&deck, &options);
        let left = largest(end.pressure().iter().map(|pressure| pressure - 1.0));
        echoes.push((format!("a wind of {wind}, {options}"), left / 1.4e-3));
    }
    assert_all_below(0.02, echoes);
}

const BURST: &str = r#"
geometry = "rz"
units = "cgs"
parameters = { size = 1, excess = 1 }
mesh = { kind = "polar", radius = [0, "size"], angle = [0, "90 deg"], cells = ["80*size", 4] }
material.gas = { gamma = 1.4, cv = 1 }
region = [{ material = "gas", density = 1.4, pressure = "1 + excess*exp(-(r/0.12)^2)" }]
boundary.outer = "outflow"
"#;

/// How far a burst is from the same in a domain twice as large, over the height of its wave at the side.
fn departure(case: &str, height: f64) -> (String, f64) {
    let [small, large] =
        [1, 2].map(|size| run(BURST, &format!("{case}; parameters.size={size}"))[1].clone());
    (
        case.into(),
        largest((0..80).map(|cell| small.pressure()[cell] - large.pressure()[cell])) / height,
    )
}

#[test]
fn round_waves_leave_through_a_round_side() {
    let cases = |wave: &'static str, heights: [f64; 2]| {
        ["none", "eulerian"].into_iter().flat_map(move |rezone| {
            let shapes = ["rz", "xy"].into_iter().zip(heights);
            shapes.map(move |(geometry, height)| {
                departure(&format!("{wave}; geometry={geometry}; ale.rezone={rezone}"), height)
            })
        })
    };
    assert_all_below(0.02, cases("parameters.excess=1e-3; time.end=1.6", [2.5e-5, 1.1e-4]));
    assert_all_below(0.05, cases("parameters.excess=300; time.end=0.7", [1.6, 6.8]));
}

#[test]
fn a_plane_shock_runs_along_an_outflow_side_undisturbed() {
    let pipe = "mesh={x=[0,0.2],y=[0,1],cells=[10,50]}; boundary={right='outflow',bottom={velocity=[0,1]}}; \
                parameters.excess=0; time.end=0.4";
    let bulge = |options: String| {
        let [_, end] = run(BURST, &format!("{pipe}; {options}"));
        (options, largest(end.velocity().iter().map(|[u, _]| *u)))
    };
    assert_all_below(
        1e-9,
        ["none", "eulerian"].map(|rezone| bulge(format!("ale.rezone={rezone}"))),
    );
}
