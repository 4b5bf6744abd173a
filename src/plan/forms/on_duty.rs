//! So many of some people are at work whenever anyone is needed.

use std::ops::Range;

use super::{Form, occasions};
use crate::instance::{Constraint, Named, PerPosition, Statement};
use crate::model::clock::Minute;
use crate::plan::audit::Judge;
use crate::plan::money::Money;
use crate::plan::terms::{Plan, Policy};
use crate::plan::write::{Writer, shifts_throughout};

#[derive(Debug)]
pub(crate) struct OnDuty(pub usize);

impl Form for OnDuty {
    /// Where it must hold, a handover adds nothing to the times beside it.
    fn watches(&self, policy: &Policy, plan: &Plan) -> Vec<Range<Minute>> {
        let pieces = plan.busy().into_iter().flat_map(|span| plan.pieces(&span));
        let pieces: Vec<_> =
            pieces.filter(|piece| plan.has_named_shifts() && !plan.is_past(piece.start)).collect();
        let crews: Vec<_> = pieces.iter().map(|piece| shifts_throughout(plan, piece)).collect();
        let is_implied = |index: usize| {
            let crew = &crews[index];
            let mut near = crews[index.saturating_sub(1)..crews.len().min(index + 2)].iter();
            near.any(|other| other.len() < crew.len() && other.iter().all(|shift| crew.contains(shift)))
        };
        let kept = (0..pieces.len()).filter(|&index| policy.weight.is_some() || !is_implied(index));
        kept.map(|index| pieces[index].clone()).collect()
    }

    fn write(&self, policy: &Policy, writer: &mut Writer) {
        let plan = writer.plan;
        let weight = writer.per_position(policy.weight);
        if plan.has_named_shifts() {
            for piece in self.watches(policy, plan) {
                let count = writer.head_count(&policy.who, &piece, None, self.0 as u64, None);
                let rule = Constraint { under: writer.penalty(weight), ..count };
                writer.add(&format!("{}, {}", policy.title, plan.calendar.period(&piece)), rule);
            }
            return;
        }
        let mut least = vec![0; plan.row_length()];
        for span in &plan.busy() {
            least[writer.slots(span)].fill(self.0 as i64);
        }
        least[..writer.first_open_position()].fill(0);
        let key = writer.symbols.key("work", |_| true);
        let demand = Statement::Demand(Named::from_iter([(key, PerPosition::Each(least))])).alone();
        writer.add(
            &policy.title,
            Constraint { under: writer.penalty(weight), on: writer.rows(&policy.who), ..demand },
        );
    }

    fn judge(&self, judge: &mut Judge) {
        let audit = judge.audit;
        let who = &judge.policy.who;
        let busy = judge.plan.busy().iter().flat_map(|span| audit.pieces(span)).collect();
        let missing = |occasion: &_| self.0.saturating_sub(audit.at_work(who, occasion));
        judge.breaches_at(None, busy, missing, |count| format!("{count} too few at work"));
    }

    fn most_breaches(&self, _: &Policy, plan: &Plan) -> Money {
        occasions(plan) * self.0 as Money
    }
}
