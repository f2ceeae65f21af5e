//! Joins the WGSL of a command from the shaders' templates (build/templates.rs).
//!
//! Each member has its own copy of the functions, since the same name may stand for another field in it, or lie in the tile.

use std::collections::HashSet;

use super::entry;
use crate::device::{Binding, Command, Field, Form, Precision};

/// By precision, and sorted by name.
const TEMPLATES: [&[(&str, &str)]; 2] = [
    include!(concat!(env!("OUT_DIR"), "/templates_f32.rs")),
    include!(concat!(env!("OUT_DIR"), "/templates_f64.rs")),
];

/// Where one of a command's fields is bound. Plain arrays of one type, or counts, may have the same binding.
#[derive(Clone, Copy)]
pub struct Slot {
    pub binding: usize,
    /// The elements before the field's first.
    pub offset: u64,
}

/// The offsets that follow the mesh's size. They come after the members' launches, each as the `argument` of one more,
/// so that a driver need not compile a shader again for each size. A gang's length is that of its launches, so it has none.
pub fn listed_offsets(command: Command, slots: &[Slot]) -> Vec<(Field, u64)> {
    let fields = command.uses().into_iter().map(|used| used.field);
    let offsets = fields.zip(slots.iter().map(|slot| slot.offset));
    let is_listed = |&(field, offset): &(Field, u64)| {
        offset > 0 && field.info().is_plain_array && *command.form != Form::Gang
    };
    offsets.filter(is_listed).collect()
}

/// For each binding, its first field, made writable if any of its fields is. `slots` are in the order of the command's uses.
pub fn bindings(command: Command, slots: &[Slot]) -> Vec<Binding> {
    let mut bindings: Vec<Binding> = Vec::new();
    for (used, slot) in command.uses().into_iter().zip(slots) {
        match bindings.get_mut(slot.binding) {
            Some(first) => first.writable |= used.writable,
            None => bindings.push(used),
        }
    }
    bindings
}

/// Whose copy of a function is meant.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Owner {
    member: usize,
    /// The next function that is named gives an index into the tile.
    indexes_tile: bool,
}

struct Module<'a> {
    command: Command<'a>,
    templates: &'static [(&'static str, &'static str)],
    places: Vec<(Field, Slot)>,
    listed: Vec<(Field, u64)>,
    bindings: Vec<Binding>,
    declared: HashSet<String>,
    text: String,
}

