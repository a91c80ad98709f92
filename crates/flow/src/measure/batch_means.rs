//! The method of batch means (Schmeiser, 1982), for the mean of a signal that varies by chance.

/// The signal is cut into this many batches of equal length.
const BATCHES: usize = 8;
/// Student's factor for 99 %, with one degree of freedom less than there are batches.
const STUDENT: f64 = 3.5;
/// Von Neumann's ratio is near 2 for independent means. Below this, the signal drifts.
const LEAST_RATIO: f64 = 1.2;

/// The mean of some values at rising times, with a bound on its error. It is `None` if the signal
/// still drifts, so that the batches do not show how far it has to go.
pub(super) fn mean_by_batches(signal: &[(f64, f64)]) -> Option<[f64; 2]> {
    let (start, end) = (signal.first()?.0, signal.last()?.0);
    let length = (end - start) / BATCHES as f64;
    let mean_of = |batch: usize| {
        let [from, to] = [batch, batch + 1].map(|k| start + length * k as f64);
        let term = |pair: &[(f64, f64)]| {
            (pair[1].0.min(to) - pair[0].0.max(from)).max(0.0) * pair[0].1.midpoint(pair[1].1)
        };
        signal.windows(2).map(term).sum::<f64>() / length
    };
    let means: [f64; BATCHES] = std::array::from_fn(mean_of);
    let mean = means.iter().sum::<f64>() / BATCHES as f64;
    let squares: f64 = means.iter().map(|own| (own - mean).powi(2)).sum();
    let jumps: f64 = means.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    let error = STUDENT * (squares / (BATCHES * (BATCHES - 1)) as f64).sqrt();
    (jumps > LEAST_RATIO * squares).then_some([mean, error])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_holds_on_correlated_noise_and_is_not_wasteful() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut trial = || {
            let (mut time, mut value) = (0.0, 0.0);
            let mut next = || {
                time += 0.5 + random.f64();
                value = 0.9 * value + random.f64() - 0.5;
                (time, 3.0 + value)
            };
            mean_by_batches(&Vec::from_iter((0..2000).map(|_| next())))
        };
        let all = Vec::from_iter((0..1000).filter_map(|_| trial()));
        let missed = all.iter().filter(|[mean, error]| (mean - 3.0).abs() > *error).count();
        assert!(all.len() > 800 && missed <= 15, "{missed} of {}", all.len());
        // The mean of this process has a standard deviation of 10/√(12·2000).
        let typical = all.iter().map(|own| own[1]).sum::<f64>() / all.len() as f64;
        assert!(typical < 4.0 * 10.0 / 24_000_f64.sqrt(), "{typical}");
    }

    #[test]
    fn a_transient_has_no_mean() {
        for rate in [0.1, 1.0, 5.0] {
            let value = |t: f64| (t, (-rate * t).exp() + 0.01 * (300.0 * t).sin());
            let signal = Vec::from_iter((0..1000).map(|k| value(f64::from(k) / 1000.0)));
            assert_eq!(mean_by_batches(&signal), None, "{rate}");
        }
    }
}
