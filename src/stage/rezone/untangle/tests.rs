use super::*;

/// `place` takes the unit square to the plane.
fn mesh(cells: [usize; 2], place: impl Fn(f64, f64) -> Point) -> Mesh {
    let [nx, ny] = cells;
    let indices = (0..=ny).flat_map(|j| (0..=nx).map(move |i| (i, j)));
    let nodes = indices.map(|(i, j)| place(i as f64 / nx as f64, j as f64 / ny as f64)).collect();
    Mesh { geometry: Geometry::Rz, cells, nodes }
}

fn interior(mesh: &Mesh) -> Vec<bool> {
    let [nx, ny] = mesh.cells;
    (0..=ny).flat_map(|j| (0..=nx).map(move |i| i % nx != 0 && j % ny != 0)).collect()
}

fn polar(s: f64, t: f64) -> Point {
    [s * (1.5 * t).cos(), s * (1.5 * t).sin()]
}

fn unsound_corners(mesh: &Mesh) -> usize {
    let corners = (0..mesh.cell_count()).flat_map(|cell| mesh.quad(cell).corner_triangles());
    corners.filter(|&area| area <= 0.0).count()
}

#[test]
fn randomly_tangled_meshes_come_back_valid() {
    let shapes: [fn(f64, f64) -> Point; 5] = [
        |s, t| [s, t],
        |s, t| [s, 1e-3 * t],
        |s, t| [(4.0 * s).exp(), (3.0 * t).exp()],
        |s, t| polar(1.0 + s, 2.0 * t).map(|value| value + 2.0),
        polar,
    ];
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (cells, place) =
            ([random.usize(4..14), random.usize(4..14)], shapes[seed as usize % 5]);
        let (sound, logical) = (mesh(cells, place), mesh(cells, |s, t| [s, t]));
        let (mut tangled, movable) = (sound.clone(), interior(&sound));
        let (share, widths) = (random.f64(), 0.5 + 3.0 * random.f64());
        for node in (0..movable.len()).filter(|&node| movable[node]) {
            let [s, t] = [0, 1].map(|axis| {
                logical.nodes[node][axis] + widths * (2.0 * random.f64() - 1.0) / cells[axis] as f64
            });
            if random.f64() < share {
                tangled.nodes[node] = place(s, t);
            }
        }
        assert!(untangle(&mut tangled, &movable), "seed {seed}");
        assert_eq!(unsound_corners(&tangled), unsound_corners(&sound), "seed {seed}");
        assert!((0..movable.len()).all(|n| movable[n] || tangled.nodes[n] == sound.nodes[n]));
    }
}

#[test]
fn one_short_move_mends_one_stray_node() {
    let mut tangled = mesh([8, 8], |s, t| [8.0 * s, 8.0 * t]);
    let stray = tangled.node(4, 4);
    tangled.nodes[stray] = [5.3, 4.1];
    let mut result = tangled.clone();
    assert!(untangle(&mut result, &interior(&tangled)));
    let pairs = result.nodes.iter().zip(&tangled.nodes).filter(|(to, from)| to != from);
    let moves: Vec<f64> =
        pairs.map(|(to, from)| (to[0] - from[0]).hypot(to[1] - from[1])).collect();
    assert!(matches!(moves[..], [0.3..0.7]), "{moves:?}");
}

#[test]
fn a_sound_polar_mesh_is_left_alone() {
    let sound = mesh([6, 5], polar);
    let mut result = sound.clone();
    assert!(untangle(&mut result, &vec![true; sound.nodes.len()]));
    assert_eq!(result, sound);
}

#[test]
fn a_folded_boundary_is_mended_only_if_it_may_move() {
    let mut folded = mesh([5, 5], |s, t| [s, t]);
    let node = folded.node(2, 5);
    folded.nodes[node] = [0.7, 1.0];
    let mut result = folded.clone();
    assert!(!untangle(&mut result, &interior(&folded)));
    assert_eq!(result, folded);
    assert!(untangle(&mut result, &vec![true; folded.nodes.len()]));
    assert_eq!(unsound_corners(&result), 0);
}
