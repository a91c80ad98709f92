//! Both smoothers against plain loops over the entries of one small saddle-point system.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::banded::SLICE;
use super::strip::{Cut, JACOBI_MARGIN, Significant, Strip};
use super::{Band, Bands, Blocks, Level, Nodes, Pair, Quad, Sliding};
use crate::Csr;

/// Enough vertices for two strips, in rows that are no multiple of a slice.
const WIDTH: usize = 41;
const VERTICES: usize = 55 * WIDTH;
const OFFSETS: [isize; 5] = [-(WIDTH as isize), -1, 0, 1, WIDTH as isize];

type Lanes = [f32; 4];
type Rows<T> = Vec<Vec<(usize, T)>>;

/// Random entries, with a diagonal that dominates unless the sweeps are damped.
struct System<const D: usize> {
    /// The class and the vertex of each node. Some vertices have no node of the second class.
    places: Vec<[usize; 2]>,
    free: Vec<Lanes>,
    /// The reaction by node, and then by column.
    reaction: Vec<[Lanes; 4]>,
    is_damped: bool,
    primal: Rows<[f32; 2]>,
    /// The coupling Bᵀ.
    coupling: Rows<[f32; D]>,
    dual: Rows<f32>,
}

fn neighbours(vertex: usize) -> impl Iterator<Item = usize> {
    let all = OFFSETS.into_iter().filter_map(move |offset| vertex.checked_add_signed(offset));
    all.filter(|&other| other < VERTICES)
}

impl<const D: usize> System<D> {
    fn is_used(lane: usize) -> bool {
        lane < D || lane == 3
    }

    fn new(is_damped: bool) -> Self {
        let mut random = Rng::with_seed(5);
        let nodes_of =
            |vertex| (0..2 - usize::from(vertex % 7 == 0)).map(move |class| [class, vertex]);
        let places: Vec<_> = (0..VERTICES).flat_map(nodes_of).collect();
        let numbers: BTreeMap<_, _> = places.iter().copied().zip(0..).collect();
        let mut system = Self {
            dual: (0..VERTICES)
                .map(|row| {
                    neighbours(row).map(move |k| (k, if k == row { 1.0 } else { -0.1 })).collect()
                })
                .collect(),
            places: places.clone(),
            free: vec![],
            reaction: vec![],
            is_damped,
            primal: vec![],
            coupling: vec![],
        };
        let diagonal = if is_damped { 4.5 } else { 8.0 };
        for (node, [_, vertex]) in places.into_iter().enumerate() {
            let mut entry = |column: usize| {
                [0; 2].map(|_| if column == node { diagonal + random.f32() } else { -random.f32() })
            };
            let columns = neighbours(vertex).flat_map(nodes_of).map(|place| numbers[&place]);
            system.primal.push(columns.map(|column| (column, entry(column))).collect());
            let coupling = neighbours(vertex).map(|k| (k, [0; D].map(|_| random.f32() - 0.5)));
            system.coupling.push(coupling.collect());
            system.free.push(
                [0, 1, 2, 3].map(|lane| f32::from(Self::is_used(lane) && random.u8(..9) > 0)),
            );
            system.reaction.push([[0; 4]; 4].map(|column| column.map(|_| 0.2 * random.f32())));
        }
        system
    }

    fn nodes(&self) -> Nodes {
        Nodes {
            free: quads(&self.free),
            reaction: self.reaction.iter().map(|columns| columns.map(Quad::new)).collect(),
            is_damped: self.is_damped,
        }
    }

    fn by_rows(&self, sliding: Vec<Sliding>) -> Level {
        fn csr<T: Copy + Send + Sync>(rows: &Rows<T>) -> Csr<T> {
            Csr::from_rows(rows.len(), |row, out| {
                out.extend(rows[row].iter().map(|&(k, a)| (k as u32, a)))
            })
        }
        let blocks = Blocks {
            nodes: self.nodes(),
            primal: csr(&self.primal),
            coupling: csr(&self.coupling),
            dual: csr(&self.dual),
            sliding,
            unstable_mass: None,
        };
        Level::by_rows(blocks, 2)
    }

    fn with_bands<R>(&self, work: impl FnOnce(Bands) -> R) -> R {
        let node = |k: usize| self.places[k];
        let multiplier = |k: usize| [0, k];
        let primal = [0, 1].map(|k| diagonals(&self.primal, node, node, |entry| entry[k]));
        let gradient: [_; D] =
            std::array::from_fn(|lane| diagonals(&self.coupling, node, multiplier, |b| -b[lane]));
        let dual = diagonals(&self.dual, multiplier, multiplier, |entry| entry);
        work(Bands {
            nodes: self.nodes(),
            classes: 2,
            places: self.places.iter().map(|place| place.map(|k| k as u32)).collect(),
            primal: primal.each_ref().map(borrowed),
            gradient: gradient.iter().map(borrowed).collect(),
            dual: borrowed(&dual),
            unstable_mass: None,
        })
    }

