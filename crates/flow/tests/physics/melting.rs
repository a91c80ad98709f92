//! Latent heat, and fronts.

use std::f64::consts::PI;

use natconv_expr::{Expr, Variable};
use natconv_studies::Route;
use natconv_testing::{Solved, assert_near};

const MUSHY: &str = "
parameters: {Ra: 1e4, Pr: 4, Re: 50}
define: {phi: (1 + tanh(10*theta))/2}
mesh: square
material: {drag: 100*(1 - phi)^2/(phi^3 + 0.01), enthalpy: theta + 2*phi}
boundary: {left: {temperature: 1}, right: {temperature: -0.3}}
initial: {temperature: -0.3}
time: {scheme: bdf2, end: 40, step: 2}
quantities: {liquid: mean(phi)}
schemes: [{elements: P1-P1-P1, penalty: sqrt(Re)*h}, {elements: P2-P1-P2}]
levels: [16]
";

const OCTADECANE: &str = "parameters: {Ra: 3.27e5, Pr: 56.2, Re: 1}
define: {phi: (1 + tanh(40*theta))/2}
material: {drag: 1e6*(1 - phi)^2/(phi^3 + 1e-6), enthalpy: theta + phi/0.045}
boundary: {left: {temperature: 1}, right: {temperature: -0.075}}
initial: {temperature: -0.075}
quadrature: 8
schemes: [{elements: P1-P1-P1, penalty: 1e-7}]";

/// The values of this test and the next are those of an independent solver on NGSolve.
#[test]
fn a_wide_mushy_zone_melts_as_an_independent_solver_has_it() {
    let solved = Solved::new(MUSHY, "");
    assert_near(&solved.values("liquid"), &[0.3947492, 0.3950428], 1e-4);
    assert_near(&solved.values("nusselt:left"), &[3.06455, 3.016577], 1e-4);
    // Most of the heat is stored as latent heat, which the balance counts.
    let (_, run) = solved.study.runs().last().unwrap();
    assert!(solved.results.of(run).unwrap().heat_imbalance.unwrap() < 1e-3);
}

/// Its rule of degree 8 has other points than ours, which so sharp a law feels.
#[test]
fn octadecane_melts_as_an_independent_solver_has_it() {
    let solved = Solved::new(
        MUSHY,
        &format!("{OCTADECANE}\ntime: {{scheme: bdf2, end: 80, step: 4}}\nlevels: [40]"),
    );
    assert_near(&solved.values("liquid"), &[0.49378], 5e-3);
    assert_near(&solved.values("nusselt:left"), &[6.8704], 5e-3);
}

#[test]
fn a_higher_quadrature_degree_than_the_one_that_is_found_moves_no_value() {
    let with = |rule: &str| {
        Solved::new(
            MUSHY,
            &format!("levels: [6]\ntime: {{scheme: bdf2, end: 20, step: 4}}\n{rule}"),
        )
    };
    let [found, rich, poor] = ["", "quadrature: 60", "quadrature: 1"].map(with);
    for name in ["liquid", "nusselt:left", "nusselt:right"] {
        assert_near(&found.values(name), &rich.values(name), 1e-4);
    }
    assert!((poor.values("liquid")[0] / rich.values("liquid")[0] - 1.0).abs() > 1e-3);
}

/// The heat that a wall lets in is stored, whatever the flow, the mesh and the step.
#[test]
fn no_heat_is_made_or_lost_in_a_front() {
    for mesh in ["square", "cube"] {
        let changes = format!(
            "parameters: {{Ra: 0, Pr: 4, Re: 5}}
mesh: {mesh}
material: {{enthalpy: theta*(1 + t*x) + 2*phi}}
boundary: {{left: {{heat_flux: 6}}}}
time: {{scheme: bdf2, end: 2, step: 0.25}}
quadrature: 20
quantities: {{gain: mean(theta*(1 + t*x) + 2*phi) + 0.3 - (1 + tanh(-3))}}
levels: [3]"
        );
        assert_near(&Solved::new(MUSHY, &changes).values("gain"), &[6.0 * 2.0 / 20.0; 2], 1e-3);
    }
}

