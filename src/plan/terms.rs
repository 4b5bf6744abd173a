//! A planner's workbook, as it was read. Its instance is what gets solved; this keeps the planner's own terms.

mod contract;
mod history;
mod horizon;
mod measure;
mod past;
mod person;
mod request;
mod shift;
mod zone;

use std::ops::Range;
use std::sync::Arc;

use chrono::WeekdaySet;

pub(crate) use self::contract::Contract;
pub(crate) use self::history::History;
pub(crate) use self::measure::Measure;
pub(crate) use self::past::Past;
pub(crate) use self::person::{Availability, Employment, Pause, Person, ShiftShape, Split, Terms};
pub(crate) use self::request::{Request, Wish};
pub(crate) use self::shift::{NamedShift, Starts, Work};
pub(crate) use self::zone::Zone;
use super::forms::Form;
use super::money::Money;
use crate::model::clock::{Calendar, Clock, HOUR, Minute, length};
use crate::model::{Duty, Word};

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub zone: Zone,
    pub calendar: Calendar,
    /// The days before the first whole week.
    pub leading_days: usize,
    pub weekend: WeekdaySet,
    pub clock: Clock,
    /// The positions that are times. A row goes on with its tallies.
    pub length: usize,
    pub activities: Vec<String>,
    /// Empty where gramsat chooses the times.
    pub shifts: Vec<NamedShift>,
    /// As the sheet states it, by start.
    pub stated_demand: Vec<Period>,
    /// What is left of that after the cover that the history gives.
    pub demand: Vec<Period>,
    /// The times that the demand's rows cover.
    pub open: Vec<Range<Minute>>,
    pub staff: Vec<Person>,
    /// Without history and availability, which are each person's.
    pub requests: Vec<Request>,
    pub policies: Vec<Policy>,
    pub prices: Prices,
    pub past: Option<Past>,
    /// What the rules count that is no sum of cells. Each has cells at the end of the row, which count it in unary.
    pub tallies: Vec<Measure>,
    /// By symbol.
    pub meanings: Vec<Meaning>,
    /// The days after which a named shift has the same symbol again. It is above 1 where a count mixes several days.
    pub cycle: usize,
    /// The most minutes that divide the paid time of every cell.
    pub grain: Minute,
    /// What 1 of the objective is worth.
    pub unit: Money,
}

/// So many people on an activity, for a time or on a named shift.
#[derive(Clone, Debug)]
pub(crate) struct Period {
    pub span: Range<Minute>,
    pub shift: Option<usize>,
    pub activity: usize,
    pub min: u64,
    /// Never below `min`.
    pub preferred: u64,
    pub max: Option<u64>,
}

/// A rule that may have a weight.
#[derive(Clone, Debug)]
pub(crate) struct Policy {
    /// As on the Rules sheet, with its value.
    pub title: String,
    pub form: Arc<dyn Form>,
    /// In order.
    pub who: Vec<usize>,
    pub weight: Option<Money>,
}

