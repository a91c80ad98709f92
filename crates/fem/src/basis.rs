//! Basis functions at quadrature points: from coefficients to values, and from integrands back.

use std::sync::Arc;

use natconv_support::vectorised;

use crate::cells::Cells;
use crate::element::MAX_NODES;
use crate::frame::Frame;
use crate::gather::{Nodes, Window};
use crate::high_order::{self, ShapeTables};
use crate::lanes::Lanes;
use crate::number::{Number, by_axis};
use crate::sample::Sample;
use crate::{Element, Rule, Space, lagrange};

/// Each shape function's value and derivatives along the edges, point by point.
type Shapes<T, const D: usize> = Vec<(T, [T; D])>;

/// How much work the gradients take.
#[derive(Clone, Copy, PartialEq)]
enum Derivatives {
    Unused,
    Constant,
    Varying,
}

/// A space on the current batch of cells.
pub(crate) struct Basis<'a, const D: usize> {
    pub space: &'a Space<D>,
    rule: &'a Rule,
    pub nodes: Vec<Nodes>,
    derivatives: Derivatives,
    shared: Shapes<f64, D>,
    /// The shape functions that replace `shared` where each lane has its own points.
    per_lane: Shapes<Lanes, D>,
    /// The tables of a degree above 2, and room for their products.
    tables: Option<(Arc<ShapeTables<D>>, Vec<Lanes>)>,
    pub local: Vec<Lanes>,
}

impl<'a, const D: usize> Basis<'a, D> {
    pub fn new(space: &'a Space<D>, rule: &'a Rule, has_gradients: bool) -> Self {
        let tabulated = || {
            let mut shapes = Vec::new();
            tabulate(space, &rule.points, &mut shapes);
            shapes
        };
        let tables = (space.element().complete_degree() > 2).then(|| {
            let new = || ShapeTables::new(tabulated(), space.local_nodes.len());
            (
                space.tables.get(rule.points.len(), new),
                vec![Lanes::ZERO; (D + 1) * rule.points.len()],
            )
        });
        Self {
            space,
            rule,
            nodes: vec![Nodes::default(); space.local_nodes.len()],
            derivatives: match space.element().degree(D) {
                _ if !has_gradients => Derivatives::Unused,
                0 | 1 => Derivatives::Constant,
                _ => Derivatives::Varying,
            },
            shared: if tables.is_none() { tabulated() } else { vec![] },
            tables,
            per_lane: Vec::new(),
            local: vec![Lanes::ZERO; MAX_NODES.max(space.local_nodes.len())],
        }
    }

    #[inline(always)]
    pub fn load(&mut self, cells: &Cells<D>) {
        match cells.batch {
            Some(batch) => {
                let count = self.nodes.len();
                self.nodes.copy_from_slice(&self.space.batch_nodes()[batch * count..][..count]);
            }
            None => Nodes::load(&mut self.nodes, &self.space.cell_nodes, &cells.numbers),
        }
    }

    pub fn move_points(&mut self, points: &[[Lanes; 4]]) {
        vectorised(
            #[inline(always)]
            || tabulate(self.space, points, &mut self.per_lane),
        );
    }

    /// Sets `local` to a field's coefficients.
    #[inline(always)]
    pub fn gather(&mut self, values: &[f64]) {
        for (local, nodes) in self.local.iter_mut().zip(&self.nodes) {
            *local = nodes.gather(values);
        }
    }

    /// Adds `local` to the entries of a window.
    #[inline(always)]
    pub fn scatter(&self, window: &mut Window<f64>) {
        for (local, nodes) in self.local.iter().zip(&self.nodes) {
            nodes.scatter(local, window, |sum| sum);
        }
    }

    /// Writes the function whose coefficients are `local`, at point q to `out[q * stride]`.
    #[inline(always)]
    pub fn sample(
        &mut self,
        cells: &Frame<D>,
        has_gradient: bool,
        out: &mut [Sample<D>],
        stride: usize,
    ) {
        let rule = self.rule;
        let local = self.local.first_chunk().expect("room for the low degrees");
        let derivatives = if has_gradient { &self.derivatives } else { &Derivatives::Unused };
        let own = &self.local[..self.nodes.len()];
        let geometry = (*derivatives != Derivatives::Unused).then_some(cells);
        match self.space.element() {
            _ if !self.per_lane.is_empty() => {
                sample(&self.per_lane, own, *derivatives, cells, out, stride)
            }
            _ if let Some((tables, room)) = &mut self.tables => {
                high_order::sample(tables, own, geometry, room, out, stride)
            }
            Element::P1 => lagrange::sample_linear(rule.parts(), local, geometry, out, stride),
            Element::P2 => {
                lagrange::sample_quadratic(rule.parts(), &self.shared, local, geometry, out, stride)
            }
            _ => sample(&self.shared, own, *derivatives, cells, out, stride),
        }
    }

