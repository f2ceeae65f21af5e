//! Cycles that fail.

use super::{PRECISIONS, SWIRL, Simulation, assert_balanced, deck, on_cpu, take_cycles};
use crate::device::Precision;
use crate::error::Error;
use crate::problem::Problem;

/// Takes three cycles, and then one that starts from this many times the step that is allowed.
fn overstep(problem: &Problem, precision: Precision, factor: f64) -> Simulation {
    let mut simulation = on_cpu(problem, precision);
    take_cycles(&mut simulation, 3);
    simulation.clock.allowed.value *= factor;
    take_cycles(&mut simulation, 1);
    simulation
}

/// The least power of two that makes that cycle fail.
fn failing_factor(problem: &Problem, precision: Precision) -> f64 {
    let fails = |&factor: &f64| overstep(problem, precision, factor).ledger().counts.retries > 0;
    (0..12).map(|power| 2.0_f64.powi(power)).find(fails).expect("a long step inverts a cell")
}

#[test]
fn a_retry_is_counted_and_leaves_no_other_trace() {
    let driven =
        "hydro.gravity=[0,-1]; hydro.energy_source=x; boundary.top={pressure=1}; time.max_step=10";
    for precision in PRECISIONS {
        for rezone in ["none", "eulerian"] {
            let problem = deck(SWIRL, &format!("{driven}; ale.rezone={rezone}"));
            let factor = failing_factor(&problem, precision);
            let mut retried = overstep(&problem, precision, 2.0 * factor);
            assert_eq!(retried.ledger().counts.retries, 2);
            assert_eq!(retried.last_step().reason(), "retry");
            assert_balanced(&retried, rezone);

            let mut direct = overstep(&problem, precision, 0.5 * factor);
            retried.progress.ledger.counts.retries = 0;
            assert_eq!((retried.time(), retried.ledger()), (direct.time(), direct.ledger()));
            assert!(retried.save().unwrap().fields == direct.save().unwrap().fields, "{rezone}");
        }
    }
}

#[test]
fn untangling_starts_by_itself_when_shorter_steps_do_not_help() {
    for precision in PRECISIONS {
        let mut problem = deck(SWIRL, "ale.rezone=winslow; mesh.cells=[12,12]");
        // One node darts across its cell.
        let node = problem.mesh.held.node(6, 6);
        problem.start.velocity[node] = [30.0, 20.0];
        let factor = 8.0 * failing_factor(&problem, precision);
        let mut simulation = overstep(&problem, precision, factor);
        let counts = &simulation.ledger().counts;
        assert!(counts.untanglings == 1 && counts.retries >= 4, "{counts:?}");
        take_cycles(&mut simulation, 20);
        assert_balanced(&simulation, "after untangling");
        let mesh = simulation.snapshot().unwrap().mesh;
        assert!((0..mesh.cell_count()).all(|cell| mesh.volume(cell) > 0.0));
    }
}

#[test]
fn a_lagrangian_disc_impact_stops_early_and_says_why() {
    let overrides = ["ale.rezone=none", "parameters.resolution=0.5"].map(String::from);
    let problem = Problem::load("disc_impact", &overrides).unwrap();
    for precision in PRECISIONS {
        let mut simulation = on_cpu(&problem, precision);
        let Err(Error::Failed(report)) = simulation.advance(problem.time.end, 3000) else {
            panic!("still running at {} s in {precision}", simulation.time());
        };
        assert!(report.contains("tangles") || report.contains("collapsed"), "{report}");
        for part in ["at t = ", "in cell (", "x = ", "ale.rezone=auto"] {
            assert!(report.contains(part), "{report}");
        }
        assert!(simulation.time() < 5e-9, "{report}");
        let last_good = simulation.snapshot().unwrap();
        assert!(last_good.density.iter().all(|density| density.is_finite() && *density >= 0.0));
        assert_balanced(&simulation, &report);
    }
}
