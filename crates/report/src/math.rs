//! The typesetting of formulas, which gives `Re^(1/2)*h` a raised ½ and no star.
//!
//! Typeset text is plain text in which two control characters enclose each exponent. Users' text
//! has none of those, so each format can escape it as usual and then put in its own markup.

use std::collections::{BTreeSet, HashMap};

use minijinja::HtmlEscape;
use natconv_studies::Study;

use crate::format::{printable, raised};

const RAISE: char = '\u{1}';
const LOWER: char = '\u{2}';
/// A space at which no line breaks.
const JOINT: &str = "\u{a0}";

/// The names of the letters from α to ω.
pub(crate) const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa",
    "lambda", "mu", "nu", "xi", "omicron", "pi", "rho", "varsigma", "sigma", "tau", "upsilon",
    "phi", "chi", "psi", "omega",
];

/// The formulas by which a study names its runs.
#[derive(Default)]
pub(crate) struct Laws {
    typeset: HashMap<String, String>,
    lengths: BTreeSet<usize>,
}

impl Laws {
    pub fn of(study: &Study) -> Self {
        let schemes = study.series.iter().flat_map(|series| {
            let sweep = series.sweep.iter().flat_map(|(name, text, _)| [name, text]);
            sweep.chain([&series.penalty]).chain(&series.pressure_diffusion).chain(&series.grad_div)
        });
        let cells = study.published.iter().flat_map(|published| &published.cells);
        let printed = cells.flat_map(|cell| &cell.columns).filter(|(name, _)| {
            ["elements", "convection"].iter().all(|word| !name.eq_ignore_ascii_case(word))
        });
        let marks = study.marks.iter().map(|mark| &mark.label);
        Self::new(schemes.chain(printed.map(|(_, text)| text)).chain(marks).map(String::as_str))
    }

    fn new<'a>(spellings: impl Iterator<Item = &'a str>) -> Self {
        let distinct: BTreeSet<&str> = spellings.filter(|text| !text.is_empty()).collect();
        let both = |text: &str| Some((printable(text), formula(&printable(text))?));
        let typeset: HashMap<_, _> = distinct.into_iter().filter_map(both).collect();
        Self { lengths: typeset.keys().map(String::len).collect(), typeset }
    }

    /// Typesets each formula that stands on one side of an equation, or as an item of a list.
    pub fn set(&self, text: &str) -> String {
        let text = printable(text);
        let (mut done, mut rest) = (String::new(), &text[..]);
        while !rest.is_empty() {
            let is_item = done.is_empty() || done.ends_with("= ") || done.ends_with(", ");
            let law = self.lengths.iter().rev().find_map(|&length| {
                let (law, after) = rest.split_at_checked(length)?;
                let is_whole = matches!(after, "" | "." | ")")
                    || [", ", ". ", ": ", "; ", ") ", ").", "),"]
                        .iter()
                        .any(|end| after.starts_with(end))
                    || (done.ends_with("= ") && after.starts_with(' '));
                let stands_alone = (is_item && is_whole) || after.starts_with(" = ");
                Some((self.typeset.get(law).filter(|_| stands_alone)?, after))
            });
            if let Some((typeset, after)) = law {
                done += typeset;
                rest = after;
            }
            let (word, after) = rest.split_at(rest.find(' ').map_or(rest.len(), |k| k + 1));
            done += word;
            rest = after;
        }
        // A penalty that is the swept parameter `gamma` says nothing.
        done.replace(", γ = γ,", ",")
    }
}

/// A cell that starts with a number, such as `(-1.5 ± 0.2)e-07 W`, with true minus signs and powers of ten.
pub(crate) fn with_numbers(cell: &str) -> String {
    let number = |word: &str| {
        let (factor, exponent) = word.split_once('e').unwrap_or((word, "0"));
        let exponent: i32 = exponent.parse().ok()?;
        factor.trim_matches(['(', ')']).parse::<f64>().ok().filter(|own| own.is_finite())?;
        let power =
            if word.contains('e') { format!("·10{RAISE}{exponent}{LOWER}") } else { "".into() };
        Some(format!("{factor}{power}").replace('-', "−"))
    };
    let words = cell.split(' ').scan(true, |is_numeric, word| {
        let typeset = number(word).filter(|_| *is_numeric);
        *is_numeric &= typeset.is_some() || word == "±";
        Some(typeset.unwrap_or(word.into()))
    });
    Vec::from_iter(words).join(" ")
}

