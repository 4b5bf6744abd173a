//! Positions as days and times, and how people say those.
//!
//! Times are what a wall clock shows, and every day has 24 hours.

use std::ops::Range;

use chrono::{Datelike, NaiveDate, TimeDelta, Weekday, WeekdaySet};

use crate::base::plural;

/// Counted from the midnight that begins the first day.
pub(crate) type Minute = i64;

pub(crate) const HOUR: Minute = 60;
pub(crate) const DAY: Minute = 24 * HOUR;
pub(crate) const NOON: Minute = 12 * HOUR;
/// In days.
pub(crate) const WEEK: usize = 7;
pub(crate) const LONGEST_SHIFT: Minute = 2 * WEEK as Minute * DAY;
pub(crate) const USUAL_WEEKEND: WeekdaySet = WeekdaySet::from_array([Weekday::Sat, Weekday::Sun]);

/// So many days in weeks, of which the first may have only some leading days, and the last may be short.
pub(crate) fn weeks(days: usize, leading_days: usize) -> Vec<Range<usize>> {
    let later_starts = (leading_days..days).step_by(WEEK).filter(|&day| day > 0);
    let edges: Vec<usize> = [0].into_iter().chain(later_starts).chain([days]).collect();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

pub(crate) fn overlap(a: &Range<Minute>, b: &Range<Minute>) -> bool {
    a.start < b.end && b.start < a.end
}

pub(crate) fn encloses(outer: &Range<Minute>, inner: &Range<Minute>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// The same times, so many days later.
pub(crate) fn on_day(span: &Range<Minute>, day: i64) -> Range<Minute> {
    day * DAY + span.start..day * DAY + span.end
}

/// What is known of the first day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FirstDay {
    Date(NaiveDate),
    Weekday(Weekday),
    Unnamed,
}

/// Names for days, which count from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Calendar {
    pub first: FirstDay,
    pub days: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    /// `None` for a model of one day that has no name.
    pub calendar: Option<Calendar>,
    pub start: Minute,
    /// The length of a position.
    pub minutes: Minute,
}

/// "09:05", on whichever day.
pub(crate) fn time_of_day(minute: Minute) -> String {
    let minute = minute.rem_euclid(DAY);
    format!("{:02}:{:02}", minute / HOUR, minute % HOUR)
}

/// "22:00-06:00".
pub(crate) fn times(span: &Range<Minute>) -> String {
    format!("{}-{}", time_of_day(span.start), time_of_day(span.end))
}

/// As a number of hours, with two decimals at most.
pub(crate) fn decimal_hours(minutes: Minute) -> f64 {
    (minutes as f64 / 0.6).round() / 100.0
}

/// "45 minutes", "3¼ hours" or "7 hours 20 minutes".
pub(crate) fn duration(minutes: Minute) -> String {
    let whole = (minutes / HOUR) as usize;
    let rest = (minutes % HOUR) as usize;
    match (whole, rest) {
        (_, 0) => plural(whole, "hour"),
        (0, _) => plural(rest, "minute"),
        (_, 15 | 30 | 45) => format!("{whole}{} hours", ["¼", "½", "¾"][rest / 15 - 1]),
        _ => format!("{} {}", plural(whole, "hour"), plural(rest, "minute")),
    }
}

/// Spans that come by their starts, with those that touch or overlap made one.
pub(crate) fn joined(spans: impl Iterator<Item = Range<Minute>>) -> Vec<Range<Minute>> {
    let mut spans: Vec<_> = spans.collect();
    spans.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        kept.end = if touches { kept.end.max(next.end) } else { kept.end };
        touches
    });
    spans
}

impl Calendar {
    pub fn date(self, day: i64) -> Option<NaiveDate> {
        let FirstDay::Date(first) = self.first else { return None };
        first.checked_add_signed(TimeDelta::try_days(day)?)
    }

