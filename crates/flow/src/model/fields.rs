//! The table of fields, and containers with an entry for each.
//!
//! A state lists the scalar fields in the table's order: the velocity's components, and then one
//! for each further row. A problem may lack the last rows, as the Stokes projection lacks the
//! temperature.

use std::ops::{Index, IndexMut};

use natconv_expr::Input;
use natconv_fem::{Reading, by_axis, unrolled};
use serde::{Deserialize, Serialize};

/// One row of the table of fields.
struct Row {
    /// The field's first scalar component.
    component: Component,
    /// Its key in a study.
    key: &'static str,
    /// What formulas call each of its components.
    symbols: &'static [&'static str],
    /// Whether it obeys a transport equation, which has a time derivative, a source and a boundary
    /// flux.
    is_transported: bool,
}

/// The velocity and the pressure take this many rows at the top of the table.
const FLOW_ROWS: usize = 2;

const TABLE: [Row; 3] = [
    Row {
        component: Component::Velocity(0),
        key: "velocity",
        symbols: &["u", "v", "w"],
        is_transported: true,
    },
    Row { component: Component::Pressure, key: "pressure", symbols: &["p"], is_transported: false },
    Row {
        component: Component::Temperature,
        key: "temperature",
        symbols: &["theta"],
        is_transported: true,
    },
];

/// A scalar field. The variants are in the order of the table's rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    /// The velocity along an axis.
    Velocity(usize),
    /// The pressure.
    Pressure,
    /// The temperature.
    Temperature,
}

impl Component {
    /// The number of scalar fields in 3D.
    pub(crate) const MOST: usize = TABLE.len() + 2;

    /// All scalar fields in a dimension, in their order.
    pub fn all(dimension: usize) -> impl Iterator<Item = Self> + Clone {
        (0..dimension).map(Self::Velocity).chain(TABLE[1..].iter().map(|row| row.component))
    }

    /// The scalar fields that obey a transport equation, in their order.
    pub(crate) fn transported(dimension: usize) -> impl Iterator<Item = Self> + Clone {
        Self::all(dimension).filter(|component| component.is_transported())
    }

    /// The scalars that the flow carries, which come after the velocity and the pressure.
    pub(crate) fn scalars() -> impl Iterator<Item = Self> + Clone {
        TABLE[FLOW_ROWS..].iter().map(|row| row.component)
    }

    /// Whether it is one of [`Self::scalars`].
    pub(crate) fn is_scalar(self) -> bool {
        self.row().0 >= FLOW_ROWS
    }

    /// The number of its row in the table, and its place within that row.
    #[inline(always)]
    fn row(self) -> (usize, usize) {
        match self {
            Self::Velocity(axis) => (0, axis),
            Self::Pressure => (1, 0),
            Self::Temperature => (2, 0),
        }
    }

    /// Its place among [`Self::all`].
    #[inline(always)]
    pub(crate) fn place(self, dimension: usize) -> usize {
        match self.row() {
            (0, axis) => axis,
            (row, _) => dimension + row - 1,
        }
    }

    /// Whether it obeys a transport equation, as all but the pressure do.
    #[inline(always)]
    pub(crate) fn is_transported(self) -> bool {
        TABLE[self.row().0].is_transported
    }

    /// The key of its field in a study.
    pub(crate) fn key(self) -> &'static str {
        TABLE[self.row().0].key
    }

    /// What formulas call it.
    pub fn symbol(self) -> &'static str {
        let (row, place) = self.row();
        TABLE[row].symbols[place]
    }

    /// The input by which formulas read its value.
    pub fn input(self) -> Input {
        Input::value_of(self.place(3) as u8)
    }

    /// The field whose value or derivative an input is.
    pub fn of_input(input: Input) -> Self {
        Self::all(3).nth(input.function.into()).unwrap_or(Self::Temperature)
    }

    /// Where a form finds an input among the fields of a state.
    pub(crate) fn reading(input: Input, dimension: usize) -> Reading {
        Reading { field: Self::of_input(input).place(dimension), axis: input.axis() }
    }
}

/// One entry for each scalar field.
#[derive(Clone, Copy, Debug)]
pub struct Fields<T, const D: usize> {
    /// The velocity's entries, by axis.
    pub velocity: [T; D],
    /// The pressure's entry.
    pub pressure: T,
    /// The temperature's entry.
    pub temperature: T,
}

