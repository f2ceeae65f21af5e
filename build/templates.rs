//! The shaders' declarations as templates, from which the GPU back end joins a module for any run of kernels.
//!
//! Every name of the library stands between backticks. `name[index]` becomes `` `[name`(index)] ``, as does a lone atomic
//! with the index 0, and an atomic that is loaded has `[@`. So each access can be pointed at another buffer, or at a tile.

use std::collections::BTreeSet;

use crate::item::Item;
use crate::library::{Kernel, Library};
use crate::unroll::unrolled;

const ATOMIC_LOAD: &str = "atomicLoad(&";

/// The place of the bracket that closes the one that `text` starts with.
pub fn closing(text: &str, [open, close]: [char; 2]) -> usize {
    let mut depth = 0;
    let is_closed = |mark| {
        depth += i32::from(mark == open) - i32::from(mark == close);
        depth == 0
    };
    text.find(is_closed).unwrap_or(0)
}

pub fn template(library: &Library, item: &Item) -> String {
    let mut text = item.text.clone();
    for used in item.uses.iter().rev() {
        let Some((_, named)) = library.sources.find(&used.name) else { continue };
        let (name, mut start, end) = (&used.name, used.offset, used.offset + used.name.len());
        if !named.is_plain_array() && !named.is_atomic() {
            text.replace_range(start..end, &format!("`{name}`"));
            continue;
        }
        if !text[end..].starts_with('[') {
            text.insert_str(end, "[0]");
        }
        text.insert(end + closing(&text[end..], ['[', ']']), ')');
        let is_load = text[..start].ends_with(ATOMIC_LOAD);
        start -= if is_load { ATOMIC_LOAD.len() } else { 0 };
        text.replace_range(start..=end, &format!("`[{}{name}`(", if is_load { "@" } else { "" }));
    }
    let text = text.replacen(&format!("fn {}(", item.name), &format!("fn `{}`(", item.name), 1);
    unrolled(library, &without_short_cuts(&text))
}

/// A GPU takes none (shaders/common/launch.wgsl), and its compiler need not read them.
fn without_short_cuts(text: &str) -> String {
    let Some(start) = text.find("if `all_lanes`(") else { return text.into() };
    let open = start + text[start..].find('{').unwrap_or(0);
    let rest = &text[open + closing(&text[open..], ['{', '}']) + 1..];
    text[..start].to_owned() + &without_short_cuts(rest.strip_prefix(" else ").unwrap_or(rest))
}

/// Whether an expression is one call of `at` or `in_plane`, or of a function that only returns such a call.
fn is_site_index(library: &Library, expression: &str) -> bool {
    let Some(open) = expression.find('(') else { return false };
    let is_one_call = open + closing(&expression[open..], ['(', ')']) + 1 == expression.len();
    let returned = |name| {
        let (_, body) = library.sources.find(name)?.1.text.split_once('{')?;
        body.trim_start().strip_prefix("return ")?.strip_suffix(";\n}")
    };
    let name = &expression[..open];
    is_one_call
        && (["at", "in_plane"].contains(&name)
            || returned(name).is_some_and(|inner| is_site_index(library, inner)))
}

/// The buffers that a kernel names in any other way than as `name[at(site)]` or the like, and so cannot have in a tile.
pub fn untileable<'a>(library: &'a Library, kernel: &Kernel) -> BTreeSet<&'a str> {
    let mut pending = Vec::from_iter(library.sources.find(&format!("kernel_{}", kernel.name)));
    let (mut seen, mut found) = (BTreeSet::new(), BTreeSet::new());
    while let Some((_, item)) = pending.pop() {
        for used in &item.uses {
            let Some(named) = library.sources.find(&used.name) else { continue };
            let rest = &item.text[used.offset + used.name.len()..];
            let is_at_site = || is_site_index(library, &rest[1..closing(rest, ['[', ']'])]);
            if !named.1.is_buffer() {
                pending.extend(seen.insert(&used.name).then_some(named));
            } else if !(named.1.is_plain_array() && is_at_site()) {
                found.insert(used.name.as_str());
            }
        }
    }
    found
}

/// A Rust expression: the templates by name, in their order, of all but the buffers. An `enable` has the empty name.
pub fn table(library: &Library) -> String {
    let items = library.sources.items().map(|(_, item)| item).filter(|item| !item.is_buffer());
    let name =
        |item: &Item| if item.text.starts_with("enable") { "" } else { &item.name }.to_owned();
    let mut rows: Vec<_> = items.map(|item| (name(item), template(library, item))).collect();
    rows.sort();
    format!("&{rows:#?}")
}
