//! Linear solves with the Jacobian: which preconditioner is in use, and when a stronger one takes
//! over.

use natconv_solvers::{Gmres, PreconditionerTraits};
use natconv_support::vector::{combine, norm};

use super::estimate::Estimate;
use super::failure::Failure;
use super::method::{Method, Purpose};
use super::preconditioner::Separated;
use super::preconditioner::{Cycle, Factorised, Layout, Preconditioner, Projected};
use super::request::Level;
use super::request::Request;
use crate::discrete::{Discretisation, Jacobian, radiation_memory};
use crate::model::Coefficients;

/// GMRES starts again after this many iterations, which bounds its memory.
const RESTART: usize = 30;
/// A preconditioner has failed if one round of iterations leaves more of the residual than this.
const WORST_REDUCTION: f64 = 0.5;

/// Solves with the Jacobians of one discretisation.
pub struct LinearSolver<'a, const D: usize> {
    pub(super) method: Method,
    /// The method whose memory the run was granted at its start.
    granted: Method,
    memory: f64,
    reserve: &'a (dyn Fn(f64) -> bool + Sync),
    preconditioner: Option<Preconditioner<D>>,
    layout: Layout,
}

/// The bytes that a solve takes under a method.
pub(super) fn memory_under<const D: usize>(discrete: &Discretisation<D>, method: Method) -> f64 {
    let Discretisation { problem, scales, domain, .. } = discrete;
    Estimate::of_method(scales, domain, method).memory
        + radiation_memory(problem, scales.elements, domain)
}

impl<'a, const D: usize> LinearSolver<'a, D> {
    /// A solver with the request's method and memory, and no preconditioner yet.
    pub fn new(request: &Request<'a>, discrete: &Discretisation<D>) -> Self {
        let method = request.first_method(&Level::of(discrete), Purpose::Newton);
        Self {
            method,
            granted: method,
            memory: request.memory,
            reserve: request.reserve,
            preconditioner: None,
            layout: Layout::new(),
        }
    }

    /// The same for solves of the Jacobian to a tolerance, near states at which it is singular. Those
    /// need what a search for eigenvalues does.
    pub(super) fn for_direct_solves(request: &Request<'a>, discrete: &Discretisation<D>) -> Self {
        let mut solver = Self::new(request, discrete);
        solver.switch_to(request.first_method(&Level::of(discrete), Purpose::Spectrum));
        solver
    }

    /// The method that is in use.
    pub fn method(&self) -> Method {
        self.method
    }

    pub(super) fn switch_to(&mut self, method: Method) {
        if method != self.method {
            self.method = method;
            self.layout = Layout::new();
        }
    }

    pub(super) fn drop_preconditioner(&mut self) {
        self.preconditioner = None;
    }

    /// Makes the next preconditioner a more robust kind; `false` if none fits in memory.
    pub(super) fn strengthen(&mut self, discrete: &Discretisation<D>) -> bool {
        let Discretisation { scales, domain, .. } = discrete;
        let fits = |&method: &Method| memory_under(discrete, method) <= self.memory;
        self.method
            .stronger(scales, domain)
            .filter(fits)
            .map(|method| self.switch_to(method))
            .is_some()
    }

    /// Builds the preconditioner at `state`.
    pub fn refresh(
        &mut self,
        discrete: &Discretisation<D>,
        state: &[f64],
    ) -> Result<PreconditionerTraits, Failure> {
        self.preconditioner = None;
        let built = self.build(discrete, state)?;
        Ok(self.preconditioner.insert(built).traits())
    }

