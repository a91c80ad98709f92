//! The multigrid cycle of a flow: the operators of its levels, and the transfers between them.

use natconv_support::parallel;
use std::sync::Arc;

use natconv_expr::Expr;
use natconv_fem::{Constraints, Element, Grid, Transfer};
use natconv_solvers::multigrid::{Multigrid, Prolongation};
use natconv_solvers::{Csr, PreconditionerTraits};

use super::by_rows::masters;
use super::factors::Factorised;
use super::hierarchy::{GridLevel, stabilised};
use super::layout::Layout;
use super::levels::{level, pack, unpack};
use crate::discrete::{BoundaryConditions, Discretisation, Jacobian, Operator, Scales, Spaces};
use crate::model::structure::Structure;
use crate::model::{Coefficients, Component, Law, Material, PerField, Problem};
use crate::solve::failure::Failure;
use crate::solve::method::Method;

/// Where a law makes the fluid thin, a coarse level adds artificial viscosity down to this cell
/// Péclet number.
const COARSE_PECLET: f64 = 2.0;

/// Below this cell Péclet number a level leaves convection out. Buoyancy counts as a flow at this
/// fraction of the speed of free fall, which is about what it drives.
const NEGLIGIBLE_PECLET: f64 = 0.2;
const FREE_FALL_FRACTION: f64 = 0.25;

pub(crate) struct Cycle<const D: usize> {
    multigrid: Multigrid,
    spaces: Arc<Spaces<D>>,
    scales: PerField,
    coarsest: Arc<Spaces<D>>,
    factors: Factorised,
    constraints: Constraints,
}

/// A level before its matrices are built.
struct Stage<const D: usize> {
    level: GridLevel,
    operator: Operator<D>,
    state: Vec<f64>,
    /// The level's boundary conditions. The finest has `None`, and takes the discretisation's own.
    conditions: Option<BoundaryConditions<D>>,
}

impl<const D: usize> Cycle<D> {
    /// A set-up takes about twelve cycles, and the pressure's error lags behind the residual.
    pub const TRAITS: PreconditionerTraits = PreconditionerTraits { cost: 12.0, caution: 10.0 };

    /// Whether the flow of a `state` is slow enough to be smoothed on its mesh.
    pub fn can_smooth(discrete: &Discretisation<D>, scales: &Scales, state: &[f64]) -> bool {
        let level = GridLevel { domain: discrete.domain.clone(), scales: *scales };
        level.can_smooth(discrete.spaces().top_speed(state))
    }

    pub fn new(
        discrete: &Discretisation<D>,
        scales: &Scales,
        state: &[f64],
    ) -> Result<Self, Failure> {
        let Discretisation { problem, scheme, domain, .. } = discrete;
        let spaces = discrete.spaces();
        // The components share one matrix, which ∇uᵀ would spoil. It hardly acts without a
        // divergence.
        let coefficients = Coefficients { transposed: 0.0, ..scales.coefficients };
        let mut stage = Stage {
            level: GridLevel {
                domain: domain.clone(),
                scales: scales.on(domain, scales.elements, coefficients),
            },
            operator: discrete.operator.with(coefficients),
            state: state.to_vec(),
            conditions: None,
        };
        let mut levels = Vec::new();
        let conditions = loop {
            let conditions = stage.conditions.as_ref().unwrap_or(&discrete.conditions);
            let is_damped = stage.level.needs_damping(stage.speed());
            let build =
                || level(&stage.smoothed(problem), &stage.level.scales, conditions, is_damped);
            let descend = || {
                let coarser = stage.coarser(problem);
                let boundaries = BoundaryConditions::new(problem, coarser.spaces())?;
                Ok::<_, Failure>((
                    stage.prolongation(&coarser, [conditions, &boundaries]),
                    coarser,
                    boundaries,
                ))
            };
            let (level, descent) = parallel::join(build, descend);
            let (prolongation, coarser, boundaries) = descent?;
            levels.push((level, prolongation));
            stage = coarser;
            if stage.level.is_coarsest(stage.speed(), spaces.size() as f64) {
                break boundaries.with_means(problem, scheme, &stage.level.domain, stage.spaces());
            }
            stage.conditions = Some(boundaries);
        };
        let method = Method::Factors { is_single: true, is_split: false };
        let factors = Factorised::new(
            stage.jacobian(),
            &stage.level.scales,
            &conditions,
            method,
            &mut Layout::new(),
        )?;
        Ok(Self {
            multigrid: Multigrid::new(levels),
            spaces: spaces.clone(),
            scales: discrete.equilibration(),
            coarsest: stage.operator.spaces,
            factors,
            constraints: conditions.constraints,
        })
    }

