//! A plan's time zone, and the changes of the clocks in it.

use chrono::{DateTime, Datelike, NaiveDate, Utc};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::base::hint;
use crate::model::clock::{ClockChange, Minute};

/// A history and the leave after a plan lie within so many days of it.
const MARGIN: i64 = 100;

#[derive(Clone, Debug)]
pub(crate) struct Zone {
    rules: TimeZone,
    /// Whether a rule names it. If not, it is the machine's.
    pub is_stated: bool,
}

impl Zone {
    pub fn of_machine() -> Zone {
        Zone { rules: TimeZone::try_system().unwrap_or(TimeZone::UTC), is_stated: false }
    }

    pub fn named(name: &str) -> Result<Zone, String> {
        let Ok(rules) = TimeZone::get(&name.replace(' ', "_")) else {
            let known: Vec<String> = jiff::tz::db().available().map(|name| name.to_string()).collect();
            let hint = hint(name, known.iter().map(String::as_str));
            return Err(format!("`{name}` is no time zone, such as Europe/London{hint}"));
        };
        Ok(Zone { rules, is_stated: true })
    }

    /// The machine may have a zone with no name.
    pub fn name(&self) -> Option<&str> {
        self.rules.iana_name()
    }

    /// The instant at which a date begins.
    pub fn start_of(&self, date: NaiveDate) -> Option<DateTime<Utc>> {
        DateTime::from_timestamp(self.midnight(date)?.as_second(), 0)
    }

    fn midnight(&self, date: NaiveDate) -> Option<Timestamp> {
        let year = i16::try_from(date.year()).ok()?;
        let date = jiff::civil::Date::new(year, date.month() as i8, date.day() as i8).ok()?;
        self.rules.to_timestamp(date.into()).ok()
    }

    /// Those in and around so many days from a date.
    pub fn changes(&self, first: NaiveDate, days: usize) -> Option<Vec<ClockChange>> {
        let origin = self.midnight(first)?;
        let after = |days: i64| origin.checked_add(SignedDuration::from_hours(24 * days)).ok();
        let (start, end) = (after(-MARGIN)?, after(days as i64 + MARGIN)?);
        let mut offset = self.rules.to_offset(start);
        let mut changes = vec![];
        for transition in self.rules.following(start).take_while(|next| next.timestamp() < end) {
            let minutes = Minute::from(transition.offset().seconds() - offset.seconds()) / 60;
            offset = transition.offset();
            if minutes != 0 {
                changes.push(ClockChange {
                    at: transition.timestamp().duration_since(origin).as_mins(),
                    minutes,
                });
            }
        }
        Some(changes)
    }
}
