use fastrand::Rng;

use super::*;
use crate::problem::mesh::{Geometry, Mesh};

/// A mesh of the unit square, in which some cells are darts.
fn random_mesh(geometry: Geometry, random: &mut Rng) -> Mesh {
    let cells = [random.usize(3..12), random.usize(3..12)];
    let mut mesh = Mesh { geometry, cells, nodes: Vec::new() };
    for j in 0..=cells[1] {
        for i in 0..=cells[0] {
            let dart = if i % 2 == 1 && j % 2 == 1 && random.bool() { 0.65 } else { 0.0 };
            mesh.nodes.push([(i, cells[0]), (j, cells[1])].map(|(at, count)| {
                let shift = if at % count == 0 { 0.0 } else { dart + 0.2 * (random.f64() - 0.5) };
                (at as f64 + shift) / count as f64
            }));
        }
    }
    mesh
}

/// Random in every field. Corner masses are uneven, as they are after a Lagrangian step.
fn random_snapshot(mesh: Mesh, random: &mut Rng) -> Snapshot {
    let mut field = |low: f64, high: f64| -> Vec<f64> {
        (0..mesh.cell_count()).map(|_| low + (high - low) * random.f64()).collect()
    };
    let (density, energy, share) = (field(0.1, 5.0), field(1.0, 2.0), field(0.0, 1.0));
    let mut snapshot = Snapshot {
        time: 0.0,
        cycle: 0,
        velocity: mesh.nodes.iter().map(|_| [random.f64() - 0.5, random.f64()]).collect(),
        node_mass: Vec::new(),
        mass: Vec::new(),
        density,
        pressure: vec![0.0; energy.len()],
        temperature: vec![0.0; energy.len()],
        ionization: Vec::new(),
        material: vec![0; energy.len()],
        energy,
        parts: Default::default(),
        fractions: vec![("flyer".into(), share)],
        stage_fields: Vec::new(),
        vacuum_density: 0.0,
        mesh,
    };
    weigh(&mut snapshot);
    snapshot
}

fn weigh(snapshot: &mut Snapshot) {
    let mesh = &snapshot.mesh;
    snapshot.mass = (0..mesh.cell_count()).map(|c| snapshot.density[c] * mesh.volume(c)).collect();
    snapshot.node_mass = vec![0.0; mesh.nodes.len()];
    for (cell, mass) in snapshot.mass.iter().enumerate() {
        for (node, share) in mesh.corners(cell).into_iter().zip([0.2, 0.3, 0.28, 0.22]) {
            snapshot.node_mass[node] += share * mass;
        }
    }
    snapshot.parts = snapshot.whole_cells();
}

fn heat(content: &Content) -> f64 {
    content.parts.iter().map(|part| part.internal_energy).sum()
}

fn transfer(snapshot: &Snapshot, onto: &Mesh) -> Vec<Content> {
    let donor = Donor::new(snapshot).unwrap();
    (0..onto.cell_count()).map(|cell| donor.content(&[onto.quad(cell).0.to_vec()])).collect()
}

fn cases() -> impl Iterator<Item = (Snapshot, Mesh)> {
    (0..40).map(|seed| {
        let geometry = [Geometry::Xy, Geometry::Rz][seed as usize % 2];
        let random = &mut Rng::with_seed(seed);
        (random_snapshot(random_mesh(geometry, random), random), random_mesh(geometry, random))
    })
}

#[track_caller]
fn assert_close(value: f64, expected: f64) {
    assert!(
        (value - expected).abs() < 1e-12 * expected.abs().max(1.0),
        "{value} is not {expected}"
    );
}

#[track_caller]
fn assert_conserved(from: &Snapshot, contents: &[Content]) {
    let total = |of: &dyn Fn(&Content) -> f64| contents.iter().map(of).sum::<f64>();
    let in_cells = |values: &[f64]| from.mass.iter().zip(values).map(|(m, v)| m * v).sum::<f64>();
    let at_nodes = |of: &dyn Fn(Point) -> f64| {
        from.node_mass.iter().zip(&from.velocity).map(|(m, &v)| m * of(v)).sum::<f64>()
    };
    assert_close(total(&|c| c.mass), from.mass.iter().sum());
    assert_close(total(&|c| c.region_masses[0]), in_cells(&from.fractions[0].1));
    for axis in 0..2 {
        assert_close(total(&|c| c.momentum[axis]), at_nodes(&|velocity| velocity[axis]));
    }
    let energy = in_cells(&from.energy) + at_nodes(&half_square);
    assert_close(total(&|c| c.kinetic_energy + heat(c)), energy);
}

