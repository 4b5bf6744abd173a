//! The cheapest derivations of a circuit under prices on its leaves: min-plus sweeps, in integers.

use std::ops::Range;

use super::{Circuit, Domains, Gate, Node};
use crate::model::Word;

/// The price of a leaf that may not be used.
pub(crate) const NEVER: i64 = 1 << 61;
/// A value from here up includes a [`NEVER`]. The real prices of a word must sum to less in magnitude.
pub(crate) const DEAD: i64 = 1 << 60;

/// An extra price on some of one node's gates.
#[derive(Clone)]
pub(crate) struct Toll {
    pub node: Node,
    pub gates: Range<usize>,
    pub amount: i64,
}

/// Prices for a circuit, and the values that follow from them.
#[derive(Clone, Default)]
pub(crate) struct Pricing {
    /// By node. The caller sets the leaves', and [`Pricing::sweep`] the others: the price of the cheapest derivation.
    pub values: Vec<i64>,
    /// How many times the gates' own costs count.
    pub scale: i64,
    /// Sorted by node.
    pub tolls: Vec<Toll>,
}

impl Pricing {
    /// Returns the price of the cheapest derivation of a word.
    pub fn sweep(&mut self, circuit: &Circuit) -> i64 {
        if self.values.len() < circuit.nodes() {
            self.values.resize(circuit.nodes(), 0);
        }
        let mut from = circuit.inner().start;
        for index in 0..self.tolls.len() {
            let node = self.tolls[index].node;
            self.sweep_untolled(circuit, from..node);
            self.values[node as usize] =
                self.gate_values(circuit, node).fold(NEVER, |best, (_, value)| best.min(value));
            from = node + 1;
        }
        self.sweep_untolled(circuit, from..circuit.inner().end);
        circuit.root.map_or(NEVER, |root| self.values[root.node as usize] + root.cost * self.scale)
    }

    fn sweep_untolled(&mut self, circuit: &Circuit, nodes: Range<Node>) {
        let values = &mut self.values[..];
        let scale = self.scale;
        let skipped = (nodes.start - circuit.inner().start) as usize;
        for (node, ends) in nodes.zip(circuit.first_gate[skipped..].windows(2)) {
            let range = ends[0] as usize..ends[1] as usize;
            let sums = circuit.gates[range.clone()]
                .iter()
                .map(|g| values[g.left as usize] + values[g.right as usize]);
            values[node as usize] = match circuit.costs.get(range) {
                Some(costs) => sums.zip(costs).fold(NEVER, |best, (sum, cost)| best.min(sum + cost * scale)),
                None => sums.fold(NEVER, i64::min),
            };
        }
    }

    /// Each of a node's gates, with the price of the cheapest derivation below it.
    pub fn gate_values(&self, circuit: &Circuit, node: Node) -> impl Iterator<Item = (usize, i64)> + Clone {
        let later = &self.tolls[self.tolls.partition_point(|toll| toll.node < node)..];
        let tolls = &later[..later.iter().take_while(|toll| toll.node == node).count()];
        circuit.gate_range(node).map(move |index| {
            let Gate { left, right } = circuit.gates[index];
            let toll: i64 =
                tolls.iter().filter(|toll| toll.gates.contains(&index)).map(|toll| toll.amount).sum();
            (
                index,
                self.values[left as usize]
                    + self.values[right as usize]
                    + circuit.cost(index) * self.scale
                    + toll,
            )
        })
    }

    /// For each gate, how much more than the cheapest derivation the cheapest one through it costs.
    pub fn detours(&self, circuit: &Circuit) -> Vec<i64> {
        let mut of_node = vec![NEVER; circuit.nodes()];
        let mut of_gate = vec![NEVER; circuit.size()];
        if let Some(root) = circuit.root {
            of_node[root.node as usize] = 0;
        }
        for node in circuit.inner().rev() {
            let above = of_node[node as usize];
            let best = self.values[node as usize];
            for (index, value) in
                self.gate_values(circuit, node).filter(|&(_, value)| value < DEAD && above < DEAD)
            {
                of_gate[index] = above + value - best;
                for child in [circuit.gates[index].left, circuit.gates[index].right] {
                    of_node[child as usize] = of_node[child as usize].min(of_gate[index]);
                }
            }
        }
        of_gate
    }
}

