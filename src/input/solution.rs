//! Reads a solution: the JSON that `solve` prints, or a roster as CSV.

use super::clock::parse_time;
use super::json::{self, Node};
use super::table::{self, Row};
use crate::base::hint;
use crate::base::{Error, Result};
use crate::model::Model;

pub(super) fn parse(model: &Model, text: &str) -> Result<Vec<Vec<String>>> {
    if !text.trim_start().starts_with(['{', '[']) {
        return parse_csv(model, text);
    }
    let document = json::parse(text, &model.limits)?;
    let top = Node::root(&document);
    top.entries().map(drop)?;
    top.require("rows")?.list(|row| row.list(|cell| cell.text().map(str::to_owned)))
}

/// Finds a name as the CSV writer or a spreadsheet leaves it: trimmed, or behind a protecting apostrophe.
fn find(names: &[String], cell: &str) -> Option<usize> {
    let bare = cell.strip_prefix('\'').unwrap_or(cell).trim();
    let only = |test: &dyn Fn(&str) -> bool| {
        let mut found = (0..names.len()).filter(|&index| test(&names[index]));
        found.next().filter(|_| found.next().is_none())
    };
    only(&|name| name.trim() == bare)
        .or_else(|| only(&|name| name == cell))
        .or_else(|| only(&|name| name.trim().to_lowercase() == bare.to_lowercase()))
}

fn parse_csv(model: &Model, text: &str) -> Result<Vec<Vec<String>>> {
    let is_full = |row: &Row| row.cells.len() > model.length;
    let rows = table::split(text, is_full)?.rows;
    let first = rows.iter().position(is_full).ok_or_else(|| {
        let widest = rows.iter().map(|row| row.cells.len() - 1).max().unwrap_or(0);
        let length = model.length;
        Error::input(format!(
            "expected JSON, or CSV with a name and {length} cells in each row; found {widest} cells"
        ))
    })?;
    let (header, body) = (&rows[first], &rows[first + 1..]);
    let margin = header.cells.len() - model.length;
    check_header(model, header, margin)?;

    let names = &model.presentation.row_names;
    let mut roster: Vec<(usize, Vec<String>)> = vec![];
    for (index, row) in body.iter().enumerate() {
        let fail = |cause| Error::on_line(row.line, cause);
        if row.cells.len() != header.cells.len() {
            let cells = row.cells.len().saturating_sub(margin);
            return Err(fail(format!(
                "the row has {cells} cells, but the instance has length {}",
                model.length
            )));
        }
        // A planner may have sorted the sheet, so named rows go by their names.
        let name = &row.cells[margin - 1];
        let place = match find(names, name) {
            _ if names.is_empty() => index,
            Some(place) if roster.iter().all(|(taken, _)| *taken != place) => place,
            Some(_) => return Err(fail(format!("`{name}` has two rows"))),
            None => {
                return Err(fail(format!(
                    "no row is named `{name}`{}",
                    hint(name, names.iter().map(String::as_str))
                )));
            }
        };
        let symbol = |(position, cell): (usize, &String)| match find(&model.alphabet, cell) {
            Some(symbol) => Ok(model.alphabet[symbol].clone()),
            None if cell.is_empty() => {
                Err(fail(format!("{} is empty", model.presentation.position_title(position))))
            }
            None => Ok(cell.clone()),
        };
        roster.push((place, row.cells[margin..].iter().enumerate().map(symbol).collect::<Result<_>>()?));
    }
    roster.sort();
    Ok(roster.into_iter().map(|(_, row)| row).collect())
}

/// The header must list the positions in order, or a moved column or a missing header would go unnoticed.
fn check_header(model: &Model, header: &Row, margin: usize) -> Result<()> {
    for (position, cell) in header.cells[margin..].iter().enumerate() {
        let expected = model.presentation.position_name(position);
        let is_same_time = parse_time(cell).is_ok_and(|minute| parse_time(&expected) == Ok(minute));
        if *cell != expected && *cell != (position + 1).to_string() && !is_same_time {
            let cause =
                format!("the header has `{cell}` in column {}; expected {expected}", margin + position + 1);
            return Err(Error::on_line(header.line, cause));
        }
    }
    Ok(())
}
