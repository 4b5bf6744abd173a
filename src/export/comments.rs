//! The comments that tell a reader, and `decode`, what a formula's variables mean.

use std::io::Write;

use super::Job;
use crate::base::{Result, ascii_json, unmistakable};
use crate::formula::{Formula, LabelKind, Labels, Lit};
use crate::model::Model;

/// The instance is cut into lines of this many characters, since some formats limit a line's length.
const INSTANCE_LINE: usize = 200;

/// The instance itself, so that `decode` can run the checker on an answer.
pub(super) fn write_instance(job: &Job, mark: &str, out: &mut impl Write) -> Result<()> {
    write_source(job.model, job.options.bound, mark, out)?;
    Ok(writeln!(out, "{mark} options {} {}", env!("CARGO_PKG_VERSION"), job.options.flags().join(" "))?)
}

pub(super) fn write_source(
    model: &Model,
    bound: Option<i64>,
    mark: &str,
    out: &mut impl Write,
) -> Result<()> {
    writeln!(out, "{mark} written by gramsat {}", env!("CARGO_PKG_VERSION"))?;
    bound.iter().try_for_each(|bound| writeln!(out, "{mark} bound {bound}"))?;
    // Between bars, so that a space at either end survives.
    for part in ascii_json(&model.to_json().to_string()).as_bytes().chunks(INSTANCE_LINE) {
        writeln!(out, "{mark} instance |{}|", String::from_utf8_lossy(part))?;
    }
    Ok(())
}

pub(super) fn write_cell(
    model: &Model,
    (lit, cell, symbol): (Lit, usize, usize),
    mark: &str,
    out: &mut impl Write,
) -> Result<()> {
    let row = cell / model.length + 1;
    let position = cell % model.length + 1;
    Ok(writeln!(out, "{mark} cell {lit} {row} {position} {}", unmistakable(&model.alphabet[symbol]))?)
}

pub(super) fn write_variables(job: &Job, formula: &Formula, mark: &str, out: &mut impl Write) -> Result<()> {
    write_instance(job, mark, out)?;
    for cell in 0..formula.cell_count() {
        formula
            .options(cell)
            .try_for_each(|(symbol, lit)| write_cell(job.model, (lit, cell, symbol), mark, out))?;
    }
    formula.labels.iter().try_for_each(|labels| write_labels(labels, mark, out))
}

/// There may be millions, so the lines are put together without `format`.
fn write_labels(labels: &Labels, mark: &str, out: &mut impl Write) -> Result<()> {
    let (owner, noun) = match labels.kind {
        LabelKind::State => ("automaton", "state"),
        LabelKind::Nonterminal => ("grammar", "nonterminal"),
    };
    writeln!(out, "{mark} {owner} of constraint {}", labels.constraint + 1)?;
    let names: Vec<_> = labels.names.iter().map(|name| unmistakable(name)).collect();
    let mut digits = itoa::Buffer::new();
    let mut lines = String::new();
    for label in &labels.labels {
        let first = i64::from(label.span.start) + 1;
        let last = (labels.kind == LabelKind::Nonterminal).then(|| first + i64::from(label.span.len) - 1);
        lines.extend([mark, " ", noun]);
        for number in [label.lit.into(), labels.sequence as i64 + 1, first].into_iter().chain(last) {
            lines.extend([" ", digits.format(number)]);
        }
        lines.extend([" ", &names[label.name as usize], "\n"]);
    }
    Ok(out.write_all(lines.as_bytes())?)
}
