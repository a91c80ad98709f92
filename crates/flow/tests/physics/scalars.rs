//! Scalars beside the temperature: solutes, reactants and tracers.

use std::f64::consts::PI;

use natconv_testing::files::beside_meshes;
use natconv_testing::{Solved, assert_near};

use crate::strong_forms::{ERRORS, assert_orders, carried, diffused, stress_divergence};

const FLOW: &str = "
parameters: {Ra: 300, Pr: 2, Re: 5, nu: 1/Re, kappa: 1/(Re*Pr), beta: Ra/(Pr*Re^2)}
define: {U: cos(x)*sin(y + 0.3), V: -sin(x)*cos(y + 0.3), P: sin(x)*cos(2*y), T: cos(2*x)*sin(y + 0.5), AA: 1 + sin(x + 2*y)/2, BB: exp(x - y)/2}
mesh: {box: [[0, 1], [0, 0.8]]}
material: {buoyancy: theta + A - 2*B, viscosity: 1 + A*B}
schemes: [{elements: P2-P1-P2}]
levels: [8, 16]";

const DERIVED: &str = "
scalars: {A: {diffusivity: 1 + B^2, source: -3*A*B}, B: {diffusivity: 0.6, source: theta*dx(A) - B}}
source: {heat: 2*A*B}
exact: {velocity: [U, V], pressure: P, temperature: T, A: AA, B: BB}";

fn reacting(changes: &str) -> Solved {
    Solved::new(&format!("{FLOW}{DERIVED}"), changes)
}

