//! The table of fields, and containers with an entry for each.
//!
//! The primary fields are the velocity, the pressure and the temperature, for which the kernels are
//! compiled. A problem may have further fields, which are a swirl and some scalars, and the Stokes
//! projection lacks the temperature. A state lists the swirl, the primary fields and the scalars in
//! turn. So the primary fields lie together, and so do the velocity's components.

use std::array::from_fn;
use std::ops::{Index, IndexMut};

use natconv_fem::{by_axis, unrolled};
use serde::{Deserialize, Serialize};

/// The most scalars that a study may have beside the temperature.
pub const MOST_SCALARS: usize = 8;

/// A scalar field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Component {
    /// The azimuthal velocity in a body of revolution.
    Swirl,
    /// The velocity along an axis.
    Velocity(usize),
    /// The pressure.
    Pressure,
    /// The temperature.
    Temperature,
    /// One of the study's own scalars, by its number.
    Scalar(usize),
    /// The stream function. It is derived from a state, and only what is measured may read it.
    StreamFunction,
    /// The local heat flux into the domain, which only a profile along a wall may read.
    HeatFlux,
}

/// Some fields, which come in the order of a state. Each has a bit.
#[derive(Clone)]
pub struct Components(u32);

impl Components {
    const ALL: Self = Self((1 << (6 + MOST_SCALARS)) - 1);

    /// Those of them that pass a `test`.
    pub(crate) fn such_that(mut self, test: &dyn Fn(Component) -> bool) -> Self {
        let mut kept = 0;
        while let (bit, Some(component)) = (self.0.trailing_zeros(), self.next()) {
            kept |= u32::from(test(component)) << bit;
        }
        Self(kept)
    }
}

impl Iterator for Components {
    type Item = Component;

    fn next(&mut self) -> Option<Component> {
        let bit = self.0.trailing_zeros() as usize;
        self.0 &= self.0.checked_sub(1)?;
        Some(match bit {
            0 => Component::Swirl,
            1..=3 => Component::Velocity(bit - 1),
            4 => Component::Pressure,
            5 => Component::Temperature,
            _ => Component::Scalar(bit - 6),
        })
    }
}

/// The fields that a problem has beyond the primary ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FurtherFields {
    /// Whether there is a swirl.
    pub has_swirl: bool,
    /// The number of scalars.
    pub scalars: usize,
}

impl FurtherFields {
    /// There are no further fields.
    pub const NONE: Self = Self { has_swirl: false, scalars: 0 };

    /// These fields, in their order.
    pub fn components(self) -> Components {
        self.with_primary(0).such_that(&|own| !own.is_primary())
    }

    /// These and the primary fields of a dimension, in the order of a state.
    pub fn with_primary(self, dimension: usize) -> Components {
        Components::ALL.such_that(&|own| match own {
            Component::Swirl => self.has_swirl,
            Component::Velocity(axis) => axis < dimension,
            Component::Scalar(number) => number < self.scalars,
            _ => true,
        })
    }

    /// The components of the velocity, in the order in which a study lists them.
    pub fn velocity(self, dimension: usize) -> impl Iterator<Item = Component> + Clone {
        (0..dimension).map(Component::Velocity).chain(self.has_swirl.then_some(Component::Swirl))
    }
}

impl Component {
    /// The primary fields in a dimension, in their order.
    pub fn primary(dimension: usize) -> Components {
        FurtherFields::NONE.with_primary(dimension)
    }

    /// Whether it is one of those.
    pub(crate) fn is_primary(self) -> bool {
        matches!(self, Self::Velocity(_) | Self::Pressure | Self::Temperature)
    }

    /// The field of a state from which it is derived, or else itself.
    pub(crate) fn parent(self) -> Self {
        match self {
            Self::StreamFunction => Self::Velocity(0),
            Self::HeatFlux => Self::Temperature,
            _ => self,
        }
    }

    /// Whether it is the temperature or one of the study's scalars, which the flow carries.
    pub fn is_scalar(self) -> bool {
        matches!(self, Self::Temperature | Self::Scalar(_))
    }

    /// Its entry in a vector, if it is a component of the velocity.
    pub fn axis(self) -> Option<usize> {
        match self {
            Self::Velocity(axis) => Some(axis),
            Self::Swirl => Some(2),
            _ => None,
        }
    }

    /// Its place in a list of the primary fields, the scalars, the swirl and the derived fields.
    #[inline(always)]
    pub(crate) fn place(self, dimension: usize) -> usize {
        match self {
            Self::Velocity(axis) => axis,
            Self::Pressure => dimension,
            Self::Temperature => dimension + 1,
            Self::Scalar(number) => dimension + 2 + number,
            Self::Swirl => dimension + 2 + MOST_SCALARS,
            Self::StreamFunction => dimension + 3 + MOST_SCALARS,
            Self::HeatFlux => dimension + 4 + MOST_SCALARS,
        }
    }

    /// Whether it obeys a transport equation, which has a time derivative, a source and a boundary
    /// flux. All but the pressure do.
    #[inline(always)]
    pub(crate) fn is_transported(self) -> bool {
        self != Self::Pressure
    }
}

/// One entry for each primary field.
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
            _ => unreachable!("a primary field"),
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
            _ => unreachable!("a primary field"),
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
    /// The entry of each of the study's scalars.
    pub scalars: [T; MOST_SCALARS],
}

impl<T> PerField<T> {
    /// Calls `entry` for the first component of each field.
    pub(crate) fn from_fn(entry: impl Fn(Component) -> T) -> Self {
        Self {
            velocity: entry(Component::Velocity(0)),
            pressure: entry(Component::Pressure),
            temperature: entry(Component::Temperature),
            scalars: from_fn(|number| entry(Component::Scalar(number))),
        }
    }

    /// Applies `f` to each entry.
    pub fn map<U>(self, f: impl Fn(T) -> U) -> PerField<U> {
        PerField {
            velocity: f(self.velocity),
            pressure: f(self.pressure),
            temperature: f(self.temperature),
            scalars: self.scalars.map(f),
        }
    }

    pub(crate) fn entries(self) -> impl Iterator<Item = T> {
        [self.velocity, self.pressure, self.temperature].into_iter().chain(self.scalars)
    }

    /// The entry of the field that has this component.
    pub(crate) fn entry(&mut self, component: Component) -> &mut T {
        match component {
            Component::Velocity(_) | Component::Swirl | Component::StreamFunction => {
                &mut self.velocity
            }
            Component::Pressure => &mut self.pressure,
            Component::Temperature | Component::HeatFlux => &mut self.temperature,
            Component::Scalar(number) => &mut self.scalars[number],
        }
    }
}

impl<T: Copy> PerField<T> {
    /// The entry of the field that has this component.
    pub(crate) fn of(mut self, component: Component) -> T {
        *self.entry(component)
    }

    pub(crate) fn zip<U: Copy, V>(self, other: PerField<U>, f: impl Fn(T, U) -> V) -> PerField<V> {
        PerField::from_fn(|component| f(self.of(component), other.of(component)))
    }
}

impl PerField {
    pub(crate) const ONES: Self = Self::uniform(1.0);

    /// The same entry for all fields.
    pub(crate) const fn uniform(entry: f64) -> Self {
        Self {
            velocity: entry,
            pressure: entry,
            temperature: entry,
            scalars: [entry; MOST_SCALARS],
        }
    }

    /// The largest of entries that are not negative. A NaN is passed over.
    pub(crate) fn largest(self) -> f64 {
        self.entries().fold(0.0, f64::max)
    }
}
