//! Joins the rows of a folded flow into one run, by Hierholzer's method.

use std::collections::{BTreeMap, BTreeSet};

use super::relaxation::Fold;
use crate::model::{Transition, Word};

pub(super) enum Tour {
    /// The roster.
    Whole(Vec<Word>),
    /// The flow falls apart. By joint: whether the first row's part has it.
    Part(Vec<bool>),
}

/// `rows` are a solution of the relaxation.
pub(super) fn through(fold: &Fold, rows: &[Word]) -> Tour {
    let length = fold.model.length;
    let runs: Vec<Vec<&Transition>> = rows.iter().map(|row| cheapest_run(fold, row)).collect();
    let mut unused = BTreeMap::<(usize, usize), Vec<&Transition>>::new();
    for (column, arc) in runs.iter().flat_map(|run| run.iter().enumerate()) {
        unused.entry((column, arc.from)).or_default().push(arc);
    }
    let start = fold.start.unwrap_or(runs[0][0].from);
    let mut trail = Vec::<&Transition>::new();
    let mut tour = Vec::<&Transition>::new();
    loop {
        let here = (trail.len() % length, trail.last().map_or(start, |arc| arc.to));
        match unused.get_mut(&here).and_then(Vec::pop) {
            Some(arc) => trail.push(arc),
            None if trail.is_empty() => break,
            None => tour.extend(trail.pop()),
        }
    }
    tour.reverse();
    if tour.len() == rows.len() * length {
        return Tour::Whole(
            tour.chunks(length).map(|row| row.iter().map(|arc| arc.symbol).collect()).collect(),
        );
    }
    let passed: BTreeSet<usize> =
        tour.chunks(length).flat_map(|row| [row[0].from, row[length - 1].to]).collect();
    Tour::Part(fold.joints.iter().map(|state| passed.contains(state)).collect())
}

/// The transitions that read a row between the two states that it names.
fn cheapest_run<'a>(fold: &Fold<'a>, row: &[usize]) -> Vec<&'a Transition> {
    let (first, last) =
        (fold.joints[row[0] - fold.marks(0).0], fold.joints[row[row.len() - 1] - fold.marks(0).1]);
    let mut best = BTreeMap::from([(first, (0, vec![]))]);
    for &symbol in &row[1..row.len() - 1] {
        let mut next = BTreeMap::<usize, (i64, Vec<&Transition>)>::new();
        for arc in fold.automaton.transitions.iter().filter(|arc| arc.symbol == symbol) {
            let Some((cost, run)) = best.get(&arc.from) else { continue };
            if next.get(&arc.to).is_none_or(|known| cost + arc.cost < known.0) {
                next.insert(arc.to, (cost + arc.cost, [&run[..], &[arc]].concat()));
            }
        }
        best = next;
    }
    best.remove(&last).expect("the checker has passed the row").1
}
