//! One checklist for every element and degree: the orders in h, and the fall with the degree.

use std::f64::consts::PI;

use natconv_testing::files::beside_meshes;
use natconv_testing::{Solved, assert_near};

/// No symmetry of the mesh is one of this flow. Its wave numbers are at most 3.
pub const FLOW: &str = "
parameters: {Ra: 300, Pr: 2, Re: 3}
mesh: {box: [[0, 1], [0, 0.8]]}
exact: {velocity: [cos(3*x)*sin(3*y + 0.3), -sin(3*x)*cos(3*y + 0.3)], pressure: sin(x + 2*y), temperature: cos(3*x + 0.2)*sin(2*y + 0.5)}";

const IN_SPACE: &str = "mesh: {box: [[0, 0.5], [0, 0.4], [0, 0.45]]}
exact: {velocity: [cos(3*x)*sin(3*y + z), -sin(3*x)*cos(3*y + z), sin(2*x - y)], pressure: sin(x + 2*y - z), temperature: cos(3*x + 0.2)*sin(2*y - z + 0.5)}";

fn factorial(n: usize) -> f64 {
    (1..=n).map(|k| k as f64).product()
}

/// The elements of a family and a degree, with a penalty of that order where they need one.
pub fn scheme(family: char, k: usize) -> String {
    match k {
        1 => "schemes: [{elements: P1-P1-P1, pressure_diffusion: h^2/20}]".into(),
        _ => format!("schemes: [{{elements: {family}{k}-{family}{}-{family}{k}}}]", k - 1),
    }
}

/// The errors have the orders k + 1 and k, less a `margin`, and are below Taylor's remainder for a
/// wave that turns by some `angle` across a cell of the last level.
#[track_caller]
pub fn assert_orders(solved: &Solved, k: usize, (angle, margin): (f64, f64)) {
    let errors = [("u_l2", k + 1), ("theta_l2", k + 1), ("u_h1", k), ("theta_h1", k), ("p_l2", k)];
    for (name, order) in errors {
        let last = solved.finest(name);
        let (error, rate) = (last.value.unwrap(), last.rate.unwrap());
        let remainder =
            angle.powi(order as i32) / factorial(order) * if order == k { 3.0 } else { 1.0 };

        assert!(
            rate > order as f64 - margin && error < remainder,
            "degree {k}, {name}: {error:.1e} for {remainder:.1e}, at the order {rate:.2}"
        );
    }
}

#[test]
fn every_degree_has_its_orders_in_2d() {
    for (family, k) in (1..=6).map(|k| ('P', k)).chain((2..=6).map(|k| ('Q', k))) {
        let level = if k < 3 { 16 } else { 6 };
        let solved =
            Solved::new(FLOW, &format!("{}\nlevels: [{}, {level}]", scheme(family, k), level / 2));
        assert_orders(&solved, k, (3.0 / level as f64, 0.25));
    }
}

#[test]
fn every_degree_has_its_orders_in_3d() {
    for (family, k) in (1..=6).map(|k| ('P', k)).chain((2..=6).map(|k| ('Q', k))) {
        let [coarse, fine] = if k < 3 { [3, 6] } else { [2, 3] };
        let solved = Solved::new(
            FLOW,
            &format!("{IN_SPACE}\n{}\nlevels: [{coarse}, {fine}]", scheme(family, k)),
        );
        assert_orders(&solved, k, (1.5 / fine as f64, 0.4));
    }
}