/// What an hour of one person costs if it is missing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Prices {
    /// Whether demand must be met.
    pub is_must: bool,
    pub shortfall: Price,
    /// Between the least and the preferred cover.
    pub preferred: Price,
    /// The rank of an hour that a contract is owed, which comes after cover and before all money.
    pub owed: Money,
    /// Whether the rank of cover, for want of room, outweighs only some of the hours that could be owed.
    pub is_cut_short: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Price {
    /// As the planner gave it.
    pub money: Option<Money>,
    /// More than all that comes after it together. It only puts things in order, and is no money.
    pub rank: Money,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Meaning {
    Work(Job),
    Break {
        is_paid: bool,
    },
    Off,
    /// A cell of the tally with this index, and whether it counts.
    Tally(usize, bool),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Job {
    pub activity: usize,
    pub shift: Option<usize>,
    /// The day within the plan's cycle.
    pub phase: usize,
    /// Whether it begins a chosen shift straight after another, as a rest of 0 allows.
    pub is_opener: bool,
}

impl Price {
    pub fn total(self) -> Money {
        self.money.unwrap_or(0) + self.rank
    }
}

impl Job {
    /// What it makes of the day on which its shift starts.
    pub fn work(self) -> impl Iterator<Item = Work> {
        self.shift.map(|shift| Work::Shifts(vec![shift])).into_iter().chain([Work::Activity(self.activity)])
    }
}

impl Meaning {
    pub fn job(self) -> Option<Job> {
        if let Meaning::Work(job) = self { Some(job) } else { None }
    }
}

/// An hourly rate, for so many minutes.
pub(crate) fn for_minutes(hourly: Money, minutes: Minute) -> Money {
    hourly * Money::from(minutes) / Money::from(HOUR)
}

impl Plan {
    pub fn has_named_shifts(&self) -> bool {
        !self.shifts.is_empty()
    }

    pub fn everyone(&self) -> Vec<usize> {
        (0..self.staff.len()).collect()
    }

    /// The cells of a row, with its tallies.
    pub fn row_length(&self) -> usize {
        self.length + self.tallies.iter().map(|measure| measure.most(self)).sum::<usize>()
    }

    pub fn symbol(&self, meaning: Meaning) -> Option<usize> {
        self.meanings.iter().position(|&other| other == meaning)
    }

    /// The times at work that a symbol stands for at a position.
    pub fn times_of(&self, at: usize, meaning: Meaning) -> Vec<Range<Minute>> {
        match (meaning, meaning.job().and_then(|job| job.shift)) {
            (Meaning::Off | Meaning::Tally(..), _) => vec![],
            (_, Some(shift)) => self.shifts[shift].parts_on(&self.calendar, at as i64).collect(),
            (_, None) => vec![self.clock.span(&(at..at + 1))],
        }
    }

    /// The time that a cell covers demand for.
    pub fn covered(&self, at: usize, symbol: usize) -> Minute {
        match self.meanings[symbol] {
            Meaning::Work(Job { shift: Some(shift), .. }) => {
                self.shifts[shift].minutes_on(&self.calendar, at as i64)
            }
            Meaning::Work(_) => self.clock.minutes,
            Meaning::Break { .. } | Meaning::Off | Meaning::Tally(..) => 0,
        }
    }

    pub fn paid(&self, at: usize, symbol: usize) -> Minute {
        match self.meanings[symbol] {
            Meaning::Work(Job { shift: Some(shift), .. }) => {
                self.shifts[shift].paid_on(&self.calendar, at as i64)
            }
            Meaning::Work(_) | Meaning::Break { is_paid: true } => self.clock.minutes,
            Meaning::Break { is_paid: false } | Meaning::Off | Meaning::Tally(..) => 0,
        }
    }

    /// The paid time of some cells that begin at a position.
    pub fn paid_from(&self, first: usize, cells: &[usize]) -> Minute {
        cells.iter().zip(first..).map(|(&symbol, at)| self.paid(at, symbol)).sum()
    }

    /// What the shifts that start on each day are. The day after the last is there too.
    pub fn days_of(&self, duties: &[Duty]) -> Vec<Vec<Work>> {
        let mut days = vec![vec![]; self.days() + 1];
        for duty in duties {
            let jobs = duty.parts.iter().filter_map(|part| self.meanings[part.symbol].job());
            days[duty.day.min(self.days())].extend(jobs.flat_map(Job::work).chain([Work::Any]));
        }
        days
    }

    /// Gives a row's times the symbols for their days and their person, and the tallies that follow from them.
    pub fn complete(&self, person: usize, times: &[usize], duties: &[Duty]) -> Word {
        let is_paid = self.staff.get(person).is_some_and(|person| person.terms.has_paid_breaks);
        let fitted = |(at, &symbol): (usize, &usize)| {
            let meaning = match self.meanings[symbol] {
                Meaning::Work(job) => {
                    let follows_work = at > 0 && self.meanings[times[at - 1]] != Meaning::Off;
                    Meaning::Work(Job {
                        phase: at % self.cycle,
                        is_opener: job.is_opener && follows_work,
                        ..job
                    })
                }
                Meaning::Break { .. } => Meaning::Break { is_paid },
                other => other,
            };
            self.symbol(meaning).unwrap_or(symbol)
        };
        let days = self.days_of(duties);
        let tally = |(index, measure): (usize, &Measure)| {
            let count = measure.count(self, &days, &(0..days.len()));
            (0..measure.most(self)).filter_map(move |cell| self.symbol(Meaning::Tally(index, cell < count)))
        };
        times.iter().enumerate().map(fitted).chain(self.tallies.iter().enumerate().flat_map(tally)).collect()
    }

    /// The time that one person covers of a period.
    pub fn minutes_of(&self, period: &Period) -> Minute {
        self.minutes_at_work(&period.span, period.shift)
    }

    /// The time at work in a span, which may be that of a named shift with a gap in it.
    pub fn minutes_at_work(&self, span: &Range<Minute>, shift: Option<usize>) -> Minute {
        let of_shift =
            |shift: usize| self.shifts[shift].minutes_on(&self.calendar, self.calendar.day_of(span.start));
        shift.map_or(length(span), of_shift)
    }
}
