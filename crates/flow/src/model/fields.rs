//! The fields by name. Only this file knows their order in a list: the velocity's components, the
//! pressure, and then the temperature, which the projection lacks.

use std::ops::{Index, IndexMut};

use natconv_expr::Input;
use natconv_fem::{by_axis, unrolled};
use serde::{Deserialize, Serialize};

/// A scalar field.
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
    /// All of a dimension, in their order.
    pub fn all(dimension: usize) -> impl Iterator<Item = Self> + Clone {
        (0..dimension).map(Self::Velocity).chain([Self::Pressure, Self::Temperature])
    }

    /// Its place among [`Self::all`].
    #[inline(always)]
    pub(crate) fn place(self, dimension: usize) -> usize {
        match self {
            Self::Velocity(axis) => axis,
            Self::Pressure => dimension,
            Self::Temperature => dimension + 1,
        }
    }

    /// Its value, as formulas read it.
    pub fn input(self) -> Input {
        Input::value_of(self.place(3) as u8)
    }

    /// The field of which a formula reads the value or a slope.
    pub fn of_input(input: Input) -> Self {
        Self::all(3).nth(input.function.into()).unwrap_or(Self::Temperature)
    }

    /// What a study calls it.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Velocity(axis) => ["u", "v", "w"][axis],
            Self::Pressure => "p",
            Self::Temperature => "theta",
        }
    }
}

/// Something for each scalar field.
#[derive(Clone, Copy, Debug)]
pub struct Fields<T, const D: usize> {
    /// By axis.
    pub velocity: [T; D],
    /// Of the pressure.
    pub pressure: T,
    /// Of the temperature.
    pub temperature: T,
}

impl<T: Copy, const D: usize> Fields<T, D> {
    /// `entry` of each component. It is inlined with the component as a constant.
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

    /// From a list in their order, with `absent` for a temperature that it lacks.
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

    /// Into a list in their order, which need have no room for the temperature.
    #[inline(always)]
    pub(crate) fn write_list(&self, list: &mut [T]) {
        unrolled!(for axis in ..D {
            list[axis] = self.velocity[axis];
        });
        list[D] = self.pressure;
        if let Some(temperature) = list.get_mut(D + 1) {
            *temperature = self.temperature;
        }
    }
}

impl<'a, T, const D: usize> Fields<&'a T, D> {
    /// In a list of the fields that are carried, which are all but the pressure.
    #[inline(always)]
    pub(crate) fn of_carried(list: &'a [T], absent: &'a T) -> Self {
        Self::from_fn(
            #[inline(always)]
            |component| match component {
                Component::Velocity(axis) => &list[axis],
                Component::Pressure => absent,
                Component::Temperature => list.get(D).unwrap_or(absent),
            },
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

/// Something for each field, with the velocity as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PerField<T = f64> {
    /// Of the velocity.
    pub velocity: T,
    /// Of the pressure.
    pub pressure: T,
    /// Of the temperature.
    pub temperature: T,
}

impl<T> PerField<T> {
    /// `f` of each.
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

    pub(crate) fn into_array(self) -> [T; 3] {
        [self.velocity, self.pressure, self.temperature]
    }

    /// That of the field which has this component.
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

    /// Of numbers that are not negative. A NaN is passed over.
    pub(crate) fn largest(self) -> f64 {
        self.into_array().into_iter().fold(0.0, f64::max)
    }
}
