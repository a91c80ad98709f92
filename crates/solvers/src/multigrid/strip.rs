//! Hybrid Gauss–Seidel on one strip of vertices, which one thread sweeps: Gauss–Seidel from slice
//! to slice and from class to class, and Jacobi within a slice and between strips.

use std::ops::Range;

use natconv_support::vectorised;

use super::banded::{Band, Banded, SLICE, Slice, significant};
use super::bands::Bands;
use super::quad::Quad;

const MOST_STRIPS: usize = 8;
/// A strip has at least this many vertices, and this many times the reach of a row.
const SHORTEST_STRIP: usize = 1024;
const FEWEST_LAYERS: usize = 5;
/// A pivot exceeds the entries that its slice takes by Jacobi's rule by this fraction of the
/// diagonal. That damps what oscillates within a slice, where the box is thin or its grid cells are
/// flat.
pub(super) const JACOBI_MARGIN: f32 = 0.4;
const ZERO: Slice = [0.0; SLICE];

/// How the vertices are cut into strips. It follows from the level alone.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub count: usize,
    pub length: usize,
    /// No row reaches further than this.
    pub margin: usize,
}

impl Cut {
    pub fn new(bands: &Bands) -> Self {
        let vertices = bands.dual[0].values.len();
        let all = bands.primal[0].iter().chain(&bands.gradient[0]);
        let reach = all.map(|band| band.offset.unsigned_abs()).max().unwrap_or(0);
        let fitting = vertices / SHORTEST_STRIP.max(FEWEST_LAYERS * reach);
        let count = 1 << fitting.clamp(1, MOST_STRIPS).ilog2();
        let length = vertices.div_ceil(count).next_multiple_of(SLICE);
        Self { count, length, margin: reach.next_multiple_of(SLICE) }
    }

    /// The length of one class in one lane of a strip's iterate, with both margins.
    fn stride(self) -> usize {
        self.length + 2 * self.margin
    }

    /// Where a strip's first row reads a column of this class, this far away.
    fn shift(self, class: usize, offset: isize) -> usize {
        (class * self.stride() + self.margin).wrapping_add_signed(offset)
    }
}

type Diagonals<'a> = Vec<&'a Band<&'a [f32]>>;

/// A level's matrices without their empty diagonals.
pub(super) struct Significant<'a> {
    primal: [Diagonals<'a>; 2],
    gradient: Vec<Diagonals<'a>>,
    dual: Diagonals<'a>,
}

impl<'a> Significant<'a> {
    pub fn of(bands: &'a Bands<'a>) -> Self {
        Self {
            primal: bands.primal.each_ref().map(|own| significant(own)),
            gradient: bands.gradient.iter().map(|own| significant(own)).collect(),
            dual: significant(&bands.dual),
        }
    }
}

/// The rows of one class. Its lists of slices go slice by slice, and in each lane by lane.
struct Class {
    primal: [Banded; 2],
    gradient: Vec<Banded>,
    /// For each row's lane, an entry for every column's. Empty if there is no reaction.
    reaction: Vec<Slice>,
    /// The weight of each row's defect, which is zero where the row is not free.
    weights: Vec<Slice>,
}

pub(super) struct Strip {
    cut: Cut,
    first_vertex: usize,
    pub nodes: Range<usize>,
    /// For each node, the place of its first lane in `u`, and in the lists that have every class.
    places: Vec<[u32; 2]>,
    /// The lanes of a [`Quad`] that are in use.
    lanes: Vec<usize>,
    classes: Vec<Class>,
    /// The constraint −B, for each lane but the last.
    constraint: Vec<Banded>,
    dual: Banded,
    /// The iterate by lane, and then by class.
    u: Vec<Vec<f32>>,
    /// The right-hand side by class, by slice and by lane, as is the load.
    f: Vec<Slice>,
    /// f + Bᵀp less the reaction, or else the residual.
    load: Vec<Slice>,
    free: Vec<Quad>,
}

