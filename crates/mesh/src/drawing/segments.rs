//! The division of an arrangement's edges into segments, whose chords constrain the triangulation.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use natconv_support::SortOn;

use super::arrangement::Arrangement;
use super::curve::{Curve, Stretch};
use super::plane::{Bounds, Vec2};
use super::{DrawingError, Subject};

/// A segment turns by at most this angle, so that a circle has twelve.
const LARGEST_TURN: f64 = PI / 6.0;
/// Its ends leave its chord at angles that differ by at most this, so that its curvature varies little
/// and a polynomial follows it well.
const LARGEST_SKEW: f64 = 0.05;
/// It is halved at most this often to that end.
const MOST_HALVINGS: usize = 12;
/// Choices are made in coordinates that are rounded to this fraction of the domain. Round-off then
/// breaks no tie, and the mesh is the same at any scale and place.
const GRID: f64 = 1.0 / (1u64 << 34) as f64;
/// A vertex must keep this many times an arc's height from its chord.
const CLEARANCE: f64 = 1.5;

/// A part of an edge between two vertices.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub edge: usize,
    pub interval: [f64; 2],
    pub vertices: [usize; 2],
}

/// The parameter at which each of some segments is to be split.
pub(super) type Splits = BTreeMap<usize, f64>;

/// A planar straight-line graph that stands for an arrangement, with free vertices among it.
pub(super) struct Segments<'a> {
    pub arrangement: &'a Arrangement<'a>,
    pub all: Vec<Segment>,
    pub points: Vec<Vec2>,
    /// The same points, scaled into the unit square and rounded.
    pub scaled: Vec<Vec2>,
    /// Whether each lies on a segment.
    pub is_fixed: Vec<bool>,
    bounds: Bounds,
}

impl<'a> Segments<'a> {
    pub fn new(arrangement: &'a Arrangement<'a>) -> Self {
        let (all, points, scaled, is_fixed) = Default::default();
        let bounds = arrangement.bounds();
        let mut graph = Self { arrangement, all, points, scaled, is_fixed, bounds };
        let mut vertices = BTreeMap::new();
        for (index, edge) in arrangement.edges.iter().enumerate() {
            let vertices = edge.nodes.map(|node| {
                *vertices.entry(node).or_insert_with(|| graph.add(arrangement.nodes[node], true))
            });
            graph.all.push(Segment { edge: index, interval: edge.interval, vertices });
            for s in even_turns(arrangement.curve(edge.side), edge.interval) {
                graph.split(graph.all.len() - 1, s);
            }
        }
        for _ in 0..MOST_HALVINGS {
            for segment in 0..graph.all.len() {
                if graph.is_skew(segment) {
                    graph.split(segment, graph.halfway(segment));
                }
            }
        }
        graph
    }

    /// Whether a segment is far from an arc of a circle, whose ends and height show the same angle.
    fn is_skew(&self, segment: usize) -> bool {
        let Some(Stretch { form, interval, ends: [start, end] }) = self.stretch(segment) else {
            return false;
        };
        let [first, last] = interval.map(|s| (end - start).angle_to(form.frame(s)[1]));
        let height = (end - start).cross(self.bulge(segment, 0.5)) / (end - start).dot(end - start);
        (first + last).abs().max((first - last - 8.0 * height).abs()) > LARGEST_SKEW
    }

    pub fn size(&self) -> f64 {
        self.bounds.size()
    }

    pub fn unscaled(&self, point: Vec2) -> Vec2 {
        self.bounds.low + point * self.size()
    }

    pub fn rounded(point: Vec2) -> Vec2 {
        Vec2(point.0.map(|part| (part / GRID).round() * GRID))
    }

    fn add(&mut self, point: Vec2, is_fixed: bool) -> usize {
        self.points.push(point);
        self.scaled.push(Self::rounded((point - self.bounds.low) * self.size().recip()));
        self.is_fixed.push(is_fixed);
        self.points.len() - 1
    }

