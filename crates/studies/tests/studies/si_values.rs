//! Studies in SI units give the values of closed forms, and of their twins that are scaled by hand.

use std::f64::consts::PI;

use natconv_testing::{Solved, assert_near, read};

use crate::units::SLAB;

/// A cavity of this length whose Rayleigh number is 2·10⁴ and whose Prandtl number is 5, with a
/// heated block and a Robin wall, so that nothing is symmetric.
fn enclosure(length: f64, [corner, cold]: [f64; 2], third: &str) -> String {
    format!(
        "parameters: {{L: {length} m, X: {corner}, cold: {cold}, rise: 8 K}}
substance: {{density: 800, viscosity: 4e-4, conductivity: 0.16, heat_capacity: 2000, expansion: 2e4*5e-14/(9.80665*rise*L^3)}}
mesh: {{box: [[X, X + L], [-X, L - X]{third}]}}
regions: {{block: {{x: [X + L/2, X + L], y: [-X, L/2 - X], power: 0.16*rise*{power}, substance: {{density: 3200, conductivity: 0.8, heat_capacity: 1000}}}}}}
boundary: {{left: {{temperature: cold + rise}}, right: {{htc: 3*0.16/L, ambient: cold}}}}
initial: {{temperature: cold}}
quantities: {{heat: heat_flow(left)/(0.16*rise*{power}), warmth: (mean(T) - cold)/rise, energy: mean(speed^2)*(L/1e-7)^2, pull: force_y(left)/(4e-4*1e-7/L*{power})}}
schemes: [{{elements: P2-P1-P2}}]
levels: [4]",
        power = if third.is_empty() { "1" } else { "L" }
    )
}

/// The same with lengths in L, times in L²/κ, and θ from the reference temperature.
const TWIN: &str = "
parameters: {Ra: 2e4, Pr: 5, Re: 1/Pr}
mesh: square
regions: {block: {x: [0.5, 1], y: [0, 0.5], solid: true, conductivity: 5, enthalpy: 2*theta}}
source: {heat: (1 + sign(x - 0.5))*(1 + sign(0.5 - y))}
boundary: {left: {temperature: 0.5}, right: {heat_flux: 3*(-0.5 - theta)}}
initial: {temperature: -0.5}
time: steady
quantities: {heat: heat_flow(left), warmth: mean(theta) + 0.5, energy: mean(speed^2), pull: force_y(left)/Pr}
schemes: [{elements: P2-P1-P2}]
levels: [4]
";

#[track_caller]
fn assert_twins(si: &Solved, twin: &Solved) {
    for name in ["heat", "warmth", "energy", "pull"] {
        assert_near(&si.values(name), &twin.values(name), 1e-5);
    }
}

#[test]
fn a_study_is_its_scaled_twin_at_any_size_and_offset() {
    let twin = Solved::new(TWIN, "");
    for (length, offsets) in
        [(1e-3, [0.0, 0.0]), (1e-3, [10.0, 200.0]), (0.1, [-3.0, -150.0]), (10.0, [1e4, 20.0])]
    {
        assert_twins(&Solved::new(&enclosure(length, offsets, ""), ""), &twin);
    }
}

#[test]
fn a_march_and_a_cube_are_their_scaled_twins() {
    let steps = |end: &str| format!("time: {{scheme: bdf2, end: {end}, step: {end}/10}}");
    let twin = Solved::new(TWIN, &steps("0.05"));
    for length in [1e-3, 10.0] {
        assert_twins(
            &Solved::new(&enclosure(length, [2.0, 60.0], ""), &steps("0.05*L^2/1e-7")),
            &twin,
        );
    }
    let cube = Solved::new(&enclosure(0.02, [1.0, 60.0], ", [0, L]"), "levels: [2]");
    assert_twins(&cube, &Solved::new(TWIN, "mesh: cube\nlevels: [2]"));
}

