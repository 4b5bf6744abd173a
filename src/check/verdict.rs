//! What the checker finds, and how it words it.

use std::fmt;

use super::judgement::Breach;
use crate::base::{Error, MAX_TOTAL, Result, hint, plural};
use crate::model::{Constraint, Model, Rows, Rule, Word};

/// Whether some rows solve a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// What the rows break. Empty for a solution.
    pub violations: Vec<Violation>,
    /// The objective, for a solution of a model that has one.
    pub cost: Option<i64>,
    /// For a solution of a plan: what it leaves unfilled, and the requests and rules that it breaks at a cost.
    pub remarks: Vec<String>,
    /// For a solution of a plan that leaves anything unfilled: how much, such as "2 shifts".
    pub unfilled: Option<String>,
}

/// One way in which rows break a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The row, from 1, where one row is at fault.
    pub row: Option<usize>,
    /// The position, from 1, where one is at fault.
    pub position: Option<usize>,
    /// The place, the constraint and the cause, in words.
    pub message: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// A verdict in the making.
pub(super) struct Report<'a> {
    pub model: &'a Model,
    pub violations: Vec<Violation>,
    pub cost: i128,
}

impl Report<'_> {
    pub fn verdict(self) -> Result<Verdict> {
        if self.cost.abs() > MAX_TOTAL.into() {
            return Err(Error::Unsupported("the total cost is over the cost limit of 2^53".into()));
        }
        let cost = (self.violations.is_empty() && self.model.has_objective).then_some(self.cost as i64);
        Ok(Verdict { violations: self.violations, cost, remarks: vec![], unfilled: None })
    }

    pub fn add(&mut self, row: Option<usize>, position: Option<usize>, what: String) {
        let shown = &self.model.presentation;
        let place = [row.map(|row| shown.row_title(row)), position.map(|at| shown.position_title(at))];
        let place = place.into_iter().flatten().collect::<Vec<_>>().join(", ");
        let message = if place.is_empty() { what } else { format!("{place}: {what}") };
        self.violations.push(Violation {
            row: row.map(|r| r + 1),
            position: position.map(|p| p + 1),
            message,
        });
    }

    /// The rows as symbol numbers, with a violation for whatever does not fit the matrix.
    pub fn words(&mut self, rows: &[Vec<String>]) -> Vec<Word> {
        let model = self.model;
        let found = plural(rows.len(), "row");
        match model.rows {
            Rows::Fixed(count) if count != rows.len() => {
                self.add(None, None, format!("the solution has {found}, but the instance has {count}"));
            }
            Rows::Min if rows.len() < model.rows_named() => {
                self.add(
                    None,
                    None,
                    format!("the solution has {found}, but the instance names row {}", model.rows_named()),
                );
            }
            _ => {}
        }
        let speller = model.speller();
        let mut words = vec![];
        for (index, row) in rows.iter().enumerate() {
            let word: Word = row.iter().filter_map(|name| speller.symbol(name)).collect();
            if !model.lengths().contains(&row.len()) {
                self.wrong_length(index, row.len());
            } else if let Some(at) = row.iter().position(|name| speller.symbol(name).is_none()) {
                let hint = hint(&row[at], model.alphabet().iter().map(String::as_str));
                self.add(Some(index), Some(at), format!("`{}` is not in the alphabet{hint}", row[at]));
            } else if let Some(at) = misclassed(model, row, &word) {
                let cause = format!("internal error, please report it: `{}` is in the wrong class", row[at]);
                self.add(Some(index), Some(at), cause);
            }
            words.push(model.padded(word));
        }
        words
    }

    pub fn wrong_length(&mut self, row: usize, length: usize) {
        let (shortest, longest) = self.model.lengths().into_inner();
        let wanted =
            if shortest == longest { longest.to_string() } else { format!("{shortest} to {longest}") };
        self.add(
            Some(row),
            None,
            format!("the row has length {length}, but the instance has length {wanted}"),
        );
    }

    pub fn breach(&mut self, constraint: &Constraint, sequence: &[usize], Breach { at, cause }: Breach) {
        let length = self.model.length;
        let cells = at.and_then(|at| sequence.get(at..=at)).unwrap_or(sequence);
        let common = |part: &dyn Fn(usize) -> usize| {
            cells
                .first()
                .map(|&cell| part(cell))
                .filter(|&first| cells.iter().all(|&cell| part(cell) == first))
        };
        let what = format!("{} is broken{}: {cause}", constraint.title, self.window(constraint, sequence));
        self.add(common(&|cell| cell / length), common(&|cell| cell % length), what);
    }

    /// Words the breach of a sum that measures work as hours or shifts.
    pub fn in_hours(&self, rule: &Rule, word: &[usize], breach: Breach) -> Breach {
        let shown = &self.model.presentation;
        let (Rule::Sum(sum), Some(_)) = (rule, &shown.clock) else { return breach };
        let Some(work) = shown.as_workload(&sum.weights) else { return breach };
        let total = word.iter().fold(0i64, |total, &symbol| total.saturating_add(sum.weights.of(symbol)));
        let (least, most) = sum.band.limits();
        let (side, end) = if total < least { ("least", least) } else { ("most", most) };
        let [total, end] = [total, end].map(|amount| shown.amount(work(amount)));
        Breach { cause: format!("that comes to {total}, and the {side} is {end}"), ..breach }
    }

    /// Which window of a row a sequence is, where it is one.
    fn window(&self, constraint: &Constraint, sequence: &[usize]) -> String {
        let name = |cell: &usize| self.model.presentation.position_title(cell % self.model.length);
        match (sequence.first(), sequence.last()) {
            (Some(first), Some(last))
                if constraint.place.every.is_some() && constraint.place.scope.is_rows() =>
            {
                format!(" from {} to {}", name(first), name(last))
            }
            _ => String::new(),
        }
    }
}

/// The first character that its symbol does not stand for. One that it does is in just the sets, as they were
/// written, that have the symbol.
pub(super) fn misclassed(model: &Model, row: &[String], word: &[usize]) -> Option<usize> {
    let sets = &model.characters.as_ref()?.stated;
    let stands_for = |symbol: &usize, character: char| {
        sets.iter().all(|(ranges, symbols)| {
            let range = ranges.get(ranges.partition_point(|range| *range.end() < character));
            range.is_some_and(|range| range.contains(&character)) == symbols.binary_search(symbol).is_ok()
        })
    };
    row.iter()
        .zip(word)
        .position(|(name, symbol)| !name.parse().is_ok_and(|character| stands_for(symbol, character)))
}
