//! Reads when each row of a demand table is for.

use super::layout::{Layout, is_total};
use super::setting::Setting;
use crate::base::{Result, hint};
use crate::model::clock::Minute;
use crate::plan::sheet::date::{self, Day, Mention, Order};
use crate::plan::sheet::dates::Dates;
use crate::plan::sheet::number::DASHES;
use crate::plan::sheet::table::{At, Row, plain};
use crate::plan::sheet::times::{End, day_in, follows_weekday};

#[derive(Clone)]
pub(super) struct Entry<'a> {
    pub row: &'a Row,
    /// The cell of its time or its shift.
    pub at: At,
    pub dates: Option<Dates<'a>>,
    pub week: Option<i64>,
    /// Where the row names its activity.
    pub activity: Option<&'a str>,
    /// From 0, once the days have numbers.
    pub day: i64,
    /// After the midnight that begins its day.
    pub start: Minute,
    /// With its cell.
    pub end: Option<(At, End)>,
    /// 0 until it is known.
    pub minutes: Minute,
    pub shift: Option<usize>,
}

impl Entry<'_> {
    /// Works out its length from its end, if it has one.
    pub fn measure(&mut self, layout: &Layout, order: Order) -> Result<()> {
        let Some((at, end)) = self.end else { return Ok(()) };
        let day = self.dates.map(|dates| dates.first_day(order));
        self.minutes = end.length(day, self.start, order).map_err(|cause| layout.sheet.fail(at, cause))?;
        Ok(())
    }
}

/// The day of a row that only names one, or that names one and repeats the header.
fn section<'a>(layout: &Layout<'a>, row: &Row) -> Option<Dates<'a>> {
    let mut filled = row.filled();
    let (column, first) = filled.next()?;
    let is_alone = filled.all(|(other, cell)| layout.header().cell(other) == cell);
    if !is_alone || layout.has_shifts_across() {
        return None;
    }
    date::parse(first).and_then(|_| Dates::parse(layout.sheet, row.at(column), first))
}

pub(super) fn read<'a>(
    layout: &Layout<'a>,
    plan: Option<&Setting>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Entry<'a>>> {
    let (above, body) = layout.sheet.rows.split_at(layout.first_data);
    let has_sections = body.iter().any(|row| section(layout, row).is_some());
    let mut dates = above.iter().rev().filter(|_| has_sections).find_map(|row| section(layout, row));
    let mut entries: Vec<Entry> = vec![];
    for row in
        body.iter().filter(|row| !above[layout.header..].iter().any(|header| header.cells == row.cells))
    {
        let is_label = |column| column == 0 || (layout.says_when(column) && layout.activity != Some(column));
        if let Some(named) = section(layout, row) {
            dates = Some(named);
        } else if let Some((column, _)) =
            row.filled().find(|&(column, cell)| is_total(cell) && is_label(column))
        {
            warnings.push(layout.sheet.warning(row.at(column), "the row of totals is left out"));
        } else {
            // A day is often written once, beside the first of its rows.
            dates = dates_of(layout, row, dates)?;
            let week = week_of(layout, row)?.or(entries.last().and_then(|last| last.week));
            let activity = activity_of(layout, row)?;
            let at = row.at(layout.days.first().copied().unwrap_or(0));
            if let Some(column) = layout.time.filter(|_| plan.is_some() && dates.is_some())
                && layout.times.is_past_midnight(row.cell(column))
            {
                let cause =
                    "this start is past the end of its date; write the next date, and a time from 00:00";
                return Err(layout.sheet.fail(row.at(column), cause));
            }
            let blank = Entry {
                row,
                at,
                dates,
                week,
                activity,
                day: 0,
                start: 0,
                end: None,
                minutes: 0,
                shift: None,
            };
            entries.push(
                match layout.shift.filter(|&column| layout.time.is_none() || !row.cell(column).is_empty()) {
                    Some(column) => for_shift(layout, blank, column, plan)?,
                    None if layout.has_shifts_across() => blank,
                    None => for_time(layout, blank)?,
                },
            );
        }
    }
    Ok(entries)
}

/// `above` is the dates of the row above, which hold where this one has none.
fn dates_of<'a>(layout: &Layout<'a>, row: &Row, above: Option<Dates<'a>>) -> Result<Option<Dates<'a>>> {
    let until = layout.until.filter(|&column| !DASHES.contains(&row.cell(column)));
    let is_timed = layout.time.is_some_and(|time| day_in(layout.sheet, row.cell(time)).is_some());
    let is_read = |&&column: &&usize| !row.cell(column).is_empty() || (above.is_none() && !is_timed);
    let dates = match layout.days.first().filter(is_read) {
        Some(&column) => Some(parse_dates(layout, row, column)?),
        None => above.map(|above| Dates { until: above.until.filter(|_| until.is_none()), ..above }),
    };
    match (dates, until) {
        (Some(dates), Some(column)) => dates.with_until(row.at(column), row.cell(column)).map(Some),
        (None, Some(column)) => {
            Err(layout.sheet.fail(row.at(column), "this needs a first date, in a column `Date`"))
        }
        (dates, None) => Ok(dates),
    }
}

