//! The library's errors.

use std::fmt;
use std::path::{Path, PathBuf};

use super::Limit;

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call gave no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is malformed or contradicts itself.
    #[error("{0}")]
    Input(Box<InputError>),
    /// The job is larger than a [`Limit`] allows.
    #[error("{what} is over the {limit} limit of {value}; raise it with --limit {limit}=N")]
    Limit {
        /// The limit that was passed.
        limit: Limit,
        /// Its value.
        value: u64,
        /// What passed it.
        what: String,
    },
    /// The request is well formed, but has no meaning or cannot be met.
    #[error("{0}")]
    Unsupported(String),
    /// A file could not be read.
    #[error("{}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: std::io::Error,
    },
    /// Output could not be written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// A SAT solver crashed or gave an answer that is wrong.
    #[error("{0}")]
    Solver(String),
    /// A [`Stop`](super::Stop) ended the call.
    #[error("stopped before the work was done")]
    Stopped,
    /// A self-check failed. This is a fault in gramsat.
    #[error("internal error, please report it: {0}")]
    Internal(String),
}

/// A fault in the input, and where it is.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct InputError {
    /// The file, when the input came from one.
    pub file: Option<PathBuf>,
    /// The path to a JSON value, such as `constraints[2].among`.
    pub path: Option<String>,
    /// The line, from 1.
    pub line: Option<usize>,
    /// The column, from 1.
    pub column: Option<usize>,
    /// The cause.
    pub message: String,
    excerpt: Option<String>,
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Error::Input(Box::new(InputError { message: message.into(), ..InputError::default() }))
    }

    pub(crate) fn on_line(line: usize, message: impl Into<String>) -> Self {
        let message = message.into();
        Error::Input(Box::new(InputError { message, line: Some(line), ..InputError::default() }))
    }

    /// An error that shows the line of `text` with a caret under byte `offset`.
    pub(crate) fn pointing(text: &str, offset: usize, message: impl Into<String>) -> Self {
        const SHOWN: usize = 70;
        let offset = (0..=offset.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let (before, after) = text.split_at(offset);
        let lead = before.rsplit('\n').next().unwrap_or("");
        let column = lead.chars().count();
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let left: String = lead.chars().skip(column.saturating_sub(SHOWN)).map(printable).collect();
        let right: String = after.chars().take_while(|&c| c != '\n').take(SHOWN).map(printable).collect();
        let indent = " ".repeat(unicode_width::UnicodeWidthStr::width(left.as_str()));
        Error::Input(Box::new(InputError {
            line: Some(before.matches('\n').count() + 1),
            column: Some(column + 1),
            message: message.into(),
            excerpt: Some(format!("  | {left}{right}\n  | {indent}^")),
            ..InputError::default()
        }))
    }

    /// Names the file, unless a file that it includes is already named.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        match &mut self {
            Error::Input(error) if error.file.is_none() => error.file = Some(file.to_owned()),
            Error::Limit { what, .. } if !what.starts_with(&*file.to_string_lossy()) => {
                *what = format!("{}: {what}", file.display());
            }
            _ => {}
        }
        self
    }

    /// Names the place in the instance.
    pub(crate) fn at_path(mut self, path: &str) -> Self {
        match &mut self {
            _ if path.is_empty() => {}
            Error::Input(error) if error.file.is_none() && error.path.is_none() => {
                error.path = Some(path.to_owned());
            }
            Error::Limit { what, .. } | Error::Unsupported(what) => *what = format!("{path}: {what}"),
            _ => {}
        }
        self
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if let Some(path) = &self.path {
            write!(f, "{path}: ")?;
        }
        match (self.line, self.column) {
            (Some(line), Some(column)) => write!(f, "line {line}, column {column}: ")?,
            (Some(line), None) => write!(f, "line {line}: ")?,
            _ => {}
        }
        f.write_str(&self.message)?;
        self.excerpt.iter().try_for_each(|excerpt| write!(f, "\n{excerpt}"))
    }
}
