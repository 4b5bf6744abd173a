//! The most paid hours in any span of some length, wherever it begins.
//!
//! The fullest span can always be moved until it begins with some paid work, so only such spans are looked at. Where
//! past work is over the limit by itself, one more span keeps new work away until it no longer is. Nothing says when a
//! named shift has its break, so the break is taken to lie outside a span as far as it can.

use std::ops::Range;

use super::{Form, person_days};
use crate::base::gcd;
use crate::instance::{Constraint, Linear, Statement};
use crate::model::clock::{HOUR, Minute, common, duration, joined, length};
use crate::plan::audit::{Audit, Judge};
use crate::plan::money::Money;
use crate::plan::terms::{History, Plan, Policy, for_minutes};
use crate::plan::write::Writer;

#[derive(Debug)]
pub(crate) struct RollingHours {
    pub window: Minute,
    pub limit: Minute,
}

/// Times at work, in order, of which so many minutes are an unpaid break.
struct Spell {
    times: Vec<Range<Minute>>,
    unpaid: Minute,
}

impl Spell {
    fn of_shift(plan: &Plan, shift: usize, day: i64) -> Spell {
        let shift = &plan.shifts[shift];
        Spell { times: shift.parts_on(&plan.calendar, day).collect(), unpaid: shift.unpaid }
    }

    fn of_history(plan: &Plan, history: &History) -> Vec<Spell> {
        let spell =
            |&day: &i64| Spell { times: history.times_on(plan, day), unpaid: history.unpaid_on(plan, day) };
        history.days.keys().map(spell).collect()
    }

    fn paid_within(&self, span: &Range<Minute>) -> Minute {
        let paid = self.times.iter().map(length).sum::<Minute>() - self.unpaid;
        paid.max(0).min(self.times.iter().map(|time| common(time, span)).sum())
    }

    /// The moments from which a later span would have less of it.
    fn beginnings(&self) -> Vec<Minute> {
        let mut unpaid = self.unpaid;
        let mut beginnings = vec![];
        for time in &self.times {
            beginnings.extend((unpaid < length(time)).then_some(time.start + unpaid));
            unpaid = (unpaid - length(time)).max(0);
        }
        beginnings
    }
}

/// A moment at which paid work may begin, and the cells that it begins with.
struct Beginning {
    moment: Minute,
    /// Positions, each with the symbols of which it must have one. There are none for a spell of the history.
    cells: Vec<(usize, Vec<usize>)>,
}

/// Every beginning that a person's row could have.
fn possible_beginnings(plan: &Plan) -> Vec<Beginning> {
    let symbols =
        |test: &dyn Fn(usize) -> bool| (0..plan.meanings.len()).filter(|&symbol| test(symbol)).collect();
    // What stays as it is may break today's rules.
    let kept = plan.everyone().into_iter().map(|person| plan.kept_cells(person).len()).max().unwrap_or(0);
    let mut beginnings = vec![];
    for at in 0..plan.length {
        let may_start = |&shift: &usize| at < kept || plan.shifts[shift].may_start(&plan.calendar, at as i64);
        for shift in (0..plan.shifts.len()).filter(may_start) {
            let is_it =
                |symbol: usize| plan.meanings[symbol].job().is_some_and(|job| job.shift == Some(shift));
            for moment in Spell::of_shift(plan, shift, at as i64).beginnings() {
                beginnings.push(Beginning { moment, cells: vec![(at, symbols(&is_it))] });
            }
        }
        let moment = plan.clock.minute(at);
        if !plan.has_named_shifts() && (at < kept || plan.open.iter().any(|open| open.contains(&moment))) {
            let mut cells = vec![(at, symbols(&|symbol| plan.paid(at, symbol) > 0))];
            cells.extend(
                at.checked_sub(1).map(|before| (before, symbols(&|symbol| plan.paid(at, symbol) == 0))),
            );
            beginnings.push(Beginning { moment, cells });
        }
    }
    beginnings
}

/// What a cell adds to the paid time in a span.
fn paid_within(plan: &Plan, at: usize, symbol: usize, span: &Range<Minute>) -> Minute {
    match plan.meanings[symbol].job().and_then(|job| job.shift) {
        Some(shift) => Spell::of_shift(plan, shift, at as i64).paid_within(span),
        None => plan.paid(at, symbol).min(common(&plan.clock.span(&(at..at + 1)), span)),
    }
}

/// A person's paid time in a span: that of the history, and that of the shifts that stay as they are.
fn past_within(plan: &Plan, person: usize, span: &Range<Minute>) -> (Minute, Minute) {
    let history = Spell::of_history(plan, &plan.staff[person].history);
    let earlier = history.iter().map(|spell| spell.paid_within(span)).sum();
    let kept = plan.kept_cells(person).iter().enumerate();
    (earlier, kept.map(|(at, &symbol)| paid_within(plan, at, symbol, span)).sum())
}

impl RollingHours {
    fn span_from(&self, moment: Minute) -> Range<Minute> {
        moment..moment + self.window
    }

    /// What the history and the shifts that stay as they are leave of the limit in a span, for the whole row.
    fn left(&self, plan: &Plan, person: usize, span: &Range<Minute>) -> Minute {
        let (earlier, kept) = past_within(plan, person, span);
        (self.limit - earlier).max(kept)
    }

