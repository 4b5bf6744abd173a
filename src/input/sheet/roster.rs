//! Reads a solution: the JSON that `solve` prints, or a roster as CSV.

use rustc_hash::FxHashMap;

use super::table::{self, Row};
use crate::base::{Error, Result, hint};
use crate::input::clock::parse_time;
use crate::input::json::{self, Node};
use crate::model::Model;

pub(in crate::input) fn parse(model: &Model, text: &str, is_named_json: bool) -> Result<Vec<Vec<String>>> {
    if !is_named_json && !text.trim_start().starts_with(['{', '[']) {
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
    let (name_column, columns) = layout(model, header)?;

    let names = &model.presentation.row_names;
    let mut roster: Vec<(usize, Vec<String>)> = vec![];
    for (index, row) in body.iter().enumerate() {
        let fail = |cause| Error::on_line(row.line, cause);
        if row.cells.len() > header.cells.len() {
            let cells = row.cells.len() - (header.cells.len() - model.length);
            return Err(fail(format!(
                "the row has {cells} cells, but the instance has length {}",
                model.length
            )));
        }
        // A planner may have sorted the sheet, so named rows go by their names.
        let name = row.cell(name_column);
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
        let symbol = |(position, cell): (usize, &str)| match find(&model.alphabet, cell) {
            Some(symbol) => Ok(model.alphabet[symbol].clone()),
            None if cell.is_empty() => {
                Err(fail(format!("{} is empty", model.presentation.position_title(position))))
            }
            None => Ok(cell.to_owned()),
        };
        roster.push((
            place,
            columns.iter().map(|&column| row.cell(column)).enumerate().map(symbol).collect::<Result<_>>()?,
        ));
    }
    roster.sort();
    Ok(roster.into_iter().map(|(_, row)| row).collect())
}

/// The column of the names, and that of each position. A planner may have added columns, or moved some.
fn layout(model: &Model, header: &Row) -> Result<(usize, Vec<usize>)> {
    let key =
        |title: &str| parse_time(title).map_or_else(|_| title.to_owned(), |minute| format!("{minute} min"));
    // A time comes again on the next day, so each title has a stack of columns, with the leftmost on top.
    let mut titled = FxHashMap::<String, Vec<usize>>::default();
    for (column, title) in header.cells.iter().enumerate().rev() {
        titled.entry(key(title)).or_default().push(column);
    }
    let column_of = |position: usize| {
        let expected = model.presentation.position_name(position);
        let time = model.presentation.clock.map(|clock| key(&clock.time(position)));
        let titles: Vec<_> =
            [key(&expected)].into_iter().chain(time).chain([(position + 1).to_string()]).collect();
        let column = titles.iter().find_map(|title| titled.get_mut(title)?.pop());
        column.ok_or_else(|| Error::on_line(header.line, format!("the header has no column {expected}")))
    };
    let columns = (0..model.length).map(column_of).collect::<Result<Vec<_>>>()?;
    let others: Vec<usize> = titled.into_values().flatten().collect();
    if let Some(&twice) =
        others.iter().filter(|&&other| columns.iter().any(|&c| header.cells[c] == header.cells[other])).min()
    {
        return Err(Error::on_line(
            header.line,
            format!("the header has {} once too often", header.cells[twice]),
        ));
    }
    let distance = |&column: &usize| {
        (!header.cells[column].eq_ignore_ascii_case("name"), column > columns[0], column.abs_diff(columns[0]))
    };
    Ok((others.into_iter().min_by_key(distance).unwrap_or(0), columns))
}
