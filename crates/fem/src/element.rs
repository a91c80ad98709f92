//! Reference elements: the shape functions, in barycentric coordinates.

use crate::number::Number;

/// The most shape functions that a cell has.
pub(crate) const MAX_NODES: usize = 10;

/// Where a shape function belongs, by the corners of its cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Corner(usize),
    Edge(usize, usize),
    Interior,
}

impl Node {
    /// Whether `corner` is one of those whose mean is the node's position.
    pub fn touches(self, corner: usize) -> bool {
        match self {
            Self::Corner(a) => a == corner,
            Self::Edge(a, b) => a == corner || b == corner,
            Self::Interior => true,
        }
    }

    /// Its barycentric coordinates.
    #[inline]
    pub fn place<const D: usize>(self) -> [f64; 4] {
        let mut lambda = [0.0; 4];
        match self {
            Self::Corner(a) => lambda[a] = 1.0,
            Self::Edge(a, b) => (lambda[a], lambda[b]) = (0.5, 0.5),
            Self::Interior => lambda[..=D].fill(1.0 / (D + 1) as f64),
        }
        lambda
    }
}

/// A scalar finite element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Element {
    /// Piecewise constant functions.
    P0,
    /// Continuous piecewise linear functions.
    P1,
    /// P1 with a bubble in each cell.
    P1b,
    /// Continuous piecewise quadratic functions.
    P2,
}

impl Element {
    /// Every element.
    pub const ALL: [Self; 4] = [Self::P0, Self::P1, Self::P1b, Self::P2];

    /// The highest degree among the shape functions.
    pub fn degree(self, dimension: usize) -> usize {
        match self {
            Self::P0 => 0,
            Self::P1 => 1,
            Self::P1b => dimension + 1,
            Self::P2 => 2,
        }
    }

    /// The highest degree up to which it holds every polynomial.
    pub fn complete_degree(self) -> usize {
        match self {
            Self::P0 => 0,
            Self::P1 | Self::P1b => 1,
            Self::P2 => 2,
        }
    }

    /// The number of nodes on each vertex, each edge and each cell.
    pub fn nodes_per_entity(self) -> [usize; 3] {
        match self {
            Self::P0 => [0, 0, 1],
            Self::P1 => [1, 0, 0],
            Self::P1b => [1, 0, 1],
            Self::P2 => [1, 1, 0],
        }
    }

    pub(crate) fn nodes(self, dimension: usize) -> Vec<Node> {
        let [on_vertex, on_edge, on_cell] = self.nodes_per_entity().map(|count| count > 0);
        let corners = (0..=dimension).map(Node::Corner).filter(|_| on_vertex);
        let edges = (0..=dimension).flat_map(|b| (0..b).map(move |a| Node::Edge(a, b)));
        corners.chain(edges.filter(|_| on_edge)).chain(on_cell.then_some(Node::Interior)).collect()
    }

    /// Whether a bubble is added to its nodal functions.
    pub fn has_bubble(self) -> bool {
        match self {
            Self::P0 | Self::P1 | Self::P2 => false,
            Self::P1b => true,
        }
    }

    /// A bubble is added to the nodal functions: its coefficient is not a value of the field.
    pub(crate) fn is_bubble(self, node: Node) -> bool {
        self.has_bubble() && node == Node::Interior
    }

    /// The values of all its shape functions, in the order of its nodes.
    #[inline]
    pub(crate) fn values<const D: usize>(
        self,
        nodes: &[Node],
        lambda: &[f64; 4],
    ) -> [f64; MAX_NODES] {
        let mut values = [0.0; MAX_NODES];
        // With the element and the nodes as constants, only the values are computed.
        match self {
            Self::P1 => values[..=D].copy_from_slice(&lambda[..=D]),
            Self::P2 => {
                for a in 0..=D {
                    values[a] = Self::P2.shape::<D, f64>(Node::Corner(a), lambda).0;
                }
                for (edge, &[a, b]) in natconv_mesh::edges(D).iter().enumerate() {
                    values[D + 1 + edge] = Self::P2.shape::<D, f64>(Node::Edge(a, b), lambda).0;
                }
            }
            _ => values
                .iter_mut()
                .zip(nodes)
                .for_each(|(to, &node)| *to = self.shape::<D, f64>(node, lambda).0),
        }
        values
    }

