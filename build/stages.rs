//! The one shader that is generated: it lets `tick` serve every stage without naming any.

use crate::item::Item;

pub const MODULE: &str = "simulation/stages";

/// A private sum with this prefix is a term of the ledger.
pub const LEDGER: &str = "ledger_";
/// So is an atomic with this one.
const COUNT: &str = "count_";
/// A function with this prefix is called at the end of every cycle, with whether that was accepted.
const CLOSING: &str = "close_cycle_of_";

/// `items` are those of all other files, each with its module.
pub fn generate<'a>(items: impl Iterator<Item = (&'a str, &'a Item)>) -> String {
    let [mut imports, mut members, mut collecting, mut closing] = [const { String::new() }; 4];
    for (module, Item { name, text, .. }) in items {
        if let Some(term) = name.strip_prefix(LEDGER).filter(|_| text.starts_with("var")) {
            imports += "#import common/precision\n";
            members += &format!("    {term}: real,\n");
            collecting += &format!("    terms.{term} = {name};\n");
        } else if let Some(term) = name.strip_prefix(COUNT).filter(|_| text.starts_with("var")) {
            members += &format!("    {term}: i32,\n");
            collecting +=
                &format!("    terms.{term} = atomicLoad(&{name});\n    atomicStore(&{name}, 0);\n");
        } else if name.starts_with(CLOSING) {
            closing += &format!("    {name}(is_accepted);\n");
        } else {
            continue;
        }
        imports += &format!("#import {module}\n");
    }
    if members.is_empty() {
        return String::new();
    }
    format!(
        "{imports}struct Terms {{\n{members}}}
fn collect_terms() -> Terms {{\n    var terms: Terms;\n{collecting}    return terms;\n}}
fn close_stages(is_accepted: bool) {{\n{closing}}}\n"
    )
}
