//! A roster with a column for each position.

use rustc_hash::FxHashMap;

use super::Reader;
use crate::base::{Error, Result};
use crate::language::time::parse_time;
use crate::model::Model;
use crate::plan::sheet::demand::is_units;
use crate::plan::sheet::table::{Row, Sheet};

impl Reader<'_> {
    /// By row. One that the sheet lacks is empty.
    pub(super) fn of_grid(&self, sheet: &Sheet) -> Result<Vec<Vec<String>>> {
        let model = self.model;
        let length = self.model.shown_length();
        let first = sheet.rows.iter().position(|row| row.cells.len() > length).ok_or_else(|| {
            let widest = sheet.rows.iter().map(|row| row.cells.len() - 1).max().unwrap_or(0);
            let cause = format!(
                "expected JSON, or a table with a name and {length} cells in each row; found {widest} cells"
            );
            sheet.place(Error::input(cause))
        })?;
        let header = &sheet.rows[first];
        let body = &sheet.rows[first + 1..];
        let (name_column, columns) = layout(model, sheet, header)?;
        let is_symbol = |row: &Row| {
            columns
                .iter()
                .any(|&column| !row.cell(column).is_empty() && self.symbol(row.cell(column)).is_some())
        };
        let has_units =
            body.first().is_some_and(|row| is_units(row) && row.filled().count() > 1 && !is_symbol(row));

        let mut roster: Vec<Vec<String>> = vec![];
        for (index, row) in
            body[usize::from(has_units)..].iter().filter(|row| row.cells != header.cells).enumerate()
        {
            if row.cells.len() > header.cells.len() {
                let cells = row.cells.len() - (header.cells.len() - length);
                let cause = format!("the row has {cells} cells, but the instance has length {length}");
                return Err(sheet.fail(row.at(row.cells.len() - 1), cause));
            }
            // A planner may have sorted the sheet, so named rows go by their names.
            let place =
                if self.names().is_empty() { Some(index) } else { self.named_row(sheet, row, name_column)? };
            let Some(place) = place else { continue };
            roster.resize(roster.len().max(place + 1), vec![]);
            if !std::mem::replace(&mut roster[place], self.cells(sheet, row, &columns)?).is_empty() {
                return Err(
                    sheet.fail(row.at(name_column), format!("`{}` has two rows", row.cell(name_column)))
                );
            }
        }
        Ok(roster)
    }

    fn cells(&self, sheet: &Sheet, row: &Row, columns: &[usize]) -> Result<Vec<String>> {
        let cell = |(position, &column): (usize, &usize)| match self.spelled(row.cell(column)) {
            name if name.is_empty() => {
                let place = self.model.presentation.position_title(position);
                Err(sheet
                    .fail(row.at(column), format!("{place} is empty, and no symbol is known to mean rest")))
            }
            name => Ok(name),
        };
        let is_after_word = |&&column: &&usize| self.model.padding().is_some() && row.cell(column).is_empty();
        let length = columns.len() - columns.iter().rev().take_while(is_after_word).count();
        columns[..length].iter().enumerate().map(cell).collect()
    }
}

/// The column of the names, and that of each position. A planner may have added columns, or moved some.
fn layout(model: &Model, sheet: &Sheet, header: &Row) -> Result<(usize, Vec<usize>)> {
    let key =
        |title: &str| parse_time(title).map_or_else(|_| title.to_owned(), |minute| format!("{minute} min"));
    // A time comes again on the next day, so each title has a stack of columns, with the leftmost on top.
    let mut titled = FxHashMap::<String, Vec<usize>>::default();
    for (column, title) in header.cells.iter().enumerate().rev() {
        titled.entry(key(title)).or_default().push(column);
    }
    let column_of = |position: usize| {
        let expected = model.presentation.position_name(position);
        let time = model.presentation.clock.as_ref().map(|clock| key(&clock.time(position)));
        let titles: Vec<_> =
            [key(&expected)].into_iter().chain(time).chain([(position + 1).to_string()]).collect();
        let column = titles.iter().find_map(|title| titled.get_mut(title)?.pop());
        column.ok_or_else(|| sheet.fail(header.at(0), format!("the header has no column {expected}")))
    };
    let columns = (0..model.shown_length()).map(column_of).collect::<Result<Vec<_>>>()?;
    let others: Vec<usize> = titled.into_values().flatten().collect();
    if let Some(&twice) =
        others.iter().filter(|&&other| columns.iter().any(|&c| header.cells[c] == header.cells[other])).min()
    {
        return Err(
            sheet.fail(header.at(twice), format!("the header has {} once too often", header.cells[twice]))
        );
    }
    let distance = |&column: &usize| {
        (!header.cells[column].eq_ignore_ascii_case("name"), column > columns[0], column.abs_diff(columns[0]))
    };
    Ok((others.into_iter().min_by_key(distance).unwrap_or(0), columns))
}