impl Strip {
    /// Builds a strip, and returns the inverse of A's diagonal in its free rows: by class, by slice
    /// and by constrained lane.
    pub fn new(
        bands: &Bands,
        matrices: &Significant,
        cut: Cut,
        index: usize,
    ) -> (Self, Vec<Vec<f32>>) {
        let (first_vertex, slices) = (index * cut.length, cut.length / SLICE);
        let before =
            |end: usize| bands.places.partition_point(|&[_, vertex]| (vertex as usize) < end);
        let nodes = before(first_vertex)..before(first_vertex + cut.length);
        let lanes: Vec<usize> = (0..bands.gradient.len()).chain([3]).collect();
        let width = lanes.len();
        let rows = |all: &Diagonals, class: usize| {
            let own = all.iter().filter(|band| band.classes[0] == class);
            let own = own.map(|band| {
                (cut.shift(band.classes[1], band.offset), band.values, first_vertex as isize)
            });
            Banded::new(cut.length, &own.collect::<Vec<_>>())
        };
        let transposed = |all: &Diagonals| {
            let own = all.iter().map(|Band { classes, offset, values }| {
                (cut.shift(classes[0], -offset), *values, first_vertex as isize - offset)
            });
            Banded::new(cut.length, &own.collect::<Vec<_>>())
        };
        let reactions = if bands.nodes.reaction.is_empty() { 0 } else { slices * width * width };
        let class = |class: usize| Class {
            primal: matrices.primal.each_ref().map(|all| rows(all, class)),
            gradient: matrices.gradient.iter().map(|all| rows(all, class)).collect(),
            reaction: vec![ZERO; reactions],
            weights: vec![ZERO; slices * width],
        };
        let mut classes: Vec<Class> = (0..bands.classes).map(class).collect();
        let mut places = Vec::with_capacity(nodes.len());
        for node in nodes.clone() {
            let [class, vertex] = bands.places[node].map(|k| k as usize);
            let row = vertex - first_vertex;
            let (own, first, k) = (&mut classes[class], row / SLICE * width, row % SLICE);
            places.push(
                [cut.shift(class, 0) + row, (class * slices * width + first) * SLICE + k]
                    .map(|k| k as u32),
            );
            for (place, &lane) in lanes.iter().enumerate() {
                own.weights[first + place][k] = bands.nodes.free[node].lanes()[lane];
                let Some(columns) = bands.nodes.reaction.get(node) else { continue };
                for (column, &other) in lanes.iter().enumerate() {
                    own.reaction[(first + place) * width + column][k] =
                        columns[other].lanes()[lane];
                }
            }
        }
        let weigh = |(class, own): (usize, &mut Class)| {
            own.weigh(cut.shift(class, 0), bands.nodes.is_damped)
        };
        let compliances = classes.iter_mut().enumerate().map(weigh).collect();
        let strip = Self {
            cut,
            first_vertex,
            places,
            classes,
            constraint: matrices.gradient.iter().map(transposed).collect(),
            dual: rows(&matrices.dual, 0),
            u: vec![vec![0.0; bands.classes * cut.stride()]; width],
            f: vec![ZERO; bands.classes * slices * width],
            load: vec![ZERO; bands.classes * slices * width],
            free: bands.nodes.free[nodes.clone()].to_vec(),
            nodes,
            lanes,
        };
        (strip, compliances)
    }

    pub fn start(&mut self, f: &[Quad]) {
        self.set_right_side(f);
        self.clear();
    }

    pub fn set_right_side(&mut self, f: &[Quad]) {
        let own = self.f.as_flattened_mut();
        for (&[_, place], quad) in self.places.iter().zip(&f[self.nodes.clone()]) {
            for (k, &lane) in self.lanes.iter().enumerate() {
                own[place as usize + k * SLICE] = quad.lanes()[lane];
            }
        }
    }

