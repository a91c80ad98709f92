//! The state of a flow at one time, with the parts that several quantities share computed once.

use natconv_fem::Field;
use natconv_mesh::{Facet, Mesh};
use std::cell::OnceCell;

use super::errors::{Errors, against_reference, converged_errors, errors_by_rule};

use super::rough_number::Rough;
use crate::discrete::{Discretisation, ExactFlow, Solution};
use crate::model::Extent;
use crate::model::{Component, DataError, PerField, TimeStep};
use crate::solve::Timeline;

/// A value within this factor of the estimated round-off is taken to be round-off.
const ROUND_OFF_MARGIN: f64 = 1e3;
/// A value after a chosen step may keep this fraction of the steps' tolerance.
const FRACTION_OF_STEPS: f64 = 1e-2;

pub(super) struct FlowState<'a, const D: usize> {
    pub discrete: &'a Discretisation<'a, D>,
    pub state: &'a [f64],
    pub time: f64,
    pub reference: Option<&'a Solution>,
    /// The sum Σ δt·error² over the steps of a march.
    pub squares: PerField,
    /// The past of a march's functionals, and the step to this state if that is not in it yet.
    pub timeline: Option<(&'a Timeline, Option<&'a TimeStep>)>,
    /// The values of the functionals that are derivatives, in their slots.
    pub derivatives: &'a [Rough],
    /// The relative error that an integral or an extreme may keep beyond round-off.
    pub tolerance: f64,
    residual: OnceCell<Vec<f64>>,
    stream_function: OnceCell<Vec<f64>>,
    errors: OnceCell<Result<Errors, DataError>>,

    norms: OnceCell<Errors>,
    round_off: OnceCell<PerField>,
}

impl<'a, const D: usize> FlowState<'a, D> {
    pub fn new(discrete: &'a Discretisation<D>, state: &'a [f64], time: f64) -> Self {
        Self {
            discrete,
            state,
            time,
            reference: None,
            squares: PerField::default(),
            timeline: None,
            derivatives: &[],
            tolerance: 0.0,
            residual: OnceCell::new(),
            stream_function: OnceCell::new(),
            errors: OnceCell::new(),

            norms: OnceCell::new(),
            round_off: OnceCell::new(),
        }
    }

    /// The state after a step of a march. If the steps are chosen, its values need be no better
    /// than they are.
    pub fn of_step(discrete: &'a Discretisation<D>, state: &'a [f64], time: f64) -> Self {
        let tolerance = discrete.scheme.time.and_then(|own| own.tolerance).unwrap_or(0.0);
        Self { tolerance: FRACTION_OF_STEPS * tolerance, ..Self::new(discrete, state, time) }
    }

    /// The residual of every row. At a Dirichlet node it is the reaction, which the boundary
    /// supplies.
    pub fn residual(&self) -> &[f64] {
        self.residual.get_or_init(|| {
            let mut residual = vec![0.0; self.state.len()];
            self.discrete.raw_residual(self.state, &mut residual);
            residual
        })
    }

    /// The errors against the exact flow or the reference. They are zero with neither.
    pub fn errors(&self) -> Result<Errors, DataError> {
        let Self { discrete, state, .. } = self;
        let spaces = discrete.spaces();
        let compute = || match &discrete.problem.exact {
            Some(flow) => {
                let exact = ExactFlow::new(flow, spaces).in_bodies(&discrete.conditions.bodies);
                Ok(converged_errors::<D, true>(
                    &exact,
                    spaces,
                    state,
                    self.time,
                    discrete.round_off(state),
                )?
                .0)
            }
            None => Ok(self
                .reference
                .map(|reference| {
                    against_reference(
                        spaces,
                        state,
                        reference,
                        discrete.conditions.bodies.as_deref(),
                    )
                })
                .unwrap_or_default()),
        };
        self.errors.get_or_init(compute).clone()
    }

    /// The norms of the exact flow, which are the errors of a state that is zero.
    pub fn norms(&self) -> Errors {
        let (discrete, spaces) = (self.discrete, self.discrete.spaces());
        let compute = || {
            let exact = ExactFlow::new(discrete.problem.exact.as_ref()?, spaces);
            let (zero, degree) = (vec![0.0; self.state.len()], 2 * spaces.highest_degree());
            errors_by_rule::<D, true>(&exact, spaces, &zero, self.time, degree).ok()
        };
        *self.norms.get_or_init(|| compute().unwrap_or_default())
    }

    /// The size that each field has, or that the others could give it where it is at rest.
    pub fn typical_sizes(&self) -> PerField {
        let (scales, sizes) = (&self.discrete.scales, self.discrete.spaces().sizes(self.state));
        let velocity =
            sizes.velocity.max(scales.drivable_speed(PerField { pressure: 0.0, ..sizes }));
        let stress = velocity * (scales.viscosity() / scales.length);
        PerField { velocity, pressure: sizes.pressure.max(stress), ..sizes }
    }

    pub fn mesh(&self) -> &'a Mesh<D> {
        self.discrete.spaces().grid.mesh()
    }

    pub fn facets(&self, boundary: &str) -> &'a [Facet] {
        self.mesh().boundary(boundary).map_or(&[], |boundary| &boundary.facets)
    }

    /// A test of whether a cell is in a region, of the study or of the mesh.
    pub fn region(&self, name: &str) -> impl Fn(usize) -> bool + Sync {
        let zones = &self.discrete.conditions.zones;
        let zone = self.discrete.problem.material.zone_of_place(name);
        let named = self.mesh().region(name);
        move |cell| match zone {
            Some(zone) => zones.of(cell) == zone,
            None => named.as_ref().is_some_and(|holds| holds(cell)),
        }
    }

    /// Whether a cell counts towards an extent. All do, unless it is a region or a zone.
    pub fn cells_within<'b>(&'b self, extent: &'b Extent) -> impl Fn(usize) -> bool + Sync {
        let zones = &self.discrete.conditions.zones;
        let region = if let Extent::Region(name) = extent { Some(self.region(name)) } else { None };
        move |cell| match extent {
            &Extent::Zone(zone) => zones.of(cell) == zone,
            _ => region.as_ref().is_none_or(|holds| holds(cell)),
        }
    }

    pub fn field(&self, component: Component) -> Field<'_, D> {
        let spaces = self.discrete.spaces();
        if component != Component::StreamFunction {
            return spaces.field(self.state, component);
        }
        let values = self.stream_function.get_or_init(|| spaces.stream_function(self.state));
        Field { space: spaces.space(component), values }
    }

    /// The L² norms below which an error means nothing.
    pub fn round_off(&self) -> PerField {
        *self.round_off.get_or_init(|| {
            // Round-off adds up over the steps, except in the pressure, which has no memory.
            let growth =
                self.discrete.scheme.time.map_or(1.0, |time| (time.expected_steps() as f64).sqrt());
            let growths = PerField { pressure: 1.0, ..PerField::uniform(growth) };
            self.discrete
                .round_off(self.state)
                .zip(growths, |error, growth| ROUND_OFF_MARGIN * error * growth)
        })
    }
}
