//! The bounds for high degrees, against sequences whose limit is known.

use natconv_studies::analysis::{NoOrder, Observation, bound, degree_bound, high_degree_bound};

/// The values 1 + error at sizes 1/n.
fn observed(counts: &[u32], error: impl Fn(f64) -> f64) -> Vec<Observation> {
    let at = |n: f64| Observation { h: 1.0 / n, value: Some(1.0 + error(n)), noise: 1e-14 };
    counts.iter().map(|&count| at(count.into())).collect()
}

/// Numbers that spread evenly over the unit cube, by Kronecker's sequence.
fn sample(index: u32) -> [f64; 7] {
    [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0]
        .map(|prime| (f64::from(index) * f64::sqrt(prime)).fract())
}

/// An amplitude of either sign between 10⁻⁷ and 1.
fn amplitude(fraction: f64) -> f64 {
    10_f64.powf(-7.0 * (2.0 * fraction).fract()).copysign(fraction - 0.5)
}

/// The fraction of some ratios of bound to error that are one or more, and their median.
fn coverage(mut ratios: Vec<f64>) -> [f64; 2] {
    ratios.sort_by(f64::total_cmp);
    let covered = ratios.iter().filter(|&&ratio| ratio >= 1.0).count();
    [covered as f64 / ratios.len() as f64, ratios[ratios.len() / 2]]
}

#[test]
fn the_uncertainty_covers_made_up_sequences_of_degrees() {
    type Error = fn(f64, [f64; 4]) -> f64;
    let families: [(&str, Error, f64); 5] = [
        ("exponential", |k, [s, ..]| (-s * k).exp(), 500.0),
        ("changing sign", |k, [s, w, ..]| (-s * k).exp() * (w * (k + 7.0)).cos(), 1000.0),
        ("in pairs", |k, [s, ..]| (-2.0 * s * (k / 2.0).floor()).exp(), 1000.0),
        ("algebraic", |k, [_, w, p, _]| k.powf(-p) * (1.0 + w / 7.0 * (-1_f64).powf(k)), 10.0),
        ("both", |k, [s, w, _, b]| (-s * k).exp() * (w * (k + 7.0)).cos() + b / (k * k), 100.0),
    ];
    for (name, error, loosest) in families {
        let ratio = |index: u32| {
            let [s, w, p, b, first, step, count] = sample(index);
            let shape = [0.3 + 1.2 * s, 3.1 * w, 1.0 + 3.0 * p, amplitude(b)];
            let (first, step) = (2 + (9.0 * first) as u32, 1 << (2.4 * step) as u32);
            let degrees = Vec::from_iter((0..3 + (3.0 * count) as u32).map(|k| first + k * step));
            let values = observed(&degrees, |k| error(k, shape));
            let last = values[values.len() - 1].value? - 1.0;
            Some(degree_bound(&values, f64::INFINITY).ok()? / last.abs())
        };
        let ratios = Vec::from_iter((1..=1000).filter_map(ratio));
        let bounded = ratios.len();
        let [covered, median] = coverage(ratios);
        println!("{name}: {bounded} of 1000 have a bound, {covered:.3} hold, median {median:.1}");
        assert!(bounded >= 950 && covered >= 0.99 && median < loosest, "{name}");
    }
}

#[test]
fn a_last_change_that_is_small_by_chance_is_not_trusted() {
    let errors = |k: f64| [0.2, -3e-2, 4e-3, 5e-4, 5.001e-4][k as usize / 2 - 4];
    for degrees in [&[12, 14, 16][..], &[10, 12, 14, 16], &[8, 10, 12, 14, 16]] {
        assert!(degree_bound(&observed(degrees, errors), f64::INFINITY).unwrap() > 5.001e-4);
    }
}

#[test]
fn values_that_grow_with_the_degree_have_no_bound() {
    for error in [f64::ln, f64::sqrt] {
        for degrees in [&[8, 10, 12][..], &[2, 3, 4, 5, 6]] {
            assert_eq!(degree_bound(&observed(degrees, error), 2.0), Err(NoOrder::Diverging));
        }
    }
}

#[test]
fn the_uncertainty_covers_a_corner_behind_a_high_order() {
    let ratios = |rule: fn(&[Observation], f64) -> Option<f64>| {
        let ratio = |index: u32| {
            let [k, p, b, r, ..] = sample(index);
            let formal = 2.0 * (3.0 + 4.0 * k).floor();
            let error = |n: f64| (4.0 / n).powf(formal) + amplitude(b) * n.powf(-1.0 - 6.0 * p * p);
            let levels = if r < 0.7 { [8, 16, 32] } else { [8, 12, 18] };
            Some(rule(&observed(&levels, error), formal)? / error(levels[2].into()).abs())
        };
        Vec::from_iter((1..=2000).filter_map(ratio))
    };
    let own = ratios(|levels, formal| high_degree_bound(levels, formal).ok());
    assert!(own.len() >= 1980);
    let [covered, median] = coverage(own);
    let [capped, _] = coverage(ratios(|levels, _| bound(levels, Some(4.0)).ok()));
    let [uncapped, _] = coverage(ratios(|levels, formal| bound(levels, Some(formal)).ok()));
    println!("{covered:.3} hold, median {median:.1}; {capped:.3} at order 4, {uncapped:.3} at 2k");
    assert!(covered >= 0.99 && uncapped < 0.9);
}
