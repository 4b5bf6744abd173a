//! A plan's days, weeks, weekends and times.

use std::ops::Range;

use super::{Plan, Work};
use crate::model::clock::{self, DAY, HOUR, Minute, NOON, WEEK, joined};
use crate::plan::money::Money;

impl Plan {
    pub fn days(&self) -> usize {
        self.calendar.days
    }

    /// When a day begins.
    pub fn midnight(&self, day: usize) -> Minute {
        self.calendar.midnight(day as i64)
    }

    pub fn noon(&self, day: i64) -> Minute {
        self.calendar.elapsed(day * DAY + NOON)
    }

    /// From the start to the end of a named shift that starts on a day.
    pub fn shift_on(&self, shift: usize, day: i64) -> Range<Minute> {
        self.shifts[shift].on(&self.calendar, day)
    }

    /// The last day on which a change of the clocks bears on the times of a shift or on the length of the day.
    pub fn last_irregular_day(&self) -> Option<usize> {
        let last = self.calendar.changes.iter().rfind(|change| (0..=self.end()).contains(&change.at))?;
        Some(self.calendar.day_of(last.at) as usize)
    }

    /// The days on which a shift can start. A chosen one can in the hours after the last midnight.
    pub fn days_with_tail(&self) -> usize {
        let has_tail = self.open.last().is_some_and(|span| span.end > self.midnight(self.days()));
        self.days() + usize::from(has_tail && !self.has_named_shifts())
    }

    /// No shift ends later.
    pub fn end(&self) -> Minute {
        let ends = self.shifts.iter().map(|shift| shift.on(&self.calendar, self.days() as i64 - 1).end);
        ends.max().unwrap_or(self.clock.minute(self.length)).max(self.midnight(self.days()))
    }

    /// Nobody works more minutes than this.
    pub fn minutes_bound(&self) -> Minute {
        self.end().max(self.clock.minute(self.length) + DAY)
    }

    pub fn hours_bound(&self) -> Money {
        Money::from(self.minutes_bound() / HOUR + 1)
    }

    /// The days of each week. The first and the last may be short.
    pub fn weeks(&self) -> Vec<Range<usize>> {
        clock::weeks(self.days(), self.leading_days)
    }

    /// The days of history that are in the same week as the first of these.
    pub fn days_before(&self, days: &Range<usize>) -> Range<i64> {
        if days.start == 0 { -(self.day_of_week(0) as i64)..0 } else { 0..0 }
    }

    /// Counted from 0.
    pub fn day_of_week(&self, day: usize) -> usize {
        (day + WEEK - self.leading_days) % WEEK
    }

    /// The hours after the last midnight go with the last week.
    pub fn starts_week(&self, day: usize) -> bool {
        self.day_of_week(day) == 0 && day < self.days()
    }

    /// The positions of some days. The last day takes what runs past it.
    pub fn positions(&self, days: &Range<usize>) -> Range<usize> {
        let first_of = |day: usize| match day {
            _ if day >= self.days() => self.length,
            _ => self.clock.first_of_day(day),
        };
        first_of(days.start)..first_of(days.end)
    }

    pub fn is_weekend(&self, day: usize) -> bool {
        self.is_weekend_on(day as i64)
    }

    /// For a day of the plan or of the history.
    pub fn is_weekend_on(&self, day: i64) -> bool {
        self.calendar.weekday(day).is_some_and(|weekday| self.weekend.contains(weekday))
    }

    /// Whether a shift starts on a date, or a named one is under way at its noon. `work_on` tells what starts on any day.
    pub fn is_worked<'w>(&self, day: i64, work_on: impl Fn(i64) -> &'w [Work]) -> bool {
        let noon = self.noon(day);
        let lasts_until_noon = |start: i64| {
            self.shift_in(work_on(start)).is_some_and(|shift| self.shift_on(shift, start).contains(&noon))
        };
        !work_on(day).is_empty() || self.days_reaching(&(noon..noon + 1)).any(lasts_until_noon)
    }

    /// The days of each weekend, as far as shifts can start on them.
    pub fn weekends(&self) -> Vec<Range<usize>> {
        let days: Vec<usize> = (0..self.days_with_tail()).filter(|&day| self.is_weekend(day)).collect();
        days.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect()
    }

    /// The days on which a named shift would start that could touch a span.
    pub fn days_reaching(&self, span: &Range<Minute>) -> Range<i64> {
        let latest_end = self.shifts.iter().map(|shift| shift.hours().end).max().unwrap_or(0);
        (self.calendar.wall(span.start) - latest_end).div_euclid(DAY) + 1
            ..self.calendar.day_of(span.end - 1) + 1
    }

    /// A span, cut wherever a shift may start or end.
    pub fn pieces(&self, span: &Range<Minute>) -> Vec<Range<Minute>> {
        let mut cuts: Vec<Minute> = if self.has_named_shifts() {
            let shifts_on =
                |day| self.shifts.iter().filter(move |shift| shift.may_start(&self.calendar, day));
            let parts_on = |day| shifts_on(day).flat_map(move |shift| shift.parts_on(&self.calendar, day));
            let parts = self.days_reaching(span).flat_map(parts_on);
            parts.flat_map(|part| [part.start, part.end]).filter(|cut| span.contains(cut)).collect()
        } else {
            span.clone().step_by(self.clock.minutes as usize).collect()
        };
        cuts.extend([span.start, span.end]);
        cuts.sort_unstable();
        cuts.dedup();
        cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    /// Whether anybody is wanted for a time that starts on a date, or that is under way at its noon.
    pub fn has_demand_on(&self, day: i64) -> bool {
        let date = self.calendar.whole_day(day);
        let demand = &self.stated_demand;
        let begun = &demand[..demand.partition_point(|period| period.span.start < date.end)];
        let mut wanted = begun.iter().rev().filter(|period| period.preferred > 0);
        wanted.any(|period| period.span.start >= date.start || period.span.end > self.noon(day))
    }

    /// When anyone is needed.
    pub fn busy(&self) -> Vec<Range<Minute>> {
        let parts =
            self.demand.iter().filter(|period| period.min > 0).flat_map(|period| match period.shift {
                Some(shift) => self.shifts[shift]
                    .parts_on(&self.calendar, self.calendar.day_of(period.span.start))
                    .collect(),
                None => vec![period.span.clone()],
            });
        let mut parts: Vec<_> = parts.collect();
        parts.sort_by_key(|part| part.start);
        joined(parts.into_iter())
    }
}
