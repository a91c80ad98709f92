//! What curved and revolved cells change in a batch's samples and integrands.

use natconv_support::vectorised;

use super::Batch;
use crate::at::Radius;
use crate::frame::Frame;
use crate::hessian::{along_axes, remove_curvature};
use crate::lanes::Lanes;
use crate::sample::Sample;

impl<const D: usize> Batch<'_, D> {
    /// Turns functions that a basis has sampled, point after point, into those on the curved cells.
    pub(super) fn curve_samples(&self, samples: &mut [Sample<D>]) {
        on_mappings(
            &self.mappings,
            samples,
            #[inline(always)]
            |mapping, sample| sample.gradient = mapping.gradient(&sample.gradient),
        );
    }

    /// Turns integrands on the curved or revolved cells, point after point, into those that a basis
    /// can test.
    pub fn straighten_integrands(&self, integrands: &mut [Sample<D>]) {
        if D == 2 && !self.radii.is_empty() {
            let count = integrands.len() / self.radii.len();
            vectorised(
                #[inline(always)]
                || {
                    for (radius, integrands) in
                        self.radii.iter().zip(integrands.chunks_exact_mut(count))
                    {
                        for integrand in integrands {
                            integrand.value = integrand.value * radius.circumference;
                            integrand.gradient =
                                integrand.gradient_times(Some(radius.circumference));
                        }
                    }
                },
            );
        }
        on_mappings(
            &self.mappings,
            integrands,
            #[inline(always)]
            |mapping, integrand| {
                integrand.value = integrand.value * mapping.volume;
                integrand.gradient = mapping.along_edges(&integrand.gradient, mapping.volume);
            },
        );
    }

    pub(super) fn load_radii(&mut self) {
        let mut radii = std::mem::take(&mut self.radii);
        radii.clear();
        vectorised(
            #[inline(always)]
            || {
                for q in 0..self.integration.rule.points.len() {
                    radii.push(Radius::new(self.at(q).coordinate(0)));
                }
            },
        );
        self.radii = radii;
    }

    pub(super) fn load_hessians(&mut self) {
        let fields = self.integration.fields;
        let displacements = self.displacements.get(self.place).and_then(Option::as_ref);
        for (place, (field, hessians)) in fields.iter().zip(&mut self.hessians).enumerate() {
            let Some((shapes, values)) = hessians else { continue };
            if let Some(columns) = &mut self.columns {
                columns.write_hessians(&self.own.cells, place, values);
                continue;
            }
            let coefficients: Vec<Lanes> = self.own.coefficients(field).collect();
            let is_constant = displacements.is_none() && field.space.element().degree(D) <= 2;
            values.clear();
            for q in 0..self.integration.rule.points.len() {
                if is_constant && q > 0 {
                    values.push(values[0]);
                    continue;
                }
                let mut hessian = shapes.along_edges(q, &coefficients);
                if let Some(displacements) = displacements {
                    let gradient = &self.samples[q * fields.len() + place].gradient;
                    remove_curvature(
                        &mut hessian,
                        displacements,
                        gradient,
                        &self.integration.rule.points[q],
                    );
                }
                let frames = [&self.own.cells.frame].into_iter().chain(self.mappings.get(q));
                values.push(frames.fold(hessian, |hessian, frame| along_axes(frame, &hessian)));
            }
        }
    }

    pub(super) fn load_mappings(&mut self) {
        self.mappings.clear();
        let Some(Some(displacements)) = self.displacements.get(self.place) else { return };
        vectorised(
            #[inline(always)]
            || {
                for lambda in &self.integration.rule.points {
                    self.mappings.push(self.own.cells.mapping(displacements, lambda));
                }
            },
        );
        if self.integration.has_gradients {
            let mut samples = std::mem::take(&mut self.samples);
            self.curve_samples(&mut samples);
            self.samples = samples;
        }
    }
}

/// Applies `turn` to `samples`, of which each mapping has the same number.
#[inline(always)]
fn on_mappings<const D: usize>(
    mappings: &[Frame<D>],
    samples: &mut [Sample<D>],
    turn: impl Fn(&Frame<D>, &mut Sample<D>),
) {
    if mappings.is_empty() || samples.is_empty() {
        return;
    }
    let count = samples.len() / mappings.len();
    vectorised(
        #[inline(always)]
        || {
            for (mapping, samples) in mappings.iter().zip(samples.chunks_exact_mut(count)) {
                for sample in samples {
                    turn(mapping, sample);
                }
            }
        },
    );
}