    fn build(
        &mut self,
        discrete: &Discretisation<D>,
        state: &[f64],
    ) -> Result<Preconditioner<D>, Failure> {
        // The preconditioner takes the last step's α, so that BDF2's first factors serve the steps
        // after it.
        let mut scales = discrete.scales;
        scales.coefficients = Coefficients {
            leading_coefficient: scales.coefficients.leading_coefficient,
            ..*discrete.coefficients()
        };
        if self.method.is_multigrid() {
            scales.source_rates = discrete.operator.source_rates(state);
        }
        if self.method.is_multigrid() && !Cycle::can_smooth(discrete, &scales, state) {
            self.strengthen(discrete);
        }
        // The solver asks for memory even when it needs no more, so that a scheduler can stop a run
        // that drags on.
        let needed = || memory_under(discrete, self.method);
        let bytes = if self.method == self.granted { 0.0 } else { needed() };
        (self.reserve)(bytes).then_some(()).ok_or(Failure::Outgrown(bytes))?;
        if self.method == Method::Multigrid {
            return Ok(Preconditioner::Multigrid(Box::new(Cycle::new(discrete, &scales, state)?)));
        } else if self.method == Method::Diagonalisation {
            let separated = Separated::new(discrete, &scales, state).ok_or(Failure::LinearSolve)?;
            return Ok(Preconditioner::Separated(Box::new(separated)));
        } else if self.method == Method::ProjectedMultigrid {
            return Ok(Preconditioner::Projected(Box::new(Projected::new(
                discrete, &scales, state,
            )?)));
        }
        let mut factorise = |coefficients: Coefficients| {
            let jacobian = Jacobian { operator: discrete.operator.with(coefficients), state };
            Factorised::new(jacobian, &scales, &discrete.conditions, self.method, &mut self.layout)
        };
        let factors = factorise(scales.coefficients)?;
        if factors.is_too_coarse {
            drop(factors);
            self.strengthen(discrete).then_some(()).ok_or(Failure::LinearSolve)?;
            return self.build(discrete, state);
        }
        // A wild iterate can make the matrix singular too, so the verdict is that of the flow at
        // rest.
        if factors.seems_singular
            && factorise(Coefficients { convection: 0.0, ..scales.coefficients })?.seems_singular
        {
            return Err(Failure::Singular);
        }
        Ok(Preconditioner::Factors(Box::new(factors)))
    }

    /// Writes about the step that removes an equilibrated `residual`. It must follow a refresh.
    pub fn precondition(
        &mut self,
        discrete: &Discretisation<D>,
        residual: &[f64],
        step: &mut [f64],
    ) {
        self.preconditioner
            .as_mut()
            .expect("a refresh comes first")
            .apply(discrete, residual, step);
        discrete.constraints().distribute(step);
    }

    /// Solves for the x within the constraints whose product with the Jacobian at `state` is
    /// `right_side`, to a relative `tolerance` of the true residual. Any preconditioner that exists
    /// is tried first.
    pub fn solve(
        &mut self,
        discrete: &Discretisation<D>,
        state: &[f64],
        right_side: &[f64],
        tolerance: f64,
    ) -> Result<Vec<f64>, Failure> {
        let mut wanted = right_side.to_vec();
        discrete.constrain(&mut wanted);
        let target = tolerance * norm(&wanted);
        self.solve_constrained(discrete, state, wanted, target)
    }

    /// The same for a right side that has been constrained, down to a residual of `target`.
    pub(super) fn solve_constrained(
        &mut self,
        discrete: &Discretisation<D>,
        state: &[f64],
        wanted: Vec<f64>,
        target: f64,
    ) -> Result<Vec<f64>, Failure> {
        let mut x = vec![0.0; wanted.len()];
        let mut residual = wanted.clone();
        let mut gmres = Gmres::default();
        let mut is_fresh = false;
        loop {
            let length = norm(&residual);
            if length <= target {
                return Ok(x);
            }
            if self.preconditioner.is_none() {
                self.refresh(discrete, state)?;
                is_fresh = true;
            }
            gmres.start(&residual, length);
            let mut iterate = |v: &[f64], z: &mut [f64], w: &mut [f64]| {
                self.precondition(discrete, v, z);
                discrete.derivative(state, z, w);
            };
            while gmres.iterate(&mut iterate) * length > target && gmres.iterations() < RESTART {}
            let mut improved = vec![0.0; x.len()];
            gmres.solution(&mut improved);
            combine(&mut improved, 1.0, &[1.0], &[&x]);
            let mut left = vec![0.0; x.len()];
            discrete.derivative(state, &improved, &mut left);
            combine(&mut left, -1.0, &[1.0], &[&wanted]);
            if norm(&left) <= target.max(WORST_REDUCTION * length) {
                x = improved;
                residual = left;
            } else if is_fresh && !self.strengthen(discrete) {
                return Err(Failure::LinearSolve);
            } else {
                self.preconditioner = None;
            }
        }
    }
}
