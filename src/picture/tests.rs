use super::canvas::{Canvas, WHITE};
use super::subject::{LEVELS, Subject};
use super::view::View;
use super::*;
use crate::error::Error;
use crate::output::raster::Window;
use crate::output::{Header, samples};
use crate::problem::UnitSystem::Cgs;
use crate::problem::mesh::Geometry::{self, Rz, Xy};
use crate::simulation::tests::on_cpu;

fn frame(geometry: Geometry) -> Frame {
    let problem = samples::impact(geometry, Cgs, [60, 90]);
    Frame { header: Header::of(&problem), snapshot: samples::cratered(&problem, 10) }
}

fn draw(frame: &Frame, style: Style) -> Result<Canvas> {
    figure::draw(frame, &View::new(Style { width: 560, ..style }, frame)?)
}

#[test]
fn each_phase_takes_its_own_third_of_the_colours() {
    let frame = frame(Rz);
    let scale = View::new(Style::of(PHASE), &frame).unwrap().scale();
    let subject = Subject::of(&frame, PHASE).unwrap();
    for cell in (0..frame.snapshot.mass.len()).filter(|&cell| !frame.snapshot.is_vacuum(cell)) {
        let share = subject.share_at(&frame, scale, cell);
        let phase = frame.snapshot.phase(cell, &frame.header.substances);
        assert_eq!((3.0 * share).min(2.0) as u8 + 1, phase as u8);
    }
}

#[test]
fn colours_cover_their_true_shares_and_vacuum_is_blank() {
    // A mirrored window that is lopsided, so that both sides are sampled.
    let window = Window { low: [-0.1, -0.1], high: [0.05, 0.05] };
    let mut frame = frame(Rz);
    frame.snapshot =
        samples::snapshot(frame.snapshot.mesh, 0.0, |[x, y]| match (x < 0.05, y < -0.01) {
            (true, true) => (2.0, 1.0),
            (false, true) => (1.0, 1.0),
            _ => (0.0, 1.0),
        });
    let canvas = draw(&frame, Style { zoom: Zoom::On(window), ..Style::of("density") }).unwrap();
    let colours = Subject::of(&frame, "density").unwrap().colours();
    let row = |y: usize| &canvas.pixels[y * 560..][50..470];
    let count = |y, colour| row(y).iter().filter(|&&pixel| pixel == colour).count();
    assert_eq!((count(400, colours[0]), count(400, colours[LEVELS - 1])), (140, 280));
    assert_eq!(count(100, WHITE), 420);
}

#[test]
fn every_field_is_drawn_with_every_option() {
    for geometry in [Xy, Rz] {
        let frame = frame(geometry);
        let stored = frame.snapshot.fields().into_iter().map(|field| field.dataset());
        for field in stored.chain([PHASE, "speed", "material"].map(String::from)) {
            let style = Style { log: geometry == Xy, zoom: Zoom::Auto, ..Style::of(&field) };
            let plain = draw(&frame, style.clone()).unwrap();
            let ruled = draw(&frame, Style { contours: 5, mesh: Some(4), ..style }).unwrap();
            assert!(plain.size == ruled.size && plain.pixels != ruled.pixels, "{field}");
        }
    }
}

#[test]
fn a_lean_frame_has_fewer_parts_and_the_same_pictures() {
    let unlike = ["region.projectile.material=cu-ofhc", "parameters.n=3"].map(String::from);
    let problem = crate::Problem::load("sphere_impact", &unlike).unwrap();
    let mut simulation = on_cpu(&problem, crate::Precision::F64);
    simulation.advance(problem.time.end, 40).unwrap();
    let full = Frame { header: Header::of(&problem), snapshot: simulation.snapshot().unwrap() };
    let lean = Frame { header: full.header.clone(), snapshot: full.snapshot.clone().lean() };
    assert!(2 * lean.snapshot.parts.all().len() < full.snapshot.parts.all().len());
    for field in [PHASE, "material", "pressure", "equivalent_stress"] {
        let [full, lean] = [&full, &lean].map(|own| draw(own, Style::of(field)).unwrap().pixels);
        assert!(full == lean, "{field}");
    }
}

#[test]
fn an_unknown_field_or_a_zoom_off_the_mesh_is_bad_input() {
    let away = Zoom::On(Window { low: [1.0; 2], high: [2.0; 2] });
    for (style, hint) in
        [(Style::of("rho"), "density"), (Style { zoom: away, ..Style::of("x") }, "spans")]
    {
        assert!(matches!(draw(&frame(Xy), style), Err(Error::Input(text)) if text.contains(hint)));
    }
}

#[test]
fn a_folder_gives_an_animation_and_a_report_with_users_text_escaped() {
    let run = tempfile::tempdir().unwrap();
    samples::run(run.path(), &samples::impact(Rz, Cgs, [20, 30]));
    let path = run.path().join("animation.png");
    animate(run.path(), |frame| Ok(Style { width: 400, ..Style::suiting(frame) }), 5, &path)
        .unwrap();
    let file = std::io::Cursor::new(std::fs::read(path).unwrap());
    let reader = png::Decoder::new(file).read_info().unwrap();
    assert_eq!(reader.info().animation_control.unwrap().num_frames, 6);

    std::fs::write(run.path().join(folder::frame_name(2)), "damaged").unwrap();
    let page = std::fs::read_to_string(write_report(run.path()).unwrap()).unwrap();
    assert!(page.contains("&lt;b&gt;block &amp; &quot;more&quot;") && !page.contains("<b>"));
    assert!(page.contains("frame_0002.h5") && page.contains("Crater"));
    assert!(!page.contains("http"));
}
