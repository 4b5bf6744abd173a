//! Puts filling, and then preferred cover, before the other costs, by prices that outweigh them.

use super::cover::smallest_shortfall;
use crate::model::clock::Minute;
use crate::plan::money::{self, Money};
use crate::plan::terms::{Period, Person, Plan, Price, Prices, for_minutes};

pub(super) fn ranked(plan: &Plan) -> Prices {
    let Prices { is_must, shortfall, preferred } = plan.prices;
    let minutes = |people: fn(&Period) -> u64| {
        let each = plan
            .demand
            .iter()
            .map(|period| Money::from(plan.minutes_of(period)) * Money::from(people(period)));
        each.sum::<Money>().min(1 << 40) as Minute
    };
    let needed = minutes(|period| period.min);
    let wished = minutes(|period| period.preferred - period.min);
    let priced =
        for_minutes(shortfall.money.unwrap_or(0), needed) + for_minutes(preferred.money.unwrap_or(0), wished);
    let all_else = most_other_costs(plan) + priced;

    let is_preferred_first = wished > 0 && preferred.money.is_none();
    let preferred_rank = if is_preferred_first { rate_above(plan, all_else) } else { 0 };
    let is_filling_first = !is_must && (shortfall.money.is_none() || is_preferred_first);
    let shortfall_rank =
        if is_filling_first { rate_above(plan, all_else + for_minutes(preferred_rank, wished)) } else { 0 };
    Prices {
        is_must,
        shortfall: Price { rank: shortfall_rank, ..shortfall },
        preferred: Price { rank: preferred_rank, ..preferred },
    }
}

/// A round rate at which the smallest shortfall costs more than this.
fn rate_above(plan: &Plan, amount: Money) -> Money {
    let smallest = smallest_shortfall(plan);
    let mut rates = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10i128.pow(power) * money::ONE));
    rates.find(|&rate| for_minutes(rate, smallest) > amount).unwrap_or(10i128.pow(19) * money::ONE)
}

/// No rota has more in wages and weights.
fn most_other_costs(plan: &Plan) -> Money {
    let people = plan.staff.iter().enumerate().map(|(index, person)| most_pay(plan, index, person));
    let policies = plan
        .policies
        .iter()
        .map(|policy| policy.weight.unwrap_or(0) * policy.form.most_breaches(policy, plan));
    let requests = plan.requests.iter().filter_map(|request| request.weight);
    people.chain(policies).chain(requests).sum()
}

fn most_pay(plan: &Plan, index: usize, Person { terms, .. }: &Person) -> Money {
    let by_contract =
        terms.most.filter(|_| terms.overtime.is_none()).map(|most| most * plan.weeks().len() as Minute);
    let done = plan.paid_from(0, plan.kept_cells(index));
    let minutes = by_contract.unwrap_or(Minute::MAX).min(plan.minutes_bound()) + done;
    let splits = terms.shape.split.as_ref().map_or(0, |split| split.weight * (plan.days() as Money + 1));
    for_minutes(terms.wage + terms.overtime.unwrap_or(0), minutes) + splits
}
