//! The exact solution and its gradients, as inputs of weak forms.

use std::sync::Arc;

use natconv_expr::Expr;
use natconv_fem::{At, Lanes, Sample, unrolled};

use super::formulas::Formulas;
use super::spaces::Spaces;
use super::zones::FluidBody;
use crate::model::equations::Samples;
use crate::model::weak_form::gradient;
use crate::model::{Component, Fields, Flow};

/// An exact flow, compiled.
pub struct ExactFlow {
    /// The value of each primary field that the spaces have.
    pub(crate) values: Formulas,
    /// The values, and then the gradients. The pressure's gradient is left at zero, since nothing
    /// needs it.
    pub(crate) with_gradients: Formulas,
    /// The bodies of fluid, if solids leave the pressure undefined elsewhere.
    pub(crate) bodies: Option<Arc<[FluidBody]>>,
    /// The value and the gradient of each field, one at a time.
    pub(crate) each: Vec<(Component, Formulas)>,
    count: usize,
}

impl ExactFlow {
    /// Compiles the fields that these spaces have.
    pub fn new<const D: usize>(flow: &Flow, spaces: &Spaces<D>) -> Self {
        let values: Vec<Expr> =
            spaces.primary_components().map(|component| flow.of(component).clone()).collect();
        let zero = Expr::from(0.0);
        let derivatives = spaces.primary_components().flat_map(|component| {
            gradient::<D>(if component == Component::Pressure { &zero } else { flow.of(component) })
        });
        let all: Vec<Expr> = values.iter().cloned().chain(derivatives).collect();
        Self {
            values: Formulas::new(&["exact"], &values),
            with_gradients: Formulas::derived(&["exact"], &all),
            bodies: None,
            each: spaces
                .transported()
                .map(|component| {
                    let own = flow.of(component);
                    (
                        component,
                        Formulas::derived(
                            &["exact"],
                            &[std::slice::from_ref(own), &gradient::<D>(own)[..]].concat(),
                        ),
                    )
                })
                .collect(),
            count: values.len(),
        }
    }

    pub(crate) fn in_bodies(self, bodies: &Option<Arc<[FluidBody]>>) -> Self {
        Self { bodies: bodies.clone(), ..self }
    }

    /// The value and the gradient of one transported field.
    pub(crate) fn of(&self, component: Component) -> &Formulas {
        &self.each[self.each.partition_point(|own| own.0 < component)].1
    }

    pub(crate) fn formulas(&self, has_gradients: bool) -> &Formulas {
        if has_gradients { &self.with_gradients } else { &self.values }
    }

    /// The flow at a point of an integration that is given the values, and with `GRADIENTS` the
    /// gradients too.
    #[inline(always)]
    pub(crate) fn read<const D: usize, const GRADIENTS: bool>(
        &self,
        at: At<D>,
    ) -> Samples<Lanes, D> {
        Fields::from_fn(
            #[inline(always)]
            |component| {
                let place = component.place(D);
                let mut sample = Sample::ZERO;
                if place < self.count {
                    sample.value = at.given(place);
                    if GRADIENTS {
                        unrolled!(for axis in ..D {
                            sample.gradient[axis] = at.given(self.count + place * D + axis);
                        });
                    }
                }
                sample
            },
        )
    }
}
