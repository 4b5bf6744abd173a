//! Takes out the linking constraints that no longer depend on a choice.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Decomposition;
use super::block::{Block, Nonzero, Nonzeros};
use super::linking::{Linking, LinkingId};
use crate::base::{Distinct, Guard, Result};
use crate::circuit::Domains;

/// What becomes of a linking constraint.
#[derive(Clone, Copy)]
enum Fate {
    Kept(LinkingId),
    /// Its penalty is a straight line over all that it can reach, so this is a cost for each unit.
    Costs(i64),
    /// It is at its limit already, and every link would add to it.
    Forbids,
}

/// What one row can add to the linking constraints.
#[derive(Default)]
struct Reach {
    /// The nonzeros whose cells have a choice.
    open: Vec<Nonzero>,
    /// For a linking constraint: what a cell adds whatever it takes.
    forced: Vec<(LinkingId, i64)>,
    /// For a linking constraint: the least and the most that a cell with a choice adds.
    ranges: Vec<(LinkingId, i64, i64)>,
}

impl Reach {
    /// `is_optional` says that the row may be left out.
    fn of(block: &Block, is_optional: bool) -> Reach {
        let mut reach = Reach::default();
        let mut here = vec![];
        for at in 0..block.length() {
            here.extend(block.nonzeros_at(at).iter().filter(|nonzero| block.domains.flags()[nonzero.slot]));
            here.sort_unstable_by_key(|nonzero: &Nonzero| nonzero.linking);
            let options = block.domains.of(at).count() + usize::from(is_optional);
            for nonzeros in here.chunk_by(|a, b| a.linking == b.linking) {
                let coefficients = nonzeros
                    .iter()
                    .map(|nonzero| i64::from(nonzero.coefficient))
                    .chain((nonzeros.len() < options).then_some(0));
                match coefficients.fold((i64::MAX, i64::MIN), |(least, most), coefficient| {
                    (least.min(coefficient), most.max(coefficient))
                }) {
                    (least, most) if least == most => reach.forced.push((nonzeros[0].linking, least)),
                    (least, most) => {
                        reach.ranges.push((nonzeros[0].linking, least, most));
                        reach.open.extend(nonzeros);
                    }
                }
            }
            here.clear();
        }
        reach
    }
}

/// The activities that a linking constraint can have, and whether all its nonzeros add to it.
#[derive(Clone, Copy)]
struct Activities {
    least: i64,
    most: i64,
    only_rises: bool,
}

impl Decomposition {
    /// The same solutions at the same values, with its linking constraints numbered afresh: it is the first
    /// decomposition.
    pub fn presolved_root(self, guard: &Guard) -> Result<Decomposition> {
        let presolved = self.presolved(guard)?;
        Ok(Decomposition {
            origins: (0..presolved.linkings.len()).map(LinkingId::new).collect(),
            ..presolved
        })
    }

    /// The same solutions at the same values.
    pub fn presolved(mut self, guard: &Guard) -> Result<Decomposition> {
        self.narrow_domains(guard)?;
        let (kinds, kind_of) = self.kinds();
        let reaches: Vec<Reach> =
            kinds.iter().map(|&first| Reach::of(&self.blocks[first], self.head_count.is_some())).collect();
        let activities = self.take_forced(&reaches, &kind_of);
        let fates = self.settle_linkings(&activities);
        let mut settled = vec![];
        for (&first, reach) in kinds.iter().zip(reaches) {
            guard.poll()?;
            settled.push(with_nonzeros(&self.blocks[first], reach.open, &fates));
        }
        for (block, kind) in self.blocks.iter_mut().zip(kind_of) {
            let (nonzeros, added, domains) = &settled[kind];
            block.nonzeros = nonzeros.clone();
            if let Some(added) = added {
                block.costs = block.costs.iter().zip(added).map(|(cost, added)| cost + added).collect();
            }
            match domains {
                Some(domains) if block.sums.is_none() => {
                    *block = block.restricted((**domains).clone(), |_| true, guard)?
                }
                Some(domains) => block.domains = domains.clone(),
                None => {}
            }
        }
        let mut costs = Distinct::default();
        for block in &mut self.blocks {
            block.costs = costs.shared(block.costs.clone());
        }
        Ok(self)
    }

