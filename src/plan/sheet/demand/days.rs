//! Numbers the days that a demand table names, in its rows or above its columns.

use chrono::{NaiveDate, WeekdaySet};
use rustc_hash::FxHashSet;

use super::column::Column;
use super::entries::Entry;
use super::setting::Setting;
use crate::base::{Error, Limit, Limits, Result};
use crate::model::clock::{FirstDay, WEEK};
use crate::plan::sheet::date::{Day, Mention, Order};
use crate::plan::sheet::dates::Dates;
use crate::plan::sheet::table::{Sheet, plain};

const NEEDS_DATES: &str = "a plan needs whole dates, such as 2027-02-01, in a column `Date`";

pub(super) struct Days {
    pub first: FirstDay,
    /// Their number, where that does not follow from the last row.
    pub count: Option<usize>,
    /// For each row, or else each column: the days that it holds on.
    pub lists: Vec<Vec<i64>>,
}

/// What each row says of its days, or else each column. Empty if neither says anything.
pub(super) fn stated<'a>(
    sheet: &'a Sheet,
    entries: &[Entry<'a>],
    columns: &[Column],
) -> Result<Vec<Dates<'a>>> {
    let of_columns = columns.iter().filter_map(|column| column.day).map(|headed| {
        let weekdays = match headed.day {
            Day::Weekday(weekday) if headed.is_weekly => Some(WeekdaySet::single(weekday)),
            _ => None,
        };
        Dates { weekdays, ..Dates::one(Mention { sheet, at: headed.at, day: headed.day }) }
    });
    let of_rows: Vec<Dates> = entries.iter().filter_map(|entry| entry.dates).collect();
    match entries.iter().find(|entry| entry.dates.is_none()) {
        _ if of_rows.is_empty() => Ok(of_columns.collect()),
        Some(entry) => Err(sheet.fail(entry.at, "this row has no day, though others have")),
        None => Ok(of_rows),
    }
}

/// For a sheet by itself, whose days may have no dates.
pub(super) fn of_lone_sheet(
    stated: &[Dates],
    entries: &[Entry],
    order: Order,
    limits: &Limits,
) -> Result<Days> {
    let Some(first) = stated.first().map(|dates| dates.first) else {
        return Ok(Days { first: FirstDay::Unnamed, count: None, lists: vec![] });
    };
    if first.day.is_date() && stated.iter().all(|dates| dates.first.day.is_date() || dates.is_weekly()) {
        let no_setting = Setting { shifts: &[], dates: &[], first_day: None, last_day: None };
        return of_dates(stated, entries, &no_setting, order, limits, &mut vec![]);
    }
    let week = |index: usize| entries.get(index).and_then(|entry| entry.week).unwrap_or(0);
    let since_first = |(index, dates): (usize, &Dates)| match (first.day, dates.first.day) {
        (Day::Weekday(origin), Day::Weekday(weekday)) if dates.until.is_none() => {
            let listed = dates.weekdays.unwrap_or(WeekdaySet::single(weekday)).iter(origin);
            Ok(listed.map(|day| i64::from(day.days_since(origin)) + WEEK as i64 * week(index)).collect())
        }
        (Day::Number(origin), Day::Number(number)) => Ok(vec![number - origin]),
        (_, Day::WithoutYear) => Err(dates.first.fail("the date needs its year, as in 2027-02-01")),
        _ => Err(dates.first.fail(format!("write this day as cell {} does", first.sheet.shown(first.at)))),
    };
    let mut lists = stated.iter().enumerate().map(since_first).collect::<Result<Vec<Vec<i64>>>>()?;
    let lowest = lists.iter().flatten().copied().min().unwrap_or(0);
    for day in lists.iter_mut().flatten() {
        *day -= lowest;
    }
    check_span(
        stated.iter().zip(&lists).map(|(dates, days)| (dates.first, days[days.len() - 1])).collect(),
        limits,
    )?;
    let first = match first.day {
        Day::Weekday(origin) => {
            FirstDay::Weekday((0..lowest.rem_euclid(7)).fold(origin, |day, _| day.succ()))
        }
        _ => FirstDay::Unnamed,
    };
    Ok(Days { first, count: None, lists })
}

