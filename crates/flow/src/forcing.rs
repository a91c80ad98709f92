//! The right-hand sides, with a quadrature rule that is enriched until a richer one changes nothing.

use natconv_fem::{At, Field, Given, Integration, Lanes, Sample};
use natconv_solvers::vector::{combine, norm, scale};

use crate::formulas::{Formulas, gradient};
use crate::spaces::{ByKind, Spaces};
use crate::system::System;
use crate::{Equations, InputFault, Problem, Stepping};

/// The degree of the richest rule that is tried. A coarse mesh can afford more, and may need it.
pub(crate) fn richest_degree<const D: usize>(spaces: &Spaces<D>) -> usize {
    if spaces.grid.mesh().cell_count() <= 400 { [64, 32][D - 2] } else { [24, 16][D - 2] }
}

/// A user's source fails its run if the richest rule still moves its load by this share.
const UNRESOLVED: f64 = 0.05;
const SOURCE_SAMPLES: usize = 8;

/// A change over the load's magnitude. In time that is its largest, since a source may be all but
/// gone when it is checked.
fn unsettled_share(
    change: ByKind,
    magnitudes: ByKind,
    stepping: Option<Stepping>,
    magnitudes_at: impl Fn(f64) -> Result<ByKind, InputFault>,
) -> Result<f64, InputFault> {
    let over = |magnitudes: ByKind| (0..3).map(|k| change[k] / magnitudes[k]).fold(0.0, f64::max);
    let mut share = over(magnitudes);
    for k in 1..=SOURCE_SAMPLES {
        let Some(stepping) = stepping.filter(|_| share > UNRESOLVED) else { break };
        share = share.min(over(magnitudes_at(stepping.end * k as f64 / SOURCE_SAMPLES as f64)?));
    }
    Ok(share)
}

pub(crate) struct Forcing {
    /// The force and the heat source; or for the projection, ∇u and p of the exact flow.
    formulas: Option<Formulas>,
    pub degree: usize,
}

impl Forcing {
    pub fn new<const D: usize>(problem: &Problem, spaces: &Spaces<D>) -> Self {
        Self { formulas: Self::formulas::<D>(problem), degree: 2 * spaces.highest_degree() }
    }

    pub fn formulas<const D: usize>(problem: &Problem) -> Option<Formulas> {
        if problem.equations == Equations::StokesProjection {
            let exact = problem.exact.as_ref()?;
            let slopes = exact.velocity.iter().flat_map(gradient::<D>);
            return Some(Formulas::derived(
                &["exact"],
                &slopes.chain([exact.pressure.clone()]).collect::<Vec<_>>(),
            ));
        }
        let sources = problem.sources()?;
        let formulas: Vec<_> = sources.force.into_iter().chain([sources.heat]).collect();
        Some(if problem.exact.is_some() {
            Formulas::derived(&["exact"], &formulas)
        } else {
            Formulas::new(&["source"], &formulas)
        })
    }

    /// Takes the cheapest rule that a richer one changes by no more than `tolerance(magnitudes)`,
    /// where both are forces and heat sources per volume.
    pub fn calibrate<const D: usize>(
        &mut self,
        system: &System<D>,
        time: f64,
        tolerance: impl Fn(ByKind) -> ByKind,
    ) -> Result<(), InputFault> {
        let Some(formulas) = &self.formulas else { return Ok(()) };
        let (spaces, volume) = (&system.spaces, system.domain.volume());
        let densities = |load: &[f64]| -> ByKind {
            let (magnitudes, nodes) = (
                spaces.magnitudes(load),
                [0, D, spaces.field_count() - 1].map(|k| spaces.range(k).len()),
            );
            std::array::from_fn(|k| magnitudes[k] * nodes[k] as f64 / volume)
        };
        let load_at = |degree: usize, time: f64| {
            let mut load = vec![0.0; spaces.size()];
            self.add_volume_terms(system, degree, time, &[], &mut load)?;
            system.boundary.clear(&mut load);
            Ok(load)
        };
        let mut degree = 2 * spaces.highest_degree();
        let mut load = load_at(degree, time)?;
        while degree < richest_degree(spaces) {
            let richer = load_at(degree + 2, time)?;
            combine(&mut load, -1.0, &[1.0], &[&richer]);
            let (change, magnitudes) = (densities(&load), densities(&richer));
            let tolerance = tolerance(magnitudes);
            if (0..3).all(|k| change[k] <= tolerance[k].max(1e-13 * magnitudes[k])) {
                break;
            }
            (degree, load) = (degree + 2, richer);
            if degree >= richest_degree(spaces) && system.request.problem.exact.is_none() {
                let at = |time: f64| Ok(densities(&load_at(degree, time)?));
                let share = unsettled_share(change, magnitudes, system.request.scheme.time, at)?;
                if share > UNRESOLVED {
                    return Err(formulas.fault(format!(
                        "it is too narrow to be integrated on this mesh: a rule of degree {degree} still moves its load by {:.0} %",
                        100.0 * share
                    )));
                }
            }
        }
        self.degree = degree;
        Ok(())
    }

