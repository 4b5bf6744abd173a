//! Finds where the matches of a pattern end, with a deterministic automaton for each position.
//!
//! A state is the set of partial matches.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::totals::{saturated, settle};
use crate::automata::{Machine, Reached, Remainders};
use crate::base::{Distinct, Guard, Limit, Result};
use crate::circuit::Domains;
use crate::model::{Band, Matches};

/// By state and symbol: the next state, and whether a match ends with that symbol.
pub(super) type Layer = Vec<Vec<Option<(usize, bool)>>>;

/// A layer for each position. The first has one state.
pub(super) fn layers(
    Matches { pattern, before, .. }: &Matches,
    domains: &Domains,
    guard: &Guard,
) -> Result<Vec<Layer>> {
    let mut partials =
        Partials { remainders: Remainders::new(&guard.limits), after: FxHashMap::default(), guard };
    let mut first = vec![];
    for &symbol in before {
        let fresh = partials.remainders.begin(pattern, 0)?.waiting;
        first = partials.read(first.iter().chain(&fresh), symbol, 0)?.waiting;
    }
    let mut states = vec![first];
    let mut layers = vec![];
    let mut size = 0;
    for position in 0..domains.len() {
        partials.after.clear();
        let fresh = partials.remainders.begin(pattern, position)?.waiting;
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

struct Partials<'a> {
    remainders: Remainders<'a>,
    /// By remainder, at the present position. Many states share each.
    after: FxHashMap<usize, Rc<Reached>>,
    guard: &'a Guard,
}

impl Partials<'_> {
    /// The result's remainders ascend, so that equal states compare equal.
    fn read<'s>(
        &mut self,
        state: impl Iterator<Item = &'s usize>,
        symbol: usize,
        position: usize,
    ) -> Result<Reached> {
        let mut all = Reached::default();
        for &remainder in state {
            if self.remainders.symbols(remainder).is_none_or(|symbols| symbols.contains(&symbol)) {
                let step = self.step(remainder, position)?;
                all.waiting.extend(&step.waiting);
                all.has_match |= step.has_match;
            }
        }
        all.waiting.sort_unstable();
        all.waiting.dedup();
        Ok(all)
    }

    fn step(&mut self, remainder: usize, position: usize) -> Result<Rc<Reached>> {
        if let Some(known) = self.after.get(&remainder) {
            return Ok(known.clone());
        }
        self.guard.tick()?;
        let reached = Rc::new(self.remainders.after(remainder, position)?);
        self.after.insert(remainder, reached.clone());
        Ok(reached)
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
