//! The multigrid hierarchy of a flow: its own elements, then stabilised P1 on the same mesh and on
//! coarser ones, down to a mesh that is factorised whole.
//!
//! Buoyancy and Newton's term c(du; w, ·) have no derivative of the step. They matter for smooth
//! steps only, so above the coarsest level they are lumped onto the nodes.

use std::array::from_fn;
use std::sync::Arc;

use natconv_fem::{Element, Grid, Pattern, Transfer};
use natconv_mesh::Domain;
use natconv_solvers::multigrid::{Blocks, Level, Multigrid, Pair, Prolongation, Quad};
use natconv_solvers::{Csr, PreconditionerTraits};
use rayon::prelude::*;

use super::{Factorised, Layout};
use crate::boundary::Boundary;
use crate::jacobian::{Jacobian, Patterns};
use crate::mean::Mean;
use crate::problem::UP;
use crate::scales::Scales;
use crate::spaces::{ByKind, Spaces};
use crate::weak_form::Form;
use crate::{Elements, Failure, Method, Problem};

/// A level with at most this many unknowns is factorised, in 2D and in 3D.
const COARSEST: [f64; 2] = [4000.0, 3000.0];
/// Gauss–Seidel smooths centred convection up to this cell Péclet number.
const LARGEST_PECLET: f64 = 1.5;
/// A pair whose instability is above this needs its weak modes treated.
const TOLERABLE_INSTABILITY: f64 = 10.0;

pub(crate) struct Cycle<const D: usize> {
    multigrid: Multigrid,
    spaces: Arc<Spaces<D>>,
    scales: ByKind,
    coarsest: Arc<Spaces<D>>,
    factors: Factorised,
    boundary: Boundary<D>,
    mean: Mean,
}

/// A level before its matrices are built.
struct Stage<const D: usize> {
    domain: Domain,
    spaces: Arc<Spaces<D>>,
    scales: Scales,
    state: Vec<f64>,
}

impl<const D: usize> Cycle<D> {
    pub const TRAITS: PreconditionerTraits = PreconditionerTraits { cost: 12.0, caution: 10.0 };

    /// Whether the flow is slow enough, against diffusion and inertia, to be smoothed on this mesh.
    pub fn can_smooth(spaces: &Spaces<D>, scales: &Scales, state: &[f64]) -> bool {
        let Form { convection, viscosity, diffusivity, inertia, .. } = scales.form;
        let speed = convection
            * state[spaces.kinds()[0].clone()].iter().fold(0.0, |max, u| u.abs().max(max));
        let spacing =
            if spaces.elements.velocity == Element::P2 { scales.h / 2.0 } else { scales.h };
        speed
            <= LARGEST_PECLET
                * (2.0 * viscosity.min(diffusivity) / spacing + inertia * spacing / 4.0)
    }

    pub fn new(
        problem: &Problem,
        domain: &Domain,
        spaces: &Arc<Spaces<D>>,
        scales: &Scales,
        state: &[f64],
    ) -> Result<Self, Failure> {
        let mut stage = Stage {
            domain: domain.clone(),
            spaces: spaces.clone(),
            scales: *scales,
            state: state.to_vec(),
        };
        let mut levels = Vec::new();
        loop {
            let descend = || {
                let coarser = stage.coarser();
                (stage.prolongation(&coarser), coarser)
            };
            let (level, (prolongation, coarser)) = rayon::join(|| stage.level(problem), descend);
            levels.push((level, prolongation));
            stage = coarser;
            let is_small = stage.spaces.size() as f64 <= COARSEST[D - 2]
                || stage.domain.bricks().iter().any(|&n| n < 4.0)
                || stage.domain.coarsened().is_none();
            if is_small || !Self::can_smooth(&stage.spaces, &stage.scales, &stage.state) {
                break;
            }
        }
        let boundary = Boundary::new(problem, &stage.spaces);
        let method = Method::Factors { is_single: true, is_split: false };
        let factors = Factorised::new(
            stage.jacobian(),
            &stage.scales,
            &boundary.is_free(stage.spaces.size()),
            method,
            &mut Layout::new(),
        )?;
        let (multigrid, mean) = (Multigrid::new(levels), Mean::new(&stage.spaces, D));
        Ok(Self {
            multigrid,
            spaces: spaces.clone(),
            scales: scales.equilibration(),
            coarsest: stage.spaces,
            factors,
            boundary,
            mean,
        })
    }

