//! The arithmetic of a `balance`, and its automaton.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::totals::saturated;
use crate::automata::Machine;
use crate::model::{Balance, Weighing};

/// The least and the most that a sequence's total can be, without its offset.
type Range = (i128, i128);

/// A count ÷ a share.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    count: i128,
    share: i128,
}

impl Level {
    /// A share of it, rounded down.
    pub fn floor(self, share: i128) -> i128 {
        self.count.saturating_mul(share).div_euclid(self.share)
    }

    pub fn ceiling(self, share: i128) -> i128 {
        -Level { count: -self.count, ..self }.floor(share)
    }
}

impl Ord for Level {
    fn cmp(&self, other: &Level) -> Ordering {
        self.count.saturating_mul(other.share).cmp(&other.count.saturating_mul(self.share))
    }
}

impl PartialOrd for Level {
    fn partial_cmp(&self, other: &Level) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Level {
    fn eq(&self, other: &Level) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Level {}

/// A number that rises with the level: its value at the lowest, and what it gains at some steps up from there.
pub(crate) struct Staircase {
    pub first: i64,
    pub rises: Vec<(usize, i64)>,
}

impl Staircase {
    fn new(levels: &[Level], value: impl Fn(Level) -> i128) -> Staircase {
        let values: Vec<i64> = levels.iter().map(|&level| saturated(value(level))).collect();
        let rises = values.windows(2).map(|pair| pair[1] - pair[0]).enumerate();
        Staircase { first: values[0], rises: rises.filter(|&(_, rise)| rise > 0).collect() }
    }
}

impl Balance {
    /// The level that one sequence's total stands for.
    pub fn level_of(&self, sequence: usize, total: i128) -> Level {
        Level { count: total + self.offset(sequence), share: self.share(sequence) }
    }

    pub fn level(&self, totals: impl IntoIterator<Item = i128>) -> Level {
        let each = totals.into_iter().enumerate().map(|(sequence, total)| self.level_of(sequence, total));
        each.min().unwrap_or(Level { count: 0, share: 1 })
    }

    /// The widest spread that totals in these ranges can have. For single totals it is their spread.
    pub fn spread(&self, ranges: &[Range]) -> i128 {
        let level = self.level(ranges.iter().map(|range| range.0));
        let excess = |(sequence, range): (usize, &Range)| {
            range.1 + self.offset(sequence) - level.floor(self.share(sequence))
        };
        ranges.iter().enumerate().map(excess).max().unwrap_or(0)
    }

    /// Every value that the level can have, in order. `None` if there are more than `most`.
    pub fn levels(&self, ranges: &[Range], most: usize) -> Option<Vec<Level>> {
        let highest = self.level(ranges.iter().map(|range| range.1));
        let mut levels = std::collections::BTreeSet::new();
        for (sequence, &(least, _)) in ranges.iter().enumerate() {
            let totals = (least..).step_by(self.weights.unit() as usize);
            for level in
                totals.map(|total| self.level_of(sequence, total)).take_while(|&level| level <= highest)
            {
                levels.insert(level);
                if levels.len() > most {
                    return None;
                }
            }
        }
        Some(levels.into_iter().collect())
    }

    /// At each level: the least total that a sequence may have, in multiples of the weights' unit.
    pub fn least_units(&self, sequence: usize, levels: &[Level]) -> Staircase {
        let unit = i128::from(self.weights.unit());
        Staircase::new(levels, |level| {
            -(self.offset(sequence) - level.ceiling(self.share(sequence))).div_euclid(unit)
        })
    }

    /// At each level: the most total that a sequence may have within a spread, in multiples of `unit`.
    pub fn most_units(&self, sequence: usize, levels: &[Level], spread: i64, unit: i64) -> Staircase {
        let most =
            |level: Level| level.floor(self.share(sequence)) + i128::from(spread) - self.offset(sequence);
        Staircase::new(levels, |level| most(level).div_euclid(unit.into()))
    }

    /// What a spread that is allowed costs.
    pub fn cost(&self, spread: i128) -> i128 {
        spread.saturating_mul(self.weight.into()).saturating_add(self.band().cost(spread).unwrap_or(0))
    }
}

/// Reads sequences of `width` cells, one after another.
pub(super) struct Spread<'a> {
    pub balance: &'a Balance,
    pub width: usize,
    pub symbols: usize,
}

/// By share: the least and the most count among the sequences that have been read.
type Extremes = BTreeMap<i128, Range>;

fn spread_of(extremes: &Extremes) -> i128 {
    let Some(level) = extremes.iter().map(|(&share, range)| Level { count: range.0, share }).min() else {
        return 0;
    };
    extremes.iter().map(|(&share, range)| range.1 - level.floor(share)).max().unwrap_or(0)
}

impl Machine for Spread<'_> {
    /// The total of the sequence so far, and what is known of those before it.
    type State = (i128, Extremes);

    fn starts(&self) -> Vec<Self::State> {
        vec![(0, Extremes::new())]
    }

    fn step(
        &self,
        position: usize,
        (so_far, before): &Self::State,
        mut go: impl FnMut(usize, Self::State, i64),
    ) {
        let sequence = position / self.width;
        let at = position % self.width;
        for symbol in 0..self.symbols {
            let total = so_far + i128::from(self.balance.weights.at(at).of(symbol));
            let mut extremes = before.clone();
            if at + 1 < self.width {
                go(symbol, (total, extremes), 0);
                continue;
            }
            let Level { count, share } = self.balance.level_of(sequence, total);
            let range = extremes.entry(share).or_insert((count, count));
            *range = (range.0.min(count), range.1.max(count));
            if spread_of(&extremes) <= self.balance.widest().into() {
                go(symbol, (0, extremes), 0);
            }
        }
    }

    fn accepts(&self, _: &Self::State) -> bool {
        true
    }

    fn final_cost(&self, (_, extremes): &Self::State) -> i64 {
        saturated(self.balance.cost(spread_of(extremes)))
    }
}
