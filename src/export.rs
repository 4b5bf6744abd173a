//! Hands a model to other solvers, and reads their answers.

mod asp;
mod base;
mod comments;
mod decode;
mod dimacs;
mod dot;
mod embed;
mod flow;
mod inspect;
mod lp;
mod opb;
mod options;
mod reply;

use std::io::{BufWriter, Write};

pub use base::Base;
pub use decode::{Decoded, decode};
pub(crate) use dimacs::write_clauses;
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
use crate::lower::Problem;
use crate::model::{Constraint, Kind, Model, Rule};

/// Fewer gates are soon built, and some constructions choose their form by a limit below this.
const LARGE_CIRCUIT: u64 = 5_000_000;

/// Writes the model as a formula. The same model and options give the same bytes.
///
/// ```
/// use gramsat::{Constraint, EncodeOptions, Instance};
///
/// let model = Instance::new(&["a", "b"], 3).require(Constraint::regex("a+ b+")).build()?;
/// let mut dimacs = Vec::new();
/// gramsat::encode(&model, &EncodeOptions::default(), &mut dimacs)?;
/// assert!(String::from_utf8_lossy(&dimacs).contains("c cell 1 1 1 a\n"));
/// # Ok::<(), gramsat::Error>(())
/// ```
pub fn encode(model: &Model, options: &EncodeOptions, out: impl Write + Send) -> Result<()> {
    encode_with_warnings(model, options, out).map(drop)
}

/// Like [`encode`]. It also returns what may keep a solver from reading the formula, or mislead its user.
pub fn encode_with_warnings(
    model: &Model,
    options: &EncodeOptions,
    out: impl Write + Send,
) -> Result<Vec<String>> {
    let rows = model.fixed_rows("a formula")?;
    if options.bound.is_some() && !model.has_objective {
        return Err(Error::Unsupported("--bound limits the objective, and this instance has none".into()));
    }
    Guard::run(&model.limits, &options.stop, |guard| {
        let job = Job { model, options, problem: &lowered(model, rows, options, guard)?, guard };
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let mut warnings = options.warnings();
        match options.format {
            _ if options.into.is_some() => dimacs::write_cnf(&job, &mut out)?,
            Format::Dimacs => dimacs::write_cnf(&job, &mut out)?,
            Format::Wcnf => dimacs::write_wcnf(&job, &mut out)?,
            Format::Opb => warnings.extend(opb::write(&job, &mut out)?),
            Format::Lp => lp::write(&job, &mut out)?,
            Format::Asp => asp::write(&job, &mut out)?,
        }
        if job.has_loose_states() {
            warnings.push("without the GAC clauses, the literal in a `state` comment may be true though the run is elsewhere".into());
        }
        out.flush()?;
        Ok(warnings)
    })
}

/// A circuit that could never be written as clauses is refused before it is built.
fn lowered(model: &Model, rows: usize, options: &EncodeOptions, guard: &Guard) -> Result<Problem> {
    if options.unfold {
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
