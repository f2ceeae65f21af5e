//! Spot values are from ExactPack 1.7.11.

use super::Symmetry::{Cylindrical, Planar, Spherical};
use super::*;

const SYMMETRIES: [Symmetry; 3] = [Planar, Cylindrical, Spherical];

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance * expected.abs(), "{value} is not {expected}");
}

fn gas(density: f64, velocity: f64, pressure: f64, gamma: f64) -> Gas {
    Gas { state: State { density, velocity, pressure }, gamma }
}

fn total(symmetry: Symmetry, [low, high]: [f64; 2], density: impl Fn(f64) -> f64) -> f64 {
    symmetry.surface() * integrate(low, high, |r| r.powf(symmetry.dimensions() - 1.0) * density(r))
}

fn energy(state: State, gamma: f64) -> f64 {
    state.pressure / (gamma - 1.0) + 0.5 * state.density * state.velocity.powi(2)
}

/// Checks the equations of mass and momentum at one point, by central differences.
#[track_caller]
fn assert_solves_euler(symmetry: Symmetry, r: f64, t: f64, flow: impl Fn(f64, f64) -> State) {
    let step = 1e-4;
    let rate =
        |of: fn(State) -> f64| (of(flow(r, t + step)) - of(flow(r, t - step))) / (2.0 * step);
    let slope =
        |of: fn(State) -> f64| (of(flow(r + step, t)) - of(flow(r - step, t))) / (2.0 * step);
    let State { density, velocity, .. } = flow(r, t);
    let spreading = (symmetry.dimensions() - 1.0) * density * velocity / r;
    assert_close(-rate(|s| s.density), slope(|s| s.density * s.velocity) + spreading, 3e-3);
    let force = slope(|s| s.pressure) / density;
    assert_close(-rate(|s| s.velocity), velocity * slope(|s| s.velocity) + force, 3e-3);
}

#[test]
fn shock_tubes_match_their_spot_values() {
    let sod = Riemann::new(gas(1.0, 0.0, 1.0, 1.4), gas(0.125, 0.0, 0.1, 1.4));
    assert_close(sod.pressure, 0.303_130_2, 2e-7);
    assert_close(sod.at(0.5).velocity, 0.927_452_6, 2e-7);
    let gamma = 5.0 / 3.0;
    let leblanc = Riemann::new(gas(1.0, 0.0, 0.2 / 3.0, gamma), gas(1e-3, 0.0, 2e-10 / 3.0, gamma));
    assert_close(leblanc.pressure, 5.155_779e-4, 2e-7);
    assert_close(leblanc.at(0.7).velocity, 0.621_838_7, 2e-7);
    assert_close(3.0 + 6.0 * leblanc.right_front_speed(), 7.975, 1e-4);
}

#[test]
fn riemann_conserves_mass_and_momentum_for_any_states() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in 0..60 {
        let mut draw = |low: f64, high: f64| low + (high - low) * random.f64();
        let mut side = || gas(draw(0.2, 2.0), draw(-4.0, 4.0), draw(0.0, 1.0), draw(1.2, 3.0));
        let (mut left, mut right) = (side(), side());
        match case % 6 {
            0 => left.state = State::default(),
            1 => right.state = State::default(),
            2 => left.state.pressure = 0.0,
            _ => {}
        }
        let (solution, reach) = (Riemann::new(left, right), 30.0);
        let laws: [fn(State) -> [f64; 2]; 2] = [
            |s| [s.density, s.density * s.velocity],
            |s| [s.density * s.velocity, s.density * s.velocity.powi(2) + s.pressure],
        ];
        for law in laws {
            let ([on_left, inflow], [on_right, outflow]) = (law(left.state), law(right.state));
            let now = integrate(-reach, reach, |x| law(solution.at(x))[0]);
            let expected = reach * (on_left + on_right) + inflow - outflow;
            assert!((now - expected).abs() < 0.04, "{left:?} {right:?}: {now} is not {expected}");
        }
    }
}

#[test]
fn gas_enters_vacuum_at_its_escape_speed() {
    let solution = Riemann::new(gas(1.4, 0.0, 1.0, 1.4), gas(0.0, 0.0, 0.0, 1.4));
    assert_close(solution.at(4.999).velocity, 5.0, 1e-3);
    assert_eq!(solution.at(5.001), State::default());
    let parted = Riemann::new(gas(1.4, -6.0, 1.0, 1.4), gas(1.4, 6.0, 1.0, 1.4));
    assert_eq!(parted.at(0.9), State::default());
    assert!(parted.at(1.1).density > 0.0);
}

#[test]
fn sedov_matches_its_spot_values() {
    let sphere = Sedov::new(Spherical, 1.4, 1.0, 0.851_072);
    assert_close(sphere.shock_radius(1.0), 1.0, 1e-6);
    assert_close(sphere.at(0.8, 1.0).density, 0.392_687, 2e-5);
    assert_close(sphere.at(0.9, 1.0).density, 1.232_201, 2e-5);
    assert_close(Sedov::new(Spherical, 5.0 / 3.0, 1.0, 0.493_593_2).shock_radius(1.0), 1.0, 1e-5);
}

