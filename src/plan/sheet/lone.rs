//! Puts a demand sheet that comes with no staff on a grid of slots, for the shift rules.

use std::ops::Range;

use super::demand::{self, Demand};
use super::table::Sheet;
use crate::base::{Error, Limit, Result, gcd};
use crate::input::ReadOptions;
use crate::input::shift::People;
use crate::input::shift::{self, Grid, SLOT_MINUTES, SlotDemand};
use crate::model::clock::{Calendar, DAY, FirstDay, HOUR, Minute, duration, joined, time_of_day};

const FINEST_SLOT: Minute = 5;
/// A gap in the demand parts two days if it is this long, or if it spans the dead of night.
const LONG_GAP: Minute = 11 * HOUR;
const DEAD_OF_NIGHT: Minute = 4 * HOUR;

pub(crate) struct Reading {
    pub demand: SlotDemand,
    pub summary: Vec<String>,
    /// Whether it is more than one day that begins and ends with rest.
    pub spans_days: bool,
}

pub(crate) fn on_grid(sheet: &Sheet, options: &ReadOptions, warnings: &mut Vec<String>) -> Result<Reading> {
    let limits = &options.limits;
    let has_own_rules = options.grammar.is_some();
    let mut demand = demand::read(sheet, None, options, warnings)?;
    if let Some(period) = demand.periods.iter().find(|period| period.preferred > period.people.min) {
        let cause = "preferred cover needs a plan with staff, so only the least counts here";
        warnings.push(format!("cell {}: {cause}", period.at));
    }
    if !has_own_rules {
        warnings.extend(rejoin_night(&mut demand));
    }
    let minutes = slot_minutes(&demand, has_own_rules).map_err(|error| sheet.place(error))?;
    let busy = busy_spans(&demand);
    let (start, length, open) = match one_day(&demand, &busy, has_own_rules) {
        Some(start) => (start, DAY, None),
        None => {
            let start = if has_own_rules { quiet_start(&busy) } else { 0 };
            let end = busy.last().map_or(0, |span| span.end).max(demand.days() as Minute * DAY);
            let length = if has_own_rules { (end - start + DAY - 1) / DAY * DAY } else { end };
            (start, length, Some(opening_hours(&busy)))
        }
    };
    let grid = Grid { first_day: demand.first_day, start, minutes, open };
    let slots = (length / minutes) as usize;
    // Each number is a JSON value first, which is some eight times the size of a gate.
    limits.check(
        Limit::Circuit,
        (8 * slots).saturating_mul(demand.activities.len()),
        "times × activities",
    )?;
    let summary = summary(&demand, &grid, &busy, has_own_rules);
    let needed = by_slot(&demand, &grid, slots);
    let spans_days = grid.open.is_some();
    Ok(Reading { demand: SlotDemand { activities: demand.activities, needed, grid }, summary, spans_days })
}

fn busy_spans(demand: &Demand) -> Vec<Range<Minute>> {
    joined(demand.periods.iter().filter(|period| period.people.min > 0).map(|period| period.span.clone()))
}

/// A night that was sorted by the clock has its end at the top. Returns a warning if that is mended.
fn rejoin_night(demand: &mut Demand) -> Option<String> {
    let busy = busy_spans(demand);
    let is_split =
        demand.first_day == FirstDay::Unnamed && busy.first()?.start == 0 && busy.last()?.end == DAY;
    let gap = busy.windows(2).filter(|_| is_split).max_by_key(|pair| pair[1].start - pair[0].end)?;
    let first = demand.periods[0].at;
    for period in demand.periods.iter_mut().filter(|period| period.span.start < gap[0].end) {
        period.span = period.span.start + DAY..period.span.end + DAY;
    }
    demand.periods.sort_by_key(|period| period.span.start);
    let until = time_of_day(gap[0].end);
    Some(format!(
        "cell {first}: the rows until {until} are taken for the end of the night, and not for the morning before it"
    ))
}

