//! The entries of `constraints` and `minimize`, and the numbers that stand beside a constraint.

use std::sync::Arc;

use super::Validator;
use super::at::At;
use super::matrix::Extent;
use crate::base::{MAX_TOTAL, Result, gcd};
use crate::instance::{Constraint, Costs, Max, Order, Penalty, PerPosition, Statement, Weighted};
use crate::model::{self, Balance, Beside, Cost, Kind, Scope};

/// An end of a range. One too large to be exact is cut to a size that no total reaches.
pub(super) fn within_totals(end: i64) -> i64 {
    end.clamp(-2 * MAX_TOTAL, 2 * MAX_TOTAL)
}

impl Constraint {
    pub(super) fn refuse_misplaced_key(&self, at: At) -> Result<()> {
        match self.misplaced_key() {
            Some(key) => Err(at.fail(format!("unknown key \"{key}\" beside \"{}\"", self.statement.key()))),
            None => Ok(()),
        }
    }

    pub(super) fn is_squared(&self, at: At) -> Result<bool> {
        if self.squared == Some(true) && self.under.is_none() && self.over.is_none() {
            return Err(at
                .key("squared")
                .fail("there is no cost to square; give \"under\" or \"over\" beside it"));
        }
        Ok(self.squared == Some(true))
    }

    /// The `max` of anything but a demand.
    pub(super) fn largest(&self, at: At) -> Result<Option<usize>> {
        match &self.max {
            Some(Max::Number(max)) => Ok(Some(within_totals(*max).max(0) as usize)),
            Some(Max::ByKey(_)) => Err(at.key("max").expected("a whole number", "an object")),
            None => Ok(None),
        }
    }
}

impl Validator<'_> {
    pub(super) fn constraint(
        &mut self,
        stated: &Constraint,
        number: usize,
        at: At,
    ) -> Result<model::Constraint> {
        stated.refuse_misplaced_key(at)?;
        self.require_one_row_at_a_time(stated, at)?;
        let (place, extent) = self.place(stated.on.as_ref(), stated.every, at)?;
        let kind = match &stated.statement {
            Statement::Lex(order) => {
                self.vocabulary.census.apart_by = Some("\"lex\"");
                Kind::Lex { strict: *order == Order::Strict }
            }
            Statement::Demand(minima) => Kind::Demand(self.demand(stated, minima, extent, at)?),
            Statement::Balance(counted) => {
                Kind::Balance(self.balance(stated, counted, &place.scope, extent, at)?)
            }
            Statement::Beside(names) => Kind::Beside(self.beside(stated, names, at)?),
            _ => Kind::Each(self.rule(stated, extent, at)?),
        };
        let title = match &stated.name {
            Some(name) => format!("\"{name}\""),
            None => format!("constraint {number} ({})", stated.statement.key()),
        };
        Ok(model::Constraint { title, place, kind })
    }

    fn balance(
        &mut self,
        stated: &Constraint,
        counted: &Weighted,
        scope: &Scope,
        extent: Extent,
        at: At,
    ) -> Result<Balance> {
        if stated.over.is_some() && stated.max.is_none() {
            return Err(at
                .key("over")
                .fail("this is the cost of a spread above \"max\"; give \"max\" beside it"));
        }
        let mut shares = self.by_sequence(stated.shares.as_deref(), scope, at.key("shares"))?;
        if let Some(index) = shares.iter().position(|&share| share < 1) {
            let wanted = "a share from 1 up; leave a sequence with no share out of \"on\"";
            return Err(at.key("shares").item(index).expected(wanted, shares[index]));
        }
        let unit = shares.iter().fold(0, |unit, &share| gcd(unit, share));
        for share in &mut shares {
            *share /= unit;
        }
        let offsets = self.by_sequence(stated.offsets.as_deref(), scope, at.key("offsets"))?;
        Ok(Balance {
            shares: if shares.iter().all(|&share| share == 1) { vec![] } else { shares },
            offsets: if offsets.iter().all(|&offset| offset == 0) { vec![] } else { offsets },
            weights: self.weights(&counted.weights, extent, at.key("balance").key("weights"))?,
            max: stated.largest(at)?.map(|max| max as i64),
            weight: self.weight(stated, at)?,
            over: self.price(stated.over.as_ref(), at.key("over"))?,
        })
    }

    fn beside(&mut self, stated: &Constraint, names: &[String], at: At) -> Result<Beside> {
        let mut groups = at.key("beside").each(names, |name, at| self.members(name, at))?;
        groups.sort_unstable();
        groups.dedup();
        Ok(Beside { groups, under: self.price(stated.under.as_ref(), at.key("under"))? })
    }

    pub(super) fn costs(&mut self, stated: &Costs, at: At) -> Result<Vec<Cost>> {
        let title = stated.name.as_deref().map(Arc::from);
        let (place, extent) = self.place(stated.on.as_ref(), stated.every, at)?;
        let table = at.key("costs");
        let mut costs = vec![];
        for (name, amount) in stated.costs.iter() {
            let symbols = self.members(name, table)?;
            let amount = self.amount(amount, extent, table.key(name))?;
            for symbol in symbols {
                costs.push(Cost {
                    name: title.clone(),
                    place: place.clone(),
                    symbol,
                    amount: amount.clone(),
                });
            }
        }
        Ok(costs)
    }

    /// The `weight` beside a constraint, or 0.
    pub(super) fn weight(&self, stated: &Constraint, at: At) -> Result<i64> {
        at.key("weight").price(stated.weight.unwrap_or(0), self.limits)
    }

    /// The `under` or the `over` of anything but a demand.
    pub(super) fn cost_of_miss(&self, penalty: Option<&Penalty>, at: At) -> Result<Option<i64>> {
        match penalty {
            Some(&Penalty::Each(PerPosition::All(cost))) => at.cost(cost, self.limits).map(Some),
            Some(_) => Err(at.expected("a whole number", "a list")),
            None => Ok(None),
        }
    }

    /// Likewise, where it cannot be negative.
    pub(super) fn price(&self, penalty: Option<&Penalty>, at: At) -> Result<Option<i64>> {
        self.cost_of_miss(penalty, at)?.map(|cost| at.price(cost, self.limits)).transpose()
    }
}
