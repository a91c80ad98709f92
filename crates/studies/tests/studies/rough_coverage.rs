//! The uncertainty on seeded data that jump or peak at random places and times.
//!
//! Each case is a conduction or a Couette flow in the unit box, whose exact values follow from
//! separation of variables.

use std::f64::consts::PI;
use std::sync::Mutex;

use fastrand::Rng;
use natconv_studies::analysis::Uncovered;
use natconv_testing::{Solved, changed};

use crate::curved_interfaces;

/// The diffusivity of the marches. It keeps an early pulse alive until the end.
const KAPPA: f64 = 0.125;
/// Modes beyond this many do not reach the probe.
const MODES: u32 = 16;
const PROBE: [f64; 3] = [0.55, 0.31, 0.83];

/// A function on [0, 1] with values between zero and one.
#[derive(Clone, Copy)]
enum Profile {
    Step { edge: f64 },
    Strip { centre: f64, width: f64 },
    Peak { centre: f64, width: f64 },
}

impl Profile {
    fn random(random: &mut Rng) -> Self {
        let centre = 0.1 + 0.8 * random.f64();
        let width = 0.003 * 100_f64.powf(random.f64());
        match random.usize(..3) {
            0 => Self::Step { edge: centre },
            1 => Self::Strip { centre, width },
            _ => Self::Peak { centre, width },
        }
    }

    fn formula(self, of: &str) -> String {
        match self {
            Self::Step { edge } => format!("(1 + sign({edge} - {of}))/2"),
            Self::Strip { centre, width } => {
                format!("(1 + sign({width} - abs({of} - {centre})))/2")
            }
            Self::Peak { centre, width } => format!("exp(-(({of} - {centre})/{width})^2)"),
        }
    }

    /// The integral of a function of the place and the profile's value, which vanishes with that value.
    /// Simpson's rule takes it over the support, where it is smooth.
    fn integral(self, function: impl Fn(f64, f64) -> f64) -> f64 {
        let [low, high] = match self {
            Self::Step { edge } => [0.0, edge],
            Self::Strip { centre, width } => [centre - width, centre + width],
            Self::Peak { centre, width } => [centre - 7.0 * width, centre + 7.0 * width],
        }
        .map(|end| end.clamp(0.0, 1.0));
        let value = |s: f64| match self {
            Self::Peak { centre, width } => function(s, (-((s - centre) / width).powi(2)).exp()),
            _ => function(s, 1.0),
        };
        let step = (high - low) / 2000.0;
        let panel = |s: f64| value(s) + 4.0 * value(s + step / 2.0) + value(s + step);
        (0..2000).map(|k| panel(low + f64::from(k) * step)).sum::<f64>() * step / 6.0
    }

    fn moment(self, weight: impl Fn(f64) -> f64) -> f64 {
        self.integral(|s, value| value * weight(s))
    }

    fn cosine_moment(self, mode: u32) -> f64 {
        self.moment(|s| (f64::from(mode) * PI * s).cos())
    }
}

/// The keys that state a problem, and its quantities' formulas with their exact values.
type Case = (String, Vec<(String, f64)>);

/// A product of profiles in y and z, and its formula.
fn patch(random: &mut Rng, dimension: usize) -> (Vec<Profile>, String) {
    let profiles: Vec<_> = (1..dimension).map(|_| Profile::random(random)).collect();
    let factors = profiles.iter().zip(["y", "z"]).map(|(profile, axis)| profile.formula(axis));
    let formula = factors.collect::<Vec<_>>().join("*");
    (profiles, formula)
}

/// A patch on the left wall, opposite a cold one. `field_function` gives a mode's amplitude at the probe.
fn on_boundary(
    random: &mut Rng,
    dimension: usize,
    key: &str,
    field_function: fn(f64) -> f64,
) -> Case {
    let (profiles, formula) = patch(random, dimension);
    let at_probe = |axis: usize, mode: u32| match profiles.get(axis - 1) {
        Some(profile) => {
            let factor = if mode == 0 { 1.0 } else { 2.0 };
            factor * profile.cosine_moment(mode) * (f64::from(mode) * PI * PROBE[axis]).cos()
        }
        None => f64::from(mode == 0),
    };
    let [in_y, in_z] = [1, 2].map(|axis| Vec::from_iter((0..MODES).map(|m| at_probe(axis, m))));
    let term = |m: u32, n: u32| {
        let wave_number = (PI * f64::from(m).hypot(f64::from(n))).max(1e-9);
        in_y[m as usize] * in_z[n as usize] * field_function(wave_number)
    };
    let probe = (0..MODES).flat_map(|m| (0..MODES).map(move |n| (m, n))).map(|(m, n)| term(m, n));
    let place: Vec<_> = PROBE[..dimension].iter().map(f64::to_string).collect();
    (
        format!("boundary: {{left: {{{key}: {formula}}}, right: {{temperature: 0}}}}"),
        vec![
            ("nusselt(right)".into(), -in_y[0] * in_z[0]),
            (format!("at(theta, {})", place.join(", ")), probe.sum()),
        ],
    )
}

