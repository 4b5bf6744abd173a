//! Reads what clingo prints: its text, the competition's format (`--outf=1`), or JSON (`--outf=2`).

use serde_json::Value;

use super::{Found, Stated};
use crate::base::{Error, Result, excerpt, unquoted};
use crate::export::Claim;
use crate::export::reply::{best_model, only_lists_models};
use crate::model::PADDING;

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
pub(super) fn read(answer: &str) -> Result<Found> {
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
            let cost = if costs.len() == answers.len() { costs.get(best) } else { costs.last() };
            let stated = cost.copied().map(Stated::exactly);
            Ok(Found { stated, ..Found::new(claim, Some(rows(&answers[best])?)) })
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

fn rows(mut atoms: &str) -> Result<Vec<Vec<String>>> {
    let mut cells = vec![];
    while !atoms.is_empty() {
        let (cell, rest) = first_cell(atoms)
            .ok_or_else(|| Error::input(format!("`{}` is not a cell of this formula", excerpt(atoms, 40))))?;
        cells.push(cell);
        atoms = rest.trim_start_matches(['.', ' ']);
    }
    cells.sort_unstable();
    let rows = cells.chunk_by(|a, b| a.0 == b.0);
    Ok(rows
        .map(|row| row.iter().map(|cell| cell.2.clone()).filter(|name| name != PADDING).collect())
        .collect())
}

/// The row, the position and the symbol of an atom such as `cell(1,2,"a")`, and the text after it.
fn first_cell(atoms: &str) -> Option<((usize, usize, String), &str)> {
    let mut fields = atoms.strip_prefix("cell(")?.splitn(3, ',');
    let row = fields.next()?.parse().ok()?;
    let position = fields.next()?.parse().ok()?;
    let rest = fields.next()?;
    if let Some(after) = rest.strip_prefix("ended)") {
        return Some(((row, position, PADDING.into()), after));
    }
    // clingo's strings have JSON's escapes.
    let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
    let symbol = unquoted(&strings.next()?.ok()?).into_owned();
    Some(((row, position, symbol), rest[strings.byte_offset()..].strip_prefix(')')?))
}
