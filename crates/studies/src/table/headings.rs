//! The meaning of a column's heading.

const RATE_WORDS: [&str; 12] = [
    "rate",
    "rates",
    "order",
    "orders",
    "ord",
    "eoc",
    "ooc",
    "roc",
    "slope",
    "ratio",
    "reduction",
    "log2",
];
/// Words that may stand beside those, and add nothing.
const RATE_FILLERS: [&str; 8] =
    ["conv", "convergence", "observed", "of", "est", "estimated", "red", "obs"];
/// Words that say only that something is counted.
const COUNT_FILLERS: [&str; 9] =
    ["n", "nb", "no", "num", "number", "of", "active", "total", "global"];
const UNKNOWNS: [&str; 9] =
    ["dof", "dofs", "ndof", "ndofs", "unknowns", "degrees", "nodes", "vertices", "elements"];
const CYCLES: [&str; 12] = [
    "cycle",
    "level",
    "lvl",
    "ref",
    "refinement",
    "refinements",
    "mesh",
    "grid",
    "index",
    "i",
    "k",
    "l",
];

/// The heading's words in lower case, parted by anything but letters and digits.
fn words(heading: &str) -> Vec<String> {
    let words = heading.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

fn counted_things(heading: &str) -> Vec<String> {
    words(heading).into_iter().filter(|word| !COUNT_FILLERS.contains(&&word[..])).collect()
}

/// `h`, `n` or `cells`, however a count of cells is headed.
pub(crate) fn size_name(heading: &str) -> Option<&'static str> {
    let counts_cells =
        matches!(&counted_things(heading)[..], [word] if word == "cells" || word == "ncells");
    let letter = ["h", "n"].into_iter().find(|name| name.eq_ignore_ascii_case(heading));
    letter.or(counts_cells.then_some("cells"))
}

/// Whether the heading mentions a rate, as `L2 rate` and also `flow rate` do.
pub(crate) fn mentions_rate(heading: &str) -> bool {
    words(heading).iter().any(|word| RATE_WORDS.contains(&&word[..]))
}

/// Whether the heading names only a rate, as do `EOC`, `conv. order`, and the `rate.1` that pandas
/// makes of a repeated heading.
pub(crate) fn is_only_rate(heading: &str) -> bool {
    let is_known = |word: &String| {
        RATE_WORDS.contains(&&word[..])
            || RATE_FILLERS.contains(&&word[..])
            || word.parse::<u8>().is_ok()
    };
    mentions_rate(heading) && words(heading).iter().all(is_known)
}

pub(crate) fn counts_unknowns(heading: &str) -> bool {
    words(heading).iter().any(|word| UNKNOWNS.contains(&&word[..]))
}

pub(crate) fn counts_cycles(heading: &str) -> bool {
    heading == "#"
        || heading.starts_with("Unnamed: ")
        || counted_things(heading).iter().any(|word| CYCLES.contains(&&word[..]))
}
