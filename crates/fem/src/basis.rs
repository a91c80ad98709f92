//! Shape functions at quadrature points: from coefficients to values, and from integrands back.

use crate::cells::Cells;
use crate::element::{MAX_NODES, Number};
use crate::gather::Nodes;
use crate::grid::Window;
use crate::lanes::{Lanes, vectorised};
use crate::{Rule, Space};

/// A function at a quadrature point.
///
/// As the integrand of a weak form, `value` multiplies the test function and `gradient` multiplies
/// the test function's gradient.
#[derive(Clone, Copy, Debug)]
pub struct Sample<const D: usize> {
    /// The value.
    pub value: Lanes,
    /// The gradient.
    pub gradient: [Lanes; D],
}

impl<const D: usize> Sample<D> {
    /// The zero function.
    pub const ZERO: Self = Self { value: Lanes::ZERO, gradient: [Lanes::ZERO; D] };

    /// The integrand `value·v + scale·flux·∇v`.
    #[inline(always)]
    pub fn new(value: Lanes, scale: f64, flux: &[Lanes; D]) -> Self {
        let mut gradient = *flux;
        for axis in 0..D {
            gradient[axis] = flux[axis] * scale;
        }
        Self { value, gradient }
    }

    /// The integrand `value·v`.
    #[inline(always)]
    pub fn source(value: Lanes) -> Self {
        Self { value, ..Self::ZERO }
    }
}

/// Each shape function's value and derivatives along the edges, point by point.
type Table<T, const D: usize> = Vec<(T, [T; D])>;

/// One number for each node of the cells.
pub(crate) type Local = [Lanes; MAX_NODES];

/// A space on the current batch of cells.
pub(crate) struct Basis<'a, const D: usize> {
    pub space: &'a Space<D>,
    pub nodes: Vec<Nodes>,
    /// Whether gradients are constant on a cell.
    is_affine: bool,
    shared: Table<f64, D>,
    /// Replaces `shared` where each lane has its own points.
    per_lane: Table<Lanes, D>,
    pub local: Local,
}

/// Runs a kernel on whichever table is in use, with the node count as a constant where it is small.
macro_rules! on_table {
    ($basis:ident, $kernel:ident($($argument:expr),*)) => {
        let (count, local) = ($basis.nodes.len(), &mut $basis.local);
        match ($basis.per_lane.is_empty(), $basis.is_affine) {
            (true, true) if count == D + 1 => $kernel(&$basis.shared, &mut local[..D + 1], true, $($argument),*),
            (true, affine) => $kernel(&$basis.shared, &mut local[..count], affine, $($argument),*),
            (false, affine) => $kernel(&$basis.per_lane, &mut local[..count], affine, $($argument),*),
        }
    };
}

impl<'a, const D: usize> Basis<'a, D> {
    pub fn new(space: &'a Space<D>, rule: &Rule) -> Self {
        let mut shared = Vec::new();
        tabulate(space, &rule.points, &mut shared);
        Self {
            space,
            nodes: vec![Nodes::default(); space.local_nodes.len()],
            is_affine: space.element().degree(D) <= 1,
            shared,
            per_lane: Vec::new(),
            local: [Lanes::ZERO; MAX_NODES],
        }
    }

    pub fn load(&mut self, cells: &Cells<D>) {
        Nodes::load(&mut self.nodes, &self.space.cell_nodes, &cells.numbers);
    }

    pub fn move_points(&mut self, points: &[[Lanes; 4]]) {
        vectorised(
            #[inline(always)]
            || tabulate(self.space, points, &mut self.per_lane),
        );
    }

    /// Sets `local` to a field's coefficients.
    #[inline(always)]
    fn gather(&mut self, values: &[f64]) {
        for (local, nodes) in self.local.iter_mut().zip(&self.nodes) {
            *local = nodes.gather(values);
        }
    }

    /// Adds `local` to the entries of a vector from `first` on.
    #[inline(always)]
    fn scatter(&self, first: usize, values: &mut [f64]) {
        for (local, nodes) in self.local.iter().zip(&self.nodes) {
            nodes.scatter(local, first, values);
        }
    }

    /// Writes a function at point q to `out[q * stride]`: the field with these `values`, or else
    /// the one whose coefficients are `local`.
    pub fn sample(
        &mut self,
        values: Option<&[f64]>,
        cells: &Cells<D>,
        out: &mut [Sample<D>],
        stride: usize,
    ) {
        vectorised(
            #[inline(always)]
            || {
                if let Some(values) = values {
                    self.gather(values);
                }
                on_table!(self, sample(cells, out, stride));
            },
        );
    }

    /// Sets `local` to the integrals of `integrand[q * stride]` against each shape function, and
    /// adds them to `window` if there is one.
    pub fn test(
        &mut self,
        cells: &Cells<D>,
        rule: &Rule,
        integrand: &[Sample<D>],
        stride: usize,
        window: Option<&mut Window<f64>>,
    ) {
        vectorised(
            #[inline(always)]
            || {
                on_table!(self, test(cells, &rule.weights, integrand, stride));
                if let Some(window) = window {
                    self.scatter(window.first, window.values);
                }
            },
        );
    }
}

#[inline(always)]
fn tabulate<const D: usize, T: Number>(
    space: &Space<D>,
    points: &[[T; 4]],
    table: &mut Table<T, D>,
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
    coefficients: &mut [Lanes],
    is_affine: bool,
    cells: &Cells<D>,
    out: &mut [Sample<D>],
    stride: usize,
) {
    let mut gradient = [Lanes::ZERO; D];
    for (q, shapes) in table.chunks_exact(coefficients.len()).enumerate() {
        let mut value = Lanes::ZERO;
        if q == 0 || !is_affine {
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
        out[q * stride] = Sample { value, gradient };
    }
}

#[inline(always)]
fn test<const D: usize, T: Copy + Into<Lanes>>(
    table: &[(T, [T; D])],
    integrals: &mut [Lanes],
    is_affine: bool,
    cells: &Cells<D>,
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
        if is_affine {
            for (integral, shape) in integrals.iter_mut().zip(shapes) {
                *integral += value * shape.0;
            }
            for axis in 0..D {
                mean_flux[axis] += flux[axis] * weights[q];
            }
        } else {
            add_terms(shapes, value, &cells.along_edges(flux, weight), integrals);
        }
    }
    if is_affine {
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
