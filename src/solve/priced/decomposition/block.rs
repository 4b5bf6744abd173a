//! Rows with the same rules, costs and linking constraints.

use std::ops::Range;
use std::sync::Arc;

use super::linking::LinkingId;
use super::penalty::Penalty;
use super::role::Role;
use crate::base::{Error, Guard, Result, index_type};
use crate::circuit::{Circuit, Domains, Spine, Tally};
use crate::model::{Profile, Weighing};
use crate::solve::priced::tuning::table::{LARGEST_TOTAL, WIDEST};

index_type!(pub(in crate::solve::priced) BlockId);

index_type! {
    /// A position and a symbol of a block, in the order of a circuit's leaves.
    pub(in crate::solve::priced) Slot
}

/// A row that takes a slot adds the coefficient to the linking constraint.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::solve::priced) struct Nonzero {
    pub slot: Slot,
    pub linking: LinkingId,
    pub coefficient: i32,
}

/// A block's nonzeros, by slot and then by linking constraint.
#[derive(PartialEq, Eq, Hash)]
pub(in crate::solve::priced) struct Nonzeros {
    all: Vec<Nonzero>,
    /// Where each slot's begin, and where the last one's end.
    first: Vec<u32>,
}

impl Nonzeros {
    /// Nonzeros of the same slot and linking constraint add up.
    pub fn new(mut all: Vec<Nonzero>, slots: usize) -> Self {
        all.sort_unstable_by_key(|nonzero| (nonzero.slot, nonzero.linking));
        all.dedup_by(|next, kept| {
            let is_same = (next.slot, next.linking) == (kept.slot, kept.linking);
            kept.coefficient += if is_same { next.coefficient } else { 0 };
            is_same
        });
        all.retain(|nonzero| nonzero.coefficient != 0);
        let mut first = vec![0; slots + 1];
        for nonzero in &all {
            first[nonzero.slot.index() + 1] += 1;
        }
        for slot in 1..=slots {
            first[slot] += first[slot - 1];
        }
        Nonzeros { all, first }
    }

    pub fn all(&self) -> &[Nonzero] {
        &self.all
    }

    pub fn of_slots(&self, slots: Range<usize>) -> &[Nonzero] {
        &self.all[self.first[slots.start] as usize..self.first[slots.end] as usize]
    }

    pub fn of(&self, slot: Slot) -> &[Nonzero] {
        self.of_slots(slot.index()..slot.index() + 1)
    }
}

/// A weighted count within a row, which is not part of its circuit.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::solve::priced) struct RowSum {
    /// By position in the row.
    pub weights: Profile,
    /// They ascend, and there is at least one.
    pub positions: Arc<[usize]>,
    pub penalty: Arc<Penalty>,
    /// Bounds on the total.
    pub range: (i64, i64),
}

impl RowSum {
    pub fn span(&self) -> Range<usize> {
        self.positions[0]..self.positions[self.positions.len() - 1] + 1
    }

    /// Whether it has few totals, and no part of a word adds too much.
    fn fits_a_table(&self) -> bool {
        let largest = self.weights.heaviest() * self.positions.len() as i64;
        self.range.1 - self.range.0 <= WIDEST && largest <= LARGEST_TOTAL
    }

    /// Its positions, in runs that have the same weights.
    pub fn runs(&self) -> impl Iterator<Item = &[usize]> {
        self.positions.chunks(if let Profile::Even(_) = self.weights { self.positions.len() } else { 1 })
    }

    pub fn positions_in(&self, window: &Range<usize>) -> &[usize] {
        let [from, to] = [window.start, window.end].map(|end| self.positions.partition_point(|&at| at < end));
        &self.positions[from..to]
    }

    pub fn counts(&self, position: usize) -> bool {
        if self.positions.len() == self.span().len() {
            self.span().contains(&position)
        } else {
            self.positions.binary_search(&position).is_ok()
        }
    }

    /// What the part of a word within the window adds.
    pub fn total(&self, word: &[usize], window: &Range<usize>) -> i64 {
        self.positions_in(window).iter().map(|&at| self.weights.at(at).of(word[at])).sum()
    }
}

/// A block's sums, and its circuit in the form that prices them.
pub(in crate::solve::priced) struct Sums {
    pub all: Vec<RowSum>,
    /// By period of the spine: the sum that is its total, if any is.
    pub of_period: Vec<Option<usize>>,
    pub spine: Arc<Spine>,
}

