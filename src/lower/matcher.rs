//! Finds where the matches of a pattern end, with a deterministic automaton for each position.
//!
//! A state is the set of partial matches, each as what remains of the pattern (Antimirov, 1996). Conditions on
//! spans make that depend on the position.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::totals::{saturated, settle};
use crate::base::{Distinct, Guard, Limit, Result};
use crate::circuit::{Domains, Machine, meets};
use crate::model::{Band, Condition, Expr, Matches};

/// By state and symbol: the next state, and whether a match ends with that symbol.
pub(super) type Layer = Vec<Vec<Option<(usize, bool)>>>;

/// A layer for each position. The first has one state.
pub(super) fn layers(
    Matches { pattern, before, .. }: &Matches,
    domains: &Domains,
    guard: &Guard,
) -> Result<Vec<Layer>> {
    let mut partials = Partials { remainders: Distinct::default(), steps: FxHashMap::default(), guard };
    let mut first = vec![];
    for &symbol in before {
        let fresh = partials.waiting(vec![Task::Match(pattern)], 0)?.waiting;
        first = partials.read(first.iter().chain(&fresh), symbol, 0)?.waiting;
    }
    let mut states = vec![first];
    let mut layers = vec![];
    let mut size = 0;
    for position in 0..domains.len() {
        partials.steps.clear();
        let fresh = partials.waiting(vec![Task::Match(pattern)], position)?.waiting;
        let mut next = Distinct::default();
        let mut layer = vec![];
        for state in &states {
            let mut moves = vec![None; domains.symbols()];
            for symbol in domains.of(position) {
                let Reached { waiting, has_match } =
                    partials.read(state.iter().chain(&fresh), symbol, position)?;
                size += 1 + waiting.len() / 4;
                moves[symbol] = Some((next.number(waiting), has_match));
            }
            layer.push(moves);
            guard.check(Limit::States, next.values.len(), "one layer of the pattern's automaton")?;
            guard.limits.check(Limit::Circuit, size, "the pattern's automaton")?;
        }
        layers.push(layer);
        states = next.into_vec();
    }
    Ok(layers)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task<'a> {
    Match(&'a Expr),
    /// Match the body so many more times.
    Repeat {
        body: &'a Expr,
        min: usize,
        max: Option<usize>,
    },
    /// The span that began at this position ends.
    Close(&'a Condition, usize),
}

/// What a partial match has left to do, with the next task last.
type Remainder<'a> = Vec<Task<'a>>;

/// Where partial matches have got to.
#[derive(Default)]
struct Reached {
    /// The numbers of the remainders that wait for a symbol.
    waiting: Vec<usize>,
    has_match: bool,
}

struct Partials<'a> {
    /// Those whose next task is to read a symbol.
    remainders: Distinct<Remainder<'a>>,
    /// By remainder and symbol, at the present position. Many states share each.
    steps: FxHashMap<(usize, usize), Rc<Reached>>,
    guard: &'a Guard,
}

impl<'a> Partials<'a> {
    /// The result's remainders ascend, so that equal states compare equal.
    fn read<'s>(
        &mut self,
        state: impl Iterator<Item = &'s usize>,
        symbol: usize,
        position: usize,
    ) -> Result<Reached> {
        let mut all = Reached::default();
        for &remainder in state {
            let step = self.step(remainder, symbol, position)?;
            all.waiting.extend(&step.waiting);
            all.has_match |= step.has_match;
        }
        all.waiting.sort_unstable();
        all.waiting.dedup();
        Ok(all)
    }

    fn step(&mut self, remainder: usize, symbol: usize, position: usize) -> Result<Rc<Reached>> {
        if let Some(known) = self.steps.get(&(remainder, symbol)) {
            return Ok(known.clone());
        }
        let reached = Rc::new(match self.remainders.values[remainder].split_last() {
            Some((Task::Match(Expr::Symbols(symbols)), _)) if !symbols.contains(&symbol) => {
                Reached::default()
            }
            Some((_, rest)) => self.waiting(rest.to_vec(), position + 1)?,
            None => Reached::default(),
        });
        self.steps.insert((remainder, symbol), reached.clone());
        Ok(reached)
    }

    /// Does all the tasks that read nothing.
    fn waiting(&mut self, start: Remainder<'a>, position: usize) -> Result<Reached> {
        let mut todo = vec![start];
        let mut seen = FxHashSet::default();
        let mut reached = Reached::default();
        while let Some(remainder) = todo.pop() {
            if !seen.insert(remainder.clone()) {
                continue;
            }
            self.guard.check(Limit::States, seen.len(), "the partial matches of the pattern")?;
            match remainder.split_last() {
                None => reached.has_match = true,
                Some((Task::Match(Expr::Symbols(_) | Expr::AnySymbol), _))
                    if may_go_on(&remainder, position) =>
                {
                    reached.waiting.push(self.remainders.number(remainder));
                }
                Some((&task, rest)) => {
                    todo.extend(ways(task, position).iter().map(|way| [rest, way].concat()))
                }
            }
        }
        Ok(reached)
    }
}

