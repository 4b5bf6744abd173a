//! A roster as calendar events (RFC 5545): one for each shift, in local time.

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use icalendar::{Calendar, Component, Event, EventLike};

use crate::base::{Error, Numbering, Result};
use crate::model::clock::{DAY, Minute};
use crate::model::{Duty, Model};
use crate::report::roster::Roster;
use crate::report::rota::Rota;

pub(crate) fn first_date(model: &Model) -> Result<NaiveDate> {
    let date = model.presentation.calendar().and_then(|calendar| calendar.date(0));
    date.ok_or_else(|| {
        Error::Unsupported(
            "calendar events need dates: give the demand a column Date, or the clock a \"date\"".into(),
        )
    })
}

pub(crate) fn moment(first: NaiveDate, minute: Minute) -> NaiveDateTime {
    first
        .and_time(NaiveTime::MIN)
        .checked_add_signed(TimeDelta::minutes(minute))
        .unwrap_or(NaiveDateTime::MAX)
}

pub(crate) fn render(roster: &Roster) -> Result<String> {
    let (first, mut calendar) = (first_date(roster.model)?, Calendar::new());
    if let Some(rota) = Rota::new(roster)? {
        calendar.extend(rota.all_duties().map(|(row, duty)| event(&rota, first, row, duty)));
    }
    Ok(calendar.to_string())
}

fn event(rota: &Rota, first: NaiveDate, row: usize, duty: &Duty) -> Event {
    let (roster, mut event) = (rota.roster, Event::new());
    let mut labels = Numbering::default();
    let is_named = |symbol| roster.is_work(symbol) || duty.parts.len() == 1;
    duty.parts
        .iter()
        .filter(|part| is_named(part.symbol))
        .for_each(|part| _ = labels.add(&roster.label(part.symbol)));
    let date = moment(first, duty.day as Minute * DAY).date();
    // The same person and day keep their id, so importing a new roster moves the event and adds no second one.
    let number = rota.duties(row, duty.day).iter().position(|own| std::ptr::eq(own, duty)).unwrap_or(0);
    let name: String =
        roster.model.presentation.row_name(row).bytes().map(|byte| format!("{byte:02x}")).collect();
    event
        .uid(&format!("{date}-{number}-{name}@gramsat"))
        .summary(&format!("{}: {}", roster.name(row), labels.names.join(", ")))
        .description(&rota.lines(duty).join("\n"));
    match &duty.span {
        Some(span) => event.starts(moment(first, span.start)).ends(moment(first, span.end)),
        None => event.starts(date).ends(date.succ_opt().unwrap_or(date)),
    }
    .done()
}
