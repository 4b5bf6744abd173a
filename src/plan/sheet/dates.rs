//! The days that a row is for: one date, a range of dates, or some weekdays.

use std::ops::Range;

use chrono::{Datelike, NaiveDate, TimeDelta, Weekday, WeekdaySet};

use super::date::{self, Day, Mention, Order};
use super::table::{At, Sheet, plain};
use super::times::{THROUGH, day_in, is_plain_time};
use crate::base::Result;

/// No range of dates or list of weekdays takes more bytes to write.
const LONGEST: usize = 130;

/// Headings for the last date of a range.
pub(crate) const UNTIL: [&str; 5] = ["until", "end date", "last date", "to date", "until date"];

#[derive(Clone, Copy)]
pub(crate) struct Dates<'a> {
    pub first: Mention<'a>,
    pub until: Option<Mention<'a>>,
    /// If only these count. With no date to start from, they come round every week.
    pub weekdays: Option<WeekdaySet>,
}

/// The weekdays of `Mon`, `Mon-Fri`, `Sat, Sun` or `daily`, in the order written.
pub(crate) fn weekdays(cell: &str) -> Option<Vec<Weekday>> {
    let text = plain(Some(cell).filter(|cell| cell.len() <= LONGEST)?).replace(" and ", ",");
    let items = text.split([',', ';', '/', '&', '+']).map(str::trim).filter(|item| !item.is_empty());
    let lists = items.map(weekdays_of_item).collect::<Option<Vec<_>>>()?;
    Some(lists.concat()).filter(|days| !days.is_empty())
}

fn weekdays_of_item(item: &str) -> Option<Vec<Weekday>> {
    let named = |word: &str| {
        let word = word.trim().trim_end_matches('.');
        date::weekday(word)
            .or_else(|| date::weekday(word.strip_suffix('s').filter(|day| day.ends_with("day"))?))
    };
    let (first, last) = match item {
        "daily" | "every day" | "everyday" | "each day" => (Weekday::Mon, Weekday::Sun),
        "weekday" | "weekdays" => (Weekday::Mon, Weekday::Fri),
        "weekend" | "weekends" => (Weekday::Sat, Weekday::Sun),
        _ => match THROUGH.iter().find_map(|mark| item.split_once(mark)) {
            Some((first, last)) => (named(first)?, named(last)?),
            None => return item.trim_start_matches("every ").split(' ').map(named).collect(),
        },
    };
    Some(std::iter::successors(Some(first), |&day| (day != last).then(|| day.succ())).collect())
}

/// The ends of `2027-03-01 - 2027-03-03`. The first may leave its year or its month to the last, as in `1-3 Mar 2027`.
fn range(cell: &str) -> Option<(Day, Day)> {
    let marks = THROUGH.iter().chain(&["/"]).flat_map(|mark| cell.match_indices(mark));
    marks.filter(|_| cell.len() <= LONGEST).find_map(|(at, mark)| {
        let first = cell[..at].trim();
        let rest = &cell[at + mark.len()..];
        let last = date::parse(rest).filter(|day| day.is_date())?;
        let names_month = rest.contains(char::is_alphabetic);
        let completed = |pattern: &str| match last {
            Day::Date(last) if names_month => date::parse(&format!("{first} {}", last.format(pattern))),
            _ => None,
        };
        let readings = [date::parse(first), completed("%Y"), completed("%b %Y")];
        Some((readings.into_iter().flatten().find(|day| day.is_date())?, last))
    })
}

/// Whether a column headed `Until` holds last dates. Otherwise it holds clock times, and means `To`.
pub(crate) fn holds_dates<'c>(sheet: &Sheet, cells: impl Iterator<Item = &'c str> + Clone) -> bool {
    let is_date = |cell: &str| date::parse_stored(cell, sheet.epoch).is_some_and(Day::is_date);
    // Programs write a date as its midnight.
    let is_midnight = |cell: &str| cell.ends_with(" 00:00:00");
    let has_time = |cell: &str| is_plain_time(cell) && !is_date(cell) && !is_midnight(cell);
    cells.clone().any(|cell| is_date(cell) || is_midnight(cell)) && !{ cells }.any(has_time)
}

