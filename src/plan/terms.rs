//! A planner's workbook, as it was read. Its instance is what gets solved; this keeps the planner's own terms.

use std::ops::Range;

use chrono::Weekday;

use super::money::Money;
use crate::model::Word;
use crate::model::clock::{Calendar, Clock, DAY, HOUR, Minute, WEEK, times};

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub calendar: Calendar,
    pub clock: Clock,
    /// The positions that are times. Under `even weekends`, a row goes on with a tally of its weekends.
    pub length: usize,
    pub activities: Vec<String>,
    /// Empty where gramsat chooses the times.
    pub shifts: Vec<NamedShift>,
    /// By start.
    pub demand: Vec<Period>,
    pub staff: Vec<Person>,
    pub requests: Vec<Request>,
    pub policies: Vec<Policy>,
    pub shortfall: Shortfall,
    /// By symbol.
    pub meanings: Vec<Meaning>,
    /// What 1 of the objective is worth.
    pub unit: Money,
}

#[derive(Clone, Debug)]
pub(crate) struct NamedShift {
    pub name: String,
    /// On the first day.
    pub span: Range<Minute>,
}

/// So many people on an activity, for a time or on a named shift.
#[derive(Clone, Debug)]
pub(crate) struct Period {
    pub span: Range<Minute>,
    pub shift: Option<usize>,
    pub activity: usize,
    pub min: u64,
    pub max: Option<u64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Person {
    pub name: String,
    /// By activity.
    pub skills: Vec<bool>,
    /// Paid time in a week.
    pub least: Option<Minute>,
    pub most: Option<Minute>,
    /// For an hour.
    pub wage: Money,
    /// What an hour above `most` costs on top of the wage, if it is allowed.
    pub overtime: Option<Money>,
    pub shape: ShiftShape,
}

/// The lengths that a person's shifts keep to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ShiftShape {
    pub shortest: Minute,
    pub longest: Minute,
    pub task: Minute,
    pub pause: Option<Pause>,
    pub rest: Minute,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pause {
    pub after: Minute,
    pub length: Minute,
}

#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub person: usize,
    /// Below 0 it is history.
    pub day: i64,
    pub wish: Wish,
    pub span: Option<Range<Minute>>,
    /// `None` means must.
    pub weight: Option<Money>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wish {
    Off,
    Work,
    Shift(usize),
    Activity(usize),
}

/// A rule that may have a weight.
#[derive(Clone, Debug)]
pub(crate) struct Policy {
    /// As on the Rules sheet, with its value.
    pub title: String,
    pub term: Term,
    pub who: Vec<usize>,
    pub weight: Option<Money>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Days(DayRule),
    MostShifts { shift: usize, most: usize },
    MostShiftsInARow { shift: usize, most: usize },
    OnDuty(usize),
    Apart,
    Beside(Vec<usize>),
    EvenHours(Minute),
    EvenWeekends(usize),
    EvenShifts { shift: usize, most: usize },
}

/// A rule on which days are worked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DayRule {
    MostAWeek(usize),
    MostInARow(usize),
    FewestInARow(usize),
    FewestOffInARow(usize),
    MostWeekends(usize),
    WholeWeekends,
}

/// What an hour of one person costs if it is unfilled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shortfall {
    Priced(Money),
    /// More than all else together, so that it is no real money.
    First(Money),
    Forbidden,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Meaning {
    /// Where a count mixes the shifts of two days, each shift has a symbol for even days and one for odd days.
    Work {
        activity: usize,
        shift: Option<usize>,
        parity: Option<usize>,
    },
    Break,
    Off,
    /// In the tally: whether it stands for a weekend worked.
    Tally(bool),
}

impl Shortfall {
    pub fn rate(self) -> Option<Money> {
        match self {
            Shortfall::Priced(rate) | Shortfall::First(rate) => Some(rate),
            Shortfall::Forbidden => None,
        }
    }
}

impl NamedShift {
    pub fn on(&self, day: i64) -> Range<Minute> {
        day * DAY + self.span.start..day * DAY + self.span.end
    }

    pub fn minutes(&self) -> Minute {
        self.span.end - self.span.start
    }
}

/// An hourly rate, for so many minutes.
pub(crate) fn for_minutes(hourly: Money, minutes: Minute) -> Money {
    hourly * Money::from(minutes) / Money::from(HOUR)
}

impl Plan {
    pub fn days(&self) -> usize {
        self.calendar.days
    }

    pub fn has_named_shifts(&self) -> bool {
        !self.shifts.is_empty()
    }

