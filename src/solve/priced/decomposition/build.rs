//! Finds the blocks and the linking constraints of a problem.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Decomposition;
use super::block::{Block, Nonzero, Nonzeros};
use super::linking::{Linking, LinkingId};
use super::linking_list::{Draft, LinkingList, Term};
use super::row_blocks::{Class, RowBlocks};
use super::units::Units;
use crate::base::{Distinct, Guard, Result};
use crate::lower::{Logic, Posting, Problem};
use crate::model::{Model, Weighing};
use crate::solve::priced::tuning::build::{Folding, MOST_COPIES};

pub(in crate::solve::priced) struct Build<'a> {
    pub model: &'a Model,
    pub problem: &'a Problem,
    /// To count rows, of which the problem then has one: the most that may be used.
    pub head_count: Option<usize>,
    pub folding: Folding,
    pub threads: usize,
}

/// A problem as far as it decomposes.
pub(in crate::solve::priced) struct Relaxed {
    /// `None` if the costs cannot be priced.
    pub decomposition: Option<Decomposition>,
    /// The constraints that it leaves out. With none, it has just the problem's solutions.
    pub left_out: Vec<usize>,
}

fn in_order(constraints: impl Iterator<Item = usize>) -> Vec<usize> {
    constraints.collect::<BTreeSet<_>>().into_iter().collect()
}

