//! The Earley propagator of Quimper and Walsh, *Global Grammar Constraints* (CP 2006).
//!
//! It fills a chart from the left over the cells' domains, then walks back from the finished start symbol.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::automata::meets;
use crate::base::{Guard, Limit, Result};
use crate::circuit::Domains;
use crate::model::{Condition, Expr, Grammar};

/// What follows a dot.
#[derive(Clone, Copy)]
enum Next<'a> {
    /// One of the symbols; `None` is any.
    Read(Option<&'a [usize]>),
    Derive(usize),
    /// The rule ends, and is one of this nonterminal's.
    Complete(usize),
}

/// The rules as written, with a nonterminal for each group, repetition and condition.
pub(super) struct Earley<'a> {
    /// All the rules, one after another. An index here is a dotted rule.
    dots: Vec<Next<'a>>,
    /// By nonterminal: the first dot of each rule.
    rules: Vec<Vec<usize>>,
    conditions: Vec<Option<&'a Condition>>,
}

/// A dot, and the position where its rule began.
type Item = (usize, usize);

#[derive(Default)]
struct Column {
    items: FxHashSet<Item>,
    /// By the nonterminal after the dot.
    waiting: FxHashMap<usize, Vec<Item>>,
    /// By nonterminal and origin: the last dots of the rules that derive it up to here.
    completed: FxHashMap<usize, FxHashMap<usize, Vec<usize>>>,
}

impl<'a> Earley<'a> {
    pub fn new(grammar: &'a Grammar, guard: &Guard) -> Result<Self> {
        let names = grammar.bodies.len();
        let mut earley = Earley { dots: vec![], rules: vec![vec![]; names], conditions: vec![None; names] };
        grammar.bodies.iter().enumerate().try_for_each(|(name, body)| earley.define(name, body, guard))?;
        Ok(earley)
    }

    fn nonterminal(&mut self, condition: Option<&'a Condition>) -> usize {
        self.rules.push(vec![]);
        self.conditions.push(condition);
        self.rules.len() - 1
    }

    fn rule(&mut self, name: usize, body: impl IntoIterator<Item = Next<'a>>) {
        self.rules[name].push(self.dots.len());
        self.dots.extend(body.into_iter().chain([Next::Complete(name)]));
    }

    fn define(&mut self, name: usize, expr: &'a Expr, guard: &Guard) -> Result<()> {
        guard.check(Limit::States, self.dots.len() / 4, "the grammar, with its repetitions written out,")?;
        match expr {
            Expr::Choice(options) => {
                options.iter().try_for_each(|option| self.define(name, option, guard))?
            }
            Expr::Sequence(parts) => {
                let body = parts.iter().map(|part| self.item(part, guard)).collect::<Result<Vec<_>>>()?;
                self.rule(name, body);
            }
            Expr::Repeat { body, min, max } => {
                let once = self.item(body, guard)?;
                let mut more = self.nonterminal(None);
                self.rule(more, []);
                if max.is_none() {
                    self.rule(more, [Next::Derive(more), once]);
                }
                for _ in *min..max.unwrap_or(0) {
                    let fewer = std::mem::replace(&mut more, self.nonterminal(None));
                    self.rule(more, []);
                    self.rule(more, [once, Next::Derive(fewer)]);
                }
                self.rule(name, std::iter::repeat_n(once, *min).chain([Next::Derive(more)]));
            }
            _ => self.item(expr, guard).map(|only| self.rule(name, [only]))?,
        }
        Ok(())
    }

