//! Looks for the shortest word that only one of two languages has.
//!
//! Two regular languages are compared by their automata, and two versions of a grammar rule by rule. Both settle all
//! lengths at once. Otherwise each length is decided by decision diagrams while those are small, and then by SAT.

mod sharing;

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use super::sweep::{Listener, sweep};
use super::{Answer, QuestionOptions, at_length, languages, satisfy};
use crate::automata::Diagrams;
use crate::base::{Error, Guard, Result};
use crate::check::Checker;
use crate::circuit::{Circuit, Costs, Domains};
use crate::formula::{Encoding, Formula};
use crate::grammars::automaton_of;
use crate::instance::side_by_side;
use crate::lower::{Logic, Posting, Problem, circuit_of};
use crate::model::{Automaton, Model, Rule, Word};
use crate::solve::sat::Batsat;

/// The most states to spend on the diagrams of one length, and on the product of two automata.
const MOST_STATES: usize = 1_000_000;

/// One of two languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The first.
    First,
    /// The second.
    Second,
}

/// A word that only one of two languages has. The checker has confirmed that.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The word.
    pub word: Vec<String>,
    /// The language that has it.
    pub only_in: Side,
}

/// Looks for the shortest word, of one of the first model's lengths, that only one of two languages has. They share
/// one alphabet, and their costs are ignored. `report` hears of each length up to which there is none.
///
/// ```
/// use gramsat::{Constraint, Instance, QuestionOptions};
///
/// let words = |pattern| Instance::text("[a-z]", 9).shortest(0).require(Constraint::pattern(pattern)).build();
/// let answer = gramsat::compare(&words("(ab)*a")?, &words("a(ba)*")?, &QuestionOptions::default(), |_length| {})?;
/// assert!(answer.is_clear_at_every_length);
/// # Ok::<(), gramsat::Error>(())
/// ```
///
/// # Errors
/// It fails unless each model is one grammar, pattern or automaton, and past a limit.
pub fn compare(
    first: &Model,
    second: &Model,
    options: &QuestionOptions,
    mut report: impl FnMut(usize) + Send,
) -> Result<Answer<Difference>> {
    search(first, second, options, &mut report)
}

fn search(
    first: &Model,
    second: &Model,
    options: &QuestionOptions,
    report: Listener,
) -> Result<Answer<Difference>> {
    Answer::unless_stopped(Guard::run(&first.limits, &options.stop, |guard| {
        let model = &joined(first, second, guard)?;
        let comparison = Comparison::new(model, options)?;
        if let Some(answer) = comparison.by_automata(guard)? {
            return Ok(answer);
        }
        if let [Rule::Grammar(first), Rule::Grammar(second)] = comparison.languages
            && sharing::agree_rule_by_rule([first, second], model.alphabet().len(), options.within, guard)?
        {
            return Ok(Answer::clear(model, true));
        }
        sweep(
            model.lengths(),
            false,
            options,
            report,
            |length, guard| comparison.at_length(length, guard),
            guard,
        )
    }))
}

/// Writes DIMACS whose models spell the words that [`compare`] looks for, at the first model's one length.
///
/// # Errors
/// As for [`compare`], and if the model has a range of lengths.
pub fn encode_comparison(
    first: &Model,
    second: &Model,
    options: &QuestionOptions,
    out: &mut (dyn Write + Send),
) -> Result<()> {
    Guard::run(&first.limits, &options.stop, |guard| {
        let model = &joined(first, second, guard)?;
        let comparison = Comparison::new(model, options)?;
        super::write(
            model,
            out,
            |row| comparison.formula(row, &comparison.circuits(row, guard)?, guard),
            guard,
        )
    })
}

fn joined(first: &Model, second: &Model, guard: &Guard) -> Result<Model> {
    languages::<1>(first).and(languages::<1>(second))?;
    Ok(side_by_side(first, second, guard)?.with_costs(|_| 0))
}

struct Comparison<'a> {
    model: &'a Model,
    languages: [&'a Rule; 2],
    /// Each the index of the language that is to have a word, and of the one that is to lack it.
    directions: &'static [(usize, usize)],
    are_diagrams_too_large: AtomicBool,
}

impl<'a> Comparison<'a> {
    fn new(model: &'a Model, options: &QuestionOptions) -> Result<Self> {
        let directions: &[_] = if options.within { &[(0, 1)] } else { &[(0, 1), (1, 0)] };
        Ok(Comparison {
            model,
            languages: languages(model)?,
            directions,
            are_diagrams_too_large: false.into(),
        })
    }

