//! Direct preconditioners: factors of the whole Jacobian, or of its blocks for the scalars and for
//! the flow in turn.

use std::ops::Range;
use std::sync::Arc;

use natconv_fem::Constraints;

use natconv_solvers::direct::{BlockMatrix, Factors, GeneralLu, Symbolic, Triplets};
use natconv_solvers::{Csr, PreconditionerTraits};
use natconv_support::Buckets;
use natconv_support::vector::{combine, norm, scale};

use super::balance::balance;
use super::layout::{Layout, lay_out};
use crate::discrete::{BoundaryConditions, Jacobian, NullVector, Scales};
use crate::model::{Component, PerField};
use crate::solve::failure::Failure;
use crate::solve::method::Method;

/// The penalty that the factors have at least, over the smallest compliance: about the square
/// root of the precision, in double and in single. The equations keep their own.
const REGULARISATION: [f64; 2] = [1e-9, 1e-4];
/// A factorisation's operations that take as long as one entry of a substitution, with the rest
/// of an iteration.
const OPERATIONS_PER_ENTRY: f64 = 20.0;
/// The cost of assembling and laying out the matrix, in iterations.
const ASSEMBLY_COST: f64 = 15.0;
/// Under factors, the error falls about as fast as the residual.
const CAUTION: f64 = 3.0;
/// A pressure that the equations hold comes back about as small as the regularisation is.
const UNDAMPED: f64 = 0.1;
/// Compact factors may leave these fractions of a random residual and of its step. A residual that
/// is met is smoother, and keeps a tenth of that.
const LARGEST_DEFECTS: [f64; 2] = [0.1, 0.01];
/// Each inverse iteration damps the pressures that the equations determine by nine digits.
const INVERSE_ITERATIONS: usize = 3;

/// The factors of one diagonal block.
enum Inverse {
    Compact(Factors<i16>),
    Single(Factors<f32>),
    Double(Factors<f64>),
    General(Box<GeneralLu>),
}

impl Inverse {
    fn solve(&mut self, x: &mut [f64]) {
        match self {
            Self::Compact(factors) => factors.solve(x),
            Self::Single(factors) => factors.solve(x),
            Self::Double(factors) => factors.solve(x),
            Self::General(factors) => factors.solve(x),
        }
    }
}

pub(crate) struct Factorised {
    /// The factors of the whole system, or of the flow.
    main: Inverse,
    /// The heat's own factors, and the block by which it acts on the flow.
    heat: Option<(Inverse, Action)>,
    ranges: PerField<Range<usize>>,
    pub scales: PerField,
    /// A further factor for each unknown, where rows differ widely within a field.
    balance: Vec<f64>,
    pub traits: PreconditionerTraits,
    /// Whether some pressure is held by the regularisation alone.
    pub seems_singular: bool,
    /// Whether 16 bits have turned out too few for this matrix.
    pub is_too_coarse: bool,
}

/// The rows of the flow, from the first that has any, in the temperature's columns.
struct Action {
    first_row: usize,
    matrix: Csr<f32>,
}

