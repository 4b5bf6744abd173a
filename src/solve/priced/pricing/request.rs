//! One question to a block with sums: the cheapest way through its spine.

use std::sync::Arc;

use crate::circuit::{DEAD, Pricing, Spine};
use crate::model::Word;
use crate::solve::priced::decomposition::{Block, BlockId, Column, Decomposition, Sums};

/// A way through the spine.
pub(super) struct Path {
    pub edges: Vec<u32>,
    pub word: Word,
    /// Of the edges and their segments' gates.
    pub derivation_cost: i64,
}

pub(super) struct Request<'a> {
    pub decomposition: &'a Decomposition,
    pub id: BlockId,
    pub block: &'a Block,
    pub sums: &'a Sums,
    pub spine: &'a Spine,
    /// By slot.
    pub prices: &'a [i64],
    /// The price that stands for a cost of 1.
    pub scale: i64,
    /// The word to beat.
    pub current: Option<&'a Arc<Column>>,
}

impl<'a> Request<'a> {
    pub fn new(
        decomposition: &'a Decomposition,
        id: BlockId,
        prices: &'a Pricing,
        current: Option<&'a Arc<Column>>,
    ) -> Self {
        let block = &decomposition.blocks[id];
        let sums = block.sums.as_ref().expect("only a block with sums is asked");
        let scale = prices.scale;
        let prices = &prices.values[1..=block.costs.len()];
        Request { decomposition, id, block, sums, spine: &sums.spine, prices, scale, current }
    }

    /// With its edges and its word yet to be written.
    pub fn blank_path(&self) -> Path {
        Path { edges: vec![], word: vec![0; self.block.length()], derivation_cost: 0 }
    }

    /// The total of each sum.
    pub fn totals(&self, word: &[usize]) -> Vec<i64> {
        self.sums.all.iter().map(|sum| sum.total(word, &(0..word.len()))).collect()
    }

    /// The usual size of a slot's price.
    pub fn typical_price(&self) -> f64 {
        let (count, total) = self
            .prices
            .iter()
            .filter(|&&price| price < DEAD)
            .fold((1.0, 0.0), |(count, total), price| (count + 1.0, total + price.abs() as f64));
        f64::max(total / count, self.decomposition.units.scale as f64 / 2.0)
    }

    /// The price of a word, with the penalties of its sums. Infinite if it breaks one.
    pub fn price(&self, word: &[usize], derivation_cost: i64, totals: &[i64]) -> f64 {
        let cells =
            word.iter().enumerate().map(|(at, &symbol)| to_float(self.prices[self.block.slot(at, symbol)]));
        let penalties = totals.iter().enumerate().map(|(sum, &total)| self.penalty(sum, total));
        cells.chain(penalties).sum::<f64>() + (derivation_cost * self.scale) as f64
    }

    pub fn penalty(&self, sum: usize, total: i64) -> f64 {
        self.sums.all[sum].penalty.cost(total).map_or(f64::INFINITY, |cost| (cost as i64 * self.scale) as f64)
    }

    pub fn column(&self, Path { edges, word, derivation_cost }: Path) -> Arc<Column> {
        self.decomposition.column(self.id, word, edges, derivation_cost)
    }
}

/// Scaled prices are whole numbers within the room of the units, so they and their sums are exact as floats.
pub(super) fn to_float(price: i64) -> f64 {
    if price >= DEAD { f64::INFINITY } else { price as f64 }
}
