//! What a plan's roster costs and leaves wanting, from its audit.

mod causes;
mod spare;

use super::counting::shortages;
use super::money;
use crate::base::{Guard, Result, Stop};
use crate::check::{Account, Concession, Contract, Currency, UNFILLED};
use crate::model::{Model, Word};
use crate::plan::audit::{Audit, Cause};
use crate::plan::terms::{self, Plan};

/// The account of any roster, with the reasons for what it leaves unfilled.
pub(crate) fn account(model: &Model, rows: &[Word]) -> Result<Account> {
    let mut account = match Audit::new(model, rows) {
        _ if rows.is_empty() => Account::default(),
        Some(audit) => of_plan(audit).summed_up(model),
        None => Account::new(model, rows)?,
    };
    account.currency = Plan::of(model).map(|plan| Currency { unit: plan.unit, in_words: money::in_words });
    if !account.unfilled.is_empty() {
        account.shortages = Guard::run(&model.limits, &Stop::default(), |guard| shortages(model, guard))?;
    }
    Ok(account)
}

fn of_plan(mut audit: Audit) -> Account {
    let plan = audit.plan;
    let found = audit.findings();
    let mut account =
        Account { notional: found.all.iter().map(|finding| finding.rank).sum(), ..Account::default() };
    for (finding, cost) in found.all.iter().filter_map(|finding| Some((finding, finding.cost?))) {
        let (cause, list) = match finding.cause {
            Cause::Wages => ("wages", None),
            Cause::Shortfall => (UNFILLED, None),
            Cause::Preferred => ("missing preferred", Some(&mut account.bent)),
            Cause::Overtime => ("overtime", Some(&mut account.bent)),
            Cause::Owed => {
                account.owed.push(finding.in_words(plan));
                continue;
            }
            Cause::Request => ("refused requests", Some(&mut account.refused)),
            Cause::Rule(title) => (title, Some(&mut account.bent)),
        };
        if let Some(list) = list {
            list.push(Concession { text: finding.in_words(plan), cost });
        }
        account.costs.push((cause.to_owned(), cost));
    }
    account.contracts = plan.everyone().into_iter().map(|person| contracts(&audit, person)).collect();
    account.absences = Some(plan.everyone().into_iter().map(|person| absences(plan, person)).collect());
    account.spare = spare::shifts(&audit);
    account.unfilled = causes::explained(&mut audit, found.unfilled);
    account
}

fn contracts(audit: &Audit, person: usize) -> Vec<Contract> {
    let contract = |terms::Contract { days, least, most, .. }| Contract {
        positions: audit.plan.positions(&days),
        worked: audit.paid(person, &days),
        least,
        most,
    };
    audit.plan.staff[person].contracts(audit.plan).into_iter().map(contract).collect()
}

fn absences(plan: &Plan, person: usize) -> Vec<bool> {
    (0..plan.days() as i64).map(|day| plan.is_away(person, day)).collect()
}