    pub fn clear(&mut self) {
        self.u.iter_mut().for_each(|lane| lane.fill(0.0));
    }

    pub fn add(&mut self, correction: &[Quad]) {
        let own = correction[self.nodes.clone()].iter().zip(&self.free);
        for (&[place, _], (&quad, &free)) in self.places.iter().zip(own) {
            let values = (quad * free).lanes();
            for (u, &lane) in self.u.iter_mut().zip(&self.lanes) {
                u[place as usize] += values[lane];
            }
        }
    }

    pub fn write(&self, out: &mut [Quad]) {
        for (&[place, _], out) in self.places.iter().zip(out) {
            *out = self.quad(|k| self.u[k][place as usize]);
        }
    }

    #[inline(always)]
    fn quad(&self, value: impl Fn(usize) -> f32) -> Quad {
        let last = self.lanes.len() - 1;
        Quad::new([value(0), value(1), if last > 2 { value(2) } else { 0.0 }, value(last)])
    }

    /// Fills the margins between it and the strip `above`.
    pub fn exchange(&mut self, above: &mut Self) {
        let Cut { length, margin, .. } = self.cut;
        for (own, theirs) in self.u.iter_mut().zip(&mut above.u) {
            let stride = self.cut.stride();
            for (own, theirs) in own.chunks_mut(stride).zip(theirs.chunks_mut(stride)) {
                theirs[..margin].copy_from_slice(&own[length..][..margin]);
                own[length + margin..].copy_from_slice(&theirs[margin..][..margin]);
            }
        }
    }

    /// Runs `visit` on each slice of each class and lane, with that slice's place in `load`.
    #[inline(always)]
    fn each_slice(&mut self, is_backward: bool, visit: impl Fn(&mut Self, [usize; 3], usize)) {
        let [slices, classes, width] =
            [self.cut.length / SLICE, self.classes.len(), self.lanes.len()];
        let turned = |k: usize, count: usize| if is_backward { count - 1 - k } else { k };
        vectorised(
            #[inline(always)]
            || {
                for slice in 0..slices {
                    for class in 0..classes {
                        let (slice, class) = (turned(slice, slices), turned(class, classes));
                        for lane in 0..width {
                            visit(
                                self,
                                [slice, class, lane],
                                (class * slices + slice) * width + lane,
                            );
                        }
                    }
                }
            },
        );
    }

    /// f + Bᵀp less the reaction.
    #[inline(always)]
    fn fresh_load(&self, [slice, class, lane]: [usize; 3], place: usize, p: &[f32]) -> Slice {
        let (own, width) = (&self.classes[class], self.lanes.len());
        let mut sums = ZERO;
        if let Some(gradient) = own.gradient.get(lane) {
            sums = gradient.add_product(slice, &p[self.first_vertex..], sums);
        }
        if !own.reaction.is_empty() {
            let first = self.cut.shift(class, 0) + slice * SLICE;
            for (entries, u) in own.reaction[(slice * width + lane) * width..].iter().zip(&self.u) {
                let u = &u[first..first + SLICE];
                for k in 0..SLICE {
                    sums[k] += entries[k] * u[k];
                }
            }
        }
        difference(&self.f[place], &sums)
    }

    #[inline(always)]
    fn defect(&self, [slice, class, lane]: [usize; 3], load: &Slice) -> Slice {
        let matrix = &self.classes[class].primal[usize::from(lane + 1 == self.lanes.len())];
        difference(load, &matrix.add_product(slice, &self.u[lane], ZERO))
    }

    #[inline(always)]
    fn improve(&mut self, rows @ [slice, class, lane]: [usize; 3], place: usize) {
        let defect = self.defect(rows, &self.load[place]);
        let weights = self.classes[class].weights[slice * self.lanes.len() + lane];
        let u = &mut self.u[lane][self.cut.shift(class, 0) + slice * SLICE..][..SLICE];
        for k in 0..SLICE {
            u[k] += weights[k] * defect[k];
        }
    }

