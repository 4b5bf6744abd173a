//! The derivations of a grammar whose words pass a filter: the construction of Bar-Hillel, Perles and Shamir.
//!
//! Each nonterminal is split by what its words do to the filter. A filter is deterministic, so each derivation
//! that stays is one derivation of the product.

use rustc_hash::FxHashMap;

use super::{Bnf, Item};
use crate::base::{Distinct, Guard, Limit, Result, grouped};
use crate::model::{Automaton, Weights};

pub(crate) enum Filter {
    /// A deterministic automaton accepts the word.
    Automaton(Automaton),
    Total(Total),
}

/// The weights of a word's symbols add up to a value in a range.
pub(crate) struct Total {
    pub weights: Weights,
    pub min: i64,
    pub max: i64,
    /// Whether the costs of the derivation count too. Then no cost or weight may be negative.
    pub takes_costs: bool,
    /// The most symbols that a word has.
    pub longest: usize,
}

/// What a stretch does to a filter: it leads from one state to another, or adds to the total.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Effect {
    from: usize,
    to: usize,
    total: i64,
}

impl Total {
    /// The totals that a part of an allowed word can have, and the least of those that are all as good.
    fn bounds(&self) -> (i64, i64, i64) {
        let extreme = |pick: fn(i64, i64) -> i64| {
            self.weights
                .terms()
                .fold(0, |so_far, (_, weight)| pick(so_far, weight))
                .saturating_mul(self.longest as i64)
        };
        let least = extreme(i64::min);
        let most = if self.takes_costs { i64::MAX } else { extreme(i64::max) };
        let is_enough = if least == 0 && self.max >= most { self.min.max(0) } else { i64::MAX };
        (least, most.min(self.max.saturating_sub(least)), is_enough)
    }
}

struct Product<'a> {
    filter: &'a Filter,
    total_bounds: (i64, i64, i64),
    /// Each item of the source with an effect that some word of it has.
    found: Distinct<(Item, Effect)>,
    /// What each of those is in the result.
    items: Vec<Item>,
    result: Bnf<'static>,
    size: usize,
}

impl Bnf<'_> {
    /// Conditions are ignored.
    pub fn filtered(&self, filter: &Filter, guard: &Guard) -> Result<Bnf<'static>> {
        let mut product = Product {
            filter,
            total_bounds: if let Filter::Total(total) = filter { total.bounds() } else { (0, 0, 0) },
            found: Distinct::default(),
            items: vec![],
            result: Bnf::with_names(1, self.symbols),
            size: 0,
        };
        product.add_leaves(self, guard)?;
        product.combine(self, guard)?;
        for (&(item, effect), &copy) in product.found.values.iter().zip(&product.items) {
            if let (true, Some(cost)) = (item == Item::Name(self.start), product.ending(effect)) {
                product.result.add(0, (copy, Item::Empty), cost);
            }
        }
        Ok(product.result)
    }
}

impl Product<'_> {
    /// What it costs for a whole word to have this effect, if it may.
    fn ending(&self, Effect { from, to, total }: Effect) -> Option<i64> {
        match self.filter {
            Filter::Automaton(automaton) => {
                automaton.accepting[to].filter(|_| automaton.starts.contains(&from))
            }
            Filter::Total(Total { min, max, .. }) => (*min..=*max).contains(&total).then_some(0),
        }
    }

    /// `None` if no allowed word has a part with this total.
    fn kept(&self, total: i64) -> Option<i64> {
        let (least, most, is_enough) = self.total_bounds;
        (least..=most).contains(&total).then_some(total.min(is_enough))
    }

    /// The effects of the empty word and of each class.
    fn add_leaves(&mut self, source: &Bnf, guard: &Guard) -> Result<()> {
        let mut of_symbol = vec![vec![]; source.symbols];
        let states = match self.filter {
            Filter::Automaton(automaton) => {
                for step in &automaton.transitions {
                    of_symbol[step.symbol].push(Effect { from: step.from, to: step.to, total: 0 });
                }
                automaton.states.len()
            }
            Filter::Total(Total { weights, .. }) => {
                for (symbol, effects) in of_symbol.iter_mut().enumerate() {
                    effects.extend(
                        self.kept(weights.of(symbol)).map(|total| Effect { total, ..Effect::default() }),
                    );
                }
                1
            }
        };
        for state in 0..states {
            self.found.number((Item::Empty, Effect { from: state, to: state, total: 0 }));
            self.items.push(Item::Empty);
        }
        for (class, symbols) in source.classes.iter().enumerate() {
            let effects = symbols
                .iter()
                .flat_map(|&symbol| of_symbol[symbol].iter().map(move |&effect| (effect, symbol)));
            for alike in grouped(effects.map(|pair| (pair.0, pair))) {
                self.found.number((Item::Class(class), alike[0].0));
                self.items.push(self.result.class(alike.iter().map(|pair| pair.1).collect()));
            }
            guard.check(Limit::States, self.items.len(), "the grammar's product")?;
        }
        Ok(())
    }

    /// From the leaves up. Each pair is joined when the later of the two has its turn.
    fn combine(&mut self, source: &Bnf, guard: &Guard) -> Result<()> {
        let mut uses = FxHashMap::<Item, Vec<_>>::default();
        for (name, productions) in source.productions.iter().enumerate() {
            for production in productions {
                uses.entry(production.left).or_default().push((name, production, true));
                uses.entry(production.right).or_default().push((name, production, false));
            }
        }
        let mut starting = FxHashMap::<(Item, usize), Vec<usize>>::default();
        let mut ending = FxHashMap::<(Item, usize), Vec<usize>>::default();
        let mut tried = 0;
        let mut next = 0;
        while let Some(&(item, effect)) = self.found.values.get_index(next) {
            starting.entry((item, effect.from)).or_default().push(next);
            for &(name, production, is_left) in uses.get(&item).into_iter().flatten() {
                let partners = match is_left {
                    true => starting.get(&(production.right, effect.to)),
                    false => ending.get(&(production.left, effect.from)),
                };
                for &partner in partners.into_iter().flatten() {
                    let pair = if is_left { (next, partner) } else { (partner, next) };
                    self.join(name, pair, production.cost);
                    tried += 1;
                }
                guard.check(Limit::States, self.size.max(tried / 8), "the grammar's product")?;
            }
            ending.entry((item, effect.to)).or_default().push(next);
            next += 1;
        }
        Ok(())
    }

    fn join(&mut self, name: usize, (left, right): (usize, usize), cost: i64) {
        let (first, second) = (self.found.values[left].1, self.found.values[right].1);
        let takes_costs = matches!(self.filter, Filter::Total(Total { takes_costs: true, .. }));
        let total =
            first.total.saturating_add(second.total).saturating_add(if takes_costs { cost } else { 0 });
        let Some(total) = self.kept(total) else { return };
        let number = self.found.number((Item::Name(name), Effect { from: first.from, to: second.to, total }));
        if number == self.items.len() {
            self.items.push(Item::Name(self.result.fresh()));
        }
        if let Item::Name(copy) = self.items[number] {
            self.result.add(copy, (self.items[left], self.items[right]), cost);
            self.size += 1;
        }
    }
}
