//! Builds the grammar of a horizon in which at most one shift starts on each day, with rest between shifts.
//!
//! Rules on the days worked are an automaton that reads a day at a time. Each of its states is a nonterminal, tied to
//! its day's positions, so the circuit grows in step with the days. `DayN_K` is what is left from day N on, where K
//! tells apart the days worked before it. Either a shift starts on that day, or there is rest until it ends.

use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

use crate::automata::{Machine, Moves};
use crate::base::{Limit, Limits, Result};
use crate::language::build::Rules;
use crate::model::clock::Clock;
use crate::model::{Automaton, Condition, Expr, Grammar, Transition};

/// Each state makes nonterminals with many spans, so it counts so many times toward the limit.
const STATE_WEIGHT: usize = 20;

/// The symbol that the rules on days read for a day off. The kinds of shift follow it.
pub(crate) const DAY_OFF: usize = 0;

/// The start of a shift.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub day: usize,
    pub kind: usize,
    /// Whether it comes straight after another shift.
    pub is_joined: bool,
}

/// The days at the beginning that are settled already, so that any symbols may stand there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Settled {
    pub days: usize,
    /// With what their last shift runs into the next day.
    pub positions: usize,
    pub ends_with_work: bool,
}

/// Lengths are in positions. The instance has the window `open`.
pub(crate) struct Horizon<'a> {
    pub clock: &'a Clock,
    pub length: usize,
    /// The symbol for rest.
    pub off: usize,
    /// From a day's first start to its last end.
    pub longest: usize,
    pub rest: usize,
    /// The ranges of `open`.
    pub open: &'a [(usize, usize)],
    pub settled: Settled,
}

/// What a horizon is filled with.
pub(crate) struct Filling<'a> {
    /// The rules of the nonterminals for shifts.
    pub rules: Rules,
    /// A shift that keeps to its day. The condition does not yet hold it to the opening hours.
    pub shift: &'a dyn Fn(&Rules, Start, Condition) -> Expr,
    /// What follows the last day, by what it costs the automaton of days to end.
    pub ending: &'a dyn Fn(usize) -> Expr,
}

impl Horizon<'_> {
    pub fn days(&self) -> usize {
        self.clock.day_of(self.length - 1) + 1
    }

    /// The number of positions that begin before a day does.
    fn before(&self, day: usize) -> usize {
        self.clock.first_of_day(day).min(self.length)
    }

    /// The positions that begin on a day, from 1.
    pub fn positions(&self, day: usize) -> RangeInclusive<usize> {
        self.before(day) + 1..=self.before(day + 1)
    }

    pub fn when_open(&self, condition: Condition) -> Condition {
        condition.within("open", self.open)
    }

    fn is_open(&self, day: usize) -> bool {
        self.open.iter().any(|&(first, last)| first <= self.before(day + 1) && last > self.before(day))
    }

    /// The minimal automaton of the days that may change. The machine's positions are days.
    pub fn automaton<M: Machine>(&self, rules_on_days: &M, limits: &Limits) -> Result<Automaton> {
        let from = |(day, state): &(usize, M::State)| {
            let mut moves = vec![];
            if *day < self.days() {
                rules_on_days
                    .step(*day, state, |symbol, next, cost| moves.push((symbol, (day + 1, next), cost)));
                moves.retain(|step| step.0 == DAY_OFF || self.is_open(*day));
            }
            moves
        };
        let ending =
            |(day, state): &(usize, M::State)| (*day == self.days()).then(|| rules_on_days.final_cost(state));
        let starts = rules_on_days.starts().into_iter().map(|state| (self.settled.days, state)).collect();
        let what = format!("at {STATE_WEIGHT} for each state, the machine for one person's rules on days");
        let check = |states, _| limits.check(Limit::States, STATE_WEIGHT * states, &what);
        Ok(Automaton::of(&Moves { starts, from: &from, ending: &ending }, check)?.minimal())
    }

    pub fn grammar(&self, days: &Automaton, filling: Filling) -> Grammar {
        if days.starts.is_empty() {
            return Rules::default().finish("Plan", Expr::nothing());
        }
        let moves = days.outgoing();
        let writer = Writer { horizon: self, layers: self.layers(&moves), moves, days, filling };
        let rules = &writer.filling.rules;
        rules.define("Rest", writer.off().exactly(self.rest.max(1)));
        for day in self.settled.days..self.days() {
            writer.define_day(day);
        }
        let beginning = writer.beginning();
        writer.filling.rules.finish("Plan", beginning)
    }

    /// By day: its states, which are numbered in the order of the days.
    fn layers(&self, moves: &[Vec<Transition>]) -> Vec<Range<usize>> {
        let mut layers = vec![0..1; self.settled.days + 1];
        for day in self.settled.days..self.days() {
            let last = moves[layers[day].clone()].iter().flatten().map(|step| step.to).max();
            layers.push(layers[day].end..last.unwrap_or(0) + 1);
        }
        layers
    }
}