/// The same two sweeps in sums and products, where each derivation has the product of its weights.
impl Circuit {
    /// Gives each inner node the total weight of its derivations. `nodes` holds the leaves' weights.
    pub fn sum_up(&self, gates: &[f64], nodes: &mut [f64]) {
        for (node, ends) in self.inner().zip(self.first_gate.windows(2)) {
            let range = ends[0] as usize..ends[1] as usize;
            let each = self.gates[range.clone()].iter().zip(&gates[range]);
            nodes[node as usize] = each.fold(0.0, |sum, (gate, weight)| {
                sum + weight * nodes[gate.left as usize] * nodes[gate.right as usize]
            });
        }
    }

    /// Scales the gates' weights so that every node's total is 1 where the leaves have 1, and no derivation's share
    /// changes. Returns the logarithm of the root's total before, which may be too large for a float.
    pub fn normalise(&self, gates: &mut [f64]) -> f64 {
        let mut logs = vec![0.0; self.nodes()];
        for node in self.inner() {
            let range = self.gate_range(node);
            let (of_node, weights) = (&self.gates[range.clone()], &mut gates[range]);
            let log_below = |gate: &Gate| logs[gate.left as usize] + logs[gate.right as usize];
            let used = of_node.iter().zip(&*weights).filter(|(_, weight)| **weight > 0.0);
            let Some(largest) = used.map(|(gate, _)| log_below(gate)).reduce(f64::max) else { continue };
            for (gate, weight) in of_node.iter().zip(&mut *weights).filter(|(_, weight)| **weight > 0.0) {
                *weight *= (log_below(gate) - largest).exp();
            }
            let total: f64 = weights.iter().sum();
            for weight in weights.iter_mut() {
                *weight /= total;
            }
            logs[node as usize] = largest + total.ln();
        }
        self.root.map_or(0.0, |root| logs[root.node as usize])
    }

    /// Gives each node the share of the total weight that passes through it.
    pub fn share_out(&self, gates: &[f64], nodes: &[f64], negligible: f64, shares: &mut Vec<f64>) {
        shares.clear();
        shares.resize(self.nodes(), 0.0);
        if let Some(root) = self.root {
            shares[root.node as usize] = 1.0;
        }
        for (node, ends) in self.inner().zip(self.first_gate.windows(2)).rev() {
            if shares[node as usize] > negligible {
                let range = ends[0] as usize..ends[1] as usize;
                let per_weight = shares[node as usize] / nodes[node as usize];
                for (gate, weight) in self.gates[range.clone()].iter().zip(&gates[range]) {
                    let share = per_weight * weight * nodes[gate.left as usize] * nodes[gate.right as usize];
                    shares[gate.left as usize] += share;
                    shares[gate.right as usize] += share;
                }
            }
        }
    }
}

impl Circuit {
    /// The word within the domains whose prices add up to the least, without the circuit's own costs.
    pub fn cheapest_word(&self, domains: &Domains, price: impl Fn(usize, usize) -> i64) -> Option<Word> {
        let mut pricing = Pricing { values: vec![0; self.nodes()], ..Pricing::default() };
        for (leaf, (at, symbol)) in self.leaves().filter_map(|leaf| Some((leaf, self.as_leaf(leaf)?))) {
            pricing.values[leaf as usize] =
                if domains.allows(at, symbol) { price(at, symbol) } else { NEVER };
        }
        if pricing.sweep(self) >= DEAD {
            return None;
        }
        let best_gate = |node| {
            pricing.gate_values(self, node).min_by_key(|&(_, value)| value).map_or(0, |(gate, _)| gate)
        };
        Some(self.derive(best_gate).0)
    }
}
