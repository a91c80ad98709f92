//! Shape functions at quadrature points: from coefficients to values, and from integrands back.

use natconv_support::vectorised;

use crate::cells::Cells;
use crate::element::MAX_NODES;
use crate::gather::Nodes;
use crate::grid::Window;
use crate::lanes::Lanes;
use crate::number::Number;
use crate::sample::Sample;
use crate::{Rule, Space};

/// Each shape function's value and derivatives along the edges, point by point.
type Shapes<T, const D: usize> = Vec<(T, [T; D])>;

/// One number for each node of the cells.
pub(crate) type CellValues = [Lanes; MAX_NODES];

/// How much work the gradients take.
#[derive(Clone, Copy, PartialEq)]
enum Slopes {
    Unused,
    Constant,
    Varying,
}

/// A space on the current batch of cells.
pub(crate) struct Basis<'a, const D: usize> {
    pub space: &'a Space<D>,
    pub nodes: Vec<Nodes>,
    slopes: Slopes,
    shared: Shapes<f64, D>,
    /// Replaces `shared` where each lane has its own points.
    per_lane: Shapes<Lanes, D>,
    pub local: CellValues,
}

/// Runs a kernel on whichever table is in use. For P1 the node count is a constant, and the
/// coefficients are a local copy that can stay in registers.
macro_rules! on_table {
    ($basis:ident, $kernel:ident($($argument:expr),*)) => {
        let (count, slopes, local) = ($basis.nodes.len(), $basis.slopes, &mut $basis.local);
        if !$basis.per_lane.is_empty() {
            $kernel(&$basis.per_lane, &mut local[..count], slopes, $($argument),*);
        } else if count != D + 1 || slopes == Slopes::Varying {
            $kernel(&$basis.shared, &mut local[..count], slopes, $($argument),*);
        } else {
            let mut corners = [Lanes::ZERO; 4];
            corners[..=D].copy_from_slice(&local[..=D]);
            match slopes {
                Slopes::Unused => $kernel(&$basis.shared, &mut corners[..D + 1], Slopes::Unused, $($argument),*),
                _ => $kernel(&$basis.shared, &mut corners[..D + 1], Slopes::Constant, $($argument),*),
            }
            local[..=D].copy_from_slice(&corners[..=D]);
        }
    };
}

impl<'a, const D: usize> Basis<'a, D> {
    pub fn new(space: &'a Space<D>, rule: &Rule, has_gradients: bool) -> Self {
        let mut shared = Vec::new();
        tabulate(space, &rule.points, &mut shared);
        Self {
            space,
            nodes: vec![Nodes::default(); space.local_nodes.len()],
            slopes: match space.element().degree(D) {
                _ if !has_gradients => Slopes::Unused,
                0 | 1 => Slopes::Constant,
                _ => Slopes::Varying,
            },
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
    coefficients: &mut [Lanes],
    slopes: Slopes,
    cells: &Cells<D>,
    out: &mut [Sample<D>],
    stride: usize,
) {
    let mut gradient = [Lanes::ZERO; D];
    for (q, shapes) in table.chunks_exact(coefficients.len()).enumerate() {
        let mut value = Lanes::ZERO;
        if slopes == Slopes::Varying || (q == 0 && slopes == Slopes::Constant) {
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
        if slopes != Slopes::Unused {
            out[q * stride].gradient = gradient;
        }
    }
}

#[inline(always)]
fn test<const D: usize, T: Copy + Into<Lanes>>(
    table: &[(T, [T; D])],
    integrals: &mut [Lanes],
    slopes: Slopes,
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
        if slopes != Slopes::Varying {
            for (integral, shape) in integrals.iter_mut().zip(shapes) {
                *integral += value * shape.0;
            }
            if slopes == Slopes::Constant {
                for axis in 0..D {
                    mean_flux[axis] += flux[axis] * weights[q];
                }
            }
        } else {
            add_terms(shapes, value, &cells.along_edges(flux, weight), integrals);
        }
    }
    if slopes == Slopes::Constant {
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
