//! Visibility, by a sweep across all lines of one direction.
//!
//! A line enters and leaves the enclosure by turns, and each entry sees the next exit. That pairing
//! changes only where the line passes the end of a panel or touches one, so shadows are exact.

use natconv_support::SortOn;

use super::curve::{Curve, Vector, dot};
use super::panel::Panel;

/// Lines graze an arc whose offset changes this many times as fast at one end as at the other.
const GRAZING: f64 = 1.5;

/// A part of a panel that each line crosses at most once.
pub(super) struct Arc<'a> {
    pub panel: usize,
    pub curve: &'a Curve,
    /// Whether the lines leave the enclosure through it.
    is_exit: bool,
    /// The offsets of the first line that meets it and of the last.
    offsets: [f64; 2],
    /// The curve's parameter on those lines.
    parameters: [f64; 2],
}

/// The lines between two offsets, which all run from one arc to another.
#[derive(Clone, Copy)]
pub(super) struct Beam {
    pub arcs: [usize; 2],
    pub offsets: [f64; 2],
}

/// The arcs of an enclosure, as the lines of one direction meet them.
pub(super) struct Sweep<'a> {
    direction: Vector,
    /// The axis along which a line's offset is measured.
    across: Vector,
    /// The arcs, in the order of their first lines.
    pub arcs: Vec<Arc<'a>>,
}

impl<'a> Sweep<'a> {
    pub fn new(panels: &'a [Panel], direction: Vector) -> Self {
        let across = [-direction[1], direction[0]];
        let mut arcs = Vec::with_capacity(panels.len());
        for (panel, Panel { curve, .. }) in panels.iter().enumerate() {
            let turns = curve.turning_points(across).into_iter();
            let turns = turns.map(|t| (t, curve.along(across, t)[0]));
            let mut start = (-1.0, dot(curve.ends[0], across));
            for end in turns.chain([(1.0, dot(curve.ends[1], across))]) {
                let is_exit = end.1 > start.1;
                let [low, high] = if is_exit { [start, end] } else { [end, start] };
                let (offsets, parameters) = ([low.1, high.1], [low.0, high.0]);
                if low.1 < high.1 {
                    arcs.push(Arc { panel, curve, is_exit, offsets, parameters });
                }
                start = end;
            }
        }
        arcs.sort_on(|own| own.offsets[0]);
        Self { direction, across, arcs }
    }

    /// Whether a line touches the arc's curve on the arc or near it.
    pub fn grazes(&self, arc: &Arc) -> bool {
        let [a, b] = arc.parameters.map(|t| arc.curve.along(self.across, t)[1].abs());
        a.max(b) > GRAZING * a.min(b)
    }

    /// The parameter at which the line with some offset crosses an arc.
    #[inline]
    pub fn crossing(&self, arc: &Arc, offset: f64) -> f64 {
        let ([first, last], [start, end]) = (arc.offsets, arc.parameters);
        let linear = start + (end - start) * (offset - first) / (last - first);
        if arc.curve.is_straight() {
            return linear;
        }
        arc.curve.crossing(self.across, offset, arc.parameters, linear)
    }

    /// The beams, which between them hold each line's every passage through the enclosure.
    pub fn beams(&self) -> Vec<Beam> {
        let arcs = &self.arcs;
        let mut beams: Vec<Beam> = Vec::with_capacity(arcs.len());
        // The place of the latest beam from each arc.
        let mut latest = vec![usize::MAX; arcs.len()];
        // The entries and the exits that the present line crosses, each with its depth.
        let mut crossed: [Vec<(f64, usize)>; 2] = Default::default();
        let mut waiting = arcs.iter().enumerate().peekable();
        let mut low = f64::NEG_INFINITY;
        loop {
            for side in &mut crossed {
                side.retain(|&(_, arc)| arcs[arc].offsets[1] > low);
            }
            while let Some((place, arc)) = waiting.next_if(|(_, arc)| arc.offsets[0] <= low) {
                crossed[usize::from(arc.is_exit)].push((0.0, place));
            }
            let ends = crossed.iter().flatten().map(|&(_, arc)| arcs[arc].offsets[1]);
            let next_start = waiting.peek().map(|(_, arc)| arc.offsets[0]);
            let Some(high) = ends.chain(next_start).reduce(f64::min) else { return beams };
            // Entries and exits are sorted apart, since the two faces of a thin wall would tie.
            for side in crossed.iter_mut().filter(|side| side.len() > 1) {
                for (depth, arc) in side.iter_mut() {
                    let t = self.crossing(&arcs[*arc], low.midpoint(high));
                    *depth = arcs[*arc].curve.along(self.direction, t)[0];
                }
                side.sort_on(|own| own.0);
            }
            for (&(_, entry), &(_, exit)) in crossed[0].iter().zip(&crossed[1]) {
                match beams.get_mut(latest[entry]).filter(|beam| beam.arcs[1] == exit) {
                    Some(beam) => beam.offsets[1] = high,
                    None => {
                        latest[entry] = beams.len();
                        beams.push(Beam { arcs: [entry, exit], offsets: [low, high] });
                    }
                }
            }
            low = high;
        }
    }
}
