//! What a study asks to be measured, beyond what every run measures.

use natconv_expr::Expr;

use super::fields::Component;

/// What is integrated over.
#[derive(Clone, Debug)]
pub enum Extent {
    /// All cells.
    Domain,
    /// The cells of a region.
    Region(String),
    /// A wall.
    Boundary(String),
}

/// A number that a flow gives. Its formulas read the fields as inputs, and earlier functionals as slots.
#[derive(Clone, Debug)]
pub enum Functional {
    /// Of a formula.
    Integral(Expr, Extent),
    /// The integral over the size of its extent.
    Mean(Expr, Extent),
    /// A formula at a point.
    At(Expr, Vec<Expr>),
    /// The mean of ∂θ/∂n on a wall.
    Nusselt(String),
    /// That of the fluid on a wall or on a solid region, along an axis.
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

/// A study's own quantities.
#[derive(Clone, Debug, Default)]
pub struct Asked {
    /// Slot k of any formula is the k-th of these.
    pub functionals: Vec<Functional>,
    /// Each quantity's name, with its formula of the functionals and of time.
    pub formulas: Vec<(String, Expr)>,
    /// The points that a march follows: each one's name, its field and its place.
    pub probes: Vec<(String, Component, Vec<f64>)>,
    /// The time from which the statistics of a march are taken.
    pub average_from: Option<f64>,
    /// Named formulas of θ, position and time, for pictures and for ParaView.
    pub shown: Vec<(String, Expr)>,
    /// Whether a steady state must be the one that the initial flow settles into.
    pub wants_stable_state: bool,
    /// The rightmost eigenvalue.
    pub stability: Option<Stability>,
}

impl Asked {
    /// No quantity.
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
