//! All that a run measures.

use super::quantity::{Quantity, STATISTICS, followed, gauges};
use super::spectral;
use crate::solve::Request;

/// What a run measures, in the order of its measurements.
pub fn quantities(request: &Request, has_reference: bool) -> Vec<Quantity> {
    let mut all: Vec<Quantity> =
        gauges(request, has_reference).iter().map(|gauge| gauge.quantity(request)).collect();
    for gauge in followed(request).iter().filter(|_| request.asked.average_from.is_some()) {
        let signal = gauge.quantity(request);
        all.extend(STATISTICS.map(|(ending, words)| Quantity {
            name: format!("{}_{ending}", signal.name),
            description: format!("{}, {words}", signal.description),
            has_history: false,
            ..signal.clone()
        }));
    }
    all.extend(spectral::quantities(request));
    all
}
