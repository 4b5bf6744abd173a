//! A sheet as records under a row of headings.

use std::fmt::Display;
use std::ops::Range;

use crate::base::{Error, Result, nearest};
use crate::model::clock::{HOUR, Minute};
use crate::plan::money::{self, Money};
use crate::plan::sheet::date::{self, Day, Mention, Order};
use crate::plan::sheet::dates::{UNTIL, holds_dates};
use crate::plan::sheet::demand::is_units;
use crate::plan::sheet::number::{self, DASHES};
use crate::plan::sheet::table::{At, Banner, Row, Sheet, TO_PASS_OVER, heading, is_remark, plain};
use crate::plan::sheet::times::{End, Times, follows_weekday, may_end_in_afternoon};

/// Other words for our headings. Leaving such a column out would give a wrong roster.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("From", &["start", "starts", "start time", "begin"]),
    ("To", &["end", "ends", "end time", "until", "finish"]),
    ("Until", &UNTIL),
    ("Date", &["dates", "start date", "first date", "from date"]),
    ("Break", &["breaks", "unpaid break", "break minutes"]),
    ("Min hours", &["minimum hours", "min. hours", "min hrs", "hours min"]),
    ("Max hours", &["maximum hours", "max. hours", "max hrs", "hours max"]),
    ("Wage", &["hourly wage", "hourly rate", "wage per hour"]),
];

pub(super) struct Table<'a> {
    pub sheet: &'a Sheet,
    /// An index into the sheet's rows.
    header: usize,
    columns: Vec<(&'static str, usize)>,
    /// The columns whose headings are no fixed words, such as dates.
    pub others: Vec<usize>,
    times: Times,
}

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    table: &'a Table<'a>,
    row: &'a Row,
}

/// A column, by its title or its index.
pub(super) trait Column: Copy {
    fn index(self, table: &Table) -> Option<usize>;
}

impl Column for &str {
    fn index(self, table: &Table) -> Option<usize> {
        table.column(self)
    }
}

impl Column for usize {
    fn index(self, _: &Table) -> Option<usize> {
        Some(self)
    }
}

/// What `From` and `To` say.
#[derive(Clone, Copy)]
pub(super) struct Stated<'a> {
    /// The day in `From`, and whether it is a weekday alone.
    pub day: Option<(Mention<'a>, bool)>,
    start: Minute,
    end: End,
    /// The cell of the end.
    sheet: &'a Sheet,
    at: At,
}

impl<'a> Stated<'a> {
    pub fn mentions(self) -> impl Iterator<Item = Mention<'a>> {
        let end = self.end.day.map(|day| Mention { sheet: self.sheet, at: self.at, day });
        self.day.map(|(mention, _)| mention).into_iter().chain(end)
    }

    /// From the midnight that begins the day on which it starts, which is this one.
    pub fn span(self, day: Option<Day>, order: Order) -> Result<Range<Minute>> {
        let length =
            self.end.length(day, self.start, order).map_err(|cause| self.sheet.fail(self.at, cause))?;
        Ok(self.start..self.start + length)
    }

    /// Refuses such as 9:00 to 5:00.
    pub fn refuse_doubt(self, span: &Range<Minute>) -> Result<()> {
        let doubt = may_end_in_afternoon(span, self.sheet.cell(self.at)).filter(|_| self.end.day.is_none());
        doubt.map_or(Ok(()), |doubt| Err(self.sheet.fail(self.at, doubt)))
    }
}

fn is_title(cell: &str, title: &str) -> bool {
    let typed = heading(cell);
    typed == plain(title)
        || SYNONYMS.iter().any(|(ours, others)| *ours == title && others.contains(&typed.as_str()))
}

/// What follows the first word of a cell, if that is one of these.
pub(super) fn after_word<'c>(cell: &'c str, words: &[&str]) -> Option<&'c str> {
    let (first, rest) = cell.trim().split_once(char::is_whitespace)?;
    words.contains(&plain(first).as_str()).then(|| rest.trim())
}

