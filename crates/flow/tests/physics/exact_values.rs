//! Cases whose values follow from mathematics or from a publication.

use natconv_studies::analysis::NoOrder;
use natconv_testing::{CAVITY, PARABOLA, Solved, assert_near, changed, read};

#[test]
fn errors_are_integrated_and_rates_use_the_true_ratio() {
    let solved = Solved::new(
        PARABOLA,
        "levels: [10, 4, 8]\nlines: {across: {field: theta, from: [0, 0.3], to: [1, 0.3]}}",
    );
    let exact = [4.0_f64, 8.0, 10.0].map(|n| n.powi(-2) / 30_f64.sqrt());
    assert_near(&solved.values("theta_l2"), &exact, 1e-9);
    assert_near(&solved.values("theta_across_l2"), &exact, 1e-6);
    assert_near(&solved.values("theta_across_max"), &[1.0; 3], 1e-12);
    let levels = solved.measured("theta_l2").remove(0);
    assert_near(&[levels[1].rate.unwrap(), levels[2].rate.unwrap()], &[2.0; 2], 1e-8);
}

#[test]
fn a_constant_in_the_pressure_changes_nothing() {
    let solve = |constant: &str| {
        Solved::new(
            PARABOLA,
            &format!(
                "exact: {{velocity: [y^2, x^2], pressure: sin(x*y) + {constant}, temperature: x}}"
            ),
        )
    };
    for quantity in ["u_l2", "p_l2"] {
        assert_near(&solve("1e6").values(quantity), &solve("0").values(quantity), 1e-7);
    }
}

#[test]
fn a_solution_in_the_space_has_errors_at_round_off_and_no_rate() {
    let exact = "parameters: {Ra: 1e3, Pr: 0.7, Re: 10}\nlevels: [3, 12, 48]\n";
    for case in [
        "exact: {velocity: [y^2, x^2], pressure: x + 2*y, temperature: x*y}\nschemes: [{elements: P2-P1-P2}]",
        "exact: {velocity: [y, 0], pressure: 3, temperature: 0}\nschemes: [{elements: [P1-P1-P1, P1-P0-P1], penalty: [1e-7, h]}]",
        "exact: {velocity: [0, 0], pressure: y, temperature: 1}\nschemes: [{elements: P1b-P1-P1}]",
        "exact: {velocity: [t*y, x], pressure: 0, temperature: t + x}\ntime: {scheme: bdf2, end: 1, step: 0.1}",
    ] {
        let solved = Solved::new(PARABOLA, &format!("{exact}{case}"));
        for quantity in solved.names() {
            for sequence in solved.measured(&quantity) {
                for level in &sequence[1..] {
                    assert!(level.value.unwrap() < 1e-6, "{case}: {quantity}");
                    assert_eq!(
                        level.rate,
                        Err(NoOrder::RoundOff),
                        "{case}: {quantity} {:?}",
                        level.value
                    );
                }
            }
        }
    }
}

#[test]
fn steps_leave_no_sliver() {
    for (time, steps) in [
        ("end: 0.6, step: 0.05", 12),
        ("end: 1, step: 0.1", 10),
        ("end: 1, step: 0.3", 4),
        ("end: 1, step: 5", 1),
    ] {
        let study = read(&changed(CAVITY, &format!("time: {{scheme: BDF2, {time}}}"))).unwrap();
        assert_eq!(study.series[0].runs[0].task.steps(), Some(steps));
    }
}

#[test]
fn conduction_has_a_nusselt_number_of_one() {
    for mesh in ["square", "cube", "{box: [[0, 1], [2, 5]], cells: [1, 2], diagonals: alternating}"]
    {
        let changes = format!(
            "parameters: {{Ra: 0, Pr: 0.71, Re: 3}}\nmesh: {mesh}\nlevels: [2, 5]\nschemes: [{{elements: [P1-P1-P1, P2-P1-P2], penalty: h}}]"
        );
        let solved = Solved::new(CAVITY, &changes);
        assert_near(&solved.values("nusselt:left"), &[1.0; 4], 1e-7);
        assert_near(&solved.values("nusselt:right"), &[-1.0; 4], 1e-7);
    }
}

#[test]
fn walls_that_meet_share_the_heat_of_a_source() {
    let boundaries = ["left", "right", "bottom", "top"];
    let conditions =
        boundaries.map(|boundary| format!("{boundary}: {{temperature: 0}}")).join(", ");
    let solved = Solved::new(
        CAVITY,
        &format!(
            "parameters: {{Ra: 0, Pr: 2, Re: 3}}\nsource: {{heat: 2}}\nboundary: {{{conditions}}}"
        ),
    );
    // By symmetry each wall takes a quarter of g·Re·Pr.
    assert_near(
        &boundaries.map(|boundary| solved.values(&format!("nusselt:{boundary}"))[0]),
        &[-3.0; 4],
        1e-7,
    );
}

