//! The Lagrange elements P1 and P2, as kernels that are written out. They equal the tables of
//! `basis.rs`, which serve any element.
//!
//! A P2 gradient is linear, so it is found at the corners and interpolated, and a flux is tested by
//! its moments against the barycentric coordinates. That takes half the operations of a table in
//! 3D.

use natconv_mesh::{Barycentric, edges};

use crate::element::MAX_NODES;
use crate::frame::Frame;
use crate::lanes::Lanes;
use crate::number::Packed;
use crate::sample::Sample;
use crate::unrolled;

/// One number for each node of the cells.
pub(crate) type CellValues<T = Lanes> = [T; MAX_NODES];

/// The points of a rule, and their weights.
pub(crate) type Points<'a> = (&'a [Barycentric], &'a [f64]);

const fn quadratic_nodes(dimension: usize) -> usize {
    (dimension + 1) * (dimension + 2) / 2
}

/// Samples a P1 field at the points, and with a `geometry` its gradient too.
#[inline(always)]
pub(crate) fn sample_linear<const D: usize, T: Packed>(
    (points, _): Points,
    local: &CellValues<T>,
    geometry: Option<&Frame<D, T>>,
    out: &mut [Sample<D, T>],
    stride: usize,
) {
    let zero = local[0].uniform(0.0);
    let mut rises = [zero; D];
    unrolled!(for k in ..D {
        rises[k] = local[k + 1] - local[0];
    });
    for (q, lambda) in points.iter().enumerate() {
        let mut value = local[0];
        unrolled!(for k in ..D {
            value.add_scaled(rises[k], lambda[k + 1]);
        });
        out[q * stride].value = value;
    }
    if let Some(cells) = geometry {
        let gradient = cells.gradient(&rises);
        for q in 0..points.len() {
            out[q * stride].gradient = gradient;
        }
    }
}

#[inline(always)]
pub(crate) fn test_linear<const D: usize, T: Packed>(
    (points, weights): Points,
    local: &mut CellValues<T>,
    cells: &Frame<D, T>,
    has_flux: bool,
    integrand: &[Sample<D, T>],
    stride: usize,
) {
    let zero = local[0].uniform(0.0);
    // The shape functions add up to one, so the first corner takes what the others leave.
    let mut whole = zero;
    let mut parts = [zero; D];
    for (q, (lambda, &weight)) in points.iter().zip(weights).enumerate() {
        let value = integrand[q * stride].value * weight;
        whole += value;
        unrolled!(for k in ..D {
            parts[k].add_scaled(value, lambda[k + 1]);
        });
    }
    local[0] = whole * cells.volume;
    unrolled!(for k in ..D {
        local[k + 1] = parts[k] * cells.volume;
        local[0] -= parts[k] * cells.volume;
    });
    if has_flux {
        let mut flux = [zero; D];
        for (q, &weight) in weights.iter().enumerate() {
            let own = &integrand[q * stride].gradient;
            unrolled!(for axis in ..D {
                flux[axis].add_scaled(own[axis], weight);
            });
        }
        let along_edges = cells.along_edges(&flux, cells.volume);
        unrolled!(for k in ..D {
            local[k + 1] += along_edges[k];
            local[0] -= along_edges[k];
        });
    }
}

/// Samples a P2 field. `shapes` has the values of the shape functions, point by point.
#[inline(always)]
pub(crate) fn sample_quadratic<const D: usize, T: Packed>(
    (points, _): Points,
    shapes: &[(f64, [f64; D])],
    local: &CellValues<T>,
    geometry: Option<&Frame<D, T>>,
    out: &mut [Sample<D, T>],
    stride: usize,
) {
    let zero = local[0].uniform(0.0);
    let count = const { quadratic_nodes(D) };
    for (q, shapes) in shapes.chunks_exact(count).enumerate() {
        let mut value = local[0] * shapes[0].0;
        for node in 1..count {
            value.add_scaled(local[node], shapes[node].0);
        }
        out[q * stride].value = value;
    }
    let Some(cells) = geometry else { return };
    // This is the derivative by the i-th barycentric coordinate at corner k.
    let mut derivatives = [[zero; 4]; 4];
    for k in 0..D + 1 {
        derivatives[k][k] = local[k] * 3.0;
    }
    for (edge, &[a, b]) in edges(D).iter().enumerate() {
        let middle = local[D + 1 + edge] * 4.0;
        derivatives[a][b] = middle - local[b];
        derivatives[b][a] = middle - local[a];
    }
    let mut at_corners = [[zero; D]; 4];
    for k in 0..D + 1 {
        let mut rises = [zero; D];
        unrolled!(for i in ..D {
            rises[i] = derivatives[k][i + 1] - derivatives[k][0];
        });
        at_corners[k] = cells.gradient(&rises);
    }
    unrolled!(for axis in ..D {
        let first = at_corners[0][axis];
        let mut rises = [zero; D];
        unrolled!(for k in ..D {
            rises[k] = at_corners[k + 1][axis] - first;
        });
        for (q, lambda) in points.iter().enumerate() {
            let mut derivative = first;
            unrolled!(for k in ..D {
                derivative.add_scaled(rises[k], lambda[k + 1]);
            });
            out[q * stride].gradient[axis] = derivative;
        }
    });
}

#[inline(always)]
pub(crate) fn test_quadratic<const D: usize, T: Packed>(
    (points, weights): Points,
    shapes: &[(f64, [f64; D])],
    local: &mut CellValues<T>,
    cells: &Frame<D, T>,
    has_flux: bool,
    integrand: &[Sample<D, T>],
    stride: usize,
) {
    let zero = local[0].uniform(0.0);
    let count = const { quadratic_nodes(D) };
    let mut sums = [zero; MAX_NODES];
    for (q, (shapes, &weight)) in shapes.chunks_exact(count).zip(weights).enumerate() {
        let value = integrand[q * stride].value * (cells.volume * weight);
        for node in 0..count {
            sums[node].add_scaled(value, shapes[node].0);
        }
    }
    local[..count].copy_from_slice(&sums[..count]);
    if !has_flux {
        return;
    }
    let mut moments = [[zero; D]; 4];
    unrolled!(for axis in ..D {
        let mut whole = zero;
        let mut parts = [zero; D];
        for (q, (lambda, &weight)) in points.iter().zip(weights).enumerate() {
            let flux = integrand[q * stride].gradient[axis] * weight;
            whole += flux;
            unrolled!(for k in ..D {
                parts[k].add_scaled(flux, lambda[k + 1]);
            });
        }
        unrolled!(for k in ..D {
            moments[k + 1][axis] = parts[k];
            whole -= parts[k];
        });
        moments[0][axis] = whole;
    });
    // This is the k-th moment against the gradient of the i-th barycentric coordinate.
    let mut derivatives = [[zero; 4]; 4];
    for k in 0..D + 1 {
        let along_edges = cells.along_edges(&moments[k], cells.volume);
        let mut first = zero;
        unrolled!(for i in ..D {
            derivatives[k][i + 1] = along_edges[i];
            first -= along_edges[i];
        });
        derivatives[k][0] = first;
        local[k] += derivatives[k][k] * 3.0;
    }
    for (edge, &[a, b]) in edges(D).iter().enumerate() {
        local[D + 1 + edge] += (derivatives[a][b] + derivatives[b][a]) * 4.0;
        local[b] -= derivatives[a][b];
        local[a] -= derivatives[b][a];
    }
}
