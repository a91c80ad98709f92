//! A study whose temperatures are shifted by 300 gives the values of the unshifted one, by the same route.

use natconv_studies::Route;
use natconv_testing::{Solved, assert_near, changed};

const SHIFTED: &str = "
parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr), T0: [0, 300]}
mesh: square
quantities: {vrms: sqrt(mean(u^2 + v^2)), rising: 'at(v, 0.2, 0.4)'}
schemes: [{elements: P2-P1-P2}]
levels: [4]
";

#[track_caller]
fn assert_unmoved(changes: &str) -> Solved {
    let solved = Solved::new(SHIFTED, changes);
    for name in solved.names() {
        let values = solved.values(&name);
        let (plain, shifted) = values.split_at(values.len() / 2);
        assert_near(shifted, plain, 1e-5);
    }
    let routes = solved.routes();
    assert_eq!(routes[..routes.len() / 2], routes[routes.len() / 2..], "{changes}");
    assert!(solved.values("vrms")[0] > 1e-3, "{changes}");
    solved
}

#[test]
fn a_layer_in_kelvins_reaches_the_same_roll() {
    let below =
        "boundary: {bottom: {temperature: T0 + 0.5}, top: {temperature: T0 - 0.5}}\ntime: steady";
    let solved = assert_unmoved(&format!("{below}\nlevels: [4, 8, 16]"));
    // Ouertatani et al. (2008).
    assert_near(&solved.values("nusselt:bottom")[5..], &[2.158], 1e-3);
    assert_eq!(solved.routes(), [Route::PseudoTime; 6]);
    assert_unmoved(&format!(
        "{below}\nquantities: {{vrms: sqrt(mean(u^2 + v^2))}}\nmesh: {{box: [[0, 1.3], [0, 1], [0, 0.8]]}}\nlevels: [3]"
    ));
    assert_unmoved(&format!("{below}\ninitial: {{temperature: T0 + 0.1*x}}\nstability: true"));
}

#[test]
fn a_cavity_in_kelvins_takes_the_same_route_under_each_linear_solver() {
    let cavity = "boundary: {left: {temperature: T0 + 1}, right: {temperature: T0}}";
    let solved = assert_unmoved(&format!("{cavity}\nlevels: [6, 17, 35]"));
    assert_eq!(solved.solvers()[3..], ["factors f64", "factors f32", "multigrid"]);
    assert_unmoved(&format!(
        "{cavity}\nparameters: {{Ra: 1e6, Pr: 0.71, Re: 1000, T0: [0, 300]}}\nlevels: [12]"
    ));
}

#[test]
fn robins_walls_in_kelvins_give_the_first_guess_and_the_scales() {
    let laws = "parameters: {Ra: 1e4, Pr: 5, Re: 1, T0: [0, 300]}\nmaterial: {viscosity: exp(T0 - theta), buoyancy: theta - T0}\nquantities: {nu: nusselt(left), vrms: sqrt(mean(u^2 + v^2))}";
    for boundaries in [
        "left: {heat_flux: -10*(theta - T0 - 0.5)}, right: {heat_flux: -10*(theta - T0 + 0.5)}",
        "left: {heat_flux: 1}, right: {heat_flux: 1 - (theta - T0 + 1)^4}",
        "left: {heat_flux: 1}, right: {heat_flux: -(theta - T0)^1.25}",
        "left: {heat_flux: 1}, right: {heat_flux: '-(3 + 2*sign(y - 0.37))*max(theta - T0, 0)'}",
    ] {
        for time in ["", "time: steady"] {
            assert_unmoved(&format!("{laws}\nboundary: {{{boundaries}}}\n{time}"));
        }
    }
}

#[test]
fn a_first_guess_far_from_the_solution_does_not_freeze_the_flow() {
    let far = "parameters: {Ra: 1e3, Pr: 5, Re: 1, T0: 100}\nmaterial: {viscosity: exp(T0 - theta), buoyancy: theta - T0}\nboundary: {left: {heat_flux: -10*(theta - T0 - 0.5)}, right: {heat_flux: -10*(theta - T0 + 0.5)}}";
    let [near, far] = ["", "initial: {temperature: 0}"]
        .map(|guess| Solved::new(&changed(SHIFTED, far), guess).values("vrms"));
    assert_near(&far, &near, 1e-5);
}
