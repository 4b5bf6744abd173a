//! Automata over numbered symbols, and the constructions on them. The checker uses none of this.

mod diagram;
mod empty_moves;
mod machine;
mod minimise;
mod positions;
mod remainders;
mod ring;
mod subsets;

pub(crate) use diagram::{Diagram, Diagrams, Layered, Priced};
pub(crate) use empty_moves::EmptyMove;
pub(crate) use machine::{Machine, Moves, Runs, Steps};
pub(crate) use positions::Positions;
pub(crate) use remainders::{Reached, Remainders, meets};
pub(crate) use ring::Rings;
