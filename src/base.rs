//! What every stage needs: errors, limits and a way to be stopped.

mod distinct;
mod error;
mod graph;
mod guard;
mod hint;
mod index;
mod inert;
mod limits;
mod numbering;
mod room;
mod stop;
mod turns;
mod worker;

pub(crate) use distinct::{Distinct, grouped, summed};
pub use error::{Error, InputError, Result};
pub(crate) use graph::components;
pub(crate) use guard::{Guard, WORK_PER_SECOND};
pub(crate) use hint::{hint, nearest, scaling_hint};
pub(crate) use index::index_type;
pub(crate) use inert::{ascii_json, excerpt, in_quotes, inert, one_word, unmistakable, unquoted};
pub(crate) use limits::MAX_TOTAL;
pub use limits::{Limit, Limits};
pub(crate) use num_integer::gcd;
pub(crate) use numbering::Numbering;
pub use stop::Stop;
pub(crate) use turns::Policy;
pub(crate) use worker::Worker;

/// "1 row", "2 rows".
pub(crate) fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
