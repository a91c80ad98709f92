//! The cell loop, which takes a batch through a patch: by simplices, by columns of bricks, or by
//! the pieces that another mesh cuts.

use std::array::from_fn;
use std::ops::Range;

use natconv_mesh::{Piece, factorial};

use super::Batch;
use crate::Integration;
use crate::at::{GROUP, Radius};
use crate::cells::{Cells, Displacements};
use crate::gather::{batch_places, batches_before};
use crate::lanes::{LANES, Lanes};

impl<const D: usize> Batch<'_, D> {
    pub fn walk(mut self, cells: Range<usize>, visit: &mut dyn FnMut(&mut Self)) {
        if self.columns.is_some() {
            return self.walk_columns(cells, visit);
        }
        let cut = self.integration.foreign.first().filter(|_| !self.integration.locates_foreign());
        let Some(foreign) = cut else {
            return self.walk_cells(cells, visit);
        };
        let (locator, mesh) = (foreign.space.grid().locator(), self.integration.grid.mesh());
        let (mut pieces, mut scratch) = (Vec::with_capacity(LANES), Vec::new());
        let mut points = vec![[Lanes::ZERO; 4]; self.integration.rule.points.len()];
        let part = self.integration.part;
        let mut flush = |pieces: &mut Vec<(usize, Piece)>| {
            self.load_pieces(pieces, &mut points);
            visit(&mut self);
            pieces.clear();
        };
        for cell in cells.filter(|&cell| part.is_none_or(|part| part[cell])) {
            locator.cut(mesh, cell, &mut scratch, |piece| {
                pieces.push((cell, *piece));
                if pieces.len() == LANES {
                    flush(&mut pieces);
                }
            });
        }
        if !pieces.is_empty() {
            flush(&mut pieces);
        }
    }

    fn walk_cells(mut self, cells: Range<usize>, visit: &mut dyn FnMut(&mut Self)) {
        let Integration { grid, rule, fields, foreign, part, .. } = self.integration;
        let listed: Option<Vec<usize>> =
            part.map(|part| cells.clone().filter(|&cell| part[cell]).collect());
        let places = listed.as_ref().map_or(cells, |listed| 0..listed.len());
        let stride = factorial(D);
        let batches = batches_before(places.start, stride)..batches_before(places.end, stride);
        let mut geometry = [Cells::EMPTY; GROUP];
        for first in batches.clone().step_by(GROUP) {
            let group = first..batches.end.min(first + GROUP);
            for (batch, number) in geometry.iter_mut().zip(group.clone()) {
                let (own, count) = batch_places(number, stride, places.end);
                match &listed {
                    Some(listed) => batch.load(grid, own.map(|place| listed[place]), None),
                    None => batch.load(grid, own, Some(number)),
                }
                if count < LANES {
                    batch.frame.volume.0[count..].fill(0.0);
                }
            }
            if grid.mesh().is_curved() {
                self.displacements.clear();
                self.displacements.extend(
                    geometry.iter().map(|batch| Displacements::load(grid.mesh(), &batch.numbers)),
                );
            }
            self.evaluate_given(&geometry);
            for (index, batch) in geometry[..group.len()].iter().enumerate() {
                (self.own.cells, self.first_given) = (*batch, index * rule.points.len());
                self.own.sample(fields, &mut self.samples, fields.len() + foreign.len());
                if !self.displacements.is_empty() {
                    self.place = index;
                    self.load_mappings();
                }
                self.complete();
                visit(&mut self);
            }
        }
    }

    /// Walks some columns of bricks, with one batch for each plane of points.
    fn walk_columns(mut self, columns: Range<usize>, visit: &mut dyn FnMut(&mut Self)) {
        let Some(rule) = &self.integration.bricks else { return };
        let Integration { fields, foreign, part, .. } = self.integration;
        self.columns.iter_mut().for_each(|own| own.patch = columns.clone());
        let columns = Vec::from_iter(columns.filter_map(|own| rule.column(own, *part)));
        let planes =
            columns.iter().flat_map(|own| (0..rule.planes()).map(move |plane| (own, plane)));
        let mut geometry = [Cells::EMPTY; GROUP];
        for group in Vec::from_iter(planes).chunks(GROUP) {
            for (cells, &(column, plane)) in geometry.iter_mut().zip(group) {
                *cells = rule.plane(column, plane);
            }
            self.evaluate_given(&geometry);
            for (index, (cells, &(column, plane))) in geometry.iter().zip(group).enumerate() {
                (self.own.cells, self.first_given) = (*cells, index * rule.weights.len());
                if let Some(columns) = &mut self.columns {
                    columns.enter(column, plane);
                    columns.sample(cells, &mut self.samples, fields.len() + foreign.len());
                }
                self.complete();
                visit(&mut self);
            }
        }
    }

    fn load_pieces(&mut self, pieces: &[(usize, Piece)], points: &mut [[Lanes; 4]]) {
        let Integration { grid, rule, fields, foreign, .. } = self.integration;
        let lanes: [_; LANES] = from_fn(|lane| &pieces[lane.min(pieces.len() - 1)]);
        let stride = fields.len() + foreign.len();

        self.own.cells.load(grid, lanes.map(|(cell, _)| *cell), None);
        self.own.cells.frame.volume =
            Lanes::from_fn(|lane| pieces.get(lane).map_or(0.0, |(_, piece)| piece.volume));
        self.own.move_points(rule, lanes.map(|(_, piece)| &piece.own), points);
        self.own.sample(fields, &mut self.samples, stride);
        if grid.mesh().is_revolved() {
            self.radii = points
                .iter()
                .map(|lambda| Radius::new(self.own.cells.coordinate_by_lane(0, lambda)))
                .collect();
        }

        self.other.cells.load(
            foreign[0].space.grid(),
            lanes.map(|(_, piece)| piece.other_cell),
            None,
        );
        self.other.move_points(rule, lanes.map(|(_, piece)| &piece.other), points);
        self.other.sample(foreign, &mut self.samples[fields.len()..], stride);
    }
}
