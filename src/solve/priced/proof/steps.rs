//! A linking constraint in a formula: an inequality for each side that binds, and a variable for each step of
//! a miss.

use std::ops::Range;

use crate::formula::Lit;
use crate::solve::priced::decomposition::Linking;
use crate::solve::veripb::Id;

/// The totals over which the penalty has one slope, as weights in binary that add up to just their number.
pub(super) struct Piece {
    pub variables: Range<Lit>,
    length: i64,
    /// For each unit. It is positive, and rises from piece to piece.
    pub cost: i64,
}

/// `sign` times the activity, and the steps that are taken, come to at least `sign` times `end`.
pub(super) struct Side {
    pub id: Id,
    pub sign: i64,
    pub end: i64,
    /// From the nearest.
    pub pieces: Vec<Piece>,
}

impl Piece {
    pub fn weights(&self) -> impl DoubleEndedIterator<Item = (Lit, i64)> + use<> {
        let Range { start, end } = self.variables.clone();
        let length = self.length;
        let weight = move |lit: Lit| {
            if lit + 1 < end { 1 << (lit - start) } else { length + 1 - (1 << (lit - start)) }
        };
        (start..end).map(move |lit| (lit, weight(lit)))
    }
}

impl Side {
    /// The value of each step's variable, for the cheapest way to make up an activity's miss.
    pub fn assignment(&self, activity: i64) -> Vec<Lit> {
        let mut miss = (self.sign * (self.end - activity)).max(0);
        let mut literals = vec![];
        for piece in &self.pieces {
            let mut in_piece = miss.min(piece.length);
            miss -= in_piece;
            for (lit, weight) in piece.weights().rev() {
                // A weight is taken when those below it could not make up the rest.
                let is_taken = in_piece >= 1 << (lit - piece.variables.start);
                in_piece -= if is_taken { weight } else { 0 };
                literals.push(if is_taken { lit } else { -lit });
            }
        }
        literals
    }
}

/// A linking constraint's least cost, and its lower and its upper side, for activities within `reach`.
pub(super) fn sides(
    linking: &Linking,
    reach: (i64, i64),
    variables: &mut Lit,
    ids: &mut Id,
) -> (i64, [Option<Side>; 2]) {
    let penalty = &linking.penalty;
    let (min, max) = linking.penalty.limits();
    let (low, high) = (reach.0.clamp(min, max), reach.1.clamp(min, max));
    let mut points: Vec<i64> =
        penalty.breaks().iter().map(|point| *point.clamp(&low, &high)).chain([low, high]).collect();
    points.sort_unstable();
    points.dedup();
    let cost = |total: i64| penalty.cost(total).unwrap_or(0) as i64;
    let least = points.iter().map(|&point| cost(point)).min().unwrap_or(0);
    let mut side = |sign: i64, outward: Vec<i64>| {
        let first = outward.iter().rposition(|&point| cost(point) == least).unwrap_or(0);
        let piece = |pair: &[i64]| {
            let length = (pair[1] - pair[0]).abs();
            let start = *variables + 1;
            *variables += length.ilog2() as Lit + 1;
            Piece { variables: start..*variables + 1, length, cost: (cost(pair[1]) - cost(pair[0])) / length }
        };
        *ids += 1;
        Side { id: *ids, sign, end: outward[first], pieces: outward[first..].windows(2).map(piece).collect() }
    };
    let (has_lower, has_upper) = penalty.sides();
    (
        least,
        [
            has_lower.then(|| side(1, points.iter().rev().copied().collect())),
            has_upper.then(|| side(-1, points.clone())),
        ],
    )
}
