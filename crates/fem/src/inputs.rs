//! The inputs of a weak form: its mesh, its quadrature rule, and the fields and functions that it
//! reads.

use crate::brick::BrickRule;
use crate::field::Field;
use crate::grid::Grid;
use crate::lanes::{LANES, Lanes};
use crate::quadrature::Rule;

/// Takes a number of points and their coordinates, axis after axis, and writes the values there,
/// function after function.
pub type GivenEvaluator<'a> = Box<dyn FnMut(usize, &[f64], &mut [f64]) + 'a>;

/// Functions of position that are not fields, such as a forcing.
pub trait Given: Sync {
    /// The number of functions.
    fn count(&self) -> usize;
    /// An evaluator for one thread.
    fn evaluator(&self) -> GivenEvaluator<'_>;
}

/// Takes the numbers of a batch's cells, and x, y, z and the readings at their points, one after
/// another. It writes the values there, function after function.
pub type FieldEvaluator<'a> = Box<dyn FnMut(&[usize; LANES], &[Lanes], &mut [Lanes]) + 'a>;

/// Functions of the cell, of position and of some fields' values or derivatives, such as a
/// material's laws.
pub trait FieldFunctions: Sync {
    /// The number of functions.
    fn count(&self) -> usize;
    /// An evaluator for one thread.
    fn field_evaluator(&self) -> FieldEvaluator<'_>;
}

/// An argument of such functions. A field is given by its place among the inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// A field's value.
    Value(usize),
    /// A field's derivative along an axis.
    Derivative(usize, usize),
    /// A field's derivative along two axes, within the cell.
    SecondDerivative(usize, [usize; 2]),
    /// An entry of the cell's metric Σ ∇λ ⊗ ∇λ, over all its barycentric coordinates λ.
    Metric([usize; 2]),
}

impl Reading {
    /// A field's value, or its derivative along an `axis`.
    pub fn new(field: usize, axis: Option<usize>) -> Self {
        axis.map_or(Self::Value(field), |axis| Self::Derivative(field, axis))
    }

    /// Whether it needs the gradient of a field.
    pub fn differentiates(self, field: usize) -> bool {
        matches!(self, Self::Derivative(own, _) | Self::SecondDerivative(own, _) if own == field)
    }
}

/// The degree of the rule for a form of some `degree` on cells that are curved to the degree g.
/// Their volume element adds to the form's degree. A rule of degree 3g − 1 integrates the
/// divergence and a constant force exactly, and one of higher degree adds no order (Ciarlet and
/// Raviart, 1972).
fn degree_on_curves<const D: usize>(degree: usize, g: usize) -> usize {
    degree.max((3 * g - 1).min(degree + D * (g - 1)))
}

/// A mesh, a quadrature rule and the inputs of a form.
///
/// Mark the form's closure `#[inline(always)]`, or it misses the wide vector instructions.
#[derive(Clone)]
pub struct Integration<'a, const D: usize> {
    pub(crate) grid: &'a Grid<D>,
    /// The points of a batch. On bricks they are a row along y.
    pub(crate) rule: Rule,
    pub(crate) bricks: Option<BrickRule<D>>,
    pub(crate) fields: &'a [Field<'a, D>],
    pub(crate) foreign: &'a [Field<'a, D>],
    pub(crate) given: Option<&'a dyn Given>,
    /// The functions of the fields, with the readings that are their arguments.
    pub(crate) field_function: Option<(&'a dyn FieldFunctions, &'a [Reading])>,
    /// Whether each cell counts; `None` if all do.
    pub(crate) part: Option<&'a [bool]>,
    pub(crate) has_gradients: bool,
    /// Whether the form reads the fields only through their functions.
    pub(crate) is_indirect: bool,
    /// A field whose gradient the form does not read.
    pub(crate) flat_field: Option<usize>,
    /// Whether it gives no flux to the test space at that place either.
    pub(crate) tests_flat_field: bool,
}

impl<'a, const D: usize> Integration<'a, D> {
    /// Integrates polynomials of `degree` exactly, with `fields` on `grid` as inputs.
    /// A field that has no values is not sampled, and reads as zero. On bricks, the degree is that
    /// along each axis.
    pub fn new(grid: &'a Grid<D>, degree: usize, fields: &'a [Field<'a, D>]) -> Self {
        let degree = degree + usize::from(grid.mesh().is_revolved());
        let degree = degree_on_curves::<D>(degree, grid.mesh().curve_degree());
        let bricks = grid.mesh().bricks().map(|lines| BrickRule::new(lines, degree));
        Self {
            grid,
            rule: bricks.as_ref().map_or_else(|| Rule::new(D, degree), BrickRule::row),
            bricks,
            flat_field: None,
            tests_flat_field: false,
            fields,
            foreign: &[],
            given: None,
            field_function: None,
            part: None,
            has_gradients: true,
            is_indirect: false,
        }
    }

    /// Skips all gradients, for a form that reads none and tests against none.
    pub fn without_gradients(self) -> Self {
        Self { has_gradients: false, ..self }
    }

    /// Skips the gradients that no function of the fields reads, for a form that reads only those
    /// functions.
    pub fn without_unread_gradients(self) -> Self {
        Self { is_indirect: true, ..self }
    }

    /// Skips the gradient of one field, which then reads as zero.
    pub fn without_gradient_of(self, field: usize) -> Self {
        Self { flat_field: Some(field), ..self }
    }

    /// Skips the flux of the test space at that field's place too, for a form that leaves it zero.
    pub fn without_its_flux(self) -> Self {
        Self { tests_flat_field: true, ..self }
    }

    /// Whether the fields of another mesh are read point by point, since bricks are not cut into
    /// pieces.
    pub(crate) fn locates_foreign(&self) -> bool {
        let is_uncut =
            |own: &Field<D>| self.bricks.is_some() || own.space.element().is_tensor_product();
        self.foreign.first().is_some_and(is_uncut)
    }

    /// Whether the gradient of each field is sampled.
    pub(crate) fn sampled_gradients(&self) -> Vec<bool> {
        let readings = self.field_function.map_or(&[][..], |(_, readings)| readings);
        let is_read = |field: usize| readings.iter().any(|own| own.differentiates(field));
        let fields = 0..self.fields.len().max(self.foreign.len());
        fields
            .map(|field| !(self.is_indirect || self.flat_field == Some(field)) || is_read(field))
            .collect()
    }

    /// Restricts the integration to the cells that are marked.
    pub fn within(self, part: &'a [bool]) -> Self {
        Self { part: Some(part), ..self }
    }

    /// Adds functions of some `readings` to the inputs, unless some fields are from another mesh.
    pub fn with_field_functions(
        self,
        field_function: &'a dyn FieldFunctions,
        readings: &'a [Reading],
    ) -> Self {
        Self { field_function: Some((field_function, readings)), ..self }
    }

    /// Adds functions of position to the inputs, in place of fields from another mesh.
    pub fn with_given(self, given: &'a dyn Given) -> Self {
        Self { given: Some(given), foreign: &[], ..self }
    }

    /// Adds fields of one other mesh to the inputs, in place of functions of position. Cells are
    /// then cut along that mesh, which keeps the integrals exact, unless either mesh has bricks.
    pub fn with_foreign(self, foreign: &'a [Field<'a, D>]) -> Self {
        Self { foreign, given: None, ..self }
    }
}
