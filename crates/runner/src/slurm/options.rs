//! The user's own options for `sbatch`, which takes any unique start of a name, and of an option
//! that is given twice keeps the last.

/// Each name that matters here, with the fewest letters that stand for it.
pub(super) const CLUSTERS: (&str, usize) = ("clusters", 7);
pub(super) const PARTITION: (&str, usize) = ("partition", 4);
const DEPENDENCY: (&str, usize) = ("dependency", 3);

fn value_in<'a>(option: &'a str, (name, fewest): (&str, usize)) -> Option<&'a str> {
    let (given, value) = option.strip_prefix("--")?.split_once('=')?;
    (given.len() >= fewest && name.starts_with(given)).then_some(value)
}

/// The value that `sbatch` would take: from the options, or else from its own variable.
pub(super) fn chosen(options: &[String], name: (&str, usize)) -> Option<String> {
    let given = options.iter().rev().find_map(|option| value_in(option, name));
    given.map(String::from).or(std::env::var(format!("SBATCH_{}", name.0.to_uppercase())).ok())
}

pub(super) fn ask_for_memory(options: &[String]) -> bool {
    options.iter().any(|option| option.starts_with("--mem=") || option.starts_with("--mem-per"))
}

/// The one dependency of an array that must wait for `array`, and for what the user asks.
pub(super) fn dependency(options: &[String], array: u64) -> String {
    // The dependency is not afterok, since one failed reference would hold up the runs of all the
    // others for ever.
    let own = format!("--dependency=afterany:{array}");
    match options.iter().rev().find_map(|option| value_in(option, DEPENDENCY)) {
        // Slurm cannot mix "and" with "or". The reference itself waits for the user's choice.
        Some(users) if !users.is_empty() && !users.contains('?') => format!("{own},{users}"),
        _ => own,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_users_dependency_joins_ours_however_it_is_spelt() {
        let joined = |option: &str| dependency(&[option.into()], 7);
        assert_eq!(joined("--depend=afterok:3"), "--dependency=afterany:7,afterok:3");
        assert_eq!(joined("--dependency=after:1?after:2"), "--dependency=afterany:7");
        assert_eq!(joined("--deadline=now+1hour"), "--dependency=afterany:7");
    }
}
