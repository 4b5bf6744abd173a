//! The names that an input declares.

use std::ops::RangeInclusive;

use regex_syntax::hir::ClassUnicode;

use super::characters::{self, Census};
use crate::base::{Numbering, hint};
use crate::model::{CharacterSet, Characters};

/// The names that an instance lends to its grammars and automata.
#[derive(Default)]
pub(crate) struct Vocabulary {
    pub symbols: Numbering,
    /// Whether a new symbol joins the alphabet, instead of being an error.
    pub is_open: bool,
    /// So many of the symbols were listed, in the alphabet or in a set, before any language was read.
    pub declared: usize,
    /// Whether gramsat wrote the text, or has read it before, so that nothing in it is in doubt.
    pub trusts_text: bool,
    /// Whether a bare `ε` has been read as an empty move.
    pub has_empty_epsilon: bool,
    /// The fewest symbols that were known when a `[^…]` was read.
    pub size_at_complement: Option<usize>,
    pub sets: Vec<(String, Vec<usize>)>,
    pub windows: Vec<(String, Vec<RangeInclusive<usize>>)>,
    pub warnings: Vec<String>,
    /// The sets of characters that have been met.
    pub census: Census,
    /// The classes, once a census has been taken.
    pub classes: Option<Characters>,
    /// The sets that were declared as classes of characters.
    pub class_sets: Vec<(String, CharacterSet)>,
}

impl Vocabulary {
    /// The symbol's number, or why it has none.
    pub fn symbol(&mut self, name: &str) -> Result<usize, String> {
        match self.symbols.get(name) {
            Some(symbol) => Ok(symbol),
            None if self.is_open && !name.is_empty() => Ok(self.symbols.add(name)),
            None => Err(format!("`{name}` is not in the alphabet{}", hint(name, self.symbols.iter()))),
        }
    }

    /// A symbol, or each of a set's. A name that is both means the symbol.
    pub fn members(&mut self, name: &str) -> Result<Vec<usize>, String> {
        // A class may go by a character that is also the name of a set.
        let symbol = self.symbols.get(name).filter(|_| self.classes.is_none());
        if let (None, Ok(members)) = (symbol, self.set(name)) {
            return Ok(members.to_vec());
        }
        self.symbol(name).map(|symbol| vec![symbol]).map_err(|cause| {
            if self.sets.is_empty() {
                return cause;
            }
            let known = self.symbols.iter().chain(self.sets.iter().map(|(set, _)| set.as_str()));
            format!("`{name}` is not in the alphabet, and is no set{}", hint(name, known))
        })
    }

    /// Says that cells hold characters, even if no rule names one.
    pub fn expect_characters(&mut self) {
        self.census.sets.number(vec![]);
    }

    /// The symbols for a set of characters. There are none until the census has been taken.
    pub fn characters(&mut self, class: &ClassUnicode) -> Vec<usize> {
        let set = characters::ranges(class);
        let symbols = self.classes.as_ref().map_or(vec![], |classes| classes.symbols_in(&set));
        self.census.sets.number(set);
        symbols
    }

    pub fn declare_class(&mut self, name: &str, class: &ClassUnicode) {
        let members = self.characters(class);
        self.sets.push((name.to_owned(), members));
        self.class_sets.push((name.to_owned(), characters::ranges(class)));
    }

    /// A set's symbols, for a rule that tells each character from the others.
    pub fn each_in_set(&mut self, name: &str) -> Result<Vec<usize>, String> {
        match self.class_sets.iter().find(|(set, _)| set == name) {
            Some((_, set)) if self.classes.is_none() && self.is_open => characters::each_of(set, "`for`")?
                .into_iter()
                .map(|letter| self.symbol(&letter.to_string()))
                .collect(),
            _ => self.set(name).map(<[usize]>::to_vec),
        }
    }

    /// Whether the symbol was listed, so that no spelling of it is in doubt.
    pub fn is_declared(&self, symbol: usize) -> bool {
        !self.is_open || symbol < self.declared
    }

    /// Whether a bare `ε` on a transition reads nothing. It does unless a symbol or a set of that name is declared.
    pub fn take_epsilon_as_empty(&mut self) -> bool {
        let is_symbol = self.symbols.get("ε").is_some_and(|symbol| self.is_declared(symbol));
        let is_empty = !is_symbol && self.set("ε").is_err();
        self.has_empty_epsilon |= is_empty;
        is_empty
    }

    /// All the other symbols that are known so far.
    pub fn complement(&mut self, symbols: &[usize]) -> Vec<usize> {
        let size = self.symbols.names.len();
        self.size_at_complement.get_or_insert(size);
        (0..size).filter(|symbol| !symbols.contains(symbol)).collect()
    }

    pub fn set(&self, name: &str) -> Result<&[usize], String> {
        declared("set", &self.sets, name)
    }

    pub fn window(&self, name: &str) -> Result<&[RangeInclusive<usize>], String> {
        declared("window", &self.windows, name)
    }
}

fn declared<'a, T>(kind: &str, all: &'a [(String, Vec<T>)], name: &str) -> Result<&'a [T], String> {
    match all.iter().find(|(known, _)| known == name) {
        Some((_, members)) => Ok(members),
        None if all.is_empty() => {
            Err(format!("there is no {kind} `{name}`; an instance declares it under \"{kind}s\""))
        }
        None => {
            Err(format!("there is no {kind} `{name}`{}", hint(name, all.iter().map(|(n, _)| n.as_str()))))
        }
    }
}
