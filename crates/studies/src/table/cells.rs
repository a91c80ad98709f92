//! The lexer of tables, which cuts a line into cells and reads a cell as a number.

use super::markup::from_markdown;

/// Stands for a gap of two spaces or more, which lets a heading have several words.
const WIDE_GAP: u8 = 0x1f;
/// The separators that are tried. A space stands for any run of white space.
pub(super) const SEPARATORS: [u8; 6] = [b'\t', b';', b',', b'|', b' ', WIDE_GAP];

/// What stands in place of a number that is missing, in lower case.
const MISSING: [&str; 14] =
    ["", "-", "--", "---", "−", "–", "—", "na", "<na>", "n/a", "#n/a", "nan", "null", "none"];

pub(super) fn is_spaced(separator: u8) -> bool {
    matches!(separator, b' ' | WIDE_GAP)
}

pub(super) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

/// These start as a comment does, and their row must not be dropped as one.
fn is_spreadsheet_error(text: &str) -> bool {
    ["#N/A", "#DIV/0", "#VALUE", "#REF", "#NAME", "#NUM", "#NULL"]
        .iter()
        .any(|error| text.starts_with(error))
}

/// Comments, empty rows and rules.
pub(super) fn is_skipped(line: &str) -> bool {
    (line.trim_start().starts_with(['#', '%']) && !is_spreadsheet_error(line.trim_start()))
        || line.starts_with("```")
        || (line.starts_with('[') && line.trim_end().ends_with("columns]"))
        || line.chars().all(|c| c.is_whitespace() || ",;|-=+:\"".contains(c))
}

/// The cells of a line, without a comment or empty cells at its end.
pub(super) fn split(line: &str, separator: u8) -> Vec<String> {
    let line = line
        .match_indices(" #")
        .find(|(at, _)| !is_spreadsheet_error(&line[at + 1..]))
        .map_or(line, |(at, _)| &line[..at]);
    split_whole(line, separator)
}

/// The cells of a line in which `#` stands for "number of".
pub(super) fn split_heading(line: &str, separator: u8) -> Vec<String> {
    if separator == b' ' {
        split_whole(&line.replace("# ", "#"), separator)
    } else {
        split_whole(line, separator)
    }
}

fn split_whole(line: &str, separator: u8) -> Vec<String> {
    let line = match separator {
        b' ' => line.split_whitespace().collect::<Vec<_>>().join(" "),
        WIDE_GAP => line
            .split("  ")
            .map(str::trim)
            .filter(|cell| !cell.is_empty())
            .collect::<Vec<_>>()
            .join("\x1f"),
        _ => line.into(),
    };
    let mut cells: Vec<String> = if line.contains('"') {
        split_quoted(&line, separator)
    } else {
        line.split(char::from(separator)).map(|cell| cell.trim().into()).collect()
    };
    if separator == b'|' {
        cells = cells.iter().map(|cell| from_markdown(cell)).collect();
    }
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// Building a CSV reader costs far more than a line does, so lines without quotes do not get one.
fn split_quoted(line: &str, separator: u8) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator)
        .buffer_capacity(line.len() + 1)
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    record.iter().map(|cell| cell.trim().trim_matches('"').into()).collect()
}

/// Whether a space between digits is followed by other than three: `1 5` is two numbers.
fn has_odd_group(characters: impl Iterator<Item = char>) -> bool {
    let text: String = characters.collect();
    let words: Vec<&str> = text.split_whitespace().collect();
    words.windows(2).any(|pair| {
        let digits = pair[1].bytes().take_while(u8::is_ascii_digit).count();
        pair[0].ends_with(|c: char| c.is_ascii_digit()) && ![0, 3].contains(&digits)
    })
}

/// Whether a number reads like `18,000` or `18.000`, which may be eighteen or eighteen thousand.
pub(super) fn is_grouped(text: &str) -> bool {
    let is_group = |digits: &str| digits.len() == 3 && digits.bytes().all(|c| c.is_ascii_digit());
    text.rsplit_once([',', '.']).is_some_and(|(_, tail)| is_group(tail))
}

/// Reads `1.5`, `1,5`, `1.0D-03`, `−2`, `1/20`, `18 000`, `2^-3` and `1.5×10^-3`.
pub(super) fn parse_number(text: &str) -> Option<f64> {
    let plain = |text: &str| {
        // Digits are grouped in threes from the decimal mark, both ways.
        let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
        if has_odd_group(whole.chars()) || has_odd_group(fraction.chars().rev()) {
            return None;
        }
        let characters = text.chars().filter(|c| !c.is_whitespace()).map(|c| match c {
            ',' => '.',
            'D' | 'd' => 'e',
            '−' | '–' => '-',
            _ => c,
        });
        characters.collect::<String>().parse::<f64>().ok()
    };
    let power = |text: &str| match text.split_once('^') {
        Some((base, exponent)) => {
            plain(base).filter(|&base| base > 0.0)?.powf(plain(exponent)?).into()
        }
        None => plain(text),
    };
    let value = match (text.split_once('/'), text.split_once(['×', '·'])) {
        (Some((above, below)), _) => power(above)? / power(below)?,
        (_, Some((digits, scale))) => {
            plain(&format!("{digits}e{}", scale.trim().strip_prefix("10^")?))?
        }
        _ => power(text)?,
    };
    value.is_finite().then_some(value)
}

/// The power of ten of a number's last digit; `None` for a fraction, which is exact, and for words.
pub(crate) fn last_place(text: &str) -> Option<i32> {
    let mantissa = text
        .split(['e', 'E', 'd', 'D', '×', '·'])
        .next()
        .filter(|digits| !digits.contains(['/', '^']))?;
    let decimals = mantissa
        .split_once(['.', ','])
        .map_or(0, |(_, tail)| tail.bytes().filter(u8::is_ascii_digit).count());
    let exponent = parse_number(&format!("1{}", &text[mantissa.len()..]))?.log10().round();
    parse_number(text).map(|_| (exponent as i32).saturating_sub(decimals as i32))
}
