//! Nested dissection of a graph whose vertices have positions.
//!
//! Each part is cut at the median of the axis that gives the smallest separator. On a structured
//! mesh those are its grid lines.

use natconv_support::parallel;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Parts of at most this many vertices are not cut.
const LEAF: usize = 9;
const PARALLEL_PART: usize = 2000;

/// A binary tree of separators, numbered children first.
#[derive(Clone, Debug)]
pub struct Dissection {
    /// The separator or leaf that holds each vertex.
    pub front_of: Vec<u32>,
    pub(super) children: Vec<Option<[usize; 2]>>,
}

struct Part {
    vertices: Vec<u32>,
    halves: Option<Box<[Part; 2]>>,
}

struct Graph<'a, const D: usize, N> {
    points: &'a [[f64; D]],
    neighbours: N,
    /// How far each vertex's edges extend along each axis.
    reach: Vec<[f64; D]>,
    /// A part's neighbours lie in it or in separators above it, so threads never race on this.
    is_separator: Vec<AtomicBool>,
}

impl Dissection {
    /// Orders the graph with vertices at `points`, and these `neighbours`.
    pub fn new<'a, const D: usize>(
        points: &[[f64; D]],
        neighbours: impl Fn(usize) -> &'a [u32] + Sync,
    ) -> Self {
        let reach = |(vertex, point): (usize, &[f64; D])| {
            let along = |axis: usize| {
                neighbours(vertex)
                    .iter()
                    .map(move |&n| (points[n as usize][axis] - point[axis]).abs())
                    .fold(0.0, f64::max)
            };
            std::array::from_fn(along)
        };
        let reach = points.iter().enumerate().map(reach).collect();
        let is_separator = points.iter().map(|_| AtomicBool::new(false)).collect();
        let root = Graph { points, neighbours, reach, is_separator }
            .dissect((0..points.len() as u32).collect());
        let mut dissection = Self { front_of: vec![0; points.len()], children: vec![] };
        dissection.number(&root);
        dissection
    }

    /// Orders some cells by halving them until a `leaf` has no more than so many. Each has a centre
    /// and some `vertices`, and is cut from the others where that splits the fewest of those. Only
    /// the leaves hold cells, and a separator is for what the cells below it share.
    pub fn of_cells<const D: usize>(
        centres: &[[f64; D]],
        vertices: &[Vec<u32>],
        leaf: usize,
    ) -> Self {
        fn halve<const D: usize>(
            mut cells: Vec<u32>,
            mesh: (&[[f64; D]], &[Vec<u32>], usize),
            marks: &mut [u8],
        ) -> Part {
            let (centres, vertices, leaf) = mesh;
            let axes = if cells.len() > leaf { 0..D } else { 0..0 };
            let mut cut = |axis: usize| {
                let key = |cell: &u32| centres[*cell as usize][axis];
                let middle = cells.len() / 2;
                let median =
                    key(cells.select_nth_unstable_by(middle, |a, b| key(a).total_cmp(&key(b))).1);
                let sides: (Vec<u32>, Vec<u32>) = cells.iter().partition(|cell| key(cell) < median);
                let mut shared = 0;
                for (side, mark) in [(&sides.0, 1), (&sides.1, 2), (&sides.0, 0), (&sides.1, 0)] {
                    for &vertex in side.iter().flat_map(|&cell| &vertices[cell as usize]) {
                        shared += usize::from(
                            std::mem::replace(&mut marks[vertex as usize], mark) == 1 && mark == 2,
                        );
                    }
                }
                let cost = shared as f64 / (sides.0.len() * sides.1.len()) as f64;
                cost.is_finite().then_some((cost, sides))
            };

            match axes.filter_map(&mut cut).min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, (below, above))) => {
                    let halves = [below, above].map(|side| halve(side, mesh, marks));
                    Part { vertices: vec![], halves: Some(Box::new(halves)) }
                }
                None => Part { vertices: cells, halves: None },
            }
        }
        let mut marks =
            vec![0; vertices.iter().flatten().max().map_or(0, |&last| last as usize + 1)];
        let root =
            halve((0..centres.len() as u32).collect(), (centres, vertices, leaf), &mut marks);
        let mut dissection = Self { front_of: vec![0; centres.len()], children: vec![] };
        dissection.number(&root);
        dissection
    }

    /// A function that gives the lowest front which is above both of two, or is one of them.
    pub fn common_ancestors(&self) -> impl Fn(u32, u32) -> u32 + use<> {
        let mut parents = vec![0; self.children.len()];
        for (front, children) in (0..).zip(&self.children) {
            children.iter().flatten().for_each(|&child| parents[child] = front);
        }
        move |mut a, mut b| {
            while a != b {
                (a, b) = (parents[a.min(b) as usize], a.max(b));
            }
            a
        }
    }

    fn number(&mut self, part: &Part) -> usize {
        let children =
            part.halves.as_deref().map(|[left, right]| [self.number(left), self.number(right)]);
        let front = self.children.len();
        part.vertices.iter().for_each(|&vertex| self.front_of[vertex as usize] = front as u32);
        self.children.push(children);
        front
    }
}

impl<'a, const D: usize, N: Fn(usize) -> &'a [u32] + Sync> Graph<'_, D, N> {
    fn dissect(&self, vertices: Vec<u32>) -> Part {
        let cost = |[below, separator, above]: &[Vec<u32>; 3]| {
            separator.len() as f64 / ((below.len() + 1) * (above.len() + 1)) as f64
        };
        let cuts = (0..D).filter(|_| vertices.len() > LEAF).map(|axis| self.cut(&vertices, axis));
        let best =
            cuts.filter(|[below, ..]| !below.is_empty()).min_by(|a, b| cost(a).total_cmp(&cost(b)));
        let Some([below, separator, above]) = best else { return Part { vertices, halves: None } };
        separator
            .iter()
            .for_each(|&vertex| self.is_separator[vertex as usize].store(true, Relaxed));
        let halves = if vertices.len() > PARALLEL_PART {
            parallel::join(|| self.dissect(below), || self.dissect(above)).into()
        } else {
            [self.dissect(below), self.dissect(above)]
        };
        Part { vertices: separator, halves: Some(Box::new(halves)) }
    }

    /// The vertices below the median, the others that touch them, and the rest.
    fn cut(&self, vertices: &[u32], axis: usize) -> [Vec<u32>; 3] {
        let key = |vertex: u32| self.points[vertex as usize][axis];
        let mut keys: Vec<f64> = vertices.iter().copied().map(key).collect();
        let median = *keys.select_nth_unstable_by(vertices.len() / 2, f64::total_cmp).1;
        let is_below =
            |vertex: u32| key(vertex) < median && !self.is_separator[vertex as usize].load(Relaxed);
        let mut sides = [(); 3].map(|()| Vec::with_capacity(vertices.len() / 2 + 1));
        for &vertex in vertices {
            let is_near = key(vertex) - 1.001 * self.reach[vertex as usize][axis] < median;
            let touches =
                || is_near && (self.neighbours)(vertex as usize).iter().copied().any(is_below);
            let side = if key(vertex) < median {
                0
            } else if touches() {
                1
            } else {
                2
            };
            sides[side].push(vertex);
        }
        sides
    }
}
