//! The large parts of an instance: its languages and its tables.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use crate::base::Distinct;
use crate::language::Notation;
use crate::language::print::Print;

/// Where a grammar, an expression or an automaton comes from. As JSON it is always its text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source<T> {
    /// With the file that it was read from, if any.
    Text(String, Option<PathBuf>, Reading),
    /// A path from the instance's folder, which is yet to be read.
    File(String, Reading),
    /// Made by gramsat, over the instance's alphabet.
    Built(Arc<T>, Arc<[String]>),
}

/// How to read a grammar's text.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Reading {
    /// Without it, a file's extension tells, and other text is in gramsat's own.
    pub notation: Option<Notation>,
    /// The start, in place of the notation's own.
    pub rule: Option<String>,
}

impl Reading {
    /// Its keys in JSON, after the one for the text or the file.
    fn beside<'a>(&self, key: &'a str, value: &str) -> Vec<(&'a str, String)> {
        let notation = self.notation.map(|notation| ("notation", notation.to_string()));
        [(key, value.to_owned())]
            .into_iter()
            .chain(notation)
            .chain(self.rule.clone().map(|rule| ("rule", rule)))
            .collect()
    }
}

impl<T> Source<T> {
    pub fn text(text: &str) -> Self {
        Source::Text(text.to_owned(), None, Reading::default())
    }

    pub fn built(language: T, alphabet: &[String]) -> Self {
        Source::Built(language.into(), alphabet.into())
    }
}

impl<T: Print> Serialize for Source<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Source::Text(text, _, reading) if *reading == Reading::default() => text.serialize(serializer),
            Source::Text(text, _, reading) => serializer.collect_map(reading.beside("text", text)),
            Source::File(path, reading) => serializer.collect_map(reading.beside("file", path)),
            Source::Built(language, alphabet) => language.to_text(alphabet).serialize(serializer),
        }
    }
}

/// The tuples of a table, which may have millions of entries and few different ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tuples {
    /// Each a symbol, a set, or `None` for any symbol.
    pub entries: Vec<Option<String>>,
    /// As indices into `entries`.
    pub tuples: Vec<Vec<u32>>,
}

impl Tuples {
    /// `fill` makes the tuples, with a function that gives each entry its number.
    pub fn numbered<'a, E>(
        fill: impl FnOnce(&mut dyn FnMut(Option<std::borrow::Cow<'a, str>>) -> u32) -> Result<Vec<Vec<u32>>, E>,
    ) -> Result<Tuples, E> {
        let mut entries = Distinct::default();
        let tuples = fill(&mut |entry| entries.number(entry) as u32)?;
        let entries = entries.into_vec().into_iter().map(|entry| entry.map(String::from)).collect();
        Ok(Tuples { entries, tuples })
    }
}

impl Serialize for Tuples {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let spelled =
            |tuple: &Vec<u32>| tuple.iter().map(|&entry| &self.entries[entry as usize]).collect::<Vec<_>>();
        serializer.collect_seq(self.tuples.iter().map(spelled))
    }
}