#[test]
fn reacting_scalars_have_full_orders_and_exact_derives_the_same_forcing() {
    let [along_x, along_y] = stress_divergence("nu*(1 + AA*BB)");
    let transport = |d: &str, f: &str| format!("{} - kappa*{}", carried(f), diffused(d, f));
    let (heat, a, b) = (transport("1", "T"), transport("1 + BB^2", "AA"), transport("0.6", "BB"));
    let (u, v) = (carried("U"), carried("V"));
    let held = "velocity: [U, V], temperature: T, A: AA";
    let by_hand = Solved::new(FLOW, &format!("
scalars: {{A: {{diffusivity: 1 + B^2, source: {a} + 3*(AA*BB - A*B)}}, B: {{diffusivity: 0.6, source: {b} + theta*dx(A) - T*dx(AA) + BB - B}}}}
source: {{force: [{u} - {along_x}, {v} - {along_y} - beta*(T + AA - 2*BB)], heat: {heat} + 2*(A*B - AA*BB)}}
boundary: {{left: {{{held}, B: BB}}, bottom: {{{held}, B: BB}}, top: {{{held}, B: BB}}, right: {{{held}, B_flux: 0.6*(nx*dx(BB) + ny*dy(BB)) + AA*BB^2 - A*B^2}}}}
quantities: {{{ERRORS}, eA: sqrt(integral((A - AA)^2)), eB: sqrt(integral((B - BB)^2))}}"));
    assert_orders(
        &by_hand,
        &[
            ("eu", 3.0, 1e-5),
            ("ep", 2.0, 1e-3),
            ("etheta", 3.0, 1e-5),
            ("eA", 3.0, 1e-5),
            ("eB", 3.0, 1e-5),
        ],
    );

    let derived = reacting("boundary: {right: {B_flux: exact}}");
    assert_near(&derived.values("A_l2"), &by_hand.values("eA"), 1e-2);
    assert_near(&derived.values("B_l2"), &by_hand.values("eB"), 1e-2);
    assert_orders(&derived, &[("A_h1", 2.0, 1e-3), ("B_h1", 2.0, 1e-3)]);
}

#[test]
fn scalars_keep_their_orders_on_every_element_and_kind_of_mesh() {
    for scheme in [
        "P1-P1-P1, penalty: h^2",
        "P1b-P1-P1",
        "P2-P0-P1, convection: skew",
        "P2-P1-P1, convection: conservative",
    ] {
        let solved = reacting(&format!("schemes: [{{elements: {scheme}}}]"));
        assert_orders(&solved, &[("A_h1", 1.0, 5e-2), ("B_h1", 1.0, 5e-2)]);
    }
    let full = [("u_l2", 3.0, 1e-4), ("A_l2", 3.0, 1e-4), ("B_l2", 3.0, 1e-4)];
    let study = format!("{FLOW}{DERIVED}");
    for mesh in ["no-walls", "ring"] {
        let changes = format!("mesh: {{file: {mesh}.msh}}\nlevels: [2, 4]");
        let sizes = full.map(|(name, order, size)| {
            (name, order, if mesh == "ring" { 10.0 * size } else { size })
        });
        assert_orders(&Solved::of(beside_meshes(&study, &changes).unwrap()), &sizes);
    }
    let periodic = "mesh: {box: [[0, 2*pi], [0, 1]], cells: [3, 1]}
periodic: [left, right]
exact: {velocity: [U, V], pressure: P, temperature: T, A: AA, B: y*cos(x + 1)/2}";
    assert_orders(&reacting(periodic), &full.map(|(name, order, size)| (name, order, 10.0 * size)));
}

#[test]
fn scalars_keep_their_orders_in_3d_and_in_time() {
    let in_space = "mesh: cube
exact: {velocity: [cos(x)*sin(y + z), -sin(x)*cos(y + z), x*y], pressure: P*z, temperature: T + z, A: AA + sin(z)/3, B: BB*cos(z)}
levels: [4, 8]";
    assert_orders(
        &reacting(in_space),
        &[("u_l2", 3.0, 2e-4), ("A_l2", 3.0, 2e-4), ("B_l2", 3.0, 2e-4)],
    );

    let in_time = "scalars: {A: {storage: 2 + x, source: -A*B}, B: {diffusivity: 0.3}}
exact: {velocity: [U*cos(t), V*cos(t)], pressure: P, temperature: T, A: AA*exp(-t), B: BB*cos(3*t)}
time: {scheme: bdf2, end: 0.5, step: h/2}";
    assert_orders(&reacting(in_time), &[("A_l2", 2.0, 1e-3), ("B_l2", 2.0, 1e-3)]);
}

const SLAB: &str = "
parameters: {Ra: 0, Pr: 2, Re: 1, kappa: 1/(Re*Pr)}
mesh: {box: [[0, 1], [0, 0.5]]}
schemes: [{elements: P2-P1-P2}]
levels: [4, 8, 16]";

/// With the Thiele modulus φ, C = cosh(φ(1 − x))/cosh φ.
#[test]
fn a_reactant_enters_a_slab_at_thieles_rate_and_decays_at_the_slabs() {
    let solved = Solved::new(
        SLAB,
        "scalars: {C: {diffusivity: 0.5, source: -2.25*C}}
boundary: {left: {C: 1, temperature: 0}}
quantities: {inflow: 'flux(C, left)'}
lines: {across: {field: C, from: [0, 0.1], to: [1, 0.1]}}",
    );
    solved.assert_covers("flux:C:left", 1.5 * 3f64.tanh());
    solved.assert_covers("C_across_min", 3f64.cosh().recip());
    assert_near(&[solved.finest("inflow").value.unwrap()], &[1.5 * 3f64.tanh()], 1e-5);

    let decaying = Solved::new(
        SLAB,
        "scalars: {C: {diffusivity: 0.5, storage: 4, source: -C/8}}
boundary: {left: {C: 0, temperature: 0}}
stability: true",
    );
    decaying.assert_covers("growth_rate", -(PI * PI / 16.0 + 0.125) / 4.0);
}

/// The flux crosses two resistances and a film in series.
#[test]
fn a_solid_has_its_own_diffusivity_and_a_wall_its_film() {
    let solved = Solved::new(
        SLAB,
        "scalars: {C: {}}
regions: {wall: {x: [0, 0.3], solid: true, C: {diffusivity: 0.1}}}
boundary: {left: {C: 1, temperature: 0}, right: {C_flux: -2*C}}
levels: [2]",
    );
    assert_near(&solved.values("flux:C:left"), &[1.0 / (3.0 + 0.7 + 0.5)], 1e-9);
}

const STIRRED: &str = "
parameters: {Ra: 1e4, Pr: 0.71, Re: 1/Pr}
mesh: {box: [[0, 1], [0, 0.7]]}
scalars: {C: {diffusivity: 0.5}}
material: {buoyancy: theta + C/2}
boundary: {left: {temperature: 1}, right: {temperature: 0}}
initial: {temperature: 1 - x, C: x*y}
quantities: {amount: integral(C), spread: mean((C - mean(C))^2)}
schemes: [{elements: P2-P1-P2, convection: conservative}]
levels: [8]";

#[test]
fn a_scalar_that_no_wall_holds_keeps_its_amount() {
    let amount = 0.5 * 0.245;
    for time in ["", "time: steady", "time: {scheme: bdf2, end: 0.1, step: 0.01}"] {
        let solved = Solved::new(STIRRED, time);
        assert_near(&solved.values("amount"), &[amount], 1e-3);
        assert_eq!(solved.values("spread")[0] < 1e-12, !time.contains("bdf2"), "{time}");
    }
}

/// With equal diffusivities and walls, the scalar is the temperature and the two buoyancies add.
#[test]
fn multigrid_solves_for_a_scalar_as_it_does_for_the_temperature() {
    let alone = "
parameters: {Ra: 2e4, Pr: 0.71, Re: 1/Pr}
mesh: {box: [[0, 1], [0, 1], [0, 0.8]]}
boundary: {left: {temperature: 1}, right: {temperature: 0}}
schemes: [{elements: P2-P1-P2}]
levels: [12]";
    let solved = Solved::new(
        alone,
        "scalars: {C: {}}
material: {buoyancy: 0.25*theta + 0.75*C}
boundary: {left: {temperature: 1, C: 1}, right: {temperature: 0, C: 0}}",
    );
    assert_eq!(solved.solvers(), ["multigrid"]);
    let nusselt = Solved::new(alone, "").values("nusselt:left");
    assert_near(&solved.values("flux:C:left"), &nusselt, 1e-6);
    assert_near(&solved.values("nusselt:left"), &nusselt, 1e-6);
}

/// Each product is mixed more than the last, so the last is uniform to many digits.
#[test]
fn newtons_method_solves_a_chain_of_well_mixed_products() {
    let solved = Solved::new(STIRRED, "parameters: {Ra: 1e3, Pr: 1, Re: 1}
scalars: {A: {source: theta - A}, B: {source: A - B}, D: {source: B - D}, E: {source: D - E}, F: {source: E - F}, G: {source: F - G}, H: {source: G - H}, C: {source: H - C}}
quantities: {amount: integral(C), heat: integral(theta)}
levels: [4]");
    assert_eq!(solved.routes(), [natconv_studies::Route::Newton]);
    assert_near(&solved.values("amount"), &solved.values("heat"), 1e-6);
}
