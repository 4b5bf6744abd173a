//! Reads a planner's spreadsheet of demand.

use super::shift::{DayDemand, SLOT_MINUTES, SLOTS};
use super::table::{self, Row, Sheet};
use crate::base::{Error, Result};
use crate::input::clock::parse_time;

const TOTALS: &[&str] = &["total", "totals", "sum"];
const NOTES: &[&str] = &["note", "notes", "remark", "remarks", "comment", "comments"];

fn is_one_of(cell: &str, words: &[&str]) -> bool {
    words.contains(&cell.trim_end_matches(':').to_lowercase().as_str())
}

fn first_filled(row: &Row) -> usize {
    row.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0)
}

fn has_time(row: &Row) -> bool {
    parse_time(&row.cells[first_filled(row)]).is_ok()
}

/// Whether the text has the look of a demand table.
pub(in crate::input) fn is_demand(text: &str) -> bool {
    table::split(text, has_time)
        .is_ok_and(|table| table.rows.iter().any(|row| row.cells.len() > 1 && has_time(row)))
}

pub(in crate::input) fn parse(text: &str, warnings: &mut Vec<String>) -> Result<DayDemand> {
    let Sheet { separator, rows, .. } = table::split(text, has_time)?;
    // A row that begins with a digit and holds only numbers is data, even where its time is wrong.
    let is_data = |row: &Row| {
        let (time, counts) = row.cells[first_filled(row)..].split_at(1);
        let are_numbers = !counts.is_empty() && counts.iter().all(|cell| people(cell, separator).is_ok());
        has_time(row) || (time[0].starts_with(|c: char| c.is_ascii_digit()) && are_numbers)
    };
    let first = rows.iter().position(is_data).ok_or_else(|| {
        Error::input("no row begins with a clock time; expected a header, then rows such as `9:00,2,1`")
    })?;
    let margin = first_filled(&rows[first]);
    let header = rows[..first].iter().rfind(|row| row.cells.len() > margin + 1).ok_or_else(|| {
        Error::on_line(
            rows[first].line,
            "a header that names the activities must come first, such as `time,till`",
        )
    })?;
    if rows[..first].iter().any(|row| row.line < header.line && row.cells.len() == header.cells.len()) {
        warnings.push(format!(
            "line {}: of several rows above the times, this is taken for the header",
            header.line
        ));
    }
    let body: Vec<&Row> =
        rows.iter().filter(|row| row.line > header.line && row.cells != header.cells).collect();
    let named = named_columns(header, margin)?;
    let (asides, columns): (Vec<usize>, Vec<usize>) =
        named.iter().partition(|&&column| is_aside(column, &named, header, &body, separator));
    warnings.extend(
        asides.iter().map(|&c| format!("line {}: the column `{}` is left out", header.line, header.cells[c])),
    );
    if columns.is_empty() {
        return Err(Error::on_line(header.line, "no column is an activity"));
    }

    let mut times: Vec<(usize, usize, Vec<u64>)> = vec![];
    for row in body {
        let fail = |cause| Error::on_line(row.line, cause);
        let cell = |column: usize| row.cell(column);
        if is_one_of(cell(margin), TOTALS) {
            warnings.push(format!("line {}: the row of totals is left out", row.line));
            continue;
        }
        let minute = parse_time(cell(margin)).map_err(fail)? as usize;
        if minute % SLOT_MINUTES != 0 {
            return Err(fail(format!("`{}` is not on a quarter of an hour", cell(margin))));
        }
        if let Some((_, line, _)) = times.iter().find(|(slot, ..)| *slot == minute / SLOT_MINUTES) {
            return Err(fail(format!("the time `{}` is already on line {line}", cell(margin))));
        }
        if let Some(stray) =
            (0..row.cells.len()).find(|&c| c != margin && !cell(c).is_empty() && !named.contains(&c))
        {
            let cause =
                format!("column {} holds `{}`, but the header gives it no name", stray + 1, cell(stray));
            let advice = if separator == b',' { "; a number with a decimal comma needs quotes" } else { "" };
            return Err(fail(cause + advice));
        }
        let count = |&c: &usize| {
            people(cell(c), separator).map_err(|why| fail(format!("{}: {why}", header.cells[c])))
        };
        times.push((minute / SLOT_MINUTES, row.line, columns.iter().map(count).collect::<Result<_>>()?));
    }

    // Each row lasts an hour, half an hour or a quarter: the longest step that fits between all the times.
    let fits = |step: &usize| times.iter().all(|(slot, ..)| slot.abs_diff(times[0].0) % step == 0);
    let is_on_grid = |step: &usize| times.iter().all(|(slot, ..)| slot % step == 0);
    let has_gap = |step: &usize| times.iter().any(|a| times.iter().any(|b| a.0 + step == b.0));
    let step = [4, 2].into_iter().find(|step| is_on_grid(step) || (fits(step) && has_gap(step))).unwrap_or(1);
    if !has_gap(&step) {
        warnings.push(format!(
            "no two rows are adjacent, so each is taken to last {} minutes",
            step * SLOT_MINUTES
        ));
    }
    let mut needed = vec![vec![0; SLOTS]; columns.len()];
    for (slot, _, counts) in times {
        needed.iter_mut().zip(counts).for_each(|(day, count)| day[slot..SLOTS.min(slot + step)].fill(count));
    }
    Ok(DayDemand { activities: columns.iter().map(|&column| header.cells[column].clone()).collect(), needed })
}

