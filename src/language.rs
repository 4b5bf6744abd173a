//! The notations for languages: grammars, regular expressions and automata.

pub(crate) mod automaton;
pub(crate) mod grammar;
pub(crate) mod names;
mod notation;
pub(crate) mod time;
