//! A roster as calendar events (RFC 5545): one for each shift, in local time.
//!
//! The same person and day keep their UID, so that importing a new roster moves an event and adds no second one.

use std::ops::Range;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use icalendar::{Calendar, Component, Event, EventLike, EventStatus};
use indexmap::IndexMap;
use uuid::Uuid;

use crate::base::{Error, Numbering, Result};
use crate::model::clock::{DAY, Minute};
use crate::model::{Duty, Model};
use crate::plan::terms::Plan;
use crate::report::roster::Roster;
use crate::report::rota::Rota;

/// The property of an event that tells which plan it is from.
const PLAN: &str = "X-GRAMSAT-PLAN";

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

/// With the events of one row, or of all. `earlier` is the text of the calendar that it replaces.
pub(crate) fn render(roster: &Roster, only: Option<usize>, earlier: &str) -> Result<String> {
    let first = first_date(roster.model)?;
    let identity = identity(roster.model);
    let mut calendar = Calendar::new();
    if let Some(rota) = Rota::new(roster)? {
        calendar.extend(Events { rota: &rota, first, identity }.replacing(only, earlier));
    }
    let mut text = calendar.to_string();
    // A calendar must have a component (3.6), and this one shows nothing.
    if calendar.components.is_empty() {
        let stamp = first.format("%Y%m%dT000000Z");
        let free = format!("BEGIN:VFREEBUSY\r\nUID:{identity}\r\nDTSTAMP:{stamp}\r\nEND:VFREEBUSY\r\n");
        text.insert_str(text.rfind("END:VCALENDAR").unwrap_or(0), &free);
    }
    Ok(text)
}

/// From the names of the work, which a repair or another month leaves as they are.
fn identity(model: &Model) -> Uuid {
    let mut names: Vec<&String> = match Plan::of(model) {
        Some(plan) => plan.activities.iter().chain(plan.shifts.iter().map(|shift| &shift.name)).collect(),
        None => model.presentation.labels.iter().collect(),
    };
    names.sort();
    Uuid::new_v5(&Uuid::NAMESPACE_OID, format!("gramsat {names:?}").as_bytes())
}

struct Events<'a> {
    rota: &'a Rota<'a>,
    first: NaiveDate,
    identity: Uuid,
}

/// The event of a row on a day, with its number among that day's.
#[derive(Clone, Copy)]
struct Slot {
    row: usize,
    day: usize,
    number: usize,
}

fn date_of(event: &Event) -> Option<NaiveDate> {
    NaiveDate::parse_from_str(event.property_value("DTSTART")?.get(..8)?, "%Y%m%d").ok()
}

/// Whether a phone would show the two alike.
fn are_alike(a: &Event, b: &Event) -> bool {
    ["DTSTART", "DTEND", "SUMMARY", "DESCRIPTION", "STATUS"]
        .iter()
        .all(|key| a.property_value(key) == b.property_value(key))
}

/// A revision must have a higher SEQUENCE (3.8.7.4).
fn revised(mut event: Event, earlier: &Event) -> Event {
    let sequence = earlier.get_sequence().unwrap_or(0).saturating_add((!are_alike(&event, earlier)).into());
    event.uid(earlier.get_uid().unwrap_or_default()).sequence(sequence).done()
}

