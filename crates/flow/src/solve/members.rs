//! The discrete equations of a run at other values of a parameter, on the same unknowns.

use natconv_support::vector::combine;

use super::failure::Failure;
use super::nonlinear::Solved;
use super::request::Request;
use super::steady::LOAD_TOLERANCE;
use crate::discrete::{Discretisation, Loads};
use crate::model::{Member, Regularisation};

/// A run's family. All its members take the same quadrature rules, or a change of rule would pass
/// for an effect of the parameter.
pub(crate) struct Members<'a, const D: usize> {
    pub request: &'a Request<'a>,
    degree_of_laws: usize,
    degree_of_loads: usize,
    regularisation: Regularisation,
}

impl<'a, const D: usize> Members<'a, D> {
    /// The family of a request that has been `solved`.
    pub fn new(request: &'a Request<'a>, solved: &Solved<D>) -> Result<Self, Failure> {
        let mut members = Self {
            request,
            degree_of_laws: solved.discrete.operator.degree,
            degree_of_loads: 0,
            regularisation: solved.discrete.coefficients().regularisation,
        };
        members.calibrate(&solved.discrete)?;
        Ok(members)
    }

    /// Raises the rule of the loads to what some equations need.
    pub fn calibrate(&mut self, discrete: &Discretisation<D>) -> Result<(), Failure> {
        let mut loads = Loads::new(discrete.problem, discrete.spaces(), None);
        loads.calibrate(discrete, 0.0, &|sizes| sizes.map(|own| LOAD_TOLERANCE * own))?;
        self.degree_of_loads = self.degree_of_loads.max(loads.degree);
        Ok(())
    }

    /// The equations of a member. A `state` is given their boundary values and their means, unless
    /// nothing is solved, and it is their initial flow.
    pub fn equations<'b>(
        &self,
        member: &'b Member,
        state: &mut Vec<f64>,
    ) -> Result<Discretisation<'b, D>, Failure>
    where
        'a: 'b,
    {
        let request = self.request.of(member);
        let mut discrete: Discretisation<D> = request.discretise(&request.level())?;
        discrete.operator.degree = discrete.operator.degree.max(self.degree_of_laws);
        if discrete.coefficients().regularisation.speed > 0.0 && self.regularisation.speed > 0.0 {
            discrete.operator.regularise(&member.problem.material, self.regularisation);
        }
        let mut loads = Loads::new(&member.problem, discrete.spaces(), None);
        loads.degree = loads.degree.max(self.degree_of_loads);
        loads.assemble(&mut discrete, 0.0)?;
        if member.asked.is_about_start() {
            *state = discrete.starting_state()?;
        } else if discrete.spaces().size() == state.len() {
            discrete.take_starting_means(state)?;
            discrete.conditions.impose(state, 0.0)?;
        } else {
            return Err(Failure::NoMember(
                "the parameter changes the number of cells, which must stay the same".into(),
            ));
        }
        Ok(discrete)
    }
}

/// A state that has a member's boundary values, with its residual in that member's equations.
pub(super) struct Imposed {
    pub state: Vec<f64>,
    pub residual: Vec<f64>,
}

impl Imposed {
    pub fn new<const D: usize>(discrete: &Discretisation<D>, state: Vec<f64>) -> Self {
        let mut residual = vec![0.0; state.len()];
        discrete.raw_residual(&state, &mut residual);
        Self { state, residual }
    }

    /// The rates at which both change from another, whose parameter is less by a `step`.
    pub fn rates_from(mut self, other: &Self, step: f64) -> Self {
        for (own, other) in [(&mut self.state, &other.state), (&mut self.residual, &other.residual)]
        {
            own.iter_mut().zip(other).for_each(|(own, other)| *own = (*own - other) / step);
        }
        self
    }

    /// The derivative of the solution by the parameter, if these are rates. `solve` inverts the
    /// Jacobian.
    pub fn response(
        &self,
        solve: impl FnOnce(&[f64]) -> Result<Vec<f64>, Failure>,
    ) -> Result<Vec<f64>, Failure> {
        let mut response = solve(&self.residual)?;
        combine(&mut response, -1.0, &[1.0], &[&self.state]);
        Ok(response)
    }
}
