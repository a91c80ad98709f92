//! Fields as vector drawings: one with its axes, several side by side, or a film.

mod map;
mod raster;
mod stream_function;
mod subject;

use natconv_studies::Snapshot;
use natconv_support::parallel;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
pub(crate) use subject::Subject;

use crate::chart::{Area, Axis, Drawn, Scale, WIDTH, centred, draw_title, font, svg, with_layers};
use crate::format::{in_unit, short};
use crate::math::{clipped, length};
use map::Map;
use subject::Bands;

/// The most that the maps take across, and that one of them takes up.
const ROOM: [f64; 2] = [690.0, 660.0];
/// What lies left of a map, above it, and right of it.
const MARGINS: [i32; 3] = [130, 84, 170];
/// The pixels that a tick's label takes along x, and twice those along y.
const TICK_ROOM: usize = 100;
/// A side below the first of these fractions of the other is stretched to the second.
const THIN: [f64; 2] = [0.1, 0.3];
/// A colour bar has a height between these.
const BAR: [f64; 2] = [260.0, 520.0];
/// The pixels between the maps of a grid, and those of each line of their captions.
const GAP: f64 = 16.0;
const CAPTION: f64 = 26.0;
/// Contours are drawn within the first of these pixels that keeps a file below the bytes.
const TOLERANCES: [f64; 6] = [0.25, 0.5, 1.0, 2.0, 4.0, 16.0];
const MOST_BYTES: usize = 290_000;
/// A film shows each frame for this many seconds, and its last for the second number of those.
const FRAME_SECONDS: f64 = 0.4;
const LAST_FRAMES: usize = 4;

/// What the pictures of a study have in common.
#[derive(Clone, Copy)]
pub(crate) struct Picture<'a> {
    pub subject: Subject,
    pub title: &'a str,
    pub is_si: bool,
}

/// The size of a snapshot's map within some `room`, and a note if it is stretched.
fn fitted(snapshot: &Snapshot, room: [f64; 2]) -> ([f64; 2], Option<String>) {
    let sides = snapshot.lines.each_ref().map(|own| own[own.len() - 1] - own[0]);
    let longest = sides[0].max(sides[1]);
    let shown = sides.map(|side| if side < THIN[0] * longest { THIN[1] * longest } else { side });
    let zoom = (room[0] / shown[0]).min(room[1] / shown[1]);
    let note = (0..2).find(|&k| shown[k] != sides[k]).map(|k| {
        let axis = ["x", "y", "z"][snapshot.axes[k]];
        format!("Stretched {} times along {axis}", short(shown[k] / sides[k], 2))
    });
    (shown.map(|side| (zoom * side).round()), note)
}

/// A `frame` with the `layers` of the least tolerance that keeps it small.
fn within_limit(frame: String, layers: impl Fn(f64) -> String) -> String {
    let [finer @ .., coarsest] = TOLERANCES;
    let fitting = finer.into_iter().map(&layers).find(|own| own.len() + frame.len() < MOST_BYTES);
    with_layers(frame, &fitting.unwrap_or_else(|| layers(coarsest)))
}

