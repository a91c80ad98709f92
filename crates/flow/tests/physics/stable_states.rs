//! `time: steady`, and the warning of a steady state that nature would not keep.

use natconv_studies::Route;
use natconv_testing::files::{moved_box, on_mesh};
use natconv_testing::{CAVITY, Solved, assert_near, changed};

const BELOW: &str = "
parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1], [0, 1]], grading: 3}
boundary: {bottom: {temperature: 0.5}, top: {temperature: -0.5}}
schemes: [{elements: P2-P1-P2}]
levels: [12]
";

const MANTLE: &str = "
parameters: {Ra: 1e4, Pr: 1, Re: 1}
mesh: {box: [[0, 1], [0, 1]], grading: 3}
material: {inertia: 0}
boundary: {left: {velocity: slip}, right: {velocity: slip}, bottom: {velocity: slip, temperature: 1}, top: {velocity: slip, temperature: 0}}
initial: {temperature: 1 - y + 0.01*cos(pi*x)*sin(pi*y)}
time: steady
quantities: {vrms: sqrt(mean(u^2 + v^2)), rising: 'at(v, 0, 0.5)'}
schemes: [{elements: P2-P1-P2}]
levels: [16]
";

fn growth_rates(solved: &Solved) -> Vec<Option<f64>> {
    solved.study.runs().map(|(_, run)| solved.results.of(run).unwrap().growth_rate).collect()
}

#[test]
fn conduction_is_flagged_from_the_onset_on() {
    // The square's onset is at Ra = 2585 (Mizushima, 1995).
    let sweep =
        "parameters: {Ra: [1e3, 2500, 2700, 1e4, 1e6], Pr: 0.71, Re: sqrt(Ra/Pr)}\nlevels: [20]";
    let quick = growth_rates(&Solved::new(BELOW, sweep));
    assert_eq!(
        quick.iter().map(Option::is_some).collect::<Vec<_>>(),
        [false, false, true, true, true]
    );
    let thorough = Solved::new(&changed(BELOW, sweep), "stability: true");
    assert_near(
        &quick.into_iter().flatten().collect::<Vec<_>>(),
        &thorough.values("growth_rate")[2..],
        0.05,
    );
    assert!(growth_rates(&thorough)[4].is_some());
}

#[test]
fn the_flag_serves_other_elements_3d_and_mesh_files() {
    let cube = "mesh: {box: [[0, 1.2], [0, 1], [0, 0.9]]}\nschemes: [{elements: P1-P1-P1, penalty: h}]\nlevels: [10]\nparameters: {Ra: 3e4, Pr: 1, Re: 100}";
    let others = "schemes: [{elements: P1b-P1-P1}, {elements: P1-P1-P1, penalty: Re*h^2}]";
    let unnamed = moved_box::<2>(10, &[], |point| point);
    let heated_low =
        "boundary: {}\nsource: {heat: 0.5 - y}\nparameters: {Ra: 3e3, Pr: 1, Re: 100}\nlevels: [1]";
    let all = [
        Solved::new(BELOW, cube),
        Solved::new(BELOW, others),
        Solved::of(on_mesh(&unnamed, BELOW, heated_low).unwrap()),
    ];
    for solved in all {
        assert!(growth_rates(&solved).iter().all(Option::is_some), "{:?}", solved.study.statement);
    }
    let above = "parameters: {Ra: -1e6, Pr: 0.71, Re: 1000}";
    assert_eq!(growth_rates(&Solved::new(BELOW, above)), [None]);
    assert_eq!(growth_rates(&Solved::new(CAVITY, "levels: [8, 40]")), [None; 2]);
}

#[test]
fn a_layer_at_rest_ends_in_a_roll_that_turns_one_way_on_every_level() {
    let solved = Solved::new(
        BELOW,
        "time: steady\nstability: true\nlevels: [9, 12, 20]\nquantities: {rising: 'at(v, 0.2, 0.5)'}",
    );
    // Ouertatani et al. (2008).
    assert_near(&solved.values("nusselt:bottom"), &[2.158; 3], 1e-3);
    assert_near(&solved.values("rising"), &[solved.values("rising")[2]; 3], 0.01);
    assert!(solved.values("growth_rate").iter().all(|&rate| rate < 0.0));
    assert_eq!(solved.routes(), [Route::PseudoTime; 3]);
}

#[test]
fn blankenbachs_cases_reach_their_published_values() {
    let solved = Solved::new(MANTLE, "parameters: {Ra: [1e4, 1e5], Pr: 1, Re: 1}");
    assert_near(&solved.values("nusselt:bottom"), &[4.884_409, 10.534_095], 1e-3);
    assert_near(&solved.values("vrms"), &[42.864_947, 193.214_54], 1e-3);
}

#[test]
fn the_least_disturbance_picks_the_side() {
    let changes = "parameters: {Ra: 1e4, Pr: 1, Re: 1, a: [-1e-4, 1e-4]}\ninitial: {temperature: 1 - y + a*cos(pi*x)*sin(pi*y)}\nlevels: [12]";
    let rising = Solved::new(MANTLE, changes).values("rising");
    assert!(rising[0] < -50.0 && rising[1] > 50.0, "{rising:?}");
}