pub(super) fn of_plan(
    sheet: &Sheet,
    stated: &[Dates],
    entries: &[Entry],
    plan: &Setting,
    order: Order,
    limits: &Limits,
    warnings: &mut Vec<String>,
) -> Result<Days> {
    if stated.is_empty() {
        return Err(sheet.place(Error::input(NEEDS_DATES)));
    }
    match stated.iter().find(|dates| !dates.first.day.is_date() && !dates.is_weekly()) {
        Some(dates) => Err(dates.first.fail(NEEDS_DATES)),
        None => of_dates(stated, entries, plan, order, limits, warnings),
    }
}

/// A dated row for a named shift replaces that shift's row for the weekday. One for a time replaces all that are for times.
fn of_dates(
    stated: &[Dates],
    entries: &[Entry],
    plan: &Setting,
    order: Order,
    limits: &Limits,
    warnings: &mut Vec<String>,
) -> Result<Days> {
    let (first, last) = first_and_last(stated, plan, order, limits)?;
    let count = (last - first).num_days() + 1;
    let mut lists = vec![];
    for dates in stated {
        lists.push(dates.days(order, first, 0..count, 0..count)?);
    }
    let dated = || stated.iter().zip(&lists).filter(|(dates, _)| !dates.is_weekly());
    if let Some((outside, _)) = dated().find(|(_, days)| days.is_empty()) {
        let cause =
            format!("this is not within {first} to {last}, so it is left out, as is any other like it");
        warnings.push(outside.first.sheet.warning(outside.first.at, cause));
    }
    let are_rows_dated = entries.iter().any(|entry| entry.dates.is_some());
    let subject = |index: usize| {
        let entry = entries.get(index).filter(|_| are_rows_dated)?;
        Some((entry.shift?, entry.activity.map(plain)))
    };
    let mut replaced = FxHashSet::default();
    for index in (0..stated.len()).filter(|&index| !stated[index].is_weekly()) {
        replaced.extend(lists[index].iter().map(|&day| (day, subject(index))));
    }
    for index in (0..stated.len()).filter(|&index| stated[index].is_weekly()) {
        lists[index].retain(|&day| !replaced.contains(&(day, subject(index))));
    }
    let is_fixed = plan.last_day.is_some() || stated.iter().any(|dates| dates.is_weekly());
    Ok(Days { first: FirstDay::Date(first), count: is_fixed.then_some(count as usize), lists })
}

/// From the rules, and otherwise from the rows that have dates.
fn first_and_last(
    stated: &[Dates],
    plan: &Setting,
    order: Order,
    limits: &Limits,
) -> Result<(NaiveDate, NaiveDate)> {
    let mut starts = vec![];
    let mut ends = vec![];
    for dates in stated {
        if let Some((first, last)) = dates.ends(order)? {
            starts.push((dates.first, first));
            ends.push((dates.until.unwrap_or(dates.first), last));
        }
    }
    for (rule, dates) in [(plan.first_day, &mut starts), (plan.last_day, &mut ends)] {
        if let Some(mention) = rule {
            *dates = vec![(mention, order.whole_date(mention)?)];
        }
    }
    let first = starts.iter().min_by_key(|(_, date)| date);
    let Some((&(_, first), &(at_last, last))) = first.zip(ends.iter().max_by_key(|(_, date)| date)) else {
        return Err(stated[0]
            .first
            .fail("no row has a date, so the plan needs the rules `first day` and `last day`"));
    };
    if last < first {
        return Err(at_last.fail(format!("the plan would end on {last}, before it begins on {first}")));
    }
    let numbered = starts.iter().chain(&ends).map(|&(mention, date)| (mention, (date - first).num_days()));
    check_span(numbered.collect(), limits)?;
    Ok((first, last))
}

/// The day that is furthest from most is the likely slip.
fn check_span(mut days: Vec<(Mention, i64)>, limits: &Limits) -> Result<()> {
    days.sort_by_key(|&(_, day)| day);
    let middle = days[(days.len() - 1) / 2].1;
    let span = days[days.len() - 1].1 + 1;
    let Some((odd, _)) = days.iter().max_by_key(|(_, day)| day.abs_diff(middle)) else { return Ok(()) };
    let what =
        format!("cell {}: is this date right? With it, the span of {span} days", odd.sheet.shown(odd.at));
    limits.check(Limit::Days, span as usize, what).map_err(|error| odd.sheet.place(error))
}
