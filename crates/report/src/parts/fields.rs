//! Pictures of the flow and of the pressure.

use crate::chapter::Block;
use crate::format::short;
use crate::picture::{Subject, picture};
use crate::sheet::Sheet;

pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    let flow = study.showcase().runs.last().map(|run| (Subject::Flow, study.showcase(), run));
    let pressures = study.series.iter().map(|series| (Subject::Pressure, series, &series.runs[0]));
    let shown = flow.into_iter().chain(pressures).filter(|(.., run)| run.is_pictured);
    let shown: Vec<_> = shown
        .filter_map(|(subject, series, run)| {
            Some((subject, series, run, results.of(run).ok()?.snapshot.as_ref()?))
        })
        .collect();
    let Some((.., run, snapshot)) = shown.first() else { return };

    let time = if run.task.steps().is_some() { " at the final time" } else { "" };
    let slice = snapshot.depth.map_or(String::new(), |z| format!(" at z = {}", short(z, 4)));
    sheet.heading("Fields");
    sheet.add(Block::Text(format!("The flow{slice}{time}, with its streamlines, and pressures on the coarsest level, where spurious modes are easiest to see.")));
    for (subject, series, run, snapshot) in shown {
        let name = subject.name(snapshot);
        let title = format!("{name}{slice}, {}, n = {}", series.label(), run.level);
        sheet.figure(name, &title, picture(snapshot, subject, &title));
    }
}