fn boundary_temperature(random: &mut Rng, dimension: usize) -> Case {
    on_boundary(random, dimension, "temperature", |k| (k * (1.0 - PROBE[0])).sinh() / k.sinh())
}

fn boundary_flux(random: &mut Rng, dimension: usize) -> Case {
    on_boundary(random, dimension, "heat_flux", |k| (k * (1.0 - PROBE[0])).sinh() / (k * k.cosh()))
}

/// A source between cold walls, from its integrals against x and against sin(πx)·cos(πy).
fn between_cold_boundaries(source: &str, [first_moment, mode]: [f64; 2]) -> Case {
    let boundaries = "boundary: {left: {temperature: 0}, right: {temperature: 0}}";
    (
        format!("{boundaries}\nsource: {{heat: {source}}}"),
        vec![
            ("nusselt(right)".into(), -first_moment),
            ("mean(theta*sin(pi*x)*cos(pi*y))".into(), mode / (2.0 * PI * PI)),
        ],
    )
}

fn block_source(random: &mut Rng, dimension: usize) -> Case {
    let along = Profile::random(random);
    let (across, formula) = patch(random, dimension);
    let in_z = across.get(1).map_or(1.0, |profile| profile.cosine_moment(0));
    let moments = [
        along.moment(|x| x) * across[0].cosine_moment(0) * in_z,
        along.moment(|x| (PI * x).sin()) * across[0].cosine_moment(1) * in_z,
    ];
    between_cold_boundaries(&format!("{}*{formula}", along.formula("x")), moments)
}

/// The mean of a solution of Helmholtz's equation over a ball is a Bessel series times its central value.
fn round_source(random: &mut Rng, dimension: usize) -> Case {
    let radius = 0.02 * 15_f64.powf(random.f64());
    let centre = [(); 3].map(|()| radius + (1.0 - 2.0 * radius) * random.f64());
    let squares = ["x", "y", "z"].iter().zip(&centre[..dimension]);
    let distance: String = squares.map(|(axis, at)| format!(" - ({axis} - {at})^2")).collect();
    let volume = [PI, 4.0 * PI / 3.0][dimension - 2] * radius.powi(dimension as i32);
    let ratio = |m: f64| -(PI * radius).powi(2) / (2.0 * m * (m + dimension as f64 / 2.0));
    let series = (1..12).rev().fold(1.0, |sum, m| 1.0 + ratio(f64::from(m)) * sum);
    let mode = (PI * centre[0]).sin() * (PI * centre[1]).cos() * series;
    let source = format!("(1 + sign({radius}^2{distance}))/2");
    between_cold_boundaries(&source, [volume * centre[0], volume * mode])
}

/// A coefficient along an axis, and its harmonic mean, which is what layers in series conduct.
fn layers(random: &mut Rng, axis: &str) -> (String, f64) {
    let profile = Profile::random(random);
    let excess = 10_f64.powf(3.0 * random.f64() - 1.0) - 1.0;
    let resistance = 1.0 + profile.integral(|_, value| (1.0 + excess * value).recip() - 1.0);
    (format!("1 + ({excess})*{}", profile.formula(axis)), resistance.recip())
}

fn conductivity(random: &mut Rng, _: usize) -> Case {
    let (law, mean) = layers(random, "x");
    let boundaries = "boundary: {left: {temperature: 1}, right: {temperature: 0}}";
    (
        format!("material: {{conductivity: {law}}}\n{boundaries}"),
        vec![("nusselt(left)".into(), mean)],
    )
}

fn viscosity(random: &mut Rng, dimension: usize) -> Case {
    let (law, mean) = layers(random, "y");
    let boundaries = [
        "boundary: {top: {velocity: [1, 0], temperature: 0}}",
        "boundary: {top: {velocity: [1, 0, 0], temperature: 0}, front: {velocity: slip}, back: {velocity: slip}}",
    ];
    let flow = format!("material: {{viscosity: {law}}}\nperiodic: [[left, right]]");
    (format!("{flow}\n{}", boundaries[dimension - 2]), vec![("force_x(bottom)".into(), mean)])
}

/// A march to t = 1 in which one mode obeys a scalar equation.
fn in_time(random: &mut Rng, _: usize) -> Case {
    let profile = Profile::random(random);
    let pulse = profile.formula("t");
    let rate = KAPPA * PI * PI;
    let field_function = |rate: f64| profile.moment(|t| (rate * (t - 1.0)).exp());
    let cosine = "mean(theta*cos(pi*x))";
    let (keys, quantity, exact) = match random.usize(..5) {
        0 => (
            format!("boundary: {{left: {{heat_flux: {pulse}}}}}"),
            cosine,
            KAPPA * field_function(rate),
        ),
        1 => (
            format!("boundary: {{left: {{temperature: {pulse}}}}}"),
            "mean(theta*sin(pi*x/2))",
            KAPPA * PI / 2.0 * field_function(rate / 4.0),
        ),
        2 => (format!("source: {{heat: {pulse}*cos(pi*x)}}"), cosine, field_function(rate) / 2.0),
        3 => (
            format!("initial: {{temperature: {}}}", profile.formula("x")),
            cosine,
            profile.cosine_moment(1) * (-rate).exp(),
        ),
        _ => (
            format!("initial: {{temperature: cos(pi*x)}}\nmaterial: {{conductivity: 1 + {pulse}}}"),
            cosine,
            (-rate * (1.0 + field_function(0.0))).exp() / 2.0,
        ),
    };
    let scheme = ["bdf1", "bdf2", "bdf2"][random.usize(..3)];
    let step = ["h", "h/3"][random.usize(..2)];
    let time = format!("time: {{scheme: {scheme}, end: 1, step: {step}}}");
    let parameters = format!("parameters: {{Ra: 0, Pr: 1/{KAPPA}, Re: 1}}");
    (format!("{parameters}\n{time}\n{keys}"), vec![(quantity.into(), exact)])
}

