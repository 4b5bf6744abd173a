//! Decompositions derived from another: parts of it, and relaxations.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Decomposition;
use super::block::{Block, Nonzero, Nonzeros};
use super::column::Column;
use super::linking::{Linking, LinkingId};
use super::penalty::Penalty;
use super::units::Units;
use crate::base::{Guard, Result, Worker};
use crate::circuit::Domains;
use crate::model::Weighing;

impl Decomposition {
    /// What is left to decide once these columns each have a row. Those rows are the first of their blocks,
    /// as [`Decomposition::place`] has it.
    pub fn without(&self, fixed: &[Arc<Column>], worker: &Worker) -> Result<Decomposition> {
        let left = |(block, gone): (&Block, usize)| match self.head_count {
            Some(_) => Some(block.clone()),
            None => (gone < block.rows.len())
                .then(|| Block { rows: block.rows[gone..].to_vec(), ..block.clone() }),
        };
        self.part(self.blocks.iter().zip(self.rows_taken(fixed)).filter_map(left).collect(), fixed, worker)
    }

    /// Like [`Decomposition::without`], but each free row of the matrix may only change within the window.
    pub fn within(
        &self,
        fixed: &[Arc<Column>],
        free: &[Arc<Column>],
        window: Range<usize>,
        worker: &Worker,
    ) -> Result<Decomposition> {
        let mut next_row = self.rows_taken(fixed);
        let mut blocks = vec![];
        for column in free {
            let block = &self.blocks[column.block];
            let is_same = |at: usize, symbol: usize| {
                symbol % block.plain_symbols == column.word[at] % block.plain_symbols
            };
            let allows = |at, symbol| {
                block.domains.allows(at, symbol)
                    && (window.contains(&at) || block.is_auxiliary() || is_same(at, symbol))
            };
            worker.spend(4 * block.circuit.size() + 10 * block.circuit.nodes())?;
            let narrowed = block.restricted(
                Domains::of_test(block.length(), block.symbols(), allows),
                |_| true,
                worker.guard,
            )?;
            blocks.push(Block { rows: vec![block.rows[next_row[column.block]]], ..narrowed });
            next_row[column.block] += 1;
        }
        self.part(blocks, fixed, worker)
    }

    fn rows_taken(&self, columns: &[Arc<Column>]) -> Vec<usize> {
        let mut taken = vec![0; self.blocks.len()];
        for column in columns {
            taken[column.block] += 1;
        }
        taken
    }

    fn part(&self, blocks: Vec<Block>, fixed: &[Arc<Column>], worker: &Worker) -> Result<Decomposition> {
        let mut part = self.with_blocks(blocks);
        part.offset += fixed.iter().map(|column| column.cost).sum::<i64>();
        part.head_count = self.head_count.map(|most| most.saturating_sub(fixed.len()));
        for (linking, activity) in part.linkings.iter_mut().zip(self.activities(fixed)) {
            linking.fixed += activity;
        }
        worker
            .spend(4 * part.size() + 30 * part.blocks.iter().map(|block| block.costs.len()).sum::<usize>())?;
        part.presolved(worker.guard)
    }

    /// The same blocks, with a cost for each unit by which a linking constraint is broken. Every roster then
    /// has a value.
    pub fn softened(&self, violation_cost: i64) -> Decomposition {
        let mut soft = self.clone();
        let mut known = FxHashMap::default();
        for (linking, hard) in soft.linkings.iter_mut().zip(&self.linkings) {
            let softened =
                || Arc::new(hard.penalty.softened((violation_cost + hard.weight - 1) / hard.weight));
            linking.penalty =
                known.entry((Arc::as_ptr(&hard.penalty), hard.weight)).or_insert_with(softened).clone();
        }
        soft
    }

    /// For a decomposition whose rows are being counted: just so many rows, which cost nothing.
    pub fn with_rows(&self, rows: usize) -> Decomposition {
        let block = |rows: Range<usize>| Block { rows: rows.collect(), ..self.blocks[0].clone() };
        let blocks = if self.has_sums() {
            (0..rows).map(|row| block(row..row + 1)).collect()
        } else {
            vec![block(0..rows)]
        };
        let mut fixed = Decomposition { head_count: None, ..self.with_blocks(blocks) };
        for linking in &mut fixed.linkings {
            linking.rows *= rows;
        }
        fixed
    }

    /// The same solutions, with a block for each row.
    pub fn with_rows_apart(&self) -> Decomposition {
        let apart = |block: &Block| -> Vec<Block> {
            block.rows.iter().map(|&row| Block { rows: vec![row], ..block.clone() }).collect()
        };
        self.with_blocks(self.blocks.iter().flat_map(apart).collect())
    }

    /// The same solutions, with nothing in a block but a circuit of just its words. `None` if prices would not fit.
    pub fn as_flows(&self, guard: &Guard) -> Result<Option<Decomposition>> {
        let mut flows = self.with_sums_as_linkings();
        for block in &mut flows.blocks {
            let words = block.circuit.supports(&block.domains);
            flows.is_infeasible |= words.is_none();
            let domains = words.unwrap_or_else(|| Domains::filled(block.length(), block.symbols(), false));
            *block = block.restricted(domains, |_| true, guard)?;
        }
        flows.origins = (0..flows.linkings.len()).map(LinkingId::new).collect();
        Ok(Units::of(&flows.blocks, &flows.linkings, true).map(|units| Decomposition { units, ..flows }))
    }

    /// The same solutions, all with a value of 0.
    pub fn without_costs(&self) -> Decomposition {
        let mut free = Decomposition { offset: 0, has_costs: false, ..self.with_blocks(self.blocks.clone()) };
        for block in &mut free.blocks {
            block.costs = vec![0; block.costs.len()].into();
        }
        for linking in &mut free.linkings {
            let (min, max) = linking.penalty.limits();
            linking.penalty =
                Arc::new(Penalty::between((min > i64::MIN).then_some(min), (max < i64::MAX).then_some(max)));
        }
        Decomposition { units: Units::of(&free.blocks, &free.linkings, false).unwrap_or(self.units), ..free }
    }

    /// The same solutions, with each row's sums as further linking constraints. Its linear relaxation is a
    /// little weaker.
    pub fn with_sums_as_linkings(&self) -> Decomposition {
        let mut relaxed = self.clone();
        for block in &mut relaxed.blocks {
            let Some(sums) = block.sums.take() else { continue };
            let mut nonzeros = block.nonzeros.all().to_vec();
            for sum in &sums.all {
                let linking = LinkingId::new(relaxed.linkings.len());
                for (&at, (symbol, weight)) in sum
                    .positions
                    .iter()
                    .flat_map(|at| sum.weights.at(*at).terms().map(move |term| (at, term)))
                {
                    nonzeros.extend(block.domains.allows(at, symbol).then(|| Nonzero {
                        slot: block.slot(at, symbol),
                        linking,
                        coefficient: weight as i32,
                    }));
                }
                let weight = sum.weights.heaviest();
                let width = sum.positions.len();
                relaxed.linkings.push(Linking {
                    penalty: sum.penalty.clone(),
                    fixed: 0,
                    position: sum.positions[0],
                    symbol: 0,
                    rows: 1,
                    weight,
                    width,
                });
            }
            block.nonzeros = Arc::new(Nonzeros::new(nonzeros, block.costs.len()));
        }
        relaxed
    }
}
