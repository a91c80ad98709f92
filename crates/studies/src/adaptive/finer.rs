//! The resolution of the next cycle, from the indicators of the last.

use natconv_mesh::{BoxDomain, Domain, Marks};

use super::bricks::Layers;
use super::first_mesh::cut_into_simplices;
use super::resolution::{Resolution, negligible, slabs, total};
use super::simplices::Cells;
use super::strategy::{ITERATION_FRACTION, Strategy};

use crate::record::Finished;

/// The highest degree of simplices, in 2D and in 3D.
const HIGHEST_P: [usize; 2] = [6, 4];

/// Along a front or a jump of the data, no higher degree than this pays. A front stops the flow in
/// whole cells, so even that pays only once the error is below the second number.
const HIGHEST_AT_FRONTS: usize = 3;
const RESOLVED_FRONT: f64 = 0.2;

/// The highest degree of bricks in 2D and in 3D: on factors, and under fast diagonalisation.
const HIGHEST_Q: [[usize; 2]; 2] = [[12, 5], [24, 40]];

/// A cycle raises the degree of bricks by one more than this fraction of it, at most.
const MOST_RISE: f64 = 0.45;

/// An unknown costs as its degree plus this under fast diagonalisation, which works along one axis
/// at a time. Factors fill each brick, which doubles their cost at the second degree.
const COST_DEGREES: [f64; 2] = [30.0, 8.0];

/// The decay of a smooth flow steepens with the degree, so flat bricks gain this much more than
/// they aim at.
const STEEPENING: f64 = 2.5;

/// A cycle has gained about what it should, if its error is below this many times the expected.
const TOLERATED_MISS: f64 = 6.0;

/// With a front, the steps' tolerance falls as the mesh's error has, and by this factor at least.
const LEAST_GAIN_IN_TIME: f64 = 2.0;

/// The least tolerance of any steps.
const LEAST_STEP_TOLERANCE: f64 = 1e-12;

/// The largest cell that is left alone shrinks by this factor in volume, once the degree stays.
/// A value at a point feels distant cells more than an integral does, and takes the second factor.
const SHRINKING: [f64; 2] = [0.8, 0.5];

/// The meshes of a march are shared out anew if its duration has changed by this logarithm.
const CHANGED_DURATION: f64 = 0.3;

