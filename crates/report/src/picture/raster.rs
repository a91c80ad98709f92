//! A field on an uneven grid, and its contours by marching squares.

use std::collections::VecDeque;

use natconv_support::vector::extremes;

pub(super) type Point = [f64; 2];

/// Values at the crossings of some lines, row by row from the bottom.
pub(super) struct Raster<'a> {
    lines: &'a [Vec<f64>; 2],
    /// They are continued beyond the domain, so that contours reach its outline.
    values: Vec<f64>,
    is_inside: Vec<bool>,
}

/// A point of a contour.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub point: Point,
    /// The field's gradient, unless the point is outside the domain or beside its edge.
    pub gradient: Option<Point>,
}

impl<'a> Raster<'a> {
    /// A value that is not finite stands for a point outside the domain.
    pub fn new(lines: &'a [Vec<f64>; 2], values: Vec<f64>) -> Self {
        let is_inside = values.iter().map(|value| value.is_finite()).collect();
        let mut raster = Self { lines, values, is_inside };
        raster.extend();
        raster
    }

    /// The least and the largest value within the domain, or zeros.
    pub fn range(&self) -> [f64; 2] {
        extremes(self.inside()).map(|own| if own.is_finite() { own } else { 0.0 })
    }

    fn inside(&self) -> impl Iterator<Item = f64> {
        self.values.iter().zip(&self.is_inside).filter(|own| *own.1).map(|own| *own.0)
    }

    /// The largest change within the domain over one pixel, under some `zooms`.
    pub fn steepest(&self, zooms: [f64; 2]) -> f64 {
        let ([xs, ys], mut most) = (self.lines, 0.0_f64);
        let mut note = |node: usize, next: usize, pixels: f64| {
            let change = (self.values[next] - self.values[node]).abs();
            if change > most * pixels && self.is_inside[node] && self.is_inside[next] {
                most = change / pixels;
            }
        };
        for j in 0..ys.len() {
            for i in 0..xs.len() {
                let node = i + xs.len() * j;
                if i > 0 {
                    note(node, node - 1, zooms[0] * (xs[i] - xs[i - 1]));
                }
                if j > 0 {
                    note(node, node - xs.len(), zooms[1] * (ys[j] - ys[j - 1]));
                }
            }
        }
        most
    }

    /// The node after this one along an axis, or with a negative `step` before it.
    fn neighbour(&self, node: usize, axis: usize, step: isize) -> Option<usize> {
        let mut index = self.index(node);
        index[axis] = index[axis].checked_add_signed(step)?;
        (index[axis] < self.lines[axis].len()).then(|| index[0] + self.lines[0].len() * index[1])
    }

    fn index(&self, node: usize) -> [usize; 2] {
        [node % self.lines[0].len(), node / self.lines[0].len()]
    }

    fn coordinate(&self, node: usize, axis: usize) -> f64 {
        self.lines[axis][self.index(node)[axis]]
    }

    /// The nodes next to the domain continue its slopes, and each other takes a neighbour's value.
    fn extend(&mut self) {
        const WAYS: [(usize, isize); 4] = [(0, -1), (0, 1), (1, -1), (1, 1)];
        let mut waiting = VecDeque::new();
        for node in (0..self.values.len()).filter(|&node| !self.is_inside[node]) {
            let continued = |(axis, step): (usize, isize)| {
                let inner = |step| self.neighbour(node, axis, step).filter(|&k| self.is_inside[k]);
                let near = inner(step)?;
                let change = inner(2 * step).map(|far| {
                    let [own, a, b] = [node, near, far].map(|k| self.coordinate(k, axis));
                    (self.values[near] - self.values[far]) * ((own - a) / (a - b)).min(2.0)
                });
                Some(self.values[near] + change.unwrap_or(0.0))
            };
            let guesses = Vec::from_iter(WAYS.into_iter().filter_map(continued));
            self.values[node] = guesses.iter().sum::<f64>() / guesses.len() as f64;
            waiting.extend((!guesses.is_empty()).then_some(node));
        }
        while let Some(node) = waiting.pop_front() {
            for (axis, step) in WAYS {
                let next = self.neighbour(node, axis, step).filter(|&k| self.values[k].is_nan());
                if let Some(next) = next {
                    self.values[next] = self.values[node];
                    waiting.push_back(next);
                }
            }
        }
    }

