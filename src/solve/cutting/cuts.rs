//! Cutting planes: mixed-integer rounding (Nemhauser and Wolsey, 1990) of single rows and of rows of the tableau, which
//! gives Gomory's cuts, and lifted covers.
//!
//! Floating point only chooses what to round. Each cut is derived in whole numbers from bounds that hold before any
//! decision, so it is valid everywhere in the tree.

mod rounding;
#[cfg(test)]
mod tests;

use self::rounding::{Knapsack, Point};
use super::program::Row;
use super::relaxation::Relaxation;
use super::trail::Trail;
use crate::base::{Result, Worker};

/// A value this near to a whole number gives a weak and unstable cut.
const LEAST_FRACTION: f64 = 0.01;
/// A cut must remove this much of the way to the relaxation's solution.
const LEAST_VIOLATION: f64 = 1e-3;
/// Of two cuts whose normals have a larger cosine, one is enough.
const PARALLEL: f64 = 0.9;
/// Dense cuts cost more pivots than they save. One has at most so many terms, and one more for so many variables.
const SHORT: usize = 20;
/// The rows of the tableau that are tried in a round, and the cuts that are kept.
const MOST_TRIED: usize = 100;
const MOST_KEPT: usize = 30;

/// The best cuts that remove the relaxation's solution.
pub(super) fn separate(relaxation: &Relaxation, trail: &Trail, worker: &Worker) -> Result<Vec<Row>> {
    let values = relaxation.simplex.values();
    let bounds: Vec<(i64, i64)> = (0..values.len()).map(|variable| trail.root_bounds(variable)).collect();
    let point = Point { values: &values, bounds: &bounds };
    let mut cuts = vec![];
    for (row, _) in relaxation.binding_rows().filter(|(row, is_cut)| !is_cut && has_weights(row)) {
        for sign in [1, -1] {
            worker.spend(600 * row.terms.len())?;
            let knapsack = Knapsack::of_row(row, sign, &point);
            cuts.extend(knapsack.best_rounding().and_then(|rounded| rounded.to_row(&point)));
            cuts.extend(knapsack.cover().and_then(|cover| cover.to_row(&point)));
        }
    }
    let fraction = |variable: usize| (values[variable] - values[variable].round()).abs();
    let mut fractional: Vec<usize> =
        (0..values.len()).filter(|&variable| fraction(variable) > LEAST_FRACTION).collect();
    worker.random().shuffle(&mut fractional);
    fractional.sort_by_key(|&variable| std::cmp::Reverse((10.0 * fraction(variable)) as u8));
    for multipliers in
        fractional.into_iter().take(MOST_TRIED).filter_map(|column| relaxation.simplex.isolating(column))
    {
        let combination = relaxation.combination(&multipliers, 1.0);
        let size: usize = combination.multiples.iter().map(|(row, _)| row.terms.len()).sum();
        worker.spend(relaxation.simplex.pivot_work() + 10 * values.len() + 100 * size)?;
        let knapsack = Knapsack::of_combination(&combination.multiples, &point);
        cuts.extend(knapsack.rounded(combination.scale).and_then(|rounded| rounded.to_row(&point)));
    }
    Ok(chosen(cuts, &values))
}

/// Rounding gains nothing on a row in which all weights are 1 or -1.
fn has_weights(row: &Row) -> bool {
    row.terms.iter().any(|&(_, weight)| weight.abs() > 1)
}

/// The deepest for their lengths, without those that are nearly parallel to a better one.
fn chosen(cuts: Vec<Row>, values: &[f64]) -> Vec<Row> {
    let scored = cuts.into_iter().map(|cut| (cut.violation(values), cut));
    let is_useful = |(violation, cut): &(f64, Row)| {
        *violation > LEAST_VIOLATION && cut.terms.len() <= SHORT + values.len() / SHORT
    };
    let mut scored: Vec<(f64, Row)> = scored.filter(is_useful).collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut kept: Vec<Row> = vec![];
    let mut normal = vec![0.0; values.len()];
    for (_, cut) in scored.into_iter().take(4 * MOST_KEPT) {
        let norm = cut.norm();
        for &(variable, weight) in &cut.terms {
            normal[variable] = weight as f64 / norm;
        }
        let is_new = kept.iter().all(|other| other.activity(&normal) < PARALLEL * other.norm());
        for &(variable, _) in &cut.terms {
            normal[variable] = 0.0;
        }
        kept.extend((is_new && kept.len() < MOST_KEPT).then_some(cut));
    }
    kept
}
