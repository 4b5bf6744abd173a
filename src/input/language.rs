//! Our own languages: grammars, regular expressions and automata.

pub(crate) mod automaton;
pub(crate) mod days;
mod empty_moves;
pub(crate) mod grammar;
pub(crate) mod names;
mod notation;
pub(crate) mod positions;
pub(crate) mod ring;
