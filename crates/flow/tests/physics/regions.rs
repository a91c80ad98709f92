//! Regions with laws of their own, and solids.

use natconv_studies::analysis::Uncovered;
use natconv_studies::{InputError, Study};
use natconv_testing::files::{beside_meshes, moved_box, on_mesh};
use natconv_testing::{Solved, assert_near, changed, read};

const BOUNDARY: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: square
regions: {wall: {where: 0.2 - x, solid: true, conductivity: 5}}
boundary: {left: {temperature: 1}, right: {temperature: 0}}
schemes: [{elements: [P1-P1-P1, P1-P0-P2], penalty: h}, {elements: [P2-P1-P2, P1b-P1-P1]}]
levels: [5]
";

#[test]
fn a_solid_wall_in_series_conducts_exactly() {
    let exact = [1.0 / (0.2 / 5.0 + 0.8); 4];
    for changes in ["", "mesh: cube", "time: {scheme: bdf1, end: 1e4, step: 2e3}"] {
        let solved = Solved::new(BOUNDARY, changes);
        assert_near(&solved.values("nusselt:left"), &exact, 1e-7);
        assert_near(&solved.values("nusselt:right"), &exact.map(|flux| -flux), 1e-7);
    }
    let all_solid =
        Solved::new(BOUNDARY, "regions: {all: {where: 1, solid: true, conductivity: 5}}");
    assert_near(&all_solid.values("nusselt:left"), &[5.0; 4], 1e-7);
}

/// In a file with no named walls. The exact temperature is linear in each region.
#[test]
fn a_mesh_files_regions_go_by_their_names() {
    let study = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: {file: two-regions.msh}
regions: {solid: {solid: true, conductivity: 4}}
exact: {temperature: 1 + x - 2*y}
quantities: {heat: 'integral(theta - (1 + x - 2*y) + 1, solid)/integral(1, solid)'}
schemes: [{elements: P2-P1-P2}]";
    let solved = Solved::of(beside_meshes(study, "").unwrap());
    assert!(solved.study.warnings.is_none() && solved.values("theta_h1")[0] < 1e-10);
    assert_near(&solved.values("heat"), &[1.0], 1e-10);
}

/// Each pool is the cavity that it would be alone, with its own level of pressure.
#[test]
fn a_partition_makes_two_cavities() {
    let lid = "boundary: {top: {velocity: [x*(1 - x)*(x - 1.5)*(2 - x), 0]}}\nparameters: {Ra: 0, Pr: 1, Re: 40}\nlevels: [4]";
    let outputs =
        |x: f64| format!("quantities: {{speed: 'at(v, {x}, 0.7)', pressure: 'at(p, {x}, 0.7)'}}");
    let both = "mesh: {box: [[0, 2], [0, 1]], cells: [2, 1]}\nregions: {partition: {where: 0.25 - abs(x - 1.25), solid: true}}";
    let laws = "schemes: [{elements: P1-P0-P1, penalty: 0.1}, {elements: P1-P1-P1, penalty: 0.1, pressure_diffusion: 0.01}, {elements: [P2-P1-P2, P1b-P1-P1]}]";
    let parts = [(0.3, "mesh: square"), (1.8, "mesh: {box: [[1.5, 2], [0, 1]], cells: [2, 4]}")];
    for (x, mesh) in parts {
        let common = format!("{lid}\n{laws}\n{}", outputs(x));
        let together = Solved::new(BOUNDARY, &format!("{common}\n{both}"));
        let own = if x > 1.0 { common.replace("[4]", "[1]") } else { common };
        let alone = Solved::new(BOUNDARY, &format!("{own}\n{mesh}\nregions: {{}}"));
        for name in ["speed", "pressure"] {
            assert_near(&together.values(name), &alone.values(name), 1e-6);
        }
    }
}

