//! Reads the answers of integer programming solvers and of clingo.

use rustc_hash::FxHashMap;

use super::written::Written;
use crate::base::{Error, Guard, Result, Stop};
use crate::export::{Claim, asp, flow};
use crate::lower::Problem;
use crate::model::Model;

pub(super) type Found = (Claim, Option<Vec<Vec<String>>>);

/// A solution file with a name and a value on each line, as HiGHS, Gurobi, CBC and SCIP write them.
pub(super) fn linear_program(written: &Written, model: &Model, answer: &str) -> Result<Found> {
    let (mut claim, mut values) = (None, FxHashMap::<&str, i64>::default());
    let primal = answer.lines().map(str::trim).zip(1..).take_while(|(line, _)| !line.starts_with("# Dual"));
    for (line, number) in primal {
        let status = line.to_lowercase();
        let status = status.trim_start_matches("solution status:").trim_start();
        if status.starts_with("optimal") || status.starts_with("infeasible") {
            claim.get_or_insert(if status.starts_with('o') { Claim::Optimum } else { Claim::Unsatisfiable });
        }
        let mut words = line.split_whitespace().skip_while(|word| word.parse::<u64>().is_ok());
        let is_ours =
            |name: &&str| name.starts_with(['x', 'f']) && name[1..].starts_with(|c: char| c.is_ascii_digit());
        if let (Some(name), Some(Ok(value))) =
            (words.next().filter(is_ours), words.next().map(str::parse::<f64>))
        {
            if (value - value.round()).abs() > 1e-3 && claim != Some(Claim::Unsatisfiable) {
                return Err(Error::on_line(
                    number,
                    format!("{name} is {value}, which is not a whole number"),
                ));
            }
            values.insert(name, value.round() as i64);
        }
    }
    match claim {
        Some(Claim::Unsatisfiable) => return Ok((Claim::Unsatisfiable, None)),
        None if values.is_empty() && answer.contains("Model status") => return Ok((Claim::Unknown, None)),
        _ => {}
    }
    let value = |name: &str| values.get(name).copied().unwrap_or(0).clamp(-1, 1 << 40);
    let rows = if written.cells.is_empty() {
        let shared = Guard::run(&model.limits, &Stop::default(), |guard| {
            flow::shared_flows(&Problem::new(model, model.fixed_rows("a formula")?, guard)?, guard)
        })?;
        let words = shared.and_then(|shared| flow::split(&shared, value));
        let words = words.ok_or_else(|| {
            Error::input("the answer is cut short or wrong: its flows do not split into rows")
        })?;
        words.iter().map(|word| model.spell(word)).collect()
    } else {
        written.rows(|lit| value(&format!("x{lit}")) == 1)?
    };
    Ok((claim.unwrap_or(Claim::Satisfiable), Some(rows)))
}

/// clingo's text output, of which the last answer set counts.
pub(super) fn answer_set(model: &Model, answer: &str) -> Result<Found> {
    let mut claims = answer.lines().filter_map(|line| Claim::of_line(line.trim()));
    let claim = claims
        .try_fold(None, |earlier, later| Claim::then(earlier, later).map(Some))
        .map_err(Error::input)?;
    let claim = claim.ok_or_else(|| {
        Error::input("the answer is cut short, or is not clingo's: it has no status such as `SATISFIABLE`")
    })?;
    let Some(mut atoms) = answer.lines().map(str::trim).rfind(|line| line.starts_with("cell(")) else {
        return match claim {
            Claim::Satisfiable | Claim::Optimum => {
                Err(Error::input("the answer says that there is a solution, but shows no cells"))
            }
            _ => Ok((claim, None)),
        };
    };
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
            Some(((row, position, symbol), rest[endings[symbol].len()..].trim_start()))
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
    Ok((Claim::then(Some(Claim::Satisfiable), claim).map_err(Error::input)?, Some(rows.collect())))
}
