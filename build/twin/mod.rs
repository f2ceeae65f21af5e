//! Translates a kernel into Rust that runs neighbouring sites of a row in the lanes of a SIMD vector.

mod contract;
mod control;
mod expression;
mod footprint;
mod memory;
mod polynomial;
mod value;
mod writer;

use std::collections::BTreeSet;
use std::panic::{self, AssertUnwindSafe};

use naga::{Function, Span};

use crate::library::{Global, Kernel, Library};
use crate::templates::untileable;
pub use footprint::Footprint;
use value::{Kind, Scalar, Spread, Value};
use writer::Writer;

pub struct Twin {
    /// A module whose `run` does one row of the kernel, or all of a single kernel.
    pub code: String,
    pub footprint: Footprint,
}

/// Why a kernel cannot be translated.
struct Refusal(String);

struct Translator<'a> {
    library: &'a Library,
    kernel: &'a Kernel,
    reductions: Vec<(usize, Global)>,
    /// The fields that it indexes by anything but a site.
    untileable: BTreeSet<&'a str>,
    writer: Writer,
    /// The reductions, then the result and the locals of each call under way.
    variables: Vec<Value>,
    frame: Frame<'a>,
    /// The lanes that reach the current statement.
    active: Scalar,
    /// Of the current statement or expression.
    span: Span,
    footprint: Footprint,
    /// Those of `all_lanes`, which a GPU does without.
    takes_short_cuts: bool,
}

struct Frame<'a> {
    function: &'a Function,
    arguments: Vec<Value>,
    values: Vec<Option<Value>>,
    first_local: usize,
    /// For each open loop, the variable that says whether it goes on.
    loops: Vec<usize>,
}

impl<'a> Frame<'a> {
    fn new(function: &'a Function, arguments: Vec<Value>, first_local: usize) -> Self {
        Self {
            function,
            arguments,
            values: vec![None; function.expressions.len()],
            first_local,
            loops: Vec::new(),
        }
    }
}

fn named(kind: Kind, spread: Spread, code: impl Into<String>) -> Value {
    Value::Scalar(Scalar { kind, spread, code: code.into() })
}

impl Translator<'_> {
    /// Unwinds to `translate`, which spares every step of the walk a `Result`.
    fn refuse(&self, what: &str) -> ! {
        let place = self.library.place(self.span);
        let why = format!("{place}: kernels do not support {what}; see docs/kernels.md");
        panic::resume_unwind(Box::new(Refusal(why)))
    }

    fn single(&mut self) -> String {
        let mut text = String::from("pub fn run(job: &Job, _: Row, partials: &mut [Ranked]) {\n")
            + &self.fields();
        for &(slot, global) in &self.reductions {
            let value =
                named(Kind::Real, Spread::Uniform, format!("(partials[{slot}].value as Real)"));
            let tag = named(Kind::Int, Spread::Uniform, format!("partials[{slot}].tag"));
            self.variables.push(if self.library.is_sum(global) {
                value
            } else {
                Value::Group(vec![value, tag])
            });
        }
        self.call(self.frame.function, Vec::new());
        text += &[&self.writer.prologue[..], &self.writer.lines].concat().join("\n");
        text + "\n}\n"
    }

    fn row(&mut self) -> String {
        let (mut before, mut after) = (self.fields(), String::new());
        let mut carried = Vec::new();
        for &(slot, global) in &self.reductions {
            let (value, tag) = (format!("value{slot}"), format!("tag{slot}"));
            if self.library.is_sum(global) {
                before += &format!("let mut {value} = l.real(0.0);\n");
                after += &format!("l.deposit_sum({value}, &mut partials[{slot}]);\n");
            } else {
                before += &format!("let (mut {value}, mut {tag}) = l.unranked();\n");
                after += &format!("l.deposit_least({value}, {tag}, &mut partials[{slot}]);\n");
            }
            let (value, tag) =
                (named(Kind::Real, Spread::Varying, value), named(Kind::Int, Spread::Varying, tag));
            carried.push(if self.library.is_sum(global) {
                value
            } else {
                Value::Group(vec![value, tag])
            });
        }
        self.variables.clone_from(&carried);
        self.active = Scalar { kind: Kind::Bool, spread: Spread::Varying, code: "inside".into() };
        let site = vec![
            named(Kind::Int, Spread::Consecutive, "column"),
            named(Kind::Int, Spread::Uniform, "row"),
        ];
        self.call(self.frame.function, vec![Value::Group(site)]);
        for (old, new) in carried
            .iter()
            .flat_map(Value::leaves)
            .zip(self.variables.iter().flat_map(Value::leaves))
        {
            let kept = self.writer.select(&self.active, new, old);
            self.writer.lines.push(format!("{} = {};", old.code, kept.code));
        }
        format!(
            "pub fn run(job: &Job, row: Row, partials: &mut [Ranked]) {{
with_lanes!({lanes}, Called{lanes}, job, sweep(job, row, partials))
}}
#[inline(always)]
fn sweep<L: Lanes<Scalar = Real>>(l: L, job: &Job, sites: Row, partials: &mut [Ranked]) {{
let row = sites.number;
{before}for Stretch {{ column, passed, sites }} in sites.stretches(L::WIDTH) {{
{prologue}
let mut along = 0;
while along < sites.min(LONGEST_RUN) {{
let inside = l.mask_between(passed - along, sites - along);
{body}
along += L::WIDTH as i32;
}}
}}
{after}}}
",
            lanes = if self.library.precision == "f32" { "Singles" } else { "Doubles" },
            prologue = self.writer.prologue.join("\n"),
            body = contract::contracted(&self.writer.lines).join("\n"),
        )
    }

    fn fields(&self) -> String {
        let binding = |(number, (global, _))| {
            let name = self.library.name(global);
            format!(
                "let field_{name} = job.fields[{number}];
#[cfg(test)] let bounds_{name} = &job.bounds[{number}];\n"
            )
        };
        self.library.bindings(self.kernel).into_iter().enumerate().map(binding).collect()
    }
}

pub fn translate(library: &Library, kernel: &Kernel) -> Result<Twin, String> {
    let (twin, as_on_gpu) = (walk(library, kernel, true)?, walk(library, kernel, false)?);
    let footprint = Footprint { operations: as_on_gpu.footprint.operations, ..twin.footprint };
    Ok(Twin { footprint, ..twin })
}

fn walk(library: &Library, kernel: &Kernel, takes_short_cuts: bool) -> Result<Twin, String> {
    let mut translator = Translator {
        library,
        kernel,
        reductions: library.reductions_of(kernel),
        untileable: untileable(library, kernel),
        writer: Writer::default(),
        variables: Vec::new(),
        frame: Frame::new(&library.module.functions[kernel.function], Vec::new(), 0),
        active: Scalar::truth(true),
        span: library.module.functions.get_span(kernel.function),
        footprint: Footprint::default(),
        takes_short_cuts,
    };
    let walk = || if kernel.single { translator.single() } else { translator.row() };
    let body = panic::catch_unwind(AssertUnwindSafe(walk)).map_err(|cause| {
        cause.downcast::<Refusal>().unwrap_or_else(|other| panic::resume_unwind(other)).0
    })?;
    translator.footprint.check(library, &kernel.name)?;
    let operations = translator.writer.lines.iter().filter(|line| writer::is_operation(line));
    translator.footprint.operations = operations.count();
    let code =
        format!("use crate::device::cpu::prelude::*;\ntype Real = {};\n{body}", library.precision);
    Ok(Twin { code, footprint: translator.footprint })
}