#[test]
fn a_3d_layer_and_one_with_no_named_wall_end_where_a_march_does() {
    let march = "time: {scheme: bdf1, end: 150, step: 0.5}";
    let cube =
        "mesh: {box: [[0, 1.3], [0, 1], [0, 0.8]]}\nlevels: [4]\ninitial: {temperature: 0.1*x}";
    let [steady, marched] = ["time: steady", march]
        .map(|time| Solved::new(&changed(BELOW, cube), time).values("nusselt:bottom"));
    assert!(steady[0] > 1.5);
    assert_near(&steady, &marched, 1e-4);

    let unnamed = moved_box::<2>(8, &[], |[x, y, z]| [1.2 * x, y, z]);
    let heated_low =
        "boundary: {}\nsource: {heat: 0.5 - y}\nparameters: {Ra: 1e3, Pr: 1, Re: 100}\nlevels: [1]";
    let [steady, marched] =
        ["time: steady", "time: {scheme: bdf1, end: 400, step: 1}"].map(|time| {
            Solved::of(on_mesh(&unnamed, &changed(BELOW, heated_low), time).unwrap())
                .values("kinetic_energy")
        });
    assert!(steady[0] > 1e-4);
    assert_near(&steady, &marched, 1e-4);
}

#[test]
fn periodic_rolls_that_the_mesh_makes_drift_are_those_between_slip_walls() {
    let layer = "
parameters: {Ra: 2000, Pr: 0.71, Re: 1}
mesh: {box: [[0, 2], [0, 1]], cells: [2, 1]}
periodic: [[left, right]]
boundary: {bottom: {temperature: 1}, top: {velocity: slip, temperature: 0}}
time: steady
schemes: [{elements: P2-P1-P2}]
levels: [10]";
    let periodic = Solved::new(layer, "");
    assert_eq!(periodic.routes(), [Route::RelativeEquilibrium]);
    let half = "parameters: {Ra: 2000, Pr: 0.71, Re: 1}\nmesh: square\nboundary: {left: {velocity: slip}, right: {velocity: slip}, bottom: {temperature: 1}, top: {velocity: slip, temperature: 0}}\ntime: steady\nlevels: [10]";
    assert_near(
        &periodic.values("nusselt:top"),
        &Solved::new(BELOW, half).values("nusselt:top"),
        2e-4,
    );

    let carried = Solved::new(layer, "source: {force: [10, 0]}\nlevels: [4]");
    assert!(carried.status().starts_with("the flow does not settle"), "{}", carried.status());
}

#[test]
fn a_stable_flow_has_the_values_that_newtons_method_gives() {
    let solid = "regions: {wall: {where: 0.25 - x, solid: true, conductivity: 5}}\nschemes: [{elements: P2-P1-P2}]";
    let channel = include_str!("../../../testing/cases/heated-channel.yaml");
    for study in [changed(CAVITY, solid), channel.into()] {
        let [plain, followed] = ["", "time: steady"].map(|time| Solved::new(&study, time));
        for name in plain.names() {
            assert_near(&followed.values(&name), &plain.values(&name), 1e-5);
        }
        assert!(followed.routes().iter().all(|&route| route == Route::PseudoTime));
    }
}

#[test]
fn a_wide_layer_is_flagged_with_linear_elements_too() {
    let locking = "schemes: [{elements: P1-P1-P1, penalty: 1e-7}]";
    for mesh in [
        "mesh: {box: [[0, 8], [0, 1]], cells: [8, 1]}\nlevels: [16]",
        "mesh: {box: [[0, 3], [0, 1], [0, 3]], cells: [3, 1, 3]}\nlevels: [4]",
    ] {
        assert!(growth_rates(&Solved::new(&changed(BELOW, mesh), locking))[0].is_some(), "{mesh}");
    }
}

const SLIPPING_BOX: &str = "
mesh: {box: [[0, L], [0, 1]], grading: 3}
boundary: {bottom: {velocity: slip, temperature: 1}, top: {velocity: slip, temperature: 0}, left: {velocity: slip}, right: {velocity: slip}}
initial: {temperature: 1 - y + 0.01*cos(pi*x/L)*sin(pi*y)}
time: steady
quantities: {vrms: sqrt(mean(speed^2))}
schemes: [{elements: P2-P1-P2}]";

/// Case 1 of Tosi et al. (2015) has a second stable state, whose speed is 5 % higher. Steps that
/// overstate the first plume's growth end there.
#[test]
fn the_first_growth_is_followed_closely_enough_to_pick_natures_state() {
    let solved = Solved::new(
        SLIPPING_BOX,
        "parameters: {Ra: 100, Pr: 1, Re: 1, L: 1}
material: {viscosity: exp(-theta*log(1e5)), inertia: 0}
levels: [32]",
    );
    assert_near(&solved.values("vrms"), &[250.0], 0.01);
    assert_eq!(solved.routes(), [Route::PseudoTime]);
}
