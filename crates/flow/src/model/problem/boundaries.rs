//! The condition that holds on each boundary of a problem, whether it is stated or implied.

use natconv_expr::Expr;

use super::Problem;
use crate::model::arguments::reads_solution;
use crate::model::boundary_conditions::{BoundaryKind, Condition, Motion, ScalarCondition};
use crate::model::coefficients::Equations;
use crate::model::fields::Component;

impl Problem {
    /// Whether a boundary states a condition itself. Where boundaries overlap, one that does so
    /// wins.
    pub(crate) fn states(&self, boundary: &str, condition: Condition) -> bool {
        self.is_periodic(boundary)
            || self.boundaries.get(boundary).is_some_and(|conditions| conditions.states(condition))
    }

    pub(super) fn is_periodic(&self, boundary: &str) -> bool {
        self.periodic.as_flattened().iter().any(|name| name == boundary)
    }

    pub(super) fn is_axis(&self, boundary: &str) -> bool {
        self.axisymmetry.as_ref().is_some_and(|own| own.axis.iter().any(|name| name == boundary))
    }

    /// Whether a boundary slips along a curve or a curved surface.
    pub fn is_curved_slip(&self, boundary: &str) -> bool {
        matches!(self.motion(boundary), Some(Motion::Slip { is_curved: true, .. }))
    }

    /// The formula that is zero on a slip boundary, if it has one.
    pub(crate) fn slip_shape(&self, boundary: &str) -> Option<&Expr> {
        let Motion::Slip { shape, .. } = self.motion(boundary)? else { return None };
        shape.as_ref()
    }

    pub(super) fn motion(&self, boundary: &str) -> Option<&Motion> {
        self.boundaries.get(boundary)?.motion.as_ref()
    }

    /// The kind of a boundary's condition on the velocity.
    pub fn boundary_kind(&self, boundary: &str) -> BoundaryKind {
        match self.motion(boundary) {
            _ if self.is_periodic(boundary) => BoundaryKind::Periodic,
            _ if self.is_axis(boundary) => BoundaryKind::Axis,
            Some(Motion::Slip { .. }) => BoundaryKind::Slip,
            Some(Motion::Open) => BoundaryKind::Open,
            Some(Motion::Given(_)) | None => BoundaryKind::Solid,
        }
    }

    /// Whether any boundary is open.
    pub fn has_open_boundary(&self) -> bool {
        self.boundaries.keys().any(|boundary| self.boundary_kind(boundary) == BoundaryKind::Open)
    }

    /// The velocity of a solid boundary, or that whose normal part a slip boundary takes; `None`
    /// for zero, and for any other boundary.
    pub fn boundary_velocity(&self, boundary: &str) -> Option<&[Expr]> {
        let velocity = match self.motion(boundary) {
            _ if self.is_periodic(boundary) || self.is_axis(boundary) => None,
            Some(Motion::Open) => None,
            Some(Motion::Given(own)) => Some(&own[..]),
            Some(Motion::Slip { .. }) | None => {
                self.exact.as_ref().map(|exact| &exact.velocity[..])
            }
        };
        velocity.filter(|velocity| velocity.iter().any(|u| u.as_constant() != Some(0.0)))
    }

    /// A boundary's condition on the temperature or on another scalar; `None` for no flux.
    pub(crate) fn scalar_condition(
        &self,
        boundary: &str,
        component: Component,
    ) -> Option<ScalarCondition> {
        let own =
            self.boundaries.get(boundary).and_then(|own| own.scalar_condition(component).cloned());
        let exact = || Some(ScalarCondition::Value(self.exact.as_ref()?.of(component).clone()));
        let takes_one = self.equations == Equations::Boussinesq
            && component.is_scalar()
            && !self.is_periodic(boundary)
            && !self.is_axis(boundary);
        own.or_else(exact).filter(|_| takes_one)
    }

    /// The value that a boundary gives to such a scalar, if it gives one.
    pub(crate) fn boundary_value(&self, boundary: &str, component: Component) -> Option<Expr> {
        match self.scalar_condition(boundary, component)? {
            ScalarCondition::Value(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn reports_temperature(&self, boundary: &str) -> bool {
        self.equations == Equations::Boussinesq
            && self.boundaries.get(boundary).is_some_and(|values| values.reports_temperature)
    }

    /// Whether a boundary has a given temperature.
    pub fn holds_temperature(&self, boundary: &str) -> bool {
        self.boundary_value(boundary, Component::Temperature).is_some()
    }

    /// The flux or the traction that a boundary's natural condition gives to a field, if it states
    /// one. An exact flow's own stress is in the load, so a traction then acts only as far as the
    /// solution departs from that flow.
    pub(crate) fn flux(
        &self,
        boundary: &str,
        component: Component,
        dimension: usize,
    ) -> Option<Expr> {
        let Some(axis) = component.axis() else {
            let ScalarCondition::Flux(flux) = self.scalar_condition(boundary, component)? else {
                return None;
            };
            return Some(flux);
        };
        let slips = self.boundary_kind(boundary) == BoundaryKind::Slip;
        let conditions =
            self.boundaries.get(boundary).filter(|_| self.equations == Equations::Boussinesq)?;
        let traction = conditions.traction.along(axis, dimension, slips);
        match &self.exact {
            Some(exact) => reads_solution(&traction)
                .then(|| traction.clone() - exact.substituted_in(&traction)),
            None => (!traction.is_zero()).then_some(traction),
        }
    }

    /// That flux, if it depends on the solution.
    pub(crate) fn robin_flux(
        &self,
        boundary: &str,
        component: Component,
        dimension: usize,
    ) -> Option<Expr> {
        self.flux(boundary, component, dimension).filter(reads_solution)
    }
}
