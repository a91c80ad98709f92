//! Assembly: the integrals, vectors and matrices of a weak form that is given point by point.

use natconv_support::parallel;
use natconv_support::vectorised;

use crate::at::At;
use crate::batch::Batch;
use crate::brick::BrickRule;
use crate::cell_matrices::{CellForms, CellMatrices, Visitor};
use crate::gather::Window;
use crate::grid::Patch;
use crate::inputs::{Given, Integration, Reading};
use crate::lanes::{LANES, Lanes};
use crate::pattern::Pattern;
use crate::sample::Sample;
use crate::space::Space;
use natconv_mesh::factorial;

impl<const D: usize> Integration<'_, D> {
    /// The result of `work` on each patch, in a fixed order.
    fn map_patches<R: Send>(&self, work: &(dyn Fn(&Patch) -> R + Sync)) -> Vec<R> {
        match self.bricks.as_ref().map(BrickRule::patches) {
            Some(patches) => parallel::map(patches.len(), |index| work(&patches[index])),
            None => self.grid.map_patches(work),
        }
    }

    /// Lets each patch add to `out`, which holds the entries of each of `spaces` in turn.
    fn write_nodes(
        &self,
        spaces: &[&Space<D>],
        out: &mut [f64],
        work: &(dyn Fn(&Patch, &mut [Window<f64>]) + Sync),
    ) {
        match &self.bricks {
            Some(rule) => rule.write_nodes(spaces, out, work),
            None => self.grid.write_nodes(spaces, out, work),
        }
    }

    /// The integrals of `K` functions over the mesh.
    pub fn sums<const K: usize>(&self, integrand: impl Fn(At<D>) -> [Lanes; K] + Sync) -> [f64; K] {
        let sums = self.sums_into(
            [Lanes::ZERO; K],
            #[inline(always)]
            |at, weight, sums| {
                let values = integrand(at);
                for k in 0..K {
                    sums[k] += values[k] * weight;
                }
            },
        );
        std::array::from_fn(|k| sums[k])
    }

    /// The totals of a list of `zeros`, to which `add` adds at each point, given its weight.
    pub fn sums_into<List: AsRef<[Lanes]> + Clone + Send + Sync>(
        &self,
        zeros: List,
        add: impl Fn(At<D>, Lanes, &mut List) + Sync,
    ) -> Vec<f64> {
        let parts = self.map_patches(&|patch| {
            let mut sums = zeros.clone();
            Batch::new(self, &[]).walk(patch.cells.clone(), &mut |batch| {
                vectorised(
                    #[inline(always)]
                    || {
                        for q in 0..self.rule.weights.len() {
                            add(batch.at(q), batch.weight(q), &mut sums);
                        }
                    },
                );
            });
            sums
        });
        let total = |k: usize| parts.iter().flat_map(|part| part.as_ref()[k].0).sum();
        (0..zeros.as_ref().len()).map(total).collect()
    }

    /// The integrals of some `functions` over the cells that `are_counted`. After three
    /// coordinates, they read these `readings`.
    pub fn totals(
        &self,
        functions: &dyn Given,
        readings: &[Reading],
        are_counted: impl Fn(usize) -> bool + Sync,
    ) -> Vec<f64> {
        let points = self.rule.points.len();
        let parts = self.map_patches(&|patch| {
            let mut evaluate = functions.evaluator();
            let mut inputs = vec![Lanes::ZERO; (3 + readings.len()) * points];
            let mut values = vec![Lanes::ZERO; functions.count() * points];
            let mut sums = vec![Lanes::ZERO; functions.count()];
            Batch::new(self, &[]).walk(patch.cells.clone(), &mut |batch| {
                let is_counted = batch.own.cells.numbers.map(&are_counted);
                batch.write_arguments(readings, &mut inputs);
                evaluate(
                    points * LANES,
                    bytemuck::cast_slice(&inputs),
                    bytemuck::cast_slice_mut(&mut values),
                );
                for (sum, values) in sums.iter_mut().zip(values.chunks_exact(points)) {
                    let own =
                        (0..points).fold(Lanes::ZERO, |own, q| own + values[q] * batch.weight(q));
                    // A function need have no value in the other cells.
                    *sum += Lanes::from_fn(|lane| if is_counted[lane] { own.0[lane] } else { 0.0 });
                }
            });
            sums
        });
        (0..functions.count()).map(|k| parts.iter().flat_map(|part| part[k].0).sum()).collect()
    }

    /// Adds a linear form to `out`, which holds the entries of each space of `tests` in turn.
    /// `form` writes one integrand for each of those spaces.
    pub fn add_vector(
        &self,
        tests: &[&Space<D>],
        out: &mut [f64],
        form: impl Fn(At<D>, &mut [Sample<D>]) + Sync,
    ) {
        self.write_nodes(tests, out, &|patch, windows| {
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
                batch.straighten_integrands(&mut integrands);
                batch.add_integrals(tests, &integrands, windows);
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
        self.cell_forms([test, trial], form).on_pattern(pattern)
    }

    /// The same bilinear forms as element matrices, which any storage can take.
    pub fn cell_forms<'b, const J: usize, const K: usize>(
        &'b self,
        [test, trial]: [&'b Space<D>; 2],
        form: impl Fn(At<D>, &Sample<D>) -> [[Sample<D>; K]; J] + Sync + 'b,
    ) -> CellForms<'b, D, J, K> {
        let walk = move |patch: &Patch, visit: &mut Visitor<D, J, K>| {
            let mut shapes = vec![Sample::ZERO; self.rule.points.len()];
            let mut integrands = vec![[[Sample::ZERO; K]; J]; shapes.len()];
            // Where the form reads nothing but the cell, a box's grid cells all have the matrices
            // of the first.
            let is_geometric = self.fields.is_empty()
                && self.given.is_none()
                && self.field_function.is_none()
                && self.bricks.is_none()
                && !self.grid.mesh().is_curved()
                && !self.grid.mesh().is_revolved();
            let size = match self.bricks {
                Some(_) => [(D + 1) * shapes.len(), D + 1],
                None => [test, trial].map(|space| space.local_nodes.len()),
            };
            let blank = CellMatrices::new(size);
            let mut kinds = vec![blank; if is_geometric { factorial(D) } else { 1 }];
            Batch::new(self, &[test, trial]).walk(patch.cells.clone(), &mut |batch| {
                let kind = batch.own.cells.batch.unwrap_or(0) % kinds.len();
                let matrices: &mut CellMatrices<D, J, K> = &mut kinds[kind];
                if !(is_geometric && batch.own.cells.is_translate(&matrices.cells)) {
                    matrices.cells = batch.own.cells;
                    matrices.points = batch.first_points();
                    for (j, column) in
                        matrices.entries.chunks_exact_mut(J * K * size[0]).enumerate()
                    {
                        batch.sample_trial(trial, j, &mut shapes);
                        vectorised(
                            #[inline(always)]
                            || {
                                for (q, shape) in shapes.iter().enumerate() {
                                    integrands[q] = form(batch.at(q), shape);
                                }
                            },
                        );
                        let integrands = integrands.as_flattened_mut().as_flattened_mut();
                        batch.straighten_integrands(integrands);
                        batch.integrals(test, integrands, column);
                    }
                }
                visit(&batch.own.cells, matrices);
            });
        };
        CellForms { spaces: [test, trial], bricks: self.bricks.as_ref(), walk: Box::new(walk) }
    }
}