#[test]
fn taylor_hood_keeps_its_orders_across_a_jump_in_the_laws() {
    let study = "
parameters: {Ra: 100, Pr: 1, Re: 2}
mesh: square
regions: {a: {where: 0.5 - x, conductivity: 4, viscosity: 3 + x, drag: 7}}
exact: {velocity: [cos(x)*sin(y), -sin(x)*cos(y)], pressure: sin(x*y), temperature: 'max(x - 0.5, (x - 0.5)/3)*exp(y) + y'}
boundary: {top: {heat_flux: exact, velocity: slip}}
schemes: [{elements: P2-P1-P2}]
levels: [8, 16]";
    Solved::new(study, "").assert_taylor_hood([5e-6, 5e-4, 5e-6], 0.1);
    let beside_a_solid = "regions: {a: {where: -x, solid: true, conductivity: 4}}
mesh: {box: [[-1, 1], [0, 1]], cells: [2, 1]}
define: {psi: 'max(x, 0)^2*sin(x + y)'}
exact: {velocity: [dy(psi), -dx(psi)], pressure: 5 + sin(x*y), temperature: cos(x + 2*y)}
boundary: {}";
    Solved::new(study, beside_a_solid).assert_taylor_hood([1e-4, 2e-3, 5e-5], 0.15);
}

#[test]
fn a_region_that_cuts_through_cells_gets_no_uncertainty() {
    for (levels, is_given) in [("[5, 10, 20]", true), ("[4, 8, 16]", false)] {
        let changes = format!(
            "parameters: {{Ra: 1e4, Pr: 1, Re: 100}}\nschemes: [{{elements: P2-P1-P2}}]\nlevels: {levels}"
        );
        let solved = Solved::new(BOUNDARY, &changes);
        let uncertainty = solved.measured("nusselt:left")[0][2].uncertainty.unwrap();
        assert_eq!(uncertainty.err(), (!is_given).then_some(Uncovered::Staircase));
    }
}

/// Each warning that a region's edge cuts cells, with its help.
fn staircases(study: Result<Study, InputError>) -> String {
    let all = study.unwrap().warnings.map_or(vec![], |warnings| warnings.diagnostics);
    let own = all.into_iter().filter(|warning| warning.cause.contains("cuts cells"));
    own.map(|warning| format!("{warning}; {}\n", warning.help.as_ref().unwrap())).collect()
}

const GLAZING: &str = "
parameters: {gap: 0.006, d: 0.004, k: 0.01684, rho: 1.699, mu: 2.164e-5, cp: 519, nu: mu/rho, kappa: k/(rho*cp), Re: 1/nu, Pr: nu/kappa, Ra: 9.81/283/(nu*kappa)}
mesh: {box: [[-d, gap + d], [0, 1]], cells: [1, 8]}
regions: {outer: {where: -x, solid: true, conductivity: 1/k}, inner: {where: x - gap, solid: true, conductivity: 1/k}}
material: {buoyancy: theta - 10}
boundary: {left: {heat_flux: 25/k*(0 - theta)}, right: {heat_flux: 7.7/k*(20 - theta)}}
quantities: {U: k*nusselt(right)/20}
schemes: [{elements: P2-P1-P2}]
levels: [6, 12]
";

/// The panes end at 2/7 and 5/7 of the width. With little flow, U is that of five resistances in series.
#[test]
fn glazing_whose_panes_cut_cells_is_told_the_levels_that_would_do() {
    let said = staircases(read(GLAZING));
    for part in [
        "`outer` cuts cells at x = 0, y",
        "`inner` cuts cells at x = 0.006, y",
        "on levels 6, 12",
        "multiples of 7",
        "`cells: [7, 8]`",
    ] {
        assert!(said.contains(part), "{part}: {said}");
    }
    assert!(staircases(read(&changed(GLAZING, "levels: [6]"))).contains("on level 6:"));
    let aligned = Solved::new(GLAZING, "levels: [7]");
    assert!(aligned.study.warnings.is_none());
    assert_near(&aligned.values("U"), &[1.0 / (0.04 + 0.008 + 0.006 / 0.01684 + 1.0 / 7.7)], 2e-3);
}

