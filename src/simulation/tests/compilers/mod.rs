//! Every kernel, alone and fused, can be built for every graphics interface, within the limits that they all grant.
//! The ignored tests need other makers' compilers: scripts/check-shaders runs them.

mod radv;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Block, Expression, Handle, Module, Statement, TypeInner};

use super::twins::CASES;
use super::{deck, on_cpu};
use crate::bench::Workload;
use crate::device::{Binding, Command, Form, Kernel, Precision, limits, wgsl};
use crate::problem::Problem;

/// The runs whose shaders are listed apart for Microsoft's compilers, to be timed.
const DEFAULT_RUNS: [&str; 4] = ["disc_impact", "sphere_impact", "laser_crater", "sedov"];

struct Shader {
    name: String,
    /// By precision.
    texts: [String; 2],
    uses: Vec<Binding>,
    is_uniform: Vec<bool>,
    members: usize,
    is_gang: bool,
}

impl Shader {
    fn of(command: Command) -> Self {
        let texts = [Precision::F32, Precision::F64].map(|precision| wgsl(command, precision));
        let (name, uses, members) = (command.name(), command.uses(), command.members.len());
        let is_uniform = uses.iter().map(|used| command.has_uniform(used.field)).collect();
        Self { name, texts, uses, is_uniform, members, is_gang: *command.form == Form::Gang }
    }

    fn validated(&self, precision: Precision) -> (Module, ModuleInfo) {
        let (name, source) = (&self.name, &self.texts[precision as usize]);
        let module = naga::front::wgsl::parse_str(source)
            .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(source)));
        let capabilities =
            if precision == Precision::F64 { Capabilities::FLOAT64 } else { Capabilities::empty() };
        let info = Validator::new(ValidationFlags::all(), capabilities)
            .validate(&module)
            .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(source)));
        (module, info)
    }

    /// With the options that wgpu takes for a desktop's driver.
    fn spirv(&self, precision: Precision) -> Vec<u32> {
        let (module, info) = self.validated(precision);
        let mut options = spv::Options {
            lang_version: (1, 6),
            force_loop_bounding: false,
            zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
            ..Default::default()
        };
        options.bounds_check_policies.index = naga::proc::BoundsCheckPolicy::Restrict;
        spv::write_vec(&module, &info, &options, None)
            .unwrap_or_else(|error| panic!("{}: {error}", self.name))
    }

    fn hlsl(&self) -> String {
        let ((module, info), mut text) = (self.validated(Precision::F32), String::new());
        let options = hlsl::Options {
            force_loop_bounding: false,
            zero_initialize_workgroup_memory: false,
            ..Default::default()
        };
        let reflection = hlsl::Writer::new(&mut text, &options, &Default::default())
            .write(&module, &info, None)
            .unwrap_or_else(|error| panic!("{}: {error}", self.name));
        assert!(
            reflection.entry_point_names[0].is_ok() && text.contains("[numthreads"),
            "{}",
            self.name
        );
        text
    }
}

/// Of a cycle, and of the survey that comes before the first.
fn shaders_of(problem: &Problem) -> Vec<Shader> {
    let plan = on_cpu(problem, Precision::F32).plan;
    let lists = [plan.step(), plan.survey.clone()];
    distinct(lists.iter().flat_map(|list| plan.fusions.commands(list)).map(Shader::of))
}

fn distinct(shaders: impl Iterator<Item = Shader>) -> Vec<Shader> {
    shaders
        .map(|own| (own.texts[0].clone(), own))
        .collect::<BTreeMap<_, _>>()
        .into_values()
        .collect()
}

fn default_run(name: &str) -> Vec<Shader> {
    shaders_of(&Problem::load(name, &[]).unwrap())
}

