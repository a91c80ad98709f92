//! Subcell integration: cutting cells or facets along the jumps and the kinks of data, and halving
//! them around peaks and layers, until a Gauss rule on each part integrates the data.

use std::collections::BTreeSet;

use natconv_expr::{Feature, Interval, Variable};
use natconv_fem::{CompositeRule, Subsimplex};
use natconv_mesh::{Barycentric, Facet, Mesh};
use natconv_support::SortOn;
use natconv_support::parallel;

use super::datum::{Data, Datum, bounds_of, box_around, position};
use crate::discrete::formulas::Formulas;
use crate::model::DataError;

/// A curved jump is cut as a plane in parts where it departs from one by less than this fraction of
/// their size, times h over the domain's size: in triangles, and in tetrahedra. So its error is of
/// the second order in h, and shows between levels.
const FLATNESS: [f64; 2] = [0.01, 0.1];
/// Halving adds at most this many parts for one feature, and this many more for each whole simplex.
const MOST_PARTS: [usize; 2] = [100_000, 20];
/// For a feature that moves, and so is followed anew in every step, it adds at most this many.
const MOST_MOVING_PARTS: usize = 10_000;
/// A part is not halved below this fraction of its simplex, in each direction.
const SMALLEST: f64 = 1e-11;
/// Nor is it halved below this fraction of its coordinates, which must still tell a rule's points
/// from its corners.
const RESOLUTION: f64 = 1e-13;
/// A cut this near a corner, as a fraction of the whole simplex, would only follow round-off.
const NEAREST_CUT: f64 = 1e-12;
/// The degree of the rule on each part, in 2D and in 3D: the least, which has room for a quadratic
/// factor, and the most.
const DEGREES: [[usize; 2]; 2] = [[8, 64], [6, 24]];
/// This many parts share a rule, which then stays in the cache.
const GROUP: usize = 512;

/// Some simplices, of which those with a sharp feature are cut into parts.
pub(crate) struct Subdivision {
    /// The simplices in which the data are smooth.
    pub smooth: Vec<Subsimplex>,
    /// The simplices in which they are rough.
    pub rough: Vec<Subsimplex>,
    /// The parts of the rough simplices.
    pub parts: Vec<Subsimplex>,
    /// About the fraction by which a rule on the parts may miss an integral over them.
    pub accuracy: f64,
}

impl Subdivision {
    /// Whether each cell is among the smooth ones.
    pub fn smooth_cells<const D: usize>(&self, mesh: &Mesh<D>) -> Vec<bool> {
        let mut is_smooth = vec![false; mesh.cell_count()];
        self.smooth.iter().for_each(|own| is_smooth[own.cell] = true);
        is_smooth
    }

    /// Applies `work` to a rule on each of some groups of the parts. The whole rule may not fit in
    /// memory. The integrands have a polynomial `factor` of some degree.
    pub fn map_rules<const D: usize, R: Send>(
        &self,
        mesh: &Mesh<D>,
        factor: usize,
        work: impl Fn(&CompositeRule) -> R + Sync,
    ) -> Vec<R> {
        let [least, most] = DEGREES[D - 2];
        let degree = most.min(least + factor.saturating_sub(2));
        let groups: Vec<_> = self.parts.chunks(GROUP).collect();
        parallel::map(groups.len(), |k| work(&CompositeRule::new(mesh, groups[k], degree)))
    }

    /// The terms of ∫ g v over the parts, for each of some `formulas` g. Given a formula's number
    /// and a place, `shapes` lists the cell's functions v of some `degree`, each with its node.
    pub fn load_terms<const D: usize, I: Iterator<Item = (usize, f64)>>(
        &self,
        mesh: &Mesh<D>,
        (formulas, time): (&Formulas, f64),
        degree: usize,
        shapes: impl Fn(usize, usize, Barycentric) -> I + Sync,
    ) -> Result<Vec<Vec<(usize, f64)>>, DataError> {
        let groups = self.map_rules(mesh, degree, |rule| {
            let all = formulas.values(&rule.points, time)?.into_iter().enumerate();
            let terms =
                all.map(|(k, values)| rule.load_terms(&values, |cell, at| shapes(k, cell, at)));
            Ok(Vec::from_iter(terms))
        });
        let mut terms = vec![vec![]; formulas.count()];
        for group in groups {
            terms.iter_mut().zip(group?).for_each(|(all, own)| all.extend(own));
        }
        Ok(terms)
    }
}

impl Data {
    /// Whether a feature changes its place in time.
    pub fn has_moving_feature(&self) -> bool {
        self.features().any(|(_, feature)| is_moving(feature))
    }