    /// A random u that is zero where it is given, and a random p.
    fn random_state(&self, seed: u64) -> (Vec<Lanes>, Vec<f32>) {
        let mut random = Rng::with_seed(seed);
        let u = self.free.iter().map(|free| free.map(|free| free * (random.f32() - 0.5))).collect();
        (u, (0..VERTICES).map(|_| random.f32() - 0.5).collect())
    }

    /// One entry of Bᵀp less the reaction.
    fn load(&self, node: usize, lane: usize, u: &[Lanes], p: &[f32]) -> f32 {
        let forces = self.coupling[node].iter().map(|(k, b)| b.get(lane).unwrap_or(&0.0) * p[*k]);
        let reactions = (0..4).map(|column| self.reaction[node][column][lane] * u[node][column]);
        forces.sum::<f32>() - reactions.sum::<f32>()
    }

    /// One entry of A u, without the reaction.
    fn product(&self, node: usize, lane: usize, u: impl Fn(usize) -> Lanes) -> f32 {
        self.primal[node].iter().map(|&(k, entry)| entry[lane / 3] * u(k)[lane]).sum()
    }

    /// f + Bᵀp − A u in every lane that is in use, and g − B u − C p.
    fn residual(&self, f: &[Lanes], g: &[f32], u: &[Lanes], p: &[f32]) -> (Vec<Lanes>, Vec<f32>) {
        let entry = |node: usize, lane: usize| {
            let defect =
                f[node][lane] + self.load(node, lane, u, p) - self.product(node, lane, |k| u[k]);
            if Self::is_used(lane) { defect } else { 0.0 }
        };
        let primal = (0..u.len()).map(|node| [0, 1, 2, 3].map(|lane| entry(node, lane))).collect();
        let mut dual = g.to_vec();
        for (row, entries) in self.dual.iter().enumerate() {
            entries.iter().for_each(|&(k, entry)| dual[row] -= entry * p[k]);
        }
        for (node, entries) in self.coupling.iter().enumerate() {
            for (k, b) in entries {
                dual[*k] -= (0..D).map(|lane| b[lane] * u[node][lane]).sum::<f32>();
            }
        }
        (primal, dual)
    }

    fn in_free_lanes(&self, values: &[Lanes]) -> Vec<Quad> {
        quads(values).into_iter().zip(quads(&self.free)).map(|(own, free)| own * free).collect()
    }

    /// What a strip multiplies a row's defect by.
    fn weight(&self, node: usize, lane: usize) -> f32 {
        let [class, vertex] = self.places[node];
        let [mut diagonal, mut others, mut in_slice] = [0.0; 3];
        for &(column, entry) in &self.primal[node] {
            let [other_class, other] = self.places[column];
            let size = entry[lane / 3].abs();
            *(if column == node { &mut diagonal } else { &mut others }) += size;
            if column != node && other_class == class {
                in_slice +=
                    size * SLICE.saturating_sub(vertex.abs_diff(other)) as f32 / SLICE as f32;
            }
        }
        let pivot = if self.is_damped { f32::max(diagonal, others) } else { diagonal };
        self.free[node][lane] / pivot.max(in_slice + JACOBI_MARGIN * diagonal)
    }

    /// The plain counterpart of a sweep forward and back over strips of `length` vertices.
    fn relax(&self, length: usize, f: &[Lanes], u: &mut [Lanes], p: &[f32]) {
        let mut slices = BTreeMap::<_, Vec<usize>>::new();
        for (node, &[class, vertex]) in self.places.iter().enumerate() {
            slices.entry((vertex / SLICE, class)).or_default().push(node);
        }
        let strip = |node: usize| self.places[node][1] / length;
        let before = u.to_vec();
        let mut loads = f.to_vec();
        let forward = slices.values().map(|nodes| (nodes, true));
        for (nodes, is_forward) in forward.chain(slices.values().rev().map(|nodes| (nodes, false)))
        {
            for lane in 0..4 {
                let mut step = |&node: &usize| {
                    if is_forward {
                        loads[node][lane] += self.load(node, lane, u, p);
                    }
                    let seen = |k: usize| if strip(k) == strip(node) { u[k] } else { before[k] };
                    self.weight(node, lane) * (loads[node][lane] - self.product(node, lane, seen))
                };
                let steps: Vec<f32> = nodes.iter().map(&mut step).collect();
                nodes.iter().zip(steps).for_each(|(&node, step)| u[node][lane] += step);
            }
        }
    }

    /// Smooths over and over, with no coarser level, towards the right-hand side that `u` and `p`
    /// have.
    fn assert_smooths_to(&self, mut level: Level, u: &[Lanes], p: &[f32]) {
        let (f, g) = self.residual(&vec![[0.0; 4]; u.len()], &[0.0; VERTICES], u, p);
        let right_side = Pair {
            primal: quads(&f).into_iter().map(|own| own * -1.0).collect(),
            dual: g.iter().map(|own| -own).collect(),
            scalars: vec![],
        };
        let mut x = Pair::zeros([u.len(), VERTICES]);
        level.smooth_from_zero(&right_side, &mut x.dual);
        for _ in 0..20 {
            x.primal.fill(Quad::ZERO);
            level.smooth(&right_side, &mut x);
        }
        assert_close(&flat(&x.primal), u.as_flattened());
        assert_close(&x.dual, p);
    }
}

