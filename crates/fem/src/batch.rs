//! One batch of cells, with every input of a form evaluated at its points.

use std::array::from_fn;

use natconv_support::vectorised;

use crate::at::{At, GROUP, Radius};
use crate::brick::Columns;
use crate::cells::{Cells, Displacements};
use crate::frame::Frame;
use crate::gather::Window;
use crate::hessian::{Matrix, ShapeHessians};
use crate::lanes::{LANES, Lanes};
use crate::sample::Sample;
use crate::side::Side;
use crate::{Field, FieldEvaluator, GivenEvaluator, Integration, Reading, Space};

pub(crate) struct Batch<'a, const D: usize> {
    integration: &'a Integration<'a, D>,
    pub own: Side<'a, D>,
    other: Side<'a, D>,
    /// On bricks, this does the work of `own`, which only has the geometry.
    columns: Option<Columns<'a, D>>,
    samples: Vec<Sample<D>>,
    evaluator: Option<GivenEvaluator<'a>>,
    coordinates: Vec<Lanes>,
    given: Vec<Lanes>,
    /// Where the current batch starts among its group's points.
    first_given: usize,
    field_evaluator: Option<FieldEvaluator<'a>>,
    /// The arguments of the functions of the fields, and then their values.
    arguments: Vec<Lanes>,
    function_values: Vec<Lanes>,
    /// The mid-edge displacements of each batch of the group. A mesh with no curved cell has none.
    displacements: Vec<Option<Displacements<D>>>,
    /// The current batch's place in its group.
    place: usize,
    /// The isoparametric map at each quadrature point, if the current batch has a curved cell.
    /// Bases work on the straight cells, and these maps transform what they give and take.
    mappings: Vec<Frame<D>>,
    /// The radius at each quadrature point, in a body of revolution.
    radii: Vec<Radius>,
    /// The tables of each field whose second derivatives are read, and room for those.
    hessians: Vec<Option<(ShapeHessians<D>, Vec<Matrix<D>>)>>,
}

impl<'a, const D: usize> Batch<'a, D> {
    /// `spaces` are those of the test and trial functions.
    pub fn new(integration: &'a Integration<'a, D>, spaces: &[&'a Space<D>]) -> Self {
        let Integration { rule, fields, foreign, given, field_function, .. } = integration;
        let points = rule.points.len();
        let hessians = |(place, field): (usize, &Field<D>)| {
            let is_own =
                |own: &Reading| matches!(*own, Reading::SecondDerivative(read, _) if read == place);
            let is_read = field_function.is_some_and(|(_, readings)| readings.iter().any(is_own));
            is_read.then(|| (ShapeHessians::new(field.space, rule), vec![]))
        };
        let hessians = Vec::from_iter(fields.iter().enumerate().map(hessians));
        let has_hessian = Vec::from_iter(hessians.iter().map(Option::is_some));
        let own = fields.iter().map(|f| f.space).chain(spaces.iter().copied());
        Self {
            integration,
            radii: vec![],
            hessians,
            columns: integration
                .bricks
                .as_ref()
                .map(|rule| Columns::new(integration, rule, &has_hessian, spaces)),
            own: Side::new(own.filter(|_| integration.bricks.is_none()), integration),
            other: Side::new(
                foreign.iter().map(|f| f.space).filter(|_| !integration.locates_foreign()),
                integration,
            ),
            samples: vec![Sample::ZERO; points * (fields.len() + foreign.len())],
            evaluator: given.map(|given| given.evaluator()),
            coordinates: vec![Lanes::ZERO; given.map_or(0, |_| GROUP * points * D)],
            given: vec![
                Lanes::ZERO;
                GROUP * points * given.map_or(1, |given| given.count().max(1))
            ],
            first_given: 0,
            field_evaluator: field_function
                .map(|(field_function, _)| field_function.field_evaluator()),
            arguments: vec![
                Lanes::ZERO;
                field_function.map_or(0, |(_, readings)| (3 + readings.len()) * points)
            ],
            function_values: vec![
                Lanes::ZERO;
                field_function
                    .map_or(0, |(field_function, _)| field_function.count()
                        * points)
            ],
            displacements: vec![],
            place: 0,
            mappings: vec![],
        }
    }

    #[inline(always)]
    pub fn at(&self, q: usize) -> At<'_, D> {
        let count = self.integration.fields.len() + self.integration.foreign.len();
        let stride = GROUP * self.integration.rule.points.len();
        At {
            fields: &self.samples[q * count..][..count],
            given: &self.given[self.first_given + q..],
            stride,
            function_values: &self.function_values,
            point: q,
            cells: &self.own.cells,
            displacements: self.displacements.get(self.place..).unwrap_or_default(),
            points: &self.integration.rule.points,
            radii: &self.radii,
        }
    }

    /// The quadrature weight of a point.
    #[inline(always)]
    pub fn weight(&self, q: usize) -> Lanes {
        let straight = self.own.cells.frame.volume * self.integration.rule.weights[q];
        let plane = match self.mappings.get(q) {
            Some(mapping) => straight * mapping.volume,
            None => straight,
        };
        match self.radii.get(q) {
            Some(radius) if D == 2 => plane * radius.circumference,
            _ => plane,
        }
    }

