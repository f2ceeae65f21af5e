//! The WGSL of one kernel: its entry point, and what that uses of the library. The GPU back end adds the buffers.

use std::collections::BTreeSet;

use crate::item::Item;
use crate::library::{Kernel, Library};

fn entry_point(library: &Library, kernel: &Kernel) -> String {
    // A single kernel may write the clock, and a barrier must not follow a branch on what is written.
    let gate = if kernel.single { "" } else { "    if !is_gate_open() { return; }\n" };
    let (mut before, mut after) = (gate.to_owned(), String::new());
    for (slot, global) in library.reductions_of(kernel) {
        let name = library.name(global);
        let kind = if library.is_sum(global) { "sum" } else { "least" };
        if kernel.single {
            before += &format!("    {name} = collect_{kind}({slot}, lane);\n");
        } else {
            if kind == "least" {
                before += &format!("    {name} = UNRANKED;\n");
            }
            after +=
                &format!("    deposit_{kind}({slot}, workgroup_number(group.xy), lane, {name});\n");
        }
    }
    let call = match kernel.single {
        true => format!("if lane == 0u && is_gate_open() {{ kernel_{}(); }}", kernel.name),
        false => format!(
            "if all(vec2i(id.xy) < launch.size) {{ kernel_{}(launch.origin + vec2i(id.xy)); }}",
            kernel.name
        ),
    };
    format!(
        "@compute @workgroup_size(WORKGROUP_COLUMNS, WORKGROUP_ROWS)
fn main(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) lane: u32,
) {{
{before}    {call}
{after}}}
"
    )
}

/// An item's text with `name[index]` as `field_name[(index)]` for each plain array, and a lone atomic as
/// `field_name[(0)]`, so that the back end can find every access, and point it into another buffer.
fn marked(library: &Library, item: &Item) -> String {
    let mut text = item.text.clone();
    for used in item.uses.iter().rev() {
        let Some((_, field)) = library.sources.find(&used.name) else { continue };
        let (open, mut depth) = (used.offset + used.name.len(), 0);
        if field.is_plain_array() {
            let close = text[open..].find(|mark| {
                depth += i32::from(mark == '[') - i32::from(mark == ']');
                depth == 0
            });
            text.insert(open + close.unwrap_or(0), ')');
            text.insert(open + 1, '(');
        } else if field.is_buffer() && field.type_name() == "atomic<i32>" {
            text.insert_str(open, "[(0)]");
        } else {
            continue;
        }
        text.insert_str(used.offset, "field_");
    }
    text + "\n"
}

pub fn module(library: &Library, kernel: &Kernel) -> String {
    let entry = Item::new(&entry_point(library, kernel), 0);
    let (mut needed, mut pending) = (BTreeSet::new(), vec![&entry]);
    while let Some(item) = pending.pop() {
        let new = item.uses.iter().filter(|used| needed.insert(&used.name));
        pending.extend(new.filter_map(|used| Some(library.sources.find(&used.name)?.1)));
    }
    let is_kept = |item: &&Item| {
        item.text.starts_with("enable") || (needed.contains(&item.name) && !item.is_buffer())
    };
    let items = library.sources.items().map(|(_, item)| item).filter(is_kept);
    items.map(|item| marked(library, item)).collect::<String>() + &entry.text
}
