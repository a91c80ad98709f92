//! The block-triangular smoother of one multigrid level, whatever the storage of its matrices.

use super::pair::{Pair, update};
use super::quad::Quad;
use super::scalar::ScalarLevel;
use super::weak_modes::WeakModes;
use crate::Csr;

/// The iterations of the power method: under a diagonal, and under a mass matrix.
const POWER_ITERATIONS: [usize; 2] = [4, 8];

/// The data that a level has for each primal node.
pub struct Nodes {
    /// One in the lanes that are unknown, and zero in those that are given.
    pub free: Vec<Quad>,
    /// The terms of A that couple a node's lanes, lumped onto the node: a column for each lane.
    /// The sweeps treat them explicitly, so they must be small beside the diagonal. Empty if there
    /// are none.
    pub reaction: Vec<[Quad; 4]>,
    /// Whether A is so far from diagonally dominant that its sweeps must be damped.
    pub is_damped: bool,
}

/// The matrices of a level, with an iterate u and a right-hand side f in a layout of their own.
pub(super) trait Operators: Send {
    /// Sets f, and u to zero. The next sweep has p = 0.
    fn start(&mut self, f: &[Quad]);
    /// Sets f alone.
    fn set_right_side(&mut self, f: &[Quad]);
    /// Sets u to zero.
    fn clear(&mut self);
    /// A symmetric sweep on A u = f + Bᵀp.
    fn relax(&mut self, p: &[f32]);
    /// Writes g − B u − C p. It follows a sweep with this p.
    fn dual_residual(&self, g: &[f32], p: &[f32], out: &mut [f32]);
    /// Writes f + Bᵀp − A u in the free lanes. It follows a sweep with this p.
    fn primal_residual(&mut self, p: &[f32], out: &mut [Quad]);
    /// Adds the free lanes of a `correction` to u.
    fn add(&mut self, correction: &[Quad]);
    /// Writes u.
    fn write(&self, out: &mut [Quad]);
}

/// A level of the hierarchy.
pub struct Level {
    operators: Box<dyn Operators>,
    /// The damped inverse of the diagonal of the Schur complement C + B·A⁻¹·Bᵀ.
    dual_weights: Vec<f32>,
    /// The multipliers' mass matrix, scaled to have one over their weights on its diagonal.
    dual_mass: Option<Csr<f32>>,
    weak_modes: Option<WeakModes>,
    steps: usize,
    residual: Pair,
    pub(super) scalars: Vec<ScalarLevel>,
}

impl Level {
    /// The smoother takes `steps` steps before the coarse correction and after it. f must be zero.
    pub(super) fn new(
        operators: Box<dyn Operators>,
        nodes: usize,
        schur_diagonal: Vec<f32>,
        weak_modes: Option<WeakModes>,
        steps: usize,
    ) -> Self {
        let residual = Pair::zeros([nodes, schur_diagonal.len()]);
        let dual_weights = schur_diagonal.into_iter().map(f32::recip).collect();
        let mut level = Self {
            operators,
            dual_weights,
            dual_mass: None,
            weak_modes,
            steps,
            residual,
            scalars: vec![],
        };
        level.damp(POWER_ITERATIONS[0]);
        level
    }

    /// Makes the multipliers' steps follow their `mass` matrix. At a high degree its shape
    /// functions are far from orthogonal, and a diagonal leaves some of their combinations all but
    /// untouched.
    pub fn with_dual_mass(mut self, mut mass: Csr<f32>) -> Self {
        let scale = |row: usize| (mass.diagonal(row) * self.dual_weights[row]).sqrt().recip();
        let scales = Vec::from_iter((0..mass.row_count()).map(scale));
        for (row, ends) in mass.starts.windows(2).enumerate() {
            for entry in ends[0]..ends[1] {
                mass.values[entry] *= scales[row] * scales[mass.columns[entry] as usize];
            }
        }
        self.dual_mass = Some(mass);
        self.damp(POWER_ITERATIONS[1]);
        self
    }

    /// Makes the weights give half the step that would be unstable.
    fn damp(&mut self, iterations: usize) {
        let largest = self.largest_dual_eigenvalue(iterations);
        self.dual_weights.iter_mut().for_each(|weight| *weight *= largest.recip());
        self.dual_mass
            .iter_mut()
            .flat_map(|mass| &mut mass.values)
            .for_each(|entry| *entry *= largest);
    }