    /// The days of each week. The last may be short.
    pub fn weeks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let days = self.days();
        (0..days).step_by(WEEK).map(move |first| first..days.min(first + WEEK))
    }

    /// The positions of some days. The last day takes what runs past it.
    pub fn positions(&self, days: &Range<usize>) -> Range<usize> {
        let first_of = |day: usize| match day {
            _ if day >= self.days() => self.length,
            _ => self.clock.position_from(day as Minute * DAY),
        };
        first_of(days.start)..first_of(days.end)
    }

    /// The days of each weekend, as far as they are in the plan.
    pub fn weekends(&self) -> Vec<Range<usize>> {
        let weekday = |day: usize| self.calendar.weekday(day as i64);
        let weekend = |day: usize| match weekday(day)? {
            Weekday::Sat => Some(day..self.days().min(day + 2)),
            Weekday::Sun if day == 0 => Some(0..1),
            _ => None,
        };
        (0..self.days()).filter_map(weekend).collect()
    }

    /// The number of cells after `length`.
    pub fn tally(&self) -> usize {
        let is_needed = self.policies.iter().any(|policy| matches!(policy.term, Term::EvenWeekends(_)));
        if is_needed { self.weekends().len() } else { 0 }
    }

    pub fn symbol(&self, meaning: Meaning) -> Option<usize> {
        self.meanings.iter().position(|&own| own == meaning)
    }

    /// Gives a row's times the symbols for their days, and the tally that follows from them.
    pub fn complete(&self, times: &[usize], days_worked: &[usize]) -> Word {
        let on_its_day = |(day, &symbol): (usize, &usize)| match self.meanings[symbol] {
            Meaning::Work { activity, shift, parity: Some(_) } => {
                self.symbol(Meaning::Work { activity, shift, parity: Some(day % 2) }).unwrap_or(symbol)
            }
            _ => symbol,
        };
        let is_worked = |weekend: &&Range<usize>| days_worked.iter().any(|day| weekend.contains(day));
        let worked = self.weekends().iter().filter(is_worked).count();
        let tally = (0..self.tally()).filter_map(|index| self.symbol(Meaning::Tally(index < worked)));
        times.iter().enumerate().map(on_its_day).chain(tally).collect()
    }

    /// A span, cut wherever a shift may start or end.
    pub fn pieces(&self, span: &Range<Minute>) -> Vec<Range<Minute>> {
        let mut cuts: Vec<Minute> = if self.has_named_shifts() {
            let days = span.start / DAY - 1..=span.end / DAY;
            let spans = days.flat_map(|day| self.shifts.iter().map(move |shift| shift.on(day)));
            spans.flat_map(|own| [own.start, own.end]).filter(|cut| span.contains(cut)).collect()
        } else {
            span.clone().step_by(self.clock.minutes as usize).collect()
        };
        cuts.extend([span.start, span.end]);
        cuts.sort_unstable();
        cuts.dedup();
        cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    /// When anyone is needed.
    pub fn busy(&self) -> Vec<Range<Minute>> {
        crate::model::clock::joined(self.demand.iter().filter(|own| own.min > 0).map(|own| own.span.clone()))
    }

    /// The times that the demand's rows cover.
    pub fn open(&self) -> Vec<Range<Minute>> {
        crate::model::clock::joined(self.demand.iter().map(|own| own.span.clone()))
    }

    /// What a person did before the first day.
    pub fn history(&self, person: usize) -> impl Iterator<Item = &Request> + Clone {
        self.requests.iter().filter(move |request| request.person == person && request.day < 0)
    }

    /// When a person's last shift before the first day ended, if that is known.
    pub fn last_end(&self, person: usize) -> Option<Minute> {
        let end = |request: &Request| match (request.wish, &request.span) {
            (Wish::Off, _) => None,
            (_, Some(span)) => Some(span.end),
            (Wish::Shift(shift), None) => Some(self.shifts[shift].on(request.day).end),
            _ => None,
        };
        self.history(person).filter_map(end).max()
    }

    /// "off on Mon 1 Feb 09:00-12:00".
    pub fn wish_in_words(&self, request: &Request) -> String {
        let wish = match request.wish {
            Wish::Off => "off",
            Wish::Work => "work",
            Wish::Shift(shift) => &self.shifts[shift].name,
            Wish::Activity(activity) => &self.activities[activity],
        };
        let span = request.span.as_ref().map(|span| format!(" {}", times(span))).unwrap_or_default();
        format!("{wish} on {}{span}", self.calendar.day_name(request.day))
    }
}