/// The items of a cell that lists several. An item may itself hold a comma, if `is_known` knows it whole.
pub(super) fn items(cell: &str, is_known: impl Fn(&str) -> bool) -> Vec<&str> {
    const LONGEST_ITEM: usize = 4;
    let mut ends: Vec<usize> = cell.match_indices([',', ';', '\n']).map(|(at, _)| at).collect();
    ends.push(cell.len());
    let mut found = vec![];
    let mut next = 0;
    let mut start = 0;
    while next < ends.len() {
        let mut longer = (next + 1..ends.len().min(next + LONGEST_ITEM)).rev();
        let last = longer.find(|&last| is_known(cell[start..ends[last]].trim())).unwrap_or(next);
        found.push(cell[start..ends[last]].trim());
        next = last + 1;
        start = ends[last] + 1;
    }
    found.retain(|item| !item.is_empty());
    found
}

impl<'a> Table<'a> {
    pub fn new(
        sheet: &'a Sheet,
        required: &[&'static str],
        optional: &[&'static str],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        Table::with_others(sheet, required, optional, |_| false, |_| false, warnings)
    }

    /// `is_other` knows further headings. An unknown column is passed over if each of its cells `is_harmless`.
    pub fn with_others(
        sheet: &'a Sheet,
        required: &[&'static str],
        optional: &[&'static str],
        is_other: impl Fn(&str) -> bool,
        is_harmless: fn(&str) -> bool,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let titles = || required.iter().chain(optional).copied();
        let count =
            |row: &Row| row.filled().filter(|(_, cell)| titles().any(|title| is_title(cell, title))).count();
        let header =
            (0..sheet.rows.len().min(50)).rev().max_by_key(|&row| count(&sheet.rows[row])).unwrap_or(0);
        let mut table = Table { sheet, header, columns: vec![], others: vec![], times: Times::default() };
        let row = &sheet.rows[header];
        for (column, cell) in row.filled() {
            let is_until =
                optional.contains(&"Until") && is_title(cell, "Until") && table.has_last_dates(column);
            match titles().find(|&title| if is_until { title == "Until" } else { is_title(cell, title) }) {
                Some(title) if table.column(title).is_some() => {
                    return Err(sheet.fail(row.at(column), format!("a second column is headed `{title}`")));
                }
                Some(title) => table.columns.push((title, column)),
                None if is_other(cell) => table.others.push(column),
                None => {}
            }
        }
        let unused: Vec<&str> = titles().filter(|title| table.column(title).is_none()).collect();
        table.refuse_unknown_columns(&unused, is_harmless)?;
        if let Some(title) = required.iter().find(|title| unused.contains(title)) {
            let cause = format!("no column is headed `{title}`; this sheet needs {}", required.join(", "));
            return Err(sheet.fail(row.at(0), cause));
        }
        let timed: Vec<usize> = ["From", "To"].iter().filter_map(|title| table.column(title)).collect();
        table.times = Times::in_columns(sheet, &timed);
        table.refuse_unheaded()?;
        table.refuse_flaws()?;
        table.refuse_strays()?;
        table.warn_of_asides(warnings);
        Ok(table)
    }

    /// For a column headed `Until`, which may also hold the clock times of `To`.
    fn has_last_dates(&self, until: usize) -> bool {
        let titled = |title| {
            self.heading_row().filled().find(|&(column, cell)| column != until && is_title(cell, title))
        };
        let cells =
            |column: usize| self.sheet.rows[self.header + 1..].iter().map(move |row| row.cell(column));
        let (Some((from, _)), None) = (titled("From"), titled("To")) else { return true };
        let is_dated = |cell: &str| {
            Times::default().when(cell).is_ok_and(|when| when.day.is_some()) || date::parse(cell).is_some()
        };
        holds_dates(self.sheet, cells(until)) && !cells(from).any(is_dated)
    }

    pub fn heading_row(&self) -> &'a Row {
        &self.sheet.rows[self.header]
    }

    fn read_columns(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|&(_, column)| column).chain(self.others.iter().copied())
    }

    fn refuse_unknown_columns(&self, unused: &[&str], is_harmless: fn(&str) -> bool) -> Result<()> {
        let row = &self.sheet.rows[self.header];
        for (column, cell) in
            row.filled().filter(|(column, _)| self.read_columns().all(|read| read != *column))
        {
            if is_remark(cell) {
                continue;
            }
            if let Some(near) = nearest(&heading(cell), unused.iter().copied()) {
                let cause = format!("there is no column `{cell}`; did you mean `{near}`?");
                return Err(self.sheet.fail(row.at(column), cause));
            }
            let mut below = self.sheet.rows[self.header + 1..].iter().map(|row| row.cell(column));
            if below.all(|cell| DASHES.contains(&cell) || is_harmless(cell)) {
                continue;
            }
            let others = Some(unused.join(", ")).filter(|list| !list.is_empty());
            let others = others.map(|list| format!("; this sheet may also have {list}")).unwrap_or_default();
            return Err(self
                .sheet
                .fail(row.at(column), format!("there is no column `{cell}`{others}; {TO_PASS_OVER}")));
        }
        Ok(())
    }

    /// In CSV, a list or a decimal comma without quotes pushes the cells after it into the wrong columns.
    fn refuse_unheaded(&self) -> Result<()> {
        let width = self.sheet.rows[self.header].cells.len();
        let Some(record) = self.records().find(|record| record.row.cells.len() > width) else {
            return Ok(());
        };
        let advice = if self.sheet.has_typed_cells() {
            "head its column `Notes` if it is a remark"
        } else {
            "put quotes around a cell that holds a comma"
        };
        let last = record.row.cells.len() - 1;
        Err(self
            .sheet
            .fail(record.row.at(last), format!("`{}` has no heading; {advice}", record.row.cell(last))))
    }

    fn refuse_flaws(&self) -> Result<()> {
        for record in self.records() {
            self.read_columns().try_for_each(|column| self.sheet.refuse_flaw(record.row.at(column)))?;
        }
        Ok(())
    }

    /// Of what was typed and is no part of any record.
    fn warn_of_asides(&self, warnings: &mut Vec<String>) {
        let body = &self.sheet.rows[self.header + 1..];
        let mut warn = |at: At, cause: &str| warnings.push(self.sheet.warning(at, cause));
        if let Some(row) = body.iter().find(|row| self.is_banner(row)) {
            warn(row.at(0), "this is merged across the table, so it is taken for a heading, and left out");
        }
        if let Some(row) = body.last().filter(|row| self.is_total(row)) {
            warn(row.at(0), "the row of totals is left out");
        }
    }

    fn refuse_strays(&self) -> Result<()> {
        let header = self.heading_row();
        let first = usize::from(self.sheet.has_index(header, self.header + 1));
        let mut cells =
            self.records().flat_map(|record| record.row.filled().map(|(column, _)| record.row.at(column)));
        let stray = cells.find(|at| at.column >= first && header.cell(at.column).is_empty());
        let cause = "this column has no heading; head it `Notes` if it is a remark";
        stray.map_or(Ok(()), |at| Err(self.sheet.fail(at, cause)))
    }

    /// Whether a row is one text, merged across several headings.
    fn is_banner(&self, row: &Row) -> bool {
        let header = &self.sheet.rows[self.header];
        let spans_headings = |banner: &Banner| {
            let mut headings = header
                .filled()
                .filter(|&(column, _)| (banner.at.column..=banner.last_column).contains(&column));
            headings.next().is_some_and(|(_, first)| headings.any(|(_, other)| other != first))
        };
        row.filled().count() == 1
            && self.sheet.banners.iter().any(|banner| banner.at.line == row.line && spans_headings(banner))
    }

    fn is_total(&self, row: &Row) -> bool {
        let is_last = self.sheet.rows.last().is_some_and(|last| last.line == row.line);
        is_last && ["total", "totals"].contains(&plain(row.cell(0)).as_str())
    }

    pub fn column(&self, title: &str) -> Option<usize> {
        self.columns.iter().find(|(known, _)| *known == title).map(|&(_, column)| column)
    }

    /// Without a row of units, the header said again, banners, a last row of totals, and rows that only hold remarks.
    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        let header = &self.sheet.rows[self.header];
        let body = &self.sheet.rows[self.header + 1..];
        let units = body
            .first()
            .is_some_and(|row| (row.filled().count() > 1 || row.cell(0).is_empty()) && is_units(row));
        let is_record = move |row: &&Row| {
            row.cells != header.cells
                && !self.is_total(row)
                && !self.is_banner(row)
                && self.read_columns().any(|column| !DASHES.contains(&row.cell(column)))
        };
        body[usize::from(units)..].iter().filter(is_record).map(|row| Record { table: self, row })
    }
}

impl<'a> Record<'a> {
    /// Empty where the sheet has no such column, or the cell has a dash.
    pub fn cell(self, title: impl Column) -> &'a str {
        let cell = title.index(self.table).map_or("", |column| self.row.cell(column));
        if DASHES.contains(&cell) { "" } else { cell }
    }

