//! The L² errors against an exact flow Σ a(t)·g(x), without evaluating it in the cells.
//!
//! With Ig the interpolant and r = Ig − g, the error is d + Σ a·r, where d = w − Σ a·Ig is a finite
//! element function. Both parts are small, so their squares do not cancel as those of w and the
//! flow would.

use natconv_fem::{Field, Integration, Lanes, add_masses};
use natconv_support::vector::{combine, dot, dots, norm};

use crate::discrete::{Separated, Spaces};
use crate::model::{Component, Flow, FurtherFields, PerField};

/// Round-off may move the square of an error by this fraction.
const SPOILT: f64 = 1e-7;

pub(super) struct SeparatedErrors {
    formulas: Vec<Separated>,
    /// The degree of a rule, and what it gives for each formula.
    integrals: Option<(usize, Vec<Integrals>)>,
    /// Room for d, and for its product with the mass matrix.
    work: [Vec<f64>; 2],
}

/// The integrals of the interpolation errors r, listed term by term.
struct Integrals {
    interpolants: Vec<f64>,
    /// The root mean square of each r.
    sizes: Vec<f64>,
    /// The products (r, v).
    moments: Vec<f64>,
    /// The integrals (r, 1).
    totals: Vec<f64>,
    /// The products (r, r′), by rows.
    products: Vec<f64>,
}

impl SeparatedErrors {
    /// Separates an exact flow. It is `None` unless every field separates, and is a primary one.
    pub fn new<const D: usize>(flow: &Flow, spaces: &Spaces<D>, steps: usize) -> Option<Self> {
        // The pressure's mean is found from shape functions that add up to one.
        (!spaces.elements.pressure.has_bubble() && spaces.elements.further == FurtherFields::NONE)
            .then_some(())?;
        let separate =
            |component| Separated::new(component, flow.of(component), spaces.grid.mesh(), steps);
        let formulas = spaces.components().map(separate).collect::<Option<_>>()?;
        Some(Self { formulas, integrals: None, work: [(); 2].map(|()| vec![0.0; spaces.size()]) })
    }

    /// The errors by the rule of a `degree`, or `None` if round-off would spoil them.
    pub fn errors<const D: usize>(
        &mut self,
        spaces: &Spaces<D>,
        state: &[f64],
        time: f64,
        degree: usize,
    ) -> Option<PerField> {
        let Self { formulas, integrals, work: [distance, weighted] } = self;
        integrals.take_if(|(own, _)| *own != degree);
        let integrate = |formula| Integrals::new(formula, spaces, degree);
        let (_, integrals) =
            integrals.get_or_insert_with(|| (degree, formulas.iter().map(integrate).collect()));
        let factors: Vec<_> = formulas.iter().map(|own| own.factors(time)).collect();
        let all = || spaces.components().zip(&factors).zip(&*integrals);
        for ((component, factors), own) in all() {
            let (d, w) = (&mut distance[spaces.range(component)], &state[spaces.range(component)]);
            let terms: Vec<&[f64]> =
                [w].into_iter().chain(own.interpolants.chunks(w.len())).collect();
            let weights: Vec<f64> =
                [1.0].into_iter().chain(factors.values.iter().map(|a| -a)).collect();
            combine(d, 0.0, &weights, &terms);
            if component == Component::Pressure {
                let offset = d[d.len() / 2];
                d.iter_mut().for_each(|entry| *entry -= offset);
            }
        }
        weighted.fill(0.0);
        add_masses(&spaces.fields(distance), &|_| true, 0, weighted);

        let volume = spaces.grid.mesh().measure();
        let mut squares = [0.0; 3];
        for ((component, factors), own) in all() {
            let a = &factors.values;
            let [d, weighted] = [&*distance, &*weighted].map(|all| &all[spaces.range(component)]);
            let others: Vec<&[f64]> = own.moments.chunks(d.len()).chain([weighted]).collect();
            let with_d = dots(d, &others);
            let pairs = a.iter().flat_map(|x| a.iter().map(move |y| x * y)).zip(&own.products);
            let mut parts = vec![with_d[a.len()], 2.0 * dot(a, &with_d[..a.len()])];
            parts.extend(pairs.map(|(pair, product)| pair * product));
            if component == Component::Pressure {
                parts.push(-(weighted.iter().sum::<f64>() + dot(a, &own.totals)).powi(2) / volume);
            }
            let square: f64 = parts.iter().sum();
            let bulk: f64 = a.iter().zip(&own.sizes).map(|(a, size)| a.abs() * size).sum();
            let noise = parts.iter().map(|part| part.abs()).sum::<f64>()
                + 2.0 * (bulk + factors.gap / f64::EPSILON) * (square * volume).sqrt();
            (f64::EPSILON * noise <= SPOILT * square && square.is_finite()).then_some(())?;
            squares[component.place(D).saturating_sub(D - 1)] += square;
        }
        let [velocity, pressure, temperature] = squares.map(f64::sqrt);
        Some(PerField { velocity, pressure, temperature, ..PerField::default() })
    }
}

