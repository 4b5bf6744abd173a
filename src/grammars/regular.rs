//! The parts of a grammar that do not embed themselves, as minimal automata (Nederhof, 2000).

use std::cell::Cell;
use std::collections::BTreeMap;

use crate::automata::EmptyMove;
use crate::base::{Guard, Limit, Result, components};
use crate::model::{Automaton, Expr, Grammar, Rule, Transition};

/// The most states and transitions to spend on one rule. One that needs more counts as not regular.
const MOST_SIZE: usize = 400_000;
/// The same for all rules together. Each has a copy of those that it uses, so a long chain takes quadratic room.
const MOST_IN_ALL: usize = 3 * MOST_SIZE;

/// The minimal automaton of a rule, without its costs, if the rule is regular at every length and that is small enough.
pub(crate) fn automaton_of(rule: &Rule, symbols: usize, guard: &Guard) -> Result<Option<Automaton>> {
    let automaton = guard.within(MOST_SIZE, |guard| {
        Ok(match rule {
            Rule::Grammar(grammar) => Regular::of(grammar, 0, symbols, guard)?.automata.swap_remove(0),
            Rule::Automaton(automaton) => Some(automaton.determinised(&[], guard)?.minimal()),
            Rule::Not(inner) => automaton_of(inner, symbols, guard)?
                .map(|words| words.complement(symbols, guard))
                .transpose()?,
            Rule::And(parts) | Rule::Or(parts) => {
                // Some part holds just when it is not so that each fails.
                let signed = |words: Automaton| {
                    if matches!(rule, Rule::Or(_)) { words.complement(symbols, guard) } else { Ok(words) }
                };
                let mut all = Automaton::universal(symbols);
                for part in parts {
                    let Some(words) = automaton_of(part, symbols, guard)? else { return Ok(None) };
                    all = all.intersection(&signed(words)?, guard)?;
                }
                Some(signed(all)?)
            }
            _ => None,
        })
    })?;
    Ok(automaton.flatten())
}

/// The right-linear grammar of a deterministic automaton, in which the symbols that lead to one state are one item.
pub(crate) fn of_automaton(automaton: &Automaton, symbols: usize) -> Grammar {
    let mut grammar = Grammar::of_expression(Expr::Choice(vec![]));
    add_rules(&mut grammar, 0, automaton, symbols);
    grammar
}

/// A grammar's rules, each with its minimal automaton if it is regular. Costs are dropped.
pub(crate) struct Regular<'a> {
    grammar: &'a Grammar,
    /// What `.` stands for. In a transition, a rule that is not regular is this much more than its number.
    symbols: usize,
    automata: Vec<Option<Automaton>>,
    /// The states and transitions that have gone into the automata so far.
    spent: Cell<usize>,
}

/// How the rules under construction may use each other.
#[derive(Clone, Copy, PartialEq)]
enum Recursion {
    /// Only as the last item of a rule.
    Right,
    /// Only as the first.
    Left,
    /// Anywhere, since each use is read as one symbol.
    Opaque,
}

impl<'a> Regular<'a> {
    /// For the rules that `start` uses.
    pub fn of(grammar: &'a Grammar, start: usize, symbols: usize, guard: &Guard) -> Result<Self> {
        let mut regular =
            Regular { grammar, symbols, automata: vec![None; grammar.bodies.len()], spent: Cell::new(0) };
        let is_used = grammar.reachable_from(start);
        for group in components(is_used.len(), grammar.uses()).into_iter().filter(|group| is_used[group[0]]) {
            let is_recursive = group.len() > 1
                || grammar.bodies[group[0]].contains(&|part| *part == Expr::Nonterminal(group[0]));
            for recursion in [Recursion::Right].into_iter().chain(is_recursive.then_some(Recursion::Left)) {
                if let Some(automata) = regular.automata_of(&group, recursion, guard)? {
                    for (&name, automaton) in group.iter().zip(automata) {
                        regular.automata[name] = Some(automaton);
                    }
                    break;
                }
            }
        }
        Ok(regular)
    }

    pub fn automaton(&self, name: usize) -> Option<&Automaton> {
        self.automata[name].as_ref()
    }

