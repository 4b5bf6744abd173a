//! What the tree can branch on: any count of rows that the relaxation leaves fractional.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::market::Market;
use super::master::{Master, WHOLE};
use super::pattern::Pattern;
use crate::circuit::Node;

/// Something that each row does or does not do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    /// It counts toward a need.
    Need(usize),
    /// It is in this group, and takes this (position, symbol).
    Cell { group: usize, slot: usize },
    /// It is in this group, and its derivation has one of these gates of a node.
    Gates { group: usize, node: Node, gates: Range<usize> },
}

/// At least, or at most, so many rows do it.
#[derive(Clone, Debug)]
pub(super) struct Decision {
    pub subject: Subject,
    pub count: usize,
    pub is_minimum: bool,
}

impl Subject {
    pub fn counts(&self, market: &Market, pattern: &Pattern) -> bool {
        match self {
            Subject::Need(need) => pattern.needs.binary_search(&(*need as u32)).is_ok(),
            Subject::Cell { group, slot } => {
                *group == pattern.group && pattern.word[slot / market.symbols] == slot % market.symbols
            }
            Subject::Gates { group, gates, .. } => {
                let next = pattern.gates.partition_point(|&gate| (gate as usize) < gates.start);
                *group == pattern.group
                    && pattern.gates.get(next).is_some_and(|&gate| (gate as usize) < gates.end)
            }
        }
    }
}

/// A subject, and how many rows do it in the relaxation.
#[derive(Clone)]
pub(super) struct Candidate {
    pub subject: Subject,
    pub amount: f64,
}

impl Candidate {
    pub fn decision(&self, is_minimum: bool) -> Decision {
        Decision {
            subject: self.subject.clone(),
            count: self.amount as usize + usize::from(is_minimum),
            is_minimum,
        }
    }

    /// How far it is from the nearest whole number.
    pub fn fraction(&self) -> f64 {
        (self.amount - self.amount.round()).abs()
    }
}

/// By group and gate: how many rows use it.
fn gate_flows(master: &Master) -> BTreeMap<(usize, usize), f64> {
    let mut flows = BTreeMap::new();
    for (pattern, amount) in master.solution() {
        pattern
            .gates
            .iter()
            .for_each(|&gate| *flows.entry((pattern.group, gate as usize)).or_insert(0.0) += amount);
    }
    flows
}

/// The fractional counts. Of several that the same patterns make up, only the first is listed.
pub(super) fn candidates(master: &Master) -> Vec<Candidate> {
    let market = master.market;
    let mut tallies = rustc_hash::FxHashMap::<Subject, (f64, u64)>::default();
    let mut random = fastrand::Rng::with_seed(0);
    let mut order = vec![];
    for (pattern, amount) in master.solution() {
        let (group, circuit, mark) = (pattern.group, &market.groups[pattern.group].circuit, random.u64(..));
        let needs = pattern
            .needs
            .iter()
            .filter(|_| market.groups.len() > 1)
            .map(|&need| Subject::Need(need as usize));
        let cells = pattern
            .word
            .iter()
            .enumerate()
            .map(|(at, symbol)| Subject::Cell { group, slot: at * market.symbols + symbol });
        let nodes = pattern.gates.iter().filter(|_| market.count(group) > 1).map(|&gate| {
            let node = circuit.owner(gate as usize);
            Subject::Gates { group, node, gates: circuit.gate_range(node) }
        });
        for subject in needs.chain(cells).chain(nodes) {
            let tally = tallies.entry(subject).or_insert_with_key(|subject| {
                order.push(subject.clone());
                (0.0, 0)
            });
            *tally = (tally.0 + amount, tally.1 ^ mark);
        }
    }
    order.sort_by_key(|subject| matches!(subject, Subject::Gates { .. }));
    let mut seen = rustc_hash::FxHashSet::default();
    let distinct = order.into_iter().filter(|subject| seen.insert(tallies[subject].1));
    let is_fractional = |candidate: &Candidate| candidate.fraction() > 10.0 * WHOLE;
    let found: Vec<_> = distinct
        .map(|subject| Candidate { amount: tallies[&subject].0, subject })
        .filter(is_fractional)
        .collect();
    if !found.is_empty() {
        return found;
    }
    let single_gates = gate_flows(master).into_iter().filter(|&((group, _), _)| market.count(group) > 1).map(
        |((group, gate), amount)| Candidate {
            subject: Subject::Gates {
                group,
                node: market.groups[group].circuit.owner(gate),
                gates: gate..gate + 1,
            },
            amount,
        },
    );
    single_gates.filter(is_fractional).collect()
}

/// One pattern for each row, where no count is fractional. Whole flows through the gates split into derivations.
pub(super) fn whole_solution(master: &Master) -> Option<Vec<Arc<Pattern>>> {
    let (market, mut patterns) = (master.market, vec![]);
    let mut flows = gate_flows(master);
    for (index, group) in market.groups.iter().enumerate() {
        let own = master.solution().filter(|(pattern, _)| pattern.group == index);
        let rows = own.clone().map(|(_, amount)| amount).sum::<f64>().round() as usize;
        if rows > market.count(index) || (rows < market.count(index) && market.head_count.is_none()) {
            return None;
        }
        if market.count(index) == 1 {
            patterns.extend(
                own.filter(|(_, amount)| rows == 1 && *amount > 20.0 * WHOLE)
                    .map(|(pattern, _)| pattern.clone())
                    .min_by_key(|pattern| pattern.cost),
            );
        } else if own.clone().all(|(_, amount)| (amount - amount.round()).abs() < 0.01) {
            patterns.extend(
                own.flat_map(|(pattern, amount)| {
                    std::iter::repeat_n(pattern.clone(), amount.round() as usize)
                }),
            );
        } else if !group.sums.is_empty() {
            return None;
        } else {
            for _ in 0..rows {
                patterns.push(market.derived(index, |node| {
                    let range = group.circuit.gate_range(node);
                    let used = flows
                        .range_mut((index, range.start)..(index, range.end))
                        .find(|(_, flow)| **flow > 0.5);
                    let Some((&(_, gate), flow)) = used else { return range.start };
                    *flow -= 1.0;
                    gate
                }));
            }
        }
    }
    (market.head_count.is_some() || patterns.len() == market.rows()).then_some(patterns)
}
