//! A weighted count in its band, as an automaton.

use std::collections::BTreeSet;

use crate::automata::Machine;
use crate::circuit::Domains;
use crate::model::{Band, Sum, Weighing, Weights};

/// For each position, and the end: the least and the most that the cells from there on add to the total.
pub(crate) fn remaining_ranges(weights: &impl Weighing, domains: &Domains) -> Vec<(i128, i128)> {
    let mut ranges = vec![(0, 0); domains.len() + 1];
    for at in (0..domains.len()).rev() {
        let each = domains.of(at).map(|symbol| i128::from(weights.at(at).of(symbol)));
        ranges[at] =
            (ranges[at + 1].0 + each.clone().min().unwrap_or(0), ranges[at + 1].1 + each.max().unwrap_or(0));
    }
    ranges
}

impl Sum {
    /// The same condition on cells with these domains, without the weight that each of them adds anyway.
    pub fn lightened(&self, domains: &Domains) -> Sum {
        let possible: BTreeSet<usize> = (0..domains.len()).flat_map(|at| domains.of(at)).collect();
        let weights = || possible.iter().map(|&symbol| self.weights.of(symbol));
        let common = 0.clamp(weights().min().unwrap_or(0), weights().max().unwrap_or(0));
        if common == 0 {
            return self.clone();
        }
        let shifted = |end: i64| match end {
            i64::MIN | i64::MAX => end,
            _ => saturated(i128::from(end) - i128::from(common) * domains.len() as i128),
        };
        Sum {
            weights: Weights::new(possible.iter().map(|&symbol| (symbol, self.weights.of(symbol) - common))),
            band: Band { min: shifted(self.band.min), max: shifted(self.band.max), ..self.band },
        }
    }
}

/// The state after a total so far, to which the rest adds something in `remaining`, and what is paid on the way
/// there. `None` if the band is out of reach, and a state of `None` if it is sure to be met.
pub(super) fn settle(band: &Band, total: i128, remaining: (i128, i128)) -> Option<(Option<i128>, i64)> {
    let (least, most) = (total + remaining.0, total + remaining.1);
    let short = (i128::from(band.min) - most).max(0);
    let excess = (least - i128::from(band.max)).max(0);
    if (short > 0 && band.under.is_none()) || (excess > 0 && band.over.is_none()) {
        return None;
    }
    if least >= band.min.into() && most <= band.max.into() {
        return Some((None, 0));
    }
    if band.is_squared || band.min > band.max {
        return Some((Some(total), 0));
    }
    // A miss that is certain is paid at once, which makes one state of all the totals beyond the band.
    let cost =
        band.cost_of_miss(short, band.under.unwrap_or(0)) + band.cost_of_miss(excess, band.over.unwrap_or(0));
    Some((Some(total + short - excess), saturated(cost)))
}

pub(super) fn saturated(cost: i128) -> i64 {
    cost.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

pub(super) struct Total<'a, W> {
    sum: &'a Sum<W>,
    symbols: usize,
    remaining: Vec<(i128, i128)>,
}

impl<'a, W: Weighing> Total<'a, W> {
    pub fn new(sum: &'a Sum<W>, domains: &Domains) -> Self {
        Total { sum, symbols: domains.symbols(), remaining: remaining_ranges(&sum.weights, domains) }
    }
}

impl<W: Weighing> Machine for Total<'_, W> {
    /// The total so far, or `None` once every way to go on is within the band.
    type State = Option<i128>;

    fn starts(&self) -> Vec<Self::State> {
        vec![Some(0)]
    }

    fn step(&self, position: usize, state: &Self::State, mut go: impl FnMut(usize, Self::State, i64)) {
        for symbol in 0..self.symbols {
            let weight = i128::from(self.sum.weights.at(position).of(symbol));
            let settle = |total| settle(&self.sum.band, total + weight, self.remaining[position + 1]);
            if let Some((next, cost)) = state.map_or(Some((None, 0)), settle) {
                go(symbol, next, cost);
            }
        }
    }

    fn accepts(&self, state: &Self::State) -> bool {
        state.is_none_or(|total| self.sum.band.cost(total).is_some())
    }

    fn final_cost(&self, state: &Self::State) -> i64 {
        state.and_then(|total| self.sum.band.cost(total)).map_or(0, saturated)
    }
}
