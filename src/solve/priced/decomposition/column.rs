//! The words that blocks can take, and what a roster of them is worth.

use std::sync::Arc;

use super::Decomposition;
use super::block::BlockId;
use super::linking::LinkingId;
use crate::base::summed;
use crate::circuit::Node;
use crate::model::Word;

/// One row's word, with a derivation of it.
pub(in crate::solve::priced) struct Column {
    pub block: BlockId,
    /// In the block's own symbols.
    pub word: Word,
    /// The gates of the circuit, or in a block with sums the edges of the spine. They ascend.
    pub derivation: Vec<u32>,
    pub cost: i64,
    /// The part of the cost that the derivation has by itself.
    pub derivation_cost: i64,
    /// What it adds to each linking constraint, in their order.
    pub entries: Vec<(LinkingId, i64)>,
    /// The total of each of the block's sums.
    pub totals: Vec<i64>,
}

/// A column for each row, in any order.
pub(in crate::solve::priced) type Roster = Vec<Arc<Column>>;

impl Column {
    pub fn entry(&self, linking: LinkingId) -> i64 {
        self.entries.binary_search_by_key(&linking, |entry| entry.0).map_or(0, |at| self.entries[at].1)
    }
}

impl Decomposition {
    /// The word must keep the block's sums.
    pub fn column(
        &self,
        id: BlockId,
        word: Word,
        mut derivation: Vec<u32>,
        derivation_cost: i64,
    ) -> Arc<Column> {
        let block = &self.blocks[id];
        let mut cost = derivation_cost;
        let mut entries = vec![];
        for slot in word.iter().enumerate().map(|(at, &symbol)| block.slot(at, symbol)) {
            cost += block.costs[slot];
            entries.extend(
                block
                    .nonzeros
                    .of(slot)
                    .iter()
                    .map(|nonzero| (nonzero.linking, i64::from(nonzero.coefficient))),
            );
        }
        let totals: Vec<i64> =
            block.row_sums().iter().map(|sum| sum.total(&word, &(0..word.len()))).collect();
        cost += block
            .row_sums()
            .iter()
            .zip(&totals)
            .map(|(sum, &total)| sum.penalty.nearest(total).0 as i64)
            .sum::<i64>();
        derivation.sort_unstable();
        let entries = summed(entries);
        let cost = if self.has_costs { cost } else { self.head_count.is_some().into() };
        Arc::new(Column { block: id, word, derivation, cost, derivation_cost, entries, totals })
    }

    /// The column of the derivation whose gates `pick` chooses, in a block without sums.
    pub fn derived(&self, block: BlockId, mut pick: impl FnMut(Node) -> usize) -> Arc<Column> {
        let mut gates = vec![];
        let (word, cost) = self.blocks[block].circuit.derive(|node| {
            let gate = pick(node);
            gates.push(gate as u32);
            gate
        });
        self.column(block, word, gates, cost)
    }

    /// What the columns add to each linking constraint.
    pub fn activities(&self, columns: &[Arc<Column>]) -> Vec<i64> {
        let mut activities = vec![0; self.linkings.len()];
        columns
            .iter()
            .flat_map(|column| &column.entries)
            .for_each(|&(linking, entry)| activities[linking] += entry);
        activities
    }

    /// The value of a roster, or `None` if it breaks a linking constraint.
    pub fn value(&self, roster: &[Arc<Column>]) -> Option<i64> {
        let penalties = self
            .linkings
            .iter()
            .zip(self.activities(roster))
            .map(|(linking, activity)| linking.cost(activity));
        let costs = roster.iter().map(|column| i128::from(column.cost)).sum::<i128>();
        let value = i64::try_from(penalties.sum::<Option<i128>>()? + costs + i128::from(self.offset)).ok()?;
        (value.abs() < 1 << 60).then_some(value)
    }

    /// Puts each column's word, in the model's symbols, in a row of its block. Rows that are being counted go last.
    pub fn place(&self, columns: &[Arc<Column>], words: &mut Vec<Word>) {
        let mut free: Vec<_> = self.blocks.iter().map(|block| block.rows.iter()).collect();
        for column in columns {
            let row = free[column.block]
                .next()
                .copied()
                .filter(|_| self.head_count.is_none())
                .unwrap_or(words.len());
            words.resize(words.len().max(row + 1), vec![]);
            words[row] = self.plain_word(column);
        }
    }

    /// Each column's word, with a row that stays in its block for as long as the block is left.
    pub fn by_row<'c>(&self, columns: impl Iterator<Item = &'c Arc<Column>>) -> Vec<(usize, Word)> {
        columns
            .filter_map(|column| Some((*self.blocks[column.block].rows.last()?, self.plain_word(column))))
            .collect()
    }

    pub fn plain_word(&self, column: &Column) -> Word {
        column.word.iter().map(|symbol| symbol % self.blocks[column.block].plain_symbols).collect()
    }
}