    /// For each of some rising `levels`, the closed curves that have the values from it on to their
    /// left.
    pub fn contours(&self, levels: &[f64]) -> Vec<Vec<Vec<Crossing>>> {
        let ranks = self.ranks(levels);
        // Every closed curve runs up somewhere, between a high node and a low one to its right.
        let mut starts = vec![Vec::new(); levels.len()];
        for (place, pair) in ranks.windows(2).enumerate().filter(|(_, own)| own[0] > own[1]) {
            starts[pair[1].into()..pair[0].into()].iter_mut().for_each(|own| own.push(place));
        }
        let mut last_levels = vec![u8::MAX; ranks.len()];
        let mut all = vec![Vec::new(); levels.len()];
        for (number, starts) in (0..).zip(starts) {
            for start in starts {
                if last_levels[start] != number {
                    let level = (number, levels[usize::from(number)]);
                    all[usize::from(number)].push(self.trace(
                        &ranks,
                        level,
                        start,
                        &mut last_levels,
                    ));
                }
            }
        }
        all
    }

    /// The number of `levels` that each node reaches. A ring of zeros around them closes every curve.
    fn ranks(&self, levels: &[f64]) -> Vec<u8> {
        let [columns, rows] = [self.lines[0].len(), self.lines[1].len()];
        let (mut ranks, mut rank) = (vec![0; (columns + 2) * (rows + 2)], 0);
        for (ranks, values) in
            ranks.chunks_mut(columns + 2).skip(1).zip(self.values.chunks(columns))
        {
            for (own, &value) in ranks[1..].iter_mut().zip(values) {
                while rank < levels.len() && value >= levels[rank] {
                    rank += 1;
                }
                while rank > 0 && (value < levels[rank - 1] || value.is_nan()) {
                    rank -= 1;
                }
                *own = rank as u8;
            }
        }
        ranks
    }

    /// Follows the curve of a level from the side to the right of one of the `ranks`. It notes that
    /// level at each such side that it crosses.
    fn trace(
        &self,
        ranks: &[u8],
        (number, level): (u8, f64),
        start: usize,
        last_levels: &mut [u8],
    ) -> Vec<Crossing> {
        let [columns, rows] = [self.lines[0].len(), self.lines[1].len()];
        let width = columns + 2;
        let index = |[i, j]: [usize; 2]| [i.clamp(1, columns) - 1, j.clamp(1, rows) - 1];
        let mut curve = Vec::new();
        // The curve enters a cell by the side from its corner `entry` to the next, anticlockwise.
        let ([mut i, mut j], mut entry) = ([start % width, start / width], 0);
        while entry != 0 || std::mem::replace(&mut last_levels[i + width * j], number) != number {
            let corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
            let corner = |turn: usize| corners[(entry + turn) % 4];
            let is_high = |[i, j]: [usize; 2]| ranks[i + width * j] > number;
            let mean = || corners.iter().map(|&own| self.value(index(own))).sum::<f64>() / 4.0;
            curve.push(self.crossing(index(corner(0)), index(corner(1)), level));
            let turn = match (is_high(corner(2)), is_high(corner(3))) {
                (true, true) => 1,
                (false, true) => 2,
                (true, false) if mean() >= level => 1,
                (_, false) => 3,
            };
            ([i, j], entry) = match (entry + turn) % 4 {
                0 => ([i, j - 1], 2),
                1 => ([i + 1, j], 3),
                2 => ([i, j + 1], 0),
                _ => ([i - 1, j], 1),
            };
        }
        curve
    }

