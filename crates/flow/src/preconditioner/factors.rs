//! Factors of the Jacobian: of the whole, or of the heat and the flow one after the other.

use std::ops::Range;
use std::sync::Arc;

use natconv_fem::{Element, Pattern, Space};
use natconv_solvers::direct::{Dissection, Factors, GeneralLu, Symbolic, Triplets};
use natconv_solvers::vector::{norm, scale};
use natconv_solvers::{Csr, PreconditionerTraits};

use crate::jacobian::Jacobian;
use crate::mean::Mean;
use crate::scales::Scales;
use crate::spaces::{ByKind, Spaces};
use crate::{Failure, Method};

/// The penalty that the factors have at least, over the smallest compliance: about the square
/// root of the precision, in double and in single. The equations keep their own.
const REGULARISATION: [f64; 2] = [1e-9, 1e-4];
/// A factorisation's operations that take as long as one entry of a substitution, with the rest
/// of an iteration.
const OPERATIONS_PER_ENTRY: f64 = 20.0;
/// The cost of assembling and laying out the matrix, in iterations.
const ASSEMBLY_COST: f64 = 15.0;

/// A pressure that the equations hold comes back about as small as the regularisation is.
const UNDAMPED: f64 = 0.1;

/// The fronts of each diagonal block. They outlive the factors, since the pattern stays.
pub(crate) type Layout = Vec<Arc<Symbolic>>;

enum Block {
    Single(Factors<f32>),
    Double(Factors<f64>),
    General(Box<GeneralLu>),
}

impl Block {
    fn solve(&mut self, x: &mut [f64]) {
        match self {
            Self::Single(factors) => factors.solve(x),
            Self::Double(factors) => factors.solve(x),
            Self::General(factors) => factors.solve(x),
        }
    }
}

pub(crate) struct Factorised {
    /// The whole system, or the flow.
    main: Block,
    /// The heat's own factors, and the buoyancy by which it acts on the flow.
    heat: Option<(Block, Buoyancy)>,
    kinds: [Range<usize>; 3],
    pub scales: ByKind,
    pub traits: PreconditionerTraits,
    /// Whether some pressure is held by the regularisation alone.
    pub seems_singular: bool,
}

struct Buoyancy {
    first_row: usize,
    matrix: Csr<f32>,
}

impl Factorised {
    /// `layout` is filled if it is empty, and must otherwise come from the same method.
    pub fn new<const D: usize>(
        mut jacobian: Jacobian<D>,
        scales: &Scales,
        is_free: &[bool],
        method: Method,
        layout: &mut Layout,
    ) -> Result<Self, Failure> {
        let spaces = jacobian.spaces;
        let (is_single, is_split) = match method {
            Method::Factors { is_single, is_split } => (is_single, is_split),
            _ => (false, false),
        };
        // An unstable pair's weak modes are set by γ alone, so there it is never raised.
        let has_penalty = jacobian.form.penalty > 0.0;
        if !has_penalty || spaces.elements.is_stable() {
            let least = REGULARISATION[usize::from(is_single)] * scales.least_compliance();
            jacobian.form.penalty = jacobian.form.penalty.max(least);
        }
        let matrix = jacobian.triplets(scales.equilibration(), !is_split);

        let mut blocks = if method == Method::GeneralLu {
            vec![Block::General(
                GeneralLu::new(&matrix, is_free).ok_or(Failure::LinearSolve)?.into(),
            )]
        } else {
            if layout.is_empty() {
                *layout = lay_out(spaces, &matrix, is_free, is_split);
            }
            let factorise = |symbolic: &Arc<Symbolic>| match is_single {
                true => Block::Single(Factors::new(symbolic.clone(), &matrix.values)),
                false => Block::Double(Factors::new(symbolic.clone(), &matrix.values)),
            };
            layout.iter().map(factorise).collect()
        };
        let operations: f64 = layout.iter().map(|symbolic| symbolic.operations()).sum();
        let entries: usize = layout.iter().map(|symbolic| symbolic.entries()).sum();
        let cost = ASSEMBLY_COST + operations / OPERATIONS_PER_ENTRY / entries.max(1) as f64;
        let mut factorised = Self {
            main: blocks.remove(0),
            heat: blocks.pop().map(|block| (block, Buoyancy::new(spaces, &matrix, is_free))),
            kinds: spaces.kinds(),
            scales: scales.equilibration(),
            traits: PreconditionerTraits { cost, caution: 3.0 },
            seems_singular: false,
        };
        if !has_penalty && jacobian.form.pressure_diffusion == 0.0 && !is_single {
            factorised.seems_singular = factorised.has_free_pressure(&jacobian);
        }
        Ok(factorised)
    }

