//! `demand`, with its maxima and its costs.

use std::sync::Arc;

use super::Validator;
use super::at::At;
use super::matrix::Extent;
use crate::base::{Limit, Result};
use crate::instance::{Constraint, Max, Named, Penalty, PerPosition};
use crate::model::{Amount, Band, Key, Need};

/// A demand as it is stated, and where.
struct Demand<'a> {
    stated: &'a Constraint,
    minima: &'a Named<PerPosition<i64>>,
    maxima: &'a Named<PerPosition<Option<i64>>>,
    extent: Extent,
    at: At<'a>,
}

impl Validator<'_> {
    pub(super) fn demand(
        &mut self,
        stated: &Constraint,
        minima: &Named<PerPosition<i64>>,
        extent: Extent,
        at: At,
    ) -> Result<Vec<Need>> {
        let no_maxima = Named::default();
        let maxima = if let Some(Max::ByKey(maxima)) = &stated.max { maxima } else { &no_maxima };
        let demand = Demand { stated, minima, maxima, extent, at };
        self.refuse_costs_of_nothing(&demand)?;
        let only_limited = maxima.keys().filter(|name| !minima.contains_key(*name));
        let mut needs = vec![];
        for (name, table) in
            minima.keys().map(|name| (name, "demand")).chain(only_limited.map(|name| (name, "max")))
        {
            let key = Arc::new(Key { name: name.clone(), symbols: self.members(name, at.key(table))? });
            for (position, band) in self.bands(&demand, name)?.into_iter().enumerate() {
                needs.push(Need { key: key.clone(), position, band });
            }
            self.limits.check(Limit::Circuit, needs.len(), "the demand")?;
        }
        Ok(needs)
    }

    fn refuse_costs_of_nothing(&mut self, demand: &Demand) -> Result<()> {
        for (side, penalty) in [("under", &demand.stated.under), ("over", &demand.stated.over)] {
            let Some(Penalty::ByKey(costs)) = penalty else { continue };
            for name in costs.keys() {
                self.members(name, demand.at.key(side).key(name))?;
                if !demand.minima.contains_key(name) && !demand.maxima.contains_key(name) {
                    return Err(demand
                        .at
                        .key(side)
                        .key(name)
                        .fail(format!("`{name}` has no list under \"demand\"")));
                }
            }
        }
        Ok(())
    }

    /// What the demand asks of one key, by position.
    fn bands(&self, demand: &Demand, name: &str) -> Result<Vec<Band>> {
        let Demand { stated, extent, at, .. } = *demand;
        let count = |&count: &i64, at: At| at.price(count, self.limits);
        let most = |most: &Option<i64>, at: At| most.map_or(Ok(i64::MAX), |most| count(&most, at));
        let maxima =
            demand.maxima.get(name).map(|list| extent.written_out(list, at.key("max").key(name), most));
        let maxima = maxima.transpose()?;
        let minima = match demand.minima.get(name) {
            Some(list) => extent.written_out(list, at.key("demand").key(name), count)?,
            None => vec![0; maxima.as_ref().map_or(0, Vec::len)],
        };
        let under = self.penalty(stated.under.as_ref(), name, extent, at.key("under"))?;
        let over = self.penalty(stated.over.as_ref(), name, extent, at.key("over"))?;
        let is_squared = stated.is_squared(at)?;
        let is_excess_free = stated.exact != Some(true) && maxima.is_none();
        let band = |(position, min): (usize, i64)| Band {
            min,
            max: maxima.as_ref().map_or(min, |maxima| maxima[position]),
            under: under.as_ref().map(|cost| cost.at(position)),
            over: over.as_ref().map(|cost| cost.at(position)).or(is_excess_free.then_some(0)),
            is_squared,
        };
        Ok(minima.into_iter().enumerate().map(band).collect())
    }

    /// The `under` or `over` cost of one key.
    fn penalty(
        &self,
        penalty: Option<&Penalty>,
        name: &str,
        extent: Extent,
        at: At,
    ) -> Result<Option<Amount>> {
        match penalty {
            Some(Penalty::Each(cost)) => self.amount(cost, extent, at).map(Some),
            Some(Penalty::ByKey(costs)) => {
                costs.get(name).map(|cost| self.amount(cost, extent, at.key(name))).transpose()
            }
            None => Ok(None),
        }
    }
}
