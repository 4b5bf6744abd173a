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

/// From so many gates on, a table that is alike at all positions is taken to go on as it has begun.
const GATES_TO_PREDICT_FROM: usize = 1_000_000;

/// What a refusal names.
pub(crate) const CYK_TABLE: &str = "the CYK table";

/// A start and a nonterminal.
type Key = (u32, u32);

/// Keys, as a bit for each start. A long row's entries would not fit in the cache otherwise.
#[derive(Clone, Default)]
struct Keys(FxHashMap<Key, u64>);

impl Keys {
    /// Returns whether it is new.
    fn insert(&mut self, (start, name): Key) -> bool {
        let bits = self.0.entry((start / 64, name)).or_default();
        let bit = 1 << (start % 64);
        std::mem::replace(bits, *bits | bit) & bit == 0
    }

    fn to_vec(&self) -> Vec<Key> {
        let mut keys = vec![];
        for (&(word, name), &bits) in &self.0 {
            let mut rest = bits;
            while rest != 0 {
                keys.push((64 * word + rest.trailing_zeros(), name));
                rest &= rest - 1;
            }
        }
        keys
    }
}

struct Table<'a> {
    bnf: &'a Bnf<'a>,
    shape: Shape,
    domains: &'a Domains,
    builder: Builder<'a>,
    /// By length: the entries that are listed and not yet filled in, and those that are filled in.
    listed: Vec<Keys>,
    entries: Vec<FxHashMap<Key, Option<Term>>>,
    /// By position and class.
    class_terms: FxHashMap<Key, Option<Term>>,
    /// By nonterminal.
    progress: Vec<Progress>,
}

/// How far the first sweep has come.
#[derive(Default)]
struct Listing {
    /// The length that it is at, and the entries of that length whose children are still to be listed.
    len: usize,
    waiting: Vec<Key>,
    entries: usize,
    splits: usize,
}

/// How far the filling has come.
#[derive(Clone, Default)]
struct Progress {
    /// Of all the entries that are listed.
    splits: usize,
    tried: usize,
    gates: usize,
    has_empty_entry: bool,
}

