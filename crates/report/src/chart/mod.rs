//! Line plots as SVG, with the legend under the axes, where it covers nothing.

mod axis;
mod slopes;
mod style;

pub(crate) use axis::{Axis, Scale, extremes};
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
pub(crate) use style::{Area, Drawn, Style, font};

use crate::format::printable;

const WIDTH: u32 = 1000;
const PLOT_HEIGHT: u32 = 720;
const LEGEND_ROW: u32 = 38;
/// Labels up to this long are set in two columns, and none is longer than twice this.
const SHORT_LABEL: usize = 33;

pub(crate) struct Curve {
    pub label: String,
    pub style: Style,
    pub points: Vec<(f64, f64)>,
}

pub(crate) struct Chart {
    pub title: String,
    pub x: (String, Scale),
    pub y: (String, Scale),
    pub curves: Vec<Curve>,
    /// Labelled vertical lines.
    pub marks: Vec<(String, f64)>,
}

/// The SVG of whatever `draw` puts on a white canvas.
pub(crate) fn svg(size: (u32, u32), draw: impl FnOnce(&Area) -> Drawn) -> String {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
    area.fill(&WHITE)
        .and_then(|()| draw(&area))
        .and_then(|()| area.present())
        .expect("drawing into a string cannot fail");
    drop(area);
    text
}

pub(crate) fn clipped(text: &str, length: usize) -> String {
    let text = printable(text);
    if text.chars().count() > length {
        text.chars().take(length - 1).chain(['…']).collect()
    } else {
        text
    }
}

impl Chart {
    /// `None` if no point can be shown.
    pub fn render(mut self) -> Option<String> {
        let (x, y) = (self.x.1, self.y.1);
        for curve in &mut self.curves {
            curve.points = curve
                .points
                .iter()
                .filter_map(|point| x.place(point.0).zip(y.place(point.1)))
                .collect();
        }
        self.curves.retain(|curve| !curve.points.is_empty());
        self.marks = self
            .marks
            .into_iter()
            .filter_map(|(label, value)| Some((label, x.place(value)?)))
            .collect();
        self.marks.sort_by(|a, b| a.1.total_cmp(&b.1));
        let columns = if self.curves.iter().all(|curve| curve.label.chars().count() <= SHORT_LABEL)
        {
            2
        } else {
            1
        };
        let rows = (self.curves.len() + self.marks.len()).div_ceil(columns);
        let draw = |area: &Area| self.draw_plot(area).and_then(|()| self.draw_legend(area, rows));
        (!self.curves.is_empty())
            .then(|| svg((WIDTH, PLOT_HEIGHT + LEGEND_ROW * rows as u32 + 16), draw))
    }

    fn draw_plot(&self, area: &Area) -> Drawn {
        let curves: Vec<_> = self.curves.iter().map(|curve| curve.points.clone()).collect();
        let triangles = if (self.x.1, self.y.1) == (Scale::MeshSize, Scale::Log) {
            slopes::triangles(&curves)
        } else {
            vec![]
        };
        let points = || curves.iter().flatten();
        let xs: Vec<f64> =
            points().map(|point| point.0).chain(self.marks.iter().map(|mark| mark.1)).collect();
        let ys: Vec<f64> = points()
            .chain(triangles.iter().flat_map(|triangle| &triangle.corners))
            .map(|point| point.1)
            .collect();
        let (x, y) = (Axis::around(self.x.1, &xs), Axis::around(self.y.1, &ys));
        let heights = y.range.clone();

        let centred = |size| font(size).pos(Pos::new(HPos::Center, VPos::Center));
        area.draw(&Text::new(clipped(&self.title, 60), (WIDTH as i32 / 2, 28), centred(36)))?;
        let (plot, _) = area.split_vertically(PLOT_HEIGHT);
        let mut builder = ChartBuilder::on(&plot);
        builder.margin(12).margin_top(if self.marks.is_empty() { 60 } else { 84 }).margin_right(36);
        let mut chart = builder
            .x_label_area_size(84)
            .y_label_area_size(62 + 14 * y.longest_label() as u32)
            .build_cartesian_2d(x, y)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(clipped(&self.x.0, 50))
            .y_desc(clipped(&self.y.0, 36))
            .label_style(font(30))
            .axis_desc_style(font(32));
        mesh.bold_line_style(RGBColor(225, 225, 225)).draw()?;

        for (k, (_, place)) in self.marks.iter().enumerate() {
            let [foot, head] =
                [heights.start, heights.end].map(|height| chart.backend_coord(&(*place, height)));
            area.draw(&DashedPathElement::new(
                vec![foot, head],
                6,
                6,
                RGBColor(90, 90, 90).stroke_width(2),
            ))?;
            area.draw(&Text::new(mark_letter(k), (head.0, head.1 - 14), centred(28)))?;
        }
        for triangle in &triangles {
            let [left, corner, top] = triangle.corners.map(|corner| chart.backend_coord(&corner));
            area.draw(&PathElement::new(
                [left, corner, top, left],
                RGBColor(70, 70, 70).stroke_width(2),
            ))?;
            area.draw(&Text::new(
                triangle.label,
                (corner.0 + 8, (corner.1 + top.1) / 2),
                font(28).pos(Pos::new(HPos::Left, VPos::Center)),
            ))?;
        }
        self.curves.iter().try_for_each(|curve| {
            let pixels: Vec<_> =
                curve.points.iter().map(|point| chart.backend_coord(point)).collect();
            curve.style.draw(area, &pixels, if pixels.len() > 40 { pixels.len() / 8 } else { 1 })
        })
    }

    fn draw_legend(&self, area: &Area, rows: usize) -> Drawn {
        let style = font(28).pos(Pos::new(HPos::Left, VPos::Center));
        let place = |k: usize| {
            (
                24 + (k / rows) as i32 * (WIDTH as i32 / 2 - 8),
                (PLOT_HEIGHT + 20 + LEGEND_ROW * (k % rows) as u32) as i32,
            )
        };
        for (k, curve) in self.curves.iter().enumerate() {
            let (x, y) = place(k);
            curve.style.draw_sample(area, (x, y))?;
            area.draw(&Text::new(clipped(&curve.label, 2 * SHORT_LABEL), (x + 72, y), &style))?;
        }
        self.marks.iter().enumerate().try_for_each(|(k, (label, _))| {
            let (x, y) = place(self.curves.len() + k);
            area.draw(&Text::new(mark_letter(k), (x + 24, y), &style))?;
            area.draw(&Text::new(clipped(label, SHORT_LABEL), (x + 72, y), &style))
        })
    }
}

fn mark_letter(index: usize) -> String {
    char::from(b'a' + (index % 26) as u8).into()
}