#[test]
fn corners_follow_the_rule_in_any_order() {
    let lines = "lines: {a: {field: u, from: [0, 1], to: [0, 0.9]}, b: {field: theta, from: [0, 1], to: [1e-9, 1]}}";
    let (left, top) = ("left: {temperature: 1}", "top: {velocity: [1, 0], temperature: 3}");
    for boundaries in [[left, top], [top, left]] {
        let solved = Solved::new(
            CAVITY,
            &format!(
                "parameters: {{Ra: 0, Pr: 1, Re: 10}}\nboundary: {{{}}}\n{lines}",
                boundaries.join(", ")
            ),
        );
        assert!(solved.values("u_a_max")[0].abs() < 1e-12);
        assert_near(&solved.values("theta_b_min"), &[2.0], 1e-9);
    }
}

#[test]
fn without_a_wall_temperature_the_mean_of_initial_stays() {
    let changes = "parameters: {Ra: 0, Pr: 1, Re: 1}\nboundary: {left: {heat_flux: 2, report: temperature}, right: {heat_flux: -2}}\ninitial: {temperature: 6 + 2*y}\nlevels: [4, 40]\nlines: {a: {field: theta, from: [0, 0.5], to: [1, 0.5]}}";
    let solved = Solved::new(CAVITY, changes);
    assert_near(&solved.values("temperature:left"), &[8.0; 2], 1e-7);
    assert_near(&solved.values("theta_a_max"), &[8.0; 2], 1e-7);
    assert_near(&solved.values("theta_a_min"), &[6.0; 2], 1e-7);
}

#[test]
fn a_hard_flow_converges_from_rest() {
    let solved = Solved::new(
        CAVITY,
        "parameters: {Ra: 1e6, Pr: 0.71, Re: sqrt(Ra/Pr)}\nschemes: [{elements: P2-P1-P2}]\nlevels: [64]",
    );
    // Le Quéré (1991).
    assert_near(&solved.values("nusselt:left"), &[8.8252], 1e-3);
}

#[test]
fn the_march_reaches_the_steady_values() {
    let common =
        "reference: {elements: P2-P1-P2, level: 24}\ninitial: {temperature: 0.5 - x}\nlevels: [10]";
    let steady = Solved::new(CAVITY, common);
    let marched =
        Solved::new(CAVITY, &format!("{common}\ntime: {{scheme: bdf2, end: 120, step: h}}"));
    for quantity in steady.names() {
        assert_near(&marched.values(&quantity), &steady.values(&quantity), 1e-5);
    }
}

#[test]
fn the_pressures_mean_does_not_drift_in_a_long_march() {
    let changes = "exact: {velocity: [sin(t)*y^2, cos(t)*x^2], pressure: sin(t)*(x - 0.5), temperature: sin(t)*x}
schemes: [{elements: P2-P1-P2}]
levels: [2]
time: {scheme: bdf2, end: 400, step: 0.02}
points: {edge: {field: p, at: [1, 0.5]}}";
    assert_near(
        &Solved::new(PARABOLA, changes).values("p_edge_value"),
        &[0.5 * 400_f64.sin()],
        1e-3,
    );
}

#[test]
fn a_flow_may_die_away_past_underflow() {
    // The slowest mode decays as exp(−π²t), which is 10⁻⁸⁵⁷ at the end.
    let cooling = "parameters: {Ra: 100, Pr: 1, Re: 1}
boundary: {left: {temperature: 0}, right: {temperature: 0}}
initial: {temperature: sin(pi*x)}
time: {scheme: bdf2, end: 200, step: 0.02}
schemes: [{elements: P2-P1-P2}, {elements: P1-P1-P1, penalty: h}]
levels: [3]";
    let values = Solved::new(CAVITY, cooling).values("nusselt:left");
    assert!(values.iter().all(|value| value.abs() < 1e-90), "{values:?}");
}

#[test]
fn a_reference_that_is_not_nested_gives_the_nested_values() {
    let solve = |level: u32| {
        Solved::new(
            CAVITY,
            &format!(
                "problem: stokes-projection\nschemes: [{{elements: [P1-P1, P1-P0], penalty: h}}]\nreference: {{elements: P2-P1-P2, level: {level}}}"
            ),
        )
    };
    let (nested, other) = (solve(96), solve(97));
    for quantity in ["u_l2", "u_h1", "p_l2"] {
        assert_near(&other.values(quantity), &nested.values(quantity), 1e-5);
    }
}

#[test]
fn singular_systems_get_a_status_and_the_others_go_on() {
    for base in [CAVITY, PARABOLA] {
        let solved = Solved::new(
            base,
            "schemes: [{elements: [P1-P1-P1, P1-P0-P1, P2-P2-P2, P2-P1-P2]}]\nlevels: [5, 40]",
        );
        for (series, run) in solved.study.runs() {
            match solved.results.of(run) {
                Ok(_) => assert_eq!(series.elements, "P2-P1-P2"),
                Err(status) => assert!(
                    series.elements != "P2-P1-P2" && status.starts_with("singular system"),
                    "{status}"
                ),
            }
        }
    }
}

