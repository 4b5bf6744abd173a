//! A sparse simplex method, for programs to which columns and rows come and go.
//!
//! A program minimises the cost of its columns, which are never negative, plus a convex piecewise-linear
//! [`Curve`] of each row's activity (Fourer, *A simplex algorithm for piecewise-linear programming*, 1985). The
//! caller keeps each dual within a finite box, so there is always a solution.
//!
//! Nothing is proved from what this returns: it only suggests values and prices.

mod boxed;
mod curve;
mod dense;
mod dual;
mod inverse;
mod lu;
mod pivot;
mod primal;
mod runs;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use boxed::{BoxedSimplex, Ending};
pub(crate) use curve::Curve;
pub(crate) use primal::IMPROVING;
pub(crate) use runs::Runs;
pub(crate) use simplex::{Basis, Simplex};