    /// A grammar of the same words in which each rule is deterministic, and has its regular parts written in.
    /// `None` if that is too large, or if there are conditions.
    pub fn to_grammar(&self, guard: &Guard) -> Result<Option<Grammar>> {
        let names = self.grammar.names.clone();
        let mut grammar = Grammar { bodies: vec![Expr::Choice(vec![]); names.len()], names };
        let is_used = self.grammar.reachable();
        for name in (0..is_used.len()).filter(|&name| is_used[name]) {
            match &self.automata[name] {
                Some(whole) if name == 0 => add_rules(&mut grammar, name, whole, self.symbols),
                Some(_) => {}
                None => {
                    let Some(body) = self.automata_of(&[name], Recursion::Opaque, guard)? else {
                        return Ok(None);
                    };
                    add_rules(&mut grammar, name, &body[0], self.symbols);
                }
            }
        }
        Ok(Some(grammar))
    }

    /// For rules that use each other. `None` unless they do so in this way, and their automata are small enough.
    fn automata_of(
        &self,
        group: &[usize],
        recursion: Recursion,
        guard: &Guard,
    ) -> Result<Option<Vec<Automaton>>> {
        let room = MOST_IN_ALL.saturating_sub(self.spent.get()).min(MOST_SIZE);
        let automata = guard.within(room, |guard| {
            let mut network = Network {
                regular: self,
                members: group.iter().copied().zip(0..).collect(),
                recursion,
                guard,
                states: 1 + group.len(),
                reads: vec![],
                jumps: vec![],
            };
            for (member, &name) in group.iter().enumerate() {
                let (from, to) = network.ends(member);
                if !network.connect(from, &self.grammar.bodies[name], to)? {
                    return Ok(None);
                }
            }
            (0..group.len()).map(|member| network.minimal(member)).collect::<Result<_>>().map(Some)
        })?;
        if automata.is_none() {
            self.spent.set(self.spent.get() + room);
        }
        Ok(automata.flatten())
    }
}

/// An automaton with empty moves, by Thompson's construction. Each member of the group has a state of its own, and
/// they share state 0 as their other end.
struct Network<'a> {
    regular: &'a Regular<'a>,
    /// By rule: its place in the group.
    members: BTreeMap<usize, usize>,
    recursion: Recursion,
    guard: &'a Guard,
    states: usize,
    reads: Vec<Transition>,
    jumps: Vec<EmptyMove>,
}

