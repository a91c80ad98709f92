//! The inf-sup constant beyond the sizes that a dense solver reaches, and on mesh files.

use natconv_testing::files::{beside_meshes, moved_box, on_mesh};
use natconv_testing::{Solved, assert_near};

const PAIRS: &str = "
problem: inf-sup
mesh: square
schemes: [{elements: [P1-P1, P1-P0, P2-P1]}]
levels: [6]
";

#[test]
fn hundreds_of_spurious_pressures_are_counted() {
    let solved = Solved::new(
        PAIRS,
        "schemes: [{elements: P1-P0, expect: {inf_sup: 1}}]\nlevels: [16, 32, 64]",
    );
    // The divergence is injective on parallel diagonals: 2n² pressures, less 2(n − 1)² velocities and the mean.
    assert_eq!(solved.values("spurious_modes"), [61.0, 125.0, 253.0]);
    assert!(solved.measured("spurious_modes")[0][2].uncertainty.is_none());
    let finest = solved.measured("inf_sup")[0][2];
    assert!((finest.extrapolation.unwrap().unwrap().order - 1.0).abs() < 0.1);
    assert!(finest.value.unwrap() <= finest.uncertainty.unwrap().unwrap(), "the limit is zero");
}

#[test]
fn turning_and_scaling_a_mesh_with_no_named_walls_changes_nothing() {
    let mesh = moved_box::<2>(6, &[], |[x, y, z]| [30.0 * x - 40.0 * y, 40.0 * x + 30.0 * y, z]);
    let moved = Solved::of(on_mesh(&mesh, PAIRS, "levels: [1]").unwrap());
    let plain = Solved::new(PAIRS, "");
    assert_near(&moved.values("inf_sup"), &plain.values("inf_sup"), 1e-7);
    assert_eq!(moved.values("spurious_modes"), [7.0, 21.0, 0.0]);
}

#[test]
fn a_curved_ring_has_the_constant_of_the_annulus() {
    let ring = "mesh: {file: ring.msh, curved: true}\nschemes: [{elements: P2-P1}]\nlevels: [4]";
    let solved = Solved::of(beside_meshes(PAIRS, ring).unwrap());
    // Chizhonkov and Olshanskii (2000), for the ratio s of the radii.
    let s: f64 = 2.6;
    let exact = (0.5 * (1.0 - ((s * s - 1.0) / ((s * s + 1.0) * s.ln())).sqrt())).sqrt();
    assert_near(&solved.values("inf_sup"), &[exact], 1e-3);
}

#[test]
fn a_mesh_with_no_inner_node_has_no_constant() {
    let solved = Solved::new(PAIRS, "schemes: [{elements: P1-P1}]\nlevels: [1]");
    assert_eq!(solved.values("spurious_modes"), [3.0]);
    assert_eq!(solved.measured("inf_sup")[0][0].value, Err("every eigenvalue is zero"));
}
