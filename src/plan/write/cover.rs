//! Counts of the people at work, and the demand on them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Writer, cells};
use crate::base::gcd;
use crate::instance::{Among, Constraint, Max, Named, On, Penalty, PerPosition, Statement};
use crate::model::clock::{Minute, encloses};
use crate::plan::money::Money;
use crate::plan::terms::{Period, Plan, for_minutes};

/// The name of the demand that is only a wish.
pub(crate) const PREFERRED_COVER: &str = "preferred cover";

/// The named shifts that are under way throughout a span, each after its day, in order.
pub(crate) fn shifts_throughout(plan: &Plan, span: &Range<Minute>) -> Vec<(usize, usize)> {
    let days = plan.days_reaching(span).filter(|day| (0..plan.days() as i64).contains(day));
    let all = days.flat_map(|day| (0..plan.shifts.len()).map(move |shift| (day, shift)));
    let covers = |&(day, shift): &(i64, usize)| {
        let named = &plan.shifts[shift];
        named.may_start(&plan.calendar, day)
            && named.parts_on(&plan.calendar, day).any(|part| encloses(&part, span))
    };
    all.filter(covers).map(|(day, shift)| (day as usize, shift)).collect()
}

fn days_of(shifts: &[(usize, usize)]) -> Range<usize> {
    shifts.first().zip(shifts.last()).map_or(0..1, |(first, last)| first.0..last.0 + 1)
}

/// The most days whose named shifts one count takes in.
pub(super) fn days_in_one_count(plan: &Plan) -> usize {
    let is_counted =
        |period: &&Period| period.shift.is_none() && (period.preferred > 0 || period.max.is_some());
    let timed = plan.demand.iter().filter(|_| plan.has_named_shifts()).filter(is_counted);
    let watches = plan.policies.iter().flat_map(|policy| policy.form.watches(policy, plan));
    let pieces = timed.flat_map(|period| plan.pieces(&period.span)).chain(watches);
    pieces.map(|piece| days_of(&shifts_throughout(plan, &piece)).len()).max().unwrap_or(1)
}

/// Any two shortfalls differ by a multiple of so many minutes.
pub(crate) fn smallest_shortfall(plan: &Plan) -> Minute {
    if !plan.has_named_shifts() {
        return plan.clock.minutes;
    }
    let lengths = plan.demand.iter().flat_map(|period| match period.shift {
        Some(_) => vec![plan.minutes_of(period)],
        None => plan.pieces(&period.span).iter().map(|piece| piece.end - piece.start).collect(),
    });
    lengths.fold(0, gcd).max(1)
}

/// Bounds on the people in one period.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub period: &'a Period,
    pub min: u64,
    pub max: Option<u64>,
    /// For each hour of one person below `min`. `None` forbids that.
    pub rate: Option<Money>,
}

impl Wanted<'_> {
    /// What is over and done with cannot be forbidden.
    fn at(self, plan: &Plan, minute: Minute) -> Self {
        match plan.is_past(minute) {
            true => Wanted { min: if self.rate.is_some() { self.min } else { 0 }, max: None, ..self },
            false => self,
        }
    }
}

/// A count that is too large for this is past the limits all the same.
fn signed(people: u64) -> i64 {
    i64::try_from(people).unwrap_or(i64::MAX)
}

/// For each key of a demand, a value at each position.
struct ByKey<T> {
    length: usize,
    lists: Named<Vec<T>>,
}

impl<T: Clone> ByKey<T> {
    fn new(plan: &Plan) -> Self {
        ByKey { length: plan.row_length(), lists: Named::default() }
    }

    /// A new key has `others` at its other positions.
    fn set(&mut self, key: &str, position: usize, value: T, others: T) {
        self.lists.entry(key.into()).or_insert_with(|| vec![others; self.length])[position] = value;
    }

    /// `None` if it has no key.
    fn table(mut self) -> Option<Named<PerPosition<T>>> {
        (!self.lists.is_empty())
            .then(|| self.lists.drain(..).map(|(key, list)| (key, PerPosition::Each(list))).collect())
    }
}

