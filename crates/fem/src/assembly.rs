//! Integrals, vectors and matrices of a form that is given point by point.

use natconv_support::vectorised;

use crate::batch::{At, Batch};
use crate::element::MAX_NODES;
use crate::inputs::Integration;
use crate::lanes::{LANES, Lanes};
use crate::pattern::Pattern;
use crate::sample::Sample;
use crate::space::Space;

impl<const D: usize> Integration<'_, D> {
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

    /// The entries of `J` × `K` bilinear forms on one `pattern`. `form` takes the trial function.
    pub fn matrices<const J: usize, const K: usize>(
        &self,
        [test, trial]: [&Space<D>; 2],
        pattern: &Pattern,
        form: impl Fn(At<D>, &Sample<D>) -> [[Sample<D>; K]; J] + Sync,
    ) -> Vec<[[f64; K]; J]> {
        let mut entries = vec![[[0.0; K]; J]; pattern.columns.len()];
        let position = |_, vertex: usize| pattern.starts[test.first_node[vertex] as usize];
        self.grid.write_patches(&mut [&mut entries], position, |patch, windows| {
            let mut shapes = vec![Sample::ZERO; self.rule.points.len()];
            let mut integrands = vec![[[Sample::ZERO; K]; J]; shapes.len()];
            let mut columns = vec![[[[Lanes::ZERO; MAX_NODES]; K]; J]; trial.local_nodes.len()];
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
                    let integrands = integrands.as_flattened().as_flattened();
                    for (k, integrals) in column.as_flattened_mut().iter_mut().enumerate() {
                        basis.test(cells, &self.rule, &integrands[k..], J * K, None);
                        integrals[..basis.nodes.len()]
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
                            for (entry, integrals) in
                                entry.as_flattened_mut().iter_mut().zip(column.as_flattened())
                            {
                                *entry += integrals[i].0[lane];
                            }
                        }
                    }
                }
            });
        });
        entries
    }
}
