//! The discrete solution, in either dimension.

use crate::model::PerField;
use std::any::Any;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use natconv_expr::Expr;
use natconv_fem::{Field, Grid, vtu_points};
use natconv_mesh::{Barycentric, Domain};
use natconv_support::vector::extremes;

use super::formulas::Formulas;
use super::spaces::Spaces;
use super::zones::Zones;
use crate::model::{Component, Elements, MOST_SCALARS, Material, Problem};

/// A limit on the axis is taken this fraction of the way into the cell.
const OFF_AXIS: f64 = 1e-7;
/// A point of a curved wall may lie this fraction of a cell outside the mesh.
const BEYOND_CURVE: f64 = 0.01;

/// The fields at a point. What a flow does not have is zero.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PointValues {
    /// The velocity. In a body of revolution its third component is the swirl.
    pub velocity: [f64; 3],
    /// The pressure, whose mean is zero unless a boundary is open.
    pub pressure: f64,
    /// The temperature.
    pub temperature: f64,
    /// The study's scalars.
    pub scalars: [f64; MOST_SCALARS],
}

impl PointValues {
    pub(crate) fn of(self, component: Component) -> f64 {
        match component {
            Component::Velocity(axis) => self.velocity[axis],
            Component::Pressure => self.pressure,
            Component::Temperature => self.temperature,
            Component::Swirl => self.velocity[2],
            Component::Scalar(number) => self.scalars[number],
            Component::StreamFunction | Component::HeatFlux => f64::NAN,
        }
    }
}

/// Named eigenvectors on a solution's spaces.
type Modes = Vec<(&'static str, Vec<f64>)>;

/// A state, with its stream function once that has been needed.
#[derive(Clone, Copy)]
struct Fields<'a> {
    state: &'a [f64],
    stream_function: &'a OnceLock<Vec<f64>>,
}

trait AnySpaces: Any + Send + Sync {
    fn sample(&self, state: &[f64], point: &[f64], is_inside: bool) -> Option<PointValues>;
    fn ranges(&self) -> PerField<Range<usize>>;
    fn zones(&self, material: &Material, points: &[[f64; 3]]) -> Vec<Option<usize>>;
    fn on_grid(&self, field: (&[f64], Component), coordinates: &[Vec<f64>; 3]) -> Option<Vec<f64>>;
    fn evaluate(
        &self,
        fields: Fields,
        formula: &Expr,
        points: (&[[f64; 3]], bool),
        time: f64,
    ) -> Vec<f64>;
    fn vtu(&self, fields: Fields, modes: &Modes, shown: &[(String, Expr)], time: f64) -> String;
}

impl<const D: usize> Spaces<D> {
    /// The place of a point. One that `is_inside` the true domain may lie just outside a curved mesh.
    fn locate(&self, point: &[f64; D], is_inside: bool) -> Option<(usize, Barycentric)> {
        let locator = self.grid.locator();
        let may_miss = is_inside && self.grid.mesh().follows_curves();
        if may_miss { locator.nearest(point) } else { locator.locate(point) }
    }

    /// The values of a formula of the fields at some places, each of which is a cell with
    /// coordinates in it. On the axis of a body of revolution, a formula such as u/x has its limit.
    fn evaluate_at(
        &self,
        Fields { state, stream_function }: Fields,
        formula: &Expr,
        places: &[(usize, Barycentric)],
        time: f64,
    ) -> Vec<f64> {
        let mesh = self.grid.mesh();
        let formulas = Formulas::new(&[], std::slice::from_ref(formula));
        let evaluate = |places: &[(usize, Barycentric)]| {
            let points =
                Vec::from_iter(places.iter().map(|(cell, lambda)| mesh.point(*cell, lambda)));
            let read = |component: Component, axis: Option<usize>| {
                let values = match component {
                    Component::StreamFunction => {
                        stream_function.get_or_init(|| self.stream_function(state))
                    }
                    _ => &state[self.range(component)],
                };
                let field = Field { space: self.space(component), values };
                places.iter().map(|&(cell, lambda)| field.read_in(cell, lambda, axis)).collect()
            };
            formulas.of_fields((&points, &[]), time, &read).swap_remove(0)
        };
        let mut values = evaluate(places);
        for (value, &(cell, lambda)) in values.iter_mut().zip(places) {
            if value.is_nan() && mesh.is_revolved() {
                *value = evaluate(&[(cell, off_axis(lambda))])[0];
            }
        }
        values
    }
}

/// Moves a point a little towards the centre of its triangle.
pub(crate) fn off_axis(lambda: Barycentric) -> Barycentric {
    std::array::from_fn(
        |k| if k < 3 { lambda[k] + OFF_AXIS * (1.0 / 3.0 - lambda[k]) } else { 0.0 },
    )
}

