//! Growth rates, frequencies and critical values.

use std::f64::consts::{PI, TAU};

use natconv_testing::files::{moved_box, on_mesh};
use natconv_testing::{CAVITY, Solved, assert_near, changed};

const ONSET: &str = include_str!("../../../testing/cases/onset.yaml");
const FREE: &str = "boundary: {left: {velocity: slip}, right: {velocity: slip}, bottom: {velocity: slip, temperature: 1}, top: {velocity: slip, temperature: 0}}";

/// Between free plates, the mode cos(kx)·sin(πy) at Re = 1, where κ = 1/Pr and β = Ra/Pr.
fn free_mode(rayleigh: f64, prandtl: f64, k: f64) -> (f64, f64) {
    let squared = k * k + PI * PI;
    let rates = [squared, squared / prandtl];
    let discriminant = (rates[0] - rates[1]).powi(2) / 4.0 + rayleigh / prandtl * k * k / squared;
    (
        discriminant.max(0.0).sqrt() - (rates[0] + rates[1]) / 2.0,
        (-discriminant).max(0.0).sqrt() / TAU,
    )
}

#[test]
fn the_three_classical_onsets_have_their_critical_rayleigh_numbers() {
    let mixed = FREE.replace("bottom: {velocity: slip, ", "bottom: {");
    for (wave, boundaries, published) in [
        ("3.117", "", 1707.762),
        ("(pi/sqrt(2))", FREE, 27.0 * PI.powi(4) / 4.0),
        ("2.682", &mixed, 1100.650),
    ] {
        let changes =
            format!("mesh: {{box: [[0, pi/{wave}], [0, 1]]}}\nlevels: [8, 16, 32]\n{boundaries}");
        let solved = Solved::new(ONSET, &changes);
        let finest = solved.measured("critical:Ra")[0][2];
        let fit = finest.extrapolation.unwrap().unwrap();
        assert_near(&[fit.limit], &[published], 1e-5);
        assert!((fit.order - 4.0).abs() < 0.2, "{fit:?}");
        assert!((finest.value.unwrap() - published).abs() < finest.uncertainty.unwrap().unwrap());
        assert_eq!(solved.values("frequency"), [0.0; 3]);
    }
}

#[test]
fn a_growth_rate_is_that_of_the_dispersion_relation() {
    let changes = "parameters: {Ra: [300, 900], Pr: 3, Re: 1}\nmesh: {box: [[0, 1.2], [0, 1]]}\nstability: {about: initial}\nlevels: [16]";
    let solved = Solved::new(ONSET, &format!("{changes}\n{FREE}"));
    // Below the onset, θ = sin(πy) decays more slowly than any roll.
    let roll = |rayleigh: f64| free_mode(rayleigh, 3.0, PI / 1.2).0.max(-PI * PI / 3.0);
    assert_near(&solved.values("growth_rate"), &[roll(300.0), roll(900.0)], 3e-4);
}

#[test]
fn all_that_depends_on_the_critical_parameter_follows_it() {
    let rayleigh = Solved::new(ONSET, "levels: [4]").values("critical:Ra")[0];
    let scaled = "parameters: {Ra: [3, 9e4], Pr: 0.7, Re: sqrt(Ra/Pr)}\nlevels: [4]\nquantities: {twice: 2*Ra}";
    let solved = Solved::new(ONSET, scaled);
    assert_near(&solved.values("critical:Ra"), &[rayleigh; 2], 1e-6);
    assert_near(&solved.values("twice"), &[2.0 * rayleigh; 2], 1e-6);

    let law = "parameters: {Ra: 1000, Pr: 1, Re: 1, a: 0}\nmaterial: {buoyancy: (1 + a)*theta}\nstability: {critical: a, about: initial}\nlevels: [4]";
    assert_near(&Solved::new(ONSET, law).values("critical:a"), &[rayleigh / 1000.0 - 1.0], 1e-5);

    // Ra = (k² + π²)³/k² between free plates, here at k = π.
    let width = "parameters: {Ra: 8*pi^4, Pr: 1, Re: 1, L: 0.6}\nmesh: {box: [[0, L], [0, 1]]}\nstability: {critical: L, about: initial}\nlevels: [12]";
    assert_near(
        &Solved::new(ONSET, &format!("{width}\n{FREE}")).values("critical:L"),
        &[1.0],
        2e-4,
    );
}

#[test]
fn a_fixed_penalty_is_in_the_uncertainty_of_a_critical_value() {
    let solved =
        Solved::new(ONSET, "schemes: [{elements: P2-P1-P2, penalty: 1e-3}]\nlevels: [4, 8, 16]");
    let finest = solved.measured("critical:Ra")[0][2];
    let error = (finest.value.unwrap() - 1707.762).abs();
    let uncertainty = finest.uncertainty.unwrap().unwrap();
    assert!(
        error > 0.5 && error < uncertainty && uncertainty < 10.0 * error,
        "{error} ± {uncertainty}"
    );
}