    pub fn at(self, title: impl Column) -> At {
        self.row.at(title.index(self.table).unwrap_or(0))
    }

    pub fn sheet(self) -> &'a Sheet {
        self.table.sheet
    }

    pub fn fail(self, title: impl Column, cause: impl Display) -> Error {
        self.table.sheet.fail(self.at(title), cause)
    }

    pub fn warning(self, title: impl Column, cause: impl Display) -> String {
        self.table.sheet.warning(self.at(title), cause)
    }

    pub fn required(self, title: &str) -> Result<&'a str> {
        match self.cell(title) {
            "" => Err(self.fail(title, format!("`{title}` is empty"))),
            cell => Ok(cell),
        }
    }

    /// `None` for an empty cell. `read` is also given the sheet's separator, which tells its decimal mark.
    pub fn parsed<T>(
        self,
        title: impl Column,
        read: impl FnOnce(&str, u8) -> std::result::Result<T, String>,
    ) -> Result<Option<T>> {
        let cell = Some(self.cell(title)).filter(|cell| !cell.is_empty());
        cell.map(|cell| read(cell, self.table.sheet.separator).map_err(|cause| self.fail(title, cause)))
            .transpose()
    }

    pub fn hours(self, title: impl Column) -> Result<Option<Minute>> {
        self.parsed(title, |cell, separator| number::duration(cell, separator, HOUR))
    }

    pub fn money(self, title: &str) -> Result<Option<Money>> {
        Ok(self.parsed(title, number::money)?.map(money::from_decimal))
    }

    /// `None` means must, which may also be written out.
    pub fn weight(self) -> Result<Option<Money>> {
        if plain(self.cell("Weight")) == "must" { Ok(None) } else { self.money("Weight") }
    }

    /// `From` and `To`.
    pub fn times(self) -> Result<Option<Stated<'a>>> {
        let times = self.table.times;
        let sheet = self.table.sheet;
        let from = self.cell("From");
        // A workbook cannot tell a date from its midnight.
        let is_midnight = sheet.has_typed_cells() && date::parse(from).is_some_and(Day::is_date);
        let when = self.parsed("From", |cell, _| {
            times.when(&if is_midnight { format!("{cell} 00:00") } else { cell.into() })
        })?;
        let end = self.parsed("To", |cell, _| times.end_from(from, cell))?;
        let Some(when) = when else {
            let cause = "there is a `To` but no `From`; for the day's start write 00:00";
            return end.map_or(Ok(None), |_| Err(self.fail("To", cause)));
        };
        let no_end = || self.fail("From", "there is a `From` but no `To`; for the day's end write 24:00");
        let at = self.at(if end.is_some() { "To" } else { "From" });
        let day = when.day.map(|day| (Mention { sheet, at: self.at("From"), day }, follows_weekday(from)));
        Ok(Some(Stated { day, start: when.start, end: end.or(when.end).ok_or_else(no_end)?, sheet, at }))
    }
}
