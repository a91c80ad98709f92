//! What to mesh, and how finely. A domain knows its mesh's size without building it.

use std::sync::Arc;

use crate::mesh::mesh_size;
use crate::{BoxDomain, Census, Locator, Mesh, Unstructured};

/// A recipe for a mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// A structured box.
    Box(BoxDomain),
    /// A given mesh, with every edge halved this many times.
    Refined(Arc<Unstructured>, u32),
}

impl From<BoxDomain> for Domain {
    fn from(domain: BoxDomain) -> Self {
        Self::Box(domain)
    }
}

impl Domain {
    /// The extent along each axis.
    pub fn ranges(&self) -> &[[f64; 2]] {
        match self {
            Self::Box(domain) => &domain.ranges,
            Self::Refined(base, _) => &base.ranges,
        }
    }

    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        self.ranges().len()
    }

    /// The names of the walls, in the order of [`Mesh::walls`], but for that of the facets in no
    /// group.
    pub fn wall_names(&self) -> Vec<&str> {
        match self {
            Self::Box(domain) => domain.wall_names().to_vec(),
            Self::Refined(base, _) => base.groups.iter().map(|group| &group.name[..]).collect(),
        }
    }

    /// Each combination of walls that some facet of the boundary is in. The facets in no group are
    /// in a wall whose name is empty.
    pub fn wall_overlaps(&self) -> Vec<Vec<&str>> {
        match self {
            Self::Box(domain) => domain.wall_names().iter().map(|&name| vec![name]).collect(),
            Self::Refined(base, _) => base.overlaps(),
        }
    }

    /// The walls whose facets seem to follow a curve, named as in [`Self::wall_overlaps`].
    pub fn curved_walls(&self) -> Vec<&str> {
        match self {
            Self::Box(_) => vec![],
            Self::Refined(base, _) => base.curved_walls(),
        }
    }

    /// With each edge cut into `level` parts; `None` if a given mesh cannot be cut so.
    pub fn at_level(&self, level: usize) -> Option<Self> {
        match self {
            Self::Box(domain) => Some(domain.at_level(level).into()),
            Self::Refined(base, times) => {
                level.is_power_of_two().then(|| Self::Refined(base.clone(), times + level.ilog2()))
            }
        }
    }

    /// About half as fine, if there is such a mesh.
    pub fn coarsened(&self) -> Option<Self> {
        match self {
            Self::Box(domain) => {
                Some(domain.coarsened()).filter(|coarser| coarser != domain).map(Self::Box)
            }
            Self::Refined(base, times) => Some(Self::Refined(base.clone(), times.checked_sub(1)?)),
        }
    }

    /// A mesh of the same region to sample data on: a box with `bricks(count)` along each axis, or
    /// the given mesh as it is.
    pub fn for_sampling(&self, bricks: impl Fn(usize) -> usize) -> Self {
        match self {
            Self::Box(domain) => domain.with_bricks(bricks).into(),
            Self::Refined(base, _) => Self::Refined(base.clone(), 0),
        }
    }

    /// The size of the mesh.
    pub fn census(&self) -> Census {
        match self {
            Self::Box(domain) => domain.census(),
            Self::Refined(base, times) => base.census(*times),
        }
    }

    /// The area or the volume.
    pub fn volume(&self) -> f64 {
        match self {
            Self::Box(domain) => domain.volume(),
            Self::Refined(base, _) => base.volume,
        }
    }

    /// The mesh size, as [`Mesh::h`] gives it.
    pub fn h(&self) -> f64 {
        mesh_size(self.dimension(), self.volume(), self.census().cells)
    }

    /// The bricks along each axis of the box, or of a box with as many cells and like proportions.
    pub fn bricks(&self) -> Vec<f64> {
        if let Self::Box(domain) = self {
            return domain.bricks.iter().map(|&count| count as f64).collect();
        }
        let sides = self.ranges().iter().map(|[low, high]| high - low);
        let size = mesh_size(self.dimension(), sides.clone().product(), self.census().cells);
        sides.map(|side| (side / size).max(1.0)).collect()
    }

    /// Builds the mesh. `D` must be the domain's dimension.
    pub fn mesh<const D: usize>(&self) -> Mesh<D> {
        match self {
            Self::Box(domain) => domain.mesh(),
            Self::Refined(base, times) => base.mesh(*times),
        }
    }

    /// The first of these points that lies outside the domain.
    pub fn first_outside<'a>(&self, points: &'a [Vec<f64>]) -> Option<&'a [f64]> {
        fn search<'a, const D: usize>(
            domain: &Domain,
            points: &'a [Vec<f64>],
        ) -> Option<&'a Vec<f64>> {
            let locator = Locator::<D>::new(Arc::new(domain.for_sampling(|_| 1).mesh()));
            points
                .iter()
                .find(|point| locator.locate(&std::array::from_fn(|axis| point[axis])).is_none())
        }
        if self.dimension() == 2 { search::<2>(self, points) } else { search::<3>(self, points) }
            .map(Vec::as_slice)
    }
}