#[test]
fn an_onset_in_3d_and_on_a_turned_mesh_file() {
    let deep = FREE.replace("{left", "{front: {velocity: slip}, back: {velocity: slip}, left");
    let changes = format!(
        "mesh: {{box: [[0, 0.5], [0, 1], [0, sqrt(2)]], cells: [1, 2, 2]}}\nlevels: [3]\n{deep}"
    );
    assert_near(
        &Solved::new(ONSET, &changes).values("critical:Ra"),
        &[27.0 * PI.powi(4) / 4.0],
        3e-3,
    );

    let boundaries = ["left", "right", "bottom", "top"];
    let width = PI / 3.117;
    let mesh = moved_box::<2>(4, &boundaries, |[x, y, z]| {
        [0.6 * width * x - 0.8 * y, 0.8 * width * x + 0.6 * y, z]
    });
    let turned = "gravity: [0.8, -0.6]\ninitial: {temperature: 1 + 0.8*x - 0.6*y}\nlevels: [1]";
    assert_near(
        &Solved::of(on_mesh(&mesh, ONSET, turned).unwrap()).values("critical:Ra"),
        &[1737.275],
        1e-6,
    );
}

#[test]
fn a_search_with_no_crossing_gives_the_range_that_it_tried() {
    let idle = "parameters: {Ra: 100, Pr: 1, Re: 1}\nstability: {critical: Pr, about: initial}\nlevels: [2]";
    let solved = Solved::new(ONSET, idle);
    assert_eq!(
        solved.status(),
        "no critical value: the growth rate is negative for Pr from 0.0001 to 10000"
    );
    let unused = "parameters: {Ra: 100, Pr: 1, Re: 1, a: 1}\nstability: {critical: a, about: initial}\nlevels: [2]";
    assert_eq!(Solved::new(ONSET, unused).status(), "the growth rate does not depend on a");
}

/// Rolls that a uniform stream carries between free plates, which a force keeps going.
const CARRIED: &str = "
parameters: {Ra: 700, Pr: 1, Re: 1}
mesh: {box: [[0, 2*sqrt(2)], [0, 1]], cells: [2, 1]}
periodic: [[left, right]]
boundary: {bottom: {velocity: slip, temperature: 1}, top: {velocity: slip, temperature: 0}}
initial: {velocity: [15, 0], temperature: 1 - y}
stability: true
schemes: [{elements: P2-P1-P2}]
levels: [6]
";

#[test]
fn a_growth_rate_and_a_frequency_are_those_of_a_march() {
    let modes = Solved::new(CARRIED, "");
    let [growth, frequency] = ["growth_rate", "frequency"].map(|name| modes.values(name)[0]);
    let k = PI / 2_f64.sqrt();
    assert_near(&[growth, frequency], &[free_mode(700.0, 1.0, k).0, 15.0 * k / TAU], 0.05);

    let march = "
stability: false
define: {k: pi/sqrt(2)}
initial: {velocity: [15, 0], temperature: 1 - y + 0.01*cos(k*x)*sin(pi*y)}
time: {scheme: bdf2, end: 1, step: 5e-4}
quantities: {a: 'mean(v*cos(k*x))', b: 'mean(v*sin(k*x))'}";
    let marched = Solved::new(CARRIED, march);
    let history = &marched.results.of(&marched.study.series[0].runs[0]).unwrap().history;
    let amplitudes: Vec<(f64, f64, f64)> = history
        .iter()
        .map(|(time, values)| (*time, values[2].hypot(values[3]), values[3].atan2(values[2])))
        .collect();
    let late = &amplitudes[amplitudes.len() / 2..];
    let (first, last) = (late[0], late[late.len() - 1]);
    let turned: f64 = late.windows(2).map(|pair| (pair[1].2 - pair[0].2).rem_euclid(TAU)).sum();
    assert_near(&[(last.1 / first.1).ln() / (last.0 - first.0)], &[growth], 0.01);
    assert_near(&[turned / TAU / (last.0 - first.0)], &[frequency], 1e-3);
}

#[test]
fn an_oscillating_mode_is_found_beyond_many_that_are_nearer_to_zero() {
    let tall = "
parameters: {Ra: [2.9e5, 3.4e5], Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1], [0, 8]], cells: [1, 4], grading: 4}
stability: true
schemes: [{elements: P2-P1-P2}]
levels: [16]";
    let solved = Solved::new(CAVITY, tall);
    let growth = solved.values("growth_rate");
    assert!(growth[0] < 0.0 && growth[1] > 0.0, "{growth:?}");
    // The period of the cycle, by Xin and Le Quéré (2002).
    assert_near(&[solved.values("frequency")[1].recip()], &[3.4115], 0.02);
    let spectrum = &solved.results.of(&solved.study.series[1].runs[0]).unwrap().spectrum;
    assert!(spectrum.iter().filter(|[_, frequency]| *frequency < 0.1).count() > 3, "{spectrum:?}");

    let followed =
        "parameters: {Ra: 3.4e5, Pr: 0.71, Re: sqrt(Ra/Pr)}\nstability: false\ntime: steady";
    let followed = Solved::new(&changed(CAVITY, tall), followed);
    assert!(
        followed.status().starts_with("the flow does not settle: its steady state has a mode"),
        "{}",
        followed.status()
    );
}

