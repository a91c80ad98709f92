//! A material's laws as inputs of forms.

use std::sync::{Arc, Mutex};

use natconv_expr::Expr;
use natconv_fem::{At, Dual, LANES, Lanes, Responder, Response};

use super::formulas::Formulas;
use super::zones::Zones;
use crate::model::{Component, Law, Material, Matter};

/// Each law, and then the slope by θ of each that may have one.
const OUTPUTS: usize = Law::ALL.len() + Law::THERMAL.len();

/// A mesh of up to this many cells keeps its laws' latest values, for rules with these numbers of
/// points. That is at most 70 MB, and saves a tenth of a melt's time.
const MOST_KEPT_CELLS: usize = 20_000;
const KEPT_POINTS: std::ops::RangeInclusive<usize> = 7..=32;

/// The outputs of a batch, which all products with one Jacobian share, and what they came from.
#[derive(Default)]
struct Kept {
    time: f64,
    thetas: Vec<[f64; LANES]>,
    outputs: Vec<Lanes>,
}

/// A material on a mesh, at one time.
#[derive(Clone)]
pub(crate) struct Medium {
    pub zones: Zones,
    /// By zone.
    formulas: Arc<[Formulas]>,
    /// By the first cell of a batch.
    kept: Arc<[Mutex<Kept>]>,
    pub time: f64,
    /// Whether derivatives leave out how μ and D follow θ, which far from a solution misleads.
    pub is_lagging: bool,
}

/// The place of a law's slope among the outputs.
pub(super) const fn slope_place(law: Law) -> usize {
    Law::ALL.len() + law as usize
}

impl Medium {
    /// With the formula of each law in each zone.
    pub fn new(
        material: &Material,
        zones: Zones,
        cells: usize,
        law_in: impl Fn(usize, Law) -> Expr,
    ) -> Self {
        let compile = |zone: usize| {
            let slopes = Law::THERMAL
                .map(|law| law_in(zone, law).derivative_by(Component::Temperature.input()));
            Formulas::new(&[], &[&Law::ALL.map(|law| law_in(zone, law))[..], &slopes].concat())
        };
        let kept =
            (0..cells).filter(|_| cells <= MOST_KEPT_CELLS).map(|_| Mutex::default()).collect();
        Self {
            zones,
            kept,
            formulas: material.zones().map(compile).collect(),
            time: 0.0,
            is_lagging: false,
        }
    }

    /// The least ∂H/∂θ and the least D that any zone has at these points, with their temperatures.
    pub fn least_capacity_and_drag<const D: usize>(
        &self,
        points: &[[f64; D]],
        thetas: &[f64],
    ) -> [f64; 2] {
        let samples: Vec<_> =
            (0..self.formulas.len()).map(|zone| self.sample(zone, points, thetas)).collect();
        [slope_place(Law::Enthalpy), Law::Drag as usize].map(|place| {
            samples.iter().flat_map(|zone| &zone[place]).copied().fold(f64::INFINITY, f64::min)
        })
    }

    /// Each output in a zone, at some points with their temperatures.
    pub(super) fn sample<const D: usize>(
        &self,
        zone: usize,
        points: &[[f64; D]],
        thetas: &[f64],
    ) -> Vec<Vec<f64>> {
        self.formulas[zone].unchecked(points, self.time, &[thetas.to_vec()])
    }
}

impl Response for Medium {
    fn count(&self) -> usize {
        OUTPUTS
    }

    fn responder(&self) -> Responder<'_> {
        let mut evaluate = self.evaluator();
        Box::new(move |cells, inputs, out| {
            let points = out.len() / OUTPUTS;
            let thetas: &[[f64; LANES]] = bytemuck::cast_slice(&inputs[3 * points..]);
            let kept = self.kept.get(cells[0]).filter(|_| KEPT_POINTS.contains(&points));
            match kept.and_then(|kept| kept.lock().ok()) {
                Some(kept) if kept.time == self.time && kept.thetas == thetas => {
                    out.copy_from_slice(&kept.outputs)
                }
                Some(mut kept) => {
                    evaluate(cells, inputs, out);
                    kept.time = self.time;
                    thetas.clone_into(&mut kept.thetas);
                    (*out).clone_into(&mut kept.outputs);
                }
                None => evaluate(cells, inputs, out),
            }
            for law in [Law::Viscosity, Law::Drag].into_iter().filter(|_| self.is_lagging) {
                out[slope_place(law) * points..][..points].fill(Lanes::ZERO);
            }
        })
    }
}

impl Medium {
    /// Each lane takes the formulas of its cell's zone.
    fn evaluator(&self) -> Responder<'_> {
        let mut evaluators: Vec<_> = self.formulas.iter().map(|_| None).collect();
        let mut other = Vec::new();
        Box::new(move |cells, inputs, out| {
            let points = out.len() / OUTPUTS;
            let mut evaluate = |zone: usize, out: &mut [Lanes]| {
                let own = evaluators[zone]
                    .get_or_insert_with(|| self.formulas[zone].evaluator(self.time));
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
            // A law such as |θ|^½ has a slope whose formula is 0·∞ at θ = 0.
            for slope in bytemuck::cast_slice_mut::<_, f64>(&mut out[Law::ALL.len() * points..]) {
                *slope = if slope.is_finite() { *slope } else { 0.0 };
            }
        })
    }
}

impl<const D: usize> Matter<Lanes> for At<'_, D> {
    #[inline(always)]
    fn law(&self, law: Law) -> Option<Lanes> {
        Some(self.response(law as usize))
    }
}

/// The laws at a point, with their derivatives in the direction of some warming.
pub(super) struct Warmed<'a, const D: usize>(pub At<'a, D>, pub Lanes);

impl<const D: usize> Matter<Dual<Lanes>> for Warmed<'_, D> {
    #[inline(always)]
    fn law(&self, law: Law) -> Option<Dual<Lanes>> {
        let place = slope_place(law);
        let slope = if place < OUTPUTS { Some(self.0.response(place) * self.1) } else { None };
        Some(Dual { value: self.0.response(law as usize), slope })
    }
}
