//! The translator, on small shaders of its own. That its twins compute what the shaders do is for the twin tests.

#![allow(dead_code, reason = "only the build script itself writes the tables")]

mod item;
mod library;
mod sources;
mod stages;
mod tables;
mod templates;
mod twin;
mod unroll;

use library::Library;
use sources::Texts;

const COMMON: [(&str, &str); 5] = [
    ("common/launch", include_str!("../shaders/common/launch.wgsl")),
    ("common/precision/f32", include_str!("../shaders/common/precision/f32.wgsl")),
    ("common/precision/f64", include_str!("../shaders/common/precision/f64.wgsl")),
    ("common/math", include_str!("../shaders/common/math.wgsl")),
    ("common/grid", include_str!("../shaders/common/grid.wgsl")),
];

fn load(files: &[(&str, &str)], precision: &'static str) -> Result<Library, String> {
    let texts: Texts =
        COMMON.iter().chain(files).map(|&(path, text)| (path.into(), text.into())).collect();
    Library::new(&texts, precision)
}

/// A kernel whose body starts on line 5.
fn kernel(body: &str, precision: &'static str) -> Result<(Library, twin::Twin), String> {
    let text = format!(
        "#import common/{{grid, precision}}
var<storage, read_write> given: array<real>;
var<storage, read_write> result: array<real>;
fn kernel_try(site: vec2i) {{ let here = at(site);
{body}
}}"
    );
    let library = load(&[("stage/try", &text)], precision)?;
    twin::translate(&library, &library.kernels()[0]).map(|twin| (library, twin))
}

fn refusal<T>(result: Result<T, String>) -> String {
    result.err().expect("it is refused")
}

#[test]
fn a_shader_may_use_only_what_it_imports() {
    let user =
        "#import common/precision\n\nfn twice(x: real) -> real {\n    return x + square(x);\n}";
    assert_eq!(
        refusal(load(&[("a/b", user)], "f32")),
        "shaders/a/b.wgsl:4: `square` needs `#import common/math`"
    );
    assert!(load(&[("a/b", &format!("#import common/math\n{user}"))], "f32").is_ok());
}

#[test]
fn members_parameters_and_locals_are_no_uses_until_their_scope_ends() {
    let own = "struct A { total: i32 }\nfn f(square: A) -> i32 {\n  { let at = square.total; _ = at; }\n  return ";
    assert!(load(&[("a/b", &format!("{own}1; }}"))], "f32").is_ok());
    let error = refusal(load(&[("a/b", &format!("{own}at(vec2i()); }}"))], "f32"));
    assert!(error.starts_with("shaders/a/b.wgsl:4: `at` needs"), "{error}");
}

