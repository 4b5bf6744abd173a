//! Markets derived from another: parts of it, and versions in which every roster has a value.

use std::ops::Range;
use std::sync::Arc;

use super::Worker;
use super::market::{Group, Market};
use super::pattern::Pattern;
use crate::base::Result;

impl Market {
    /// What is left to decide once these patterns each have a row. Those rows are the first of their groups,
    /// as [`Market::place`] has it.
    pub fn without(&self, fixed: &[Arc<Pattern>], worker: &Worker) -> Result<Market> {
        let mut groups: Vec<(&Group, usize)> = self.groups.iter().map(|group| (group, 0)).collect();
        fixed.iter().for_each(|pattern| groups[pattern.group].1 += 1);
        let left = |(group, gone): (&Group, usize)| match self.head_count {
            Some(_) => Some(group.clone()),
            None => (gone < group.rows.len())
                .then(|| Group { rows: group.rows[gone..].to_vec(), ..group.clone() }),
        };
        self.with_groups(groups.into_iter().filter_map(left).collect(), fixed, worker)
    }

    /// Like [`Market::without`], but each free row may only change within the window.
    pub fn within(
        &self,
        fixed: &[Arc<Pattern>],
        free: &[Arc<Pattern>],
        window: Range<usize>,
        worker: &Worker,
    ) -> Result<Market> {
        let mut next_row = vec![0; self.groups.len()];
        fixed.iter().for_each(|pattern| next_row[pattern.group] += 1);
        let mut groups = vec![];
        for pattern in free {
            let group = &self.groups[pattern.group];
            let mut domains = group.domains.clone();
            for at in (0..self.length).filter(|at| !window.contains(at)) {
                (0..self.symbols).for_each(|symbol| domains.set(at, symbol, symbol == pattern.word[at]));
            }
            worker.spend(4 * group.circuit.size() + 10 * group.circuit.nodes())?;
            let rows = vec![group.rows[next_row[pattern.group]]];
            groups.push(Group { rows, ..group.restricted(&domains, |_| true, worker.guard)? });
            next_row[pattern.group] += 1;
        }
        self.with_groups(groups, fixed, worker)
    }

    fn with_groups(&self, groups: Vec<Group>, fixed: &[Arc<Pattern>], worker: &Worker) -> Result<Market> {
        let mut part = self.with_other_groups(groups);
        part.offset += fixed.iter().map(|pattern| pattern.cost).sum::<i64>();
        part.head_count = self.head_count.map(|most| most.saturating_sub(fixed.len()));
        worker.spend(4 * part.size() + 20 * part.groups.len() * self.length * self.symbols)?;
        part.simplified(&self.tally(fixed), worker.guard)
    }

    /// The same market with a fine in place of each prohibition.
    pub fn softened(&self, fine: i64) -> Market {
        let mut soft = self.clone();
        for need in &mut soft.needs {
            let gain = need.under.into_iter().chain(need.over).map(|cost| -cost).fold(0, i64::max);
            (need.under, need.over) = (need.under.or(Some(fine + gain)), need.over.or(Some(fine + gain)));
        }
        soft
    }

    /// For a market whose rows are being counted: just so many rows, which cost nothing.
    pub fn with_rows(&self, rows: usize) -> Market {
        let group = Group { rows: (0..rows).collect(), ..self.groups[0].clone() };
        let mut fixed = self.with_other_groups(vec![group]);
        fixed.head_count = None;
        fixed
    }
}
