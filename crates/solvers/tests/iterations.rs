//! GMRES, Newton's method, continuation and the multigrid cycle, on systems with known solutions.

use natconv_solvers::multigrid::{Blocks, Level, Multigrid, Nodes, Prolongation, Quad};
use natconv_solvers::{
    Csr, Gmres, Newton, NewtonError, PreconditionerTraits, StepSize, System, by_continuation,
};

#[test]
fn gmres_takes_one_iteration_for_each_distinct_eigenvalue() {
    let diagonal: Vec<f64> = (0..40).map(|k| [1.0, -3.0, 7.0, 20.0][k % 4]).collect();
    let right_side: Vec<f64> = (1..=40).map(f64::from).collect();
    let length = right_side.iter().map(|b| b * b).sum::<f64>().sqrt();
    let mut gmres = Gmres::default();
    gmres.start(&right_side, length);
    let mut solution = vec![0.0; 40];
    for iteration in 1..=4 {
        // The preconditioner changes from one iteration to the next.
        let reduction = gmres.iterate(|v, z, w| {
            for k in 0..40 {
                z[k] = f64::from(iteration) * v[k];
                w[k] = diagonal[k] * z[k];
            }
        });
        gmres.solution(&mut solution);
        let squares: f64 =
            (0..40).map(|k| (right_side[k] - diagonal[k] * solution[k]).powi(2)).sum();
        assert!(
            (reduction - squares.sqrt() / length).abs() < 1e-12,
            "it reports the true residual"
        );
        assert_eq!(reduction < 1e-12, iteration == 4);
    }
}

/// One equation f(x) = 0, with f and its slope given together.
struct Scalar<F> {
    equation: F,
    round_off: f64,
    /// How often the preconditioner must be strengthened before it works.
    weakness: usize,
    can_strengthen: bool,
    last_residual_at: f64,
}

fn scalar<F: FnMut(f64) -> [f64; 2]>(equation: F) -> Scalar<F> {
    Scalar {
        equation,
        round_off: 1e-16,
        weakness: 0,
        can_strengthen: true,
        last_residual_at: f64::NAN,
    }
}

impl<F: FnMut(f64) -> [f64; 2]> System for Scalar<F> {
    type Error = ();

    fn residual(&mut self, x: &[f64], out: &mut [f64]) {
        self.last_residual_at = x[0];
        out[0] = (self.equation)(x[0])[0];
    }

    fn derivative(&mut self, x: &[f64], direction: &[f64], out: &mut [f64]) {
        out[0] = (self.equation)(x[0])[1] * direction[0];
    }

    fn refresh(&mut self, _: &[f64]) -> Result<PreconditionerTraits, ()> {
        Ok(PreconditionerTraits { cost: 10.0, caution: 1.0 })
    }

    fn strengthen(&mut self) -> bool {
        self.weakness = self.weakness.saturating_sub(1);
        self.can_strengthen
    }

    fn precondition(&mut self, residual: &[f64], out: &mut [f64]) {
        out[0] = if self.weakness == 0 { residual[0] } else { 0.0 };
    }

    fn size(&self, x: &[f64], step: &[f64]) -> StepSize {
        let change = step[0].abs();
        StepSize {
            in_tolerances: change / 1e-12,
            in_round_offs: change / self.round_off,
            relative: change / x[0].abs().max(change),
        }
    }
}

#[test]
fn newtons_method_converges_quadratically_and_keeps_its_preconditioner() {
    let mut system = scalar(|x| [x * x - 2.0, 2.0 * x]);
    let mut newton = Newton::default();
    let mut x = [1.0];
    assert_eq!(newton.solve(&mut system, &mut x), Ok(()));
    assert!((x[0] - 2_f64.sqrt()).abs() < 1e-12);
    assert_eq!((newton.counts.newton, newton.counts.refreshes), (5, 1));
    assert_eq!(system.last_residual_at, x[0], "the residual confirms the last step");
}

#[test]
fn a_stall_at_round_off_is_confirmed_too_and_one_above_it_is_a_failure() {
    for (round_off, expected) in [(1e-9, Ok(())), (1e-16, Err(NewtonError::Stalled))] {
        let mut noise = 1e-8;
        let noisy = |x: f64| {
            noise = -noise * 1.01;
            [x - 1.0 + noise * (1e9 * x).sin(), 1.0]
        };
        let mut system = Scalar { round_off, ..scalar(noisy) };
        let mut x = [2.0];
        assert_eq!(Newton::default().solve(&mut system, &mut x), expected);
        assert!(system.last_residual_at == x[0] && (x[0] - 1.0).abs() < 1e-7);
    }
}

