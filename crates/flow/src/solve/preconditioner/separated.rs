//! Fast diagonalisation on the bricks of a box. It inverts a time step of the Stokes and the heat
//! equations under typical laws, and leaves convection to the iteration. In a steady problem that
//! step is one in pseudo-time, about as long as the flow takes to cross the box.

use std::array::from_fn;

use natconv_fem::{BrickNodes, Space};
use natconv_solvers::PreconditionerTraits;
use natconv_solvers::diagonalisation::{Diagonalised, Ends, Separable, Unknown};
use natconv_support::vector::combine;

use crate::discrete::{Discretisation, Scales};
use crate::model::Component::{self, Pressure, Velocity};
use crate::model::Law;
use crate::solve::rates::fastest_time;

/// The inverse length of the step in pseudo-time, in units of the flow's fastest rate.
const SHIFT: f64 = 0.55;

/// The error is at most about this many times the step, however slowly the flow diffuses.
const MOST_CAUTION: f64 = 10.0;

pub(crate) struct Separated<const D: usize> {
    inverse: Diagonalised<D>,
    pub traits: PreconditionerTraits,
    /// Room for a residual without its equilibration.
    rows: Vec<f64>,
}

impl<const D: usize> Separated<D> {
    /// It is `None` unless the spaces are on bricks.
    pub fn new(discrete: &Discretisation<D>, scales: &Scales, state: &[f64]) -> Option<Self> {
        let (spaces, k) = (discrete.spaces(), &scales.coefficients);
        let nodes: Vec<&BrickNodes<D>> =
            spaces.all().into_iter().map(Space::bricks).collect::<Option<_>>()?;
        let shift = k.convection * SHIFT / fastest_time(discrete, state);
        let rate = k.leading_coefficient.max(shift);
        let sinks = discrete.operator.source_rates(state);
        let is_free = discrete.constraints().free_mask(spaces.size());
        let unknown = |component: Component| {
            let (range, nodes) = (spaces.range(component), nodes[spaces.place(component)]);
            let [diffusion, reaction] = match component.is_scalar() {
                true => {
                    let [diffusivity, storage] = scales.diffusivity_and_storage(component);
                    [diffusivity, storage * rate]
                }
                false => [scales.viscosity(), scales.laws.inertia() * rate + scales.laws.drag()[0]],
            };
            Unknown {
                ends: from_fn(|axis| ends(discrete, nodes, &is_free[range.clone()], axis)),
                degree: spaces.space(component).element().complete_degree(),
                factors: [diffusion, reaction + sinks.of(component)],
                range,
            }
        };
        let of = |own: &Unknown<D>| {
            nodes[spaces.components().take_while(|&other| spaces.range(other) != own.range).count()]
        };
        let is_linear = !discrete.problem.material.states(Law::Buoyancy);
        let gravity = discrete.operator.gravity.uniform().filter(|_| is_linear).unwrap_or_default();
        let inverse = Diagonalised::new(&Separable {
            velocity: from_fn(|axis| unknown(Velocity(axis))),
            pressure: unknown(Pressure),
            scalars: spaces.scalars().chain(spaces.velocity().skip(D)).map(unknown).collect(),
            weight: from_fn(|axis| k.buoyancy * gravity[axis]),
            length: scales.length,
            matrix: &|axis, [test, trial], orders| of(test).line_matrix(of(trial), axis, orders),
        })?;
        let caution =
            (1.0 + rate / (k.leading_coefficient + scales.diffusion_rate())).min(MOST_CAUTION);
        // It does not follow the state, so a new one never pays.
        Some(Self {
            inverse,
            traits: PreconditionerTraits { cost: f64::INFINITY, caution },
            rows: vec![0.0; spaces.size()],
        })
    }

    pub fn apply(&mut self, discrete: &Discretisation<D>, residual: &[f64], step: &mut [f64]) {
        for (range, factor) in
            discrete.spaces().ranges().entries().zip(discrete.equilibration().entries())
        {
            combine(&mut self.rows[range.clone()], 0.0, &[factor.recip()], &[&residual[range]]);
        }
        self.inverse.solve(&self.rows, step);
    }
}

/// A field's conditions across an axis. It counts as given on a side where no node `is_free`.
fn ends<const D: usize>(
    discrete: &Discretisation<D>,
    nodes: &BrickNodes<D>,
    is_free: &[bool],
    axis: usize,
) -> Ends {
    if discrete.conditions.periodic_pairs.iter().any(|pair| pair.shift[axis] != 0.0) {
        return Ends::Periodic;
    }
    let stride = nodes.counts[..axis].iter().product();
    let layers = |place: usize| is_free.chunks(stride).skip(place).step_by(nodes.counts[axis]);
    Ends::Given(
        [0, nodes.counts[axis] - 1].map(|place| layers(place).all(|own| !own.contains(&true))),
    )
}
