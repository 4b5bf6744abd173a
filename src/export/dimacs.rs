//! DIMACS CNF, and the MaxSAT Evaluation's WCNF.

use std::io::Write;

use super::base::Counting;
use super::{Job, comments};
use crate::base::{Guard, Result, summed};
use crate::formula::{Formula, Lit};
use crate::model::Model;

pub(crate) fn write_clauses<'a>(
    out: &mut impl Write,
    prefix: &str,
    clauses: impl Iterator<Item = &'a [Lit]>,
    guard: &Guard,
) -> Result<()> {
    let mut block = Vec::with_capacity(1 << 17);
    let mut digits = itoa::Buffer::new();
    for clause in clauses {
        block.extend_from_slice(prefix.as_bytes());
        for &lit in clause {
            block.extend_from_slice(digits.format(lit).as_bytes());
            block.push(b' ');
        }
        block.extend_from_slice(b"0\n");
        if block.len() >= 1 << 16 {
            guard.poll()?;
            out.write_all(&block)?;
            block.clear();
        }
    }
    Ok(out.write_all(&block)?)
}

pub(super) fn write_cnf(job: &Job, out: &mut impl Write) -> Result<()> {
    let (formula, base) = job.joined_formula()?;
    let of_base = base.as_ref().map(|base| base.counting.clone()).unwrap_or_default();
    let obstacle = obstacle_to_counting(job.model, &formula, &of_base);
    match obstacle {
        Some(obstacle) => writeln!(out, "c not for model counting, since {obstacle}")?,
        None if of_base.weights.is_empty() => writeln!(out, "c t pmc")?,
        None => writeln!(out, "c t pwmc")?,
    }
    comments::write_variables(job, &formula, "c", out)?;
    // Sat4j takes no comment after the header.
    if obstacle.is_none() {
        write_projection(&formula, of_base, out, job.guard)?;
    }
    let base_clauses = base.as_ref().map_or(0, |base| base.header.clauses);
    writeln!(out, "p cnf {} {}", formula.variables, formula.clause_count.saturating_add(base_clauses))?;
    base.map_or(Ok(()), |base| base.copy_clauses(out, job.guard))?;
    write_clauses(out, "", formula.clauses(), job.guard)
}

/// A formula over a model's cells that is about something other than its solutions.
pub(crate) fn write_bare(
    model: &Model,
    formula: &Formula,
    out: &mut impl Write,
    guard: &Guard,
) -> Result<()> {
    comments::write_source(model, None, "c", out)?;
    comments::write_cells(model, formula, "c", out)?;
    writeln!(out, "p cnf {} {}", formula.variables, formula.clause_count)?;
    write_clauses(out, "", formula.clauses(), guard)
}

/// Why the models, projected on the cells, are not the solutions.
fn obstacle_to_counting(model: &Model, formula: &Formula, of_base: &Counting) -> Option<&'static str> {
    if model.class_sizes().into_iter().any(|size| size > 1) {
        Some("a variable stands for a class of characters")
    } else if formula.has_rows_in_order {
        Some("interchangeable rows are in order; for that, encode with --no-symmetry")
    } else if formula.condition.is_some() && of_base.shown.is_none() {
        Some("the constraints need not hold where the literal of --when is false")
    } else {
        None
    }
}

/// Model counters project on the cells, since a word may have many derivations. Some take only one such line.
fn write_projection(formula: &Formula, of_base: Counting, out: &mut impl Write, guard: &Guard) -> Result<()> {
    let options = (0..formula.cell_count()).flat_map(|cell| formula.options(cell));
    let mut shown: Vec<Lit> =
        options.map(|(_, lit)| lit.abs()).chain(of_base.shown.unwrap_or_default()).collect();
    shown.sort_unstable();
    shown.dedup();
    write_clauses(out, "c p show ", [shown.as_slice()].into_iter(), guard)?;
    for line in of_base.weights {
        writeln!(out, "{line}")?;
    }
    Ok(())
}

/// Each is a literal, and what it costs for that to be true.
pub(super) fn soft_clauses(formula: &Formula) -> Vec<(Lit, i64)> {
    // A soft clause that cannot hold pays a positive constant. The format has no way to say a negative one.
    let constant = (formula.offset > 0).then_some((formula.truth, formula.offset));
    summed(formula.objective.iter().copied().chain(constant).collect())
}

pub(super) fn write_wcnf(job: &Job, out: &mut impl Write) -> Result<()> {
    let formula = job.formula(job.encoding())?;
    let soft = soft_clauses(&formula);
    comments::write_variables(job, &formula, "c", out)?;
    writeln!(out, "c offset {}", formula.offset.min(0))?;
    let mut hard_mark = "h ".to_owned();
    if job.options.wcnf_header {
        let top = soft.iter().map(|&(_, weight)| i128::from(weight)).sum::<i128>() + 1;
        writeln!(out, "p wcnf {} {} {top}", formula.variables, formula.clause_count + soft.len())?;
        hard_mark = format!("{top} ");
    }
    write_clauses(out, &hard_mark, formula.clauses(), job.guard)?;
    Ok(soft.into_iter().try_for_each(|(lit, weight)| writeln!(out, "{weight} {} 0", -lit))?)
}