#[test]
fn temperatures_around_300_give_the_values_of_those_around_zero() {
    let solve = |boundaries: &str| {
        Solved::new(
            CAVITY,
            &format!(
                "schemes: [{{elements: P2-P1-P2}}]\nlevels: [10, 48]\nboundary: {{{boundaries}}}"
            ),
        )
    };
    let warm = solve("left: {temperature: 300.5}, right: {temperature: 299.5}");
    assert_near(
        &warm.values("nusselt:left"),
        &solve("left: {temperature: 0.5}, right: {temperature: -0.5}").values("nusselt:left"),
        1e-6,
    );
}

#[test]
fn the_heat_imbalance_is_that_of_the_nusselt_numbers() {
    let solved = Solved::new(
        CAVITY,
        "boundary: {left: {temperature: 1}, right: {temperature: 0}}\nlevels: [16]",
    );
    let [entering, leaving] =
        ["left", "right"].map(|boundary| solved.values(&format!("nusselt:{boundary}"))[0].abs());
    let imbalance =
        solved.results.of(&solved.study.series[0].runs[0]).unwrap().heat_imbalance.unwrap();
    assert_near(&[imbalance], &[2.0 * (entering - leaving).abs() / (entering + leaving)], 1e-3);
}

#[test]
fn a_formula_that_is_not_finite_on_a_line_fails_only_the_study_with_that_line() {
    let base = changed(
        PARABOLA,
        "exact: {temperature: x + 0.1*(x - 0.3)^4*sin(x - 0.3)/(x - 0.3)}\nlevels: [4]",
    );
    let studies = [base.clone(), changed(&base, "points: {a: {field: theta, at: [0.3, 0.5]}}")]
        .map(|text| read(&text).unwrap());
    let results = natconv_testing::run_all(&studies);
    let [plain, probed] =
        studies.each_ref().map(|study| results.of(&study.series[0].runs[0]).err());
    assert_eq!(plain, None);
    assert!(probed.unwrap().ends_with("not finite at [0.3, 0.5]"));
}

#[test]
fn a_slender_box_is_not_singular() {
    let solved = Solved::new(
        CAVITY,
        "parameters: {Ra: 0, Pr: 1, Re: 1}\nmesh: {box: [[0, 1], [0, 1e-4]]}\nschemes: [{elements: P2-P1-P2}]",
    );
    assert_near(&solved.values("nusselt:left"), &[1.0], 1e-5);
}

#[test]
fn waves_shorter_than_the_cells_are_integrated() {
    // θ vanishes at every node of one brick, so the error is its own norm.
    let solved =
        Solved::new(PARABOLA, "exact: {temperature: sin(6*pi*x)*sin(6*pi*y)}\nlevels: [1]");
    assert_near(&solved.values("theta_l2"), &[0.5], 1e-5);
}

#[test]
fn a_tiny_penalty_gives_the_limit_or_a_status() {
    let solved = Solved::new(
        CAVITY,
        "reference: {elements: P2-P1-P2, level: 40}\nlevels: [20]\nschemes: [{elements: P1-P1-P1, penalty: [1e-7, 1e-10, 1e-13, 1e-16, 1e-30]}]",
    );
    let errors: Vec<_> = solved
        .study
        .runs()
        .map(|(_, run)| solved.results.value(run, "p_l2").map(|p| p.value))
        .collect();
    assert!(errors[1].is_ok() && errors[4].is_err(), "{errors:?}");
    errors.iter().flatten().for_each(|&error| assert_near(&[error], &[errors[0].unwrap()], 1e-3));
}

#[test]
fn each_point_of_a_sweep_has_its_own_reference() {
    let solve = |ra: &str| {
        Solved::new(CAVITY, &format!("parameters: {{Ra: {ra}, Pr: 1, Re: 10}}\nreference: {{elements: P2-P1-P2, level: 12}}")).values("u_l2")
    };
    assert_eq!(
        solve("[100, 200, 300, 400, 500]"),
        ["100", "200", "300", "400", "500"].map(solve).concat()
    );
}

#[test]
fn a_sweep_runs_every_value() {
    let solved = Solved::new(
        PARABOLA,
        "parameters: {Ra: 0, Pr: 1, Re: 1, a: [1, 3], b: [0, 2*a]}\nexact: {temperature: (a + b)*x^2}\nlevels: [4]",
    );
    assert_near(
        &solved.values("theta_l2"),
        &[1.0, 3.0, 3.0, 9.0].map(|factor| factor / 16.0 / 30_f64.sqrt()),
        1e-9,
    );
}