impl Network<'_> {
    fn ends(&self, member: usize) -> (usize, usize) {
        if self.recursion == Recursion::Left { (0, 1 + member) } else { (1 + member, 0) }
    }

    fn minimal(&self, member: usize) -> Result<Automaton> {
        let spent = &self.regular.spent;
        spent.set(spent.get() + self.states + self.reads.len());
        if spent.get() > MOST_IN_ALL {
            return Err(self.guard.limits.exceeded(Limit::States, "the automata of all rules"));
        }
        let (start, end) = self.ends(member);
        let accepting = (0..self.states).map(|state| (state == end).then_some(0)).collect();
        let automaton = Automaton::numbered(vec![start], accepting, self.reads.clone());
        Ok(automaton.determinised(&self.jumps, self.guard)?.minimal())
    }

    fn fresh(&mut self) -> usize {
        self.states += 1;
        self.states - 1
    }

    fn jump(&mut self, from: usize, to: usize) {
        self.jumps.push(EmptyMove { from, to, cost: 0 });
    }

    fn read(&mut self, from: usize, symbols: impl Iterator<Item = usize>, to: usize) {
        self.reads.extend(symbols.map(|symbol| Transition { from, symbol, to, cost: 0 }));
    }

    /// Adds paths that spell `expr`. Returns false if no automaton can.
    fn connect(&mut self, from: usize, expr: &Expr, to: usize) -> Result<bool> {
        self.guard.check(Limit::States, self.states + self.reads.len(), "the automaton")?;
        match expr {
            Expr::Symbols(symbols) => self.read(from, symbols.iter().copied(), to),
            Expr::AnySymbol => self.read(from, 0..self.regular.symbols, to),
            Expr::Nonterminal(name) => return Ok(self.call(from, *name, to)),
            Expr::Cost(body, _) => return self.connect(from, body, to),
            Expr::Span(..) => return Ok(false),
            Expr::Choice(options) => {
                for option in options {
                    if !self.connect(from, option, to)? {
                        return Ok(false);
                    }
                }
            }
            Expr::Sequence(parts) => {
                return self.chain(from, &parts.iter().collect::<Vec<_>>(), parts.len(), to);
            }
            Expr::Repeat { body, min, max: Some(max) } => {
                return self.chain(from, &vec![&**body; *max], *min, to);
            }
            Expr::Repeat { body, min, max: None } => {
                let (again, after) = (self.fresh(), self.fresh());
                self.jump(after, again);
                self.jump(after, to);
                if *min == 0 {
                    self.jump(from, to);
                }
                let before = vec![&**body; min.saturating_sub(1)];
                return Ok(
                    self.chain(from, &before, before.len(), again)? && self.connect(again, body, after)?
                );
            }
        }
        Ok(true)
    }

    /// The parts one after another, of which the first `required` must be there.
    fn chain(&mut self, mut from: usize, parts: &[&Expr], required: usize, to: usize) -> Result<bool> {
        for (index, part) in parts.iter().enumerate() {
            if index >= required {
                self.jump(from, to);
            }
            let next = if index + 1 == parts.len() { to } else { self.fresh() };
            if !self.connect(from, part, next)? {
                return Ok(false);
            }
            from = next;
        }
        if parts.is_empty() {
            self.jump(from, to);
        }
        Ok(true)
    }

    fn call(&mut self, from: usize, name: usize, to: usize) -> bool {
        let member = self.members.get(&name).copied();
        match (&self.regular.automata[name], self.recursion, member) {
            (Some(automaton), ..) => self.splice(from, automaton, to),
            (_, Recursion::Opaque, _) => self.read(from, [self.regular.symbols + name].into_iter(), to),
            (_, Recursion::Right, Some(member)) if to == 0 => self.jump(from, 1 + member),
            (_, Recursion::Left, Some(member)) if from == 0 => self.jump(1 + member, to),
            _ => return false,
        }
        true
    }

    fn splice(&mut self, from: usize, automaton: &Automaton, to: usize) {
        let first = self.states;
        self.states += automaton.states.len();
        let shifted =
            |step: &Transition| Transition { from: first + step.from, to: first + step.to, ..*step };
        self.reads.extend(automaton.transitions.iter().map(shifted));
        for start in &automaton.starts {
            self.jump(from, first + start);
        }
        for (state, _) in automaton.accepting.iter().enumerate().filter(|(_, cost)| cost.is_some()) {
            self.jump(first + state, to);
        }
    }
}

/// Defines the rule `name` as the words of a deterministic automaton, with a helper for each further state. A
/// transition on `symbols` or more reads a rule.
pub(crate) fn add_rules(grammar: &mut Grammar, name: usize, automaton: &Automaton, symbols: usize) {
    let outgoing = automaton.outgoing();
    let mut rule_of = |state: usize| match automaton.starts.contains(&state) {
        true => Some(name),
        false => (!outgoing[state].is_empty()).then(|| grammar.add_helper(name, Expr::Choice(vec![]))),
    };
    let rules: Vec<Option<usize>> = (0..outgoing.len()).map(&mut rule_of).collect();
    grammar.bodies[name] = Expr::Choice(vec![]);
    for (state, rule) in rules.iter().enumerate().filter_map(|(state, rule)| Some((state, (*rule)?))) {
        let mut classes = BTreeMap::<usize, Vec<usize>>::new();
        let mut steps = vec![];
        for step in &outgoing[state] {
            match step.symbol.checked_sub(symbols) {
                Some(used) => steps.push((Expr::Nonterminal(used), step.to)),
                None => classes.entry(step.to).or_default().push(step.symbol),
            }
        }
        steps.extend(classes.into_iter().map(|(to, class)| (Expr::Symbols(class), to)));
        let option = |(read, to): (Expr, usize)| {
            Expr::Sequence([read].into_iter().chain(rules[to].map(Expr::Nonterminal)).collect())
        };
        let ending = automaton.accepting[state].map(|_| Expr::Sequence(vec![]));
        grammar.bodies[rule] = Expr::Choice(steps.into_iter().map(option).chain(ending).collect());
    }
}
