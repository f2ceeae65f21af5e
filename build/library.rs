//! The shader files joined, parsed and validated at one precision.

use std::fs;
use std::path::{Path, PathBuf};

use naga::valid::{Capabilities, GlobalUse, ModuleInfo, ValidationFlags, Validator};
use naga::{
    AddressSpace, Function, GlobalVariable, Handle, Module, SourceLocation, Type, TypeInner,
};

pub struct Library {
    pub precision: &'static str,
    pub source: String,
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

fn shader_files(folder: &Path, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() && !path.ends_with("precision") {
            shader_files(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "wgsl") {
            files.push(path);
        }
    }
    Ok(())
}

impl Library {
    pub fn load(precision: &'static str) -> Result<Self, String> {
        let mut files = Vec::new();
        shader_files(Path::new("shaders"), &mut files)
            .map_err(|error| format!("shaders: {error}"))?;
        files.sort();
        files.insert(0, format!("shaders/precision/{precision}.wgsl").into());

        let mut source = String::new();
        let mut first_lines = Vec::new();
        for file in &files {
            first_lines.push(source.lines().count() as u32);
            source += &fs::read_to_string(file)
                .map_err(|error| format!("{}: {error}", file.display()))?;
            source.push('\n');
        }
        let place = |location: Option<SourceLocation>| {
            let line = location.map_or(1, |location| location.line_number);
            let file = first_lines.partition_point(|&first| first < line) - 1;
            format!("{}:{} ({precision})", files[file].display(), line - first_lines[file])
        };
        let module = naga::front::wgsl::parse_str(&source).map_err(|error| {
            format!("{}\n{}", place(error.location(&source)), error.emit_to_string(&source))
        })?;
        let info = Validator::new(
            ValidationFlags::all() - ValidationFlags::BINDINGS,
            Capabilities::FLOAT64,
        )
        .validate(&module)
        .map_err(|error| {
            format!("{}\n{}", place(error.location(&source)), error.emit_to_string(&source))
        })?;
        Ok(Self { precision, source, module, info })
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

    fn globals(&self, keep: impl Fn(AddressSpace, &str) -> bool) -> Vec<Global> {
        let all = self.module.global_variables.iter();
        let mut globals: Vec<_> = all
            .filter(|(handle, global)| keep(global.space, self.name(*handle)))
            .map(|(handle, _)| handle)
            .collect();
        globals.sort_by_key(|&global| self.name(global));
        globals
    }

    /// The buffers, in the order of the `Field` enum.
    pub fn fields(&self) -> Vec<Global> {
        self.globals(|space, _| {
            matches!(space, AddressSpace::Storage { .. } | AddressSpace::Uniform)
        })
    }

    /// The private variables, each a `sum_` or a `least_`, in the order of their slots.
    pub fn reductions(&self) -> Vec<Global> {
        self.globals(|space, name| {
            let private = space == AddressSpace::Private;
            assert!(
                !private || name.starts_with("sum_") || name.starts_with("least_"),
                "`{name}` is no reduction"
            );
            private
        })
    }

    pub fn is_sum(&self, reduction: Global) -> bool {
        self.name(reduction).starts_with("sum_")
    }

    pub fn uses(&self, kernel: &Kernel, global: Global) -> bool {
        !self.info[kernel.function][global].is_empty()
    }

    pub fn reads(&self, kernel: &Kernel, global: Global) -> bool {
        self.info[kernel.function][global].contains(GlobalUse::READ)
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
            _ => self
                .uses(kernel, global)
                .then(|| (global, self.writes(kernel, global) || self.is_atomic(global))),
        };
        self.fields().into_iter().filter_map(binding).collect()
    }

    /// Whether a field holds an atomic. WGSL then binds it for writing, even where it is only read.
    pub fn is_atomic(&self, global: Global) -> bool {
        self.holds_atomic(self.module.global_variables[global].ty)
    }

    fn holds_atomic(&self, ty: Handle<Type>) -> bool {
        match &self.module.types[ty].inner {
            TypeInner::Atomic(_) => true,
            TypeInner::Array { base, .. } => self.holds_atomic(*base),
            TypeInner::Struct { members, .. } => {
                members.iter().any(|member| self.holds_atomic(member.ty))
            }
            _ => false,
        }
    }
}
