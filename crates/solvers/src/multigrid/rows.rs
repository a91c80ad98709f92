//! One level's matrices, and its smoother.

use std::borrow::Cow;

use super::pair::{Pair, product, update};
use super::quad::Quad;
use super::sweeps::Sweeps;
use super::weak_modes::WeakModes;

use crate::Csr;

const POWER_ITERATIONS: usize = 4;

/// The matrices of a level.
pub struct Blocks {
    /// A: the entry for the first three lanes, and that for the fourth.
    pub primal: Csr<[f32; 2]>,
    /// The terms of A that couple a node's lanes, lumped onto the node: a column for each lane.
    /// The sweeps treat them explicitly, so they must be small beside the diagonal.
    pub reaction: Vec<[Quad; 4]>,
    /// Bᵀ, with zero in the fourth lane.
    pub coupling: Csr<Quad>,
    /// C.
    pub dual: Csr<f32>,
    /// One in the lanes that are unknown, and zero in those that are given.
    pub free: Vec<Quad>,
    /// The nodes that are unknown only along some directions, which are not those of lanes. They
    /// count as given in `free`.
    pub sliding: Vec<Sliding>,
    /// Whether A is so far from diagonally dominant that its sweeps must be damped.
    pub is_damped: bool,
    /// The multipliers' mass matrix, where B has no inf-sup condition and C is too small to make
    /// up for that. The level then treats the oscillating multipliers that B hardly sees.
    pub unstable_mass: Option<Csr<f32>>,
}

/// A node whose first three lanes stay in a subspace.
pub struct Sliding {
    /// Which node.
    pub node: usize,
    /// The columns of the orthogonal projector onto that subspace.
    pub projector: [Quad; 3],
}

impl Sliding {
    pub(super) fn project(&self, quad: Quad) -> Quad {
        let [a, b, c] = self.projector;
        let lanes = quad.lanes();
        a * lanes[0] + b * lanes[1] + c * lanes[2]
    }
}

/// A level of the hierarchy.
pub struct Level {
    primal: Sweeps,
    reaction: Vec<[Quad; 4]>,
    coupling: Csr<Quad>,
    constraint: Csr<Quad>,
    dual: Csr<f32>,
    pub(super) free: Vec<Quad>,
    pub(super) sliding: Vec<Sliding>,
    /// What `inverse_diagonal` is to the other nodes.
    sliding_weights: Vec<f32>,
    inverse_diagonal: Vec<Quad>,
    /// The damped inverse of the diagonal of the Schur complement C + B·A⁻¹·Bᵀ.
    dual_weights: Vec<f32>,
    weak_modes: Option<WeakModes>,
    steps: usize,
    /// f + Bᵀp less the reaction, the right-hand side of the primal sweeps.
    load: Vec<Quad>,
    residual: Pair,
}

impl Level {
    /// Prepares the smoother, which takes `steps` steps before the coarse correction and after it.
    pub fn new(blocks: Blocks, steps: usize) -> Self {
        let Blocks { primal, reaction, coupling, dual, free, sliding, is_damped, unstable_mass } =
            blocks;
        let sizes = [primal.row_count(), dual.row_count()];

        let mut inverse_diagonal = free.clone();
        update(&mut inverse_diagonal, |row, free| {
            free * Quad::spread(pivot(&primal, row, is_damped).map(f32::recip))
        });

        let sliding_weights: Vec<f32> =
            sliding.iter().map(|own| pivot(&primal, own.node, is_damped)[0].recip()).collect();
        let sweeps = Sweeps::new(&primal);
        drop(primal);
        let constraint = coupling.transposed(sizes[1]);
        let mut compliance = Cow::from(&inverse_diagonal);
        // For the Schur complement, a projector is taken by its diagonal.
        for (Sliding { node, projector }, &weight) in sliding.iter().zip(&sliding_weights) {
            let shares = Quad::new(std::array::from_fn(|lane| {
                projector.get(lane).map_or(0.0, |column| column.lanes()[lane])
            }));
            compliance.to_mut()[*node] = inverse_diagonal[*node] + shares * weight;
        }
        let mut dual_weights = vec![0.0; sizes[1]];
        update(&mut dual_weights, |row, _| {
            let through_primal =
                constraint.row(row).map(|(node, b)| (b * compliance[node] * b).total());
            (dual.diagonal(row) + through_primal.sum::<f32>()).recip()
        });
        let weak_modes = unstable_mass
            .map(|mass| WeakModes::new([&constraint, &coupling], &compliance, &dual, mass));
        let (load, residual) = (vec![Quad::ZERO; sizes[0]], Pair::zeros(sizes));
        let mut level = Self {
            primal: sweeps,
            reaction,
            coupling,
            constraint,
            dual,
            free,
            sliding,
            sliding_weights,
            inverse_diagonal,
            dual_weights,
            weak_modes,
            steps,
            load,
            residual,
        };
        // Half the step that would be unstable.
        let damping = level.largest_dual_eigenvalue().recip();
        level.dual_weights.iter_mut().for_each(|weight| *weight *= damping);
        level
    }