#[test]
fn an_edge_that_cuts_cells_is_found_before_anything_is_solved() {
    let graded = "mesh: {box: [[0, 1], [0, 1]], grading: 4}";
    let alternating = "mesh: {box: [[0, 1], [0, 1]], diagonals: alternating}";
    for (place, changes, expected) in [
        ("0.2 - x", "levels: [5, 12, 20]", "on level 12:"),
        ("0.2 - x", "levels: [1001]", "multiples of 5"),
        ("0.2 - z", "mesh: cube\nlevels: [4]", "`cells: [1, 1, 5]`"),
        ("sign(0.3 - x)", "", "multiples of 10"),
        ("max(0.2 - x, 1e-4 - abs(x - 0.513))", "", "cuts cells at x = 0.51"),
        ("max(0.2 - x, 1e-6 - (x - 0.53)^2 - (y - 0.71)^2)", "", "no level up to 1000"),
        ("0.2 - x", graded, "`grading` moves the lines off the edge; without it, take levels"),
        ("0.5 - x", graded, "multiples of 2"),
        ("0.5 - x", &format!("{graded}\nlevels: [4, 6]"), ""),
        ("x - y", "", ""),
        ("x + y - 1", "", "no level up to 1000"),
        ("x + y - 1", &format!("{alternating}\nlevels: [4]"), ""),
        ("x - 1/3", "levels: [3, 999]", ""),
        ("x", "", ""),
        ("max(min(0.2 - x, 0.13 - y), min(0.2 - x, y - 0.13))", "", ""),
        ("0.3 - x", "exact: {temperature: x}", ""),
        (
            "0.3 - x",
            "exact: {temperature: x}\nquantities: {q: 'mean(theta, a)'}",
            "multiples of 10",
        ),
        ("d - x", "parameters: {Ra: 0, Pr: 1, Re: 1, d: [0.2, 0.3]}", "with d = 0.3"),
    ] {
        let study = format!(
            "regions: {{a: {{where: '{place}', conductivity: 2}}}}\nschemes: [{{elements: P1-P1-P1, penalty: h}}]\n{changes}"
        );
        let said = staircases(read(&changed(BOUNDARY, &study)));
        assert!(
            said.contains(expected) && said.is_empty() == expected.is_empty(),
            "{place}, {changes}: {said}"
        );
    }
    for harmless in [
        "{a: {where: 0.3 - x}}",
        "{a: {where: 0.3 - x, drag: 1}, b: {where: 0.2 - abs(x - 0.4), drag: 2}}",
    ] {
        assert_eq!(staircases(read(&changed(BOUNDARY, &format!("regions: {harmless}")))), "");
    }
}

#[test]
fn a_refined_file_follows_an_edge_from_some_level_on() {
    let boundaries = ["left", "right"];
    for mesh in [
        moved_box::<2>(1, &boundaries, |point| point),
        moved_box::<3>(1, &boundaries, |point| point),
    ] {
        let changes = "regions: {a: {where: 0.5 - x, drag: 1}}\nlevels: [1, 2, 8]";
        let said = staircases(on_mesh(&mesh, BOUNDARY, changes));
        assert!(said.contains("on level 1:") && said.contains("the levels from 2 on"), "{said}");
    }
}

/// No centre and no corner of a cell lies in the foil.
#[test]
fn a_layer_that_no_level_sees_leaves_no_uncertainty() {
    let changes = "regions: {a: {where: 'max(0.5 - x, 1e-4 - abs(x - 0.77))', conductivity: 1e-3}}\nschemes: [{elements: P2-P1-P2}]\nlevels: [2, 4, 8]";
    let solved = Solved::new(BOUNDARY, changes);
    assert_eq!(solved.measured("nusselt:left")[0][2].uncertainty, Some(Err(Uncovered::Staircase)));
}

/// `metal` is Physical Surface {1, -2}, the whole square.
#[test]
fn a_reversed_surface_belongs_to_its_region() {
    let changes =
        "mesh: {file: turned-surface.msh}\nregions: {metal: {conductivity: 2}}\nlevels: [1]";
    let solved = Solved::of(beside_meshes(BOUNDARY, changes).unwrap());
    assert_near(&solved.values("nusselt:left"), &[2.0; 4], 1e-7);
}

/// A periodic channel does not care where its obstacle stands, nor on which side of the seam.
#[test]
fn a_solid_may_touch_a_periodic_pair() {
    let channel = |centre: f64| {
        let changes = format!(
            "periodic: [left, right]
boundary: {{}}
source: {{force: [1, 0]}}
regions: {{block: {{where: 'min(0.125 - abs(x - {centre}), 0.5 - y)', solid: true}}}}
quantities: {{flow: mean(u), height: 'mean(y, block)'}}
levels: [8]"
        );
        Solved::new(BOUNDARY, &changes)
    };
    let inside = channel(0.375);
    assert_near(&inside.values("height"), &[0.25; 4], 1e-12);
    for centre in [0.125, 0.875] {
        assert_near(&channel(centre).values("flow"), &inside.values("flow"), 1e-6);
    }
}
