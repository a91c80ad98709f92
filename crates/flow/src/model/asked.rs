//! Output functionals: what a study asks to be measured, beyond what every run measures.

use std::collections::{BTreeMap, BTreeSet};

use natconv_expr::Expr;

use super::fields::{Component, PerField};

/// The set over which a functional is integrated.
#[derive(Clone, Debug)]
pub enum Extent {
    /// All cells.
    Domain,
    /// The cells of a region.
    Region(String),
    /// The cells of one of the material's zones.
    Zone(usize),
    /// A boundary.
    Boundary(String),
}

/// A functional of the solution. Its formulas read the fields as inputs, and earlier functionals as
/// slots.
#[derive(Clone, Debug)]
pub enum Functional {
    /// The integral of a formula.
    Integral(Expr, Extent),
    /// The integral of a formula, divided by the measure of its extent.
    Mean(Expr, Extent),
    /// The value of a formula at a point.
    At(Expr, Vec<Expr>),
    /// The mean diffusive flux of a scalar into the domain, on a boundary. That of the temperature
    /// is the Nusselt number.
    Flux(Component, String),
    /// The force of the fluid on a boundary or on a solid region, along an axis.
    Force(String, usize),
    /// The highest value of a formula.
    Highest(Expr, Extent),
    /// The highest value of a formula along a wall in the plane. It may read the local heat flux.
    HighestAlong(Expr, String),
    /// The first time at which a formula of earlier functionals is positive.
    When(Expr),
    /// The integral of a formula of earlier functionals since the start.
    TimeIntegral(Expr),
    /// What a formula of earlier functionals has gained since the start.
    Gain(Expr),
    /// The derivative of a formula of earlier functionals by the parameter of this name and value.
    Derivative(Expr, String, f64),
}

impl Functional {
    /// The earlier functionals that it reads.
    pub fn slots(&self) -> BTreeSet<usize> {
        match self {
            Self::At(formula, place) => {
                place.iter().chain([formula]).flat_map(Expr::slots).collect()
            }
            Self::Integral(formula, _)
            | Self::Mean(formula, _)
            | Self::Highest(formula, _)
            | Self::HighestAlong(formula, _)
            | Self::When(formula)
            | Self::TimeIntegral(formula)
            | Self::Gain(formula)
            | Self::Derivative(formula, ..) => formula.slots(),
            Self::Flux(..) | Self::Force(..) => BTreeSet::new(),
        }
    }
}

/// The branches of steady states to follow.
#[derive(Clone, Debug)]
pub struct Branching {
    /// The parameter that changes along them.
    pub parameter: String,
    /// Its value at the start, and the other end of its range.
    pub range: [f64; 2],
    /// How many times in a row a branch that leaves another is followed.
    pub depth: usize,
}

/// What a quantity is called and measured in, beside its name.
#[derive(Clone, Debug, Default)]
pub struct Legend {
    /// Its name in words, if it has one.
    pub description: Option<String>,
    /// Its unit, which is empty if it has none or if that is not known.
    pub unit: String,
}

impl Legend {
    /// Whether it is that of a temperature, and not of a difference of two.
    pub(crate) fn is_temperature(&self) -> bool {
        self.unit == "°C"
    }
}

/// How a flow that does not settle is averaged over time.
#[derive(Clone, Copy, Debug)]
pub struct Averaging {
    /// The tolerance of the time steps.
    pub tolerance: f64,
    /// The relative error that the finite time may leave in a mean.
    pub accuracy: f64,
    /// The time to average over at first, if the request's guess has been found not to settle.
    pub window: Option<f64>,
}

/// The eigenvalue problem of a steady state.
#[derive(Clone, Debug, Default)]
pub struct Stability {
    /// Whether the state is the interpolant of the initial flow, and not a solution.
    pub is_about_start: bool,
    /// The parameter whose critical value is sought, and the value to start from.
    pub critical: Option<(String, f64)>,
}

