use std::f64::consts::{PI, TAU};

use super::{GAS, assert_close, load, refusal};
use crate::problem::Problem;
use crate::simulation::Totals;

const MESHES: [&str; 6] = [
    "mesh.cells=[1, 1]",
    "mesh.cells=[10, 20]",
    "mesh.cells=[97, 61]",
    "mesh={x=[0, 1], y=[0, 1], cells=[13, 17], map=['x + 0.14*sin(2*pi*x)*sin(2*pi*y)', 'y + 0.1*sin(pi*y)*x']}",
    "mesh={x=[0, 1], y=[0, 1], cells=[20, 20], grading.y={fine=[0.49, 0.5], share=0.3}}",
    "mesh={kind='polar', radius=[0, 2], angle=[0, '90 deg'], cells=[20, 7]}",
];

/// An override that replaces the regions with cold gas of unit density, each with these keys.
fn regions(each: &[&str]) -> String {
    let table = |keys: &&str| match keys.contains("material") {
        true => format!("{{{keys}}}"),
        false => format!("{{material='gas', density=1, energy=0, {keys}}}"),
    };
    format!("region=[{}]", each.iter().map(table).collect::<Vec<_>>().join(","))
}

fn region_mass(problem: &Problem, index: usize) -> f64 {
    problem.start.fractions[index].1.iter().zip(&problem.start.mass).map(|(a, b)| a * b).sum()
}

#[test]
fn shapes_and_their_overlaps_have_their_exact_mass_on_any_mesh() {
    let round = "name='a', circle={center=[0.5, 0.5], radius=0.3}";
    let oval = "name='a', ellipse={center=[0.5, 0.5], radii=[0.4, 0.2]}";
    let lens = 2.0 * 0.09 * (1.0_f64 / 3.0).acos() - 0.1 * 0.32_f64.sqrt();
    let cases: [(&str, &[&str], f64); 15] = [
        ("xy", &[oval], PI * 0.08),
        ("rz", &[oval], TAU * 0.5 * PI * 0.08),
        (
            "rz",
            &["name='a', ellipse={center=[0, 0.5], radii=[0.1, 0.45]}"],
            4.0 / 3.0 * PI * 0.0045,
        ),
        // Crossed ellipses share 4 a b atan(b / a).
        (
            "xy",
            &[oval, "ellipse={center=[0.5, 0.5], radii=[0.2, 0.4]}"],
            0.08 * (PI - 4.0 * 0.5_f64.atan()),
        ),
        ("xy", &[oval, "circle={center=[0.5, 0.5], radius=0.2}"], PI * 0.04),
        ("xy", &[oval, "polygon=[[0, 0], [1, 1], [0, 1]]"], PI * 0.04),
        (
            "rz",
            &["name='a', polygon=[[0, 0.1], [0, 0.83], [0.31, 0.83], [0, 0.1]]"],
            PI * 0.0961 * 0.73 / 3.0,
        ),
        // An arrowhead, which is not convex.
        ("xy", &["name='a', polygon=[[0.1, 0.1], [0.9, 0.5], [0.1, 0.9], [0.4, 0.5]]"], 0.2),
        (
            "xy",
            &[round, "material='vacuum', circle={center=[0.62, 0.66], radius=0.3}"],
            PI * 0.09 - lens,
        ),
        ("xy", &[round, "box={x=[0.5, 0.9], y=[0.5, 0.9]}"], 0.75 * PI * 0.09),
        ("xy", &[round, "circle={center=[0.5, 0.6], radius=0.2}"], PI * 0.05),
        ("rz", &[round], TAU * 0.5 * PI * 0.09),
        ("rz", &["name='a', circle={center=[0, 0.45], radius=0.4}"], 4.0 / 3.0 * PI * 0.064),
        (
            "rz",
            &["name='a', circle={center=[0, 0.5], radius=0.4}", "box.y=[0, 0.8]"],
            PI * 0.01 * 1.1 / 3.0,
        ),
        ("rz", &["name='a', box={x=[0.11, 0.73], y=[0.2, 0.57]}"], PI * (0.5329 - 0.0121) * 0.37),
    ];
    for (geometry, shapes, volume) in cases {
        for mesh in MESHES {
            let problem = load(GAS, &[&format!("geometry={geometry}"), mesh, &regions(shapes)]);
            assert_close(region_mass(&problem, 0), volume, 1e-12);
        }
    }
}