    fn value(&self, [i, j]: [usize; 2]) -> f64 {
        self.values[i + self.lines[0].len() * j]
    }

    fn crossing(&self, high: [usize; 2], low: [usize; 2], level: f64) -> Crossing {
        let drop = self.value(high) - self.value(low);
        let fraction = if high == low { 0.0 } else { (self.value(high) - level) / drop };
        let coordinate = |axis: usize| {
            let (from, to) = (self.lines[axis][high[axis]], self.lines[axis][low[axis]]);
            from + fraction * (to - from)
        };
        let node = high[0] + self.lines[0].len() * high[1];
        let slope = |axis: usize, stride: usize| {
            let [from, _, to] = self.lines[axis][high[axis].checked_sub(1)?..].first_chunk()?;
            let (before, after) = (node - stride, node + stride);
            (self.is_inside[before] && self.is_inside[node] && self.is_inside[after])
                .then(|| (self.values[after] - self.values[before]) / (to - from))
        };
        let gradient = slope(0, 1).zip(slope(1, self.lines[0].len())).map(Point::from);
        Crossing { point: [coordinate(0), coordinate(1)], gradient }
    }
}

/// The length of a vector of pixels, which cannot overflow. `hypot` takes ten times as long.
pub(super) fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}

/// The points of a curve that keep it within a `tolerance`, by Douglas and Peucker's rule.
pub(super) fn simplified(points: &[Point], tolerance: f64) -> Vec<Point> {
    let mut kept = Vec::from_iter(points.first().copied());
    let mut waiting = Vec::from_iter((points.len() > 1).then(|| [0, points.len() - 1]));
    while let Some([first, last]) = waiting.pop() {
        let (a, b) = (points[first], points[last]);
        let chord = [b[0] - a[0], b[1] - a[1]];
        let inverse = (chord[0].powi(2) + chord[1].powi(2)).max(f64::MIN_POSITIVE).recip();
        let (mut farthest, mut most) = (None, tolerance.powi(2));
        for k in first + 1..last {
            let [x, y] = [points[k][0] - a[0], points[k][1] - a[1]];
            let along = ((x * chord[0] + y * chord[1]) * inverse).clamp(0.0, 1.0);
            let square = (x - along * chord[0]).powi(2) + (y - along * chord[1]).powi(2);
            if square > most {
                (farthest, most) = (Some(k), square);
            }
        }
        match farthest {
            Some(k) => waiting.extend([[k, last], [first, k]]),
            None => kept.push(b),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(curve: &[Crossing]) -> f64 {
        let pairs = curve.iter().zip(curve.iter().cycle().skip(1));
        pairs.map(|(a, b)| (a.point[0] - b.point[0]) * (a.point[1] + b.point[1]) / 2.0).sum()
    }

    #[test]
    fn contours_enclose_the_area_above_their_level_on_an_uneven_grid() {
        let lines = [1.0, 1.5]
            .map(|power| Vec::from_iter((0..=80).map(|k| (f64::from(k) / 80.0).powf(power))));
        let sampled = |f: fn(f64, f64) -> f64| {
            let rows = lines[1].iter().map(|&y| lines[0].iter().map(move |&x| f(x, y)));
            Raster::new(&lines, rows.flatten().collect())
        };
        let disc = std::f64::consts::PI * 0.04;
        for (raster, level, count, exact) in [
            (sampled(|x, y| (x - 0.4).hypot(y - 0.7)), 0.2, 2, 1.0 - disc),
            (sampled(|x, y| -(x - 0.4).hypot(y - 0.7)), -0.2, 1, disc),
            (sampled(|x, y| if x > 0.9 { f64::NAN } else { y }), 0.3, 1, 0.7),
        ] {
            let curves = raster.contours(&[level - 0.01, level, level + 0.01]).remove(1);
            let found: f64 = curves.iter().map(|own| area(own)).sum();
            assert!(curves.len() == count && (found - exact).abs() < 3e-4, "{found}, {exact}");
        }
    }
}
