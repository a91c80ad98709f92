//! The frame of both kinds of page, which is one file with no script and no outside request.

use std::path::Path;

use minijinja::{Environment, Value, context};

use crate::format::seconds;
use crate::math;

pub(crate) const FILE: &str = "index.html";

/// A note on how the results were made, which a page shows if it lies beside it.
const PROVENANCE_FILE: &str = "provenance.txt";

/// The page in `folder` whose body is this template.
pub(crate) fn render(folder: &Path, body: &str, contents: Value) -> std::io::Result<Vec<u8>> {
    let mut environment = Environment::new();
    environment.add_filter("math", |text: &str| Value::from_safe_string(math::in_html(text)));
    environment.add_filter("seconds", seconds);
    let template =
        [include_str!("pages/head.html"), body, include_str!("pages/foot.html")].concat();
    let provenance = std::fs::read_to_string(folder.join(PROVENANCE_FILE)).ok();
    let (version, style) = (env!("CARGO_PKG_VERSION"), include_str!("pages/style.css"));
    let contents = context! { provenance, version, style, ..contents };
    // The name's ending is what turns escaping on.
    let page = environment.render_named_str(FILE, &template, contents);
    page.map(String::into_bytes).map_err(std::io::Error::other)
}
