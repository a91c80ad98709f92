//! Boundary conditions on a mesh: the constraints, the Dirichlet values and the Neumann loads.
//!
//! Where boundaries meet, a given value wins over slip and over a flux, no slip wins over any other
//! velocity, and otherwise a node takes the mean of its boundaries' values. Nodes that a periodic
//! pair joins count as one. A solid holds the velocity at zero, whatever a boundary says.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use natconv_expr::Expr;
use natconv_fem::{Constraints, Joins, Space};
use natconv_mesh::{Boundary, Domain, Facet, PeriodicPair, Point};

use super::boundaries::{disjoint_boundaries, has_thermal_null_space, periodic_pairs};
use super::dirichlet::Dirichlet;
use super::neumann::NeumannLoad;
use super::slip::Held;
use super::spaces::Spaces;
use super::zones::{FluidBody, Zones};
use crate::model::{BoundaryKind, Component, Condition, DataError, Heat, Law, Problem, Scheme};

/// A vector of the equations' null space, which is a field that they determine only up to a
/// constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NullVector<const D: usize> {
    Pressure,
    Temperature,
    /// A uniform velocity along a direction.
    Drift(Point<D>),
}

#[derive(Default)]
pub(crate) struct BoundaryConditions<const D: usize> {
    pub constraints: Constraints,
    pub periodic_pairs: Vec<PeriodicPair<D>>,
    pub zones: Zones,
    /// The connected bodies of fluid, or `None` where nothing is solid.
    pub bodies: Option<Arc<[FluidBody]>>,
    /// The null vectors, in the order of the constraints' means.
    pub null_space: Vec<NullVector<D>>,
    /// The velocity's nodes on slip boundaries that do not lie along the axes.
    pub oblique: Vec<(usize, Held<D>)>,
    pub loads: Vec<NeumannLoad>,
    /// The directions in which no boundary holds the velocity.
    unheld: Vec<Point<D>>,
    dirichlet: Vec<Dirichlet<D>>,
}

impl<const D: usize> BoundaryConditions<D> {
    /// The conditions of a problem, with no constraint on the null space yet.
    pub fn new(problem: &Problem, spaces: &Spaces<D>) -> Result<Self, DataError> {
        let mesh = spaces.grid.mesh();
        if let Some(flaw) = mesh.flaw() {
            return Err(DataError::new(&["mesh"], flaw.into()));
        }
        let mut conditions =
            Self { periodic_pairs: periodic_pairs(problem, mesh)?, ..Self::default() };
        conditions.zones = Zones::new(&problem.material, mesh);
        conditions.bodies =
            conditions.zones.bodies(problem, mesh, &conditions.periodic_pairs).map(Arc::from);
        conditions.hold_flow(problem, spaces);
        conditions.hold_pressure(problem, spaces);
        if spaces.has_temperature() {
            conditions.hold_heat(problem, spaces);
        }
        if problem.exact.is_some() && !problem.material.regions.is_empty() {
            let facets = conditions.zones.interfaces(mesh, &conditions.periodic_pairs);
            for component in spaces.components().filter(|own| own.is_transported()) {
                conditions.loads.extend(NeumannLoad::of_exact::<D>(
                    problem,
                    &conditions.zones,
                    &facets,
                    component,
                    true,
                ));
            }
        }
        Ok(conditions)
    }

    /// The masters of the nodes of the cells that are solid, or of the others.
    fn masters_in(&self, problem: &Problem, space: &Space<D>, is_solid: bool) -> BTreeSet<usize> {
        if self.bodies.is_none() {
            return BTreeSet::new();
        }
        let joins = self.joins(space);
        let cells =
            self.zones.solid(&problem.material, space.grid().mesh()).into_iter().enumerate();
        let nodes =
            cells.filter(|&(_, own)| own == is_solid).flat_map(|(cell, _)| space.cell_nodes(cell));
        nodes.map(|&node| joins.master(node as usize)).collect()
    }

    /// Fixes the pressure inside solids at zero.
    fn hold_pressure(&mut self, problem: &Problem, spaces: &Spaces<D>) {
        let space = spaces.space(Component::Pressure);
        let start = spaces.range(Component::Pressure).start;
        let joins = self.joins(space);
        let wet = self.masters_in(problem, space, false);
        let dry = &self.masters_in(problem, space, true) - &wet;
        dry.iter()
            .flat_map(|&master| joins.members(master))
            .for_each(|node| self.constraints.fix(start + node));
        self.join(&joins, &[start], |master| dry.contains(&master));
    }

