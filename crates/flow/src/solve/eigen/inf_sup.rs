//! The discrete inf-sup constant, from the eigenvalues λ of B·A⁻¹·Bᵀ against the pressure's mass
//! matrix M.
//!
//! With a penalty γ, the Stokes matrix has the Schur complement B·A⁻¹·Bᵀ + γ·M. So its factors give
//! the shifted inverse, and its determinant is a constant times Π(λ + γ). The zeros may be
//! thousands, and are counted by the power of γ in that product.

use std::f64::consts::LN_2;
use std::sync::Arc;

use natconv_solvers::direct::{Factors, Symbolic};
use natconv_solvers::{Arnoldi, Csr, Ritz};
use natconv_support::SortOn;
use natconv_support::vector::{combine, extremes, norm, scale};

use super::schedule::{MOST_ITERATIONS, claim, looks};
use crate::discrete::{Discretisation, Jacobian, Patterns};
use crate::model::Coefficients;
use crate::model::Component::Pressure;
use crate::solve::{Failure, Method, Phase, Request, Stopwatch, lay_out};

/// The eigenvalues lie between 0 and 1, and those below this are zero.
const ZERO: f64 = 1e-10;
/// The least of the penalties whose determinants are compared, as a fraction of the least
/// eigenvalue, and its bounds. The factors' error in such a penalty γ is about ε/γ.
const COUNTING_FRACTION: f64 = 1e-4;
const COUNTING_PENALTIES: [f64; 2] = [1e-8, 1e-6];
/// Two counts must be this close to one whole number.
const WHOLE: f64 = 0.1;
/// Below most eigenvalues, and large enough for the factors to keep six digits.
const SHIFT: f64 = 1e-5;
/// The tolerance on a Ritz pair's residual, and on that of the equations.
pub(crate) const TOLERANCE: f64 = 1e-8;
const LARGEST_RESIDUAL: f64 = 1e-5;
/// The search accepts this chance of missing a smaller eigenvalue.
const CHANCE: f64 = 1e-3;
/// No eigenvalue that was missed may be smaller than this fraction of the best.
const MARGIN: f64 = 0.999;

/// The inf-sup eigenvalues of a pair of elements on a mesh.
pub(crate) struct InfSup {
    /// The least eigenvalue that is not zero, with its pressure and the flow that this drives.
    pub weakest: Option<(f64, Vec<f64>)>,
    /// The number of zero eigenvalues, less the constant pressure's.
    pub spurious_count: usize,
    /// A random combination of the spurious pressures.
    pub spurious: Option<Vec<f64>>,
}

/// The lower end of the spectrum.
struct Lowest {
    /// The eigenvalues that are not zero and have converged, in rising order.
    values: Vec<f64>,
    weakest: Option<Vec<f64>>,
    spurious: Option<Vec<f64>>,
}

/// The Stokes problem, for pressures that are scaled by the root of the mass matrix's diagonal.
struct Stokes<'a, const D: usize> {
    discrete: &'a Discretisation<'a, D>,
    mass: Csr<f64>,
    roots: Vec<f64>,
    layout: Option<Arc<Symbolic>>,
}

pub(crate) fn solve<const D: usize>(
    request: &Request,
    discrete: &Discretisation<D>,
    stopwatch: &Stopwatch,
) -> Result<InfSup, Failure> {
    let mut stokes = Stokes::new(discrete);
    let mut factors = stopwatch.during(Phase::Factorisation, || stokes.factorise(SHIFT));
    let Lowest { values, weakest, spurious } =
        stopwatch.during(Phase::Solve, || stokes.lowest(request, &mut factors))?;
    drop(factors);
    let spurious_count = match spurious {
        Some(_) => stopwatch.during(Phase::Factorisation, || stokes.count_zeros(&values))? - 1,
        None => 0,
    };
    Ok(InfSup { weakest: values.first().copied().zip(weakest), spurious_count, spurious })
}

