//! Pieces of the equations' strong forms, written by hand as the formulas of a study.
//!
//! A study that takes its sources from these, and not from `exact`, shares nothing with the
//! program's own equations. Its flow is U, V, W and P, and its temperature is T.

use natconv_testing::Solved;

/// The derivative of a formula along the flow.
pub fn carried(f: &str) -> String {
    format!("(U*dx({f}) + V*dy({f}))")
}

/// The divergence of a multiple of a formula's gradient.
pub fn diffused(factor: &str, f: &str) -> String {
    format!("(dx(({factor})*dx({f})) + dy(({factor})*dy({f})))")
}

/// The divergence of the symmetric stress under a viscosity, less the pressure's gradient.
pub fn stress_divergence(mu: &str) -> [String; 2] {
    let shear = format!("({mu})*(dy(U) + dx(V))");
    [
        format!("(dx(2*({mu})*dx(U) - P) + dy({shear}))"),
        format!("(dx({shear}) + dy(2*({mu})*dy(V) - P))"),
    ]
}

/// The L² errors, as `quantities`. Each pressure loses its mean.
pub const ERRORS: &str = "eu: sqrt(integral((u - U)^2 + (v - V)^2)), \
    ep: sqrt(integral((p - P - mean(p - P))^2)), etheta: sqrt(integral((theta - T)^2))";

/// Each quantity has fallen at its order, less a fifth, from the last level but one to the last,
/// which has twice its cells. There it is below its size.
#[track_caller]
pub fn assert_orders(solved: &Solved, expected: &[(&str, f64, f64)]) {
    let report = |&(name, order, size): &(&str, f64, f64)| {
        let values = solved.values(name);
        let [coarse, fine] = *values.last_chunk().unwrap();
        let observed = (coarse / fine).log2();
        (
            observed > order - 0.2 && fine < size,
            format!("{name}: {fine:.2e} at order {observed:.2}"),
        )
    };
    let (are_met, figures): (Vec<bool>, Vec<String>) = expected.iter().map(report).unzip();

    assert!(!are_met.contains(&false), "{figures:?}");
}
