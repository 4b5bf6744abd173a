//! Finds the cheapest way through a network that spells a word, or that spells it but for some edits.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::judgement::{Breach, Judgement};
use super::network::{Edge, MAY_RETURN, Network, RETURN, bit};
use super::trail::{Event, Trail, Trails};
use crate::base::{Error, Guard, Limit, Result};
use crate::model::clock::Clock;
use crate::model::{Condition, Distance};

/// A call: the state where it entered, and the position.
type Frame = (usize, usize);
const OUTERMOST: Frame = (usize::MAX, 0);

#[derive(Clone, Copy)]
struct Reached {
    cost: i128,
    /// How many improvements lie behind this one. More than there are items means a cycle that gains.
    steps: usize,
    trail: Trail,
}

impl Reached {
    const START: Reached = Reached { cost: 0, steps: 0, trail: None };

    fn plus(self, cost: i128) -> Self {
        Reached { cost: self.cost + cost, steps: self.steps + 1, ..self }
    }
}

struct Caller<'a> {
    state: usize,
    frame: Frame,
    condition: Option<&'a Condition>,
    to: usize,
    reached: Reached,
}

/// The states reached at one position, with those that have yet to be followed.
#[derive(Default)]
struct Layer {
    best: FxHashMap<(usize, Frame), Reached>,
    queue: VecDeque<(usize, Frame, i128)>,
}

impl Layer {
    fn reach(&mut self, state: usize, frame: Frame, reached: Reached) {
        if self.best.get(&(state, frame)).is_none_or(|known| reached.cost < known.cost) {
            self.best.insert((state, frame), reached);
            self.queue.push_back((state, frame, reached.cost));
        }
    }
}

pub(super) struct Run<'a, 'n> {
    pub network: &'n Network<'a>,
    pub alphabet: &'n [String],
    pub clock: Option<&'a Clock>,
    pub from: usize,
    pub to: usize,
    /// With a distance, each edit costs 1.
    pub edits: Option<Distance>,
}

#[derive(Default)]
struct Chart<'a> {
    /// Kept only where a parse tree is wanted.
    trails: Option<Trails>,
    now: Layer,
    next: Layer,
    callers: FxHashMap<Frame, Vec<Caller<'a>>>,
    /// The widest span that has just failed its condition: its start, the calling state and the condition.
    refused: Option<(usize, usize, &'a Condition)>,
}

fn allows(condition: &Condition, from: usize, to: usize) -> bool {
    let is_inside = |window: &Vec<std::ops::RangeInclusive<usize>>| {
        from == to || window.iter().any(|range| range.contains(&(from + 1)) && range.contains(&to))
    };
    condition.len.contains(&(to - from))
        && condition.start.contains(&(from + 1))
        && condition.end.contains(&to)
        && condition.windows.iter().all(is_inside)
}

impl<'a> Chart<'a> {
    fn resume(&mut self, called: Frame, first_caller: usize, position: usize, inner: Reached) {
        for caller in self.callers.get(&called).into_iter().flatten().skip(first_caller) {
            match caller.condition.filter(|condition| !allows(condition, called.1, position)) {
                None => {
                    let steps = inner.steps.max(if called.1 == position { caller.reached.steps } else { 0 });
                    let event = Event::Returned { trail: inner.trail, position };
                    let trail =
                        self.trails.as_mut().and_then(|trails| trails.extend(caller.reached.trail, event));
                    self.now.reach(
                        caller.to,
                        caller.frame,
                        Reached { steps, trail, ..inner }.plus(caller.reached.cost),
                    );
                }
                Some(condition) if self.refused.is_none_or(|(start, ..)| called.1 < start) => {
                    self.refused = Some((called.1, caller.state, condition));
                }
                Some(_) => {}
            }
        }
    }
}