    pub fn apply(&mut self, residual: &[f64], step: &mut [f64]) {
        pack(&self.spaces, residual, self.scales.map(f64::recip), self.multigrid.right_side());
        let mut vector = vec![0.0; self.coarsest.size()];
        let solution = self.multigrid.cycle(&mut |right_side, solution| {
            unpack(&self.coarsest, right_side, self.factors.scales, &mut vector);
            self.boundary.clear(&mut vector);
            self.mean.balance(&mut vector);
            self.factors.solve(&mut vector);
            self.mean.set(&mut vector, 0.0);
            pack(&self.coarsest, &vector, [1.0; 3], solution);
        });
        unpack(&self.spaces, solution, [1.0; 3], step);
    }
}

impl<const D: usize> Stage<D> {
    fn jacobian(&self) -> Jacobian<'_, D> {
        Jacobian {
            spaces: &self.spaces,
            form: self.scales.form,
            state: &self.state,
            heat_shift: 0.0,
        }
    }

    fn coarser(&self) -> Self {
        let own = self.spaces.elements;
        let elements = Elements {
            velocity: Element::P1,
            pressure: Element::P1,
            temperature: own.temperature.map(|_| Element::P1),
        };
        let (domain, grid) =
            if let Some(domain) = self.domain.coarsened().filter(|_| own == elements) {
                let grid = Grid::new(domain.mesh());
                (domain, grid)
            } else {
                (self.domain.clone(), self.spaces.grid.clone())
            };
        // Brezzi and Pitkäranta's term makes equal orders stable.
        let mut form = self.scales.form;
        let stabilising = (16.0 * form.viscosity / domain.h().powi(2) + 8.0 * form.inertia).recip();
        form.pressure_diffusion = form.pressure_diffusion.max(stabilising);
        let spaces = Spaces::new(&grid, elements);
        let state = spaces.transfer(&self.spaces, &self.state);
        Self { scales: Scales::new(form, elements, &domain), domain, spaces, state }
    }

    fn level(&self, problem: &Problem) -> Level {
        let (spaces, jacobian, patterns) =
            (&*self.spaces, self.jacobian(), &Patterns::new(&self.spaces));
        let Form { viscosity, diffusivity, .. } = jacobian.form;
        let scalar = |[entry]: [f64; 1]| entry as f32;
        let transport = jacobian.transport(patterns, 0, [(viscosity, 0.0), (diffusivity, 0.0)]);
        let primal =
            narrowed(patterns.get([0, 0]), transport, |pair| pair.map(|entry| entry as f32));
        let by_axis =
            |entry: [f64; D]| Quad::new(from_fn(|lane| entry.get(lane).map_or(0.0, |&b| b as f32)));
        let coupling = narrowed(patterns.get([0, D]), jacobian.coupling(patterns), by_axis);
        let dual = narrowed(patterns.get([D, D]), jacobian.stabilisation(patterns), scalar);
        let is_unstable = self.scales.instability() > TOLERABLE_INSTABILITY;
        let unstable_mass = is_unstable
            .then(|| narrowed(patterns.get([D, D]), jacobian.mass(patterns, [D, D]), scalar));

        let mut ones = vec![1.0; spaces.size()];
        Boundary::new(problem, spaces).clear(&mut ones);
        let mut free = Pair { primal: vec![Quad::ZERO; primal.row_count()], dual: vec![] };
        pack(spaces, &ones, [1.0; 3], &mut free);
        let steps = if is_unstable { 3 } else { 2 };
        Level::new(
            Blocks {
                primal,
                reaction: self.reaction(),
                coupling,
                dual,
                free: free.primal,
                unstable_mass,
            },
            steps,
        )
    }

    fn reaction(&self) -> Vec<[Quad; 4]> {
        let (spaces, nodes) = (&*self.spaces, self.spaces.space(0).node_count());
        let mut reaction = vec![[Quad::ZERO; 4]; nodes];
        if spaces.has_temperature() {
            let sums = self.jacobian().reaction_sums();
            reaction.par_iter_mut().with_min_len(4096).enumerate().for_each(|(node, columns)| {
                let mut matrix = [[0.0; 4]; 4];
                for (row, (_, lane, _)) in lanes(spaces).enumerate() {
                    (0..D).for_each(|axis| {
                        matrix[axis][lane] = sums[(row * D + axis) * nodes + node] as f32
                    });
                }
                matrix[3][UP] = sums[(D + 1) * D * nodes + node] as f32;
                *columns = matrix.map(Quad::new);
            });
        }
        reaction
    }

    fn prolongation(&self, coarser: &Self) -> Prolongation {
        let matrix = |field: usize| {
            let (from, to) = (coarser.spaces.space(field), self.spaces.space(field));
            let transfer = Transfer::new(from, to);
            Csr::from_rows(to.node_count(), |node, row| {
                row.extend(transfer.row(node).map(|(k, weight)| (k as u32, weight as f32)))
            })
        };
        let primal = matrix(0);
        let dual =
            if self.spaces.elements.velocity == Element::P1 { primal.clone() } else { matrix(D) };
        Prolongation::new(
            [primal, dual],
            [0, D].map(|field| coarser.spaces.space(field).node_count()),
        )
    }
}