#[test]
fn random_regions_have_totals_that_do_not_depend_on_the_mesh() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..60 {
        let mut region = |_| {
            let [x, y, size, speed] = [(); 4].map(|_| 0.05 + 0.4 * random.f64());
            let shape = match random.u8(..4) {
                0 => format!("box={{x=[{x}, {}], y=[{y}, {}]}}", x + size, y + speed),
                1 => format!("circle={{center=[{x}, {y}], radius={size}}}"),
                2 => format!("ellipse={{center=[{x}, {y}], radii=[{size}, {speed}]}}"),
                _ => format!("polygon=[[{x}, {y}], [0.9, {size}], [0.55, 0.55], [{speed}, 0.9]]"),
            };
            format!("material='gas', {shape}, density={x}, pressure={y}, velocity=[0, {speed}]")
        };
        let mut each: Vec<String> = (0..4).map(&mut region).collect();
        each.push("material='vacuum', circle={center=[0.3, 0.3], radius=0.1}".into());
        let regions = regions(&each.iter().map(String::as_str).collect::<Vec<_>>());
        let geometry = if random.bool() { "geometry=xy" } else { "geometry=rz" };
        let scheme =
            ["hydro.rz_scheme=area-weighted", "hydro.rz_scheme=control-volume"][random.usize(0..2)];
        let totals =
            MESHES.map(|mesh| Totals::as_laid(&load(GAS, &[geometry, scheme, mesh, &regions])));
        let energy = |index: usize| totals[index].kinetic_energy + totals[index].internal_energy;
        for index in 1..totals.len() {
            assert_close(totals[index].mass, totals[0].mass, 1e-12);
            assert_close(totals[index].momentum[1], totals[0].momentum[1], 1e-12);
            assert_close(energy(index), energy(0), 1e-12);
        }
    }
}

#[test]
fn a_region_far_smaller_than_a_cell_delivers_its_total_energy() {
    for shape in [
        "circle.radius=1e-9",
        "box={x=[0, 1e-11], y=[0, 1e-11]}",
        "ellipse.radii=[1e-9, 3e-9]",
        "polygon=[[0, 0], [1e-11, 0], [0, 1e-11]]",
    ] {
        let source = format!("material='gas', density=1, total_energy=3, {shape}");
        let problem = load(GAS, &["geometry=rz", &regions(&["name='cold'", &source])]);
        assert_close(problem.start.mass[0] * problem.start.energy[0], 3.0, 1e-14);
        assert!(problem.start.energy[1..].iter().all(|&energy| energy == 0.0));
    }
}

#[test]
fn an_edge_on_a_mesh_line_leaves_no_sliver() {
    let polygon =
        "polygon=[['3000.1 + 0.2', '0.1*3'], [3000.7, 0.3], [3000.7, 0.75], [3000.3, 0.75]]";
    for shape in ["box={x=['3000.1 + 0.2', 3000.7], y=['0.1*3', 0.75]}", polygon] {
        let start =
            load(GAS, &["mesh={x=[3000, 3001], y=[0, 1], cells=[10, 10]}", &regions(&[shape])])
                .start;
        assert_eq!(start.mass.iter().filter(|&&mass| mass > 0.0).count(), 4 * 5, "{shape}");
    }
}

#[test]
fn a_polygon_that_is_no_simple_outline_is_refused() {
    for (vertices, complaint) in [
        ("[[0, 0], [1, 1], [1, 0], [0, 1]]", "edges 1 and 3 meet"),
        ("[[0, 0], [1, 0], [1, 1], [0.5, 0], [0, 1]]", "edges 1 and 3 meet"),
        ("[[0, 0], [0.1, 0.3], [0.3, 0.9]]", "one line"),
        ("[[0, 0], [1, 1], [0, 0]]", "3 different vertices"),
        ("[[0, 0], [1, 1], [1]]", "expected 2 values"),
    ] {
        let message = refusal(GAS, &[&regions(&[&format!("polygon={vertices}")])]);
        assert!(message.contains("polygon") && message.contains(complaint), "{message}");
    }
}

#[test]
fn matter_that_moves_as_one_is_not_heated() {
    let start =
        load(GAS, &[MESHES[3], &regions(&["circle.radius=0.7, velocity=[0.1, 0.3]"])]).start;
    assert!(start.energy.iter().all(|&energy| energy == 0.0));
}

#[test]
fn a_singular_inflow_keeps_the_symmetry_of_a_polar_mesh() {
    let problem = load(GAS, &[MESHES[5], &regions(&["velocity=['-x/r', '-y/r']"])]);
    problem.start.velocity.iter().for_each(|[u, v]| assert_close(u.hypot(*v), 1.0, 1e-14));
    assert!(problem.start.energy.iter().all(|&energy| energy == 0.0));
}

#[test]
fn materials_and_void_share_a_cell_exactly() {
    let other = "material='other', density=3, energy=5, box.x=[0.6, 0.7]";
    let start =
        load(GAS, &["material.other.gamma=2", &regions(&["box.x=[0.25, 0.6]", other])]).start;
    assert!(start.parts.of(0).is_empty() && start.parts.of(3).is_empty());
    let [gas, other] =
        [0, 1].map(|index| start.parts.of(2).iter().find(|own| own.material == index).unwrap());
    assert_close(gas.fill, 0.4, 1e-14);
    assert_close(other.fill, 0.4, 1e-14);
    assert_close(other.mass, 3.0 * 0.1 * 0.25, 1e-14);
    assert_eq!(other.energy, 5.0);
}

#[test]
fn different_materials_may_meet_on_a_ring_of_a_polar_mesh() {
    let shell =
        regions(&["name='outside'", "material='core', density=1, energy=0, circle.radius=0.7"]);
    let start = load(GAS, &[MESHES[5], "material.core.gamma=2", &shell]).start;
    let materials: Vec<_> = start.parts.all().iter().map(|part| part.material).collect();
    assert_eq!(materials, Vec::from_iter((0..140).map(|cell| usize::from(cell % 20 < 7))));
}
