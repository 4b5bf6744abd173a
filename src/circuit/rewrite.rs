//! New circuits made by copying others with small changes.

use super::builder::{both, only};
use super::{Builder, Circuit, Domains, EMPTY, Gate, Node, Term};
use crate::base::{Guard, Result};

impl Builder<'_> {
    /// Copies a circuit in, and returns its root. `leaf` replaces each leaf, and `gate` gives each gate its cost.
    /// Either drops what it returns `None` for.
    pub(super) fn copy(
        &mut self,
        source: &Circuit,
        mut leaf: impl FnMut(&mut Self, usize, usize) -> Result<Option<Term>>,
        gate: impl Fn(usize) -> Option<i64>,
    ) -> Result<Option<Term>> {
        let mut copies = vec![Some(Term::EMPTY)];
        for (position, symbol) in source.leaves().filter_map(|node| source.as_leaf(node)) {
            copies.push(leaf(self, position, symbol)?);
        }
        let mut choices = vec![];
        for node in source.inner() {
            choices.extend(source.gate_range(node).filter_map(|index| {
                let Gate { left, right } = source.gate(index);
                Some(both(copies[left as usize]?.plus(gate(index)?), copies[right as usize]?))
            }));
            copies.push(self.any(&mut choices)?);
        }
        Ok(source.root.and_then(|root| Some(copies[root.node as usize]?.plus(root.cost))))
    }

    pub(super) fn copy_whole(&mut self, source: &Circuit) -> Result<Option<Term>> {
        self.copy(
            source,
            |builder, at, symbol| Ok(Some(builder.leaf(at, symbol))),
            |gate| Some(source.cost(gate)),
        )
    }
}

impl Circuit {
    /// Only the derivations within the domains whose gates pass the test.
    pub fn restricted(
        &self,
        domains: &Domains,
        keeps: impl Fn(usize) -> bool,
        guard: &Guard,
    ) -> Result<Circuit> {
        let mut builder = Builder::new(self.length, self.symbols, guard)?;
        let leaf = |builder: &mut Builder, at, symbol| {
            Ok(domains.allows(at, symbol).then(|| builder.leaf(at, symbol)))
        };
        let root = builder.copy(self, leaf, |gate| keeps(gate).then(|| self.cost(gate)))?;
        Ok(builder.finish(root))
    }

    /// The same derivations over twice the alphabet: wherever a symbol may stand, so may its twin, which is
    /// `symbols` further on, within the domains.
    pub fn with_twins(&self, domains: &Domains, guard: &Guard) -> Result<Circuit> {
        let mut builder = Builder::new(self.length, 2 * self.symbols, guard)?;
        let leaf = |builder: &mut Builder, at, symbol| {
            builder.any_of(
                at,
                [symbol, symbol + self.symbols].into_iter().filter(|&twin| domains.allows(at, twin)),
            )
        };
        let root = builder.copy(self, leaf, |gate| Some(self.cost(gate)))?;
        Ok(builder.finish(root))
    }

    /// Its words, filled up to the length of the domains with their last symbol, which is one more than it has.
    pub fn padded(&self, domains: &Domains, guard: &Guard) -> Result<Circuit> {
        let mut builder = Builder::new(domains.len(), domains.symbols(), guard)?;
        let mut padding = Some(Term::EMPTY);
        for position in (self.length..domains.len()).rev() {
            let leaf = builder.leaf(position, self.symbols);
            padding = builder.any(&mut padding.map(|rest| both(leaf, rest)).into_iter().collect())?;
        }
        let word = builder.copy_whole(self)?;
        let root = builder
            .any(&mut word.zip(padding).map(|(word, padding)| both(word, padding)).into_iter().collect())?;
        Ok(builder.finish(root))
    }

    pub fn union(parts: &[Circuit], domains: &Domains, guard: &Guard) -> Result<Circuit> {
        let mut builder = Builder::new(domains.len(), domains.symbols(), guard)?;
        let roots = parts.iter().map(|part| builder.copy_whole(part)).collect::<Result<Vec<_>>>()?;
        let root = builder.any(&mut roots.into_iter().flatten().map(only).collect())?;
        Ok(builder.finish(root))
    }