    fn item(&mut self, expr: &'a Expr, guard: &Guard) -> Result<Next<'a>> {
        let (inner, condition) = match expr {
            Expr::Symbols(symbols) => return Ok(Next::Read(Some(symbols))),
            Expr::AnySymbol => return Ok(Next::Read(None)),
            Expr::Nonterminal(name) => return Ok(Next::Derive(*name)),
            Expr::Cost(inner, _) => return self.item(inner, guard),
            Expr::Span(inner, condition) => (&**inner, Some(&**condition)),
            _ => (expr, None),
        };
        let name = self.nonterminal(condition);
        self.define(name, inner, guard).map(|()| Next::Derive(name))
    }

    fn chart(&self, domains: &Domains, guard: &Guard) -> Result<Vec<Column>> {
        let mut chart = Vec::<Column>::new();
        let mut size = 0;
        let mut todo: Vec<Item> = self.rules[0].iter().map(|&dot| (dot, 0)).collect();
        for at in 0..=domains.len() {
            let mut column = Column::default();
            let mut scanned = vec![];
            while let Some((dot, origin)) = todo.pop() {
                size += 1;
                guard.check(Limit::Circuit, size / 8 + 2 * column.items.len(), "the Earley chart")?;
                if !column.items.insert((dot, origin)) {
                    continue;
                }
                size += 24;
                match self.dots[dot] {
                    Next::Read(symbols)
                        if at < domains.len() && readable(symbols, domains, at).next().is_some() =>
                    {
                        scanned.push((dot + 1, origin));
                    }
                    Next::Derive(name) => {
                        let waiting = column.waiting.entry(name).or_default();
                        todo.extend(
                            self.rules[name].iter().filter(|_| waiting.is_empty()).map(|&first| (first, at)),
                        );
                        waiting.push((dot, origin));
                        if column.completed.get(&name).is_some_and(|origins| origins.contains_key(&at)) {
                            todo.push((dot + 1, origin));
                        }
                    }
                    Next::Complete(name) if meets(self.conditions[name], origin, at - origin) => {
                        let rules = column.completed.entry(name).or_default().entry(origin).or_default();
                        rules.push(dot);
                        let is_first = rules.len() == 1;
                        let waiting =
                            chart.get(origin).unwrap_or(&column).waiting.get(&name).filter(|_| is_first);
                        todo.extend(waiting.into_iter().flatten().map(|&(dot, origin)| (dot + 1, origin)));
                    }
                    _ => {}
                }
            }
            chart.push(column);
            todo = scanned;
        }
        Ok(chart)
    }

    /// The symbols that appear in some word within the domains, or `None` if there is no such word.
    pub fn supports(&self, domains: &Domains, guard: &Guard) -> Result<Option<Domains>> {
        let chart = self.chart(domains, guard)?;
        let length = domains.len();
        let Some(finished) = chart[length].completed.get(&0).and_then(|origins| origins.get(&0)) else {
            return Ok(None);
        };
        let mut supported = Domains::filled(length, domains.symbols(), false);
        let mut todo: Vec<(Item, usize)> = finished.iter().map(|&dot| ((dot, 0), length)).collect();
        let mut seen = FxHashSet::default();
        while let Some(((dot, origin), at)) = todo.pop() {
            guard.tick()?;
            let mut visit =
                |item: Item, at: usize| todo.extend(seen.insert((item, at)).then_some((item, at)));
            match dot.checked_sub(1).map(|before| self.dots[before]) {
                Some(Next::Read(symbols)) => {
                    for symbol in readable(symbols, domains, at - 1) {
                        supported.set(at - 1, symbol, true);
                    }
                    visit((dot - 1, origin), at - 1);
                }
                Some(Next::Derive(name)) => {
                    for (&middle, rules) in chart[at].completed.get(&name).into_iter().flatten() {
                        if chart[middle].items.contains(&(dot - 1, origin)) {
                            visit((dot - 1, origin), middle);
                            for &last in rules {
                                visit((last, middle), at);
                            }
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(Some(supported))
    }
}

fn readable(symbols: Option<&[usize]>, domains: &Domains, at: usize) -> impl Iterator<Item = usize> {
    domains.of(at).filter(move |symbol| symbols.is_none_or(|symbols| symbols.contains(symbol)))
}
