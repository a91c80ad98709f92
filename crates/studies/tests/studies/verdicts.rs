//! Each kind of expectation, met and missed.

use natconv_studies::analysis::Judgement::{self, Met, Missed};
use natconv_studies::analysis::verdicts;
use natconv_testing::{CAVITY, PARABOLA, Solved};

fn outcome(base: &str, scheme: &str, expect: &str) -> Judgement {
    let solved = Solved::new(
        base,
        &format!("schemes: [{{{scheme}, expect: {{{expect}}}}}]\nlevels: [10, 20, 40]"),
    );
    let [verdict] = verdicts(&solved.study, &solved.results)[..] else {
        panic!("expected one verdict")
    };
    verdict.outcome
}

const LINEAR: &str = "elements: P1-P1-P1, penalty: h^2";

#[test]
fn an_order_holds_within_the_margin_either_way() {
    let outcomes = ["1.84", "1.86", "2", "2.14", "2.16"]
        .map(|order| outcome(PARABOLA, LINEAR, &format!("theta_l2: {order}")));
    assert_eq!(outcomes, [Missed, Met, Met, Met, Missed]);
}

#[test]
fn a_lower_bound_holds_from_the_margin_below() {
    let outcomes = ["2/3", "2.14", "2.16"]
        .map(|order| outcome(PARABOLA, LINEAR, &format!("theta_l2: {{at_least: {order}}}")));
    assert_eq!(outcomes, [Met, Met, Missed]);
}

#[test]
fn an_exact_scheme_is_met_and_a_failed_run_is_missed() {
    assert_eq!(outcome(PARABOLA, "elements: P2-P1-P2", "theta_l2: 3"), Met);
    assert_eq!(outcome(PARABOLA, "elements: P1-P1-P1", "theta_l2: 2"), Missed);
}

#[test]
fn the_manuals_example_meets_its_expectations() {
    let example = include_str!("../../../../docs/studies.md")
        .split("```")
        .nth(1)
        .unwrap()
        .trim_start_matches("yaml");
    let solved = Solved::new(example, "");
    assert_eq!(
        verdicts(&solved.study, &solved.results)
            .iter()
            .map(|verdict| verdict.outcome)
            .collect::<Vec<_>>(),
        [Met; 2]
    );
}

#[test]
fn an_error_that_grows_out_of_round_off_is_missed() {
    // The scheme is exact while γ = 0, which holds on the coarser levels.
    let base = natconv_testing::changed(PARABOLA, "exact: {velocity: [y^2, x^2], pressure: x}");
    assert_eq!(
        outcome(&base, "elements: P2-P1-P2, penalty: 'max(0, 0.03 - h)'", "u_l2: {at_least: 1}"),
        Missed
    );
}

#[test]
fn a_physical_quantity_is_judged_on_three_levels() {
    let outcomes =
        [2, 3].map(|order| outcome(CAVITY, LINEAR, &format!("\"nusselt:left\": {order}")));
    assert_eq!(outcomes, [Met, Missed]);
}

#[test]
fn the_reference_itself_meets_no_expectation() {
    let base = format!("{CAVITY}reference: {{elements: P2-P1-P2, level: 40}}");
    assert_eq!(outcome(&base, "elements: P2-P1-P2", "u_l2: 17"), Missed);
}
