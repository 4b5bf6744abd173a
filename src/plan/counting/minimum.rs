//! A least amount of work that somebody cannot reach, for their days off or for the rules of their shifts.

use std::ops::Range;

use crate::base::{Guard, Result};
use crate::circuit::Domains;
use crate::lower::{Logic, Posting, Problem, remaining_ranges};
use crate::model::{Model, Rows, Sum, Weighing};

/// A sweep of a circuit could overflow with heavier weights.
const HEAVIEST: i64 = 1 << 20;

/// A sum with a minimum, on a stretch of one row.
struct Minimum<'a> {
    sum: &'a Sum,
    row: usize,
    span: Range<usize>,
}

pub(super) fn out_of_reach(model: &Model, guard: &Guard) -> Result<Option<String>> {
    let shown = &model.presentation;
    let (Some(clock), Rows::Fixed(rows)) = (&shown.clock, model.rows) else { return Ok(None) };
    let problem = &Problem::for_pricing(model, rows, guard)?;
    for posting in &problem.postings {
        let Some(minimum) = Minimum::of(posting, problem) else { continue };
        let Some(work) = shown.as_workload(&minimum.sum.weights) else { continue };
        let amount = |total: i64| shown.amount(work(total));
        let title = |posting: &Posting| &model.constraints[posting.constraint].title;
        let least = minimum.sum.band.limits().0;
        let domains = &problem.domains.select(&problem.row_cells(minimum.row));
        let free = minimum.most_in(domains);
        let obstacle = if free < least {
            format!("is free for {} ({})", amount(free), title(posting))
        } else if let Some((most, rules)) = minimum.blocking_rules(problem, domains, guard)? {
            format!("can work {} under {} and their days off", amount(most), title(rules))
        } else {
            continue;
        };
        let name = shown.row_title(minimum.row);
        return Ok(Some(format!(
            "{name} must work {} from {}, and {obstacle}",
            amount(least),
            clock.period(&minimum.span)
        )));
    }
    Ok(None)
}

impl<'a> Minimum<'a> {
    fn of(posting: &'a Posting, problem: &Problem) -> Option<Self> {
        let Logic::Sum(sum) = &*posting.logic else { return None };
        let row = problem.only_row(&posting.cells)?;
        let positions = posting.positions(problem.length);
        let is_stretch = positions.is_sorted_by(|a, b| a + 1 == *b);
        let first = *positions.first()?;
        let is_plain = is_stretch && sum.band.limits().0 > 0 && sum.weights.heaviest() < HEAVIEST;
        is_plain.then(|| Minimum { sum, row, span: first..first + positions.len() })
    }

    /// The highest total that the row's free cells can hold.
    fn most_in(&self, domains: &Domains) -> i64 {
        let counted = domains.select(&Vec::from_iter(self.span.clone()));
        remaining_ranges(&self.sum.weights, &counted)[0].1 as i64
    }

    /// The first language of the whole row that keeps the total below the minimum, with the most that it allows.
    fn blocking_rules<'p>(
        &self,
        problem: &'p Problem,
        domains: &Domains,
        guard: &Guard,
    ) -> Result<Option<(i64, &'p Posting)>> {
        let length = problem.length;
        let weight =
            |at: usize, symbol| if self.span.contains(&at) { self.sum.weights.of(symbol) } else { 0 };
        let reads_row = |rules: &&Posting| {
            rules.cells.first() == Some(&(self.row * length)) && rules.reads_whole_row(length)
        };
        for rules in problem.postings.iter().filter(reads_row) {
            guard.poll()?;
            let Logic::Circuit(circuit) = &*rules.logic else { continue };
            let Some(word) = circuit.cheapest_word(domains, |at, symbol| -weight(at, symbol)) else {
                continue;
            };
            let most = word.iter().enumerate().map(|(at, &symbol)| weight(at, symbol)).sum();
            if most < self.sum.band.limits().0 {
                return Ok(Some((most, rules)));
            }
        }
        Ok(None)
    }
}