    /// Some facets at one time, cut where the data are rough.
    pub fn parts_of_facets<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        facets: &[Facet],
        time: f64,
    ) -> Vec<Subsimplex> {
        let wholes = facets.iter().copied().map(Subsimplex::of_facet::<D>);
        let Subdivision { smooth, parts, .. } = self.subdivide(mesh, wholes.collect(), time.into());
        [smooth, parts].concat()
    }

    /// A subdivision that serves `during` some time, which for a feature that moves is one instant.
    pub fn subdivide<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        simplices: Vec<Subsimplex>,
        during: Interval,
    ) -> Subdivision {
        let in_space = self.features().filter(|(_, feature)| feature.argument().varies_in_space());
        let cutters: Vec<_> =
            in_space.map(|(datum, feature)| Cutter { mesh, datum, feature, during }).collect();
        let (mut rough, mut smooth): (Vec<_>, Vec<_>) = simplices
            .into_iter()
            .partition(|own| cutters.iter().any(|cutter| cutter.is_sharp(own)));
        // A brick is integrated whole or by parts.
        if let Some(lines) = mesh.bricks() {
            let bricks = BTreeSet::from_iter(rough.iter().map(|own| lines.index(own.cell)));
            rough.extend(smooth.extract_if(.., |own| bricks.contains(&lines.index(own.cell))));
        }
        let budget = match self.has_moving_feature() {
            true => MOST_MOVING_PARTS,
            false => MOST_PARTS[0],
        } + MOST_PARTS[1] * (rough.len() + smooth.len());
        let dimension = rough.first().map_or(D, |part| part.corners().len() - 1);
        let flatness = flatness(mesh, dimension);
        let mut parts = cutters
            .iter()
            .fold(rough.clone(), |parts, cutter| cutter.refine(parts, flatness, budget));
        parts.sort_on(|part| part.cell);
        Subdivision { smooth, rough, parts, accuracy: chord_error(flatness) }
    }

    /// About the fraction of their integral that chords miss, where the data jump along a curve.
    pub fn error_of_chords<const D: usize>(&self, mesh: &Mesh<D>) -> f64 {
        let is_curved = |feature: &Feature| {
            feature.is_switch() && feature.argument().degree(&|_| 0).is_none_or(|own| own > 1)
        };
        f64::from(self.features().any(|own| is_curved(own.1))) * chord_error(flatness(mesh, D))
    }
}

fn flatness<const D: usize>(mesh: &Mesh<D>, dimension: usize) -> f64 {
    let size = mesh.volume().powf(1.0 / D as f64);
    FLATNESS[usize::from(dimension == 3)] * (mesh.h() / size).min(0.5)
}

/// A chord that misses an arc by a fraction f of its length misses about 10·f² of a disc.
fn chord_error(flatness: f64) -> f64 {
    10.0 * flatness * flatness
}

fn is_moving(feature: &Feature) -> bool {
    feature.argument().varies_in_space() && feature.argument().depends_on(Variable::T)
}

/// The subdivision for one feature.
struct Cutter<'a, const D: usize> {
    mesh: &'a Mesh<D>,
    datum: &'a Datum,
    feature: &'a Feature,
    during: Interval,
}

impl<const D: usize> Cutter<'_, D> {
    fn is_sharp(&self, part: &Subsimplex) -> bool {
        self.datum.variation(self.feature, &bounds_of(self.mesh, part, self.during)).is_some()
    }

    fn is_smallest(&self, part: &Subsimplex) -> bool {
        let corner = position(self.mesh, part.cell, &part.corners()[0]);
        let distance = corner.iter().fold(0.0, |most, x| x.abs().max(most));
        let least = SMALLEST.max(RESOLUTION * distance / self.mesh.h());
        part.edges().iter().all(|&edge| length(part, edge) < least)
    }

    /// The feature's argument at a point of a cell.
    fn argument(&self, cell: usize, lambda: &Barycentric) -> f64 {
        self.feature.range(&box_around(&[position(self.mesh, cell, lambda)], self.during)).low
    }

    fn at_corners(&self, part: &Subsimplex) -> [f64; 4] {
        let corners = part.corners();
        std::array::from_fn(|k| self.argument(part.cell, &corners[k.min(corners.len() - 1)]))
    }

    /// Whether the argument is linear on a part, within a fraction of its range there.
    fn is_linear(&self, part: &Subsimplex, tolerance: f64) -> bool {
        let values = self.at_corners(part);
        let range = Interval::around(values);
        let allowed = tolerance * range.width() + f64::EPSILON * range.abs().high;
        part.edges().iter().all(|&edge| {
            let chord = (values[edge[0]] + values[edge[1]]) / 2.0;
            (self.argument(part.cell, &part.along(edge, 0.5)) - chord).abs() <= allowed
        })
    }

    /// Halves all parts together, so that a `budget` which runs out leaves them equally fine.
    fn refine(&self, mut live: Vec<Subsimplex>, flatness: f64, budget: usize) -> Vec<Subsimplex> {
        let limit = live.len() + budget;
        let mut done = Vec::new();
        while !live.is_empty() {
            let may_halve = done.len() + 2 * live.len() <= limit;
            for part in std::mem::take(&mut live) {
                // A cut through the smallest parts would only follow round-off.
                if self.is_smallest(&part) || !self.is_sharp(&part) {
                    done.push(part);
                } else if may_halve
                    && !(self.feature.is_switch() && self.is_linear(&part, flatness))
                {
                    live.extend(part.halves(self.mesh));
                } else {
                    let values = self.at_corners(&part);
                    cut(
                        part,
                        values,
                        &self.feature.thresholds(Interval::around(values)),
                        &mut done,
                    );
                }
            }
        }
        done
    }
}

/// The length of a part's edge, as a fraction of the whole simplex.
fn length(part: &Subsimplex, edge: [usize; 2]) -> f64 {
    let [a, b] = edge.map(|end| part.corners()[end]);
    (0..4).map(|k| (a[k] - b[k]).abs()).fold(0.0, f64::max)
}

/// Cuts a part where the linear function with these `values` at its corners passes some thresholds.
fn cut(part: Subsimplex, values: [f64; 4], thresholds: &[f64], parts: &mut Vec<Subsimplex>) {
    let [threshold, rest @ ..] = thresholds else { return parts.push(part) };
    let crossing = |&edge: &[usize; 2]| {
        let fraction = (threshold - values[edge[0]]) / (values[edge[1]] - values[edge[0]]);
        (fraction.min(1.0 - fraction) * length(&part, edge) > NEAREST_CUT)
            .then_some((edge, fraction))
    };
    let Some((edge, fraction)) = part.edges().iter().find_map(crossing) else {
        return cut(part, values, rest, parts);
    };
    for (half, end) in part.split(edge, fraction).into_iter().zip(edge) {
        let mut own = values;
        own[end] = *threshold;
        cut(half, own, thresholds, parts);
    }
}
