//! Pictures of the flow and of the pressure.

use std::collections::HashSet;

use natconv_studies::{Finished, Route, Run, Series, Snapshot};

use crate::chapter::Block;
use crate::digest::Figure;
use crate::format::{short, with_unit};
use crate::math::symbol;
use crate::picture::Subject;
use crate::sheet::Sheet;
use crate::words::{point, run_name};

/// A field that the study shows is pictured at this many times of a march.
const STILLS: usize = 4;
/// A grid has at most this many columns.
const MOST_COLUMNS: usize = 5;

pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    if study.is_inf_sup() {
        return;
    }
    sheet.heading("Fields");
    let series = study.showcase();
    let run = series.finest();
    if let Ok(finished @ Finished { snapshot: Some(last), .. }) = results.of(run) {
        add_flow(sheet, (series, run), finished, last);
        add_sweep(sheet, series);
        add_shown(sheet, finished, last);
    }
    add_pressures(sheet);
}

fn with_si(sheet: &Sheet, number: f64, unit: &str) -> String {
    with_unit(short(number, 4), if sheet.study.is_si() { unit } else { "" })
}

/// The words that name a slice's plane, if it is one.
fn plane(sheet: &Sheet, snapshot: &Snapshot) -> Option<String> {
    let axis = ["x", "y", "z"][3 - snapshot.axes[0] - snapshot.axes[1]];
    Some(format!("{axis} = {}", with_si(sheet, snapshot.depth?, "m")))
}

/// A picture of a field; in 3D, its three slices side by side.
fn add_picture<'a>(
    sheet: &mut Sheet<'a>,
    [name, title]: [&str; 2],
    snapshot: &'a Snapshot,
    subject: Subject,
) -> Figure {
    if snapshot.slices.is_empty() {
        return sheet.picture(name, title, snapshot, subject);
    }
    let caption = |own: &Snapshot| {
        let [across, up] = own.axes.map(|axis| ["x", "y", "z"][axis]);
        vec![plane(sheet, own).unwrap_or_default(), format!("{across} across, {up} up")]
    };
    let slices = [snapshot].into_iter().chain(&snapshot.slices);
    let panels = Vec::from_iter(slices.map(|own| (caption(own), own)));
    sheet.field_figure(name, title, subject, move |picture| picture.grid(&panels, panels.len()))
}

fn add_flow<'a>(
    sheet: &mut Sheet<'a>,
    (series, run): (&Series, &Run),
    finished: &'a Finished,
    last: &'a Snapshot,
) {
    let time = match finished.unsteadiness {
        Some(_) => " as its mean in time",
        None if run.task.steps().is_some() => " at the final time",
        None => "",
    };
    let lines = match last.depth {
        Some(_) => "on the three middle planes, with the velocity within each",
        None => "with its streamlines",
    };
    sheet.add(Block::Text(format!("The flow{time}, {lines}.")));
    let name = Subject::Flow.name(last);
    let title = format!("{name}, {}", run_name(series, run));
    let figure = add_picture(sheet, [name, &title], last, Subject::Flow);
    sheet.portrait.get_or_insert(figure);
    if !finished.frames.is_empty() {
        let frames = Vec::from_iter(finished.frames.iter().chain([last]));
        let at = plane(sheet, last).map_or(String::new(), |own| format!(" at {own}"));
        let title = format!("{name}{at} in time");
        sheet.field_figure("film", &title, Subject::Flow, move |picture| picture.film(&frames));
    }
}

