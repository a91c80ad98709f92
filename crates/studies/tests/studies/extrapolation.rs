//! Richardson's extrapolation and the grid convergence index.

use natconv_studies::analysis::{Extrapolation, NoOrder, Observation, extrapolate, observed_order};
use natconv_testing::assert_near;

fn fit(sizes: [f64; 3], values: [f64; 3]) -> Result<Extrapolation, NoOrder> {
    extrapolate([0, 1, 2].map(|k| Observation {
        h: sizes[k],
        value: Some(values[k]),
        noise: 1e-14,
    }))
}

/// The worked example of Celik et al. (2008), to its printed digits.
#[test]
fn celiks_example_has_its_published_order_and_index() {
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

#[test]
fn extreme_numbers_give_no_infinite_result() {
    let halved = [1.0, 0.5, 0.25];
    // h² − 1/16, whose finest value is zero to round-off.
    let through_zero = fit(halved, [0.9375, 0.1875, 1e-312]).unwrap();
    assert_near(&[through_zero.order, through_zero.limit], &[2.0, -0.0625], 1e-9);
    assert_eq!(through_zero.fine_index, None);

    for values in [[-1.7e308, 1e308, 1.5e308], [0.0, 1e308, 1.7e308]] {
        assert_eq!(fit(halved, values), Err(NoOrder::OutOfRange));
    }
    for [coarse, fine] in [[1e300, 1e-300], [0.5, 0.5]] {
        let level = |h, error| Observation { h, value: Some(error), noise: 0.0 };
        assert_eq!(observed_order(level(coarse, 1.0), level(fine, 0.5)), Err(NoOrder::OutOfRange));
        assert_eq!(fit([coarse, fine, fine / 2.0], [4.0, 2.0, 1.5]), Err(NoOrder::OutOfRange));
    }
}
