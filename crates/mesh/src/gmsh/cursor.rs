//! The lexer of Gmsh files, which reads numbers as text or as bytes.

use super::error::GmshError;

pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    pub position: usize,
    /// Whether numbers are bytes here. A binary file has text too.
    pub is_binary: bool,
    /// Whether places are told as bytes and not as lines.
    pub is_binary_file: bool,
    pub is_big_endian: bool,
    /// The bytes of a count or a tag.
    pub size_width: usize,
    pub section: &'a str,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            position: 0,
            is_binary: false,
            is_binary_file: false,
            is_big_endian: false,
            size_width: 4,
            section: "",
        }
    }

    pub fn error(&self, cause: impl Into<String>) -> GmshError {
        let count =
            |end: u8| self.bytes[..self.position].iter().filter(|&&byte| byte == end).count();
        let line = || 1 + count(b'\n').max(count(b'\r'));
        let place = if self.is_binary_file {
            format!("byte {}", self.position)
        } else {
            format!("line {}", line())
        };
        GmshError { place: Some(place), cause: cause.into() }
    }

    /// The error for a file that does not start as a mesh does.
    pub fn not_a_mesh(&self) -> GmshError {
        GmshError::whole(super::foreign::describe(self.bytes))
    }

    /// Whether the data of a post-processing view are still to come.
    pub fn has_view_ahead(&self) -> bool {
        let has = |end: &[u8]| self.rest().windows(end.len()).any(|window| window == end);
        has(b"$EndNodeData") || has(b"$EndElementData") || has(b"$EndElementNodeData")
    }

    fn cut_short(&self) -> GmshError {
        self.error(format!("the file is cut short in ${}", self.section))
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    /// The next word, which is empty at the end of the file.
    pub fn word(&mut self) -> &'a [u8] {
        self.position += self.rest().iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        let word = &self.rest()
            [..self.rest().iter().take_while(|byte| !byte.is_ascii_whitespace()).count()];
        self.position += word.len();
        word
    }

    /// The rest of the line, whose end is passed too.
    pub fn line(&mut self) -> &'a [u8] {
        let length = self.rest().iter().take_while(|byte| !b"\r\n".contains(byte)).count();
        let (line, end) = self.rest().split_at(length);
        self.position += length + if end.starts_with(b"\r\n") { 2 } else { end.len().min(1) };
        line.trim_ascii()
    }

    /// A number written as text, whatever the file's kind.
    pub fn parsed<T: std::str::FromStr>(&mut self, kind: &str) -> Result<T, GmshError> {
        let word = self.word();
        match std::str::from_utf8(word).ok().and_then(|text| text.parse().ok()) {
            Some(value) => Ok(value),
            None if self.rest().is_empty() => Err(self.cut_short()),
            None => Err(self.error(format!(
                "expected {kind} in ${}, and found `{}`",
                self.section,
                String::from_utf8_lossy(&word[..word.len().min(40)])
            ))),
        }
    }

    fn raw<const N: usize>(&mut self) -> Result<[u8; N], GmshError> {
        let mut bytes = *self.rest().first_chunk().ok_or_else(|| self.cut_short())?;
        self.position += N;
        if self.is_big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn int(&mut self) -> Result<i64, GmshError> {
        if self.is_binary {
            Ok(i32::from_le_bytes(self.raw()?).into())
        } else {
            self.parsed("a whole number")
        }
    }

    /// A count or a tag. Nothing is allocated by it, so a wrong one only runs into the file's end.
    pub fn size(&mut self) -> Result<u64, GmshError> {
        match (self.is_binary, self.size_width) {
            (false, _) => self.parsed("a count or a tag"),
            (true, 4) => Ok(u32::from_le_bytes(self.raw()?).into()),
            (true, _) => Ok(u64::from_le_bytes(self.raw()?)),
        }
    }

    pub fn float(&mut self) -> Result<f64, GmshError> {
        if self.is_binary { Ok(f64::from_le_bytes(self.raw()?)) } else { self.parsed("a number") }
    }

    /// Passes the section's end, which must come next unless the section `is_skipped`.
    pub fn end_section(&mut self, is_skipped: bool) -> Result<(), GmshError> {
        let end = format!("$End{}", self.section);
        if is_skipped {
            let found = self.rest().windows(end.len()).position(|window| window == end.as_bytes());
            self.position += found.unwrap_or(self.rest().len());
        }
        match self.word() {
            word if word == end.as_bytes() => Ok(()),
            _ if self.rest().is_empty() => Err(self.cut_short()),
            _ => {
                Err(self
                    .error(format!("expected {end}: the section holds more than its header says")))
            }
        }
    }
}
