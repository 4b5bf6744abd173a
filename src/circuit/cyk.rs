//! From a grammar to a circuit, after Quimper and Walsh, *Decomposing Global Grammar Constraints* (CP 2007).
//!
//! A first sweep, from long spans to short, lists the entries of the CYK table that lengths and conditions
//! leave in question. The second fills in just those, from short spans to long.

mod shape;

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use self::shape::{Shape, negative_cycle};
use super::builder::{both, only};
use super::{Builder, Circuit, Domains, Term};
use crate::automata::meets;
use crate::base::{Guard, Limit, Result};
use crate::grammars::{Bnf, Item, Production};

/// Most splits of a span come to nothing, so more of them may be tried than there may be gates.
const SPLITS_PER_GATE: usize = 4;

/// From so many gates on, a table in which nearly every split has made one is taken to go on that way.
const GATES_TO_PREDICT_FROM: usize = 1_000_000;

/// What a refusal names.
pub(crate) const CYK_TABLE: &str = "the CYK table";

/// A start and a nonterminal.
type Key = (u32, u32);

struct Table<'a> {
    bnf: &'a Bnf<'a>,
    shape: Shape,
    domains: &'a Domains,
    builder: Builder<'a>,
    /// By length.
    entries: Vec<FxHashMap<Key, Option<Term>>>,
    /// By position and class.
    class_terms: FxHashMap<Key, Option<Term>>,
    progress: Progress,
}

/// How far the filling has come.
#[derive(Default)]
struct Progress {
    /// Of all the entries that are listed.
    splits: usize,
    tried: usize,
    gates: usize,
    has_empty_entry: bool,
}

impl Progress {
    /// The gates of the whole table, where that is plain to see.
    fn predicted_gates(&self) -> Option<usize> {
        let is_dense = !self.has_empty_entry && self.gates >= GATES_TO_PREDICT_FROM.max(self.tried / 10 * 9);
        is_dense.then(|| self.splits / 10 * 9)
    }
}

impl Circuit {
    pub fn of_grammar(bnf: &Bnf, domains: &Domains, guard: &Guard) -> Result<Circuit> {
        let length = domains.len();
        let mut table = Table {
            bnf,
            shape: Shape::new(bnf, length, guard)?,
            domains,
            builder: Builder::new(length, domains.symbols(), guard)?,
            entries: vec![FxHashMap::default(); length + 1],
            class_terms: FxHashMap::default(),
            progress: Progress::default(),
        };
        table.list_entries(guard)?;
        for len in 1..=length {
            let mut keys: Vec<Key> = table.entries[len].keys().copied().collect();
            let place = |&(start, name): &Key| (start, table.shape.rank[name as usize]);
            keys.sort_unstable_by_key(|key| (place(key), key.1));
            let groups: Vec<&[Key]> = keys.chunk_by(|a, b| place(a) == place(b)).collect();
            groups.into_iter().try_for_each(|group| table.fill(group, len))?;
            guard.check(Limit::Circuit, table.progress.predicted_gates().unwrap_or(0), CYK_TABLE)?;
        }
        let root = table.term(Item::Name(bnf.start), 0, length)?;
        Ok(Circuit { names: bnf.names.to_vec(), ..table.builder.finish(root) })
    }
}

