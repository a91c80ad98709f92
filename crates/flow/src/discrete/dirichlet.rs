//! Dirichlet conditions: the given values of the degrees of freedom that are not free.

use std::sync::Arc;

use natconv_expr::Expr;
use natconv_fem::{Space, Subsimplex};
use natconv_mesh::{Facet, Point};

use super::formulas::Formulas;
use super::rough::{Correction, Data, Sampling, Span, StepRule, Weighting};
use super::slip::mean_normals;
use super::spaces::Spaces;
use crate::model::{Component, DataError, Stepping};

/// The values that one boundary's formulas give.
pub(super) struct Dirichlet<const D: usize> {
    component: Component,
    formulas: Formulas,
    data: Data,
    facets: Vec<Subsimplex>,
    nodes: Vec<usize>,
    points: Vec<Point<D>>,
    /// The mean outward normal at each of those, if the formulas read it.
    normals: Vec<Point<D>>,
    terms: Vec<Term>,
    /// The spaces for a conservative correction, if the nodes would miss a jump or a peak.
    corrected_on: Option<Arc<Spaces<D>>>,
    /// The time steps to average over, if their ends would miss a jump or a peak.
    averaged_over: Option<Stepping>,
}

/// One term of a degree of freedom's value, which is `weight` times a formula at a node.
struct Term {
    dof: usize,
    weight: f64,
    formula: usize,
    point: usize,
}

impl<const D: usize> Dirichlet<D> {
    /// The `formulas` are those of the field that starts with `component`, on some facets.
    pub fn new(path: &[&str], component: Component, formulas: &[Expr], facets: &[Facet]) -> Self {
        Self {
            component,
            formulas: Formulas::new(path, formulas),
            data: Data::new(formulas),
            facets: facets.iter().copied().map(Subsimplex::of_facet::<D>).collect(),
            nodes: vec![],
            points: vec![],
            normals: vec![],
            terms: vec![],
            corrected_on: None,
            averaged_over: None,
        }
    }

    /// Takes the formulas at a node. Each of `parts` is a degree of freedom, a formula and its
    /// weight.
    pub fn sample(
        &mut self,
        space: &Space<D>,
        node: usize,
        parts: impl IntoIterator<Item = (usize, usize, f64)>,
    ) {
        let point = self.points.len();
        let term = |(dof, formula, weight)| Term { dof, weight, formula, point };
        self.terms.extend(parts.into_iter().map(term));
        self.nodes.push(node);
        self.points.push(space.node_point(node));
    }

    /// Finds the normals at the nodes that have been sampled, if the formulas read them.
    pub fn with_normals(mut self, space: &Space<D>) -> Self {
        if self.formulas.have_inputs() {
            let normals = mean_normals(space, self.facets.iter().filter_map(Subsimplex::facet));
            self.normals = self.nodes.iter().map(|node| normals[node]).collect();
        }
        self
    }

    /// Keeps the integral of values that are too rough for the nodes or the steps.
    pub fn fit(&mut self, spaces: &Arc<Spaces<D>>, stepping: Option<Stepping>) {
        let space = spaces.space(self.component);
        let resolution =
            self.data.survey(&Sampling::at_nodes(space, &self.facets, Span::of(stepping)));
        self.corrected_on =
            (resolution.is_missed_in_space() && self.normals.is_empty()).then(|| spaces.clone());
        self.averaged_over = stepping.filter(|_| resolution.is_missed_in_time());
    }

    /// Adds its part of each degree of freedom at a time.
    pub fn add(&self, state: &mut [f64], time: f64) -> Result<(), DataError> {
        for (time, factor) in
            StepRule::new(&self.data, Weighting::Value, self.averaged_over, time).0
        {
            let values = self.values(time)?;
            for &Term { dof, weight, formula, point } in &self.terms {
                state[dof] += factor * weight * values[formula][point];
            }
        }
        Ok(())
    }

    /// The value of each formula at each node.
    fn values(&self, time: f64) -> Result<Vec<Vec<f64>>, DataError> {
        let mut values = self.formulas.values_on((&self.points, &self.normals), time)?;
        if let Some(spaces) = &self.corrected_on {
            let space = spaces.space(self.component);
            let correction =
                Correction::new((&self.formulas, &self.data), space, &self.facets, time)?;
            for (formula, row) in values.iter_mut().enumerate() {
                for (value, &node) in row.iter_mut().zip(&self.nodes) {
                    *value += correction.at(formula, space, node);
                }
            }
        }
        Ok(values)
    }
}
