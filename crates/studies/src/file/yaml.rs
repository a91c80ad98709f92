//! The only module that knows serde_yaml.
//!
//! Studies need each scalar as it was spelt, and its place. serde_yaml lends both to whoever asks
//! for a string, but then refuses lists and maps. So one pass finds the shape and a second the
//! text.

use std::cell::Cell;
use std::fmt;
use std::ops::Range;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::diagnostic::Diagnostic;

/// How many values and bytes of text a study may have once its aliases are expanded.
const MOST_VALUES: usize = 200_000;
const MOST_TEXT: usize = 8 << 20;
/// libyaml takes quadratic time in the depth of brackets.
const MOST_OPEN_BRACKETS: usize = 2000;

#[derive(Clone, Debug, Default)]
pub(crate) enum Content {
    #[default]
    Null,
    Text(String),
    List(Vec<Yaml>),
    /// Keys and values in the file's order, repeated keys included.
    Map(Vec<(Yaml, Yaml)>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Yaml {
    pub content: Content,
    /// Where a scalar stands, unless it was escaped or folded.
    pub span: Option<Range<usize>>,
}

impl Yaml {
    pub fn text(&self) -> Option<&str> {
        if let Content::Text(text) = &self.content { Some(text) } else { None }
    }
}

/// Bounds the depth without parsing. A bracket that has a quote, a comment or a tag inside counts
/// as never closed, since what seems to close it may be part of those.
fn check_brackets(text: &str) -> Result<(), Diagnostic> {
    let (mut open, mut unsure) = (0, 0);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'[' | b'{' => open += 1,
            b']' | b'}' if open > unsure => open -= 1,
            b'"' | b'\'' | b'#' | b'!' => unsure = open,
            _ => {}
        }
        if open > MOST_OPEN_BRACKETS {
            let cause =
                format!("more brackets may be open here than the limit of {MOST_OPEN_BRACKETS}");
            let diagnostic = Diagnostic { span: Some(at..at + 1), ..Diagnostic::new(cause) };
            return Err(diagnostic.help("write lists and maps by indentation"));
        }
    }
    Ok(())
}

pub(crate) fn parse(text: &str) -> Result<Yaml, Diagnostic> {
    check_brackets(text)?;
    let pass = |shape| {
        let spent = Cell::new([0; 2]);
        Reader { source: text, shape, spent: &spent }
            .deserialize(serde_yaml::Deserializer::from_str(text))
    };
    let shape = pass(None).map_err(|error| syntax_diagnostic(text, &error))?;
    pass(Some(&shape)).map_err(|error| syntax_diagnostic(text, &error))
}

/// A space that was pasted from a page, where YAML needs a plain one: after a key, or to indent.
pub(super) fn odd_space(text: &str) -> Option<Diagnostic> {
    let is_odd = |c: char| c.is_whitespace() && !c.is_ascii();
    let is_syntax = |&(at, _): &(usize, &str)| text[..at].ends_with([':', '-', '\n']);
    let (at, space) = text.match_indices(is_odd).find(is_syntax)?;
    let diagnostic =
        Diagnostic::new("this is a no-break or typographic space, which YAML reads as text");
    Some(Diagnostic { span: Some(at..at + space.len()), ..diagnostic.help("type a plain space") })
}