impl Table<'_> {
    /// The lengths that a production's left item might take, of a span of `len`.
    fn splits(&self, production: &Production, len: usize) -> Range<usize> {
        let (left, right) = (self.shape.bounds(production.left), self.shape.bounds(production.right));
        left.0.max(len.saturating_sub(right.1))
            ..left.1.saturating_add(1).min((len + 1).saturating_sub(right.0))
    }

    fn split_count(&self, name: usize, len: usize) -> usize {
        self.bnf.productions[name].iter().map(|production| self.splits(production, len).len()).sum()
    }

    fn might_derive(&self, item: Item, start: usize, len: usize) -> bool {
        match item {
            _ if len == 0 => self.shape.empty(item, start).is_some(),
            Item::Name(name) => {
                self.shape.may_start(name, start) && meets(self.bnf.conditions[name], start, len)
            }
            Item::Class(class) => {
                self.bnf.classes[class].iter().any(|&symbol| self.domains.allows(start, symbol))
            }
            Item::Empty => false,
        }
    }

    fn list_entries(&mut self, guard: &Guard) -> Result<()> {
        let length = self.domains.len();
        let mut listed = 1;
        let mut splits = self.split_count(self.bnf.start, length);
        self.entries[length].insert((0, self.bnf.start as u32), None);
        for len in (1..=length).rev() {
            let mut todo: Vec<Key> = self.entries[len].keys().copied().collect();
            while let Some((start, name)) = todo.pop() {
                for production in &self.bnf.productions[name as usize] {
                    guard.check(Limit::Circuit, (splits / SPLITS_PER_GATE).max(2 * listed), CYK_TABLE)?;
                    for split in self.splits(production, len) {
                        let parts = [
                            (production.left, start as usize, split),
                            (production.right, start as usize + split, len - split),
                        ];
                        if !parts.iter().all(|&(item, at, size)| self.might_derive(item, at, size)) {
                            continue;
                        }
                        for (item, at, size) in parts {
                            let (Item::Name(child), 1..) = (item, size) else { continue };
                            let key = (at as u32, child as u32);
                            if self.entries[size].insert(key, None).is_none() {
                                // Charged when listed, not when tried, so that a hopeless table is refused at once.
                                splits += self.split_count(child, size);
                                listed += 1;
                                todo.extend((size == len).then_some(key));
                            }
                        }
                    }
                }
            }
        }
        self.progress.splits = splits;
        Ok(())
    }

    fn term(&mut self, item: Item, start: usize, len: usize) -> Result<Option<Term>> {
        Ok(match item {
            _ if len == 0 => self.shape.empty(item, start).map(|cost| Term::EMPTY.plus(cost)),
            Item::Name(name) => self.entries[len].get(&(start as u32, name as u32)).copied().flatten(),
            Item::Class(class) => match self.bnf.classes[class][..] {
                [symbol] => self.domains.allows(start, symbol).then(|| self.builder.leaf(start, symbol)),
                ref symbols => {
                    let key = (start as u32, class as u32);
                    if !self.class_terms.contains_key(&key) {
                        let allowed =
                            symbols.iter().copied().filter(|&symbol| self.domains.allows(start, symbol));
                        self.class_terms.insert(key, self.builder.any_of(start, allowed)?);
                    }
                    self.class_terms[&key]
                }
            },
            Item::Empty => None,
        })
    }

    /// Fills in the entries of one span whose nonterminals can derive each other.
    fn fill(&mut self, group: &[Key], len: usize) -> Result<()> {
        let start = group[0].0 as usize;
        let member = |item| match item {
            Item::Name(name) => group.binary_search(&(start as u32, name as u32)).ok(),
            _ => None,
        };
        let mut of_variant = vec![];
        let mut links = vec![];
        let mut choices = vec![];
        for (index, &(_, name)) in group.iter().enumerate() {
            for production in &self.bnf.productions[name as usize] {
                let Production { left, right, cost } = *production;
                for split in self.splits(production, len) {
                    let whole = [(left, right, start + len), (right, left, start)][usize::from(split == 0)];
                    if let Some(other) = member(whole.0).filter(|_| split == 0 || split == len) {
                        let empty = self.shape.empty(whole.1, whole.2);
                        links.extend(empty.map(|empty| (index, other, cost.saturating_add(empty))));
                    } else if let Some(left) = self.term(left, start, split)?
                        && let Some(right) = self.term(right, start + split, len - split)?
                    {
                        choices.push(both(left.plus(cost), right));
                    }
                }
            }
            self.progress.tried += self.split_count(name as usize, len);
            self.progress.gates += choices.len();
            of_variant.push(self.builder.any(&mut choices)?);
        }
        for (index, &key) in group.iter().enumerate() {
            let mut term = of_variant[index];
            if !links.is_empty() {
                for (other, cost) in self.cheapest_links(index, group.len(), &links)? {
                    choices.extend(of_variant[other].map(|term| only(term.plus(cost))));
                }
                term = self.builder.any(&mut choices)?;
            }
            self.progress.has_empty_entry |= term.is_none();
            self.entries[len].insert(key, term);
            if let Some(term) = term.filter(|_| (key.1 as usize) < self.bnf.names.len()) {
                self.builder.name(term.node, key.1);
            }
        }
        Ok(())
    }

    /// The members that `source` derives through unit steps, each at its least cost. `links` is sorted by origin.
    fn cheapest_links(
        &self,
        source: usize,
        members: usize,
        links: &[(usize, usize, i64)],
    ) -> Result<FxHashMap<usize, i64>> {
        let mut best = FxHashMap::from_iter([(source, 0i64)]);
        let mut queue = VecDeque::from([(source, 0i64, 0)]);
        while let Some((from, so_far, steps)) = queue.pop_front() {
            self.builder.guard.tick()?;
            if steps >= members {
                return Err(negative_cycle());
            }
            let outgoing = links[links.partition_point(|link| link.0 < from)..].iter();
            for &(_, to, cost) in outgoing.take_while(|link| link.0 == from) {
                let total = so_far.saturating_add(cost);
                if best.get(&to).is_none_or(|&known| total < known)
                    && self.bnf.ceiling.is_none_or(|max| total <= max)
                {
                    best.insert(to, total);
                    queue.push_back((to, total, steps + 1));
                }
            }
        }
        Ok(best)
    }
}
