//! Reads a planner's table of demand, alone or as a plan's sheet.

mod asides;
mod column;
mod columns;
mod companions;
mod days;
mod doubts;
mod entries;
mod layout;
mod periods;
mod setting;
mod spans;

use std::ops::Range;

use self::entries::Entry;
use self::layout::Layout;
pub(crate) use self::layout::is_units;
pub(crate) use self::periods::Listed;
pub(crate) use self::setting::Setting;
use super::date::{Mention, Order};
use super::dates::Dates;
use super::table::{self, Row, Sheet};
use super::times::is_plain_time;
use crate::base::{Limit, Result, grouped, plural};
use crate::input::ReadOptions;
use crate::model::clock::{Calendar, DAY, FirstDay, HOUR, Minute, duration, joined, length, times};

pub(crate) struct Demand {
    pub first_day: FirstDay,
    /// Where that does not follow from the last row.
    fixed_days: Option<usize>,
    pub activities: Vec<String>,
    /// By start.
    pub periods: Vec<Listed>,
    pub order: Order,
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
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Demand> {
    let limits = &options.limits;
    let turned = times_across(sheet).map(|first| sheet.turned(first, limits)).transpose()?;
    let layout = Layout::find(turned.as_ref().unwrap_or(sheet), plan)?;
    let sheet = layout.sheet;
    let mut entries = entries::read(&layout, plan, warnings)?;
    let columns = columns::read(&layout, &entries, plan, options.activities.as_deref(), warnings)?;
    let stated = days::stated(sheet, &entries, &columns)?;
    let order = Order::settle(&mentions(&stated, &entries, plan))?;
    for entry in &mut entries {
        entry.measure(&layout, order)?;
        limits.check(
            Limit::Days,
            (entry.minutes / DAY) as usize,
            format_args!("the row of cell {}", entry.at),
        )?;
    }
    let days = match plan {
        Some(plan) => days::of_plan(sheet, &stated, &entries, plan, order, limits, warnings)?,
        None => days::of_lone_sheet(&stated, &entries, order, limits)?,
    };
    let are_days_across = columns[0].day.is_some();
    let copies = days.lists.iter().map(Vec::len).sum::<usize>().max(1);
    let others = if are_days_across || stated.is_empty() { entries.len() } else { 1 };
    let size = copies.saturating_mul(others).saturating_mul(if are_days_across { 1 } else { columns.len() });
    limits.check(Limit::Cells, size, "the table")?;

    let activities = periods::activities(&entries, &columns);
    if !are_days_across && !stated.is_empty() {
        entries = on_each_day(entries, &days.lists);
    }
    if !layout.has_shifts_across() {
        let mut groups = grouped(entries.into_iter().map(|entry| (entry.activity.map(table::plain), entry)));
        for group in &mut groups {
            spans::complete(&layout, group, &columns, plan.is_some(), warnings)?;
        }
        entries = groups.concat();
    }
    doubts::refuse_afternoon_end(&layout, &entries)?;
    doubts::refuse_short_row(&layout, &entries, &columns)?;
    warnings.extend(columns.iter().find_map(|column| doubts::gap_below_number(&layout, &entries, column)));

    let table =
        periods::Table { sheet, entries: &entries, columns: &columns, activities: &activities, days: &days };
    let periods = table.periods(plan.map_or(&[], |plan| plan.shifts))?;
    Ok(Demand { first_day: days.first, fixed_days: days.count, activities, periods, order })
}

fn mentions<'a>(stated: &[Dates<'a>], entries: &[Entry<'a>], plan: Option<&Setting<'a>>) -> Vec<Mention<'a>> {
    let ends = entries.iter().filter_map(|entry| {
        let (at, end) = entry.end?;
        Some(Mention { at, day: end.day?, ..entry.dates?.first })
    });
    let of_plan =
        plan.into_iter().flat_map(|plan| plan.dates.iter().chain(&plan.first_day).chain(&plan.last_day));
    stated.iter().flat_map(|dates| dates.mentions()).chain(ends).chain(of_plan.copied()).collect()
}

/// A copy of each row for each of its days. The rows of one day then lie together, as they would have been typed.
fn on_each_day<'a>(entries: Vec<Entry<'a>>, lists: &[Vec<i64>]) -> Vec<Entry<'a>> {
    let mut copies = vec![];
    for (entry, days) in entries.iter().zip(lists) {
        copies.extend(days.iter().map(|&day| Entry { day, ..entry.clone() }));
    }
    if lists.iter().any(|days| days.len() > 1) {
        copies.sort_by_key(|entry| entry.day);
    }
    copies
}

impl Demand {
    /// The morning after the last night is no day of its own.
    pub fn days(&self) -> usize {
        if let Some(days) = self.fixed_days {
            return days;
        }
        let last = joined(self.periods.iter().map(|period| period.span.clone())).pop();
        let Some((last, latest)) = last.zip(self.periods.last()) else { return 1 };
        let midnight = latest.span.start / DAY * DAY;
        let only_continues =
            latest.shift.is_none() && last.start < midnight && last.end <= midnight + 12 * HOUR;
        let long = self.periods.iter().filter(|period| period.shift.is_none() && period.lasts_days());
        let reached = long.map(|period| (period.span.end - 12 * HOUR - 1) / DAY + 1).max().unwrap_or(0);
        (midnight / DAY + Minute::from(!only_continues)).max(reached) as usize
    }

    /// The days, the opening hours, the activities and the hours needed.
    pub fn summary(&self, calendar: &Calendar, open: &[Range<Minute>]) -> String {
        let days = match (self.first_day, self.days()) {
            (FirstDay::Unnamed, days) => plural(days, "day"),
            (first, days) => {
                format!("{}, {}", plural(days, "day"), Calendar::new(first, days).days_name(&(0..days)))
            }
        };
        let open: Vec<_> =
            open.iter().map(|span| calendar.wall(span.start)..calendar.wall(span.end)).collect();
        let of_day = |span: &Range<Minute>| (span.start % DAY, span.start % DAY + span.end - span.start);
        let distinct: std::collections::BTreeSet<_> = open.iter().map(of_day).collect();
        let widest = distinct.iter().copied().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let hours = match widest {
            None => "never open".into(),
            Some(_) if open.iter().any(|span| span.end - span.start >= DAY) => "open round the clock".into(),
            Some((from, to)) if distinct.len() > 3 && to - from >= DAY => "open by day and by night".into(),
            Some((from, to)) if distinct.len() > 3 => format!("open at times within {}", times(&(from..to))),
            Some(_) => format!(
                "open {}",
                distinct.iter().map(|&(from, to)| times(&(from..to))).collect::<Vec<_>>().join(", ")
            ),
        };
        format!(
            "{days}; {hours}; {}; {} needed",
            self.activities.join(", "),
            duration(self.work_needed(calendar))
        )
    }

    /// In minutes of one person.
    fn work_needed(&self, calendar: &Calendar) -> Minute {
        let work = |period: &Listed| {
            let gained = length(&calendar.span_on(0, &period.span)) - length(&period.span);
            (period.minutes + gained).saturating_mul(period.people.min.min(1 << 40) as i64)
        };
        self.periods.iter().map(work).fold(0, Minute::saturating_add)
    }
}
