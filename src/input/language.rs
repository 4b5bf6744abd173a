//! Our own languages: grammars, regular expressions and automata.

pub(super) mod automaton;
pub(super) mod days;
pub(super) mod grammar;
pub(super) mod names;
mod notation;
pub(super) mod positions;
pub(super) mod ring;
