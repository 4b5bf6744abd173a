//! A sufficient test that a grammar is unambiguous: its SLR(1) table has no conflict.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use crate::circuit::{Bnf, Item};

/// Larger grammars and tables are not worth the test.
const MOST_RULES: usize = 2_000;
const MOST_ITEMS: usize = 500_000;

/// Symbols, with `symbols` itself for the end of the word.
type Lookahead = BTreeSet<usize>;

struct Rules<'a> {
    bnf: &'a Bnf<'a>,
    /// A nonterminal and its body. The first, which has no nonterminal, derives the start.
    all: Vec<(Option<usize>, Vec<Item>)>,
}

pub(super) fn is_slr(bnf: &Bnf, symbols: usize) -> bool {
    let mut all = vec![(None, vec![Item::Name(0)])];
    for (name, productions) in bnf.productions.iter().enumerate() {
        all.extend(productions.iter().map(|p| {
            (Some(name), [p.left, p.right].into_iter().filter(|&item| item != Item::Empty).collect())
        }));
    }
    let rules = Rules { bnf, all };
    rules.all.len() <= MOST_RULES && rules.has_no_conflict(&rules.follow_sets(symbols), symbols)
}

impl Rules<'_> {
    fn follow_sets(&self, symbols: usize) -> Vec<Lookahead> {
        let names = self.bnf.productions.len();
        let mut first = vec![Lookahead::new(); names];
        let mut follow = vec![Lookahead::new(); names];
        let mut nullable = vec![false; names];
        follow[0].insert(symbols);
        let mut size = usize::MAX;
        loop {
            for (name, body) in self.all.iter().filter_map(|(name, body)| Some(((*name)?, body))) {
                let mut ahead = Lookahead::new();
                let mut vanishes = true;
                for &item in body.iter().rev() {
                    match item {
                        Item::Name(inner) => {
                            let outer = if vanishes { follow[name].clone() } else { Lookahead::new() };
                            follow[inner].extend(ahead.iter().chain(&outer));
                            vanishes &= nullable[inner];
                            ahead.retain(|_| nullable[inner]);
                            ahead.extend(&first[inner]);
                        }
                        Item::Class(class) => {
                            (ahead, vanishes) = (self.bnf.classes[class].iter().copied().collect(), false)
                        }
                        Item::Empty => {}
                    }
                }
                first[name].extend(ahead);
                nullable[name] |= vanishes;
            }
            let grown = first.iter().chain(&follow).map(Lookahead::len).sum::<usize>()
                + nullable.iter().filter(|&&n| n).count();
            if std::mem::replace(&mut size, grown) == grown {
                return follow;
            }
        }
    }

    /// A state's items, each a rule and a dot, from its kernel.
    fn closure(&self, mut items: Vec<(usize, usize)>) -> Vec<(usize, usize)> {
        let mut predicted = FxHashSet::default();
        let mut index = 0;
        while let Some(&(rule, dot)) = items.get(index) {
            if let Some(&Item::Name(name)) = self.all[rule].1.get(dot).filter(|item| predicted.insert(**item))
            {
                let first = self.all.partition_point(|rule| rule.0 < Some(name));
                items.extend((first..first + self.bnf.productions[name].len()).map(|rule| (rule, 0)));
            }
            index += 1;
        }
        items
    }

    fn has_no_conflict(&self, follow: &[Lookahead], symbols: usize) -> bool {
        let mut seen = FxHashSet::default();
        let mut todo = vec![vec![(0, 0)]];
        let mut size = 0;
        while let Some(kernel) = todo.pop() {
            // Symbols keep their numbers, and nonterminals come after the end marker.
            let mut moves = BTreeMap::<usize, BTreeSet<(usize, usize)>>::new();
            let mut reductions = vec![];
            for (rule, dot) in self.closure(kernel) {
                let (name, body) = &self.all[rule];
                let mut go = |on: usize| _ = moves.entry(on).or_default().insert((rule, dot + 1));
                match body.get(dot) {
                    Some(&Item::Class(class)) => self.bnf.classes[class].iter().copied().for_each(go),
                    Some(&Item::Name(inner)) => go(symbols + 1 + inner),
                    _ => reductions
                        .extend(name.map_or(vec![symbols], |name| follow[name].iter().copied().collect())),
                }
                size += 1;
            }
            let mut taken: FxHashSet<usize> = moves.keys().copied().collect();
            if size > MOST_ITEMS || !reductions.into_iter().all(|lookahead| taken.insert(lookahead)) {
                return false;
            }
            todo.extend(moves.into_values().map(Vec::from_iter).filter(|kernel| seen.insert(kernel.clone())));
        }
        true
    }
}
