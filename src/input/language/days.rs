//! Writes the grammar of a horizon in which at most one shift starts on each day, with rest between shifts.
//!
//! Rules on the days worked are a machine that reads a day at a time. Each state that it can be in on a day is a
//! nonterminal, tied to that day's positions, so the circuit grows in step with the days.

use std::hash::Hash;

use crate::base::Distinct;
use crate::model::clock::{Clock, DAY, Minute};

/// Rules on which days are worked.
pub(crate) trait Pattern {
    type State: Clone + Eq + Hash;

    fn start(&self) -> Self::State;

    /// The next state and the cost, unless the rules forbid it.
    fn step(&self, state: &Self::State, day: usize, works: bool) -> Option<(Self::State, i64)>;

    /// What follows the last day, in the syntax of grammars.
    fn ending(&self, _: &Self::State) -> String {
        String::new()
    }
}

/// Any days may be worked.
impl Pattern for () {
    type State = ();

    fn start(&self) {}

    fn step(&self, (): &(), _: usize, _: bool) -> Option<((), i64)> {
        Some(((), 0))
    }
}

/// Lengths are in positions. The instance has the window `open`.
pub(crate) struct Horizon<'a> {
    pub clock: Clock,
    pub length: usize,
    /// The symbol for rest.
    pub off: &'a str,
    /// The rules of the nonterminal `Shift`.
    pub shift: &'a str,
    pub longest: usize,
    pub rest: usize,
    /// The ranges of `open`.
    pub open: &'a [(usize, usize)],
}

/// The next day's state and the cost: of a day off, and of a day worked.
type Moves = [Option<(usize, i64)>; 2];

/// The machine by day and state, with the states that have the same future made one.
struct Layers {
    moves: Vec<Vec<Moves>>,
    endings: Vec<String>,
}

fn with_cost(item: &str, cost: i64) -> String {
    if cost == 0 { item.to_owned() } else { format!("({item})[cost {cost}]") }
}

impl Horizon<'_> {
    fn days(&self) -> usize {
        (self.clock.minute(self.length - 1) / DAY) as usize + 1
    }

    /// The number of positions that begin before a day does.
    fn before(&self, day: usize) -> usize {
        self.clock.position_from(day as Minute * DAY).min(self.length)
    }

    fn is_open(&self, day: usize) -> bool {
        self.open.iter().any(|&(first, last)| first <= self.before(day + 1) && last > self.before(day))
    }

    pub fn grammar(&self, pattern: &impl Pattern) -> String {
        let layers = self.layers(pattern);
        let Some(first) = layers.moves[0].first() else { return format!("Plan -> {}[len 0]", self.off) };
        let mut lines = vec![
            "# DayN_K is what is left from day N on. K tells apart the days worked before it.".to_owned(),
            "# Either a shift starts on that day, or there is rest until it ends.".into(),
            format!("Plan -> {}", self.choices(&layers, 0, first)),
            self.shift.trim().into(),
            format!("Rest -> {}{{{}}}", self.off, self.rest),
        ];
        (0..self.days()).for_each(|day| self.write_day(&layers, day, &mut lines));
        lines.join("\n")
    }

    fn layers<P: Pattern>(&self, pattern: &P) -> Layers {
        let (mut states, mut moves) = (vec![pattern.start()], vec![]);
        for day in 0..self.days() {
            let (mut next, is_open) = (Distinct::default(), self.is_open(day));
            let mut step = |state: &P::State, works: bool| {
                let (state, cost) = pattern.step(state, day, works).filter(|_| is_open || !works)?;
                Some((next.number(state), cost))
            };
            moves.push(
                states
                    .iter()
                    .map(|state| [false, true].map(|works| step(state, works)))
                    .collect::<Vec<Moves>>(),
            );
            states = next.values;
        }
        let mut endings = Distinct::default();
        let mut classes: Vec<Option<usize>> =
            states.iter().map(|state| Some(endings.number(pattern.ending(state)))).collect();
        for layer in moves.iter_mut().rev() {
            let mut distinct = Distinct::default();
            let onward =
                |own: &Moves| own.map(|step| step.and_then(|(next, cost)| Some((classes[next]?, cost))));
            classes = layer
                .iter()
                .map(onward)
                .map(|own| (own != [None; 2]).then(|| distinct.number(own)))
                .collect();
            *layer = distinct.values;
        }
        Layers { moves, endings: endings.values }
    }

    fn name(&self, layers: &Layers, day: usize, state: usize) -> String {
        if day < self.days() {
            format!("Day{}_{}", day + 1, state + 1)
        } else {
            layers.endings[state].clone()
        }
    }

    /// The conditions stand in place. Behind a name, the parser would try that name at every position.
    fn choices(&self, layers: &Layers, day: usize, [off, on]: &Moves) -> String {
        let (number, rest, first, last) = (day + 1, self.off, self.before(day) + 1, self.before(day + 1));
        let shift = format!("Shift[start {first}..{last}, len ..{}, in open]", self.longest);
        let over = format!("{rest}+[end {last}, len ..{}]", last - self.before(day.saturating_sub(1)));
        let worked =
            on.map(|(next, cost)| format!("{rest}* {} After{number}_{}", with_cost(&shift, cost), next + 1));
        let free = off
            .map(|(next, cost)| format!("{} {}", with_cost(&over, cost), self.name(layers, day + 1, next)));
        worked.into_iter().chain(free).collect::<Vec<_>>().join(" | ").trim_end().into()
    }

    fn write_day(&self, layers: &Layers, day: usize, lines: &mut Vec<String>) {
        let number = day + 1;
        lines.extend(self.clock.calendar.map(|calendar| format!("\n# {}", calendar.day_name(day as i64))));
        for (state, moves) in layers.moves[day].iter().enumerate().filter(|_| day > 0) {
            lines.push(format!("{} -> {}", self.name(layers, day, state), self.choices(layers, day, moves)));
        }
        let worked: std::collections::BTreeSet<usize> =
            layers.moves[day].iter().filter_map(|[_, on]| Some(on.as_ref()?.0)).collect();
        for &state in &worked {
            lines.push(format!("After{number}_{} -> {}", state + 1, self.after_shift(layers, day, state)));
        }
    }

    /// The rest after a day's shift, and what follows it. A day that the rest outlasts is a day off.
    fn after_shift(&self, layers: &Layers, day: usize, state: usize) -> String {
        let latest_end = self.before(day + 1) + self.longest + self.rest;
        let (mut choices, mut current) = (vec![], Some((state, 0)));
        for later in (day + 1..=self.days()).take_while(|&later| self.before(later) <= latest_end) {
            let Some((state, cost)) = current else { break };
            let rest = match later {
                _ if day + 1 == self.days() => format!("{}*", self.off),
                _ if later == self.days() => format!("{}{{0,{}}}", self.off, self.rest),
                _ if later == day + 1 => "Rest".into(),
                _ => format!("Rest[end {}..]", self.before(later)),
            };
            choices.push(format!("{} {}", with_cost(&rest, cost), self.name(layers, later, state)));
            current = layers
                .moves
                .get(later)
                .and_then(|layer| layer[state][0])
                .map(|(next, more)| (next, cost + more));
        }
        choices.join(" | ").trim_end().into()
    }
}
