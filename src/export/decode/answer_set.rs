//! Reads what clingo prints: its text, the competition's format (`--outf=1`), or JSON (`--outf=2`).

use serde_json::Value;

use super::Found;
use crate::base::{Error, Result};
use crate::export::{Claim, asp};
use crate::model::Model;

/// The last answer set counts.
pub(super) fn read(model: &Model, answer: &str) -> Result<Found> {
    let (claim, atoms) = if answer.trim_start().starts_with('{') { json(answer)? } else { text(answer)? };
    let claim = claim.ok_or_else(|| {
        Error::input("the answer is cut short, or is not clingo's: it has no status such as `SATISFIABLE`")
    })?;
    match (atoms, claim) {
        (Some(atoms), _) => {
            let claim = Claim::then(Some(Claim::Satisfiable), claim).map_err(Error::input)?;
            Ok(Found::new(claim, Some(rows(model, &atoms)?)))
        }
        (None, Claim::Satisfiable | Claim::Optimum) => {
            Err(Error::input("the answer says that there is a solution, but shows no cells"))
        }
        (None, _) => Ok(Found::new(claim, None)),
    }
}

fn text(answer: &str) -> Result<(Option<Claim>, Option<String>)> {
    let claim_of = |line| match line {
        "ANSWER" => Some(Claim::Satisfiable),
        "INCONSISTENT" => Some(Claim::Unsatisfiable),
        line => Claim::of_line(line),
    };
    let mut lines = answer.lines().map(str::trim);
    let claim = lines
        .clone()
        .filter_map(claim_of)
        .try_fold(None, |earlier, later| Claim::then(earlier, later).map(Some));
    Ok((claim.map_err(Error::input)?, lines.rfind(|line| line.starts_with("cell(")).map(str::to_owned)))
}

fn json(answer: &str) -> Result<(Option<Claim>, Option<String>)> {
    let all: Value = serde_json::from_str(answer).map_err(|error| {
        Error::input(format!("the answer is cut short, or is not clingo's JSON: {error}"))
    })?;
    let last = |list: &Value| list.as_array()?.last().cloned();
    let atoms = || {
        let witness = last(&last(&all["Call"])?["Witnesses"])?;
        Some(witness["Value"].as_array()?.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" "))
    };
    Ok((all["Result"].as_str().and_then(Claim::of_line), atoms()))
}

fn rows(model: &Model, mut atoms: &str) -> Result<Vec<Vec<String>>> {
    let endings: Vec<String> = model.alphabet.iter().map(|name| asp::constant(name) + ")").collect();
    let mut cells = vec![];
    while !atoms.is_empty() {
        let atom = || {
            let mut fields = atoms.strip_prefix("cell(")?.splitn(3, ',');
            let (row, position, rest) = (
                fields.next()?.parse::<usize>().ok()?,
                fields.next()?.parse::<usize>().ok()?,
                fields.next()?,
            );
            let symbol = endings.iter().position(|ending| rest.starts_with(ending))?;
            Some(((row, position, symbol), rest[endings[symbol].len()..].trim_start_matches(['.', ' '])))
        };
        let (cell, rest) =
            atom().ok_or_else(|| Error::input(format!("`{atoms:.40}` is not a cell of this formula")))?;
        cells.push(cell);
        atoms = rest;
    }
    cells.sort_unstable();
    let rows = cells
        .chunk_by(|a, b| a.0 == b.0)
        .map(|row| row.iter().map(|cell| model.alphabet[cell.2].clone()).collect());
    Ok(rows.collect())
}