    /// Sets the system's load. `history` is what the earlier states add to it, or empty.
    pub fn assemble<const D: usize>(
        &self,
        system: &mut System<D>,
        time: f64,
        history: &[f64],
    ) -> Result<(), InputFault> {
        let mut load = std::mem::take(&mut system.load);
        scale(&mut load, 0.0);
        self.add_volume_terms(system, self.degree, time, history, &mut load)?;
        system.boundary.add_heat_fluxes(
            &system.spaces,
            system.form.diffusivity,
            time,
            &mut load,
        )?;
        system.load = load;
        Ok(())
    }

    fn add_volume_terms<const D: usize>(
        &self,
        system: &System<D>,
        degree: usize,
        time: f64,
        history: &[f64],
        load: &mut [f64],
    ) -> Result<(), InputFault> {
        let (spaces, viscosity) = (&*system.spaces, system.form.viscosity);
        let given = self.formulas.as_ref().map(|formulas| formulas.at_time(time));
        if spaces.has_temperature() {
            add_sources(spaces, degree, given.as_ref().map(|given| given as _), history, load);
        } else if let Some(given) = &given {
            let integration = Integration::new(&spaces.grid, degree, &[]).with_given(given);
            add_stokes_load(
                &integration,
                spaces,
                viscosity,
                load,
                #[inline(always)]
                |at, i| (std::array::from_fn(|j| at.given(i * D + j)), at.given(D * D)),
            );
        } else if let Some(reference) = system.request.reference {
            let target = reference.fields::<D>();
            let degree = spaces.space(0).element().degree(D) - 1
                + (target[0].space.element().degree(D) - 1)
                    .max(target[D].space.element().degree(D));
            let integration =
                Integration::new(&spaces.grid, degree, &[]).with_foreign(&target[..=D]);
            add_stokes_load(
                &integration,
                spaces,
                viscosity,
                load,
                #[inline(always)]
                |at, i| (at.fields[i].gradient, at.fields[D].value),
            );
        }
        match &self.formulas {
            Some(formulas) if !norm(load).is_finite() => {
                formulas.check_in_cells(&spaces.grid, degree, time)
            }
            _ => Ok(()),
        }
    }
}

/// Adds ν(∇u, ∇v) − (p, div v), where `target(at, i)` is ∇uᵢ and p.
fn add_stokes_load<const D: usize>(
    integration: &Integration<D>,
    spaces: &Spaces<D>,
    viscosity: f64,
    load: &mut [f64],
    target: impl Fn(At<D>, usize) -> ([Lanes; D], Lanes) + Sync,
) {
    integration.add_vector(
        &spaces.all()[..D],
        load,
        #[inline(always)]
        |at, out| {
            for i in 0..D {
                let (gradient, pressure) = target(at, i);
                out[i] = Sample::new(Lanes::ZERO, viscosity, &gradient);
                out[i].gradient[i] -= pressure;
            }
        },
    );
}

/// Adds `rate`·(u, v) and `rate`·(θ, ψ) for an earlier state.
pub(crate) fn add_inertial_load<const D: usize>(
    spaces: &Spaces<D>,
    rate: f64,
    state: &[f64],
    load: &mut [f64],
) {
    let history: Vec<f64> = state.iter().map(|value| rate * value).collect();
    add_sources(spaces, 2 * spaces.highest_degree(), None, &history, load);
}

/// Adds (F + history, v) and (g + history, ψ).
fn add_sources<const D: usize>(
    spaces: &Spaces<D>,
    degree: usize,
    given: Option<&dyn Given>,
    history: &[f64],
    load: &mut [f64],
) {
    let mut earlier: Vec<Field<D>> =
        if history.is_empty() { vec![] } else { spaces.fields(history) };
    if !earlier.is_empty() {
        earlier.remove(D);
    } else if given.is_none() {
        return;
    }
    let integration = Integration::new(&spaces.grid, degree, &earlier).without_gradients();
    let integration = match given {
        Some(given) => integration.with_given(given),
        None => integration,
    };
    let has_sources = given.is_some();
    integration.add_vector(
        &spaces.all(),
        load,
        #[inline(always)]
        |at, out| {
            for k in 0..=D {
                let mut value = if has_sources { at.given(k) } else { 0.0.into() };
                if let Some(earlier) = at.fields.get(k) {
                    value += earlier.value;
                }
                out[if k < D { k } else { D + 1 }].value = value;
            }
        },
    );
}
