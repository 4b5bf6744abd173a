//! Writes the grammar of a horizon in which at most one shift starts on each day, with rest between shifts.
//!
//! Rules on the days worked are a machine that reads a day at a time. Each state that it can be in on a day is a
//! nonterminal, tied to that day's positions, so the circuit grows in step with the days.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::ops::RangeInclusive;

use crate::base::{Distinct, Limit, Limits, Result};
use crate::model::clock::{Clock, DAY, Minute};

/// A person's rules on days make a nonterminal of each day and state. Those are slow to parse, so each counts so
/// many times toward the limit.
const STATE_WEIGHT: usize = 20;

/// Rules on which days are worked, and on which kind of shift.
pub(crate) trait Pattern {
    type State: Clone + Eq + Hash;

    fn start(&self) -> Self::State;

    /// How many kinds of shift the rules tell apart.
    fn kinds(&self) -> usize {
        1
    }

    /// The next state and the cost, unless the rules forbid it. `kind` is `None` for a day off.
    fn step(&self, state: &Self::State, day: usize, kind: Option<usize>) -> Option<(Self::State, i64)>;

    /// A shift, as an item of a grammar. `conditions` keep it to its day and to the opening hours.
    fn shift(&self, _: Start, conditions: &str) -> String {
        format!("Shift[{conditions}]")
    }

    /// What follows the last day, in the syntax of grammars.
    fn ending(&self, _: &Self::State) -> String {
        String::new()
    }
}

/// Any days may be worked.
impl Pattern for () {
    type State = ();

    fn start(&self) {}

    fn step(&self, (): &(), _: usize, _: Option<usize>) -> Option<((), i64)> {
        Some(((), 0))
    }
}

/// The start of a shift.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub day: usize,
    pub kind: usize,
    /// Whether it comes straight after another shift.
    pub is_joined: bool,
}

/// The days at the beginning that are settled already, so that any symbols may stand there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settled {
    pub days: usize,
    /// With what their last shift runs into the next day.
    pub positions: usize,
    pub ends_with_work: bool,
}

/// Lengths are in positions. The instance has the window `open`.
pub(crate) struct Horizon<'a> {
    pub clock: Clock,
    pub length: usize,
    /// The symbol for rest.
    pub off: &'a str,
    /// The rules of the nonterminals for shifts.
    pub shifts: &'a str,
    /// From a day's first start to its last end.
    pub longest: usize,
    pub rest: usize,
    /// The ranges of `open`.
    pub open: &'a [(usize, usize)],
    pub settled: Settled,
}

/// The next day's state and the cost: of a day off, and then of each kind of shift.
type Moves = Vec<Option<(usize, i64)>>;

/// The machine by day and state, with the states that have the same future made one.
struct Layers {
    moves: Vec<Vec<Moves>>,
    endings: Vec<String>,
}

struct Grammar<'a, P> {
    horizon: &'a Horizon<'a>,
    pattern: &'a P,
    layers: Layers,
}

fn with_cost(item: &str, cost: i64) -> String {
    if cost == 0 { item.to_owned() } else { format!("({item})[cost {cost}]") }
}

impl Horizon<'_> {
    pub fn days(&self) -> usize {
        (self.clock.minute(self.length - 1) / DAY) as usize + 1
    }

    /// The number of positions that begin before a day does.
    fn before(&self, day: usize) -> usize {
        self.clock.position_from(day as Minute * DAY).min(self.length)
    }

    /// The positions that begin on a day, from 1.
    pub fn positions(&self, day: usize) -> RangeInclusive<usize> {
        self.before(day) + 1..=self.before(day + 1)
    }

    fn is_open(&self, day: usize) -> bool {
        self.open.iter().any(|&(first, last)| first <= self.before(day + 1) && last > self.before(day))
    }

    pub fn grammar(&self, pattern: &impl Pattern, limits: &Limits) -> Result<String> {
        let mut layers = self.layers(pattern, limits)?;
        layers.merge_states();
        Ok(Grammar { horizon: self, pattern, layers }.text())
    }

    /// It has an ending for each of the last states.
    fn layers<P: Pattern>(&self, pattern: &P, limits: &Limits) -> Result<Layers> {
        let mut states = vec![pattern.start()];
        let mut moves = vec![vec![]; self.settled.days];
        let mut size = 0;
        for day in self.settled.days..self.days() {
            let is_open = self.is_open(day);
            let mut next = Distinct::default();
            let mut step = |state: &P::State, kind: Option<usize>| {
                let (state, cost) = pattern.step(state, day, kind).filter(|_| is_open || kind.is_none())?;
                Some((next.number(state), cost))
            };
            let kinds = || [None].into_iter().chain((0..pattern.kinds()).map(Some));
            moves.push(states.iter().map(|state| kinds().map(|kind| step(state, kind)).collect()).collect());
            states = next.into_vec();
            size += states.len();
            limits.check(
                Limit::States,
                STATE_WEIGHT * size,
                format_args!("at {STATE_WEIGHT} for each state, the machine for one person's rules on days"),
            )?;
        }
        Ok(Layers { moves, endings: states.iter().map(|state| pattern.ending(state)).collect() })
    }
}