    /// Sweeps forward and back.
    pub fn relax(&mut self, p: &[f32]) {
        self.each_slice(
            false,
            #[inline(always)]
            |strip, rows, place| {
                strip.load[place] = strip.fresh_load(rows, place, p);
                strip.improve(rows, place);
            },
        );
        self.each_slice(
            true,
            #[inline(always)]
            |strip, rows, place| strip.improve(rows, place),
        );
    }

    pub fn primal_residual(&mut self, p: &[f32], out: &mut [Quad]) {
        self.each_slice(
            false,
            #[inline(always)]
            |strip, rows, place| {
                strip.load[place] = strip.defect(rows, &strip.fresh_load(rows, place, p))
            },
        );
        let residual = self.load.as_flattened();
        for ((&[_, place], &free), out) in self.places.iter().zip(&self.free).zip(out) {
            *out = free * self.quad(|k| residual[place as usize + k * SLICE]);
        }
    }

    pub fn dual_residual(&self, g: &[f32], p: &[f32], out: &mut [f32]) {
        vectorised(
            #[inline(always)]
            || {
                for (slice, (out, g)) in out.chunks_mut(SLICE).zip(g.chunks(SLICE)).enumerate() {
                    let mut sums = ZERO;
                    for (constraint, u) in self.constraint.iter().zip(&self.u) {
                        sums = constraint.add_product(slice, u, sums);
                    }
                    let sums = difference(
                        &sums,
                        &self.dual.add_product(slice, &p[self.first_vertex..], ZERO),
                    );
                    for ((out, g), sum) in out.iter_mut().zip(g).zip(&sums) {
                        *out = g + sum;
                    }
                }
            },
        );
    }
}

impl Class {
    /// Divides `weights`, which mark the free rows, by the pivots. Returns them over the plain
    /// pivots, for the constrained lanes. The diagonal has the shift `centre`.
    fn weigh(&mut self, centre: usize, is_damped: bool) -> Vec<f32> {
        let width = self.gradient.len() + 1;

        let mut compliances = Vec::with_capacity(self.weights.len() * SLICE);
        for (slice, weights) in self.weights.chunks_mut(width).enumerate() {
            let inverses = self.primal.each_ref().map(|matrix| {
                let [mut diagonal, mut others, mut near] = [ZERO; 3];
                for (shift, entries) in matrix.diagonals(slice) {
                    let fraction =
                        SLICE.saturating_sub(shift.abs_diff(centre)) as f32 / SLICE as f32;
                    if shift == centre {
                        diagonal = *entries;
                        continue;
                    }
                    for k in 0..SLICE {
                        others[k] += entries[k].abs();
                        near[k] += entries[k].abs() * fraction;
                    }
                }
                let mut inverses = [ZERO; 2];
                for k in 0..SLICE {
                    let pivot = if is_damped { diagonal[k].max(others[k]) } else { diagonal[k] };
                    // A place that has no node has no entries.
                    let pivot = if pivot == 0.0 { 1.0 } else { pivot };
                    inverses[0][k] = pivot.recip();
                    inverses[1][k] = pivot.max(near[k] + JACOBI_MARGIN * diagonal[k]).recip();
                }
                inverses
            });
            for (lane, weights) in weights.iter_mut().enumerate() {
                let [plain, damped] = &inverses[usize::from(lane + 1 == width)];
                if lane + 1 < width {
                    compliances.extend(weights.iter().zip(plain).map(|(free, own)| free * own));
                }
                weights.iter_mut().zip(damped).for_each(|(free, own)| *free *= own);
            }
        }
        compliances
    }
}

#[inline(always)]
fn difference(a: &Slice, b: &Slice) -> Slice {
    let mut out = *a;
    for k in 0..SLICE {
        out[k] -= b[k];
    }
    out
}
