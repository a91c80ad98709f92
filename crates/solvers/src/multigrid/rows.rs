//! A multigrid level that is stored by rows, with the four lanes of a node in one vector.

use natconv_support::parallel;
use std::borrow::Cow;

use super::banded::Banded;
use super::level::{Level, Nodes, Operators};
use super::pair::{product, update};
use super::quad::Quad;
use super::sweeps::Sweeps;
use super::weak_modes::{STIFFENING, WeakModes};

use crate::Csr;

/// The matrices of a level, whose first `D` lanes are constrained.
pub struct Blocks<const D: usize> {
    /// The data of each node.
    pub nodes: Nodes,
    /// The primal block A, with one entry for the first three lanes and one for the fourth.
    pub primal: Csr<[f32; 2]>,
    /// The coupling Bᵀ.
    pub coupling: Csr<[f32; D]>,
    /// The multipliers' own block C.
    pub dual: Csr<f32>,

    /// The nodes that are unknown only along some directions, which are not those of lanes. They
    /// count as given in `free`.
    pub sliding: Vec<Sliding>,

    /// The multipliers' mass matrix, where B has no inf-sup condition and C is too small to make
    /// up for that. The level then treats the oscillating multipliers that B hardly sees.
    pub unstable_mass: Option<Csr<f32>>,
}

/// A node whose first three lanes stay in a subspace.
pub struct Sliding {
    /// The node's number.
    pub node: usize,
    /// The columns of the orthogonal projector onto that subspace.
    pub projector: [Quad; 3],
}

impl Sliding {
    fn project(&self, quad: Quad) -> Quad {
        let [a, b, c] = self.projector;
        let lanes = quad.lanes();
        a * lanes[0] + b * lanes[1] + c * lanes[2]
    }
}

struct Rows<const D: usize> {
    primal: Sweeps,
    reaction: Vec<[Quad; 4]>,
    coupling: Csr<[f32; D]>,
    constraint: Csr<[f32; D]>,
    dual: Csr<f32>,
    free: Vec<Quad>,
    sliding: Vec<Sliding>,
    /// The inverse diagonal of the sliding nodes.
    sliding_weights: Vec<f32>,
    inverse_diagonal: Vec<Quad>,
    f: Vec<Quad>,
    u: Vec<Quad>,
    /// f + Bᵀp less the reaction, the right-hand side of the primal sweeps.
    load: Vec<Quad>,
    /// Whether u and p are both zero, so that the load is f.
    is_at_start: bool,
}

impl Level {
    /// Prepares the smoother, which takes `steps` steps before the coarse correction and after it.
    pub fn by_rows<const D: usize>(blocks: Blocks<D>, steps: usize) -> Self {
        let Blocks { nodes, primal, coupling, dual, sliding, unstable_mass } = blocks;
        let Nodes { free, reaction, is_damped } = nodes;
        let sizes = [primal.row_count(), dual.row_count()];

        let mut inverse_diagonal = free.clone();
        update(&mut inverse_diagonal, |row, free| {
            free * Quad::spread(pivot(&primal, row, is_damped).map(f32::recip))
        });

        let sliding_weights: Vec<f32> =
            sliding.iter().map(|own| pivot(&primal, own.node, is_damped)[0].recip()).collect();
        let (sweeps, constraint) =
            parallel::join(|| Sweeps::new(&primal), || coupling.transposed(sizes[1]));
        // Jacobi's rule between the strips converges only under such pivots. At a high degree the
        // entries that it takes can far outweigh the diagonal.
        for (row, outside) in sweeps.outside_sums() {
            let (diagonal, own) = (primal.diagonal(row), pivot(&primal, row, is_damped));
            let safe = [0, 1].map(|k| own[k].max((diagonal[k] + outside[k]) / 2.0).recip());
            inverse_diagonal[row] = free[row] * Quad::spread(safe);
        }
        drop(primal);
        let mut compliance = Cow::from(&inverse_diagonal);
        // For the Schur complement, a projector is taken by its diagonal.
        for (Sliding { node, projector }, &weight) in sliding.iter().zip(&sliding_weights) {
            let fractions = Quad::new(std::array::from_fn(|lane| {
                projector.get(lane).map_or(0.0, |column| column.lanes()[lane])
            }));
            compliance.to_mut()[*node] = inverse_diagonal[*node] + fractions * weight;
        }
        let mut schur_diagonal = vec![0.0; sizes[1]];
        update(&mut schur_diagonal, |row, _| {
            let through_primal =
                quads(&constraint, row).map(|(node, b)| (b * compliance[node] * b).total());
            dual.diagonal(row) + through_primal.sum::<f32>()
        });
        let weak_modes = unstable_mass.map(|mass| {
            let schur = Banded::bands(sizes[1], |row, add| {
                dual.row(row).for_each(|(column, entry)| add(column, entry));
                for (node, b) in quads(&constraint, row) {
                    let weighted = b * compliance[node] * STIFFENING.recip();
                    quads(&coupling, node)
                        .for_each(|(column, b)| add(column, (weighted * b).total()));
                }
            });
            let mass = Banded::bands(sizes[1], |row, add| {
                mass.row(row).for_each(|(k, entry)| add(k, entry))
            });
            let own: Vec<f32> = (0..sizes[1]).map(|row| dual.diagonal(row)).collect();
            WeakModes::new(&schur, &own, &mass)
        });
        let [f, u, load] = [(); 3].map(|()| vec![Quad::ZERO; sizes[0]]);
        let rows = Rows {
            primal: sweeps,
            reaction,
            coupling,
            constraint,
            dual,
            free,
            sliding,
            sliding_weights,
            inverse_diagonal,
            f,
            u,
            load,
            is_at_start: false,
        };
        Self::new(Box::new(rows), sizes[0], schur_diagonal, weak_modes, steps)
    }
}

