//! Integrals over the whole domain, from a field's nodal entries.

use natconv_fem::{Integration, Space};
use natconv_support::vector::dot;

/// The integral of each shape function of a space.
pub(crate) struct ShapeIntegrals {
    integrals: Vec<f64>,
    volume: f64,
}

impl ShapeIntegrals {
    pub fn new<const D: usize>(space: &Space<D>) -> Self {
        let mut integrals = vec![0.0; space.node_count()];
        Integration::new(space.grid(), space.element().degree(D), &[]).add_vector(
            &[space],
            &mut integrals,
            #[inline(always)]
            |_, out| out[0].value = 1.0.into(),
        );
        Self { volume: terms_of_total(space, &integrals).sum(), integrals }
    }

    /// The mean of the field that has these values at the nodes.
    pub fn mean(&self, values: &[f64]) -> f64 {
        dot(&self.integrals, values) / self.volume
    }
}

/// The `rows` of a linear form that add up to its value for the test function one. That function
/// has no bubbles.
pub(crate) fn terms_of_total<const D: usize>(
    space: &Space<D>,
    rows: &[f64],
) -> impl Iterator<Item = f64> {
    rows.iter().enumerate().filter(|&(node, _)| !space.is_bubble(node)).map(|(_, &row)| row)
}
