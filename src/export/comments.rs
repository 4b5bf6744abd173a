//! The comments that tell a reader, and `decode`, what a formula's variables mean.

use std::io::Write;

use serde_json::Value;

use super::Job;
use crate::base::{Result, ascii_json, in_quotes, unmistakable};
use crate::formula::{Formula, LabelKind, Labels, Lit};
use crate::model::Model;

/// The instance is cut into lines of this many characters, since some formats limit a line's length.
const INSTANCE_LINE: usize = 200;
const RANGES_PER_LINE: usize = 12;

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
    if model.stated.is_none() {
        return Ok(());
    }
    let mut instance = model.to_json();
    if model.origin.is_some() {
        anonymise(&mut instance, model.row_names());
    }
    // Between bars, so that a space at either end survives.
    for part in ascii_json(&instance.to_string()).as_bytes().chunks(INSTANCE_LINE) {
        writeln!(out, "{mark} instance |{}|", String::from_utf8_lossy(part))?;
    }
    Ok(())
}

/// A formula gets passed around, so a plan's has numbers for people, and no titles, which quote tags and requests.
fn anonymise(instance: &mut Value, names: &[String]) {
    instance["rows"] = names.len().into();
    for list in ["constraints", "minimize"] {
        let entries = instance.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten();
        for entry in entries {
            if let Some(fields) = entry.as_object_mut() {
                fields.retain(|key, _| key != "name");
            }
            for row in entry.pointer_mut("/on/rows").and_then(Value::as_array_mut).into_iter().flatten() {
                if let Some(index) = names.iter().position(|name| row.as_str() == Some(name)) {
                    *row = (index + 1).into();
                }
            }
        }
    }
}

pub(super) fn write_cell(
    model: &Model,
    (lit, cell, symbol): (Lit, usize, usize),
    mark: &str,
    out: &mut impl Write,
) -> Result<()> {
    let row = cell / model.length + 1;
    let position = cell % model.length + 1;
    if Some(symbol) == model.padding() {
        return Ok(writeln!(out, "{mark} ended {lit} {row} {position}")?);
    }
    Ok(writeln!(out, "{mark} cell {lit} {row} {position} {}", unmistakable(&model.alphabet[symbol]))?)
}

pub(super) fn write_variables(job: &Job, formula: &Formula, mark: &str, out: &mut impl Write) -> Result<()> {
    write_instance(job, mark, out)?;
    write_cells(job.model, formula, mark, out)?;
    formula.labels.iter().try_for_each(|labels| write_labels(labels, mark, out))
}

pub(super) fn write_cells(model: &Model, formula: &Formula, mark: &str, out: &mut impl Write) -> Result<()> {
    for (name, class) in
        model.alphabet.iter().zip(model.characters.iter().flat_map(|characters| &characters.classes))
    {
        let codes = class
            .iter()
            .map(|range| format!(" {:X}-{:X}", u32::from(*range.start()), u32::from(*range.end())));
        // Some formats limit a line's length.
        for part in codes.collect::<Vec<_>>().chunks(RANGES_PER_LINE) {
            writeln!(out, "{mark} class {}{}", ascii_json(&in_quotes(name)), part.concat())?;
        }
    }
    for cell in 0..formula.cell_count() {
        for (symbol, lit) in formula.options(cell) {
            write_cell(model, (lit, cell, symbol), mark, out)?;
        }
    }
    Ok(())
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
