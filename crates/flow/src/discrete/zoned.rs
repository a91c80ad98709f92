//! Functions of the fields whose formulas differ from zone to zone.

use std::sync::Arc;

use natconv_expr::{Expr, Input};
use natconv_fem::{FieldEvaluator, FieldFunctions, LANES, Lanes};
use natconv_support::vectorised;

use super::formulas::Formulas;
use super::zones::Zones;

#[derive(Clone)]
pub(crate) struct ZonedFormulas {
    pub zones: Zones,
    /// The inputs, in the order in which a form gives them.
    pub arguments: Arc<[Input]>,
    /// The compiled formulas of each zone.
    pub formulas: Arc<[Formulas]>,
    /// The outputs from this one on are derivatives.
    pub first_derivative: usize,
    pub time: f64,
}

impl ZonedFormulas {
    /// Compiles a list of outputs for each zone.
    pub fn new(
        zones: Zones,
        arguments: Vec<Input>,
        outputs: impl Iterator<Item = Vec<Expr>>,
        first_derivative: usize,
    ) -> Self {
        let formulas = outputs.map(|own| Formulas::new(&[], &own)).collect();
        Self { zones, arguments: arguments.into(), formulas, first_derivative, time: 0.0 }
    }
}

impl FieldFunctions for ZonedFormulas {
    fn count(&self) -> usize {
        self.formulas[0].count()
    }

    /// Each lane takes the formulas of its cell's zone.
    fn field_evaluator(&self) -> FieldEvaluator<'_> {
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
                        #[inline(always)]
                        |lane| if zones[lane] == zones[first] { other } else { &*out }.0[lane],
                    );
                }
            }
            // A law such as |θ|^½ has a derivative whose formula is 0·∞ at θ = 0.
            let derivatives =
                bytemuck::cast_slice_mut::<_, f64>(&mut out[self.first_derivative * points..]);
            vectorised(
                #[inline(always)]
                || {
                    for derivative in derivatives {
                        *derivative = if derivative.is_finite() { *derivative } else { 0.0 };
                    }
                },
            );
        })
    }
}