impl Strategy<'_> {
    /// The resolution after one that has failed, and so has no indicators.
    pub fn after_failure(&self, failed: &Resolution) -> Result<Resolution, String> {
        let mut next = Resolution { step_tolerance: failed.step_tolerance / 2.0, ..failed.clone() };
        let (degree, (_, domain)) = (failed.elements.highest_degree(), &failed.meshes[0]);
        if failed.has_bricks() && domain.dimension() == 3 && self.goal.elements.is_none() {
            next.elements = self.elements((degree * 3 / 2).min(HIGHEST_Q[1][1]), domain, true);
            return Ok(next);
        }
        for (_, domain) in &mut next.meshes {
            *domain = self.uniformly_finer(domain)?;
        }
        Ok(next)
    }

    fn uniformly_finer(&self, domain: &Domain) -> Result<Domain, String> {
        let finer = domain.at_level(2).ok_or("the mesh cannot be refined")?;
        let keeps_levels = self.goal.needs_uniform_cells() || matches!(finer, Domain::Box(_));
        if keeps_levels { Ok(finer) } else { self.bisected(&finer) }
    }

    /// The resolution whose error is less than that of the `latest` by a factor of `gain`. Values are
    /// taken at some `places`.
    pub fn finer(
        &self,
        (latest, finished): (&Resolution, &Finished),
        places: &[[f64; 3]],
        gain: f64,
    ) -> Result<Resolution, String> {
        let error = total(&finished.indicators);
        let least = negligible(finished.steps.map_or(0.0, |_| latest.step_tolerance));
        // Steps far better than the mesh would follow each passing plume of a melt, to no gain.
        let gain_in_time = match self.has_moving_front() {
            true => (gain * latest.expected / error).max(LEAST_GAIN_IN_TIME).min(gain),
            false => gain,
        };
        let mut next = Resolution {
            step_tolerance: (latest.step_tolerance / gain_in_time).max(LEAST_STEP_TOLERANCE),
            iteration_tolerance: latest.iteration_tolerance.min(ITERATION_FRACTION * error) / gain,
            expected: least.max(error / gain),
            ..latest.clone()
        };
        let is_rough = finished.indicators.iter().flatten().any(|own| own.is_rough);
        let degree = latest.elements.highest_degree();
        let is_free = self.goal.elements.is_none() && !self.keeps_box();
        let is_exact = error < negligible(0.0) && !is_rough && degree >= HIGHEST_P[0];
        match &latest.meshes[0].1 {
            _ if is_exact && is_free && finished.steps.is_some() => {}
            domain
                if self.goal.needs_uniform_cells()
                    || (self.keeps_box() && !latest.has_bricks()) =>
            {
                next.meshes = vec![(0.0, self.uniformly_finer(domain)?)];
            }
            // Grid lines cannot close in on a point or a curve.
            Domain::Box(domain)
                if latest.has_bricks()
                    && is_free
                    && domain.dimension() == 2
                    && (is_rough || finished.indicators[0][0].has_jump) =>
            {
                let simplices = cut_into_simplices(domain.at_level(2)).unstructured()?;
                let Resolution { elements, meshes, largest_cell, .. } =
                    self.resolution(HIGHEST_AT_FRONTS, simplices, false);
                next = Resolution { elements, meshes, largest_cell, ..next };
            }
            Domain::Box(domain) if latest.has_bricks() => {
                let indicators = &finished.indicators[0];
                let layers = Layers {
                    domain,
                    degree,
                    indicators,
                    fixed_lines: &self.fixed_lines,
                    places,
                    has_parts: self.has_parts(domain),
                };
                let is_smooth = !is_rough && error < TOLERATED_MISS * latest.expected;
                let (domain, degree) = self.finer_bricks(&layers, next.expected, is_smooth);
                next.meshes[0].1 = domain.into();
                next.elements = self.elements(degree, &next.meshes[0].1, true);
            }
            _ => self.refine_simplices(&mut next, finished, places, is_rough)?,
        }
        Ok(next)
    }

    /// The box and the degree that have an error of `target`.
    fn finer_bricks(&self, layers: &Layers, target: f64, is_smooth: bool) -> (BoxDomain, usize) {
        let (domain, degree) = (layers.domain, layers.degree);
        let (is_diagonalised, is_flat) = (self.is_diagonalised(domain), domain.dimension() == 2);
        let highest = match self.goal.elements {
            Some(_) => degree,
            None => HIGHEST_Q[usize::from(is_diagonalised)][usize::from(!is_flat)]
                .min(degree + 1 + (MOST_RISE * degree as f64) as usize),
        };
        // In 3D each further brick costs fast diagonalisation more iterations.
        if is_diagonalised && !is_flat && is_smooth && degree < highest {
            return (domain.clone(), layers.degree_for(target, highest));
        }
        let cost = |degree: usize| match is_diagonalised {
            true => degree as f64 + COST_DEGREES[0],
            false => 1.0 + (degree as f64 / COST_DEGREES[1]).powi(3),
        };
        layers.finer(if is_flat { STEEPENING * target } else { target }, degree + 1..=highest, cost)
    }

    fn refine_simplices(
        &self,
        next: &mut Resolution,
        finished: &Finished,
        places: &[[f64; 3]],
        is_rough: bool,
    ) -> Result<(), String> {
        let (degree, error) = (next.elements.highest_degree(), total(&finished.indicators));
        let has_front = self.has_moving_front();
        let highest = match is_rough || has_front {
            _ if self.goal.elements.is_some() || has_front && error > RESOLVED_FRONT => degree,
            true => HIGHEST_AT_FRONTS.max(degree),
            false => HIGHEST_P[self.goal.base.dimension() - 2],
        };
        let degrees = [degree, highest.min(degree + 1)];
        next.elements = self.elements(degrees[1], &self.goal.base, false);
        let largest = if degree == highest { next.largest_cell } else { 1.0 };
        next.largest_cell *= if degree == highest {
            SHRINKING[usize::from(!places.is_empty() && !has_front)]
        } else {
            1.0
        };
        let mut meshes = Vec::new();
        for ((from, domain), indicators) in next.meshes.iter().zip(&finished.indicators) {
            let places = if meshes.len() + 1 == finished.indicators.len() { places } else { &[] };
            // Each mesh gains alike.
            let share = total(std::slice::from_ref(indicators)) / error;
            let target = (next.expected * share).max(negligible(0.0));
            let marks: Marks =
                Cells { domain, indicators, degrees, places, largest, has_front }.marks(target);
            meshes.push((*from, domain.refined(&marks, &self.task.problem.periodic)?));
        }
        // An event may have ended the march long before the time that the meshes were meant for.
        if next.meshes.len() > 1 && (finished.time / next.duration).ln().abs() > CHANGED_DURATION {
            let at = |time: f64| meshes[meshes.partition_point(|own| own.0 <= time) - 1].1.clone();
            (meshes, next.duration) = (slabs(finished.time, at), finished.time);
        }
        next.meshes = meshes;
        Ok(())
    }
}
