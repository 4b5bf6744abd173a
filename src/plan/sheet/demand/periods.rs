//! Turns the rows and columns of a demand table into what is needed when.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::column::Column;
use super::days::Days;
use super::entries::Entry;
use crate::base::{Error, Result, grouped};
use crate::input::shift::People;
use crate::model::clock::{Calendar, DAY, Minute, times};
use crate::plan::sheet::number::{self, DASHES};
use crate::plan::sheet::table::{At, Sheet, plain};
use crate::plan::terms::{NamedShift, Starts};

/// What one cell asks for, on one day.
#[derive(Clone)]
pub(crate) struct Listed {
    /// By the wall clock.
    pub span: Range<Minute>,
    /// The time that one person covers. A split shift has a gap.
    pub minutes: Minute,
    /// The named shift that it is for, if it is not for a time.
    pub shift: Option<usize>,
    pub activity: usize,
    pub people: People,
    /// The whole cover that is wanted, which is never below the least.
    pub preferred: u64,
    /// The cell of its time, as the user sees it.
    pub at: At,
}

impl Listed {
    pub fn lasts_days(&self) -> bool {
        self.span.end - self.span.start > DAY
    }

    fn asks_anything(&self) -> bool {
        self.people != People::default() || self.preferred > 0
    }
}

/// In the spelling that comes first.
pub(super) fn activities(entries: &[Entry], columns: &[Column]) -> Vec<String> {
    let of_rows = grouped(entries.iter().filter_map(|entry| entry.activity).map(|name| (plain(name), name)));
    let of_columns = || grouped(columns.iter().map(|column| (&column.activity, column.activity.as_str())));
    if of_rows.is_empty() { of_columns() } else { of_rows }.iter().map(|names| names[0].to_owned()).collect()
}

pub(super) struct Table<'a> {
    pub sheet: &'a Sheet,
    pub entries: &'a [Entry<'a>],
    pub columns: &'a [Column],
    pub activities: &'a [String],
    pub days: &'a Days,
}

impl Table<'_> {
    /// By start.
    pub fn periods(&self, shifts: &[NamedShift]) -> Result<Vec<Listed>> {
        let exact: FxHashMap<&String, usize> = self.activities.iter().zip(0..).collect();
        let loose: FxHashMap<String, usize> =
            self.activities.iter().map(|name| plain(name)).zip(0..).collect();
        let mut periods = vec![];
        for (index, column) in self.columns.iter().enumerate() {
            let column_days = if column.day.is_some() { &self.days.lists[index][..] } else { &[0] };
            for entry in self.entries {
                let activity =
                    entry.activity.map_or_else(|| exact[&column.activity], |name| loose[&plain(name)]);
                for day in column_days {
                    periods.extend(self.period(entry, column, entry.day + day, activity, shifts)?);
                }
            }
        }
        periods.sort_by_key(|period| (period.span.start, period.activity));
        self.refuse_overlaps(&periods).map(|()| periods)
    }

    /// `None` on a day on which its shift cannot start.
    fn period(
        &self,
        entry: &Entry,
        column: &Column,
        day: i64,
        activity: usize,
        shifts: &[NamedShift],
    ) -> Result<Option<Listed>> {
        let people = self.people(entry, column)?;
        let preferred = self.preferred(entry, column, people)?;
        let shift = entry.shift.or(column.shift);
        let start = day * DAY + entry.start;
        let span = start..start + entry.minutes;
        let at = self.sheet.shown(entry.at);
        let listed = Listed { span, minutes: entry.minutes, shift, activity, people, preferred, at };
        let Some(named) = shift.map(|shift| &shifts[shift]) else { return Ok(Some(listed)) };
        let calendar = Calendar::new(self.days.first, 0);
        let is_one_date = entry.dates.is_some_and(|dates| !dates.is_weekly() && dates.until.is_none());
        let weekdays = entry.dates.and_then(|dates| dates.weekdays);
        let never_starts = match (named.starts, weekdays) {
            (Starts::Weekly(weekday), Some(weekdays)) => !weekdays.contains(weekday),
            _ => is_one_date,
        };
        match named.why_not_on(&calendar, day) {
            None => Ok(Some(Listed {
                span: named.on(&calendar, day),
                minutes: named.minutes_on(&calendar, day),
                ..listed
            })),
            Some(cause) if never_starts && preferred > 0 => Err(self.sheet.fail(entry.at, cause)),
            Some(_) => Ok(None),
        }
    }

    fn number(&self, entry: &Entry, column: &Column, index: usize) -> Result<People> {
        let activity = entry.activity.unwrap_or(&column.activity);
        number::people(entry.row.cell(index), self.sheet.separator)
            .map_err(|cause| self.sheet.fail(entry.row.at(index), format!("{activity}: {cause}")))
    }

    fn people(&self, entry: &Entry, column: &Column) -> Result<People> {
        let least = self.number(entry, column, column.at.column)?;
        let Some(index) = column.maxima.filter(|&index| !DASHES.contains(&entry.row.cell(index))) else {
            return Ok(least);
        };
        let most = self.number(entry, column, index)?.min;
        if most < least.min {
            let cause = format!("the most, {most}, is below the least, {}", least.min);
            return Err(self.sheet.fail(entry.row.at(index), cause));
        }
        Ok(People { max: Some(most), ..least })
    }

    fn preferred(&self, entry: &Entry, column: &Column, People { min, max }: People) -> Result<u64> {
        let Some(index) = column.preferred else { return Ok(min) };
        let fail = |cause: String| Err(self.sheet.fail(entry.row.at(index), cause));
        match self.number(entry, column, index)? {
            People { max: Some(_), .. } => fail("the preferred cover is one number, and no range".into()),
            People { min: 0, .. } => Ok(min),
            People { min: preferred, .. } if preferred < min => {
                fail(format!("{preferred} is below the least, {min}; write the whole cover that is wanted"))
            }
            People { min: preferred, .. } => match max.filter(|&max| preferred > max) {
                Some(max) => fail(format!("{preferred} is above the most, {max}")),
                None => Ok(preferred),
            },
        }
    }

    fn refuse_overlaps(&self, periods: &[Listed]) -> Result<()> {
        let mut latest = FxHashMap::<_, &Listed>::default();
        for period in periods.iter().filter(|period| period.asks_anything()) {
            // A long shift may still be under way when its next one starts.
            let shift = period.shift.map(|shift| (shift, period.span.start));
            let earlier = latest.insert((period.activity, shift), period);
            let Some(earlier) = earlier.filter(|earlier| earlier.span.end > period.span.start) else {
                continue;
            };
            return Err(self.sheet.place(Error::input(format!(
                "cell {}: {} overlaps {} in cell {}, so {} could need {} or {}; split the rows",
                period.at,
                times(&period.span),
                times(&earlier.span),
                earlier.at,
                self.activities[period.activity],
                earlier.people.min.max(period.people.min),
                earlier.people.min.saturating_add(period.people.min),
            ))));
        }
        Ok(())
    }
}
