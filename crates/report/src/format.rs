//! Numbers and names as text.

use natconv_studies::analysis::Measured;

/// An uncertainty below this fraction of its value gets an exponent in place of its zeros.
const TINY_UNCERTAINTY: f64 = 4e-7;

/// An uncertainty below this is that of a field which is zero, and is shown as none.
const VANISHING: f64 = 1e-60;

/// The value in a form such as `4.42e-03`, with the two-digit exponent that other tools write.
pub(crate) fn scientific(value: f64, digits: usize) -> String {
    let text = format!("{value:.*e}", digits - 1);
    match text
        .split_once('e')
        .and_then(|(mantissa, exponent)| Some((mantissa, exponent.parse::<i32>().ok()?)))
    {
        Some((mantissa, exponent)) => format!("{mantissa}e{exponent:+03}"),
        None => text,
    }
}

/// The value with this many significant digits, and without an exponent where that is short.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = scientific(value, digits).parse().unwrap_or(value);
    let exponent = rounded.abs().log10().floor();
    match value {
        0.0 => "0".into(),
        _ if (-3.0..6.0).contains(&exponent) => {
            format!("{value:.*}", (digits as f64 - 1.0 - exponent).max(0.0) as usize)
        }
        _ => scientific(value, digits),
    }
}

/// Rounded to this many digits, and without trailing zeros.
pub(crate) fn short(value: f64, digits: usize) -> String {
    let rounded: f64 = scientific(value, digits).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..10_f64.powi(digits.max(4) as i32)).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

/// An exponent in raised digits.
pub(crate) fn raised(exponent: i32) -> String {
    let raise = |c: char| {
        c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    exponent.to_string().chars().map(raise).collect()
}

/// The value in a form such as `4.4·10⁻³`, for a sentence.
pub(crate) fn power_of_ten(value: f64, digits: usize) -> String {
    let text = scientific(value, digits);
    match text.split_once('e').and_then(|(factor, power)| Some((factor, power.parse().ok()?))) {
        Some((_, -2..=2)) | None => significant(value, digits),

        Some((factor, exponent)) => format!("{factor}·10{}", raised(exponent)),
    }
}

/// An order of convergence. One that rounds to zero has no sign.
pub(crate) fn order(order: f64) -> String {
    format!("{:.2}", (order * 100.0).round() / 100.0 + 0.0)
}

/// A fraction, with three significant digits.
pub(crate) fn percent(fraction: f64) -> String {
    format!("{} %", significant(100.0 * fraction, 3))
}

/// The size of a fraction, with two digits and no exponent.
pub(crate) fn rough_percent(fraction: f64) -> String {
    match 100.0 * fraction.abs() {
        ..1e-5 => "under 0.00001 %".into(),
        size @ ..1e-3 => format!("{size:.*} %", (1.0 - size.log10().floor()) as usize),
        size => format!("{} %", significant(size, 2)),
    }
}

/// A relative difference, with its sign.
pub(crate) fn signed_percent(fraction: f64, decimals: usize) -> String {
    format!("{:+.decimals$} %", 100.0 * fraction)
}

/// The same with two significant digits, however small it is.
pub(crate) fn fine_signed_percent(fraction: f64) -> String {
    format!("{}{} %", if fraction < 0.0 { "" } else { "+" }, significant(100.0 * fraction, 2))
}

/// `1/20` where that is what h is.
pub(crate) fn mesh_size(h: f64) -> String {
    let parts = h.recip().round();
    if parts > 1.0 && (parts * h - 1.0).abs() < 1e-9 { format!("1/{parts}") } else { short(h, 4) }
}

/// The count with commas between thousands.
pub(crate) fn count(count: u64) -> String {
    if count < 1000 {
        count.to_string()
    } else {
        format!("{},{:03}", self::count(count / 1000), count % 1000)
    }
}

pub(crate) fn seconds(seconds: f64) -> String {
    if seconds < 1e3 { significant(seconds, 3) } else { count(seconds.round() as u64) }
}

pub(crate) fn memory(bytes: f64) -> String {
    bytesize::ByteSize(bytes as u64).display().si().to_string()
}

/// `1 run`, `2 runs`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The value in a form such as `8.805 ± 0.018`. The uncertainty has two digits, and covers the
/// rounding of both.
pub(crate) fn with_uncertainty(value: f64, uncertainty: f64) -> String {
    if uncertainty < VANISHING {
        return format!("{} ± 0", short(value, 16));
    }
    let mut place = uncertainty.log10().floor() - 1.0;
    let in_units = |place: f64| {
        let unit = 10_f64.powf(place);
        let rounded = (value / unit).round();
        // Round-off is taken off first, or 0.018 would become 0.019.
        [rounded, (uncertainty / unit + (rounded - value / unit).abs() - 1e-6).ceil()]
    };
    if in_units(place)[1] >= 100.0 {
        place += 1.0;
    }
    let units = in_units(place);
    let leading = place + units[0].abs().max(units[1]).log10().floor();
    let exponent = if (-3.0..6.0).contains(&leading) { 0.0 } else { leading };
    let decimals = (exponent - place).max(0.0) as usize;
    let is_tiny = uncertainty < TINY_UNCERTAINTY * value.abs() && place < -6.0;
    let [value, uncertainty] =
        units.map(|count| format!("{:.decimals$}", count * 10_f64.powf(place - exponent) + 0.0));
    if exponent == 0.0 && is_tiny {
        format!("{value} ± {}", scientific(units[1] * 10_f64.powf(place), 2))
    } else if exponent == 0.0 {
        format!("{value} ± {uncertainty}")
    } else {
        format!("({value} ± {uncertainty})e{exponent:+03}")
    }
}

/// A physical value with its uncertainty, or with `± ?`.
pub(crate) fn uncertain(entry: &Measured) -> Option<String> {
    let value = entry.value.ok()?;
    let unbounded = || format!("{} ± ?", significant(value, 4));
    let number = entry.bound().map_or_else(unbounded, |bound| with_uncertainty(value, bound));
    Some(with_unit(number, entry.unit))
}

/// A number with its unit, if it has one.
pub(crate) fn with_unit(number: String, unit: &str) -> String {
    if unit.is_empty() { number } else { format!("{number} {unit}") }
}

/// The words of an axis or a column, with the unit if there is one.
pub(crate) fn in_unit(words: &str, unit: &str) -> String {
    if unit.is_empty() { words.into() } else { format!("{words} [{unit}]") }
}

/// A user's text on one line, without the control characters that terminals and XML act on.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c })
        .collect()
}