#[test]
fn growth_that_a_law_makes_fast_is_not_missed() {
    // Without inertia, the roll cos(πx)·sin(πy) has σ = (Ra/4π² − 2π²)/(∂H/∂θ).
    let light = "parameters: {Ra: 1e4, Pr: 1, Re: 1}\nmesh: square\nmaterial: {inertia: 0, enthalpy: 0.01*theta}\nstability: {about: initial}\nlevels: [8]";
    let solved = Solved::new(ONSET, &format!("{light}\n{FREE}"));
    assert_near(
        &solved.values("growth_rate"),
        &[100.0 * (1e4 / (4.0 * PI * PI) - 2.0 * PI * PI)],
        1e-3,
    );

    let at_rest = "parameters: {Ra: 0, Pr: 1, Re: 1}\nmesh: square\ninitial: {temperature: 0}\nstability: {about: initial}\nlevels: [16]";
    let at_rest = changed(ONSET, at_rest);
    // A wall that feeds heat back has θ = exp(−20x), and the square's slowest Stokes mode decays at 52.3447.
    let fed = Solved::new(&at_rest, "boundary: {left: {heat_flux: 20*theta}}");
    assert_near(&fed.values("growth_rate"), &[400.0], 0.01);
    let pushed =
        Solved::new(&at_rest, "boundary: {left: {temperature: 0}}\nmaterial: {drag: -1000}");
    assert_near(&pushed.values("growth_rate"), &[1000.0 - 52.3447], 1e-4);
}

#[test]
fn a_search_keeps_to_its_branch_and_finds_a_turning_point() {
    let roll = "parameters: {Ra: [3e4, 4.6e4], Pr: 1, Re: 1}\nboundary: {bottom: {temperature: 1}, top: {temperature: 0}}\ntime: steady\nstability: {critical: Ra}\nschemes: [{elements: P2-P1-P2}]";
    let solved = Solved::new(CAVITY, roll);
    let critical = solved.values("critical:Ra");
    assert_near(&critical[..1], &critical[1..], 1e-5);
    let before =
        format!("parameters: {{Ra: 0.999*{}, Pr: 1, Re: 1}}\nstability: true", critical[0]);
    let before = Solved::new(&changed(CAVITY, roll), &before);
    assert!((-0.1..0.0).contains(&before.values("growth_rate")[0]));
    assert_near(&solved.values("frequency")[..1], &before.values("frequency"), 1e-3);

    // θ = a·exp(θ) on the wall has no solution beyond a = 1/e.
    let runaway = "parameters: {Ra: 0, Pr: 1, Re: 1, a: 0.1}\nboundary: {left: {heat_flux: a*exp(theta)}, right: {temperature: 0}}\nstability: {critical: a}\nquantities: {wall: 'mean(theta, left)'}\nlevels: [2]";
    let solved = Solved::new(CAVITY, runaway);
    assert_near(&solved.values("critical:a"), &[(-1_f64).exp()], 1e-8);
    assert_near(&solved.values("wall"), &[1.0], 1e-4);
}

#[test]
fn the_critical_value_of_a_tilted_layers_lower_branch_is_its_turning_point() {
    let tilted = "
parameters: {Ra: [3000, 2950, 4000], a: pi/180, Pr: 0.71, Re: 1/Pr}
mesh: {box: [[0, 1], [0, 1]], diagonals: alternating}
gravity: [sin(a), -cos(a)]
boundary: {bottom: {temperature: 0.5}, top: {temperature: -0.5}}
initial: {temperature: 0.5 - y}
stability: {critical: Ra}
schemes: [{elements: P2-P1-P2}]
levels: [8]";
    let critical = Solved::new(tilted, "").values("critical:Ra");
    assert_near(&critical, &[critical[0]; 3], 1e-7);
    // Beside a turning point, the growth rate goes like the root of the distance.
    let [near, far] = [1.001, 1.004].map(|factor| {
        let at =
            format!("parameters: {{Ra: {factor}*{}, a: pi/180, Pr: 0.71, Re: 1/Pr}}", critical[0]);
        Solved::new(tilted, &format!("{at}\nstability: true")).values("growth_rate")[0]
    });
    assert_near(&[far], &[2.0 * near], 0.05);
}