    /// Constrains the mean of each null vector.
    pub fn with_means(
        mut self,
        problem: &Problem,
        scheme: &Scheme,
        domain: &Domain,
        spaces: &Spaces<D>,
    ) -> Self {
        // With a penalty too, the pressure's mean moves nothing else where no boundary is open.
        let closed = match &self.bodies {
            Some(bodies) => bodies
                .iter()
                .filter(|body| !body.is_open)
                .map(|body| Some(&body.cells[..]))
                .collect(),
            None => Vec::from_iter((!problem.has_open_boundary()).then_some(None)),
        };
        let material = &problem.material;
        let may_drift =
            material.lacks(Law::Drag) && (scheme.time.is_none() || material.lacks(Law::Inertia));
        let heat =
            has_thermal_null_space(problem, scheme, domain).then_some(NullVector::Temperature);
        let others = heat
            .into_iter()
            .chain(self.unheld.iter().filter(|_| may_drift).copied().map(NullVector::Drift));
        for (null_space, part) in closed
            .into_iter()
            .map(|part| (NullVector::Pressure, part))
            .chain(others.map(|other| (other, None)))
        {
            let (component, direction) = match &null_space {
                NullVector::Pressure => (Component::Pressure, &[1.0][..]),
                NullVector::Temperature => (Component::Temperature, &[1.0][..]),
                NullVector::Drift(direction) => (Component::Velocity(0), &direction[..]),
            };
            self.constraints.add_null_vector(
                spaces.space(component),
                spaces.range(component).start,
                direction,
                part,
            );
            self.null_space.push(null_space);
        }
        self
    }

    /// Keeps the integrals of values and fluxes that are too rough for the mesh or the steps. An
    /// exact flow's errors are measured, so its data stay as they are sampled.
    pub fn fitted(mut self, problem: &Problem, scheme: &Scheme, spaces: &Arc<Spaces<D>>) -> Self {
        if problem.exact.is_none() {
            self.dirichlet.iter_mut().for_each(|values| values.fit(spaces, scheme.time));
            self.loads.iter_mut().for_each(|load| load.fit(spaces, scheme.time));
        }
        self
    }

    pub fn joins(&self, space: &Space<D>) -> Joins {
        Joins::new(space, &self.periodic_pairs)
    }

    fn hold_flow(&mut self, problem: &Problem, spaces: &Spaces<D>) {
        let mesh = spaces.grid.mesh();
        let space = spaces.space(Component::Velocity(0));
        let joins = self.joins(space);
        let starts: Vec<usize> =
            (0..D).map(|axis| spaces.range(Component::Velocity(axis)).start).collect();
        let boundaries = disjoint_boundaries(problem, mesh, Condition::Velocity);
        let of_kind = |kind: BoundaryKind| {
            boundaries.iter().filter(move |boundary| problem.boundary_kind(&boundary.name) == kind)
        };
        let solid = of_kind(BoundaryKind::Solid).map(|boundary| {
            let given =
                |velocity| given(problem, boundary, Condition::Velocity, "velocity", velocity);
            (boundary, problem.boundary_velocity(&boundary.name).map(given))
        });
        let still = self.masters_in(problem, space, true);
        let fixed = self.prescribe(space, &joins, &starts, solid.collect(), &still);
        let normal = |facet: &Facet| mesh.simplex(facet.cell).facet_normal(facet.opposite);
        let slipping = || of_kind(BoundaryKind::Slip).flat_map(|boundary| &boundary.facets);
        let mut normals: BTreeMap<usize, Vec<Point<D>>> = BTreeMap::new();
        for facet in slipping() {
            for node in space.facet_nodes(*facet).map(|node| joins.master(node)) {
                if fixed.binary_search(&node).is_err() {
                    normals.entry(node).or_default().push(normal(facet));
                }
            }
        }
        self.join(&joins, &starts, |master| fixed.binary_search(&master).is_ok());
        let mut crossing = problem.exact.as_ref().map(|flow| {
            Dirichlet::new(&["exact", "velocity"], Component::Velocity(0), &flow.velocity, &[])
        });
        for (node, normals) in normals {
            self.slide(space, &joins, &starts, (node, Held::by(normals)), crossing.as_mut());
        }
        self.dirichlet.extend(crossing);
        if fixed.is_empty() {
            self.unheld = Held::by(slipping().map(normal)).free_directions();
        }
        for (boundary, axis) in
            boundaries.iter().flat_map(|boundary| (0..D).map(move |axis| (boundary, axis)))
        {
            self.loads.extend(NeumannLoad::on_boundary::<D>(
                problem,
                &self.zones,
                boundary,
                Component::Velocity(axis),
            ));
        }
    }

    /// Holds a node and its periodic images in some directions, at zero or at the velocity of
    /// `crossing`.
    fn slide(
        &mut self,
        space: &Space<D>,
        joins: &Joins,
        starts: &[usize],
        (node, held): (usize, Held<D>),
        crossing: Option<&mut Dirichlet<D>>,
    ) {
        let ties = held.ties();
        let mut parts = Vec::new();
        for (axis, masters) in &ties {
            for dof in joins.members(node).map(|member| starts[*axis] + member) {
                self.constraints.tie(
                    dof,
                    masters.iter().map(|&(other, weight)| (starts[other] + node, weight)).collect(),
                );
                parts.extend(masters.iter().map(|&(other, weight)| (dof, other, -weight)));
                parts.push((dof, *axis, 1.0));
            }
        }
        if let Some(crossing) = crossing {
            crossing.sample(space, node, parts);
        }
        if ties.iter().any(|(_, masters)| !masters.is_empty()) {
            self.oblique.push((node, held));
        }
    }

