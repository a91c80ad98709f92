//! Variable coefficients: a material's laws and their partial derivatives, as inputs of forms.
//!
//! The outputs are each law's value, and then for each argument the derivatives of the laws that
//! may vary.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use natconv_expr::{Expr, Input};
use natconv_fem::{At, Dual, FieldEvaluator, FieldFunctions, LANES, Lanes, Reading, Sample};
use natconv_mesh::Mesh;

use super::zoned::ZonedFormulas;
use super::zones::Zones;
use crate::model::{Argument, Component, Law, LawValues, Material, State};

/// A mesh of up to this many cells keeps its laws' latest values, for rules with these numbers of
/// points. That is at most 70 MB, and saves a tenth of a melt's time.
const MOST_KEPT_CELLS: usize = 20_000;
const KEPT_POINTS: std::ops::RangeInclusive<usize> = 7..=32;

/// These laws say where the material flows, and how much heat it then carries.
const OF_THE_FLOW: [Law; 3] = [Law::Viscosity, Law::Drag, Law::Capacity];

/// The cached outputs of a batch, which all products with one Jacobian share, with the inputs that
/// gave them.
#[derive(Default)]
struct Kept {
    time: f64,
    arguments: Vec<[f64; LANES]>,
    outputs: Vec<Lanes>,
}

/// A material on a mesh, at one time.
#[derive(Clone)]
pub(crate) struct Medium {
    /// The outputs in each zone. Their first argument is θ.
    pub formulas: ZonedFormulas,
    /// The further fields that the laws read. A form has them after the primary ones.
    pub further: Arc<[Component]>,
    /// Each argument's field, by its place in such a list, with the axis of its derivative.
    pub arguments: Arc<[(usize, Option<usize>)]>,
    /// The same, as a form reads them.
    pub readings: Arc<[Reading]>,
    /// The cached outputs, by the first cell of their batch.
    kept: Arc<[Mutex<Kept>]>,
    /// Whether the Jacobian leaves out how μ and D follow the fields, as Picard's iteration does.
    /// Far from a solution those terms mislead.
    pub is_lagging: bool,
    /// The temperatures that the laws of the flow read in place of the state's own, if there are
    /// any. A form has them as its last field.
    pub frozen: Option<Arc<[f64]>>,
}

/// The place among the outputs of a law's derivative by one of the arguments.
const fn partial_place(law: Law, argument: usize) -> usize {
    Law::ALL.len() + argument * Law::VARIABLE.len() + law as usize
}

/// The place among the outputs of a law's derivative by θ.
pub(super) const fn derivative_place(law: Law) -> usize {
    partial_place(law, 0)
}

impl Medium {
    /// Compiles the formula that `law_in` gives for each law in each zone.
    pub fn new<const D: usize>(
        material: &Material,
        mesh: &Mesh<D>,
        zones: Zones,
        frozen: Option<Arc<[f64]>>,
        law_in: &dyn Fn(usize, Law) -> Expr,
    ) -> Self {
        let arguments = material.arguments();
        let held = Argument::Field(Component::Temperature, State::Frozen).input();
        let held = frozen.is_some().then_some(held);
        let compile = |zone: usize| {
            let laws = Law::ALL.map(|law| match held.filter(|_| OF_THE_FLOW.contains(&law)) {
                Some(held) => law_in(zone, law).with_input(arguments[0], &held.into()),
                None => law_in(zone, law),
            });
            let by =
                |&input: &Input| Law::VARIABLE.map(|law| laws[law as usize].derivative_by(input));
            let partials = arguments.iter().flat_map(by);
            Vec::from_iter(laws.iter().cloned().chain(partials))
        };
        let read = || {
            arguments.iter().filter_map(|&input| Some((Component::of_input(input)?, input.axis())))
        };
        let further = Vec::from_iter(BTreeSet::from_iter(
            read().map(|own| own.0).filter(|own| !own.is_primary()),
        ));
        let place = |field: Component| match further.binary_search(&field) {
            Ok(place) => D + 2 + place,
            Err(_) => field.place(D),
        };
        let places: Arc<[_]> = read().map(|(field, axis)| (place(field), axis)).collect();
        let readings = places.iter().map(|&(field, axis)| Reading::new(field, axis));
        let readings = readings.chain(held.map(|_| Reading::Value(D + 2 + further.len())));
        let cells = mesh.cell_count();
        // A cell names one batch of simplices, but many of a brick.
        let kept = (0..cells)
            .filter(|_| cells <= MOST_KEPT_CELLS && mesh.bricks().is_none())
            .map(|_| Mutex::default())
            .collect();
        Self {
            kept,
            formulas: ZonedFormulas::new(
                zones,
                arguments.iter().copied().chain(held).collect(),
                material.zones().map(compile),
                Law::ALL.len(),
            ),
            readings: readings.collect(),
            arguments: places,
            further: further.into(),
            is_lagging: false,
            frozen,
        }
    }

