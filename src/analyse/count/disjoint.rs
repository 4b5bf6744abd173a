//! A sufficient test that a circuit derives each word once: no two gates of a node share a word.

use rustc_hash::FxHashMap;

use crate::base::{Guard, Result};
use crate::circuit::{Circuit, Domains, EMPTY, Gate, Node};

/// The most pairs to compare, and the most 64-bit words of symbol sets to keep.
const MOST_PAIRS: usize = 5_000_000;
const MOST_WORDS: usize = 30_000_000;

struct Test<'a> {
    circuit: &'a Circuit,
    live: Vec<bool>,
    /// For each node, a bit for each leaf below it. Empty where that would take too much memory.
    leaves_below: Vec<u64>,
    words: usize,
    known: FxHashMap<(Node, Node), bool>,
    pairs: usize,
    guard: &'a Guard,
}

pub(super) fn gates_are_disjoint(circuit: &Circuit, domains: &Domains, guard: &Guard) -> Result<bool> {
    let words = (circuit.leaves().end as usize).div_ceil(64);
    let mut test = Test {
        circuit,
        live: circuit.live(domains),
        leaves_below: vec![],
        words,
        known: FxHashMap::default(),
        pairs: 0,
        guard,
    };
    if words * circuit.nodes() <= MOST_WORDS {
        test.leaves_below = test.collect_leaves();
    }
    for node in circuit.inner() {
        let gates = test.gates(node);
        for (index, &first) in gates.iter().enumerate() {
            for &second in &gates[..index] {
                if !test.gates_differ(first, second)? {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}

impl Test<'_> {
    fn gates(&self, node: Node) -> Vec<Gate> {
        let is_live =
            |gate: &Gate| [node, gate.left, gate.right].iter().all(|&node| self.live[node as usize]);
        self.circuit.gates(node).map(|(gate, _)| gate).filter(is_live).collect()
    }

    fn collect_leaves(&self) -> Vec<u64> {
        let mut below = vec![0u64; self.words * self.circuit.nodes()];
        for leaf in self.circuit.leaves() {
            below[leaf as usize * self.words + leaf as usize / 64] = 1 << (leaf % 64);
        }
        for node in self.circuit.inner() {
            let (children, of_node) = below.split_at_mut(node as usize * self.words);
            for child in self.gates(node).into_iter().flat_map(|gate| [gate.left, gate.right]) {
                for (word, bits) in
                    of_node.iter_mut().zip(&children[child as usize * self.words..][..self.words])
                {
                    *word |= bits;
                }
            }
        }
        below
    }

    /// Whether there is a position at which the two can have no symbol in common.
    fn differ_somewhere(&self, first: Gate, second: Gate) -> bool {
        let has = |gate: Gate, leaf: Node| {
            [gate.left, gate.right].iter().any(|&node| {
                self.leaves_below[node as usize * self.words + leaf as usize / 64] >> (leaf % 64) & 1 == 1
            })
        };
        let (left, right) = (self.circuit.span(first.left), self.circuit.span(first.right));
        let is_split = |at: u32| {
            (0..self.circuit.symbols)
                .map(|s| self.circuit.leaf(at as usize, s))
                .all(|leaf| !(has(first, leaf) && has(second, leaf)))
        };
        !self.leaves_below.is_empty() && (left.start..left.start + left.len + right.len).any(is_split)
    }

    fn gates_differ(&mut self, first: Gate, second: Gate) -> Result<bool> {
        self.guard.tick()?;
        self.pairs += 1;
        if self.pairs > MOST_PAIRS {
            return Ok(false);
        }
        let (a, b) = (self.circuit.span(first.left).len, self.circuit.span(second.left).len);
        if a == b {
            return Ok(self.nodes_differ(first.left, second.left)?
                || self.nodes_differ(first.right, second.right)?);
        }
        let (whole, split) = if a > b { (first, second) } else { (second, first) };
        if whole.right == EMPTY {
            return self.all_differ(self.gates(whole.left), split);
        }
        self.pairs += self.words;
        Ok(self.differ_somewhere(first, second))
    }

    fn all_differ(&mut self, gates: Vec<Gate>, other: Gate) -> Result<bool> {
        gates.into_iter().try_fold(true, |all, gate| Ok(all && self.gates_differ(gate, other)?))
    }

    /// For nodes of one span: whether they surely share no word.
    fn nodes_differ(&mut self, a: Node, b: Node) -> Result<bool> {
        let (low, high) = (a.min(b), a.max(b));
        if low == high || high < self.circuit.inner().start {
            return Ok(low != high);
        }
        if let Some(&known) = self.known.get(&(low, high)) {
            return Ok(known);
        }
        let differ = self.all_differ(self.gates(high), Gate { left: low, right: EMPTY })?;
        self.known.insert((low, high), differ);
        Ok(differ)
    }
}