    /// Adds a vertex that is on no segment, by its scaled and rounded coordinates.
    pub fn add_free(&mut self, scaled: Vec2) {
        let vertex = self.add(self.unscaled(scaled), false);
        self.scaled[vertex] = scaled;
    }

    pub fn curve(&self, segment: usize) -> &'a Curve {
        self.arrangement.curve(self.arrangement.edges[self.all[segment].edge].side)
    }

    pub fn ends(&self, segment: usize) -> [Vec2; 2] {
        self.all[segment].vertices.map(|vertex| self.points[vertex])
    }

    /// The curve of a segment, unless it is straight.
    pub fn stretch(&self, segment: usize) -> Option<Stretch> {
        let curve = Some(self.curve(segment)).filter(|curve| !curve.is_straight())?;
        let (interval, ends) = (self.all[segment].interval, self.ends(segment));
        Some(Stretch { form: curve.form.clone(), interval, ends })
    }

    /// The parameter of a segment's point that is nearest to some point.
    pub fn foot(&self, segment: usize, point: Vec2) -> f64 {
        self.curve(segment).form.nearest_within(point, self.all[segment].interval)
    }

    /// The parameter halfway along a segment, however unevenly its curve is traversed.
    pub fn halfway(&self, segment: usize) -> f64 {
        let [start, end] = self.ends(segment);
        self.foot(segment, start.towards(end, 0.5))
    }

    /// The vector from the point a `fraction` along a segment's chord to its curve.
    pub fn bulge(&self, segment: usize, fraction: f64) -> Vec2 {
        let [start, end] = self.ends(segment);
        let on_chord = start.towards(end, fraction);
        self.curve(segment).form.at(self.foot(segment, on_chord)) - on_chord
    }

    /// The segment keeps its first part, and the second becomes the last segment.
    fn split(&mut self, segment: usize, s: f64) {
        let Segment { edge, interval: [from, to], vertices: [start, end] } = self.all[segment];
        let point = match self.curve(segment) {
            curve if curve.is_straight() => {
                self.points[start].towards(self.points[end], (s - from) / (to - from))
            }
            curve => curve.form.at(s),
        };
        let middle = self.add(point, true);
        self.all[segment] = Segment { edge, interval: [from, s], vertices: [start, middle] };
        self.all.push(Segment { edge, interval: [s, to], vertices: [middle, end] });
    }

    /// Splits segments, unless that would leave a part too short to be resolved.
    pub fn split_all(&mut self, splits: Splits) -> Result<(), DrawingError> {
        for (segment, s) in splits {
            let point = self.curve(segment).form.at(s);
            let is_clear = |end: &Vec2| end.distance(point) > 16.0 * GRID * self.size();
            if !self.ends(segment).iter().all(is_clear) {
                return Err(too_near(point));
            }
            self.split(segment, s);
        }
        Ok(())
    }

    /// The splits after which the chords would lie among each other as their arcs do: no two are
    /// the same, and no vertex is between a chord and its arc.
    pub fn untangling(&self) -> Splits {
        let mut by_x = Vec::from_iter(0..self.points.len());
        by_x.sort_on(|&own| self.scaled[own].0[0]);
        let mut counts: BTreeMap<[usize; 2], usize> = BTreeMap::new();
        let key = |[a, b]: [usize; 2]| [a.min(b), a.max(b)];
        self.all.iter().for_each(|own| *counts.entry(key(own.vertices)).or_default() += 1);

        let split = |segment: usize| {
            let vertices = self.all[segment].vertices;
            if counts[&key(vertices)] > 1 {
                return Some((segment, self.halfway(segment)));
            }
            let parabola = |fraction: f64| 4.0 * fraction * (1.0 - fraction);
            let heights = [0.25, 0.75].map(|own| self.bulge(segment, own).length() / parabola(own));
            let height = CLEARANCE * heights[0].max(heights[1]) / self.size();
            let [start, end] = vertices.map(|vertex| self.scaled[vertex]);
            let [[left, right], _] = Bounds::around([start, end]).widened(height).ranges();
            let first = by_x.partition_point(|&vertex| self.scaled[vertex].0[0] < left);
            let near =
                by_x[first..].iter().take_while(|&&vertex| self.scaled[vertex].0[0] <= right);
            let inside = near.filter(|vertex| !vertices.contains(vertex)).filter_map(|&vertex| {
                let depth = parabola(self.scaled[vertex].fraction_along([start, end]));
                let offset = (end - start).unit().cross(self.scaled[vertex] - start);
                (offset.abs() < height * depth).then_some((depth, vertex))
            });
            let (_, vertex) = inside.max_by(|a, b| a.0.total_cmp(&b.0))?;
            Some((segment, self.foot(segment, self.points[vertex])))
        };
        (0..self.all.len()).filter(|&k| !self.curve(k).is_straight()).filter_map(split).collect()
    }

    /// The splits that give each vertex of a periodic wall an image on the other. The pairs of
    /// `walls` are given by their indices.
    pub fn matching(&self, pairs: &[[usize; 2]]) -> Result<Splits, DrawingError> {
        let arrangement = self.arrangement;
        let reach = 4.0 * arrangement.tolerance;
        let mut splits = Splits::new();
        for walls in pairs.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            let [from, to] = walls.map(|wall| {
                let is_own = |k: &usize| arrangement.edges[self.all[*k].edge].walls.contains(&wall);
                Vec::from_iter((0..self.all.len()).filter(is_own))
            });
            let [first, second] = walls.map(|wall| {
                let own = arrangement.edges.iter().filter(|edge| edge.walls.contains(&wall));
                Bounds::union(
                    own.map(|edge| arrangement.curve(edge.side).bounds_over(edge.interval)),
                )
            });
            for point in from.iter().flat_map(|&segment| self.ends(segment)) {
                let image = point + (second.low - first.low);
                if to.iter().flat_map(|&k| self.ends(k)).any(|end| end.distance(image) <= reach) {
                    continue;
                }
                let mut feet = to.iter().map(|&segment| (segment, self.foot(segment, image)));
                let foot = feet.find(|&(k, s)| self.curve(k).form.at(s).distance(image) <= reach);
                splits.extend([foot.ok_or_else(|| {
                    Subject::Periodic.error(format!(
                        "one wall of a pair is not the other moved along a straight line: {point} has no image"
                    ))
                })?]);
            }
        }
        Ok(splits)
    }
}

