//! The edge of the flow at a melting front, on a mesh that does not follow the front.
//!
//! A drag that is sharper than the cells stops the flow in nearly every cell that it touches, which
//! is known as locking. The flow then sees a wall some way inside the liquid, and the still layer
//! between insulates the front. So the laws of the flow read a temperature that puts the front as
//! far the other way, much as Hester, Vasil and Burns (2021) shift the mask of a penalised solid.
//! The shift shrinks with the cells, and is zero where they resolve the laws.

use std::sync::Arc;

use natconv_support::vector::extremes;

use super::discretisation::Discretisation;
use super::formulas::Formulas;
use crate::model::Component::Temperature;
use crate::model::Law;

/// A node's temperature moves by this fraction, over the degree, of the way to that of the most
/// fluid node in its cells. It was fitted on a heat store, whose latent heat flattens θ on the
/// solid's side. Where θ is straight across the front, it removes a third of the bias.
const SHIFT: f64 = 0.3;
/// The viscous resistance of a cell is about this many times the viscosity over its area.
const VISCOUS_RESISTANCE: f64 = 100.0;
/// A cell starts to lock once its resistance varies by the first factor, and does so fully from the
/// second on.
const LOCKING_CONTRASTS: [f64; 2] = [10.0, 1000.0];
/// A cell is at the edge if some node of it has this mobility.
const MOBILE: f64 = 0.1;

/// The cells of one mesh in which the flow may end.
pub(crate) struct MushyCells<const D: usize> {
    /// The drag and the viscosity of each zone where either follows θ, and that zone's cells with
    /// their fractions of the volume.
    zones: Vec<(Formulas, Vec<(usize, f64)>)>,
    nodes: Vec<[f64; D]>,
}

/// Where the flow ends in one state.
#[derive(Clone, Default)]
pub(crate) struct FlowEdge {
    /// The temperatures that the laws of the flow are to read.
    pub thetas: Arc<[f64]>,
    /// The fraction of the volume over which those shift the edge.
    pub shifted_volume: f64,
    /// For each node of each cell, its fraction of the volume, and its mobility: the liquid's
    /// resistance over its own.
    mobilities: Vec<[f64; 2]>,
}

impl<const D: usize> MushyCells<D> {
    /// It is `None` if no temperature stops the flow.
    pub fn new(discrete: &Discretisation<D>) -> Option<Self> {
        let (material, space) = (&discrete.problem.material, discrete.spaces().space(Temperature));
        let (zones, mesh) = (discrete.operator.zones(), space.grid().mesh());
        let of_zone = |zone: usize| {
            let laws = [Law::Drag, Law::Viscosity].map(|law| material.law(zone, law));
            let cells = (0..mesh.cell_count()).filter(|&cell| zones.of(cell) == zone);
            let cells = cells.map(|cell| (cell, mesh.simplex(cell).volume / mesh.volume()));
            let varies = laws.iter().any(|law| law.inputs().contains(&Temperature.input()));
            varies.then(|| (Formulas::new(&[], &laws), cells.collect()))
        };
        let zones = Vec::from_iter(material.zones().filter_map(of_zone));
        let nodes = (0..space.node_count()).map(|node| space.node_point(node));
        (!zones.is_empty()).then(|| Self { zones, nodes: nodes.collect() })
    }

    /// The edge of the flow in a `state`.
    pub fn edge(&self, discrete: &Discretisation<D>, state: &[f64]) -> FlowEdge {
        let (spaces, time) = (discrete.spaces(), discrete.operator.time());
        let (space, thetas) = (spaces.space(Temperature), &state[spaces.range(Temperature)]);
        let fraction = SHIFT / spaces.elements.velocity.complete_degree() as f64;
        let (mut edge, mut shifts) = (FlowEdge::default(), vec![0.0_f64; thetas.len()]);
        let (whole, mut nodes) = (spaces.grid.mesh().volume(), Vec::new());
        for (laws, cells) in &self.zones {
            let values = laws.at_rest(&self.nodes, time, thetas);
            let (drags, viscosities) = (&values[0], &values[1]);
            let [thinnest, _] = extremes(viscosities.iter().copied());
            for &(cell, volume) in cells {
                let area = (volume * whole).powf(2.0 / D as f64);
                let viscous = VISCOUS_RESISTANCE * discrete.coefficients().viscosity / area;
                let own = space.cell_nodes(cell).iter().map(|&node| node as usize);
                nodes.clear();
                nodes
                    .extend(own.filter(|&node| !space.is_bubble(node)).map(|node| {
                        (node, thinnest / (viscosities[node] + drags[node] / viscous))
                    }));
                edge.mobilities
                    .extend(nodes.iter().map(|own| [volume / nodes.len() as f64, own.1]));
                let by_mobility = |a: &&(usize, f64), b: &&(usize, f64)| a.1.total_cmp(&b.1);
                let ends = nodes.iter().min_by(by_mobility).zip(nodes.iter().max_by(by_mobility));
                let Some((&(solid, least), &(liquid, most))) = ends else { continue };
                let way = fraction * locking(most / least);
                edge.shifted_volume += f64::from(most >= MOBILE) * way * volume;
                // All of the liquid has one mobility, so its far end is told by the temperature.
                let ends = extremes(nodes.iter().map(|own| thetas[own.0]));
                let farthest = ends[usize::from(thetas[liquid] > thetas[solid])];
                for &(node, _) in &nodes {
                    let shift = way * (farthest - thetas[node]);
                    shifts[node] =
                        std::cmp::max_by(shifts[node], shift, |a, b| a.abs().total_cmp(&b.abs()));
                }
            }
        }
        FlowEdge {
            thetas: thetas.iter().zip(shifts).map(|(theta, shift)| theta + shift).collect(),
            ..edge
        }
    }
}

impl FlowEdge {
    /// The fraction of the volume that lies between it and an `other` on the same mesh.
    pub fn distance(&self, other: &Self) -> f64 {
        let pairs = self.mobilities.iter().zip(&other.mobilities);
        let terms = pairs.map(|([volume, own], [_, other])| volume * (own - other).abs());
        terms.filter(|own| own.is_finite()).sum()
    }

    /// The largest factor between the mobilities of a node here and in an `other`.
    pub fn contrast(&self, other: &Self) -> f64 {
        let pairs = self.mobilities.iter().zip(&other.mobilities);
        pairs.map(|([_, own], [_, other])| (own / other).max(other / own)).fold(1.0, f64::max)
    }
}

/// How fully a cell locks whose resistance has this `contrast`, from zero to one.
fn locking(contrast: f64) -> f64 {
    let [least, most] = LOCKING_CONTRASTS;
    if contrast > least { (contrast / least).log(most / least).min(1.0) } else { 0.0 }
}