impl Module<'_> {
    fn template(&self, name: &str) -> Option<&'static str> {
        let place = self.templates.binary_search_by_key(&name, |row| row.0).ok()?;
        Some(self.templates[place].1)
    }

    /// The field that a member means by a name.
    fn field(&self, name: &str, member: usize) -> Option<Field> {
        let own = self.command.members[member];
        let mut pairs = own.kernel.info().bindings.iter().zip(own.uses());
        let named =
            pairs.find(|(named, _)| named.field.info().name == name).map(|pair| pair.1.field);
        named.or(self.places.iter().map(|place| place.0).find(|field| field.info().name == name))
    }

    fn buffer(&self, field: Field) -> (Binding, String, u64) {
        let place = self.places.iter().find(|place| place.0 == field).expect("the field is bound");
        let first = self.bindings[place.1.binding];
        (first, format!("buffer_{}", place.1.binding), place.1.offset)
    }

    /// The start of an access to an array, up to its index. `!` means the field of that very name, in the device's memory.
    fn access(&self, mark: &str, owner: &mut Owner) -> String {
        let name = mark.trim_start_matches(['@', '!']);
        let field = match mark.starts_with('!') {
            true => Field::ALL.into_iter().find(|field| field.info().name == name),
            false => self.field(name, owner.member),
        };
        let field = field.expect("a kernel binds what it names");
        if let Form::Tiles(tiling) = self.command.form
            && tiling.holds(field, owner.member)
            && !mark.starts_with('!')
        {
            owner.indexes_tile = true;
            return format!("tile_{}[", field.info().name);
        }
        let (first, buffer, offset) = self.buffer(field);
        // DX12 makes a write of an atomic load, so a kernel that only reads a signal reads a plain number.
        let load = match (mark.starts_with('@'), first.writable) {
            (true, true) => "atomicLoad(&",
            (true, false) => "(",
            _ => "",
        };
        let start = match self.listed.iter().position(|own| own.0 == field) {
            Some(place) => {
                let launches = self.buffer(Field::Launch).1;
                format!("{launches}[{}].argument + ", self.command.members.len() + place)
            }
            None if offset == 0 => String::new(),
            None => format!("{offset} + "),
        };
        format!("{load}{buffer}[{start}")
    }

    /// What a name of the library becomes. Declares it if that is the first time.
    fn name(&mut self, name: &str, owner: Owner) -> String {
        let Some(template) = self.template(name) else {
            return match (self.field(name, owner.member), self.command.form) {
                (Some(Field::Launch), Form::Gang) => self.buffer(Field::Launch).1 + "[gang_step]",
                (Some(Field::Launch), _) => {
                    format!("{}[{}]", self.buffer(Field::Launch).1, owner.member)
                }
                (Some(field), _) => self.buffer(field).1,
                (None, _) if name == "gang_launches" => self.buffer(Field::Launch).1,
                (None, _) => name.into(),
            };
        };
        let (own, owner) = match owner {
            _ if !template.starts_with("fn") => (name.to_owned(), Owner::default()),
            Owner { indexes_tile: true, .. } if matches!(name, "at" | "in_plane") => {
                return format!("tile_{name}");
            }
            Owner { indexes_tile: true, member } => (format!("tile_{name}_in{member}"), owner),
            Owner { member, .. } => (format!("{name}_in{member}"), owner),
        };
        if self.declared.insert(own.clone()) {
            self.declare(
                &template.replacen(&format!("fn `{name}`"), &format!("fn {own}"), 1),
                owner,
            );
        }
        own
    }

    fn declare(&mut self, template: &str, mut owner: Owner) {
        let mut text = String::new();
        for (number, part) in template.split('`').enumerate() {
            if number % 2 == 0 {
                text += part;
            } else if let Some(mark) = part.strip_prefix('[') {
                text += &self.access(mark, &mut owner);
            } else if let Some((member, name)) = part.split_once(':') {
                let member = member.parse().expect("a member has a number");
                text += &self.name(name, Owner { member, ..owner });
            } else {
                text += &self.name(part, owner);
                owner.indexes_tile &= !self.template(part).is_some_and(|own| own.starts_with("fn"));
            }
        }
        self.text += &(text + "\n");
    }

    fn declare_buffer(&mut self, number: usize, has_uniforms: bool) {
        let Binding { field, writable, .. } = self.bindings[number];
        let info = field.info();
        let space = match writable {
            _ if self.command.has_uniform(field) && has_uniforms => "uniform",
            true => "storage, read_write",
            false => "storage, read",
        };
        let offsets = self.places.iter().filter(|place| place.1.binding == number);
        let mut type_name = match field {
            Field::Launch if *self.command.form == Form::Gang => "array<Launch>".into(),
            Field::Launch => {
                format!("array<Launch, {}>", self.command.members.len() + self.listed.len())
            }
            _ if info.is_lone_atomic() => {
                let last = offsets.map(|place| place.1.offset).max().unwrap_or(0);
                format!("array<{}, {}>", info.type_name, last + 1)
            }
            _ => info.type_name.into(),
        };
        if !writable {
            type_name = type_name.replace("atomic<i32>", "i32");
        }
        for word in type_name.split(['<', '>', ',', ' ']).filter(|own| !own.is_empty()) {
            self.name(word, Owner::default());
        }
        self.text +=
            &format!("@group(0) @binding({number}) var<{space}> buffer_{number}: {type_name};\n");
    }
}

pub fn source(
    command: Command,
    precision: Precision,
    slots: &[Slot],
    has_uniforms: bool,
) -> String {
    let mut module = Module {
        command,
        templates: TEMPLATES[precision as usize],
        places: command.uses().iter().map(|used| used.field).zip(slots.iter().copied()).collect(),
        listed: listed_offsets(command, slots),
        bindings: bindings(command, slots),
        declared: HashSet::new(),
        text: String::new(),
    };
    module.text = module.template("").map_or(String::new(), |enable| enable.to_owned() + "\n");
    (0..module.bindings.len()).for_each(|number| module.declare_buffer(number, has_uniforms));
    module.declare(&entry::template(command), Owner::default());
    module.text
}

/// With a buffer for each field.
#[cfg(test)]
pub fn wgsl(command: Command, precision: Precision) -> String {
    let each = (0..command.uses().len()).map(|binding| Slot { binding, offset: 0 });
    source(command, precision, &each.collect::<Vec<_>>(), true)
}
