//! Minimal deterministic layered automata, in which each word has exactly one path.
//!
//! A diagram is known only by its language, and not by where it stands, so equal languages at different
//! positions share all their work.

use rustc_hash::FxHashMap;

use super::builder::both;
use super::{Builder, Circuit, Domains, EMPTY, Term};
use crate::base::{Guard, Limit, Result};

/// A set of words of one length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Diagram(u32);

impl Diagram {
    pub const NOTHING: Diagram = Diagram(0);
    pub const EMPTY_WORD: Diagram = Diagram(1);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Union,
    Intersection,
    Difference,
    Concatenation,
}

pub(crate) struct Diagrams<'a> {
    symbols: usize,
    /// For each diagram and symbol: what may follow that first symbol.
    children: Vec<Diagram>,
    unique: FxHashMap<Box<[Diagram]>, Diagram>,
    applied: FxHashMap<(Operation, Diagram, Diagram), Diagram>,
    fixed: FxHashMap<(Diagram, u32, u32), Diagram>,
    /// The children of the diagrams under construction, innermost last.
    pending: Vec<Diagram>,
    guard: &'a Guard,
}

impl<'a> Diagrams<'a> {
    pub fn new(symbols: usize, guard: &'a Guard) -> Self {
        Diagrams {
            symbols,
            children: vec![Diagram::NOTHING; 2 * symbols],
            unique: FxHashMap::from_iter([(vec![Diagram::NOTHING; symbols].into(), Diagram::NOTHING)]),
            applied: FxHashMap::default(),
            fixed: FxHashMap::default(),
            pending: vec![],
            guard,
        }
    }

    pub fn child(&self, diagram: Diagram, symbol: usize) -> Diagram {
        self.children[diagram.0 as usize * self.symbols + symbol]
    }

    fn node(&mut self, mut child: impl FnMut(&mut Self, usize) -> Result<Diagram>) -> Result<Diagram> {
        let count = self.children.len() / self.symbols;
        self.guard.check(Limit::States, count, "the deterministic automaton")?;
        let memory = self.children.len().max(self.applied.len() + self.fixed.len());
        self.guard.limits.check(Limit::Circuit, memory, "the deterministic automaton")?;
        let mark = self.pending.len();
        for symbol in 0..self.symbols {
            let next = child(self, symbol)?;
            self.pending.push(next);
        }
        let children = &self.pending[mark..];
        let diagram = self.unique.get(children).copied().unwrap_or_else(|| {
            let new = Diagram((self.children.len() / self.symbols) as u32);
            self.children.extend(children);
            self.unique.insert(children.into(), new);
            new
        });
        self.pending.truncate(mark);
        Ok(diagram)
    }

    /// All words within the domains.
    pub fn everything(&mut self, domains: &Domains) -> Result<Diagram> {
        (0..domains.len()).rev().try_fold(Diagram::EMPTY_WORD, |rest, at| {
            self.node(|_, symbol| Ok(if domains.allows(at, symbol) { rest } else { Diagram::NOTHING }))
        })
    }

    pub fn union(&mut self, a: Diagram, b: Diagram) -> Result<Diagram> {
        self.apply(Operation::Union, a, b)
    }

    pub fn intersection(&mut self, a: Diagram, b: Diagram) -> Result<Diagram> {
        self.apply(Operation::Intersection, a, b)
    }

    pub fn difference(&mut self, a: Diagram, b: Diagram) -> Result<Diagram> {
        self.apply(Operation::Difference, a, b)
    }

    fn apply(&mut self, operation: Operation, a: Diagram, b: Diagram) -> Result<Diagram> {
        use Operation::{Concatenation, Difference, Intersection, Union};
        let (a, b) = if matches!(operation, Union | Intersection) { (a.min(b), a.max(b)) } else { (a, b) };
        match (operation, a, b) {
            (Union, Diagram::NOTHING, _) | (Concatenation, Diagram::EMPTY_WORD, _) => return Ok(b),
            (_, Diagram::NOTHING, _) | (Concatenation, _, Diagram::NOTHING) => return Ok(Diagram::NOTHING),
            (Difference, _, Diagram::NOTHING) | (Concatenation, _, Diagram::EMPTY_WORD) => return Ok(a),
            (Union | Intersection, ..) if a == b => return Ok(a),
            (Difference, ..) if a == b => return Ok(Diagram::NOTHING),
            _ => {}
        }
        if let Some(&known) = self.applied.get(&(operation, a, b)) {
            return Ok(known);
        }
        let result = self.node(|this, symbol| {
            let other = if operation == Concatenation { b } else { this.child(b, symbol) };
            this.apply(operation, this.child(a, symbol), other)
        })?;
        self.applied.insert((operation, a, b), result);
        Ok(result)
    }

