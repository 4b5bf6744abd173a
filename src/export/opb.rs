//! OPB, as the pseudo-Boolean competition restricts it: linear, with no negated literals and no constants.

use std::io::Write;

use super::{Job, comments};
use crate::base::Result;
use crate::formula::{Formula, Linear, Lit};
use crate::model::Model;

impl Formula {
    /// Calls `each` with every constraint, clauses included, as terms and their least sum.
    pub(crate) fn for_each_inequality(
        &self,
        mut each: impl FnMut(&[(Lit, i64)], i64) -> Result<()>,
    ) -> Result<()> {
        let mut terms = vec![];
        for clause in self.clauses() {
            terms.clear();
            terms.extend(clause.iter().map(|&lit| (lit.abs(), i64::from(lit.signum()))));
            terms.sort_unstable();
            terms.dedup();
            let negated = terms.iter().filter(|term| term.1 < 0).count() as i64;
            // A clause with a variable in both signs always holds, and no format allows a variable twice.
            if terms.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                each(&[(self.truth, 1)], 1)?;
            } else {
                each(&terms, 1 - negated)?;
            }
        }
        self.linear.iter().try_for_each(|Linear { terms, min }| each(terms, *min))
    }

    /// The objective at its true value: the constant is a weight on the variable that is always true.
    pub(crate) fn objective_terms(&self) -> Vec<(Lit, i64)> {
        let (mut terms, constant) = self.merged(self.objective.iter().copied());
        if self.offset + constant != 0 || terms.is_empty() {
            terms.push((self.truth, self.offset + constant));
        }
        terms
    }
}

fn write_terms(terms: &[(Lit, i64)], out: &mut impl Write) -> std::io::Result<()> {
    let mut digits = itoa::Buffer::new();
    terms.iter().try_for_each(|&(variable, weight)| {
        out.write_all(if weight < 0 { b"" } else { b"+" })?;
        out.write_all(digits.format(weight).as_bytes())?;
        out.write_all(b" x")?;
        out.write_all(digits.format(variable).as_bytes())?;
        out.write_all(b" ")
    })
}

/// A file whose parts are written in the order of these methods.
pub(crate) struct Opb<'a, W> {
    model: &'a Model,
    out: &'a mut W,
}

impl<'a, W: Write> Opb<'a, W> {
    /// The header and the instance.
    pub fn begin(model: &'a Model, variables: Lit, constraints: usize, out: &'a mut W) -> Result<Self> {
        writeln!(out, "* #variable= {variables} #constraint= {constraints}")?;
        comments::write_source(model, None, "*", out).map(|()| Opb { model, out })
    }

    pub fn cell(&mut self, lit: Lit, cell: usize, symbol: usize) -> Result<()> {
        comments::write_cell(self.model, (lit, cell, symbol), "*", self.out)
    }

    pub fn objective(&mut self, terms: &[(Lit, i64)]) -> Result<()> {
        write!(self.out, "min: ")?;
        write_terms(terms, self.out)?;
        Ok(writeln!(self.out, ";")?)
    }

    pub fn constraint(&mut self, terms: &[(Lit, i64)], relation: &str, value: i64) -> Result<()> {
        write_terms(terms, self.out)?;
        Ok(writeln!(self.out, "{relation} {value} ;")?)
    }
}

/// The largest sum of the magnitudes of all the numbers in one line.
fn widest_line(formula: &Formula, objective: &[(Lit, i64)]) -> Result<u64> {
    let magnitude = |terms: &[(Lit, i64)], min: i64| {
        terms.iter().map(|term| term.1.unsigned_abs()).sum::<u64>() + min.unsigned_abs()
    };
    let mut widest = magnitude(objective, 0).max(1);
    formula.for_each_inequality(|terms, min| {
        widest = widest.max(magnitude(terms, min));
        Ok(())
    })?;
    Ok(widest)
}

/// A solver that counts in 32 bits must hold each weight of the objective, and the sum of a constraint's.
fn warn_of_wide_numbers(job: &Job, formula: &Formula, objective: &[(Lit, i64)]) {
    let weights = objective.iter().map(|term| term.1.unsigned_abs());
    let sums =
        formula.linear.iter().map(|linear| linear.terms.iter().map(|term| term.1.unsigned_abs()).sum());
    if let Some(wide) = weights.chain(sums).find(|&number| i32::try_from(number).is_err()) {
        let effect = "so clasp and some other solvers will reject the formula; scale the weights down";
        job.options.warn(format!("{wide}, a weight or a sum of weights, is past 32 bits, {effect}"));
    }
}

pub(super) fn write(job: &Job, out: &mut impl Write) -> Result<()> {
    let formula = job.formula(job.encoding())?;
    let objective = job.model.has_objective.then(|| formula.objective_terms());
    write!(
        out,
        "* #variable= {} #constraint= {}",
        formula.variables,
        formula.clause_count + formula.linear.len()
    )?;
    if job.options.opb_2024 {
        let bits = widest_line(&formula, objective.as_deref().unwrap_or_default())?.ilog2() + 1;
        write!(out, " #equal= 0 intsize= {bits}")?;
    }
    writeln!(out)?;
    comments::write_variables(job, &formula, "*", out)?;
    let mut opb = Opb { model: job.model, out };
    objective.iter().try_for_each(|terms| opb.objective(terms))?;
    formula
        .for_each_inequality(|terms, min| job.guard.tick().and_then(|()| opb.constraint(terms, ">=", min)))?;
    warn_of_wide_numbers(job, &formula, objective.as_deref().unwrap_or_default());
    Ok(())
}
