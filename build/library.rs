//! The shader files joined, parsed and validated at one precision.

use naga::valid::{Capabilities, GlobalUse, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Function, GlobalVariable, Handle, Module, Span};

use crate::sources::{Sources, Texts};
use crate::stages::LEDGER;

pub struct Library {
    pub precision: &'static str,
    pub sources: Sources,
    pub module: Module,
    info: ModuleInfo,
}

/// A function whose name starts with `kernel_`.
pub struct Kernel {
    pub name: String,
    pub function: Handle<Function>,
    /// It takes no site and runs once, after the reductions that it uses are complete.
    pub single: bool,
}

pub type Global = Handle<GlobalVariable>;

/// The file and line of a part of the joined files.
fn place(sources: &Sources, span: Span) -> String {
    let mut offset = span.to_range().map_or(0, |range| range.start);
    for file in &sources.files {
        match file.code.get(..offset).filter(|before| before.len() < file.code.len()) {
            Some(before) => return file.place(1 + before.matches('\n').count()),
            None => offset = offset.saturating_sub(file.code.len()),
        }
    }
    "shaders".into()
}

/// An error's message, followed by those of its causes.
fn with_causes(error: &dyn std::error::Error) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

impl Library {
    pub fn new(texts: &Texts, precision: &'static str) -> Result<Self, String> {
        let sources = Sources::new(texts, precision)?;
        let joined: String = sources.files.iter().map(|file| file.code.as_str()).collect();
        let report = |span: Option<Span>, why: String| {
            format!("{}: {why} (in {precision})", place(&sources, span.unwrap_or_default()))
        };
        let module = naga::front::wgsl::parse_str(&joined).map_err(|error| {
            report(error.labels().next().map(|label| label.0), error.message().into())
        })?;
        let flags = ValidationFlags::all() - ValidationFlags::BINDINGS;
        let info =
            Validator::new(flags, Capabilities::FLOAT64).validate(&module).map_err(|error| {
                report(error.spans().last().map(|span| span.0), with_causes(error.as_inner()))
            })?;
        let library = Self { precision, sources, module, info };
        let is_named =
            |&global: &Global| library.is_sum(global) || library.name(global).starts_with("least_");
        match library.reductions().into_iter().find(|global| !is_named(global)) {
            Some(global) => Err(format!(
                "{}: a private variable is a reduction, whose name starts with sum_, least_ or {LEDGER}",
                library.place(library.module.global_variables.get_span(global))
            )),
            None => Ok(library),
        }
    }

    pub fn place(&self, span: Span) -> String {
        place(&self.sources, span)
    }

    pub fn kernels(&self) -> Vec<Kernel> {
        let kernel = |(handle, function): (_, &Function)| {
            let name = function.name.as_ref()?.strip_prefix("kernel_")?.to_owned();
            Some(Kernel { name, function: handle, single: function.arguments.is_empty() })
        };
        let mut kernels: Vec<_> = self.module.functions.iter().filter_map(kernel).collect();
        kernels.sort_by(|a, b| a.name.cmp(&b.name));
        kernels
    }

    pub fn name(&self, global: Global) -> &str {
        self.module.global_variables[global].name.as_deref().unwrap_or_default()
    }

    fn globals(&self, keep: impl Fn(AddressSpace) -> bool) -> Vec<Global> {
        let all = self.module.global_variables.iter();
        let mut globals: Vec<_> =
            all.filter(|(_, global)| keep(global.space)).map(|(handle, _)| handle).collect();
        globals.sort_by_key(|&global| self.name(global));
        globals
    }

    /// The buffers, in the order of the `Field` enum.
    pub fn fields(&self) -> Vec<Global> {
        self.globals(|space| matches!(space, AddressSpace::Storage { .. } | AddressSpace::Uniform))
    }

    /// The private variables, in the order of their slots.
    pub fn reductions(&self) -> Vec<Global> {
        self.globals(|space| space == AddressSpace::Private)
    }

    pub fn is_sum(&self, reduction: Global) -> bool {
        ["sum_", LEDGER].iter().any(|prefix| self.name(reduction).starts_with(prefix))
    }

    pub fn uses(&self, kernel: &Kernel, global: Global) -> bool {
        !self.info[kernel.function][global].is_empty()
    }

    pub fn writes(&self, kernel: &Kernel, global: Global) -> bool {
        self.info[kernel.function][global].contains(GlobalUse::WRITE)
    }

    /// The reductions that a kernel uses, with their slots.
    pub fn reductions_of(&self, kernel: &Kernel) -> Vec<(usize, Global)> {
        self.reductions()
            .into_iter()
            .enumerate()
            .filter(|&(_, global)| self.uses(kernel, global))
            .collect()
    }

    /// A kernel's buffers in the order of their bindings, each with whether it is bound for writing.
    pub fn bindings(&self, kernel: &Kernel) -> Vec<(Global, bool)> {
        let reduces = !self.reductions_of(kernel).is_empty();
        let binding = |global| match self.name(global) {
            "launch" => Some((global, false)),
            "clock" => Some((global, self.writes(kernel, global))),
            "partials" => reduces.then_some((global, true)),
            _ => self.uses(kernel, global).then(|| (global, self.writes(kernel, global))),
        };
        self.fields().into_iter().filter_map(binding).collect()
    }

    pub fn is_atomic(&self, global: Global) -> bool {
        self.sources.find(self.name(global)).is_some_and(|(_, item)| item.is_atomic())
    }
}
