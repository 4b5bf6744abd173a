//! Positions as days and times, and how people say those.

mod calendar;

use std::ops::Range;

use chrono::{Weekday, WeekdaySet};

pub(crate) use self::calendar::{Calendar, ClockChange, FirstDay};
use crate::base::plural;

/// Elapsed time, counted from the midnight that begins the first day. A [`Calendar`] knows what the wall clock shows.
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

pub(crate) fn length(span: &Range<Minute>) -> Minute {
    span.end - span.start
}

/// The minutes that two spans have in common.
pub(crate) fn common(a: &Range<Minute>, b: &Range<Minute>) -> Minute {
    (a.end.min(b.end) - a.start.max(b.start)).max(0)
}

pub(crate) fn overlap(a: &Range<Minute>, b: &Range<Minute>) -> bool {
    a.start < b.end && b.start < a.end
}

pub(crate) fn encloses(outer: &Range<Minute>, inner: &Range<Minute>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// The same times of the wall clock, so many days later.
pub(crate) fn on_day(span: &Range<Minute>, day: i64) -> Range<Minute> {
    day * DAY + span.start..day * DAY + span.end
}

#[derive(Clone, Debug)]
pub(crate) struct Clock {
    pub calendar: Calendar,
    /// False for a model of one day that has no name.
    pub has_days: bool,
    pub start: Minute,
    /// The length of a position. That of a day is a day, whatever the clocks do.
    pub minutes: Minute,
}

/// A time of the wall clock as "09:05", on whichever day.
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

impl Clock {
    pub fn new(first: FirstDay, start: Minute, minutes: Minute, length: usize) -> Self {
        let span = minutes * length as Minute;
        let has_days = first != FirstDay::Unnamed || span > DAY || minutes == DAY;
        let days = match minutes {
            DAY => length,
            _ if has_days => ((start + span + DAY - 1) / DAY) as usize,
            _ => 1,
        };
        Clock { calendar: Calendar::new(first, days), has_days, start, minutes }
    }

    /// Whether each position is a day.
    pub fn is_daily(&self) -> bool {
        self.minutes == DAY
    }

    /// When a position begins.
    pub fn minute(&self, position: usize) -> Minute {
        let regular = self.start + position as Minute * self.minutes;
        if self.is_daily() { self.calendar.elapsed(regular) } else { regular }
    }

    pub fn span(&self, positions: &Range<usize>) -> Range<Minute> {
        self.minute(positions.start)..self.minute(positions.end)
    }

    /// The position that begins at a minute, if any would.
    pub fn position(&self, minute: Minute) -> Option<usize> {
        Some(self.position_from(minute)).filter(|&position| self.minute(position) == minute)
    }

    /// The first position that begins at the minute or later.
    pub fn position_from(&self, minute: Minute) -> usize {
        let minute = if self.is_daily() { self.calendar.wall(minute - 1) + 1 } else { minute };
        (((minute - self.start).max(0) + self.minutes - 1) / self.minutes) as usize
    }

    /// The first position that begins on a day or later.
    pub fn first_of_day(&self, day: usize) -> usize {
        self.position_from(self.calendar.midnight(day as i64))
    }

    /// The day on which a position begins.
    pub fn day_of(&self, position: usize) -> usize {
        self.calendar.day_of(self.minute(position)) as usize
    }

    /// What the wall clock shows as a position begins, in minutes after midnight.
    pub fn time_of_day(&self, position: usize) -> Minute {
        self.calendar.wall(self.minute(position)) % DAY
    }

    pub fn time(&self, position: usize) -> String {
        time_of_day(self.time_of_day(position))
    }

    /// A position by its day and its time, as far as it has them.
    pub fn moment(&self, position: usize) -> String {
        match self.has_days {
            true if self.is_daily() => self.calendar.day_name(position as i64),
            true => self.calendar.moment(self.minute(position)),
            false => self.time(position),
        }
    }

    /// Likewise for a run of positions.
    pub fn period(&self, positions: &Range<usize>) -> String {
        if self.is_daily() { self.calendar.days_name(positions) } else { self.when(&self.span(positions)) }
    }

    /// Likewise for a span.
    pub fn when(&self, span: &Range<Minute>) -> String {
        if self.has_days { self.calendar.period(span) } else { times(span) }
    }

    /// How long so many positions last, in words.
    pub fn duration(&self, positions: usize) -> String {
        if self.is_daily() { plural(positions, "day") } else { duration(self.minutes * positions as Minute) }
    }
}
