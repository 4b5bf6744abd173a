//! What a form is given to judge a rota by one rule, and to report the breaches.

use std::ops::Range;

use super::cover::Occasion;
use super::{Audit, Cause, Finding, Findings};
use crate::model::clock::Minute;
use crate::plan::money::Money;
use crate::plan::terms::{Plan, Policy, for_minutes};

pub(crate) struct Judge<'j, 'a> {
    pub audit: &'j Audit<'a>,
    pub plan: &'a Plan,
    pub policy: &'a Policy,
    /// The people whose rows are in question.
    pub(super) focus: &'j [usize],
    pub(super) found: &'j mut Findings<'a>,
}

impl Judge<'_, '_> {
    /// For a rule on each person by themselves: those to judge.
    pub fn people(&self) -> Vec<usize> {
        self.focus.iter().copied().filter(|person| self.policy.who.binary_search(person).is_ok()).collect()
    }

    /// `cost` is given the rule's weight, if it has one.
    pub fn breach(
        &mut self,
        person: Option<usize>,
        day: Option<usize>,
        text: String,
        cost: impl Fn(Money) -> Money,
    ) {
        self.breach_at(person, day.map(|day| self.plan.midnight(day)), text, cost);
    }

    fn breach_at(
        &mut self,
        person: Option<usize>,
        when: Option<Minute>,
        text: String,
        cost: impl Fn(Money) -> Money,
    ) {
        let cause = Cause::Rule(&self.policy.title);
        self.found.all.push(Finding {
            cause,
            person,
            when,
            text,
            cost: self.policy.weight.map(cost),
            rank: 0,
        });
    }

    /// So many breaches on one day. Those of the history and of the past do not count.
    pub fn breach_on(&mut self, person: usize, day: i64, count: usize, text: impl FnOnce() -> String) {
        if count > 0 && day >= self.plan.first_open_day() as i64 {
            self.breach(Some(person), Some(day as usize), text(), |weight| weight * count as Money);
        }
    }

    /// Likewise over some days.
    pub fn breach_within(
        &mut self,
        person: usize,
        days: &Range<usize>,
        count: usize,
        text: impl FnOnce() -> String,
    ) {
        let day = days.start.max(self.plan.first_open_day()).min(days.end - 1);
        self.breach_on(person, day as i64, count, text);
    }

    /// The breaches on each occasion. A weight is for one on a named shift, or else for an hour.
    pub fn breaches_at(
        &mut self,
        person: Option<usize>,
        mut occasions: Vec<Occasion>,
        count: impl Fn(&Occasion) -> usize,
        text: impl Fn(u64) -> String,
    ) {
        let plan = self.plan;
        occasions.retain(|occasion| !plan.is_past(occasion.span.start));
        for (occasion, count) in self.audit.counted(occasions, |occasion| count(occasion) as u64) {
            let minutes = occasion.span.end - occasion.span.start;
            let each = |weight| if plan.has_named_shifts() { weight } else { for_minutes(weight, minutes) };
            let text = format!("{}: {}", self.audit.occasion_in_words(&occasion), text(count));
            self.breach_at(person, Some(occasion.span.start), text, |weight| {
                each(weight) * Money::from(count)
            });
        }
    }
}
