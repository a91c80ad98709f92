//! A march's changes of mesh.

use super::{March, frozen_edge};
use crate::discrete::{Discretisation, Loads};
use crate::solve::error_norm::ErrorNorm;
use crate::solve::failure::Failure;
use crate::solve::nonlinear::Nonlinear;
use crate::solve::remeshing::transferred;
use crate::solve::request::Level;

impl<'a, const D: usize> March<'a, D> {
    /// Whether the time of the request's next mesh has come.
    pub(crate) fn is_due_for_mesh(&self) -> bool {
        let next = self.request.later_domains.get(self.past.mesh);
        next.is_some_and(|&(from, _)| from <= self.past.time) && !self.past.control.is_starting
    }

    /// Moves on to that mesh, with the states that the next formulas need.
    pub(crate) fn change_mesh(&mut self) -> Result<(), Failure> {
        let old = self.enter_mesh(self.past.mesh + 1)?;
        self.past.control.note_new_mesh();
        let series = std::mem::take(&mut self.past.series);
        let distances = [&[0.0], series.distances()].concat();
        let count = distances.len().min(self.past.control.order + 1);
        for back in (0..count).rev() {
            let time = (self.past.time - distances[back]).max(0.0);
            self.state = transferred([&old, &self.system.discrete], &series.earlier(back), time);
            self.remember(distances.get(back + 1).map_or(0.0, |before| before - distances[back]));
        }
        Ok(())
    }

    /// Sets up the equations on the mesh after so many changes, and returns those before.
    pub(super) fn enter_mesh(&mut self, changes: usize) -> Result<Discretisation<'a, D>, Failure> {
        let domain = self.request.later_domains[changes - 1].1.clone();
        let level = Level { domain, ..self.request.level() };
        let mut system = Nonlinear::new(&self.request, &level, self.system.stopwatch)?;
        system.newton.counts = self.system.newton.counts;
        system.quadrature_error = self.system.quadrature_error;
        let degree = self.loads.degree;
        self.loads =
            Loads::of_march(self.request.problem, system.discrete.spaces(), self.stepping.steps);
        self.loads.degree = degree;
        self.edge = frozen_edge(&self.request, &system.discrete);
        self.norm = ErrorNorm::new(&self.request, system.discrete.spaces());
        self.state = vec![0.0; system.discrete.spaces().size()];
        self.past.mesh = changes;
        Ok(std::mem::replace(&mut self.system, system).discrete)
    }
}