/// A name as its Greek letter, if it spells one.
pub(crate) fn symbol(name: &str) -> String {
    let letter = GREEK.iter().zip('α'..='ω').find(|(spelt, _)| **spelt == name);
    letter.map_or(name.into(), |(_, letter)| letter.into())
}

/// Numbers, names and single signs, without the spaces.
fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let is_number = first.is_ascii_digit() || first == '.';
        let goes_on = |&(k, c): &(usize, char)| {
            let is_sign = is_number && "+-".contains(c) && rest[..k].ends_with(['e', 'E']);
            c.is_alphanumeric() || "_.".contains(c) || is_sign
        };
        let word =
            rest.char_indices().take_while(goes_on).map(|(_, c)| c.len_utf8()).sum::<usize>();
        let length = if rest.starts_with("**") { 2 } else { word.max(first.len_utf8()) };
        tokens.push(if rest.starts_with("**") { "^" } else { &rest[..length] });
        rest = rest[length..].trim_start();
    }
    tokens
}

/// `None` for a formula that one level of exponents cannot show.
fn formula(text: &str) -> Option<String> {
    let tokens = tokens(text);
    let (mut done, mut k, mut has_divided) = (String::new(), 0, false);
    while let Some(&token) = tokens.get(k) {
        let next = tokens.get(k + 1).copied().unwrap_or_default();
        has_divided |= token == "/";
        done += &match token {
            "^" => {
                let (exponent, length) = exponent(&tokens[k + 1..])?;
                k += length;
                format!("{RAISE}{exponent}{LOWER}")
            }
            // Side by side, a/b c would be read as a/(bc), and 2 3 as one number.
            "*" if has_divided || !next.starts_with(|c: char| c.is_alphabetic() || c == '(') => {
                "·".into()
            }
            "*" => JOINT.into(),
            "sqrt" => "√".into(),
            _ => match power_of_ten(token) {
                Some(_) if next == "^" => return None,
                Some(number) if done.ends_with('/') && number.contains('·') => {
                    format!("({number})")
                }
                Some(number) => number,
                None => symbol(token).replace('-', "−"),
            },
        };
        k += 1;
    }
    Some(done)
}

/// The exponent that some tokens start with, and how many of them it takes.
fn exponent(tokens: &[&str]) -> Option<(String, usize)> {
    let (inner, length) = match tokens {
        ["(", rest @ ..] => {
            let close = rest.iter().position(|&token| token == ")")?;
            (&rest[..close], close + 2)
        }
        ["-" | "+", _, ..] => (&tokens[..2], 2),
        _ => (tokens.get(..1)?, 1),
    };
    let is_simple =
        !inner.iter().chain(tokens.get(length)).any(|&token| matches!(token, "^" | "("));
    let text: String = inner.iter().map(|&token| symbol(token)).collect();
    is_simple.then(|| (text.replace('*', "·").replace('-', "−"), length))
}

fn power_of_ten(token: &str) -> Option<String> {
    let (factor, exponent) = token.split_once(['e', 'E'])?;
    let exponent = exponent.parse::<i32>().ok()?.to_string().replace('-', "−");
    let factor =
        if factor.parse::<f64>().ok()? == 1.0 { String::new() } else { format!("{factor}·") };
    Some(format!("{factor}10{RAISE}{exponent}{LOWER}"))
}

/// Typeset text in another format: `escape` gives the text on the line, and `raise` an exponent.
pub(crate) fn convert(
    text: &str,
    escape: impl Fn(&str) -> String,
    raise: impl Fn(String) -> String,
) -> String {
    let piece = |(k, piece)| if k % 2 == 0 { escape(piece) } else { raise(escape(piece)) };
    text.split([RAISE, LOWER]).enumerate().map(piece).collect()
}