    /// For a must that past work breaks: where the last span begins that this work fills. `beginnings` include its own.
    fn last_filled(
        &self,
        policy: &Policy,
        plan: &Plan,
        person: usize,
        beginnings: &[Minute],
    ) -> Option<Minute> {
        if policy.weight.is_some() {
            return None;
        }
        let is_over = |&moment: &Minute| {
            let (earlier, kept) = past_within(plan, person, &self.span_from(moment));
            earlier + kept > self.limit
        };
        let last_over = beginnings.iter().copied().filter(is_over).max()?;
        (last_over..).find(|moment| !is_over(moment))
    }

    fn write_span(&self, policy: &Policy, people: &[usize], beginning: &Beginning, writer: &mut Writer) {
        let plan = writer.plan;
        let span = self.span_from(beginning.moment);
        // A must holds in every span. A weight is paid only in those that work begins.
        let conditions = if policy.weight.is_some() { &beginning.cells[..] } else { &[] };
        let reach = writer.positions_touching(&span);
        let first = conditions.iter().map(|(at, _)| *at).fold(reach.start, usize::min);
        let positions = first..reach.end;
        let paid = |at: usize, symbol: usize| paid_within(plan, at, symbol, &span);
        let of_cell = |at: usize| (0..plan.meanings.len()).map(move |symbol| paid(at, symbol));
        let most: Minute = positions.clone().filter_map(|at| of_cell(at).max()).sum();
        let grain = positions.clone().flat_map(of_cell).fold(0, gcd);

        let title = format!("{}, from {}", policy.title, plan.calendar.moment(span.start));
        writer.add_for_each(&title, people, &|writer, person| {
            let left = Some(self.left(plan, person, &span)).filter(|&left| left < most)?;
            let grain = if policy.weight.is_some() { gcd(grain, left) } else { grain };
            // Each condition that fails takes the total out of reach of the limit.
            let slack = most - left + grain - 1;
            let bonus = slack / grain;
            let meets =
                |at, symbol| conditions.iter().any(|(its, symbols)| *its == at && symbols.contains(&symbol));
            let weight = |at, symbol| paid(at, symbol) / grain + if meets(at, symbol) { bonus } else { 0 };
            let max = left / grain + bonus * conditions.len() as i64;
            let sum = Linear {
                weights: writer.symbols.table(positions.clone(), weight),
                min: None,
                max: Some(max),
            };
            let over = writer.penalty(policy.weight.map(|rate| for_minutes(rate, grain)));
            Some(writer.within(Constraint { over, ..Statement::Linear(sum).alone() }, positions.clone()))
        });
    }
}

/// A person's paid work in a rota.
fn spells(audit: &Audit, person: usize) -> Vec<Spell> {
    let plan = audit.plan;
    let shifts = audit.shifts(person).iter();
    if plan.has_named_shifts() {
        return shifts
            .filter_map(|shift| Some(Spell::of_shift(plan, shift.named?, shift.day as i64)))
            .collect();
    }
    let has_paid_breaks = plan.staff[person].terms.has_paid_breaks;
    let stretches = shifts.flat_map(|shift| &shift.stretches);
    let paid = stretches.filter(|(_, activity)| activity.is_some() || has_paid_breaks);
    vec![Spell { times: joined(paid.map(|(stretch, _)| stretch.clone())), unpaid: 0 }]
}

impl Form for RollingHours {
    fn write(&self, policy: &Policy, writer: &mut Writer) {
        let plan = writer.plan;
        let possible = possible_beginnings(plan);
        let in_plan: Vec<Minute> = possible.iter().map(|beginning| beginning.moment).collect();
        for &person in &policy.who {
            let history = Spell::of_history(plan, &plan.staff[person].history);
            let mut moments: Vec<Minute> = history.iter().flat_map(Spell::beginnings).collect();
            moments.extend(self.last_filled(policy, plan, person, &[&moments[..], &in_plan].concat()));
            for moment in moments.into_iter().filter(|moment| moment + self.window > 0) {
                self.write_span(policy, &[person], &Beginning { moment, cells: vec![] }, writer);
            }
        }
        for beginning in &possible {
            self.write_span(policy, &policy.who, beginning, writer);
        }
    }

    fn judge(&self, judge: &mut Judge) {
        let plan = judge.plan;
        for person in judge.people() {
            let worked = spells(judge.audit, person);
            let history = Spell::of_history(plan, &plan.staff[person].history);
            let mut moments: Vec<Minute> =
                history.iter().chain(&worked).flat_map(Spell::beginnings).collect();
            moments.extend(self.last_filled(judge.policy, plan, person, &moments));
            for moment in moments {
                let span = self.span_from(moment);
                let paid =
                    |spells: &[Spell]| spells.iter().map(|spell| spell.paid_within(&span)).sum::<Minute>();
                let excess = paid(&worked) - self.left(plan, person, &span);
                if excess > 0 {
                    let hours = duration(paid(&worked) + paid(&history));
                    let text = format!("works {hours} from {}", plan.calendar.period(&span));
                    let day = plan.calendar.day_of(moment).max(0) as usize;
                    judge.breach(Some(person), Some(day), text, |rate| for_minutes(rate, excess));
                }
            }
        }
    }

    fn most_breaches(&self, policy: &Policy, plan: &Plan) -> Money {
        // A day has at most two parts of three stretches, or the parts of a named shift.
        let a_day = plan.shifts.iter().map(|shift| shift.parts.len()).max().unwrap_or(6) as Money;
        let history: usize = policy.who.iter().map(|&person| plan.staff[person].history.days.len()).sum();
        (person_days(policy, plan) + history as Money) * a_day * Money::from(self.window / HOUR)
    }

    fn why_idle(&self, _: &Policy, _: &Plan) -> Option<String> {
        (self.limit >= self.window).then(|| format!("those days have only {}", duration(self.window)))
    }
}