struct Writer<'a> {
    horizon: &'a Horizon<'a>,
    days: &'a Automaton,
    /// By state.
    moves: Vec<Vec<Transition>>,
    layers: Vec<Range<usize>>,
    filling: Filling<'a>,
}

impl Writer<'_> {
    fn off(&self) -> Expr {
        Expr::symbol(self.horizon.off)
    }

    fn day_off(&self, state: usize) -> Option<&Transition> {
        self.moves[state].iter().find(|step| step.symbol == DAY_OFF)
    }

    fn days_worked(&self, state: usize) -> impl Iterator<Item = &Transition> {
        self.moves[state].iter().filter(|step| step.symbol != DAY_OFF)
    }

    fn day_name(&self, day: usize, state: usize) -> String {
        format!("Day{}_{}", day + 1, state - self.layers[day].start + 1)
    }

    /// The state is the next day's.
    fn after_name(&self, day: usize, state: usize) -> String {
        format!("After{}_{}", day + 1, state - self.layers[day + 1].start + 1)
    }

    /// All that is left from a day on.
    fn from(&self, day: usize, state: usize) -> Expr {
        match self.days.accepting[state] {
            Some(ending) => (self.filling.ending)(ending as usize),
            None => self.filling.rules.name(&self.day_name(day, state)),
        }
    }

    fn beginning(&self) -> Expr {
        let settled = self.horizon.settled;
        let mut choices = self.choices(settled.days, 0);
        if settled.ends_with_work {
            choices.extend(self.joined_shifts(settled.days, 0));
        }
        match settled.positions {
            0 => Expr::choice(choices),
            positions => Expr::AnySymbol.exactly(positions).then(Expr::choice(choices)),
        }
    }

    fn define_day(&self, day: usize) {
        let rules = &self.filling.rules;
        let states = self.layers[day].clone();
        for state in states.clone().filter(|_| day > self.horizon.settled.days) {
            rules.define(&self.day_name(day, state), Expr::choice(self.choices(day, state)));
        }
        let after_work: BTreeSet<usize> =
            states.flat_map(|state| self.days_worked(state)).map(|step| step.to).collect();
        for state in after_work {
            rules.define(&self.after_name(day, state), self.after_shift(day, state));
        }
    }

    /// Each shift that may start on a day, with all that follows it.
    ///
    /// The conditions stand in place. Behind a name, the parser would try that name at every position.
    fn shifts(&self, day: usize, state: usize, is_joined: bool) -> Vec<Expr> {
        let Filling { rules, shift, .. } = &self.filling;
        let on_day = Condition::any().start(self.horizon.positions(day)).len(..=self.horizon.longest);
        let with_rest = |step: &Transition| {
            let shift = shift(rules, Start { day, kind: step.symbol - 1, is_joined }, on_day.clone());
            shift.costing(step.cost).then(rules.name(&self.after_name(day, step.to)))
        };
        self.days_worked(state).map(with_rest).collect()
    }

    fn joined_shifts(&self, day: usize, state: usize) -> Vec<Expr> {
        if self.horizon.rest == 0 { self.shifts(day, state, true) } else { vec![] }
    }

    fn choices(&self, day: usize, state: usize) -> Vec<Expr> {
        let horizon = self.horizon;
        let last = horizon.before(day + 1);
        let until_midnight =
            Condition::any().end(last..=last).len(..=last - horizon.before(day.saturating_sub(1)));
        let worked = self.shifts(day, state, false).into_iter().map(|shift| self.off().times(..).then(shift));
        let free = self.day_off(state).map(|step| {
            self.off()
                .times(1..)
                .such_that(until_midnight)
                .costing(step.cost)
                .then(self.from(day + 1, step.to))
        });
        worked.chain(free).collect()
    }

    /// The rest after a day's shift, and what follows it. A day that the rest outlasts is a day off.
    fn after_shift(&self, day: usize, mut state: usize) -> Expr {
        let horizon = self.horizon;
        let rest = horizon.rest.max(1);
        let latest_end = horizon.before(day + 1) + horizon.longest + rest;
        let mut choices = self.joined_shifts(day + 1, state);
        let mut cost = 0;
        for later in (day + 1..=horizon.days()).take_while(|&later| horizon.before(later) <= latest_end) {
            let rest = match later {
                _ if day + 1 == horizon.days() => self.off().times(..),
                _ if later == horizon.days() => self.off().times(..=rest),
                _ if later == day + 1 => self.filling.rules.name("Rest"),
                _ => self.filling.rules.name("Rest").such_that(Condition::any().end(horizon.before(later)..)),
            };
            choices.push(rest.costing(cost).then(self.from(later, state)));
            let Some(step) = self.day_off(state) else { break };
            state = step.to;
            cost += step.cost;
        }
        Expr::choice(choices)
    }
}
