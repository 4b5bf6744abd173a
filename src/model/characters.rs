//! Symbols that each stand for a class of characters.

use std::ops::RangeInclusive;

/// Ranges in order, which do not overlap.
pub(crate) type CharacterSet = Vec<RangeInclusive<char>>;

/// The characters that no rule tells apart are one symbol, which is named after one of them.
#[derive(Debug, Default)]
pub(crate) struct Characters {
    /// By symbol.
    pub classes: Vec<CharacterSet>,
    /// Each set that the rules name, with the symbols that stand for it, in order. The checker holds one to the other.
    pub stated: Vec<(CharacterSet, Vec<usize>)>,
    /// The ranges of all the classes, in order, each with its symbol.
    ranges: Vec<(RangeInclusive<char>, usize)>,
}

impl Characters {
    pub fn new(classes: Vec<CharacterSet>) -> Self {
        let mut ranges = vec![];
        for (symbol, class) in classes.iter().enumerate() {
            ranges.extend(class.iter().map(|range| (range.clone(), symbol)));
        }
        ranges.sort_by_key(|(range, _)| *range.start());
        Characters { classes, stated: vec![], ranges }
    }

    pub fn symbol_of(&self, character: char) -> Option<usize> {
        let (range, symbol) =
            self.ranges.get(self.ranges.partition_point(|(range, _)| *range.end() < character))?;
        range.contains(&character).then_some(*symbol)
    }

    /// The symbols of the classes that a set touches, in order.
    pub fn symbols_in(&self, set: &[RangeInclusive<char>]) -> Vec<usize> {
        let mut symbols = vec![];
        for wanted in set {
            let from_there =
                &self.ranges[self.ranges.partition_point(|(range, _)| range.end() < wanted.start())..];
            symbols.extend(
                from_there.iter().take_while(|(range, _)| range.start() <= wanted.end()).map(|pair| pair.1),
            );
        }
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }

    /// The character of a class that has this index in it.
    pub fn nth(&self, symbol: usize, mut index: usize) -> Option<char> {
        for range in self.classes.get(symbol)? {
            match index.checked_sub(size(range)) {
                Some(rest) => index = rest,
                None => return range.clone().nth(index),
            }
        }
        None
    }

    /// The number of characters in a class.
    pub fn size(&self, symbol: usize) -> Option<usize> {
        Some(self.classes.get(symbol)?.iter().map(size).sum())
    }
}

/// A range of `char` skips the surrogates, and knows its length without walking it.
fn size(range: &RangeInclusive<char>) -> usize {
    range.size_hint().0
}