/// Whether a column holds notes or totals. An activity may have any name, so the cells must bear it out.
fn is_aside(column: usize, named: &[usize], header: &Row, body: &[&Row], separator: u8) -> bool {
    let number = |row: &Row, column: usize| row.cell(column).replace(',', ".").parse().unwrap_or(0f64);
    let is_total = |row: &&Row| {
        let others: f64 =
            named.iter().filter(|&&other| other != column).map(|&other| number(row, other)).sum();
        (others - number(row, column)).abs() < 0.01
    };
    let name = &header.cells[column];
    (is_one_of(name, NOTES) && body.iter().any(|row| people(row.cell(column), separator).is_err()))
        || (is_one_of(name, TOTALS) && named.len() > 2 && body.iter().all(is_total))
}

fn named_columns(header: &Row, margin: usize) -> Result<Vec<usize>> {
    let columns: Vec<usize> =
        (margin + 1..header.cells.len()).filter(|&c| !header.cells[c].is_empty()).collect();
    let mut seen = rustc_hash::FxHashSet::default();
    match columns.iter().map(|&column| &header.cells[column]).find(|name| !seen.insert(*name)) {
        Some(name) => Err(Error::on_line(header.line, format!("two columns are named `{name}`"))),
        None => Ok(columns),
    }
}

/// The people needed, rounded up. Read digit by digit, so that rounding is exact.
fn people(cell: &str, separator: u8) -> std::result::Result<u64, String> {
    if ["", "-", "–", "—"].contains(&cell) {
        return Ok(0);
    }
    let digits = cell.strip_prefix('+').unwrap_or(cell);
    let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, ""));
    if whole.len() + fraction.len() == 0 || !whole.bytes().chain(fraction.bytes()).all(|b| b.is_ascii_digit())
    {
        return match cell.replace(',', ".").parse::<f64>() {
            Ok(number) if number.is_finite() && number >= 0.0 => Ok(number.ceil() as u64),
            Ok(number) if number < 0.0 => Err(format!("`{cell}` is negative")),
            _ => Err(format!("`{cell}` is not a number of people")),
        };
    }
    // Where commas separate cells the decimal mark is a point, and where semicolons do it is a comma.
    let is_foreign_mark = digits.contains(if separator == b';' { '.' } else { ',' });
    if is_foreign_mark && fraction.len() == 3 && !whole.is_empty() && !whole.starts_with('0') {
        return Err(format!(
            "`{cell}` is ambiguous: write {whole}{fraction} for thousands, or fewer decimals"
        ));
    }
    let whole: u64 = if whole.is_empty() { 0 } else { whole.parse().unwrap_or(u64::MAX) };
    Ok(whole.saturating_add(fraction.bytes().any(|digit| digit != b'0').into()))
}