/// The walls' data hold on the true curve only, so cells of a lower degree would lose the order.
#[test]
fn every_degree_has_its_orders_along_a_curved_wall() {
    let plane = "mesh: {box: [[0, 1], [0, 0.8]]}
define: {s: 0.8 + sin(pi*x)*(1 + x)/20 - y, psi: s^2*cos(x + y)}
exact: {velocity: [dy(psi), -dx(psi)], pressure: sin(x + 2*y), temperature: s*cos(2*x - y)}
boundary: {top: {shape: s, velocity: [0, 0], temperature: 0}}";
    for k in 2..=6 {
        let solved = Solved::new(FLOW, &format!("{plane}\n{}\nlevels: [4, 8]", scheme('P', k)));
        assert_orders(&solved, k, (2.0 * PI / 8.0, 0.3));
    }
    let space = "mesh: {box: [[0, 0.5], [0, 0.4], [0, 0.45]]}
define: {s: 0.4 + sin(2*pi*x)*sin(pi*z/0.45)*(1 + x)/50 - y, psi: s^2*cos(x + y - z)}
exact: {velocity: [dy(psi), -dx(psi), 0], pressure: sin(x + 2*y - z), temperature: s*cos(2*x - y + z)}
boundary: {top: {shape: s, velocity: [0, 0, 0], temperature: 0}}";
    for (k, levels) in [(3, [2, 4]), (4, [2, 4])] {
        let solved = Solved::new(FLOW, &format!("{space}\n{}\nlevels: {levels:?}", scheme('P', k)));
        assert_orders(&solved, k, (PI / levels[1] as f64, 0.5));
    }
}

/// A slab whose conductivity k varies across it carries the flux 1/∫dy/k.
#[test]
fn a_conducted_heat_flow_has_twice_the_order() {
    let slab = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: {box: [[0, 0.2], [0, 1]]}
material: {conductivity: exp(-6*y)}
quadrature: 24
boundary: {top: {temperature: 1}, bottom: {temperature: 0}}";
    let exact = 6.0 / 6_f64.exp_m1();
    for (family, k) in (1..=6).map(|k| ('P', k)).chain((2..=6).map(|k| ('Q', k))) {
        // On finer meshes the highest degrees would reach round-off.
        let fine = [32, 16, 16, 8, 4, 3][k - 1];
        let coarse = 3 * fine / 4;
        let changes = format!("{}\nlevels: [{coarse}, {fine}]", scheme(family, k));
        let values = Solved::new(slab, &changes).values("nusselt:top");
        let errors = [0, 1].map(|level| values[level] / exact - 1.0);
        let order = (errors[0] / errors[1]).log(fine as f64 / coarse as f64);
        let size = (3.0 / fine as f64).powi(k as i32) / factorial(k);
        assert!(order > 1.9 * k as f64 && errors[1] < size * size, "{family}{k}: {errors:?}");
    }
}

#[test]
fn errors_on_one_brick_fall_exponentially_to_round_off() {
    for (space, degrees) in [("", [6, 10, 14, 18]), (IN_SPACE, [4, 7, 10, 13])] {
        let error = |k: usize| {
            let changes =
                format!("{space}\nschemes: [{{elements: Q{k}-Q{}-Q{k}}}]\nlevels: [1]", k - 2);
            let solved = Solved::new(FLOW, &changes);
            ["u_h1", "p_l2", "theta_h1"]
                .map(|name| solved.values(name)[0])
                .into_iter()
                .fold(0.0, f64::max)
        };
        let errors = degrees.map(error);
        assert!(
            errors[..3].windows(2).all(|pair| pair[1] < 1e-3 * pair[0]) && errors[3] < 1e-11,
            "{errors:?}"
        );
    }
}

/// The values are NGSolve's at degrees 8 and 10, and a spectral calculation's at degrees 48 and 56.
#[test]
fn the_heated_square_and_cube_reach_their_digits() {
    let cavity = "
parameters: {Ra: 1e6, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1], [0, 1]], grading: [8, 5.5]}
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
schemes: [{elements: Q10-Q9-Q10}]
levels: [6]";
    assert_near(&Solved::new(cavity, "").values("nusselt:left"), &[8.8252015825], 1e-9);
    let cube = "parameters: {Ra: 1e5, Pr: 0.71, Re: sqrt(Ra/Pr)}\nmesh: cube
schemes: [{elements: Q24-Q22-Q24}]\nlevels: [1]";
    let solved = Solved::new(cavity, cube);
    assert_near(&solved.values("nusselt:left"), &[4.33696389], 1e-6);
    assert_eq!(solved.solvers(), ["fast diagonalisation"]);
}

#[test]
fn a_mesh_file_with_no_named_walls_has_the_orders_too() {
    for k in [3, 4] {
        let changes = format!("mesh: {{file: no-walls.msh}}\n{}\nlevels: [1, 2]", scheme('P', k));
        assert_orders(&Solved::of(beside_meshes(FLOW, &changes).unwrap()), k, (0.5, 0.25));
    }
}