    pub fn apply(&mut self, residual: &[f64], step: &mut [f64]) {
        pack(&self.spaces, residual, self.scales.map(f64::recip), self.multigrid.right_side());
        let mut vector = vec![0.0; self.coarsest.size()];
        let solution = self.multigrid.cycle(&mut |right_side, solution| {
            unpack(&self.coarsest, right_side, self.factors.scales, &mut vector);
            self.constraints.condense(&mut vector);
            self.factors.solve(&mut vector);
            self.constraints.distribute(&mut vector);
            pack(&self.coarsest, &vector, PerField::ONES, solution);
        });
        unpack(&self.spaces, solution, PerField::ONES, step);
    }
}

impl<const D: usize> Stage<D> {
    fn jacobian(&self) -> Jacobian<'_, D> {
        Jacobian { operator: self.operator.clone(), state: &self.state }
    }

    /// The Jacobian that is smoothed, which leaves out convection and buoyancy in a creeping flow.
    /// Its matrices then need no state, and a uniform box has the same in every grid cell.
    fn smoothed(&self, problem: &Problem) -> Jacobian<'_, D> {
        let mut jacobian = self.jacobian();

        if self.operator.medium.is_none()
            && self.operator.further.is_none()
            && is_creeping(self.spaces(), &self.level.scales, &self.state)
        {
            let k = Coefficients { convection: 0.0, buoyancy: 0.0, ..self.operator.coefficients };
            jacobian.operator.coefficients = k;
            jacobian.operator.structure = Structure::new(&k, problem, self.spaces().elements);
        }
        jacobian
    }

    fn spaces(&self) -> &Spaces<D> {
        &self.operator.spaces
    }

    fn speed(&self) -> f64 {
        self.spaces().top_speed(&self.state)
    }

    fn coarser(&self, problem: &Problem) -> Self {
        let level = self.level.coarser();
        let (domain, Scales { elements, coefficients: k, .. }) = (&level.domain, level.scales);
        let has_own_mesh = elements == self.spaces().elements;
        let grid =
            if has_own_mesh { Grid::new(problem.mesh(domain)) } else { self.spaces().grid.clone() };
        let (_, resistances) = stabilised(self.level.scales.coefficients, domain.h());
        let spaces = Spaces::new(&grid, elements);
        let state = spaces.transfer(self.spaces(), &self.state);
        let mut operator = Operator::new(problem, spaces, k);
        if let Some(finer) = &self.operator.medium {
            let speed = operator.spaces.top_speed(&state);
            let thinnest = speed * domain.h() * level.scales.laws.inertia()
                / (2.0 * k.viscosity * COARSE_PECLET);
            let law_in = |zone: usize, law: Law| {
                coarse_law(&problem.material, (zone, law), thinnest, resistances)
            };
            operator.replace_laws(&problem.material, law_in);
            operator.medium.iter_mut().for_each(|medium| medium.is_lagging = finer.is_lagging);
        }
        operator.set_time(self.operator.time());
        Self { level, operator, state, conditions: None }
    }

    /// The prolongation from a `coarser` level. `boundaries` are this level's conditions and that
    /// one's.
    fn prolongation(
        &self,
        coarser: &Self,
        boundaries: [&BoundaryConditions<D>; 2],
    ) -> Prolongation {
        let matrix = |component: Component| {
            let to = self.spaces().space(component);
            let transfer = Transfer::new(coarser.spaces().space(component), to);
            Csr::from_rows(to.node_count(), |node, row| {
                row.extend(transfer.row(node).map(|(k, weight)| (k as u32, weight as f32)))
            })
        };
        let components = [Component::Velocity(0), Component::Pressure];
        let primal = matrix(components[0]);
        let dual = if self.spaces().elements.velocity == Element::P1 {
            primal.clone()
        } else {
            matrix(components[1])
        };
        let mut matrices = [primal, dual];
        if !boundaries[0].periodic_pairs.is_empty() {
            let own = masters(self.spaces(), boundaries[0]);
            let theirs = masters(coarser.spaces(), boundaries[1]);
            for (k, matrix) in matrices.iter_mut().enumerate() {
                // A periodic image takes nothing, and what would come from one comes from its
                // master.
                *matrix = Csr::from_rows(own[k].len(), |node, row| {
                    let entries = matrix.row(node).filter(|_| own[k][node] as usize == node);
                    row.extend(entries.map(|(column, weight)| (theirs[k][column], weight)));
                });
            }
        }
        Prolongation::new(
            matrices,
            components.map(|component| coarser.spaces().space(component).node_count()),
        )
    }
}

