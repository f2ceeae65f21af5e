//! Joins a product with the one sum or difference that uses it, as a GPU's compiler does.

use std::collections::HashMap;

/// The variable, the operation and the two operands of a line such as `let v3 = l.real_add(v1, v2);`.
fn operation(line: &str) -> Option<(&str, &str, [&str; 2])> {
    let (variable, call) = line.strip_prefix("let ")?.split_once(" = l.real_")?;
    let (name, operands) = call.strip_suffix(");")?.split_once('(')?;
    Some((variable, name, operands.split_once(", ")?.into()))
}

/// The products are left, unused, for the compiler to drop.
pub fn contracted(lines: &[String]) -> Vec<String> {
    let mut mentions = HashMap::<&str, usize>::new();
    for word in lines.iter().flat_map(|line| line.split(|own: char| !own.is_alphanumeric())) {
        *mentions.entry(word).or_default() += 1;
    }
    let products: HashMap<_, _> = (lines.iter().filter_map(|line| operation(line)))
        .filter_map(|(variable, name, factors)| (name == "mul").then_some((variable, factors)))
        .collect();
    let lone_product = |variable: &str| products.get(variable).filter(|_| mentions[variable] == 2);
    let contract = |line: &String| {
        let (variable, name, [left, right]) = operation(line)?;
        let negated = |operand| format!("l.real_neg({operand})");
        let [a, b, c] = match (name, lone_product(left), lone_product(right)) {
            // The cross product of parallel vectors must be zero.
            ("sub", ..) if products.contains_key(left) && products.contains_key(right) => {
                return None;
            }
            ("add", _, Some(&[a, b])) => [a.into(), b.into(), left.into()],
            ("add", Some(&[a, b]), _) => [a.into(), b.into(), right.into()],
            ("sub", Some(&[a, b]), _) => [a.into(), b.into(), negated(right)],
            ("sub", _, Some(&[a, b])) => [negated(a), b.into(), left.into()],
            _ => return None,
        };
        Some(format!("let {variable} = l.real_mul_add({a}, {b}, {c});"))
    };
    lines.iter().map(|line| contract(line).unwrap_or_else(|| line.clone())).collect()
}
