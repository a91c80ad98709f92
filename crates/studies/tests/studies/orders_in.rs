//! Orders in a parameter.

use natconv_studies::analysis::{Judgement, Uncovered, verdicts};
use natconv_testing::{CAVITY, Solved, assert_near, changed, read};

/// Taylor–Hood holds this flow in space, so all of its error is the step's.
const IN_TIME: &str = "
parameters: {Ra: 10, Pr: 1, Re: 1, dt: [0.02, 0.08, 0.04]}
mesh: square
exact: {velocity: [cos(2*t)*y^2, sin(t)*x], pressure: x*exp(t), temperature: exp(-2*t)*(x*y + x^2)}
time: {scheme: bdf2, end: 0.8, step: dt}
orders_in: dt
schemes: [{elements: P2-P1-P2}]
levels: [2, 3]
";

fn last_rates(solved: &Solved, quantity: &str) -> Vec<f64> {
    solved.measured(quantity).iter().map(|sequence| sequence[2].rate.unwrap()).collect()
}

#[test]
fn the_formulas_have_their_orders_on_each_level() {
    let in_3d = "mesh: cube\nexact: {velocity: [cos(2*t)*y^2, sin(t)*z, x*t], temperature: exp(-2*t)*(x*z + x^2)}";
    for (scheme, order, size) in [("bdf1", 1.0, 3e-4), ("bdf2", 2.0, 1e-5)] {
        for shape in ["", in_3d] {
            let solved = Solved::new(
                IN_TIME,
                &format!("time: {{scheme: {scheme}, end: 0.8, step: dt}}\n{shape}"),
            );
            assert_near(&last_rates(&solved, "theta_l2"), &[order; 2], 0.04);
            let least = solved.measured("theta_l2")[1][2].value.unwrap();
            assert!((size / 10.0..size).contains(&least), "{least}");
        }
    }
}

#[test]
fn an_order_is_in_the_step_that_is_taken() {
    // 3, 7 and 10 steps: the last two are not in the ratio of 0.13 to 0.08.
    let solved = Solved::new(IN_TIME, "parameters: {Ra: 10, Pr: 1, Re: 1, dt: [0.3, 0.13, 0.08]}");
    let errors = solved.measured("theta_l2").remove(0);
    let expected =
        (errors[1].value.unwrap() / errors[2].value.unwrap()).ln() / (10.0_f64 / 7.0).ln();
    assert_near(&last_rates(&solved, "theta_l2")[..1], &[expected], 1e-9);
}

#[test]
fn the_penalty_has_the_first_order() {
    let sweep = "parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr), gamma: [0.04, 0.02, 0.01]}\norders_in: gamma";
    let scheme =
        "schemes: [{elements: P2-P1-P2, penalty: gamma, expect: {u_l2: 1, u_a_value: 1, p_l2: 2}}]";
    let targets =
        "reference: {elements: P2-P1-P2, level: 8}\npoints: {a: {field: u, at: [0.3, 0.8]}}";
    let solved = Solved::new(CAVITY, &format!("{sweep}\n{scheme}\n{targets}"));
    let outcomes: Vec<_> =
        verdicts(&solved.study, &solved.results).iter().map(|verdict| verdict.outcome).collect();
    assert_eq!(outcomes, [Judgement::Met, Judgement::Met, Judgement::Missed]);
    let last = solved.measured("u_a_value")[0][2];
    let unpenalised =
        solved.results.value(last.run.task.reference().unwrap(), "u_a_value").unwrap().value;
    assert_near(&[last.extrapolation.unwrap().unwrap().limit], &[unpenalised], 1e-4);
    assert_eq!(last.uncertainty, Some(Err(Uncovered::FewLevels)));

    let refined = Solved::new(
        CAVITY,
        &format!("{sweep}\nschemes: [{{elements: P2-P1-P2, penalty: gamma}}]\nlevels: [6, 12, 24]"),
    );
    let last = refined.measured("nusselt:left")[2][2];
    let error = (last.value.unwrap() - 2.244_816).abs();
    assert!((error..10.0 * error).contains(&last.uncertainty.unwrap().unwrap()), "{last:?}");
}

#[test]
fn errors_in_orders_in_are_named() {
    let with = |values: &str| {
        format!(
            "parameters: {{Ra: 10, Pr: 1, Re: 1, dt: {values}}}\ntime: {{scheme: bdf1, end: 1, step: 1}}"
        )
    };
    let expecting = "schemes: [{elements: P2-P1-P2, expect: {u_a_value: 1}}]\npoints: {a: {field: u, at: [0, 0]}}\nlevels: [2, 3, 4]";
    for (changes, cause) in [
        ("orders_in: Ra".into(), "`Ra` is not a swept parameter"),
        (with("[0.1, 0]"), "`dt` must be positive, and one value is 0"),
        (with("[0.1, 1/10]"), "has the value 0.1 twice"),
        (format!("{}\n{expecting}", with("[0.1, 0.2]")), "needs 3 values of the parameter"),
    ] {
        let error = read(&changed(IN_TIME, &changes)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn the_end_may_follow_h_and_new_functions_take_no_names() {
    let own_names = "parameters: {Ra: 0, Pr: 1, Re: 1, ceil: 1, floor: 0.5, erf: 2}\ndefine: {a: erf*erf(x)*floor}";
    let time = "time: {scheme: bdf1, end: ceil*h*ceil(1/h) + h*floor(floor/h), step: h}\ninitial: {temperature: a}\nlevels: [3, 49]";
    let study = read(&changed(CAVITY, &format!("{own_names}\n{time}"))).unwrap();
    assert_eq!(
        study.runs().map(|(_, run)| run.task.steps().unwrap()).collect::<Vec<_>>(),
        [3 + 1, 49 + 24]
    );
}
