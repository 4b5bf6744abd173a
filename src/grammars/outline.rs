//! Which nonterminals matter, how long their words are, and which derive each other. Conditions are ignored.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Bnf, Item, Production};
use crate::base::components;

pub(crate) struct Outline {
    /// By nonterminal that derives anything: its shortest word's length, and the production that gives it.
    shortest: Vec<Option<(usize, usize)>>,
    /// By nonterminal: a bound on the length of its words.
    longest: Vec<usize>,
    /// By nonterminal: the indices of the productions that some sentence uses.
    pub used: Vec<Vec<usize>>,
    /// The nonterminals that some sentence uses. Those of a group derive each other over one span, and such a
    /// derived group comes first.
    pub groups: Vec<Vec<usize>>,
    /// Whether some nonterminal derives itself, so that a sentence has endless trees.
    pub has_cycle: bool,
}

impl Outline {
    pub fn of(bnf: &Bnf) -> Self {
        let names = bnf.productions.len();
        let mut outline = Outline {
            shortest: shortest_words(bnf),
            longest: vec![usize::MAX; names],
            used: vec![vec![]; names],
            groups: vec![],
            has_cycle: false,
        };
        outline.find_used(bnf);
        outline.bound_lengths(bnf);
        outline.find_groups(bnf);
        outline
    }

    /// The productions that some sentence uses, each with its index.
    pub fn productions<'a>(
        &'a self,
        bnf: &'a Bnf,
        name: usize,
    ) -> impl Iterator<Item = (usize, Production)> + 'a {
        self.used[name].iter().map(move |&index| (index, bnf.productions[name][index]))
    }

    /// For an item that some sentence uses.
    pub fn shortest(&self, item: Item) -> usize {
        match item {
            Item::Empty => 0,
            Item::Class(_) => 1,
            Item::Name(name) => self.shortest[name].map_or(usize::MAX, |(length, _)| length),
        }
    }

    /// The production with which a nonterminal derives its shortest word.
    pub fn shortest_by(&self, name: usize) -> usize {
        self.shortest[name].map_or(0, |(_, production)| production)
    }

    pub fn longest(&self, item: Item) -> usize {
        if let Item::Name(name) = item { self.longest[name] } else { self.shortest(item) }
    }

    /// The lengths that a production's left item might take, of a span of `length`.
    pub fn splits(
        &self,
        Production { left, right, .. }: Production,
        length: usize,
    ) -> std::ops::Range<usize> {
        let least = self.shortest(left).max(length.saturating_sub(self.longest(right)));
        let end = self.longest(left).saturating_add(1).min((length + 1).saturating_sub(self.shortest(right)));
        least..end
    }

    fn find_used(&mut self, bnf: &Bnf) {
        let derives = |item: Item| match item {
            Item::Name(name) => self.shortest[name].is_some(),
            Item::Class(class) => !bnf.classes[class].is_empty(),
            Item::Empty => true,
        };
        let mut waiting = vec![bnf.start];
        while let Some(name) = waiting.pop() {
            if !self.used[name].is_empty() {
                continue;
            }
            for (index, production) in bnf.productions[name].iter().enumerate() {
                if derives(production.left) && derives(production.right) {
                    self.used[name].push(index);
                    waiting.extend(production.names());
                }
            }
        }
    }

    /// A nonterminal on a cycle keeps its bound of none.
    fn bound_lengths(&mut self, bnf: &Bnf) {
        for name in components(self.used.len(), self.edges(bnf, |_| true)).into_iter().flatten() {
            let of_both =
                |(_, both): (_, Production)| self.longest(both.left).saturating_add(self.longest(both.right));
            self.longest[name] = self.productions(bnf, name).map(of_both).max().unwrap_or(0);
        }
    }

    fn find_groups(&mut self, bnf: &Bnf) {
        let edges = self.edges(bnf, |sibling| self.shortest(sibling) == 0);
        self.has_cycle = edges.iter().any(|(name, child)| name == child);
        self.groups = components(self.used.len(), edges);
        self.groups.retain(|group| !self.used[group[0]].is_empty());
        self.has_cycle |= self.groups.iter().any(|group| group.len() > 1);
    }

    /// From each nonterminal to each one in its productions whose sibling there passes the test.
    pub fn edges(&self, bnf: &Bnf, passes: impl Fn(Item) -> bool) -> Vec<(usize, usize)> {
        let mut edges = vec![];
        for name in 0..self.used.len() {
            for (_, Production { left, right, .. }) in self.productions(bnf, name) {
                for (item, sibling) in [(left, right), (right, left)] {
                    if let (Item::Name(child), true) = (item, passes(sibling)) {
                        edges.push((name, child));
                    }
                }
            }
        }
        edges
    }
}

/// Knuth's generalisation of Dijkstra's algorithm (1977).
fn shortest_words(bnf: &Bnf) -> Vec<Option<(usize, usize)>> {
    let mut shortest: Vec<Option<(usize, usize)>> = vec![None; bnf.productions.len()];
    let length_by = |shortest: &[Option<(usize, usize)>], name: usize, index: usize| {
        let of = |item: Item| match item {
            Item::Empty => Some(0usize),
            Item::Class(class) => (!bnf.classes[class].is_empty()).then_some(1),
            Item::Name(child) => shortest[child].map(|(length, _)| length),
        };
        let Production { left, right, .. } = bnf.productions[name][index];
        Some(Reverse((of(left)?.saturating_add(of(right)?), name, index)))
    };
    let mut uses = vec![vec![]; shortest.len()];
    let mut offers = BinaryHeap::new();
    for (name, productions) in bnf.productions.iter().enumerate() {
        for (index, production) in productions.iter().enumerate() {
            offers.extend(length_by(&shortest, name, index));
            for child in production.names() {
                uses[child].push((name, index));
            }
        }
    }
    while let Some(Reverse((length, name, index))) = offers.pop() {
        if shortest[name].is_none() {
            shortest[name] = Some((length, index));
            offers.extend(uses[name].iter().filter_map(|&(user, index)| length_by(&shortest, user, index)));
        }
    }
    shortest
}
