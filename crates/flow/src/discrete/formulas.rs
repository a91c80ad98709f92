//! Compiled formulas, as inputs of weak forms and at lists of points.

use natconv_expr::{Expr, Input, Program, Variable};
use natconv_fem::{FacetRule, Field, Given, GivenEvaluator, Grid, Rule};
use natconv_mesh::Point;

use crate::model::{Argument, Component, DataError};

/// The points of this many cells are checked at once.
const CHECKED_CELLS: usize = 256;

/// Compiled formulas that know which datum they come from.
pub(crate) struct Formulas {
    program: Program,
    path: Vec<String>,
    /// What the formulas are to the datum, for messages.
    role: &'static str,
    pub vary_in_time: bool,
    pub are_piecewise: bool,
}

impl Formulas {
    pub fn new(path: &[&str], formulas: &[Expr]) -> Self {
        Self {
            program: Program::new(formulas),
            path: path.iter().map(|&part| part.into()).collect(),
            role: "a formula",
            vary_in_time: formulas.iter().any(|formula| formula.depends_on(Variable::T)),
            are_piecewise: formulas.iter().any(Expr::is_piecewise),
        }
    }

    /// Formulas that contain derivatives of the datum.
    pub fn derived(path: &[&str], formulas: &[Expr]) -> Self {
        Self { role: "a formula or one of its derivatives", ..Self::new(path, formulas) }
    }

    pub fn count(&self) -> usize {
        self.program.output_count()
    }