    pub fn weekday(self, day: i64) -> Option<Weekday> {
        let first = match self.first {
            FirstDay::Date(date) => date.weekday(),
            FirstDay::Weekday(weekday) => weekday,
            FirstDay::Unnamed => return None,
        };
        Weekday::try_from((i64::from(first.num_days_from_monday()) + day).rem_euclid(7) as u8).ok()
    }

    /// "Mon 1 Feb", "Mon", "Mon wk 2" or "Day 8".
    pub fn day_name(self, day: i64) -> String {
        match (self.date(day), self.weekday(day)) {
            (Some(date), _) => date.format("%a %-d %b").to_string(),
            (None, Some(weekday)) if self.days <= 7 && day < 7 => weekday.to_string(),
            (None, Some(weekday)) => format!("{weekday} wk {}", day / 7 + 1),
            (None, None) => format!("Day {}", day + 1),
        }
    }

    /// "Mon 1 Feb to Sun 7 Feb".
    pub fn days_name(self, days: &Range<usize>) -> String {
        let [first, last] = [days.start, days.end.max(1) - 1].map(|day| self.day_name(day as i64));
        if days.len() > 1 { format!("{first} to {last}") } else { first }
    }

    /// "Mon 1 Feb 06:00".
    pub fn moment(self, minute: Minute) -> String {
        format!("{} {}", self.day_name(minute.div_euclid(DAY)), time_of_day(minute))
    }

    /// "Mon 1 Feb 22:00-06:00".
    pub fn period(self, span: &Range<Minute>) -> String {
        match span.end - span.start {
            ..=DAY => format!("{}-{}", self.moment(span.start), time_of_day(span.end)),
            _ => format!("{} to {}", self.moment(span.start), self.moment(span.end)),
        }
    }
}

impl Clock {
    pub fn new(first: FirstDay, start: Minute, minutes: Minute, length: usize) -> Self {
        let span = minutes * length as Minute;
        let days = if minutes == DAY { length } else { ((start + span + DAY - 1) / DAY) as usize };
        let has_days = first != FirstDay::Unnamed || span > DAY || minutes == DAY;
        Clock { calendar: has_days.then_some(Calendar { first, days }), start, minutes }
    }

    /// Whether each position is a day.
    pub fn is_daily(self) -> bool {
        self.minutes == DAY
    }

    /// When a position begins.
    pub fn minute(self, position: usize) -> Minute {
        self.start + position as Minute * self.minutes
    }

    pub fn span(self, positions: &Range<usize>) -> Range<Minute> {
        self.minute(positions.start)..self.minute(positions.end)
    }

    /// The position that begins at a minute, if any would.
    pub fn position(self, minute: Minute) -> Option<usize> {
        let since = minute - self.start;
        usize::try_from(since / self.minutes).ok().filter(|_| since % self.minutes == 0)
    }

    /// The first position that begins at the minute or later.
    pub fn position_from(self, minute: Minute) -> usize {
        (((minute - self.start).max(0) + self.minutes - 1) / self.minutes) as usize
    }

    pub fn time(self, position: usize) -> String {
        time_of_day(self.minute(position))
    }

    /// A position by its day and its time, as far as it has them.
    pub fn moment(self, position: usize) -> String {
        match self.calendar {
            Some(calendar) if self.is_daily() => calendar.day_name(position as i64),
            Some(calendar) => calendar.moment(self.minute(position)),
            None => self.time(position),
        }
    }

    /// Likewise for a run of positions.
    pub fn period(self, positions: &Range<usize>) -> String {
        match self.calendar {
            Some(calendar) if self.is_daily() => calendar.days_name(positions),
            Some(calendar) => calendar.period(&self.span(positions)),
            None => times(&self.span(positions)),
        }
    }

    /// How long so many positions last, in words.
    pub fn duration(self, positions: usize) -> String {
        if self.is_daily() { plural(positions, "day") } else { duration(self.minutes * positions as Minute) }
    }
}
