//! Walking a study's YAML so that every mistake knows its key and its place.

use std::collections::HashSet;
use std::ops::Range;

use super::Mistake;
use super::keys::{Key, names};
use super::yaml::{Content, Node};

pub(crate) const DECIMAL_COMMA: &str = "a decimal comma cannot be read: write a point, as in 0.71";

/// A value in the file.
#[derive(Clone)]
pub(crate) struct Entry<'a> {
    pub node: &'a Node,
    /// Its own key.
    pub name: &'a str,
    path: String,
    key_span: Option<Range<usize>>,
}

/// A map without repeated keys.
#[derive(Clone)]
pub(crate) struct Section<'a> {
    pub whole: Entry<'a>,
    pub entries: Vec<Entry<'a>>,
}

impl<'a> Entry<'a> {
    pub fn root(node: &'a Node) -> Self {
        Self { node, name: "", path: String::new(), key_span: None }
    }

    /// A mistake in the value.
    pub fn mistake(&self, cause: impl Into<String>) -> Mistake {
        let mistake = self.key_mistake(cause);
        Mistake { span: self.node.span.clone().or(mistake.span.clone()), ..mistake }
    }

    /// A mistake in the key.
    pub fn key_mistake(&self, cause: impl Into<String>) -> Mistake {
        Mistake { key: self.path.clone(), span: self.key_span.clone(), ..Mistake::new(cause) }
    }

    pub fn is_map(&self) -> bool {
        matches!(self.node.content, Content::Map(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.node.content, Content::List(_))
    }

    /// The scalar as written, with any spaces around it.
    pub fn raw_text(&self) -> Result<&'a str, Mistake> {
        match &self.node.content {
            Content::Text(text) => Ok(text),
            Content::Null => Err(self.mistake("the value is missing")),
            _ => Err(self.mistake("expected a single value, not a list or a map")),
        }
    }

