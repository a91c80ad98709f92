//! The exchange matrix, which is Galerkin's form of one less the view factors.
//!
//! By Crofton's formula, surfaces of radiosity J lose the net flux q for which
//!
//! ```text
//! ∮ q ψ ds = ½ ∫ dα ∫ dp Σ (J(a) − J(b))·(ψ(a) − ψ(b))
//! ```
//!
//! The line of direction α and offset p passes through the enclosure from each a to its b. Under any
//! quadrature this form is symmetric and vanishes on constants, which are reciprocity and closure.

use natconv_fem::Rule;
use natconv_solvers::dense::Symmetric;
use natconv_support::SortOn;

use super::directions::directions;
use super::panel::Panel;
use super::sweep::{Beam, Sweep};

/// On a curved panel the integrand is no polynomial of the offset, and takes this many more degrees.
const CURVED_EXCESS: usize = 4;

/// The matrix between the first `terms` polynomials of each panel, from some number of directions.
pub(super) fn exchange_matrix(panels: &[Panel], terms: usize, count: usize) -> Symmetric {
    let rules = OffsetRules::new(2 * (terms - 1));
    let mut matrix = Symmetric::zeros(terms * panels.len());
    let mut samples = [vec![], vec![]];
    for (direction, of_direction) in directions(panels, count) {
        let sweep = Sweep::new(panels, direction);
        for beam in sweep.beams() {
            let mut arcs = beam.arcs.map(|arc| &sweep.arcs[arc]);
            arcs.sort_on(|arc| arc.panel);
            let [low, high] = beam.offsets;
            let rule = rules.of(&sweep, &beam);
            for (arc, samples) in arcs.iter().zip(&mut samples) {
                samples.resize(terms * rule.len(), 0.0);
                for (line, &(fraction, root)) in rule.iter().enumerate() {
                    let t = sweep.crossing(arc, low + fraction * (high - low));
                    let polynomials = panels[arc.panel].basis.at(t).enumerate();
                    polynomials
                        .for_each(|(k, value)| samples[k * rule.len() + line] = root * value);
                }
            }
            let weight = of_direction * (high - low) / 2.0;
            let starts = arcs.map(|arc| arc.panel * terms);
            add_beam(&mut matrix, starts, weight, &mut samples, rule.len());
        }
    }
    matrix
}

/// Adds a beam between the panels whose unknowns start at `a` and at `b`, which is not the less. The
/// samples are each polynomial's values on the beam's `lines`, times the roots of their weights.
fn add_beam(
    matrix: &mut Symmetric,
    [a, b]: [usize; 2],
    weight: f64,
    [at_a, at_b]: &mut [Vec<f64>; 2],
    lines: usize,
) {
    if a == b {
        at_a.iter_mut().zip(&*at_b).for_each(|(own, other)| *own -= other);
    }
    let mut add = |[row, column]: [usize; 2], factor: f64, [of_rows, of_column]: [&[f64]; 2]| {
        let entries = &mut matrix.column_mut(column)[row - column..];
        for (entry, of_row) in entries.iter_mut().zip(of_rows.chunks_exact(lines)) {
            *entry += factor * of_row.iter().zip(of_column).map(|(x, y)| x * y).sum::<f64>();
        }
    };
    for k in 0..at_a.len() / lines {
        let [from_a, from_b] = [&at_a[k * lines..], &at_b[k * lines..]];
        add([a + k; 2], weight, [from_a; 2]);
        if a != b {
            add([b, a + k], -weight, [at_b, from_a]);
            add([b + k; 2], weight, [from_b; 2]);
        }
    }
}

/// Rules across a beam, as fractions of its width with the roots of their weights.
struct OffsetRules {
    straight: Vec<(f64, f64)>,
    curved: Vec<(f64, f64)>,
    /// Where a line touches a curve, the parameter goes like the root of the offset. This rule
    /// crowds its points towards both ends, which takes that root away.
    touching: Vec<(f64, f64)>,
}

impl OffsetRules {
    fn new(degree: usize) -> Self {
        let gauss = |degree: usize| {
            let Rule { points, weights } = Rule::new(1, degree);
            points.into_iter().map(|point| point[1]).zip(weights)
        };
        let crowded =
            |(s, weight): (f64, f64)| (s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s) * weight);
        let rooted = |(s, weight): (f64, f64)| (s, weight.sqrt());
        Self {
            straight: gauss(degree).map(rooted).collect(),
            curved: gauss(degree + CURVED_EXCESS).map(rooted).collect(),
            touching: gauss(3 * (degree + CURVED_EXCESS)).map(crowded).map(rooted).collect(),
        }
    }

    fn of(&self, sweep: &Sweep, beam: &Beam) -> &[(f64, f64)] {
        let arcs = beam.arcs.map(|arc| &sweep.arcs[arc]);
        if arcs.iter().all(|arc| arc.curve.is_straight()) {
            &self.straight
        } else if arcs.iter().any(|arc| sweep.grazes(arc)) {
            &self.touching
        } else {
            &self.curved
        }
    }
}