impl Build<'_> {
    pub fn run(&self, guard: &Guard) -> Result<Relaxed> {
        let (within, mut across) = self.postings_by_row();
        let is_linear = |posting: &&Posting| {
            matches!(*posting.logic, Logic::Sum(_) | Logic::Linear(_) | Logic::Beside(_))
        };
        let copied = across.iter().filter(|posting| !is_linear(posting));
        if copied.clone().count() > MOST_COPIES {
            return Ok(Relaxed {
                decomposition: None,
                left_out: in_order(copied.map(|posting| posting.constraint)),
            });
        }
        let blocks = self.row_blocks(&within, &mut across, guard)?;
        if self.head_count.is_some() && !across.is_empty() {
            return Ok(Relaxed { decomposition: None, left_out: vec![] });
        }
        let list =
            LinkingList::new(self.problem, &across.iter().collect::<Vec<_>>(), self.head_count, guard)?;
        let left_out = in_order(list.left_out.iter().map(|&(constraint, _)| constraint));
        let is_priceable = list.left_out.iter().all(|&(_, has_costs)| !has_costs);
        Ok(Relaxed { decomposition: is_priceable.then(|| self.assemble(blocks, list)).flatten(), left_out })
    }

    /// A posting that does not fit into its row's block joins those across rows.
    fn row_blocks(
        &self,
        within: &[Vec<&Posting>],
        across: &mut Vec<Posting>,
        guard: &Guard,
    ) -> Result<Vec<Block>> {
        let Build { model, problem, folding, threads, .. } = *self;
        let class = |rows: Vec<usize>| Class { postings: within[rows[0]].clone(), rows };
        let classes: Vec<Class> = problem.interchangeable_rows().into_iter().map(class).collect();
        let is_balanced = self.balanced_rows(across);
        let built = RowBlocks { model, problem, folding, threads }.build(&classes, guard)?;
        let mut blocks = vec![];
        for (mut block, left_over) in built {
            // Each copy of the block would otherwise copy all the rows.
            let rows = std::mem::take(&mut block.rows);
            let first = rows[0];
            for &row in &rows {
                guard.tick()?;
                across.extend(left_over.iter().map(|&place| self.moved(within[first][place], row)));
            }
            let is_apart = block.sums.is_some() || !left_over.is_empty() || is_balanced[first];
            let size = if is_apart { 1 } else { rows.len() };
            blocks.extend(rows.chunks(size).map(|rows| Block { rows: rows.to_vec(), ..block.clone() }));
        }
        Ok(blocks)
    }

    /// The postings within each row, and the others.
    fn postings_by_row(&self) -> (Vec<Vec<&Posting>>, Vec<Posting>) {
        let mut within = vec![vec![]; self.problem.rows];
        let mut across = vec![];
        for posting in &self.problem.postings {
            match self.problem.only_row(&posting.cells) {
                Some(row) if !matches!(*posting.logic, Logic::Balance(..)) || self.problem.rows == 1 => {
                    within[row].push(posting)
                }
                _ => across.push(posting.clone()),
            }
        }
        (within, across)
    }

    /// A balance has linking constraints for each sequence by itself, so its rows cannot share a block.
    fn balanced_rows(&self, across: &[Posting]) -> Vec<bool> {
        let mut is_balanced = vec![false; self.problem.rows];
        let balances = across.iter().filter(|posting| matches!(*posting.logic, Logic::Balance(..)));
        balances
            .flat_map(|posting| posting.cells.iter())
            .for_each(|cell| is_balanced[cell / self.problem.length] = true);
        is_balanced
    }

    /// The same posting on another row.
    fn moved(&self, posting: &Posting, row: usize) -> Posting {
        let length = self.problem.length;
        Posting {
            cells: posting.cells.iter().map(|cell| row * length + cell % length).collect(),
            ..posting.clone()
        }
    }

    fn assemble(&self, mut blocks: Vec<Block>, mut list: LinkingList) -> Option<Decomposition> {
        let first_auxiliary = blocks.len();
        blocks.extend(
            list.auxiliary
                .into_iter()
                .zip(self.problem.rows..)
                .map(|(block, row)| Block { rows: vec![row], ..block }),
        );
        if self.head_count.is_some() {
            blocks[0].costs = vec![0; blocks[0].costs.len()].into();
        }
        // A shift then meets a run of neighbouring linking constraints, which the simplex handles at once.
        let mut row_sets = Distinct::default();
        list.drafts.sort_by_cached_key(|draft| self.order(draft, &mut row_sets));
        let linkings = self.add_nonzeros(&list.drafts, &mut blocks, first_auxiliary);
        let has_costs = self.head_count.is_none();
        Some(Decomposition {
            units: Units::of(&blocks, &linkings, has_costs)?,
            origins: (0..linkings.len()).map(LinkingId::new).collect(),
            offset: list.offset,
            head_count: self.head_count,
            has_costs,
            is_infeasible: list.is_infeasible,
            blocks,
            linkings,
        })
    }

    fn order(&self, draft: &Draft, row_sets: &mut Distinct<Vec<usize>>) -> (usize, Vec<(usize, i64)>, usize) {
        let Some(Term::Cells(cells, weights)) = draft.terms.first() else { return (usize::MAX, vec![], 0) };
        let rows = row_sets.number(cells.iter().map(|cell| cell / self.problem.length).collect());
        (rows, weights.terms().collect(), cells.first().map_or(0, |cell| cell % self.problem.length))
    }

    /// Gives the blocks their nonzeros, and returns the linking constraints.
    fn add_nonzeros(&self, drafts: &[Draft], blocks: &mut [Block], first_auxiliary: usize) -> Vec<Linking> {
        // Rows that share a block count alike, so its first stands for all.
        let mut block_of_row = vec![None; self.problem.rows];
        for (index, block) in blocks[..first_auxiliary].iter().enumerate() {
            block_of_row[block.rows[0]] = Some(index);
        }
        let mut nonzeros = vec![vec![]; blocks.len()];
        let linking = |(index, draft): (usize, &Draft)| {
            let mut add = |block: usize, at, symbol, coefficient| {
                for twin in blocks[block].twins(symbol) {
                    nonzeros[block].push(Nonzero {
                        slot: blocks[block].slot(at, twin),
                        linking: LinkingId::new(index),
                        coefficient,
                    });
                }
            };
            for term in &draft.terms {
                match term {
                    Term::Cells(cells, weights) => {
                        let length = self.problem.length;
                        let terms = weights.terms().collect::<Vec<_>>();
                        for (block, cell) in
                            cells.iter().filter_map(|&cell| Some((block_of_row[cell / length]?, cell)))
                        {
                            for &(symbol, weight) in &terms {
                                add(block, cell % length, symbol, weight as i32);
                            }
                        }
                    }
                    Term::Auxiliary(number, symbol, coefficients) => {
                        for &(at, coefficient) in coefficients {
                            add(first_auxiliary + number, at, *symbol, coefficient);
                        }
                    }
                }
            }
            self.linking(draft)
        };
        let linkings = drafts.iter().enumerate().map(linking).collect();
        let mut distinct = Distinct::default();
        for (block, nonzeros) in blocks.iter_mut().zip(nonzeros) {
            block.nonzeros = distinct.shared(Arc::new(Nonzeros::new(nonzeros, block.costs.len())));
        }
        linkings
    }

    fn linking(&self, draft: &Draft) -> Linking {
        let length = self.problem.length;
        let mut linking = Linking {
            penalty: draft.penalty.clone(),
            fixed: 0,
            position: 0,
            symbol: 0,
            rows: 0,
            weight: 1,
            width: 1,
        };
        // Cells with different weights are in different terms, though they may be in one row.
        let mut cells_by_row = FxHashMap::<usize, usize>::default();
        for term in draft.terms.iter().rev() {
            match term {
                Term::Cells(cells, weights) => {
                    for cell in cells.iter() {
                        *cells_by_row.entry(cell / length).or_default() += 1;
                    }
                    linking.position = cells.first().map_or(0, |cell| cell % length);
                    linking.symbol = weights.terms().next().map_or(0, |(symbol, _)| symbol);
                    linking.weight = linking.weight.max(weights.heaviest());
                }
                Term::Auxiliary(_, _, coefficients) => {
                    linking.rows += 1;
                    linking.width = linking.width.max(coefficients.len());
                    linking.weight = coefficients
                        .iter()
                        .map(|&(_, coefficient)| i64::from(coefficient.abs()))
                        .fold(linking.weight, i64::max);
                }
            }
        }
        linking.rows += cells_by_row.len();
        linking.width = cells_by_row.into_values().fold(linking.width, usize::max);
        linking
    }
}
