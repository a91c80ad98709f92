//! A multigrid level that is stored by diagonals, as a box allows. Rows are swept a slice at a
//! time, so there are no indices to read, and no row waits for the one before.

use std::collections::BTreeSet;

use natconv_support::parallel;
use natconv_support::vectorised;

use super::banded::{Band, SLICE, slice_at};
use super::bands::Bands;
use super::level::{Level, Operators};
use super::quad::Quad;
use super::strip::{Cut, Significant, Strip};
use super::weak_modes::{STIFFENING, WeakModes};

struct Strips {
    cut: Cut,
    strips: Vec<Strip>,
    /// The multipliers of the last sweep, between margins of zeros.
    p: Vec<f32>,
}

impl Level {
    /// Prepares the smoother as [`Self::by_rows`] does, for storage by diagonals.
    pub fn by_diagonals(bands: Bands, steps: usize) -> Self {
        let cut = Cut::new(&bands);
        let matrices = Significant::of(&bands);
        let all = parallel::map(cut.count, |index| Strip::new(&bands, &matrices, cut, index));
        let (strips, compliances): (Vec<_>, Vec<_>) = all.into_iter().unzip();
        let join = |class: usize| compliances.iter().flat_map(|own| &own[class]).copied().collect();
        let compliances: Vec<Vec<f32>> = (0..bands.classes).map(join).collect();

        let schur = |offset: isize, fraction: f32| {
            let values = schur_band(&bands, &compliances, offset, fraction);
            Band { classes: [0; 2], offset, values }
        };
        let weak_modes = bands.unstable_mass.as_ref().map(|mass| {
            let offsets = || bands.gradient[0].iter().map(|band| band.offset);
            let reached: BTreeSet<_> =
                offsets().flat_map(|a| offsets().map(move |b| b - a)).collect();
            let reached = Vec::from_iter(reached);
            let all = parallel::map(reached.len(), |k| schur(reached[k], STIFFENING.recip()));
            let own =
                bands.dual.iter().find(|band| band.offset == 0).map_or(&[][..], |own| own.values);
            WeakModes::new(&all, own, mass)
        });
        let p = vec![0.0; cut.count * cut.length + 2 * cut.margin];
        let operators = Box::new(Strips { cut, strips, p });
        Self::new(operators, bands.places.len(), schur(0, 1.0).values, weak_modes, steps)
    }
}

/// One diagonal of C + `fraction`·B·D⁻¹·Bᵀ. `compliances` has D⁻¹ by class, and then by slice and
/// by lane.
fn schur_band(bands: &Bands, compliances: &[Vec<f32>], offset: isize, fraction: f32) -> Vec<f32> {
    let vertices = bands.dual[0].values.len();
    let mut sums = vec![0.0; vertices.next_multiple_of(SLICE)];
    for band in bands.dual.iter().filter(|band| band.offset == offset) {
        sums[..vertices].copy_from_slice(band.values);
    }
    let mut weights = vec![0.0; sums.len()];
    for (lane, gradient) in bands.gradient.iter().enumerate() {
        for same in gradient.chunk_by(|a, b| a.classes == b.classes) {
            let own = compliances[same[0].classes[0]]
                .chunks(SLICE)
                .skip(lane)
                .step_by(bands.gradient.len());
            weights.chunks_mut(SLICE).zip(own).for_each(|(to, from)| to.copy_from_slice(from));
            for left in same {
                let Some(right) = same.iter().find(|own| own.offset - left.offset == offset) else {
                    continue;
                };
                vectorised(
                    #[inline(always)]
                    || {
                        for (slice, sums) in sums.as_chunks_mut::<SLICE>().0.iter_mut().enumerate()
                        {
                            let node = (slice * SLICE) as isize - left.offset;
                            let (a, b) =
                                (slice_at(left.values, node), slice_at(right.values, node));
                            let weights = slice_at(&weights, node);
                            for k in 0..SLICE {
                                sums[k] += a[k] * weights[k] * b[k] * fraction;
                            }
                        }
                    },
                );
            }
        }
    }
    sums.truncate(vertices);
    sums
}

impl Strips {
    /// Gives each strip what its neighbours have next to it.
    fn exchange(&mut self) {
        for upper in 1..self.strips.len() {
            let (below, above) = self.strips.split_at_mut(upper);
            below[upper - 1].exchange(&mut above[0]);
        }
    }

    /// The part of a vector that has each strip's nodes.
    fn parts<'a>(&self, mut rest: &'a mut [Quad]) -> Vec<&'a mut [Quad]> {
        let own = |strip: &Strip| rest.split_off_mut(..strip.nodes.len()).unwrap_or_default();
        self.strips.iter().map(own).collect()
    }
}

impl Operators for Strips {
    fn start(&mut self, f: &[Quad]) {
        parallel::for_each(&mut self.strips, |_, strip| strip.start(f));
    }

    fn set_right_side(&mut self, f: &[Quad]) {
        parallel::for_each(&mut self.strips, |_, strip| strip.set_right_side(f));
    }

    fn clear(&mut self) {
        parallel::for_each(&mut self.strips, |_, strip| strip.clear());
    }

    fn relax(&mut self, p: &[f32]) {
        self.p[self.cut.margin..][..p.len()].copy_from_slice(p);
        parallel::for_each(&mut self.strips, |_, strip| strip.relax(&self.p));
        self.exchange();
    }

    fn dual_residual(&self, g: &[f32], _: &[f32], out: &mut [f32]) {
        let parts = out.chunks_mut(self.cut.length).zip(g.chunks(self.cut.length));
        parallel::for_each(parts, |k, (out, g)| self.strips[k].dual_residual(g, &self.p, out));
    }

    fn primal_residual(&mut self, _: &[f32], out: &mut [Quad]) {
        let parts = self.parts(out).into_iter().zip(&mut self.strips);
        parallel::for_each(parts, |_, (out, strip)| strip.primal_residual(&self.p, out));
    }

    fn add(&mut self, correction: &[Quad]) {
        parallel::for_each(&mut self.strips, |_, strip| strip.add(correction));
        self.exchange();
    }

    fn write(&self, out: &mut [Quad]) {
        parallel::for_each(self.parts(out), |k, out| self.strips[k].write(out));
    }
}
