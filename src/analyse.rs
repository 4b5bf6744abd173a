//! Questions about a model that need no search: which symbols are left, how many solutions there are, and random ones.

mod bound;
mod by_length;
mod count;
mod earley;
mod filter;
mod matching;
mod random;
mod sample;

pub(crate) use by_length::cheapest_word;
pub use count::count;
pub(crate) use filter::propagate;
pub use filter::{CellDomains, Parser, filter};
pub use sample::sample;

use crate::base::{Error, Result};
use crate::model::Model;

/// What is counted, drawn or filtered by, in place of all solutions.
///
/// ```
/// use gramsat::{Constraint, Instance, Selection, Stop};
///
/// let model = Instance::new(&["n", "+"], 7).require(Constraint::grammar("E -> E '+' E | n")).build()?;
/// let mut selection = Selection::default();
/// selection.trees = true;
/// assert_eq!(selection.count(&model, &Stop::default())?, 5u8.into());
/// # Ok::<(), gramsat::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// Derivations of the first grammar, in place of words. The other constraints must be regular languages or sums,
    /// and nothing may depend on position.
    pub trees: bool,
    /// Only what costs at most this.
    pub bound: Option<i64>,
}

impl Selection {
    /// The number of rows, for a job that needs it fixed.
    fn rows(self, model: &Model, job: &str) -> Result<usize> {
        if self.bound.is_some() && !model.has_objective {
            return Err(Error::Unsupported(
                "--bound limits the objective, and this instance has none".into(),
            ));
        }
        model.fixed_rows(job)
    }
}