impl<const D: usize> AnySpaces for Spaces<D> {
    fn ranges(&self) -> PerField<Range<usize>> {
        Spaces::ranges(self)
    }

    fn zones(&self, material: &Material, points: &[[f64; 3]]) -> Vec<Option<usize>> {
        let (mesh, zones) = (self.grid.mesh(), Zones::new(material, self.grid.mesh()));
        let zone = |point: &[f64; 3]| {
            let point = point.first_chunk()?;
            let (cell, lambda) = self.locate(point, true)?;
            let size = mesh.simplex(cell).volume.powf((D as f64).recip());
            let gap = self.grid.locator().gap(cell, lambda, point);
            (gap <= BEYOND_CURVE * size).then(|| zones.of(cell))
        };
        points.iter().map(zone).collect()
    }

    fn on_grid(
        &self,
        (state, component): (&[f64], Component),
        coordinates: &[Vec<f64>; 3],
    ) -> Option<Vec<f64>> {
        self.elements.of(component)?;
        self.field(state, component).read_on_grid(coordinates.first_chunk()?, None)
    }

    fn evaluate(
        &self,
        fields: Fields,
        formula: &Expr,
        (points, are_inside): (&[[f64; 3]], bool),
        time: f64,
    ) -> Vec<f64> {
        let locate =
            |point: &[f64; 3]| self.locate(&std::array::from_fn(|axis| point[axis]), are_inside);
        let places = Vec::from_iter(points.iter().map(locate));
        let inside = Vec::from_iter(places.iter().flatten().copied());
        let mut values = self.evaluate_at(fields, formula, &inside, time).into_iter();
        places.iter().map(|place| place.and_then(|_| values.next()).unwrap_or(f64::NAN)).collect()
    }

    fn vtu(&self, fields: Fields, modes: &Modes, shown: &[(String, Expr)], time: f64) -> String {
        let field = |component: Component| self.field(fields.state, component);
        let velocity: Vec<_> = self.velocity().map(field).collect();
        let pressure = [field(Component::Pressure)];
        let temperature = self.has_temperature().then(|| [field(Component::Temperature)]);
        let mut named = vec![("velocity", &velocity[..]), ("pressure", &pressure)];
        named.extend(temperature.as_ref().map(|field| ("temperature", &field[..])));
        // A formula is taken at the file's own points, since interpolating it would spread an
        // infinity.
        let nodes = vtu_points(&named);
        let places = Vec::from_iter((0..nodes.node_count()).map(|node| nodes.node_place(node)));
        let extra: Vec<(String, Vec<f64>)> = shown
            .iter()
            .map(|(name, formula)| {
                let is_taken = named.iter().any(|(own, _)| own == name);
                (
                    format!("{name}{}", if is_taken { "_" } else { "" }),
                    self.evaluate_at(fields, formula, &places, time),
                )
            })
            .collect();
        let fields: Vec<_> =
            extra.iter().map(|(_, values)| [Field { space: &nodes, values }]).collect();
        named.extend(extra.iter().zip(&fields).map(|((name, _), field)| (&name[..], &field[..])));
        let mut of_modes = Vec::new();
        for (mode, vector) in modes {
            let of_shown = shown.iter().filter_map(|(name, formula)| {
                let scalar = self
                    .scalars()
                    .skip(1)
                    .find(|own| formula.fingerprint() == Expr::from(own.input()).fingerprint())?;
                Some((&name[..], vec![scalar]))
            });
            let parts = [
                ("velocity", Vec::from_iter(self.velocity())),
                ("pressure", vec![Component::Pressure]),
                ("temperature", Vec::from_iter(self.scalars().take(1))),
            ];
            for (name, components) in
                parts.into_iter().chain(of_shown).filter(|(_, own)| !own.is_empty())
            {
                let mut name = format!("{mode}_{name}");
                if named.iter().any(|(own, _)| *own == name) {
                    name.push('_');
                }
                of_modes.push((
                    name,
                    Vec::from_iter(components.into_iter().map(|own| self.field(vector, own))),
                ));
            }
        }
        named.extend(of_modes.iter().map(|(name, fields)| (&name[..], &fields[..])));
        natconv_fem::vtu(&named)
    }

