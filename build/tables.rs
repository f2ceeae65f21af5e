//! The Rust declarations that mirror the shaders: fields, kernels, terms, records and integer constants.

use std::collections::BTreeMap;

use naga::{
    AddressSpace, ArraySize, Expression, Handle, Literal, Module, ScalarKind, Type, TypeInner,
};

use crate::library::{Global, Library};
use crate::templates::untileable;
use crate::twin::Footprint;

fn camel_case(name: &str) -> String {
    name.split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

/// The members of a composite type with their byte offsets; None for a scalar.
pub fn members(module: &Module, ty: Handle<Type>) -> Option<Vec<(u32, Part)>> {
    match &module.types[ty].inner {
        TypeInner::Scalar(_) | TypeInner::Atomic(_) => None,
        TypeInner::Vector { size, scalar } => Some(
            (0..*size as u32)
                .map(|n| (n * u32::from(scalar.width), Part::Scalar(scalar.kind)))
                .collect(),
        ),
        TypeInner::Array { base, size: ArraySize::Constant(count), stride } => {
            Some((0..count.get()).map(|n| (n * stride, Part::of(module, *base))).collect())
        }
        TypeInner::Struct { members, .. } => Some(
            members.iter().map(|member| (member.offset, Part::of(module, member.ty))).collect(),
        ),
        other => panic!("kernels do not support the type {other:?}"),
    }
}

/// A type, where a vector's component has no handle of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Scalar(ScalarKind),
    Composite(Handle<Type>),
}

impl Part {
    pub fn of(module: &Module, ty: Handle<Type>) -> Self {
        match module.types[ty].inner {
            TypeInner::Scalar(scalar) | TypeInner::Atomic(scalar) => Self::Scalar(scalar.kind),
            _ => Self::Composite(ty),
        }
    }
}

fn leaves(module: &Module, part: Part, offset: u32) -> String {
    match part {
        Part::Scalar(ScalarKind::Float) => format!("({offset}, Leaf::Real), "),
        Part::Scalar(_) => format!("({offset}, Leaf::Integer), "),
        Part::Composite(ty) => members(module, ty)
            .into_iter()
            .flatten()
            .map(|(at, part)| leaves(module, part, offset + at))
            .collect(),
    }
}

/// How each scalar of a part is reached, as in `.momentum[1]`.
fn paths(module: &Module, part: Part, path: String) -> Vec<String> {
    let Part::Composite(ty) = part else { return vec![path] };
    let step = |n: usize| match &module.types[ty].inner {
        TypeInner::Struct { members, .. } => {
            format!("{path}.{}", members[n].name.as_deref().unwrap_or_default())
        }
        _ => format!("{path}[{n}]"),
    };
    let parts = members(module, ty).into_iter().flatten().enumerate();
    parts.flat_map(|(n, (_, part))| paths(module, part, step(n))).collect()
}

/// The type and size of a field's element: the field itself, unless it is an array without a length.
fn element(module: &Module, global: Global) -> (Handle<Type>, u32) {
    let ty = module.global_variables[global].ty;
    match module.types[ty].inner {
        TypeInner::Array { base, size: ArraySize::Dynamic, stride } => (base, stride),
        ref inner => (ty, inner.size(module.to_ctx())),
    }
}

/// Names the Rust type, and declares the structs in it.
fn rust_type(module: &Module, part: Part, records: &mut BTreeMap<String, String>) -> String {
    let ty = match part {
        Part::Scalar(kind) => return if kind == ScalarKind::Float { "f64" } else { "i32" }.into(),
        Part::Composite(ty) => ty,
    };
    let TypeInner::Struct { members: named, .. } = &module.types[ty].inner else {
        let parts = members(module, ty).unwrap_or_default();
        return format!("[{}; {}]", rust_type(module, parts[0].1, records), parts.len());
    };
    let name = module.types[ty].name.clone().unwrap_or_default();
    let (mut declared, mut visits) = (String::new(), String::new());
    for member in named {
        let member_name = member.name.as_deref().unwrap_or_default();
        declared += &format!(
            "pub {member_name}: {}, ",
            rust_type(module, Part::of(module, member.ty), records)
        );
        visits += &format!("self.{member_name}.visit(each); ");
    }
    let text = format!(
        "#[derive(Clone, Copy, Debug, Default, PartialEq)]\n#[allow(dead_code)]\npub struct {name} {{ {declared}}}
impl Record for {name} {{ fn visit(&mut self, each: &mut impl FnMut(&mut f64)) {{ {visits}}} }}\n"
    );
    records.insert(name.clone(), text);
    name
}

