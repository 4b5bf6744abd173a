//! Turns another solver's answer into rows.

mod answer_set;
mod flows;
mod layouts;
mod program;
mod written;

use std::path::Path;

use self::written::Written;
use super::{Claim, Format, Reply};
use crate::base::{Error, Limits, Result};
use crate::check::check;
use crate::files::text::{read_text, without_colours};
use crate::input;
use crate::model::{Model, Outcome, Status};

/// Another solver's answer, as rows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// The rows and their cost are checked. That they are optimal, or that there are none, is the solver's word.
    pub outcome: Outcome,
    /// The instance, unless the formula has lost the comments that hold it.
    pub model: Option<Model>,
}

/// Reads a formula that [`encode`](crate::encode) wrote, and what a solver printed for it.
///
/// An answer that is cut short, or that does not satisfy the formula, is an error.
pub fn decode(formula: impl AsRef<Path>, answer: impl AsRef<Path>, limits: &Limits) -> Result<Decoded> {
    let formula_path = formula.as_ref();
    let answer_path = answer.as_ref();
    let formula = read_text(formula_path, limits)?;
    let answer = without_colours(&read_text(answer_path, limits)?);
    let written = Written::parse(&formula, limits).map_err(|error| error.in_file(formula_path))?;
    let model = (!written.instance.is_empty()).then(|| input::of_formula(&written.instance, limits));
    let model = model.transpose().map_err(|error| error.in_file(formula_path))?;
    let outcome = interpret(&written, model.as_ref(), &answer).map_err(|error| error.in_file(answer_path))?;
    Ok(Decoded { outcome, model })
}

/// What an answer says.
struct Found {
    claim: Claim,
    rows: Option<Vec<Vec<String>>>,
    /// The solver's own bound on the cost.
    bound: Option<i64>,
    /// The share of the cost by which its optimum may be off.
    gap: f64,
    /// What the solver says that the rows cost.
    stated: Option<Stated>,
}

/// A cost as a solver printed it.
#[derive(Clone, Copy)]
struct Stated {
    cost: f64,
    /// How far rounding may have taken it from the truth.
    slack: f64,
}

impl Stated {
    fn exactly(cost: i64) -> Self {
        Stated { cost: cost as f64, slack: 0.0 }
    }
}

impl Found {
    fn new(claim: Claim, rows: Option<Vec<Vec<String>>>) -> Self {
        Found { claim, rows, bound: None, gap: 0.0, stated: None }
    }

    /// Drops the claims of an answer that is about other costs than these, which its rows have.
    ///
    /// A formula may charge rows more than they cost, though not at its optimum. It never charges less.
    fn held_to(self, cost: i64) -> Result<Self> {
        let Some(stated) = self.stated else { return Ok(self) };
        if stated.cost + stated.slack < cost as f64 {
            return Err(Error::input(format!(
                "the answer claims a cost of {}, but its rows cost {cost}; is it an answer to another formula?",
                stated.cost
            )));
        }
        let is_dearer = stated.cost - stated.slack > cost as f64;
        Ok(if is_dearer { Found::new(Claim::Satisfiable, None) } else { self })
    }

    /// Whether it leaves no room for a solution that costs less than this.
    fn proves(&self, cost: i64) -> bool {
        let tolerance = self.gap * (1.0 + cost.abs() as f64);
        (self.claim == Claim::Optimum && tolerance < 1.0) || self.bound == Some(cost)
    }
}

