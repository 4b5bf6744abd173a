//! The cheapest word of each group under prices, and the exact bounds that follow.
//!
//! Prices are found in floating point, but rounded before they come here. Any prices within the penalties
//! give a valid bound, so nothing that is proved depends on how they were found.

use std::sync::Arc;

use super::Worker;
use super::beam::Beam;
use super::market::{Market, PRICE_ROOM};
use super::master::Relaxation;
use super::pattern::Pattern;
use crate::base::Result;
use crate::circuit::{DEAD, NEVER, Pricing};
use crate::model::Need;

/// What a group answers to some prices.
pub(super) struct Quote {
    /// No word of the group is cheaper. [`NEVER`] if it has none.
    pub bound: i64,
    /// The cheapest word found.
    pub pattern: Option<Arc<Pattern>>,
}

pub(super) struct Oracle<'a> {
    pub market: &'a Market,
    pub pricing: Pricing,
    /// By group, for those with sums.
    beams: Vec<Option<Beam>>,
}

impl Market {
    /// Rounds the price of a need, or of a branching decision, to one that gives a valid bound.
    pub fn rounded(&self, price: f64, under: Option<i64>, over: Option<i64>) -> i64 {
        let room = PRICE_ROOM >> (1 + (self.needs.len() + 4096).ilog2());
        let price = ((price * self.scale as f64 + 0.5f64.copysign(price)) as i64).clamp(-room, room);
        price
            .min(under.map_or(i64::MAX, |cost| cost * self.scale))
            .max(over.map_or(i64::MIN, |cost| -cost * self.scale))
    }

    pub fn rounded_all(&self, prices: &[f64]) -> Vec<i64> {
        self.needs
            .iter()
            .zip(prices)
            .map(|(need, &price)| self.rounded(price, need.under, need.over))
            .collect()
    }

    /// What the needs are worth at these prices, with the offset.
    pub fn worth(&self, prices: &[i64]) -> i128 {
        let each = self.needs.iter().zip(prices).map(|(need, &price)| i128::from(price) * need.count as i128);
        each.sum::<i128>() + i128::from(self.offset) * i128::from(self.scale)
    }

    /// The scaled Lagrangian bound, from the worth of what is needed and each group's cheapest word.
    pub fn lagrangian(&self, worth: i128, cheapest: &[i64]) -> i128 {
        let each = cheapest.iter().enumerate().map(|(group, &price)| match self.head_count {
            Some(most) => i128::from(price.min(0)) * most as i128,
            None if price >= DEAD => 1 << 110,
            None => i128::from(price) * self.count(group) as i128,
        });
        each.fold(worth, i128::saturating_add)
    }

    /// Where rows are counted, scales prices so that the best word just pays for its row.
    pub fn normalise(&self, prices: &mut [f64], cheapest: &[i64]) {
        if self.head_count.is_some() && cheapest[0] < self.scale {
            prices
                .iter_mut()
                .for_each(|price| *price *= self.scale as f64 / (self.scale - cheapest[0]) as f64);
        }
    }

    /// A bound on the value of a solution, unscaled but not yet rounded up, and the same rounded up exactly.
    pub fn bound(&self, worth: i128, cheapest: &[i64]) -> (f64, i64) {
        let scale = i128::from(self.scale);
        let (mut above, mut below) = (self.lagrangian(worth, cheapest), scale);
        if self.head_count.is_some() {
            // Farley's bound: the rows must earn the worth of the needs, and none earns more than the best word.
            let offset = i128::from(self.offset);
            below = (scale - i128::from(cheapest[0])).max(1);
            above = (worth - offset * scale).max(0) + offset * below;
        }
        let rounded_up = -(-above).div_euclid(below);
        (above as f64 / below as f64, rounded_up.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
    }
}

impl<'a> Oracle<'a> {
    pub fn new(market: &'a Market) -> Self {
        let scale = if market.has_costs { market.scale } else { 0 };
        let beams =
            market.groups.iter().map(|group| (!group.sums.is_empty()).then(|| Beam::new(group))).collect();
        Oracle { market, pricing: Pricing { scale, ..Pricing::default() }, beams }
    }

    /// Gives each of the group's leaves its cost less the prices of its needs, and clears the tolls.
    pub fn set_prices(&mut self, group: usize, prices: &[i64]) {
        let (group, values) = (&self.market.groups[group], &mut self.pricing.values);
        values.resize(values.len().max(group.circuit.nodes()), 0);
        values[1..].iter_mut().zip(&group.costs).for_each(|(value, cost)| *value = cost * self.market.scale);
        group.links.iter().for_each(|&(slot, need)| values[1 + slot as usize] -= prices[need as usize]);
        self.pricing.tolls.clear();
    }

    /// The scaled cost of using a row at all.
    fn row_price(&self) -> i64 {
        if self.market.head_count.is_some() { self.market.scale } else { 0 }
    }

    fn sweep(&mut self, group: usize, worker: &Worker) -> Result<i64> {
        let circuit = &self.market.groups[group].circuit;
        worker.spend(circuit.size() + 2 * circuit.nodes())?;
        let price = self.pricing.sweep(circuit);
        Ok(if price >= DEAD { NEVER } else { price + self.row_price() })
    }