/// The flows of one scheme along the sweep, with its last parameter across.
fn add_sweep(sheet: &mut Sheet, showcase: &Series) {
    let Sheet { study, results, .. } = *sheet;
    let alike = sheet.answering_series().into_iter().filter(|own| own.scheme == showcase.scheme);
    let pictured = alike.filter_map(|series| {
        let run = series.runs.last().filter(|own| own.is_pictured)?;
        Some((series, results.of(run).ok()?.snapshot.as_ref()?))
    });
    let pictured = Vec::from_iter(pictured);
    if pictured.len() < 2 {
        return;
    }
    let last = |series: &Series| series.sweep.last().map(|own| own.1.clone());
    let values = HashSet::<_>::from_iter(study.series.iter().map(last)).len();
    let [width, height] = pictured[0].1.lines.each_ref().map(|own| own[own.len() - 1] - own[0]);
    let columns = match values {
        2..=MOST_COLUMNS if values < pictured.len() => values,
        _ => ((pictured.len() as f64 * height / width).sqrt().ceil() as usize).max(1),
    };
    let panels = Vec::from_iter(pictured.iter().map(|(series, own)| {
        (point(series).iter().map(|text| sheet.typeset(text)).collect(), *own)
    }));
    let columns = columns.min(MOST_COLUMNS).min(panels.len());
    let at = plane(sheet, pictured[0].1).map_or(String::new(), |own| format!(" at {own}"));
    let title = format!("{}{at} along the sweep", Subject::Flow.name(pictured[0].1));
    sheet.field_figure("sweep", &title, Subject::Flow, move |picture| {
        picture.grid(&panels, columns)
    });
}

/// Each field that the study shows, from the earliest time to the last.
fn add_shown<'a>(sheet: &mut Sheet<'a>, finished: &'a Finished, last: &'a Snapshot) {
    let distance =
        |own: &Snapshot, still: usize| (own.time - last.time * still as f64 / STILLS as f64).abs();
    let nearest = |still: usize| {
        finished.frames.iter().min_by(|a, b| distance(a, still).total_cmp(&distance(b, still)))
    };
    let mut stills = Vec::from_iter((1..STILLS).filter_map(nearest).chain([last]));
    stills.dedup_by_key(|own| own.time);
    for (place, (name, _)) in last.shown.iter().enumerate() {
        let (subject, field) = (Subject::Shown(place), format!("The field {}", symbol(name)));
        sheet.add(Block::Text(format!("The field {name}.")));
        let at = |own: &Snapshot| format!("t = {}", with_si(sheet, own.time, "s"));
        let panels = Vec::from_iter(stills.iter().map(|&own| (vec![at(own)], own)));
        let is_steady = finished.steps.is_none() || finished.unsteadiness.is_some();
        let title = if is_steady { field.clone() } else { format!("{field} at {}", at(last)) };
        let figure = add_picture(sheet, [&format!("field {name}"), &title], last, subject);
        if place == 0 {
            sheet.portrait = Some(figure);
        }
        if panels.len() > 1 {
            let title = format!("{field} in time");
            sheet.field_figure(&format!("times {name}"), &title, subject, move |own| {
                own.grid(&panels, 2)
            });
        }
    }
}

fn add_pressures(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    // Without a penalty there are no spurious modes to compare along a sweep.
    let mut seen = HashSet::new();
    let mut words = Some(match study.is_adaptive() {
        true => "The pressure.",
        false => "Pressures on the coarsest level, where spurious modes are easiest to see.",
    });
    let showcase = study.is_adaptive().then(|| study.showcase());
    for series in showcase.into_iter().chain(study.series.iter().filter(|_| showcase.is_none())) {
        let run = &series.runs[if study.is_adaptive() { series.runs.len() - 1 } else { 0 }];
        let Ok(Finished { snapshot: Some(snapshot), route, .. }) = results.of(run) else {
            continue;
        };
        // A state that is only linearised at has no pressure.
        if run.is_pictured
            && *route != Route::Unsolved
            && (series.penalty != "0" || series.has_diffusion() || seen.insert(&series.elements))
        {
            words.take().into_iter().for_each(|own| sheet.add(Block::Text(own.into())));
            let at = plane(sheet, snapshot).map_or(String::new(), |own| format!(" at {own}"));
            let title = format!("Pressure{at}, {}", run_name(series, run));
            let figure = sheet.picture("Pressure", &title, snapshot, Subject::Pressure);
            sheet.portrait.get_or_insert(figure);
        }
    }
}
