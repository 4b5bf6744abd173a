//! What the tree can branch on: any count of rows that the relaxation leaves fractional.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::solve::priced::decomposition::Column;
use crate::solve::priced::master::{Decision, Master, Subject};
use crate::solve::priced::tuning::master::WHOLE;

/// A subject, and how many rows do it in the relaxation.
#[derive(Clone)]
pub(in crate::solve::priced) struct Candidate {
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

/// By block and gate: how many rows use it.
fn gate_flows(master: &Master) -> BTreeMap<(usize, usize), f64> {
    let mut flows = BTreeMap::new();
    for (column, amount) in master.solution() {
        column
            .gates
            .iter()
            .for_each(|&gate| *flows.entry((column.block, gate as usize)).or_insert(0.0) += amount);
    }
    flows
}

/// The fractional counts. Of several that the same columns make up, only the first is listed.
pub(in crate::solve::priced) fn candidates(master: &Master) -> Vec<Candidate> {
    let decomposition = master.decomposition;
    let mut tallies = rustc_hash::FxHashMap::<Subject, (f64, u64)>::default();
    let mut random = fastrand::Rng::with_seed(0);
    let mut order = vec![];
    for (column, amount) in master.solution() {
        let (block, circuit, mark) =
            (column.block, &decomposition.blocks[column.block].circuit, random.u64(..));
        let needs = column
            .needs
            .iter()
            .filter(|_| decomposition.blocks.len() > 1)
            .map(|&need| Subject::Need(need as usize));
        let cells = column
            .word
            .iter()
            .enumerate()
            .map(|(at, symbol)| Subject::Cell { block, slot: at * decomposition.symbols + symbol });
        let nodes = column.gates.iter().filter(|_| decomposition.count(block) > 1).map(|&gate| {
            let node = circuit.owner(gate as usize);
            Subject::Gates { block, node, gates: circuit.gate_range(node) }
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
    let single_gates = gate_flows(master)
        .into_iter()
        .filter(|&((block, _), _)| decomposition.count(block) > 1)
        .map(|((block, gate), amount)| Candidate {
            subject: Subject::Gates {
                block,
                node: decomposition.blocks[block].circuit.owner(gate),
                gates: gate..gate + 1,
            },
            amount,
        });
    single_gates.filter(is_fractional).collect()
}

/// One column for each row, where no count is fractional. Whole flows through the gates split into derivations.
pub(in crate::solve::priced) fn whole_solution(master: &Master) -> Option<Vec<Arc<Column>>> {
    let (decomposition, mut columns) = (master.decomposition, vec![]);
    let mut flows = gate_flows(master);
    for (index, block) in decomposition.blocks.iter().enumerate() {
        let own = master.solution().filter(|(column, _)| column.block == index);
        let rows = own.clone().map(|(_, amount)| amount).sum::<f64>().round() as usize;
        if rows > decomposition.count(index)
            || (rows < decomposition.count(index) && decomposition.head_count.is_none())
        {
            return None;
        }
        if decomposition.count(index) == 1 {
            columns.extend(
                own.filter(|(_, amount)| rows == 1 && *amount > 20.0 * WHOLE)
                    .map(|(column, _)| column.clone())
                    .min_by_key(|column| column.cost),
            );
        } else if own.clone().all(|(_, amount)| (amount - amount.round()).abs() < 0.01) {
            columns.extend(
                own.flat_map(|(column, amount)| std::iter::repeat_n(column.clone(), amount.round() as usize)),
            );
        } else if !block.sums.is_empty() {
            return None;
        } else {
            for _ in 0..rows {
                columns.push(decomposition.derived(index, |node| {
                    let range = block.circuit.gate_range(node);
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
    (decomposition.head_count.is_some() || columns.len() == decomposition.rows()).then_some(columns)
}
