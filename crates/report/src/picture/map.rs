//! One snapshot as SVG: its filled contours, its streamlines and its edges.

use std::fmt::Write;

use natconv_studies::Snapshot;
use natconv_support::SortOn;

use super::raster::{Crossing, Point, Raster, length, simplified};
use super::stream_function::{AT_REST, stream_function};
use super::subject::{Bands, Subject};

/// Paths are written in steps of this fraction of a pixel.
const STEPS_PER_PIXEL: f64 = 4.0;
/// The range of the stream function is cut into a number of parts between these, so that its contours
/// are at least so many pixels apart.
const STREAMLINES: [f64; 2] = [3.0, 11.0];
const LEAST_SPACING: f64 = 6.0;
/// A map of fewer pixels than this has no labels, and thinner lines.
const SMALL: f64 = 360.0;
/// A label keeps these pixels from the frame and from other labels. More room beside its contour
/// than the third number is no better.
const CLEARANCES: [f64; 3] = [42.0, 85.0, 30.0];
/// A slice has this many arrows along its longer side.
const ARROWS: f64 = 12.0;
/// None is drawn below this fraction of the longest.
const SHORTEST_ARROW: f64 = 0.08;
/// A curve that is shorter than this many pixels has no arrowhead.
const SHORTEST_ARROWED: f64 = 90.0;

/// A snapshot with its place in a picture.
#[derive(Clone, Copy)]
pub(super) struct Map<'a> {
    pub snapshot: &'a Snapshot,
    /// Its top left corner, and its width and height.
    pub corner: Point,
    pub size: Point,
    /// The pixels by which a drawn contour may miss the true one.
    pub tolerance: f64,
}

