//! Linear programming.

mod inverse;
mod simplex;

pub(crate) use simplex::{IMPROVING, Owner, Simplex};
