//! The WGSL module of one kernel: what it uses of the library, its bindings and its entry point.

use std::collections::BTreeSet;

use crate::library::{Kernel, Library};

/// A declaration at the top level, which starts in the first column.
struct Item {
    keyword: &'static str,
    name: String,
    text: String,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn items(source: &str) -> Vec<Item> {
    let mut items: Vec<Item> = Vec::new();
    for line in source.lines().map(|line| line.split("//").next().unwrap_or_default().trim_end()) {
        let keywords = ["enable", "alias", "const", "struct", "fn", "var"];
        if let Some(keyword) = keywords.into_iter().find(|keyword| line.starts_with(keyword)) {
            let rest =
                line.split_once(if keyword == "var" { '>' } else { ' ' }).unwrap_or_default().1;
            items.push(Item {
                keyword,
                name: words(rest).next().unwrap_or_default().into(),
                text: String::new(),
            });
        }
        if let Some(item) = items.last_mut().filter(|_| !line.is_empty()) {
            item.text += line;
            item.text.push('\n');
        }
    }
    items
}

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
            "if all(vec2i(id.xy) < launch.size) {{ kernel_{}(vec2i(id.xy)); }}",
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

pub fn module(library: &Library, kernel: &Kernel) -> String {
    let items = items(&library.source);
    let entry = entry_point(library, kernel);

    let mut called = BTreeSet::new();
    let mut pending = vec![entry.as_str()];
    while let Some(text) = pending.pop() {
        for name in text.split('(').filter_map(|before| words(before).last()) {
            let function = items.iter().find(|item| item.keyword == "fn" && item.name == name);
            pending.extend(function.filter(|_| called.insert(name)).map(|item| item.text.as_str()));
        }
    }

    let bindings = library.bindings(kernel);
    let mut text = String::new();
    for item in &items {
        let is_buffer =
            item.text.starts_with("var<storage") || item.text.starts_with("var<uniform");
        if !is_buffer {
            if item.keyword != "fn" || called.contains(item.name.as_str()) {
                text += &item.text;
            }
        } else if let Some(number) =
            bindings.iter().position(|&(global, _)| library.name(global) == item.name)
        {
            let access = if bindings[number].1 { "read_write" } else { "read" };
            text += &format!(
                "@group(0) @binding({number}) {}",
                item.text.replacen("read_write", access, 1)
            );
        }
    }
    text + &entry
}
