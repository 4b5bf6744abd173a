//! Finds a demand table in its sheet: the header, and the columns that say when.

use super::setting::Setting;
use crate::base::{Error, Result};
use crate::plan::sheet::date;
use crate::plan::sheet::dates::{Dates, UNTIL, holds_dates};
use crate::plan::sheet::number;
use crate::plan::sheet::table::{Row, Sheet, heading, plain};
use crate::plan::sheet::times::{Times, is_plain_time};

const STARTS: &[&str] = &["from", "start", "starts", "begin", "start time", "from time", "time from"];
const ENDS: &[&str] = &["to", "end", "ends", "until", "finish", "end time", "to time", "time to"];
const TIMES: &[&str] = &["time", "times", "hour", "hours", "interval", "period", "slot", "time slot", "when"];
const TOTALS: &[&str] = &["total", "totals", "sum", "subtotal", "overall", "gesamt", "summe"];
const UNITS: &[&str] = &[
    "hh:mm",
    "h:mm",
    "hh:mm:ss",
    "time",
    "date",
    "yyyy-mm-dd",
    "dd/mm/yyyy",
    "mm/dd/yyyy",
    "people",
    "persons",
    "person",
    "staff",
    "agents",
    "employees",
    "heads",
    "headcount",
    "fte",
    "count",
    "number",
    "no.",
    "n",
    "#",
    "unit",
    "units",
    "h",
    "hours",
    "s",
    "sec",
    "seconds",
    "minutes",
    "%",
    "-",
    "text",
    "name",
];
/// A header is looked for in so many rows.
const DEEPEST_HEADER: usize = 50;

pub(super) struct Layout<'a> {
    pub sheet: &'a Sheet,
    /// Indices into the sheet's rows.
    pub header: usize,
    pub first_data: usize,
    pub time: Option<usize>,
    pub end: Option<usize>,
    pub shift: Option<usize>,
    /// The columns that name days, with the one to go by first.
    pub days: Vec<usize>,
    /// The last date of a range.
    pub until: Option<usize>,
    pub week: Option<usize>,
    /// Where each row names its activity.
    pub activity: Option<usize>,
    /// Whether the first column only numbers the rows.
    has_index: bool,
    pub times: Times,
}

/// Whether a cell is a heading that says when.
pub(super) fn is_role(cell: &str) -> bool {
    let title = heading(cell);
    STARTS.contains(&title.as_str()) || ["date", "shift"].contains(&title.as_str())
}

/// Whether a name has one of these words in it.
pub(super) fn mentions(name: &str, words: &[&str]) -> bool {
    let spaced = format!(" {} ", plain(&name.replace(['(', ')', '/', ',', '-'], " ").replace('%', " % ")));
    words.iter().any(|word| spaced.contains(&format!(" {word} ")))
}

pub(super) fn is_total(cell: &str) -> bool {
    mentions(cell, TOTALS)
}

pub(super) fn has_day(row: &Row) -> bool {
    row.filled().any(|(_, cell)| date::parse(cell).is_some())
}

/// Whether a row only gives units, such as `hh:mm,people`.
pub(crate) fn is_units(row: &Row) -> bool {
    let is_bracketed = |cell: &str| cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    row.filled().all(|(_, cell)| is_bracketed(cell) || UNITS.contains(&plain(cell).as_str()))
}

fn titled(row: &Row, titles: &[&str]) -> Option<usize> {
    row.filled().find(|(_, cell)| titles.contains(&heading(cell).as_str())).map(|(column, _)| column)
}

/// The column with the most times. One such as 8.30 might be a count, and so weighs less.
fn fullest_of_times(sheet: &Sheet) -> Option<usize> {
    let mut scores = std::collections::BTreeMap::<usize, usize>::new();
    for (column, cell) in sheet.rows.iter().take(4 * DEEPEST_HEADER).flat_map(Row::filled) {
        if Times::default().when(cell).is_ok() {
            *scores.entry(column).or_default() += 1 + usize::from(is_plain_time(cell));
        }
    }
    scores.into_iter().rev().max_by_key(|&(_, score)| score).map(|(column, _)| column)
}