impl<'a, const D: usize> Stokes<'a, D> {
    fn new(discrete: &'a Discretisation<'a, D>) -> Self {
        let patterns = Patterns::new(discrete.spaces());
        let pattern = patterns.get([Pressure; 2]);
        let values: Vec<f64> = patterns.mass(Pressure).into_iter().map(|[[entry]]| entry).collect();
        let nodes = 0..discrete.spaces().range(Pressure).len();
        let roots = nodes.map(|node| values[pattern.place([node; 2])].sqrt()).collect();
        let mass = Csr { starts: pattern.starts.clone(), columns: pattern.columns.clone(), values };
        Self { discrete, mass, roots, layout: None }
    }

    fn coefficients(&self, penalty: f64) -> Coefficients {
        Coefficients { penalty, ..*self.discrete.coefficients() }
    }

    fn factorise(&mut self, penalty: f64) -> Factors<f64> {
        let discrete = self.discrete;
        let rest = vec![0.0; discrete.spaces().size()];
        let jacobian =
            Jacobian { operator: discrete.operator.with(self.coefficients(penalty)), state: &rest };
        let matrix = jacobian.matrix(discrete.equilibration(), true);
        let layout = self.layout.get_or_insert_with(|| {
            let is_free = discrete.constraints().free_mask(rest.len());
            lay_out(discrete.spaces(), &[], &matrix, &is_free, false).remove(0)
        });
        Factors::new(layout.clone(), &matrix)
    }

    /// M times a pressure, in the equilibrated rows of the mass equation.
    fn load(&self, pressure: &[f64]) -> Vec<f64> {
        let spaces = self.discrete.spaces();
        let mut load = vec![0.0; spaces.size()];
        for (node, row) in load[spaces.range(Pressure)].iter_mut().enumerate() {
            *row = self.mass.row(node).map(|(column, entry)| entry * pressure[column]).sum();
        }
        self.discrete.constrain(&mut load);
        load
    }

    /// The shifted inverse's image of a vector, as a pressure of mean zero with its flow.
    fn fields(&self, factors: &mut Factors<f64>, vector: &[f64]) -> Vec<f64> {
        let pressure: Vec<f64> =
            vector.iter().zip(&self.roots).map(|(entry, root)| entry / root).collect();
        let load = self.load(&pressure);
        let mut solve = |mut x: Vec<f64>| {
            factors.solve(&mut x);
            self.discrete.spaces().scale(&mut x, self.discrete.equilibration());
            self.discrete.constraints().distribute(&mut x);
            x
        };
        // One step of iterative refinement keeps a zero from passing for a small eigenvalue.
        let mut x = solve(load.clone());
        let mut left = self.left_sides(SHIFT, &x);
        combine(&mut left, -1.0, &[1.0], &[&load]);
        combine(&mut x, 1.0, &[1.0], &[&solve(left)]);
        x
    }

    fn left_sides(&self, penalty: f64, fields: &[f64]) -> Vec<f64> {
        let mut sides = vec![0.0; fields.len()];
        self.discrete.operator.with(self.coefficients(penalty)).add(fields, &mut sides);
        self.discrete.constrain(&mut sides);
        sides
    }

    fn apply(&self, factors: &mut Factors<f64>, vector: &[f64]) -> Vec<f64> {
        let fields = self.fields(factors, vector);
        let pressure = &fields[self.discrete.spaces().range(Pressure)];
        pressure.iter().zip(&self.roots).map(|(entry, root)| entry * root).collect()
    }

    /// Scales the fields so that the pressure peaks at one.
    fn normalised(&self, mut fields: Vec<f64>) -> Vec<f64> {
        let [low, high] = extremes(fields[self.discrete.spaces().range(Pressure)].iter().copied());
        scale(&mut fields, if high > -low { high } else { low }.recip());
        fields
    }

