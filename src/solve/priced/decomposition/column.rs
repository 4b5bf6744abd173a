//! The words that a decomposition's rows can take, and what a roster of them is worth.

use std::sync::Arc;

use super::{Block, Decomposition, PRICE_ROOM};
use crate::circuit::Node;
use crate::model::Word;

/// One row's word, with a derivation of it.
pub(in crate::solve::priced) struct Column {
    pub block: usize,
    pub word: Word,
    /// Sorted. Empty in a block with sums.
    pub gates: Vec<u32>,
    pub cost: i64,
    /// The needs that it counts toward. Sorted.
    pub needs: Vec<u32>,
}

impl Decomposition {
    /// `own_cost` is that of the derivation's gates.
    pub fn column(&self, block: usize, word: Word, mut gates: Vec<u32>, own_cost: i64) -> Column {
        let Block { costs, links, .. } = &self.blocks[block];
        let (mut cost, mut needs, mut rest) = (own_cost, vec![], links.as_slice());
        for slot in word.iter().enumerate().map(|(at, symbol)| at * self.symbols + symbol) {
            cost += costs[slot];
            rest = &rest[rest.iter().take_while(|link| (link.0 as usize) < slot).count()..];
            needs.extend(rest.iter().take_while(|link| link.0 as usize == slot).map(|link| link.1));
        }
        gates.sort_unstable();
        needs.sort_unstable();
        Column {
            block,
            word,
            gates,
            cost: if self.has_costs { cost } else { self.head_count.is_some().into() },
            needs,
        }
    }

    /// The column of the derivation whose gates `pick` chooses.
    pub fn derived(&self, block: usize, mut pick: impl FnMut(Node) -> usize) -> Arc<Column> {
        let mut gates = vec![];
        let (word, cost) = self.blocks[block].circuit.derive(|node| {
            let gate = pick(node);
            gates.push(gate as u32);
            gate
        });
        Arc::new(self.column(block, word, gates, cost))
    }

    /// How many of the columns count toward each need.
    pub fn tally<'a>(&self, columns: impl IntoIterator<Item = &'a Arc<Column>>) -> Vec<usize> {
        let mut taken = vec![0; self.needs.len()];
        columns.into_iter().flat_map(|column| &column.needs).for_each(|&need| taken[need as usize] += 1);
        taken
    }

    /// The offset and the penalties when so many rows count toward each need, or `None` if that is forbidden.
    pub fn penalty(&self, taken: &[usize]) -> Option<i64> {
        let penalties = self.needs.iter().zip(taken).map(|(need, &taken)| need.penalty(taken));
        i64::try_from(penalties.sum::<Option<i128>>()?)
            .ok()
            .filter(|total| total.abs() < PRICE_ROOM)
            .map(|total| total + self.offset)
    }

    /// The value of one column for each row, or `None` if they miss a hard need.
    pub fn value(&self, columns: &[Arc<Column>]) -> Option<i64> {
        Some(self.penalty(&self.tally(columns))? + columns.iter().map(|column| column.cost).sum::<i64>())
    }

    /// Puts each column's word in a row of its block. When rows are counted, they are added at the end.
    pub fn place(&self, columns: &[Arc<Column>], roster: &mut Vec<Word>) {
        let mut free: Vec<_> = self.blocks.iter().map(|block| block.rows.iter()).collect();
        for column in columns {
            let row = free[column.block]
                .next()
                .copied()
                .filter(|_| self.head_count.is_none())
                .unwrap_or(roster.len());
            roster.resize(roster.len().max(row + 1), vec![]);
            roster[row].clone_from(&column.word);
        }
    }

    /// The part of a column's cost that comes from its gates.
    pub fn own_cost(&self, column: &Column) -> i64 {
        let costs = &self.blocks[column.block].costs;
        let cells: i64 =
            column.word.iter().enumerate().map(|(at, symbol)| costs[at * self.symbols + symbol]).sum();
        if self.has_costs { column.cost - cells } else { 0 }
    }
}