/// The refusal of outlines that the mesh cannot tell apart.
pub(super) fn too_near(point: Vec2) -> DrawingError {
    Subject::Drawing.error(format!(
        "outlines come too near each other at {point} to be meshed; part them, or let them overlap"
    ))
}

/// The inner parameters that cut an interval of a curve into parts that turn equally and little.
fn even_turns(curve: &Curve, interval: [f64; 2]) -> Vec<f64> {
    let knots = curve.knots(interval);
    let tangents = Vec::from_iter(knots.iter().map(|&s| curve.form.frame(s)[1]));
    let turns = Vec::from_iter(tangents.windows(2).map(|own| own[0].angle_to(own[1]).abs()));
    let total: f64 = turns.iter().sum();
    // The slack keeps round-off from adding a part to a quarter of a circle.
    let count = (total / LARGEST_TURN - 1e-4).ceil().max(1.0);
    let (mut cuts, mut before) = (Vec::new(), 0.0);
    for (pair, turn) in knots.windows(2).zip(turns) {
        let next = (cuts.len() + 1) as f64;
        let fraction = (total * next / count - before) / turn;
        if next < count && fraction <= 1.0 {
            cuts.push(pair[0] + fraction.max(0.0) * (pair[1] - pair[0]));
        }
        before += turn;
    }
    cuts
}
