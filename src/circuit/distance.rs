//! Circuits in which each word costs its distance from a language.

use rustc_hash::FxHashMap;

use super::builder::{both, only};
use super::{Builder, Circuit, Domains, EMPTY, Node, Term};
use crate::base::{Guard, Limit, Result};

impl Circuit {
    /// Every word within the domains, at its Hamming distance from this circuit's words.
    pub fn with_substitutions(&self, domains: &Domains, guard: &Guard) -> Result<Circuit> {
        let mut builder = Builder::new(self.length, self.symbols, guard)?;
        let leaf = |builder: &mut Builder, at, symbol| near(builder, domains, at, symbol);
        let root = builder.copy(self, leaf, |_| Some(0))?;
        Ok(builder.finish(root))
    }

    /// The words within the domains, at their edit distance from this circuit's, which may have another length.
    /// Words further than `max` may be missing, or cost too much.
    pub fn with_edits(&self, domains: &Domains, max: usize, guard: &Guard) -> Result<Circuit> {
        let builder = Builder::new(domains.len(), self.symbols, guard)?;
        let mut aligner = Aligner { target: self, domains, max, builder, known: FxHashMap::default() };
        let root = self.root.map(|root| aligner.align(root.node, 0, domains.len())).transpose()?.flatten();
        Ok(aligner.builder.finish(root))
    }

    /// Only the derivations that cost at most `max`. No cost may be negative.
    pub fn capped(&self, max: i64, guard: &Guard) -> Result<Circuit> {
        let builder = Builder::new(self.length, self.symbols, guard)?;
        let mut capper =
            Capper { source: self, ranges: self.cost_ranges(), builder, known: FxHashMap::default() };
        let cap =
            |root: Term| Ok(capper.within(root.node, max - root.cost)?.map(|term| term.plus(root.cost)));
        let root: Result<_> = self.root.map_or(Ok(None), cap);
        Ok(capper.builder.finish(root?))
    }

    /// The words that cost at most `max`, at no cost.
    pub fn within_budget(&self, max: i64, guard: &Guard) -> Result<Circuit> {
        self.capped(max, guard)?.scaled(0, guard)
    }

    /// The same derivations, with every cost multiplied.
    pub fn scaled(&self, factor: i64, guard: &Guard) -> Result<Circuit> {
        let mut builder = Builder::new(self.length, self.symbols, guard)?;
        let leaf = |builder: &mut Builder, at, symbol| Ok(Some(builder.leaf(at, symbol)));
        let root = builder.copy(self, leaf, |gate| Some(self.cost(gate).saturating_mul(factor)))?;
        // The copy has added the root's own cost just once.
        let rest = self.root.map_or(0, |root| root.cost.saturating_mul(factor - 1));
        Ok(builder.finish(root.map(|root| root.plus(rest))))
    }
}

/// Any allowed symbol at a position, with a cost of 1 unless it is `wanted`.
fn near(builder: &mut Builder, domains: &Domains, at: usize, wanted: usize) -> Result<Option<Term>> {
    let each = domains.of(at).map(|symbol| only(builder.leaf(at, symbol).plus((symbol != wanted).into())));
    builder.any(&mut each.collect())
}

struct Aligner<'a> {
    target: &'a Circuit,
    domains: &'a Domains,
    max: usize,
    builder: Builder<'a>,
    known: FxHashMap<(Node, usize, usize), Option<Term>>,
}

impl Aligner<'_> {
    /// The ways to edit the cells `from..to` into a word of `node`.
    ///
    /// Spare cells are dropped in front of a node, so a single symbol before others needs at most one cell.
    fn align(&mut self, node: Node, from: usize, to: usize) -> Result<Option<Term>> {
        if let Some(&known) = self.known.get(&(node, from, to)) {
            return Ok(known);
        }
        self.builder.guard.check(Limit::Circuit, 2 * self.known.len(), "the edit distance")?;
        let mut choices = vec![];
        if from < to
            && let Some(rest) = self.align(node, from + 1, to)?
        {
            choices
                .extend(self.builder.any_of(from, self.domains.of(from))?.map(|any| both(any.plus(1), rest)));
        }
        match self.target.as_leaf(node) {
            None if node == EMPTY => choices.extend((from == to).then_some(only(Term::EMPTY))),
            Some(_) if from == to => choices.push(only(Term::EMPTY.plus(1))),
            Some((_, symbol)) => {
                let first = near(&mut self.builder, self.domains, from, symbol)?;
                let rest = self.align(EMPTY, from + 1, to)?;
                choices.extend(first.zip(rest).map(|(first, rest)| both(first, rest)));
            }
            None => {
                for (gate, _) in self.target.gates(node) {
                    let left = self.target.span(gate.left);
                    let border = (left.start + left.len) as usize;
                    let furthest = if left.len == 1 { to.min(from + 1) } else { to };
                    let splits = match gate.right {
                        EMPTY => to..=to,
                        _ => {
                            from.max(border.saturating_sub(self.max))
                                ..=furthest.min(border.saturating_add(self.max))
                        }
                    };
                    for split in splits {
                        let (left, right) =
                            (self.align(gate.left, from, split)?, self.align(gate.right, split, to)?);
                        choices.extend(left.zip(right).map(|(left, right)| both(left, right)));
                    }
                }
            }
        }
        let term = self.builder.any(&mut choices)?;
        self.known.insert((node, from, to), term);
        Ok(term)
    }
}

struct Capper<'a> {
    source: &'a Circuit,
    ranges: Vec<(i64, i64)>,
    builder: Builder<'a>,
    known: FxHashMap<(Node, i64), Option<Term>>,
}

impl Capper<'_> {
    fn within(&mut self, node: Node, budget: i64) -> Result<Option<Term>> {
        let (least, most) = self.ranges[node as usize];
        if budget < least || node < self.source.inner().start {
            return Ok((budget >= least).then_some(Term::free(node)));
        }
        let budget = budget.min(most);
        if let Some(&known) = self.known.get(&(node, budget)) {
            return Ok(known);
        }
        self.builder.guard.check(Limit::Circuit, self.known.len(), "the circuit with a bound on its cost")?;
        let mut choices = vec![];
        for (gate, cost) in self.source.gates(node) {
            let left = self.ranges[gate.left as usize];
            let right = self.ranges[gate.right as usize];
            let shared = budget - cost;
            // A left share that leaves the right more than it can spend is covered by a larger one.
            let largest = left.1.min(shared - right.0);
            for share in left.0.max(largest.min(shared - right.1))..=largest {
                let (left, right) =
                    (self.within(gate.left, share)?, self.within(gate.right, shared - share)?);
                choices.extend(left.zip(right).map(|(left, right)| both(left.plus(cost), right)));
            }
        }
        let term = self.builder.any(&mut choices)?;
        self.known.insert((node, budget), term);
        Ok(term)
    }
}
