//! One study's report under construction: what its page shows, and the files beside it.

use std::collections::{BTreeMap, HashMap};

use natconv_studies::analysis::is_superseded;
use natconv_studies::{Cell, Quantity, Results, Run, Series, Snapshot, Study};
use natconv_support::parallel;

use crate::chapter::{Block, Summary};
use crate::chart::Chart;
use crate::digest::{Figure, PrintedTable};
use crate::focus::{Focus, Question};
use crate::format::{printable, slug};
use crate::frame::{CsvRow, csv};
use crate::latex;
use crate::math::{Laws, plain};
use crate::picture::{Picture, Subject};
use crate::table::{Table, markdown_text};

/// What a plot shows. Its file's name starts with this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Plot {
    Error,
    Value,
    /// The values are compared from one level to the next.
    Change,
    /// The values are compared with the published ones.
    Distance,
    /// Errors against a swept degree.
    Degree,
    Sweep,
    History,
    /// The end of a history, over which statistics are taken.
    Window,
    Line,
    Profile,
    Fit,
    Spectrum,
    Diagram,
    Cost,
    Accuracy,
}

/// A report under construction.
pub(crate) struct Sheet<'a> {
    pub study: &'a Study,
    pub results: &'a Results,
    pub summary: Summary,
    pub focus: Focus,
    laws: Laws,
    /// What the parts have found, each with the question that it answers.
    pub answers: Vec<(Question, String)>,
    /// The picture that shows the study best.
    pub portrait: Option<Figure>,
    /// The first plot of each kind for a quantity, or for none in particular.
    plots: HashMap<(Plot, Option<String>), Figure>,
    pub blocks: Vec<Block>,
    /// How many of the blocks come before the statement of the problem.
    pub lead: usize,
    /// A heading that is shown only if something follows it.
    heading: Option<Block>,
    pub files: BTreeMap<String, std::io::Result<Vec<u8>>>,
    /// The files of the fields' pictures, which take long and so are drawn side by side at the end.
    pictures: Vec<(String, Drawing<'a>)>,
}

type Drawing<'a> = Box<dyn Fn() -> String + Sync + 'a>;

