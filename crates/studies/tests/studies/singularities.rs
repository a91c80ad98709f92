//! Values that are infinite, or that converge more slowly than three levels show.

use natconv_testing::files::{beside_meshes, moved_box, on_mesh};
use natconv_testing::{CAVITY, Solved, changed};

const CHANNEL: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1000}
mesh: square
boundary: {left: {velocity: [6*y*(1 - y), 0], temperature: 0}, right: {velocity: open}, bottom: {temperature: 1}}
quantities: {bulk: mean(theta)}
schemes: [{elements: P2-P1-P2}]
levels: [4, 8, 16]
";
/// A Stokes flow between slip walls, of which the top has a ridge 0.01 high.
const RIDGE: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: {file: slip-kink.msh}
material: {inertia: 0}
source: {force: [0, 1000*x]}
boundary: {left: {velocity: slip, temperature: 0}, right: {velocity: slip}, bottom: {velocity: slip}, top: {velocity: slip}}
quantities: {vrms: sqrt(mean(u^2 + v^2))}
schemes: [{elements: P2-P1-P2}]
levels: [2, 4, 8]
";

#[test]
fn a_jump_between_two_walls_leaves_their_infinite_fluxes_no_uncertainty() {
    let channel = Solved::new(CHANNEL, "");
    channel.assert_withholds("nusselt:bottom", "where `left` meets `bottom`, at x = 0, y = 0");

    let lid = "parameters: {Ra: 0, Pr: 1, Re: 10}\nboundary: {top: {velocity: [1, 0]}}
quantities: {drag: force_x(top), centre: 'at(u, 0.5, 0.5)'}";
    let lid = Solved::new(CHANNEL, lid);
    lid.assert_withholds("drag", "the velocity jumps");
    assert!(lid.finest("centre").uncertainty.unwrap().is_ok());
}

#[test]
fn a_shallow_kink_in_a_slip_wall_leaves_no_uncertainty() {
    Solved::of(beside_meshes(RIDGE, "").unwrap())
        .assert_withholds("vrms", "a slip wall has a shallow kink at x = 0.5, y = 1.01");

    let boundaries = ["left", "right", "bottom", "top"];
    let roof = |height: f64| {
        move |[x, y, z]: [f64; 3]| [x, y * (1.0 + height * (1.0 - (2.0 * x - 1.0).abs())), z]
    };
    let in_3d = "source: {force: [0, 1000*x, 0]}\nlevels: [1, 2, 4]";
    let valley = on_mesh(&moved_box::<3>(2, &boundaries, roof(-0.02)), RIDGE, in_3d);
    Solved::of(valley.unwrap()).assert_withholds("vrms", "shallow kink at x = 0.5, y = 0.98");
    let flat = on_mesh(&moved_box::<2>(2, &boundaries, roof(0.0)), RIDGE, "");
    assert_eq!(Solved::of(flat.unwrap()).warnings(), "");
}

/// By Keller's theorem, a checkerboard conducts the geometric mean of its two conductivities.
#[test]
fn a_checkerboard_has_a_bar_that_holds_or_none() {
    let solve = |contrast: f64| {
        let board = format!("{{where: (x - 0.5)*(y - 0.5), conductivity: {contrast}}}");
        let changes = format!("parameters: {{Ra: 0, Pr: 1, Re: 1}}\nregions: {{dark: {board}}}");
        let scheme = "schemes: [{elements: P2-P1-P2}]\nlevels: [4, 8, 16]";
        Solved::new(&changed(CAVITY, scheme), &changes)
    };
    for contrast in [3.0, 10.0, 20.0_f64] {
        solve(contrast).assert_covers("nusselt:left", contrast.sqrt());
    }
    solve(1e3).assert_withholds("nusselt:left", "singular at a corner at x = 0.5, y = 0.5");
}

/// The errors of the mesh and of the penalty have unlike signs here, and nearly cancel in the last change.
#[test]
fn values_that_are_about_to_turn_are_covered() {
    let study = "
parameters: {Ra: 100, Pr: 0.71, Re: 3}
mesh: {box: [[0, 1], [0, 1]], grading: 3}
gravity: [-0.84, -0.542]
regions: {thick: {where: y - 0.5, viscosity: 10}}
source: {heat: 0.1*(1 + y), force: [0.2*y, 0]}
boundary:
  left: {heat_flux: -0.2*((theta + 2)^4 - 2.19^4)}
  right: {velocity: [0, 0.5*sin(pi*y)^2], temperature: 0.44 + 0.2*cos(2*pi*y)}
  bottom: {velocity: slip, temperature: -0.4 + 0.2*cos(2*pi*x)}
  top: {velocity: slip, heat_flux: -3*(theta - 0.22)}
quantities: {vrms: sqrt(mean(u^2 + v^2))}
schemes: [{elements: P1-P0-P1, penalty: Re^(1/2)*h}]
levels: [8, 12, 18]";
    // Taylor–Hood gives this at n = 96.
    Solved::new(study, "").assert_covers("vrms", 0.0981);
}

#[test]
fn a_temperature_far_outside_its_datas_range_is_warned_of() {
    let study = "
parameters: {Ra: 0, Pr: 100, Re: 100}
mesh: {box: [[0, 4], [0, 1]], cells: [4, 1]}
boundary: {left: {velocity: [6*y*(1 - y), 0], temperature: 0}, right: {velocity: open, temperature: 1}}
schemes: [{elements: P2-P1-P2}]
levels: [4]";
    let said = Solved::new(study, "").warnings();
    assert!(
        said.contains("does not resolve the flow") && said.contains("between 0 and 1"),
        "{said}"
    );
    // A source may heat a body far beyond its walls' temperatures, and a slow flow is resolved.
    let slow = "parameters: {Ra: 0, Pr: 1, Re: 1}";
    for changes in [slow, &format!("{slow}\nsource: {{heat: 50}}")] {
        assert!(!Solved::new(study, changes).warnings().contains("resolve"));
    }
}