impl<'a> Layout<'a> {
    pub fn find(sheet: &'a Sheet, plan: Option<&Setting>) -> Result<Self> {
        let by_content = fullest_of_times(sheet);
        let mut candidates = 0..sheet.rows.len().min(DEEPEST_HEADER);
        let titled = candidates.clone().find_map(|row| Layout::by_titles(sheet, row, by_content, plan));
        let found =
            titled.or_else(|| candidates.find_map(|row| Layout::by_shifts(sheet, row, by_content, plan?)));
        let mut layout = found.map_or_else(|| Layout::by_times(sheet, by_content), Ok)?;
        layout.until = layout.find_until();
        layout.activity = layout.find_activity();
        layout.end = layout.find_end();
        if let Some(end) = layout.end {
            layout.times = Times::in_columns(sheet, &[end, layout.time.unwrap_or(end)]);
        }
        layout.has_index = layout.time != Some(0) && sheet.has_index(layout.header(), layout.first_data);
        layout.days = layout.find_days();
        let is_shift =
            |column: usize| plan.is_some_and(|plan| plan.shift_named(layout.header().cell(column)).is_some());
        layout.week = self::titled(layout.header(), &["week", "wk", "week no"])
            .filter(|&column| !layout.days.is_empty() && !is_shift(column));
        Ok(layout)
    }

    fn new(sheet: &'a Sheet, header: usize, first_data: usize, time: Option<usize>) -> Self {
        let times = Times::default();
        Layout {
            sheet,
            header,
            first_data,
            time,
            end: None,
            shift: None,
            days: vec![],
            until: None,
            week: None,
            activity: None,
            has_index: false,
            times,
        }
    }

    /// For a header with a title such as `From`, which the cells below bear out.
    fn by_titles(
        sheet: &'a Sheet,
        header: usize,
        by_content: Option<usize>,
        plan: Option<&Setting>,
    ) -> Option<Self> {
        let row = &sheet.rows[header];
        let below = &sheet.rows[header + 1..];
        let is_borne_out = |&column: &usize| {
            let times = Times::in_columns(sheet, &[column]);
            let is_time =
                |cell: &str| times.when(cell).is_ok() || cell.parse::<f64>().is_ok_and(|hours| hours < 24.0);
            below.iter().take(DEEPEST_HEADER).any(|row| is_time(row.cell(column)))
        };
        let is_only_choice = |&column: &usize| by_content.is_none_or(|other| other == column);
        let start =
            titled(row, STARTS).filter(|column| is_only_choice(column) || titled(row, ENDS).is_some());
        let time = start.or(titled(row, TIMES).filter(is_only_choice)).filter(is_borne_out);
        let shift = titled(row, &["shift"])
            .filter(|_| plan.is_some_and(|plan| !plan.shifts.is_empty() || time.is_none()));
        if row.filled().count() < 2 || row.filled().any(|(_, cell)| is_plain_time(cell)) {
            return None;
        }
        let key = [time, shift].into_iter().flatten();
        let is_data = |row: &Row| {
            key.clone().any(|column| !row.cell(column).is_empty()) && !is_units(row) && {
                let has_digit = |cell: &str| cell.contains(|c: char| c.is_ascii_digit());
                shift.is_some()
                    || key
                        .clone()
                        .any(|column| has_digit(row.cell(column)) || is_plain_time(row.cell(column)))
            }
        };
        let first_data = header + 1 + below.iter().position(is_data)?;
        let times = time.map_or(Times::default(), |time| Times::in_columns(sheet, &[time]));
        Some(Layout { shift, times, ..Layout::new(sheet, header, first_data, time) })
    }

    /// For a header that has a column for each shift.
    fn by_shifts(sheet: &'a Sheet, header: usize, by_content: Option<usize>, plan: &Setting) -> Option<Self> {
        let row = &sheet.rows[header];
        let is_of_dates = |column: usize| heading(row.cell(column)) == "date";
        let names_shift = row.filled().any(|(_, cell)| plan.shift_heading(cell).is_some());
        if !names_shift || row.filled().count() < 2 || !by_content.is_none_or(is_of_dates) {
            return None;
        }
        let first_data = header + 1 + sheet.rows[header + 1..].iter().position(|row| !is_units(row))?;
        Some(Layout::new(sheet, header, first_data, None))
    }

    pub fn has_shifts_across(&self) -> bool {
        self.time.is_none() && self.shift.is_none()
    }

    /// For a header in any words: it is the last one above the times.
    fn by_times(sheet: &'a Sheet, time: Option<usize>) -> Result<Self> {
        let no_times = || {
            sheet.place(Error::input(
                "no column holds clock times, or a plan's shifts; expected a header, then rows such as `9:00,2,1`",
            ))
        };
        let time = time.ok_or_else(no_times)?;
        // A row that begins with a digit and holds only numbers is data, even where its time is wrong.
        let is_data = |row: &Row| {
            let mut counts = row.filled().filter(|&(column, _)| column != time).peekable();
            let are_numbers = counts.peek().is_some()
                && counts.all(|(_, cell)| number::people(cell, sheet.separator).is_ok());
            Times::default().when(row.cell(time)).is_ok()
                || (row.cell(time).starts_with(|c: char| c.is_ascii_digit()) && are_numbers)
        };
        let first_data = sheet.rows.iter().position(is_data).ok_or_else(no_times)?;
        let above = &sheet.rows[..first_data];
        let is_wide = |row: &Row| row.cells.len() > 1 && row.filled().any(|(column, _)| column != time);
        let header = above.iter().rposition(|row| is_wide(row) && !is_units(row));
        let is_as_wide = |&header: &usize| {
            above[header..].iter().all(|row| row.filled().count() <= above[header].filled().count() + 1)
        };
        let header = header.filter(is_as_wide).or(above.iter().rposition(is_wide)).ok_or_else(|| {
            let cause = "a header that names the activities must come first, such as `time,till`";
            sheet.fail(sheet.rows[first_data].at(time), cause)
        })?;
        Ok(Layout::new(sheet, header, first_data, Some(time)))
    }

