//! Counts the matches of a pattern in a word, from the meaning of each operator.

use std::collections::BTreeSet;

use super::judgement::{Breach, Judgement};
use super::scan::cost_of_total;
use crate::base::{Guard, Result};
use crate::model::{Condition, Expr, Matches};

/// The places that matches have come to, each with whether it has read anything.
type Reached = BTreeSet<(usize, bool)>;

pub(super) fn judge(
    Matches { pattern, band, before }: &Matches,
    word: &[usize],
    guard: &Guard,
) -> Result<Judgement> {
    let word = &[before, word].concat();
    let everywhere = (0..word.len()).map(|start| (start, false)).collect();
    let reached = Search { word, guard }.after(pattern, everywhere)?;
    let whole = reached.into_iter().filter(|&(_, has_read)| has_read);
    let ends: Vec<usize> = whole.filter_map(|(end, _)| (end - 1).checked_sub(before.len())).collect();
    let first_too_many = usize::try_from(band.max).ok().and_then(|max| ends.get(max).copied());
    let cost = cost_of_total(band, ends.len() as i128, "the number of matches");
    Ok(cost.map_err(|cause| Breach { at: first_too_many, cause }))
}

#[derive(Clone, Copy)]
struct Search<'a> {
    word: &'a [usize],
    guard: &'a Guard,
}

impl Search<'_> {
    fn after(self, expr: &Expr, before: Reached) -> Result<Reached> {
        self.guard.tick()?;
        let reading = |fits: &dyn Fn(&usize) -> bool| {
            before
                .iter()
                .filter(|&&(at, _)| self.word.get(at).is_some_and(fits))
                .map(|&(at, _)| (at + 1, true))
                .collect()
        };
        let mut all = Reached::new();
        match expr {
            Expr::Symbols(symbols) => all = reading(&|symbol| symbols.contains(symbol)),
            Expr::AnySymbol => all = reading(&|_| true),
            Expr::Sequence(parts) => {
                all = parts.iter().try_fold(before, |reached, part| self.after(part, reached))?
            }
            Expr::Choice(options) => {
                for option in options {
                    all.extend(self.after(option, before.clone())?);
                }
            }
            Expr::Repeat { body, min, max } => all = self.repeated(body, *min, *max, before)?,
            Expr::Span(body, condition) => {
                for (start, has_read) in before {
                    let ends = self.after(body, [(start, has_read)].into())?;
                    all.extend(ends.into_iter().filter(|&(end, _)| holds(condition, start, end)));
                }
            }
            Expr::Cost(body, _) => all = self.after(body, before)?,
            Expr::Nonterminal(_) => {}
        }
        Ok(all)
    }

    fn repeated(self, body: &Expr, min: usize, max: Option<usize>, mut latest: Reached) -> Result<Reached> {
        for _ in 0..min {
            latest = self.after(body, latest)?;
        }
        let mut all = latest.clone();
        for _ in min..max.unwrap_or(usize::MAX) {
            latest = self.after(body, latest)?;
            latest.retain(|&place| all.insert(place));
            if latest.is_empty() {
                break;
            }
        }
        Ok(all)
    }
}

/// For the span from `start` up to `end`, counted from 0.
fn holds(condition: &Condition, start: usize, end: usize) -> bool {
    let is_within = |window: &Vec<std::ops::RangeInclusive<usize>>| {
        (start + 1..=end).all(|position| window.iter().any(|range| range.contains(&position)))
    };
    condition.len.contains(&(end - start))
        && condition.start.contains(&(start + 1))
        && condition.end.contains(&end)
        && condition.windows.iter().all(is_within)
}
