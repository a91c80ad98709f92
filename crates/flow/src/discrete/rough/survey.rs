//! A branch-and-bound search for the places where data are rough on the scale of a mesh and its
//! steps.
//!
//! Interval arithmetic discards the parts of space and time in which a feature cannot be sharp, and
//! the rest are halved until the feature is located. A line scan there then says how rough the
//! datum really is.

use std::array::from_fn;

use natconv_expr::{Bounds, Feature, Interval, Variable};
use natconv_fem::{Space, Subsimplex};
use natconv_mesh::Mesh;

use super::datum::{Data, Datum, INSET, bounds_of, bounds_of_mesh, position};
use super::scan::{Roughness, scan};
use crate::model::Stepping;

/// The search ends at parts that are this fraction of a cell or a step.
const SMALLEST: f64 = 1e-6;
/// It follows this many parts at a time, spread evenly over a jump or a layer.
const BEAM: usize = 48;
/// Parts in which the datum varies this many times less than in others are dropped first.
const MINOR: f64 = 16.0;

/// The times at which data act: equal steps from a start, or one instant.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    start: f64,
    step: f64,
    steps: usize,
}

impl Span {
    pub fn instant(time: f64) -> Self {
        Self { start: time, step: 0.0, steps: 1 }
    }

    /// The span of a march, or the instant of a steady problem.
    pub fn of(stepping: Option<Stepping>) -> Self {
        let of_march = |time: Stepping| Self { start: 0.0, step: time.step(), steps: time.steps };
        stepping.map_or(Self::instant(0.0), of_march)
    }

    /// The times between two places, which are counted in steps.
    fn between(self, places: Interval) -> Interval {
        Interval::around([places.low, places.high].map(|place| self.start + place * self.step))
    }

    pub fn whole(self) -> Interval {
        self.between(Interval { low: 0.0, high: self.steps as f64 })
    }
}

/// Where and how a run reads a datum.
pub(crate) struct Sampling<'a, const D: usize> {
    mesh: &'a Mesh<D>,
    /// The cells or the facets on which it acts.
    simplices: &'a [Subsimplex],
    /// The degree of the field that it acts on, whose nodes give the spacing.
    degree: usize,
    /// Whether it is interpolated at the nodes, and not integrated.
    is_nodal: bool,
    span: Span,
}

impl<'a, const D: usize> Sampling<'a, D> {
    /// The sampling of a datum which is integrated against the functions of a space.
    pub fn integrated(space: &'a Space<D>, simplices: &'a [Subsimplex], span: Span) -> Self {
        let degree = space.element().complete_degree();
        Self { mesh: space.grid().mesh(), simplices, degree, is_nodal: false, span }
    }

    /// The sampling of a datum which is interpolated in a space.
    pub fn at_nodes(space: &'a Space<D>, simplices: &'a [Subsimplex], span: Span) -> Self {
        Self { is_nodal: true, ..Self::integrated(space, simplices, span) }
    }
}

/// A place where a datum is rough.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Finding {
    pub roughness: Roughness,
    pub point: [f64; 3],
    pub time: f64,
}

/// The worst that a survey has found along the mesh, and along the steps.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Resolution {
    pub in_space: Option<Finding>,
    pub in_time: Option<Finding>,
}

impl Resolution {
    /// Whether sampling in space would miss part of the datum's integral.
    pub fn is_missed_in_space(&self) -> bool {
        self.in_space.is_some_and(|finding| finding.roughness > Roughness::Kink)
    }

    /// Whether sampling at the steps would miss part of the datum's integral.
    pub fn is_missed_in_time(&self) -> bool {
        self.in_time.is_some_and(|finding| finding.roughness > Roughness::Kink)
    }
}

/// A part of a cell or a facet, during some steps or a part of one.
#[derive(Clone, Copy)]
struct Region {
    /// The place of the whole among the simplices.
    owner: usize,
    part: Subsimplex,
    steps: Interval,
}

