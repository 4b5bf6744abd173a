//! One question to a block with sums: the cheapest way through a stretch of its spine.

use std::ops::Range;
use std::sync::Arc;

use crate::circuit::{DEAD, Pricing, Spine, StateId};
use crate::model::Word;
use crate::solve::priced::decomposition::{Block, BlockId, Column, Decomposition, Sums};

/// The part of a row between two states.
#[derive(Clone)]
pub(super) struct Stretch {
    pub source: StateId,
    pub sink: StateId,
    pub positions: Range<usize>,
    /// The part of the current column's edges that lies in it.
    edges: Range<usize>,
}

/// The shortest stretch of a column's path that spans the window.
pub(super) fn stretch(spine: &Spine, column: &Column, window: Range<usize>) -> Stretch {
    let end_of = |edge: &u32| spine.edges[*edge as usize].to;
    let first = column.derivation.partition_point(|edge| spine.position(end_of(edge)) < window.start);
    let first = first
        + usize::from(window.start > 0 && spine.position(end_of(&column.derivation[first])) == window.start);
    let last = column.derivation.partition_point(|edge| spine.position(end_of(edge)) < window.end) + 1;
    let source = first.checked_sub(1).map_or(Spine::START, |before| end_of(&column.derivation[before]));
    let sink = end_of(&column.derivation[last - 1]);
    Stretch { source, sink, positions: spine.position(source)..spine.position(sink), edges: first..last }
}

/// A way through a stretch.
pub(super) struct Path {
    pub edges: Vec<u32>,
    /// The whole row's.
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
    pub stretch: Stretch,
    /// By slot. Only those within the stretch are set.
    pub prices: &'a [i64],
    /// The price that stands for a cost of 1.
    pub scale: i64,
    /// The word to beat, which also gives the rest of the row.
    pub current: Option<&'a Arc<Column>>,
    /// By sum: what the rest of the row adds.
    pub outside: Vec<i64>,
}

impl<'a> Request<'a> {
    pub fn whole(
        decomposition: &'a Decomposition,
        id: BlockId,
        prices: &'a Pricing,
        current: Option<&'a Arc<Column>>,
    ) -> Self {
        let block = &decomposition.blocks[id];
        let sums = block.sums.as_ref().expect("only a block with sums is asked");
        let edges = 0..current.map_or(0, |column| column.derivation.len());
        let stretch =
            Stretch { source: Spine::START, sink: sums.spine.end(), positions: 0..block.length(), edges };
        let (scale, prices, outside) =
            (prices.scale, &prices.values[1..=block.costs.len()], vec![0; sums.all.len()]);
        Request {
            decomposition,
            id,
            block,
            sums,
            spine: &sums.spine,
            stretch,
            prices,
            scale,
            current,
            outside,
        }
    }

    pub fn within(
        decomposition: &'a Decomposition,
        prices: &'a Pricing,
        current: &'a Arc<Column>,
        window: Range<usize>,
    ) -> Self {
        let whole = Request::whole(decomposition, current.block, prices, Some(current));
        let stretch = stretch(whole.spine, current, window);
        let outside = whole
            .sums
            .all
            .iter()
            .zip(&current.totals)
            .map(|(sum, total)| total - sum.total(&current.word, &stretch.positions));
        Request { outside: outside.collect(), stretch, ..whole }
    }

    /// The row, with the stretch yet to be written.
    pub fn blank_word(&self) -> Word {
        self.current.map_or_else(|| vec![0; self.block.length()], |column| column.word.clone())
    }

    /// The total of each sum, over the whole row.
    pub fn totals(&self, word: &[usize]) -> Vec<i64> {
        self.sums
            .all
            .iter()
            .zip(&self.outside)
            .map(|(sum, outside)| outside + sum.total(word, &self.stretch.positions))
            .collect()
    }

    /// The usual size of a slot's price.
    pub fn typical_price(&self) -> f64 {
        let symbols = self.block.symbols();
        let slots =
            &self.prices[self.stretch.positions.start * symbols..self.stretch.positions.end * symbols];
        let (count, total) = slots
            .iter()
            .filter(|&&price| price < DEAD)
            .fold((1.0, 0.0), |(count, total), price| (count + 1.0, total + price.abs() as f64));
        f64::max(total / count, self.decomposition.units.scale as f64 / 2.0)
    }

    /// The price of a word's stretch, with the penalties of the sums that it can change. Infinite if it breaks one.
    pub fn price(&self, word: &[usize], derivation_cost: i64, totals: &[i64]) -> f64 {
        let cells =
            self.stretch.positions.clone().map(|at| to_float(self.prices[self.block.slot(at, word[at])]));
        let penalties =
            (0..totals.len()).filter(|&sum| self.can_change(sum)).map(|sum| self.penalty(sum, totals[sum]));
        cells.chain(penalties).sum::<f64>() + (derivation_cost * self.scale) as f64
    }

    pub fn can_change(&self, sum: usize) -> bool {
        !self.sums.all[sum].positions_in(&self.stretch.positions).is_empty()
    }

    pub fn penalty(&self, sum: usize, total: i64) -> f64 {
        self.sums.all[sum].penalty.cost(total).map_or(f64::INFINITY, |cost| (cost as i64 * self.scale) as f64)
    }

    /// The cost of the current column's derivation within the stretch.
    pub fn current_cost(&self, current: &Column) -> i64 {
        if self.stretch.edges.len() == current.derivation.len() || !self.block.circuit.has_costs() {
            return current.derivation_cost;
        }
        let mut at = self.stretch.positions.start;
        let cost = |&edge: &u32| {
            let edge = &self.spine.edges[edge as usize];
            let start = std::mem::replace(&mut at, self.spine.position(edge.to));
            edge.cost + self.spine.segments.cost_of(edge.segment, start, &current.word).unwrap_or(0)
        };
        current.derivation[self.stretch.edges.clone()].iter().map(cost).sum()
    }

    pub fn column(&self, Path { mut edges, word, mut derivation_cost }: Path) -> Arc<Column> {
        if let Some(current) = self.current {
            edges.extend(
                current.derivation[..self.stretch.edges.start]
                    .iter()
                    .chain(&current.derivation[self.stretch.edges.end..]),
            );
            derivation_cost += current.derivation_cost - self.current_cost(current);
        }
        self.decomposition.column(self.id, word, edges, derivation_cost)
    }
}

/// Scaled prices are whole numbers within the room of the units, so they and their sums are exact as floats.
pub(super) fn to_float(price: i64) -> f64 {
    if price >= DEAD { f64::INFINITY } else { price as f64 }
}