impl Progress {
    /// If the splits that are left make gates nearly as often as those so far.
    fn predicted_gates(&self) -> usize {
        let rate = self.gates as f64 / self.tried.max(1) as f64;
        self.gates + (0.9 * rate * (self.splits - self.tried) as f64) as usize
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
            listed: vec![Keys::default(); length + 1],
            entries: vec![FxHashMap::default(); length + 1],
            class_terms: FxHashMap::default(),
            progress: vec![Progress::default(); bnf.productions.len()],
        };
        table.list_entries(guard)?;
        let mut next_prediction = GATES_TO_PREDICT_FROM;
        for len in 1..=length {
            let mut keys = std::mem::take(&mut table.listed[len]).to_vec();
            table.entries[len].reserve(keys.len());
            let place = |&(start, name): &Key| (start, table.shape.rank[name as usize]);
            keys.sort_unstable_by_key(|key| (place(key), key.1));
            let groups: Vec<&[Key]> = keys.chunk_by(|a, b| place(a) == place(b)).collect();
            groups.into_iter().try_for_each(|group| table.fill(group, len))?;
            if table.builder.size() >= next_prediction {
                guard.check(Limit::Circuit, table.predicted_gates().unwrap_or(0), CYK_TABLE)?;
                next_prediction = 2 * table.builder.size();
            }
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

    /// The gates of the whole table, where that is plain to see: no split fails, or none fails for its position.
    fn predicted_gates(&self) -> Option<usize> {
        let is_dense =
            self.progress.iter().all(|name| !name.has_empty_entry && name.gates >= name.tried / 10 * 9);
        let is_even = self.bnf.conditions.iter().all(Option::is_none)
            && self.domains.alike_from(0) == self.domains.len();
        (is_dense || is_even).then(|| self.progress.iter().map(Progress::predicted_gates).sum())
    }

    fn list_entries(&mut self, guard: &Guard) -> Result<()> {
        let mut listing = Listing::default();
        self.list((0, self.bnf.start as u32), self.domains.len(), &mut listing);
        for len in (1..=self.domains.len()).rev() {
            listing.len = len;
            listing.waiting = self.listed[len].to_vec();
            while !listing.waiting.is_empty() {
                let mut keys = std::mem::take(&mut listing.waiting);
                keys.sort_unstable_by_key(|&(start, name)| (name, start));
                for of_name in keys.chunk_by(|a, b| a.1 == b.1) {
                    self.list_children(of_name, &mut listing, guard)?;
                }
            }
        }
        Ok(())
    }

    /// For entries of one nonterminal and length. Taken split by split, their children are in few tables at a time.
    fn list_children(&mut self, keys: &[Key], listing: &mut Listing, guard: &Guard) -> Result<()> {
        let len = listing.len;
        for production in &self.bnf.productions[keys[0].1 as usize] {
            for split in self.splits(production, len) {
                guard.check(
                    Limit::Circuit,
                    (listing.splits / SPLITS_PER_GATE).max(2 * listing.entries),
                    CYK_TABLE,
                )?;
                for start in keys.iter().map(|&(start, _)| start as usize) {
                    let parts =
                        [(production.left, start, split), (production.right, start + split, len - split)];
                    if parts.iter().all(|&(item, at, size)| self.might_derive(item, at, size)) {
                        for (item, at, size) in parts {
                            if let (Item::Name(child), 1..) = (item, size) {
                                self.list((at as u32, child as u32), size, listing);
                            }
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// An entry's splits are charged when it is listed, and not when they are tried, so that a hopeless table is
    /// refused at once.
    fn list(&mut self, key: Key, len: usize, listing: &mut Listing) {
        if !self.listed[len].insert(key) {
            return;
        }
        let splits = self.split_count(key.1 as usize, len);
        self.progress[key.1 as usize].splits += splits;
        listing.splits += splits;
        listing.entries += 1;
        listing.waiting.extend((len == listing.len).then_some(key));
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
            self.progress[name as usize].tried += self.split_count(name as usize, len);
            self.progress[name as usize].gates += choices.len();
            of_variant.push(self.builder.any(&mut choices)?);
        }
        self.enter(group, len, of_variant, &links)
    }

    /// Makes a group's entries from the terms of each member's own productions, and the unit steps between members.
    fn enter(
        &mut self,
        group: &[Key],
        len: usize,
        own: Vec<Option<Term>>,
        links: &[(usize, usize, i64)],
    ) -> Result<()> {
        let names = self.bnf.names.len();
        let is_named = |member: usize| (group[member].1 as usize) < names;
        let named = if links.is_empty() { own } else { self.through_links(&own, links, |_, _| true)? };
        // A parse may pass through a named member on its way, so that one's node must be in use too.
        let mut linked = None;
        if !links.is_empty() && (0..group.len()).any(is_named) {
            let is_passed = |source, other| other == source || is_named(other);
            linked = Some(self.through_links(&named, links, is_passed)?);
        }
        let used = linked.as_ref().unwrap_or(&named);
        for (index, &key) in group.iter().enumerate() {
            self.progress[key.1 as usize].has_empty_entry |= used[index].is_none();
            self.entries[len].insert(key, used[index]);
            if let Some(term) = named[index].filter(|_| is_named(index)) {
                self.builder.name(term.node, key.1);
            }
        }
        Ok(())
    }

    /// For each member of a group, joins the terms of the members that it derives by unit steps and that `takes` allows.
    fn through_links(
        &mut self,
        terms: &[Option<Term>],
        links: &[(usize, usize, i64)],
        takes: impl Fn(usize, usize) -> bool,
    ) -> Result<Vec<Option<Term>>> {
        let mut joined = vec![];
        for source in 0..terms.len() {
            let mut choices = vec![];
            for (other, cost) in self.cheapest_links(source, terms.len(), links)? {
                let term = terms[other].filter(|_| takes(source, other));
                choices.extend(term.map(|term| only(term.plus(cost))));
            }
            joined.push(self.builder.any(&mut choices)?);
        }
        Ok(joined)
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
