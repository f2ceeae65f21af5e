use super::{GAS, assert_close, load};
use crate::problem::mesh::graded_lines;

#[test]
fn a_graded_axis_grows_smoothly_from_its_band_at_any_resolution() {
    for cells in [23, 50, 101, 400] {
        let count = format!("mesh.cells=[{cells}, 1]");
        let mesh = load(GAS, &[&count, "mesh.grading.x={fine=[0.6, 0.7], share=0.4}"]).mesh;
        let lines: Vec<f64> = mesh.held.nodes[..=cells].iter().map(|node| node[0]).collect();
        let [from, to] = [0.6, 0.7].map(|end| lines.iter().position(|&x| x == end).unwrap());
        assert_eq!(to - from, (0.4 * cells as f64).round() as usize);
        let ratio = |at: usize| (lines[at + 1] - lines[at]) / (lines[at] - lines[at - 1]);
        (1..=from).for_each(|at| assert_close(ratio(at), ratio(1), 1e-10));
        (from + 1..to).for_each(|at| assert_close(ratio(at), 1.0, 1e-10));
        (to..cells).for_each(|at| assert_close(ratio(at), ratio(to), 1e-10));
        assert!(ratio(to) > 1.0);
        assert_close(-ratio(1).ln(), ratio(to).ln(), 0.3);
    }
}

#[test]
fn graded_lines_rise_and_keep_every_mark() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let mut marks: Vec<f64> = (0..random.usize(2..6)).map(|_| random.f64()).collect();
        marks.sort_by(f64::total_cmp);
        let ends = [if random.bool() { marks[0] } else { 0.0 }, 1.0];
        let band = marks.len() - 1 + random.usize(0..20);
        let count = band + random.usize(2..8);
        let lines = graded_lines(ends, count, &marks, band);
        assert_eq!((lines.len(), lines[0], lines[count]), (count + 1, ends[0], 1.0));
        assert!(lines.is_sorted_by(|a, b| a < b) && marks.iter().all(|mark| lines.contains(mark)));
    }
}

#[test]
fn a_polar_mesh_lies_exactly_on_the_axes() {
    let polar = "mesh={kind='polar', radius=[0, 1], angle=['-90 deg', '90 deg'], cells=[3, 6]}";
    let mesh = load(GAS, &["geometry=rz", polar]).mesh;
    for side in [0, 2, 3] {
        assert!(mesh.side_positions(side).iter().all(|node| node[0] == 0.0));
    }
    assert_eq!(mesh.held.nodes[mesh.node(3, 3)], [1.0, 0.0]);
}

#[test]
fn a_map_leaves_straight_sides_straight() {
    let mesh = load(GAS, &["geometry=rz", "mesh.map=['x + 0.2*(1 - y)*sin(pi*x)', 'y']"]).mesh;
    assert!(mesh.side_positions(1).iter().all(|node| node[0] == 1.0));
    assert_close(mesh.held.nodes[2][0], 0.7, 1e-15);
}