impl Integrals {
    fn new<const D: usize>(formula: &Separated, spaces: &Spaces<D>, degree: usize) -> Self {
        let (space, count) = (spaces.space(formula.component), formula.count);
        let nodes = space.node_count();
        let points: Vec<_> = (0..nodes).map(|node| space.node_point(node)).collect();
        let mut interpolants = formula.in_space.unchecked(&points, 0.0, &[]).concat();
        for values in interpolants.chunks_mut(nodes) {
            (0..nodes).filter(|&node| space.is_bubble(node)).for_each(|node| values[node] = 0.0);
        }
        let fields: Vec<_> =
            interpolants.chunks(nodes).map(|values| Field { space, values }).collect();
        let integration = Integration::new(&spaces.grid, degree, &fields).without_gradients();
        let moments = formula.moments(
            integration.clone(),
            space,
            #[inline(always)]
            |at, term| at.fields[term].value - at.given(term),
        );
        let products = integration.with_given(&formula.in_space.at_time(0.0)).sums_into(
            vec![Lanes::ZERO; count * count],
            #[inline(always)]
            |at, weight, sums| {
                for row in 0..count {
                    let weighted = (at.fields[row].value - at.given(row)) * weight;
                    for (column, sum) in sums[row * count..][..count].iter_mut().enumerate() {
                        *sum += weighted * (at.fields[column].value - at.given(column));
                    }
                }
            },
        );
        Self {
            sizes: interpolants
                .chunks(nodes)
                .map(|own| norm(own) / (nodes as f64).sqrt())
                .collect(),
            totals: moments.chunks(nodes).map(|own| own.iter().sum()).collect(),
            interpolants,
            moments,
            products,
        }
    }
}

#[cfg(test)]
mod tests {
    use natconv_expr::{Expr, Variable};
    use natconv_fem::Element::{self, P0, P1, P1b, P2};
    use natconv_fem::Grid;
    use natconv_mesh::BoxDomain;

    use super::*;
    use crate::discrete::ExactFlow;
    use crate::measure::errors_by_rule;
    use crate::model::Elements;

    fn flow<const D: usize>(temperature: &str) -> Flow {
        let formula = |text: &str| Expr::parse(text, &Variable::lookup).unwrap();
        Flow {
            velocity: ["sin(x + t)*cos(2*y - t)", "0", "z^3*t"].map(formula)[..D].to_vec(),
            pressure: formula("50 + exp(x*y - t)"),
            temperature: formula(temperature),
            scalars: vec![],
        }
    }

    fn check<const D: usize>(velocity: Element, pressure: Element) {
        let domain =
            BoxDomain { grading: [2.0, 1.0, 1.5][..D].to_vec(), ..BoxDomain::unit(D).at_level(3) };
        let elements = Elements::new(velocity, pressure, Some(velocity));
        let spaces = Spaces::<D>::new(&Grid::new(domain.mesh()), elements);
        let state: Vec<f64> = (0..spaces.size()).map(|k| (k as f64).sin()).collect();
        let separated = |flow: &Flow| SeparatedErrors::new(flow, &spaces, 100);

        let smooth = flow::<D>("sign(t - 0.2)*x^4 + y");
        let ours = separated(&smooth).unwrap().errors(&spaces, &state, 0.7, 8).unwrap();
        let exact = ExactFlow::new(&smooth, &spaces);
        let twin = errors_by_rule::<D, false>(&exact, &spaces, &state, 0.7, 8).unwrap().l2;
        assert!(ours.zip(twin, |ours, twin| (ours / twin - 1.0).abs()).largest() < 1e-10);

        assert!(separated(&flow::<D>("sin(x*t)")).is_none());
        let mut cancelling = separated(&flow::<D>("(t*(x + 1000) - 1000*t)^4")).unwrap();
        assert!(cancelling.errors(&spaces, &state, 0.7, 8).is_none());
    }

    #[test]
    fn they_are_those_of_the_rule_or_are_refused() {
        for (velocity, pressure) in [(P1, P1), (P2, P0), (P1b, P1)] {
            check::<2>(velocity, pressure);
            check::<3>(velocity, pressure);
        }
    }
}
