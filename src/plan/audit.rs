//! Judges a plan's roster by the planner's own rules, and not by the instance that was written from them.
//!
//! So it can say what is wrong in those terms, and a fault in that writing shows as a disagreement.

mod cover;
mod findings;
mod hours;
mod judge;
mod requests;
mod shifts;

use std::ops::Range;

pub(crate) use self::findings::{Cause, Finding, Findings};
pub(crate) use self::judge::Judge;
use crate::base::{Error, Result};
use crate::check::{Unfilled, Verdict, Violation};
use crate::model::clock::Minute;
use crate::model::{Duty, Model, Word};
use crate::plan::money::Money;
use crate::plan::terms::{Plan, Work};

/// A named shift, or a chosen one. Each part of a chosen split shift is one.
#[derive(Clone)]
pub(crate) struct Shift {
    pub day: usize,
    pub span: Range<Minute>,
    pub named: Option<usize>,
    /// Each with its activity, or `None` for a break.
    pub stretches: Vec<(Range<Minute>, Option<usize>)>,
}

/// One person's row, and what it means.
#[derive(Clone)]
pub(crate) struct Schedule {
    pub cells: Word,
    pub shifts: Vec<Shift>,
    days: Vec<Vec<Work>>,
}

pub(crate) struct Audit<'a> {
    pub model: &'a Model,
    pub plan: &'a Plan,
    /// By person.
    pub schedules: Vec<Schedule>,
}

impl<'a> Audit<'a> {
    /// `None` for a model that is no plan.
    pub fn new(model: &'a Model, rows: &[Word]) -> Option<Self> {
        let mut audit = Audit { model, plan: Plan::of(model)?, schedules: vec![] };
        audit.schedules = rows.iter().map(|row| audit.schedule(row.clone())).collect();
        Some(audit)
    }

    pub fn schedule(&self, cells: Word) -> Schedule {
        let job = |symbol: usize| self.plan.meanings[symbol].job();
        let shift = |duty: &Duty| {
            let stretches = duty
                .parts
                .iter()
                .filter_map(|part| Some((part.span.clone()?, job(part.symbol).map(|job| job.activity))));
            let named = job(duty.parts[0].symbol).and_then(|job| job.shift);
            Some(Shift { day: duty.day, span: duty.span.clone()?, named, stretches: stretches.collect() })
        };
        let duties = self.model.duties(&cells);
        Schedule {
            shifts: duties.iter().filter_map(shift).collect(),
            days: self.plan.days_of(&duties),
            cells,
        }
    }

    pub fn findings(&self) -> Findings<'a> {
        let mut found = self.findings_on(&self.plan.everyone());
        self.judge_demand(&mut found);
        found
    }

    /// All that these people's rows bear on, but for the demand.
    pub fn findings_on(&self, people: &[usize]) -> Findings<'a> {
        let mut found = Findings::default();
        for &person in people {
            self.judge_shifts(person, &mut found);
            self.judge_hours(person, &mut found);
        }
        self.judge_requests(people, &mut found);
        for policy in &self.plan.policies {
            policy.form.judge(&mut Judge {
                audit: self,
                plan: self.plan,
                policy,
                focus: people,
                found: &mut found,
            });
        }
        found
    }

    /// The audit's verdict, if it agrees with the one on the instance.
    pub fn confirm(&self, verdict: Verdict) -> Result<Verdict> {
        let plan = self.plan;
        let Findings { all: findings, unfilled } = self.findings();
        let violation = |finding: &Finding| Violation {
            row: finding.person.map(|person| person + 1),
            position: finding.when.map(|when| plan.clock.position_from(when + 1).clamp(1, plan.length)),
            message: finding.in_words(plan),
        };
        let violations: Vec<_> =
            findings.iter().filter(|finding| finding.cost.is_none()).map(violation).collect();
        let cost: Money = findings.iter().map(|finding| finding.cost.unwrap_or(0) + finding.rank).sum();
        match (verdict.cost, violations.first()) {
            (None, Some(_)) => Ok(Verdict { violations, ..verdict }),
            // Such as a wrong tally, of which the plan's own rules say nothing.
            (None, None) => Ok(verdict),
            (Some(objective), None) if Money::from(objective) * plan.unit == cost => {
                let remarkable = findings.iter().filter(|finding| finding.cause != Cause::Wages);
                let remarks = remarkable.map(|finding| finding.in_words(plan)).collect();
                let unfilled: Vec<_> = unfilled.into_iter().map(|(unfilled, _)| unfilled).collect();
                Ok(Verdict { remarks, unfilled: Unfilled::in_all(&unfilled, self.model), ..verdict })
            }
            (Some(_), fault) => Err(Error::Internal(format!(
                "a plan and its instance disagree: {}",
                fault.map_or("on the cost", |fault| &fault.message)
            ))),
        }
    }

    pub fn shifts(&self, person: usize) -> &[Shift] {
        &self.schedules[person].shifts
    }

    /// The work on each day, and on the day after the last.
    pub fn days(&self, person: usize) -> &[Vec<Work>] {
        &self.schedules[person].days
    }

    /// The day after the last counts only if a shift starts on it.
    pub fn days_judged(&self, person: usize) -> usize {
        self.plan.days() + usize::from(!self.days(person)[self.plan.days()].is_empty())
    }

    /// On a day of the plan or of the history.
    pub fn work_on(&self, person: usize, day: i64) -> &[Work] {
        usize::try_from(day)
            .map_or_else(|_| self.plan.staff[person].history.on(day), |day| &self.days(person)[day])
    }

    /// "Night", "work" or "off".
    pub fn day_in_words(&self, person: usize, day: i64) -> String {
        match self.work_on(person, day).first() {
            None => "off".into(),
            Some(Work::Activity(_)) if self.plan.activities.len() == 1 => "work".into(),
            Some(work) => work.name(self.plan),
        }
    }

    /// "Night on Mon 1 Feb", or "Mon 1 Feb 22:00-06:00".
    pub fn shift_in_words(&self, shift: &Shift) -> String {
        let calendar = &self.plan.calendar;
        match shift.named {
            Some(named) => {
                format!("{} on {}", self.plan.shifts[named].name, calendar.day_name(shift.day as i64))
            }
            None => calendar.period(&shift.span),
        }
    }
}
