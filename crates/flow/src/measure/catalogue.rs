//! The catalogue of all quantities that a run measures.

use super::quantity::{Quantity, STATISTICS, followed, outputs};
use super::spectral;
use crate::solve::Request;

/// What a run measures, in the order of its measurements.
pub fn quantities(request: &Request, has_reference: bool) -> Vec<Quantity> {
    let mut all: Vec<Quantity> =
        outputs(request, has_reference).iter().map(|output| output.quantity(request)).collect();
    for output in followed(request).iter().filter(|_| request.asked.average_from.is_some()) {
        let signal = output.quantity(request);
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
