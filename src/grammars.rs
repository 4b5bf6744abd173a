//! Context-free grammars in binary form, and what can be known of them before any length is.

mod bnf;
mod chart;
mod lalr;
mod outline;
mod product;
mod regular;

pub(crate) use bnf::{Bnf, Item, Production};
pub(crate) use chart::{Chart, Way};
pub(crate) use lalr::conflicts;
pub(crate) use outline::Outline;
pub(crate) use product::{Filter, Total};
pub(crate) use regular::{Regular, add_rules, automaton_of, of_automaton};
