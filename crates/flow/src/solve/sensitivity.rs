//! Derivatives of a steady state by a parameter, by the tangent-linear equations J x′ = −∂F/∂p.
//!
//! A parameter may stand in any formula and may move the mesh, so ∂F/∂p is a central difference of
//! the residuals of two members, at the same state.

use natconv_solvers::Projection;
use natconv_support::vector::{combine, norm};

use super::failure::Failure;
use super::linear::LinearSolver;
use super::members::{Imposed, Members};
use super::nonlinear::Solved;
use super::request::Accuracy;
use crate::discrete::Discretisation;
use crate::model::Asked;

/// The step of the differences moves the problem by about this fraction, which balances their
/// truncation and their round-off.
pub(crate) const STEP: f64 = 1e-5;
/// A step is taken again if it has moved the state by more than this factor beyond that, either way.
const MISJUDGED: f64 = 100.0;
/// The linear solve leaves this fraction of its residual, unless a cycle of refinement asks for less.
const TOLERANCE: f64 = 1e-7;
const LEAST_TOLERANCE: f64 = 1e-10;

/// The derivatives of one state.
pub(crate) struct Sensitivity<'a, 'b, const D: usize> {
    members: Members<'a, D>,
    solved: &'b Solved<'a, D>,
    linear: LinearSolver<'a, D>,
    earlier: Projection,
    /// The relative error that the linear solves leave.
    pub tolerance: f64,
}

impl<'a, 'b, const D: usize> Sensitivity<'a, 'b, D> {
    /// The solve's own `linear` solver spares it a preconditioner.
    pub fn new(
        members: Members<'a, D>,
        solved: &'b Solved<'a, D>,
        linear: Option<LinearSolver<'a, D>>,
    ) -> Self {
        let mut linear =
            linear.unwrap_or_else(|| LinearSolver::new(members.request, &solved.discrete));
        linear.switch_to(solved.method);
        let tolerance = match members.request.accuracy {
            Accuracy::Cycle(own) => own.clamp(LEAST_TOLERANCE, TOLERANCE),
            _ => TOLERANCE,
        };
        Self { members, solved, linear, earlier: Projection::default(), tolerance }
    }

    /// Inverts the Jacobian, from what the earlier solves know of a `right_side`. Parameters often
    /// act alike, as Ra and gravity do.
    fn solve(&mut self, right_side: &[f64]) -> Result<Vec<f64>, Failure> {
        let Solved { discrete, state, .. } = self.solved;
        let mut wanted = right_side.to_vec();
        discrete.constrain(&mut wanted);
        let target = self.tolerance * norm(&wanted);
        let mut x = self.earlier.project(&mut wanted);
        let rest = self.linear.solve_constrained(discrete, state, wanted, target)?;
        combine(&mut x, 1.0, &[1.0], &[&rest]);
        self.earlier.add(rest, |x, image| discrete.derivative(state, x, image));
        Ok(x)
    }

    /// What `measure` makes of the solutions a step below and a step above a parameter's value,
    /// with that step. Those solutions are exact to first order.
    pub fn on_both_sides<R>(
        &mut self,
        (name, value): (&str, f64),
        measure: impl Fn(&Asked, &Discretisation<D>, &[f64]) -> Result<R, Failure>,
    ) -> Result<([R; 2], f64), Failure> {
        let Solved { discrete, state, .. } = self.solved;
        let mut step = STEP * if value == 0.0 { 1.0 } else { value.abs() };
        let mut is_final = false;
        loop {
            let [below, above] =
                [-step, step].map(|own| self.members.request.member(name, value + own));
            let members = [below?, above?];
            let impose = |side: usize| {
                let mut own = state.clone();
                let equations = self.members.equations(&members[side], &mut own)?;
                Ok::<_, Failure>((Imposed::new(&equations, own), equations))
            };
            let ((below, lower), (above, upper)) = (impose(0)?, impose(1)?);
            let span = (value + step) - (value - step);
            let rates = above.rates_from(&below, span);
            let response = rates.response(|own| self.solve(own))?;

            let sizes = discrete.ranges(discrete.extremes(state));
            let moved = discrete
                .spaces()
                .magnitudes(&response)
                .zip(sizes, |own, size| step * own / size)
                .largest();
            // A parameter near zero says nothing of its scale, and nor does a far position.
            let is_short = moved > 0.0 && moved < STEP / MISJUDGED && step < STEP;
            if !is_final && (is_short || moved > STEP * MISJUDGED) {
                let wanted = step * STEP / moved;
                let keeps_sign = if value == 0.0 { STEP } else { value.abs() / MISJUDGED };
                (step, is_final) = (if is_short { wanted.min(keeps_sign) } else { wanted }, true);
                continue;
            }
            let side = |place: usize, equations: &Discretisation<D>, shift: f64| {
                let mut own = state.clone();
                combine(&mut own, 1.0, &[shift], &[&response]);
                measure(&members[place].asked, equations, &own)
            };
            return Ok(([side(0, &lower, -span / 2.0)?, side(1, &upper, span / 2.0)?], span / 2.0));
        }
    }
}
