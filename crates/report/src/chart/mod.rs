//! Line plots as SVG.

mod axis;
mod legend;
mod slopes;
mod style;

pub(crate) use axis::{Axis, Scale};
use legend::{Legend, mark_letter};
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
pub(crate) use style::{Area, Curve, Drawn, Style, WIDTH, font};

use natconv_support::SortOn;

use crate::math::{Laws, clipped, in_svg, length};

const PLOT_HEIGHT: u32 = 720;
/// The characters of a title that fit at its usual size, and those that fit at all.
const TITLE_LENGTHS: [usize; 2] = [52, 76];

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
    in_svg(&text.replace(r#" opacity="1""#, ""))
}

pub(crate) fn draw_title(area: &Area, title: &str) -> Drawn {
    let [usual, most] = TITLE_LENGTHS;
    let size = 38 * usual / length(title).clamp(usual, most);
    let style = centred(size as u32);
    area.draw(&Text::new(clipped(title, most), (WIDTH as i32 / 2, 30), style))
}

/// A drawing with some further `layers` on top.
pub(crate) fn with_layers(mut drawing: String, layers: &str) -> String {
    drawing.insert_str(drawing.rfind("</svg>").unwrap_or(drawing.len()), layers);
    drawing
}

pub(crate) fn centred(size: u32) -> TextStyle<'static> {
    font(size).pos(Pos::new(HPos::Center, VPos::Center))
}

impl Chart {
    /// The chart as SVG, or `None` if there are not two points to compare.
    pub fn render(mut self, laws: &Laws) -> Option<String> {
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
        self.marks.sort_on(|own| own.1);
        let curves = self.curves.iter_mut().flat_map(|own| [&mut own.family, &mut own.label]);
        let marks = self.marks.iter_mut().map(|mark| &mut mark.0);
        for text in curves.chain(marks).chain([&mut self.title, &mut self.x.0, &mut self.y.0]) {
            *text = laws.set(text);
        }
        let legend = Legend::new(&self.curves, &self.marks);
        let draw = |area: &Area| self.draw_plot(area).and_then(|()| legend.draw(area, PLOT_HEIGHT));
        let points: usize = self.curves.iter().map(|curve| curve.points.len()).sum();
        (points + self.marks.len() > 1 && points > 0)
            .then(|| svg((WIDTH, PLOT_HEIGHT + legend.height()), draw))
    }

    fn draw_plot(&self, area: &Area) -> Drawn {
        let curves: Vec<_> = self.curves.iter().map(|curve| curve.points.clone()).collect();
        let has_orders = self.curves.iter().any(|curve| curve.order.is_some());
        let triangles = if has_orders && (self.x.1, self.y.1) == (Scale::MeshSize, Scale::Log) {
            slopes::triangles(&curves)
        } else {
            vec![]
        };
        let bar = |curve: &Curve| {
            let (&(x, y), bar) = curve.points.last().zip(curve.bar)?;
            Some((curve.style, [(x, y - bar), (x, y + bar)]))
        };
        let bars: Vec<_> = self.curves.iter().filter_map(bar).collect();
        let points = || curves.iter().flatten();
        let xs: Vec<f64> =
            points().map(|point| point.0).chain(self.marks.iter().map(|mark| mark.1)).collect();
        let ys: Vec<f64> = points()
            .chain(triangles.iter().flat_map(|triangle| &triangle.corners))
            .chain(bars.iter().flat_map(|(_, ends)| ends))
            .map(|point| point.1)
            .collect();
        let (x, y) = (Axis::around(self.x.1, &xs), Axis::around(self.y.1, &ys));
        let heights = y.range.clone();

        draw_title(area, &self.title)?;
        let (plot, _) = area.split_vertically(PLOT_HEIGHT);
        let mut builder = ChartBuilder::on(&plot);
        builder.margin(12).margin_top(if self.marks.is_empty() { 60 } else { 84 }).margin_right(36);
        let mut chart = builder
            .x_label_area_size(84)
            .y_label_area_size(62 + 15 * y.longest_label() as u32)
            .build_cartesian_2d(x, y)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(clipped(&self.x.0, 50))
            .y_desc(clipped(&self.y.0, 42))
            .label_style(font(32))
            .axis_desc_style(font(34));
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
        for (style, ends) in bars {
            style.draw_bar(area, ends.map(|end| chart.backend_coord(&end)))?;
        }
        self.curves.iter().try_for_each(|curve| {
            let pixels: Vec<_> =
                curve.points.iter().map(|point| chart.backend_coord(point)).collect();
            curve.style.draw(area, &pixels, if pixels.len() > 40 { pixels.len() / 8 } else { 1 })
        })
    }
}
