//! Judges a plan's roster by the planner's own rules, and not by the instance that was written from them.
//!
//! So it can say what is wrong in those terms, and a fault in that writing shows as a disagreement.

mod days;
mod shifts;
mod team;

use std::ops::Range;

use crate::base::{Error, Result};
use crate::check::Unfilled;
use crate::check::{Verdict, Violation};
use crate::model::clock::WEEK;
use crate::model::clock::{DAY, Minute, duration};
use crate::model::{Duty, Model, Word};
use crate::plan::money::Money;
use crate::plan::terms::{Meaning, Person, Plan, Policy, Request, Term, Wish, for_minutes};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cause<'a> {
    Wages,
    Overtime,
    Shortfall,
    Request,
    Rule(&'a str),
}

pub(crate) struct Finding<'a> {
    pub cause: Cause<'a>,
    pub person: Option<usize>,
    pub when: Option<Minute>,
    pub text: String,
    /// `None` for what must not be.
    pub cost: Option<Money>,
}

struct Shift {
    day: usize,
    span: Range<Minute>,
    named: Option<usize>,
    /// Each with its activity, or `None` for a break.
    stretches: Vec<(Range<Minute>, Option<usize>)>,
}

pub(crate) struct Audit<'a> {
    model: &'a Model,
    plan: &'a Plan,
    rows: &'a [Word],
    /// By person.
    shifts: Vec<Vec<Shift>>,
}

/// What an audit found.
#[derive(Default)]
pub(crate) struct Findings<'a> {
    pub all: Vec<Finding<'a>>,
    pub unfilled: Vec<Unfilled>,
}

fn overlap(a: &Range<Minute>, b: &Range<Minute>) -> bool {
    a.start < b.end && b.start < a.end
}

impl<'a> Findings<'a> {
    fn add(
        &mut self,
        cause: Cause<'a>,
        person: Option<usize>,
        when: Option<Minute>,
        text: String,
        cost: Option<Money>,
    ) {
        self.all.push(Finding { cause, person, when, text, cost });
    }

    fn forbid(&mut self, rule: &'a str, person: usize, when: Minute, text: String) {
        self.add(Cause::Rule(rule), Some(person), Some(when), text, None);
    }

    /// `cost` is given the policy's weight, if it has one.
    fn breach(
        &mut self,
        policy: &'a Policy,
        (person, when): (Option<usize>, Option<Minute>),
        text: String,
        cost: impl Fn(Money) -> Money,
    ) {
        self.add(Cause::Rule(&policy.title), person, when, text, policy.weight.map(cost));
    }
}

impl Finding<'_> {
    /// With the person and the rule.
    pub fn in_words(&self, plan: &Plan) -> String {
        let name = self.person.map(|person| format!("{}: ", plan.staff[person].name)).unwrap_or_default();
        let rule = if let Cause::Rule(title) = self.cause { format!(" ({title})") } else { String::new() };
        format!("{name}{}{rule}", self.text)
    }
}

impl<'a> Audit<'a> {
    /// `None` for a model that is no plan.
    pub fn new(model: &'a Model, rows: &'a [Word]) -> Option<Self> {
        let plan = Plan::of(model)?;
        let work = |symbol: usize| match plan.meanings[symbol] {
            Meaning::Work { activity, shift, .. } => (Some(activity), shift),
            _ => (None, None),
        };
        let shift = |duty: Duty| {
            let stretches =
                duty.parts.iter().filter_map(|part| Some((part.span.clone()?, work(part.symbol).0)));
            let (stretches, named) = (stretches.collect(), work(duty.parts[0].symbol).1);
            Some(Shift { day: duty.day, span: duty.span?, named, stretches })
        };
        let shifts =
            rows.iter().map(|row| model.duties(row).into_iter().filter_map(shift).collect()).collect();
        Some(Audit { model, plan, rows, shifts })
    }

