//! What a block stands for: rows of the matrix, a copy of some cells, or a number.

use std::sync::Arc;

use crate::model::Profile;

#[derive(Clone)]
pub(in crate::solve::priced) enum Role {
    Rows,
    /// A copy of these cells, on which a language holds. Linking constraints keep it equal to them: this is
    /// the Lagrangian decomposition of Guignard and Kim (1987).
    Copy(Arc<[usize]>),
    /// A whole number, in unary. Branching on one of its cells splits its range.
    Number(Arc<Number>),
}

/// A number that follows from some weighted counts.
pub(in crate::solve::priced) struct Number {
    pub sequences: Vec<Vec<usize>>,
    pub weights: Profile,
    pub steps: Box<StepsOfTotals>,
    /// Whether each step adds the same to a linking constraint.
    pub has_even_steps: bool,
}

/// How many of a number's cells are on, given the counts.
type StepsOfTotals = dyn Fn(&[i64]) -> i64 + Send + Sync;

impl Number {
    /// The least or the most of the counts. No cell is on for `lowest`.
    pub(super) fn extreme(
        sequences: &[&[usize]],
        weights: &Profile,
        pick: fn(i64, i64) -> i64,
        lowest: i64,
    ) -> Number {
        let steps = move |totals: &[i64]| totals.iter().copied().reduce(pick).unwrap_or(lowest) - lowest;
        Number::new(sequences, weights, steps)
    }

    pub(super) fn new(
        sequences: &[&[usize]],
        weights: &Profile,
        steps: impl Fn(&[i64]) -> i64 + Send + Sync + 'static,
    ) -> Number {
        Number {
            sequences: sequences.iter().map(|cells| cells.to_vec()).collect(),
            weights: weights.clone(),
            steps: Box::new(steps),
            has_even_steps: true,
        }
    }
}
