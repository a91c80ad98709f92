//! What the tests of several crates share: small studies, mesh files, and a way to solve them.
#![allow(missing_docs, reason = "only tests use it")]

pub mod files;
pub mod shells;

use std::path::Path;

use natconv_runner::{Cache, Options, run_studies};
use natconv_studies::analysis::{Measured, measured};
use natconv_studies::{InputError, Results, Route, Size, Study};

pub const CAVITY: &str = "
parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: square
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
schemes: [{elements: P1-P1-P1, penalty: Re^(1/2)*h}]
levels: [8]
";

/// The P1 solution of this study is nodally exact in θ, so its error is that of interpolating x².
pub const PARABOLA: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: square
exact: {velocity: [0, 0], pressure: 0, temperature: x^2}
schemes: [{elements: P1-P1-P1, penalty: h}]
levels: [4, 8]
";

/// `base` with each top-level key of `changes` in place of its own. Each key takes one line.
pub fn changed(base: &str, changes: &str) -> String {
    let key = |line: &str| line.split(':').next().map(String::from);
    let kept = base.lines().filter(|line| changes.lines().all(|change| key(change) != key(line)));
    kept.chain(changes.lines()).collect::<Vec<_>>().join("\n")
}

pub fn read(text: &str) -> Result<Study, InputError> {
    Study::parse(text, Path::new("test.yaml"), Size::Quick)
}

pub fn run_all(studies: &[Study]) -> Results {
    let folder = tempfile::tempdir().unwrap();
    let options = Options { threads: 2, memory: 8e9, is_fresh: true };
    run_studies(studies, &Cache::open(folder.path()).unwrap(), options, &|_| {}).unwrap()
}

pub struct Solved {
    pub study: Study,
    pub results: Results,
}

impl Solved {
    pub fn new(base: &str, changes: &str) -> Self {
        Self::of(read(&changed(base, changes)).unwrap())
    }

    pub fn of(study: Study) -> Self {
        Self { results: run_all(std::slice::from_ref(&study)), study }
    }

    /// A quantity along each sequence.
    pub fn measured(&self, quantity: &str) -> Vec<Vec<Measured<'_>>> {
        let sequences = self.study.sequences();
        sequences
            .iter()
            .map(|sequence| measured(&self.study, &self.results, sequence, quantity))
            .collect()
    }

    /// A quantity on the last level of the first sequence.
    pub fn finest(&self, quantity: &str) -> Measured<'_> {
        self.measured(quantity).swap_remove(0).pop().unwrap()
    }

    /// The warnings on the study, and the causes of those on each series' last run.
    pub fn warnings(&self) -> String {
        let last = self.study.series.iter().filter_map(|series| series.runs.last());
        let caveats = last.flat_map(|run| self.results.of(run)).flat_map(|own| &own.caveats);
        let causes = caveats.filter(|own| own.is_warning()).map(|own| own.cause.clone());
        let on_study = self.study.warnings.iter().flat_map(|own| &own.diagnostics);
        // Tests choose their sizes freely, and share definitions that not all of them use.
        let is_relevant =
            |cause: &String| !cause.contains("units tall") && !cause.starts_with("nothing uses");
        let all = on_study.map(|own| own.cause.clone()).filter(is_relevant).chain(causes);
        all.collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    pub fn assert_covers(&self, quantity: &str, exact: f64) {
        let finest = self.finest(quantity);
        let (value, bound) = (finest.value.unwrap(), finest.uncertainty.unwrap().unwrap());
        assert!((value - exact).abs() <= bound, "{quantity} = {value} ± {bound}, not {exact}");
    }

    /// The quantity has no uncertainty, and a warning has these words.
    #[track_caller]
    pub fn assert_withholds(&self, quantity: &str, words: &str) {
        assert!(self.finest(quantity).uncertainty.unwrap().is_err(), "{quantity} has a bar");
        assert!(self.warnings().contains(words), "{}", self.warnings());
    }

    /// Taylor–Hood's errors on the last level are below `sizes`, and have fallen at their orders
    /// less a `margin`. The sizes are those of u, p and θ in L².
    #[track_caller]
    pub fn assert_taylor_hood(&self, sizes: [f64; 3], margin: f64) {
        let errors =
            [("u_l2", 3.0), ("p_l2", 2.0), ("theta_l2", 3.0), ("u_h1", 2.0), ("theta_h1", 2.0)];
        for (k, (name, order)) in errors.into_iter().enumerate() {
            let last = self.measured(name).pop().unwrap().pop().unwrap();
            let (error, rate) = (last.value.unwrap(), last.rate.unwrap());
            assert!(
                rate > order - margin && sizes.get(k).is_none_or(|&size| error < size),
                "{name}: {error:e} at the order {rate}"
            );
        }
    }

    /// The linear solver that finished each run.
    pub fn solvers(&self) -> Vec<String> {
        self.study
            .runs()
            .map(|(_, run)| self.results.of(run).unwrap().cost.method.to_string())
            .collect()
    }

    pub fn routes(&self) -> Vec<Route> {
        self.study.runs().map(|(_, run)| self.results.of(run).unwrap().route).collect()
    }

    /// The status of the first run, which has failed.
    pub fn status(&self) -> &str {
        self.results.of(&self.study.series[0].runs[0]).map(drop).unwrap_err()
    }

    pub fn names(&self) -> Vec<String> {
        self.study.quantities().into_iter().map(|quantity| quantity.name).collect()
    }

    /// A quantity of each run, series by series.
    pub fn values(&self, quantity: &str) -> Vec<f64> {
        self.study.runs().map(|(_, run)| self.results.value(run, quantity).unwrap().value).collect()
    }
}

#[track_caller]
pub fn assert_near(values: &[f64], expected: &[f64], fraction: f64) {
    assert_eq!(values.len(), expected.len());
    let is_near =
        |(value, expected): (&f64, &f64)| (value - expected).abs() <= fraction * expected.abs();
    assert!(values.iter().zip(expected).all(is_near), "{values:?} against {expected:?}");
}
