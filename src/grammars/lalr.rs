//! The conflicts of a grammar's LALR(1) table (DeRemer, 1969). With none, the grammar is unambiguous.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;

use super::{Bnf, Item, Outline};
use crate::base::{Distinct, Guard, Limit, Result};

/// A larger table is not worth the test.
const MOST_EDGES: usize = 4_000_000;

#[derive(Default)]
pub(crate) struct Conflicts {
    /// The nonterminals with a production whose reduction is in conflict.
    pub names: BTreeSet<usize>,
    /// The symbols on which a reduction competes with a shift.
    pub shifted: BTreeSet<usize>,
    pub has_rival_reductions: bool,
}

/// `None` if the table is too large.
pub(crate) fn conflicts(bnf: &Bnf, outline: &Outline, guard: &Guard) -> Result<Option<Conflicts>> {
    guard.within(MOST_EDGES, |guard| {
        let mut table = ParseTable::new(bnf, outline, guard)?;
        table.find_states(guard)?;
        table.lookaheads.spread(guard)?;
        Ok(table.conflicts())
    })
}

/// A production, and how many of its items have been read.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Dotted {
    name: usize,
    production: usize,
    dot: usize,
}

/// Sets of symbols, some of which include others.
#[derive(Default)]
struct Inclusions {
    sets: Vec<FixedBitSet>,
    /// By set: those that include it.
    supersets: Vec<Vec<usize>>,
    edges: usize,
}

impl Inclusions {
    fn grow_to(&mut self, count: usize, symbols: usize) {
        self.sets.resize_with(count, || FixedBitSet::with_capacity(symbols));
        self.supersets.resize_with(count, Vec::new);
    }

    fn include(&mut self, part: usize, whole: usize) {
        self.supersets[part].push(whole);
        self.edges += 1;
    }

    fn spread(&mut self, guard: &Guard) -> Result<()> {
        let mut waiting: BTreeSet<usize> = (0..self.sets.len()).collect();
        while let Some(part) = waiting.pop_first() {
            guard.tick()?;
            let symbols = self.sets[part].clone();
            for &whole in &self.supersets[part] {
                if !symbols.is_subset(&self.sets[whole]) {
                    self.sets[whole].union_with(&symbols);
                    waiting.insert(whole);
                }
            }
        }
        Ok(())
    }
}

/// What a state can do.
#[derive(Default)]
struct Actions {
    shifts: Vec<usize>,
    /// Each a nonterminal, and the number of its lookahead set.
    reductions: Vec<(usize, usize)>,
}

struct ParseTable<'a> {
    bnf: &'a Bnf<'a>,
    outline: &'a Outline,
    /// The symbol for the end of the word.
    end: usize,
    /// By nonterminal: the symbols that its words begin with.
    first: Vec<FixedBitSet>,
    /// Each by its kernel.
    states: Distinct<Vec<Dotted>>,
    actions: Vec<Actions>,
    /// Numbers the lookahead set of each item of each state.
    items: Distinct<(usize, Dotted)>,
    lookaheads: Inclusions,
}

impl<'a> ParseTable<'a> {
    /// It stands for the nonterminal that derives just the start.
    const SENTENCE: usize = usize::MAX;

    fn new(bnf: &'a Bnf<'a>, outline: &'a Outline, guard: &Guard) -> Result<Self> {
        let end = bnf.classes.iter().flatten().max().map_or(0, |last| last + 1);
        guard.check(Limit::States, bnf.productions.len() * (1 + end / 64), "the grammar")?;
        let mut first = Inclusions::default();
        first.grow_to(bnf.productions.len(), end + 1);
        for name in 0..bnf.productions.len() {
            for (_, production) in outline.productions(bnf, name) {
                let after_nothing = (outline.shortest(production.left) == 0).then_some(production.right);
                for item in [production.left].into_iter().chain(after_nothing) {
                    match item {
                        Item::Class(class) => first.sets[name].extend(bnf.classes[class].iter().copied()),
                        Item::Name(child) => first.include(child, name),
                        Item::Empty => {}
                    }
                }
            }
        }
        first.spread(guard)?;
        Ok(ParseTable {
            bnf,
            outline,
            end,
            first: first.sets,
            states: Distinct::default(),
            actions: vec![],
            items: Distinct::default(),
            lookaheads: Inclusions::default(),
        })
    }