#[inline(always)]
fn quads<const D: usize>(
    matrix: &Csr<[f32; D]>,
    row: usize,
) -> impl Iterator<Item = (usize, Quad)> {
    matrix.row(row).map(|(column, entry)| (column, Quad::padded(entry)))
}

impl<const D: usize> Rows<D> {
    fn update_load(&mut self, p: &[f32]) {
        if std::mem::take(&mut self.is_at_start) {
            return update(&mut self.load, |row, _| self.f[row]);
        }
        update(
            &mut self.load,
            #[inline(always)]
            |row, _| {
                let mut local = self.f[row];
                if let Some(&[a, b, c, d]) = self.reaction.get(row) {
                    let u = self.u[row].lanes();
                    local = local - (a * u[0] + b * u[1]) - (c * u[2] + d * u[3]);
                }
                quads(&self.coupling, row).fold(local, |sum, (k, b)| sum + b * p[k])
            },
        );
    }
}

impl<const D: usize> Operators for Rows<D> {
    fn set_right_side(&mut self, f: &[Quad]) {
        update(&mut self.f, |row, _| f[row]);
    }

    fn start(&mut self, f: &[Quad]) {
        self.set_right_side(f);
        self.clear();
        self.is_at_start = true;
    }

    fn clear(&mut self) {
        self.primal.clear(&mut self.u);
    }

    fn relax(&mut self, p: &[f32]) {
        self.update_load(p);
        let Self { primal, inverse_diagonal, sliding, sliding_weights, load, u, .. } = self;
        primal.sweep(load, inverse_diagonal, u);
        if sliding.is_empty() {
            return;
        }
        let nodes = sliding.iter().zip(&*sliding_weights);
        for (own, &weight) in nodes.clone().chain(nodes.rev()) {
            let defect = load[own.node] - primal.inside(own.node, u);
            u[own.node] = u[own.node] + own.project(defect) * weight;
        }
        primal.note(u);
    }

    fn dual_residual(&self, g: &[f32], p: &[f32], out: &mut [f32]) {
        let Self { constraint, dual, u, .. } = self;
        update(
            out,
            #[inline(always)]
            |row, _| {
                let constrained =
                    quads(constraint, row).fold(Quad::ZERO, |sum, (node, b)| sum + b * u[node]);
                g[row] - constrained.total() - product(dual, row, p)
            },
        );
    }

    fn primal_residual(&mut self, p: &[f32], out: &mut [Quad]) {
        self.update_load(p);
        let Self { primal, load, free, sliding, u, .. } = self;
        primal.subtract_outside(u, load);
        update(
            out,
            #[inline(always)]
            |row, _| free[row] * (load[row] - primal.inside_after_sweep(row, u)),
        );
        for own in sliding {
            let defect = load[own.node] - primal.inside(own.node, u);
            out[own.node] = out[own.node] + own.project(defect);
        }
    }

    fn add(&mut self, correction: &[Quad]) {
        update(&mut self.u, |row, old| old + self.free[row] * correction[row]);
        for own in &self.sliding {
            self.u[own.node] = self.u[own.node] + own.project(correction[own.node]);
        }
        self.primal.note(&self.u);
    }

    fn write(&self, out: &mut [Quad]) {
        update(out, |row, _| self.u[row]);
    }
}

/// What a sweep divides a row's defect by: its diagonal, or if `is_damped` what would dominate the
/// row.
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
