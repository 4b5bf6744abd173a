//! Multiplies the rules of one row into one circuit.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Logic, Posting};
use crate::base::{Guard, Limit, Result};
use crate::circuit::{Circuit, Domains};
use crate::model::{Profile, Sum, Weighing, Weights};

/// The most gates for the rules of one row, and for those of all rows, as multiples of the circuit limit.
const ROW_SHARE: f64 = 0.2;
const TOTAL_SHARE: f64 = 12.0;

/// The most gates for each of so many different rows.
pub(crate) fn row_budget(kinds: usize, guard: &Guard) -> usize {
    let limit = guard.limits.get(Limit::Circuit) as f64;
    (limit * ROW_SHARE).min(limit * TOTAL_SHARE / kinds as f64) as usize
}

impl Posting {
    /// Where its cells are in their rows.
    pub fn positions(&self, length: usize) -> Vec<usize> {
        self.cells.iter().map(|cell| cell % length).collect()
    }

    /// For a posting within one row: whether it reads the whole row, in order.
    pub fn reads_whole_row(&self, length: usize) -> bool {
        self.cells.iter().map(|cell| cell % length).eq(0..length)
    }

    /// For a sum within a row that has these domains: the same with only the positions that count, in order, and those.
    pub fn as_row_sum(&self, domains: &Domains) -> Option<(Sum<Profile>, Vec<usize>)> {
        let (weights, band): (&dyn Fn(usize) -> Weights, _) = match &*self.logic {
            Logic::Sum(sum) => (&|_| sum.weights.clone(), sum.band),
            Logic::Linear(sum) => (&|place| sum.weights.at(place).clone(), sum.band),
            _ => return None,
        };
        let all =
            self.positions(domains.len()).into_iter().enumerate().map(|(place, at)| (at, weights(place)));
        let mut terms: Vec<(usize, Weights)> = all.collect();
        if terms.iter().any(|(_, weights)| weights.heaviest() > 0) {
            terms.retain(|(_, weights)| weights.heaviest() > 0);
        }
        terms.sort_by_key(|&(at, _)| at);
        let (positions, each): (Vec<usize>, Vec<Weights>) = terms.into_iter().unzip();
        if each.iter().any(|weights| *weights != each[0]) {
            return Some((Sum { weights: Profile::ByPosition(each.into()), band }, positions));
        }
        let even = Sum { weights: each.into_iter().next()?, band }.lightened(&domains.select(&positions));
        Some((Sum { weights: Profile::Even(even.weights), band: even.band }, positions))
    }

    /// For an automaton that reads forwards within half a row: its first and last positions.
    fn short_stretch(&self, length: usize) -> Option<(usize, usize)> {
        let positions = self.positions(length);
        let (&first, &last) = positions.first().zip(positions.last())?;
        let is_automaton = matches!(&*self.logic, Logic::Circuit(circuit) if circuit.is_linear());
        (is_automaton && positions.is_sorted_by(|a, b| a < b) && 2 * (last - first) < length)
            .then_some((first, last))
    }
}

/// The circuit to multiply a row's other postings into, and those others. It is the row's grammar if it has one,
/// since only one factor can be more than an automaton.
pub(crate) fn first_factor<'p>(
    postings: &[&'p Posting],
    domains: &Domains,
    guard: &Guard,
) -> Result<(Circuit, Vec<&'p Posting>)> {
    let mut others = vec![];
    let mut base = None::<(&Posting, &Circuit)>;
    let rank = |circuit: &Circuit| (!circuit.is_linear(), circuit.size());
    for &posting in postings {
        match &*posting.logic {
            Logic::Circuit(candidate)
                if posting.reads_whole_row(domains.len())
                    && base.is_none_or(|base| rank(candidate) > rank(base.1)) =>
            {
                others.extend(base.replace((posting, candidate)).map(|base| base.0));
            }
            _ => others.push(posting),
        }
    }
    let circuit = match base {
        Some((_, whole)) => whole.factored_within(domains, guard)?,
        None => Logic::All(vec![]).to_circuit(domains, guard)?.factored(guard)?,
    };
    Ok((circuit, others))
}

/// Multiplies in, at one go, the automata that read short stretches apart from each other, and returns the other
/// postings. One at a time, each would copy the whole circuit, and a longer row has more of them too.
pub(crate) fn fold_in_series<'p>(
    circuit: &mut Circuit,
    postings: Vec<&'p Posting>,
    domains: &Domains,
    budget: usize,
    guard: &Guard,
) -> Result<Vec<&'p Posting>> {
    let length = domains.len();
    let mut stretches = BTreeMap::<usize, (usize, &Posting)>::new();
    let mut others = vec![];
    for &posting in &postings {
        let is_apart = |&(first, last): &(usize, usize)| {
            stretches.range(..=last).next_back().is_none_or(|(_, &(end, _))| end < first)
        };
        match posting.short_stretch(length).filter(is_apart) {
            Some((first, last)) => _ = stretches.insert(first, (last, posting)),
            None => others.push(posting),
        }
    }
    if stretches.len() < 2 {
        return Ok(postings);
    }
    let positions: Vec<usize> =
        stretches.values().flat_map(|(_, posting)| posting.positions(length)).collect();
    let read = domains.select(&positions);
    let mut start = 0;
    let mut series = Logic::All(vec![]).to_circuit(&read, guard)?;
    for (_, posting) in stretches.values() {
        let places: Vec<usize> = (start..start + posting.cells.len()).collect();
        start += places.len();
        if !fold_in(&mut series, &posting.logic, &places, &read, budget, guard)? {
            return Ok(postings);
        }
    }
    let fits = fold_in(circuit, &Logic::Circuit(series), &positions, domains, budget, guard)?;
    Ok(if fits { others } else { postings })
}

/// Multiplies a condition on some positions into the circuit. Returns whether that was within budget.
pub(crate) fn fold_in(
    circuit: &mut Circuit,
    logic: &Logic,
    positions: &[usize],
    domains: &Domains,
    budget: usize,
    guard: &Guard,
) -> Result<bool> {
    let product = guard.within(budget, |guard| {
        let selected = domains.select(positions);
        let mut linear = logic.to_circuit(&selected, guard)?;
        if !positions.is_sorted_by(|a, b| a < b) {
            let reordered = Logic::Through(positions.to_vec(), Arc::new(Logic::Circuit(linear)));
            return super::logic::intersection(circuit, &reordered.determinised(domains, guard)?, guard);
        }
        if !linear.is_linear() {
            linear = Logic::Circuit(linear).determinised(&selected, guard)?;
        }
        circuit.intersect(&linear, positions, guard)
    })?;
    Ok(product.map(|product| *circuit = product).is_some())
}
