//! Raster images of a solution.

use natconv_expr::Expr;
use natconv_mesh::Domain;
use natconv_support::parallel;
use serde::{Deserialize, Serialize};

use super::solution::Solution;
use crate::model::Component;

/// A picture has the first number of pixels along its longer side, and at least the second along
/// its shorter.
const PIXELS: [f64; 2] = [200.0, 50.0];

/// The fields at the centres of a grid of pixels; in 3D, on the plane halfway along z.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Snapshot {
    /// The extent along x and y.
    pub ranges: [[f64; 2]; 2],
    /// The plane's z, in 3D.
    pub depth: Option<f64>,
    /// The number of pixels along x and y.
    pub size: [usize; 2],
    /// Row by row from the bottom: the velocity along x and y, the pressure and the temperature.
    /// They are NaN outside the mesh.
    pub pixels: Vec<[f32; 4]>,
    /// Whether the temperature is anywhere other than zero.
    pub has_temperature: bool,
    /// The time of the picture.
    pub time: f64,
    /// The fields that the study shows, each with its name.
    pub shown: Vec<(String, Vec<f32>)>,
}

impl Snapshot {
    /// Samples a solution on a domain, with some named `formulas` of its fields at a time.
    pub fn new(
        domain: &Domain,
        solution: &Solution,
        formulas: &[(String, Expr)],
        time: f64,
    ) -> Self {
        let ranges = [domain.ranges()[0], domain.ranges()[1]];
        let depth = domain.ranges().get(2).map(|[front, back]| (front + back) / 2.0);
        let sides = ranges.map(|[low, high]| high - low);
        let size =
            sides.map(|side| (PIXELS[0] * side / sides[0].max(sides[1])).max(PIXELS[1]) as usize);
        let shown = [
            Component::Velocity(0),
            Component::Velocity(1),
            Component::Pressure,
            Component::Temperature,
        ];
        let centre = |index: usize| {
            let along = |axis: usize, k: usize| {
                ranges[axis][0] + sides[axis] * (k as f64 + 0.5) / size[axis] as f64
            };
            [along(0, index % size[0]), along(1, index / size[0]), depth.unwrap_or(0.0)]
        };
        let strides = [1, size[0], 0];
        let grid = [0, 1, 2].map(|axis| {
            Vec::from_iter(
                (0..*size.get(axis).unwrap_or(&1)).map(|k| centre(k * strides[axis])[axis]),
            )
        });
        let on_bricks = shown.map(|field| solution.on_grid(field, &grid));
        let pixel = |index: usize| {
            if on_bricks[0].is_some() {
                return on_bricks
                    .each_ref()
                    .map(|own| own.as_ref().map_or(0.0, |own| own[index] as f32));
            }
            let values = solution.at(&centre(index)[..domain.dimension()]);
            shown.map(|field| values.map_or(f32::NAN, |values| values.of(field) as f32))
        };
        let mut pixels = vec![[0.0; 4]; size[0] * size[1]];
        parallel::update(&mut pixels, 1024, |index, _| pixel(index));
        let has_temperature = pixels.iter().any(|[.., theta]| theta.abs() > 0.0);
        let show = |(name, formula): &(String, Expr)| {
            let points: Vec<_> = (0..pixels.len()).map(centre).collect();
            let finite =
                |value: f64| Some(value as f32).filter(|own| own.is_finite()).unwrap_or(f32::NAN);
            (
                name.clone(),
                solution.evaluate(formula, &points, time).into_iter().map(finite).collect(),
            )
        };
        let shown = formulas.iter().map(show).collect();
        Self { ranges, depth, size, pixels, has_temperature, time, shown }
    }
}
