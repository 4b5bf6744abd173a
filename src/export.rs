//! Hands a model to other solvers, and reads their answers.

mod asp;
mod base;
mod comments;
mod decode;
mod dimacs;
mod dot;
mod embed;
pub(crate) mod flow;
mod inspect;
mod lp;
mod opb;
mod options;
mod reply;

use std::io::Write;

pub use base::Base;
pub use decode::{Decoded, decode};
pub(crate) use dimacs::{write_bare, write_clauses};
pub use dot::{Graph, write_dot};
pub use embed::{Objective, add_clauses};
pub(crate) use flow::inflows;
pub use inspect::{ConstraintSize, inspect};
pub(crate) use opb::Opb;
pub use options::{EncodeOptions, Format};
pub(crate) use reply::{Claim, Reply};

use crate::base::{Error, Guard, Limit, Result};
use crate::circuit::CYK_TABLE;
use crate::formula::{Encoding, Formula};
use crate::lower::{Problem, with_automata};
use crate::model::{Constraint, Kind, Model, Rule};

/// Fewer gates are soon built, and some constructions choose their form by a limit below this.
const LARGE_CIRCUIT: u64 = 5_000_000;

/// Writes the model in the format that the options name.
pub(crate) fn write(
    model: &Model,
    options: &EncodeOptions,
    out: &mut impl Write,
    guard: &Guard,
) -> Result<()> {
    let rows = model.fixed_rows("a formula")?;
    if options.bound.is_some() && !model.has_objective {
        return Err(Error::Unsupported("--bound limits the objective, and this instance has none".into()));
    }
    let job = Job { model, options, problem: &lowered(model, rows, options, guard)?, guard };
    for warning in options.warnings() {
        options.warn(warning);
    }
    if job.has_loose_states() {
        let loose = "the literal in a `state` comment may be true though the run is elsewhere";
        options.warn(format!("without the GAC clauses, {loose}"));
    }
    match options.format {
        _ if options.into.is_some() => dimacs::write_cnf(&job, out),
        Format::Dimacs => dimacs::write_cnf(&job, out),
        Format::Wcnf => dimacs::write_wcnf(&job, out),
        Format::Opb => opb::write(&job, out),
        Format::Lp => lp::write(&job, out),
        Format::Asp => asp::write(&job, out),
    }
}

/// A circuit that could never be written as clauses is refused before it is built.
fn lowered(model: &Model, rows: usize, options: &EncodeOptions, guard: &Guard) -> Result<Problem> {
    if options.unfold {
        let constraints = with_automata(model, guard)?.unwrap_or_else(|| model.constraints.clone());
        let model = &Model { constraints, costs: model.costs.clone(), ..model.bare() };
        return Problem::new(model, rows, guard)?.unfolded(model, guard);
    }
    // Two clauses of two and their ends, a place in its node's clause, and with GAC one in each child's.
    let literals_per_gate = if options.gac { 9 } else { 7 };
    let room = guard.limits.get(Limit::Formula) / literals_per_gate;
    let is_plain = options.format.decomposes_circuits() && !options.compact;
    if !is_plain || !(LARGE_CIRCUIT..guard.limits.get(Limit::Circuit)).contains(&room) {
        return Problem::new(model, rows, guard);
    }
    match Problem::new(model, rows, &guard.with_limit(Limit::Circuit, room as usize)) {
        Err(Error::Limit { limit: Limit::Circuit, what, .. }) if what.ends_with(CYK_TABLE) => {
            Err(guard.limits.exceeded(Limit::Formula, format_args!("{what}, as clauses,")))
        }
        Err(Error::Limit { limit: Limit::Circuit, .. }) => Problem::new(model, rows, guard),
        built => built,
    }
}

/// What every writer works from.
struct Job<'a> {
    model: &'a Model,
    options: &'a EncodeOptions,
    problem: &'a Problem,
    guard: &'a Guard,
}

impl Job<'_> {
    fn encoding(&self) -> Encoding {
        self.options.encoding()
    }

    fn has_loose_states(&self) -> bool {
        let is_automaton =
            |constraint: &Constraint| matches!(constraint.kind, Kind::Each(Rule::Automaton(_)));
        let has_automaton = self.options.unfold || self.model.constraints.iter().any(is_automaton);
        let has_comments = self.options.format.decomposes_circuits() && !self.options.compact;
        has_automaton && has_comments && !self.options.gac
    }

    /// The formula that the options ask for, and the base that it has been joined to.
    fn joined_formula(&self) -> Result<(Formula, Option<base::BaseCnf>)> {
        match &self.options.into {
            Some(base) => base.join(self).map(|(formula, cnf)| (formula, Some(cnf))),
            None => Ok((self.formula(self.encoding())?, None)),
        }
    }

    fn formula(&self, encoding: Encoding) -> Result<Formula> {
        Formula::encode(self.problem, encoding, self.guard)
    }
}