impl Layers {
    /// From the last day back, makes one of the states that move alike, and drops those that lead nowhere.
    fn merge_states(&mut self) {
        let mut endings = Distinct::default();
        let mut classes: Vec<Option<usize>> =
            self.endings.drain(..).map(|text| Some(endings.number(text))).collect();
        self.endings = endings.into_vec();
        for layer in self.moves.iter_mut().rev() {
            let onward = |moves: &Moves| -> Moves {
                moves.iter().map(|step| step.and_then(|(next, cost)| Some((classes[next]?, cost)))).collect()
            };
            let mut distinct = Distinct::default();
            let class = |moves: Moves| moves.iter().any(Option::is_some).then(|| distinct.number(moves));
            classes = layer.iter().map(onward).map(class).collect();
            *layer = distinct.into_vec();
        }
    }
}

impl<P: Pattern> Grammar<'_, P> {
    fn text(&self) -> String {
        let Horizon { off, rest, shifts, settled, .. } = *self.horizon;
        if self.layers.moves[settled.days].is_empty() {
            return format!("Plan -> {off}[len 0]");
        }
        let mut lines = vec![
            "# DayN_K is what is left from day N on. K tells apart the days worked before it.".to_owned(),
            "# Either a shift starts on that day, or there is rest until it ends.".into(),
            format!("Plan -> {}", self.beginning()),
            shifts.trim().into(),
            format!("Rest -> {off}{{{}}}", rest.max(1)),
        ];
        (settled.days..self.horizon.days()).for_each(|day| self.write_day(day, &mut lines));
        lines.join("\n")
    }

    fn beginning(&self) -> String {
        let settled = self.horizon.settled;
        let mut choices = self.choices(settled.days, 0);
        if settled.ends_with_work {
            choices.extend(self.joined_shifts(settled.days, 0));
        }
        let choices = choices.join(" | ");
        if settled.positions == 0 { choices } else { format!(".{{{}}} ({choices})", settled.positions) }
    }

    fn name(&self, day: usize, state: usize) -> String {
        if day < self.horizon.days() {
            format!("Day{}_{}", day + 1, state + 1)
        } else {
            self.layers.endings[state].clone()
        }
    }

    /// Each shift that may start on a day, with all that follows it.
    ///
    /// The conditions stand in place. Behind a name, the parser would try that name at every position.
    fn shifts(&self, day: usize, state: usize, is_joined: bool) -> Vec<String> {
        let (first, last) = self.horizon.positions(day).into_inner();
        let conditions = format!("start {first}..{last}, len ..{}, in open", self.horizon.longest);
        let shift = |(kind, step): (usize, &Option<(usize, i64)>)| {
            let (next, cost) = (*step)?;
            let shift = self.pattern.shift(Start { day, kind, is_joined }, &conditions);
            Some(format!("{} After{}_{}", with_cost(&shift, cost), day + 1, next + 1))
        };
        self.layers.moves[day][state][1..].iter().enumerate().filter_map(shift).collect()
    }

    fn joined_shifts(&self, day: usize, state: usize) -> Vec<String> {
        if self.horizon.rest == 0 && day < self.horizon.days() {
            self.shifts(day, state, true)
        } else {
            vec![]
        }
    }

    fn choices(&self, day: usize, state: usize) -> Vec<String> {
        let horizon = self.horizon;
        let off = horizon.off;
        let last = horizon.before(day + 1);
        let over = format!("{off}+[end {last}, len ..{}]", last - horizon.before(day.saturating_sub(1)));
        let free = |(next, cost)| {
            format!("{} {}", with_cost(&over, cost), self.name(day + 1, next)).trim_end().into()
        };
        let worked = self.shifts(day, state, false).into_iter().map(|shift| format!("{off}* {shift}"));
        worked.chain(self.layers.moves[day][state][0].map(free)).collect()
    }

    fn write_day(&self, day: usize, lines: &mut Vec<String>) {
        let layer = &self.layers.moves[day];
        lines.extend(
            self.horizon.clock.calendar.map(|calendar| format!("\n# {}", calendar.day_name(day as i64))),
        );
        for state in (0..layer.len()).filter(|_| day > self.horizon.settled.days) {
            lines.push(format!("{} -> {}", self.name(day, state), self.choices(day, state).join(" | ")));
        }
        let after_work: BTreeSet<usize> =
            layer.iter().flat_map(|moves| moves[1..].iter().flatten()).map(|&(next, _)| next).collect();
        for state in after_work {
            lines.push(format!("After{}_{} -> {}", day + 1, state + 1, self.after_shift(day, state)));
        }
    }

    /// The rest after a day's shift, and what follows it. A day that the rest outlasts is a day off.
    fn after_shift(&self, day: usize, state: usize) -> String {
        let horizon = self.horizon;
        let rest = horizon.rest.max(1);
        let latest_end = horizon.before(day + 1) + horizon.longest + rest;
        let mut choices = self.joined_shifts(day + 1, state);
        let mut current = Some((state, 0));
        for later in (day + 1..=horizon.days()).take_while(|&later| horizon.before(later) <= latest_end) {
            let Some((state, cost)) = current else { break };
            let rest = match later {
                _ if day + 1 == horizon.days() => format!("{}*", horizon.off),
                _ if later == horizon.days() => format!("{}{{0,{rest}}}", horizon.off),
                _ if later == day + 1 => "Rest".into(),
                _ => format!("Rest[end {}..]", horizon.before(later)),
            };
            choices.push(format!("{} {}", with_cost(&rest, cost), self.name(later, state)));
            let day_off = self.layers.moves.get(later).and_then(|layer| layer[state][0]);
            current = day_off.map(|(next, more)| (next, cost + more));
        }
        choices.join(" | ").trim_end().into()
    }
}
