//! How results look: CSV files, tables in four formats, SVG plots and the page.

mod chapter;
mod chart;
mod curves;
mod fits;
mod folder;
mod format;
mod frame;
mod latex;
mod outside;
mod page;
mod parts;
mod picture;
mod plan;
mod records;
mod sheet;
mod streamlines;
mod table;
mod write;

pub use chapter::Summary;
pub use format::{printable, slug};
pub use outside::rates_text;
pub use page::write_index;
pub use plan::plan_text;
pub use write::write_study;