    /// The next two items after the dot.
    fn ahead(&self, Dotted { name, production, dot }: Dotted) -> (Item, Item) {
        let (left, right) = match self.bnf.productions.get(name) {
            Some(productions) => (productions[production].left, productions[production].right),
            None => (Item::Name(self.bnf.start), Item::Empty),
        };
        [(left, right), (right, Item::Empty), (Item::Empty, Item::Empty)][dot]
    }

    /// The productions of a nonterminal that a state predicts share one set.
    fn lookahead(&mut self, state: usize, item: Dotted) -> usize {
        let shared = if item.dot == 0 { Dotted { production: 0, ..item } } else { item };
        let number = self.items.number((state, shared));
        self.lookaheads.grow_to(self.items.values.len(), self.end + 1);
        number
    }

    fn find_states(&mut self, guard: &Guard) -> Result<()> {
        let sentence = Dotted { name: Self::SENTENCE, production: 0, dot: 0 };
        self.states.number(vec![sentence]);
        let set = self.lookahead(0, sentence);
        self.lookaheads.sets[set].insert(self.end);
        while let Some(kernel) = self.states.values.get_index(self.actions.len()).cloned() {
            let size = self.lookaheads.edges + self.lookaheads.sets.len() * (1 + self.end / 64);
            guard.check(Limit::States, size, "the parse table")?;
            let state = self.actions.len();
            let items = self.closure(state, kernel);
            let actions = self.actions_of(state, items);
            self.actions.push(actions);
        }
        Ok(())
    }

    fn closure(&mut self, state: usize, mut items: Vec<Dotted>) -> Vec<Dotted> {
        let mut predicted = BTreeSet::new();
        let mut next = 0;
        while let Some(&item) = items.get(next) {
            next += 1;
            let (Item::Name(name), after) = self.ahead(item) else { continue };
            if predicted.insert(name) {
                items.extend(self.outline.used[name].iter().map(|&production| Dotted {
                    name,
                    production,
                    dot: 0,
                }));
            }
            let inner = self.lookahead(state, Dotted { name, production: 0, dot: 0 });
            match after {
                Item::Class(class) => {
                    self.lookaheads.sets[inner].extend(self.bnf.classes[class].iter().copied())
                }
                Item::Name(follower) => self.lookaheads.sets[inner].union_with(&self.first[follower]),
                Item::Empty => {}
            }
            if self.outline.shortest(after) == 0 {
                let outer = self.lookahead(state, item);
                self.lookaheads.include(outer, inner);
            }
        }
        items
    }

    fn actions_of(&mut self, state: usize, items: Vec<Dotted>) -> Actions {
        let mut actions = Actions::default();
        // Symbols keep their numbers, and nonterminals come after the end of the word.
        let mut moves = BTreeMap::<usize, Vec<Dotted>>::new();
        for item in items {
            match self.ahead(item).0 {
                Item::Empty => actions.reductions.push((item.name, self.lookahead(state, item))),
                Item::Name(name) => moves.entry(self.end + 1 + name).or_default().push(item),
                Item::Class(class) => {
                    for &symbol in &self.bnf.classes[class] {
                        moves.entry(symbol).or_default().push(item);
                    }
                }
            }
        }
        actions.shifts = moves.keys().copied().filter(|&on| on < self.end).collect();
        let advanced = |item: &Dotted| Dotted { dot: item.dot + 1, ..*item };
        for moved in moves.into_values().collect::<BTreeSet<_>>() {
            let kernel: BTreeSet<Dotted> = moved.iter().map(advanced).collect();
            let target = self.states.number(kernel.into_iter().collect());
            for item in moved {
                let (before, after) = (self.lookahead(state, item), self.lookahead(target, advanced(&item)));
                self.lookaheads.include(before, after);
            }
        }
        actions
    }

    fn conflicts(&self) -> Conflicts {
        let mut found = Conflicts::default();
        for Actions { shifts, reductions } in &self.actions {
            for (index, &(name, set)) in reductions.iter().enumerate() {
                let ahead = &self.lookaheads.sets[set];
                let is_rival = |(other, &(_, set)): (usize, &(usize, usize))| {
                    other != index && !ahead.is_disjoint(&self.lookaheads.sets[set])
                };
                let shifted: Vec<usize> = shifts.iter().copied().filter(|&symbol| ahead[symbol]).collect();
                let has_rival = reductions.iter().enumerate().any(is_rival);
                if has_rival || !shifted.is_empty() {
                    found.names.insert(if name == Self::SENTENCE { self.bnf.start } else { name });
                }
                found.shifted.extend(shifted);
                found.has_rival_reductions |= has_rival;
            }
        }
        found
    }
}
