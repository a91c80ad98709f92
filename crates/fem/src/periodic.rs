//! Periodic constraints: the nodes that are identified across periodic boundaries.

use std::collections::{BTreeMap, HashMap};

use natconv_mesh::PeriodicPair;

use crate::space::Space;

/// In each set of identified nodes, the lowest is the master and the others are its images.
#[derive(Default)]
pub struct Joins {
    masters: BTreeMap<usize, usize>,
    twins: BTreeMap<usize, Vec<usize>>,
}

impl Joins {
    /// Identifies the nodes of a space.
    pub fn new<const D: usize>(space: &Space<D>, periodic_pairs: &[PeriodicPair<D>]) -> Self {
        let mut joins = Self::default();
        // A node is known by the vertices around it and by its weights, which a translation keeps.
        let key = |node: usize, moved: &dyn Fn(usize) -> usize| {
            let mut own = Vec::from_iter(
                space.node_weights(node).map(|(vertex, weight)| (moved(vertex), weight.to_bits())),
            );
            own.sort_unstable();
            own
        };
        for periodic_pair in periodic_pairs {
            let targets =
                periodic_pair.facets.iter().flat_map(|&[_, image]| space.facet_nodes(image));
            let targets: HashMap<_, _> =
                targets.map(|node| (key(node, &|own| own), node)).collect();
            for node in periodic_pair.facets.iter().flat_map(|&[facet, _]| space.facet_nodes(facet))
            {
                let image = key(node, &|vertex| periodic_pair.images[&(vertex as u32)] as usize);
                joins.join(node, targets[&image]);
            }
        }
        joins
    }

    fn join(&mut self, a: usize, b: usize) {
        let [a, b] = [a, b].map(|node| self.master(node));
        if a != b {
            let mut moved = self.twins.remove(&a.max(b)).unwrap_or_default();
            moved.push(a.max(b));
            self.masters.extend(moved.iter().map(|&twin| (twin, a.min(b))));
            self.twins.entry(a.min(b)).or_default().extend(moved);
        }
    }

    /// Whether no node has an image.
    pub fn is_empty(&self) -> bool {
        self.masters.is_empty()
    }

    /// A node's master, which is the node itself unless it is an image.
    pub fn master(&self, node: usize) -> usize {
        self.masters.get(&node).copied().unwrap_or(node)
    }

    /// The master of each of `count` nodes.
    pub fn table(&self, count: usize) -> Vec<u32> {
        let mut table: Vec<u32> = (0..count as u32).collect();
        for (twin, master) in self.pairs() {
            table[twin] = master as u32;
        }
        table
    }

    /// A master, and then its images.
    pub fn members(&self, master: usize) -> impl Iterator<Item = usize> {
        [master].into_iter().chain(self.twins.get(&master).into_iter().flatten().copied())
    }

    /// Each image with its master.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.masters.iter().map(|(&twin, &master)| (twin, master))
    }

    /// Moves the entries of the images to their masters.
    pub fn gather(&self, rows: &mut [f64]) {
        for (twin, master) in self.pairs() {
            rows[master] += std::mem::take(&mut rows[twin]);
        }
    }
}