/// Neumann's front in a solid at −`cold` is at 2λ√t.
fn neumanns_factor(stefan: f64, cold: f64) -> f64 {
    let erf = Expr::parse("erf(x)", &Variable::lookup).unwrap();
    let mut ends = [0.01, 2.0];
    for _ in 0..50 {
        let lambda: f64 = (ends[0] + ends[1]) / 2.0;
        let erf = erf.value_at(&[lambda], 0.0);
        let supply = stefan * (-lambda * lambda).exp() * (1.0 / erf - cold / (1.0 - erf));
        ends[usize::from(supply < lambda * PI.sqrt())] = lambda;
    }
    ends[0]
}

#[test]
fn stefans_front_approaches_neumanns_as_the_law_sharpens() {
    let study = "
parameters: {Ra: 0, Pr: 1, Re: 1, r: [0.08, 0.04, 0.02]}
define: {phi: (1 + tanh(theta/r))/2}
mesh: {box: [[0, 2], [0, 0.02]], cells: [100, 1]}
material: {enthalpy: theta + phi/0.5}
boundary: {left: {temperature: 1}}
initial: {temperature: -0.4}
time: {scheme: bdf2, end: 0.1, step: 0.002}
quadrature: 12
quantities: {front: integral(phi)/0.02}
schemes: [{elements: P2-P1-P2}]";
    let exact = 2.0 * neumanns_factor(0.5, 0.4) * 0.1_f64.sqrt();
    let errors: Vec<f64> =
        Solved::new(study, "").values("front").iter().map(|front| front / exact - 1.0).collect();
    assert!(
        errors.windows(2).all(|pair| (pair[0] / pair[1]).log2() > 0.9) && errors[2] < 0.012,
        "{errors:?}"
    );
}

#[test]
fn the_edge_of_the_flow_is_shifted_only_where_the_cells_lock() {
    for (mesh, drag, is_shifted) in
        [("square", "1e8", true), ("square", "1", false), ("cube", "1e8", true)]
    {
        let study = format!(
            "parameters: {{Ra: 1e3, Pr: 5, Re: 1}}
define: {{phi: (1 + tanh(8*theta))/2}}
mesh: {mesh}
material: {{enthalpy: theta + phi, drag: {drag}*(1 - phi)^8}}
boundary: {{left: {{heat_flux: 8*(1 + y)}}}}
initial: {{temperature: -0.5}}
time: {{end: 0.2}}
quantities: {{stored: mean(theta + phi + 0.5) - (1 + tanh(-4))/2}}
accuracy: {{stored: 0.1}}
limit: {{unknowns: 1.2e4}}"
        );
        let solved = Solved::new(&study, "");
        let finished = solved.results.of(&solved.study.series[0].runs[0]).unwrap();
        assert_eq!(finished.shifted_volume > 0.0, is_shifted, "{mesh}, {drag}");
        // The flux puts in 12κ in each unit of time, whatever the flow does.
        assert_near(&solved.values("stored"), &[0.48], 5e-3);
    }
}

#[test]
fn a_front_is_filmed() {
    let quick = "levels: [4]\nquadrature: 6\nschemes: [{elements: P2-P1-P2}]";
    for (show, name, range) in
        [("show: [phi]", "phi", 0.9..=1.0), ("", "heat_capacity", 10.0..=11.0)]
    {
        let solved = Solved::new(MUSHY, &format!("{quick}\n{show}"));
        let finished = solved.results.of(&solved.study.series[0].runs[0]).unwrap();
        let frames: Vec<_> = finished.frames.iter().chain(&finished.snapshot).collect();
        let times = Vec::from_iter(frames.iter().map(|frame| frame.time));
        assert!(
            times.is_sorted() && [10.0, 20.0, 30.0, 40.0].iter().all(|own| times.contains(own))
        );
        for frame in frames.into_iter().filter(|own| own.time >= 10.0) {
            let (own, pixels) = &frame.shown[0];
            assert!(own == name && range.contains(&pixels.iter().copied().fold(0.0, f32::max)));
        }
    }
}