    /// The words X1..Xn for which X1..Xn X1 is in this circuit: one copy for each first symbol.
    pub fn wrapped(&self, guard: &Guard) -> Result<Circuit> {
        let length = self.length - 1;
        let mut builder = Builder::new(length, self.symbols, guard)?;
        let mut roots = vec![];
        for first in 0..self.symbols {
            let leaf = |builder: &mut Builder, at, symbol| {
                let term = if at == length { Term::EMPTY } else { builder.leaf(at, symbol) };
                Ok((symbol == first || (at != 0 && at != length)).then_some(term))
            };
            roots.extend(builder.copy(self, leaf, |gate| Some(self.cost(gate)))?.map(only));
        }
        let root = builder.any(&mut roots)?;
        Ok(builder.finish(root))
    }

    /// The same derivations, with the gates of a node that differ only in a first symbol made one.
    /// A sweep then takes the cheapest of those symbols once, for all the nodes that share them.
    pub fn factored(&self, guard: &Guard) -> Result<Circuit> {
        self.factored_within(&Domains::filled(self.length, self.symbols, true), guard)
    }

    /// Like [`Circuit::factored`], with only the derivations within the domains.
    pub fn factored_within(&self, domains: &Domains, guard: &Guard) -> Result<Circuit> {
        let mut builder = Builder::new(self.length, self.symbols, guard)?;
        let is_allowed = |node| self.as_leaf(node).is_none_or(|(at, symbol)| domains.allows(at, symbol));
        let mut copies: Vec<Option<Term>> =
            (0..self.leaves().end).map(|node| is_allowed(node).then(|| Term::free(node))).collect();
        let (mut gates, mut firsts, mut choices) = (vec![], vec![], vec![]);
        for node in self.inner() {
            gates.clear();
            gates.extend(self.gates(node));
            gates.sort_unstable_by_key(|(gate, _)| (gate.right, gate.left));
            let may_join = |gate: Gate| gate.right != EMPTY && self.span(gate.left).len == 1;
            for group in gates.chunk_by(|(a, _), (b, _)| a.right == b.right && may_join(*a)) {
                let Some(rest) = copies[group[0].0.right as usize] else { continue };
                firsts.extend(
                    group
                        .iter()
                        .filter_map(|(gate, cost)| Some(only(copies[gate.left as usize]?.plus(*cost)))),
                );
                choices.extend(builder.any_above_least(&mut firsts)?.map(|first| both(first, rest)));
            }
            copies.push(builder.any_above_least(&mut choices)?);
        }
        Ok(builder.finish(self.root.and_then(|root| Some(copies[root.node as usize]?.plus(root.cost)))))
    }

    /// The same derivations within the domains, in fewer nodes: states with the same future are one, and so are
    /// the arcs between two states.
    pub fn compacted(&self, domains: &Domains, guard: &Guard) -> Result<Circuit> {
        self.restricted(domains, |_| true, guard)?.factored(guard)
    }

    /// Calls `go(symbol, next, cost)` for each way to read one symbol from a node of a linear circuit.
    pub fn steps(&self, node: Node, go: &mut impl FnMut(usize, Node, i64)) {
        if let Some((_, symbol)) = self.as_leaf(node) {
            return go(symbol, EMPTY, 0);
        }
        // Unit gates may lead to one node in many ways. Taken from the highest node down, each is met once.
        let mut todo = std::collections::BTreeMap::from([((node, EMPTY), 0i64)]);
        while let Some(((node, next), so_far)) = todo.pop_last() {
            if let Some((_, symbol)) = self.as_leaf(node) {
                go(symbol, next, so_far);
            }
            for (gate, cost) in self.gates(node) {
                let known = todo.entry((gate.left, gate.right.max(next))).or_insert(i64::MAX);
                *known = so_far.saturating_add(cost).min(*known);
            }
        }
    }
}