    /// Adds the levels of some further scalar equations.
    pub fn with_scalars(self, scalars: Vec<ScalarLevel>) -> Self {
        Self { scalars, ..self }
    }

    /// The largest eigenvalue of the weighted Schur complement as the sweeps see it, by the power
    /// method.
    fn largest_dual_eigenvalue(&mut self, iterations: usize) -> f32 {
        let zero = vec![0.0; self.dual_weights.len()];
        let (mut p, mut random, mut growth) = (zero.clone(), fastrand::Rng::with_seed(0), 1.0);
        p.fill_with(|| random.f32() - 0.5);
        let length = |v: &[f32]| v.iter().map(|&v| f64::from(v).powi(2)).sum::<f64>().sqrt();
        for _ in 0..iterations {
            self.operators.clear();
            self.operators.relax(&p);
            self.operators.dual_residual(&zero, &p, &mut self.residual.dual);
            let before = length(&p);
            p.fill(0.0);
            add_dual_step(&self.dual_weights, self.dual_mass.as_ref(), &self.residual.dual, &mut p);
            growth = length(&p) / before;
        }
        growth as f32
    }

    /// Smooths from the guess zero, which leaves the multipliers in `p`, and returns the residual.
    pub(super) fn smooth_from_zero(&mut self, right_side: &Pair, p: &mut [f32]) -> &Pair {
        self.operators.start(&right_side.primal);
        p.fill(0.0);
        self.iterate(&right_side.dual, p, false);
        self.operators.dual_residual(&right_side.dual, p, &mut self.residual.dual);
        self.operators.primal_residual(p, &mut self.residual.primal);
        &self.residual
    }

    /// Takes what the scalars' coarse `corrections` add to the primal rows off their right-hand
    /// side.
    pub(super) fn feel_scalars(&mut self, right_side: &Pair, corrections: &[Vec<f32>]) {
        let columns = self.scalars.iter().map(|own| &own.coupling.column).zip(corrections);
        let columns = Vec::from_iter(columns.filter(|(column, _)| !column.is_empty()));
        if columns.is_empty() {
            return;
        }
        update(&mut self.residual.primal, |row, _| {
            columns
                .iter()
                .fold(right_side.primal[row], |rest, (column, own)| rest - column[row] * own[row])
        });
        self.operators.set_right_side(&self.residual.primal);
    }

    /// Smooths again after the coarse correction. `x` has the multipliers, and a correction of the
    /// primal unknowns.
    pub(super) fn smooth(&mut self, right_side: &Pair, x: &mut Pair) {
        self.operators.add(&x.primal);
        self.iterate(&right_side.dual, &mut x.dual, true);
        self.operators.write(&mut x.primal);
    }

    fn iterate(&mut self, g: &[f32], p: &mut [f32], treats_weak_modes: bool) {
        let Self { operators, dual_weights, dual_mass, weak_modes, steps, residual, .. } = self;
        operators.relax(p);
        for step in 0..*steps {
            operators.dual_residual(g, p, &mut residual.dual);
            add_dual_step(dual_weights, dual_mass.as_ref(), &residual.dual, p);
            if let Some(weak_modes) = weak_modes.as_ref().filter(|_| treats_weak_modes && step == 0)
            {
                weak_modes.correct(&residual.dual, p);
            }
            operators.relax(p);
        }
    }
}

/// Adds to `p` the step for a `residual`: by the weights alone, or by a symmetric Gauss–Seidel
/// sweep on a scaled `mass` matrix.
fn add_dual_step(weights: &[f32], mass: Option<&Csr<f32>>, residual: &[f32], p: &mut [f32]) {
    let Some(mass) = mass else {
        return p
            .iter_mut()
            .zip(weights)
            .zip(residual)
            .for_each(|((p, weight), own)| *p += weight * own);
    };
    let mut step = vec![0.0; p.len()];
    for row in 0..p.len() {
        let lower = mass.row(row).take_while(|&(column, _)| column < row);
        step[row] = weights[row]
            * (residual[row] - lower.map(|(column, entry)| entry * step[column]).sum::<f32>());
    }
    for row in (0..p.len()).rev() {
        let upper = mass.row(row).rev().take_while(|&(column, _)| column > row);
        step[row] -= weights[row] * upper.map(|(column, entry)| entry * step[column]).sum::<f32>();
        p[row] += step[row];
    }
}