impl<T: Copy, const D: usize> Fields<T, D> {
    /// Calls `entry` for each component. It is inlined with the component as a constant.
    #[inline(always)]
    pub fn from_fn(entry: impl Fn(Component) -> T) -> Self {
        Self {
            velocity: by_axis(
                #[inline(always)]
                |axis| entry(Component::Velocity(axis)),
            ),
            pressure: entry(Component::Pressure),
            temperature: entry(Component::Temperature),
        }
    }

    /// Reads a list in the fields' order, with `absent` for a temperature that it lacks.
    #[inline(always)]
    pub(crate) fn from_list(list: &[T], absent: T) -> Self {
        let mut fields = Self { velocity: [absent; D], pressure: list[D], temperature: absent };
        unrolled!(for axis in ..D {
            fields.velocity[axis] = list[axis];
        });
        if let Some(&temperature) = list.get(D + 1) {
            fields.temperature = temperature;
        }
        fields
    }

    /// Writes a list in the fields' order, which need have no room for the temperature.
    #[inline(always)]
    pub(crate) fn write_list(&self, list: &mut [T]) {
        let Self { velocity, pressure, temperature } = *self;
        unrolled!(for axis in ..D {
            list[axis] = velocity[axis];
        });
        list[D] = pressure;
        if let Some(entry) = list.get_mut(D + 1) {
            *entry = temperature;
        }
    }
}

impl<'a, T, const D: usize> Fields<&'a T, D> {
    /// Refers to a list in the fields' order, with `absent` for those that it lacks.
    #[inline(always)]
    pub(crate) fn within(list: &'a [T], absent: &'a T) -> Self {
        Self::from_fn(
            #[inline(always)]
            |component| list.get(component.place(D)).unwrap_or(absent),
        )
    }
}

impl<T, const D: usize> Index<Component> for Fields<T, D> {
    type Output = T;

    #[inline(always)]
    fn index(&self, component: Component) -> &T {
        match component {
            Component::Velocity(axis) => &self.velocity[axis],
            Component::Pressure => &self.pressure,
            Component::Temperature => &self.temperature,
        }
    }
}

impl<T, const D: usize> IndexMut<Component> for Fields<T, D> {
    #[inline(always)]
    fn index_mut(&mut self, component: Component) -> &mut T {
        match component {
            Component::Velocity(axis) => &mut self.velocity[axis],
            Component::Pressure => &mut self.pressure,
            Component::Temperature => &mut self.temperature,
        }
    }
}

/// One entry for each field, where the velocity counts as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PerField<T = f64> {
    /// The velocity's entry.
    pub velocity: T,
    /// The pressure's entry.
    pub pressure: T,
    /// The temperature's entry.
    pub temperature: T,
}

impl<T> PerField<T> {
    /// Applies `f` to each entry.
    pub fn map<U>(self, f: impl Fn(T) -> U) -> PerField<U> {
        PerField {
            velocity: f(self.velocity),
            pressure: f(self.pressure),
            temperature: f(self.temperature),
        }
    }

    pub(crate) fn zip<U, V>(self, other: PerField<U>, f: impl Fn(T, U) -> V) -> PerField<V> {
        PerField {
            velocity: f(self.velocity, other.velocity),
            pressure: f(self.pressure, other.pressure),
            temperature: f(self.temperature, other.temperature),
        }
    }

    pub(crate) fn into_array(self) -> [T; TABLE.len()] {
        [self.velocity, self.pressure, self.temperature]
    }

    /// The entry of the field that has this component.
    pub(crate) fn of(self, component: Component) -> T {
        match component {
            Component::Velocity(_) => self.velocity,
            Component::Pressure => self.pressure,
            Component::Temperature => self.temperature,
        }
    }
}

impl PerField {
    pub(crate) const ONES: Self = Self { velocity: 1.0, pressure: 1.0, temperature: 1.0 };

    /// The largest of entries that are not negative. A NaN is passed over.
    pub(crate) fn largest(self) -> f64 {
        self.into_array().into_iter().fold(0.0, f64::max)
    }
}
