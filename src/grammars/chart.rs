//! Every way in which a grammar derives one word, found from the top down as in Earley's parser.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Bnf, Item};
use crate::base::{Guard, Limit, Result};

/// A nonterminal, with where its span starts and ends.
type Entry = (usize, usize, usize);

/// The index of a production, and where its left item ends.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Way {
    pub production: usize,
    pub middle: usize,
}

/// A production that waits for one of its items.
#[derive(Clone, Copy)]
struct Waiter {
    name: usize,
    start: usize,
    production: usize,
    /// Known once it waits for its right item.
    middle: Option<usize>,
}

/// A nonterminal that has been asked for at some position.
#[derive(Default)]
struct Call {
    waiters: Vec<Waiter>,
    ends: Vec<usize>,
}

pub(crate) struct Chart<'a> {
    bnf: &'a Bnf<'a>,
    word: &'a [usize],
    calls: FxHashMap<(usize, usize), Call>,
    ways: FxHashMap<Entry, Vec<Way>>,
    /// Productions that are to begin, and waiters whose item has ended at some position.
    agenda: Vec<(Waiter, Option<usize>)>,
}

impl<'a> Chart<'a> {
    /// The derivations from the nonterminal `name`.
    pub fn parse(bnf: &'a Bnf<'a>, name: usize, word: &'a [usize], guard: &Guard) -> Result<Self> {
        let mut chart =
            Chart { bnf, word, calls: FxHashMap::default(), ways: FxHashMap::default(), agenda: vec![] };
        chart.call(name, 0);
        let mut steps = 0;
        while let Some((waiter, end)) = chart.agenda.pop() {
            steps += 1;
            guard.check(Limit::Circuit, steps, "parsing the word")?;
            let production = bnf.productions[waiter.name][waiter.production];
            match (end, waiter.middle) {
                (None, _) => chart.expect(production.left, waiter.start, waiter),
                (Some(middle), None) => {
                    chart.expect(production.right, middle, Waiter { middle: Some(middle), ..waiter })
                }
                (Some(end), Some(middle)) => chart.complete(waiter, middle, end),
            }
        }
        Ok(chart)
    }

    /// The first way uses only entries that were found before this one, so first ways always make a finite tree.
    pub fn ways(&self, entry: Entry) -> &[Way] {
        self.ways.get(&entry).map_or(&[], Vec::as_slice)
    }

    /// The number of trees of the whole word. The grammar must have no cycle.
    pub fn trees(&self, name: usize, guard: &Guard) -> Result<BigUint> {
        if self.ways.values().all(|ways| ways.len() == 1) {
            return Ok(self.ways((name, 0, self.word.len())).len().into());
        }
        self.trees_of(Item::Name(name), (0, self.word.len()), &mut FxHashMap::default(), guard)
    }

    fn trees_of(
        &self,
        item: Item,
        (start, end): (usize, usize),
        known: &mut FxHashMap<Entry, BigUint>,
        guard: &Guard,
    ) -> Result<BigUint> {
        let Item::Name(name) = item else { return Ok(1u8.into()) };
        if let Some(trees) = known.get(&(name, start, end)) {
            return Ok(trees.clone());
        }
        guard.tick()?;
        let mut trees = BigUint::ZERO;
        for way in self.ways((name, start, end)) {
            let production = self.bnf.productions[name][way.production];
            let left = self.trees_of(production.left, (start, way.middle), known, guard)?;
            trees += left * self.trees_of(production.right, (way.middle, end), known, guard)?;
        }
        known.insert((name, start, end), trees.clone());
        Ok(trees)
    }

    fn call(&mut self, name: usize, start: usize) -> &mut Call {
        self.calls.entry((name, start)).or_insert_with(|| {
            let productions = (0..self.bnf.productions[name].len()).rev();
            self.agenda.extend(
                productions.map(|production| (Waiter { name, start, production, middle: None }, None)),
            );
            Call::default()
        })
    }

    fn expect(&mut self, item: Item, at: usize, waiter: Waiter) {
        match item {
            Item::Empty => self.agenda.push((waiter, Some(at))),
            Item::Class(class) => {
                if self.word.get(at).is_some_and(|symbol| self.bnf.classes[class].contains(symbol)) {
                    self.agenda.push((waiter, Some(at + 1)));
                }
            }
            Item::Name(name) => {
                self.call(name, at).waiters.push(waiter);
                self.agenda.extend(self.calls[&(name, at)].ends.iter().map(|&end| (waiter, Some(end))));
            }
        }
    }

    fn complete(&mut self, Waiter { name, start, production, .. }: Waiter, middle: usize, end: usize) {
        let ways = self.ways.entry((name, start, end)).or_default();
        ways.push(Way { production, middle });
        if ways.len() == 1 {
            let call = self.calls.entry((name, start)).or_default();
            call.ends.push(end);
            self.agenda.extend(call.waiters.iter().map(|&waiter| (waiter, Some(end))));
        }
    }
}
