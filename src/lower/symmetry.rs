//! Finds the rows that can trade places in any solution, at no cost.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Logic, Problem};
use crate::base::grouped;

/// A part that a row plays. Rows that play the same parts are interchangeable.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Part {
    /// A logic, by its number, holds on these positions of the row.
    Own(usize, Vec<usize>),
    /// These positions count toward a posting or a cover that ignores the order of its cells.
    Shared(usize, Vec<usize>),
    /// The row has a place of its own in a posting across rows.
    Unique(usize),
}

impl Problem {
    /// The rows, in groups of interchangeable ones.
    pub fn interchangeable_rows(&self) -> Vec<Vec<usize>> {
        let mut parts = vec![vec![]; self.rows];
        let mut logics = FxHashMap::default();
        for (index, posting) in self.postings.iter().enumerate() {
            let by_row = self.by_row(&posting.cells);
            let is_own = by_row.len() == 1;
            for (row, mut positions) in by_row {
                let number = logics.len();
                parts[row].push(match *posting.logic {
                    _ if is_own => {
                        Part::Own(*logics.entry(Arc::as_ptr(&posting.logic)).or_insert(number), positions)
                    }
                    Logic::Beside(_) if posting.cells[0] / self.length == row => Part::Unique(row),
                    Logic::Balance(ref balance, _) if !balance.is_plain() => Part::Unique(row),
                    Logic::Sum(_) | Logic::AllDifferent | Logic::Balance(..) | Logic::Beside(_) => {
                        positions.sort_unstable();
                        Part::Shared(index, positions)
                    }
                    _ => Part::Unique(row),
                });
            }
        }
        let mut columns = rustc_hash::FxHashSet::default();
        for (index, cover) in
            self.covers.iter().enumerate().filter(|(_, c)| columns.insert(Arc::as_ptr(&c.cells)))
        {
            for (row, mut positions) in self.by_row(&cover.cells) {
                positions.sort_unstable();
                parts[row].push(Part::Shared(self.postings.len() + index, positions));
            }
        }

        let width = self.length * self.symbols();
        grouped(parts.into_iter().enumerate().map(|(row, mut parts)| {
            parts.sort_unstable();
            let slots = row * width..(row + 1) * width;
            ((parts, &self.domains.flags()[slots.clone()], &self.cell_costs[slots]), row)
        }))
    }

    /// The row that has all these cells, if one does.
    pub fn only_row(&self, cells: &[usize]) -> Option<usize> {
        cells
            .first()
            .map(|cell| cell / self.length)
            .filter(|&row| cells.iter().all(|cell| cell / self.length == row))
    }

    pub fn row_costs(&self, row: usize) -> &[i64] {
        &self.cell_costs[row * self.length * self.symbols()..][..self.length * self.symbols()]
    }

    /// The positions of these cells in each row that has any, in the order given.
    pub fn by_row(&self, cells: &[usize]) -> BTreeMap<usize, Vec<usize>> {
        let mut by_row = BTreeMap::<usize, Vec<usize>>::new();
        for cell in cells {
            by_row.entry(cell / self.length).or_default().push(cell % self.length);
        }
        by_row
    }

    pub fn row_cells(&self, row: usize) -> Vec<usize> {
        (row * self.length..(row + 1) * self.length).collect()
    }
}
