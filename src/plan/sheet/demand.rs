//! Reads a planner's table of demand, alone or as a plan's sheet.

mod asides;
mod columns;
mod days;
mod doubts;
mod entries;
mod layout;
mod spans;

use std::ops::Range;

use self::columns::Column;
use self::entries::Entry;
use self::layout::Layout;
pub(crate) use self::layout::is_units;
use super::date::{Mention, Order};
use super::number::{self};
use super::table::{self, At, Row, Sheet};
use super::times::is_plain_time;
use crate::base::{Error, Limit, Limits, Numbering, Result, plural};
use crate::input::shift::People;
use crate::model::clock::{Calendar, DAY, FirstDay, HOUR, Minute, duration, joined, times};
use crate::plan::terms::NamedShift;

pub(crate) struct Demand {
    pub first_day: FirstDay,
    pub activities: Vec<String>,
    /// By start.
    pub periods: Vec<Period>,
    pub order: Order,
}

/// What one cell asks for.
#[derive(Clone)]
pub(crate) struct Period {
    pub span: Range<Minute>,
    /// The named shift that it is for, if it is not for a time.
    pub shift: Option<usize>,
    pub activity: usize,
    pub people: People,
    /// The cell of its time, as the user sees it.
    pub at: At,
}

/// What the other sheets of a plan add.
pub(crate) struct Setting<'a> {
    pub shifts: &'a [NamedShift],
    pub dates: &'a [Mention<'a>],
}

fn has_time(row: &Row) -> bool {
    row.filled().take(20).any(|(_, cell)| super::times::Times::default().when(cell).is_ok())
}

pub(crate) fn split(text: &str) -> Result<Sheet> {
    // Cut at its decimal commas, a row has its time in one cell with a count.
    table::split(text, |row| has_time(row) || row.filled().take(20).any(|(_, cell)| layout::is_role(cell)))
}

/// Whether the text has the look of a demand table.
pub(crate) fn is_demand(text: &str) -> bool {
    let is_timed = |row: &Row| row.cells.len() > 1 && has_time(row);
    table::split(text, has_time).is_ok_and(|sheet| sheet.rows.iter().any(is_timed))
}

/// The first row of a table whose times run across.
fn times_across(sheet: &Sheet) -> Option<usize> {
    let count = |row: &Row| row.filled().filter(|(_, cell)| is_plain_time(cell)).count();
    let first = sheet.rows.iter().position(|row| count(row) > 1)?;
    let timed = sheet.rows[first..].iter().filter(|row| count(row) > 0).count();
    let is_label = |row: &&Row| row.filled().count() > 1;
    let top = first
        - sheet.rows[..first]
            .iter()
            .rev()
            .take(1)
            .filter(is_label)
            .filter(|row| layout::has_day(row))
            .count();
    let has_header = sheet.rows[..top].iter().any(|row| is_label(&row));
    (count(&sheet.rows[first]) > timed.max(2) || (!has_header && timed == 1 && first + 1 < sheet.rows.len()))
        .then_some(top)
}

pub(crate) fn read(
    sheet: &Sheet,
    plan: Option<&Setting>,
    limits: &Limits,
    warnings: &mut Vec<String>,
) -> Result<Demand> {
    let turned = times_across(sheet).map(|first| sheet.turned(first, limits)).transpose()?;
    let layout = Layout::find(turned.as_ref().unwrap_or(sheet), plan)?;
    let sheet = layout.sheet;
    let mut entries = entries::read(&layout, plan, warnings)?;
    let columns = columns::read(&layout, &entries, plan.is_some(), warnings)?;
    limits.check(Limit::Cells, entries.len().saturating_mul(columns.len()), "the table")?;
    let (first_day, order, column_days) =
        days::number(sheet, &mut entries, &columns, plan, limits, warnings)?;
    spans::complete(&layout, &mut entries, &columns, plan.is_some(), warnings)?;
    doubts::raise(&layout, &entries, &columns, warnings);

    let (mut activities, mut periods) = (Numbering::default(), vec![]);
    for (column, day) in columns.iter().zip(column_days) {
        let activity = activities.add(&column.activity);
        for entry in &entries {
            let start = (entry.day + day) * DAY + entry.start;
            let (span, people) = (start..start + entry.minutes, needed(sheet, entry, column)?);
            periods.push(Period { span, shift: entry.shift, activity, people, at: sheet.shown(entry.at) });
        }
    }
    periods.sort_by_key(|period| (period.span.start, period.activity));
    let demand = Demand { first_day, activities: activities.names, periods, order };
    demand.refuse_overlaps().map_err(|error| sheet.place(error)).map(|()| demand)
}