/// The quantities that a study defines itself.
#[derive(Clone, Debug, Default)]
pub struct Asked {
    /// The functionals. Slot k of any formula stands for the k-th of them.
    pub functionals: Vec<Functional>,
    /// Each quantity's name, with its formula of the functionals and of time.
    pub formulas: Vec<(String, Expr)>,
    /// The points that a march follows: each one's name, its field and its place.
    pub probes: Vec<(String, Component, Vec<f64>)>,
    /// The profiles along walls: each one's name, its formula and its wall.
    pub profiles: Vec<(String, Expr, String)>,
    /// The time from which the statistics of a march are taken.
    pub average_from: Option<f64>,
    /// Named formulas of the fields, position and time, for pictures and for ParaView.
    pub shown: Vec<(String, Expr)>,
    /// Whether a steady state must be the stable one that the initial flow evolves into.
    pub wants_stable_state: bool,
    /// How to average a flow that has no such state. Without this, such a run fails.
    pub averaging: Option<Averaging>,
    /// Each field's range over the whole march, if a coarser run has shown it.
    pub ranges: Option<PerField>,
    /// The place among the functionals of the event at which a march ends.
    pub until: Option<usize>,
    /// The eigenvalue problem, if the rightmost eigenvalue is asked for.
    pub stability: Option<Stability>,
    /// The branches to follow from the steady state, if any.
    pub branching: Option<Branching>,
    /// In SI units, the legends by the quantities' names. The boundaries' fluxes are then among the
    /// formulas, and are not measured unasked.
    pub legends: Option<BTreeMap<String, Legend>>,
}

impl Asked {
    /// This asks for no quantity.
    pub const NOTHING: &Self = &Self {
        functionals: vec![],
        formulas: vec![],
        probes: vec![],
        profiles: vec![],
        average_from: None,
        shown: vec![],
        wants_stable_state: false,
        averaging: None,
        ranges: None,
        until: None,
        stability: None,
        branching: None,
        legends: None,
    };

    /// The parameter whose critical value is sought, and the value to start from.
    pub fn critical(&self) -> Option<(&str, f64)> {
        let (name, start) = self.stability.as_ref()?.critical.as_ref()?;
        Some((name, *start))
    }

    /// The parameters that take other values than the study's while it is measured.
    pub fn varied(&self) -> impl Iterator<Item = (&str, f64)> {
        let of_derivatives = self.functionals.iter().filter_map(|own| match own {
            Functional::Derivative(_, name, value) => Some((&name[..], *value)),
            _ => None,
        });
        let of_branches = self.branching.iter().map(|own| (&own.parameter[..], own.range[0]));
        self.critical().into_iter().chain(of_branches).chain(of_derivatives)
    }

    /// The legend of a quantity, if it has one.
    pub fn legend(&self, quantity: &str) -> Option<&Legend> {
        self.legends.as_ref()?.get(quantity)
    }

    /// Each quantity that is the time of an event, with that event's place among the functionals.
    pub fn events(&self) -> impl Iterator<Item = (&str, usize)> {
        self.formulas.iter().filter_map(|(name, formula)| {
            let is_whole = |&slot: &usize| Expr::slot(slot).fingerprint() == formula.fingerprint();
            let slot = formula.slots().into_iter().find(is_whole)?;
            matches!(self.functionals[slot], Functional::When(_)).then_some((&name[..], slot))
        })
    }

    /// Whether a quantity takes a derivative by a parameter.
    pub fn has_derivative(&self, quantity: &str) -> bool {
        self.functionals_of(quantity).any(|own| matches!(own, Functional::Derivative(..)))
    }

    /// The functionals that a quantity reads directly.
    pub fn functionals_of(&self, quantity: &str) -> impl Iterator<Item = &Functional> {
        let formulas = self.formulas.iter().filter(move |own| own.0 == quantity);
        formulas.flat_map(|own| own.1.slots()).map(|slot| &self.functionals[slot])
    }

    pub(crate) fn is_about_start(&self) -> bool {
        self.stability.as_ref().is_some_and(|stability| stability.is_about_start)
    }
}
