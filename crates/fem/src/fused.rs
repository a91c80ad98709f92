//! A system's vector in one kernel for each element: gather, form and scatter.
//!
//! It serves a vector field, a linear field and a scalar one, where the first and the last are both P1
//! or both P2. Its twin is [`Integration::add_vector`], which serves any.

use natconv_mesh::Barycentric;
use pulp::Simd;

use crate::grid::Window;
use crate::lagrange::{sample_linear, sample_quadratic, test_linear, test_quadratic};
use crate::number::Packed;

use crate::straight::{Kernel, Part};
use crate::{Element, Integration, Rule, Sample, Space, unrolled};

/// The most scalar fields that a system has.
pub const MOST_FIELDS: usize = 5;

/// The integrands of a system at a point, from `I` states of it and from nothing else.
pub trait Pointwise<const D: usize, const I: usize>: Sync {
    /// Each list has the `D` + 2 fields in their order.
    fn integrands<T: Packed>(
        &self,
        states: &[[Sample<D, T>; MOST_FIELDS]; I],
    ) -> [Sample<D, T>; MOST_FIELDS];
}

/// The cells that a tuned kernel has left for the general one.
#[derive(Debug, PartialEq)]
pub enum Left<'a> {
    /// None.
    Nothing,
    /// Those that are marked, which are curved or share a batch with one that is.
    Marked(&'a [bool]),
    /// All, since there is no kernel for these elements or this degree.
    Everything,
}

impl<'a> Left<'a> {
    /// The part of a `whole` integration that is left, if any is.
    pub fn of<const D: usize>(
        self,
        whole: impl FnOnce() -> Integration<'a, D>,
    ) -> Option<Integration<'a, D>> {
        match self {
            Self::Nothing => None,
            Self::Marked(part) => Some(whole().within(part)),
            Self::Everything => Some(whole()),
        }
    }
}

/// Adds a `form` of some `states`, whose integrands have this `degree`, to `out`. Each vector holds the
/// entries of each of `spaces` in turn.
pub fn add_fused<'a, const D: usize, const I: usize, F: Pointwise<D, I>>(
    spaces: &[&'a Space<D>],
    degree: usize,
    form: &F,
    states: [&[f64]; I],
    out: &mut [f64],
) -> Left<'a> {
    let own = spaces[0].element();
    let expected = (0..D + 2).map(|k| if k == D { Element::P1 } else { own });
    if !spaces.iter().map(|space| space.element()).eq(expected) {
        return Left::Everything;
    }
    let marked = match (own, degree) {
        (Element::P1, ..=2) if const { D == 2 } => run::<D, I, 3, 3, F>(spaces, form, states, out),
        (Element::P1, ..=2) if const { D == 3 } => run::<D, I, 4, 4, F>(spaces, form, states, out),
        (Element::P2, ..=5) if const { D == 2 } => run::<D, I, 6, 7, F>(spaces, form, states, out),
        (Element::P2, ..=5) if const { D == 3 } => {
            run::<D, I, 10, 14, F>(spaces, form, states, out)
        }
        _ => return Left::Everything,
    };
    marked.map_or(Left::Nothing, Left::Marked)
}