/// The built-in rules are for quarters of an hour, and can be scaled to a part of one.
fn slot_minutes(demand: &Demand, has_own_rules: bool) -> Result<Minute> {
    let mut minutes = SLOT_MINUTES;
    for period in demand.periods.iter().filter(|period| period.people != People::default()) {
        for edge in [period.span.start, period.span.end] {
            minutes = gcd(minutes, edge);
            let cause = match minutes {
                SLOT_MINUTES => continue,
                _ if has_own_rules => "is not on a quarter of an hour, and --grammar counts in those",
                FINEST_SLOT.. => continue,
                _ => "is not on a multiple of five minutes",
            };
            return Err(Error::input(format!("cell {}: {} {cause}", period.at, time_of_day(edge))));
        }
    }
    Ok(minutes)
}

/// If the demand fits in 24 hours that begin and end with rest: when those begin.
fn one_day(demand: &Demand, busy: &[Range<Minute>], has_own_rules: bool) -> Option<Minute> {
    let Some((first, last)) = busy.first().zip(busy.last()) else { return Some(0) };
    let fits = |start: &Minute| (0..first.start).contains(start) && last.end < start + DAY;
    let starts = [
        0,
        (first.start - 1).div_euclid(HOUR) * HOUR,
        (first.start - 1).div_euclid(SLOT_MINUTES) * SLOT_MINUTES,
    ];
    match starts.into_iter().find(fits) {
        _ if has_own_rules && last.end <= DAY => Some(0),
        start => start.filter(|_| demand.days() == 1),
    }
}

/// For rules that are for one day: an hour that no demand is near on any day, and that none comes before.
fn quiet_start(busy: &[Range<Minute>]) -> Minute {
    let is_near =
        |hour: Minute, span: &Range<Minute>| (hour - span.start).rem_euclid(DAY) <= span.end - span.start;
    let mut hours = (0..24).map(|hour| hour * HOUR).take_while(|&hour| hour < busy[0].start);
    hours.find(|&hour| !busy.iter().any(|span| is_near(hour, span))).unwrap_or(0)
}

/// Each day's, from its first demand to its last.
fn opening_hours(busy: &[Range<Minute>]) -> Vec<Range<Minute>> {
    let mut open = busy.to_vec();
    open.dedup_by(|next, kept| {
        let gap = next.start - kept.end;
        let is_one_day = gap < LONG_GAP && (DEAD_OF_NIGHT - kept.end).rem_euclid(DAY) > gap;
        kept.end = if is_one_day { next.end } else { kept.end };
        is_one_day
    });
    open
}

fn by_slot(demand: &Demand, grid: &Grid, slots: usize) -> Vec<Vec<People>> {
    let mut needed = vec![vec![People::default(); slots]; demand.activities.len()];
    for period in demand.periods.iter().filter(|period| period.people != People::default()) {
        let [from, to] = [period.span.start, period.span.end].map(|edge| grid.slot(edge).min(slots));
        needed[period.activity][from..to].fill(period.people);
    }
    needed
}

fn summary(demand: &Demand, grid: &Grid, busy: &[Range<Minute>], has_own_rules: bool) -> Vec<String> {
    let whole_day =
        || busy.first().zip(busy.last()).map(|(first, last)| first.start..last.end).into_iter().collect();
    let mut lines = vec![demand.summary(
        &Calendar::new(demand.first_day, demand.days()),
        &grid.open.clone().unwrap_or_else(whole_day),
    )];
    let scaled =
        (grid.minutes != SLOT_MINUTES).then(|| format!("shifts start every {}", duration(grid.minutes)));
    let days = match (&grid.open, has_own_rules) {
        (Some(_), false) => {
            Some(format!("one shift a day at most, with {} of rest between", duration(shift::REST)))
        }
        (_, true) if grid.start > 0 || grid.open.is_some() => {
            Some(format!("the grammar is for each 24 hours from {}", time_of_day(grid.start)))
        }
        _ => None,
    };
    let remarks: Vec<String> = scaled.into_iter().chain(days).collect();
    lines.extend((!remarks.is_empty()).then(|| remarks.join("; ")));
    lines
}