impl Data {
    /// Finds the worst roughness of any of the data.
    pub fn survey<const D: usize>(&self, sampling: &Sampling<D>) -> Resolution {
        let mut resolution = Resolution::default();
        let keep = |worst: &mut Option<Finding>, found: Option<Finding>| {
            let rank = |finding: Option<Finding>| finding.map(|own| own.roughness);
            if rank(found) > rank(*worst) {
                *worst = found;
            }
        };
        // A jump on a line of the mesh or on a step is in its right place, unless a second follows
        // at once.
        let aligned = |finding: Finding| match finding.roughness {
            Roughness::Abrupt => Some(Finding { roughness: Roughness::Kink, ..finding }),
            Roughness::Kink => None,
            Roughness::Narrow => Some(finding),
        };
        for (datum, feature) in self.features() {
            let extent = bounds_of_mesh(sampling.mesh, sampling.span.whole());
            let search = Search { sampling, datum, feature, extent };
            for region in search.locate(INSET) {
                keep(&mut resolution.in_space, search.scan_space(&region));
                keep(&mut resolution.in_time, search.scan_time(&region));
            }
            if feature.is_switch() && (sampling.is_nodal || search.depends_on_time()) {
                for region in search.locate(0.0) {
                    let in_space = search.scan_space(&region).filter(|_| sampling.is_nodal);
                    keep(&mut resolution.in_space, in_space.and_then(aligned));
                    keep(&mut resolution.in_time, search.scan_time(&region).and_then(aligned));
                }
            }
        }
        resolution
    }
}

/// The search for one feature.
struct Search<'a, const D: usize> {
    sampling: &'a Sampling<'a, D>,
    datum: &'a Datum,
    feature: &'a Feature,
    /// The box around the mesh, during the whole span.
    extent: Bounds,
}

