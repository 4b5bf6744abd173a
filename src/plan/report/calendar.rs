//! A roster as calendar events (RFC 5545): one for each shift.
//!
//! The same person and day keep their UID, so that importing a new roster moves an event and adds no second one.

use std::collections::BTreeSet;
use std::ops::Range;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use icalendar::{
    Calendar, CalendarComponent, CalendarDateTime, Component, DatePerhapsTime, Event, EventLike, EventStatus,
    Property,
};
use uuid::Uuid;

use crate::base::{Error, Numbering, Result};
use crate::model::clock::{Clock, DAY, Minute};
use crate::model::{Duty, Model};
use crate::plan::terms::Plan;
use crate::report::roster::Roster;
use crate::report::rota::Rota;

const PRODUCT: &str = "-//gramsat//rota//EN";
/// The property of an event that tells which plan it is from.
const PLAN: &str = "X-GRAMSAT-PLAN";

/// The property of a calendar that names the zone to show it in.
const ZONE: &str = "X-WR-TIMEZONE";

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
///
/// A row that the roster lacks has no shifts, so its calendar gets only cancellations.
pub(crate) fn render(roster: &Roster, only: Option<usize>, earlier: &str) -> Result<String> {
    let dates = Dates::of(roster.model)?;
    let identity = identity(roster.model);
    let mut calendar = parsed(earlier)?;
    calendar.properties.retain(|property| property.key() != "PRODID");
    calendar.properties.insert(0, Property::new("PRODID", PRODUCT));
    if let Some(name) = Plan::of(roster.model).and_then(|plan| plan.zone.name()) {
        calendar.properties.retain(|property| property.key() != ZONE);
        calendar.append_property(Property::new(ZONE, name));
    }
    let filler = identity.to_string();
    calendar
        .components
        .retain(|part| !matches!(part, CalendarComponent::Other(other) if other.get_uid() == Some(&filler)));
    if let Some(rota) = Rota::new(roster)? {
        Events { rota: &rota, dates: &dates, identity }.update(&mut calendar, only);
    }
    let mut text = calendar.to_string();
    // A calendar must have a component (3.6), and this one shows nothing.
    if calendar.components.is_empty() {
        let stamp = dates.range.start.format("%Y%m%dT000000Z");
        let free = format!("BEGIN:VFREEBUSY\r\nUID:{identity}\r\nDTSTAMP:{stamp}\r\nEND:VFREEBUSY\r\n");
        text.insert_str(text.rfind("END:VCALENDAR").unwrap_or(0), &free);
    }
    Ok(text)
}

/// Whose shifts a calendar holds on a model's dates.
#[derive(PartialEq)]
pub(crate) enum Holder {
    /// It has none, or those of several people, or of somebody on the staff.
    NoLeaver,
    LeaverOfThisPlan,
    /// One person who is not on the staff, and who may be of this plan under an older name.
    Stranger(String),
}

pub(crate) fn holder(model: &Model, text: &str) -> Result<Holder> {
    let dates = Dates::of(model)?;
    let calendar: Calendar = text.parse().unwrap_or_default();
    let is_live =
        |event: &&Event| dates.has_shift(event) && event.get_status() != Some(EventStatus::Cancelled);
    let live: Vec<&Event> = calendar.events().filter(is_live).collect();
    let people: BTreeSet<&str> =
        live.iter().filter_map(|event| Some(event.get_summary()?.rsplit_once(": ")?.0)).collect();
    let identity = identity(model).to_string();
    let is_of_staff = |name: &str| model.row_names().iter().any(|known| known == name);
    let Some(&name) = people.first().filter(|name| people.len() == 1 && !is_of_staff(name)) else {
        return Ok(Holder::NoLeaver);
    };
    let is_of_plan = live.iter().all(|event| event.property_value(PLAN) == Some(&identity));
    Ok(if is_of_plan { Holder::LeaverOfThisPlan } else { Holder::Stranger(name.to_owned()) })
}

/// What is no calendar is kept under another name when it is written over, unless it looks like one of ours.
pub(crate) fn parsed(text: &str) -> Result<Calendar> {
    // The parser takes some broken lines for properties, and would write them so that nothing reads them back.
    let is_sound = |calendar: &Calendar| calendar.to_string().parse::<Calendar>().is_ok();
    match text.parse::<Calendar>() {
        Ok(calendar) if text.contains("BEGIN:VCALENDAR") && is_sound(&calendar) => Ok(calendar),
        _ if text.contains(PRODUCT) => {
            Err(Error::input("the calendar to be updated is damaged; mend it or remove it"))
        }
        _ => Ok(Calendar::new()),
    }
}

/// From the plan's name and the names of its work, which a repair leaves as they are.
fn identity(model: &Model) -> Uuid {
    let mut names: Vec<&String> = match Plan::of(model) {
        Some(plan) => plan.activities.iter().chain(plan.shifts.iter().map(|shift| &shift.name)).collect(),
        None => model.presentation.labels.iter().collect(),
    };
    names.sort();
    // A folder's sheets are listed before it, and history after it.
    let source = model.files.iter().find(|path| path.is_dir()).or(model.files.first());
    let source = source.and_then(|path| Some(path.canonicalize().ok()?.file_stem()?.to_owned()));
    Uuid::new_v5(&Uuid::NAMESPACE_OID, format!("gramsat {names:?} {source:?}").as_bytes())
}