/// The sums that a spine keeps the totals of, in order. They do not overlap.
pub(super) fn chain(sums: &[RowSum]) -> Vec<usize> {
    let mut wanted: Vec<usize> = (0..sums.len()).filter(|&sum| sums[sum].fits_a_table()).collect();
    // Multipliers steer least well toward a sum with two ends, and then toward one that most cells add to.
    wanted.sort_by_key(|&sum| {
        let RowSum { weights, positions, penalty, .. } = &sums[sum];
        std::cmp::Reverse((
            penalty.sides() == (true, true),
            weights.at(positions[0]).terms().count(),
            positions.len(),
        ))
    });
    let mut chain: Vec<usize> = vec![];
    for sum in wanted {
        let place = chain.partition_point(|&other| sums[other].span().end <= sums[sum].span().start);
        if chain.get(place).is_none_or(|&next| sums[next].span().start >= sums[sum].span().end) {
            chain.insert(place, sum);
        }
    }
    chain
}

impl Sums {
    /// `None` for a circuit with no word.
    pub(super) fn new(circuit: &Circuit, all: Vec<RowSum>, guard: &Guard) -> Result<Option<Sums>> {
        let (of_period, spine) = match Sums::spine(circuit, &all, &chain(&all), guard) {
            Err(Error::Limit { .. }) => Sums::spine(circuit, &all, &[], guard)?,
            built => built?,
        };
        Ok(spine.map(|spine| Sums { all, of_period, spine: Arc::new(spine) }))
    }

    fn spine(
        circuit: &Circuit,
        all: &[RowSum],
        chain: &[usize],
        guard: &Guard,
    ) -> Result<(Vec<Option<usize>>, Option<Spine>)> {
        let mut owners = vec![None; circuit.length];
        for &sum in chain {
            owners[all[sum].span()].fill(Some(sum));
        }
        let runs = || owners.chunk_by(|a, b| a == b);
        let weight = |at: usize, symbol| {
            owners[at]
                .map(|sum| &all[sum])
                .filter(|sum| sum.counts(at))
                .map_or(0, |sum| sum.weights.at(at).of(symbol) as i32)
        };
        let periods =
            runs().zip(0..).flat_map(|(run, period)| std::iter::repeat_n(period, run.len())).collect();
        Ok((
            runs().map(|run| run[0]).collect(),
            Spine::new(circuit, &Tally { periods, weight: &weight }, guard)?,
        ))
    }
}

/// Its words are those of the circuit that are within the domains and keep the sums.
/// A block with sums has one row, unless the rows are being counted.
#[derive(Clone)]
pub(in crate::solve::priced) struct Block {
    pub role: Role,
    /// An auxiliary block has one, after those of the matrix.
    pub rows: Vec<usize>,
    pub circuit: Arc<Circuit>,
    /// The size of the model's alphabet. The circuit's is twice that where symbols have twins, for a counter.
    pub plain_symbols: usize,
    pub sums: Option<Arc<Sums>>,
    pub domains: Arc<Domains>,
    /// By slot.
    pub costs: Arc<[i64]>,
    pub nonzeros: Arc<Nonzeros>,
}

impl Block {
    pub fn length(&self) -> usize {
        self.circuit.length
    }

    pub fn symbols(&self) -> usize {
        self.circuit.symbols
    }

    pub fn slot(&self, position: usize, symbol: usize) -> Slot {
        Slot::new(position * self.symbols() + symbol)
    }

    /// The block's symbols for one of the model's: itself, and its twin if it has one.
    pub fn twins(&self, symbol: usize) -> impl Iterator<Item = usize> + use<> {
        (symbol..self.symbols()).step_by(self.plain_symbols)
    }

    /// Whether a position may take one of the model's symbols.
    pub fn allows(&self, position: usize, symbol: usize) -> bool {
        self.twins(symbol).any(|twin| self.domains.allows(position, twin))
    }

    pub fn nonzeros_at(&self, position: usize) -> &[Nonzero] {
        self.nonzeros.of_slots(position * self.symbols()..(position + 1) * self.symbols())
    }

    pub fn row_sums(&self) -> &[RowSum] {
        self.sums.as_ref().map_or(&[], |sums| &sums.all)
    }

    pub fn is_auxiliary(&self) -> bool {
        !matches!(self.role, Role::Rows)
    }

    /// Whether any prices on the linking constraints give both blocks the same prices on their circuits.
    pub fn is_priced_like(&self, other: &Block) -> bool {
        Arc::ptr_eq(&self.circuit, &other.circuit)
            && Arc::ptr_eq(&self.nonzeros, &other.nonzeros)
            && Arc::ptr_eq(&self.costs, &other.costs)
            && Arc::ptr_eq(&self.domains, &other.domains)
    }

    /// The same block with fewer derivations.
    pub fn restricted(
        &self,
        domains: Domains,
        keeps: impl Fn(usize) -> bool,
        guard: &Guard,
    ) -> Result<Block> {
        let circuit = self.circuit.restricted(&domains, keeps, guard)?;
        let sums = self.sums.as_ref().map(|sums| Sums::new(&circuit, sums.all.clone(), guard)).transpose()?;
        Ok(Block {
            circuit: Arc::new(circuit),
            sums: sums.flatten().map(Arc::new),
            domains: Arc::new(domains),
            ..self.clone()
        })
    }
}