#[test]
fn imports_that_are_missing_unused_or_circular_and_names_declared_twice_are_refused() {
    let cases: [(&[(&str, &str)], &str); 5] = [
        (
            &[("a/b", "\n#import common/{math, maths}")],
            "shaders/a/b.wgsl:2: there is no shaders/common/maths.wgsl",
        ),
        (&[("a/b", "#import common/math")], "shaders/a/b.wgsl:1: nothing of common/math is used"),
        (
            &[("z/z", "\n\nconst PI = 3;")],
            "shaders/z/z.wgsl:3: `PI` is also declared at shaders/common/math.wgsl:",
        ),
        (
            &[
                ("a/b", "#import a/c\nconst B = C;\nconst D = 1;"),
                ("a/c", "#import a/b\nconst C = D;"),
            ],
            "circle:\nshaders/a/b.wgsl:1: imports a/c\nshaders/a/c.wgsl:1: imports a/b",
        ),
        (
            &[
                ("a/b", "#import c/d\nconst B = D;"),
                ("a/e", "const E = 1;"),
                ("c/d", "#import a/e\nconst D = E;"),
            ],
            "circle:\nshaders/a/b.wgsl:1: imports c/d\nshaders/c/d.wgsl:1: imports a/e",
        ),
    ];
    for (files, expected) in cases {
        let error = refusal(load(files, "f64"));
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn errors_name_the_file_and_the_line() {
    for (line, cause) in [
        ("result[here] = ;", "expected expression"),
        ("result[here] = unknown;", "`unknown`"),
        ("result[here] = tanh(given[here]);", "the built-in Tanh"),
        ("switch here { default: {} }", "`switch`"),
        ("loop { if here > 0 { return; } }", "a return inside a loop"),
        ("var count = 0u; count += 1u;", "u32"),
        ("var turn: mat2x2<f32>; turn[0].x = 1.0;", "matrices"),
        ("result[here] = result[at(site + EAST)];", "touches `result` at another site"),
        ("result[at(site - NORTH)] = 1.0;", "touches `result` at another site"),
    ] {
        let error = refusal(kernel(&format!("// µ\n{line}"), "f32"));
        assert!(
            error.starts_with("shaders/stage/try.wgsl:6: ") && error.contains(cause),
            "{error}"
        );
    }
    let error = refusal(load(&[("a/b", "\nvar<private> heat: i32;")], "f32"));
    assert!(error.starts_with("shaders/a/b.wgsl:2: a private variable"), "{error}");
}

#[test]
fn an_f32_in_double_precision_is_refused() {
    let body = "var share = 0.1;\nresult[here] = real(share);";
    assert!(kernel(body, "f32").is_ok());
    assert!(refusal(kernel(body, "f64")).starts_with("shaders/stage/try.wgsl:5: "));
}

#[test]
fn the_reach_is_read_off_the_indices() {
    for (body, expected) in [
        ("result[here] = given[in_plane(site, 3)];", Some(0)),
        ("result[here] = given[here - 1] + given[here + grid.pitch];", Some(1)),
        (
            "for (var n = 0; n < 4; n++) { result[here] += given[at(site + 2 * AROUND[n] + NORTH)]; }",
            Some(3),
        ),
        (
            "for (var n = 0; n < grid.cells.x; n++) { result[here] += given[in_plane(site - EAST, n)]; }",
            Some(1),
        ),
        (
            "let up = i32(grid.cells.x > 4); result[here] = given[at(site + NORTH - 3 * vec2i(1 - up, up))];",
            Some(3),
        ),
        ("if given[here] > 0.0 { result[here] = given[at(site + CORNER[2])]; }", Some(1)),
        ("for (var n = 0; n < grid.cells.x; n++) { result[here] += given[here + n]; }", None),
        ("result[here] = given[at(min(site, grid.cells - 1))];", None),
        ("result[here] = given[at(2 * site)];", None),
    ] {
        let (library, twin) = kernel(body, "f64").unwrap();
        let named =
            |name| library.fields().into_iter().find(|&own| library.name(own) == name).unwrap();
        let (footprint, given, result) = (twin.footprint, named("given"), named("result"));
        let reach = |field| footprint.stencil(field)?.into_iter().flatten().max();
        assert_eq!([reach(given), reach(result)], [expected, Some(0)], "{body}");
        assert!(footprint.reads(given) && !footprint.writes(given) && footprint.writes(result));
    }
}

#[test]
fn a_stencil_tells_behind_from_ahead() {
    let (library, twin) =
        kernel("result[here] = given[at(site - 2 * EAST)] + given[at(site + NORTH)];", "f32")
            .unwrap();
    let given = library.fields().into_iter().find(|&own| library.name(own) == "given").unwrap();
    assert_eq!(twin.footprint.stencil(given), Some([[2, 0], [0, 1]]));
}

#[test]
fn a_kernel_may_read_around_in_a_plane_that_it_does_not_write() {
    assert!(kernel("result[in_plane(site, 1)] = result[at(site + EAST)];", "f32").is_ok());
    assert!(
        kernel("result[in_plane(site, grid.cells.x)] = result[at(site + EAST)];", "f32").is_err()
    );
}

#[test]
fn neighbouring_sites_load_a_vector_and_others_gather() {
    let code = |index| kernel(&format!("result[here] = given[{index}];"), "f32").unwrap().1.code;
    assert!(code("here + 1").contains("field_given.run") && !code("here + 1").contains("gather"));
    assert!(code("2 * here").contains("real_gather(field_given"));
    assert!(code("site.y").contains("field_given.get"));
}

#[test]
fn what_is_the_same_along_a_row_is_found_before_its_sites_unless_the_kernel_writes_it() {
    let body = "if given[here] > 0.0 { result[here] = given[site.y] + result[site.y]; }";
    let code = kernel(body, "f32").unwrap().1.code;
    let (prologue, sites) = code.split_once("while along").unwrap();
    assert!(!sites.contains("field_grid") && !sites.contains("field_given"), "{sites}");
    assert!(sites.contains("field_result.get") && !prologue.contains("field_result.get"));
}

#[test]
fn a_product_is_fused_with_its_one_sum_but_not_in_a_difference_of_products() {
    let is_fused = |value: &str| {
        let body = format!("let a = given[here]; let b = given[here + 1]; result[here] = {value};");
        kernel(&body, "f64").unwrap().1.code.contains("mul_add")
    };
    assert!(is_fused("a * b + a") && is_fused("a - a * b"));
    assert!(!is_fused("a * b - b * b") && !is_fused("(a * b + a) / (a * b)"));
}

#[test]
fn counted_loops_are_unrolled_and_a_value_is_loaded_once() {
    let code = |count| {
        let body =
            format!("for (var n = 0; n < {count}; n++) {{ result[here] += given[here + n % 2]; }}");
        kernel(&body, "f32").unwrap().1.code
    };
    assert!(!code(4).contains("loop {") && code(4).matches("field_given.run").count() == 1);
    assert_eq!(code(4).matches("shifted::<1>(), along").count(), 1);
    assert!(code(100).contains("loop {"));
}

#[test]
fn a_template_has_each_name_and_each_access_marked() {
    let (library, _) = kernel("result[here] = given[i32(given[at(site)]) | 1];", "f64").unwrap();
    let text = templates::template(&library, library.sources.find("kernel_try").unwrap().1);
    assert!(text.starts_with("fn `kernel_try`(site: vec2i) { let here = `at`(site);"), "{text}");
    assert!(
        text.contains("`[result`(here)] = `[given`(i32(`[given`(`at`(site))]) | 1)];"),
        "{text}"
    );
}

#[test]
fn only_a_field_that_is_always_indexed_by_a_site_can_lie_in_a_tile() {
    let tileable = |body: &str| {
        let (library, _) = kernel(body, "f32").unwrap();
        !templates::untileable(&library, &library.kernels()[0]).contains("given")
    };
    assert!(tileable("result[here] = given[at(site + EAST)] + given[in_plane(site, 1)];"));
    assert!(!tileable("result[here] = given[at(site)] + given[here];"));
    assert!(!tileable("result[here] = given[at(site) + at(EAST)];"));
}

#[test]
fn terms_and_closing_functions_are_gathered_from_every_folder() {
    let files = [
        ("a/b", "#import common/precision\nvar<private> ledger_energy_from_a: real;"),
        (
            "c/d",
            "var<storage, read_write> count_slips: atomic<i32>;\nfn close_cycle_of_c(is_accepted: bool) {}",
        ),
    ];
    let library = load(&files, "f32").unwrap();
    let text = |name| &library.sources.find(name).unwrap().1.text;
    assert!(text("Terms").contains("energy_from_a: real") && text("Terms").contains("slips: i32"));
    assert!(text("collect_terms").contains("atomicStore(&count_slips, 0)"));
    assert!(text("close_stages").contains("close_cycle_of_c(is_accepted)"));
}

#[test]
fn a_template_has_short_counted_loops_written_out() {
    let template = |body: &str| {
        let (library, _) = kernel(body, "f32").unwrap();
        templates::template(&library, library.sources.find("kernel_try").unwrap().1)
    };
    let text = template(
        "for (var n = 1; n <= MARGIN; n++) { for (var m = 0; m < 2; m++) { result[here] += real(n * m); } }",
    );
    assert!(
        !text.contains("for (")
            && text.matches("`[result`").count() == 6
            && text.contains("const n: i32 = 3;"),
        "{text}"
    );
    for header in ["n < 100; n++", "n < grid.pitch; n++", "n < 4; n += 2"] {
        assert!(
            template(&format!("for (var n = 0; {header}) {{ result[here] += 1.0; }}"))
                .contains("for (")
        );
    }
    assert!(
        template("for (var n = 0; n < 2; n++) { if given[here] > 0.0 { break; } }")
            .contains("for (")
    );
}
