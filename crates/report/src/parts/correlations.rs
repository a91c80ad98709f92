//! Formulas that are fitted to a sweep's answers.

use natconv_studies::Correlation;
use natconv_studies::analysis::Fitted;
use natconv_support::vector::extremes;

use crate::chart::{Chart, Curve, Scale, Style};
use crate::format::{in_unit, percent, printable, scientific, short};
use crate::sheet::{Plot, Sheet};
use crate::table::Table;
use crate::words::listed;

pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    let mut rows = Vec::new();
    let header = ["<quantity", "<formula", "<coefficients", "largest misfit"];
    let mut table = Table::new("Correlations, by least relative squares", &header);
    let fits = Vec::from_iter(study.fits.iter().map(|own| (own, own.fit(study, results))));
    for (Correlation { quantity, formula, start, .. }, fitted) in &fits {
        let number = |own: &dyn Fn(&Fitted) -> f64| {
            fitted.as_ref().map_or(String::new(), |fitted| scientific(own(fitted), 12))
        };
        rows.extend(start.iter().enumerate().map(|(k, (name, _))| {
            vec![
                ("quantity", quantity.clone()),
                ("formula", printable(formula)),
                ("name", printable(name)),
                ("value", number(&|own| own.coefficients[k])),
                ("misfit", number(&|own| own.misfit())),
                ("status", fitted.as_ref().err().cloned().unwrap_or("ok".into())),
            ]
        }));
        let [values, misfit] = match fitted {
            Ok(fitted) => {
                let pairs = start.iter().zip(&fitted.coefficients);
                let values =
                    pairs.map(|((name, _), &value)| format!("{name} = {}", short(value, 5)));
                let misfit = match fitted.points.len() > start.len() {
                    true => percent(fitted.misfit()),
                    false => "unknown, since the sweep has no point to spare".into(),
                };
                [listed(&Vec::from_iter(values)), misfit]
            }
            Err(cause) => [format!("none: {cause}"), String::new()],
        };
        table.add_row([quantity.clone(), printable(formula), values, misfit]);
    }
    sheet.csv("fits.csv", rows);
    if !fits.is_empty() {
        sheet.open_heading("Correlations");
        sheet.main_table(table);
    }
    for (correlation, fitted) in fits {
        let chart = fitted.ok().map(|own| parity(correlation, &own));
        sheet.plot(Plot::Fit, &correlation.quantity, &[], chart.into_iter().collect());
    }
}

/// The answers against the formula's values, which lie on the diagonal where it fits.
fn parity(correlation: &Correlation, fitted: &Fitted) -> Chart {
    let points = Vec::from_iter(fitted.points.iter().map(|&(_, [own, fit])| (fit, own)));
    let values = || points.iter().flat_map(|&(fit, own)| [fit, own]);
    let (scale, ends) = (Scale::suited(values()), extremes(values()));
    let unit = fitted.points[0].0.unit;
    let curve = |label: &str, style, points| Curve {
        label: label.into(),
        style,
        points,
        ..Curve::default()
    };
    Chart {
        title: format!("{} against its correlation", correlation.quantity),
        x: (in_unit(&printable(&correlation.formula), unit), scale),
        y: (in_unit(&correlation.quantity, unit), scale),
        curves: vec![
            curve("a perfect fit", Style::TARGET, ends.map(|own| (own, own)).into()),
            curve("the sweep", Style { is_scattered: true, ..Style::default() }, points),
        ],
        marks: vec![],
    }
}