fn diagonals<T: Copy>(
    rows: &Rows<T>,
    row_place: impl Fn(usize) -> [usize; 2],
    column_place: impl Fn(usize) -> [usize; 2],
    value: impl Fn(T) -> f32,
) -> BTreeMap<([usize; 2], isize), Vec<f32>> {
    let mut all = BTreeMap::new();
    for (row, entries) in rows.iter().enumerate() {
        for &(column, entry) in entries {
            let [[class, vertex], [other_class, other]] = [row_place(row), column_place(column)];
            let key = ([class, other_class], other as isize - vertex as isize);
            all.entry(key).or_insert_with(|| vec![0.0; VERTICES])[vertex] = value(entry);
        }
    }
    all
}

fn borrowed(all: &BTreeMap<([usize; 2], isize), Vec<f32>>) -> Vec<Band<&[f32]>> {
    all.iter()
        .map(|(&(classes, offset), values)| Band { classes, offset, values: &values[..] })
        .collect()
}

fn quads(values: &[Lanes]) -> Vec<Quad> {
    values.iter().copied().map(Quad::new).collect()
}

fn flat(quads: &[Quad]) -> Vec<f32> {
    quads.iter().flat_map(|quad| quad.lanes()).collect()
}

#[track_caller]
fn assert_close(ours: &[f32], plain: &[f32]) {
    assert_eq!(ours.len(), plain.len());
    for (place, (ours, plain)) in ours.iter().zip(plain).enumerate() {
        assert!((ours - plain).abs() < 1e-5, "{ours} against {plain} at {place}");
    }
}

fn check_strips<const D: usize>(is_damped: bool) {
    let system = System::<D>::new(is_damped);
    let (f, g) = system.random_state(1);
    let (mut u, p) = system.random_state(2);
    let (cut, mut strips) = system.with_bands(|bands| {
        let cut = Cut::new(&bands);
        assert_eq!(cut.count, 2);
        (cut, [0, 1].map(|index| Strip::new(&bands, &Significant::of(&bands), cut, index).0))
    });
    let mut padded = vec![0.0; 2 * (cut.length + cut.margin)];
    padded[cut.margin..][..VERTICES].copy_from_slice(&p);
    let exchange = |[below, above]: &mut [Strip; 2]| below.exchange(above);
    for strip in &mut strips {
        strip.start(&quads(&f));
        strip.add(&quads(&u));
    }
    exchange(&mut strips);
    for _ in 0..2 {
        strips.iter_mut().for_each(|strip| strip.relax(&padded));
        exchange(&mut strips);
        system.relax(cut.length, &f, &mut u, &p);
    }

    let mut swept = quads(&f);
    let mut residual = Pair::zeros([u.len(), VERTICES]);
    let parts = residual.dual.chunks_mut(cut.length).zip(g.chunks(cut.length));
    for (strip, (out, g)) in strips.iter_mut().zip(parts) {
        let nodes = strip.nodes.clone();
        strip.write(&mut swept[nodes.clone()]);
        strip.dual_residual(g, &padded, out);
        strip.primal_residual(&padded, &mut residual.primal[nodes]);
    }
    let (primal, dual) = system.residual(&f, &g, &u, &p);
    assert_close(&flat(&swept), u.as_flattened());
    assert_close(&flat(&residual.primal), &flat(&system.in_free_lanes(&primal)));
    assert_close(&residual.dual, &dual);
}

#[test]
fn the_sweeps_and_residuals_of_strips_are_those_of_the_plain_loop() {
    for is_damped in [false, true] {
        check_strips::<2>(is_damped);
        check_strips::<3>(is_damped);
    }
}

fn check_convergence<const D: usize>() {
    let system = System::<D>::new(false);
    let (u, p) = system.random_state(3);
    system.assert_smooths_to(system.by_rows(vec![]), &u, &p);
    system.assert_smooths_to(system.with_bands(|bands| Level::by_diagonals(bands, 2)), &u, &p);
}

#[test]
fn smoothing_by_rows_and_by_diagonals_converges_to_the_solution() {
    check_convergence::<2>();
    check_convergence::<3>();
}

#[test]
fn sliding_nodes_reach_a_solution_along_their_direction() {
    const DIRECTION: Lanes = [0.6, 0.8, 0.0, 0.0];
    let mut system = System::<2>::new(false);
    let (mut u, p) = system.random_state(4);
    let projector = [0, 1, 2].map(|column| Quad::new(DIRECTION) * DIRECTION[column]);
    let mut sliding = Vec::new();
    for node in (0..u.len()).step_by(13) {
        system.free[node][..2].fill(0.0);
        u[node][..2].copy_from_slice(&DIRECTION[..2]);
        sliding.push(Sliding { node, projector });
    }
    system.assert_smooths_to(system.by_rows(sliding), &u, &p);
}
