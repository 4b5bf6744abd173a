//! The dive for groups with sums, which have no mixture: the words that the linear relaxation uses most get a row.

use std::sync::Arc;

use super::{Dive, SMALL, STAGES};
use crate::base::Result;
use crate::model::Word;
use crate::solve::priced::market::Market;
use crate::solve::priced::master::{Master, Relaxation};
use crate::solve::priced::oracle::Oracle;
use crate::solve::priced::pattern::Pattern;
use crate::solve::priced::scout::Scout;
use crate::solve::priced::tree::Client;

/// So many rows are left to branch and price.
const FEW: usize = 4;
const SCOUTING_ROUNDS: usize = 3;
/// A word with this share of a row is always fixed. The noise makes each dive another.
const NEARLY_WHOLE: f64 = 0.95;
const NOISE: f64 = 0.1;
/// While fixing rows costs nothing, the share that a stage fixes grows up to this.
const LARGEST_SHARE: f64 = 0.12;

/// The words, each with a row that stays in its group for as long as the group is left.
fn by_row<'p>(market: &Market, patterns: impl Iterator<Item = &'p Arc<Pattern>>) -> Vec<(usize, Word)> {
    patterns.filter_map(|p| Some((*market.groups[p.group].rows.last()?, p.word.clone()))).collect()
}

impl Dive<'_> {
    /// Returns what is left once the market is small, or `None` once its relaxation is above the cutoff.
    pub(super) fn round(&mut self, mut market: Market, relaxed: &[Arc<Pattern>]) -> Result<Option<Market>> {
        let worker = self.worker;
        let mut seeds: Vec<(usize, Word)> = self.words.get_mut().iter().cloned().enumerate().collect();
        seeds.extend(by_row(&market, relaxed.iter()));
        let (mut last_value, mut share) = (None::<f64>, 0.0);
        while market.needs.len() > SMALL && market.rows() > FEW && !market.is_void {
            let (mut oracle, mut patterns) = (Oracle::new(&market), vec![]);
            for (row, word) in &seeds {
                if let Some(group) = market.groups.iter().position(|group| group.rows.contains(row)) {
                    patterns.extend(oracle.parse(group, word, worker)?);
                }
            }
            let mut known = Relaxation::unknown(market.inherited(&self.prices));
            if let Some(value) = last_value {
                // Fixing rows cannot lower the value, so there is no use in looking below it.
                known.estimate = value;
            } else if relaxed.is_empty() {
                let mut scout = Scout::new(&market, known.prices, worker)?;
                (0..SCOUTING_ROUNDS)
                    .try_for_each(|_| scout.negotiate(market.needs.len(), worker).map(drop))?;
                patterns.extend(scout.recent);
                known = scout.best;
            }
            let mut master = Master::new(&market, patterns, &known.prices, worker)?;
            master.is_thorough = false;
            let solved = master.solve(known, || self.cutoff(), |_| Ok(true), worker)?;
            let value = master.value();
            let was_free = last_value.replace(value).is_some_and(|last| value < last + 0.1 * market.grain);
            share = if was_free { LARGEST_SHARE.min(1.5 * share) } else { 1.0 / STAGES as f64 };
            let chosen = self.most_used(&master, (market.rows() as f64 * share).ceil() as usize);
            if solved.bound > self.cutoff() || value > self.cutoff() as f64 + 0.5 || chosen.is_empty() {
                return Ok(None);
            }
            seeds = by_row(&market, master.solution().map(|(pattern, _)| pattern));
            market.bequeath(&solved.prices, &mut self.prices);
            market.place(&chosen, self.words.get_mut());
            market = market.without(&chosen, worker)?;
        }
        Ok(Some(market))
    }

    /// The nearly whole words, and then others up to `count`. At least two rows stay free.
    fn most_used(&self, master: &Master, count: usize) -> Vec<Arc<Pattern>> {
        let (market, mut random) = (master.market, self.worker.random());
        let mut used: Vec<_> =
            master.solution().map(|(pattern, amount)| (amount + NOISE * random.f64(), pattern)).collect();
        used.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut chosen, mut rows) = (vec![], vec![0; market.groups.len()]);
        for (amount, pattern) in used {
            let has_room =
                rows[pattern.group] < market.count(pattern.group) && chosen.len() + 2 < market.rows();
            if has_room && (amount > NEARLY_WHOLE || chosen.len() < count) {
                rows[pattern.group] += 1;
                chosen.push(pattern.clone());
            }
        }
        chosen
    }
}
