//! How a steady flow is reached where Newton's method fails from the first guess.

use natconv_studies::{InputError, Route, Study};
use natconv_testing::files::{beside_meshes, moved_box, on_mesh};
use natconv_testing::{CAVITY, Solved, assert_near, changed};

const ANNULUS: &str = "
parameters: {Ra: 5e4, Pr: 0.7, Re: 100}
mesh: {file: annulus.msh}
boundary: {inner: {temperature: 1}, outer: {temperature: 0}}
points: {top: {field: v, at: [0, 1.125]}}
schemes: [{elements: P2-P1-P2}]
levels: [2]
";

#[test]
fn the_plume_rises_above_a_hot_cylinder() {
    let solved = Solved::of(beside_meshes(ANNULUS, "").unwrap());
    assert_eq!(solved.routes(), [Route::PseudoTime]);
    // Those of a march from rest.
    assert_near(&solved.values("nusselt:inner"), &[4.978_290], 1e-6);
    assert_near(&solved.values("v_top_value"), &[1.176_444], 1e-6);
}

#[test]
fn a_steady_solve_ends_where_a_march_from_its_guess_does() {
    let unnamed = moved_box::<2>(12, &[], |[x, y, z]| [x + 0.2 * y, y, z]);
    let stirred = "parameters: {Ra: 1e5, Pr: 1, Re: 100}\nboundary: {}\nlevels: [1]\nsource: {heat: 0.6 - x}\nschemes: [{elements: P2-P1-P2}]";
    let in_3d = "parameters: {Ra: 1e5, Pr: 1, Re: sqrt(Ra/Pr)}\nmesh: {box: [[0, 1], [0, 1], [0, 0.8]], grading: 3}\nlevels: [5]\nschemes: [{elements: P2-P1-P2}]";
    let other_elements =
        "levels: [1]\nschemes: [{elements: P1b-P1-P1}, {elements: P1-P1-P1, penalty: h^2}]";
    type Reader<'a> = &'a dyn Fn(&str) -> Result<Study, InputError>;
    let cases: [(Reader, &str, &str); 3] = [
        (&|changes| beside_meshes(ANNULUS, changes), other_elements, "v_top_value"),
        (&|changes| on_mesh(&unnamed, CAVITY, changes), stirred, "kinetic_energy"),
        (&|changes| natconv_testing::read(&changed(CAVITY, changes)), in_3d, "nusselt:left"),
    ];
    for (read, changes, quantity) in cases {
        let steady = Solved::of(read(changes).unwrap());
        let marched = Solved::of(
            read(&format!("{changes}\ntime: {{scheme: bdf1, end: 200, step: 0.5}}")).unwrap(),
        );
        assert!(steady.routes().iter().all(|&route| route == Route::PseudoTime), "{quantity}");
        assert_near(&steady.values(quantity), &marched.values(quantity), 1e-4);
    }
}

#[test]
fn what_newtons_method_finds_directly_stays_the_answer() {
    let solved = Solved::new(CAVITY, "initial: {temperature: 0.5 - x}\nlevels: [8, 40]");
    assert_eq!(solved.routes(), [Route::Newton; 2]);
}

#[test]
fn conduction_with_no_buoyancy_takes_newtons_method_alone() {
    let solved = Solved::new(
        CAVITY,
        "parameters: {Ra: 0, Pr: 1, Re: [100, 1e4]}\nschemes: [{elements: P2-P1-P2}]",
    );
    assert_eq!(solved.routes(), [Route::Newton; 2]);
    assert_near(&solved.values("nusselt:left"), &[1.0; 2], 1e-9);
}

#[test]
fn a_steep_conductivity_is_followed_from_conduction_and_not_called_unsteady() {
    let steep = "parameters: {Ra: 0, Pr: 1, Re: 1}\nmaterial: {conductivity: exp(log(1e4)*theta)}\nschemes: [{elements: P2-P1-P2}]\nlevels: [16]";
    // Kirchhoff's transform gives the heat flow as the integral of k between the walls'
    // temperatures.
    let exact = (100.0 - 0.01) / 1e4_f64.ln();
    for changes in ["", "time: steady", "parameters: {Ra: 10, Pr: 1, Re: 1}"] {
        let solved = Solved::new(&changed(CAVITY, steep), changes);
        assert_eq!(solved.routes(), [Route::PseudoTime], "{changes}");
        assert_near(&solved.values("nusselt:left"), &[exact], 1e-4);
    }
}

#[test]
fn a_steeply_graded_mesh_is_not_called_singular() {
    let graded = "parameters: {Ra: 1e5, Pr: 0.71, Re: sqrt(Ra/Pr)}\nmesh: {file: false-singular.msh}\nboundary: {hot: {temperature: 1}, cold: {temperature: 0}}\nlevels: [1]";
    let with = |elements: &str| {
        let scheme = format!("schemes: [{{elements: {elements}}}]");
        Solved::of(beside_meshes(graded, &scheme).unwrap())
    };
    // The heater is a tenth as long as the cold wall, and the heat that enters leaves.
    let stable = with("P2-P1-P2");
    assert_near(&stable.values("nusselt:hot"), &[-10.0 * stable.values("nusselt:cold")[0]], 0.01);
    assert_eq!(stable.solvers(), ["factors f64"]);
    assert!(with("P1-P0-P1").status().starts_with("singular system"));
}

/// The value is NGSolve's at degree 11 on two meshes.
#[test]
fn a_strongly_convective_cavity_is_reached_without_continuation() {
    let strong = "parameters: {Ra: 1e8, Pr: 0.71, Re: sqrt(Ra/Pr)}\nlevels: [1]
mesh: {box: [[0, 1], [0, 1]], cells: [12, 14], grading: [30, 10]}\nschemes: [{elements: Q6-Q5-Q6}]";
    let solved = Solved::new(CAVITY, strong);
    assert_eq!(solved.routes(), [Route::PseudoTime]);
    assert_near(&solved.values("nusselt:left"), &[30.22503586], 1e-5);
}

#[test]
fn a_graded_cube_keeps_multigrid() {
    let graded = "mesh: {box: [[0, 1], [0, 1], [0, 1]], grading: 3}\nschemes: [{elements: P2-P1-P2}]\nlevels: [12]";
    let solved = Solved::new(CAVITY, graded);
    assert_eq!(solved.solvers(), ["multigrid"]);
    // The value is that of Tric, Labrosse and Betrouni (2000).
    assert_near(&solved.values("nusselt:left"), &[2.0542], 1e-3);
}
