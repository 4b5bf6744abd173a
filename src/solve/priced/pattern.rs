//! The words that a market's rows can take, and what a roster of them is worth.

use std::sync::Arc;

use super::market::{Group, Market, PRICE_ROOM};
use crate::circuit::Node;
use crate::model::Word;

/// One row's word, with a derivation of it.
pub(super) struct Pattern {
    pub group: usize,
    pub word: Word,
    /// Sorted. Empty in a group with sums.
    pub gates: Vec<u32>,
    pub cost: i64,
    /// The needs that it counts toward. Sorted.
    pub needs: Vec<u32>,
}

impl Market {
    /// `own_cost` is that of the derivation's gates.
    pub fn pattern(&self, group: usize, word: Word, mut gates: Vec<u32>, own_cost: i64) -> Pattern {
        let Group { costs, links, .. } = &self.groups[group];
        let (mut cost, mut needs, mut rest) = (own_cost, vec![], links.as_slice());
        for slot in word.iter().enumerate().map(|(at, symbol)| at * self.symbols + symbol) {
            cost += costs[slot];
            rest = &rest[rest.iter().take_while(|link| (link.0 as usize) < slot).count()..];
            needs.extend(rest.iter().take_while(|link| link.0 as usize == slot).map(|link| link.1));
        }
        gates.sort_unstable();
        needs.sort_unstable();
        Pattern {
            group,
            word,
            gates,
            cost: if self.has_costs { cost } else { self.head_count.is_some().into() },
            needs,
        }
    }

    /// The pattern of the derivation whose gates `pick` chooses.
    pub fn derived(&self, group: usize, mut pick: impl FnMut(Node) -> usize) -> Arc<Pattern> {
        let mut gates = vec![];
        let (word, cost) = self.groups[group].circuit.derive(|node| {
            let gate = pick(node);
            gates.push(gate as u32);
            gate
        });
        Arc::new(self.pattern(group, word, gates, cost))
    }

    /// How many of the patterns count toward each need.
    pub fn tally<'a>(&self, patterns: impl IntoIterator<Item = &'a Arc<Pattern>>) -> Vec<usize> {
        let mut taken = vec![0; self.needs.len()];
        patterns.into_iter().flat_map(|pattern| &pattern.needs).for_each(|&need| taken[need as usize] += 1);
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

    /// The value of one pattern for each row, or `None` if they miss a hard need.
    pub fn value(&self, patterns: &[Arc<Pattern>]) -> Option<i64> {
        Some(self.penalty(&self.tally(patterns))? + patterns.iter().map(|pattern| pattern.cost).sum::<i64>())
    }

    /// Puts each pattern's word in a row of its group. When rows are counted, they are added at the end.
    pub fn place(&self, patterns: &[Arc<Pattern>], roster: &mut Vec<Word>) {
        let mut free: Vec<_> = self.groups.iter().map(|group| group.rows.iter()).collect();
        for pattern in patterns {
            let row = free[pattern.group]
                .next()
                .copied()
                .filter(|_| self.head_count.is_none())
                .unwrap_or(roster.len());
            roster.resize(roster.len().max(row + 1), vec![]);
            roster[row].clone_from(&pattern.word);
        }
    }

    /// The part of a pattern's cost that comes from its gates.
    pub fn own_cost(&self, pattern: &Pattern) -> i64 {
        let costs = &self.groups[pattern.group].costs;
        let cells: i64 =
            pattern.word.iter().enumerate().map(|(at, symbol)| costs[at * self.symbols + symbol]).sum();
        if self.has_costs { pattern.cost - cells } else { 0 }
    }
}
