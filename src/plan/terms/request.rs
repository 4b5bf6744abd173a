//! What people ask for.

use std::ops::Range;

use super::{Job, Plan, Work};
use crate::model::clock::{DAY, Minute, encloses, length, overlap};
use crate::plan::money::Money;

#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub person: usize,
    /// One with times may reach into the plan from a day outside it.
    pub day: i64,
    pub wish: Wish,
    pub span: Option<Range<Minute>>,
    /// `None` means must.
    pub weight: Option<Money>,
}

/// To work one of some kinds of shift, or none of them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Wish {
    pub kinds: Vec<Work>,
    pub is_against: bool,
    /// Whether it is time off that was asked for as leave.
    pub is_leave: bool,
}

impl Wish {
    pub fn off() -> Self {
        Wish { kinds: vec![Work::Any], is_against: true, is_leave: false }
    }

    pub fn is_off(&self) -> bool {
        self.is_against && self.kinds.contains(&Work::Any)
    }

    pub fn names(&self, job: Job) -> bool {
        self.kinds.iter().any(|work| work.includes(job))
    }
}

impl Plan {
    /// Whether a must or their availability keeps a person from work for all of a day.
    pub fn is_away(&self, person: usize, day: i64) -> bool {
        let date = self.calendar.whole_day(day);
        let is_must_off = |request: &Request| {
            request.person == person
                && request.weight.is_none()
                && request.wish.is_off()
                && encloses(&request.times(self), &date)
        };
        let is_unavailable = self.staff[person].availability.as_ref().is_some_and(|available| {
            !available.days.contains(&day) && !available.spans.iter().any(|span| overlap(span, &date))
        });
        is_unavailable || self.requests.iter().any(is_must_off)
    }
}

impl Request {
    /// Its times, or else its whole date.
    pub fn times(&self, plan: &Plan) -> Range<Minute> {
        self.span.clone().unwrap_or_else(|| plan.calendar.whole_day(self.day))
    }

    /// Whether it asks for work on days that stay as they are.
    pub fn is_over(&self, plan: &Plan) -> bool {
        !self.wish.is_against && self.day < plan.first_open_day() as i64
    }

    /// "off on Mon 1 Feb 09:00-12:00".
    pub fn in_words(&self, plan: &Plan) -> String {
        let kinds: Vec<String> = self.wish.kinds.iter().map(|work| work.name(plan)).collect();
        let wish = match &self.wish {
            wish if wish.is_leave => "leave".into(),
            wish if wish.is_off() => "off".into(),
            wish if wish.is_against => format!("not {}", kinds.join(" or ")),
            _ => kinds.join(" or "),
        };
        match &self.span {
            Some(span) if length(span) > DAY => {
                format!("{wish} from {}", plan.calendar.period(span))
            }
            Some(span) => {
                format!("{wish} on {} {}", plan.calendar.day_name(self.day), plan.calendar.times(span))
            }
            None => format!("{wish} on {}", plan.calendar.day_name(self.day)),
        }
    }
}
