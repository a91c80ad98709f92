//! The columns of Celik et al., which studies and `natconv rates` share.

use natconv_studies::analysis::{Extrapolation, MARGIN, NoOrder};

use crate::format::{order, percent, short, significant};

pub(crate) const HEADER: [&str; 5] = ["order", "extrapolated", "GCI fine", "GCI coarse", "<note"];

/// Why there is no fit, or why it flatters. `formal` is the elements' own order, where that counts.
pub(crate) fn note(fit: Result<Extrapolation, NoOrder>, formal: Option<f64>) -> Option<String> {
    match fit {
        Err(reason) => Some(reason.to_string()),
        Ok(fit) => formal.filter(|formal| fit.order > formal + MARGIN).map(|formal| {
            format!(
                "the order is above the elements' own, {}, so the GCI may be too small",
                short(formal, 3)
            )
        }),
    }
}

pub(crate) fn cells(
    fit: Option<Result<Extrapolation, NoOrder>>,
    formal: Option<f64>,
    digits: usize,
) -> [String; 5] {
    let note = fit.and_then(|fit| note(fit, formal));
    let fit = fit.and_then(Result::ok);
    let cells = [
        fit.map(|fit| order(fit.order)),
        fit.map(|fit| significant(fit.limit, digits)),
        fit.and_then(|fit| fit.fine_index).map(percent),
        fit.and_then(|fit| fit.coarse_index).map(percent),
        note,
    ];
    cells.map(Option::unwrap_or_default)
}