    /// `None` unless both are regular.
    fn by_automata(&self, guard: &Guard) -> Result<Option<Answer<Difference>>> {
        let symbols = self.model.alphabet().len();
        let Some(first) = automaton_of(self.languages[0], symbols, guard)? else { return Ok(None) };
        let Some(second) = automaton_of(self.languages[1], symbols, guard)? else { return Ok(None) };
        let automata = [first, second];
        let differences = guard.within(MOST_STATES, |guard| {
            self.directions
                .iter()
                .map(|&(has, lacks)| automata[has].without(&automata[lacks], guard))
                .collect::<Result<Vec<_>>>()
        })?;
        let Some(differences) = differences else { return Ok(None) };
        let lengths = self.model.lengths();
        let words = differences.iter().map(|difference| difference.shortest_word(&lengths, guard));
        let Some(word) = words.collect::<Result<Vec<_>>>()?.into_iter().flatten().min_by_key(Vec::len) else {
            return Ok(Some(Answer::clear(self.model, differences.iter().all(Automaton::has_no_word))));
        };
        let clear_up_to = word.len().checked_sub(1).filter(|length| lengths.contains(length));
        Ok(Some(Answer {
            found: vec![self.confirmed(word, guard)?],
            clear_up_to,
            ..Answer::clear(self.model, false)
        }))
    }

    fn at_length(&self, length: usize, guard: &Guard) -> Result<Vec<Difference>> {
        if length == 0 {
            return Ok(Vec::from_iter(self.judged(vec![], guard)?));
        }
        let row = &at_length(self.model, length, &[]);
        let circuits = self.circuits(row, guard)?;
        let word = match self.by_diagrams(&circuits, guard)? {
            Some(word) => word,
            None => {
                let formula = self.formula(row, &circuits, guard)?;
                let values = satisfy(&mut Batsat::new(&formula, guard), &formula, guard)?;
                values.map(|values| formula.rows(&values, length).concat())
            }
        };
        word.into_iter().map(|word| self.confirmed(word, guard)).collect()
    }

    fn circuits(&self, row: &Model, guard: &Guard) -> Result<[Circuit; 2]> {
        let domains = Domains::filled(row.length, row.alphabet.len(), true);
        Ok([circuit_of(self.languages[0], &domains, guard)?, circuit_of(self.languages[1], &domains, guard)?])
    }

    /// A word, if there is one. The outer `None` says that the diagrams are too large.
    fn by_diagrams(&self, circuits: &[Circuit; 2], guard: &Guard) -> Result<Option<Option<Word>>> {
        if self.are_diagrams_too_large.load(Ordering::Relaxed) {
            return Ok(None);
        }
        let word = guard.within(MOST_STATES, |guard| {
            let mut diagrams = Diagrams::new(guard);
            let words = [
                circuits[0].to_diagram(Costs::Dropped, &mut diagrams)?,
                circuits[1].to_diagram(Costs::Dropped, &mut diagrams)?,
            ];
            for &(has, lacks) in self.directions {
                let left = diagrams.difference(words[has], words[lacks])?;
                if !left.is_nothing() {
                    let first_step = |words: crate::automata::Priced| diagrams.steps(words.diagram).next();
                    let steps = std::iter::successors(first_step(left), |&(_, rest)| first_step(rest));
                    return Ok(Some(steps.map(|(symbol, _)| symbol).collect()));
                }
            }
            Ok(None)
        })?;
        self.are_diagrams_too_large.fetch_or(word.is_none(), Ordering::Relaxed);
        Ok(word)
    }

    fn formula(&self, row: &Model, circuits: &[Circuit; 2], guard: &Guard) -> Result<Formula> {
        let only_in = |&(has, lacks): &(usize, usize)| {
            Logic::All(vec![Logic::Circuit(circuits[has].clone()), Logic::Outside(circuits[lacks].clone())])
        };
        let logic = Logic::Any(self.directions.iter().map(only_in).collect());
        let mut problem = Problem::new(row, 1, guard)?;
        problem.postings.push(Posting {
            constraint: 0,
            sequence: 0,
            cells: (0..row.length).collect(),
            logic: logic.into(),
        });
        Formula::encode(&problem, Encoding::default(), guard)
    }

    /// What the checker says of a word.
    fn judged(&self, word: Word, guard: &Guard) -> Result<Option<Difference>> {
        let mut is_in = [false; 2];
        for (language, is_in) in self.languages.into_iter().zip(&mut is_in) {
            let alone = at_length(self.model, word.len(), &[language]);
            *is_in = Checker::new(&alone)
                .check(std::slice::from_ref(&word), &guard.unhurried())?
                .violations
                .is_empty();
        }
        let direction = self.directions.iter().find(|&&(has, lacks)| is_in[has] && !is_in[lacks]);
        Ok(direction.map(|&(has, _)| Difference {
            word: self.model.spell(&word),
            only_in: [Side::First, Side::Second][has],
        }))
    }

    fn confirmed(&self, word: Word, guard: &Guard) -> Result<Difference> {
        self.judged(word, guard)?.ok_or_else(|| Error::Internal("the checker refused a difference".into()))
    }
}