    /// The value of a shape function, and its derivatives along the cell's edges from corner 0.
    #[inline(always)]
    pub(crate) fn shape<const D: usize, T: Number + From<f64>>(
        self,
        node: Node,
        lambda: &[T; 4],
    ) -> (T, [T; D]) {
        let number = T::from;
        let mut derivative = [number(0.0); 4];
        let value = match (self, node) {
            (Self::P0, _) => number(1.0),
            (Self::P2, Node::Corner(a)) => {
                derivative[a] = number(4.0) * lambda[a] - number(1.0);
                lambda[a] * (number(2.0) * lambda[a] - number(1.0))
            }
            (Self::P1 | Self::P1b, Node::Corner(a)) => {
                derivative[a] = number(1.0);
                lambda[a]
            }
            (Self::P2, Node::Edge(a, b)) => {
                (derivative[a], derivative[b]) = (number(4.0) * lambda[b], number(4.0) * lambda[a]);
                derivative[a] * lambda[a]
            }
            (Self::P1b, Node::Interior) => {
                let unit_height = number((D + 1).pow(D as u32 + 1) as f64);
                for a in 0..=D {
                    derivative[a] =
                        (0..=D).filter(|&b| b != a).fold(unit_height, |p, b| p * lambda[b]);
                }
                derivative[0] * lambda[0]
            }
            // Each element is named, so that a new one must be given its own shapes.
            (Self::P1 | Self::P1b, Node::Edge(..)) | (Self::P1 | Self::P2, Node::Interior) => {
                number(0.0)
            }
        };
        let mut along_edges = [number(0.0); D];
        for k in 0..D {
            along_edges[k] = derivative[k + 1] - derivative[0];
        }
        (value, along_edges)
    }
}

impl std::fmt::Display for Element {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Debug::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checklist<const D: usize>(element: Element) {
        let nodes = element.nodes(D);
        let value = |node, lambda: &[f64; 4]| element.shape::<D, f64>(node, lambda).0;
        let nodal = || nodes.iter().copied().filter(|&node| !element.is_bubble(node));
        assert!(nodes.len() <= MAX_NODES);

        for at in nodal() {
            let touched = (0..=D).filter(|&k| at.touches(k)).count() as f64;
            let lambda = [0, 1, 2, 3].map(|k| f64::from(k <= D && at.touches(k)) / touched);
            for &node in &nodes {
                assert!((value(node, &lambda) - f64::from(node == at)).abs() < 1e-15, "nodal");
            }
        }

        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..20 {
            let raw = [0, 1, 2, 3].map(|k| if k <= D { random.f64() } else { 0.0 });
            let lambda = raw.map(|l| l / raw.iter().sum::<f64>());
            let sum: f64 = nodal().map(|node| value(node, &lambda)).sum();
            assert!((sum - 1.0).abs() < 1e-14, "partition of unity");
            for (&node, k) in nodes.iter().flat_map(|node| (0..D).map(move |k| (node, k))) {
                let moved = |step: f64| {
                    let mut moved = lambda;
                    (moved[0], moved[k + 1]) = (lambda[0] - step, lambda[k + 1] + step);
                    value(node, &moved)
                };
                let derivative = element.shape::<D, f64>(node, &lambda).1[k];
                assert!(
                    (derivative - (moved(1e-5) - moved(-1e-5)) / 2e-5).abs() < 1e-8,
                    "derivative"
                );
                // A function must vanish on the facets that lack its node, or fields would not be
                // continuous.
                let mut on_facet = lambda;
                (on_facet[0], on_facet[k + 1]) = (lambda[0] + lambda[k + 1], 0.0);
                if element != Element::P0 && node.touches(k + 1) {
                    assert_eq!(value(node, &on_facet), 0.0, "trace");
                }
            }
        }
    }

    #[test]
    fn every_element_passes_the_checklist() {
        for element in Element::ALL {
            checklist::<2>(element);
            checklist::<3>(element);
        }
    }
}