    pub fn at_time(&self, time: f64) -> AtTime<'_> {
        AtTime { formulas: self, time }
    }

    /// An evaluator that is given the coordinates and then the formulas' own inputs.
    pub fn evaluator(&self, time: f64) -> GivenEvaluator<'_> {
        self.evaluator_of(self.program.inputs(), time)
    }

    /// An evaluator that is given the coordinates and then these `arguments`, among which are its
    /// inputs.
    pub fn evaluator_of(&self, arguments: &[Input], time: f64) -> GivenEvaluator<'_> {
        let axes = Variable::SPACE.len();
        let place = |input: &Input| arguments.iter().position(|own| own == input);
        let inputs = self.program.inputs().iter().filter_map(place);
        let places: Vec<usize> = (0..axes).chain(inputs.map(|place| axes + place)).collect();
        let mut evaluator = self.program.at_time(time);
        Box::new(move |count, coordinates, values| {
            evaluator.evaluate(
                count,
                |axis, first, out| {
                    out.copy_from_slice(&coordinates[places[axis] * count + first..][..out.len()])
                },
                |formula, first, batch| {
                    values[formula * count + first..][..batch.len()].copy_from_slice(batch)
                },
            );
        })
    }

    /// The fields that the formulas read, each with the axis of its derivative if that is what is
    /// read.
    pub fn readings(&self) -> impl Iterator<Item = (Component, Option<usize>)> {
        let reading = |&input: &Input| Some((Component::of_input(input)?, input.axis()));
        self.program.inputs().iter().filter_map(reading)
    }

    /// The values of each formula, where `read` gives a field's value or derivative at each point.
    /// Off a boundary there are no `normals`.
    pub fn of_fields<const D: usize>(
        &self,
        (points, normals): (&[Point<D>], &[Point<D>]),
        time: f64,
        read: &dyn Fn(Component, Option<usize>) -> Vec<f64>,
    ) -> Vec<Vec<f64>> {
        let reading = |&input: &Input| match Argument::of(input) {
            Argument::Field(component, _) => read(component, input.axis()),
            Argument::Normal(axis) if !normals.is_empty() => {
                normals.iter().map(|n| n[axis]).collect()
            }
            _ => vec![f64::NAN; points.len()],
        };
        self.unchecked(points, time, &Vec::from_iter(self.program.inputs().iter().map(reading)))
    }

    /// Whether the formulas read anything but the position and the time.
    pub fn have_inputs(&self) -> bool {
        !self.program.inputs().is_empty()
    }

    /// The values of each formula, given those of each of its readings.
    pub fn unchecked<const D: usize>(
        &self,
        points: &[Point<D>],
        time: f64,
        readings: &[Vec<f64>],
    ) -> Vec<Vec<f64>> {
        let mut values = vec![Vec::with_capacity(points.len()); self.program.output_count()];
        self.program.at_time(time).evaluate(
            points.len(),
            |axis, first, out| match axis.checked_sub(Variable::SPACE.len()) {
                Some(reading) => out.copy_from_slice(&readings[reading][first..][..out.len()]),
                None => {
                    out.iter_mut().zip(&points[first..]).for_each(|(x, point)| *x = point[axis])
                }
            },
            |formula, _, batch| values[formula].extend_from_slice(batch),
        );
        values
    }

    /// The values of each formula in a fluid at rest that has these temperatures at the points.
    pub fn at_rest<const D: usize>(
        &self,
        points: &[Point<D>],
        time: f64,
        thetas: &[f64],
    ) -> Vec<Vec<f64>> {
        let reading = |&input: &Input| match input == Component::Temperature.input() {
            true => thetas.to_vec(),
            false => vec![0.0; points.len()],
        };
        self.unchecked(points, time, &Vec::from_iter(self.program.inputs().iter().map(reading)))
    }

    /// The values at the points of a boundary, where `field` gives each field that is read.
    pub fn on_boundary<'a, const D: usize>(
        &self,
        rule: &FacetRule<D>,
        time: f64,
        field: impl Fn(Component) -> Field<'a, D>,
    ) -> Vec<Vec<f64>> {
        let normals = Vec::from_iter(rule.unit_normals());
        self.of_fields((&rule.points, &normals), time, &|component, axis| {
            rule.read(field(component), axis)
        })
    }

    /// The values of each formula, which must be finite.
    pub fn values<const D: usize>(
        &self,
        points: &[Point<D>],
        time: f64,
    ) -> Result<Vec<Vec<f64>>, DataError> {
        self.values_on((points, &[]), time)
    }

    /// The same at the points of a rule on a boundary.
    pub fn values_by<const D: usize>(
        &self,
        rule: &FacetRule<D>,
        time: f64,
    ) -> Result<Vec<Vec<f64>>, DataError> {
        let normals = Vec::from_iter(rule.unit_normals().filter(|_| self.have_inputs()));
        self.values_on((&rule.points, &normals), time)
    }

    /// The same at points of a boundary that have these normals.
    pub fn values_on<const D: usize>(
        &self,
        (points, normals): (&[Point<D>], &[Point<D>]),
        time: f64,
    ) -> Result<Vec<Vec<f64>>, DataError> {
        let values = self.of_fields((points, normals), time, &|_, _| vec![f64::NAN; points.len()]);
        match values.iter().find_map(|row| row.iter().position(|value| !value.is_finite())) {
            None => Ok(values),
            Some(k) => Err(self.error(format!(
                "{} is not finite at {}",
                self.role,
                self.place(&points[k], time)
            ))),
        }
    }

    /// Checks the formulas at the points of a quadrature rule.
    pub fn check_in_cells<const D: usize>(
        &self,
        grid: &Grid<D>,
        degree: usize,
        time: f64,
    ) -> Result<(), DataError> {
        self.check_within(grid, degree, time, |_| true)
    }

    /// Checks the formulas at the quadrature points of the cells that are counted.
    pub fn check_within<const D: usize>(
        &self,
        grid: &Grid<D>,
        degree: usize,
        time: f64,
        is_counted: impl Fn(usize) -> bool,
    ) -> Result<(), DataError> {
        let rule = Rule::new(D, degree);
        let mesh = grid.mesh();
        (0..mesh.cell_count()).step_by(CHECKED_CELLS).try_for_each(|first| {
            let cells = first..mesh.cell_count().min(first + CHECKED_CELLS);
            let points =
                rule.points_in(mesh, &Vec::from_iter(cells.filter(|&cell| is_counted(cell))));
            self.values(&points, time).map(drop)
        })
    }

    pub fn error(&self, cause: String) -> DataError {
        DataError { path: self.path.clone(), cause }
    }

    pub fn place(&self, point: &[f64], time: f64) -> String {
        let named =
            ["x", "y", "z"].into_iter().zip(point).chain(self.vary_in_time.then_some(("t", &time)));
        named
            .map(|(name, &value)| format!("{name} = {}", value as f32))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

pub(crate) struct AtTime<'a> {
    formulas: &'a Formulas,
    time: f64,
}

impl Given for AtTime<'_> {
    fn count(&self) -> usize {
        self.formulas.count()
    }

    fn evaluator(&self) -> GivenEvaluator<'_> {
        self.formulas.evaluator(self.time)
    }
}
