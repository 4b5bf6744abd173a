//! Puts filling, then preferred cover, and then contracts before the other costs, by prices that outweigh them.

use super::cover::smallest_shortfall;
use crate::base::{Limit, Limits, MAX_TOTAL};
use crate::model::clock::Minute;
use crate::plan::money::{self, Money};
use crate::plan::terms::{Period, Person, Plan, Price, Prices, for_minutes};

/// The priced search has no room for a dearer shortfall beside a usual wage.
const DEAREST: u64 = 1 << 37;

/// Cover outweighs all the hours that could be owed. Where the limits, in the plan's unit, have no room for such prices, it
/// outweighs as many as they allow.
pub(super) fn ranked(plan: &Plan, limits: Option<&Limits>) -> Prices {
    let contracts = plan.staff.iter().flat_map(|person| person.contracts(plan));
    let all_owed: Minute = contracts.map(|contract| contract.target).sum();
    let mut outweighed = all_owed;
    loop {
        let prices = above(plan, outweighed);
        if outweighed <= plan.grain || limits.is_none_or(|limits| fits(plan, prices, limits)) {
            return Prices { is_cut_short: outweighed < all_owed, ..prices };
        }
        outweighed /= 2;
    }
}

/// The prices at which cover comes before so many minutes owed.
fn above(plan: &Plan, owed: Minute) -> Prices {
    let Prices { is_must, shortfall, preferred, .. } = plan.prices;
    let needed = minutes_wanted(plan, |period| period.min);
    let wished = minutes_wanted(plan, |period| period.preferred - period.min);
    let priced =
        for_minutes(shortfall.money.unwrap_or(0), needed) + for_minutes(preferred.money.unwrap_or(0), wished);
    let step = smallest_shortfall(plan);

    let mut outweighed = most_other_costs(plan) + priced;
    let owed_rank = if owed > 0 { rate_above(outweighed, plan.grain) } else { 0 };
    outweighed += for_minutes(owed_rank, owed);

    let is_preferred_first = wished > 0 && preferred.money.is_none();
    let preferred_rank = if is_preferred_first { rate_above(outweighed, step) } else { 0 };
    outweighed += for_minutes(preferred_rank, wished);

    let is_filling_first = !is_must && (shortfall.money.is_none() || is_preferred_first);
    let shortfall_rank = if is_filling_first { rate_above(outweighed, step) } else { 0 };
    Prices {
        shortfall: Price { rank: shortfall_rank, ..shortfall },
        preferred: Price { rank: preferred_rank, ..preferred },
        owed: owed_rank,
        ..plan.prices
    }
}

fn minutes_wanted(plan: &Plan, people: fn(&Period) -> u64) -> Minute {
    let each =
        plan.demand.iter().map(|period| Money::from(plan.minutes_of(period)) * Money::from(people(period)));
    each.sum::<Money>().min(1 << 40) as Minute
}

/// Whether the dearest period, and all of them together, have costs that an instance can hold.
fn fits(plan: &Plan, prices: Prices, limits: &Limits) -> bool {
    let rate = prices.shortfall.rank.max(prices.preferred.rank);
    let periods = plan.demand.iter().filter(|_| plan.has_named_shifts());
    let longest = periods.map(|period| plan.minutes_of(period)).max().unwrap_or(plan.clock.minutes);
    let all = minutes_wanted(plan, |period| period.preferred);
    for_minutes(rate, longest) / plan.unit <= limits.get(Limit::Cost).min(DEAREST).into()
        && for_minutes(rate, all) / plan.unit <= (MAX_TOTAL / 4).into()
}

/// What the ranks of cover come to in the smallest shortfall.
pub(super) fn steps(plan: &Plan) -> [Money; 2] {
    let Prices { shortfall, preferred, .. } = plan.prices;
    [shortfall.rank, preferred.rank].map(|rank| for_minutes(rank, smallest_shortfall(plan)))
}

/// A round hourly rate at which so many minutes cost more than an amount.
fn rate_above(amount: Money, minutes: Minute) -> Money {
    let mut rates = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10i128.pow(power) * money::ONE));
    rates.find(|&rate| for_minutes(rate, minutes) > amount).unwrap_or(10i128.pow(19) * money::ONE)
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