fn syntax_diagnostic(text: &str, error: &serde_yaml::Error) -> Diagnostic {
    // The location's index counts characters in some errors and bytes in others; lines are sure.
    let span = error.location().and_then(|location| {
        let line: usize = text.split_inclusive('\n').take(location.line() - 1).map(str::len).sum();
        let (offset, character) = text.get(line..)?.char_indices().nth(location.column() - 1)?;
        Some(line + offset..line + offset + character.len_utf8())
    });
    let diagnostic = Diagnostic { span, ..Diagnostic::new(format!("not valid YAML: {error}")) };
    match &diagnostic.span {
        Some(span) if &text[span.clone()] == "\t" => {
            diagnostic.help("indent with spaces, not tabs")
        }
        Some(span) if text[span.start..].starts_with("```") => {
            diagnostic.help("remove the lines with Markdown's ```")
        }
        _ if diagnostic.cause.contains("mapping values") => {
            diagnostic.help("put quotes around a text that contains `: `")
        }
        _ if diagnostic.cause.contains("recursion limit") => Diagnostic {
            cause: "lists and maps nest deeper than the limit of 128".into(),
            ..diagnostic
        },
        _ if diagnostic.cause.contains("repetition limit") => Diagnostic::new(
            "aliases multiply past the limit of 100 uses for each value in the file",
        ),
        _ if diagnostic.cause.contains("more than one document") => {
            diagnostic.help("a file holds one study: remove the second `---`")
        }
        _ => diagnostic,
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    source: &'a str,
    /// What the first pass found here.
    shape: Option<&'a Yaml>,
    spent: &'a Cell<[usize; 2]>,
}

impl Reader<'_> {
    fn node<E: de::Error>(self, content: Content) -> Result<Yaml, E> {
        let [values, bytes] = self.spent.get();
        let spent =
            [values + 1, bytes + if let Content::Text(text) = &content { text.len() } else { 0 }];
        self.spent.set(spent);
        if spent[0] > MOST_VALUES || spent[1] > MOST_TEXT {
            return Err(E::custom(format!(
                "with its aliases expanded, the study is past the limit of {MOST_VALUES} values or 8 MiB"
            )));
        }
        Ok(Yaml { content, span: None })
    }
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Yaml;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Yaml, D::Error> {
        match self.shape {
            Some(Yaml { content: Content::Text(_), .. }) => deserializer.deserialize_str(self),
            _ => deserializer.deserialize_any(self),
        }
    }
}

macro_rules! scalars {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<Yaml, E> {
            self.node(Content::Text(value.to_string()))
        }
    )*};
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Yaml;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value, a list or a map, without a tag")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64, visit_str: &str);

    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<Yaml, E> {
        let start = text.as_ptr().addr().wrapping_sub(self.source.as_ptr().addr());
        let span = (start < self.source.len()).then(|| start..start + text.len());
        Ok(Yaml { span, ..self.visit_str(text)? })
    }

    fn visit_unit<E: de::Error>(self) -> Result<Yaml, E> {
        self.node(Content::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<Yaml, E> {
        self.node(Content::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Yaml, A::Error> {
        let shapes = if let Some(Yaml { content: Content::List(shapes), .. }) = self.shape {
            &shapes[..]
        } else {
            &[]
        };
        let mut items = Vec::new();
        while let Some(item) =
            access.next_element_seed(Self { shape: shapes.get(items.len()), ..self })?
        {
            items.push(item);
        }
        self.node(Content::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Yaml, A::Error> {
        let shapes = if let Some(Yaml { content: Content::Map(shapes), .. }) = self.shape {
            &shapes[..]
        } else {
            &[]
        };
        let mut entries = Vec::new();
        loop {
            let (key, value) = shapes.get(entries.len()).map(|(key, value)| (key, value)).unzip();
            match access
                .next_entry_seed(Self { shape: key, ..self }, Self { shape: value, ..self })?
            {
                Some(entry) => entries.push(entry),
                None => return self.node(Content::Map(entries)),
            }
        }
    }
}

/// Writes a node on one line, as flow-style YAML does.
impl fmt::Display for Yaml {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.content {
            Content::Null => Ok(()),
            Content::Text(text) => f.write_str(text.trim()),
            Content::List(items) => {
                write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Content::Map(entries) => {
                let entries: Vec<_> =
                    entries.iter().map(|(key, value)| format!("{key}: {value}")).collect();
                write!(f, "{{{}}}", entries.join(", "))
            }
        }
    }
}