/// A name that is safe in any file system and in a link.
pub fn slug(text: &str) -> String {
    let words: Vec<&str> = text
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
        .collect();
    words.join("-").to_lowercase().chars().take(80).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_keeps_the_digits_that_its_uncertainty_leaves() {
        for (value, uncertainty, shown) in [
            (8.805, 0.018, "8.805 ± 0.018"),
            (8.805_49, 0.017_9, "8.805 ± 0.019"),
            (-2.244_816, 9.96e-5, "-2.24482 ± 0.00011"),
            (-1e-9, 2.5e-3, "0.0000 ± 0.0026"),
            (1.234_56e-5, 3e-8, "(1.2346 ± 0.0031)e-05"),
            (8.825_201_582_54, 2.04e-9, "8.8252015825 ± 2.1e-09"),
            (12_345.0, 250.0, "12350 ± 260"),
        ] {
            assert_eq!(with_uncertainty(value, uncertainty), shown);
        }
    }

    #[test]
    fn numbers_read_as_other_tools_write_them() {
        assert_eq!(scientific(4.418_375_2e-3, 7), "4.418375e-03");
        assert_eq!(scientific(-9.999e99, 3), "-1.00e+100");
        assert_eq!(significant(2.244_815_7, 7), "2.244816");
        assert_eq!(short(1.0 / 6.0, 8), "0.16666667");
        assert_eq!(order(-0.001), "0.00");
        assert_eq!([0.05, 0.075].map(mesh_size), ["1/20", "0.075"]);
        assert_eq!(count(2_004_085), "2,004,085");
    }
}
