//! The warning that an interface given by `where` cuts cells, with the levels on which it would
//! not.

use std::collections::{HashMap, HashSet};

use natconv_flow::discrete::{RegionEdge, region_edges};
use natconv_flow::model::place_in_words;
use natconv_mesh::{BoxDomain, Domain, EdgePoint};

use super::entry::Section;
use crate::diagnostic::Diagnostic;
use crate::run::{Run, key_of};
use crate::{Series, Study};

/// No finer level of a box is proposed.
const HIGHEST_LEVEL: usize = 1000;
/// No more refinements of a given mesh are proposed.
const MOST_REFINEMENTS: u32 = 6;
/// A box's level follows an edge only if this multiple of it does too. A line that lies near the
/// edge by chance then fails.
const CONFIRMING_MULTIPLE: usize = 32;

/// A warning for each region that is a staircase on some level, at the first such point of the
/// sweep.
pub(super) fn staircases(study: &Study, file: &Section) -> Vec<Diagnostic> {
    let mut seen = HashSet::new();
    let mut warned = HashSet::new();
    let mut warnings = Vec::new();
    for series in &study.series {
        let regions = &series.runs[0].task.problem.material.regions;
        let runs: Vec<&Run> = series.runs.iter().chain(series.runs[0].task.reference()).collect();
        let domains: Vec<_> = runs.iter().map(|run| &run.task.domain).collect();
        let is_open = |index: usize| regions[index].place.is_some() && !warned.contains(&index);
        if !(0..regions.len()).any(is_open) || !seen.insert(key_of((regions, domains))) {
            continue;
        }
        // The levels of one mesh share their edges, and each file of a series has its own.
        let mesh_key = |run: &Run| key_of(run.task.domain.for_sampling(|_| 1));
        let mut edges = HashMap::new();
        for run in &runs {
            edges.entry(mesh_key(run)).or_insert_with(|| used_edges(run));
        }
        for (index, region) in regions.iter().enumerate() {
            let cuts = runs.iter().filter_map(|&run| {
                let mut own = edges[&mesh_key(run)].iter().filter(|edge| edge.region == index);
                Some((run, &own.find(|edge| run.task.domain.is_cut_at(&edge.at))?.at))
            });
            let cuts: Vec<_> = cuts.collect();
            if let Some(&(run, _)) = cuts.first()
                && warned.insert(index)
            {
                let entry = file.closest(&["regions", &region.name, "where"].map(String::from));
                let help = remedy(run, &edges[&mesh_key(run)]);
                warnings.push(entry.error(cause(&region.name, series, &cuts)).help(help));
            }
        }
    }
    warnings
}

fn used_edges(Run { task, .. }: &Run) -> Vec<RegionEdge> {
    let mut edges = region_edges(&task.problem.material, &task.domain);
    let mut is_used = HashMap::new();
    edges.retain(|edge| *is_used.entry(edge.zones).or_insert_with(|| task.tells_apart(edge.zones)));
    edges
}

fn cause(region: &str, series: &Series, cuts: &[(&Run, &EdgePoint)]) -> String {
    let levels: Vec<String> = cuts.iter().map(|(run, _)| run.level.to_string()).collect();
    let sweep = series.point().map(|(name, text, _)| format!(", with {name} = {text}"));
    format!(
        "the edge of the region `{region}` cuts cells at {}, on level{} {}{}: the values there are those of a staircase of whole cells, and get no uncertainty",
        place_in_words(&cuts[0].1.point),
        if levels.len() > 1 { "s" } else { "" },
        levels.join(", "),
        sweep.collect::<String>(),
    )
}

/// What would put the edges of all regions on facets.
fn remedy(run: &Run, edges: &[RegionEdge]) -> String {
    let follows = |domain: Domain| !edges.iter().any(|edge| domain.is_cut_at(&edge.at));
    let has_bricks = run.task.scheme.elements.velocity.is_tensor_product();
    let by_file = format!(
        "{}make the region a physical group of a mesh file, with a `shape` if its edge is curved",
        if has_bricks { "take P elements, and " } else { "" }
    );
    let domain = match &run.task.domain {
        Domain::Box(domain) => domain.with_grid_cells(|count| count / run.level),
        Domain::Refined(base, _) => {
            let mut refinements = 0..=MOST_REFINEMENTS;
            return match refinements.find(|&times| follows(Domain::Refined(base.clone(), times))) {
                Some(times) => {
                    format!("the levels from {} on follow the regions' edges", 1 << times)
                }
                None => format!(
                    "if the mesh has its nodes on that edge, give the region a `shape`; otherwise {by_file}"
                ),
            };
        }
        _ => return by_file,
    };
    let follows = |domain: &BoxDomain| {
        [1, CONFIRMING_MULTIPLE].into_iter().all(|level| follows(domain.at_level(level).into()))
    };
    let uniform = BoxDomain { grading: vec![1.0; domain.dimension()], ..domain.clone() };
    match (aligned(&domain, follows), aligned(&uniform, follows)) {
        (Some(advice), _) => advice,
        (None, Some(advice)) => {
            format!("`grading` moves the lines off the edge; without it, {advice}")
        }
        (None, None) => format!("no level up to {HIGHEST_LEVEL} has its lines there; {by_file}"),
    }
}

/// The levels of a box that follow the edges, and the fewest `cells` on which every level does.
fn aligned(domain: &BoxDomain, follows: impl Fn(&BoxDomain) -> bool) -> Option<String> {
    let level = (1..=HIGHEST_LEVEL).find(|&level| follows(&domain.at_level(level)))?;
    let mut fewest = domain.at_level(level);
    for (axis, count) in domain.grid_cells.iter().enumerate() {
        for factor in 1..=level {
            fewest.grid_cells[axis] = count * factor;
            if follows(&fewest) {
                break;
            }
        }
    }
    Some(format!(
        "take levels that are multiples of {level}, or any levels of a box with `cells: {:?}`",
        fewest.grid_cells
    ))
}
