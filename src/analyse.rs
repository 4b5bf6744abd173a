//! Questions about a model that need no search: which symbols are left, and how many solutions there are.

mod count;
mod earley;
mod filter;
mod matching;

pub use count::count;
pub(crate) use filter::propagate;
pub use filter::{CellDomains, Parser, filter};
