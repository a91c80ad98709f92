//! Regions with laws of their own, and solids.

use natconv_studies::analysis::Uncovered;

use crate::files::beside_meshes;
use crate::{Solved, assert_near};

const WALL: &str = "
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
        let solved = Solved::new(WALL, changes);
        assert_near(&solved.values("nusselt:left"), &exact, 1e-7);
        assert_near(&solved.values("nusselt:right"), &exact.map(|flux| -flux), 1e-7);
    }
    let all_solid = Solved::new(WALL, "regions: {all: {where: 1, solid: true, conductivity: 5}}");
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
    let gauges =
        |x: f64| format!("quantities: {{speed: 'at(v, {x}, 0.7)', pressure: 'at(p, {x}, 0.7)'}}");
    let both = "mesh: {box: [[0, 2], [0, 1]], cells: [2, 1]}\nregions: {partition: {where: 0.25 - abs(x - 1.25), solid: true}}";
    let laws = "schemes: [{elements: P1-P0-P1, penalty: 0.1}, {elements: P1-P1-P1, penalty: 0.1, pressure_diffusion: 0.01}, {elements: [P2-P1-P2, P1b-P1-P1]}]";
    let parts = [(0.3, "mesh: square"), (1.8, "mesh: {box: [[1.5, 2], [0, 1]], cells: [2, 4]}")];
    for (x, mesh) in parts {
        let common = format!("{lid}\n{laws}\n{}", gauges(x));
        let together = Solved::new(WALL, &format!("{common}\n{both}"));
        let own = if x > 1.0 { common.replace("[4]", "[1]") } else { common };
        let alone = Solved::new(WALL, &format!("{own}\n{mesh}\nregions: {{}}"));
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
        let solved = Solved::new(WALL, &changes);
        let uncertainty = solved.measured("nusselt:left")[0][2].uncertainty.unwrap();
        assert_eq!(uncertainty.err(), (!is_given).then_some(Uncovered::Staircase));
    }
}

/// A periodic channel does not care where its obstacle stands, nor on which side of the seam.
#[test]
fn a_solid_may_touch_a_seam() {
    let channel = |centre: f64| {
        let changes = format!(
            "periodic: [left, right]
boundary: {{}}
source: {{force: [1, 0]}}
regions: {{block: {{where: 'min(0.125 - abs(x - {centre}), 0.5 - y)', solid: true}}}}
quantities: {{flow: mean(u), height: 'mean(y, block)'}}
levels: [8]"
        );
        Solved::new(WALL, &changes)
    };
    let inside = channel(0.375);
    assert_near(&inside.values("height"), &[0.25; 4], 1e-12);
    for centre in [0.125, 0.875] {
        assert_near(&channel(centre).values("flow"), &inside.values("flow"), 1e-6);
    }
}