    pub fn header(&self) -> &'a Row {
        &self.sheet.rows[self.header]
    }

    /// The first thing in a column, below the header.
    fn sample(&self, column: usize) -> &'a str {
        let cells =
            self.sheet.rows[self.first_data..].iter().take(DEEPEST_HEADER).map(|row| row.cell(column));
        cells.into_iter().find(|cell| !cell.is_empty()).unwrap_or("")
    }

    fn others(&self) -> impl Iterator<Item = usize> + use<'_, 'a> {
        let width = self.header().cells.len().max(self.sheet.rows[self.first_data].cells.len());
        let taken = [self.time, self.end, self.shift, self.until, self.activity];
        (0..width).filter(move |&column| !taken.contains(&Some(column)))
    }

    /// Beside starts that have their dates, and no other end, it is the end.
    fn find_until(&self) -> Option<usize> {
        let column = titled(self.header(), &UNTIL)?;
        let is_end = |(other, cell): (usize, &str)| other != column && ENDS.contains(&heading(cell).as_str());
        if self.time.is_none() || self.header().filled().any(is_end) {
            return Some(column);
        }
        let start = Times::default().when(self.sample(self.time?));
        let has_dated_starts =
            start.is_ok_and(|when| when.day.is_some()) || date::parse(self.sample(self.time?)).is_some();
        let cells = self.sheet.rows[self.first_data..].iter().map(|row| row.cell(column));
        (self.sample(column).is_empty() || (!has_dated_starts && holds_dates(self.sheet, cells)))
            .then_some(column)
    }

    fn find_activity(&self) -> Option<usize> {
        let is_name = |&column: &usize| number::people(self.sample(column), self.sheet.separator).is_err();
        // Where the times ran across, the heading of the activities now stands over the times.
        titled(self.header(), &["activity", "role"])
            .filter(|&column| Some(column) != self.time)
            .filter(is_name)
    }

    fn find_end(&self) -> Option<usize> {
        let time = self.time?;
        let has_start_title = titled(self.header(), STARTS) == Some(time);
        let is_titled_end = |&column: &usize| ENDS.contains(&heading(self.header().cell(column)).as_str());
        let by_title = self.others().find(is_titled_end);
        let by_title = by_title.filter(|&end| has_start_title || is_plain_time(self.sample(end)));
        let is_untitled_end = |&column: &usize| column == time + 1 && is_plain_time(self.sample(column));
        by_title.or(self.others().find(is_untitled_end))
    }

    /// A range such as 2-3 that became a date does not make a column one of days.
    fn has_counts(&self, column: usize) -> bool {
        let is_count = |row: &Row| row.cell(column).parse::<u8>().is_ok();
        self.sheet.rows[self.first_data..].iter().take(DEEPEST_HEADER).any(is_count)
    }

    fn find_days(&self) -> Vec<usize> {
        let day = |column: usize| {
            let title = heading(self.header().cell(column));
            let sample = self.sample(column);
            let is_count =
                number::people(sample, self.sheet.separator).is_ok_and(|people| people.min < 20_000);
            match title.as_str() {
                "date" | "dates" if !is_count => Some(0),
                "day" if is_count && !sample.is_empty() && Some(column) < self.time => Some(2),
                _ if sample.parse::<f64>().is_ok() => None,
                _ if self.has_counts(column) => None,
                _ => Dates::parse(self.sheet, self.header().at(column), sample)
                    .map(|dates| if dates.first.day.is_date() { 1 } else { 2 }),
            }
        };
        let mut ranked: Vec<_> = self.others().filter_map(|column| Some((day(column)?, column))).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, column)| column).collect()
    }

    /// Whether a column says when or what, and so holds no demand.
    pub fn says_when(&self, column: usize) -> bool {
        [self.time, self.end, self.shift, self.until, self.week, self.activity].contains(&Some(column))
            || self.days.contains(&column)
            || (self.has_index && column == 0)
    }
}
