//! A multigrid cycle for saddle-point systems
//!
//! ```text
//! [ A  −Bᵀ ] [u]   [f]
//! [ B   C  ] [p] = [g]
//! ```
//!
//! The primal unknowns come four to a node, so that one vector instruction serves a node. The
//! first three share one scalar matrix in A and are constrained by B; the fourth has its own.
//! Each level is smoothed by a block-triangular (inexact Uzawa) iteration, in single precision.
//!
//! Further scalar equations on the primal nodes may go along. Each is smoothed on its own, and
//! meets the others through the coarse corrections.

mod banded;
mod bands;
mod diagonals;
mod level;
mod pair;
mod quad;
mod rows;
mod scalar;
#[cfg(test)]
mod smoother_tests;
mod strip;
mod sweeps;
mod weak_modes;

pub use banded::Band;
pub use bands::Bands;
pub use level::{Level, Nodes};
pub use quad::Quad;
pub use rows::{Blocks, Sliding};
pub use scalar::{Coupling, ScalarLevel};

pub use pair::Pair;
use pair::{product, quad_product, update};

use crate::Csr;

/// Interpolation from the next coarser level, and its transpose.
pub struct Prolongation {
    matrices: [Csr<f32>; 2],
    transposes: [Csr<f32>; 2],
}

impl Prolongation {
    /// Takes the primal and the dual matrix, and the numbers of their columns.
    pub fn new(matrices: [Csr<f32>; 2], coarse_sizes: [usize; 2]) -> Self {
        let transposes = [0, 1].map(|k| matrices[k].transposed(coarse_sizes[k]));
        Self { matrices, transposes }
    }
}

/// The levels above the coarsest, each with its prolongation.
pub struct Multigrid {
    levels: Vec<(Level, Prolongation)>,
    /// The right-hand side and the solution of each level, and then of the coarsest.
    vectors: Vec<[Pair; 2]>,
}

impl Multigrid {
    /// Takes one level or more, the finest first.
    pub fn new(levels: Vec<(Level, Prolongation)>) -> Self {
        let sizes = |matrices: &[Csr<f32>; 2]| [0, 1].map(|k| matrices[k].row_count());
        let coarsest = levels.last().map(|(_, prolongation)| sizes(&prolongation.transposes));
        let all =
            levels.iter().map(|(_, prolongation)| sizes(&prolongation.matrices)).chain(coarsest);
        let scalars = levels[0].0.scalars.len();
        let zeros = |sizes: [usize; 2]| Pair {
            scalars: vec![vec![0.0; sizes[0]]; scalars],
            ..Pair::zeros(sizes)
        };
        let vectors = all.map(|sizes| [zeros(sizes), zeros(sizes)]).collect();
        Self { levels, vectors }
    }

    /// The right-hand side for the next cycle.
    pub fn right_side(&mut self) -> &mut Pair {
        &mut self.vectors[0][0]
    }

    /// One V-cycle from zero, which uses up the right-hand side.
    /// `solve_coarsest` takes a right-hand side and writes the solution.
    pub fn cycle(&mut self, solve_coarsest: &mut dyn FnMut(&Pair, &mut Pair)) -> &Pair {
        cycle(&mut self.levels, &mut self.vectors, solve_coarsest);
        &self.vectors[0][1]
    }
}

fn cycle(
    levels: &mut [(Level, Prolongation)],
    vectors: &mut [[Pair; 2]],
    solve_coarsest: &mut dyn FnMut(&Pair, &mut Pair),
) {
    let ([right_side, solution], coarse) =
        vectors.split_first_mut().expect("a vector for each level");
    let Some(((level, prolongation), coarser_levels)) = levels.split_first_mut() else {
        return solve_coarsest(right_side, solution);
    };
    let residual = level.smooth_from_zero(right_side, &mut solution.dual);
    let [primal, dual] = &prolongation.transposes;
    update(&mut coarse[0][0].primal, |row, _| quad_product(primal, row, &residual.primal));
    update(&mut coarse[0][0].dual, |row, _| product(dual, row, &residual.dual));

    for (k, scalar) in level.scalars.iter_mut().enumerate() {
        let residual = scalar.smooth_from_zero(&right_side.scalars[k], &mut solution.scalars[k]);
        update(&mut coarse[0][0].scalars[k], |row, _| product(primal, row, residual));
    }
    cycle(coarser_levels, coarse, solve_coarsest);

    let ([primal, dual], correction) = (&prolongation.matrices, &coarse[0][1]);
    update(&mut solution.primal, |row, _| quad_product(primal, row, &correction.primal));
    update(&mut solution.dual, |row, old| old + product(dual, row, &correction.dual));
    let prolonged = |coarse: &Vec<f32>| {
        let mut fine = vec![0.0; primal.row_count()];
        update(&mut fine, |row, _| product(primal, row, coarse));
        fine
    };
    let corrections = Vec::from_iter(correction.scalars.iter().map(prolonged));
    for (k, scalar) in level.scalars.iter_mut().enumerate() {
        update(&mut solution.scalars[k], |row, old| old + corrections[k][row]);
        scalar.feel_primal(&solution.primal, &mut right_side.scalars[k]);
        scalar.smooth(&right_side.scalars[k], &mut solution.scalars[k]);
    }
    level.feel_scalars(right_side, &corrections);
    level.smooth(right_side, solution);
}