impl<'a> Run<'a, '_> {
    pub fn cost(&self, word: &[usize], guard: &Guard) -> Result<Judgement> {
        // Looking ahead is much faster, but loses what a message needs.
        match self
            .edits
            .is_none()
            .then(|| self.parse(&mut Chart::default(), word, true, guard))
            .transpose()?
        {
            Some(Ok(cost)) => Ok(Ok(cost)),
            _ => self.parse(&mut Chart::default(), word, false, guard),
        }
    }

    /// What the paths did, and the trail of the cheapest one that spells the word.
    pub fn trace(&self, word: &[usize], guard: &Guard) -> Result<Option<(Trails, Trail)>> {
        let mut chart = Chart { trails: Some(Trails::default()), ..Chart::default() };
        let is_spelled = self.parse(&mut chart, word, true, guard)?.is_ok();
        let last = chart.now.best.get(&(self.to, OUTERMOST)).filter(|_| is_spelled);
        Ok(chart.trails.zip(last.map(|reached| reached.trail)))
    }

    fn parse(
        &self,
        chart: &mut Chart<'a>,
        word: &[usize],
        looks_ahead: bool,
        guard: &Guard,
    ) -> Result<Judgement> {
        chart.now.reach(self.from, OUTERMOST, Reached::START);
        let mut work = 0;
        for position in 0..=word.len() {
            while let Some((state, frame, cost)) = chart.now.queue.pop_front() {
                let reached = chart.now.best[&(state, frame)];
                if reached.steps > chart.now.best.len() || reached.cost.unsigned_abs() > 1 << 100 {
                    return Err(Error::Unsupported(
                        "a cycle of rules that reads nothing has a negative cost".into(),
                    ));
                }
                let wanted = word.get(position).map_or(0, |&symbol| bit(symbol)) | MAY_RETURN;
                let is_hopeless =
                    looks_ahead && self.network.ahead.get(state).is_some_and(|ahead| ahead & wanted == 0);
                if reached.cost == cost && !is_hopeless {
                    work += 1 + chart.callers.get(&frame).filter(|_| state == RETURN).map_or(0, Vec::len);
                    guard.check(Limit::Circuit, work / 8, "parsing the sequence")?;
                    self.follow(chart, (state, frame), reached, position, word.get(position));
                }
            }
            if position == word.len() || chart.next.best.is_empty() {
                let done = chart.now.best.get(&(self.to, OUTERMOST)).filter(|_| position == word.len());
                return Ok(done
                    .map(|reached| reached.cost)
                    .ok_or_else(|| self.breach(chart, word, position)));
            }
            std::mem::swap(&mut chart.now, &mut chart.next);
            chart.next.best.clear();
            chart.refused = None;
        }
        unreachable!("the last position returns")
    }

    fn follow(
        &self,
        chart: &mut Chart<'a>,
        item: (usize, Frame),
        reached: Reached,
        position: usize,
        symbol: Option<&usize>,
    ) {
        let (state, frame) = item;
        let trail = chart
            .trails
            .as_mut()
            .and_then(|trails| trails.extend(reached.trail, Event::Reached { state, position }));
        let reached = Reached { trail, ..reached };
        let read = |cost: i128| Reached { cost: reached.cost + cost, steps: 0, trail };
        if state == RETURN {
            chart.resume(frame, 0, position, reached);
        }
        if self.edits == Some(Distance::Edit) {
            chart.next.reach(state, frame, read(1));
        }
        for edge in &self.network.edges[state] {
            match *edge {
                Edge::Jump { to, cost } => chart.now.reach(to, frame, reached.plus(cost.into())),
                Edge::Read { symbols, to, cost } => {
                    if symbol.is_some_and(|symbol| symbols.is_none_or(|symbols| symbols.contains(symbol))) {
                        chart.next.reach(to, frame, read(cost.into()));
                    } else if self.edits.is_some() {
                        chart.next.reach(to, frame, read(1));
                    }
                    if self.edits == Some(Distance::Edit) {
                        chart.now.reach(to, frame, reached.plus(1));
                    }
                }
                Edge::Call { entry, condition, to } => {
                    let called = (entry, position);
                    let callers = chart.callers.entry(called).or_default();
                    callers.push(Caller { state, frame, condition, to, reached });
                    let newest = callers.len() - 1;
                    chart.now.reach(entry, called, Reached::START);
                    if let Some(&empty) = chart.now.best.get(&(RETURN, called)) {
                        chart.resume(called, newest, position, empty);
                    }
                }
            }
        }
    }

    /// Why no path gets past `position`.
    fn breach(&self, chart: &Chart, word: &[usize], position: usize) -> Breach {
        let Network { edges, owners, noun, .. } = self.network;
        let mut expected = std::collections::BTreeSet::new();
        let mut rules = std::collections::BTreeSet::new();
        for &(state, _) in chart.now.best.keys() {
            for edge in &edges[state] {
                if let Edge::Read { symbols, .. } = edge {
                    expected
                        .extend(symbols.unwrap_or(&[]).iter().map(|&symbol| self.alphabet[symbol].as_str()));
                    rules.insert(owners[state]);
                }
            }
        }
        let listed = |names: std::collections::BTreeSet<&str>| {
            names.into_iter().take(12).collect::<Vec<_>>().join(" or ")
        };
        let mut cause = match word.get(position) {
            Some(&symbol) => format!("`{}` cannot come here", self.alphabet[symbol]),
            None => "the sequence cannot end here".to_owned(),
        };
        if let Some((clock, run)) = self.clock.zip(word[..position].chunk_by(|a, b| a == b).next_back()) {
            cause += &format!(", after {} of `{}`", clock.duration(run.len()), self.alphabet[run[0]]);
        }
        if !expected.is_empty() {
            cause += &format!("; {noun} {} expects {}", listed(rules), listed(expected));
        }
        if let Some((start, state, condition)) = chart.refused {
            let rule = owners[state];
            let text = &condition.text;
            cause += &match self.clock {
                Some(clock) => format!("; in rule {rule}, {}", unmet(condition, start..position, clock)),
                None => {
                    format!("; in rule {rule}, the span {}..{position} does not meet [{text}]", start + 1)
                }
            };
        }
        Breach { at: Some(position.min(word.len().saturating_sub(1))), cause }
    }
}

/// Why a span does not meet a condition, in hours and times.
fn unmet(condition: &Condition, span: Range<usize>, clock: &Clock) -> String {
    let shortest = *condition.len.start();
    let longest = *condition.len.end();
    let lasts = format!("lasts {}", clock.duration(span.len()));
    let fault = match span.len() {
        len if len < shortest => {
            format!("{lasts}, and must last at least {}", clock.duration(shortest.min(1 << 32)))
        }
        len if len > longest => format!("{lasts}, and may last at most {}", clock.duration(longest)),
        _ if !condition.start.contains(&(span.start + 1)) => "may not start then".into(),
        _ if !condition.end.contains(&span.end) => "may not end then".into(),
        _ => "is outside the times allowed".into(),
    };
    format!("{} {fault} [{}]", clock.period(&span), condition.text)
}
