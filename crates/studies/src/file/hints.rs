//! Hints that say what to write in place of a newcomer's likely guesses.

use natconv_expr::{ParseError, ParseErrorKind};

pub(super) const WHERE: &str = "give a formula that is positive in the region: 0.2 - x for x < 0.2, and min(f, g) for two conditions";
const TEMPERATURES: [&str; 6] = ["T", "θ", "Θ", "temp", "temperature", "Temperature"];
const LAWS: [&str; 5] = ["viscosity", "conductivity", "buoyancy", "drag", "enthalpy"];

/// The hint for a name that has no meaning where it stands.
pub(super) fn of_name(name: &str) -> Option<&'static str> {
    Some(if TEMPERATURES.contains(&name) {
        "the temperature is `theta`, and the time `t`; name anything else under `parameters` or `define`"
    } else if LAWS.contains(&name) {
        "to use a law in another formula, name it under `define`, and give that name as the law"
    } else {
        return None;
    })
}

/// The hint for a relation under a key that takes a formula.
pub(super) fn of_relation(key: &str, error: &ParseError) -> Option<&'static str> {
    let ParseErrorKind::BadCharacter('<' | '>' | '≤' | '≥' | '=') = error.kind else {
        return None;
    };
    match key {
        "where" => Some(WHERE),
        "shape" => Some("give a formula that is zero on the wall: y - 1 for y = 1"),
        _ => None,
    }
}

/// The hint for an error among the arguments of a function.
pub(super) fn of_call(text: &str, error: &ParseError) -> Option<&'static str> {
    let (before, rest) = text.split_at_checked(error.span.start)?;
    match (innermost_call(before)?, &error.kind) {
        ("max" | "min", ParseErrorKind::Expected(_)) if rest.starts_with(')') => Some(
            "this compares two formulas; the key `lines` gives a field's extremes along a line",
        ),
        ("at", ParseErrorKind::BadCharacter('[')) => {
            Some("give the coordinates without brackets, as in at(theta, 0.5, 0.5)")
        }
        _ => None,
    }
}

/// The name before the last bracket that is still open.
fn innermost_call(text: &str) -> Option<&str> {
    let mut open = Vec::new();
    for (place, bracket) in text.match_indices(['(', ')']) {
        if bracket == "(" {
            open.push(place);
        } else {
            open.pop();
        }
    }
    text[..open.pop()?].trim_end().rsplit(|c: char| !c.is_alphanumeric() && c != '_').next()
}
