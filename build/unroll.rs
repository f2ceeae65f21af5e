//! Writes out the short counted loops of a template. Microsoft's FXC takes minutes to do that itself,
//! and then fails if such a loop stores to a vector's component inside one that is not counted.

use crate::library::Library;
use crate::templates::closing;

const MOST_TURNS: i32 = 8;
/// Such a loop has one turn that does anything (shaders/common/eos/lookup.wgsl).
const OVER_MATERIALS: &str = "var material = 0; material < `materials_tried`";

/// A number, a constant of the shaders, or a product of those.
fn value(library: &Library, expression: &str) -> Option<i32> {
    let factor = |word: &str| {
        let named = library.sources.find(word.trim_matches('`')).filter(|_| word.starts_with('`'));
        let text = named.map_or(Some(word), |(_, item)| {
            item.text.strip_prefix("const ")?.split(" = ").nth(1)
        })?;
        text.trim_end_matches(';').parse::<i32>().ok()
    };
    expression.split(" * ").map(factor).product()
}

/// The counter and its values, if `header` is `var n = FIRST; n < END; n++`, or has `<=`.
fn turns<'a>(library: &Library, header: &'a str) -> Option<(&'a str, std::ops::Range<i32>)> {
    let (counter, rest) = header.strip_prefix("var ")?.split_once(" = ")?;
    let (first, test) =
        rest.strip_suffix(&format!("; {counter}++"))?.split_once(&format!("; {counter} <"))?;
    let end =
        value(library, test.trim_start_matches(['=', ' ']))? + i32::from(test.starts_with('='));
    let first = value(library, first)?;
    (end - first <= MOST_TURNS).then_some((counter, first..end))
}

pub fn unrolled(library: &Library, text: &str) -> String {
    let Some(start) = text.find("for (") else { return text.into() };
    let header_end = start + 4 + closing(&text[start + 4..], ['(', ')']);
    let end = header_end + 2 + closing(&text[header_end + 2..], ['{', '}']);
    let (header, body) =
        (&text[start + 5..header_end], unrolled(library, &text[header_end + 3..end]));
    let leaves_early = body.contains("break;") || body.contains("continue;");
    let written: String = match turns(library, header).filter(|_| !leaves_early) {
        Some((counter, values)) => {
            values.map(|value| format!("{{ const {counter}: i32 = {value};{body}}}")).collect()
        }
        None if header.starts_with(OVER_MATERIALS) => {
            let number = header[OVER_MATERIALS.len()..].trim_end_matches("; material++");
            format!("{{ let material = max(i32{number} - 1, 0);{body}}}")
        }
        None => format!("for ({header}) {{{body}}}"),
    };
    [&text[..start], &written, &unrolled(library, &text[end + 1..])].concat()
}
