//! The most or the fewest paid hours, in each week or in the whole plan.

use super::{Form, Side, Window};
use crate::model::clock::{HOUR, Minute, duration};
use crate::plan::audit::Judge;
use crate::plan::money::Money;
use crate::plan::terms::{Plan, Policy, for_minutes};
use crate::plan::write::{Total, Writer};

#[derive(Debug)]
pub(crate) struct Hours {
    pub side: Side,
    pub window: Window,
    pub limit: Minute,
}

impl Form for Hours {
    fn write(&self, policy: &Policy, writer: &mut Writer) {
        let grain = writer.grain(self.limit);
        let weights = writer.paid_in(grain);
        let weight = policy.weight.map(|rate| for_minutes(rate, grain));
        for days in self.window.days(writer.plan) {
            let total = Total::of_one_side(self.side, self.limit / grain, weight);
            writer.limit_total(&policy.title, &policy.who, &days, |_| Some((weights.clone(), total)));
        }
    }

    fn judge(&self, judge: &mut Judge) {
        let plan = judge.plan;
        for person in judge.people() {
            for days in self.window.days(plan).into_iter().filter(|days| days.end > plan.first_open_day()) {
                let paid = judge.audit.paid(person, &days);
                let (missed, word) = match self.side {
                    Side::Most => (paid - self.limit.max(judge.audit.paid_in_past(person, &days)), "most"),
                    Side::Fewest => (self.limit - paid, "least"),
                };
                if missed > 0 {
                    let when = self.window.in_words(plan, &days);
                    let text =
                        format!("works {}{when}, and the {word} is {}", duration(paid), duration(self.limit));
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
