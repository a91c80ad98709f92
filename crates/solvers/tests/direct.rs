//! The multifrontal factors against faer's general LU, on random sparse systems.

use std::sync::Arc;

use natconv_solvers::direct::{
    BlockMatrix, Dissection, Factors, GeneralLu, Real, Symbolic, Triplets,
};
use natconv_support::vector::norm;

/// Two unknowns at each of some random points, coupled to those nearby. The diagonal is zero, so
/// nothing works without pivoting.
struct RandomSystem {
    tree: Dissection,
    matrix: Triplets,
    is_free: Vec<bool>,
    right_side: Vec<f64>,
}

impl RandomSystem {
    fn new(seed: u64, count: usize, neighbours: f64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let points: Vec<[f64; 3]> = (0..count).map(|_| [(); 3].map(|()| random.f64())).collect();
        let radius = (neighbours / count as f64).cbrt();
        let is_near =
            |a: usize, b: usize| (0..3).all(|i| (points[a][i] - points[b][i]).abs() < radius / 2.0);
        let graph: Vec<Vec<u32>> = (0..count)
            .map(|a| (0..count).filter(|&b| is_near(a, b)).map(|b| b as u32).collect())
            .collect();
        let mut matrix = Triplets::default();
        for (a, row) in (0..).zip(&graph) {
            for (&b, [i, j]) in
                row.iter().flat_map(|b| [[0, 0], [0, 1], [1, 0], [1, 1]].map(|place| (b, place)))
            {
                if a == b || random.bool() {
                    matrix.places.push([2 * a + i, 2 * b + j]);
                    matrix.values.push(if a == b {
                        f64::from(i != j)
                    } else {
                        (random.f64() - 0.5) / neighbours.sqrt()
                    });
                }
            }
        }
        let is_free = (0..2 * count).map(|k| k / 2 % 7 != 3).collect();
        let right_side = (0..2 * count).map(|_| random.f64() - 0.5).collect();
        Self {
            tree: Dissection::new(&points, |vertex| &graph[vertex]),
            matrix,
            is_free,
            right_side,
        }
    }

    fn solve<T: Real>(&self) -> Vec<f64> {
        let free = (0..self.is_free.len()).filter(|&k| self.is_free[k]);
        let unknowns = free.map(|k| (self.tree.front_of[k / 2], k as u32)).collect();
        let weights = (0..self.is_free.len()).map(|k| 1.0 + (k % 3) as f64).collect();
        let mut matrix = BlockMatrix { blocks: vec![], weights };
        matrix.add(&self.matrix);
        let symbolic = Symbolic::new(&self.tree, unknowns, &matrix);
        let mut x = self.right_side.clone();
        Factors::<T>::new(Arc::new(symbolic), &matrix).solve(&mut x);
        x
    }

    fn solve_by_faer(&self) -> Option<Vec<f64>> {
        let mut x = self.right_side.clone();
        GeneralLu::new(&self.matrix, &self.is_free)?.solve(&mut x);
        Some(x)
    }

    fn is_solved_by(&self, x: &[f64]) -> bool {
        let mut residual: Vec<f64> =
            (0..x.len()).map(|k| f64::from(self.is_free[k]) * self.right_side[k]).collect();
        for (place, value) in self.matrix.places.iter().zip(&self.matrix.values) {
            let [row, column] = place.map(|k| k as usize);
            if self.is_free[row] && self.is_free[column] {
                residual[row] -= value * x[column];
            }
        }
        norm(&residual) < 1e-8 * norm(&self.right_side)
    }
}

#[test]
fn factors_agree_with_faer() {
    for (seed, count, neighbours) in
        [(1, 1, 1.0), (2, 9, 4.0), (3, 200, 1.0), (4, 300, 12.0), (5, 2500, 40.0)]
    {
        let system = RandomSystem::new(seed, count, neighbours);
        let oracle = system.solve_by_faer().unwrap();
        assert!(system.is_solved_by(&oracle));
        for (ours, tolerance) in [(system.solve::<f64>(), 1e-12), (system.solve::<f32>(), 1e-4)] {
            let difference: Vec<f64> = ours.iter().zip(&oracle).map(|(a, b)| a - b).collect();
            assert!(norm(&difference) < tolerance * norm(&oracle), "seed {seed}");
        }
    }
}

#[test]
fn singular_systems_show_in_the_residual_of_both() {
    for seed in 0..8 {
        let mut system = RandomSystem::new(seed, 20 + 40 * seed as usize, 10.0);
        let Triplets { places, values } = &mut system.matrix;
        if seed % 2 == 0 {
            // A row of zeros.
            places
                .iter()
                .zip(values)
                .filter(|(place, _)| place[0] == 4)
                .for_each(|(_, value)| *value = 0.0);
        } else {
            // Two equal rows.
            for k in 0..places.len() {
                if places[k][0] / 2 == 2 {
                    places.push([places[k][0] ^ 1, places[k][1]]);
                    values.push(values[k]);
                }
            }
        }
        assert!(!system.is_solved_by(&system.solve::<f64>()), "seed {seed}");
        assert!(!system.solve_by_faer().is_some_and(|x| system.is_solved_by(&x)), "seed {seed}");
    }
}

#[test]
fn bits_do_not_depend_on_the_threads() {
    let solve_on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| RandomSystem::new(6, 2500, 40.0).solve::<f32>())
    };
    assert_eq!(solve_on(1), solve_on(3));
}