    fn lowest(&self, request: &Request, factors: &mut Factors<f64>) -> Result<Lowest, Failure> {
        let mut random = fastrand::Rng::with_seed(0);
        let mut arnoldi = Arnoldi::new(self.roots.iter().map(|_| random.f64() - 0.5).collect());
        let lambda = |ritz: &Ritz| ritz.value.inv().re - SHIFT;
        for size in looks(MOST_ITERATIONS) {
            claim(request, self.discrete, Method::EXACT, (size, self.roots.len()))?;
            arnoldi.extend(size, |vector| Ok::<_, Failure>(self.apply(factors, vector)))?;
            let mut pairs = arnoldi.ritz_pairs().ok_or(Failure::LinearSolve)?;
            pairs.retain(|ritz| (-ZERO..1.0 / MARGIN).contains(&lambda(ritz)));
            pairs.sort_on(lambda);
            let (zeros, others) =
                pairs.split_at(pairs.partition_point(|ritz| lambda(ritz) <= ZERO));
            let converged: Vec<&Ritz> =
                others.iter().filter(|ritz| ritz.residual <= TOLERANCE).collect();
            let zero = zeros.iter().find(|ritz| ritz.residual <= TOLERANCE);

            // Round-off keeps bringing further zeros in, which pass by on their way and are ruled
            // out.
            let edge = converged.first().map_or(1.0, |best| MARGIN * lambda(best));
            let rivals = others.iter().map(lambda).filter(|&rival| rival < edge);
            let mut places = rivals.chain([edge]).chain(zero.is_none().then_some(0.0));
            if places.all(|place| arnoldi.rules_out((place + SHIFT).recip().into(), CHANCE)) {
                let mut mode = |ritz: &Ritz| {
                    let vector =
                        arnoldi.vector(ritz).into_iter().max_by(|a, b| norm(a).total_cmp(&norm(b)));
                    self.confirmed(lambda(ritz), self.fields(factors, &vector.unwrap_or_default()))
                };
                return Ok(Lowest {
                    weakest: converged.first().copied().map(&mut mode).transpose()?,
                    spurious: zero.map(mode).transpose()?,
                    values: converged.into_iter().map(lambda).collect(),
                });
            }
        }
        Err(Failure::Eigenvalue(format!(
            "{MOST_ITERATIONS} iterations have not shown which is the least"
        )))
    }

    /// Checks an eigenpair, which must solve Stokes's equations with the penalty −λ.
    fn confirmed(&self, lambda: f64, fields: Vec<f64>) -> Result<Vec<f64>, Failure> {
        let load = self.load(&fields[self.discrete.spaces().range(Pressure)]);
        match norm(&self.left_sides(-lambda, &fields)) / ((lambda + SHIFT) * norm(&load)) {
            residual if residual <= LARGEST_RESIDUAL => Ok(self.normalised(fields)),
            residual => Err(Failure::Eigenvalue(format!(
                "a pressure leaves a relative residual of {residual:.1e}"
            ))),
        }
    }

    /// Counts the zero eigenvalues. Doubling γ doubles the determinant once for each zero. The
    /// `known` eigenvalues are divided out, and the others add a part that is linear in γ, which
    /// extrapolation removes.
    fn count_zeros(&mut self, known: &[f64]) -> Result<usize, Failure> {
        let [least, most] = COUNTING_PENALTIES;
        let first =
            known.first().map_or(most, |lambda| (COUNTING_FRACTION * lambda).clamp(least, most));
        let logarithms = [1.0, 2.0, 4.0, 8.0].map(|factor| {
            let penalty = factor * first;
            self.factorise(penalty).log_determinant()
                - known.iter().map(|lambda| (lambda + penalty).ln()).sum::<f64>()
        });
        let power = |k: usize| (logarithms[k + 1] - logarithms[k]) / LN_2;
        let counts = [0, 1].map(|k| 2.0 * power(k) - power(k + 1));
        let whole = counts[0].round();
        if whole < 2.0 || !counts.iter().all(|count| (count - whole).abs() <= WHOLE) {
            return Err(Failure::Eigenvalue("too many are too small to be told from zero".into()));
        }
        Ok(whole as usize)
    }
}
