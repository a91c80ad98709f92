//! Evaluation and integration on a batch's cells: from fields to samples, and from integrands to
//! integrals.

use natconv_mesh::Barycentric;
use natconv_support::vectorised;

use crate::basis::Basis;
use crate::cells::Cells;

use crate::frame::Frame;
use crate::gather::Window;

use crate::lanes::{LANES, Lanes};
use crate::sample::Sample;
use crate::{Field, Integration, Rule, Space};

/// The cells of one mesh under the batch, and the spaces in use on them.
pub(crate) struct Side<'a, const D: usize> {
    pub cells: Cells<D>,
    bases: Vec<Basis<'a, D>>,

    /// Whether the gradient of each field is sampled.
    has_gradient: Vec<bool>,
}

impl<'a, const D: usize> Side<'a, D> {
    pub fn new(
        spaces: impl Iterator<Item = &'a Space<D>>,
        integration: &'a Integration<D>,
    ) -> Self {
        let mut bases: Vec<Basis<D>> = Vec::new();
        for space in spaces {
            if bases.iter().all(|own| own.space.element() != space.element()) {
                bases.push(Basis::new(space, &integration.rule, integration.has_gradients));
            }
        }
        Self { cells: Cells::EMPTY, bases, has_gradient: integration.sampled_gradients() }
    }

    /// The coefficients of a field on the cells.
    pub fn coefficients(&self, field: &Field<D>) -> impl Iterator<Item = Lanes> {
        let basis = &self.bases[self.place(field.space)];
        basis.nodes.iter().map(|nodes| nodes.gather(field.values))
    }

    #[inline(always)]
    fn place(&self, space: &Space<D>) -> usize {
        self.bases.iter().take_while(|own| own.space.element() != space.element()).count()
    }

    #[inline(always)]
    fn basis(&mut self, space: &Space<D>) -> (&mut Basis<'a, D>, &Frame<D>) {
        let place = self.place(space);
        (&mut self.bases[place], &self.cells.frame)
    }

    pub fn sample(&mut self, fields: &[Field<D>], out: &mut [Sample<D>], stride: usize) {
        vectorised(
            #[inline(always)]
            || {
                for basis in &mut self.bases {
                    basis.load(&self.cells);
                }
                for (index, field) in fields.iter().enumerate() {
                    if field.values.is_empty() {
                        continue;
                    }
                    let has_gradient = self.has_gradient[index];
                    let (basis, cells) = self.basis(field.space);
                    basis.gather(field.values);
                    basis.sample(cells, has_gradient, &mut out[index..], stride);
                }
            },
        );
    }

    /// Writes one shape function at each point.
    #[inline(never)]
    pub fn sample_shape(&mut self, space: &Space<D>, node: usize, out: &mut [Sample<D>]) {
        vectorised(
            #[inline(always)]
            || {
                let (basis, cells) = self.basis(space);
                basis.sample_shape(cells, node, out);
            },
        );
    }

    /// Adds the integrals of an integrand for each of `tests`, point by point, to their windows.
    #[inline(never)]
    pub fn add_integrals(
        &mut self,
        tests: &[&Space<D>],
        integrands: &[Sample<D>],
        windows: &mut [Window<f64>],
    ) {
        vectorised(
            #[inline(always)]
            || {
                for (k, window) in windows.iter_mut().enumerate() {
                    let (basis, cells) = self.basis(tests[k]);
                    basis.test(cells, &integrands[k..], tests.len());
                    basis.scatter(window);
                }
            },
        );
    }

    /// Writes the integrals of several integrands, point by point, against the shape functions of
    /// one space.
    #[inline(never)]
    pub fn integrals(&mut self, test: &Space<D>, integrands: &[Sample<D>], out: &mut [Lanes]) {
        vectorised(
            #[inline(always)]
            || {
                let (basis, cells) = self.basis(test);
                let (nodes, stride) = (basis.nodes.len(), out.len() / basis.nodes.len());
                for (k, integrals) in out.chunks_exact_mut(nodes).enumerate() {
                    basis.test(cells, &integrands[k..], stride);
                    integrals.iter_mut().zip(&basis.local).for_each(|(to, from)| *to = *from);
                }
            },
        );
    }

    /// Puts the quadrature points inside the simplices that have these corners.
    pub fn move_points(
        &mut self,
        rule: &Rule,
        corners: [&[Barycentric; 4]; LANES],
        points: &mut [[Lanes; 4]],
    ) {
        vectorised(
            #[inline(always)]
            || {
                points.fill([Lanes::ZERO; 4]);
                for k in 0..=D {
                    for i in 0..=D {
                        let corner = Lanes::from_fn(|lane| corners[lane][k][i]);
                        for (point, lambda) in points.iter_mut().zip(&rule.points) {
                            point[i] += corner * lambda[k];
                        }
                    }
                }
            },
        );
        self.bases.iter_mut().for_each(|basis| basis.move_points(points));
    }
}
