//! Reads `demand`, with its maxima and its costs.

use std::sync::Arc;

use super::constraint::is_squared;
use super::matrix::Extent;
use super::{Reader, optional_entries};
use crate::base::{Limit, Result};
use crate::files::json::Node;
use crate::model::{Amount, Band, Key, Need};

impl Reader<'_> {
    pub(super) fn demand(&mut self, node: Node, extent: Extent) -> Result<Vec<Need>> {
        let minima = node.require("demand")?;
        let mut names: Vec<(&str, Node)> = minima.entries()?.map(|(name, _)| (name, minima)).collect();
        names.extend(optional_entries(node, "max")?.filter(|(name, _)| minima.get(name).is_none()));
        for side in
            ["under", "over"].into_iter().filter(|side| node.get(side).is_some_and(|n| n.value.is_object()))
        {
            for (name, cost) in optional_entries(node, side)? {
                self.key(name, cost)?;
                if names.iter().all(|(listed, _)| *listed != name) {
                    return Err(cost.fail(format!("`{name}` has no list under \"demand\"")));
                }
            }
        }
        let mut needs = vec![];
        for (name, place) in names {
            let key = Arc::new(self.key(name, place)?);
            let bands = self.bands(node, name, extent)?.into_iter().enumerate();
            needs.extend(bands.map(|(position, band)| Need { key: key.clone(), position, band }));
            self.limits.check(Limit::Circuit, needs.len(), "the demand")?;
        }
        Ok(needs)
    }

    pub(super) fn key(&mut self, name: &str, place: Node) -> Result<Key> {
        Ok(Key { name: name.to_owned(), symbols: self.members(name, place)? })
    }

    /// What the demand asks of one key, by position.
    fn bands(&self, node: Node, name: &str, extent: Extent) -> Result<Vec<Band>> {
        let count = |count: Node| count.natural().and(count.limited(Limit::Cost, self.limits));
        let most = |most: Node| if most.value.is_null() { Ok(i64::MAX) } else { count(most) };
        let entry = |table: &str| node.get(table)?.get(name);
        let maxima = entry("max").map(|list| extent.list_or_one(list, most)).transpose()?;
        let minima = match entry("demand") {
            Some(list) => extent.list_or_one(list, count)?,
            None => vec![0; maxima.as_ref().map_or(0, Vec::len)],
        };
        let (under, over) =
            (self.penalty(node, "under", name, extent)?, self.penalty(node, "over", name, extent)?);
        let is_exact = node.get("exact").map_or(Ok(false), Node::flag)?;
        let is_squared = is_squared(node)?;
        let is_excess_free = !is_exact && maxima.is_none();
        let band = |(at, min): (usize, i64)| Band {
            min,
            max: maxima.as_ref().map_or(min, |maxima| maxima[at]),
            under: under.as_ref().map(|cost| cost.at(at)),
            over: over.as_ref().map(|cost| cost.at(at)).or(is_excess_free.then_some(0)),
            is_squared,
        };
        Ok(minima.into_iter().enumerate().map(band).collect())
    }

    /// The `under` or `over` cost of one key.
    fn penalty(&self, node: Node, side: &str, name: &str, extent: Extent) -> Result<Option<Amount>> {
        let cost = node
            .get(side)
            .and_then(|costs| if costs.value.is_object() { costs.get(name) } else { Some(costs) });
        cost.map(|cost| self.amount(cost, extent)).transpose()
    }
}
