//! Makes circuits from the leaves up, merging equal nodes.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Circuit, EMPTY, Gate, Node, Span, Term};
use crate::base::{Error, Guard, Limit, MAX_TOTAL, Result};

/// A gate with its cost.
pub(super) type Choice = (Gate, i64);

pub(super) fn both(left: Term, right: Term) -> Choice {
    let cost = left.cost.saturating_add(right.cost);
    let (left, right) = if left.node == EMPTY { (right.node, EMPTY) } else { (left.node, right.node) };
    (Gate { left, right }, cost)
}

pub(super) fn only(term: Term) -> Choice {
    both(term, Term::EMPTY)
}

/// Equal nodes start at one position. A table for each stretch of so many positions stays in the cache, where one for
/// a long row would not.
const STRETCH: usize = 16;

pub(super) struct Builder<'a> {
    circuit: Circuit,
    /// By the stretch in which a node starts.
    by_hash: Vec<FxHashMap<u64, Node>>,
    pub guard: &'a Guard,
}

impl<'a> Builder<'a> {
    pub fn new(length: usize, symbols: usize, guard: &'a Guard) -> Result<Self> {
        guard.limits.check(Limit::Circuit, length.saturating_mul(symbols), "positions × symbols")?;
        let by_hash = vec![FxHashMap::default(); length / STRETCH + 1];
        Ok(Builder { circuit: Circuit::blank(length, symbols), by_hash, guard })
    }

    /// Its gates so far.
    pub fn size(&self) -> usize {
        self.circuit.size()
    }

    pub fn leaf(&self, position: usize, symbol: usize) -> Term {
        Term::free(self.circuit.leaf(position, symbol))
    }

    /// Any of these symbols at a position.
    pub fn any_of(&mut self, position: usize, symbols: impl Iterator<Item = usize>) -> Result<Option<Term>> {
        self.any(&mut symbols.map(|symbol| only(self.leaf(position, symbol))).collect())
    }

    /// The OR of gates that have one span. Leaves `choices` empty.
    pub fn any(&mut self, choices: &mut Vec<Choice>) -> Result<Option<Term>> {
        self.tidy(choices)?;
        let term = match choices[..] {
            [] => None,
            [(Gate { left, right: EMPTY }, cost)] => Some(Term { node: left, cost }),
            [(first, _), ..] => {
                let by_hash = &mut self.by_hash[self.circuit.span(first.left).start as usize / STRETCH];
                let hash = FxBuildHasher.hash_one(&*choices);
                let is_same = |node: &Node| self.circuit.gates(*node).eq(choices.iter().copied());
                let node = by_hash.get(&hash).copied().filter(is_same).unwrap_or_else(|| {
                    by_hash.insert(hash, self.circuit.nodes() as Node);
                    self.circuit.push(choices.iter().copied())
                });
                Some(Term::free(node))
            }
        };
        choices.clear();
        Ok(term)
    }

    /// Like [`Builder::any`], with the least cost taken out of the node, so that more nodes are equal.
    pub fn any_above_least(&mut self, choices: &mut Vec<Choice>) -> Result<Option<Term>> {
        let least = choices.iter().map(|(_, cost)| *cost).min().unwrap_or(0);
        for (_, cost) in choices.iter_mut() {
            *cost = cost.saturating_sub(least);
        }
        Ok(self.any(choices)?.map(|term| term.plus(least)))
    }

    /// Like [`Builder::any`], but always a node of its own, which stands for an automaton's state.
    pub fn state(&mut self, state: usize, choices: &mut Vec<Choice>) -> Result<Option<Term>> {
        self.tidy(choices)?;
        if choices.is_empty() {
            return Ok(None);
        }
        self.circuit.states.resize(self.circuit.spans.len(), None);
        self.circuit.states.push(Some(state as u32));
        Ok(Some(Term::free(self.circuit.push(choices.drain(..)))))
    }

    pub fn name(&mut self, node: Node, nonterminal: u32) {
        self.circuit.nonterminals.push((node, nonterminal));
    }

    fn tidy(&self, choices: &mut Vec<Choice>) -> Result<()> {
        self.guard.check(Limit::Circuit, self.circuit.size() + choices.len(), "the circuit")?;
        choices.sort_unstable();
        choices.dedup_by_key(|(gate, _)| *gate);
        if choices.iter().any(|(_, cost)| cost.unsigned_abs() > MAX_TOTAL as u64) {
            return Err(Error::Unsupported("the cost of a derivation is over the cost limit of 2^53".into()));
        }
        Ok(())
    }

    /// The circuit with this root, without the nodes that it does not reach.
    pub fn finish(self, root: Option<Term>) -> Circuit {
        let mut full = self.circuit;
        full.root = root;
        let used = full.reached(|_| true);
        full.nonterminals.retain(|&(node, _)| used[node as usize]);
        if full.inner().all(|node| used[node as usize]) {
            full.gates.shrink_to_fit();
            return full;
        }
        let mut kept = Circuit::blank(full.length, full.symbols);
        let mut renamed: Vec<Node> = (0..full.nodes() as Node).collect();
        for node in full.inner().filter(|&node| used[node as usize]) {
            let rename =
                |Gate { left, right }| Gate { left: renamed[left as usize], right: renamed[right as usize] };
            renamed[node as usize] = kept.push(full.gates(node).map(|(gate, cost)| (rename(gate), cost)));
            kept.states.extend(full.states.get((node - full.inner().start) as usize));
        }
        kept.nonterminals =
            full.nonterminals.iter().map(|&(node, name)| (renamed[node as usize], name)).collect();
        kept.root = root.map(|root| Term { node: renamed[root.node as usize], ..root });
        kept.gates.shrink_to_fit();
        kept
    }
}

impl Circuit {
    fn push(&mut self, choices: impl Iterator<Item = Choice>) -> Node {
        for (gate, cost) in choices {
            if cost != 0 || !self.costs.is_empty() {
                self.costs.resize(self.gates.len(), 0);
                self.costs.push(cost);
            }
            self.gates.push(gate);
        }
        let Gate { left, right } = self.gates[self.gates.len() - 1];
        let left = self.span(left);
        self.spans.push(Span { len: left.len + self.span(right).len, ..left });
        self.first_gate.push(self.gates.len() as u32);
        self.nodes() as Node - 1
    }
}
