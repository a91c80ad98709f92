//! The discrete solution, in either dimension.

use std::any::Any;
use std::sync::Arc;

use natconv_expr::Expr;
use natconv_fem::{Field, Grid, vtu_points};
use natconv_mesh::Domain;

use super::formulas::Formulas;
use super::spaces::Spaces;
use crate::model::{Component, Elements};

/// The fields at a point. What a flow does not have is zero.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PointValues {
    /// The velocity.
    pub velocity: [f64; 3],
    /// The pressure, whose mean is zero unless a boundary is open.
    pub pressure: f64,
    /// The temperature.
    pub temperature: f64,
}

impl PointValues {
    pub(crate) fn of(self, component: Component) -> f64 {
        match component {
            Component::Velocity(axis) => self.velocity[axis],
            Component::Pressure => self.pressure,
            Component::Temperature => self.temperature,
        }
    }
}

/// Named eigenvectors on a solution's spaces.
type Modes = Vec<(&'static str, Vec<f64>)>;

trait AnySpaces: Any + Send + Sync {
    fn sample(&self, state: &[f64], point: &[f64], is_inside: bool) -> Option<PointValues>;
    fn vtu(&self, state: &[f64], modes: &Modes, shown: &[(String, Expr)], time: f64) -> String;
}

impl<const D: usize> AnySpaces for Spaces<D> {
    fn vtu(&self, state: &[f64], modes: &Modes, shown: &[(String, Expr)], time: f64) -> String {
        let field = |component: Component| self.field(state, component);
        let velocity: Vec<_> = (0..D).map(Component::Velocity).map(field).collect();
        let pressure = [field(Component::Pressure)];
        let temperature = self.has_temperature().then(|| [field(Component::Temperature)]);
        let mut named = vec![("velocity", &velocity[..]), ("pressure", &pressure)];
        named.extend(temperature.as_ref().map(|field| ("temperature", &field[..])));
        // A formula is taken at the file's own points, since interpolating it would spread an
        // infinity.
        let nodes = vtu_points(&named);
        let at_nodes = |[theta]: [Field<D>; 1], formula: &Expr| {
            let (points, thetas): (Vec<_>, Vec<_>) = (0..nodes.node_count())
                .map(|node| (nodes.node_point(node), theta.value_at_node(&nodes, node)))
                .unzip();
            Formulas::new(&[], std::slice::from_ref(formula))
                .unchecked(&points, time, &[thetas])
                .swap_remove(0)
        };
        let extra: Vec<(String, Vec<f64>)> = shown
            .iter()
            .filter_map(|(name, formula)| {
                let is_taken = named.iter().any(|(own, _)| own == name);
                Some((
                    format!("{name}{}", if is_taken { "_" } else { "" }),
                    at_nodes(temperature?, formula),
                ))
            })
            .collect();
        let fields: Vec<_> =
            extra.iter().map(|(_, values)| [Field { space: &nodes, values }]).collect();
        named.extend(extra.iter().zip(&fields).map(|((name, _), field)| (&name[..], &field[..])));
        let mut of_modes = Vec::new();
        for (mode, vector) in modes {
            let fields = self.fields(vector);
            let parts =
                [("velocity", 0..D), ("pressure", D..D + 1), ("temperature", D + 1..fields.len())];
            for (name, places) in parts.into_iter().filter(|(_, places)| !places.is_empty()) {
                let mut name = format!("{mode}_{name}");
                if named.iter().any(|(own, _)| *own == name) {
                    name.push('_');
                }
                of_modes.push((name, fields[places].to_vec()));
            }
        }
        named.extend(of_modes.iter().map(|(name, fields)| (&name[..], &fields[..])));
        natconv_fem::vtu(&named)
    }

    fn sample(&self, state: &[f64], point: &[f64], is_inside: bool) -> Option<PointValues> {
        let point = point.try_into().ok()?;
        let locator = self.grid.locator();
        let may_miss = is_inside && self.grid.mesh().follows_curves();
        let (cell, lambda) = if may_miss { locator.nearest(point) } else { locator.locate(point) }?;
        let value = |component: Component| self.field(state, component).value_in(cell, lambda);
        Some(PointValues {
            velocity: std::array::from_fn(|axis| {
                if axis < D { value(Component::Velocity(axis)) } else { 0.0 }
            }),
            pressure: value(Component::Pressure),
            temperature: if self.has_temperature() { value(Component::Temperature) } else { 0.0 },
        })
    }
}

/// Velocity, pressure and temperature on a mesh.
pub struct Solution {
    spaces: Arc<dyn AnySpaces>,
    state: Vec<f64>,
    modes: Modes,
}

impl Solution {
    pub(crate) fn new<const D: usize>(spaces: Arc<Spaces<D>>, state: Vec<f64>) -> Self {
        Self { spaces, state, modes: vec![] }
    }

    pub(crate) fn with_modes(self, modes: Modes) -> Self {
        Self { modes, ..self }
    }

    /// The eigenvectors that go with it, each with its name.
    pub fn modes(&self) -> impl Iterator<Item = (&'static str, Self)> {
        self.modes.iter().map(|(name, vector)| {
            (*name, Self { spaces: self.spaces.clone(), state: vector.clone(), modes: vec![] })
        })
    }

    /// The solution that had these [degrees of freedom](Self::state); `None` if they do not fit.
    pub fn restore(domain: &Domain, elements: Elements, state: Vec<f64>) -> Option<Self> {
        (elements.unknowns(domain) == state.len() as f64).then(|| match domain.dimension() {
            2 => Self::new(Spaces::<2>::new(&Grid::new(domain.mesh()), elements), state),
            _ => Self::new(Spaces::<3>::new(&Grid::new(domain.mesh()), elements), state),
        })
    }

    /// All degrees of freedom, for storing.
    pub fn state(&self) -> &[f64] {
        &self.state
    }

    /// The fields at a point; `None` outside the mesh.
    pub fn at(&self, point: &[f64]) -> Option<PointValues> {
        self.spaces.sample(&self.state, point, false)
    }

    /// The fields at a point of the true domain, which on a curved boundary may lie just outside
    /// the mesh.
    pub(crate) fn inside(&self, point: &[f64]) -> Option<PointValues> {
        self.spaces.sample(&self.state, point, true)
    }

    /// The text of a `.vtu` file with the fields of the solution and of its modes, and some named
    /// formulas of the temperature at a time. Their names must need no escaping.
    pub fn vtu(&self, shown: &[(String, Expr)], time: f64) -> String {
        self.spaces.vtu(&self.state, &self.modes, shown, time)
    }

    /// Its spaces and its state.
    pub(crate) fn parts<const D: usize>(&self) -> (&Spaces<D>, &[f64]) {
        let spaces = (&*self.spaces as &dyn Any).downcast_ref::<Spaces<D>>();
        (spaces.expect("a reference has the dimension of its study"), &self.state)
    }
}