#[test]
fn a_power_is_spread_over_the_depth_or_round_the_axis() {
    let heated = "boundary: {left: {power: 3 W}, right: {htc: 50, ambient: 20}}\ndepth: 40 cm";
    let slab = Solved::new(SLAB, heated);
    let flux = 3.0 / (0.01 * 0.4);
    assert_near(&slab.values("hottest"), &[20.0 + flux / 50.0 + flux * 0.02 / 2.0], 1e-9);
    assert_near(
        &[slab.values("heat_flow:left"), slab.values("heat_flow:right")].concat(),
        &[3.0, -3.0],
        1e-9,
    );

    let rod = "axisymmetric: true\nboundary: {right: {temperature: 20}}\nregions: {all: {where: 1, power: 3 W}}";
    let rod = Solved::new(SLAB, rod);
    assert_near(&rod.values("hottest"), &[20.0 + 3.0 / (4.0 * PI * 2.0 * 0.01)], 1e-9);
    assert_near(
        &[rod.values("generated_heat"), rod.values("heat_flow:right")].concat(),
        &[3.0, -3.0],
        1e-9,
    );
}

/// With ∫k dT in place of T, the equation is linear.
#[test]
fn a_conductivity_that_follows_the_temperature_gives_kirchhoffs_heat_flow() {
    let study = "substance: {conductivity: 1 + T/10}\nmesh: {box: [[0, 20 mm], [0, 10 mm]]}
boundary: {left: {temperature: 40}, right: {temperature: 20}}\naccuracy: 1e-7";
    Solved::new(study, "").assert_covers("heat_flow:left", (20.0 + (1600.0 - 400.0) / 20.0) / 2.0);
}

/// In a plug flow that a source heats, and that conducts almost nothing, H rises by Q·L/u.
#[test]
fn the_flow_carries_the_enthalpy() {
    let study = "substance: {density: 1000, viscosity: 1, conductivity: 1e-6, heat_capacity: 1000 + 100*T, expansion: 0}
mesh: {box: [[0, 1 m], [0, 10 cm]]}
reference_temperature: 0
source: {heat: 15 kW/m3}
boundary: {left: {temperature: 0, velocity: [1 mm/s, 0]}, right: {velocity: open}, top: {velocity: slip}, bottom: {velocity: slip}}
initial: {velocity: [1 mm/s, 0]}
time: {scheme: bdf1, end: 100 h, step: 10 h}
quantities: {outlet: 'mean(T, right)'}
schemes: [{elements: Q12-Q10-Q12}]
levels: [1]";
    let solved = Solved::new(study, "");
    assert_near(&solved.values("outlet"), &[10.0], 1e-5);
    assert_near(
        &[solved.values("generated_heat"), solved.values("carried_heat")].concat(),
        &[1500.0, -1500.0],
        1e-5,
    );
    let balance = solved.results.of(&solved.study.series[0].runs[0]).unwrap().heat_balance.unwrap();
    assert!(balance.mismatch() < 1e-5, "{balance:?}");
}

/// A uniform source raises the enthalpy evenly, so the temperature follows H(T) itself.
#[test]
fn the_enthalpy_has_both_phases_and_the_latent_heat() {
    let changes = |end: f64| {
        format!(
        "substance: {{density: 800, conductivity: 1, heat_capacity: 2000 + 10*T, solid: {{heat_capacity: 1500}}, melting: {{at: 40, range: 4, latent_heat: 100 kJ/kg}}}}
boundary: {{}}
initial: {{temperature: 20}}
source: {{heat: 800 kW/m3}}
time: {{scheme: bdf1, end: {end}, step: {end}/40}}"
    )
    };
    // The step is symmetric, and its first moment about its middle is range²/7.
    let of_mush = 4.0 * (1500.0 + 2400.0) / 2.0 + 10.0 * 16.0 / 7.0 * (3.0 / 4.0);
    let to_sixty = 1500.0 * 18.0 + of_mush + 1e5 + 2000.0 * 18.0 + 5.0 * (3600.0 - 1764.0);
    let melted = Solved::new(SLAB, &changes(to_sixty / 1000.0));
    assert_near(&melted.values("hottest"), &[60.0], 1e-6);
    assert_near(&melted.values("stored_heat"), &[to_sixty * 800.0 * 2e-4], 1e-6);
    assert_eq!(melted.values("melted"), [1.0]);
    let solid = Solved::new(SLAB, &changes(27.0));
    assert_near(&solid.values("hottest"), &[38.0], 1e-6);
    assert!(solid.values("melted")[0] < 1e-12);
}

