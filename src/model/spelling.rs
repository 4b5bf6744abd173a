//! From words to the names that people see, and back. No padding shows, and a class shows as one of its characters.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::{Model, Word};
use crate::base::{one_word, unmistakable};

/// The name of the symbol that fills a row after its word, where the length is a range. No other name is empty.
pub(crate) const PADDING: &str = "";

/// Finds the symbols that names stand for.
pub(crate) struct Speller<'a> {
    model: &'a Model,
    numbers: FxHashMap<&'a str, usize>,
}

impl Speller<'_> {
    pub fn symbol(&self, name: &str) -> Option<usize> {
        match &self.model.characters {
            Some(characters) => characters.symbol_of(name.parse().ok()?),
            None => self.numbers.get(name).copied(),
        }
    }

    /// `None` unless the row has one of the model's lengths, and its symbols.
    pub fn word(&self, row: &[String]) -> Option<Word> {
        let word: Word = row.iter().map(|name| self.symbol(name)).collect::<Option<_>>()?;
        self.model.lengths().contains(&word.len()).then(|| self.model.padded(word))
    }
}

impl Model {
    /// The lengths that a row may have.
    pub fn lengths(&self) -> RangeInclusive<usize> {
        self.range.map_or(self.length..=self.length, |(shortest, longest)| shortest..=longest)
    }

    /// Whether each cell holds a character, so that a row is text.
    pub fn is_text(&self) -> bool {
        self.characters.is_some()
    }

    /// The last symbol, where the length is a range.
    pub(crate) fn padding(&self) -> Option<usize> {
        self.range.map(|_| self.alphabet.len() - 1)
    }

    pub(crate) fn padded(&self, mut word: Word) -> Word {
        if let Some(padding) = self.padding() {
            word.resize(self.length, padding);
        }
        word
    }

    /// By symbol: how many characters it stands for, or 1.
    pub(crate) fn class_sizes(&self) -> Vec<usize> {
        let size = |symbol: usize| self.characters.as_ref()?.size(symbol);
        (0..self.alphabet.len()).map(|symbol| size(symbol).unwrap_or(1)).collect()
    }

    pub(crate) fn speller(&self) -> Speller<'_> {
        Speller { model: self, numbers: self.alphabet().iter().map(String::as_str).zip(0..).collect() }
    }

    /// `None` unless the rows have the model's lengths and symbols.
    pub(crate) fn words(&self, rows: &[Vec<String>]) -> Option<Vec<Word>> {
        let speller = self.speller();
        rows.iter().map(|row| speller.word(row)).collect()
    }

    pub(crate) fn spell(&self, word: &[usize]) -> Vec<String> {
        word.iter().map(|&symbol| &self.alphabet[symbol]).filter(|name| *name != PADDING).cloned().collect()
    }

    /// Like [`Model::spell`]. `pick` is given each position, and chooses a character of its class by index.
    pub(crate) fn spell_with(&self, word: &[usize], mut pick: impl FnMut(usize) -> usize) -> Vec<String> {
        let Some(characters) = &self.characters else { return self.spell(word) };
        word.iter()
            .enumerate()
            .filter_map(|(at, &symbol)| characters.nth(symbol, pick(at)))
            .map(String::from)
            .collect()
    }

    /// A row on one line: as text, or as symbols with spaces between them. What could be misread is a JSON string.
    pub fn line(&self, row: &[String]) -> String {
        if self.is_text() || row.is_empty() {
            return unmistakable(&row.concat()).into_owned();
        }
        row.iter().map(|name| one_word(name)).collect::<Vec<_>>().join(" ")
    }
}