fn interpret(written: &Written, model: Option<&Model>, answer: &str) -> Result<Outcome> {
    let (mut found, counted) = match (written.format, model) {
        (Format::Lp, Some(model)) => (program::read(written, model, answer)?, None),
        (Format::Asp, Some(_)) => (answer_set::read(answer)?, None),
        (Format::Lp | Format::Asp, None) => {
            return Err(Error::input("the formula has lost its `instance` comments"));
        }
        _ => assignment(written, answer)?,
    };
    let Some(rows) = found.rows.take() else {
        let is_refuted = found.claim == Claim::Unsatisfiable;
        // The base's clauses may be at fault, and then nothing follows for the instance.
        let is_about_instance = is_refuted && !written.has_flag("--into");
        let bound = written.bound.filter(|_| is_about_instance).map(|bound| bound.saturating_add(1));
        return Ok(Outcome {
            bound,
            ..Outcome::empty(if is_refuted { Status::Infeasible } else { Status::Unknown })
        });
    };
    let mut objective = counted;
    if let Some(model) = model {
        let verdict = check(model, &rows)?;
        if let Some(violation) = verdict.violations.first() {
            return Err(Error::input(format!("the answer is no solution: {violation}")));
        }
        objective = verdict.cost;
    }
    if let Some((cost, bound)) = objective.zip(written.bound).filter(|(cost, bound)| cost > bound) {
        return Err(Error::input(format!("the answer costs {cost}, but the formula's bound is {bound}")));
    }
    if let Some(cost) = objective {
        found = found.held_to(cost)?;
    }
    // DIMACS has no optimum.
    let is_proved = |cost| {
        found.proves(cost)
            && written.format != Format::Dimacs
            && counted.is_none_or(|counted| counted == cost)
    };
    let (status, bound) = match objective {
        Some(cost) if !is_proved(cost) => (Status::Feasible, found.bound.filter(|&bound| bound < cost)),
        _ => (Status::Optimal, objective),
    };
    Ok(Outcome { objective, bound, rows, ..Outcome::empty(status) })
}

/// For DIMACS, WCNF and OPB. Also returns what the formula charges for the answer.
fn assignment(written: &Written, answer: &str) -> Result<(Found, Option<i64>)> {
    let used = (written.format != Format::Dimacs).then_some(written.used.as_slice());
    let variables = written.used.len() - 1;
    let reply = match with_status(answer) {
        Some(whole) => Reply::parse(&whole, variables, Some(&written.used))?,
        None => Reply::parse(answer, variables, used)?,
    };
    let Some(values) = reply.values else { return Ok((Found::new(reply.claim, None), None)) };
    let cost = written.evaluate(&values)?;
    let total =
        i64::try_from(cost + i128::from(written.offset)).map_err(|_| Error::input("the cost overflows"))?;
    let is_true = |lit: i64| values.get(lit.unsigned_abs() as usize) == Some(&(lit > 0));
    if let Some(condition) = written.condition().filter(|&lit| !is_true(lit)) {
        let cause = format!(
            "the answer makes the literal {condition} of --when false, so its rows need be no solution"
        );
        return Err(Error::input(cause));
    }
    let rows = written.rows(is_true)?;
    let stated = reply.cost.filter(|_| written.has_objective);
    let stated = stated.map(|cost| Stated::exactly(cost.saturating_add(written.offset)));
    Ok((Found { stated, ..Found::new(reply.claim, Some(rows)) }, written.has_objective.then_some(total)))
}

/// A model that comes with no status, as a solver would print it. It is `v` lines, or a bare list of literals.
fn with_status(answer: &str) -> Option<String> {
    let lines = || answer.lines().map(str::trim);
    if lines().any(|line| Claim::of_line(line).is_some() || line == "c UNKNOWN") {
        return None;
    }
    if lines().any(|line| line.starts_with("v ")) {
        return Some(format!("{answer}\ns SATISFIABLE\n"));
    }
    // Python prints a list with brackets and commas.
    let list = answer.replace(['[', ']', ','], " ");
    let is_list = list.split_whitespace().all(|word| word.parse::<i64>().is_ok()) && !list.trim().is_empty();
    let as_values = |line: &str| if line.trim().is_empty() { "\n".into() } else { format!("v {line}\n") };
    is_list.then(|| list.lines().map(as_values).collect::<String>() + "s SATISFIABLE\n")
}