    /// The cheapest word under the prices that were last set. `known` is a word to beat, and `width` says
    /// how hard to search in a group with sums.
    pub fn quote(
        &mut self,
        group: usize,
        known: Option<&Arc<Pattern>>,
        width: usize,
        worker: &Worker,
    ) -> Result<Quote> {
        let (market, row_price) = (self.market, self.row_price());
        if let Some(beam) = &mut self.beams[group] {
            let own_cost = |pattern: &Pattern| market.own_cost(pattern);
            let to_beat = known.map(|pattern| (pattern.word.as_slice(), own_cost(pattern)));
            let (bound, found) =
                beam.search(&market.groups[group], &mut self.pricing, to_beat, width, worker)?;
            let pattern = found.map(|(word, cost)| Arc::new(market.pattern(group, word, vec![], cost)));
            return Ok(Quote {
                bound: if bound >= DEAD { NEVER } else { bound + row_price },
                pattern: pattern.or(known.cloned()),
            });
        }
        let bound = self.sweep(group, worker)?;
        Ok(Quote { bound, pattern: (bound < DEAD).then(|| self.sample(group, 0, worker)) })
    }

    /// After a quote for a group without sums: a random word that costs at most `slack` more than the cheapest.
    pub fn sample(&self, group: usize, mut slack: i64, worker: &Worker) -> Arc<Pattern> {
        let (circuit, mut random) = (&*self.market.groups[group].circuit, worker.random());
        self.market.derived(group, |node| {
            let (best, mut picked, mut seen) = (self.pricing.values[node as usize], (0, 0), 0);
            for (gate, value) in
                self.pricing.gate_values(circuit, node).filter(|&(_, value)| value <= best + slack)
            {
                seen += 1;
                if seen == 1 || random.u32(..seen) == 0 {
                    picked = (gate, value);
                }
            }
            slack -= picked.1 - best;
            picked.0
        })
    }

    /// What these prices prove.
    pub fn judge(&mut self, mut prices: Vec<f64>, worker: &Worker) -> Result<Relaxation> {
        let market = self.market;
        let (rounded, mut cheapest) = (market.rounded_all(&prices), vec![]);
        for group in 0..market.groups.len() {
            self.set_prices(group, &rounded);
            cheapest.push(self.quote(group, None, super::NARROW, worker)?.bound);
        }
        let (estimate, bound) = market.bound(market.worth(&rounded), &cheapest);
        market.normalise(&mut prices, &cheapest);
        Ok(Relaxation { bound, estimate, prices })
    }

    /// The pattern of a word, if the group's circuit has it. Sums are not checked.
    pub fn parse(&mut self, group: usize, word: &[usize], worker: &Worker) -> Result<Option<Arc<Pattern>>> {
        let (market, own) = (self.market, &self.market.groups[group]);
        if word.len() != market.length
            || !word.iter().enumerate().all(|(at, &symbol)| own.domains.allows(at, symbol))
        {
            return Ok(None);
        }
        self.set_prices(group, &vec![0; market.needs.len()]);
        self.pricing.values[1..=own.costs.len()].fill(NEVER);
        word.iter()
            .enumerate()
            .for_each(|(at, &symbol)| self.pricing.values[own.circuit.leaf(at, symbol) as usize] = 0);
        Ok((self.sweep(group, worker)? < DEAD).then(|| self.sample(group, 0, worker)))
    }

    /// The market without the derivations, the shortfalls and the excesses that no solution of at most
    /// `target` can have, given what the prices prove.
    pub fn pruned(&mut self, prices: &[f64], target: i64, worker: &Worker) -> Result<Market> {
        let mut market = self.market.clone();
        if let Some(most) = &mut market.head_count {
            *most = (*most).min(usize::try_from(target - market.offset).unwrap_or(0));
        }
        let (prices, mut cheapest) = (market.rounded_all(prices), vec![]);
        for group in 0..market.groups.len() {
            self.set_prices(group, &prices);
            cheapest.push(self.quote(group, None, super::WIDE, worker)?.bound);
        }
        let gap = (i128::from(target) * i128::from(market.scale))
            .saturating_sub(market.lagrangian(market.worth(&prices), &cheapest));
        market.is_void |= gap < 0;
        for (index, group) in market.groups.iter_mut().enumerate() {
            self.set_prices(index, &prices);
            let counted = if market.head_count.is_some() { cheapest[index].min(0) } else { cheapest[index] };
            let room = gap + i128::from(counted) - i128::from(self.sweep(index, worker)?);
            let detours = self.pricing.detours(&group.circuit);
            let keeps = |gate: usize| i128::from(detours[gate]) <= room;
            if !(0..detours.len()).all(keeps) {
                worker.spend(20 * detours.len())?;
                *group = group.restricted(&group.domains, keeps, worker.guard)?;
            }
        }
        for (Need { under, over, .. }, &price) in market.needs.iter_mut().zip(&prices) {
            *under = under.filter(|cost| i128::from(cost * market.scale - price) <= gap);
            *over = over.filter(|cost| i128::from(cost * market.scale + price) <= gap);
        }
        market.simplified(&[], worker.guard)
    }
}
