//! Parse errors: why a formula cannot be read.

use std::ops::Range;

/// How deeply brackets, signs and powers may nest in one formula.
pub(crate) const MAX_NESTING: usize = 200;
/// The longest chain of operations in a formula, counting those of the names that it uses.
pub(crate) const MAX_DEPTH: usize = 1000;

/// The most distinct parts of a derivative. Each `dx` may multiply them.
pub(crate) const MAX_PARTS: usize = 20_000;

/// What is wrong with a formula.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum ParseErrorKind {
    #[error("`{0}` has no meaning in a formula")]
    BadCharacter(char),
    #[error("`{0}` is not a number")]
    BadNumber(String),
    #[error("a decimal comma cannot be read: write a point, as in 0.71")]
    DecimalComma,
    #[error("unknown name `{0}`")]
    UnknownName(String),
    #[error("unknown function `{0}`")]
    UnknownFunction(String),
    #[error("`{0}` measures a flow, and may stand in `quantities` only")]
    NotMeasuring(String),
    #[error("{0}")]
    Refused(String),
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("the formula nests deeper than the limit of {MAX_NESTING}")]
    TooNested,
    #[error("the formula chains more operations than the limit of {MAX_DEPTH}")]
    TooDeep,
    #[error("this derivative has more parts than the limit of {MAX_PARTS}")]
    TooLarge,
}

/// An error in a formula.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{kind}")]
pub struct ParseError {
    /// What is wrong.
    pub kind: ParseErrorKind,
    /// The bytes that are wrong.
    pub span: Range<usize>,
}