/// Newton's method goes in circles on the second of these steps. In 0.57 diffusion times, Stefan's front
/// would be at 0.22, and convection adds to that.
#[test]
fn a_step_far_longer_than_the_flows_own_time_is_reached_in_pseudo_time() {
    let melt = |step: u32| {
        Solved::new(
            MUSHY,
            &format!("{OCTADECANE}\ntime: {{scheme: bdf2, end: 32, step: {step}}}\nlevels: [24]"),
        )
    };
    let [long, short] = [16, 2].map(melt);
    let route = |solved: &Solved| solved.results.of(&solved.study.series[0].runs[0]).unwrap().route;
    assert_eq!([route(&long), route(&short)], [Route::PseudoTime, Route::Newton]);
    assert!(short.values("liquid")[0] > 0.22);
    assert_near(&long.values("liquid"), &short.values("liquid"), 0.1);
}

#[test]
fn a_melt_that_loses_most_of_its_heat_gets_no_uncertainty() {
    let study = include_str!("../../../../studies/melting.yaml");
    let problem = &study[..study.find("schemes:").unwrap()];
    let schemes =
        "schemes: [{elements: P1-P1-P1, penalty: Re^(1/3)*h^(2/3)}]\nlevels: [16, 18, 20]";
    let solved = Solved::new(&format!("{problem}{schemes}"), "");
    let liquid = solved.measured("liquid")[0][2];
    // The levels agree on about 0.28, and NGSolve's Taylor–Hood tends to 0.513.
    assert!(liquid.value.unwrap() < 0.3);
    assert_eq!(liquid.uncertainty, Some(Err(natconv_studies::analysis::Uncovered::LostHeat)));
}

/// The front is a thousand times thinner than a cell. A width of 10⁻³ is as sharp for this mesh.
#[test]
fn a_front_that_is_all_but_a_jump_melts_as_a_wider_one_does() {
    let liquid = |width: f64| {
        let changes = format!(
            "parameters: {{Ra: 5e4, Pr: 20, Re: 1}}\ndefine: {{phi: (1 + tanh(theta/{width}))/2}}
material: {{enthalpy: theta + 10*phi, drag: 1e6*(1 - phi)^2/(phi^3 + 1e-3)}}
boundary: {{left: {{temperature: 1}}}}\ninitial: {{temperature: -0.01}}
time: {{scheme: bdf2, end: 8, step: 1}}\nquadrature: 8\nschemes: [{{elements: P2-P1-P2}}]\nlevels: [8]"
        );
        Solved::new(MUSHY, &changes).values("liquid")
    };
    assert_near(&liquid(1e-5), &liquid(1e-3), 0.02);
}

#[test]
fn a_march_takes_no_rule_that_costs_more_than_a_finer_mesh_would() {
    let wax = "parameters: {Ra: 5e4, Pr: 20, Re: 1}\ndefine: {phi: (1 + tanh(theta/0.08))/2}
material: {enthalpy: theta + 5*phi, drag: 1e3*(1 - phi)^2/(phi^3 + 1e-2)}
boundary: {left: {temperature: 1}}\ninitial: {temperature: -0.24}
time: {scheme: bdf2, end: 0.3, step: 0.01}\nschemes: [{elements: P2-P1-P2}]\nlevels: [12]";
    let found = Solved::new(MUSHY, wax);
    assert_eq!(found.results.of(&found.study.series[0].runs[0]).unwrap().quadrature_error, None);
    // The rule of degree 64 gives this, and the error of the mesh is many times the difference.
    assert_near(&found.values("liquid"), &[0.07987], 5e-4);
}
