//! Days and times of day on a timeline of elapsed minutes.

use std::ops::Range;
use std::sync::Arc;

use chrono::{Datelike, NaiveDate, TimeDelta, Weekday};

use super::{DAY, Minute, on_day, time_of_day, times};

/// What is known of the first day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FirstDay {
    Date(NaiveDate),
    Weekday(Weekday),
    Unnamed,
}

/// A moment at which the clocks are put forward by some minutes, or back if those are negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ClockChange {
    pub at: Minute,
    pub minutes: Minute,
}

/// Days, which count from 0, with their names and their lengths.
#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    pub first: FirstDay,
    pub days: usize,
    /// In order. Some may lie before the first day or after the last.
    pub changes: Arc<[ClockChange]>,
}

impl Calendar {
    /// One in which every day has 24 hours.
    pub fn new(first: FirstDay, days: usize) -> Self {
        Calendar { first, days, changes: Arc::default() }
    }

    /// What the wall clock shows at a moment, as if every day since the first had 24 hours.
    pub fn wall(&self, moment: Minute) -> Minute {
        let passed = self.changes.iter().filter(|change| change.at <= moment);
        moment + self.lead_at_first() + passed.map(|change| change.minutes).sum::<Minute>()
    }

    /// The first moment at which the wall clock shows a time, or jumps past it.
    pub fn elapsed(&self, wall: Minute) -> Minute {
        let mut lead = self.lead_at_first();
        for change in self.changes.iter() {
            if wall < change.at + lead {
                break;
            }
            lead += change.minutes;
            if wall < change.at + lead {
                return change.at;
            }
        }
        wall - lead
    }

    /// How far the wall clock is ahead of the timeline before any change. The two agree as the first day begins.
    fn lead_at_first(&self) -> Minute {
        -self.changes.iter().filter(|change| change.at < 0).map(|change| change.minutes).sum::<Minute>()
    }

    /// When a day begins.
    pub fn midnight(&self, day: i64) -> Minute {
        self.elapsed(day * DAY)
    }

    pub fn day_of(&self, moment: Minute) -> i64 {
        self.wall(moment).div_euclid(DAY)
    }

    /// The span between two times of the wall clock, which count from the midnight of a day.
    pub fn span_on(&self, day: i64, times: &Range<Minute>) -> Range<Minute> {
        let wall = on_day(times, day);
        self.elapsed(wall.start)..self.elapsed(wall.end)
    }

    pub fn whole_day(&self, day: i64) -> Range<Minute> {
        self.span_on(day, &(0..DAY))
    }

    /// Each moment at which the wall clock shows a time. There are two in the hour that comes twice.
    pub fn moments(&self, wall: Minute) -> Vec<Minute> {
        let first = self.elapsed(wall);
        let mut later = self.changes.iter().map(|change| first - change.minutes);
        let second = later.find(|&moment| moment > first && self.wall(moment) == wall);
        [first].into_iter().chain(second).collect()
    }

    /// Whether the times of the wall clock at its ends do not tell how long a span lasts.
    pub fn is_irregular(&self, span: &Range<Minute>) -> bool {
        let [start, end] = [span.start, span.end].map(|moment| self.wall(moment));
        end - start != span.end - span.start || self.moments(start).len() + self.moments(end).len() > 2
    }

    pub fn date(&self, day: i64) -> Option<NaiveDate> {
        let FirstDay::Date(first) = self.first else { return None };
        first.checked_add_signed(TimeDelta::try_days(day)?)
    }

    pub fn weekday(&self, day: i64) -> Option<Weekday> {
        let first = match self.first {
            FirstDay::Date(date) => date.weekday(),
            FirstDay::Weekday(weekday) => weekday,
            FirstDay::Unnamed => return None,
        };
        Weekday::try_from((i64::from(first.num_days_from_monday()) + day).rem_euclid(7) as u8).ok()
    }

    /// "Mon 1 Feb", "Mon", "Mon wk 2" or "Day 8".
    pub fn day_name(&self, day: i64) -> String {
        match (&self.date(day), self.weekday(day)) {
            (Some(date), _) => date.format("%a %-d %b").to_string(),
            (None, Some(weekday)) if self.days <= 7 && day < 7 => weekday.to_string(),
            (None, Some(weekday)) => format!("{weekday} wk {}", day / 7 + 1),
            (None, None) => format!("Day {}", day + 1),
        }
    }

    /// "Mon 1 Feb to Sun 7 Feb".
    pub fn days_name(&self, days: &Range<usize>) -> String {
        let [first, last] = [days.start, days.end.max(1) - 1].map(|day| self.day_name(day as i64));
        if days.len() > 1 { format!("{first} to {last}") } else { first }
    }

    /// "06:00".
    pub fn time(&self, moment: Minute) -> String {
        time_of_day(self.wall(moment))
    }

    /// "22:00-06:00".
    pub fn times(&self, span: &Range<Minute>) -> String {
        times(&(self.wall(span.start)..self.wall(span.end)))
    }

    /// "Mon 1 Feb 06:00".
    pub fn moment(&self, moment: Minute) -> String {
        format!("{} {}", self.day_name(self.day_of(moment)), self.time(moment))
    }

    /// "Mon 1 Feb 22:00-06:00".
    pub fn period(&self, span: &Range<Minute>) -> String {
        match self.wall(span.end) - self.wall(span.start) {
            ..=DAY => format!("{}-{}", self.moment(span.start), self.time(span.end)),
            _ => format!("{} to {}", self.moment(span.start), self.moment(span.end)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wall_times_and_moments_are_inverse_but_for_the_changes() {
        let changes = [(-2 * DAY + 120, -60), (DAY + 60, 60), (3 * DAY + 60, -60)];
        let changes = changes.map(|(at, minutes)| ClockChange { at, minutes });
        let calendar = Calendar { changes: changes.into(), ..Calendar::new(FirstDay::Unnamed, 4) };
        for wall in -3 * DAY..5 * DAY {
            let first = (wall - 120..).find(|&moment| calendar.wall(moment) >= wall);
            assert_eq!(Some(calendar.elapsed(wall)), first, "{wall}");
        }
        let hours = |day| calendar.whole_day(day).count() / 60;
        assert_eq!([-2, -1, 0, 1, 2, 3].map(hours), [25, 24, 24, 23, 24, 25]);
        assert_eq!(calendar.midnight(0), 0);
    }
}