#[test]
fn mass_momentum_and_energy_are_conserved() {
    let has_dart = |mesh: &Mesh| {
        (0..mesh.cell_count()).any(|c| mesh.quad(c).corner_triangles().iter().any(|&a| a < 0.0))
    };
    assert!(cases().filter(|(from, onto)| has_dart(&from.mesh) && has_dart(onto)).count() > 20);
    for (from, onto) in cases() {
        assert_conserved(&from, &transfer(&from, &onto));
    }
}

#[test]
fn cold_matter_in_smooth_motion_keeps_its_energy_too() {
    for (mut from, onto) in cases() {
        from.energy.fill(0.0);
        weigh(&mut from);
        from.velocity =
            from.mesh.nodes.iter().map(|&[x, y]| [1.0 - x * y, 0.3 * x - 2.0]).collect();
        let contents = transfer(&from, &onto);
        assert_conserved(&from, &contents);
        assert!(contents.iter().all(|content| heat(content) > -1e-15));
    }
}

#[test]
fn a_polar_mesh_gives_all_it_holds() {
    for (from, onto) in cases() {
        let mut mesh = from.mesh;
        let [nx, ny] = mesh.cells;
        for (node, at) in mesh.nodes.iter_mut().enumerate() {
            let radius = (node % (nx + 1)) as f64 / nx as f64;
            let angle = std::f64::consts::FRAC_PI_2 * (node / (nx + 1)) as f64 / ny as f64;
            *at = [radius * angle.cos(), radius * angle.sin()];
        }
        let from = random_snapshot(mesh, &mut Rng::with_seed(7));
        assert_conserved(&from, &transfer(&from, &onto));
    }
}

#[test]
fn linear_density_and_uniform_velocity_are_exact() {
    let linear = |mesh: &Mesh, cell: usize| {
        let [x, y] = mesh.quad(cell).volume_centroid(mesh.geometry);
        3.0 + 2.0 * x - y
    };
    for (mut from, onto) in cases() {
        from.density = (0..from.mesh.cell_count()).map(|cell| linear(&from.mesh, cell)).collect();
        from.velocity.fill([0.5, -2.0]);
        weigh(&mut from);
        for (cell, content) in transfer(&from, &onto).iter().enumerate() {
            assert_close(content.mass / onto.volume(cell), linear(&onto, cell));
            assert_close(content.momentum[1] / content.mass, -2.0);
        }
    }
}

#[test]
fn a_step_stays_within_its_bounds() {
    for (mut from, onto) in cases() {
        for cell in 0..from.mesh.cell_count() {
            let [x, y] = from.mesh.quad(cell).centroid();
            let step = f64::from(x + 0.3 * y < 0.6);
            from.density[cell] = 1.0 + 99.0 * step;
            from.energy[cell] = 2.0 - step;
            from.fractions[0].1[cell] = step;
        }
        from.velocity.fill([0.0; 2]);
        weigh(&mut from);
        for content in transfer(&from, &onto) {
            assert_close(
                content.mass / content.volume,
                (content.mass / content.volume).clamp(1.0, 100.0),
            );
            let [energy, share] =
                [heat(&content), content.region_masses[0]].map(|v| v / content.mass);
            assert_close(energy, energy.clamp(1.0, 2.0));
            assert_close(share, share.clamp(0.0, 1.0));
        }
    }
}

#[test]
fn the_floor_stays_vacuum_and_a_tangled_mesh_is_refused() {
    let (mut from, onto) = cases().next().unwrap();
    from.vacuum_density = 1e-9;
    from.density[1..].fill(3e-9);
    weigh(&mut from);
    let contents = transfer(&from, &onto);
    assert_close(contents.iter().map(|content| content.mass).sum(), from.mass[0]);
    assert_eq!(contents.last().unwrap().mass, 0.0);
    from.mesh.nodes.swap(0, 1);
    assert!(Donor::new(&from).unwrap_err().to_string().contains("cell (0, 0)"));
}
