//! Lagrange elements of degree 3 and more on simplices, as products with tables of their shape
//! functions. They equal the plain loops of `basis.rs`.

use crate::frame::Frame;
use crate::lanes::Lanes;
use crate::sample::Sample;
use crate::table::{Table, with_simd};

/// The shape functions at the points of a rule.
pub(crate) struct ShapeTables<const D: usize> {
    /// Each function's value and its derivatives along the edges, point by point.
    pub shapes: Vec<(f64, [f64; D])>,
    /// Their values, and those with the derivatives after each. Both come with their transposes.
    tables: [[Table; 2]; 2],
}

impl<const D: usize> ShapeTables<D> {
    pub fn new(shapes: Vec<(f64, [f64; D])>, nodes: usize) -> Self {
        let table = |parts: usize| {
            Table::with_transpose([shapes.len() / nodes * parts, nodes], |row, node| {
                let (value, derivatives) = &shapes[row / parts * nodes + node];
                if row % parts == 0 { *value } else { derivatives[row % parts - 1] }
            })
        };
        Self { tables: [1, D + 1].map(table), shapes }
    }
}

with_simd! {
    /// Samples the field with these coefficients, and with a `frame` its gradient too. `room` has
    /// `D` + 1 entries for each point.
    pub(crate) fn sample<const D: usize>(
        simd,
        shapes: &'a ShapeTables<D>,
        coefficients: &'a [Lanes],
        frame: Option<&'a Frame<D>>,
        room: &'a mut [Lanes],
        out: &'a mut [Sample<D>],
        stride: usize,
    ) {
        let [table, _] = &shapes.tables[usize::from(frame.is_some())];
        table.multiply(simd, coefficients, #[inline(always)] |row, sum| room[row] = sum);
        for (q, parts) in room.chunks_exact(D + 1).enumerate() {
            out[q * stride].value = if frame.is_some() { parts[0] } else { room[q] };
            if let Some((frame, along_edges)) = frame.zip(parts.last_chunk()) {
                out[q * stride].gradient = frame.gradient(along_edges);
            }
        }
    }
}

with_simd! {
    /// Writes the `integrals` of an integrand against each shape function, under a rule with these
    /// weights.
    pub(crate) fn test<const D: usize>(
        simd,
        shapes: &'a ShapeTables<D>,
        cells: (&'a Frame<D>, &'a [f64]),
        has_flux: bool,
        integrand: (&'a [Sample<D>], usize),
        room: &'a mut [Lanes],
        integrals: &'a mut [Lanes],
    ) {
        let ((frame, weights), (integrand, stride)) = (cells, integrand);
        for (q, &weight) in weights.iter().enumerate() {
            let (own, weight) = (&integrand[q * stride], frame.volume * weight);
            if has_flux {
                room[q * (D + 1)] = own.value * weight;
                let flux = frame.along_edges(&own.gradient, weight);
                room[q * (D + 1) + 1..][..D].copy_from_slice(&flux);
            } else {
                room[q] = own.value * weight;
            }
        }
        let [_, transpose] = &shapes.tables[usize::from(has_flux)];
        transpose.multiply(simd, room, #[inline(always)] |node, sum| integrals[node] = sum);
    }
}