impl Map<'_> {
    fn zoom(&self, axis: usize) -> f64 {
        let lines = &self.snapshot.lines[axis];
        self.size[axis] / (lines[lines.len() - 1] - lines[0])
    }

    fn place(&self, point: Point) -> Point {
        let offset = |axis: usize| self.zoom(axis) * (point[axis] - self.snapshot.lines[axis][0]);
        [self.corner[0] + offset(0), self.corner[1] + self.size[1] - offset(1)]
    }

    fn is_small(&self) -> bool {
        self.size[0].max(self.size[1]) < SMALL
    }

    /// The width of a line, in the paths' steps.
    fn width(&self, pixels: f64) -> f64 {
        STEPS_PER_PIXEL * pixels * if self.is_small() { 0.625 } else { 1.0 }
    }

    /// The SVG path along some curves, which are closed by their `ending`.
    fn path<'a>(&self, curves: impl IntoIterator<Item = &'a Vec<Point>>, ending: &str) -> String {
        let one = |curve: &Vec<Point>| {
            let placed = Vec::from_iter(curve.iter().map(|&own| self.place(own)));
            let kept = simplified(&placed, self.tolerance);
            if kept.len() > 2 || ending.is_empty() { steps(&kept) + ending } else { String::new() }
        };
        curves.into_iter().map(one).collect()
    }

    fn contour_path(&self, contours: &[Vec<Crossing>]) -> String {
        let points = |own: &Vec<Crossing>| Vec::from_iter(own.iter().map(|own| own.point));
        self.path(&Vec::from_iter(contours.iter().map(points)), "z")
    }

    /// Its `number` tells it from the other maps of a file.
    pub fn draw(&self, bands: &Bands, number: usize) -> String {
        let snapshot = self.snapshot;
        let outline = match &snapshot.outline[..] {
            [] => {
                let mask = snapshot.samples.iter().map(|own| f64::from(!own[0].is_nan()));
                self.contour_path(&Raster::new(&snapshot.lines, mask.collect()).contours(&[0.5])[0])
            }
            curves => self.path(curves, "z"),
        };
        let raster = bands.raster(snapshot);
        let contours = raster.contours(&bands.levels);
        let mut text = format!(
            r##"<g transform="scale({})" stroke-linejoin="round"><clipPath id="m{number}"><path d="{outline}"/></clipPath>
<g clip-path="url(#m{number})"><path fill="#{:x}" d="{outline}"/>
<g stroke="#000" stroke-opacity=".35" stroke-width="{}">
"##,
            STEPS_PER_PIXEL.recip(),
            bands.colour(0),
            self.width(1.0)
        );
        for (band, own) in (1..).zip(&contours) {
            let (colour, path) = (bands.colour(band), self.contour_path(own));
            writeln!(text, r##"<path fill="#{colour:x}" d="{path}"/>"##).ok();
        }
        text += "</g>\n";
        if bands.subject != Subject::Pressure {
            let [lines, heads] = match snapshot.depth {
                Some(_) => self.arrows(),
                None => self.streamlines(),
            };
            let width = self.width(2.0);
            writeln!(
                text,
                r##"<path fill="none" stroke="#14213d" stroke-width="{width}" d="{lines}"/><path fill="#14213d" d="{heads}"/>"##
            )
            .ok();
        }
        let edges = self.path(&snapshot.interfaces, "") + &outline;
        let width = self.width(2.5);
        writeln!(
            text,
            r##"</g><path fill="none" stroke="#000" stroke-width="{width}" d="{edges}"/></g>"##
        )
        .ok();
        if !self.is_small() && bands.subject != Subject::Pressure {
            text += &self.labels(&bands.levels, &contours);
        }
        text
    }

    /// The paths of the contours of the stream function, and of their arrowheads.
    fn streamlines(&self) -> [String; 2] {
        let Some(psi) = stream_function(self.snapshot) else { return Default::default() };
        let [low, high] = psi.range();
        let steepest = psi.steepest([0, 1].map(|axis| self.zoom(axis)));
        let parts = (high - low) / (LEAST_SPACING * steepest);
        let step = (high - low) / parts.clamp(STREAMLINES[0], STREAMLINES[1]);
        let [mut lines, mut heads] = [String::new(), String::new()];
        // Levels halfway between the multiples of the step avoid the zero of walls and solids.
        let numbers = (low / step).round() as i32..(high / step).round() as i32;
        for contours in psi.contours(&Vec::from_iter(numbers.map(|k| (f64::from(k) + 0.5) * step)))
        {
            lines += &self.contour_path(&contours);
            heads.extend(contours.iter().filter_map(|own| self.head_on(own)));
        }
        [lines, heads]
    }

    /// An arrowhead where a streamline has the most room.
    fn head_on(&self, curve: &[Crossing]) -> Option<String> {
        let chord = |pair: &[Crossing]| {
            let (a, b) = (self.place(pair[0].point), self.place(pair[1].point));
            length([b[0] - a[0], b[1] - a[1]])
        };
        (curve.windows(2).map(chord).sum::<f64>() > SHORTEST_ARROWED).then_some(())?;
        let inner = curve.iter().filter_map(|own| Some((own.point, self.steepness(own)?)));
        let mut inner = Vec::from_iter(inner);
        inner.sort_on(|own| length(own.1));
        // The very slowest place may be a stagnation point, which has no direction.
        let &(point, [x, y]) = inner.get(inner.len() / 3)?;
        Some(self.head(self.place(point), [y, x]))
    }

    /// A field's change in one pixel to the right and in one upwards.
    fn steepness(&self, crossing: &Crossing) -> Option<Point> {
        let gradient = crossing.gradient?;
        Some([gradient[0] / self.zoom(0), gradient[1] / self.zoom(1)])
    }

    fn head(&self, [x, y]: Point, [u, v]: Point) -> String {
        let factor = self.width(7.0) / STEPS_PER_PIXEL / u.hypot(v).max(f64::MIN_POSITIVE);
        let [u, v] = [factor * u, factor * v];
        let wing = |side: f64| [x - u + side * v, y - v - side * u];
        steps(&[[x + u, y + v], wing(0.7), wing(-0.7)]) + "z"
    }

    /// The paths of arrows of the velocity within a slice, and of their heads.
    fn arrows(&self) -> [String; 2] {
        let Snapshot { lines, samples, .. } = self.snapshot;
        let spacing = self.size[0].max(self.size[1]) / ARROWS;
        let [columns, rows] = [0, 1].map(|axis| {
            let count = (self.size[axis] / spacing).round().max(1.0);
            let place = |k: usize| {
                let wanted =
                    lines[axis][0] + (k as f64 + 0.5) / count * self.size[axis] / self.zoom(axis);
                lines[axis].partition_point(|&own| own < wanted)
            };
            Vec::from_iter((0..count as usize).map(place))
        });
        let speed = |own: &[f32; 4]| f64::from(own[0].hypot(own[1]));
        let fastest = samples.iter().map(speed).fold(self.snapshot.top_speed / 3.0, f64::max);
        let [mut shafts, mut heads] = [String::new(), String::new()];
        for (&i, &j) in rows.iter().flat_map(|j| columns.iter().map(move |i| (i, j))) {
            let sample = &samples[i + lines[0].len() * j];
            if speed(sample) > (SHORTEST_ARROW * fastest).max(AT_REST) {
                let [x, y] = self.place([lines[0][i], lines[1][j]]);
                let [u, v] =
                    [sample[0], -sample[1]].map(|own| 0.7 * spacing * f64::from(own) / fastest);
                shafts += &steps(&[[x - u, y - v], [x + u, y + v]]);
                heads += &self.head([x + u, y + v], [u, v]);
            }
        }
        [shafts, heads]
    }

    /// Each contour's value, where it has the most room. One without room is left out.
    fn labels(&self, levels: &[f64], contours: &[Vec<Vec<Crossing>>]) -> String {
        let [from_frame, from_others, enough] = CLEARANCES;
        let step = levels.first_chunk().map_or(f64::INFINITY, |[a, b]| b - a);
        let mut taken: Vec<Point> = Vec::new();
        let mut text = String::from(
            r##"<g font-family="sans-serif" font-size="21" text-anchor="middle" stroke="#fff" stroke-width="5" stroke-linejoin="round" paint-order="stroke">"##,
        );
        for (level, curves) in levels.iter().zip(contours) {
            let merit = |crossing: &Crossing| {
                let (steepness, place) = (self.steepness(crossing)?, self.place(crossing.point));
                let margin = |axis: usize| {
                    let offset = place[axis] - self.corner[axis];
                    offset.min(self.size[axis] - offset)
                };
                let distance = |own: &Point| length([own[0] - place[0], 2.0 * (own[1] - place[1])]);
                let margin = margin(0).min(2.0 * margin(1));
                let is_free =
                    margin > from_frame && taken.iter().all(|own| distance(own) > from_others);
                let room = (step / length(steepness)).min(enough);
                (is_free && room > enough / 5.0).then_some((room + 0.01 * margin, place))
            };
            let best = curves.iter().flatten().filter_map(merit).max_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, place @ [x, y])) = best {
                write!(
                    text,
                    r#"<text x="{x:.0}" y="{:.0}">{}</text>"#,
                    y + 7.0,
                    Bands::label(*level)
                )
                .ok();
                taken.push(place);
            }
        }
        text + "</g>\n"
    }
}

/// A path through some pixels, in relative steps, which take few digits.
fn steps(points: &[Point]) -> String {
    let (mut text, mut last) = (String::new(), None);
    for point in points.iter().map(|own| own.map(|own| (STEPS_PER_PIXEL * own).round() as i32)) {
        match last.replace(point) {
            None => write!(text, "M{} {}l0 0", point[0], point[1]),
            Some([x, y]) => write!(text, " {} {}", point[0] - x, point[1] - y),
        }
        .ok();
    }
    text.replace("l0 0 ", "l").replace(" -", "-")
}
