//! Scalars, tractions, parts of walls and bodies of revolution that make no sense are refused by
//! name, or become a run's status.

use natconv_testing::files::beside_meshes;
use natconv_testing::{CAVITY, Solved, changed, read};

#[track_caller]
fn assert_causes(cases: &[[&str; 3]]) {
    let is_missed = |&[changes, path, words]: &[&str; 3]| {
        let said = read(&changed(CAVITY, changes)).map_or_else(
            |error| format!("{error} {:?}", error.diagnostics[0].help),
            |_| "nothing".into(),
        );
        (!said.contains(&format!("{path}: ")) || !said.contains(words))
            .then(|| format!("{changes}\n  {said}"))
    };
    let missed = Vec::from_iter(cases.iter().filter_map(is_missed));
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}

#[test]
fn misused_scalars_name_the_cause() {
    assert_causes(&[
        ["scalars: {theta: {}}", "scalars.theta", "already has a meaning"],
        ["scalars: {Ra: {}}", "scalars.Ra", "both a scalar and"],
        ["scalars: {velocity: {}}", "scalars.velocity", "would clash"],
        [
            "scalars: {A: {}, B: {}, C: {}, D: {}, E: {}, F: {}, G: {}, H: {}, I: {}}",
            "scalars",
            "limit of 8",
        ],
        ["scalars: {C: {diffusivity: -1}}", "scalars.C.diffusivity", "must not be negative"],
        [
            "scalars: {C: {storage: 1 + t}}\ntime: {scheme: bdf1, end: 1, step: 1}",
            "scalars.C.storage",
            "not on t",
        ],
        ["scalars: {C: {difusivity: 1}}", "scalars.C.difusivity", "`diffusivity`"],
        ["scalars: {C: {}}\nboundary: {left: {C: 1, C_flux: 1}}", "boundary.left", "not both"],
        [
            "scalars: {C: {}}\nboundary: {left: {temperature: 0, C_flux: 1}}",
            "boundary",
            "the C put in to sum to zero",
        ],
        ["scalars: {A: {source: B - A}, B: {source: A - B}}", "scalars", "leave their total open"],
        ["quantities: {a: 'flux(C, left)'}", "quantities.a", "`C`"],
        ["material: {enthalpy: theta + u}", "material.enthalpy", "other fields"],
        ["material: {viscosity: 1 + dx(dx(u))^2}", "material.viscosity", "no second derivative"],
        ["source: {heat: nx}", "source.heat", "outward normal"],
    ]);
}

#[test]
fn misused_tractions_and_parts_name_the_cause() {
    assert_causes(&[
        [
            "boundary: {top: {traction: [1, 0]}}",
            "boundary.top.traction",
            "`velocity: slip` or `velocity: open`",
        ],
        [
            "boundary: {top: {velocity: slip, pressure: 1}}",
            "boundary.top.pressure",
            "`velocity: open`",
        ],
        [
            "boundary: {top: {velocity: open, surface_tension: x}}",
            "boundary.top.surface_tension",
            "`velocity: slip`",
        ],
        [
            "boundary: {top: {velocity: slip, surface_tension: dx(theta)}}",
            "boundary.top.surface_tension",
            "slopes",
        ],
        ["boundary: {a: {part_of: top}}", "boundary.a.part_of", "needs a range"],
        ["boundary: {a: {part_of: roof, x: [0, 0.5]}}", "boundary.a.part_of", "roof"],
        ["boundary: {a: {part_of: top, x: [0.5, 0.2]}}", "boundary.a.x[1]", "from low to high"],
        ["boundary: {a: {part_of: top, x: [2, 3]}}", "boundary.a", "no"],
        ["boundary: {top: {x: [0, 0.5]}}", "boundary.top", "another wall"],
        ["regions: {a: {x: [0, 0.5], where: y - 0.5}}", "regions.a.x", "not both"],
        ["schemes: [{elements: P2-P1-P2, stabilisation: upwind}]", "stabilisation", "supg"],
        ["schemes: [{elements: P2-P1-P2, grad_div: -1}]", "grad_div", "negative"],
    ]);
    let polygon = "mesh: {file: annulus.msh}\nboundary: {outer: {velocity: slip}}\nlevels: [1, 2]";
    let error = beside_meshes(CAVITY, polygon).map(drop).unwrap_err().to_string();
    assert!(error.contains("refining leaves it a polygon"), "{error}");
}

#[test]
fn misused_bodies_of_revolution_name_the_cause() {
    assert_causes(&[
        [
            "axisymmetric: true\nmesh: {box: [[-1, 1], [0, 1]]}",
            "axisymmetric",
            "negative radius -1",
        ],
        [
            "axisymmetric: true",
            "boundary.left.temperature",
            "on the axis, which takes no conditions",
        ],
        ["axisymmetric: true\nmesh: cube", "axisymmetric", "only a 2D mesh"],
        [
            "axisymmetric: true\nboundary: {top: {velocity: [0, 0, x]}}",
            "boundary.top.velocity",
            "swirl",
        ],
        [
            "axisymmetric: true\nboundary: {}\nquantities: {a: 'mean(v, left)'}",
            "quantities.a",
            "no area",
        ],
        ["axisymmetric: true\nboundary: {}\nperiodic: [left, right]", "periodic", "do not match"],
    ]);
}

/// Only the solution tells what a source of the temperature puts in.
#[test]
fn a_scalar_whose_source_cannot_balance_gives_no_number() {
    let solved = Solved::new(CAVITY, "scalars: {C: {source: theta^2}}");
    assert!(solved.status().contains("sum to zero"), "{}", solved.status());
}