fn parse_dates<'a>(layout: &Layout<'a>, row: &Row, column: usize) -> Result<Dates<'a>> {
    let sheet = layout.sheet;
    let cell = row.cell(column);
    let at = row.at(column);
    let number = cell.parse::<u16>().ok().map(|number| Day::Number(number.into()));
    let dates = Dates::parse(sheet, at, cell).or(number.map(|day| Dates::one(Mention { sheet, at, day })));
    let dates = dates.ok_or_else(|| sheet.fail(at, date::fault(cell)))?;
    refuse_other_days(layout, row, dates.first.day)?;
    Ok(dates)
}

fn activity_of<'a>(layout: &Layout, row: &'a Row) -> Result<Option<&'a str>> {
    let Some(column) = layout.activity else { return Ok(None) };
    layout.sheet.refuse_flaw(row.at(column))?;
    match row.cell(column) {
        "" => Err(layout.sheet.fail(row.at(column), "the activity is missing")),
        name => Ok(Some(name)),
    }
}

/// A second column of days, such as the weekday beside the date, must agree with the first.
fn refuse_other_days(layout: &Layout, row: &Row, day: Day) -> Result<()> {
    for &column in layout.days[1..].iter().filter(|&&column| !row.cell(column).is_empty()) {
        let cell = row.cell(column);
        let title = layout.header().cell(column);
        if !day_in(layout.sheet, cell).map_or(plain(title) == "day", |other| other.may_be(day)) {
            let cause = format!(
                "`{cell}` is not the row's day, `{}`; if it stands for a range of people, write it as 2..3",
                row.cell(layout.days[0])
            );
            return Err(layout.sheet.fail(row.at(column), cause));
        }
    }
    Ok(())
}

fn week_of(layout: &Layout, row: &Row) -> Result<Option<i64>> {
    let Some(column) = layout.week.filter(|&column| !row.cell(column).is_empty()) else { return Ok(None) };
    let number = row.cell(column).trim_start_matches(|c: char| !c.is_ascii_digit()).parse::<u16>();
    let fail =
        |_| layout.sheet.fail(row.at(column), format!("`{}` is not the number of a week", row.cell(column)));
    Ok(Some(number.map_err(fail)?.into()))
}

fn for_shift<'a>(
    layout: &Layout,
    entry: Entry<'a>,
    column: usize,
    plan: Option<&Setting>,
) -> Result<Entry<'a>> {
    let shifts = plan.map_or(&[][..], |plan| plan.shifts);
    let name = entry.row.cell(column);
    let at = entry.row.at(column);
    let shift = plan.and_then(|plan| plan.shift_named(name)).ok_or_else(|| {
        let advice = match shifts {
            [] => "; add a Shifts sheet with its times, or give From and To here".into(),
            _ => hint(name, shifts.iter().map(|known| known.name.as_str())),
        };
        layout.sheet.fail(at, format!("there is no shift `{name}`{advice}"))
    })?;
    Ok(Entry { at, shift: Some(shift), ..entry })
}

fn for_time<'a>(layout: &Layout<'a>, entry: Entry<'a>) -> Result<Entry<'a>> {
    let sheet = layout.sheet;
    let row = entry.row;
    let column = layout.time.unwrap_or(0);
    let read = |column: usize| match row.cell(column) {
        "" => Err(sheet.fail(row.at(column), "the time is missing")),
        cell => sheet.refuse_flaw(row.at(column)).map(|()| cell),
    };
    let cell = read(column)?;
    let at = row.at(column);
    // A workbook cannot tell a date from its midnight.
    let midnight = if sheet.has_typed_cells() && date::parse(cell).is_some() {
        format!("{cell} 00:00")
    } else {
        cell.into()
    };
    let when = layout.times.when(&midnight).map_err(|cause| sheet.fail(at, cause))?;
    let end = match layout.end {
        Some(column) => {
            let end = layout.times.end_from(cell, read(column)?);
            Some((row.at(column), end.map_err(|cause| sheet.fail(row.at(column), cause))?))
        }
        None => when.end.map(|end| (at, end)),
    };
    let dates = match when.day {
        Some(day) => Some(Dates::starting(entry.dates, Mention { sheet, at, day }, follows_weekday(cell))),
        None => entry.dates,
    };
    Ok(Entry { at, dates, start: when.start, end, ..entry })
}
