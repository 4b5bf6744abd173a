//! States what counts across rows imply for the counts within them.
//!
//! If each day needs one person, the people's counts add up to the days. The relaxation sees that, but propagation does
//! not, and a spread is proved by reasoning on just those counts.

use petgraph::unionfind::UnionFind;

use super::Variable;
use super::translate::{Group, Translation};
use crate::base::grouped;
use crate::model::Band;

/// A count of cells in several rows, each of which is in a count within its row.
struct Crossing {
    /// For each cell: the number of that count.
    counts: Vec<usize>,
    limits: (i64, i64),
}

impl Translation<'_> {
    pub(super) fn imply_totals(&mut self, sums: &[(Vec<Group>, Band)]) {
        let crossings = self.crossings(sums);
        let mut joined = UnionFind::new(self.counts.len());
        for pair in crossings.iter().flat_map(|crossing| crossing.counts.windows(2)) {
            joined.union(pair[0], pair[1]);
        }
        for together in grouped(crossings.iter().map(|crossing| (joined.find(crossing.counts[0]), crossing)))
        {
            let mut counts: Vec<usize> =
                together.iter().flat_map(|crossing| crossing.counts.clone()).collect();
            let crossed = counts.len();
            counts.sort_unstable();
            counts.dedup();
            let counts: Vec<(&Vec<Variable>, &Variable)> =
                counts.iter().filter_map(|&count| self.counts.get_index(count)).collect();
            let others = counts.iter().map(|(cells, _)| cells.len()).sum::<usize>() - crossed;
            let min = together.iter().map(|crossing| crossing.limits.0).sum();
            let max = together.iter().map(|crossing| crossing.limits.1).sum::<i64>() + others as i64;
            let terms = counts.iter().map(|&(_, &count)| (count, 1)).collect();
            self.program.require(terms, min, max);
        }
    }

    /// No two have a cell in common.
    fn crossings(&self, sums: &[(Vec<Group>, Band)]) -> Vec<Crossing> {
        let mut free = vec![None; self.program.bounds.len()];
        for (count, cells) in self.counts.keys().enumerate() {
            for &cell in cells {
                free[cell].get_or_insert(count);
            }
        }
        let mut crossings = vec![];
        for (groups, band) in sums.iter().filter(|(groups, _)| groups.iter().all(|(_, weight)| *weight == 1))
        {
            let cells: Vec<Variable> = groups.iter().flat_map(|(cells, _)| cells.clone()).collect();
            let limits = band.allowed((0, cells.len() as i64));
            let is_crossing = groups
                .iter()
                .all(|(cells, _)| !self.counts.contains_key(cells) && cells.is_sorted_by(|a, b| a < b));
            let binds = limits != (0, cells.len() as i64) && limits.0 <= limits.1 && !cells.is_empty();
            if is_crossing && binds && cells.iter().all(|&cell| free[cell].is_some()) {
                crossings.push(Crossing {
                    counts: cells.iter().filter_map(|&cell| free[cell].take()).collect(),
                    limits,
                });
            }
        }
        crossings
    }
}
