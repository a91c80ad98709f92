//! Planning a run again while it seeks a critical value, so that all which depends on the parameter follows.

use std::sync::Arc;

use super::entry::Entry;
use super::mesh_files::{Loaded, MeshFiles};
use super::scope::Names;
use super::sizes::sections;
use super::{plan, spelling, yaml};
use crate::mistake::Mistake;
use crate::run::{Task, Variation, key_of};
use crate::{Size, Study};
use natconv_flow::model::Equations;

/// What a study was planned from.
struct Origin {
    text: String,
    size: Size,
    meshes: Loaded,
    parameter: String,
}

/// Gives each run of a study with `critical` its variation. The sweep has this many `points`.
pub(super) fn plan_variations(study: &mut Study, files: &MeshFiles, points: usize) {
    let Some((parameter, _)) = study.series[0].runs[0].task.asked.critical() else { return };
    let origin = Arc::new(Origin {
        text: study.text.clone(),
        size: study.size,
        meshes: files.loaded(),
        parameter: parameter.into(),
    });
    let schemes = study.series.len() / points;
    for (index, series) in study.series.iter_mut().enumerate() {
        let key = key_of((&study.statement, series.columns()));
        for (place, run) in series.runs.iter_mut().enumerate() {
            let origin = origin.clone();
            let plan = move |value: f64| {
                let task = origin.task([index / schemes, index % schemes, place], value);
                task.map_err(|mistake| mistake.to_string())
            };
            run.task.vary_by(Variation { key, scheme: run.task.scheme, plan: Arc::new(plan) });
        }
    }
}

impl Origin {
    fn task(&self, [point, scheme, place]: [usize; 3], value: f64) -> Result<Task, Mistake> {
        let mut root = yaml::parse(&self.text)?;
        spelling::mend(&mut root, &self.text)?;
        let (file, _) = sections(&Entry::root(&root, &self.text), self.size)?;
        let names = Names::read(&file)?.with_value(&self.parameter, value);
        let files = MeshFiles::of_loaded(self.meshes.clone());
        let series = plan::series_at(&file, &names, point, Equations::Boussinesq, &files)?;
        let task = series[scheme].runs[place].task.clone();
        natconv_flow::discrete::validate(&task.problem, &task.scheme, &task.domain)
            .map_err(|fault| file.closest(&fault.path).mistake(fault.cause))?;
        Ok(task)
    }
}
