//! What a plan's roster costs and leaves wanting, from its audit.

use std::ops::Range;

use super::counting::shortages;
use super::money;
use crate::base::{Guard, Result, Stop};
use crate::check::{Account, Concession, Contract, Currency, UNFILLED};
use crate::model::clock::WEEK;
use crate::model::{Model, Word};
use crate::plan::audit::{Audit, Cause};
use crate::plan::terms::{Plan, Shortfall};

/// The account of any roster, with the reasons for what it leaves unfilled.
pub(crate) fn account(model: &Model, rows: &[Word]) -> Result<Account> {
    let mut account = match (Audit::new(model, rows), Plan::of(model)) {
        _ if rows.is_empty() => Account::default(),
        (Some(audit), Some(plan)) => of_plan(&audit, plan).summed_up(model),
        _ => Account::new(model, rows)?,
    };
    account.currency = Plan::of(model).map(|plan| Currency {
        unit: plan.unit,
        in_words: money::in_words,
        is_unfilled_notional: matches!(plan.shortfall, Shortfall::First(_)),
    });
    if !account.unfilled.is_empty() {
        account.shortages = Guard::run(&model.limits, &Stop::default(), |guard| shortages(model, guard))?;
    }
    Ok(account)
}

fn of_plan(audit: &Audit, plan: &Plan) -> Account {
    let found = audit.findings();
    let mut account = Account { unfilled: found.unfilled, ..Account::default() };
    for (finding, cost) in found.all.iter().filter_map(|finding| Some((finding, finding.cost?))) {
        let (cause, list) = match finding.cause {
            Cause::Wages => ("wages", None),
            Cause::Shortfall => (UNFILLED, None),
            Cause::Overtime => ("overtime", Some(&mut account.bent)),
            Cause::Request => ("refused requests", Some(&mut account.refused)),
            Cause::Rule(title) => (title, Some(&mut account.bent)),
        };
        list.into_iter().for_each(|list| list.push(Concession { text: finding.in_words(plan), cost }));
        account.costs.push((cause.to_owned(), cost));
    }
    let contracts = |person: usize| {
        let own = &plan.staff[person];
        let contract = |week: Range<usize>| Contract {
            positions: plan.positions(&week),
            worked: audit.paid(person, &week),
            least: own.least.filter(|_| week.len() == WEEK),
            most: own.most,
        };
        plan.weeks().map(contract).collect()
    };
    Account { contracts: (0..plan.staff.len()).map(contracts).collect(), ..account }
}