impl Factorised {
    /// Factorises a Jacobian. `layout` is filled if it is empty, and must otherwise come from the
    /// same method.
    pub fn new<const D: usize>(
        mut jacobian: Jacobian<D>,
        scales: &Scales,
        conditions: &BoundaryConditions<D>,
        method: Method,
        layout: &mut Layout,
    ) -> Result<Self, Failure> {
        let constraints = &conditions.constraints;
        let spaces = jacobian.operator.spaces.clone();
        let (is_single, is_split) = method.precision_and_split();
        let is_uneven = jacobian.operator.medium.is_some() || spaces.elements.is_high_order();
        let coefficients = &mut jacobian.operator.coefficients;
        // Drag or viscosity may all but shut a pocket of liquid in, whose pressure would then seem
        // free.
        let is_shut_in = spaces.elements.is_stable()
            && scales.laws.ranges.drag.or(scales.laws.ranges.viscosity).is_some();
        let may_be_singular =
            coefficients.penalty == 0.0 && coefficients.pressure_diffusion == 0.0 && !is_shut_in;
        // An unstable pair's weak modes are set by γ alone, so there it is never raised.
        let is_raised = coefficients.penalty == 0.0 || spaces.elements.is_stable();
        let least = f64::from(is_raised)
            * REGULARISATION[usize::from(is_single)]
            * scales.least_compliance();
        if !is_uneven {
            coefficients.penalty = coefficients.penalty.max(least);
        }
        let mut matrix = constrained_matrix(&jacobian, scales, conditions, is_split);
        let is_free = constraints.free_mask(spaces.size());
        let pressure = spaces.range(Component::Pressure);
        let balance =
            if is_uneven { balance(&mut matrix, &is_free, pressure.clone()) } else { vec![] };
        // The penalty then follows each node's own compliance.
        let local = least / scales.compliance(scales.h);
        if is_uneven {
            let places = pressure.clone().map(|dof| [dof as u32; 2]).collect();
            matrix.add(&Triplets { places, values: vec![local; pressure.len()] });
        }
        let mut inverses = if method == Method::GeneralLu {
            vec![Inverse::General(
                GeneralLu::new(&matrix.triplets(|_| true), &is_free)
                    .ok_or(Failure::LinearSolve)?
                    .into(),
            )]
        } else {
            if layout.is_empty() {
                *layout = lay_out(&spaces, &conditions.periodic_pairs, &matrix, &is_free, is_split);
            }
            let factorise = |(block, symbolic): (usize, &Arc<Symbolic>)| {
                let symbolic = symbolic.clone();
                // The heat's block has no weak modes, for which the flow's needs its digits.
                let is_tame = block == 1 && !is_uneven && scales.is_unsteady();
                match method {
                    Method::CompactFactors => Inverse::Compact(Factors::new(symbolic, &matrix)),
                    _ if is_single || is_tame => Inverse::Single(Factors::new(symbolic, &matrix)),
                    _ => Inverse::Double(Factors::new(symbolic, &matrix)),
                }
            };
            layout.iter().enumerate().map(factorise).collect()
        };
        let operations: f64 = layout.iter().map(|symbolic| symbolic.operations()).sum();
        let entries: usize = layout.iter().map(|symbolic| symbolic.entries()).sum();
        let cost = ASSEMBLY_COST + operations / OPERATIONS_PER_ENTRY / entries.max(1) as f64;
        let heat = spaces.range(Component::Temperature);
        let mut factorised = Self {
            main: inverses.remove(0),
            heat: inverses
                .pop()
                .map(|inverse| (inverse, Action::new(&matrix, heat.start, &is_free))),
            ranges: spaces.ranges(),
            scales: scales.equilibration(),
            balance,
            traits: PreconditionerTraits { cost, caution: CAUTION },
            seems_singular: false,
            is_too_coarse: false,
        };
        if method == Method::CompactFactors {
            let mut defects =
                factorised.defects(&matrix, constraints).into_iter().zip(LARGEST_DEFECTS);
            factorised.is_too_coarse = !defects.all(|(defect, largest)| defect <= largest);
        }
        if may_be_singular && !is_single {
            let scale = factorised.scales.pressure;
            let volumes = spaces.space(Component::Pressure).nodal_volumes();
            let hold = |(dof, volume): (usize, f64)| match factorised.balance.get(dof) {
                Some(own) => local / (own * own * scale),
                None => least * volume * scale,
            };
            let holds: Vec<f64> = pressure.zip(volumes).map(hold).collect();
            factorised.seems_singular =
                factorised.has_free_pressure(&holds, spaces.size(), constraints);
        }
        Ok(factorised)
    }

    /// The fractions of a random residual and of its step that one solve leaves under the factors'
    /// own `matrix`.
    fn defects(&mut self, matrix: &BlockMatrix, constraints: &Constraints) -> [f64; 2] {
        let mut random = fastrand::Rng::with_seed(0);
        let mut residual: Vec<f64> = (0..matrix.size()).map(|_| random.f64() - 0.5).collect();
        constraints.condense(&mut residual);
        let mut step = residual.clone();
        self.substitute(&mut step);
        let before = [norm(&residual), norm(&step)];
        combine(&mut residual, 1.0, &[-1.0], &[matrix.times(&step)]);
        let is_free = constraints.free_mask(residual.len());
        residual.iter_mut().zip(is_free).for_each(|(entry, is_free)| *entry *= f64::from(is_free));
        constraints.condense(&mut residual);
        let left = norm(&residual);
        self.substitute(&mut residual);
        [left / before[0], norm(&residual) / before[1]]
    }

    fn substitute(&mut self, x: &mut [f64]) {
        if let Some((heat, Action { first_row, matrix })) = &mut self.heat {
            heat.solve(x);
            let (flow, theta) = x.split_at_mut(self.ranges.temperature.start);
            matrix.subtract_product(theta, &mut flow[*first_row..]);
        }
        self.main.solve(x);
    }