fn enumeration(name: &str, variants: &[String]) -> String {
    let all: String = variants.iter().map(|variant| format!("Self::{variant}, ")).collect();
    format!(
        "#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]\npub enum {name} {{ {} }}
impl {name} {{ #[allow(dead_code)] pub const ALL: [Self; {}] = [{all}]; }}\n",
        variants.join(", "),
        variants.len()
    )
}

fn fields(libraries: &[Library; 2]) -> String {
    let library = &libraries[1];
    let fields = library.fields();
    let mut records = BTreeMap::new();
    let mut text = enumeration(
        "Field",
        &fields.iter().map(|&f| camel_case(library.name(f))).collect::<Vec<_>>(),
    );
    text += &format!("pub static FIELDS: [FieldInfo; {}] = [\n", fields.len());
    for (number, &field) in fields.iter().enumerate() {
        let layouts = libraries.each_ref().map(|library| {
            let (ty, size) = element(&library.module, library.fields()[number]);
            let leaves = leaves(&library.module, Part::of(&library.module, ty), 0);
            format!("Layout {{ size: {size}, leaves: &[{leaves}] }}")
        });
        let part = Part::of(&library.module, element(&library.module, field).0);
        rust_type(&library.module, part, &mut records);
        let members = paths(&library.module, part, String::new());
        let uniform = library.module.global_variables[field].space == AddressSpace::Uniform;
        let name = library.name(field);
        let (_, item) = library.sources.find(name).expect("a field is declared");
        let (type_name, is_plain_array, is_atomic) =
            (item.type_name(), item.is_plain_array(), library.is_atomic(field));
        text += &format!(
            "FieldInfo {{ name: {name:?}, members: &{members:?}, type_name: {type_name:?}, is_uniform: {uniform}, \
             is_plain_array: {is_plain_array}, is_atomic: {is_atomic}, layouts: [{}] }},\n",
            layouts.join(", ")
        );
    }
    text + "];\n" + &records.into_values().collect::<String>()
}

fn kernels(libraries: &[Library; 2], footprints: &[Footprint]) -> String {
    let library = &libraries[1];
    let kernels = library.kernels();
    let mut text =
        enumeration("Kernel", &kernels.iter().map(|k| camel_case(&k.name)).collect::<Vec<_>>());
    let mut twins = String::new();
    text += &format!("pub static KERNELS: [KernelInfo; {}] = [\n", kernels.len());
    for (kernel, footprint) in kernels.iter().zip(footprints) {
        let untileable = untileable(library, kernel);
        let binding = |&(global, writable): &(Global, bool)| {
            let (reads, writes) = (footprint.reads(global), footprint.writes(global));
            let stencil = footprint.stencil(global).map_or("None".into(), |[behind, ahead]| {
                format!("Some(Stencil {{ behind: {behind:?}, ahead: {ahead:?} }})")
            });
            let (field, planes) = (camel_case(library.name(global)), footprint.planes(global));
            let is_tileable = !untileable.contains(library.name(global));
            format!(
                "Binding {{ field: Field::{field}, reads: {reads}, writes: {writes}, writable: {writable}, \
                 stencil: {stencil}, is_tileable: {is_tileable}, planes: {planes} }}, "
            )
        };
        let bindings: String = library.bindings(kernel).iter().map(binding).collect();
        let slots: Vec<_> = library.reductions_of(kernel).iter().map(|&(slot, _)| slot).collect();
        let (name, single) = (&kernel.name, kernel.single);
        let stems = libraries.each_ref().map(|library| format!("{name}_{}", library.precision));
        let operations = footprint.operations;
        let rows = stems.each_ref().map(|stem| format!("{stem}::run")).join(", ");
        text += &format!(
            "KernelInfo {{ name: {name:?}, single: {single}, bindings: &[{bindings}], reductions: &{slots:?}, \
             operations: {operations}, twins: [{rows}] }},\n"
        );
        for stem in stems {
            twins += &format!(
                "#[allow(unused, clippy::all)]\nmod {stem} {{ include!(\"{stem}.rs\"); }}\n"
            );
        }
    }
    text + "];\n" + &twins
}

/// The members of the struct `Terms` (stages.rs).
fn terms(module: &Module) -> String {
    let members = module.types.iter().find_map(|(_, ty)| match &ty.inner {
        TypeInner::Struct { members, .. } if ty.name.as_deref() == Some("Terms") => Some(members),
        _ => None,
    });
    let names: Vec<_> =
        members.into_iter().flatten().filter_map(|member| member.name.as_deref()).collect();
    let variants: Vec<_> = names.iter().map(|name| camel_case(name)).collect();
    enumeration("Term", &variants)
        + &format!("pub const TERMS: [&str; {}] = {names:?};\n", names.len())
}

/// `footprints` are in the order of the kernels.
pub fn generate(libraries: &[Library; 2], footprints: &[Footprint]) -> String {
    let library = &libraries[1];
    let mut text = fields(libraries) + &kernels(libraries, footprints) + &terms(&library.module);
    let reductions: Vec<_> =
        library.reductions().iter().map(|&global| library.name(global)).collect();
    text += &format!("pub const REDUCTIONS: [&str; {}] = {reductions:?};\n", reductions.len());
    text += "/// The shaders' constants of type i32. The host needs only some of them.\n";
    text += "#[allow(dead_code)]\npub mod code {\n";
    for (_, constant) in library.module.constants.iter() {
        if let (Some(name), Expression::Literal(Literal::I32(value))) =
            (&constant.name, &library.module.global_expressions[constant.init])
        {
            text += &format!("pub const {name}: i32 = {value};\n");
        }
    }
    text + "}\n"
}