    /// Replaces an equilibrated residual by the step that removes it.
    pub fn solve(&mut self, x: &mut [f64]) {
        if let Some((heat, Buoyancy { first_row, matrix })) = &mut self.heat {
            heat.solve(x);
            let (flow, theta) = x.split_at_mut(self.kinds[2].start);
            matrix.subtract_product(theta, &mut flow[*first_row..]);
        }
        self.main.solve(x);
        self.kinds
            .iter()
            .zip(self.scales)
            .for_each(|(range, factor)| scale(&mut x[range.clone()], factor));
    }

    /// Inverse iteration on the pressure. A mode that only the regularisation holds comes back
    /// undamped, and shows that the equations themselves are singular.
    fn has_free_pressure<const D: usize>(&mut self, jacobian: &Jacobian<D>) -> bool {
        let (spaces, pressure) = (jacobian.spaces, self.kinds[1].clone());
        let mean = Mean::new(spaces, D);
        let node_mass = spaces.grid.mesh().volume() / pressure.len() as f64;
        let (mut x, mut random) = (vec![0.0; spaces.size()], fastrand::Rng::with_seed(0));
        x[pressure.clone()].fill_with(|| random.f64() - 0.5);
        let mut growth = 0.0;
        for _ in 0..3 {
            let mut load = vec![0.0; x.len()];
            let factor =
                jacobian.form.penalty * node_mass * self.scales[1] / norm(&x[pressure.clone()]);
            pressure.clone().for_each(|k| load[k] = factor * x[k]);
            mean.balance(&mut load);
            self.solve(&mut load);
            mean.set(&mut load, 0.0);
            (growth, x) = (norm(&load[pressure.clone()]), load);
        }
        growth > UNDAMPED
    }
}

/// Dissects the graph of the vertices. Every other node joins the first of its vertices to be
/// eliminated, and a front lists its unknowns by node, so that a panel holds whole nodes.
pub(crate) fn lay_out<const D: usize>(
    spaces: &Spaces<D>,
    matrix: &Triplets,
    is_free: &[bool],
    is_split: bool,
) -> Layout {
    let vertices = Space::new(&spaces.grid, Element::P1);
    let graph = Pattern::new(&vertices, &vertices);
    let tree = Dissection::new(spaces.grid.mesh().points(), |vertex| graph.row(vertex));
    let block = |fields: Range<usize>| {
        let mut unknowns = Vec::new();
        for field in fields {
            let (space, range) = (spaces.space(field), spaces.range(field));
            for (node, unknown) in range.enumerate().filter(|&(_, unknown)| is_free[unknown]) {
                let first = space
                    .node_vertices(node)
                    .map(|vertex| (tree.front_of[vertex], vertex as u32))
                    .min();
                unknowns.extend(first.map(|(front, vertex)| (vertex, front, unknown as u32)));
            }
        }
        unknowns.sort_by_key(|&(vertex, ..)| vertex);
        let unknowns = unknowns.into_iter().map(|(_, front, unknown)| (front, unknown)).collect();
        Arc::new(Symbolic::new(&tree, unknowns, spaces.size(), &matrix.places))
    };
    if is_split {
        let (flow, heat) = rayon::join(|| block(0..D + 1), || block(D + 1..D + 2));
        vec![flow, heat]
    } else {
        vec![block(0..spaces.field_count())]
    }
}

impl Buoyancy {
    /// The entries of `matrix` in the flow's free rows and the temperature's columns, which come
    /// row by row.
    fn new<const D: usize>(spaces: &Spaces<D>, matrix: &Triplets, is_free: &[bool]) -> Self {
        let (rows, first_column) =
            (spaces.range(crate::problem::UP), spaces.range(D + 1).start as u32);
        let mut block = Csr { starts: vec![0; rows.len() + 1], ..Csr::default() };
        for (&[row, column], &value) in matrix.places.iter().zip(&matrix.values) {
            if rows.contains(&(row as usize)) && column >= first_column && is_free[row as usize] {
                block.starts[row as usize - rows.start + 1] += 1;
                block.columns.push(column - first_column);
                block.values.push(value as f32);
            }
        }
        (0..rows.len()).for_each(|row| block.starts[row + 1] += block.starts[row]);
        Self { first_row: rows.start, matrix: block }
    }
}
