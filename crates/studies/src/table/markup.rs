//! The removal of LaTeX and Markdown markup from a cell.

/// Commands whose first arguments are not shown, with the number of those.
const HIDING: [(&str, usize); 16] = [
    ("multirow", 2),
    ("multicolumn", 2),
    ("rule", 2),
    ("cline", 1),
    ("cmidrule", 1),
    ("hhline", 1),
    ("phantom", 1),
    ("hphantom", 1),
    ("hspace", 1),
    ("vspace", 1),
    ("label", 1),
    ("caption", 1),
    ("color", 1),
    ("textcolor", 1),
    ("cellcolor", 1),
    ("rowcolor", 1),
];
/// Commands that only set type, or draw rules.
const SILENT: &str = "text textbf textit textrm texttt emph mathrm mathbf mathit mathcal boldsymbol bm bf it rm \
    num numprint tablenum left right big Big quad qquad displaystyle small hline toprule midrule bottomrule \
    addlinespace endhead endfirsthead endfoot endlastfoot";
const FRACTIONS: [&str; 5] = ["frac", "tfrac", "dfrac", "nicefrac", "sfrac"];

/// What is inside the braces that `text` starts with, and what follows them.
pub(super) fn argument(text: &str) -> Option<(&str, &str)> {
    let inner = text.trim_start().strip_prefix('{')?;
    let mut depth = 0_usize;
    for (at, byte) in inner.bytes().enumerate() {
        match byte {
            b'{' => depth += 1,
            b'}' if depth == 0 => return Some((&inner[..at], &inner[at + 1..])),
            b'}' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// What follows any options in brackets, such as `[2pt]` or `(lr)`.
pub(super) fn after_options(mut text: &str) -> &str {
    while let Some(end) = [('[', ']'), ('(', ')')]
        .iter()
        .find_map(|&(open, close)| text.starts_with(open).then(|| text.find(close)).flatten())
    {
        text = &text[end + 1..];
    }
    text
}

/// The text that LaTeX would show, on one line.
pub(super) fn from_latex(mut rest: &str) -> String {
    let mut shown = String::new();
    while let Some(at) = rest.find('\\') {
        shown += &rest[..at];
        let after = &rest[at + 1..];
        let name = &after
            [..after.len() - after.trim_start_matches(|c: char| c.is_ascii_alphabetic()).len()];
        rest = &after[name.len()..];
        if name.is_empty() {
            let escaped = rest.chars().next();
            rest = &rest[escaped.map_or(0, char::len_utf8)..];
            shown.extend(escaped.filter(|&c| "#%&_| ".contains(c)));
        } else if let Some((_, hidden)) = HIDING.iter().find(|(known, _)| *known == name) {
            rest = after_options(rest);
            for _ in 0..*hidden {
                rest = argument(rest).map_or(rest, |(_, after)| after);
            }
        } else if let Some((above, after)) = argument(rest).filter(|_| FRACTIONS.contains(&name)) {
            shown += &format!("{above}/");
            rest = after;
        } else if matches!(name, "times" | "cdot") {
            shown.push('×');
        } else if !SILENT.split_whitespace().any(|known| known == name) {
            shown += name;
        }
    }
    let shown = (shown + rest).replace(['$', '{', '}'], "").replace('~', " ");
    shown.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A cell of a Markdown table without its emphasis, and with its mathematics as text.
pub(super) fn from_markdown(cell: &str) -> String {
    let unwrapped = ["**", "__", "*", "`"].iter().fold(cell, |text, mark| {
        text.strip_prefix(mark).and_then(|inner| inner.strip_suffix(mark)).unwrap_or(text)
    });
    if unwrapped.contains(['$', '\\']) { from_latex(unwrapped) } else { unwrapped.into() }
}
