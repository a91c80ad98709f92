//! One study's report: what its page shows, and the files beside it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use natconv_studies::{OutputError, Results, Size, Study};
use serde::{Deserialize, Serialize};

use crate::chart::Chart;
use crate::folder::replace_files;
use crate::format::{printable, slug};
use crate::frame::{Row, csv};
use crate::table::{Table, markdown_text};
use crate::{latex, page, parts, records};

/// The version of `page.json`, from which the page over several studies is put together.
const FORMAT: u32 = 1;
const PAGE_FILE: &str = "page.json";

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Block {
    Heading(String),
    Text(String),
    Table(Table),
    /// A long table, which the page shows on request.
    Folded(Table),
    /// Each figure's file and its description.
    Figures(Vec<(String, String)>),
}

/// How a study went.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The number of runs.
    pub runs: usize,
    /// Those that have a status in place of numbers.
    pub failed: usize,
    /// The expectations that are met.
    pub met: usize,
    /// Those that are missed.
    pub missed: usize,
    /// The published numbers in each class of the audit.
    pub audit: [usize; 5],
    /// The main tables and findings, for a terminal.
    #[serde(skip)]
    pub text: String,
    /// The new paths of the user's own files that had the names of results.
    #[serde(skip)]
    pub set_aside: Vec<PathBuf>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Section {
    format: u32,
    pub title: String,
    description: Vec<String>,
    statement: Vec<(String, String)>,
    command: String,
    is_full: bool,
    pub summary: Summary,
    /// What the page over all studies repeats.
    pub findings: Vec<String>,
    blocks: Vec<Block>,
    /// The files that natconv wrote in the folder, and so may replace or remove.
    files: Vec<String>,
}

impl Section {
    /// `None` if the folder has no report in this format.
    pub fn read(folder: &Path) -> Option<Self> {
        let section: Self =
            serde_json::from_slice(&std::fs::read(folder.join(PAGE_FILE)).ok()?).ok()?;
        (section.format == FORMAT).then_some(section)
    }
}

/// A report under construction.
pub(crate) struct Sheet<'a> {
    pub study: &'a Study,
    pub results: &'a Results,
    pub summary: Summary,
    findings: Vec<String>,
    blocks: Vec<Block>,
    /// Shown only if something follows it.
    heading: Option<String>,
    files: BTreeMap<String, std::io::Result<Vec<u8>>>,
}

impl Sheet<'_> {
    pub fn heading(&mut self, heading: &str) {
        self.heading = Some(heading.into());
    }

    pub fn add(&mut self, block: Block) {
        self.blocks.extend(self.heading.take().map(Block::Heading).into_iter().chain([block]));
    }

    /// A table that the terminal shows too.
    pub fn main_table(&mut self, table: Table) {
        self.summary.text += &format!("\n{}", table.terminal());
        self.add(Block::Table(table));
    }

    /// A sentence that the terminal and the top of the page show too.
    pub fn finding(&mut self, sentence: String) {
        self.summary.text += &format!("\n{}\n", printable(&sentence));
        self.findings.push(sentence.clone());
        self.add(Block::Text(sentence));
    }

    pub fn csv<'a>(&mut self, name: &str, rows: impl IntoIterator<Item = Row<'a>>) {
        let contents = csv(rows);
        if !contents.as_ref().is_ok_and(Vec::is_empty) {
            self.files.insert(name.into(), contents);
        }
    }

    pub fn figure(&mut self, name: &str, description: &str, svg: String) {
        let suffix = |copy: usize| if copy == 1 { String::new() } else { format!("-{copy}") };
        let mut names = (1..).map(|copy| format!("plots/{}{}.svg", slug(name), suffix(copy)));
        let file = names.find(|file| !self.files.contains_key(file)).unwrap_or_default();
        self.files.insert(file.clone(), Ok(svg.into_bytes()));
        match self.blocks.last_mut().filter(|_| self.heading.is_none()) {
            Some(Block::Figures(figures)) => figures.push((file, description.into())),
            _ => self.add(Block::Figures(vec![(file, description.into())])),
        }
    }

    pub fn chart(&mut self, name: &str, chart: Chart) {
        let description = format!("{}: {} against {}", chart.title, chart.y.0, chart.x.0);
        chart.render().into_iter().for_each(|svg| self.figure(name, &description, svg));
    }

    fn add_documents(&mut self) {
        let markdown = |block: &Block| match block {
            Block::Heading(heading) => format!("\n## {}\n", markdown_text(heading)),
            Block::Text(text) => format!("\n{}\n", markdown_text(text)),
            Block::Table(table) | Block::Folded(table) => format!("\n{}", table.markdown()),
            Block::Figures(figures) => figures
                .iter()
                .map(|(file, text)| format!("\n![{}]({file})\n", markdown_text(text)))
                .collect(),
        };
        let text = format!(
            "# {}\n{}",
            markdown_text(&self.study.title),
            self.blocks.iter().map(markdown).collect::<String>()
        );
        self.files.insert("tables.md".into(), Ok(text.into_bytes()));
        let tables = self.blocks.iter().filter_map(|block| {
            if let Block::Table(table) | Block::Folded(table) = block { Some(table) } else { None }
        });
        self.files.insert(
            "tables.tex".into(),
            Ok(latex::document(&self.study.title, tables).into_bytes()),
        );
    }
}

/// Writes a study's files and its page into `folder`. `command` is what remakes them.
pub fn write_study(
    study: &Study,
    results: &Results,
    folder: &Path,
    command: &str,
) -> Result<Summary, OutputError> {
    let mut sheet = Sheet {
        study,
        results,
        summary: Summary::default(),
        findings: vec![],
        blocks: vec![],
        heading: None,
        files: BTreeMap::new(),
    };
    sheet.csv("measurements.csv", records::measurements(study, results));
    sheet.csv("costs.csv", records::costs(study, results));
    sheet.csv("reference.csv", records::references(study, results));
    parts::add_all(&mut sheet);
    sheet.add_documents();

    let Sheet { summary, findings, blocks, files, .. } = sheet;
    let section = Section {
        format: FORMAT,
        title: printable(&study.title),
        description: study
            .description
            .iter()
            .flat_map(|text| text.lines())
            .map(printable)
            .filter(|line| !line.is_empty())
            .collect(),
        statement: study.statement.clone(),
        command: command.into(),
        is_full: study.size == Size::Full,
        summary,
        findings,
        blocks,
        files: files.keys().cloned().collect(),
    };
    let json = serde_json::to_vec(&section).map_err(std::io::Error::other);
    let page = page::render(folder, &section.title, &[("", &section)]);
    // The list of files goes first, so that a kill leaves none of ours unlisted.
    let files =
        [(PAGE_FILE.into(), json)].into_iter().chain(files).chain([(page::FILE.into(), page)]);
    let earlier =
        Section::read(folder).map(|earlier| [earlier.files, vec![PAGE_FILE.into()]].concat());
    let set_aside = replace_files(folder, files.collect(), &earlier.unwrap_or_default())?;
    Ok(Summary { set_aside, ..section.summary })
}
