//! What users see of several materials: frames, holes, probes, and a second stage that takes each material as itself.

use std::fs;

use crate::{Desk, assert_has};

const SHEET: &str = r#"
geometry = "rz"
mesh = { x = [0, "12 mm"], y = ["-16 mm", "6 mm"], cells = [48, 88] }
boundary = { top = "outflow", right = "outflow", bottom = "outflow" }
time.end = "2.5 us"
probe = [{ name = "core", at = [0, "2 mm"], moving = true }, { name = "behind", at = ["11 mm", "-15 mm"] }]
region = [
    { name = "sheet", material = "aluminium", box.y = ["-0.8 mm", 0], temperature = "300 K" },
    { name = "ball", material = "copper", circle = { center = [0, "2 mm"], radius = "2 mm" }, temperature = "300 K", velocity = [0, "-4 km/s"] },
]
"#;

fn desk() -> Desk {
    let desk = Desk::new();
    fs::write(desk.path("sheet.toml"), SHEET).unwrap();
    desk
}

fn dataset(desk: &Desk, frame: &str, name: &str) -> Vec<f64> {
    hdf5_pure::File::open(desk.path(frame)).unwrap().dataset(name).unwrap().read_f64().unwrap()
}

fn mass_of(desk: &Desk, frame: &str, material: &str) -> f64 {
    dataset(desk, frame, &format!("material/{material}/mass")).iter().sum()
}

#[test]
fn a_pierced_sheet_has_a_hole_and_stays_sharp_beyond_it() {
    let desk = desk();
    assert_has(&desk.expect(0, "run sheet.toml -o out --backend cpu").stdout, "hole");
    let hole = desk.summary("out")["hole_diameter"].as_f64().unwrap();
    assert!((0.5..0.9).contains(&hole), "{hole}");
    let fills = dataset(&desk, "out/frame_0001.h5", "material/aluminium/volume_fraction");
    let rim: Vec<_> =
        fills.iter().skip(44).step_by(48).take(72).filter(|&&fill| fill > 0.01).collect();
    assert!(rim.len() <= 5 && (rim.iter().copied().sum::<f64>() - 3.2).abs() < 0.1, "{rim:?}");

    let last = desk.table("out/history.csv").pop().unwrap();
    let copper = last["mass_of_copper"].parse::<f64>().unwrap();
    assert!((copper / mass_of(&desk, "out/frame_0001.h5", "copper") - 1.0).abs() < 1e-12);
    let probes = desk.table("out/probes.csv");
    let read = |name: &str| probes.iter().rfind(|row| row["probe"] == name).unwrap();
    assert_eq!([&read("core")["material"], &read("behind")["material"]], ["copper", "vacuum"]);
}

#[test]
fn the_hole_is_the_same_in_a_half_and_a_whole_plane_and_null_without_piercing() {
    let desk = desk();
    let hole = |name: &str, settings: &str| {
        desk.expect(
            0,
            &format!("run sheet.toml -o {name} --backend cpu --set geometry=xy {settings}"),
        );
        desk.summary(name)["hole_diameter"].as_f64()
    };
    let half = hole("half", "").unwrap();
    let whole = hole(
        "whole",
        "--set mesh.x=['-12mm','12mm'] --set mesh.cells=[96,88] --set boundary.left=outflow",
    );
    assert!((whole.unwrap() / half - 1.0).abs() < 0.05, "{whole:?} {half}");
    assert_eq!(hole("thick", "--set region.sheet.box.y=['-12mm',0]"), None);
}

#[test]
fn a_second_stage_takes_each_material_as_itself_and_keeps_it_sharp() {
    let desk = desk();
    desk.expect(0, "run sheet.toml -o out --backend cpu --set time.end=0.3us");
    let second = "geometry = 'rz'\nmesh = { x = [0, '12 mm'], y = ['-16 mm', '6 mm'], cells = [144, 264] }\n\
                  time.end = '10 ns'\nregion = [{ frame = 'out' }]";
    fs::write(desk.path("second.toml"), second).unwrap();
    desk.expect(0, "run second.toml -o fine --backend cpu");
    for material in ["aluminium", "copper"] {
        let [old, new] = ["out/frame_0001.h5", "fine/frame_0000.h5"]
            .map(|frame| mass_of(&desk, frame, material));
        assert!((new / old - 1.0).abs() < 1e-9, "{material}: {old} {new}");
    }
    // Spread over their cells, the sheet's faces would leave three cut cells each.
    let fills = dataset(&desk, "fine/frame_0000.h5", "material/aluminium/volume_fraction");
    let cut = fills.iter().skip(140).step_by(144).filter(|fill| (0.01..0.99).contains(*fill));
    assert_eq!(cut.count(), 1);
}
