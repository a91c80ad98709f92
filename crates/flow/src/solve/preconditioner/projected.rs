//! Multigrid for equal orders at a tiny penalty, whose weakest pressures no smoother and no
//! residual sees.
//!
//! A cycle of the stabilised equations is followed by two steps of Braess and Sarazin (1997), which
//! take the momentum matrix for its diagonal D and then solve exactly, with factors of Ŝ = γM +
//! B·D⁻¹·Bᵀ in double precision. Every step so keeps the mass equation to round-off, and that is
//! what sets those pressures. The second takes back what the first has overshot on smooth ones.

use std::sync::Arc;

use natconv_fem::Pattern;
use natconv_solvers::direct::{BlockMatrix, Dissection, Factors, Symbolic};
use natconv_solvers::{Csr, PreconditionerTraits};
use natconv_support::parallel;
use natconv_support::vector::combine;

use super::forms::{compliance, gradient, transport};
use super::hierarchy::stabilised;
use super::multigrid::Cycle;
use crate::discrete::{Discretisation, Patterns, Scales};
use crate::model::Component::{Pressure, Velocity};
use crate::solve::failure::Failure;

/// D is this many times the true diagonal. Above one, the steps damp every oscillating velocity.
const STIFFENING: f64 = 1.5;
const CHUNK: usize = 2048;

pub(crate) struct Projected<const D: usize> {
    cycle: Cycle<D>,
    state: Vec<f64>,
    /// The vertices that share a cell, which is the pattern of all blocks.
    pattern: Pattern,
    /// −Bᵀ and its transpose, for each axis.
    gradient: [Vec<[f64; D]>; 2],
    /// D⁻¹ at each vertex, and zero where the velocity is given.
    compliances: Vec<[f64; D]>,
    /// The factors of Ŝ times `scale`.
    factors: Factors<f64>,
    scale: f64,
}

impl<const D: usize> Projected<D> {
    /// A set-up is mostly the factorisation, and the pressure's error lags far behind the residual.
    pub const TRAITS: PreconditionerTraits = PreconditionerTraits { cost: 60.0, caution: 50.0 };

    /// Builds it for P1 velocities and pressures, none of which is tied to another.
    pub fn new(
        discrete: &Discretisation<D>,
        scales: &Scales,
        state: &[f64],
    ) -> Result<Self, Failure> {
        let (spaces, jacobian) = (discrete.spaces(), discrete.jacobian(state));
        let (mut patterns, fields) = (Patterns::new(spaces), [Pressure; 2]);
        let derivatives = patterns.entries(fields, |sink| gradient(&jacobian, sink)).concat();
        let own = patterns.entries(fields, |sink| compliance(&jacobian, sink));
        let momentum = patterns.entries(fields, |sink| transport(&jacobian, sink));
        let pattern = patterns.take(fields);
        let vertices = pattern.starts.len() - 1;
        let entries = |row: usize| {
            pattern.row(row).iter().map(|&column| column as usize).zip(pattern.starts[row]..)
        };
        let mirrored = |row| entries(row).map(move |(column, _)| [column, row]);
        let transposed: Vec<_> =
            (0..vertices).flat_map(mirrored).map(|at| derivatives[pattern.place(at)]).collect();
        let is_free = discrete.constraints().free_mask(spaces.size());
        let compliance_at = |vertex: usize| {
            let pivot = STIFFENING * momentum[pattern.place([vertex; 2])][0][0];
            std::array::from_fn(|axis| {
                f64::from(is_free[spaces.range(Velocity(axis)).start + vertex]) / pivot
            })
        };
        let compliances: Vec<[f64; D]> = (0..vertices).map(compliance_at).collect();

        let scale = discrete.equilibration().pressure.powi(2);
        let mut schur = Csr::from_terms(vertices, |a, b| a + b, &|row, terms| {
            terms.extend(entries(row).map(|(column, at)| (column as u32, own[at][0][0])));
            for (node, at) in entries(row) {
                terms.extend(entries(node).map(|(column, next)| {
                    let along = |axis: usize| {
                        transposed[at][axis] * compliances[node][axis] * derivatives[next][axis]
                    };
                    (column as u32, (0..D).map(along).sum())
                }));
            }
        });
        schur.values.iter_mut().for_each(|entry| *entry *= scale);
        let factors = factorised(schur, spaces.grid.mesh().points());
        let stable = scales.on(
            &discrete.domain,
            scales.elements,
            stabilised(scales.coefficients, scales.h).0,
        );
        Ok(Self {
            cycle: Cycle::new(discrete, &stable, state)?,
            state: state.to_vec(),
            pattern,
            gradient: [derivatives, transposed],
            compliances,
            factors,
            scale,
        })
    }

    pub fn apply(&mut self, discrete: &Discretisation<D>, residual: &[f64], step: &mut [f64]) {
        self.cycle.apply(residual, step);
        let mut left = vec![0.0; residual.len()];
        for _ in 0..2 {
            discrete.constraints().distribute(step);
            discrete.derivative(&self.state, step, &mut left);
            combine(&mut left, -1.0, &[1.0], &[residual]);
            discrete.spaces().scale(&mut left, discrete.equilibration().map(f64::recip));
            self.project(&mut left);
            combine(&mut step[..discrete.spaces().range(Pressure).end], 1.0, &[1.0], &[&left]);
        }
    }

    /// Replaces the flow's rows of a residual by the step that would remove them, were its matrix
    /// D.
    fn project(&mut self, rows: &mut [f64]) {
        let Self {
            pattern, gradient: [derivatives, transposed], compliances, factors, scale, ..
        } = self;
        let vertices = compliances.len();
        let (flow, mass) = rows[..(D + 1) * vertices].split_at_mut(D * vertices);
        let product = |matrix: &[[f64; D]], axis: usize, row: usize, x: &[f64]| {
            let terms = pattern.row(row).iter().zip(&matrix[pattern.starts[row]..]);
            terms.map(|(&column, entry)| entry[axis] * x[column as usize]).sum::<f64>()
        };
        for (axis, own) in flow.chunks_mut(vertices).enumerate() {
            own.iter_mut().zip(&*compliances).for_each(|(entry, weights)| *entry *= weights[axis]);
        }
        parallel::update(mass, CHUNK, |row, entry| {
            let along = |axis: usize| product(transposed, axis, row, &flow[axis * vertices..]);
            *scale * (entry + (0..D).map(along).sum::<f64>())
        });
        factors.solve(mass);
        parallel::update(flow, CHUNK, |index, entry| {
            let (axis, row) = (index / vertices, index % vertices);
            entry - compliances[row][axis] * product(derivatives, axis, row, mass)
        });
    }
}

/// Factorises a matrix that has a row for each of some `points`.
fn factorised<const D: usize>(matrix: Csr<f64>, points: &[[f64; D]]) -> Factors<f64> {
    let neighbours = |row: usize| &matrix.columns[matrix.starts[row]..matrix.starts[row + 1]];
    let tree = Dissection::new(points, neighbours);
    let unknowns = tree.front_of.iter().copied().zip(0..).collect();
    let matrix = BlockMatrix::from(matrix);
    Factors::new(Arc::new(Symbolic::new(&tree, unknowns, &matrix)), &matrix)
}
