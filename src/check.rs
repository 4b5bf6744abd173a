//! The independent checker. It reads the model and nothing that is derived from it, so that it can catch
//! a fault in the circuits, the encoders or the solvers.

mod distance;
mod judgement;
mod network;
mod parse;
mod scan;
mod sequence;

use std::fmt;

use self::judgement::Breach;
use self::sequence::Judge;
use crate::base::{Error, Guard, MAX_TOTAL, Result, Stop, hint, plural};
use crate::model::{Constraint, Kind, Model, Need, Rows, Word};

/// Whether some rows solve a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// What the rows break. Empty for a solution.
    pub violations: Vec<Violation>,
    /// The objective, for a solution of a model that has one.
    pub cost: Option<i64>,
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

/// Says whether `rows` solve the model, and what they cost.
pub fn check(model: &Model, rows: &[Vec<String>]) -> Result<Verdict> {
    Guard::run(&model.limits, &Stop::default(), |guard| {
        let mut report = Report { model, violations: vec![], cost: 0 };
        let words = report.words(rows);
        if report.violations.is_empty() { Checker::new(model).check(&words, guard) } else { report.verdict() }
    })
}

/// Keeps what it has prepared from one check to the next.
pub(crate) struct Checker<'a> {
    model: &'a Model,
    judge: Judge<'a>,
}

impl<'a> Checker<'a> {
    pub fn new(model: &'a Model) -> Self {
        Checker { model, judge: Judge::new(&model.alphabet) }
    }

    /// The rows must have the model's shape.
    pub fn check(&mut self, rows: &[Word], guard: &Guard) -> Result<Verdict> {
        let model = self.model;
        let mut report = Report { model, violations: vec![], cost: 0 };
        let cells = rows.concat();
        for constraint in &model.constraints {
            let sequences = constraint.scope.sequences(rows.len(), model.length);
            let words: Vec<Word> =
                sequences.iter().map(|s| s.iter().map(|&cell| cells[cell]).collect()).collect();
            match &constraint.kind {
                Kind::Each(rule) => {
                    for (sequence, word) in sequences.iter().zip(&words) {
                        match self
                            .judge
                            .cost(rule, word, guard)
                            .map_err(|error| error.at_path(&constraint.title))?
                        {
                            Ok(cost) => report.cost += cost,
                            Err(breach) => report.breach(constraint, sequence, breach),
                        }
                    }
                }
                Kind::Lex { strict } => {
                    for (pair, sequence) in words.windows(2).zip(sequences.iter().skip(1)) {
                        if pair[0] > pair[1] || (*strict && pair[0] == pair[1]) {
                            let at = pair[0].iter().zip(&pair[1]).position(|(a, b)| a != b);
                            let cause = "the sequence does not come after the one before it".into();
                            report.breach(constraint, sequence, Breach { at, cause });
                        }
                    }
                }
                Kind::Demand(needs) => needs.iter().for_each(|need| report.demand(constraint, need, &words)),
            }
        }
        for cost in &model.costs {
            for sequence in cost.scope.sequences(rows.len(), model.length) {
                let taken = sequence.iter().enumerate().filter(|&(_, &cell)| cells[cell] == cost.symbol);
                report.cost += taken.map(|(position, _)| i128::from(cost.amount.at(position))).sum::<i128>();
            }
        }
        report.verdict()
    }
}

struct Report<'a> {
    model: &'a Model,
    violations: Vec<Violation>,
    cost: i128,
}

impl Report<'_> {
    fn verdict(self) -> Result<Verdict> {
        if self.cost.abs() > MAX_TOTAL.into() {
            return Err(Error::Unsupported("the total cost is over the cost limit of 2^53".into()));
        }
        let cost = (self.violations.is_empty() && self.model.has_objective).then_some(self.cost as i64);
        Ok(Verdict { violations: self.violations, cost })
    }

    fn add(&mut self, row: Option<usize>, position: Option<usize>, what: String) {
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
    fn words(&mut self, rows: &[Vec<String>]) -> Vec<Word> {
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
        let numbers: rustc_hash::FxHashMap<&String, usize> = model.alphabet.iter().zip(0..).collect();
        let mut words = vec![];
        for (index, row) in rows.iter().enumerate() {
            if row.len() != model.length {
                let cause =
                    format!("the row has length {}, but the instance has length {}", row.len(), model.length);
                self.add(Some(index), None, cause);
            } else if let Some(at) = row.iter().position(|name| !numbers.contains_key(name)) {
                let hint = hint(&row[at], model.alphabet.iter().map(String::as_str));
                self.add(Some(index), Some(at), format!("`{}` is not in the alphabet{hint}", row[at]));
            }
            words.push(row.iter().filter_map(|name| numbers.get(name).copied()).collect());
        }
        words
    }

    fn breach(&mut self, constraint: &Constraint, sequence: &[usize], Breach { at, cause }: Breach) {
        let length = self.model.length;
        let cells = at.and_then(|at| sequence.get(at..=at)).unwrap_or(sequence);
        let common = |part: &dyn Fn(usize) -> usize| {
            cells
                .first()
                .map(|&cell| part(cell))
                .filter(|&first| cells.iter().all(|&cell| part(cell) == first))
        };
        let what = format!("{} is broken: {cause}", constraint.title);
        self.add(common(&|cell| cell / length), common(&|cell| cell % length), what);
    }

    fn demand(&mut self, constraint: &Constraint, need: &Need, words: &[Word]) {
        let have = words.iter().filter(|word| word[need.position] == need.symbol).count();
        match if have < need.count { need.under } else { need.over } {
            Some(each) => self.cost += i128::from(each) * have.abs_diff(need.count) as i128,
            None if have == need.count => {}
            None => {
                let (name, count) = (&self.model.alphabet[need.symbol], need.count);
                let exactly = if have > count { "exactly " } else { "" };
                let what =
                    format!("{} is broken: {name} needs {exactly}{count}, and has {have}", constraint.title);
                if constraint.scope.is_rows() {
                    self.add(None, Some(need.position), what);
                } else {
                    self.add(None, None, format!("{what} at place {} of its sequences", need.position + 1));
                }
            }
        }
    }
}
