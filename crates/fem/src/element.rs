//! Reference elements: the shape functions, in barycentric coordinates.

use smallvec::SmallVec;

use crate::number::Number;

/// The most shape functions that a cell has, up to degree 2.
pub(crate) const MAX_NODES: usize = 10;
/// The highest degree on bricks.
pub const HIGHEST_TENSOR_DEGREE: usize = 64;
const HIGHEST_LATTICE_DEGREE: usize = 6;

/// One number for each shape function of a cell.
pub(crate) type NodeValues = SmallVec<[f64; MAX_NODES]>;

/// Where a shape function belongs, by the corners of its cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Corner(usize),
    Edge(usize, usize),
    Interior,
    /// A node of degree 3 or more, whose barycentric coordinates are these numbers over their sum.
    Lattice([u8; 4]),
}

impl Node {
    /// Whether `corner` belongs to the vertex, edge, face or cell that carries the node.
    pub fn touches(self, corner: usize) -> bool {
        match self {
            Self::Corner(a) => a == corner,
            Self::Edge(a, b) => a == corner || b == corner,
            Self::Interior => true,
            Self::Lattice(steps) => steps[corner] > 0,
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
            Self::Lattice(steps) => {
                lambda = steps.map(|own| f64::from(own) / f64::from(steps.iter().sum::<u8>()))
            }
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
    /// Continuous piecewise cubic functions.
    P3,
    /// Continuous piecewise polynomials of degree 4.
    P4,
    /// Continuous piecewise polynomials of degree 5.
    P5,
    /// Continuous piecewise polynomials of degree 6.
    P6,
    /// Continuous products of polynomials of this degree along each axis, on the bricks of a box.
    Q(u8),
}

impl Element {
    /// The elements on simplices up to degree 2.
    pub const LOW_ORDER: [Self; 4] = [Self::P0, Self::P1, Self::P1b, Self::P2];

    /// The Lagrange element of a degree on simplices, if there is one.
    pub fn lagrange(degree: usize) -> Option<Self> {
        [Self::P0, Self::P1, Self::P2, Self::P3, Self::P4, Self::P5, Self::P6].get(degree).copied()
    }

    /// The element of a degree on bricks, if there is one.
    pub fn tensor_product(degree: usize) -> Option<Self> {
        (1..=HIGHEST_TENSOR_DEGREE).contains(&degree).then_some(Self::Q(degree as u8))
    }

    /// Whether its cells are bricks.
    pub fn is_tensor_product(self) -> bool {
        matches!(self, Self::Q(_))
    }

    /// The element of another degree on the same kind of cells, if there is one.
    pub fn with_degree(self, degree: usize) -> Option<Self> {
        if self.is_tensor_product() { Self::tensor_product(degree) } else { Self::lagrange(degree) }
    }

    /// The highest degree among the shape functions. On bricks, every degree is that along one
    /// axis.
    pub fn degree(self, dimension: usize) -> usize {
        if self.has_bubble() { dimension + 1 } else { self.complete_degree() }
    }

    /// The highest total degree among them on a simplex of some dimension, which may be a part of a
    /// brick.
    pub fn total_degree(self, dimension: usize) -> usize {
        self.degree(dimension) * if self.is_tensor_product() { dimension } else { 1 }
    }

    /// The highest degree among their derivatives of some `order`. On a brick, a derivative along
    /// one axis keeps the degree along the others.
    pub fn derivative_degree(self, dimension: usize, order: usize) -> usize {
        self.degree(dimension).saturating_sub(if self.is_tensor_product() { 0 } else { order })
    }

    /// The highest degree up to which it holds every polynomial.
    pub fn complete_degree(self) -> usize {
        match self {
            Self::P0 => 0,
            Self::P1 | Self::P1b => 1,
            Self::P2 => 2,
            Self::P3 => 3,
            Self::P4 => 4,
            Self::P5 => 5,
            Self::P6 => 6,
            Self::Q(degree) => degree.into(),
        }
    }

    /// The number of nodes inside a vertex, an edge, a face or a cell, given that `entity`'s
    /// dimension and the mesh's.
    pub fn nodes_inside(self, entity: usize, dimension: usize) -> usize {
        match self.complete_degree() {
            0 => usize::from(entity == dimension),
            degree if self.is_tensor_product() => (degree - 1).pow(entity as u32),
            degree => {
                let lattice = (1..=entity).fold(1, |count, k| count * degree.saturating_sub(k) / k);
                lattice + usize::from(self.has_bubble() && entity == dimension)
            }
        }
    }

    /// The nodes of a simplex. Those inside an edge or a face have one order in all its cells,
    /// since each cell lists its corners in rising order.
    pub(crate) fn nodes(self, dimension: usize) -> Vec<Node> {
        let degree = self.complete_degree();
        if degree > 2 {
            let base = degree + 1;
            let node = |code: usize| {
                let [a, b, c] = [1, base, base * base].map(|unit| code / unit % base);
                Some(Node::Lattice([degree.checked_sub(a + b + c)?, a, b, c].map(|own| own as u8)))
            };
            return (0..base.pow(dimension as u32)).filter_map(node).collect();
        }
        let [on_vertex, on_edge, on_cell] =
            [0, 1, dimension].map(|own| self.nodes_inside(own, dimension) > 0);
        let corners = (0..=dimension).map(Node::Corner).filter(|_| on_vertex);
        let edges = (0..=dimension).flat_map(|b| (0..b).map(move |a| Node::Edge(a, b)));
        corners.chain(edges.filter(|_| on_edge)).chain(on_cell.then_some(Node::Interior)).collect()
    }

    /// Whether a bubble is added to its nodal functions.
    pub fn has_bubble(self) -> bool {
        self == Self::P1b
    }

    /// A bubble is added to the nodal functions: its coefficient is not a value of the field.
    pub(crate) fn is_bubble(self, node: Node) -> bool {
        self.has_bubble() && node == Node::Interior
    }

    /// The values of all its shape functions, in the order of its nodes.
    #[inline]
    pub(crate) fn values<const D: usize>(self, nodes: &[Node], lambda: &[f64; 4]) -> NodeValues {
        if let [Node::Lattice(_), ..] = nodes {
            return lattice_values::<D>(self.complete_degree(), nodes, lambda);
        }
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
        NodeValues::from_buf_and_len(values, nodes.len())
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
            (_, Node::Lattice(steps)) => lattice_shape::<D, T>(steps, lambda, &mut derivative),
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
            _ => unreachable!("an element has shapes for its own nodes"),
        };
        let mut along_edges = [number(0.0); D];
        for k in 0..D {
            along_edges[k] = derivative[k + 1] - derivative[0];
        }
        (value, along_edges)
    }
}

/// Silvester's product formula for a Lagrange function on equally spaced nodes. It also writes the
/// derivative by each barycentric coordinate.
#[inline(never)]
fn lattice_shape<const D: usize, T: Number + From<f64>>(
    steps: [u8; 4],
    lambda: &[T; 4],
    derivative: &mut [T; 4],
) -> T {
    let degree = f64::from(steps.iter().sum::<u8>());
    let mut value = T::from(1.0);
    for a in 0..=D {
        for step in (0..steps[a]).map(f64::from) {
            let scale = (step + 1.0).recip();
            let factor = (lambda[a] * degree - T::from(step)) * scale;
            derivative[..=a].iter_mut().for_each(|own| *own = *own * factor);
            derivative[a] = derivative[a] + value * (degree * scale);
            value = value * factor;
        }
    }
    value
}

/// The values alone of all those functions of a `degree`, which share their factors.
fn lattice_values<const D: usize>(degree: usize, nodes: &[Node], lambda: &[f64; 4]) -> NodeValues {
    let mut factors = [[1.0; HIGHEST_LATTICE_DEGREE + 1]; 4];
    for a in 0..=D {
        for step in 0..degree {
            let factor = (lambda[a] * degree as f64 - step as f64) / (step + 1) as f64;
            factors[a][step + 1] = factors[a][step] * factor;
        }
    }
    let value = |node: &Node| match node {
        Node::Lattice(steps) => (0..=D).map(|a| factors[a][usize::from(steps[a])]).product(),
        _ => unreachable!("an element has shapes for its own nodes"),
    };
    nodes.iter().map(value).collect()
}

impl std::fmt::Display for Element {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Q(degree) => write!(f, "Q{degree}"),
            _ => std::fmt::Debug::fmt(self, f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checklist<const D: usize>(element: Element) {
        let nodes = element.nodes(D);
        let value = |node, lambda: &[f64; 4]| element.shape::<D, f64>(node, lambda).0;
        let nodal = || nodes.iter().copied().filter(|&node| !element.is_bubble(node));
        let entities = [[3, 3, 1, 0], [4, 6, 4, 1]][D - 2].into_iter().enumerate();
        assert_eq!(
            nodes.len(),
            entities.map(|(own, count)| count * element.nodes_inside(own, D)).sum()
        );

        for at in nodal() {
            let lambda = at.place::<D>();
            for &node in &nodes {
                assert!((value(node, &lambda) - f64::from(node == at)).abs() < 1e-14, "nodal");
            }
        }

        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..20 {
            let raw = [0, 1, 2, 3].map(|k| if k <= D { random.f64() } else { 0.0 });
            let lambda = raw.map(|l| l / raw.iter().sum::<f64>());
            let sum: f64 = nodal().map(|node| value(node, &lambda)).sum();
            assert!((sum - 1.0).abs() < 1e-13, "partition of unity");
            for (&node, k) in nodes.iter().flat_map(|node| (0..D).map(move |k| (node, k))) {
                let moved = |step: f64| {
                    let mut moved = lambda;
                    (moved[0], moved[k + 1]) = (lambda[0] - step, lambda[k + 1] + step);
                    value(node, &moved)
                };
                let derivative = element.shape::<D, f64>(node, &lambda).1[k];
                assert!(
                    (derivative - (moved(1e-6) - moved(-1e-6)) / 2e-6).abs() < 1e-8,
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
        for element in (0..).map_while(Element::lagrange).chain([Element::P1b]) {
            checklist::<2>(element);
            checklist::<3>(element);
        }
    }
}
