//! Finds where the matches of a pattern end, with a deterministic automaton for each position.
//!
//! A state is the set of partial matches.

use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::totals::{saturated, settle};
use crate::automata::{Machine, Reached, Remainders};
use crate::base::{Guard, Limit, Result};
use crate::circuit::Domains;
use crate::model::{Band, Expr, Matches};

/// By state and symbol: the next state, and whether a match ends with that symbol.
pub(super) type Layer = Vec<Vec<Option<(usize, bool)>>>;

/// The numbers of the remainders that wait for a symbol. They ascend, so that equal states compare equal.
type State = Box<[u32]>;

/// From this size on, an automaton is taken to go on as it has begun, where the positions are alike.
const SIZE_TO_PREDICT_FROM: usize = 1_000_000;

const WHAT: &str = "the pattern's automaton";

/// A layer for each position. The first has one state.
pub(super) fn layers(
    Matches { pattern, before, .. }: &Matches,
    domains: &Domains,
    guard: &Guard,
) -> Result<Vec<Layer>> {
    let mut partials = Partials {
        remainders: Remainders::new(&guard.limits),
        fresh: vec![],
        after: FxHashMap::default(),
        waiting: vec![],
        size: 0,
        guard,
    };
    let mut first = State::default();
    for &symbol in before {
        partials.move_to(pattern, 0)?;
        partials.read(&first, symbol, 0)?;
        first = partials.waiting[..].into();
    }
    let mut states = vec![first];
    let mut layers = vec![];
    let mut next_prediction = SIZE_TO_PREDICT_FROM;
    for position in 0..domains.len() {
        let earlier_size = partials.size;
        partials.move_to(pattern, position)?;
        layers.push(partials.layer(&mut states, domains, position)?);
        if partials.size >= next_prediction && !pattern.has_conditions() {
            // A layer may shrink, but hardly to half.
            let to_come = (partials.size - earlier_size) / 2 * (domains.alike_from(position) - 1);
            guard.check(Limit::Circuit, partials.size + to_come, WHAT)?;
            next_prediction = 2 * partials.size;
        }
    }
    Ok(layers)
}

struct Partials<'a> {
    remainders: Remainders<'a>,
    /// The remainders of a match that begins at the present position.
    fresh: Vec<usize>,
    /// By remainder: where a symbol at the present position takes it. Many states share each.
    after: FxHashMap<usize, Reached>,
    /// The state that the last symbol has led to.
    waiting: Vec<u32>,
    /// Of the layers so far, in gates that would take as much room.
    size: usize,
    guard: &'a Guard,
}

impl<'a> Partials<'a> {
    fn move_to(&mut self, pattern: &'a Expr, position: usize) -> Result<()> {
        self.after.clear();
        self.fresh = self.remainders.begin(pattern, position)?.waiting;
        Ok(())
    }

    /// The moves of some states, which it replaces with those that they lead to.
    fn layer(&mut self, states: &mut Vec<State>, domains: &Domains, position: usize) -> Result<Layer> {
        let mut next = IndexSet::<State, FxBuildHasher>::default();
        let mut layer = vec![];
        for state in states.iter() {
            let mut moves = vec![None; domains.symbols()];
            for symbol in domains.of(position) {
                let has_match = self.read(state, symbol, position)?;
                let known = next.get_index_of(&self.waiting[..]);
                let number = known.unwrap_or_else(|| next.insert_full(self.waiting[..].into()).0);
                moves[symbol] = Some((number, has_match));
                self.size += 1 + self.waiting.len() / 4;
            }
            layer.push(moves);
            self.guard.check(Limit::States, next.len(), "one layer of the pattern's automaton")?;
            self.guard.limits.check(Limit::Circuit, self.size, WHAT)?;
        }
        *states = next.into_iter().collect();
        Ok(layer)
    }

    /// Leaves the next state in `waiting`, and returns whether a match ends with the symbol.
    fn read(&mut self, state: &[u32], symbol: usize, position: usize) -> Result<bool> {
        self.waiting.clear();
        let mut has_match = false;
        for remainder in state.iter().map(|&remainder| remainder as usize).chain(self.fresh.iter().copied()) {
            if self.remainders.symbols(remainder).is_some_and(|symbols| !symbols.contains(&symbol)) {
                continue;
            }
            let step = match self.after.entry(remainder) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(unknown) => {
                    self.guard.tick()?;
                    unknown.insert(self.remainders.after(remainder, position)?)
                }
            };
            self.waiting.extend(step.waiting.iter().map(|&next| next as u32));
            has_match |= step.has_match;
        }
        self.waiting.sort_unstable();
        self.waiting.dedup();
        Ok(has_match)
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