    /// Of the weighted Schur complement as the sweeps see it, by the power method.
    fn largest_dual_eigenvalue(&mut self) -> f32 {
        let zero = Pair::zeros([self.load.len(), self.dual_weights.len()]);
        let (mut x, mut random, mut growth) = (zero.clone(), fastrand::Rng::with_seed(0), 1.0);
        x.dual.fill_with(|| random.f32() - 0.5);
        let length = |v: &[f32]| v.iter().map(|&v| f64::from(v).powi(2)).sum::<f64>().sqrt();
        for _ in 0..POWER_ITERATIONS {
            self.primal.clear(&mut x.primal);
            self.relax_primal(&zero, &mut x);
            self.dual_residual(&zero, &x);
            let before = length(&x.dual);
            update(&mut x.dual, |row, _| self.dual_weights[row] * self.residual.dual[row]);
            growth = length(&x.dual) / before;
        }
        growth as f32
    }

    /// Smooths from the guess zero, and returns the residual.
    pub(super) fn smooth_from_zero(&mut self, right_side: &Pair, x: &mut Pair) -> &Pair {
        self.primal.clear(&mut x.primal);
        x.dual.fill(0.0);
        self.relax_primal(right_side, x);
        for _ in 0..self.steps {
            self.relax_dual(right_side, x);
            self.relax_primal(right_side, x);
        }
        self.dual_residual(right_side, x);
        self.update_load(right_side, x);
        let Self { primal, load, free, sliding, residual, .. } = self;
        primal.subtract_outside(&x.primal, load);
        update(
            &mut residual.primal,
            #[inline(always)]
            |row, _| free[row] * (load[row] - primal.inside_after_sweep(row, &x.primal)),
        );
        for own in sliding {
            let defect = load[own.node] - primal.inside(own.node, &x.primal);
            residual.primal[own.node] = residual.primal[own.node] + own.project(defect);
        }
        residual
    }

    pub(super) fn smooth(&mut self, right_side: &Pair, x: &mut Pair) {
        self.primal.note(&x.primal);
        self.relax_primal(right_side, x);
        for step in 0..self.steps {
            self.relax_dual(right_side, x);
            if let Some(weak_modes) = self.weak_modes.as_ref().filter(|_| step == 0) {
                weak_modes.correct(&self.residual.dual, &mut x.dual);
            }
            self.relax_primal(right_side, x);
        }
    }

    fn dual_residual(&mut self, right_side: &Pair, x: &Pair) {
        let Self { constraint, dual, residual, .. } = self;
        update(
            &mut residual.dual,
            #[inline(always)]
            |row, _| {
                let constrained =
                    constraint.row(row).fold(Quad::ZERO, |sum, (node, b)| sum + b * x.primal[node]);
                right_side.dual[row] - constrained.total() - product(dual, row, &x.dual)
            },
        );
    }

    fn relax_dual(&mut self, right_side: &Pair, x: &mut Pair) {
        self.dual_residual(right_side, x);
        update(&mut x.dual, |row, old| old + self.dual_weights[row] * self.residual.dual[row]);
    }

    fn update_load(&mut self, right_side: &Pair, x: &Pair) {
        update(
            &mut self.load,
            #[inline(always)]
            |row, _| {
                let ([a, b, c, d], u) = (self.reaction[row], x.primal[row].lanes());
                let local = right_side.primal[row] - (a * u[0] + b * u[1]) - (c * u[2] + d * u[3]);

                self.coupling.row(row).fold(local, |sum, (k, b)| sum + b * x.dual[k])
            },
        );
    }

    /// A symmetric Gauss–Seidel sweep on A u = f + Bᵀp.
    fn relax_primal(&mut self, right_side: &Pair, x: &mut Pair) {
        self.update_load(right_side, x);
        let Self { primal, inverse_diagonal, sliding, sliding_weights, load, .. } = self;
        primal.sweep(load, inverse_diagonal, &mut x.primal);
        if sliding.is_empty() {
            return;
        }
        let nodes = sliding.iter().zip(&*sliding_weights);
        for (own, &weight) in nodes.clone().chain(nodes.rev()) {
            let defect = load[own.node] - primal.inside(own.node, &x.primal);
            x.primal[own.node] = x.primal[own.node] + own.project(defect) * weight;
        }
        primal.note(&x.primal);
    }
}

/// What a sweep divides a row's defect by: its diagonal, or if `is_damped` what would dominate the row.
fn pivot(primal: &Csr<[f32; 2]>, row: usize, is_damped: bool) -> [f32; 2] {
    let diagonal = primal.diagonal(row);
    if !is_damped {
        return diagonal;
    }
    [0, 1].map(|k| {
        let others = primal.row(row).filter(|&(column, _)| column != row);
        diagonal[k].max(others.map(|(_, entry)| entry[k].abs()).sum())
    })
}