fn needed(sheet: &Sheet, entry: &Entry, column: &Column) -> Result<People> {
    let read = |index: usize| {
        number::people(entry.row.cell(index), sheet.separator)
            .map_err(|cause| sheet.fail(entry.row.at(index), format!("{}: {cause}", column.activity)))
    };
    let least = read(column.at.column)?;
    match column.maxima.filter(|&index| !number::DASHES.contains(&entry.row.cell(index))) {
        None => Ok(least),
        Some(index) => match read(index)?.min {
            max if max < least.min => Err(sheet
                .fail(entry.row.at(index), format!("the most, {max}, is below the least, {}", least.min))),
            max => Ok(People { max: Some(max), ..least }),
        },
    }
}

impl Demand {
    fn refuse_overlaps(&self) -> Result<()> {
        let mut latest = rustc_hash::FxHashMap::<_, &Period>::default();
        for period in self.periods.iter().filter(|period| period.people != People::default()) {
            let earlier = latest.insert((period.activity, period.shift), period);
            if let Some(earlier) = earlier.filter(|earlier| earlier.span.end > period.span.start) {
                let (a, b) = (earlier.people.min, period.people.min);
                return Err(Error::input(format!(
                    "cell {}: {} overlaps {} in cell {}, so {} could need {} or {}; split the rows",
                    period.at,
                    times(&period.span),
                    times(&earlier.span),
                    earlier.at,
                    self.activities[period.activity],
                    a.max(b),
                    a.saturating_add(b),
                )));
            }
        }
        Ok(())
    }

    pub fn end(&self) -> Minute {
        self.periods.iter().map(|period| period.span.end).max().unwrap_or(0)
    }

    /// The morning after the last night is no day of its own.
    pub fn days(&self) -> usize {
        let Some(last) = joined(self.periods.iter().map(|period| period.span.clone())).pop() else {
            return 1;
        };
        let latest_start = self.periods.last().map_or(0, |period| period.span.start);
        let has_shift = self.periods.last().is_some_and(|period| period.shift.is_some());
        let midnight = latest_start / DAY * DAY;
        let only_continues = !has_shift && last.start < midnight && last.end <= midnight + 12 * HOUR;
        (latest_start / DAY) as usize + usize::from(!only_continues)
    }

    /// The days, the opening hours, the activities and the hours needed.
    pub fn summary(&self, open: &[Range<Minute>]) -> String {
        let days = match (self.first_day, self.days()) {
            (FirstDay::Unnamed, days) => plural(days, "day"),
            (first, days) => {
                format!("{}, {}", plural(days, "day"), Calendar { first, days }.days_name(&(0..days)))
            }
        };
        let of_day = |span: &Range<Minute>| (span.start % DAY, span.start % DAY + span.end - span.start);
        let distinct: std::collections::BTreeSet<_> = open.iter().map(of_day).collect();
        let widest = distinct.iter().copied().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let hours = match widest {
            None => "never open".into(),
            Some(_) if open.iter().any(|span| span.end - span.start >= DAY) => "open round the clock".into(),
            Some((from, to)) if distinct.len() > 3 => format!("open at times within {}", times(&(from..to))),
            Some(_) => format!(
                "open {}",
                distinct.iter().map(|&(from, to)| times(&(from..to))).collect::<Vec<_>>().join(", ")
            ),
        };
        format!("{days}; {hours}; {}; {} needed", self.activities.join(", "), duration(self.work_needed()))
    }

    /// In minutes of one person.
    fn work_needed(&self) -> Minute {
        let each = self
            .periods
            .iter()
            .map(|own| (own.span.end - own.span.start).saturating_mul(own.people.min.min(1 << 40) as i64));
        each.fold(0, Minute::saturating_add)
    }
}
