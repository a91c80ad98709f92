//! Data that jump or peak inside a cell. In pure conduction, all heat put in leaves by the cold wall.

use std::f64::consts::PI;

use crate::{CAVITY, PARABOLA, Solved, assert_near, changed, read};

const CONDUCTION: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
define: {strip: (1 + sign(0.05 - abs(y - 0.37)))/2}
mesh: square
boundary: {left: {temperature: 0}}
schemes: [{elements: P2-P1-P2}]
levels: [2, 5]
";

#[test]
fn a_local_heat_flux_puts_in_its_integral() {
    for (mesh, flux, heat, share) in [
        ("square", "strip", 0.1, 1e-7),
        ("square", "(1 + sign(0.002 - abs(y - 0.5021)))/2", 0.004, 1e-7),
        ("square", "exp(-((y - 0.3)/0.003)^2)", 0.003 * PI.sqrt(), 1e-7),
        ("square", "1/sqrt(1 - y)", 2.0, 1e-6),
        ("cube", "(1 + sign(0.04 - (y - 0.4)^2 - (z - 0.47)^2))/2", 0.04 * PI, 1e-4),
    ] {
        let walls = format!("boundary: {{left: {{temperature: 0}}, right: {{heat_flux: {flux}}}}}");
        let solved = Solved::new(CONDUCTION, &format!("mesh: {mesh}\n{walls}"));
        assert_near(&solved.values("nusselt:left"), &[-heat; 2], share);
    }
}

#[test]
fn a_strip_that_moves_is_followed() {
    let changes = "boundary: {left: {temperature: 0}, right: {heat_flux: (1 + sign(t/1e9 - y))/2}}
time: {scheme: bdf1, end: 3e8, step: 1e8}";
    assert_near(&Solved::new(CONDUCTION, changes).values("nusselt:left"), &[-0.3; 2], 1e-6);
}

#[test]
fn a_jump_does_not_hide_a_net_inflow_or_net_heat() {
    for walls in [
        "{left: {velocity: [strip, 0]}, right: {velocity: [OUT, 0]}}",
        "{left: {heat_flux: strip}, right: {heat_flux: -OUT}}",
    ] {
        let with = |out: &str| {
            read(&changed(CONDUCTION, &format!("boundary: {}", walls.replace("OUT", out))))
        };
        assert!(with("0.1").is_ok());
        let message = with("0.099").unwrap_err().to_string();
        let net = message.split_whitespace().find(|word| word.contains("e-")).unwrap();
        assert_near(&[net.parse().unwrap()], &[0.001], 1e-5);
    }
}

#[test]
fn a_source_that_no_rule_resolves_is_a_status() {
    let changes =
        "source: {heat: exp(-((x - 0.37)^2 + (y - 0.41)^2)/0.003^2)/(pi*0.003^2)}\nlevels: [4, 96]";
    let solved = Solved::new(CONDUCTION, changes);
    let [coarse, fine] =
        [0, 1].map(|k| solved.results.value(&solved.study.series[0].runs[k], "nusselt:left"));
    assert!(coarse.unwrap_err().contains("too narrow"));
    assert_near(&[fine.unwrap().value], &[-1.0], 1e-5);
}

#[test]
fn an_exact_flow_that_may_have_a_kink_gets_a_warning() {
    let warns = |temperature: &str| {
        let changes = format!(
            "exact: {{temperature: {temperature}}}\ntime: {{scheme: bdf1, end: 1, step: 1}}"
        );
        read(&changed(PARABOLA, &changes)).unwrap().warnings.is_some()
    };
    assert_eq!(["abs(x - 0.5)", "abs(t - 3)*x"].map(warns), [true, false]);
}

#[test]
fn a_march_that_has_settled_has_the_steady_heat_imbalance() {
    let imbalance = |time: &str| {
        let walls = "boundary: {left: {temperature: 2}, right: {temperature: 1}}";
        let solved = Solved::new(CAVITY, &format!("{walls}\n{time}"));
        solved.results.of(&solved.study.series[0].runs[0]).unwrap().heat_imbalance.unwrap()
    };
    assert_near(&[imbalance("time: {scheme: bdf1, end: 1000, step: 5}")], &[imbalance("")], 1e-4);
    // Heat that is stored is not missing.
    let warming = Solved::new(
        CONDUCTION,
        "boundary: {left: {temperature: 1}}\ntime: {scheme: bdf2, end: 0.1, step: 0.02}",
    );
    assert!(
        warming.results.of(&warming.study.series[0].runs[0]).unwrap().heat_imbalance.unwrap()
            < 1e-9
    );
}
