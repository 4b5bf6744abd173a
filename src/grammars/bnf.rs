//! Grammars in binary form.
//!
//! Each item is translated together with what follows it, so a regular expression comes out right-linear,
//! and its circuit grows linearly with the length.

use rustc_hash::FxHashMap;

use crate::base::{Guard, Limit, Result, grouped};
use crate::model::{Automaton, Condition, Expr, Grammar};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Item {
    Empty,
    /// Any one symbol of a class.
    Class(usize),
    Name(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Production {
    pub left: Item,
    pub right: Item,
    pub cost: i64,
}

impl Production {
    /// The nonterminals in it.
    pub fn names(self) -> impl Iterator<Item = usize> {
        [self.left, self.right]
            .into_iter()
            .filter_map(|item| if let Item::Name(name) = item { Some(name) } else { None })
    }
}

/// A grammar's rules keep their numbers, and the nonterminals for their parts come after them.
#[derive(Clone, Default)]
pub(crate) struct Bnf<'a> {
    pub start: usize,
    pub productions: Vec<Vec<Production>>,
    pub conditions: Vec<Option<&'a Condition>>,
    pub classes: Vec<Vec<usize>>,
    class_numbers: FxHashMap<Vec<usize>, usize>,
    pub(super) symbols: usize,
    /// Derivations that cost more may be left out.
    pub ceiling: Option<i64>,
    /// Whether to work out where each nonterminal can start. That saves time on long rows.
    pub bounds_starts: bool,
    /// The names of the first nonterminals, for the circuit to keep.
    pub names: &'a [String],
}

type Body = (Item, Item);

impl<'a> Bnf<'a> {
    pub(super) fn with_names(count: usize, symbols: usize) -> Self {
        Bnf { productions: vec![vec![]; count], conditions: vec![None; count], symbols, ..Bnf::default() }
    }

    pub fn of_grammar(grammar: &'a Grammar, symbols: usize, guard: &Guard) -> Result<Self> {
        let mut bnf = Bnf::with_names(grammar.bodies.len(), symbols);
        for (name, body) in grammar.bodies.iter().enumerate() {
            bnf.define(name, body, Item::Empty, 0, guard)?;
        }
        Ok(bnf)
    }

    /// Without its conditions and names, and so free of the grammar that it was made of.
    pub fn detached(self) -> Bnf<'static> {
        let Bnf { start, productions, classes, class_numbers, symbols, .. } = self;
        Bnf {
            start,
            conditions: vec![None; productions.len()],
            productions,
            classes,
            class_numbers,
            symbols,
            ..Bnf::default()
        }
    }

    /// Without the productions that no sentence uses.
    pub fn trimmed(mut self) -> Self {
        let outline = super::Outline::of(&self);
        let used = |name: usize| outline.productions(&self, name).map(|(_, production)| production).collect();
        self.productions = (0..self.productions.len()).map(used).collect();
        self
    }

    /// Each of its words, followed by any number of one more symbol.
    pub fn padded(mut self) -> Self {
        let padding = self.class(vec![self.symbols]);
        self.symbols += 1;
        let (start, tail) = (self.fresh(), self.fresh());
        self.add(start, (Item::Name(self.start), Item::Name(tail)), 0);
        self.add(tail, (padding, Item::Name(tail)), 0);
        self.add(tail, (Item::Empty, Item::Empty), 0);
        Bnf { start, ..self }
    }

    /// Adds to each production what its classes' symbols cost. Each class is split by that.
    pub fn with_symbol_costs(mut self, costs: &[i64]) -> Self {
        let mut priced = vec![];
        for symbols in self.classes.clone() {
            let name = self.fresh();
            for alike in grouped(symbols.into_iter().map(|symbol| (costs[symbol], symbol))) {
                let cost = costs[alike[0]];
                let class = self.class(alike);
                self.add(name, (class, Item::Empty), cost);
            }
            priced.push(Item::Name(name));
        }
        let names = self.productions.len() - priced.len();
        for production in self.productions[..names].iter_mut().flatten() {
            for item in [&mut production.left, &mut production.right] {
                if let Item::Class(class) = *item {
                    *item = priced[class];
                }
            }
        }
        self
    }

    /// A ring takes one copy of the automaton for each state that it might begin and end in.
    pub fn of_automaton(automaton: &Automaton, is_ring: bool, symbols: usize, guard: &Guard) -> Result<Self> {
        let states = automaton.states.len();
        let copies = if is_ring { states } else { 1 };
        guard.check(Limit::States, copies * (states + automaton.transitions.len()), "the automaton")?;
        let mut bnf = Bnf::with_names(1 + copies * states, symbols);
        for copy in 0..copies {
            let name = |state: usize| 1 + copy * states + state;
            for t in &automaton.transitions {
                let class = bnf.class(vec![t.symbol]);
                bnf.add(name(t.from), (class, Item::Name(name(t.to))), t.cost);
            }
            for &start in if is_ring { std::slice::from_ref(&copy) } else { &automaton.starts } {
                bnf.add(0, (Item::Name(name(start)), Item::Empty), 0);
            }
            for end in 0..states {
                if let Some(cost) =
                    if is_ring { (end == copy).then_some(0) } else { automaton.accepting[end] }
                {
                    bnf.add(name(end), (Item::Empty, Item::Empty), cost);
                }
            }
        }
        Ok(bnf)
    }

    /// A grammar of all words, in which each costs its edit distance from this one's language.
    /// This one must have no costs and no conditions.
    pub fn with_edits(&self, ceiling: Option<i64>) -> Bnf<'static> {
        let mut edited = Bnf { ceiling, ..Bnf::with_names(1 + self.productions.len(), self.symbols) };
        let any = edited.class((0..self.symbols).collect());
        let shifted = |item| if let Item::Name(name) = item { Item::Name(name + 1) } else { item };
        let mut padded = FxHashMap::default();
        // Spare symbols are skipped at the start and after each symbol, which keeps a right-linear grammar so.
        let mut pad = |edited: &mut Bnf, next: Item| {
            *padded.entry(next).or_insert_with(|| {
                let name = edited.fresh();
                edited.add(name, (any, Item::Name(name)), 1);
                edited.add(name, (next, Item::Empty), 0);
                Item::Name(name)
            })
        };
        let mut add = |edited: &mut Bnf, name: usize, (left, right): Body| match left {
            Item::Class(class) if self.classes[class].is_empty() => {}
            Item::Class(class) => {
                let matched = edited.class(self.classes[class].clone());
                let rest = pad(edited, right);
                for (read, cost) in [(matched, 0), (any, 1), (Item::Empty, 1)] {
                    edited.add(name, (read, rest), cost);
                }
            }
            _ => edited.add(name, (shifted(left), right), 0),
        };
        for (name, productions) in self.productions.iter().enumerate() {
            for production in productions {
                let mut right = shifted(production.right);
                if let Item::Class(_) = right {
                    let wrapper = edited.fresh();
                    add(&mut edited, wrapper, (right, Item::Empty));
                    right = Item::Name(wrapper);
                }
                add(&mut edited, name + 1, (production.left, right));
            }
        }
        let start = pad(&mut edited, Item::Name(1));
        edited.add(0, (start, Item::Empty), 0);
        edited
    }

    pub(super) fn fresh(&mut self) -> usize {
        self.productions.push(vec![]);
        self.conditions.push(None);
        self.productions.len() - 1
    }

    pub(super) fn add(&mut self, name: usize, (left, right): Body, cost: i64) {
        let (left, right) = if left == Item::Empty { (right, left) } else { (left, right) };
        self.productions[name].push(Production { left, right, cost });
    }

    pub(super) fn class(&mut self, symbols: Vec<usize>) -> Item {
        Item::Class(*self.class_numbers.entry(symbols).or_insert_with_key(|symbols| {
            self.classes.push(symbols.clone());
            self.classes.len() - 1
        }))
    }

    /// One item that stands for the body.
    fn item(&mut self, body: Body) -> Item {
        match body {
            (only, Item::Empty) | (Item::Empty, only) => only,
            _ => {
                let name = self.fresh();
                self.add(name, body, 0);
                Item::Name(name)
            }
        }
    }

    /// Lets `name` derive `expr` followed by `next`.
    fn define(&mut self, name: usize, expr: &'a Expr, next: Item, cost: i64, guard: &Guard) -> Result<()> {
        if let Expr::Choice(options) = expr {
            return options.iter().try_for_each(|option| self.define(name, option, next, cost, guard));
        }
        guard.check(Limit::States, self.productions[name].len(), "the number of alternatives")?;
        self.body(expr, next, guard).map(|body| self.add(name, body, cost))
    }

    /// `expr` followed by `rest`.
    fn before(&mut self, expr: &'a Expr, rest: Body, guard: &Guard) -> Result<Body> {
        let next = self.item(rest);
        self.body(expr, next, guard)
    }

    fn body(&mut self, expr: &'a Expr, next: Item, guard: &Guard) -> Result<Body> {
        guard.check(
            Limit::States,
            self.productions.len(),
            "the grammar, with its repetitions written out,",
        )?;
        let named = |name| (Item::Name(name), Item::Empty);
        Ok(match expr {
            Expr::Symbols(symbols) => (self.class(symbols.clone()), next),
            Expr::AnySymbol => (self.class((0..self.symbols).collect()), next),
            Expr::Nonterminal(name) => (Item::Name(*name), next),
            Expr::Sequence(parts) => parts
                .iter()
                .rev()
                .try_fold((next, Item::Empty), |rest, part| self.before(part, rest, guard))?,
            Expr::Choice(_) => {
                let name = self.fresh();
                self.define(name, expr, next, 0, guard).map(|()| named(name))?
            }
            Expr::Cost(inner, cost) => {
                let name = self.fresh();
                self.define(name, inner, next, *cost, guard).map(|()| named(name))?
            }
            Expr::Span(inner, condition) => {
                let name = self.fresh();
                self.conditions[name] = Some(condition);
                self.define(name, inner, Item::Empty, 0, guard).map(|()| (Item::Name(name), next))?
            }
            Expr::Repeat { body, min, max } => {
                let mut rest = (next, Item::Empty);
                let mut required = *min;
                for _ in 0..max.map_or(1, |max| max - min) {
                    let name = self.fresh();
                    let once = self.before(body, if max.is_some() { rest } else { named(name) }, guard)?;
                    self.add(name, once, 0);
                    self.add(name, (next, Item::Empty), 0);
                    rest = named(name);
                    // The loop's own body serves as the last required copy, or nested `+` would double each time.
                    if max.is_none() && required > 0 {
                        rest = once;
                        required -= 1;
                    }
                }
                for _ in 0..required {
                    let size = self.productions.len();
                    rest = self.before(body, rest, guard)?;
                    // Even a copy of the empty word must count against the limit.
                    if self.productions.len() == size && rest.1 == Item::Empty {
                        self.fresh();
                    }
                }
                rest
            }
        })
    }
}
