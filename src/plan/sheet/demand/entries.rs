//! Reads when each row of a demand table is for.

use super::Setting;
use super::asides::is_total;
use super::layout::Layout;
use crate::base::{Result, hint};
use crate::model::clock::Minute;
use crate::plan::sheet::date::{self, Day, Mention};
use crate::plan::sheet::table::{At, Row, plain};
use crate::plan::sheet::times::{day_in, end_after};

pub(super) struct Entry<'a> {
    pub row: &'a Row,
    /// The cell of its time or its shift.
    pub at: At,
    pub mention: Option<Mention<'a>>,
    pub week: Option<i64>,
    /// From 0, once the days have numbers.
    pub day: i64,
    /// After the midnight that begins its day.
    pub start: Minute,
    /// 0 until it is known.
    pub minutes: Minute,
    pub shift: Option<usize>,
}

/// The day of a row that only names one, or that names one and repeats the header.
fn section<'a>(layout: &Layout<'a>, row: &Row) -> Option<Mention<'a>> {
    let mut filled = row.filled();
    let (column, first) = filled.next()?;
    let day =
        date::parse(first).filter(|_| filled.all(|(other, cell)| layout.header().cell(other) == cell))?;
    Some(Mention { sheet: layout.sheet, at: row.at(column), day })
}

pub(super) fn read<'a>(
    layout: &Layout<'a>,
    plan: Option<&Setting>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Entry<'a>>> {
    let (above, body) = layout.sheet.rows.split_at(layout.first_data);
    let has_sections = body.iter().any(|row| section(layout, row).is_some());
    let mut mention = above.iter().rev().filter(|_| has_sections).find_map(|row| section(layout, row));
    let (mut week, mut entries) = (None, vec![]);
    for row in body.iter().filter(|row| !above[layout.header..].iter().any(|own| own.cells == row.cells)) {
        let label =
            row.filled().find(|&(column, cell)| is_total(cell) && (layout.says_when(column) || column == 0));
        if let Some(named) = section(layout, row) {
            mention = Some(named);
        } else if let Some((column, _)) = label {
            warnings.push(layout.sheet.warning(row.at(column), "the row of totals is left out"));
        } else {
            // A day is often written once, beside the first of its rows.
            mention = day_of(layout, row, mention.is_none())?.or(mention);
            week = week_of(layout, row)?.or(week);
            let blank =
                Entry { row, at: row.at(0), mention, week, day: 0, start: 0, minutes: 0, shift: None };
            entries.push(
                match layout.shift.filter(|&column| layout.time.is_none() || !row.cell(column).is_empty()) {
                    Some(column) => for_shift(layout, blank, column, plan)?,
                    None => for_time(layout, blank)?,
                },
            );
        }
    }
    Ok(entries)
}

fn day_of<'a>(layout: &Layout<'a>, row: &Row, is_required: bool) -> Result<Option<Mention<'a>>> {
    let Some(&column) = layout.days.first().filter(|&&column| is_required || !row.cell(column).is_empty())
    else {
        return Ok(None);
    };
    let (cell, at) = (row.cell(column), row.at(column));
    let day =
        day_in(layout.sheet, cell).or(cell.parse::<u16>().ok().map(|number| Day::Number(number.into())));
    let day = day.ok_or_else(|| layout.sheet.fail(at, date::fault(cell)))?;
    refuse_other_days(layout, row, day)?;
    Ok(Some(Mention { sheet: layout.sheet, at, day }))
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
    let (shifts, name, at) =
        (plan.map_or(&[][..], |plan| plan.shifts), entry.row.cell(column), entry.row.at(column));
    let shift = shifts.iter().position(|own| plain(&own.name) == plain(name)).ok_or_else(|| {
        let advice = match shifts {
            [] => "; add a Shifts sheet with its times, or give From and To here".into(),
            _ => hint(name, shifts.iter().map(|own| own.name.as_str())),
        };
        layout.sheet.fail(at, format!("there is no shift `{name}`{advice}"))
    })?;
    let span = &shifts[shift].span;
    Ok(Entry { at, start: span.start, minutes: span.end - span.start, shift: Some(shift), ..entry })
}

fn for_time<'a>(layout: &Layout<'a>, entry: Entry<'a>) -> Result<Entry<'a>> {
    let (sheet, row, column) = (layout.sheet, entry.row, layout.time.unwrap_or(0));
    let read = |column: usize| match row.cell(column) {
        "" => Err(sheet.fail(row.at(column), "the time is missing")),
        cell => sheet.refuse_flaw(row.at(column)).map(|()| cell),
    };
    let (cell, at) = (read(column)?, row.at(column));
    // A workbook cannot tell a date from its midnight.
    let midnight = if sheet.has_typed_cells() && date::parse(cell).is_some() {
        format!("{cell} 00:00")
    } else {
        cell.into()
    };
    let when = layout.times.when(&midnight).map_err(|cause| sheet.fail(at, cause))?;
    let end = match layout.end {
        Some(end) => Some(layout.times.end(read(end)?).map_err(|cause| sheet.fail(row.at(end), cause))?),
        None => when.end,
    };
    let mention = when.day.map(|day| Mention { sheet, at, day }).or(entry.mention);
    let minutes = end.map_or(0, |end| end_after(when.start, end) - when.start);
    Ok(Entry { at, mention, start: when.start, minutes, ..entry })
}
