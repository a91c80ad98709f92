//! Evenly spaced streamlines of a snapshot.

use natconv_studies::Snapshot;

/// The distance between lines, and the length of a step, in pixels.
const SPACING: usize = 7;
const STEP: f64 = 1.0;
const MOST_STEPS: usize = 2000;
/// Slower flow than this fraction of the fastest is not drawn.
const SLOWEST: f64 = 1e-3;
/// Beside a melting front no line starts below this fraction of the largest speed, since the drag
/// leaves the solid a tiny velocity that is no flow.
const SLOWEST_BESIDE_FRONT: f64 = 2e-2;
/// A flow whose speed nowhere exceeds this is round-off.
const AT_REST: f64 = 1e-11;

/// A place in pixels from the lowest corner.
pub(crate) type Place = [f64; 2];

struct Tracer<'a> {
    snapshot: &'a Snapshot,
    slowest: f64,
    /// Whether a line has crossed each square of side [`SPACING`].
    is_taken: Vec<bool>,
}

/// Each line runs with the flow, and ends where it comes near another or near itself.
pub(crate) fn streamlines(snapshot: &Snapshot) -> Vec<Vec<Place>> {
    let fastest = snapshot
        .pixels
        .iter()
        .map(|pixel| length([pixel[0].into(), pixel[1].into()]))
        .fold(0.0, f64::max);
    let [columns, rows] = snapshot.size.map(|pixels| pixels.div_ceil(SPACING));
    let mut tracer = Tracer {
        snapshot,
        slowest: AT_REST
            .max(if snapshot.shown.is_empty() { SLOWEST } else { SLOWEST_BESIDE_FRONT } * fastest),
        is_taken: vec![false; columns * rows],
    };
    // Seeds on the two middle lines come first, so that the main cell gets whole loops.
    let mut seeds: Vec<[usize; 2]> =
        (0..columns * rows).map(|k| [k % columns, k / columns]).collect();
    seeds.sort_by_key(|&[i, j]| (i != columns / 2, j != rows / 2));
    let lines = seeds
        .into_iter()
        .filter_map(|seed| tracer.line(seed.map(|k| (k as f64 + 0.5) * SPACING as f64)));
    lines.collect()
}

/// `hypot` takes several times as long, to guard against an overflow that single precision rules out.
fn length([x, y]: Place) -> f64 {
    (x * x + y * y).sqrt()
}

impl Tracer<'_> {
    fn square(&self, [x, y]: Place) -> usize {
        y as usize / SPACING * self.snapshot.size[0].div_ceil(SPACING) + x as usize / SPACING
    }

    /// The unit direction by bilinear interpolation; `None` outside, or where the flow is at rest.
    fn direction(&self, place: Place) -> Option<Place> {
        let Snapshot { size, pixels, ranges, .. } = self.snapshot;
        let is_inside =
            (0..2).all(|axis| place[axis] >= 0.5 && place[axis] < size[axis] as f64 - 0.5);
        let [i, j] = place.map(|x| (x - 0.5) as usize);
        let [s, t] = [place[0] - 0.5 - i as f64, place[1] - 0.5 - j as f64];
        let component = |axis: usize| {
            let at = |di: usize, dj: usize| f64::from(pixels[(j + dj) * size[0] + i + di][axis]);
            (1.0 - t) * ((1.0 - s) * at(0, 0) + s * at(1, 0))
                + t * ((1.0 - s) * at(0, 1) + s * at(1, 1))
        };
        let velocity =
            is_inside.then(|| [0, 1].map(component)).filter(|&own| length(own) > self.slowest)?;
        let [u, v] = [0, 1]
            .map(|axis| velocity[axis] * size[axis] as f64 / (ranges[axis][1] - ranges[axis][0]));
        Some([u, v].map(|component| component / length([u, v])))
    }

    /// Traces a streamline by the midpoint rule, and notes the squares that it crosses.
    fn trace(&mut self, seed: Place, step: f64, taken: &mut Vec<usize>) -> Vec<Place> {
        let moved = |[x, y]: Place, [u, v]: Place, length: f64| [x + length * u, y + length * v];
        let (mut line, mut place) = (vec![], seed);
        while line.len() < MOST_STEPS {
            let middle = self
                .direction(place)
                .and_then(|direction| self.direction(moved(place, direction, step / 2.0)));
            let Some(next) = middle
                .map(|direction| moved(place, direction, step))
                .filter(|&next| self.direction(next).is_some())
            else {
                break;
            };
            let square = self.square(next);
            if square != self.square(place) {
                if std::mem::replace(&mut self.is_taken[square], true) {
                    break;
                }
                taken.push(square);
            }
            line.push(next);
            place = next;
        }
        line
    }

    fn line(&mut self, seed: Place) -> Option<Vec<Place>> {
        self.direction(seed)?;
        let mut taken = vec![Some(self.square(seed)).filter(|&square| !self.is_taken[square])?];
        self.is_taken[taken[0]] = true;
        let (ahead, behind) =
            (self.trace(seed, STEP, &mut taken), self.trace(seed, -STEP, &mut taken));
        if taken.len() < 6 {
            taken.into_iter().for_each(|square| self.is_taken[square] = false);
            return None;
        }
        Some(behind.into_iter().rev().chain([seed]).chain(ahead).collect())
    }
}
