//! Uses ejecta as a library: refines Sod's shock tube, and prints the error of its density.
//!
//!     cargo run --release --example shock_tube

use ejecta::{DeviceOptions, Error, Problem, Simulation};

/// Between the contact and the shock, which are at 0.685 and 0.850 cm at the deck's end time.
const EXACT_DENSITY: f64 = 0.265_573_7;
const PLATEAU: std::ops::Range<f64> = 0.72..0.82;

/// The greatest relative error on the plateau.
fn error_behind_the_shock(cells: usize) -> Result<f64, Error> {
    let problem = Problem::load("sod", &[format!("parameters.n={cells}")])?;
    let mut simulation = Simulation::new(&problem, &DeviceOptions::default())?;
    simulation.advance_to(problem.end_time())?;

    let state = simulation.snapshot()?;
    let first_row = state.nodes().iter().zip(state.density()).take(state.cells()[0]);
    let plateau = first_row.filter(|([x, _], _)| PLATEAU.contains(x));
    let errors = plateau.map(|(_, density)| (density / EXACT_DENSITY - 1.0).abs());
    Ok(errors.fold(f64::NAN, f64::max))
}

fn main() -> Result<(), Error> {
    for cells in [100, 200, 400, 800, 1600] {
        println!("{cells:4} cells: {:.1e}", error_behind_the_shock(cells)?);
    }
    Ok(())
}

#[test]
fn the_density_behind_the_shock_tends_to_the_exact_one() {
    let [coarse, fine] = [100, 1600].map(|cells| error_behind_the_shock(cells).unwrap());
    assert!(fine < coarse && fine < 1e-3, "{coarse} and {fine}");
}