impl Picture<'_> {
    pub fn one(self, snapshot: &Snapshot) -> String {
        let bands = Bands::new(self.subject, &[snapshot]);
        let (frame, map) = self.with_axes(snapshot, &bands);
        within_limit(frame, |tolerance| Map { tolerance, ..map }.draw(&bands, 0))
    }

    /// Each of some frames in turn, under a style sheet. Where that does not run, the last shows.
    pub fn film(self, frames: &[&Snapshot]) -> String {
        let (bands, last) = (Bands::new(self.subject, frames), frames.len() - 1);
        let (frame, map) = self.with_axes(frames[last], &bands);
        let count = (last + LAST_FRAMES) as f64;
        let style = format!(
            "<style>@keyframes f{{0%{{visibility:visible}}{:.3}%,100%{{visibility:hidden}}}}\
             .f{{animation:f {:.1}s step-end infinite}}\
             @media(prefers-reduced-motion){{.f{{animation:none}}}}</style>\n",
            101.0 / count,
            FRAME_SECONDS * count
        );
        let [x, y] = [map.corner[0] + map.size[0] / 2.0, map.corner[1] - 8.0];
        within_limit(frame, |tolerance| {
            let layer = |number: usize| {
                let snapshot = frames[number];
                let shown = match number == last {
                    true => String::new(),
                    false => format!(
                        r#" class="f" visibility="hidden" style="animation-delay:{:.1}s""#,
                        FRAME_SECONDS * number as f64
                    ),
                };
                format!(
                    r##"<g{shown}><rect x="{}" y="{}" width="300" height="28" fill="#fff"/><text x="{x}" y="{y}" font-family="sans-serif" font-size="22" text-anchor="middle">t = {}{}</text>{}</g>"##,
                    x - 150.0,
                    y - 22.0,
                    short(snapshot.time, 3),
                    if self.is_si { " s" } else { "" },
                    Map { snapshot, tolerance, ..map }.draw(&bands, number)
                )
            };
            // The last frame lies below the others.
            style.clone()
                + &parallel::map(frames.len(), |k| layer((k + last) % frames.len())).concat()
        })
    }

    /// Some snapshots on one scale, in so many `columns`, each under the lines of its caption.
    pub fn grid(self, panels: &[(Vec<String>, &Snapshot)], columns: usize) -> String {
        let bands = Bands::new(self.subject, &Vec::from_iter(panels.iter().map(|own| own.1)));
        let across = f64::from(WIDTH) - f64::from(MARGINS[2]) - GAP;
        let pitch = across / columns as f64;
        let room = [
            pitch - GAP,
            (1.5 * ROOM[1] / panels.len().div_ceil(columns) as f64)
                .clamp(pitch, ROOM[1].max(pitch)),
        ];
        let (sizes, notes): (Vec<_>, Vec<_>) = panels.iter().map(|own| fitted(own.1, room)).unzip();
        let head = CAPTION * panels.iter().map(|own| own.0.len()).max().unwrap_or(0) as f64;
        let row = head + GAP + sizes.iter().map(|own| own[1]).fold(0.0, f64::max);
        let top = f64::from(MARGINS[1]) - GAP;
        let map = |k: usize| {
            let left = GAP + pitch * (k % columns) as f64 + (room[0] - sizes[k][0]) / 2.0;
            let corner = [left, top + row * (k / columns) as f64 + head];
            Map { snapshot: panels[k].1, corner, size: sizes[k], tolerance: 0.0 }
        };
        let height = (row * panels.len().div_ceil(columns) as f64).max(BAR[0] + head + 2.0 * GAP);
        let is_stretched = notes.iter().any(Option::is_some);
        let bottom = top + height + if is_stretched { 2.0 * GAP } else { 0.0 };
        let frame = svg((WIDTH, bottom as u32), |area| {
            draw_title(area, self.title)?;
            for (k, (caption, _)) in panels.iter().enumerate() {
                let Map { corner, size, .. } = map(k);
                for (line, text) in caption.iter().enumerate() {
                    let most = (pitch / 7.0) as usize;
                    let letters = (2.0 * pitch / length(text).clamp(1, most) as f64).min(27.0);
                    let place = [
                        corner[0] + size[0] / 2.0,
                        corner[1] - head + CAPTION * (line as f64 + 0.4),
                    ];
                    let place = (place[0] as i32, place[1] as i32);
                    area.draw(&Text::new(clipped(text, most), place, centred(letters as u32)))?;
                }
            }
            if is_stretched {
                let place = (WIDTH as i32 / 2, (bottom - GAP) as i32);
                area.draw(&Text::new("Thin domains are stretched", place, centred(26)))?;
            }
            let corner = [(across + 1.5 * GAP) as i32, (top + head + GAP) as i32];
            self.draw_bar(area, &bands, corner, (height - head - 3.0 * GAP).min(BAR[1]))
        });
        within_limit(frame, |tolerance| {
            parallel::map(panels.len(), |k| Map { tolerance, ..map(k) }.draw(&bands, k)).concat()
        })
    }

    /// The title, the axes and the colour bar around a snapshot's map.
    fn with_axes<'a>(self, snapshot: &'a Snapshot, bands: &Bands) -> (String, Map<'a>) {
        let (size, note) = fitted(snapshot, ROOM);
        let [width, height] = size.map(|own| own as i32);
        let [labels, top, scale] = MARGINS;
        let left = labels + (WIDTH as i32 - labels - width - scale) / 2;
        let bar = size[1].clamp(BAR[0], BAR[1]);
        let bottom = top + (height + 96 + note.as_ref().map_or(0, |_| 30)).max(bar as i32 + 50);
        let text = svg((WIDTH, bottom as u32), |area| {
            draw_title(area, self.title)?;
            let [x, y] = [0, 1].map(|k| {
                let lines = &snapshot.lines[k];
                let [low, high] = [lines[0], lines[lines.len() - 1]];
                // The outermost lines lie just within the domain, whose ends should have ticks.
                let margin = 1e-6 * (high - low);
                Axis::between(Scale::Linear, low - margin..high + margin)
            });
            let [across, up] = snapshot
                .axes
                .map(|axis| in_unit(["x", "y", "z"][axis], if self.is_si { "m" } else { "" }));
            let frame = area.clone().shrink((left - labels, top), (width + labels, height + 84));
            let mut chart = ChartBuilder::on(&frame)
                .x_label_area_size(84)
                .y_label_area_size(labels)
                .build_cartesian_2d(
                    x.thinned(1 + width as usize / TICK_ROOM),
                    y.thinned(1 + 2 * height as usize / TICK_ROOM),
                )?;
            let mut axes = chart.configure_mesh();
            axes.disable_mesh().x_desc(across).y_desc(up);
            axes.label_style(font(30)).axis_desc_style(font(32)).draw()?;
            if let Some(note) = &note {
                area.draw(&Text::new(
                    &note[..],
                    (left + width / 2, top + height + 106),
                    centred(26),
                ))?;
            }
            self.draw_bar(area, bands, [left + width + 24, top + 36], bar - 36.0)
        });
        (text, Map { snapshot, corner: [left, top].map(f64::from), size, tolerance: 0.0 })
    }

    fn draw_bar(self, area: &Area, bands: &Bands, [left, top]: [i32; 2], height: f64) -> Drawn {
        let Bands { range: [low, high], levels, is_cut, heading: [symbol, unit], .. } = bands;
        let depth = |value: f64| {
            let fraction = if levels.is_empty() { 0.5 } else { (high - value) / (high - low) };
            top + (height * fraction).round() as i32
        };
        let (right, bottom) = (left + 28, top + height as i32);
        let inner = levels.iter().map(|&own| depth(own));
        let edges = Vec::from_iter([bottom].into_iter().chain(inner).chain([top]));
        for (band, pair) in edges.windows(2).enumerate() {
            let (red, green, blue) = bands.colour(band).as_tuple();
            let corners = [(left, pair[1]), (right, pair[0])];
            area.draw(&Rectangle::new(corners, RGBColor(red, green, blue).filled()))?;
            area.draw(&Rectangle::new(corners, RGBColor(60, 60, 60)))?;
        }
        let beside = font(28).pos(Pos::new(HPos::Left, VPos::Center));
        let heading = if self.is_si { unit } else { symbol };
        area.draw(&Text::new(*heading, (left, top - 30), beside.clone()))?;
        // The ends are given to a hundredth of the range, and the levels where there is room.
        let rounded = |value: f64| {
            let unit = 10_f64.powf(((high - low) / 40.0).log10().floor());
            Bands::label(if levels.is_empty() {
                short(value, 4).parse().unwrap_or(value)
            } else {
                (value / unit).round() * unit
            })
        };
        let ends =
            [(*low, is_cut[0], "≤ "), (*high, is_cut[1], "≥ ")].map(|(own, is_cut, sign)| {
                (own, format!("{}{}", if is_cut { sign } else { "" }, rounded(own)))
            });
        let every = (30.0 * (levels.len() + 1) as f64 / height).ceil() as usize;
        let mut taken: Vec<i32> = Vec::new();
        let ticks =
            levels.iter().skip(every - 1).step_by(every).map(|&own| (own, Bands::label(own)));
        for (value, label) in ends.into_iter().chain(ticks) {
            if taken.iter().all(|own| (own - depth(value)).abs() >= 26) {
                taken.push(depth(value));
                area.draw(&Text::new(label, (right + 8, depth(value)), beside.clone()))?;
            }
        }
        Ok(())
    }
}