#[test]
fn divergence_and_a_useless_preconditioner_are_told_apart() {
    let arctangent = |x: f64| [x.atan(), 1.0 / (1.0 + x * x)];
    assert_eq!(
        Newton::default().solve(&mut scalar(arctangent), &mut [2.0]),
        Err(NewtonError::Diverged)
    );
    for (can_strengthen, expected) in [(true, Ok(())), (false, Err(NewtonError::LinearSolve))] {
        let mut system = Scalar { weakness: 2, can_strengthen, ..scalar(|x| [x - 3.0, 1.0]) };
        assert_eq!(Newton::default().solve(&mut system, &mut [1.0]), expected);
    }
}

#[test]
fn continuation_reaches_what_newtons_method_cannot_and_gives_up_at_a_fold() {
    // The root is at 20 times the strength, and Newton's method finds it from within 1.39.
    let follow = |fold: f64| {
        let mut x = [0.0];
        let result = by_continuation(&mut x, |strength, x| {
            let root = 20.0 * strength;
            let mut system = scalar(|x: f64| [(x - root).atan(), 1.0 / (1.0 + (x - root).powi(2))]);
            if strength > fold {
                Err(NewtonError::Diverged)
            } else {
                Newton::default().solve(&mut system, x)
            }
        });
        result.map(|()| x[0])
    };
    assert!((follow(1.0).unwrap() - 20.0).abs() < 1e-10);
    assert_eq!(follow(0.5), Err(NewtonError::Diverged));
}

/// −u″ + p′ = f and u′ + p = g, with a multiplier between each two nodes.
fn saddle_point(nodes: usize) -> Level {
    let along_x = |value: f32| [value, 0.0];
    let blocks = Blocks {
        nodes: Nodes { free: vec![Quad::new([1.0; 4]); nodes], reaction: vec![], is_damped: false },
        sliding: vec![],
        primal: Csr::from_rows(nodes, |row, entries| {
            let entry = |column: usize| [if column == row { 2.0 } else { -1.0 }; 2];
            let columns = row.saturating_sub(1)..nodes.min(row + 2);
            entries.extend(columns.map(|column| (column as u32, entry(column))));
        }),

        coupling: Csr::from_rows(nodes, |row, entries| {
            entries.extend([(row as u32, along_x(1.0)), (row as u32 + 1, along_x(-1.0))])
        }),
        dual: Csr::from_rows(nodes + 1, |row, entries| entries.push((row as u32, 1.0))),
        unstable_mass: None,
    };
    Level::by_rows(blocks, 2)
}

#[test]
fn the_smoother_alone_removes_an_oscillating_error_and_leaves_a_smooth_one() {
    const NODES: usize = 63;
    let error_left = |waves: f32| {
        let nothing = |rows: usize| Csr::from_rows(rows, |_, _| {});
        let prolongation = Prolongation::new([nothing(NODES), nothing(NODES + 1)], [0, 0]);
        let mut multigrid = Multigrid::new(vec![(saddle_point(NODES), prolongation)]);
        // The solution is this wave in the constrained lane and in the last, with p = 0.
        let wave =
            |node: usize| (waves * std::f32::consts::PI * node as f32 / (NODES + 1) as f32).sin();
        let right_side = multigrid.right_side();
        for node in 1..=NODES {
            let load = 2.0 * wave(node) - wave(node - 1) - wave(node + 1);
            right_side.primal[node - 1] = Quad::new([load, 0.0, 0.0, load]);
        }
        for cell in 0..=NODES {
            right_side.dual[cell] = wave(cell + 1) - wave(cell);
        }
        let solution = multigrid.cycle(&mut |_, _| {});
        let error = |lane: usize| {
            (1..=NODES)
                .map(|node| (solution.primal[node - 1].lanes()[lane] - wave(node)).abs())
                .fold(0.0, f32::max)
        };
        [error(0), error(3)]
    };
    assert!(error_left(48.0).iter().all(|&error| error < 0.05), "{:?}", error_left(48.0));
    assert!(
        error_left(1.0).iter().all(|&error| (0.8..1.0).contains(&error)),
        "{:?}",
        error_left(1.0)
    );
}