/// With `N` nodes and `Q` points in a cell.
struct Fused<'a, const D: usize, const I: usize, const N: usize, const Q: usize, F> {
    spaces: [&'a Space<D>; 2],
    states: [[&'a [f64]; MOST_FIELDS]; I],
    form: &'a F,
    points: [Barycentric; Q],
    weights: [f64; Q],
    shapes: [[(f64, [f64; D]); N]; Q],
}

fn run<'a, const D: usize, const I: usize, const N: usize, const Q: usize, F: Pointwise<D, I>>(
    spaces: &[&'a Space<D>],
    form: &F,
    states: [&[f64]; I],
    out: &mut [f64],
) -> Option<&'a [bool]> {
    let own = spaces[0];
    let rule = Rule::new(D, if N == D + 1 { 2 } else { 5 });
    assert_eq!(rule.points.len(), Q);
    let points: [_; Q] = std::array::from_fn(|q| rule.points[q]);
    let shape = |node: usize, point| own.element().shape(own.local_nodes[node], point);
    let kernel = Fused::<D, I, N, Q, F> {
        spaces: [own, spaces[D]],
        states: states.map(|mut rest| {
            let count = |k: usize| spaces.get(k).map_or(0, |space| space.node_count());
            std::array::from_fn(|k| rest.split_off(..count(k)).expect("an entry for each node"))
        }),
        form,
        points,
        weights: std::array::from_fn(|q| rule.weights[q]),
        shapes: points.each_ref().map(|point| std::array::from_fn(|node| shape(node, point))),
    };
    own.grid().walk_straight(spaces, out, &kernel)
}

impl<const D: usize, const I: usize, const N: usize, const Q: usize, F: Pointwise<D, I>> Kernel<D>
    for Fused<'_, D, I, N, Q, F>
{
    #[inline(always)]
    fn run<S: Simd>(&self, part: &Part<D, S>, windows: &mut [Window<f64>]) {
        if const { D == 2 } {
            self.run_with::<S, 3>(part, windows)
        } else {
            self.run_with::<S, 4>(part, windows)
        }
    }
}

impl<const D: usize, const I: usize, const N: usize, const Q: usize, F: Pointwise<D, I>>
    Fused<'_, D, I, N, Q, F>
{
    const STRIDE: usize = I * MOST_FIELDS;

    /// The place among all fields of one of those that share their space.
    #[inline(always)]
    const fn place(own: usize) -> usize {
        if own < D { own } else { D + 1 }
    }

    /// There are `OWN` of those.
    #[inline(always)]
    fn run_with<S: Simd, const OWN: usize>(&self, part: &Part<D, S>, windows: &mut [Window<f64>]) {
        let (rule, frame) = ((&self.points[..], &self.weights[..]), &part.frame);
        let shapes = self.shapes.as_flattened();
        let (nodes, corners) = (part.nodes(self.spaces[0], N), part.nodes(self.spaces[1], D + 1));
        let zero = frame.volume.uniform(0.0);
        let mut samples = [[[Sample { value: zero, gradient: [zero; D] }; MOST_FIELDS]; I]; Q];
        unrolled!(for state in ..I {
            let out = &mut samples.as_flattened_mut().as_flattened_mut()[state * MOST_FIELDS..];
            let mut fields = [&[][..]; OWN];
            for k in 0..OWN {
                fields[k] = self.states[state][Self::place(k)];
            }
            let local = part.gather(nodes, fields);
            unrolled!(@each k OWN {
                let out = &mut out[Self::place(k)..];
                if const { N == D + 1 } {
                    sample_linear(rule, &local[k], Some(frame), out, Self::STRIDE);
                } else {
                    sample_quadratic(rule, shapes, &local[k], Some(frame), out, Self::STRIDE);
                }
            } 0 1 2 3);
            let [local] = part.gather(corners, [self.states[state][D]]);
            sample_linear(rule, &local, Some(frame), &mut out[D..], Self::STRIDE);
        });
        // Written out for linear elements, where what the points share is then computed once.
        if const { N == D + 1 } {
            unrolled!(for q in ..D {
                samples[q][0] = self.form.integrands(&samples[q]);
            });
            samples[D][0] = self.form.integrands(&samples[D]);
        } else {
            for point in &mut samples {
                point[0] = self.form.integrands(point);
            }
        }
        let all = samples.as_flattened().as_flattened();
        let mut local = [part.zeros(); OWN];
        unrolled!(@each k OWN {
            let integrand = &all[Self::place(k)..];
            if const { N == D + 1 } {
                test_linear(rule, &mut local[k], frame, true, integrand, Self::STRIDE);
            } else {
                test_quadratic(rule, shapes, &mut local[k], frame, true, integrand, Self::STRIDE);
            }
        } 0 1 2 3);
        let (vector, [linear, scalar]) =
            windows[..D + 2].split_last_chunk_mut().expect("a window each");
        let mut own = vector.iter_mut().chain([scalar]);
        part.scatter(nodes, &local, std::array::from_fn(|_| own.next().expect("a window each")));
        let mut local = [part.zeros()];
        test_linear(rule, &mut local[0], frame, true, &all[D..], Self::STRIDE);
        part.scatter(corners, &local, [linear]);
    }
}
