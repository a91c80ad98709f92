//! Boundary conditions on a mesh: the constraints, the Dirichlet values and the Neumann loads.
//!
//! Where boundaries meet, a given value wins over slip and over a flux, no slip wins over any other
//! velocity, and otherwise a node takes the mean of its boundaries' values. Nodes that a periodic
//! pair joins count as one. A solid holds the velocity at zero, whatever a boundary says.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use natconv_expr::Expr;
use natconv_fem::{Constraints, Field, Joins, Space, add_masses};
use natconv_mesh::{Boundary, Domain, PeriodicPair, Point};

use super::boundaries::{disjoint_boundaries, is_floating, periodic_pairs};
use super::dirichlet::Dirichlet;
use super::neumann::NeumannLoad;
use super::rigid_motions::{RigidMotion, unheld_motions};
use super::slip::{Held, nodal_normals};
use super::spaces::Spaces;
use super::zones::{FluidBody, Zones};
use crate::model::{BoundaryKind, Component, Condition, DataError, Law, Problem, Scheme};

/// A vector of the equations' null space, which is a field that they determine only up to a
/// constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NullVector {
    Pressure,
    /// The temperature or another scalar.
    Scalar(Component),
    /// A rigid motion.
    Drift(RigidMotion),
}

#[derive(Default)]
pub(crate) struct BoundaryConditions<const D: usize> {
    pub constraints: Constraints,
    pub periodic_pairs: Vec<PeriodicPair<D>>,
    pub zones: Zones,
    /// The connected bodies of fluid, or `None` where nothing is solid.
    pub bodies: Option<Arc<[FluidBody]>>,
    /// The null vectors, in the order of the constraints' means.
    pub null_space: Vec<NullVector>,
    /// The velocity's nodes on slip boundaries that do not lie along the axes.
    pub oblique: Vec<(usize, Held<D>)>,
    pub loads: Vec<NeumannLoad>,
    /// Whether any boundary or solid gives the velocity.
    is_anchored: bool,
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
        spaces.scalars().for_each(|scalar| conditions.hold_scalar(problem, spaces, scalar));
        if problem.exact.is_some() && !problem.material.regions.is_empty() {
            let facets = conditions.zones.interfaces(mesh, &conditions.periodic_pairs);
            for component in spaces.transported() {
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

    /// The masters of the nodes that belong to the `marked` cells, and then of those that belong to
    /// these alone.
    fn masters_in(&self, space: &Space<D>, marked: &[bool]) -> [BTreeSet<usize>; 2] {
        if !marked.contains(&true) {
            return Default::default();
        }
        let joins = self.joins(space);
        let [inside, outside] = [true, false].map(|side| {
            let cells = (0..marked.len()).filter(|&cell| marked[cell] == side);
            let nodes = cells.flat_map(|cell| space.cell_nodes(cell));
            BTreeSet::from_iter(nodes.map(|&node| joins.master(node as usize)))
        });
        let alone = &inside - &outside;
        [inside, alone]
    }

    /// Whether each cell is a solid that a scalar does not enter.
    fn impermeable(&self, problem: &Problem, space: &Space<D>, scalar: Component) -> Vec<bool> {
        let material = &problem.material;
        let is_shut =
            |zone: usize| material.is_solid(zone) && material.diffusivity(zone, scalar).is_zero();
        self.zones.marked(material, space.grid().mesh(), is_shut)
    }

    /// Fixes the pressure inside solids at zero.
    fn hold_pressure(&mut self, problem: &Problem, spaces: &Spaces<D>) {
        let space = spaces.space(Component::Pressure);
        let start = spaces.range(Component::Pressure).start;
        let joins = self.joins(space);
        let [_, dry] =
            self.masters_in(space, &self.zones.solid(&problem.material, spaces.grid.mesh()));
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
        let start = |component: Component| spaces.range(component).start;
        for part in closed {
            self.constraints.add_null_vector(
                spaces.space(Component::Pressure),
                start(Component::Pressure),
                part,
            );
            self.null_space.push(NullVector::Pressure);
        }
        for scalar in spaces.scalars().filter(|&own| is_floating(problem, scheme, domain, own)) {
            let space = spaces.space(scalar);
            let is_entered =
                Vec::from_iter(self.impermeable(problem, space, scalar).into_iter().map(|is| !is));
            let part = is_entered.contains(&false).then_some(&is_entered[..]);
            self.constraints.add_null_vector(space, start(scalar), part);
            self.null_space.push(NullVector::Scalar(scalar));
        }
        let material = &problem.material;
        if !self.is_anchored
            && material.lacks(Law::Drag)
            && (scheme.time.is_none() || material.lacks(Law::Inertia))
        {
            self.hold_rigid_motions(problem, spaces);
        }
        self
    }

    /// Keeps the momentum of each rigid motion that nothing else holds.
    fn hold_rigid_motions(&mut self, problem: &Problem, spaces: &Spaces<D>) {
        let space = spaces.space(Component::Velocity(0));
        let boundaries = disjoint_boundaries(problem, spaces.grid.mesh(), Condition::Velocity);
        let mass = |entries: &[f64]| {
            let fields = Vec::from_iter(
                entries.chunks(space.node_count()).map(|values| Field { space, values }),
            );
            let mut rows = vec![0.0; entries.len()];
            add_masses(&fields, &|_| true, 0, &mut rows);
            rows
        };
        for motion in
            unheld_motions(problem, space, (&boundaries, &self.periodic_pairs), &self.zones)
        {
            let mut entries = motion.interpolant(spaces);

            // The normals of a curved boundary let the motion pass only nearly.
            self.constraints.spread(&mut entries);
            entries.truncate(spaces.ranges().velocity.end);
            self.constraints.add_null_field(0, entries, mass);
            self.null_space.push(NullVector::Drift(motion));
        }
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
            spaces.velocity().map(|component| spaces.range(component).start).collect();
        let boundaries = disjoint_boundaries(problem, mesh, Condition::Velocity);
        let of_kind = |kind: BoundaryKind| {
            boundaries.iter().filter(move |boundary| problem.boundary_kind(&boundary.name) == kind)
        };
        let solid = of_kind(BoundaryKind::Solid).map(|boundary| {
            let given = |velocity| given(problem, boundary, Component::Velocity(0), velocity);
            (boundary, problem.boundary_velocity(&boundary.name).map(given))
        });
        let [still, _] = self.masters_in(space, &self.zones.solid(&problem.material, mesh));
        let fixed = self.prescribe(space, &joins, &starts, solid.collect(), &still);
        self.is_anchored = !fixed.is_empty();
        let mut normals: BTreeMap<usize, Vec<(Point<D>, f64)>> = BTreeMap::new();
        for boundary in of_kind(BoundaryKind::Slip) {
            for (node, normal) in nodal_normals(problem, space, boundary) {
                normals.entry(joins.master(node)).or_default().push(normal);
            }
        }
        let on_axis = mesh.axis().iter().flat_map(|&facet| space.facet_nodes(facet));
        let on_axis = BTreeSet::from_iter(on_axis.map(|node| joins.master(node)));
        on_axis.iter().for_each(|&node| _ = normals.entry(node).or_default());
        normals.retain(|node, _| fixed.binary_search(node).is_err());
        self.join(&joins, &starts, |master| fixed.binary_search(&master).is_ok());
        let mut crossing = problem.exact.as_ref().map(|flow| {
            Dirichlet::new(&["exact", "velocity"], Component::Velocity(0), &flow.velocity, &[])
        });
        for (node, normals) in normals {
            let mut held = Held::by(normals);
            // A smooth flow neither leaves the axis nor turns on it.
            if on_axis.contains(&node) {
                held.add(std::array::from_fn(|axis| f64::from(axis == 0)));
                for start in &starts[D..] {
                    joins.members(node).for_each(|member| self.constraints.fix(start + member));
                }
            }
            self.slide(space, &joins, &starts, (node, held), crossing.as_mut());
        }
        self.dirichlet.extend(crossing);
        for boundary in &boundaries {
            for component in spaces.velocity() {
                self.loads.extend(NeumannLoad::on_boundary::<D>(
                    problem,
                    &self.zones,
                    boundary,
                    component,
                ));
            }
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

    fn hold_scalar(&mut self, problem: &Problem, spaces: &Spaces<D>, scalar: Component) {
        let space = spaces.space(scalar);
        let joins = self.joins(space);
        let starts = [spaces.range(scalar).start];
        let boundaries = disjoint_boundaries(problem, spaces.grid.mesh(), Condition::of(scalar));
        let held = boundaries.iter().filter_map(|boundary| {
            let value = problem.boundary_value(&boundary.name, scalar)?;
            Some((boundary, Some(given(problem, boundary, scalar, &[value]))))
        });
        let [_, unreached] = self.masters_in(space, &self.impermeable(problem, space, scalar));
        let fixed = self.prescribe(space, &joins, &starts, held.collect(), &unreached);
        self.join(&joins, &starts, |master| fixed.binary_search(&master).is_ok());
        self.loads.extend(boundaries.iter().flat_map(|boundary| {
            NeumannLoad::on_boundary::<D>(problem, &self.zones, boundary, scalar)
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
        self.dirichlet.extend(
            boundaries.into_iter().filter_map(|(_, values)| Some(values?.with_normals(space))),
        );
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

/// A boundary's values of a field, which are its own or the exact flow's.
fn given<const D: usize>(
    problem: &Problem,
    boundary: &Boundary,
    component: Component,
    values: &[Expr],
) -> Dirichlet<D> {
    let key = problem.key(component);
    let own = ["boundary", &boundary.name, key];
    let inherited = ["exact", key];
    let path = if problem.states(&boundary.name, Condition::of(component)) {
        &own[..]
    } else {
        &inherited
    };
    Dirichlet::new(path, component, values, &boundary.facets)
}