    pub fn findings(&self) -> Findings<'a> {
        let mut found = Findings::default();
        for person in 0..self.rows.len() {
            self.judge_shifts(person, &mut found);
            self.judge_hours(person, &mut found);
        }
        for request in self.plan.requests.iter().filter(|request| request.day >= 0 && !self.grants(request)) {
            let (when, wish) = (request.day * DAY, self.plan.wish_in_words(request));
            let text = format!("asked for {wish}, and {}", self.day_in_words(request));
            found.add(Cause::Request, Some(request.person), Some(when), text, request.weight);
        }
        for policy in &self.plan.policies {
            match policy.term {
                Term::Days(_) | Term::MostShifts { .. } | Term::MostShiftsInARow { .. } => {
                    policy.who.iter().for_each(|&person| self.judge_days(policy, person, &mut found))
                }
                _ => self.judge_team(policy, &mut found),
            }
        }
        self.judge_demand(&mut found);
        found
    }

    /// The audit's verdict, if it agrees with the one on the instance.
    pub fn confirm(&self, verdict: Verdict) -> Result<Verdict> {
        let (plan, findings) = (self.plan, self.findings().all);
        let violation = |finding: &Finding| Violation {
            row: finding.person.map(|person| person + 1),
            position: finding
                .when
                .map(|when| ((when.max(0) / plan.clock.minutes) as usize + 1).min(plan.length)),
            message: finding.in_words(plan),
        };
        let violations: Vec<_> =
            findings.iter().filter(|finding| finding.cost.is_none()).map(violation).collect();
        let cost: Money = findings.iter().filter_map(|finding| finding.cost).sum();
        match (verdict.cost, violations.first()) {
            (None, Some(_)) => Ok(Verdict { violations, ..verdict }),
            // Such as a wrong tally, of which the plan's own rules say nothing.
            (None, None) => Ok(verdict),
            (Some(own), None) if Money::from(own) * plan.unit == cost => {
                let remarkable = findings.iter().filter(|finding| finding.cause != Cause::Wages);
                Ok(Verdict { remarks: remarkable.map(|finding| finding.in_words(plan)).collect(), ..verdict })
            }
            (Some(_), fault) => Err(Error::Internal(format!(
                "a plan and its instance disagree: {}",
                fault.map_or("on the cost", |fault| &fault.message)
            ))),
        }
    }

    /// A person's paid time on some days.
    pub fn paid(&self, person: usize, days: &Range<usize>) -> Minute {
        let cells = &self.rows[person][self.plan.positions(days)];
        cells.iter().map(|&symbol| self.model.presentation.workload(symbol)).sum()
    }

    fn judge_hours(&self, person: usize, found: &mut Findings<'a>) {
        let Person { least, most, wage, overtime, .. } = self.plan.staff[person];
        for week in self.plan.weeks() {
            let (paid, when) = (self.paid(person, &week), week.start as Minute * DAY);
            let worked = format!("works {} from {}", duration(paid), self.plan.calendar.days_name(&week));
            found.add(Cause::Wages, Some(person), Some(when), worked.clone(), Some(for_minutes(wage, paid)));
            if let Some(least) = least.filter(|&least| week.len() == WEEK && paid < least) {
                found.forbid(
                    "min hours",
                    person,
                    when,
                    format!("{worked}, and the least is {}", duration(least)),
                );
            }
            if let Some(most) = most.filter(|&most| paid > most) {
                let text = format!("{worked}, and the most is {}", duration(most));
                match overtime.map(|rate| for_minutes(rate, paid - most)) {
                    Some(cost) => found.add(Cause::Overtime, Some(person), Some(when), text, Some(cost)),
                    None => found.forbid("max hours", person, when, text),
                }
            }
        }
    }

    fn grants(&self, request: &Request) -> bool {
        let mut shifts = self.shifts[request.person].iter();
        let (day, date) = (request.day as usize, days::span_of(request.day));
        let is_wanted =
            |activity: usize| !matches!(request.wish, Wish::Activity(wanted) if wanted != activity);
        let is_wanted_during = |shift: &Shift, span: &Range<Minute>, allows_break: bool| {
            let mut within = shift.stretches.iter().filter(|(own, _)| overlap(own, span));
            within.all(|(_, activity)| activity.map_or(allows_break, is_wanted))
        };
        match (request.wish, &request.span) {
            (Wish::Off, None) if self.plan.has_named_shifts() => shifts.all(|shift| shift.day != day),
            (Wish::Off, span) => shifts.all(|shift| !overlap(&shift.span, span.as_ref().unwrap_or(&date))),
            (Wish::Shift(wanted), _) => shifts.any(|shift| (shift.day, shift.named) == (day, Some(wanted))),
            (_, None) => shifts.any(|shift| shift.day == day && is_wanted_during(shift, &date, true)),
            (_, Some(span)) => {
                let pause = self.plan.staff[request.person].shape.pause;
                let allows_break = pause.is_some_and(|pause| span.end - span.start > pause.after);
                shifts.any(|shift| {
                    shift.span.start <= span.start
                        && span.end <= shift.span.end
                        && is_wanted_during(shift, span, allows_break)
                })
            }
        }
    }

    /// What the person does on the day of a request.
    fn day_in_words(&self, request: &Request) -> String {
        let (own, date) = (&self.shifts[request.person], days::span_of(request.day));
        let starting = own.iter().find(|shift| shift.day as i64 == request.day);
        let touching =
            || own.iter().find(|shift| overlap(&shift.span, request.span.as_ref().unwrap_or(&date)));
        match starting.or_else(|| touching().filter(|_| request.wish == Wish::Off)) {
            Some(shift) => format!("works {}", self.shift_in_words(shift)),
            None => "is off".into(),
        }
    }

    /// "Night on Mon 1 Feb", or "Mon 1 Feb 22:00-06:00".
    fn shift_in_words(&self, shift: &Shift) -> String {
        let calendar = self.plan.calendar;
        match shift.named {
            Some(named) => {
                format!("{} on {}", self.plan.shifts[named].name, calendar.day_name(shift.day as i64))
            }
            None => calendar.period(&shift.span),
        }
    }
}