/// Whether each open span could still take the cell at `position`. Otherwise dead matches would multiply the
/// states.
fn may_go_on(remainder: &[Task], position: usize) -> bool {
    remainder.iter().all(|task| {
        let Task::Close(condition, start) = *task else { return true };
        let is_in = |window: &Vec<std::ops::RangeInclusive<usize>>| {
            window.iter().any(|range| range.contains(&(start + 1)) && range.contains(&(position + 1)))
        };
        condition.start.contains(&(start + 1))
            && position - start < *condition.len.end()
            && position < *condition.end.end()
            && condition.windows.iter().all(is_in)
    })
}

/// The ways to do a task without reading, each as the tasks that take its place.
fn ways(task: Task<'_>, position: usize) -> Vec<Remainder<'_>> {
    match task {
        Task::Match(Expr::Sequence(parts)) => vec![parts.iter().rev().map(Task::Match).collect()],
        Task::Match(Expr::Choice(options)) => {
            options.iter().map(|option| vec![Task::Match(option)]).collect()
        }
        Task::Match(Expr::Repeat { body, min, max }) => {
            vec![vec![Task::Repeat { body, min: *min, max: *max }]]
        }
        Task::Match(Expr::Span(body, condition)) => {
            vec![vec![Task::Close(condition, position), Task::Match(body)]]
        }
        Task::Match(Expr::Cost(body, _)) => vec![vec![Task::Match(body)]],
        Task::Match(Expr::Symbols(_) | Expr::AnySymbol | Expr::Nonterminal(_)) => vec![],
        Task::Repeat { body, min, max } => {
            let again = |max| vec![Task::Repeat { body, min: min.saturating_sub(1), max }, Task::Match(body)];
            let more = (max != Some(0)).then(|| again(max.map(|max| max - 1)));
            more.into_iter().chain((min == 0).then(Vec::new)).collect()
        }
        Task::Close(condition, start) => {
            meets(Some(condition), start, position - start).then(Vec::new).into_iter().collect()
        }
    }
}

/// The matcher with a count of its matches, which must end in a band.
pub(super) struct Counted {
    layers: Vec<Layer>,
    /// By position and state: the fewest and the most matches still to come.
    remaining: Vec<Vec<(i128, i128)>>,
    band: Band,
}

impl Counted {
    pub fn new(layers: Vec<Layer>, band: Band) -> Self {
        let mut remaining = vec![vec![]; layers.len() + 1];
        for (position, layer) in layers.iter().enumerate().rev() {
            let later = &remaining[position + 1];
            let range = |moves: &Vec<Option<(usize, bool)>>| {
                let each = moves.iter().flatten().map(|&(next, has_match)| {
                    let (fewest, most) = later.get(next).copied().unwrap_or((0, 0));
                    (fewest + i128::from(has_match), most + i128::from(has_match))
                });
                each.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0, 0))
            };
            remaining[position] = layer.iter().map(range).collect();
        }
        Counted { layers, remaining, band }
    }
}

impl Machine for Counted {
    /// The matcher's state and the count, or `None` once every way to go on is within the band.
    type State = Option<(usize, i128)>;

    fn starts(&self) -> Vec<Self::State> {
        vec![Some((0, 0))]
    }

    fn step(&self, position: usize, state: &Self::State, mut go: impl FnMut(usize, Self::State, i64)) {
        let layer = &self.layers[position];
        let Some((state, count)) = *state else {
            return (0..layer[0].len()).for_each(|symbol| go(symbol, None, 0));
        };
        for (symbol, step) in layer[state].iter().enumerate() {
            let Some((next, has_match)) = *step else { continue };
            let remaining = self.remaining[position + 1].get(next).copied().unwrap_or((0, 0));
            if let Some((count, cost)) = settle(&self.band, count + i128::from(has_match), remaining) {
                go(symbol, count.map(|count| (next, count)), cost);
            }
        }
    }

    fn accepts(&self, state: &Self::State) -> bool {
        state.is_none_or(|(_, count)| self.band.cost(count).is_some())
    }

    fn final_cost(&self, state: &Self::State) -> i64 {
        state.and_then(|(_, count)| self.band.cost(count)).map_or(0, saturated)
    }
}
