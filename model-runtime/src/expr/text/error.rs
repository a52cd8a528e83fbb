//! What is wrong with a text, and where.

use std::fmt;

/// How many characters are shown on each side of a mistake.
const CONTEXT: usize = 40;

/// A text that [`Model::parse`](crate::Model::parse) could not read.
///
/// ```
/// use model_runtime::prelude::*;
/// let m = model! { var x; }?;
/// let Err(Error::Parse(mistake)) = m.parse("x + y") else { panic!() };
/// assert_eq!((mistake.line(), mistake.column()), (1, 5));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    message: String,
    line: usize,
    column: usize,
    before: String,
    after: String,
}

impl ParseError {
    /// `offset` counts bytes.
    pub(super) fn new(text: &str, offset: usize, message: impl Into<String>) -> Self {
        let (before, after) = text.split_at(offset);
        let line = before.matches('\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let width = before.chars().count();
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        Self {
            message: message.into(),
            line,
            column: width + 1,
            before: before.chars().skip(width.saturating_sub(CONTEXT)).map(visible).collect(),
            after: after.chars().take_while(|&c| c != '\n').take(CONTEXT).map(visible).collect(),
        }
    }

    /// The line of the mistake, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column of the mistake, in characters counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { message, line, column, before, after } = self;
        let indent = before.chars().count();
        write!(f, "line {line}, column {column}: {message}\n  {before}{after}\n  {:indent$}^", "")
    }
}

impl std::error::Error for ParseError {}
