//! Who works together with whom. With named shifts, together means on the same shift.

use super::{Form, occasions};
use crate::instance::{Constraint, Max, Named, PerPosition, Statement};
use crate::plan::audit::Judge;
use crate::plan::money::Money;
use crate::plan::terms::{Plan, Policy};
use crate::plan::write::Writer;

/// No two of the people are at work together.
#[derive(Debug)]
pub(crate) struct Apart;

/// Each of the people works only together with one of these.
#[derive(Debug)]
pub(crate) struct Beside(pub Vec<usize>);

/// The keys for being at work together: each named shift, or else any activity.
fn together(writer: &mut Writer) -> Vec<String> {
    if !writer.plan.has_named_shifts() {
        return vec![writer.symbols.key("work", |_| true)];
    }
    let shifts = writer.plan.shifts.iter().enumerate();
    shifts.map(|(shift, named)| writer.symbols.key(&named.name, |job| job.shift == Some(shift))).collect()
}

impl Form for Apart {
    fn write(&self, policy: &Policy, writer: &mut Writer) {
        let most = together(writer).into_iter().map(|key| (key, PerPosition::All(Some(1)))).collect();
        let rule = Constraint {
            max: Some(Max::ByKey(most)),
            over: writer.penalty(writer.per_position(policy.weight)),
            on: writer.rows(&policy.who),
            ..Statement::Demand(Named::default()).alone()
        };
        writer.add(&policy.title, writer.without_past(rule));
    }

    fn judge(&self, judge: &mut Judge) {
        let audit = judge.audit;
        let who = &judge.policy.who;
        let extra = |occasion: &_| audit.at_work(who, occasion).saturating_sub(1);
        judge.breaches_at(None, audit.occasions(), extra, |count| {
            format!("{} are at work together", count + 1)
        });
    }

    fn most_breaches(&self, policy: &Policy, plan: &Plan) -> Money {
        occasions(plan) * policy.who.len() as Money
    }
}

impl Form for Beside {
    fn write(&self, policy: &Policy, writer: &mut Writer) {
        for &person in policy.who.iter().filter(|person| !self.0.contains(person)) {
            let rule = Constraint {
                under: writer.penalty(writer.per_position(policy.weight)),
                on: Some(writer.rows_in_order(&[&[person], &self.0[..]].concat())),
                ..Statement::Beside(together(writer)).alone()
            };
            writer.add(&policy.title, writer.without_past(rule));
        }
    }

    fn judge(&self, judge: &mut Judge) {
        let audit = judge.audit;
        for &person in &judge.policy.who {
            let is_alone =
                |occasion: &_| audit.at_work(&[person], occasion) > audit.at_work(&self.0, occasion);
            let alone = |occasion: &_| is_alone(occasion).into();
            judge.breaches_at(Some(person), audit.occasions(), alone, |_| "works without company".into());
        }
    }

    fn most_breaches(&self, policy: &Policy, plan: &Plan) -> Money {
        occasions(plan) * policy.who.len() as Money
    }
}