/// The temperature falls evenly from 40 to 20 °C, so half of the slab melts.
#[test]
fn only_what_can_melt_has_a_liquid_fraction() {
    let changes = "substance: {density: 1, conductivity: 2, heat_capacity: 1, melting: {at: 30, range: 5, latent_heat: 1}}
regions: {fin: {x: [0, 5 mm], substance: {conductivity: 2}}}
quantities: {all: mean(liquid), fin: 'mean(liquid, fin)', a: 'at(liquid, 2 mm, 0)', b: 'at(liquid, 6 mm, 0)'}
levels: [4]";
    let solved = Solved::new(SLAB, changes);
    let values = ["melted", "all", "fin", "a", "b"].map(|name| solved.values(name)[0]);
    assert_near(&values, &[1.0 / 3.0, 0.25, 0.0, 0.0, 1.0], 1e-5);
}

#[test]
fn a_scalar_diffuses_in_square_metres_a_second() {
    let changes = "scalars: {S: {diffusivity: 2 mm2/s}}
boundary: {left: {temperature: 40, S_flux: 3e-4}, right: {S: 0}}
quantities: {level: 'mean(S, left)', out: 'flux(S, right)'}";
    let solved = Solved::new(SLAB, changes);
    let values = ["level", "out", "flux:S:right"].map(|name| solved.values(name)[0]);
    assert_near(&values, &[3e-4 * 0.02 / 2e-6, -3e-4, -3e-4], 1e-7);
}

/// The temperatures of a hot study must be known no less closely than those of a cool one.
#[test]
fn a_temperature_is_judged_against_the_range_of_temperatures() {
    for cold in [0.0, 900.0] {
        let study = format!(
            "substance: copper
mesh: {{box: [[0, 1 m], [0, 1 m]]}}
boundary: {{left: {{temperature: {cold} °C + sin(pi*y)}}, top: {{temperature: {cold} °C}}, bottom: {{temperature: {cold} °C}}}}
material: {{conductivity: 400}}
quantities: {{far: 'at(T, 1, 0.5)'}}
accuracy: {{far: 1e-6}}"
        );
        let solved = Solved::new(&study, "");
        solved.assert_covers("far", cold + PI.cosh().recip());
        assert!(solved.finest("far").bound().unwrap() <= 1e-6);
    }
}

#[test]
fn the_remarks_name_what_the_model_leaves_out() {
    let cautions = |changes: &str, extremes: [f64; 2]| {
        let study = natconv_testing::read(&natconv_testing::changed(SLAB, changes)).unwrap();
        study.series[0].setting.as_ref().unwrap().cautions(extremes).join("\n")
    };
    let hall = "substance: air\nmesh: {box: [[0, 10], [0, 10]]}";
    assert!(cautions(hall, [20.0, 40.0]).contains("would be turbulent"));
    let small = cautions("substance: air", [20.0, 400.0]);
    assert!(
        small.contains("The density of air changes by 5") || small.contains("changes by 6"),
        "{small}"
    );
    assert!(small.contains("outside the range") && !small.contains("turbulent"));
    // Two walls of 0.02 m² with the exchange factor 9/11, at 20 and 40 °C.
    assert!(cautions("substance: air", [20.0, 40.0]).contains("about 2.07 W"));
    assert_eq!(cautions("substance: air\nradiation: true", [20.0, 40.0]), "");
    assert_eq!(cautions("substance: water", [20.0, 40.0]), "");
}

#[test]
fn only_a_peak_of_the_heat_capacity_makes_a_front() {
    let peaked = "{like: air, heat_capacity: 1000 + 5000*exp(-(T - 25)^2)}";
    for (substance, has_front) in
        [("air", false), ("water", false), ("octadecane", true), (peaked, true)]
    {
        let study = read(&format!(
            "substance: {substance}
mesh: {{box: [[0, 1 cm], [0, 2 cm]]}}
boundary: {{left: {{temperature: 35}}}}
initial: {{temperature: 20}}
time: {{end: 10}}"
        ));
        // Bricks serve a smooth flow, and simplices a front.
        let elements = study.unwrap().series[0].runs[0].task.elements();
        assert_eq!(elements.starts_with('P'), has_front, "{substance}: {elements}");
    }
}
