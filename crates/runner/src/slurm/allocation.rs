//! The memory that a task asks Slurm for.

pub(super) const MEBIBYTE: f64 = (1 << 20) as f64;
/// Estimates hold within 30 %, and a task that exceeds its memory is killed.
const MARGIN: f64 = 1.5;
/// The program, its stacks and a planned study.
const OVERHEAD: f64 = 200.0 * MEBIBYTE;

/// The mebibytes for a run that is estimated at `bytes`. They are rounded up to a power of √2, so
/// that runs of like size share an array.
pub(super) fn mebibytes_for(bytes: f64) -> u64 {
    let needed = (MARGIN * bytes + OVERHEAD) / MEBIBYTE + 1.0;
    ((2.0 * needed.log2()).ceil() / 2.0).exp2().ceil() as u64
}

/// The largest estimate that is safe within so many mebibytes.
pub(super) fn bytes_within(mebibytes: u64) -> f64 {
    (mebibytes as f64 * MEBIBYTE - OVERHEAD) / MARGIN
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_allocation_covers_its_run_and_wastes_less_than_a_factor_of_root_two() {
        for bytes in (0..200).map(|k| 1e4 * 1.1_f64.powi(k)) {
            let mebibytes = mebibytes_for(bytes);
            assert!(bytes_within(mebibytes) > bytes && bytes_within(mebibytes * 7 / 10) < bytes);
        }
    }
}
