//! The hours that are needed, against those that the contracts allow.

use std::collections::BTreeSet;
use std::ops::Range;

use super::needs::Needs;
use crate::model::{Kind, Model, Rule, Sum};

/// Windows of time are tried until together they are this many times as long as a row.
const WINDOW_BUDGET: usize = 4;

/// A limit on the weighted count in a stretch of one row.
struct Limit<'a> {
    sum: &'a Sum,
    row: usize,
    positions: Range<usize>,
}

struct Capacity<'a> {
    needs: &'a Needs<'a>,
    /// By row and then by end.
    limits: Vec<Limit<'a>>,
}

/// For all that is needed and then for each symbol, over the whole row and then over each limit's stretch.
pub(super) fn too_few_hours(needs: &Needs) -> Option<String> {
    let capacity = Capacity { needs, limits: limits(needs.model, needs.rows) };
    let symbols = Vec::from_iter(needs.all.iter().map(|needed| needed.symbol).collect::<BTreeSet<_>>());
    let windows = capacity.windows();
    let alone = symbols.chunks(1).filter(|_| symbols.len() > 1);
    [&symbols[..]].into_iter().chain(alone).find_map(|group| {
        let is_all = group.len() == symbols.len();
        windows.iter().find_map(|window| capacity.shortage(group, is_all, window))
    })
}

fn limits(model: &Model, rows: usize) -> Vec<Limit<'_>> {
    let length = model.length;
    let mut limits = vec![];
    for constraint in &model.constraints {
        let Kind::Each(Rule::Sum(sum)) = &constraint.kind else { continue };
        for cells in constraint.place.sequences(rows, length) {
            let Some(&first) = cells.first() else { continue };
            let positions = first % length..first % length + cells.len();
            if positions.end <= length && cells.iter().copied().eq(first..first + cells.len()) {
                limits.push(Limit { sum, row: first / length, positions });
            }
        }
    }
    limits.sort_by_key(|limit| (limit.row, limit.positions.end));
    limits
}

impl Capacity<'_> {
    fn windows(&self) -> Vec<Range<usize>> {
        let length = self.needs.model.length;
        let stretches: BTreeSet<_> =
            self.limits.iter().map(|limit| (limit.positions.start, limit.positions.end)).collect();
        let mut windows = Vec::from_iter(Some(0..length));
        let mut spent = 0;
        for (start, end) in stretches.into_iter().filter(|&stretch| stretch != (0, length)) {
            spent += end - start;
            if spent > WINDOW_BUDGET * length {
                break;
            }
            windows.push(start..end);
        }
        windows
    }

    fn shortage(&self, symbols: &[usize], is_all: bool, window: &Range<usize>) -> Option<String> {
        let model = self.needs.model;
        let shown = &model.presentation;
        let needed = self.work_needed(symbols, window);
        let allowed = self.work_allowed(symbols, window);
        if needed <= allowed {
            return None;
        }
        let what = if is_all { String::new() } else { format!(" of {}", shown.labels[symbols[0]]) };
        let clock = shown.clock.as_ref().filter(|_| window.len() < model.length);
        let when = clock.map_or(String::new(), |clock| format!(" from {}", clock.period(window)));
        let [needed, allowed] = [needed, allowed].map(|work| shown.amount(work.min(i64::MAX.into()) as i64));
        // The second amount does not repeat the unit.
        let unit = needed.rsplit_once(' ').map_or(String::new(), |(_, unit)| format!(" {unit}"));
        let allowed = allowed.strip_suffix(&unit).filter(|number| !number.contains(' ')).unwrap_or(&allowed);
        Some(format!("{needed}{what} are needed{when}, and the contracts allow {allowed}"))
    }

    fn workload(&self, symbol: usize) -> i128 {
        self.needs.model.presentation.workload(symbol).into()
    }

    fn work_needed(&self, symbols: &[usize], window: &Range<usize>) -> i128 {
        let all = &self.needs.all;
        let [first, end] =
            [window.start, window.end].map(|at| all.partition_point(|needed| needed.position < at));
        let within = all[first..end].iter().filter(|needed| symbols.contains(&needed.symbol));
        within.map(|needed| self.workload(needed.symbol) * needed.people as i128).sum()
    }

    fn work_allowed(&self, symbols: &[usize], window: &Range<usize>) -> i128 {
        (0..self.needs.rows).map(|row| self.most_work(row, symbols, window)).sum()
    }

    /// The cheapest way to cover the window by single cells and by limits, each of which caps the work within it.
    fn most_work(&self, row: usize, symbols: &[usize], window: &Range<usize>) -> i128 {
        let from_row = &self.limits[self.limits.partition_point(|limit| limit.row < row)..];
        let is_within =
            |limit: &&Limit| window.start <= limit.positions.start && limit.positions.end <= window.end;
        let mut limits = from_row.iter().take_while(|limit| limit.row == row).filter(is_within).peekable();
        // For each start of the window, by its length.
        let mut most = vec![0];
        for at in window.clone() {
            let allowed = symbols.iter().filter(|&&symbol| self.needs.allows(row, at, symbol));
            let mut best =
                most[most.len() - 1] + allowed.map(|&symbol| self.workload(symbol)).max().unwrap_or(0);
            while let Some(limit) = limits.next_if(|limit| limit.positions.end == at + 1) {
                let before = most[limit.positions.start - window.start];
                best = self.cap(limit.sum, symbols).map_or(best, |cap| best.min(before + cap));
            }
            most.push(best);
        }
        most[window.len()]
    }

    /// The most work on these symbols that a sum's maximum allows, if it limits all of them.
    fn cap(&self, sum: &Sum, symbols: &[usize]) -> Option<i128> {
        let max = sum.band.limits().1;
        if !(0..i64::MAX).contains(&max) || sum.weights.terms().any(|(_, weight)| weight <= 0) {
            return None;
        }
        let alone = |&symbol: &usize| {
            (i128::from(max) * self.workload(symbol)).checked_div(sum.weights.of(symbol).into())
        };
        symbols.iter().map(alone).collect::<Option<Vec<_>>>()?.into_iter().max()
    }
}