    /// Replaces an equilibrated residual by the step that removes it.
    pub fn solve(&mut self, x: &mut [f64]) {
        let weigh = |x: &mut [f64], factors: &[f64]| {
            x.iter_mut().zip(factors).for_each(|(entry, factor)| *entry *= factor)
        };
        weigh(x, &self.balance);
        self.substitute(x);
        weigh(x, &self.balance);
        for (range, factor) in self.ranges.clone().entries().zip(self.scales.entries()) {
            scale(&mut x[range], factor);
        }
    }

    /// Inverse iteration on the pressure. A mode that only the regularisation holds comes back
    /// undamped, and shows that the equations themselves are singular. `holds` are the
    /// regularisation's entries, node by node.
    fn has_free_pressure(&mut self, holds: &[f64], size: usize, constraints: &Constraints) -> bool {
        let pressure = self.ranges.pressure.clone();
        let mut random = fastrand::Rng::with_seed(0);
        let mut mode: Vec<f64> = pressure.clone().map(|_| random.f64() - 0.5).collect();
        for _ in 0..INVERSE_ITERATIONS {
            let mut x = vec![0.0; size];
            let length = norm(&mode).max(f64::MIN_POSITIVE);
            for ((entry, value), hold) in x[pressure.clone()].iter_mut().zip(&mode).zip(holds) {
                *entry = hold * (value / length);
            }
            constraints.condense(&mut x);
            self.solve(&mut x);
            constraints.distribute(&mut x);
            mode = x[pressure.clone()].to_vec();
        }
        norm(&mode) > UNDAMPED
    }
}

/// The equilibrated matrix on the free degrees of freedom.
fn constrained_matrix<const D: usize>(
    jacobian: &Jacobian<D>,
    scales: &Scales,
    conditions: &BoundaryConditions<D>,
    is_split: bool,
) -> BlockMatrix {
    let mut matrix = jacobian.matrix(scales.equilibration(), !is_split);
    // A null vector would make the factors singular, so they hold it as weakly as its field's
    // slowest mode is held. The pressure has its penalty.

    let drifts =
        conditions.null_space.iter().any(|null_space| matches!(null_space, NullVector::Drift(_)));
    let spaces = &jacobian.operator.spaces;
    let flow = spaces.velocity().filter(|_| drifts).map(|own| (own, scales.viscosity()));
    // So would a steady scalar that does not diffuse, where the fluid is at rest.
    let is_inert = |own: Component| {
        own != Component::Temperature
            && !scales.is_unsteady()
            && scales.least_scalar_diffusivity() == 0.0
    };
    let is_loose = |&own: &Component| {
        conditions.null_space.contains(&NullVector::Scalar(own)) || is_inert(own)
    };
    let scalars =
        spaces.scalars().filter(is_loose).map(|own| (own, scales.diffusivity_and_storage(own)[0]));
    for (component, diffusion) in flow.chain(scalars) {
        matrix.blocks.extend(jacobian.mass(component, diffusion / scales.length.powi(2)));
    }
    let mut is_tied = vec![false; matrix.size()];
    conditions.constraints.ties().for_each(|(dof, _)| is_tied[dof] = true);
    if is_tied.contains(&true) {
        let mut tied = matrix.triplets(|[row, column]| is_tied[row] || is_tied[column]);
        conditions.constraints.condense_entries(&mut tied.places, &mut tied.values);
        matrix.add(&tied);
    }
    matrix
}

impl Action {
    /// Takes the free entries of `matrix`, whose temperature starts at `first_column`.
    fn new(matrix: &BlockMatrix, first_column: usize, is_free: &[bool]) -> Self {
        let mut entries = Vec::new();
        matrix.for_each_within(
            0..first_column,
            |_| first_column..matrix.size(),
            |[row, column], value| {
                if is_free[row] && is_free[column] {
                    entries.push(([row, column].map(|k| k as u32), value as f32));
                }
            },
        );
        let rows = || entries.iter().map(|([row, _], _)| *row as usize);
        let first_row = rows().min().unwrap_or(0);
        let count = rows().max().map_or(0, |last| last + 1 - first_row);
        let mut buckets = Buckets::count(count, rows().map(|row| row - first_row));
        let mut columns = vec![0; entries.len()];
        let mut values = vec![0.0; entries.len()];
        for ([row, column], value) in entries {
            let place = buckets.place(row as usize - first_row);
            columns[place] = column - first_column as u32;
            values[place] = value;
        }
        Self { first_row, matrix: Csr { starts: buckets.into_starts(), columns, values } }
    }
}
