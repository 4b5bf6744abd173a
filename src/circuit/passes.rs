//! Single sweeps over a circuit: what is supported, and what derivations cost.

use super::{Circuit, Domains, EMPTY, Gate, Node};
use crate::model::Word;

impl Circuit {
    /// The nodes that the root reaches through the gates that pass the test.
    pub(super) fn reached(&self, is_open: impl Fn(Gate) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.nodes()];
        if let Some(root) = self.root {
            reached[root.node as usize] = true;
        }
        for node in self.inner().rev() {
            if reached[node as usize] {
                for &gate in self.gates[self.gate_range(node)].iter().filter(|gate| is_open(**gate)) {
                    reached[gate.left as usize] = true;
                    reached[gate.right as usize] = true;
                }
            }
        }
        reached
    }

    /// The nodes on some derivation within the domains. A gate is on one when its node and its children are.
    pub fn live(&self, domains: &Domains) -> Vec<bool> {
        let mut derives = [&[true], domains.flags()].concat();
        let holds =
            |derives: &[bool], gate: Gate| derives[gate.left as usize] && derives[gate.right as usize];
        for node in self.inner() {
            derives.push(self.gates[self.gate_range(node)].iter().any(|&gate| holds(&derives, gate)));
        }
        if !self.root.is_some_and(|root| derives[root.node as usize]) {
            return vec![false; self.nodes()];
        }
        let mut live = self.reached(|gate| holds(&derives, gate));
        live[EMPTY as usize] = true;
        live
    }

    /// The symbols that appear in some word within the domains, or `None` if there is no such word.
    pub fn supports(&self, domains: &Domains) -> Option<Domains> {
        let live = self.live(domains);
        let mut supported = Domains::filled(self.length, self.symbols, false);
        for (position, symbol) in
            self.leaves().filter(|&leaf| live[leaf as usize]).filter_map(|leaf| self.as_leaf(leaf))
        {
            supported.set(position, symbol, true);
        }
        live[EMPTY as usize].then_some(supported)
    }

    /// For each node, the least and the most that its derivations cost.
    pub fn cost_ranges(&self) -> Vec<(i64, i64)> {
        let mut ranges = vec![(0i64, 0i64); self.leaves().end as usize];
        for node in self.inner() {
            let range = self.gates(node).fold((i64::MAX, i64::MIN), |(least, most), (gate, cost)| {
                let (left, right) = (ranges[gate.left as usize], ranges[gate.right as usize]);
                let sum = |a: i64, b: i64| a.saturating_add(b).saturating_add(cost);
                (least.min(sum(left.0, right.0)), most.max(sum(left.1, right.1)))
            });
            ranges.push(range);
        }
        ranges
    }

    /// The least and the most that a derivation of a word costs.
    pub fn cost_range(&self) -> (i64, i64) {
        let Some(root) = self.root.filter(|_| self.has_costs()) else { return (0, 0) };
        let (least, most) = self.cost_ranges()[root.node as usize];
        (least.saturating_add(root.cost), most.saturating_add(root.cost))
    }

    /// Gate costs that are never negative, and a constant, that give each derivation its own cost.
    pub fn raised_costs(&self) -> (Vec<i64>, i64) {
        let Some(root) = self.root else { return (vec![], 0) };
        if self.costs.is_empty() {
            return (vec![0; self.size()], root.cost);
        }
        let ranges = self.cost_ranges();
        let least = |node: Node| ranges[node as usize].0;
        let raised = self.inner().flat_map(|node| {
            self.gates(node)
                .map(move |(gate, cost)| cost + least(gate.left) + least(gate.right) - least(node))
        });
        (raised.collect(), root.cost + least(root.node))
    }

    /// Follows the gates that `pick` chooses from the root down. Returns the word and the derivation's own cost.
    pub fn derive(&self, mut pick: impl FnMut(Node) -> usize) -> (Word, i64) {
        let root = self.root.unwrap_or(super::Term::EMPTY);
        let mut word = vec![0; self.length];
        let mut cost = root.cost;
        let mut todo = vec![root.node];
        while let Some(node) = todo.pop() {
            if let Some((position, symbol)) = self.as_leaf(node) {
                word[position] = symbol;
            } else if node != EMPTY {
                let index = pick(node);
                cost += self.cost(index);
                todo.extend([self.gates[index].right, self.gates[index].left]);
            }
        }
        (word, cost)
    }
}