impl<const D: usize> Search<'_, D> {
    fn depends_on_time(&self) -> bool {
        self.sampling.span.step > 0.0 && self.feature.argument().depends_on(Variable::T)
    }

    fn variation(&self, region: &Region) -> Option<f64> {
        let Sampling { mesh, span, .. } = self.sampling;
        self.datum
            .variation(self.feature, &bounds_of(mesh, &region.part, span.between(region.steps)))
    }

    /// The regions in which the feature is sharp, thinned out evenly if they are many.
    fn select(&self, regions: Vec<Region>) -> Vec<Region> {
        let mut sharp: Vec<_> =
            regions.into_iter().filter_map(|own| Some((own, self.variation(&own)?))).collect();
        if sharp.len() > BEAM {
            let largest = sharp.iter().map(|(_, variation)| *variation).fold(0.0, f64::max);
            sharp.retain(|(_, variation)| MINOR * variation >= largest);
        }
        let count = sharp.len().min(BEAM);
        (0..count).map(|k| sharp[(2 * k + 1) * sharp.len() / (2 * count)].0).collect()
    }

    /// Regions that are as small as the feature is narrow, an `inset` away from the ends of cells
    /// and steps.
    fn locate(&self, inset: f64) -> Vec<Region> {
        let mut live = self.single_steps(inset);
        let mut found = Vec::new();
        let in_space = self.feature.argument().varies_in_space();
        let dimension = self.sampling.simplices.first().map_or(1, |own| own.corners().len() - 1);
        for _ in 0..-SMALLEST.log2() as usize * if in_space { dimension } else { 1 } {
            let mut next = Vec::new();
            for region in live {
                let before = next.len();
                next.extend(self.halves(&region).filter(|half| self.variation(half).is_some()));
                // A switch that vanishes was only in the box around the region.
                found.extend((next.len() == before && !self.feature.is_switch()).then_some(region));
            }
            live = self.select(next);
        }
        let mut found = self.select(found);
        found.extend(live);
        found
    }

    /// Regions of one simplex and one step each.
    fn single_steps(&self, inset: f64) -> Vec<Region> {
        let Sampling { simplices, span, .. } = *self.sampling;
        let is_timed = span.step > 0.0 && self.datum.formula.depends_on(Variable::T);
        let may_be_sharp = self.feature.is_sharp(&self.extent);
        if !may_be_sharp || !(self.feature.argument().varies_in_space() || self.depends_on_time()) {
            return vec![];
        }
        let inner = |[low, high]: [f64; 2]| Interval { low: low + inset, high: high - inset };
        let steps = inner([0.0, span.steps as f64]);
        let whole =
            |(owner, own): (usize, &Subsimplex)| Region { owner, part: own.shrunk(inset), steps };
        let mut live = self.select(simplices.iter().enumerate().map(whole).collect());
        while is_timed && live.iter().any(|region| region.steps.width() > 1.0) {
            let halves = |region: Region| {
                let [low, high] = [region.steps.low.round(), region.steps.high.round()];
                let middle = ((low + high) / 2.0).floor();
                let halves = [[low, middle], [middle, high]].into_iter().filter(|[a, b]| a < b);
                halves.map(move |ends| Region { steps: inner(ends), ..region })
            };
            live = self.select(live.into_iter().flat_map(halves).collect());
        }
        live
    }

    /// The halves of a region, along whichever of space and time the feature depends on.
    fn halves(&self, region: &Region) -> impl Iterator<Item = Region> + use<D> {
        let Region { owner, part, steps } = *region;
        let parts = match self.feature.argument().varies_in_space() {
            true => Vec::from(part.halves(self.sampling.mesh)),
            false => vec![part],
        };
        let times = match self.depends_on_time() && steps.width() > SMALLEST {
            true => vec![
                Interval { high: steps.middle(), ..steps },
                Interval { low: steps.middle(), ..steps },
            ],
            false => vec![steps],
        };
        let all = parts
            .into_iter()
            .flat_map(|part| times.iter().map(move |&steps| Region { owner, part, steps }));
        all.collect::<Vec<_>>().into_iter()
    }

    fn finding(&self, region: &Region, roughness: Option<Roughness>) -> Option<Finding> {
        let (point, time) = self.centre(region);
        Some(Finding { roughness: roughness?, point, time })
    }

    fn centre(&self, region: &Region) -> ([f64; 3], f64) {
        let Sampling { mesh, span, .. } = self.sampling;
        (
            position(mesh, region.part.cell, &region.part.centre()),
            span.between(region.steps).middle(),
        )
    }

    /// Scans along each edge of the region's simplex, at the spacing of its nodes.
    fn scan_space(&self, region: &Region) -> Option<Finding> {
        let Sampling { mesh, simplices, degree, .. } = *self.sampling;
        let (centre, time) = self.centre(region);
        let whole = simplices[region.owner];
        let along = |edge: &[usize; 2]| {
            let [from, to] = edge.map(|end| position(mesh, whole.cell, &whole.corners()[end]));
            let spacing: [f64; 3] = from_fn(|axis| (to[axis] - from[axis]) / degree as f64);
            let mut within = Interval { low: f64::NEG_INFINITY, high: f64::INFINITY };
            for axis in (0..D).filter(|&axis| spacing[axis] != 0.0) {
                let ends = self.extent[axis];
                let own = Interval::around(
                    [ends.low, ends.high].map(|x| (x - centre[axis]) / spacing[axis]),
                );
                within = Interval { low: within.low.max(own.low), high: within.high.min(own.high) };
            }
            scan(inside(within), &|offsets| {
                let point =
                    |offset: &f64| from_fn::<_, 3, _>(|axis| centre[axis] + offset * spacing[axis]);
                let points: Vec<_> = offsets.iter().map(point).collect();
                self.datum.values.unchecked(&points, time, &[]).swap_remove(0)
            })
        };
        let edges = whole.edges().iter().filter(|_| self.feature.argument().varies_in_space());
        self.finding(region, edges.filter_map(along).max())
    }

    fn scan_time(&self, region: &Region) -> Option<Finding> {
        let span = self.depends_on_time().then_some(self.sampling.span)?;
        let (centre, time) = self.centre(region);
        let place = region.steps.middle();
        let within = Interval { low: -place, high: span.steps as f64 - place };
        let value = |offset: &f64| self.datum.value(centre, time + offset * span.step);
        self.finding(region, scan(inside(within), &|offsets| offsets.iter().map(value).collect()))
    }
}

/// Data may switch at the very end of the domain or of the time, where that has no effect.
fn inside(limits: Interval) -> Interval {
    Interval { low: limits.low + INSET, high: limits.high - INSET }
}