    pub fn text(&self) -> Result<&'a str, Mistake> {
        self.raw_text().map(str::trim)
    }

    /// The option with this name, in either case.
    pub fn choice<T: Copy>(&self, options: &[(&str, T)]) -> Result<T, Mistake> {
        let text = self.text()?;
        let found = options.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        let names: Vec<&str> = options.iter().map(|option| option.0).collect();
        found
            .map(|option| option.1)
            .ok_or_else(|| self.mistake(format!("unknown value `{text}`")).suggest(text, &names))
    }

    /// The items of a list that is not empty. A single value stands for a list of one.
    pub fn items(&self) -> Result<Vec<Self>, Mistake> {
        let Content::List(items) = &self.node.content else { return Ok(vec![self.clone()]) };
        if items.is_empty() {
            return Err(self.mistake("the list is empty"));
        }
        let opens = |item: &Node| matches!(&item.content, Content::Text(text) if text.matches('(').count() > text.matches(')').count());
        let entry =
            |(index, node)| Self { node, path: format!("{}[{index}]", self.path), ..self.clone() };
        match items.iter().enumerate().find(|(index, item)| opens(item) && index + 1 < items.len())
        {
            Some(cut) => Err(entry(cut)
                .mistake("a bracket is not closed")
                .help("inside [ ], put quotes around a formula that contains a comma")),
            None => Ok(items.iter().enumerate().map(entry).collect()),
        }
    }

    /// The items of a list of numbers in which `0,71` would pass for two.
    pub fn number_items(&self) -> Result<Vec<Self>, Mistake> {
        let items = self.items()?;
        let is_split = |pair: &&[Self]| match (
            &pair[0].node.span,
            &pair[1].node.span,
            pair[0].text(),
            pair[1].text(),
        ) {
            (Some(a), Some(b), Ok("0" | "-0"), Ok(digits)) => {
                a.end + 1 == b.start
                    && digits.bytes().all(|c| c.is_ascii_digit())
                    && items.windows(2).any(|other| other[0].gap_to(&other[1]) > 1)
            }
            _ => false,
        };
        items
            .windows(2)
            .find(is_split)
            .map_or(Ok(()), |pair| Err(pair[1].mistake(DECIMAL_COMMA)))?;
        Ok(items)
    }

    fn gap_to(&self, next: &Self) -> usize {
        self.node
            .span
            .as_ref()
            .zip(next.node.span.as_ref())
            .map_or(0, |(a, b)| b.start.saturating_sub(a.end))
    }

    /// The items of a list with one for each axis.
    pub fn components(&self, dimension: usize) -> Result<Vec<Self>, Mistake> {
        let items = self.number_items()?;
        if !self.is_list() || items.len() != dimension {
            let mistake = self.mistake(format!(
                "expected a list of {dimension}, one for each axis, and found {}",
                items.len()
            ));
            return Err(if items.len() > dimension {
                mistake.help("a decimal comma would split a number in two: write a point")
            } else {
                mistake
            });
        }
        Ok(items)
    }

    /// A map whose keys are the user's own names.
    pub fn names(&self) -> Result<Section<'a>, Mistake> {
        let Content::Map(pairs) = &self.node.content else {
            return Err(self.mistake("expected a map of `key: value`"));
        };
        let (mut entries, mut seen) = (Vec::new(), HashSet::new());
        for (key, node) in pairs {
            let Content::Text(name) = &key.content else {
                return Err(self.mistake("a key must be a name"));
            };
            let path =
                if self.path.is_empty() { name.clone() } else { format!("{}.{name}", self.path) };
            let entry =
                Self { node, name, path, key_span: key.span.clone().or(self.key_span.clone()) };
            if matches!(node.content, Content::Null)
                && name.starts_with(|c: char| c.is_ascii_digit())
            {
                let comma = entry.key_mistake(DECIMAL_COMMA);
                return Err(Mistake {
                    key: entries.last().map_or(comma.key.clone(), |last: &Self| last.path.clone()),
                    ..comma
                });
            }
            if matches!(node.content, Content::Null)
                && name.matches(')').count() > name.matches('(').count()
            {
                return Err(entry
                    .key_mistake("a formula is cut at a comma")
                    .help("inside { }, put quotes around a formula that contains a comma"));
            }
            if !seen.insert(name) {
                return Err(entry.key_mistake(format!("the key `{name}` is given twice")));
            }
            entries.push(entry);
        }
        Ok(Section { whole: self.clone(), entries })
    }

    /// A map with none but these keys.
    pub fn section(&self, allowed: &[Key]) -> Result<Section<'a>, Mistake> {
        let (section, allowed) = (self.names()?, &names(allowed));
        let unknown = section.unknown_keys("key", allowed).next();
        unknown.map_or(Ok(section), Err)
    }
}

impl<'a> Section<'a> {
    pub fn unknown_keys(&self, kind: &str, allowed: &[&str]) -> impl Iterator<Item = Mistake> {
        let unknown = self.entries.iter().filter(|entry| !allowed.contains(&entry.name));
        unknown.map(move |entry| {
            entry
                .key_mistake(format!("unknown {kind} `{}`", entry.name))
                .suggest(entry.name, allowed)
        })
    }

    pub fn get(&self, key: &str) -> Option<&Entry<'a>> {
        self.entries.iter().find(|entry| entry.name == key)
    }

    pub fn require(&self, key: &str) -> Result<&Entry<'a>, Mistake> {
        self.get(key).ok_or_else(|| self.whole.key_mistake(format!("the key `{key}` is missing")))
    }

    /// What `read` makes of a key's value, if the key is there.
    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Entry<'a>) -> Result<T, Mistake>,
    ) -> Result<Option<T>, Mistake> {
        self.get(key).map(read).transpose()
    }

    /// The entry at the end of a path of keys, or the last on the way to it.
    pub fn closest(&self, path: &[String]) -> Entry<'a> {
        let Some(entry) = path.first().and_then(|key| self.get(key)) else {
            return self.whole.clone();
        };
        entry.names().map_or(entry.clone(), |inner| inner.closest(&path[1..]))
    }
}
