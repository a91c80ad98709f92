//! The directions at which the view changes abruptly: those of the lines that touch two
//! silhouettes, each of which is a corner or a convex curve.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use natconv_support::SortOn;

use super::curve::{Curve, Vector, bisect, dot, signed_turn};
use super::panel::Panel;

/// A surface that turns by less than this angle has no corner.
const LEAST_TURN: f64 = 0.1;
/// So many of the sharpest corners always count.
const FEWEST_CORNERS: usize = 48;

/// A curved panel that bulges into the enclosure.
struct Bulge<'a> {
    curve: &'a Curve,
    /// The least and the greatest angle of its tangents.
    angles: [f64; 2],
}

/// Their angles, from 0 to π. Their number grows as the square of the silhouettes', so there are at
/// most about `budget` of each kind.
pub(super) fn kinks(panels: &[Panel], budget: usize) -> Vec<f64> {
    let mut corners = corners(panels);
    corners.truncate(FEWEST_CORNERS.max((2 * budget).isqrt()));
    let bulges = Vec::from_iter(panels.iter().filter_map(|panel| Bulge::new(&panel.curve)));

    let between_corners = corners
        .iter()
        .enumerate()
        .flat_map(|(k, a)| corners[..k].iter().map(move |b| angle([b[0] - a[0], b[1] - a[1]])));
    let from_corners = corners.iter().flat_map(|&corner| {
        let tangent = move |bulge: &Bulge| {
            crossing(bulge.angles, |across| bulge.offset(across) - dot(corner, across))
        };
        bulges.iter().filter_map(tangent)
    });
    let between_bulges = bulges
        .iter()
        .enumerate()
        .flat_map(|(k, a)| bulges[..k].iter().filter_map(move |b| a.common_tangent(b)));
    let all = between_corners.chain(from_corners.take(budget)).chain(between_bulges.take(budget));
    all.map(|own| own.rem_euclid(PI)).collect()
}

fn angle(vector: Vector) -> f64 {
    vector[1].atan2(vector[0])
}

/// The angle within a range at which a `gap` changes its sign. The gap takes the lines' normal.
fn crossing([low, high]: [f64; 2], gap: impl Fn(Vector) -> f64) -> Option<f64> {
    let is_positive = |angle: f64| gap([-angle.sin(), angle.cos()]) > 0.0;
    (low < high && is_positive(low) != is_positive(high)).then(|| bisect([low, high], is_positive))
}

impl<'a> Bulge<'a> {
    fn new(curve: &'a Curve) -> Option<Self> {
        let turn = signed_turn(curve.tangent(-1.0), curve.tangent(1.0));
        let least = angle(curve.tangent(1.0)).rem_euclid(PI);
        (turn < 0.0 && !curve.is_straight())
            .then_some(Self { curve, angles: [least, least - turn] })
    }

    /// The offset of the line that touches it, along that line's normal.
    fn offset(&self, across: Vector) -> f64 {
        let candidates = self.curve.turning_points(across).into_iter().chain([-1.0, 1.0]);
        let points = candidates.map(|t| self.curve.along(across, t));
        points.min_by(|a, b| a[1].abs().total_cmp(&b[1].abs())).map_or(0.0, |[offset, _]| offset)
    }

    /// The angle of a line that touches both, unless they are neighbours.
    fn common_tangent(&self, other: &Self) -> Option<f64> {
        if self.curve.ends.iter().any(|end| other.curve.ends.contains(end)) {
            return None;
        }
        [-PI, 0.0, PI].into_iter().find_map(|shift| {
            let [low, high] = other.angles.map(|own| own + shift);
            let shared = [low.max(self.angles[0]), high.min(self.angles[1])];
            crossing(shared, |across| self.offset(across) - other.offset(across))
        })
    }
}

/// The points at which the surfaces turn sharply, or pass from one wall or solid to another. The
/// sharpest come first.
fn corners(panels: &[Panel]) -> Vec<Vector> {
    let key = |point: Vector| point.map(f64::to_bits);
    let starts = BTreeMap::from_iter(panels.iter().map(|panel| (key(panel.curve.ends[0]), panel)));
    let corner = |panel: &Panel| {
        let next = starts.get(&key(panel.curve.ends[1]))?;
        let turn = signed_turn(panel.curve.tangent(1.0), next.curve.tangent(-1.0));
        let sharpness = if panel.owner == next.owner { turn.abs() } else { PI };
        (sharpness > LEAST_TURN).then_some((sharpness, panel.curve.ends[1]))
    };
    let mut corners = Vec::from_iter(panels.iter().filter_map(corner));
    corners.sort_on(|own| -own.0);
    corners.into_iter().map(|(_, point)| point).collect()
}
