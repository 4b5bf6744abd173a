//! Questions about a model that need no search: which symbols are left, how many solutions there are, and random ones.

mod count;
mod earley;
mod filter;
mod matching;
mod sample;

pub use count::count;
pub(crate) use filter::propagate;
pub use filter::{CellDomains, Parser, filter};
pub use sample::sample;
