//! Turns a decomposition back into a problem, for a SAT solver to finish.

use std::sync::Arc;

use super::Decomposition;
use crate::circuit::Domains;
use crate::lower::{Cover, Logic, Posting, Problem, RowModel};
use crate::model::{Key, Need};

impl Decomposition {
    /// The same thing as a problem to encode, together with what `model` leaves out. Its objective lacks the offset.
    pub fn to_problem(&self, model: &RowModel) -> Problem {
        let (rows, length, symbols) = (self.rows(), self.length, self.symbols);
        let mut problem = Problem {
            rows,
            length,
            domains: Domains::filled(rows * length, symbols, true),
            cell_costs: vec![0; rows * length * symbols],
            postings: vec![],
            covers: model.other_covers.clone(),
        };
        let mut cells_of_need = vec![vec![]; self.needs.len()];
        for block in &self.blocks {
            let logics = [Logic::Circuit((*block.circuit).clone())]
                .into_iter()
                .chain(block.sums.iter().cloned().map(Logic::Sum));
            let logics: Vec<Arc<Logic>> = logics.map(Arc::new).collect();
            for &row in &block.rows {
                let cells: Arc<[usize]> = problem.row_cells(row).into();
                problem.domains.narrow(&cells, &block.domains);
                problem.cell_costs[row * length * symbols..][..length * symbols]
                    .copy_from_slice(&block.costs);
                block.links.iter().for_each(|&(slot, need)| {
                    cells_of_need[need as usize].push(cells[slot as usize / symbols])
                });
                let posting = |logic: &Arc<Logic>| Posting {
                    constraint: 0,
                    sequence: row,
                    cells: cells.clone(),
                    logic: logic.clone(),
                };
                problem.postings.extend(logics.iter().map(posting));
            }
        }
        problem.postings.extend(model.other_postings.iter().cloned());
        problem.covers.extend(self.needs.iter().zip(cells_of_need).map(|(&need, cells)| Cover {
            constraint: 0,
            cells: cells.into(),
            need: Need {
                key: Arc::new(Key { name: String::new(), symbols: vec![need.symbol] }),
                position: need.position,
                band: need.band(),
            },
        }));
        problem
    }
}
