//! Colouring for parallel assembly: a mesh, cut into patches of cells that threads can assemble
//! without meeting.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use natconv_mesh::{Locator, Mesh, factorial};
use natconv_support::parallel;

use crate::LANES;
use crate::gather::{Nodes, Window, batch_places, batches_before};

const FEWEST_CELLS: usize = 384;
const MOST_PATCHES: usize = 128;

pub(crate) struct Patch {
    pub cells: Range<usize>,
    pub vertices: Range<usize>,
}

/// A mesh that is ready for assembly.
pub struct Grid<const D: usize> {
    mesh: Arc<Mesh<D>>,
    /// The vertices again, axis by axis.
    pub(crate) coordinates: [Vec<f64>; D],
    /// Patches of one colour share no vertex. They depend on the mesh alone, so sums are taken in
    /// one order whatever the number of threads.
    colours: Vec<Vec<Patch>>,
    /// The corners of each batch.
    pub(crate) corners: Vec<Nodes>,
    /// Whether each cell is in a batch that has a curved one; empty if none is.
    pub(crate) in_curved_batch: Vec<bool>,
    locator: OnceLock<Locator<D>>,
}

impl<const D: usize> Grid<D> {
    /// Prepares `mesh`.
    pub fn new(mesh: Mesh<D>) -> Arc<Self> {
        let cells = mesh.cell_count();
        let reach =
            (0..cells).map(|cell| mesh.cell(cell)[D] - mesh.cell(cell)[0]).max().unwrap_or(1);
        // A patch longer than a cell's reach meets only its two neighbours, so two colours do.
        let fitting = (mesh.points().len() * 2 / (3 * reach as usize)).min(cells / FEWEST_CELLS);
        let count = if fitting < 4 { fitting.max(1) } else { fitting.min(MOST_PATCHES) / 4 * 4 };
        let start = |index: usize| {
            (cells * index / count).next_multiple_of(LANES * factorial(D)).min(cells)
        };
        let mut colours: Vec<Vec<Patch>> = Vec::new();
        for index in 0..count {
            let cells = start(index)..start(index + 1);
            let last = cells.clone().map(|cell| mesh.cell(cell)[D]).max().unwrap_or(0);
            let vertices = mesh.cell(cells.start)[0] as usize..last as usize + 1;
            let is_clear =
                |colour: &&mut Vec<Patch>| colour[colour.len() - 1].vertices.end <= vertices.start;
            match colours.iter_mut().find(is_clear) {
                Some(colour) => colour.push(Patch { cells, vertices }),
                None => colours.push(vec![Patch { cells, vertices }]),
            }
        }
        let coordinates =
            std::array::from_fn(|axis| mesh.points().iter().map(|point| point[axis]).collect());
        let corners = Nodes::of_batches(mesh.cells(), D + 1, factorial(D));
        Arc::new(Self {
            in_curved_batch: if mesh.is_curved() { in_curved_batch(&mesh) } else { vec![] },
            coordinates,
            corners,
            mesh: Arc::new(mesh),
            colours,
            locator: OnceLock::new(),
        })
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh<D> {
        &self.mesh
    }

    /// The index of its cells by position, built on first use.
    pub fn locator(&self) -> &Locator<D> {
        self.locator.get_or_init(|| Locator::new(self.mesh.clone()))
    }

    /// The result of `work` on each patch, in a fixed order.
    pub(crate) fn map_patches<R: Send>(&self, work: &(dyn Fn(&Patch) -> R + Sync)) -> Vec<R> {
        let patches: Vec<&Patch> = self.colours.iter().flatten().collect();
        parallel::map(patches.len(), |index| work(patches[index]))
    }

    /// Gives each patch its windows on `outputs`. `position(k, vertex)` is where the entries of a
    /// vertex start in output `k`.
    pub(crate) fn write_patches<T: Send>(
        &self,
        outputs: &mut [&mut [T]],
        position: impl Fn(usize, usize) -> usize,
        work: &(dyn Fn(&Patch, &mut [Window<T>]) + Sync),
    ) {
        for colour in &self.colours {
            let mut jobs: Vec<_> = colour.iter().map(|patch| (patch, Vec::new())).collect();
            for (k, output) in outputs.iter_mut().enumerate() {
                let (mut rest, mut taken) = (&mut **output, 0);
                for (patch, windows) in &mut jobs {
                    let (first, end) =
                        (position(k, patch.vertices.start), position(k, patch.vertices.end));
                    let (values, after) = rest[first - taken..].split_at_mut(end - first);
                    windows.push(Window { first, values });
                    (rest, taken) = (after, end);
                }
            }
            parallel::for_each(jobs, |_, (patch, mut windows)| work(patch, &mut windows));
        }
    }
}

fn in_curved_batch<const D: usize>(mesh: &Mesh<D>) -> Vec<bool> {
    let mut marks = vec![false; mesh.cell_count()];
    for batch in 0..batches_before(mesh.cell_count(), factorial(D)) {
        let (cells, _) = batch_places(batch, factorial(D), mesh.cell_count());
        let is_curved = cells.iter().any(|&cell| mesh.displacements(cell).is_some());
        cells.iter().for_each(|&cell| marks[cell] = is_curved);
    }
    marks
}
