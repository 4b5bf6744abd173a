//! The keys that only say how to show a model.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::Validator;
use super::at::At;
use crate::base::Result;
use crate::instance::{self, Document};
use crate::language::time::parse_time;
use crate::model::clock::{Clock, ClockChange, DAY, FirstDay, LONGEST_SHIFT, Minute};
use crate::model::{Constraint, Kind, Presentation, ShiftTime};

impl Validator<'_> {
    pub(super) fn presentation(
        &mut self,
        document: &Document,
        constraints: &[Constraint],
    ) -> Result<Presentation> {
        let top = At::TOP;
        let clock =
            document.clock.as_ref().map(|stated| clock(stated, self.length, top.key("clock"))).transpose()?;
        let mut labels = vec![];
        for (name, label) in document.labels.iter() {
            labels.push((self.symbol(name, top.key("labels").key(name))?, label));
        }
        let at = top.key("shifts");
        let mut shifts = vec![];
        for (name, time) in document.shifts.iter() {
            shifts.push((self.symbol(name, at.key(name))?, shift_time(time, at.key(name))?));
        }
        if !shifts.is_empty() && !clock.as_ref().is_some_and(Clock::is_daily) {
            return Err(at.fail("shifts have times of their own only where the clock's minutes are 1440"));
        }

        let activities = self.vocabulary.set("activities").unwrap_or_default();
        let mut shown = Presentation {
            row_names: self.row_names.to_vec(),
            clock,
            labels: self.vocabulary.symbols.to_vec(),
            work: if activities.is_empty() { demanded(constraints) } else { activities.to_vec() },
            shifts: vec![None; self.vocabulary.symbols.names.len()],
            ..Presentation::default()
        };
        for (symbol, label) in labels {
            shown.labels[symbol].clone_from(label);
        }
        for (symbol, shift) in shifts {
            shown.shifts[symbol] = Some(shift);
        }
        Ok(shown)
    }
}

fn demanded(constraints: &[Constraint]) -> Vec<usize> {
    let mut symbols = BTreeSet::new();
    for constraint in constraints {
        let Kind::Demand(needs) = &constraint.kind else { continue };
        symbols.extend(needs.iter().flat_map(|need| &need.key.symbols));
    }
    symbols.into_iter().collect()
}

fn start(time: Option<&str>, owner: At) -> Result<Option<Minute>> {
    time.map(parse_time).transpose().map_err(|cause| owner.key("start").fail(cause))
}

fn minutes(minutes: Minute, allowed: RangeInclusive<Minute>, owner: At) -> Result<Minute> {
    if !allowed.contains(&minutes) {
        let wanted = format!("a number from {} to {}", allowed.start(), allowed.end());
        return Err(owner.key("minutes").expected(&wanted, minutes));
    }
    Ok(minutes)
}

fn shift_time(stated: &instance::ShiftTime, at: At) -> Result<ShiftTime> {
    let minutes = minutes(stated.minutes, 0..=LONGEST_SHIFT, at)?;
    let whole = start(stated.start.as_deref(), at)?.map(|start| start..start + minutes);
    Ok(ShiftTime { minutes, parts: whole.into_iter().collect() })
}

fn clock(stated: &instance::Clock, length: usize, at: At) -> Result<Clock> {
    let minutes = minutes(stated.minutes, 1..=DAY, at)?;
    let expected = |key, what, found: &str| at.key(key).expected(what, format_args!("{found:?}"));
    let first = match (&stated.date, &stated.weekday) {
        (Some(_), Some(_)) => {
            return Err(at.key("weekday").fail("the date tells the weekday; give only one"));
        }
        (Some(date), None) => {
            let parsed =
                chrono::NaiveDate::parse_from_str(date, "%Y-%m-%d").ok().filter(|_| date.len() == 10);
            FirstDay::Date(parsed.ok_or_else(|| expected("date", "a date, such as \"2027-02-01\"", date))?)
        }
        (None, Some(day)) => FirstDay::Weekday(
            day.parse().map_err(|_| expected("weekday", "a weekday, such as \"Mon\"", day))?,
        ),
        (None, None) => FirstDay::Unnamed,
    };
    let mut clock = Clock::new(first, start(stated.start.as_deref(), at)?.unwrap_or(0), minutes, length);
    clock.calendar.changes =
        changes(stated.changes.as_deref().unwrap_or_default(), at.key("changes"))?.into();
    Ok(clock)
}

/// Each is small and far from the last, so that the days stay in order.
fn changes(stated: &[(Minute, Minute)], at: At) -> Result<Vec<ClockChange>> {
    let mut earliest = 0;
    let mut changes = vec![];
    for &(moment, minutes) in stated {
        if moment < earliest || minutes.abs() > DAY {
            return Err(
                at.fail("each change is of a day at most, from minute 0 on, and two days after the last")
            );
        }
        earliest = moment + 2 * DAY;
        changes.push(ClockChange { at: moment, minutes });
    }
    Ok(changes)
}