impl Writer<'_> {
    /// Somebody who is missing below the least is also missing from the preferred cover, so the first price is the rest.
    pub(super) fn demand(&mut self) {
        let plan = self.plan;
        let preferred_rate = plan.prices.preferred.total();
        let required = plan.demand.iter().map(|period| {
            let twice_counted = if period.preferred > period.min { preferred_rate } else { 0 };
            let rate = (!plan.prices.is_must).then(|| plan.prices.shortfall.total() - twice_counted);
            Wanted { period, min: period.min, max: period.max, rate }
        });
        self.cover("demand", required);
        let preferred = plan.demand.iter().filter(|period| period.preferred > period.min);
        let wanted = |period| Wanted { period, min: period.preferred, max: None, rate: Some(preferred_rate) };
        self.cover(PREFERRED_COVER, preferred.map(wanted));
    }

    pub(super) fn cover<'p>(&mut self, title: &str, all: impl Iterator<Item = Wanted<'p>>) {
        let plan = self.plan;
        let (by_time, by_position): (Vec<Wanted>, Vec<Wanted>) = all
            .filter(|wanted| wanted.min > 0 || wanted.max.is_some())
            .partition(|wanted| plan.has_named_shifts() && wanted.period.shift.is_none());
        if !by_position.is_empty() {
            self.cover_by_position(title, &by_position);
        }
        for wanted in by_time {
            let activity = wanted.period.activity;
            for piece in plan.pieces(&wanted.period.span) {
                let Wanted { min, max, rate, .. } = wanted.at(plan, piece.start);
                let under = self.penalty(rate.map(|rate| for_minutes(rate, piece.end - piece.start)));
                let rule = Constraint {
                    under,
                    ..self.head_count(&plan.everyone(), &piece, Some(activity), min, max)
                };
                self.add(
                    &format!("{title} for {}, {}", plan.activities[activity], plan.calendar.period(&piece)),
                    rule,
                );
            }
        }
    }

    fn cover_by_position(&mut self, title: &str, all: &[Wanted]) {
        let plan = self.plan;
        let mut keys = FxHashMap::default();
        let mut least = ByKey::new(plan);
        let mut most = ByKey::new(plan);
        let mut under = ByKey::new(plan);
        for wanted in all {
            let &Period { ref span, shift, activity, .. } = wanted.period;
            let key = keys.entry((activity, shift)).or_insert_with(|| {
                let is_it = |job: crate::plan::terms::Job| (job.activity, job.shift) == (activity, shift);
                self.symbols.key(&self.symbols.jobs(is_it)[0], is_it)
            });
            let day = plan.calendar.day_of(span.start) as usize;
            let positions = if shift.is_some() { day..day + 1 } else { self.slots(span) };
            let minutes = if shift.is_some() { plan.minutes_of(wanted.period) } else { plan.clock.minutes };
            for at in positions {
                let Wanted { min, max, rate, .. } = wanted.at(plan, span.start.max(plan.clock.minute(at)));
                least.set(key, at, signed(min), 0);
                if let Some(max) = max {
                    most.set(key, at, Some(signed(max)), None);
                }
                if let Some(cost) = rate.map(|rate| self.cost(for_minutes(rate, minutes))) {
                    under.set(key, at, cost, cost);
                }
            }
        }
        let demand = Statement::Demand(least.table().unwrap_or_default()).alone();
        self.add(
            title,
            Constraint {
                max: most.table().map(Max::ByKey),
                under: under.table().map(Penalty::ByKey),
                ..demand
            },
        );
    }

    /// At least so many of these people are on a named shift throughout a span, and on the activity if one is given.
    pub fn head_count(
        &self,
        people: &[usize],
        span: &Range<Minute>,
        activity: Option<usize>,
        min: u64,
        max: Option<u64>,
    ) -> Constraint {
        let shifts = shifts_throughout(self.plan, span);
        let days = days_of(&shifts);
        let is_column = days.len() == 1 && people.len() == self.plan.staff.len();
        let on = if is_column { Some(On::Columns(vec![days.end])) } else { cells(people, days) };
        let symbols = self.symbols.jobs(|job| {
            let is_it = |&(day, shift): &(usize, usize)| {
                job.shift == Some(shift) && job.phase == day % self.plan.cycle
            };
            activity.is_none_or(|wanted| wanted == job.activity) && shifts.iter().any(is_it)
        });
        Constraint {
            on,
            ..Statement::Among(Among { symbols, min: Some(signed(min)), max: max.map(signed) }).alone()
        }
    }
}
