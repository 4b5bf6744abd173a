//! DIMACS CNF, and WCNF as the MaxSAT Evaluation has had it since 2022.

use std::io::Write;

use super::{Job, comments};
use crate::base::{Guard, Result, summed};
use crate::formula::Lit;

pub(crate) fn write_clauses<'a>(
    out: &mut impl Write,
    prefix: &str,
    clauses: impl Iterator<Item = &'a [Lit]>,
    guard: &Guard,
) -> Result<()> {
    let (mut block, mut digits) = (Vec::with_capacity(1 << 17), itoa::Buffer::new());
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
    let formula = job.formula(job.encoding())?;
    writeln!(out, "c t pmc")?;
    comments::write_variables(job, &formula, "c", out)?;
    // Model counters project on the cells, since a word may have many derivations. Sat4j takes no comment
    // after the header.
    write_clauses(
        out,
        "c p show ",
        [(1..formula.truth).collect::<Vec<_>>().as_slice()].into_iter(),
        job.guard,
    )?;
    writeln!(out, "p cnf {} {}", formula.variables, formula.clause_count)?;
    write_clauses(out, "", formula.clauses(), job.guard)
}

pub(super) fn write_wcnf(job: &Job, out: &mut impl Write) -> Result<()> {
    let formula = job.formula(job.encoding())?;
    comments::write_variables(job, &formula, "c", out)?;
    // A soft clause that cannot hold pays a positive constant. The format has no way to say a negative one.
    writeln!(out, "c offset {}", formula.offset.min(0))?;
    write_clauses(out, "h ", formula.clauses(), job.guard)?;
    let constant = (formula.offset > 0).then_some((formula.truth, formula.offset));
    let by_lit = summed(formula.objective.iter().copied().chain(constant).collect());
    Ok(by_lit.into_iter().try_for_each(|(lit, weight)| writeln!(out, "{weight} {} 0", -lit))?)
}
