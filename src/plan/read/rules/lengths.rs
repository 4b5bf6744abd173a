//! The rules that give each person's shifts their lengths.

use super::{Rules, minutes};
use crate::base::Result;
use crate::model::clock::WEEK;
use crate::model::clock::{DAY, HOUR, Minute, duration, joined};
use crate::plan::money;
use crate::plan::read::records::Record;
use crate::plan::sheet::demand::Demand;
use crate::plan::sheet::table::At;
use crate::plan::terms::{Pause, Person, ShiftShape};

/// What holds where no rule is given. The first two give way to each other and to the opening hours.
const SHORTEST: Minute = 3 * HOUR;
const LONGEST: Minute = 8 * HOUR;
const BREAK: Minute = 30;
const REST: Minute = 11 * HOUR;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Length {
    Shortest,
    Longest,
    Task,
    BreakAfter,
    Break,
    Rest,
}

pub(super) struct Setting {
    length: Length,
    minutes: Minute,
    who: Vec<usize>,
    at: At,
}

impl Setting {
    pub fn read(record: Record, length: Length, who: Vec<usize>) -> Result<Setting> {
        let (unit, in_unit) = if length == Length::Break { (1, "minutes") } else { (HOUR, "hours") };
        let range = match length {
            Length::Rest => 0..=WEEK as Minute * DAY,
            Length::Shortest | Length::Task => 0..=DAY,
            _ => 5..=DAY,
        };
        match minutes(record, unit)? {
            minutes if range.contains(&minutes) => {
                Ok(Setting { length, minutes, who, at: record.at("Value") })
            }
            minutes => {
                Err(record.fail("Value", format!("it cannot be {}; give it in {in_unit}", duration(minutes))))
            }
        }
    }

    /// The higher, the stricter.
    fn strictness(&self) -> Minute {
        if matches!(self.length, Length::Longest | Length::BreakAfter) { -self.minutes } else { self.minutes }
    }
}

impl Rules<'_> {
    fn strictest(&self, length: Length, person: usize) -> Option<&Setting> {
        let own =
            self.settings.iter().filter(|own| own.length == length && own.who.binary_search(&person).is_ok());
        own.max_by_key(|own| own.strictness())
    }

    /// Gives each person their lengths and their overtime.
    pub fn apply(
        &self,
        people: &mut [Person],
        demand: &Demand,
        has_named_shifts: bool,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let open = joined(demand.periods.iter().map(|period| period.span.clone()));
        let longest_opening = open.iter().map(|span| span.end - span.start).max().unwrap_or(DAY);
        let defaults = if has_named_shifts { (0, DAY) } else { (SHORTEST.min(longest_opening), LONGEST) };
        for (index, person) in people.iter_mut().enumerate() {
            person.shape = self.shape(index, &person.name, defaults)?;
            let factors =
                self.overtime.iter().filter(|(_, who)| who.contains(&index)).map(|&(factor, _)| factor);
            let extra = |factor: f64| money::from_decimal(money::to_decimal(person.wage) * (factor - 1.0));
            person.overtime = factors.reduce(f64::max).map(extra);
        }
        let idle = self.settings.iter().filter_map(|setting| Some((setting.at, self.why_idle(setting)?)));
        warnings.extend(idle.filter_map(|(at, cause)| Some(self.sheet?.warning(at, cause))));
        Ok(())
    }

    fn shape(&self, person: usize, name: &str, defaults: (Minute, Minute)) -> Result<ShiftShape> {
        let given = |length| self.strictest(length, person).map(|setting| setting.minutes);
        let task = given(Length::Task).unwrap_or(0);
        let longest =
            given(Length::Longest).unwrap_or(defaults.1.max(given(Length::Shortest).unwrap_or(0)).max(task));
        let too_long = [Length::Shortest, Length::Task].map(|length| self.strictest(length, person));
        if let Some(setting) = too_long.into_iter().flatten().find(|setting| setting.minutes > longest) {
            let (own, longest) = (duration(setting.minutes), duration(longest));
            return Err(
                self.fail(setting.at, format!("{own} is more than the longest shift of {name}, {longest}"))
            );
        }
        Ok(ShiftShape {
            shortest: given(Length::Shortest).unwrap_or(defaults.0.min(longest)),
            longest,
            task,
            pause: given(Length::BreakAfter)
                .map(|after| Pause { after, length: given(Length::Break).unwrap_or(BREAK) }),
            rest: given(Length::Rest).unwrap_or(REST),
        })
    }

    fn why_idle(&self, setting: &Setting) -> Option<&'static str> {
        let is_outdone = |&person: &usize| {
            self.strictest(setting.length, person)
                .is_some_and(|other| other.strictness() > setting.strictness())
        };
        let has_no_break = |&person: &usize| self.strictest(Length::BreakAfter, person).is_none();
        if setting.who.iter().all(is_outdone) {
            Some("this has no effect, since a stricter row holds for the same people; give that one a `Who`")
        } else if setting.length == Length::Break && setting.who.iter().all(has_no_break) {
            Some("this has no effect without `break after`")
        } else {
            None
        }
    }

    /// Refuses a length that must be a whole number of steps, and is not. Only a break must be.
    pub fn check_fit(&self, step: Minute) -> Result<()> {
        let has_default_break = |after: &Setting| {
            after.length == Length::BreakAfter
                && after.who.iter().any(|&own| self.strictest(Length::Break, own).is_none())
        };
        let misfit = |setting: &Setting| match setting.length {
            Length::Break => Some(setting.minutes),
            _ => has_default_break(setting).then_some(BREAK),
        };
        match self.settings.iter().find_map(|own| Some((own.at, misfit(own).filter(|length| length % step != 0)?))) {
            Some((at, length)) => Err(self.fail(
                at,
                format!("a break of {length} minutes does not fit the time step of {step}; change `time step` or `break length`"),
            )),
            None => Ok(()),
        }
    }
}
