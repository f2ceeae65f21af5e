//! Frames with chosen fields, f32 values and compression, and all that reads them.

use std::fs;

use hdf5_pure::File;

use crate::{Desk, assert_has};

/// Two solids, a few cycles after they meet.
const RUN: &str = "run prater_crater --backend cpu --set parameters.n=3 --set time.end=0.2us";

fn restart(desk: &Desk, status: i32, from: &str) -> crate::Printed {
    let mesh = "mesh = { x = [0, '1 cm'], y = ['-1 cm', '1 cm'], cells = [20, 40] }";
    let deck =
        format!("geometry = 'rz'\n{mesh}\ntime.end = '1 ns'\nregion = [{{ frame = '{from}' }}]");
    fs::write(desk.path("second.toml"), deck).unwrap();
    desk.expect(status, "check second.toml")
}

#[test]
fn compression_keeps_every_value_and_f32_rounds_all_but_positions() {
    let desk = Desk::new();
    desk.expect(0, &format!("{RUN} -o usual"));
    desk.expect(0, &format!("{RUN} -o packed --set output.compression=gzip"));
    desk.expect(0, &format!("{RUN} -o single --set output.precision=f32"));
    let paths = ["usual", "packed", "single"].map(|run| desk.path(run).join("frame_0001.h5"));
    let sizes = paths.each_ref().map(|path| path.metadata().unwrap().len());
    assert!(sizes[1] < sizes[0] && sizes[2] < sizes[0], "{sizes:?}");
    let frames = paths.map(|path| File::open(path).unwrap());
    for name in ["node/x", "node/velocity_y", "cell/damage", "material/aluminium/pressure"] {
        let [usual, packed, single] =
            frames.each_ref().map(|frame| frame.dataset(name).unwrap().read_f64().unwrap());
        let rounded = |&own: &f64| if name == "node/x" { own } else { f64::from(own as f32) };
        assert!(usual == packed && usual.iter().map(rounded).eq(single), "{name}");
    }
    let index = fs::read_to_string(desk.path("single/frames.xdmf")).unwrap();
    assert_has(&index, "Precision=\"4\" Dimensions=\"37 27\">frame_0001.h5:/cell/density");

    let mass = |from| {
        let totals = restart(&desk, 0, from).stdout;
        totals.lines().find(|line| line.starts_with("# mass")).unwrap().to_owned()
    };
    assert_eq!(mass("single"), mass("usual"));
}

#[test]
fn readers_of_chosen_fields_use_what_there_is_and_name_what_is_not() {
    let desk = Desk::new();
    let refusal = desk.expect(2, &format!("{RUN} --set output.fields=['presure']")).stderr;
    assert_has(&refusal, "did you mean `pressure`?");
    desk.expect(0, &format!("{RUN} -o out --set output.fields=['pressure','damage']"));
    let frame = File::open(desk.path("out/frame_0001.h5")).unwrap();
    assert_eq!(frame.root().attrs().unwrap()["format"].as_i64(), Some(2));
    let held = |group| frame.group(group).unwrap().datasets().unwrap().join(" ");
    assert_eq!([held("cell"), held("node")], ["density pressure damage material", "x y"]);
    assert!(frame.group("material").is_err() && desk.path("out/density.png").exists());

    desk.expect(0, "plot out/frame_0001.h5 --field damage --zoom auto");
    assert_has(&desk.expect(2, "plot out --field speed").stderr, "no `velocity_x`, `velocity_y`");
    assert_has(&desk.expect(2, "plot out --field phase").stderr, "no `temperature`");
    assert_has(&restart(&desk, 2, "out").stderr, "`energy`");

    // The index and the report follow a run that goes on with other fields.
    let others = "output.fields=['pressure','temperature','volume_fraction']";
    desk.expect(0, &format!("resume out --set time.end=0.3us --set {others}"));
    let index = fs::read_to_string(desk.path("out/frames.xdmf")).unwrap();
    let frames_with = |name: &str| index.matches(&format!(".h5:/{name}<")).count();
    let names = ["cell/pressure", "cell/damage", "material/aluminium/temperature", "cell/energy"];
    assert_eq!(names.map(frames_with), [3, 2, 1, 0]);
    let report = fs::read_to_string(desk.path("out/report.html")).unwrap();
    assert_has(&report, r#""fields":["material","density","pressure"]"#);
    desk.expect(0, "plot out/frame_0002.h5 --field phase");
}

#[test]
fn a_large_mesh_gives_the_same_files_on_any_number_of_threads() {
    let desk = Desk::new();
    for threads in ["1", "3"] {
        let settings = "--set parameters.resolution=3 --set time.max_cycles=5 --backend cpu";
        let mut run = desk.command(&format!("run disc_impact -o {threads} {settings}"));
        crate::expect_of(0, run.env("RAYON_NUM_THREADS", threads));
    }
    desk.assert_same_results("1", "3");
}
