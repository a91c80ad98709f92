//! The stream function on a picture's own grid, which costs far less than that on the mesh.

use natconv_studies::Snapshot;

use super::raster::Raster;

/// These sweeps of Gauss and Seidel smooth what the sums along the lines leave between them.
const SWEEPS: usize = 20;
/// A flow whose speed nowhere exceeds this is round-off.
pub(super) const AT_REST: f64 = 1e-11;

/// It is `None` for a fluid at rest, and on a slice of a flow in 3D.
pub(super) fn stream_function(snapshot: &Snapshot) -> Option<Raster<'_>> {
    let Snapshot { lines, samples, is_revolved, depth, .. } = snapshot;
    (snapshot.top_speed > AT_REST && depth.is_none()).then_some(())?;
    let [columns, rows] = lines.each_ref().map(Vec::len);
    let strides = [1, columns];
    // No flow crosses a curved wall, so outside the domain the fluid counts as at rest.
    let slope = |[i, j]: [usize; 2], axis: usize| {
        let radius = if *is_revolved { lines[0][i] } else { 1.0 };
        let own = [-1.0, 1.0][axis] * radius * f64::from(samples[i + columns * j][1 - axis]);
        if own.is_nan() { 0.0 } else { own }
    };
    let is_inside = |node: usize| !samples[node][0].is_nan();
    // Each node has the rise to the next along each axis, and the weight of that link.
    let mut links = vec![[[0.0; 2]; 2]; samples.len()];
    for j in 0..rows {
        for i in 0..columns {
            let node = i + columns * j;
            for (axis, k, next) in [(0, i, [i + 1, j]), (1, j, [i, j + 1])] {
                let Some([from, to]) = lines[axis][k..].first_chunk() else { continue };
                let rise = (to - from) * (slope([i, j], axis) + slope(next, axis)) / 2.0;
                let is_linked = is_inside(node) && is_inside(node + strides[axis]);
                links[node][axis] = [rise, f64::from(is_linked) / (to - from).powi(2)];
            }
        }
    }
    // This sums along a line from a value, and spreads any mismatch with one at its end.
    let summed = |first: usize, axis: usize, start: f64, end: Option<f64>| {
        let rises = (0..lines[axis].len()).map(|k| links[first + k * strides[axis]][axis][0]);
        let (net, gross) =
            rises.clone().fold((0.0, 0.0), |sums, own| (sums.0 + own, sums.1 + own.abs()));
        let fraction = end.filter(|_| gross > 0.0).map_or(0.0, |end| (end - start - net) / gross);
        let mut sum = start;
        Vec::from_iter(rises.map(|own| {
            let next = sum + own + fraction * own.abs();
            std::mem::replace(&mut sum, next)
        }))
    };
    let (bottom, left) = (summed(0, 0, 0.0, None), summed(0, 1, 0.0, None));
    let right = summed(columns - 1, 1, bottom[columns - 1], None);
    let top = summed(columns * (rows - 1), 0, left[rows - 1], Some(right[rows - 1]));
    let mut psi =
        Vec::from_iter((0..rows).map(|j| summed(columns * j, 0, left[j], Some(right[j])))).concat();
    for i in 0..columns {
        for (j, own) in summed(i, 1, bottom[i], Some(top[i])).into_iter().enumerate() {
            psi[i + columns * j] = own.midpoint(psi[i + columns * j]);
        }
    }

    let psi = smoothed(&psi, &links, columns);
    let masked = |(node, own): (usize, f64)| if is_inside(node) { own } else { f64::NAN };
    Some(Raster::new(lines, psi.into_iter().enumerate().map(masked).collect()))
}

/// Brings the differences of `psi` nearer to the rises of its `links`, in the least squares.
fn smoothed(psi: &[f64], links: &[[[f64; 2]; 2]], columns: usize) -> Vec<f64> {
    // A node becomes a constant plus a weighted mean of its left, lower, right and upper neighbour.
    let stencil = |node: usize| {
        let behind = |axis: usize, stride: usize| {
            node.checked_sub(stride).map_or([0.0; 2], |own| links[own][axis])
        };
        let ([left, lower], [right, upper]) = ([behind(0, 1), behind(1, columns)], links[node]);
        let total = left[1] + lower[1] + right[1] + upper[1];
        let rises =
            left[0] * left[1] + lower[0] * lower[1] - right[0] * right[1] - upper[0] * upper[1];
        match total.recip() {
            f64::INFINITY => [psi[node], 0.0, 0.0, 0.0, 0.0],
            factor => [rises, left[1], lower[1], right[1], upper[1]].map(|own| factor * own),
        }
    };
    let stencils = Vec::from_iter((0..psi.len()).map(stencil));
    let margin = vec![0.0; columns];
    let mut padded = [&margin, psi, &margin].concat();
    for _ in 0..SWEEPS {
        for (row, stencils) in stencils.chunks(columns).enumerate() {
            let (below, rest) = padded[row * columns..].split_at_mut(columns);
            let (own, above) = rest.split_at_mut(columns);
            // Every other node goes first, so that none waits for the one before it.
            for first in [0, 1] {
                for i in (first..columns).step_by(2) {
                    let [constant, left, lower, right, upper] = stencils[i];
                    let along =
                        left * own[i.saturating_sub(1)] + right * own[(i + 1).min(columns - 1)];
                    own[i] = constant + lower * below[i] + upper * above[i] + along;
                }
            }
        }
    }
    padded[columns..][..psi.len()].to_vec()
}