    /// Leaves each block just the slots that some word of its circuit takes.
    fn narrow_domains(&mut self, guard: &Guard) -> Result<()> {
        let mut known = FxHashMap::default();
        let narrowed = |block: &Block| {
            guard.poll()?;
            let supports = || block.circuit.supports(&block.domains).map(Arc::new);
            Ok(known
                .entry((Arc::as_ptr(&block.circuit), Arc::as_ptr(&block.domains)))
                .or_insert_with(supports)
                .clone())
        };
        let all = self.blocks.iter().map(narrowed).collect::<Result<Vec<_>>>()?;
        for (block, domains) in self.blocks.iter_mut().zip(all) {
            self.is_infeasible |= domains.is_none() && self.head_count.is_none();
            block.domains =
                domains.unwrap_or_else(|| Arc::new(Domains::filled(block.length(), block.symbols(), false)));
        }
        Ok(())
    }

    /// The first of the blocks with each pair of nonzeros and domains, and for each block which of those it
    /// is like.
    fn kinds(&self) -> (Vec<usize>, Vec<usize>) {
        let mut distinct = Distinct::default();
        let mut firsts = vec![];
        let kind = |(index, block): (usize, &Block)| {
            let kind = distinct.number((Arc::as_ptr(&block.nonzeros), Arc::as_ptr(&block.domains)));
            firsts.extend((kind == firsts.len()).then_some(index));
            kind
        };
        let kind_of = self.blocks.iter().enumerate().map(kind).collect();
        (firsts, kind_of)
    }

    /// Moves what is forced into the linking constraints' fixed parts, and returns the ranges of the rest.
    fn take_forced(&mut self, reaches: &[Reach], kind_of: &[usize]) -> Vec<Activities> {
        let mut rows = vec![0; reaches.len()];
        for block in self.block_ids() {
            rows[kind_of[block]] += self.count(block) as i64;
        }
        let mut activities = vec![Activities { least: 0, most: 0, only_rises: true }; self.linkings.len()];
        for (reach, rows) in reaches.iter().zip(rows) {
            for &(linking, amount) in &reach.forced {
                self.linkings[linking].fixed += rows * amount;
            }
            for &(linking, least, most) in &reach.ranges {
                let so_far = &mut activities[linking];
                *so_far = Activities {
                    least: so_far.least + rows * least,
                    most: so_far.most + rows * most,
                    only_rises: so_far.only_rises && least == 0,
                };
            }
        }
        activities
    }

    fn settle_linkings(&mut self, activities: &[Activities]) -> Vec<Fate> {
        let all = std::mem::take(&mut self.linkings)
            .into_iter()
            .zip(std::mem::take(&mut self.origins))
            .zip(activities);
        let fate = |((linking, origin), &Activities { least, most, only_rises }): (
            (Linking, LinkingId),
            &Activities,
        )| {
            let reach = (linking.fixed + least, linking.fixed + most);
            let limits = linking.penalty.limits();
            self.is_infeasible |= reach.0 > limits.1 || reach.1 < limits.0;
            let at_least = linking.penalty.nearest(reach.0).0 as i64;
            if let Some(slope) = linking.penalty.slope_within(reach) {
                self.offset += at_least - slope * least;
                Fate::Costs(slope)
            } else if only_rises && reach.0 == limits.1 {
                self.offset += at_least;
                Fate::Forbids
            } else {
                self.linkings.push(linking);
                self.origins.push(origin);
                Fate::Kept(LinkingId::new(self.linkings.len() - 1))
            }
        };
        all.map(fate).collect()
    }
}

/// The nonzeros that are left, and if they change, what is added to the costs and what is left of the domains.
fn with_nonzeros(
    block: &Block,
    open: Vec<Nonzero>,
    fates: &[Fate],
) -> (Arc<Nonzeros>, Option<Vec<i64>>, Option<Arc<Domains>>) {
    let mut kept = vec![];
    let mut added = None;
    let mut domains = None;
    for nonzero in open {
        match fates[nonzero.linking] {
            Fate::Kept(linking) => kept.push(Nonzero { linking, ..nonzero }),
            Fate::Costs(0) => {}
            Fate::Costs(cost) => {
                added.get_or_insert_with(|| vec![0; block.costs.len()])[nonzero.slot] +=
                    cost * i64::from(nonzero.coefficient)
            }
            Fate::Forbids => {
                let at = nonzero.slot.index() / block.symbols();
                let symbol = nonzero.slot.index() % block.symbols();
                domains.get_or_insert_with(|| (*block.domains).clone()).set(at, symbol, false);
            }
        }
    }
    (Arc::new(Nonzeros::new(kept, block.costs.len())), added, domains.map(Arc::new))
}
