//! A computed flow, of either dimension.

use std::any::Any;
use std::sync::Arc;

use natconv_fem::{Field, Grid};
use natconv_mesh::Domain;

use crate::Elements;
use crate::spaces::Spaces;

/// The fields at a point. What a flow does not have is zero.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PointValues {
    /// The velocity.
    pub velocity: [f64; 3],
    /// The pressure, whose mean is zero.
    pub pressure: f64,
    /// The temperature.
    pub temperature: f64,
}

trait AnySpaces: Any + Send + Sync {
    fn sample(&self, state: &[f64], point: &[f64]) -> Option<PointValues>;
    fn vtu(&self, state: &[f64]) -> String;
}

impl<const D: usize> AnySpaces for Spaces<D> {
    fn vtu(&self, state: &[f64]) -> String {
        let fields = self.fields(state);
        let named = [
            ("velocity", &fields[..D]),
            ("pressure", &fields[D..=D]),
            ("temperature", &fields[D + 1..]),
        ];
        natconv_fem::vtu(&named[..2 + usize::from(self.has_temperature())])
    }

    fn sample(&self, state: &[f64], point: &[f64]) -> Option<PointValues> {
        let (cell, lambda) = self.grid.locator().locate(point.try_into().ok()?)?;
        let value = |k: usize| {
            Field { space: self.space(k), values: &state[self.range(k)] }.value_in(cell, lambda)
        };
        Some(PointValues {
            velocity: std::array::from_fn(|axis| if axis < D { value(axis) } else { 0.0 }),
            pressure: value(D),
            temperature: if self.has_temperature() { value(D + 1) } else { 0.0 },
        })
    }
}

/// Velocity, pressure and temperature on a mesh.
pub struct Solution {
    spaces: Arc<dyn AnySpaces>,
    state: Vec<f64>,
}

impl Solution {
    pub(crate) fn new<const D: usize>(spaces: Arc<Spaces<D>>, state: Vec<f64>) -> Self {
        Self { spaces, state }
    }

    /// The solution that had these [`coefficients`](Self::coefficients); `None` if they do not fit.
    pub fn restore(domain: &Domain, elements: Elements, coefficients: Vec<f64>) -> Option<Self> {
        (elements.unknowns(domain) == coefficients.len() as f64).then(|| match domain.dimension() {
            2 => Self::new(Spaces::<2>::new(&Grid::new(domain.mesh()), elements), coefficients),
            _ => Self::new(Spaces::<3>::new(&Grid::new(domain.mesh()), elements), coefficients),
        })
    }

    /// All scalar unknowns, for storing.
    pub fn coefficients(&self) -> &[f64] {
        &self.state
    }

    /// The fields at a point; `None` outside the mesh.
    pub fn at(&self, point: &[f64]) -> Option<PointValues> {
        self.spaces.sample(&self.state, point)
    }

    /// The text of a `.vtu` file with the velocity, the pressure and the temperature.
    pub fn vtu(&self) -> String {
        self.spaces.vtu(&self.state)
    }

    pub(crate) fn fields<const D: usize>(&self) -> Vec<Field<'_, D>> {
        let spaces = (&*self.spaces as &dyn Any).downcast_ref::<Spaces<D>>();
        spaces.expect("a reference has the dimension of its study").fields(&self.state)
    }
}
