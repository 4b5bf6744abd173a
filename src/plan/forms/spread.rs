//! An even share of hours, weekends or shifts. With FTE, each person's share is their part of the plan's working days.

use super::{Form, person_days};
use crate::base::gcd;
use crate::instance::{Constraint, Max, Statement, Weighted};
use crate::model::clock::{HOUR, duration};
use crate::plan::audit::Judge;
use crate::plan::money::Money;
use crate::plan::terms::{Measure, Plan, Policy, Work, for_minutes};
use crate::plan::write::{Amount, Writer};

#[derive(Debug)]
pub(crate) struct Spread {
    /// `None` for paid minutes.
    pub measure: Option<Measure>,
    /// What the Staff sheet calls it, before "so far".
    pub key: String,
    pub most: i64,
}

/// Somebody who has a share.
struct Member {
    person: usize,
    share: i64,
    so_far: i64,
}

impl Spread {
    fn members(&self, policy: &Policy, plan: &Plan) -> Vec<Member> {
        let is_uniform = plan.staff.iter().all(|staff| staff.terms.fte.is_none());
        let member = |&person: &usize| {
            let staff = &plan.staff[person];
            let is_present = |&day: &usize| {
                staff.employment.includes(day as i64) && (is_uniform || !staff.leave.contains(&(day as i64)))
            };
            let share = staff.terms.fte.unwrap_or(1) * (0..plan.days()).filter(is_present).count() as i64;
            Member { person, share, so_far: staff.so_far.get(&self.key).copied().unwrap_or(0) }
        };
        let members = policy.who.iter().filter(|&&person| !self.is_barred(plan, person)).map(member);
        members.filter(|member| member.share > 0).collect()
    }

    /// Whether a must keeps somebody from all the work that is shared out.
    fn is_barred(&self, plan: &Plan, person: usize) -> bool {
        let Some(work) = self.measure.as_ref().and_then(Measure::work) else { return false };
        let musts =
            plan.policies.iter().filter(|policy| policy.weight.is_none() && policy.who.contains(&person));
        let lacks_skill = work.activity().is_some_and(|activity| !plan.staff[person].terms.skills[activity]);
        lacks_skill
            || musts
                .filter_map(|policy| policy.form.bars())
                .any(|barred| barred.is_done_on(std::slice::from_ref(work)))
    }

    fn in_words(&self, plan: &Plan, amount: i64) -> String {
        self.measure
            .as_ref()
            .map_or_else(|| duration(amount), |measure| measure.in_words(plan, amount as usize))
    }
}

impl Form for Spread {
    fn tally(&self, plan: &Plan) -> Option<Measure> {
        self.measure.clone().filter(|measure| !measure.is_sum(plan))
    }

    fn write(&self, policy: &Policy, writer: &mut Writer) {
        let members = self.members(policy, writer.plan);
        if members.len() < 2 {
            return;
        }
        let common = members.iter().fold(0, |common, member| gcd(common, member.share));
        let has_shares = members.iter().any(|member| member.share != common);
        let (amount, grain, weight) = match &self.measure {
            Some(measure) => (Amount::Count(measure), 1, policy.weight),
            None => {
                let divisor = members.iter().fold(self.most, |divisor, member| gcd(divisor, member.so_far));
                // A spread over shares is rounded up to a minute, which only matters where it has a cost.
                let grain = if has_shares && policy.weight.is_some() { 1 } else { writer.grain(divisor) };
                (Amount::Paid { grain }, grain, policy.weight.map(|rate| for_minutes(rate, grain)))
            }
        };
        let people: Vec<usize> = members.iter().map(|member| member.person).collect();
        let has_offsets = members.iter().any(|member| member.so_far != 0);
        let rule = Constraint {
            max: Some(Max::Number(self.most / grain)),
            over: writer.penalty(weight),
            shares: has_shares.then(|| members.iter().map(|member| member.share / common).collect()),
            offsets: has_offsets.then(|| members.iter().map(|member| member.so_far / grain).collect()),
            on: writer.rows(&people),
            ..Statement::Balance(Weighted { weights: writer.weights(amount) }).alone()
        };
        writer.add(&policy.title, rule);
    }

    fn judge(&self, judge: &mut Judge) {
        let plan = judge.plan;
        let audit = judge.audit;
        let total = |member: &Member| {
            let days = audit.days(member.person);
            member.so_far
                + match &self.measure {
                    Some(measure) => measure.count(plan, days, &(0..days.len())) as i64,
                    None => audit.paid(member.person, &(0..plan.days())),
                }
        };
        let members = self.members(judge.policy, plan);
        let totals: Vec<(i128, &Member)> =
            members.iter().map(|member| (total(member).into(), member)).collect();
        let by_level = |a: &&(i128, &Member), b: &&(i128, &Member)| {
            (a.0 * i128::from(b.1.share)).cmp(&(b.0 * i128::from(a.1.share)))
        };
        let Some(&(low, idlest)) = totals.iter().min_by(by_level) else { return };
        let due = |member: &Member| low * i128::from(member.share) / i128::from(idlest.share);
        let Some(&(high, busiest)) = totals.iter().max_by_key(|(total, member)| total - due(member)) else {
            return;
        };
        let excess = (high - due(busiest)) as i64 - self.most;
        if excess <= 0 {
            return;
        }
        let name = &plan.staff[idlest.person].name;
        let mut text = format!(
            "works {}, and {name} works {}",
            self.in_words(plan, high as i64),
            self.in_words(plan, low as i64)
        );
        if busiest.share != idlest.share {
            text += &format!(", which by their shares matches {}", self.in_words(plan, due(busiest) as i64));
        }
        let cost = |weight| {
            if self.measure.is_some() { weight * Money::from(excess) } else { for_minutes(weight, excess) }
        };
        judge.breach(Some(busiest.person), None, text, cost);
    }

    fn most_breaches(&self, policy: &Policy, plan: &Plan) -> Money {
        let so_far = self.members(policy, plan).iter().map(|member| member.so_far).max().unwrap_or(0);
        match self.measure {
            Some(_) => person_days(policy, plan) + Money::from(so_far),
            None => plan.hours_bound() + Money::from((so_far + HOUR - 1) / HOUR),
        }
    }

    fn kinds(&self) -> Vec<&Work> {
        self.measure.iter().filter_map(Measure::work).collect()
    }

    fn why_idle(&self, policy: &Policy, plan: &Plan) -> Option<String> {
        (self.members(policy, plan).len() < 2).then(|| "it needs two people or more who have a share".into())
    }
}
