//! What the tree can branch on: any count over the rows that the relaxation leaves fractional.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Result, Worker};
use crate::solve::priced::decomposition::{BlockId, Column, Decomposition, Role};
use crate::solve::priced::master::{Decision, Master, Subject};
use crate::solve::priced::tuning::master::WHOLE;
use crate::solve::priced::tuning::tree::{PRIOR_OF_GATES, PRIOR_OF_NUMBERS};

/// A subject, and its amount in the relaxation.
pub(super) struct Candidate {
    pub subject: Subject,
    amount: f64,
    /// What it is expected to gain before it has been tried, as a multiple of the usual.
    pub prior: f64,
}

impl Candidate {
    /// `None` if the amount is whole.
    fn new(subject: Subject, amount: f64) -> Option<Self> {
        let prior = if matches!(subject, Subject::Gates { .. }) { PRIOR_OF_GATES } else { 1.0 };
        is_fractional(amount).then_some(Candidate { subject, amount, prior })
    }

    pub fn decision(&self, is_minimum: bool) -> Decision {
        Decision {
            subject: self.subject.clone(),
            count: self.amount.floor() as i64 + i64::from(is_minimum),
            is_minimum,
        }
    }

    /// To the whole number below, and to the one above.
    pub fn distances(&self) -> [f64; 2] {
        [self.amount - self.amount.floor(), self.amount.floor() + 1.0 - self.amount]
    }
}

/// By block and gate: how many rows use it. Only blocks that have several rows and no sums are listed.
pub(super) fn gate_flows(master: &Master) -> BTreeMap<(BlockId, usize), f64> {
    let mut flows = BTreeMap::new();
    for (column, amount) in
        master.solution().filter(|(column, _)| shares_gates(master.decomposition, column.block))
    {
        for &gate in &column.derivation {
            *flows.entry((column.block, gate as usize)).or_insert(0.0) += amount;
        }
    }
    flows
}

fn shares_gates(decomposition: &Decomposition, block: BlockId) -> bool {
    decomposition.count(block) > 1 && decomposition.blocks[block].sums.is_none()
}

/// The subjects that a column adds to, each with its entry.
fn subjects<'a>(
    decomposition: &'a Decomposition,
    column: &'a Column,
) -> impl Iterator<Item = (Subject, i64)> {
    let id = column.block;
    let block = &decomposition.blocks[column.block];
    // With one block, a linking constraint is a cell over again.
    let linkings = column.entries.iter().filter(|(linking, _)| {
        decomposition.blocks.len() > 1 && decomposition.linkings[*linking].is_simple()
    });
    let cells = column
        .word
        .iter()
        .enumerate()
        .map(move |(at, &symbol)| Subject::Cell { block: id, slot: block.slot(at, symbol) });
    let nodes = column.derivation.iter().filter(move |_| shares_gates(decomposition, id)).map(move |&gate| {
        let node = block.circuit.owner(gate as usize);
        Subject::Gates { block: id, node, gates: block.circuit.gate_range(node) }
    });
    linkings
        .map(|&(linking, entry)| (Subject::Linking(linking), entry))
        .chain(cells.chain(nodes).map(|subject| (subject, 1)))
}

/// The fractional counts. Of several that the same columns make up, only the first is listed.
pub(super) fn candidates(master: &Master, worker: &Worker) -> Result<Vec<Candidate>> {
    let decomposition = master.decomposition;
    worker.spend(master.solution().count() * decomposition.length() * 60)?;
    let mut numbers = FxHashMap::default();
    let mut tallies = Vec::<(Subject, f64, u64)>::new();
    let mut random = fastrand::Rng::with_seed(0);
    // A row that has one word can make nothing fractional by itself, but it counts toward linking constraints.
    for (column, amount) in master.solution() {
        let mark = random.u64(..);
        let is_settled = decomposition.count(column.block) == 1 && amount > 1.0 - WHOLE;
        for (subject, entry) in subjects(decomposition, column).take_while(|_| !is_settled) {
            let number = *numbers.entry(subject.clone()).or_insert(tallies.len());
            tallies.extend((number == tallies.len()).then_some((subject, 0.0, 0)));
            tallies[number].1 += amount * entry as f64;
            tallies[number].2 ^= mark;
        }
    }
    tallies.sort_by_key(|(subject, ..)| matches!(subject, Subject::Gates { .. }));
    let mut seen = FxHashSet::default();
    let fractional = tallies.into_iter().filter_map(|(subject, amount, marks)| {
        Candidate::new(subject, amount).filter(|_| seen.insert(marks))
    });
    let mut found: Vec<_> = fractional.collect();
    add_settled_rows(master, &mut found);
    found.extend(master.decomposition.block_ids().filter_map(|block| at_mean(master, block)));
    Ok(if found.is_empty() { single_gates(master) } else { found })
}

/// For a number: the cell that splits its range at its mean. The others leave both sides the same mean.
fn at_mean(master: &Master, id: BlockId) -> Option<Candidate> {
    let block = &master.decomposition.blocks[id];
    let Role::Number(number) = &block.role else { return None };
    let used = master
        .solution()
        .filter(|(column, _)| column.block == id)
        .map(|(column, amount)| (column.word.iter().sum::<usize>(), amount));
    let mean: f64 = used.clone().map(|(value, amount)| value as f64 * amount).sum();
    // With convex costs, a mixture whose mean is whole is no cheaper than that number itself.
    let is_convex =
        number.has_even_steps && (0..block.length()).map(|at| block.costs[block.slot(at, 1)]).is_sorted();
    let cell = Some((mean + WHOLE) as usize)
        .filter(|&cell| cell < block.length() && (is_fractional(mean) || !is_convex))?;
    let amount = used.filter(|&(value, _)| value > cell).map(|(_, amount)| amount).sum();
    Some(Candidate {
        prior: PRIOR_OF_NUMBERS,
        ..Candidate::new(Subject::Cell { block: id, slot: block.slot(cell, 1) }, amount)?
    })
}

fn is_fractional(amount: f64) -> bool {
    (amount - amount.round()).abs() > 10.0 * WHOLE
}

/// Completes the amounts of linking constraints with the rows that have one word.
fn add_settled_rows(master: &Master, found: &mut [Candidate]) {
    let is_settled = |&(column, amount): &(&std::sync::Arc<Column>, f64)| {
        master.decomposition.count(column.block) == 1 && amount > 1.0 - WHOLE
    };
    let settled: Vec<_> = master.solution().filter(is_settled).map(|(column, _)| column.clone()).collect();
    let activities = master.decomposition.activities(&settled);
    for candidate in found {
        if let Subject::Linking(linking) = candidate.subject {
            candidate.amount += activities[linking] as f64;
        }
    }
}

fn single_gates(master: &Master) -> Vec<Candidate> {
    let candidate = |((block, gate), amount): ((BlockId, usize), f64)| {
        let node = master.decomposition.blocks[block].circuit.owner(gate);
        Candidate::new(Subject::Gates { block, node, gates: gate..gate + 1 }, amount)
    };
    gate_flows(master).into_iter().filter_map(candidate).collect()
}