impl<'a> Dates<'a> {
    pub fn one(first: Mention<'a>) -> Self {
        Dates { first, until: None, weekdays: None }
    }

    /// `None` for a cell that names no day.
    pub fn parse(sheet: &'a Sheet, at: At, cell: &str) -> Option<Self> {
        let mention = |day| Mention { sheet, at, day };
        if let Some(days) = weekdays(cell) {
            let first = mention(Day::Weekday(days[0]));
            return Some(Dates { first, until: None, weekdays: Some(days.into_iter().collect()) });
        }
        if let Some((first, last)) = range(cell) {
            return Some(Dates { first: mention(first), until: Some(mention(last)), weekdays: None });
        }
        day_in(sheet, cell).map(|day| Dates::one(mention(day)))
    }

    /// With the last date from a cell of its own.
    pub fn with_until(self, at: At, cell: &str) -> Result<Self> {
        let sheet = self.first.sheet;
        if self.until.is_some() {
            return Err(sheet.fail(at, "the row's date is a range already; leave this empty"));
        }
        let day = day_in(sheet, cell).filter(|day| day.is_date());
        let day = day.ok_or_else(|| sheet.fail(at, date::fault(cell)))?;
        Ok(Dates { until: Some(Mention { sheet, at, day }), ..self })
    }

    /// The days of a row whose `From` names a day too. That day decides, within the row's dates if it is a weekday.
    pub fn starting(row: Option<Self>, from: Mention<'a>, is_weekday: bool) -> Self {
        let until = row.and_then(|row| row.until);
        match (from.day, row) {
            (Day::Weekday(weekday), Some(row)) if row.first.day.is_date() => {
                Dates { weekdays: Some(WeekdaySet::single(weekday)), ..row }
            }
            (Day::Weekday(weekday), _) if is_weekday => {
                Dates { first: from, until, weekdays: Some(WeekdaySet::single(weekday)) }
            }
            _ => Dates { first: from, until, weekdays: None },
        }
    }

    /// Whether it comes round every week.
    pub fn is_weekly(self) -> bool {
        self.weekdays.is_some() && !self.first.day.is_date()
    }

    /// The day on which it first holds.
    pub fn first_day(self, order: Order) -> Day {
        self.ends(order).ok().flatten().map_or(self.first.day, |(first, _)| Day::Date(first))
    }

    pub fn mentions(self) -> impl Iterator<Item = Mention<'a>> {
        [self.first].into_iter().chain(self.until)
    }

    /// The first date and the last. `None` for one that comes round every week.
    pub fn ends(self, order: Order) -> Result<Option<(NaiveDate, NaiveDate)>> {
        if self.is_weekly() {
            return Ok(None);
        }
        let mut first = order.whole_date(self.first)?;
        if let Some(weekday) = self.weekdays.and_then(WeekdaySet::single_day) {
            first += TimeDelta::days(weekday.days_since(first.weekday()).into());
        }
        let Some(until) = self.until else { return Ok(Some((first, first))) };
        match order.whole_date(until)? {
            last if last < first => {
                Err(until.fail(format!("{last} is before {first}; write the first date first")))
            }
            last => Ok(Some((first, last))),
        }
    }

    /// Its days, counted from `origin`. Dates count within `reach`, and weekdays that come round within `plan`.
    pub fn days(
        self,
        order: Order,
        origin: NaiveDate,
        plan: Range<i64>,
        reach: Range<i64>,
    ) -> Result<Vec<i64>> {
        let number = |date: NaiveDate| (date - origin).num_days();
        let days = match (self.ends(order)?, self.until) {
            (Some((first, last)), _) => number(first).max(reach.start)..(number(last) + 1).min(reach.end),
            (None, Some(until)) => plan.start..(number(order.whole_date(until)?) + 1).min(plan.end),
            (None, None) => plan,
        };
        let weekday = |day: i64| (origin + TimeDelta::days(day)).weekday();
        Ok(days.filter(|&day| self.weekdays.is_none_or(|listed| listed.contains(weekday(day)))).collect())
    }
}
