//! Solid regions: the faces that they have with the fluid, and their part of the momentum equation.

use natconv_fem::Left;
use natconv_mesh::Facet;

use super::boundaries::disjoint_boundaries;
use super::discretisation::Discretisation;
use super::neumann::NeumannLoad;
use crate::model::{Component, Condition, DataError};

impl<const D: usize> Discretisation<'_, D> {
    pub(crate) fn is_solid(&self, cell: usize) -> bool {
        self.problem.material.is_solid(self.conditions.zones.of(cell))
    }

    /// The facets between fluid and solid, each as the fluid's cell has it and then as the solid's
    /// has.
    pub(crate) fn solid_faces(&self) -> Vec<[Facet; 2]> {
        if !self.problem.material.has_solid() {
            return vec![];
        }
        let sides = self
            .conditions
            .zones
            .interfaces(self.spaces().grid.mesh(), &self.conditions.periodic_pairs);
        let oriented = |pair: &[Facet]| match [pair[0], pair[1]].map(|own| self.is_solid(own.cell))
        {
            [false, true] => Some([pair[0], pair[1]]),
            [true, false] => Some([pair[1], pair[0]]),
            _ => None,
        };
        sides.chunks(2).filter_map(oriented).collect()
    }

    /// Takes the solids' terms out of the velocity's rows of a `residual`. What is left at a node
    /// that touches fluid is the force that holds the fluid there.
    pub(crate) fn remove_solid_terms(
        &self,
        state: &[f64],
        residual: &mut [f64],
    ) -> Result<(), DataError> {
        let Self { problem, operator, conditions, .. } = self;
        let spaces = self.spaces();
        let mesh = spaces.grid.mesh();
        let mut terms = vec![0.0; state.len()];
        let cells = conditions.zones.solid(&problem.material, mesh);
        operator.add_on(Left::Marked(&cells), state, &mut terms);
        for row in spaces.ranges().velocity {
            residual[row] -= terms[row];
        }

        // An exact flow's stress loads both sides of each face, and the boundaries behind the
        // solids.
        let faces = self.solid_faces().concat();
        let mut covered = disjoint_boundaries(problem, mesh, Condition::Velocity);
        covered.iter_mut().for_each(|boundary| boundary.facets.retain(|facet| cells[facet.cell]));
        for component in (0..D).map(Component::Velocity) {
            let on_faces =
                NeumannLoad::of_exact::<D>(problem, &conditions.zones, &faces, component, true);
            let on_boundaries = covered.iter().flat_map(|boundary| {
                NeumannLoad::on_boundary::<D>(problem, &conditions.zones, boundary, component)
            });
            for load in on_faces.into_iter().chain(on_boundaries) {
                load.add(spaces, operator.time(), residual)?;
            }
        }
        Ok(())
    }
}