#[test]
fn sedov_holds_its_mass_and_energy_for_any_gamma() {
    for symmetry in SYMMETRIES {
        for gamma in [1.1, 1.4, 2.0, 3.0, 7.0, 10.0] {
            let blast = Sedov::new(symmetry, gamma, 2.0, 3.0);
            let inside = [0.0, blast.shock_radius(0.7)];
            let mass = total(symmetry, inside, |r| blast.at(r, 0.7).density);
            assert_close(mass, total(symmetry, inside, |_| 2.0), 1e-4);
            assert_close(total(symmetry, inside, |r| energy(blast.at(r, 0.7), gamma)), 3.0, 1e-4);
        }
        let blast = Sedov::new(symmetry, 1.4, 1.0, 1.0);
        assert_solves_euler(symmetry, 0.9 * blast.shock_radius(1.0), 1.0, |r, t| blast.at(r, t));
    }
}

#[test]
fn noh_holds_its_mass_and_energy() {
    for symmetry in SYMMETRIES {
        let noh = Noh { symmetry, gamma: 1.4, density: 2.0, speed: 0.5 };
        let mass = total(symmetry, [0.0, 1.0], |_| 2.0);
        assert_close(total(symmetry, [0.0, 0.5], |r| noh.at(r, 1.0).density), mass, 1e-6);
        assert_close(
            total(symmetry, [0.0, 0.5], |r| energy(noh.at(r, 1.0), 1.4)),
            mass / 8.0,
            1e-6,
        );
    }
}

#[test]
fn piston_shock_reflects_from_both_ends() {
    let piston = Piston { gas: gas(1.0, 0.0, 0.0, 5.0 / 3.0), speed: 1.0, length: 1.0 };
    for (x, time, density, velocity) in [
        (0.79, 0.6, 4.0, 1.0),
        (0.81, 0.6, 1.0, 0.0),
        (0.96, 0.8, 4.0, 1.0),
        (0.97, 0.8, 10.0, 0.0),
        (0.901, 0.9, 10.0, 0.0),
        (0.949, 0.925, 20.0, 1.0),
        (0.951, 0.925, 10.0, 0.0),
    ] {
        let state = piston.at(x, time).unwrap();
        assert_close(state.density, density, 1e-9);
        assert_eq!(state.velocity, velocity);
    }
    assert_eq!(piston.at(1.0, 1.0), None);
}

#[test]
fn kidder_solves_the_equations_of_motion() {
    for symmetry in SYMMETRIES {
        let shell =
            Kidder { symmetry, radii: [0.9, 1.0], pressures: [0.1, 10.0], outer_density: 1e2 };
        assert_close(shell.at(0.9, 0.0).pressure, 0.1, 1e-12);
        assert_close(shell.at(1.0, 0.0).density, 1e2, 1e-12);
        assert_solves_euler(symmetry, 0.76, 0.6 * shell.focus_time(), |r, t| shell.at(r, t));
    }
}

#[test]
fn taylor_green_pressure_turns_the_flow() {
    let (at, step) = ([0.2, 0.35], 1e-5);
    let along = |direction: [f64; 2], field: &dyn Fn([f64; 2]) -> f64| {
        let shifted = |by: f64| field([0, 1].map(|axis| at[axis] + by * direction[axis]));
        (shifted(step) - shifted(-step)) / (2.0 * step)
    };
    for (axis, unit) in [[1.0, 0.0], [0.0, 1.0]].into_iter().enumerate() {
        let acceleration = along(taylor_green::velocity(at), &|p| taylor_green::velocity(p)[axis]);
        assert_close(acceleration, -along(unit, &taylor_green::pressure), 1e-7);
    }
}

#[test]
fn shell_reaches_the_published_densities_and_keeps_its_mass() {
    let radii = [0.95, 1.05];
    let sphere = Shell { symmetry: Spherical, radii, power: 0.0 };
    for (time, density) in [(0.5, 8.0), (0.75, 64.0), (0.9, 1000.0)] {
        assert_close(sphere.at(1.0 - time, time).density, density, 1e-12);
    }
    for symmetry in SYMMETRIES {
        for power in [0.0, 1.0, 2.0] {
            let shell = Shell { symmetry, radii, power };
            let mass = total(symmetry, shell.radii_at(0.2), |r| shell.at(r, 0.2).density);
            assert_close(mass, total(symmetry, radii, |_| 1.0), 1e-7);
            assert_solves_euler(symmetry, 0.8, 0.2, |r, t| shell.at(r, t));
        }
    }
}

#[test]
fn barenblatt_holds_its_heat_and_solves_the_heat_equation() {
    for symmetry in SYMMETRIES {
        let wave = Barenblatt::new(symmetry, 0.3, 2.5, 2.0);
        assert_close(total(symmetry, [0.0, wave.front(0.4)], |r| wave.at(r, 0.4)), 2.0, 1e-5);
        let (r, t, step) = (0.5 * wave.front(0.4), 0.4, 1e-4);
        let area = |r: f64| r.powf(symmetry.dimensions() - 1.0);
        let flow = |r: f64| {
            let slope = (wave.at(r + step, t) - wave.at(r - step, t)) / (2.0 * step);
            area(r) * 0.3 * wave.at(r, t).powf(2.5) * slope
        };
        let heating = (flow(r + step) - flow(r - step)) / area(r);
        assert_close(wave.at(r, t + step) - wave.at(r, t - step), heating, 1e-5);
    }
}