/// A model's days, as a calendar tells them.
struct Dates<'a> {
    clock: &'a Clock,
    /// Those on which its shifts start.
    range: Range<NaiveDate>,
    /// The instant at which the first begins, for a model that has a zone. Otherwise its times are local, wherever that is.
    origin: Option<DateTime<Utc>>,
}

impl<'a> Dates<'a> {
    fn of(model: &'a Model) -> Result<Self> {
        let first = first_date(model)?;
        let clock = model.presentation.clock.as_ref().ok_or(Error::Internal("dates need a clock".into()))?;
        let days = clock.calendar.days.max(clock.day_of(model.shown_length().saturating_sub(1)) + 1);
        let origin = Plan::of(model).and_then(|plan| plan.zone.start_of(first));
        Ok(Dates { clock, range: first..moment(first, days as Minute * DAY).date(), origin })
    }

    fn date(&self, day: i64) -> NaiveDate {
        moment(self.range.start, day * DAY).date()
    }

    /// An instant needs no table of the zone beside it, and is right in the hour that comes twice.
    fn time(&self, minute: Minute) -> CalendarDateTime {
        match self.origin {
            Some(origin) => (origin + TimeDelta::minutes(minute)).into(),
            None => moment(self.range.start, self.clock.calendar.wall(minute)).into(),
        }
    }

    /// The local date on which an event starts.
    fn date_of(&self, event: &Event) -> Option<NaiveDate> {
        match (event.get_start()?, self.origin) {
            (DatePerhapsTime::DateTime(CalendarDateTime::Utc(start)), Some(origin)) => {
                Some(self.date(self.clock.calendar.day_of((start - origin).num_minutes())))
            }
            (start, _) => Some(start.date_naive()),
        }
    }

    /// Whether gramsat wrote an event, and for one of these dates.
    fn has_shift(&self, event: &Event) -> bool {
        let is_marked = event.property_value(PLAN).is_some()
            || event.get_uid().is_some_and(|uid| uid.contains("gramsat"));
        is_marked && self.date_of(event).is_some_and(|date| self.range.contains(&date))
    }
}

struct Events<'a> {
    rota: &'a Rota<'a>,
    dates: &'a Dates<'a>,
    identity: Uuid,
}

/// The event of a row on a day, with its number among that day's.
#[derive(Clone, Copy)]
struct Slot {
    row: usize,
    day: usize,
    number: usize,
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
    /// A new shift takes the place of the same person's event on its date. The plan's other events on its dates are cancelled.
    fn update(&self, calendar: &mut Calendar, only: Option<usize>) {
        let mut earlier = self.take_own_events(calendar);
        for row in (0..self.rota.roster.rows.len()).filter(|&row| only.is_none_or(|only| only == row)) {
            for event in (0..=self.rota.calendar.days).flat_map(|day| self.of_day(row, day)) {
                let is_same_day = |old: &Event| {
                    self.is_for(old, row) && self.dates.date_of(old) == self.dates.date_of(&event)
                };
                let by_uid = earlier.iter().position(|old| old.get_uid() == event.get_uid());
                let old = by_uid
                    .or_else(|| earlier.iter().position(is_same_day))
                    .map(|index| earlier.remove(index));
                calendar.push(old.map_or_else(|| event.clone(), |old| revised(event.clone(), &old)));
            }
        }
        let cancelled =
            |old: &Event| revised(old.clone().status(EventStatus::Cancelled).remove_timestamp().done(), old);
        calendar.extend(earlier.iter().map(cancelled));
    }

    fn is_for(&self, event: &Event, row: usize) -> bool {
        let rest = event.get_summary().and_then(|summary| summary.strip_prefix(&self.rota.roster.name(row)));
        rest.is_some_and(|rest| rest.starts_with(": "))
    }

    /// Those on the plan's dates. A plan may have changed its identity, so any that has somebody of the staff counts as it.
    fn take_own_events(&self, calendar: &mut Calendar) -> Vec<Event> {
        let roster = self.rota.roster;
        let plan_of = |event: &Event| event.property_value(PLAN).map(str::to_owned);
        let is_of_staff = |event: &&Event| (0..roster.rows.len()).any(|row| self.is_for(event, row));
        let shifts = calendar.events().filter(|event| self.dates.has_shift(event));
        let mut identities: BTreeSet<Option<String>> = shifts.filter(is_of_staff).map(plan_of).collect();
        identities.insert(Some(self.identity.to_string()));
        let is_own = |event: &Event| self.dates.has_shift(event) && identities.contains(&plan_of(event));
        let own = calendar.events().filter(|event| is_own(event)).cloned().collect();
        calendar.components.retain(|part| !part.as_event().is_some_and(is_own));
        own
    }

    fn date(&self, day: usize) -> NaiveDate {
        self.dates.date(day as i64)
    }

    /// It spells no name (RFC 7986, 5.3).
    fn uid(&self, Slot { row, day, number }: Slot) -> String {
        let name = self.rota.roster.model.presentation.row_name(row);
        Uuid::new_v5(&self.identity, format!("{} {number} {name}", self.date(day)).as_bytes()).to_string()
    }

    /// Each part of a split shift is an event.
    fn of_day(&self, row: usize, day: usize) -> Vec<Event> {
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
        slots.zip(pieces).map(|(slot, (duty, span))| self.event(slot, duty, span)).collect()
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
            Some(span) => event.starts(self.dates.time(span.start)).ends(self.dates.time(span.end)),
            None => event.starts(self.date(slot.day)).ends(self.date(slot.day + 1)),
        }
        .done()
    }
}
