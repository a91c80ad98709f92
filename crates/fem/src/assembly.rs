//! Integrals, vectors and matrices of a form that is given point by point.

use crate::basis::Sample;
use crate::batch::{At, Batch};
use crate::element::MAX_NODES;
use crate::lanes::{LANES, Lanes, vectorised};
use crate::{Field, Grid, Pattern, Rule, Space};

/// Takes a number of points and their coordinates, axis after axis, and writes the values there,
/// function after function.
pub type GivenEvaluator<'a> = Box<dyn FnMut(usize, &[f64], &mut [f64]) + 'a>;

/// Functions of position that are not fields, such as a forcing.
pub trait Given: Sync {
    /// The number of functions.
    fn count(&self) -> usize;
    /// An evaluator for one thread.
    fn evaluator(&self) -> GivenEvaluator<'_>;
}

/// A mesh, a quadrature rule and the inputs of a form.
///
/// Mark the form's closure `#[inline(always)]`, or it misses the wide vector instructions.
pub struct Integration<'a, const D: usize> {
    pub(crate) grid: &'a Grid<D>,
    pub(crate) rule: Rule,
    pub(crate) fields: &'a [Field<'a, D>],
    pub(crate) foreign: &'a [Field<'a, D>],
    pub(crate) given: Option<&'a dyn Given>,
    pub(crate) has_gradients: bool,
}

impl<'a, const D: usize> Integration<'a, D> {
    /// Integrates polynomials of `degree` exactly, with `fields` on `grid` as inputs.
    pub fn new(grid: &'a Grid<D>, degree: usize, fields: &'a [Field<'a, D>]) -> Self {
        Self {
            grid,
            rule: Rule::new(D, degree),
            fields,
            foreign: &[],
            given: None,
            has_gradients: true,
        }
    }

    /// For a form that reads no gradient and tests against none, which then are not computed.
    pub fn without_gradients(self) -> Self {
        Self { has_gradients: false, ..self }
    }

    /// Adds functions of position to the inputs, in place of fields from another mesh.
    pub fn with_given(self, given: &'a dyn Given) -> Self {
        Self { given: Some(given), foreign: &[], ..self }
    }

    /// Adds fields of one other mesh to the inputs, in place of functions of position. Cells are
    /// then cut along that mesh, which keeps the integrals exact.
    pub fn with_foreign(self, foreign: &'a [Field<'a, D>]) -> Self {
        Self { foreign, given: None, ..self }
    }

    /// The integrals of `K` functions over the mesh.
    pub fn sums<const K: usize>(&self, integrand: impl Fn(At<D>) -> [Lanes; K] + Sync) -> [f64; K] {
        let parts = self.grid.map_patches(|patch| {
            let mut sums = [Lanes::ZERO; K];
            Batch::new(self, &[]).walk(patch.cells.clone(), &mut |batch| {
                vectorised(
                    #[inline(always)]
                    || {
                        for (q, &weight) in self.rule.weights.iter().enumerate() {
                            let (values, weight) =
                                (integrand(batch.at(q)), batch.own.cells.volume * weight);
                            for k in 0..K {
                                sums[k] += values[k] * weight;
                            }
                        }
                    },
                );
            });
            sums
        });
        std::array::from_fn(|k| parts.iter().flat_map(|part| part[k].0).sum())
    }

    /// Adds a linear form to `out`, which holds the entries of each space of `tests` in turn.
    /// `form` writes one integrand for each of those spaces.
    pub fn add_vector(
        &self,
        tests: &[&Space<D>],
        mut out: &mut [f64],
        form: impl Fn(At<D>, &mut [Sample<D>]) + Sync,
    ) {
        let split = |space: &&Space<D>| {
            out.split_off_mut(..space.node_count()).expect("an entry for each node")
        };
        let mut outputs: Vec<&mut [f64]> = tests.iter().map(split).collect();
        let position = |k: usize, vertex: usize| tests[k].first_node[vertex] as usize;
        self.grid.write_patches(&mut outputs, position, |patch, windows| {
            let mut integrands = vec![Sample::ZERO; self.rule.points.len() * tests.len()];
            Batch::new(self, tests).walk(patch.cells.clone(), &mut |batch| {
                vectorised(
                    #[inline(always)]
                    || {
                        for (q, integrands) in integrands.chunks_exact_mut(tests.len()).enumerate()
                        {
                            form(batch.at(q), integrands);
                        }
                    },
                );
                for (k, window) in windows.iter_mut().enumerate() {
                    let (basis, cells) = batch.own.basis(tests[k]);
                    basis.test(cells, &self.rule, &integrands[k..], tests.len(), Some(window));
                }
            });
        });
    }

    /// The entries of `K` bilinear forms on one `pattern`. `form` takes the trial function.
    pub fn matrices<const K: usize>(
        &self,
        [test, trial]: [&Space<D>; 2],
        pattern: &Pattern,
        form: impl Fn(At<D>, &Sample<D>) -> [Sample<D>; K] + Sync,
    ) -> Vec<[f64; K]> {
        let mut entries = vec![[0.0; K]; pattern.columns.len()];
        let position = |_, vertex: usize| pattern.starts[test.first_node[vertex] as usize];
        self.grid.write_patches(&mut [&mut entries], position, |patch, windows| {
            let mut shapes = vec![Sample::ZERO; self.rule.points.len()];
            let mut integrands = vec![[Sample::ZERO; K]; shapes.len()];
            let mut columns = vec![[[Lanes::ZERO; MAX_NODES]; K]; trial.local_nodes.len()];
            Batch::new(self, &[test, trial]).walk(patch.cells.clone(), &mut |batch| {
                for (j, column) in columns.iter_mut().enumerate() {
                    let (basis, cells) = batch.own.basis(trial);
                    basis.local[..basis.nodes.len()].fill(Lanes::ZERO);
                    basis.local[j] = 1.0.into();
                    basis.sample(None, cells, &mut shapes, 1);
                    vectorised(
                        #[inline(always)]
                        || {
                            for (q, shape) in shapes.iter().enumerate() {
                                integrands[q] = form(batch.at(q), shape);
                            }
                        },
                    );
                    let (basis, cells) = batch.own.basis(test);
                    for k in 0..K {
                        basis.test(cells, &self.rule, &integrands.as_flattened()[k..], K, None);
                        column[k][..basis.nodes.len()]
                            .copy_from_slice(&basis.local[..basis.nodes.len()]);
                    }
                }
                for lane in 0..LANES {
                    let cell = batch.own.cells.numbers[lane];
                    for (i, &row) in test.cell_nodes(cell).iter().enumerate() {
                        let present = pattern.row(row as usize);
                        let entries = &mut windows[0].values
                            [pattern.starts[row as usize] - windows[0].first..];
                        for (column, &node) in columns.iter().zip(trial.cell_nodes(cell)) {
                            let entry =
                                &mut entries[present.partition_point(|&other| other < node)];
                            (0..K).for_each(|k| entry[k] += column[k][i].0[lane]);
                        }
                    }
                }
            });
        });
        entries
    }
}