    /// Writes one shape function at each point.
    #[inline(always)]
    pub fn sample_shape(&mut self, cells: &Frame<D>, node: usize, out: &mut [Sample<D>]) {
        let Some((tables, _)) = &self.tables else {
            self.local.fill(Lanes::ZERO);
            self.local[node] = 1.0.into();
            return self.sample(cells, true, out, 1);
        };
        for (out, shapes) in out.iter_mut().zip(tables.shapes.chunks_exact(self.nodes.len())) {
            let (value, along_edges) = shapes[node];
            out.value = value.into();
            out.gradient = cells.gradient(&by_axis(
                #[inline(always)]
                |k| along_edges[k].into(),
            ));
        }
    }

    /// Sets `local` to the integrals of `integrand[q * stride]` against each shape function.
    #[inline(always)]
    pub fn test(&mut self, cells: &Frame<D>, integrand: &[Sample<D>], stride: usize) {
        let Self { space, rule, nodes, derivatives, shared, per_lane, tables, local } = self;
        let has_flux = *derivatives != Derivatives::Unused;
        let count = nodes.len();
        match space.element() {
            _ if !per_lane.is_empty() => test(
                per_lane,
                &mut local[..count],
                *derivatives,
                cells,
                &rule.weights,
                integrand,
                stride,
            ),
            _ if let Some((tables, room)) = tables => high_order::test(
                tables,
                (cells, &rule.weights),
                has_flux,
                (integrand, stride),
                room,
                local,
            ),
            Element::P1 => lagrange::test_linear(
                rule.parts(),
                low_degree(local),
                cells,
                has_flux,
                integrand,
                stride,
            ),
            Element::P2 => lagrange::test_quadratic(
                rule.parts(),
                shared,
                low_degree(local),
                cells,
                has_flux,
                integrand,
                stride,
            ),
            _ => test(
                shared,
                &mut local[..count],
                *derivatives,
                cells,
                &rule.weights,
                integrand,
                stride,
            ),
        }
    }
}

#[inline(always)]
fn low_degree(local: &mut [Lanes]) -> &mut lagrange::CellValues {
    local.first_chunk_mut().expect("room for the low degrees")
}

#[inline(always)]
fn tabulate<const D: usize, T: Number + From<f64>>(
    space: &Space<D>,
    points: &[[T; 4]],
    table: &mut Shapes<T, D>,
) {
    table.clear();
    for point in points {
        for &node in &space.local_nodes {
            table.push(space.element().shape(node, point));
        }
    }
}

#[inline(always)]
fn sample<const D: usize, T: Copy + Into<Lanes>>(
    table: &[(T, [T; D])],
    coefficients: &[Lanes],
    derivatives: Derivatives,
    cells: &Frame<D>,
    out: &mut [Sample<D>],
    stride: usize,
) {
    let mut gradient = [Lanes::ZERO; D];
    for (q, shapes) in table.chunks_exact(coefficients.len()).enumerate() {
        let mut value = Lanes::ZERO;
        if derivatives == Derivatives::Varying || (q == 0 && derivatives == Derivatives::Constant) {
            let mut along_edges = [Lanes::ZERO; D];
            for (&coefficient, shape) in coefficients.iter().zip(shapes) {
                value += coefficient * shape.0;
                for k in 0..D {
                    along_edges[k] += coefficient * shape.1[k];
                }
            }
            gradient = cells.gradient(&along_edges);
        } else {
            for (&coefficient, shape) in coefficients.iter().zip(shapes) {
                value += coefficient * shape.0;
            }
        }
        out[q * stride].value = value;
        if derivatives != Derivatives::Unused {
            out[q * stride].gradient = gradient;
        }
    }
}

#[inline(always)]
fn test<const D: usize, T: Copy + Into<Lanes>>(
    table: &[(T, [T; D])],
    integrals: &mut [Lanes],
    derivatives: Derivatives,
    cells: &Frame<D>,
    weights: &[f64],
    integrand: &[Sample<D>],
    stride: usize,
) {
    integrals.fill(Lanes::ZERO);
    let mut mean_flux = [Lanes::ZERO; D];
    for (q, shapes) in table.chunks_exact(integrals.len()).enumerate() {
        let (Sample { value, gradient: flux }, weight) =
            (&integrand[q * stride], cells.volume * weights[q]);
        let value = *value * weight;
        if derivatives != Derivatives::Varying {
            for (integral, shape) in integrals.iter_mut().zip(shapes) {
                *integral += value * shape.0;
            }
            if derivatives == Derivatives::Constant {
                for axis in 0..D {
                    mean_flux[axis] += flux[axis] * weights[q];
                }
            }
        } else {
            add_terms(shapes, value, &cells.along_edges(flux, weight), integrals);
        }
    }
    if derivatives == Derivatives::Constant {
        add_terms(table, Lanes::ZERO, &cells.along_edges(&mean_flux, cells.volume), integrals);
    }
}

#[inline(always)]
fn add_terms<const D: usize, T: Copy + Into<Lanes>>(
    shapes: &[(T, [T; D])],
    value: Lanes,
    flux: &[Lanes; D],
    integrals: &mut [Lanes],
) {
    for (integral, shape) in integrals.iter_mut().zip(shapes) {
        let mut sum = value * shape.0;
        for k in 0..D {
            sum += flux[k] * shape.1[k];
        }
        *integral += sum;
    }
}