/// Every kernel alone, a fold, and the fusions of many problems.
static SHADERS: LazyLock<Vec<Shader>> = LazyLock::new(|| {
    let alone = Kernel::ALL.map(|kernel| Shader::of(Command::alone(&kernel.once())));
    let fold = Shader::of(Command { members: &[Kernel::Tick.once()], form: &Form::Fold });
    let cases = CASES.iter().map(|(parts, overrides)| deck(&parts.concat(), overrides));
    let workloads = [Workload::Ale, Workload::Conduction, Workload::Strength]
        .map(|own| own.problem(160).unwrap());
    let fused = cases.chain(workloads).flat_map(|problem| shaders_of(&problem));
    distinct(
        alone
            .into_iter()
            .chain([fold])
            .chain(fused)
            .chain(DEFAULT_RUNS.into_iter().flat_map(default_run)),
    )
});

#[test]
fn every_shader_translates_to_spirv_and_in_f32_to_msl() {
    for shader in SHADERS.iter() {
        assert!(
            !shader.spirv(Precision::F32).is_empty() && !shader.spirv(Precision::F64).is_empty()
        );
        let (module, info) = shader.validated(Precision::F32);
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (metal, translation) = msl::write_string(&module, &info, &options, &Default::default())
            .unwrap_or_else(|error| panic!("{}: {error}", shader.name));
        assert!(
            translation.entry_point_names[0].is_ok() && metal.contains("kernel void"),
            "{}",
            shader.name
        );
    }
}

/// An atomic load is an `InterlockedOr` in HLSL: a write that all invocations contend for, and an error on a read-only buffer.
#[test]
fn in_hlsl_only_a_shader_that_writes_a_signal_touches_it_atomically() {
    let mut readers = 0;
    for shader in SHADERS.iter() {
        let text = shader.hlsl();
        let each = shader.uses.iter().enumerate();
        for (number, used) in each.filter(|(_, used)| used.field.info().is_atomic && !used.writes) {
            let (name, buffer) = (used.field.info().name, format!("buffer_{number}_"));
            assert!(
                text.contains(&format!("\nByteAddressBuffer {buffer} ")),
                "{name} in {}",
                shader.name
            );
            assert!(!text.contains(&format!("{buffer}.Interlocked")), "{name} in {}", shader.name);
            readers += 1;
        }
    }
    assert!(readers > 100, "{readers}");
}

/// FXC has no instruction for it. It tries to unroll every loop around such a store, and fails where one is not counted.
#[test]
fn no_shader_stores_to_a_component_that_is_chosen_as_it_runs() {
    let mut found = std::collections::BTreeSet::new();
    for shader in SHADERS.iter() {
        let (module, info) = shader.validated(Precision::F32);
        for (handle, function) in module.functions.iter() {
            for (_, expression) in function.expressions.iter() {
                let &Expression::Access { base, .. } = expression else { continue };
                let pointee = info[handle][base].ty.inner_with(&module.types).pointer_base_type();
                let is_vector = pointee.is_some_and(|own| {
                    matches!(own.inner_with(&module.types), TypeInner::Vector { .. })
                });
                let is_it = |pointer| function.expressions[pointer] == *expression;
                if is_vector && stores(&function.body, &is_it) {
                    found.extend(function.name.clone());
                }
            }
        }
    }
    assert!(found.is_empty(), "{found:?}");
}

fn stores(block: &Block, is_target: &impl Fn(Handle<Expression>) -> bool) -> bool {
    block.iter().any(|statement| match statement {
        Statement::Store { pointer, .. } => is_target(*pointer),
        Statement::Block(inner) => stores(inner, is_target),
        Statement::If { accept: first, reject: second, .. }
        | Statement::Loop { body: first, continuing: second, .. } => {
            stores(first, is_target) || stores(second, is_target)
        }
        _ => false,
    })
}

/// naga writes one constructor twice for arrays whose elements differ only by an alias, which neither FXC nor DXC takes.
#[test]
fn in_hlsl_no_type_is_defined_twice() {
    for shader in SHADERS.iter() {
        let (text, mut seen) = (shader.hlsl(), std::collections::BTreeSet::new());
        for line in text.lines().filter(|line| line.starts_with("typedef")) {
            assert!(seen.insert(line), "{line} in {}", shader.name);
        }
    }
}

/// FXC compiles a case once for each of its labels.
#[test]
fn in_hlsl_no_case_has_several_labels() {
    for shader in SHADERS.iter() {
        let is_bare = |line: &str| line.trim_start().starts_with("case ") && line.ends_with(':');
        assert!(!shader.hlsl().lines().any(is_bare), "{}", shader.name);
    }
}