/// Whether convection and buoyancy are too weak to show between neighbouring nodes.
fn is_creeping<const D: usize>(spaces: &Spaces<D>, scales: &Scales, state: &[f64]) -> bool {
    let [coldest, warmest] = spaces.temperature_extremes(state);
    let lift = scales.coefficients.buoyancy.abs() * scales.gravity * (warmest - coldest).max(0.0);
    let speed = spaces.top_speed(state).max(FREE_FALL_FRACTION * (lift * scales.length).sqrt());
    let spacing = scales.spacing();
    scales.peclet(speed, spacing)[1] <= NEGLIGIBLE_PECLET
}

/// A law on a coarse level, whose viscosity is at least `thinnest`, and whose δ follows the laws
/// from point to point. `resistances` are the factors of μ, χ and D in 1/δ.
fn coarse_law(
    material: &Material,
    (zone, law): (usize, Law),
    thinnest: f64,
    resistances: [f64; 3],
) -> Expr {
    let own = |law: Law| material.law(zone, law);
    let mu = own(Law::Viscosity);
    let mu = if mu.as_constant() == Some(1.0) {
        mu
    } else {
        (mu.clone() + thinnest + (mu - thinnest).abs()) * 0.5
    };
    let [viscous, inertial, dragging] = resistances;
    match law {
        Law::Viscosity => mu,
        Law::Fluid => {
            Expr::from(viscous + inertial)
                / (mu * viscous + own(Law::Inertia) * inertial + own(Law::Drag).abs() * dragging)
        }
        _ => own(law),
    }
}

#[cfg(test)]
mod tests {
    use natconv_mesh::{BoxDomain, Diagonals};

    use super::super::by_diagonals::lattices;
    use super::*;
    use crate::model::{Elements, Equations, Scheme};

    #[test]
    fn each_shortcut_is_taken_only_where_it_holds() {
        let problem = Problem::new(Equations::Boussinesq, |_| 1.0);
        let graded = BoxDomain { grading: vec![2.0, 1.0], ..BoxDomain::unit(2).at_level(10) };
        let crossed = BoxDomain { diagonals: Diagonals::Alternating, ..graded.clone() };
        for (domain, velocity, has_diagonals) in [
            (&graded, Element::P1, true),
            (&graded, Element::P2, true),
            (&graded, Element::P1b, false),
            (&crossed, Element::P2, false),
        ] {
            let elements = Elements::new(velocity, Element::P1, Some(velocity));
            let scheme = Scheme::new(elements);
            let discrete =
                Discretisation::<2>::new(&problem, &scheme, &domain.clone().into()).unwrap();
            let spaces = discrete.spaces();
            assert_eq!(lattices(spaces, &discrete.conditions).is_some(), has_diagonals);
            let creeps = |field: Component, value: f64| {
                let mut state = vec![0.0; spaces.size()];
                state[spaces.range(field).start] = value;
                is_creeping(spaces, &discrete.scales, &state)
            };
            assert!(creeps(Component::Velocity(1), 1.0) && creeps(Component::Temperature, 1.0));
            assert!(!creeps(Component::Velocity(1), 20.0) && !creeps(Component::Temperature, 1e4));
        }
    }
}