fn narrowed<const K: usize, T>(
    pattern: &Pattern,
    entries: Vec<[f64; K]>,
    narrow: impl Fn([f64; K]) -> T,
) -> Csr<T> {
    let values = entries.iter().copied().map(narrow).collect();
    Csr { starts: pattern.starts.clone(), columns: pattern.columns.clone(), values }
}

/// The fields that ride in lanes, each with its lane and its kind. The temperature takes the last.
fn lanes<const D: usize>(spaces: &Spaces<D>) -> impl Iterator<Item = (usize, usize, usize)> {
    (0..D).map(|axis| (axis, axis, 0)).chain(spaces.has_temperature().then_some((D + 1, 3, 2)))
}

fn pack<const D: usize>(spaces: &Spaces<D>, vector: &[f64], scales: ByKind, pair: &mut Pair) {
    let sources: Vec<_> = lanes(spaces)
        .map(|(field, lane, kind)| (&vector[spaces.range(field)], lane, scales[kind]))
        .collect();
    pair.primal.par_iter_mut().with_min_len(4096).enumerate().for_each(|(node, quad)| {
        let mut values = [0.0; 4];
        sources
            .iter()
            .for_each(|&(field, lane, scale)| values[lane] = (field[node] * scale) as f32);
        *quad = Quad::new(values);
    });
    pair.dual
        .iter_mut()
        .zip(&vector[spaces.range(D)])
        .for_each(|(to, from)| *to = (from * scales[1]) as f32);
}

fn unpack<const D: usize>(spaces: &Spaces<D>, pair: &Pair, scales: ByKind, vector: &mut [f64]) {
    for (field, lane, kind) in lanes(spaces) {
        let nodes = vector[spaces.range(field)].par_iter_mut().zip(&pair.primal).with_min_len(8192);
        nodes.for_each(|(to, quad)| *to = f64::from(quad.lanes()[lane]) * scales[kind]);
    }
    vector[spaces.range(D)]
        .iter_mut()
        .zip(&pair.dual)
        .for_each(|(to, &from)| *to = f64::from(from) * scales[1]);
}