    fn sample(&self, state: &[f64], point: &[f64], is_inside: bool) -> Option<PointValues> {
        let (cell, lambda) = self.locate(point.try_into().ok()?, is_inside)?;
        let value = |component: Component| {
            self.elements
                .of(component)
                .map_or(0.0, |_| self.field(state, component).value_in(cell, lambda))
        };
        Some(PointValues {
            velocity: std::array::from_fn(|axis| {
                value(if axis < D { Component::Velocity(axis) } else { Component::Swirl })
            }),
            pressure: value(Component::Pressure),
            temperature: value(Component::Temperature),
            scalars: std::array::from_fn(|number| value(Component::Scalar(number))),
        })
    }
}

/// Velocity, pressure and temperature on a mesh.
pub struct Solution {
    spaces: Arc<dyn AnySpaces>,
    state: Vec<f64>,
    stream_function: OnceLock<Vec<f64>>,
    modes: Modes,
}

impl Solution {
    pub(crate) fn new<const D: usize>(spaces: Arc<Spaces<D>>, state: Vec<f64>) -> Self {
        Self::of(spaces, state)
    }

    fn of(spaces: Arc<dyn AnySpaces>, state: Vec<f64>) -> Self {
        Self { spaces, state, stream_function: OnceLock::new(), modes: vec![] }
    }

    fn fields(&self) -> Fields<'_> {
        Fields { state: &self.state, stream_function: &self.stream_function }
    }

    pub(crate) fn with_modes(self, modes: Modes) -> Self {
        Self { modes, ..self }
    }

    /// The eigenvectors that go with it, each with its name.
    pub fn modes(&self) -> impl Iterator<Item = (&'static str, Self)> {
        self.modes
            .iter()
            .map(|(name, vector)| (*name, Self::of(self.spaces.clone(), vector.clone())))
    }

    /// The solution that had these [degrees of freedom](Self::state); `None` if they do not fit.
    pub fn restore(
        problem: &Problem,
        domain: &Domain,
        elements: Elements,
        state: Vec<f64>,
    ) -> Option<Self> {
        elements.check(domain).ok()?;
        let domain = &elements.cells_of(domain);
        (elements.unknowns(domain) == state.len() as f64).then(|| match domain.dimension() {
            2 => Self::new(Spaces::<2>::new(&Grid::new(problem.mesh(domain)), elements), state),
            _ => Self::new(Spaces::<3>::new(&Grid::new(problem.mesh(domain)), elements), state),
        })
    }

    /// All degrees of freedom, for storing.
    pub fn state(&self) -> &[f64] {
        &self.state
    }

    /// The distance between a field's lowest and highest coefficient.
    pub fn range(&self, component: Component) -> f64 {
        let values = match (component, self.stream_function.get()) {
            (Component::StreamFunction, Some(own)) => own,
            _ => &self.state[self.spaces.ranges().entry(component).clone()],
        };
        let [low, high] = extremes(values.iter().copied());
        (high - low).max(0.0)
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

    /// The values of a formula of the fields at some points, which are NaN outside the mesh.
    pub(super) fn evaluate(&self, formula: &Expr, points: &[[f64; 3]], time: f64) -> Vec<f64> {
        self.spaces.evaluate(self.fields(), formula, (points, false), time)
    }

    /// The same at points of the true domain.
    pub fn evaluate_inside(&self, formula: &Expr, points: &[[f64; 3]], time: f64) -> Vec<f64> {
        self.spaces.evaluate(self.fields(), formula, (points, true), time)
    }

    /// The zone of a material in which each of some points lies, unless it is outside the domain.
    pub fn zones(&self, material: &Material, points: &[[f64; 3]]) -> Vec<Option<usize>> {
        self.spaces.zones(material, points)
    }

    /// A field on a grid with these coordinates, with x running fastest, if it is on bricks.
    pub(super) fn on_grid(
        &self,
        component: Component,
        coordinates: &[Vec<f64>; 3],
    ) -> Option<Vec<f64>> {
        self.spaces.on_grid((&self.state, component), coordinates)
    }

    /// The mesh size over the degree of the velocity.
    pub(crate) fn spacing<const D: usize>(&self) -> f64 {
        let (spaces, _) = self.parts::<D>();
        spaces.grid.mesh().h() / spaces.elements.velocity.complete_degree() as f64
    }

    /// The text of a `.vtu` file with the fields of the solution and of its modes, and some named
    /// formulas of the fields at a time. Their names must need no escaping.
    pub fn vtu(&self, shown: &[(String, Expr)], time: f64) -> String {
        self.spaces.vtu(self.fields(), &self.modes, shown, time)
    }

    /// Its spaces and its state.
    pub(crate) fn parts<const D: usize>(&self) -> (&Spaces<D>, &[f64]) {
        let spaces = (&*self.spaces as &dyn Any).downcast_ref::<Spaces<D>>();
        (spaces.expect("a reference has the dimension of its study"), &self.state)
    }
}
