//! Decompositions derived from another: parts of it, and versions in which every roster has a value.

use std::ops::Range;
use std::sync::Arc;

use super::{Block, Column, Decomposition};
use crate::base::{Result, Worker};

impl Decomposition {
    /// What is left to decide once these columns each have a row. Those rows are the first of their blocks,
    /// as [`Decomposition::place`] has it.
    pub fn without(&self, fixed: &[Arc<Column>], worker: &Worker) -> Result<Decomposition> {
        let mut blocks: Vec<(&Block, usize)> = self.blocks.iter().map(|block| (block, 0)).collect();
        fixed.iter().for_each(|column| blocks[column.block].1 += 1);
        let left = |(block, gone): (&Block, usize)| match self.head_count {
            Some(_) => Some(block.clone()),
            None => (gone < block.rows.len())
                .then(|| Block { rows: block.rows[gone..].to_vec(), ..block.clone() }),
        };
        self.with_blocks(blocks.into_iter().filter_map(left).collect(), fixed, worker)
    }

    /// Like [`Decomposition::without`], but each free row may only change within the window.
    pub fn within(
        &self,
        fixed: &[Arc<Column>],
        free: &[Arc<Column>],
        window: Range<usize>,
        worker: &Worker,
    ) -> Result<Decomposition> {
        let mut next_row = vec![0; self.blocks.len()];
        fixed.iter().for_each(|column| next_row[column.block] += 1);
        let mut blocks = vec![];
        for column in free {
            let block = &self.blocks[column.block];
            let mut domains = block.domains.clone();
            for at in (0..self.length).filter(|at| !window.contains(at)) {
                (0..self.symbols).for_each(|symbol| domains.set(at, symbol, symbol == column.word[at]));
            }
            worker.spend(4 * block.circuit.size() + 10 * block.circuit.nodes())?;
            let rows = vec![block.rows[next_row[column.block]]];
            blocks.push(Block { rows, ..block.restricted(&domains, |_| true, worker.guard)? });
            next_row[column.block] += 1;
        }
        self.with_blocks(blocks, fixed, worker)
    }

    fn with_blocks(
        &self,
        blocks: Vec<Block>,
        fixed: &[Arc<Column>],
        worker: &Worker,
    ) -> Result<Decomposition> {
        let mut part = self.with_other_blocks(blocks);
        part.offset += fixed.iter().map(|column| column.cost).sum::<i64>();
        part.head_count = self.head_count.map(|most| most.saturating_sub(fixed.len()));
        worker.spend(4 * part.size() + 20 * part.blocks.len() * self.length * self.symbols)?;
        part.simplified(&self.tally(fixed), worker.guard)
    }

    /// The same decomposition with a fine in place of each prohibition.
    pub fn softened(&self, fine: i64) -> Decomposition {
        let mut soft = self.clone();
        for need in &mut soft.needs {
            let gain = need.under.into_iter().chain(need.over).map(|cost| -cost).fold(0, i64::max);
            (need.under, need.over) = (need.under.or(Some(fine + gain)), need.over.or(Some(fine + gain)));
        }
        soft
    }

    /// For a decomposition whose rows are being counted: just so many rows, which cost nothing.
    pub fn with_rows(&self, rows: usize) -> Decomposition {
        let block = Block { rows: (0..rows).collect(), ..self.blocks[0].clone() };
        let mut fixed = self.with_other_blocks(vec![block]);
        fixed.head_count = None;
        fixed
    }
}