impl Events<'_> {
    fn replacing(&self, only: Option<usize>, earlier: &str) -> Vec<Event> {
        let mut earlier = self.own_events_in(earlier);
        let mut events = vec![];
        for row in (0..self.rota.roster.rows.len()).filter(|&row| only.is_none_or(|only| only == row)) {
            for (slot, event) in (0..=self.rota.calendar.days).flat_map(|day| self.of_day(row, day)) {
                let old = earlier
                    .shift_remove(&self.uid(slot))
                    .or_else(|| earlier.shift_remove(&self.uid_of_0_1_0(slot)));
                events.push(old.map_or_else(|| event.clone(), |old| revised(event.clone(), &old)));
            }
        }
        let cancelled =
            |old: &Event| revised(old.clone().status(EventStatus::Cancelled).remove_timestamp().done(), old);
        events.extend(earlier.values().map(cancelled));
        events
    }

    /// By UID: those of this plan's days. If none is for anyone on the staff, they are all another team's.
    fn own_events_in(&self, text: &str) -> IndexMap<String, Event> {
        let roster = self.rota.roster;
        let calendar: Calendar = text.parse().unwrap_or_default();
        let identity = self.identity.to_string();
        let dates = self.first..self.date(self.rota.calendar.days + usize::from(!self.rota.clock.is_daily()));
        let is_of_staff = |event: &Event| {
            let summary = event.get_summary().unwrap_or_default();
            (0..roster.rows.len()).any(|row| summary.starts_with(&format!("{}: ", roster.name(row))))
        };
        let is_of_plan = |event: &Event| match event.property_value(PLAN) {
            Some(plan) => plan == identity,
            None => {
                let has_label =
                    |label: &String| event.get_summary().is_some_and(|summary| summary.ends_with(label));
                event.get_uid().is_some_and(|uid| uid.ends_with("@gramsat"))
                    && roster.model.presentation.labels.iter().any(has_label)
            }
        };
        let of_plan: Vec<&Event> = calendar
            .events()
            .filter(|event| is_of_plan(event) && date_of(event).is_some_and(|date| dates.contains(&date)))
            .collect();
        let is_this_team = of_plan.iter().any(|event| is_of_staff(event));
        of_plan
            .into_iter()
            .filter(|_| is_this_team)
            .filter_map(|event| Some((event.get_uid()?.to_owned(), event.clone())))
            .collect()
    }

    fn date(&self, day: usize) -> NaiveDate {
        moment(self.first, day as Minute * DAY).date()
    }

    /// It spells no name (RFC 7986, 5.3).
    fn uid(&self, Slot { row, day, number }: Slot) -> String {
        let name = self.rota.roster.model.presentation.row_name(row);
        Uuid::new_v5(&self.identity, format!("{} {number} {name}", self.date(day)).as_bytes()).to_string()
    }

    /// An event that version 0.1.0 wrote keeps the UID that phones know it by.
    fn uid_of_0_1_0(&self, Slot { row, day, number }: Slot) -> String {
        let name: String = self
            .rota
            .roster
            .model
            .presentation
            .row_name(row)
            .bytes()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        format!("{}-{number}-{name}@gramsat", self.date(day))
    }

    /// Each part of a split shift is an event.
    fn of_day(&self, row: usize, day: usize) -> Vec<(Slot, Event)> {
        let spans = |duty: &Duty| match self.rota.clock.is_daily() {
            true => duty.parts.iter().map(|part| part.span.clone()).collect(),
            false => vec![duty.span.clone()],
        };
        let pieces = self
            .rota
            .duties(row, day)
            .iter()
            .flat_map(|duty| spans(duty).into_iter().map(move |span| (duty, span)));
        let slots = (0..).map(|number| Slot { row, day, number });
        slots.zip(pieces).map(|(slot, (duty, span))| (slot, self.event(slot, duty, span))).collect()
    }

    fn event(&self, slot: Slot, duty: &Duty, span: Option<Range<Minute>>) -> Event {
        let roster = self.rota.roster;
        let mut labels = Numbering::default();
        for part in duty.parts.iter().filter(|part| roster.is_work(part.symbol) || duty.parts.len() == 1) {
            labels.add(&roster.label(part.symbol));
        }
        let mut event = Event::new();
        event
            .uid(&self.uid(slot))
            .sequence(0)
            .add_property(PLAN, self.identity.to_string())
            .summary(&format!("{}: {}", roster.name(slot.row), labels.to_vec().join(", ")))
            .description(&self.rota.lines(duty).join("\n"));
        match span {
            Some(span) => event.starts(moment(self.first, span.start)).ends(moment(self.first, span.end)),
            None => event.starts(self.date(slot.day)).ends(self.date(slot.day + 1)),
        }
        .done()
    }
}
