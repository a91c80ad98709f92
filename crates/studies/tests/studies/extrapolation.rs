//! Richardson's extrapolation and the grid convergence index.

use natconv_studies::analysis::{Extrapolation, Level, NoOrder, extrapolate};

use crate::assert_near;

fn fit(sizes: [f64; 3], values: [f64; 3]) -> Result<Extrapolation, NoOrder> {
    extrapolate([0, 1, 2].map(|k| Level { h: sizes[k], value: Some(values[k]), noise: 1e-14 }))
}

/// The worked example of Celik et al. (2008), to its printed digits.
#[test]
fn celik_example() {
    let fit =
        fit([4500.0_f64, 8000.0, 18000.0].map(|cells| cells.powf(-0.5)), [5.863, 5.972, 6.063])
            .unwrap();
    let indices =
        [fit.fine_index, fit.coarse_index].map(|index| format!("{:.2}", 100.0 * index.unwrap()));
    assert_eq!(
        (format!("{:.2} {:.4}", fit.order, fit.limit), indices),
        ("1.53 6.1685".into(), ["2.17".into(), "4.11".into()])
    );
}

#[test]
fn a_power_law_is_recovered_at_any_ratios() {
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..200 {
        let (order, limit, factor) =
            (0.3 + 4.0 * random.f64(), 1.0 + random.f64(), if random.bool() { 3.0 } else { -0.5 });
        let middle = 1.0 / (1.1 + 2.0 * random.f64());
        let sizes = [1.0, middle, middle / (1.1 + 2.0 * random.f64())];
        let fit = fit(sizes, sizes.map(|h: f64| limit + factor * h.powf(order))).unwrap();
        assert_near(&[fit.order, fit.limit], &[order, limit], 1e-9);
    }
}

#[test]
fn values_without_an_order_get_the_reason() {
    for (values, reason) in [
        ([1.0, 1.2, 1.1], NoOrder::Oscillating),
        ([1.0, 1.0, 1.0], NoOrder::Stalled),
        ([1.2, 1.0, 1.0 + 1e-15], NoOrder::Stalled),
        ([1.0, 1.0, 1.3], NoOrder::Diverging),
        ([1.0, 1.1, 1.3], NoOrder::Diverging),
        ([1.0, 2.0, 3.0], NoOrder::Diverging),
    ] {
        assert_eq!(fit([1.0, 0.5, 0.25], values), Err(reason));
    }
    assert_eq!(fit([1.0, 0.99, 0.98], [1.0, 1.1, 1.11]), Err(NoOrder::Abrupt));
}