    pub fn reads_gradients(&self) -> bool {
        self.arguments.iter().any(|(_, axis)| axis.is_some())
    }

    /// The least ∂H/∂θ and the least D that any zone has at these points, with their temperatures.
    pub fn least_capacity_and_drag<const D: usize>(
        &self,
        points: &[[f64; D]],
        thetas: &[f64],
    ) -> [f64; 2] {
        let samples: Vec<_> = (0..self.formulas.formulas.len())
            .map(|zone| self.sample(zone, points, thetas))
            .collect();
        [derivative_place(Law::Enthalpy), Law::Drag as usize].map(|place| {
            samples.iter().flat_map(|zone| &zone[place]).copied().fold(f64::INFINITY, f64::min)
        })
    }

    /// Each output in a zone, for a fluid at rest that has these temperatures at some points.
    pub(super) fn sample<const D: usize>(
        &self,
        zone: usize,
        points: &[[f64; D]],
        thetas: &[f64],
    ) -> Vec<Vec<f64>> {
        self.formulas.formulas[zone].at_rest(points, self.formulas.time, thetas)
    }
}

impl FieldFunctions for Medium {
    fn count(&self) -> usize {
        self.formulas.count()
    }

    fn field_evaluator(&self) -> FieldEvaluator<'_> {
        let mut evaluate = self.formulas.field_evaluator();
        Box::new(move |cells, inputs, out| {
            let points = out.len() / self.count();
            let arguments: &[[f64; LANES]] = bytemuck::cast_slice(&inputs[3 * points..]);
            let kept = self.kept.get(cells[0]).filter(|_| KEPT_POINTS.contains(&points));
            match kept.and_then(|kept| kept.lock().ok()) {
                Some(kept) if kept.time == self.formulas.time && kept.arguments == arguments => {
                    out.copy_from_slice(&kept.outputs)
                }
                Some(mut kept) => {
                    evaluate(cells, inputs, out);
                    kept.time = self.formulas.time;
                    arguments.clone_into(&mut kept.arguments);
                    (*out).clone_into(&mut kept.outputs);
                }
                None => evaluate(cells, inputs, out),
            }
            for law in [Law::Viscosity, Law::Drag].into_iter().filter(|_| self.is_lagging) {
                for argument in 0..self.arguments.len() {
                    out[partial_place(law, argument) * points..][..points].fill(Lanes::ZERO);
                }
            }
        })
    }
}

impl<const D: usize> LawValues<Lanes> for At<'_, D> {
    #[inline(always)]
    fn law(&self, law: Law) -> Option<Lanes> {
        Some(self.field_function(law as usize))
    }
}

/// The laws at a point, with their derivatives in a direction.
pub(super) struct Perturbed<'a, const D: usize> {
    at: At<'a, D>,
    derivatives: [Lanes; Law::VARIABLE.len()],
}

impl<'a, const D: usize> Perturbed<'a, D> {
    /// Applies the chain rule over the laws' `arguments`.
    #[inline(always)]
    pub fn new(
        at: At<'a, D>,
        arguments: &[(usize, Option<usize>)],
        direction: &[&Sample<D>],
    ) -> Self {
        let mut derivatives = [Lanes::ZERO; Law::VARIABLE.len()];
        for (argument, &(field, axis)) in arguments.iter().enumerate() {
            let change = direction[field].part(axis);
            for law in Law::VARIABLE {
                derivatives[law as usize] +=
                    at.field_function(partial_place(law, argument)) * change;
            }
        }
        Self { at, derivatives }
    }
}

impl<const D: usize> LawValues<Dual<Lanes>> for Perturbed<'_, D> {
    #[inline(always)]
    fn law(&self, law: Law) -> Option<Dual<Lanes>> {
        let derivative = self.derivatives.get(law as usize).copied();
        Some(Dual { value: self.at.field_function(law as usize), derivative })
    }
}
