//! An upper bound on a weighted sum as a reduced ordered decision diagram, after Abío, Nieuwenhuis, Oliveras,
//! Rodríguez-Carbonell and Mayer-Eichberger, *A New Look at BDDs for Pseudo-Boolean Constraints* (JAIR 2012).

use std::collections::BTreeMap;

use super::{Formula, Lit};
use crate::base::{Guard, Limit, Result};

/// A node says that the terms from its level on add up to at most any of these bounds, which all mean the same.
#[derive(Clone, Copy)]
struct Node {
    lit: Lit,
    lowest: i64,
    highest: i64,
}

pub(super) struct Bdd {
    /// The heaviest first.
    terms: Vec<(Lit, i64)>,
    /// By level: the most that the terms from there on add up to.
    totals: Vec<i64>,
    /// By level and lowest bound. They serve every bound that is asked for.
    nodes: Vec<BTreeMap<i64, Node>>,
    size: usize,
}

impl Bdd {
    /// The weights are positive.
    pub fn new(mut terms: Vec<(Lit, i64)>) -> Self {
        terms.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        let mut totals = vec![0i64; terms.len() + 1];
        for (level, &(_, weight)) in terms.iter().enumerate().rev() {
            totals[level] = totals[level + 1].saturating_add(weight);
        }
        Bdd { nodes: vec![BTreeMap::new(); terms.len()], terms, totals, size: 0 }
    }

    /// A literal that keeps the sum at or below `max`.
    pub fn at_most(&mut self, max: i64, formula: &mut Formula, guard: &Guard) -> Result<Lit> {
        Ok(self.node(0, max, formula, guard)?.lit)
    }

    fn node(&mut self, level: usize, max: i64, formula: &mut Formula, guard: &Guard) -> Result<Node> {
        if max < 0 {
            return Ok(Node { lit: -formula.truth, lowest: i64::MIN, highest: -1 });
        }
        if max >= self.totals[level] {
            return Ok(Node { lit: formula.truth, lowest: self.totals[level], highest: i64::MAX });
        }
        if let Some((_, &known)) =
            self.nodes[level].range(..=max).next_back().filter(|(_, node)| max <= node.highest)
        {
            return Ok(known);
        }
        self.size += 1;
        guard.check(Limit::States, self.size, "the decision diagram of a sum")?;
        let (term, weight) = self.terms[level];
        let without = self.node(level + 1, max, formula, guard)?;
        let with = self.node(level + 1, max - weight, formula, guard)?;
        let mut lit = without.lit;
        if with.lit != without.lit {
            lit = formula.fresh();
            formula.add([-lit, without.lit]);
            formula.add([-lit, -term, with.lit]);
            formula.check_room(0, guard)?;
        }
        let lowest = without.lowest.max(with.lowest.saturating_add(weight));
        let node = Node { lit, lowest, highest: without.highest.min(with.highest.saturating_add(weight)) };
        debug_assert!((node.lowest..=node.highest).contains(&max));
        self.nodes[level].insert(lowest, node);
        Ok(node)
    }
}
