//! Variable coefficients: a material's laws and their partial derivatives, as inputs of forms.
//!
//! The outputs are each law's value, and then for each argument the derivatives of the laws that
//! may vary.

use std::sync::{Arc, Mutex};

use natconv_expr::{Expr, Input};
use natconv_fem::{At, Dual, FieldEvaluator, FieldFunctions, LANES, Lanes, Reading, Sample};
use natconv_mesh::Mesh;

use super::formulas::Formulas;
use super::zones::Zones;
use crate::model::{Component, Law, LawValues, Material};

/// A mesh of up to this many cells keeps its laws' latest values, for rules with these numbers of
/// points. That is at most 70 MB, and saves a tenth of a melt's time.
const MOST_KEPT_CELLS: usize = 20_000;
const KEPT_POINTS: std::ops::RangeInclusive<usize> = 7..=32;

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
    pub zones: Zones,
    /// The fields' values and derivatives that the laws read. The first is θ.
    arguments: Arc<[Input]>,
    /// Where a form finds each argument.
    pub readings: Arc<[Reading]>,
    /// The outputs' formulas in each zone.
    formulas: Arc<[Formulas]>,
    /// The cached outputs, by the first cell of their batch.
    kept: Arc<[Mutex<Kept>]>,
    pub time: f64,
    /// Whether the Jacobian leaves out how μ and D follow θ, as Picard's iteration does. Far from a
    /// solution those terms mislead.
    pub is_lagging: bool,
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
        law_in: impl Fn(usize, Law) -> Expr,
    ) -> Self {
        let arguments = material.arguments();
        let compile = |zone: usize| {
            let laws = Law::ALL.map(|law| law_in(zone, law));
            let by =
                |&input: &Input| Law::VARIABLE.map(|law| laws[law as usize].derivative_by(input));
            let partials = arguments.iter().flat_map(by);
            Formulas::new(&[], &Vec::from_iter(laws.iter().cloned().chain(partials)))
        };
        let cells = mesh.cell_count();
        let kept =
            (0..cells).filter(|_| cells <= MOST_KEPT_CELLS).map(|_| Mutex::default()).collect();
        Self {
            zones,
            kept,
            formulas: material.zones().map(compile).collect(),
            readings: arguments.iter().map(|&input| Component::reading(input, D)).collect(),
            arguments: arguments.into(),
            time: 0.0,
            is_lagging: false,
        }
    }

    pub fn reads_gradients(&self) -> bool {
        self.readings.iter().any(|reading| reading.axis.is_some())
    }

    /// The least ∂H/∂θ and the least D that any zone has at these points, with their temperatures.
    pub fn least_capacity_and_drag<const D: usize>(
        &self,
        points: &[[f64; D]],
        thetas: &[f64],
    ) -> [f64; 2] {
        let samples: Vec<_> =
            (0..self.formulas.len()).map(|zone| self.sample(zone, points, thetas)).collect();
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
        self.formulas[zone].at_rest(points, self.time, thetas)
    }
}

impl FieldFunctions for Medium {
    fn count(&self) -> usize {
        Law::ALL.len() + self.arguments.len() * Law::VARIABLE.len()
    }

    fn field_evaluator(&self) -> FieldEvaluator<'_> {
        let mut evaluate = self.evaluator();
        Box::new(move |cells, inputs, out| {
            let points = out.len() / self.count();
            let arguments: &[[f64; LANES]] = bytemuck::cast_slice(&inputs[3 * points..]);
            let kept = self.kept.get(cells[0]).filter(|_| KEPT_POINTS.contains(&points));
            match kept.and_then(|kept| kept.lock().ok()) {
                Some(kept) if kept.time == self.time && kept.arguments == arguments => {
                    out.copy_from_slice(&kept.outputs)
                }
                Some(mut kept) => {
                    evaluate(cells, inputs, out);
                    kept.time = self.time;
                    arguments.clone_into(&mut kept.arguments);
                    (*out).clone_into(&mut kept.outputs);
                }
                None => evaluate(cells, inputs, out),
            }
            for law in [Law::Viscosity, Law::Drag].into_iter().filter(|_| self.is_lagging) {
                out[derivative_place(law) * points..][..points].fill(Lanes::ZERO);
            }
        })
    }
}

impl Medium {
    /// An evaluator in which each lane takes the formulas of its cell's zone.
    fn evaluator(&self) -> FieldEvaluator<'_> {
        let mut evaluators: Vec<_> = self.formulas.iter().map(|_| None).collect();
        let mut other = Vec::new();
        Box::new(move |cells, inputs, out| {
            let points = out.len() / self.count();
            let mut evaluate = |zone: usize, out: &mut [Lanes]| {
                let own = evaluators[zone].get_or_insert_with(|| {
                    self.formulas[zone].evaluator_of(&self.arguments, self.time)
                });
                own(points * LANES, bytemuck::cast_slice(inputs), bytemuck::cast_slice_mut(out));
            };
            let zones = cells.map(|cell| self.zones.of(cell));
            evaluate(zones[0], out);
            for first in (1..LANES).filter(|&lane| !zones[..lane].contains(&zones[lane])) {
                other.resize(out.len(), Lanes::ZERO);
                evaluate(zones[first], &mut other);
                for (out, other) in out.iter_mut().zip(&other) {
                    *out = Lanes::from_fn(
                        |lane| if zones[lane] == zones[first] { other } else { &*out }.0[lane],
                    );
                }
            }
            // A law such as |θ|^½ has a derivative whose formula is 0·∞ at θ = 0.
            for derivative in
                bytemuck::cast_slice_mut::<_, f64>(&mut out[Law::ALL.len() * points..])
            {
                *derivative = if derivative.is_finite() { *derivative } else { 0.0 };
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
    /// Applies the chain rule over the `readings` that are the laws' arguments.
    #[inline(always)]
    pub fn new(at: At<'a, D>, readings: &[Reading], direction: &[&Sample<D>]) -> Self {
        let mut derivatives = [Lanes::ZERO; Law::VARIABLE.len()];
        for (argument, &Reading { field, axis }) in readings.iter().enumerate() {
            let change =
                axis.map_or(direction[field].value, |axis| direction[field].gradient[axis]);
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