/// The text for a terminal, or wherever there is no markup.
pub(crate) fn plain(text: &str) -> String {
    convert(&text.replace(JOINT, " "), printable, |exponent| match &exponent[..] {
        "1/2" => "½".into(),
        "1/3" => "⅓".into(),
        "2/3" => "⅔".into(),
        _ => exponent.replace('−', "-").parse().map_or(format!("^({exponent})"), raised),
    })
}

/// The text as HTML. An equation and a name such as `P2-P1-P2` each stay on one line.
pub(crate) fn in_html(text: &str) -> String {
    let escape = |text: &str| HtmlEscape(text).to_string();
    let html = convert(text, escape, |exponent| format!("<sup>{exponent}</sup>"));
    let word = |word: &str| match word.as_bytes() {
        [b'P', b'0'..=b'9', ..] => format!("<span class=\"name\">{word}</span>"),
        _ => word.into(),
    };
    let joined =
        html.replace(" = ", &format!("{JOINT}={JOINT}")).replace(" %", &format!("{JOINT}%"));
    joined.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// Puts SVG's markup on the exponents of a document that is escaped already.
pub(crate) fn in_svg(document: &str) -> String {
    // Firefox has no `baseline-shift`, and a shift needs a character to act on.
    let raise = |exponent| {
        format!(
            r#"<tspan dy="-.5em" font-size="76%">{exponent}</tspan><tspan dy=".38em">&#8203;</tspan>"#
        )
    };
    convert(document, str::to_string, raise)
}

/// The characters that typeset text shows.
pub(crate) fn length(text: &str) -> usize {
    text.chars().filter(|&c| c != RAISE && c != LOWER).count()
}

/// Typeset text, cut to this many characters.
pub(crate) fn clipped(text: &str, most: usize) -> String {
    if length(text) > most {
        plain(text).chars().take(most - 1).chain(['…']).collect()
    } else {
        text.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(text: &str) -> String {
        convert(&text.replace(JOINT, " "), str::to_string, |exponent| format!("[{exponent}]"))
    }

    #[test]
    fn numbers_are_typeset_only_at_the_start_of_a_cell() {
        for (cell, expected) in [
            ("-1.65 ± 0.02 W", "−1.65 ± 0.02 W"),
            ("4.42e-03", "4.42·10[−3]"),
            ("(-1.5 ± 0.2)e+07", "(−1.5 ± 0.2)·10[7]"),
            ("8.8252016 ± 3.1e-08", "8.8252016 ± 3.1·10[−8]"),
            ("wall -1 of 2e3", "wall -1 of 2e3"),
            ("P1-P1 -inf", "P1-P1 -inf"),
        ] {
            assert_eq!(shown(&with_numbers(cell)), expected);
        }
    }

    #[test]
    fn a_law_keeps_its_meaning() {
        for (law, expected) in [
            ("10*Re^(1/3)*h^(2/3)", Some("10 Re[1/3] h[2/3]")),
            ("Re * h**2/12", Some("Re h[2]/12")),
            ("1e-7", Some("10[−7]")),
            ("h/2e3*Re", Some("h/(2·10[3])·Re")),
            ("gamma*2^-1", Some("γ·2[−1]")),
            ("sqrt(Re)*(h-h^2)", Some("√(Re) (h−h[2])")),
            ("h^2^3", None),
            ("h^sqrt(2)", None),
            ("h^((1))", None),
            ("1e3^2", None),
            ("h^", None),
        ] {
            assert_eq!(formula(law).map(|text| shown(&text)).as_deref(), expected, "{law}");
        }
    }

    #[test]
    fn only_the_studys_own_laws_are_set() {
        let laws = Laws::new(["Re*h^2", "Re*h^2/12", "1e-7", "gamma"].into_iter());
        for (text, expected) in [
            ("P1-P1, γ = Re*h^2, δ = Re*h^2/12", "P1-P1, γ = Re h[2], δ = Re h[2]/12"),
            ("least at gamma = 1e-7.", "least at γ = 10[−7]."),
            ("a*b^2 and 1e-75, 1e-70 \u{1}", "a*b^2 and 1e-75, 1e-70  "),
        ] {
            assert_eq!(shown(&laws.set(text)), expected);
        }
        assert_eq!(plain(&formula("Re^(1/2)*h^2*1e-7").unwrap()), "Re½ h²·10⁻⁷");
    }
}
