//! A study's page: its answer, and then the detail in sections that fold away.

use std::path::Path;

use minijinja::context;
use serde::Serialize;

use crate::chapter::{Block, Chapter};
use crate::format::counted;
use crate::html;

#[derive(Serialize)]
struct Section<'a> {
    heading: &'a str,
    is_open: bool,
    /// A summary, such as `5 figures, 2 tables`.
    contents: String,
    blocks: &'a [Block],
}

/// `has_overview` says whether the folder above has a page over several studies.
pub(crate) fn render(
    folder: &Path,
    study: &Chapter,
    has_overview: bool,
) -> std::io::Result<Vec<u8>> {
    let (lead, rest) = study.blocks.split_at(study.lead);
    let parts = rest.chunk_by(|_, next| !matches!(next, Block::Heading(_) | Block::OpenHeading(_)));
    let sections: Vec<_> = parts.filter_map(section).collect();
    let Chapter { title, description, statement, command, summary, files, .. } = study;
    let contents = context! {
        title, description, statement, command, summary, files, lead, sections, has_overview
    };
    html::render(folder, include_str!("pages/study.html"), contents)
}

fn section(part: &[Block]) -> Option<Section<'_>> {
    let (first @ (Block::Heading(heading) | Block::OpenHeading(heading)), blocks) =
        part.split_first()?
    else {
        return None;
    };
    let figures =
        blocks.iter().map(|own| if let Block::Figures(all) = own { all.len() } else { 0 });
    let counts =
        [(figures.sum(), "figure"), (blocks.iter().filter_map(Block::table).count(), "table")];
    let counts =
        counts.into_iter().filter(|own| own.0 > 0).map(|(count, noun)| counted(count, noun));
    Some(Section {
        heading,
        is_open: matches!(first, Block::OpenHeading(_)),
        contents: counts.collect::<Vec<_>>().join(", "),
        blocks,
    })
}
