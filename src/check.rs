//! The independent checker. It reads the model and nothing that is derived from it, so that it can catch
//! a fault in the circuits, the encoders or the solvers.

mod account;
mod derivation;
mod distance;
mod family;
mod judgement;
mod matches;
mod network;
mod parse;
mod scan;
mod sequence;
mod trail;
mod tree;
mod verdict;

pub(crate) use account::{Account, Concession, Contract, Currency, UNFILLED, Unfilled};
pub(crate) use derivation::replay;
pub use tree::{Parse, ParseNode, parse_trees};
pub use verdict::{Verdict, Violation};

use rustc_hash::FxHashMap;

use self::family::Family;
use self::sequence::Judge;
use self::verdict::Report;
use crate::base::{Error, Guard, Result, Stop};
use crate::model::{Kind, Model, Outcome, Rule, Status, Word};

/// Says whether `rows` solve the model, and what they cost.
pub(crate) fn check(model: &Model, rows: &[Vec<String>]) -> Result<Verdict> {
    check_with(model, rows, |_, verdict| Ok(verdict))
}

/// Like [`check`]. If the rows have the model's shape, `review` has the last word on them.
pub(crate) fn check_with(
    model: &Model,
    rows: &[Vec<String>],
    review: impl FnOnce(&[Word], Verdict) -> Result<Verdict> + Send,
) -> Result<Verdict> {
    Guard::run(&model.limits, &Stop::default(), |guard| {
        let mut report = Report { model, violations: vec![], cost: 0 };
        let words = report.words(rows);
        if !report.violations.is_empty() {
            return report.verdict();
        }
        review(&words, Checker::new(model).check(&words, guard)?)
    })
}

/// Keeps what it has prepared from one check to the next.
pub(crate) struct Checker<'a> {
    model: &'a Model,
    judge: Judge<'a>,
    /// The costs of the last check's words, by the address of the rule. Most rows do not change between checks.
    known: Costs,
    /// What each constraint cost in the last check.
    by_constraint: Vec<i128>,
}

type Costs = FxHashMap<(usize, Word), i128>;

impl<'a> Checker<'a> {
    pub fn new(model: &'a Model) -> Self {
        Checker {
            model,
            judge: Judge::new(&model.presentation.labels),
            known: Costs::default(),
            by_constraint: vec![],
        }
    }

    /// The rows must have the model's shape.
    pub fn check(&mut self, rows: &[Word], guard: &Guard) -> Result<Verdict> {
        let model = self.model;
        let mut report = Report { model, violations: vec![], cost: 0 };
        let cells = rows.concat();
        let last = std::mem::take(&mut self.known);
        self.by_constraint.clear();
        for (index, row) in rows.iter().enumerate().filter(|_| model.range.is_some()) {
            let length = row.iter().filter(|&&symbol| Some(symbol) != model.padding()).count();
            if !model.lengths().contains(&length) {
                report.wrong_length(index, length);
            }
        }
        for constraint in &model.constraints {
            let before = report.cost;
            for sequences in constraint.place.families(rows.len(), model.length) {
                let read = |sequence: &Vec<usize>| sequence.iter().map(|&cell| cells[cell]).collect();
                let words: Vec<Word> = sequences.iter().map(read).collect();
                let family = Family {
                    constraint,
                    sequences: &sequences,
                    words: &words,
                    alphabet: &model.presentation.labels,
                };
                match &constraint.kind {
                    Kind::Each(rule) => self.each(rule, family, &last, &mut report, guard)?,
                    Kind::Lex { strict } => family.lex(*strict, &mut report),
                    Kind::Demand(needs) => needs.iter().for_each(|need| family.demand(need, &mut report)),
                    Kind::Balance(balance) => family.balance(balance, &mut report),
                    Kind::Beside(beside) => family.beside(beside, &mut report),
                }
            }
            self.by_constraint.push(report.cost - before);
        }
        for cost in &model.costs {
            for sequence in cost.place.sequences(rows.len(), model.length) {
                let taken = sequence.iter().enumerate().filter(|&(_, &cell)| cells[cell] == cost.symbol);
                report.cost += taken.map(|(position, _)| i128::from(cost.amount.at(position))).sum::<i128>();
            }
        }
        report.verdict()
    }

    /// The outcome for rows that must be a solution, of which nothing more is proved.
    pub fn one_of_many(&mut self, rows: &[Word], guard: &Guard) -> Result<Outcome> {
        self.one_spelled(rows, rows.iter().map(|word| self.model.spell(word)).collect(), guard)
    }

    /// Likewise, where the caller has chosen a character for each class.
    pub fn one_spelled(&mut self, words: &[Word], rows: Vec<Vec<String>>, guard: &Guard) -> Result<Outcome> {
        let verdict = self.check(words, guard)?;
        if let Some(violation) = verdict.violations.first() {
            return Err(Error::Internal(format!("the checker refused a solution: {violation}")));
        }
        if rows.iter().zip(words).any(|(row, word)| verdict::misclassed(self.model, row, word).is_some()) {
            return Err(Error::Internal("a character is in the wrong class".into()));
        }
        let status = if self.model.has_objective { Status::Feasible } else { Status::Optimal };
        Ok(Outcome { objective: verdict.cost, rows, ..Outcome::empty(status) })
    }

    fn each(
        &mut self,
        rule: &'a Rule,
        family: Family,
        last: &Costs,
        report: &mut Report,
        guard: &Guard,
    ) -> Result<()> {
        // Only in a whole row, read from its start, is a place in the word a time.
        let is_in_time =
            family.constraint.place.is_whole_rows() && matches!(rule, Rule::Grammar(_) | Rule::And(_));
        self.judge.clock = self.model.presentation.clock.as_ref().filter(|_| is_in_time);
        for (sequence, word) in family.sequences.iter().zip(family.words) {
            let key = (std::ptr::from_ref(rule).addr(), word.clone());
            let judgement = match last.get(&key) {
                Some(&cost) => Ok(cost),
                None => self
                    .judge
                    .cost(rule, word, guard)
                    .map_err(|error| error.at_path(&family.constraint.title))?,
            };
            match judgement {
                Ok(cost) => report.cost += *self.known.entry(key).or_insert(cost),
                Err(breach) => {
                    report.breach(family.constraint, sequence, report.in_hours(rule, word, breach))
                }
            }
        }
        Ok(())
    }
}