impl<'a> Sheet<'a> {
    /// What stands in a table for a value that a run lacks.
    pub fn absence(&self, run: &Run) -> &'static str {
        if self.results.of(run).is_ok() { "none" } else { "failed" }
    }

    pub fn new(study: &'a Study, results: &'a Results) -> Self {
        Self {
            study,
            results,
            summary: Summary::default(),
            focus: Focus::of(study, results),
            laws: Laws::of(study),
            answers: vec![],
            portrait: None,
            plots: HashMap::new(),
            blocks: vec![],
            lead: 0,
            heading: None,
            files: BTreeMap::new(),
            pictures: vec![],
        }
    }

    /// The series, and of those that differ in a swept degree only the one that gives the answer.
    pub fn answering_series(&self) -> Vec<&'a Series> {
        self.study.series.iter().filter(|series| self.is_answering(series)).collect()
    }

    pub fn is_answering(&self, series: &Series) -> bool {
        !is_superseded(self.study, self.results, series)
    }

    pub fn heading(&mut self, heading: &str) {
        self.heading = Some(Block::Heading(heading.into()));
    }

    /// Starts a section that is not folded away.
    pub fn open_heading(&mut self, heading: &str) {
        self.heading = Some(Block::OpenHeading(heading.into()));
    }

    pub fn add(&mut self, block: Block) {
        self.blocks.extend(self.heading.take().into_iter().chain([block]));
    }

    /// A table that the terminal shows too.
    pub fn main_table(&mut self, table: Table) {
        self.summary.text += &format!("\n{}", table.terminal());
        self.add(Block::Table(table));
    }

    /// A sentence that the terminal shows too.
    pub fn finding(&mut self, sentence: String) {
        self.summary.text += &format!("\n{}\n", printable(&sentence));
        self.add(Block::Text(sentence));
    }

    pub fn csv<'b>(&mut self, name: &str, rows: impl IntoIterator<Item = CsvRow<'b>>) {
        self.file(name, csv(rows));
    }

    /// A file that would be empty is left out.
    pub fn file(&mut self, name: &str, contents: std::io::Result<Vec<u8>>) {
        if !contents.as_ref().is_ok_and(Vec::is_empty) {
            self.files.insert(name.into(), contents);
        }
    }

    /// Our version of the published table that `first` is in, which the overview links to.
    pub fn printed_table(&mut self, first: &Cell, audit: [usize; 5], parts: Vec<Table>) {
        let name = match &first.table[..] {
            "" => "The published table".into(),
            name => format!("Table {}", printable(name)),
        };
        let tables = &mut self.summary.digest.tables;
        let anchor = unused(&slug(&name), |anchor| tables.iter().any(|own| own.anchor == anchor));
        tables.push(PrintedTable {
            name: name.clone(),
            anchor: anchor.clone(),
            line: first.line,
            audit,
        });
        let mut anchor = Some(anchor);
        for table in parts {
            let caption = if table.caption.is_empty() {
                name.clone()
            } else {
                format!("{name}: {}", table.caption)
            };
            self.add(Block::Table(Table { caption, anchor: anchor.take(), ..table }));
        }
    }

    fn figure(&mut self, name: &str, description: &str, svg: String) -> Figure {
        let path = |stem: &str| format!("plots/{stem}.svg");
        let file = path(&unused(&slug(name), |stem| self.files.contains_key(&path(stem))));
        self.files.insert(file.clone(), Ok(svg.into_bytes()));
        let figure = (file, plain(&self.laws.set(description)));
        match self.blocks.last_mut().filter(|_| self.heading.is_none()) {
            Some(Block::Figures(figures)) => figures.push(figure.clone()),
            _ => self.add(Block::Figures(vec![figure.clone()])),
        }
        figure
    }

    pub fn picture(
        &mut self,
        name: &str,
        title: &str,
        snapshot: &'a Snapshot,
        subject: Subject,
    ) -> Figure {
        self.field_figure(name, title, subject, move |picture| picture.one(snapshot))
    }

    /// Adds the figure of a field that `draw` makes.
    pub fn field_figure(
        &mut self,
        name: &str,
        title: &str,
        subject: Subject,
        draw: impl Fn(Picture) -> String + Sync + 'a,
    ) -> Figure {
        let figure = self.figure(name, title, String::new());
        let (title, is_si) = (self.laws.set(title), self.study.is_si());
        let drawing = move || draw(Picture { subject, title: &title, is_si });
        self.pictures.push((figure.0.clone(), Box::new(drawing)));
        figure
    }

    /// A text with its formulas typeset.
    pub fn typeset(&self, text: &str) -> String {
        self.laws.set(text)
    }

    /// Adds the figure that `draw` makes under a typeset title.
    pub fn drawing(
        &mut self,
        name: &str,
        title: &str,
        draw: impl FnOnce(&str) -> String,
    ) -> Figure {
        self.figure(name, title, draw(&self.laws.set(title)))
    }

    /// Adds the charts that show some `quantities`, or none in particular. `name` ends their files'
    /// names.
    pub fn plot(&mut self, kind: Plot, name: &str, quantities: &[&Quantity], charts: Vec<Chart>) {
        for chart in charts {
            let description = format!("{}: {} against {}", chart.title, chart.y.0, chart.x.0);
            let Some(svg) = chart.render(&self.laws) else { continue };
            let figure = self.figure(&format!("{kind:?} {name}"), &description, svg);
            let names = quantities.iter().map(|quantity| Some(quantity.name.clone()));
            for name in names.chain(quantities.is_empty().then_some(None)) {
                self.plots.entry((kind, name)).or_insert_with(|| figure.clone());
            }
        }
    }

    /// Lets a figure that has been added serve as another quantity's plot too.
    pub fn stand_for(&mut self, kind: Plot, quantity: &Quantity, figure: Figure) {
        self.plots.insert((kind, Some(quantity.name.clone())), figure);
    }

    pub fn plot_of(&self, kind: Plot, quantity: &Quantity) -> Option<&Figure> {
        [Some(quantity.name.clone()), None]
            .into_iter()
            .find_map(|name| self.plots.get(&(kind, name)))
    }

    /// Draws the pictures, typesets the formulas, and adds the tables as documents. Markdown keeps
    /// the study's spelling.
    pub fn finish(&mut self) {
        let pictures = std::mem::take(&mut self.pictures);
        let texts = parallel::map(pictures.len(), |k| pictures[k].1());
        for ((file, _), svg) in pictures.into_iter().zip(texts) {
            self.files.insert(file, Ok(svg.into_bytes()));
        }
        self.files.insert("tables.md".into(), Ok(self.markdown().into_bytes()));
        let digest = &mut self.summary.digest;
        let mut texts: Vec<&mut String> =
            digest.answer.iter_mut().chain(&mut digest.value).collect();
        texts.extend(digest.failures.iter_mut().chain(&mut digest.warnings));
        texts.extend(
            digest.comparisons.iter_mut().flat_map(|own| [&mut own.quantity, &mut own.run]),
        );
        for block in &mut self.blocks {
            match block {
                Block::Text(text) => texts.push(text),
                Block::Table(table) | Block::Folded(table) => texts.extend(table.texts()),
                _ => {}
            }
        }
        for text in texts {
            *text = self.laws.set(text);
        }
        let document =
            latex::document(&self.study.title, self.blocks.iter().filter_map(Block::table));
        self.files.insert("tables.tex".into(), Ok(document.into_bytes()));
    }

    fn markdown(&self) -> String {
        let markdown = |block: &Block| match block {
            Block::Heading(heading) | Block::OpenHeading(heading) => {
                format!("\n## {}\n", markdown_text(heading))
            }
            Block::Text(text) => format!("\n{}\n", markdown_text(text)),
            Block::Table(table) | Block::Folded(table) => format!("\n{}", table.markdown()),
            Block::Figures(figures) => figures
                .iter()
                .map(|(file, text)| format!("\n![{}]({file})\n", markdown_text(text)))
                .collect(),
        };
        let digest = &self.summary.digest;
        let warnings = digest.warnings.iter().map(|warning| format!("Warning: {warning}."));
        let opening: Vec<_> =
            digest.answer.iter().cloned().chain(warnings).map(Block::Text).collect();
        let body: String = opening.iter().chain(&self.blocks).map(markdown).collect();
        format!("# {}\n{body}", markdown_text(&self.study.title))
    }
}

/// `a`, or else the first of `a-2`, `a-3`… that is not taken.
fn unused(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let copies = (2..).map(|copy| format!("{name}-{copy}"));
    [name.to_string()].into_iter().chain(copies).find(|own| !is_taken(own)).unwrap_or_default()
}
