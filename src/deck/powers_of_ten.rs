//! Numbers as papers print them: `10^14`, `3x10^14`, `2.5×10⁻³`.

use crate::problem::formula::leading_number;

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";

/// The keyboard's character for a superscript; any other is unchanged.
pub fn lowered(character: char) -> char {
    let mut pairs = SUPERSCRIPTS.chars().zip("0123456789-+".chars());
    pairs.find(|pair| pair.0 == character).map_or(character, |pair| pair.1)
}

/// `value` · 10^`decades`, moving the decimal point so that nothing is rounded.
pub fn shift(value: f64, decades: f64) -> f64 {
    let exact = || {
        let text = format!("{value:e}");
        let (digits, exponent) = text.split_once('e')?;
        format!("{digits}e{}", exponent.parse::<f64>().ok()? + decades).parse().ok()
    };
    exact().unwrap_or_else(|| value * 10f64.powf(decades))
}

pub fn is_unit_letter(letter: char) -> bool {
    letter.is_alphabetic() || matches!(letter, '°' | '%')
}

fn signed(text: &str) -> (f64, &str) {
    (if text.starts_with('-') { -1.0 } else { 1.0 }, text.strip_prefix(['-', '+']).unwrap_or(text))
}

fn signed_number(text: &str) -> Option<(f64, &str)> {
    let (sign, digits) = signed(text.trim_start());
    leading_number(digits).map(|(value, rest)| (sign * value, rest))
}

/// Splits `10^14`, `10**14`, `10^(-3)`, `10^{14}` or `10¹⁴` from the front, and gives its exponent.
fn power(text: &str) -> Option<(f64, &str)> {
    let text = text.trim_start().strip_prefix("10")?;
    let rest = text.trim_start_matches(|c| SUPERSCRIPTS.contains(c));
    if rest.len() < text.len() {
        let raised: String = text[..text.len() - rest.len()].chars().map(lowered).collect();
        return Some((raised.parse().ok()?, rest));
    }
    let text = text.trim_start();
    let text = text.strip_prefix('^').or(text.strip_prefix("**"))?.trim_start();
    let Some(inside) = text.strip_prefix(['(', '{']) else { return signed_number(text) };
    let (exponent, rest) = signed_number(inside)?;
    Some((exponent, rest.trim_start().strip_prefix([')', '}'])?))
}

/// `3x10^14 W` as `3e14 W`. None for any other text, and for what is a formula as it stands.
pub fn rewritten(text: &str) -> Option<String> {
    let (sign, unsigned) = signed(text);
    let with_factor = || {
        let (factor, rest) = leading_number(unsigned)?;
        Some((factor, power(rest.trim_start().strip_prefix(['*', 'x', 'X', '·', '⋅'])?)?))
    };
    let (factor, (exponent, rest)) =
        power(unsigned).map(|power| (1.0, power)).or_else(with_factor)?;
    let is_formula = text.is_ascii() && !text.contains(['x', 'X', '{']);
    let value = sign * shift(factor, exponent);
    let is_quantity =
        rest.trim_start().starts_with(is_unit_letter) || (rest.is_empty() && !is_formula);
    (is_quantity && value.is_finite())
        .then(|| format!("{value:e} {}", rest.trim()).trim_end().into())
}