    fn hold_heat(&mut self, problem: &Problem, spaces: &Spaces<D>) {
        let space = spaces.space(Component::Temperature);
        let joins = self.joins(space);
        let starts = [spaces.range(Component::Temperature).start];
        let boundaries = disjoint_boundaries(problem, spaces.grid.mesh(), Condition::Heat);
        let held = boundaries.iter().filter_map(|boundary| {
            match problem.boundary_heat(&boundary.name)? {
                Heat::Temperature(value) => Some((
                    boundary,
                    Some(given(problem, boundary, Condition::Heat, "temperature", &[value])),
                )),
                Heat::Flux(_) | Heat::ExactFlux => None,
            }
        });
        let fixed = self.prescribe(space, &joins, &starts, held.collect(), &BTreeSet::new());
        self.join(&joins, &starts, |master| fixed.binary_search(&master).is_ok());
        self.loads.extend(boundaries.iter().flat_map(|boundary| {
            NeumannLoad::on_boundary::<D>(problem, &self.zones, boundary, Component::Temperature)
        }));
    }

    /// Ties periodic images to their masters, in the fields that have these `starts`.
    fn join(&mut self, joins: &Joins, starts: &[usize], is_fixed: impl Fn(usize) -> bool) {
        for (image, master) in joins.pairs().filter(|&(_, master)| !is_fixed(master)) {
            for start in starts {
                self.constraints.tie(start + image, vec![(start + master, 1.0)]);
            }
        }
    }

    /// Applies Dirichlet conditions, and returns the masters that it has fixed, in rising order. A
    /// boundary without formulas holds its nodes at zero, whatever other boundaries say. So are the
    /// masters that are `still` held.
    fn prescribe(
        &mut self,
        space: &Space<D>,
        joins: &Joins,
        starts: &[usize],
        mut boundaries: Vec<(&Boundary, Option<Dirichlet<D>>)>,
        still: &BTreeSet<usize>,
    ) -> Vec<usize> {
        // For each master, this lists the boundaries there, each with its own node.
        let mut boundaries_at: BTreeMap<usize, Vec<(usize, usize)>> =
            still.iter().map(|&master| (master, vec![])).collect();
        for (index, (boundary, _)) in boundaries.iter().enumerate() {
            for node in boundary.facets.iter().flat_map(|&facet| space.facet_nodes(facet)) {
                let around = boundaries_at.entry(joins.master(node)).or_default();
                around.extend((!around.contains(&(index, node))).then_some((index, node)));
            }
        }
        for (&master, around) in &boundaries_at {
            let dofs = || {
                joins
                    .members(master)
                    .flat_map(|node| starts.iter().map(move |start| start + node).enumerate())
            };
            dofs().for_each(|(_, dof)| self.constraints.fix(dof));
            if still.contains(&master)
                || around.iter().any(|&(index, _)| boundaries[index].1.is_none())
            {
                continue;
            }
            let weight = 1.0 / around.len() as f64;
            for &(index, node) in around {
                let Some(values) = &mut boundaries[index].1 else { continue };
                values.sample(space, node, dofs().map(|(formula, dof)| (dof, formula, weight)));
            }
        }
        self.dirichlet.extend(boundaries.into_iter().filter_map(|(_, values)| values));
        boundaries_at.into_keys().collect()
    }

    /// Sets the degrees of freedom that are not free to their values at a time.
    pub fn impose(&self, state: &mut [f64], time: f64) -> Result<(), DataError> {
        self.constraints.spread(state);
        self.dirichlet.iter().try_for_each(|values| values.add(state, time))
    }

    /// Adds the boundaries' given heat fluxes and stresses.
    pub fn add_loads(
        &self,
        spaces: &Spaces<D>,
        time: f64,
        load: &mut [f64],
    ) -> Result<(), DataError> {
        self.loads.iter().try_for_each(|own| own.add(spaces, time, load))
    }
}

/// A boundary's values under a `key`, which are its own or the exact flow's.
fn given<const D: usize>(
    problem: &Problem,
    boundary: &Boundary,
    condition: Condition,
    key: &str,
    values: &[Expr],
) -> Dirichlet<D> {
    let own = ["boundary", &boundary.name, key];
    let inherited = ["exact", key];
    let path = if problem.states(&boundary.name, condition) { &own[..] } else { &inherited };
    let component = match condition {
        Condition::Velocity => Component::Velocity(0),
        Condition::Heat => Component::Temperature,
    };
    Dirichlet::new(path, component, values, &boundary.facets)
}
