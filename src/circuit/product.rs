//! The intersection of any circuit with a linear one: the construction of Bar-Hillel, Perles and Shamir.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::builder::{Choice, both};
use super::{Builder, Circuit, EMPTY, Node, Term};
use crate::base::{Guard, Limit, Result};

/// A state in which a node has been entered, and its part of the exits.
type Entry = (Node, Range<u32>);

struct Product<'a> {
    circuit: &'a Circuit,
    /// Its nodes serve as an automaton's states.
    linear: &'a Circuit,
    /// Whether `linear` reads each position of `circuit`.
    reads: Vec<bool>,
    builder: Builder<'a>,
    /// Each state's transitions, sorted by symbol.
    steps: Vec<Option<Vec<(usize, Node, i64)>>>,
    /// By node: the last of its entries, if it has any. Most nodes are entered in few states.
    last_entry: Vec<Option<Entry>>,
    /// The other entries, by node and state.
    earlier_entries: FxHashMap<(Node, Node), Range<u32>>,
    /// A state in which a node can be left, and the derivations that leave it so.
    exits: Vec<(Node, Term)>,
    /// The gates of the nodes under construction, innermost last.
    pending: Vec<(Node, Choice)>,
    choices: Vec<Choice>,
}

impl Circuit {
    /// The words whose symbols at `positions`, which ascend, are a word of `linear`. Costs add up.
    pub fn intersect(&self, linear: &Circuit, positions: &[usize], guard: &Guard) -> Result<Circuit> {
        let mut reads = vec![false; self.length];
        for &position in positions {
            reads[position] = true;
        }
        let mut product = Product {
            circuit: self,
            linear,
            reads,
            builder: Builder::new(self.length, self.symbols, guard)?,
            steps: vec![None; linear.nodes()],
            last_entry: vec![None; self.nodes()],
            earlier_entries: FxHashMap::default(),
            exits: vec![],
            pending: vec![],
            choices: vec![],
        };
        let mut root = None;
        if let Some((this, other)) = self.root.zip(linear.root) {
            let exit = product.enter(this.node, other.node)?.next();
            root = exit.map(|exit| product.exits[exit as usize].1.plus(this.cost).plus(other.cost));
        }
        Ok(product.builder.finish(root))
    }
}

impl Product<'_> {
    fn enter(&mut self, node: Node, state: Node) -> Result<Range<u32>> {
        if let Some(known) = self.known(node, state) {
            return Ok(known.clone());
        }
        let size = self.earlier_entries.len().max(self.exits.len()).max(self.pending.len());
        self.builder.guard.check(Limit::Circuit, size, "the product")?;
        let mark = self.pending.len();
        match self.circuit.as_leaf(node) {
            Some((position, symbol)) if self.reads[position] => self.read(node, symbol, state),
            _ if node < self.circuit.inner().start => {
                self.pending.push((state, both(Term::free(node), Term::EMPTY)))
            }
            _ => self.combine(node, state)?,
        }
        self.pending[mark..].sort_by_key(|(exit, _)| *exit);
        let first = self.exits.len() as u32;
        for group in self.pending[mark..].chunk_by(|a, b| a.0 == b.0) {
            self.choices.extend(group.iter().map(|(_, choice)| choice));
            self.exits.extend(self.builder.any(&mut self.choices)?.map(|term| (group[0].0, term)));
        }
        self.pending.truncate(mark);
        let exits = first..self.exits.len() as u32;
        if let Some((earlier, exits)) = self.last_entry[node as usize].replace((state, exits.clone())) {
            self.earlier_entries.insert((node, earlier), exits);
        }
        Ok(exits)
    }

    fn known(&self, node: Node, state: Node) -> Option<&Range<u32>> {
        let (last, exits) = self.last_entry[node as usize].as_ref()?;
        if *last == state { Some(exits) } else { self.earlier_entries.get(&(node, state)) }
    }

    fn read(&mut self, leaf: Node, symbol: usize, state: Node) {
        let steps = self.steps[state as usize].get_or_insert_with(|| {
            let mut steps = vec![];
            self.linear.steps(state, &mut |symbol, next, cost| steps.push((symbol, next, cost)));
            steps.sort_unstable();
            steps
        });
        let matching =
            steps[steps.partition_point(|step| step.0 < symbol)..].iter().take_while(|step| step.0 == symbol);
        self.pending
            .extend(matching.map(|&(_, next, cost)| (next, both(Term { node: leaf, cost }, Term::EMPTY))));
    }

    fn combine(&mut self, node: Node, state: Node) -> Result<()> {
        for (gate, cost) in self.circuit.gates(node) {
            for first in self.enter(gate.left, state)? {
                let (middle, left) = self.exits[first as usize];
                if gate.right == EMPTY {
                    self.pending.push((middle, both(left.plus(cost), Term::EMPTY)));
                    continue;
                }
                for second in self.enter(gate.right, middle)? {
                    let (exit, right) = self.exits[second as usize];
                    self.pending.push((exit, both(left.plus(cost), right)));
                }
            }
        }
        Ok(())
    }
}
