//! Data that jump or peak inside a cell. In pure conduction, all heat put in leaves by the cold wall.

use std::f64::consts::PI;

use natconv_testing::{CAVITY, PARABOLA, Solved, assert_near, changed, read};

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
    for (mesh, flux, heat, fraction) in [
        ("square", "strip", 0.1, 1e-7),
        ("square", "(1 + sign(0.002 - abs(y - 0.5021)))/2", 0.004, 1e-7),
        ("square", "exp(-((y - 0.3)/0.003)^2)", 0.003 * PI.sqrt(), 1e-7),
        ("square", "1/sqrt(1 - y)", 2.0, 1e-6),
        ("{box: [[0, 1], [1000, 1001]]}", "1/sqrt(1001 - y)", 2.0, 1e-5),
        ("cube", "(1 + sign(0.04 - (y - 0.4)^2 - (z - 0.47)^2))/2", 0.04 * PI, 1e-4),
    ] {
        let boundaries =
            format!("boundary: {{left: {{temperature: 0}}, right: {{heat_flux: {flux}}}}}");
        let solved = Solved::new(CONDUCTION, &format!("mesh: {mesh}\n{boundaries}"));
        assert_near(&solved.values("nusselt:left"), &[-heat; 2], fraction);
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
    for boundaries in [
        "{left: {velocity: [strip, 0]}, right: {velocity: [OUT, 0]}}",
        "{left: {heat_flux: strip}, right: {heat_flux: -OUT}}",
    ] {
        let with = |out: &str| {
            read(&changed(CONDUCTION, &format!("boundary: {}", boundaries.replace("OUT", out))))
        };
        assert!(with("0.1").is_ok());
        let message = with("0.099").unwrap_err().to_string();
        let net = message.split_whitespace().find(|word| word.contains("e-")).unwrap();
        assert_near(&[net.parse().unwrap()], &[0.001], 1e-5);
    }
}

#[test]
fn a_source_narrower_than_the_cells_puts_in_its_heat_and_is_warned_of() {
    let source = "source: {heat: exp(-((x - 0.37)^2 + (y - 0.41)^2)/0.003^2)/(pi*0.003^2)}";
    let solved = Solved::new(CONDUCTION, &format!("{source}\nlevels: [4, 8, 16]"));
    assert_near(&solved.values("nusselt:left"), &[-1.0; 3], 1e-5);
    solved.assert_withholds("nusselt:left", "the source has a peak");
}

#[test]
fn a_step_in_a_walls_temperature_keeps_its_mean() {
    let boundaries =
        "boundary: {left: {temperature: (1 + sign(0.7 - y))/2}, right: {temperature: 0}}";
    let solved = Solved::new(CONDUCTION, &format!("{boundaries}\nlevels: [8, 16, 32]"));
    assert_near(&solved.values("nusselt:right"), &[-0.7; 3], 1e-6);
    solved.assert_covers("nusselt:right", -0.7);
    assert_eq!(solved.warnings(), "");
}

#[test]
fn a_coefficient_that_jumps_inside_a_cell_leaves_no_uncertainty() {
    let couette = |edge: f64| {
        let changes = format!(
            "periodic: [[left, right]]\nmaterial: {{viscosity: 1 + 999*(1 + sign(y - {edge}))/2}}
boundary: {{top: {{velocity: [1, 0], temperature: 0}}}}
quantities: {{shear: force_x(bottom)}}\nlevels: [4, 8, 16]"
        );
        Solved::new(CONDUCTION, &changes)
    };
    couette(0.52).assert_withholds("shear", "`material.viscosity` jumps inside a cell");
    // On a line of the mesh, the two layers are in series exactly.
    let aligned = couette(0.5);
    aligned.assert_covers("shear", 1.0 / (0.5 + 0.5 / 1000.0));
    assert_eq!(aligned.warnings(), "");
}

#[test]
fn a_flux_that_the_steps_miss_or_alias_still_puts_in_its_heat() {
    for (flux, time, heat) in [
        ("1 + 25*(sign(t - 0.51) - sign(t - 0.53))", "end: 1, step: h/2", 2.0),
        ("1 + cos(2*pi*t)", "end: 64, step: 16*h", 64.0),
    ] {
        let changes = format!(
            "boundary: {{left: {{heat_flux: {flux}}}}}\ntime: {{scheme: bdf2, {time}}}
quantities: {{stored: mean(theta)}}\nlevels: [4, 8, 16]"
        );
        let solved = Solved::new(CONDUCTION, &changes);
        assert_near(&solved.values("stored"), &[heat; 3], 1e-6);
        solved.assert_withholds("stored", "the heat flux of `left` has a pulse or a cycle at t = ");
    }
}

#[test]
fn the_range_of_a_square_wave_is_its_height() {
    let changes = "mesh: {box: [[0, 1], [0, 1/4]], cells: [4, 1]}
boundary: {left: {heat_flux: (1 + sign(sin(2*pi*t - 0.01)))/2}, right: {temperature: 0}}
time: {scheme: bdf2, end: 8, step: h/4, average_from: 4}
quantities: {input: nusselt(left)}\nlevels: [1, 2, 4]";
    assert_near(&Solved::new(CONDUCTION, changes).values("input_range"), &[1.0; 3], 1e-9);
}

#[test]
fn a_quantity_takes_in_a_strip_or_a_peak_between_the_points_of_its_rule() {
    let changes = "boundary: {left: {temperature: 1}}\nlevels: [2, 4, 8]
quantities: {band: integral(theta*strip), along: 'integral(strip, left)', spike: mean(theta*exp(-((x - 0.3)/1e-4)^2))}";
    let solved = Solved::new(CONDUCTION, changes);
    for (name, exact) in [("band", 0.1), ("along", 0.1), ("spike", 1e-4 * PI.sqrt())] {
        assert_near(&solved.values(name), &[exact; 3], 1e-3);
        solved.assert_covers(name, exact);
    }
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
fn a_march_that_has_become_steady_has_the_steady_heat_imbalance() {
    let imbalance = |time: &str| {
        let boundaries = "boundary: {left: {temperature: 2}, right: {temperature: 1}}";
        let solved = Solved::new(CAVITY, &format!("{boundaries}\n{time}"));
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