/// FXC takes a minute over the 181 steps of a laser run's gang, if it knows their number or finds them in a uniform.
#[test]
fn in_hlsl_a_gang_reads_its_steps_from_storage() {
    let gangs: Vec<_> = SHADERS.iter().filter(|shader| shader.is_gang).collect();
    assert!(!gangs.is_empty());
    for shader in gangs {
        let text = shader.hlsl();
        let main = &text[text.find("void main").unwrap()..];
        assert!(!text.contains("{ Launch ") && main.contains("BufferLength"), "{}", shader.name);
    }
}

#[test]
fn every_shader_keeps_to_the_limits_that_an_adapter_must_grant() {
    for shader @ Shader { name, uses, members, .. } in SHADERS.iter() {
        let (module, _) = shader.validated(Precision::F32);
        let sizes = |is_wanted: fn(AddressSpace) -> bool| -> Vec<usize> {
            let globals = module.global_variables.iter().map(|(_, global)| global);
            let wanted = globals.filter(|global| is_wanted(global.space));
            wanted
                .map(|global| module.types[global.ty].inner.size(module.to_ctx()) as usize)
                .collect()
        };
        let storage = sizes(|space| matches!(space, AddressSpace::Storage { .. }));
        let uniforms = sizes(|space| space == AddressSpace::Uniform);
        assert_eq!(storage.len() + uniforms.len(), uses.len(), "{name}");
        assert!(
            uniforms.iter().all(|&size| size <= limits::LEAST_UNIFORM_BYTES),
            "{name}: {uniforms:?}"
        );
        let shared: usize = sizes(|space| space == AddressSpace::WorkGroup).iter().sum();
        assert!(shared <= limits::LEAST_WORKGROUP_BYTES, "{name}: {shared}");

        // Plain arrays and counts can be joined, into one buffer for each type. A fusion can be dissolved.
        let infos = uses.iter().map(|used| used.field.info()).filter(|info| !info.is_uniform);
        let kinds = infos.map(|info| {
            if info.is_plain_array || info.is_count() {
                (info.type_name, "")
            } else {
                ("", info.name)
            }
        });
        let least = kinds.collect::<std::collections::BTreeSet<_>>().len();
        let fits =
            least <= limits::LEAST_STORAGE_BUFFERS && uniforms.len() <= limits::MOST_UNIFORMS;
        assert!(
            fits || *members > 1,
            "{name} needs {least} buffers and {} uniforms",
            uniforms.len()
        );
    }
}

#[test]
#[ignore = "needs spirv-val"]
fn spirv_val_accepts_every_shader() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for shader in SHADERS.iter() {
        for precision in [Precision::F32, Precision::F64] {
            std::fs::write(&file, bytemuck::cast_slice(&shader.spirv(precision))).unwrap();
            let mut validator = std::process::Command::new("spirv-val");
            let output =
                validator.args(["--target-env", "vulkan1.3"]).arg(file.path()).output().unwrap();
            assert!(
                output.status.success(),
                "{}: {}",
                shader.name,
                String::from_utf8_lossy(&output.stderr)
            );
        }
    }
}

/// For Microsoft's compilers (docs/gpus.md): all shaders, and apart those of some default runs.
#[test]
#[ignore = "writes to the folder that EJECTA_HLSL names"]
fn write_hlsl() {
    let root = std::path::PathBuf::from(std::env::var_os("EJECTA_HLSL").unwrap());
    let runs = DEFAULT_RUNS.map(|name| (name, default_run(name)));
    for (folder, shaders) in runs.iter().map(|(name, own)| (*name, own)).chain([("all", &*SHADERS)])
    {
        std::fs::create_dir_all(root.join(folder)).unwrap();
        for (number, shader) in shaders.iter().enumerate() {
            let name = format!("{number:03}_{}.hlsl", shader.name.replace(' ', ""));
            std::fs::write(root.join(folder).join(name), shader.hlsl()).unwrap();
        }
        assert!(!shaders.is_empty());
    }
}
