//! Questions about languages, which are put to the SAT solver one length after another.

mod ambiguity;
mod comparison;
mod sweep;

use std::io::Write;

pub use ambiguity::{Ambiguity, ambiguous, encode_ambiguity};
pub use comparison::{Difference, Side, compare, encode_comparison};

use super::sat::{Batsat, Verdict};
use crate::base::{Error, Guard, Result, Stop};
use crate::formula::Formula;
use crate::model::{Constraint, Kind, Model, Place, Rows, Rule, Scope};

/// How to put a question.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct QuestionOptions {
    /// Ends the search, which then says how far it got.
    pub stop: Stop,
    /// So many lengths are tried at a time.
    pub threads: usize,
    /// For [`ambiguous`]: whether to go on, and find one ambiguity for each rule.
    pub all: bool,
    /// For [`compare`]: whether to look only for a word of the first language.
    pub within: bool,
}

impl Default for QuestionOptions {
    fn default() -> Self {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        QuestionOptions { stop: Stop::default(), threads, all: false, within: false }
    }
}

/// What a search through the lengths has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer<T> {
    /// The shortest first.
    pub found: Vec<T>,
    /// There is nothing to find at the lengths that were asked for, up to this one.
    pub clear_up_to: Option<usize>,
    /// Whether it is proved that there is nothing to find at any length at all.
    pub is_clear_at_every_length: bool,
    /// Whether the search was stopped before it was done.
    pub was_stopped: bool,
}

impl<T> Answer<T> {
    fn clear(model: &Model, is_clear_at_every_length: bool) -> Self {
        Answer {
            found: vec![],
            clear_up_to: Some(model.length()),
            is_clear_at_every_length,
            was_stopped: false,
        }
    }

    /// A stop before the first length is an answer too.
    fn unless_stopped(result: Result<Self>) -> Result<Self> {
        match result {
            Err(Error::Stopped) => Ok(Answer {
                found: vec![],
                clear_up_to: None,
                is_clear_at_every_length: false,
                was_stopped: true,
            }),
            result => result,
        }
    }
}

/// The grammars and automata of a model that has nothing else.
fn languages<const COUNT: usize>(model: &Model) -> Result<[&Rule; COUNT]> {
    fn language(constraint: &Constraint) -> Option<&Rule> {
        let Kind::Each(rule) = &constraint.kind else { return None };
        let rule = if let Rule::Padded(inner) = rule { inner } else { rule };
        (constraint.place.is_each_row() && matches!(rule, Rule::Grammar(_) | Rule::Automaton(_)))
            .then_some(rule)
    }
    let all: Option<Vec<&Rule>> = model.constraints.iter().map(language).collect();
    let cause = "this question is about a bare grammar, pattern or automaton, with no other constraint";
    all.and_then(|all| all.try_into().ok()).ok_or_else(|| Error::Unsupported(cause.into()))
}

/// One row of just this length over the model's symbols, for which these rules hold.
fn at_length(model: &Model, length: usize, rules: &[&Rule]) -> Model {
    let constraint = |rule: &&Rule| Constraint {
        title: "the language".into(),
        place: Place { scope: Scope::EachRow, every: None },
        kind: Kind::Each((*rule).clone()),
    };
    let constraints = rules.iter().map(constraint).collect();
    Model {
        alphabet: model.alphabet().to_vec(),
        length,
        range: None,
        rows: Rows::Fixed(1),
        constraints,
        has_objective: false,
        ..model.bare()
    }
}

/// The value of each variable, if the formula has a model.
fn satisfy(solver: &mut Batsat, formula: &Formula, guard: &Guard) -> Result<Option<Vec<bool>>> {
    const CONFLICTS_PER_CALL: u64 = 1 << 20;
    loop {
        match solver.solve(formula, &[], CONFLICTS_PER_CALL, guard)? {
            Verdict::Satisfiable(values) => return Ok(Some(values)),
            Verdict::Core(_) => return Ok(None),
            Verdict::Undecided => guard.poll()?,
        }
    }
}

/// Writes the formula that `question` makes for one row of the model's length.
fn write(
    model: &Model,
    out: &mut dyn Write,
    question: impl FnOnce(&Model) -> Result<Formula>,
    guard: &Guard,
) -> Result<()> {
    if model.range.is_some() {
        return Err(Error::Unsupported(
            "a question is written as a formula for one length, from 1 up".into(),
        ));
    }
    let row = at_length(model, model.length, &[]);
    let mut out = std::io::BufWriter::new(out);
    crate::export::write_bare(&row, &question(&row)?, &mut out, guard)?;
    Ok(out.flush()?)
}