    /// Writes the three coordinates and then some `readings`, each for all points in turn.
    #[inline(always)]
    pub fn write_arguments(&self, readings: &[Reading], out: &mut [Lanes]) {
        let points = self.integration.rule.points.len();
        for q in 0..points {
            let at = self.at(q);
            for axis in 0..D {
                out[axis * points + q] = at.coordinate(axis);
            }
            for (k, &reading) in readings.iter().enumerate() {
                out[(3 + k) * points + q] = match reading {
                    Reading::Value(field) => at.fields[field].value,
                    Reading::Derivative(field, axis) => at.fields[field].gradient[axis],
                    Reading::SecondDerivative(field, [a, b]) => {
                        self.hessians[field].as_ref().map_or(Lanes::ZERO, |(_, own)| own[q][a][b])
                    }
                    Reading::Metric([a, b]) if a != b && self.columns.is_some() => Lanes::ZERO,
                    Reading::Metric(axes) => self.own.cells.frame.metric(axes),
                };
            }
        }
    }

    /// Adds the integrals of an integrand for each of `tests`, point by point, to their windows.
    pub fn add_integrals(
        &mut self,
        tests: &[&Space<D>],
        integrands: &[Sample<D>],
        windows: &mut [Window<f64>],
    ) {
        match &mut self.columns {
            Some(columns) => columns.add_integrals(&self.own.cells, integrands, windows),
            None => self.own.add_integrals(tests, integrands, windows),
        }
    }

    /// Writes a trial function at each point. On bricks it is a unit value, or a unit derivative
    /// along one axis, and so picks out the form's coefficients.
    pub fn sample_trial(&mut self, space: &Space<D>, number: usize, out: &mut [Sample<D>]) {
        if self.columns.is_some() {
            let mut unit = Sample::ZERO;
            *unit.part_mut(number.checked_sub(1)) = 1.0.into();
            return out.fill(unit);
        }
        self.own.sample_shape(space, number, out);
        self.curve_samples(out);
    }

    /// Writes the integrals of several integrands against the shape functions of one space. On
    /// bricks it writes each part of each integrand at each point, times that point's weight.
    pub fn integrals(&mut self, test: &Space<D>, integrands: &[Sample<D>], out: &mut [Lanes]) {
        if self.columns.is_none() {
            return self.own.integrals(test, integrands, out);
        }
        let weights = &self.integration.rule.weights;
        let forms = integrands.len() / weights.len();
        for (k, row) in out.chunks_exact_mut(weights.len()).enumerate() {
            for (q, (entry, &weight)) in row.iter_mut().zip(weights).enumerate() {
                let part = integrands[q * forms + k / (D + 1)].part((k % (D + 1)).checked_sub(1));
                *entry = part * self.own.cells.frame.volume * weight;
            }
        }
    }

    /// On bricks, the number of each lane's first point.
    pub fn first_points(&self) -> [usize; LANES] {
        self.columns.as_ref().map_or([0; LANES], Columns::first_points)
    }

    /// Evaluates the inputs that follow from the batch's geometry and its own fields.
    fn complete(&mut self) {
        if self.integration.grid.mesh().is_revolved() {
            self.load_radii();
        }
        if let Some((_, readings)) = self.integration.field_function {
            self.load_hessians();
            self.evaluate_field_functions(readings);
        }
        if !self.integration.foreign.is_empty() {
            self.locate_foreign();
        }
    }

    fn locate_foreign(&mut self) {
        let Integration { rule, fields, foreign, .. } = self.integration;
        let locator = foreign[0].space.grid().locator();
        for (q, lane) in (0..rule.points.len()).flat_map(|q| (0..LANES).map(move |lane| (q, lane)))
        {
            let place = locator.nearest(&from_fn(|axis| self.at(q).coordinate(axis).0[lane]));
            let samples = &mut self.samples[q * (fields.len() + foreign.len()) + fields.len()..];
            for (sample, field) in samples.iter_mut().zip(*foreign) {
                let (cell, lambda) = place.unwrap_or((0, [f64::NAN; 4]));
                sample.value.0[lane] = field.value_in(cell, lambda);
                for (part, own) in sample.gradient.iter_mut().zip(field.gradient_in(cell, lambda)) {
                    part.0[lane] = own;
                }
            }
        }
    }

    fn evaluate_field_functions(&mut self, readings: &[Reading]) {
        let mut arguments = std::mem::take(&mut self.arguments);
        vectorised(
            #[inline(always)]
            || self.write_arguments(readings, &mut arguments),
        );
        if let Some(field_evaluator) = &mut self.field_evaluator {
            field_evaluator(&self.own.cells.numbers, &arguments, &mut self.function_values);
        }
        self.arguments = arguments;
    }

    fn evaluate_given(&mut self, geometry: &[Cells<D>; GROUP]) {
        let Some(evaluate) = &mut self.evaluator else { return };
        let points = &self.integration.rule.points;
        vectorised(
            #[inline(always)]
            || {
                for (k, row) in self.coordinates.chunks_exact_mut(points.len()).enumerate() {
                    for (coordinate, lambda) in row.iter_mut().zip(points) {
                        *coordinate = geometry[k % GROUP].coordinate(k / GROUP, lambda);
                    }
                    if let Some(Some(displacements)) = self.displacements.get(k % GROUP) {
                        for (coordinate, lambda) in row.iter_mut().zip(points) {
                            *coordinate += displacements.offset(k / GROUP, lambda);
                        }
                    }
                }
            },
        );
        let values = bytemuck::cast_slice_mut(&mut self.given);
        evaluate(GROUP * points.len() * LANES, bytemuck::cast_slice(&self.coordinates), values);
    }
}

mod curved;
mod walk;
