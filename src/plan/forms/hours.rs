//! The most or the fewest paid hours, in each week or in the whole plan.

use std::ops::Range;

use super::{Form, Side, Window};
use crate::base::gcd;
use crate::model::clock::{HOUR, Minute, duration};
use crate::plan::audit::Judge;
use crate::plan::money::Money;
use crate::plan::terms::{Plan, Policy, for_minutes};
use crate::plan::write::{Amount, Total, Writer};

#[derive(Debug)]
pub(crate) struct Hours {
    pub side: Side,
    pub window: Window,
    pub limit: Minute,
}

impl Hours {
    /// What a person's history leaves of the limit on some days.
    fn left(&self, plan: &Plan, person: usize, days: &Range<usize>) -> Minute {
        (self.limit - plan.staff[person].history.paid(plan, self.window.days_before(plan, days))).max(0)
    }
}

impl Form for Hours {
    fn write(&self, policy: &Policy, writer: &mut Writer) {
        let plan = writer.plan;
        for days in self.window.days(plan) {
            let limits = policy.who.iter().map(|&person| self.left(plan, person, &days));
            let grain = writer.grain(limits.fold(self.limit, gcd));
            let weight = policy.weight.map(|rate| for_minutes(rate, grain));
            writer.limit_total(&policy.title, &policy.who, &days, |person| {
                let total = Total::of_one_side(self.side, self.left(plan, person, &days) / grain, weight);
                Some((Amount::Paid { grain }, total))
            });
        }
    }

    fn judge(&self, judge: &mut Judge) {
        let plan = judge.plan;
        for person in judge.people() {
            for days in self.window.days(plan).into_iter().filter(|days| days.end > plan.first_open_day()) {
                let paid = judge.audit.paid(person, &days);
                let left = self.left(plan, person, &days);
                let (missed, word) = match self.side {
                    Side::Most => (paid - left.max(judge.audit.paid_in_past(person, &days)), "most"),
                    Side::Fewest => (self.limit - paid, "least"),
                };
                if missed > 0 {
                    let when = self.window.in_words(plan, &days);
                    let text =
                        format!("works {}{when}, and the {word} is {}", duration(paid), duration(left));
                    judge.breach(Some(person), Some(days.start), text, |rate| for_minutes(rate, missed));
                }
            }
        }
    }

    fn most_breaches(&self, policy: &Policy, plan: &Plan) -> Money {
        let each = match self.side {
            Side::Most => plan.hours_bound(),
            Side::Fewest => Money::from(self.limit / HOUR + 1),
        };
        each * policy.who.len() as Money
    }
}
