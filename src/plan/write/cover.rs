//! The counts of people at work: demand, and `on duty`.

use std::ops::Range;

use serde_json::{Map, Value, json};

use super::{Writer, cells};
use crate::base::gcd;
use crate::model::clock::{DAY, Minute};
use crate::plan::terms::{Period, Plan, Policy, Term, for_minutes};

/// Days with one of their named shifts.
type Shifts = Vec<(usize, usize)>;

/// The named shifts that pass a test on their times, among those near a span.
pub(super) fn shifts_near(plan: &Plan, span: &Range<Minute>, test: impl Fn(Range<Minute>) -> bool) -> Shifts {
    let days = (span.start / DAY - 1).max(0) as usize..plan.days().min((span.end / DAY) as usize + 1);
    let all = days.flat_map(|day| (0..plan.shifts.len()).map(move |shift| (day, shift)));
    all.filter(|&(day, shift)| test(plan.shifts[shift].on(day as i64))).collect()
}

pub(super) fn shifts_throughout(plan: &Plan, span: &Range<Minute>) -> Shifts {
    shifts_near(plan, span, |own| own.start <= span.start && span.end <= own.end)
}

fn pieces_with_shifts(plan: &Plan, span: &Range<Minute>) -> Vec<(Range<Minute>, Shifts)> {
    plan.pieces(span).into_iter().map(|piece| (piece.clone(), shifts_throughout(plan, &piece))).collect()
}

/// The times at which `on duty` is counted. Where it must hold, a handover adds nothing to the times beside it.
fn watches(plan: &Plan, policy: &Policy) -> Vec<(Range<Minute>, Shifts)> {
    let all: Vec<_> = plan.busy().iter().flat_map(|span| pieces_with_shifts(plan, span)).collect();
    let is_implied = |index: usize| {
        let own = &all[index].1;
        let mut near = all[index.saturating_sub(1)..all.len().min(index + 2)].iter();
        near.any(|(_, other)| other.len() < own.len() && other.iter().all(|shift| own.contains(shift)))
    };
    (0..all.len())
        .filter(|&index| policy.weight.is_some() || !is_implied(index))
        .map(|own| all[own].clone())
        .collect()
}

fn is_wanted(period: &&Period) -> bool {
    period.min > 0 || period.max.is_some()
}

/// Whether some count takes in the named shifts of two days.
pub(super) fn mixes_days(plan: &Plan) -> bool {
    let timed = plan.demand.iter().filter(is_wanted).filter(|period| period.shift.is_none());
    let on_duty = plan.policies.iter().filter(|policy| matches!(policy.term, Term::OnDuty(_)));
    let mut counts = timed
        .flat_map(|period| pieces_with_shifts(plan, &period.span))
        .chain(on_duty.flat_map(|own| watches(plan, own)));
    plan.has_named_shifts() && counts.any(|(_, shifts)| shifts.iter().any(|&(day, _)| day != shifts[0].0))
}

/// Any two shortfalls differ by a multiple of so many minutes.
pub(super) fn smallest_shortfall(plan: &Plan) -> Minute {
    if !plan.has_named_shifts() {
        return plan.clock.minutes;
    }
    let spans = plan
        .demand
        .iter()
        .flat_map(|own| own.shift.map_or_else(|| plan.pieces(&own.span), |_| vec![own.span.clone()]));
    spans.fold(0, |common, span| gcd(common, span.end - span.start)).max(1)
}

impl Writer<'_> {
    pub(super) fn demand(&mut self) {
        let plan = self.plan;
        let (by_time, by_position): (Vec<&Period>, Vec<&Period>) = plan
            .demand
            .iter()
            .filter(is_wanted)
            .partition(|own| plan.has_named_shifts() && own.shift.is_none());
        if !by_position.is_empty() {
            self.demand_by_position(&by_position);
        }
        for period in by_time {
            for (piece, shifts) in pieces_with_shifts(plan, &period.span) {
                let mut rule = self.head_count(&self.everyone(), &shifts, Some(period.activity), period.min);
                period.max.into_iter().for_each(|max| rule["among"]["max"] = max.into());
                let rate = plan.shortfall.rate();
                self.soften(&mut rule, "under", rate.map(|rate| for_minutes(rate, piece.end - piece.start)));
                let (activity, time) = (&plan.activities[period.activity], plan.calendar.period(&piece));
                self.add(&format!("demand for {activity}, {time}"), rule);
            }
        }
    }

    fn demand_by_position(&mut self, periods: &[&Period]) {
        let (plan, mut keys) = (self.plan, rustc_hash::FxHashMap::default());
        let (mut least, mut most, mut under) = (Map::new(), Map::new(), Map::new());
        let list = |empty: Value| Value::from(vec![empty; plan.length + plan.tally()]);
        for &&Period { ref span, shift, activity, min, max } in periods {
            let key = keys.entry((activity, shift)).or_insert_with(|| {
                let members = self.symbols.work(|own, its| (own, its) == (activity, shift));
                self.symbols.key(&members[0].clone(), members)
            });
            let (positions, minutes) = match shift {
                Some(_) => {
                    ((span.start / DAY) as usize..(span.start / DAY) as usize + 1, span.end - span.start)
                }
                None => (self.slots(span), plan.clock.minutes),
            };
            for at in positions {
                least.entry(&*key).or_insert_with(|| list(0.into()))[at] = min.into();
                max.into_iter()
                    .for_each(|max| most.entry(&*key).or_insert_with(|| list(Value::Null))[at] = max.into());
            }
            under.extend(
                plan.shortfall.rate().map(|rate| (key.clone(), self.cost(for_minutes(rate, minutes)).into())),
            );
        }
        let tables = [("demand", least), ("max", most), ("under", under)];
        self.add("demand", tables.into_iter().filter(|(_, table)| !table.is_empty()).collect());
    }

    /// At least so many of these people are on one of these named shifts.
    fn head_count(&self, people: &[usize], shifts: &Shifts, activity: Option<usize>, min: u64) -> Value {
        let days = shifts.first().zip(shifts.last()).map_or(0..1, |(first, last)| first.0..last.0 + 1);
        let is_column = days.len() == 1 && people.len() == self.plan.staff.len();
        let on = if is_column { json!({"columns": [days.end]}) } else { cells(people, days) };
        json!({"among": {"symbols": self.symbols.on_days(shifts, activity), "min": min}, "on": on})
    }

    pub(super) fn on_duty(&mut self, policy: &Policy, count: usize) {
        let (plan, weight) = (self.plan, self.per_position(policy.weight));
        if plan.has_named_shifts() {
            for (piece, shifts) in watches(plan, policy) {
                let mut rule = self.head_count(&policy.who, &shifts, None, count as u64);
                self.soften(&mut rule, "under", weight);
                self.add(&format!("{}, {}", policy.title, plan.calendar.period(&piece)), rule);
            }
            return;
        }
        let mut least = vec![0; plan.length + plan.tally()];
        plan.busy().iter().for_each(|span| least[self.slots(span)].fill(count));
        let key = self.symbols.key("work", self.symbols.work(|_, _| true));
        let mut rule = json!({"demand": {key: least}, "on": self.rows(&policy.who)});
        self.soften(&mut rule, "under", weight);
        self.add(&policy.title, rule);
    }
}
