//! A language at a fixed length, as an AND/OR graph over (position, symbol) leaves.
//!
//! Each inner node is an OR of gates, and each gate an AND of at most two nodes whose spans lie side by
//! side. So a derivation takes one leaf at each position, and uses no node twice.

mod builder;
mod cyk;
mod distance;
mod domains;
mod passes;
mod pricing;
mod product;
mod rewrite;
mod segments;
mod spine;
mod table;
mod unfold;
mod unroll;

use std::ops::Range;

use builder::Builder;
pub(crate) use cyk::CYK_TABLE;
pub(crate) use domains::Domains;
pub(crate) use pricing::{DEAD, NEVER, Pricing, Toll};
pub(crate) use segments::SegmentId;
pub(crate) use spine::{Edge, Spine, StateId, Tally};
pub(crate) use unfold::Costs;

/// [`EMPTY`], then the leaves, then the inner nodes with children before parents.
pub(crate) type Node = u32;

/// The empty word. It is the right child of a gate that has only one.
pub(crate) const EMPTY: Node = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Gate {
    pub left: Node,
    pub right: Node,
}

/// A node, with a cost on top of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term {
    pub node: Node,
    pub cost: i64,
}

impl Term {
    const EMPTY: Term = Term::free(EMPTY);

    const fn free(node: Node) -> Self {
        Term { node, cost: 0 }
    }

    fn plus(self, cost: i64) -> Self {
        Term { cost: self.cost.saturating_add(cost), ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub len: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Circuit {
    pub length: usize,
    pub symbols: usize,
    /// `None` for the empty language.
    pub root: Option<Term>,
    /// Where each inner node's gates begin, and where the last one's end.
    first_gate: Vec<u32>,
    gates: Vec<Gate>,
    /// By gate. Empty when all are zero.
    costs: Vec<i64>,
    spans: Vec<Span>,
    /// For an unrolled automaton: the state of each inner node that stands for one.
    states: Vec<Option<u32>>,
    /// For a grammar: nodes, each with a nonterminal that derives just what it does.
    nonterminals: Vec<(Node, u32)>,
    /// Of the states, or of the nonterminals.
    names: Vec<String>,
}

impl Circuit {
    fn blank(length: usize, symbols: usize) -> Self {
        Circuit {
            length,
            symbols,
            root: None,
            first_gate: vec![0],
            gates: vec![],
            costs: vec![],
            spans: vec![],
            states: vec![],
            nonterminals: vec![],
            names: vec![],
        }
    }

    pub fn leaf(&self, position: usize, symbol: usize) -> Node {
        (1 + position * self.symbols + symbol) as Node
    }

    /// The position and the symbol, if the node is a leaf.
    pub fn as_leaf(&self, node: Node) -> Option<(usize, usize)> {
        self.leaves()
            .contains(&node)
            .then(|| ((node as usize - 1) / self.symbols, (node as usize - 1) % self.symbols))
    }

    pub fn leaves(&self) -> Range<Node> {
        1..self.leaf(self.length, 0)
    }

    pub fn inner(&self) -> Range<Node> {
        self.leaves().end..self.nodes() as Node
    }

    /// One more than the largest node.
    pub fn nodes(&self) -> usize {
        self.leaves().end as usize + self.spans.len()
    }

    /// The number of gates.
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    /// The indices of a node's gates. A leaf has none.
    pub fn gate_range(&self, node: Node) -> Range<usize> {
        match node.checked_sub(self.leaves().end) {
            Some(index) => {
                self.first_gate[index as usize] as usize..self.first_gate[index as usize + 1] as usize
            }
            None => 0..0,
        }
    }

    /// The node that a gate belongs to.
    pub fn owner(&self, gate: usize) -> Node {
        self.inner().start + self.first_gate.partition_point(|&first| first as usize <= gate) as Node - 1
    }

    pub fn gate(&self, index: usize) -> Gate {
        self.gates[index]
    }

    pub fn cost(&self, gate: usize) -> i64 {
        self.costs.get(gate).copied().unwrap_or(0)
    }

    /// A node's gates, each with its cost.
    pub fn gates(&self, node: Node) -> impl ExactSizeIterator<Item = (Gate, i64)> + Clone {
        self.gate_range(node).map(|index| (self.gates[index], self.cost(index)))
    }

    pub fn span(&self, node: Node) -> Span {
        match node.checked_sub(self.leaves().end) {
            Some(index) => self.spans[index as usize],
            None if node == EMPTY => Span { start: 0, len: 0 },
            None => Span { start: (node - 1) / self.symbols as u32, len: 1 },
        }
    }

    /// The automaton state that a node stands for.
    pub fn state(&self, node: Node) -> Option<&str> {
        let state = (*self.states.get(node.checked_sub(self.leaves().end)? as usize)?)?;
        Some(&self.names[state as usize])
    }

    /// The nodes that stand for nonterminals, with their names. Merging may give one node several.
    pub fn nonterminals(&self) -> impl Iterator<Item = (Node, &str)> {
        self.nonterminals.iter().map(|&(node, name)| (node, self.names[name as usize].as_str()))
    }

    pub fn has_costs(&self) -> bool {
        !self.costs.is_empty() || self.root.is_some_and(|root| root.cost != 0)
    }

    /// Whether it reads one symbol at a time from the left, as an automaton does.
    pub fn is_linear(&self) -> bool {
        self.gates.iter().all(|gate| gate.right == EMPTY || self.span(gate.left).len == 1)
    }
}