/// The seeded studies, each with the exact values of its quantities by name.
fn family() -> impl Iterator<Item = (String, Vec<(String, f64)>)> {
    let kinds: [fn(&mut Rng, usize) -> Case; 9] = [
        boundary_temperature,
        boundary_flux,
        block_source,
        round_source,
        conductivity,
        viscosity,
        in_time,
        in_time,
        in_time,
    ];
    let mut random = Rng::with_seed(1);
    (0..315).map(move |index| {
        let dimension = if index % 7 == 6 { 3 } else { 2 };
        let (keys, quantities) = kinds[index % kinds.len()](&mut random, dimension);
        let (mesh, levels) = match dimension {
            2 => ("square", ["4, 8, 16", "8, 16, 32", "9, 14, 21"][random.usize(..3)]),
            _ => ("cube", ["2, 4, 8", "3, 5, 7"][random.usize(..2)]),
        };
        // The search for a rule that resolves a narrow law would take most of the test's time.
        let quadrature = if index % 7 == 0 { "" } else { "quadrature: 8" };
        let elements = ["P2-P1-P2", "P2-P1-P2", "P1b-P1-P1"][random.usize(..5 - dimension)];
        let named = || quantities.iter().zip(["first", "second"]);
        let formulas = named().map(|((formula, _), name)| format!("{name}: '{formula}'"));
        let study = format!(
            "parameters: {{Ra: 0, Pr: 1, Re: 1}}\nmesh: {mesh}\nlevels: [{levels}]\n{quadrature}
schemes: [{{elements: {elements}}}]\nquantities: {{{}}}",
            formulas.collect::<Vec<_>>().join(", ")
        );
        let exact = named().map(|((_, exact), name)| (name.into(), *exact)).collect();
        (changed(&study, &keys), exact)
    })
}

/// Whether a case gives all its uncertainties, and whether it is sound: those that it gives hold,
/// and a warning explains any other.
fn verdict(solved: &Solved, exact: &[(String, f64)]) -> [bool; 2] {
    let finest = exact.iter().map(|(name, exact)| (solved.finest(name), exact));
    let ratios: Vec<_> = finest
        .map(|(own, exact)| Some(own.uncertainty?.ok()? / (own.value.ok()? - exact).abs()))
        .collect();
    let holds = ratios.iter().flatten().all(|&ratio| ratio >= 1.0);
    let is_given = ratios.iter().all(Option::is_some);
    let is_erratic = |(name, _): &(String, f64)| {
        matches!(solved.finest(name).uncertainty, Some(Err(Uncovered::Erratic(_))))
    };
    let is_warned = !solved.warnings().is_empty() || exact.iter().any(is_erratic);
    let is_sound = holds && (is_given || is_warned);
    if !is_sound {
        println!("{exact:?} has these uncertainties over its errors: {ratios:?}");
    }
    [is_given, is_sound]
}

/// The manual gives the figures that this prints.
#[test]
fn the_uncertainty_covers_the_error_of_rough_data_or_is_withheld_with_a_warning() {
    // A small study keeps only one core busy, so two are solved at a time.
    let queue = Mutex::new(family());
    let work = || {
        let cases = std::iter::from_fn(|| queue.lock().unwrap().next());
        Vec::from_iter(cases.map(|(study, exact)| verdict(&Solved::new(&study, ""), &exact)))
    };
    let mut verdicts = std::thread::scope(|scope| {
        let other = scope.spawn(work);
        [work(), other.join().unwrap()].concat()
    });
    let curved = curved_interfaces::FAMILY.iter();
    verdicts.extend(curved.map(|(solved, name, exact)| verdict(solved, &[(name.clone(), *exact)])));

    let count = |wanted: [bool; 2]| verdicts.iter().filter(|&&own| own == wanted).count();
    let (cases, covered, withheld) = (verdicts.len(), count([true; 2]), count([false, true]));
    println!("rough: {cases} cases, {covered} covered, {withheld} withheld with a warning");
    assert!(cases >= 300 && 100 * (covered + withheld) >= 99 * cases);
    // Withholding every bar would meet that too.
    assert!(3 * covered >= cases);
}