    /// The words that have `symbol` at index `at`, with that index cut out.
    pub fn fix(&mut self, diagram: Diagram, at: usize, symbol: usize) -> Result<Diagram> {
        if at == 0 || diagram == Diagram::NOTHING {
            return Ok(self.child(diagram, symbol));
        }
        let key = (diagram, at as u32, symbol as u32);
        if let Some(&known) = self.fixed.get(&key) {
            return Ok(known);
        }
        let result = self.node(|this, first| this.fix(this.child(diagram, first), at - 1, symbol))?;
        self.fixed.insert(key, result);
        Ok(result)
    }

    /// Where each cell stands in a sequence, once the cells before it in `order` are cut out.
    pub fn places(cells: &[usize], order: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut left: std::collections::VecDeque<usize> = cells.iter().copied().collect();
        let mut uses = FxHashMap::<usize, usize>::default();
        cells.iter().for_each(|&cell| *uses.entry(cell).or_default() += 1);
        let cut = |cell: usize| {
            let mut take =
                |_| left.iter().position(|&other| other == cell).inspect(|&at| _ = left.remove(at));
            (0..uses.get(&cell).copied().unwrap_or(0)).filter_map(&mut take).collect()
        };
        order.map(cut).collect()
    }

    /// The words W within the domains for which W[cells[0]] W[cells[1]] … is in `diagram`.
    pub fn through(&mut self, diagram: Diagram, cells: &[usize], domains: &Domains) -> Result<Diagram> {
        let places = Self::places(cells, 0..domains.len());
        self.reordered(diagram, 0, &places, domains, &mut FxHashMap::default())
    }

    fn reordered(
        &mut self,
        diagram: Diagram,
        at: usize,
        places: &[Vec<usize>],
        domains: &Domains,
        known: &mut FxHashMap<(Diagram, usize), Diagram>,
    ) -> Result<Diagram> {
        if at == places.len() || diagram == Diagram::NOTHING {
            return Ok(diagram);
        }
        if let Some(&result) = known.get(&(diagram, at)) {
            return Ok(result);
        }
        let result = self.node(|this, symbol| {
            let start = if domains.allows(at, symbol) { diagram } else { Diagram::NOTHING };
            let rest = places[at].iter().try_fold(start, |rest, &place| this.fix(rest, place, symbol))?;
            this.reordered(rest, at + 1, places, domains, known)
        })?;
        known.insert((diagram, at), result);
        Ok(result)
    }

    /// The circuit's language, without its costs.
    pub fn of_circuit(&mut self, circuit: &Circuit) -> Result<Diagram> {
        let single = |wanted| {
            move |_: &mut Self, symbol| {
                Ok([Diagram::NOTHING, Diagram::EMPTY_WORD][usize::from(symbol == wanted)])
            }
        };
        let leaves = (0..self.symbols).map(|leaf| self.node(single(leaf))).collect::<Result<Vec<_>>>()?;
        let mut of_node = vec![Diagram::EMPTY_WORD];
        (0..circuit.length).for_each(|_| of_node.extend(&leaves));
        for node in circuit.inner() {
            // Short left parts first: the partial unions then recur from one span to the next.
            let mut gates: Vec<_> = circuit.gates(node).map(|(gate, _)| gate).collect();
            gates.sort_by_key(|gate| (gate.right == EMPTY, circuit.span(gate.left).len));
            let mut all = Diagram::NOTHING;
            for gate in gates {
                let words = self.apply(
                    Operation::Concatenation,
                    of_node[gate.left as usize],
                    of_node[gate.right as usize],
                )?;
                all = self.union(all, words)?;
            }
            of_node.push(all);
        }
        Ok(circuit.root.map_or(Diagram::NOTHING, |root| of_node[root.node as usize]))
    }

    pub fn to_circuit(&self, diagram: Diagram, length: usize) -> Result<Circuit> {
        let mut builder = Builder::new(length, self.symbols, self.guard)?;
        let mut known =
            FxHashMap::from_iter([(Diagram::NOTHING, None), (Diagram::EMPTY_WORD, Some(Term::EMPTY))]);
        let root = self.build(diagram, 0, &mut builder, &mut known)?;
        Ok(builder.finish(root))
    }

    fn build(
        &self,
        diagram: Diagram,
        at: usize,
        builder: &mut Builder,
        known: &mut FxHashMap<Diagram, Option<Term>>,
    ) -> Result<Option<Term>> {
        if let Some(&term) = known.get(&diagram) {
            return Ok(term);
        }
        self.guard.tick()?;
        let mut choices = vec![];
        for symbol in 0..self.symbols {
            let rest = self.build(self.child(diagram, symbol), at + 1, builder, known)?;
            choices.extend(rest.map(|rest| both(builder.leaf(at, symbol), rest)));
        }
        let term = builder.any(&mut choices)?;
        known.insert(diagram, term);
        Ok(term)
    }
}
