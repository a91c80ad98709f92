//! The committed values in `results/expected/`.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};

use crate::files::write_whole;

/// Two values are the same within this share.
const TOLERANCE: f64 = 1e-4;
/// The columns that do not name a row.
const OUTCOMES: [&str; 4] = ["value", "rate", "status", "rate_note"];

fn expected_file(name: &str) -> PathBuf {
    Path::new("results/expected").join(format!("{name}.csv"))
}

pub fn bless(output: &Path, names: &[String]) -> Result<(), Box<dyn Error>> {
    std::fs::create_dir_all("results/expected")?;
    for name in names {
        let measured = std::fs::read(output.join(name).join("measurements.csv"))?;
        write_whole(&expected_file(name), &measured)?;
        println!("wrote {}", expected_file(name).display());
    }
    Ok(())
}

/// Prints each difference, and returns whether there is none.
pub fn check(output: &Path, names: &[String]) -> Result<bool, Box<dyn Error>> {
    let read = |path: PathBuf| {
        let text = std::fs::read_to_string(&path)
            .map_err(|error| format!("{}: {error}; --bless writes it", path.display()))?;
        values(&text).map_err(|error| format!("{}: {error}", path.display()))
    };
    let mut is_same = true;
    for name in names {
        let (expected, computed) =
            (read(expected_file(name))?, read(output.join(name).join("measurements.csv"))?);
        let found = differences(&expected, &computed);
        found.iter().for_each(|difference| eprintln!("{name}: {difference}"));
        println!(
            "{name}: {} values, {} differ from {}",
            computed.len(),
            found.len(),
            expected_file(name).display()
        );
        is_same &= found.is_empty();
    }
    Ok(is_same)
}

/// Each row's value, by the cells that name the row.
type Values = BTreeMap<String, Option<f64>>;

fn values(text: &str) -> Result<Values, csv::Error> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let header = reader.headers()?.clone();
    let entry = |row: csv::StringRecord| {
        let cells = || header.iter().zip(&row);
        let key: Vec<_> = cells()
            .filter(|(name, _)| !OUTCOMES.contains(name))
            .map(|(name, cell)| format!("{name}={cell}"))
            .collect();
        (
            key.join(" "),
            cells().find(|(name, _)| *name == "value").and_then(|(_, cell)| cell.parse().ok()),
        )
    };
    reader.records().map(|row| row.map(entry)).collect()
}

fn differences(expected: &Values, computed: &Values) -> Vec<String> {
    let compare =
        |(key, old): (&String, &Option<f64>)| match (old, computed.get(key).copied().flatten()) {
            (Some(old), Some(new)) if (new - old).abs() <= TOLERANCE * old.abs() => None,
            (Some(old), Some(new)) => Some(format!("{key}: expected {old:e}, computed {new:e}")),
            (None, _) => Some(format!("{key}: the expected value is not a number")),
            (_, None) => Some(format!("{key}: expected, but not computed")),
        };
    let new_rows = computed
        .keys()
        .filter(|key| !expected.contains_key(*key))
        .map(|key| format!("{key}: computed, but not expected"));
    expected.iter().filter_map(compare).chain(new_rows).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compare(computed: &str) -> Vec<String> {
        let read = |rows: &str| values(&format!("n,quantity,value,rate\n{rows}")).unwrap();
        differences(&read("20,u_l2,1.000000e-03,\n40,u_l2,2.5e-04,2"), &read(computed))
    }

    #[test]
    fn passes_within_the_tolerance_in_any_order() {
        assert_eq!(compare("40,u_l2,2.5e-04,2.01\n20,u_l2,1.000090e-03,"), [""; 0]);
    }

    #[test]
    fn fails_on_a_changed_value() {
        let found = compare("20,u_l2,1.000110e-03,\n40,u_l2,2.5e-04,2");
        assert_eq!(found, ["n=20 quantity=u_l2: expected 1e-3, computed 1.00011e-3"]);
    }

    #[test]
    fn fails_on_a_row_that_is_missing_new_empty_or_not_finite() {
        assert_eq!(compare("20,u_l2,1e-3,\n80,u_l2,2.5e-04,2").len(), 2);
        assert_eq!(compare("20,u_l2,,\n40,u_l2,NaN,").len(), 2);
    }
}
