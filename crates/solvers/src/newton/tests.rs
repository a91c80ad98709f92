//! Tests of Newton's method and of Anderson acceleration on a small nonlinear system.

use super::*;

/// x³ + d·x = b for each entry, where d rises along them. Its preconditioner takes d for
/// `assumed(d)`.
struct Cubics {
    assumed: fn(f64) -> f64,
    roots: Vec<f64>,
    products: usize,
}

fn derivative(k: usize) -> f64 {
    10.0 + k as f64
}

impl System for Cubics {
    type Error = ();
    fn residual(&mut self, x: &[f64], out: &mut [f64]) {
        let f = |k: usize, x: f64| x.powi(3) + derivative(k) * x;
        (0..x.len()).for_each(|k| out[k] = f(k, x[k]) - f(k, self.roots[k]));
    }
    fn derivative(&mut self, x: &[f64], direction: &[f64], out: &mut [f64]) {
        self.products += 1;
        (0..x.len()).for_each(|k| out[k] = (3.0 * x[k] * x[k] + derivative(k)) * direction[k]);
    }
    fn refresh(&mut self, _: &[f64]) -> Result<PreconditionerTraits, ()> {
        Ok(PreconditionerTraits { cost: 100.0, caution: 3.0 })
    }
    fn strengthen(&mut self) -> bool {
        false
    }
    fn precondition(&mut self, residual: &[f64], out: &mut [f64]) {
        (0..out.len()).for_each(|k| out[k] = residual[k] / (self.assumed)(derivative(k)));
    }
    fn size(&self, _: &[f64], step: &[f64]) -> StepSize {
        let size = norm(step);
        StepSize { in_tolerances: size / 1e-10, in_round_offs: size / 1e-15, relative: size }
    }
}

#[test]
fn anderson_acceleration_meets_the_tolerance_without_products_or_leaves_the_guess_to_newton() {
    let good: fn(f64) -> f64 = |d| 1.1 * d;
    for (assumed, is_solved) in [(good, true), (|d| 0.3 * (d - 19.5), false)] {
        let roots: Vec<f64> = (0..20).map(|k| f64::from(k).sin()).collect();
        let mut system = Cubics { assumed, roots, products: 0 };
        let guess: Vec<f64> = system.roots.iter().map(|root| root + 1e-3).collect();
        let (mut newton, mut x) = (Newton::default(), guess.clone());
        assert_eq!(
            (newton.solve_by_anderson(&mut system, &mut x, &|_| None), system.products),
            (Ok(is_solved), 0)
        );
        if !is_solved {
            assert_eq!(x, guess);
            newton.solve(&mut system, &mut x).unwrap();
        }
        assert!(x.iter().zip(&system.roots).all(|(x, root)| (x - root).abs() < 1e-10));
    }
}
