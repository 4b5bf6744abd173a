//! The roster that one thread improves. It may violate linking constraints, at a cost.

use std::sync::Arc;

use crate::base::{Result, Worker};
use crate::model::Word;
use crate::solve::priced::context::Context;
use crate::solve::priced::decomposition::{Decomposition, Roster};
use crate::solve::priced::pricing::Pricer;
use crate::solve::priced::tuning::scheduler::{
    FIRST_VIOLATION_COST, MOST_VIOLATION_COST, PATIENCE, STALE_VIOLATION_COST,
};

/// The whole decomposition with a fixed number of rows, and the same with a cost for breaking a linking constraint.
pub(super) struct Views {
    pub hard: Decomposition,
    pub soft: Decomposition,
    pub violation_cost: f64,
}

pub(super) struct Working<'a> {
    pub context: &'a Context<'a>,
    pub worker: &'a Worker<'a>,
    views: Option<Arc<Views>>,
    /// Empty until there is one.
    pub roster: Roster,
    /// The roster's, with the cost of what it breaks.
    pub value: i64,
    /// The episodes since the roster was last legal.
    illegal_for: usize,
    /// The value of the last solution taken from the other threads.
    seen: Option<i64>,
}

impl<'a> Working<'a> {
    pub fn new(context: &'a Context<'a>, worker: &'a Worker<'a>) -> Self {
        Working { context, worker, views: None, roster: vec![], value: i64::MAX, illegal_for: 0, seen: None }
    }

    pub fn views(&self) -> Arc<Views> {
        self.views.clone().expect("an episode begins by catching up")
    }

    pub fn is_legal(&self) -> bool {
        self.illegal_for == 0
    }

    /// Whether episodes have gone by without so much as a word for each row.
    pub fn is_starved(&self) -> bool {
        self.roster.is_empty() && !self.is_legal()
    }

    /// Those that count rows say nothing about a decomposition in which the count is fixed and nothing costs.
    pub fn prices(&self) -> Vec<f64> {
        let decomposition = self.context.decomposition;
        if decomposition.has_costs { self.context.prices() } else { vec![0.0; decomposition.linkings.len()] }
    }

    /// Makes the views afresh if the row count or the cost of a violation must change, and takes over a better
    /// solution from another thread.
    pub fn catch_up(&mut self) -> Result<()> {
        let rows = self.row_count();
        let violation_cost = self.violation_cost();
        if !self.views.as_ref().is_some_and(|views| {
            views.hard.rows() == rows && violation_cost < STALE_VIOLATION_COST * views.violation_cost
        }) {
            self.renew_views(rows, violation_cost);
        }
        if let Some(best) =
            self.context.bounds.best().filter(|best| self.seen != Some(best.value) && best.rows.len() >= rows)
        {
            self.seen = Some(best.value);
            self.consider(&self.views().soft.completed(&best.rows[..rows]))?;
        }
        Ok(())
    }

    pub fn end_episode(&mut self) {
        let is_legal = !self.roster.is_empty() && self.views().hard.value(&self.roster).is_some();
        self.illegal_for = if is_legal { 0 } else { self.illegal_for + 1 };
    }

    /// The number of rows to work with. Where they are counted, it halves the gap while that comes easily.
    fn row_count(&self) -> usize {
        let Context { decomposition, bounds, .. } = *self.context;
        let bound = bounds.bound().max(1) as usize;
        let size = self.roster.len();
        match bounds.best().map(|best| best.rows.len()) {
            _ if decomposition.head_count.is_none() => decomposition.rows(),
            Some(best) if (bound..best).contains(&size) && self.illegal_for < PATIENCE => size,
            Some(best) if (bound..best).contains(&size) => (size + best) / 2,
            Some(best) => (bound + best - 1) / 2,
            None => (2 * bound).max(size + size / 2).min(decomposition.rows().max(1)),
        }
    }

    /// It must be well above every price, or breaking a linking constraint would pay.
    fn violation_cost(&self) -> f64 {
        let Context { decomposition, bounds, .. } = *self.context;
        let old = self.views.as_ref().map_or(0.0, |views| views.violation_cost);
        let largest = decomposition.units.largest;
        let prices = self
            .prices()
            .into_iter()
            .zip(&decomposition.linkings)
            .map(|(price, linking)| price.abs() * linking.weight as f64);
        let is_tempting = decomposition.has_costs
            && (self.illegal_for >= PATIENCE || (!self.is_legal() && self.value < bounds.bound()));
        let wanted = (FIRST_VIOLATION_COST * prices.fold(largest, f64::max)).max(if is_tempting {
            2.0 * old
        } else {
            old
        });
        wanted.min(MOST_VIOLATION_COST * largest)
    }

    fn renew_views(&mut self, rows: usize, violation_cost: f64) {
        let decomposition = self.context.decomposition;
        let hard = if decomposition.head_count.is_some() {
            decomposition.with_rows(rows)
        } else {
            decomposition.clone()
        };
        let soft = hard.softened(violation_cost.ceil() as i64);
        if self.roster.len() != hard.roster_size() {
            self.roster.clear();
        }
        self.value = soft.value(&self.roster).filter(|_| !self.roster.is_empty()).unwrap_or(i64::MAX);
        self.views = Some(Arc::new(Views { hard, soft, violation_cost }));
        self.seen = None;
        self.illegal_for = 0;
    }

    /// Like [`Working::adopt`], for a word for each row, auxiliary ones too.
    pub fn consider(&mut self, words: &[Word]) -> Result<()> {
        let views = self.views();
        let soft = &views.soft;
        let mut roster = vec![];
        let mut pricer = Pricer::new(soft);
        for block in soft.block_ids() {
            for word in soft.blocks[block].rows.iter().map(|&row| &words[row]) {
                match self
                    .roster
                    .iter()
                    .find(|column| column.block == block && soft.plain_word(column) == *word)
                {
                    Some(known) => roster.push(known.clone()),
                    None => roster.extend(pricer.parse(block, word, self.worker)?),
                }
            }
        }
        if roster.len() == soft.roster_size() { self.adopt(roster) } else { Ok(()) }
    }

    /// Offers a roster that is legal and better, and keeps one that is no worse than its own.
    pub fn adopt(&mut self, roster: Roster) -> Result<()> {
        let Views { hard, soft, .. } = &*self.views();
        let by_goal = |cost| if hard.has_costs { cost } else { roster.len() as i64 };
        if hard.value(&roster).is_some_and(|cost| by_goal(cost) <= self.context.bounds.cutoff()) {
            self.context.offer(hard, &roster, self.worker.guard)?;
        }
        let value = soft.value(&roster).unwrap_or(i64::MAX);
        if value <= self.value {
            self.roster = roster;
            self.value = value;
        }
        Ok(())
    }
}
