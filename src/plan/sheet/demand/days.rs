//! Numbers the days that a demand table names, in its rows or above its columns.

use super::Setting;
use super::columns::Column;
use super::entries::Entry;
use crate::base::{Error, Limit, Limits, Result};
use crate::model::clock::FirstDay;
use crate::plan::sheet::date::{Day, Mention, Order};
use crate::plan::sheet::table::Sheet;

const NEEDS_DATES: &str = "a plan needs whole dates, such as 2027-02-01, in a column `Date`";

/// Gives the entries their days. Returns the first day, the order within dates, and the day of each column.
pub(super) fn number(
    sheet: &Sheet,
    entries: &mut [Entry],
    columns: &[Column],
    plan: Option<&Setting>,
    limits: &Limits,
    warnings: &mut Vec<String>,
) -> Result<(FirstDay, Order, Vec<i64>)> {
    let of_rows = entries.iter().filter_map(|entry| Some((entry.mention?, entry.week)));
    let of_columns =
        columns.iter().filter_map(|column| column.day).map(|(at, day)| (Mention { sheet, at, day }, None));
    let (mentions, weeks): (Vec<Mention>, Vec<Option<i64>>) = of_rows.chain(of_columns).unzip();
    let order = Order::settle(&[&mentions[..], plan.map_or(&[][..], |plan| plan.dates)].concat(), warnings)?;
    let Some(first) = mentions.first() else {
        return match plan {
            Some(_) => Err(sheet.place(Error::input(NEEDS_DATES))),
            None => Ok((FirstDay::Unnamed, order, vec![0; columns.len()])),
        };
    };
    if let Some(entry) = entries.iter().find(|entry| entry.mention.is_none() && columns[0].day.is_none()) {
        return Err(sheet.fail(entry.at, "this row has no day, though others have"));
    }
    let since_first = |(mention, week): (&Mention, &Option<i64>)| match (first.day, mention.day) {
        (a, b) if order.date(a).is_some() && order.date(b).is_some() => {
            Ok(order.date(b).zip(order.date(a)).map_or(0, |(own, first)| (own - first).num_days()))
        }
        _ if plan.is_some() => Err(sheet.fail(mention.at, NEEDS_DATES)),
        (Day::Weekday(a), Day::Weekday(b)) => Ok(i64::from(b.days_since(a)) + 7 * week.unwrap_or(0)),
        (Day::Number(a), Day::Number(b)) => Ok(b - a),
        (_, Day::WithoutYear) => Err(sheet.fail(mention.at, "the date needs its year, as in 2027-02-01")),
        _ => Err(sheet.fail(mention.at, format!("write this day as cell {} does", sheet.shown(first.at)))),
    };
    let mut days = mentions.iter().zip(&weeks).map(since_first).collect::<Result<Vec<i64>>>()?;
    let (earliest, lowest) = days.iter().copied().enumerate().min_by_key(|&(_, day)| day).unwrap_or((0, 0));
    days.iter_mut().for_each(|day| *day -= lowest);
    check_span(&mentions, &days, limits)?;

    let first_day = match mentions[earliest].day {
        Day::Weekday(weekday) => FirstDay::Weekday(weekday),
        day => order.date(day).map_or(FirstDay::Unnamed, FirstDay::Date),
    };
    if columns[0].day.is_some() {
        return Ok((first_day, order, days));
    }
    entries.iter_mut().zip(days).for_each(|(entry, day)| entry.day = day);
    Ok((first_day, order, vec![0; columns.len()]))
}

/// The day that is furthest from most is the likely slip.
fn check_span(mentions: &[Mention], days: &[i64], limits: &Limits) -> Result<()> {
    let mut sorted = days.to_vec();
    sorted.sort_unstable();
    let (middle, span) = (sorted[(sorted.len() - 1) / 2], sorted[sorted.len() - 1] + 1);
    let Some((odd, _)) = mentions.iter().zip(days).max_by_key(|(_, day)| day.abs_diff(middle)) else {
        return Ok(());
    };
    let what =
        format!("cell {}: is this date right? With it, the span of {span} days", odd.sheet.shown(odd.at));
    limits.check(Limit::Days, span as usize, what).map_err(|error| odd.sheet.place(error))
}
