//! The presentation of results: CSV files, tables in four formats, SVG plots and the page.

mod chapter;
mod chart;
mod curves;
mod digest;
mod fits;
mod focus;
mod folder;
mod format;
mod frame;
mod history_file;
mod html;
mod latex;
mod math;
mod outside;
mod overview;
mod page;
mod parts;
mod picture;
mod plan;
mod records;
mod screen;
mod sheet;
mod streamlines;
mod table;
mod tex_symbols;
mod words;
mod write;

pub use chapter::Summary;
pub use focus::MainQuantity;
pub use format::{printable, slug};
pub use history_file::HistoryFile;
pub use outside::rates_text;
pub use overview::write_index;
pub use plan::plan_text;
pub use screen::summary_text;
pub use write::write_study;
