//! `index.html`: one file with no script and no outside request.

use std::path::{Path, PathBuf};

use minijinja::{Environment, context};
use natconv_studies::analysis::Class;
use natconv_support::files::OutputError;

use crate::chapter::Chapter;
use crate::folder::replace_files;

pub(crate) const FILE: &str = "index.html";

/// A note on how the results were made, which the page shows if it lies beside it.
const PROVENANCE_FILE: &str = "provenance.txt";

/// Writes the page over the studies of these names, of those that have a report under `folder`.
/// Returns the new path of a page of the user's own that was in the way.
pub fn write_index(folder: &Path, names: &[String]) -> Result<Vec<PathBuf>, OutputError> {
    let sections: Vec<_> = names
        .iter()
        .filter_map(|name| Some((&name[..], Chapter::read(&folder.join(name))?)))
        .collect();
    let sections: Vec<_> = sections.iter().map(|(name, section)| (*name, section)).collect();
    replace_files(
        folder,
        vec![(FILE.into(), render(folder, "Convergence studies", &sections))],
        &[],
    )
}

/// Each section comes with its folder, relative to the page's.
pub(crate) fn render(
    folder: &Path,
    title: &str,
    sections: &[(&str, &Chapter)],
) -> std::io::Result<Vec<u8>> {
    let encoded = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    let link = |name: &str| {
        name.bytes().map(encoded).chain((!name.is_empty()).then(|| "/".into())).collect::<String>()
    };
    let studies: Vec<_> = sections.iter().map(|&(name, section)| context! { name, section, base => minijinja::Value::from_safe_string(link(name)) }).collect();
    let total = |class: Class| {
        sections.iter().map(|(_, section)| section.summary.audit[class as usize]).sum::<usize>()
    };
    let audit = Class::ALL.map(|class| (class.name(), total(class)));
    let provenance = std::fs::read_to_string(folder.join(PROVENANCE_FILE)).ok();

    let version = env!("CARGO_PKG_VERSION");
    // The name's ending is what turns escaping on.
    let page = Environment::new().render_named_str(
        "page.html",
        include_str!("page.html"),
        context! { title, studies, audit, provenance, version, style => include_str!("page.css") },
    );
    page.map(String::into_bytes).map_err(std::io::Error::other)
}
