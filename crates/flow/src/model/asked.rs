//! Output functionals: what a study asks to be measured, beyond what every run measures.

use natconv_expr::Expr;

use super::fields::Component;

/// The set over which a functional is integrated.
#[derive(Clone, Debug)]
pub enum Extent {
    /// All cells.
    Domain,
    /// The cells of a region.
    Region(String),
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
    /// The time from which the statistics of a march are taken.
    pub average_from: Option<f64>,
    /// Named formulas of the fields, position and time, for pictures and for ParaView.
    pub shown: Vec<(String, Expr)>,
    /// Whether a steady state must be the stable one that the initial flow evolves into.
    pub wants_stable_state: bool,
    /// The eigenvalue problem, if the rightmost eigenvalue is asked for.
    pub stability: Option<Stability>,
}

impl Asked {
    /// This asks for no quantity.
    pub const NOTHING: &Self = &Self {
        functionals: vec![],
        formulas: vec![],
        probes: vec![],
        average_from: None,
        shown: vec![],
        wants_stable_state: false,
        stability: None,
    };

    /// The parameter whose critical value is sought, and the value to start from.
    pub fn critical(&self) -> Option<(&str, f64)> {
        let (name, start) = self.stability.as_ref()?.critical.as_ref()?;
        Some((name, *start))
    }

    pub(crate) fn is_about_start(&self) -> bool {
        self.stability.as_ref().is_some_and(|stability| stability.is_about_start)
    }
}
