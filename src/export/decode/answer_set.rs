//! Reads what clingo prints: its text, the competition's format (`--outf=1`), or JSON (`--outf=2`).

use serde_json::Value;

use super::Found;
use crate::base::{Error, Result, excerpt};
use crate::export::reply::{best_model, only_lists_models};
use crate::export::{Claim, asp};
use crate::model::Model;

/// What clingo printed.
struct Listing {
    claim: Option<Claim>,
    /// The atoms of each answer set.
    answers: Vec<String>,
    costs: Vec<i64>,
    /// Whether it only listed the answer sets up to a bound.
    is_mere_list: bool,
}

/// The cheapest answer set counts.
pub(super) fn read(model: &Model, answer: &str) -> Result<Found> {
    let Listing { claim, answers, costs, is_mere_list } =
        if answer.trim_start().starts_with('{') { json(answer)? } else { text(answer)? };
    let best = best_model(answers.len(), &costs);
    let cheapest_is_shown = costs.len() == answers.len() || costs.iter().min() == costs.last();
    let claim = claim.ok_or_else(|| {
        Error::input("the answer is cut short, or is not clingo's: it has no status such as `SATISFIABLE`")
    })?;
    match (best, claim.unless(is_mere_list || !cheapest_is_shown)) {
        (Some(best), claim) => {
            let claim = Claim::then(Some(Claim::Satisfiable), claim).map_err(Error::input)?;
            Ok(Found::new(claim, Some(rows(model, &answers[best])?)))
        }
        (None, Claim::Satisfiable | Claim::Optimum) => {
            Err(Error::input("the answer says that there is a solution, but shows no cells"))
        }
        (None, _) => Ok(Found::new(claim, None)),
    }
}

fn text(answer: &str) -> Result<Listing> {
    let claim_of = |line| match line {
        "ANSWER" => Some(Claim::Satisfiable),
        "INCONSISTENT" => Some(Claim::Unsatisfiable),
        line => Claim::of_line(line),
    };
    let lines = answer.lines().map(str::trim);
    let claim = lines
        .clone()
        .filter_map(claim_of)
        .try_fold(None, |earlier, later| Claim::then(earlier, later).map(Some));
    let cost = |line: &str| {
        let amount = line.strip_prefix("Optimization:").or_else(|| line.strip_prefix("COST "))?;
        amount.split('@').next()?.trim().parse().ok()
    };
    Ok(Listing {
        claim: claim.map_err(Error::input)?,
        answers: lines.clone().filter(|line| line.starts_with("cell(")).map(str::to_owned).collect(),
        costs: lines.filter_map(cost).collect(),
        is_mere_list: only_lists_models(answer),
    })
}

fn json(answer: &str) -> Result<Listing> {
    let all: Value = serde_json::from_str(answer).map_err(|error| {
        Error::input(format!("the answer is cut short, or is not clingo's JSON: {error}"))
    })?;
    let last_call = all["Call"].as_array().and_then(|calls| calls.last());
    let witnesses = last_call.and_then(|call| call["Witnesses"].as_array()).into_iter().flatten();
    let atoms = |witness: &Value| {
        Some(witness["Value"].as_array()?.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" "))
    };
    Ok(Listing {
        claim: all["Result"].as_str().and_then(Claim::of_line),
        answers: witnesses.clone().filter_map(atoms).collect(),
        costs: witnesses.filter_map(|witness| witness["Costs"][0].as_i64()).collect(),
        is_mere_list: all["Models"].get("Optimum").is_some() && all["Models"].get("Costs").is_none(),
    })
}

fn rows(model: &Model, mut atoms: &str) -> Result<Vec<Vec<String>>> {
    let endings: Vec<String> = model.alphabet.iter().map(|name| asp::constant(name) + ")").collect();
    let mut cells = vec![];
    while !atoms.is_empty() {
        let atom = || {
            let mut fields = atoms.strip_prefix("cell(")?.splitn(3, ',');
            let row = fields.next()?.parse::<usize>().ok()?;
            let position = fields.next()?.parse::<usize>().ok()?;
            let rest = fields.next()?;
            let symbol = endings.iter().position(|ending| rest.starts_with(ending))?;
            Some(((row, position, symbol), rest[endings[symbol].len()..].trim_start_matches(['.', ' '])))
        };
        let (cell, rest) = atom()
            .ok_or_else(|| Error::input(format!("`{}` is not a cell of this formula", excerpt(atoms, 40))))?;
        cells.push(cell);
        atoms = rest;
    }
    cells.sort_unstable();
    let rows = cells
        .chunk_by(|a, b| a.0 == b.0)
        .map(|row| row.iter().map(|cell| model.alphabet[cell.2].clone()).collect());
    Ok(rows.collect())
}
