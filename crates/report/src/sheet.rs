//! One study's report under construction: what its page shows, and the files beside it.

use std::collections::BTreeMap;

use natconv_studies::{Results, Study};

use crate::chapter::{Block, Summary};
use crate::chart::Chart;
use crate::format::{printable, slug};
use crate::frame::{CsvRow, csv};
use crate::latex;
use crate::table::{Table, markdown_text};

/// A report under construction.
pub(crate) struct Sheet<'a> {
    pub study: &'a Study,
    pub results: &'a Results,
    pub summary: Summary,
    pub findings: Vec<String>,
    pub blocks: Vec<Block>,
    /// How many of the blocks come before the statement of the problem.
    pub lead: usize,
    /// Shown only if something follows it.
    heading: Option<String>,
    pub files: BTreeMap<String, std::io::Result<Vec<u8>>>,
}

impl<'a> Sheet<'a> {
    pub fn new(study: &'a Study, results: &'a Results) -> Self {
        Self {
            study,
            results,
            summary: Summary::default(),
            findings: vec![],
            blocks: vec![],
            lead: 0,
            heading: None,
            files: BTreeMap::new(),
        }
    }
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

    pub fn csv<'b>(&mut self, name: &str, rows: impl IntoIterator<Item = CsvRow<'b>>) {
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

    pub fn add_documents(&mut self) {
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
