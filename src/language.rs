//! The notations for languages: grammars, regular expressions and automata.

pub(crate) mod automaton;
pub(crate) mod build;
pub(crate) mod characters;
mod foreign;
pub(crate) mod grammar;
pub(crate) mod names;
mod notation;
pub(crate) mod print;
pub(crate) mod published;
pub(crate) mod time;

pub use notation::Notation;
