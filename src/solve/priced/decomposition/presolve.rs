//! Takes out the ties that no longer depend on a choice.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Decomposition;
use super::block::{Block, Link, Links};
use super::tie::{Tie, TieId};
use crate::base::{Distinct, Guard, Result};
use crate::circuit::Domains;

/// What becomes of a tie.
#[derive(Clone, Copy)]
enum Fate {
    Kept(TieId),
    /// Its penalty is a straight line over all that it can reach, so this is a cost for each unit.
    Costs(i64),
    /// It is at its limit already, and every link would add to it.
    Forbids,
}

/// What one row can add to the ties.
#[derive(Default)]
struct Reach {
    /// The links whose cells have a choice.
    open: Vec<Link>,
    /// For a tie: what a cell adds whatever it takes.
    forced: Vec<(TieId, i64)>,
    /// For a tie: the least and the most that a cell with a choice adds.
    ranges: Vec<(TieId, i64, i64)>,
}

impl Reach {
    /// `is_optional` says that the row may be left out.
    fn of(block: &Block, is_optional: bool) -> Reach {
        let mut reach = Reach::default();
        let mut here = vec![];
        for at in 0..block.length() {
            here.extend(block.links_at(at).iter().filter(|link| block.domains.flags()[link.slot]));
            here.sort_unstable_by_key(|link: &Link| link.tie);
            let options = block.domains.of(at).count() + usize::from(is_optional);
            for links in here.chunk_by(|a, b| a.tie == b.tie) {
                let coefficients = links
                    .iter()
                    .map(|link| i64::from(link.coefficient))
                    .chain((links.len() < options).then_some(0));
                match coefficients
                    .fold((i64::MAX, i64::MIN), |(least, most), own| (least.min(own), most.max(own)))
                {
                    (least, most) if least == most => reach.forced.push((links[0].tie, least)),
                    (least, most) => {
                        reach.ranges.push((links[0].tie, least, most));
                        reach.open.extend(links);
                    }
                }
            }
            here.clear();
        }
        reach
    }
}

/// The activities that a tie can have, and whether all its links add to it.
#[derive(Clone, Copy)]
struct Activities {
    least: i64,
    most: i64,
    only_rises: bool,
}

impl Decomposition {
    /// The same solutions at the same values, with its ties numbered afresh: it is the first decomposition.
    pub fn presolved_root(self, guard: &Guard) -> Result<Decomposition> {
        let presolved = self.presolved(guard)?;
        Ok(Decomposition { origins: (0..presolved.ties.len()).map(TieId::new).collect(), ..presolved })
    }

    /// The same solutions at the same values.
    pub fn presolved(mut self, guard: &Guard) -> Result<Decomposition> {
        self.narrow_domains(guard)?;
        let (kinds, kind_of) = self.kinds();
        let reaches: Vec<Reach> =
            kinds.iter().map(|&first| Reach::of(&self.blocks[first], self.head_count.is_some())).collect();
        let activities = self.take_forced(&reaches, &kind_of);
        let fates = self.settle_ties(&activities);
        let mut settled = vec![];
        for (&first, reach) in kinds.iter().zip(reaches) {
            guard.poll()?;
            settled.push(relinked(&self.blocks[first], reach.open, &fates));
        }
        for (block, kind) in self.blocks.iter_mut().zip(kind_of) {
            let (links, added, domains) = &settled[kind];
            block.links = links.clone();
            if let Some(added) = added {
                block.costs = block.costs.iter().zip(added).map(|(own, added)| own + added).collect();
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
        self.blocks.iter_mut().for_each(|block| block.costs = costs.shared(block.costs.clone()));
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

    /// The first of the blocks with each pair of links and domains, and for each block which of those it is like.
    fn kinds(&self) -> (Vec<usize>, Vec<usize>) {
        let mut distinct = Distinct::default();
        let mut firsts = vec![];
        let kind = |(index, block): (usize, &Block)| {
            let kind = distinct.number((Arc::as_ptr(&block.links), Arc::as_ptr(&block.domains)));
            firsts.extend((kind == firsts.len()).then_some(index));
            kind
        };
        let kind_of = self.blocks.iter().enumerate().map(kind).collect();
        (firsts, kind_of)
    }

    /// Moves what is forced into the ties' fixed parts, and returns the ranges of the rest.
    fn take_forced(&mut self, reaches: &[Reach], kind_of: &[usize]) -> Vec<Activities> {
        let mut rows = vec![0; reaches.len()];
        self.block_ids().for_each(|block| rows[kind_of[block]] += self.count(block) as i64);
        let mut activities = vec![Activities { least: 0, most: 0, only_rises: true }; self.ties.len()];
        for (reach, rows) in reaches.iter().zip(rows) {
            reach.forced.iter().for_each(|&(tie, amount)| self.ties[tie].fixed += rows * amount);
            for &(tie, least, most) in &reach.ranges {
                let own = &mut activities[tie];
                *own = Activities {
                    least: own.least + rows * least,
                    most: own.most + rows * most,
                    only_rises: own.only_rises && least == 0,
                };
            }
        }
        activities
    }

    fn settle_ties(&mut self, activities: &[Activities]) -> Vec<Fate> {
        let all =
            std::mem::take(&mut self.ties).into_iter().zip(std::mem::take(&mut self.origins)).zip(activities);
        let fate = |((tie, origin), &Activities { least, most, only_rises }): ((Tie, TieId), &Activities)| {
            let reach = (tie.fixed + least, tie.fixed + most);
            let limits = tie.penalty.limits();
            self.is_infeasible |= reach.0 > limits.1 || reach.1 < limits.0;
            let at_least = tie.penalty.nearest(reach.0).0 as i64;
            if let Some(slope) = tie.penalty.slope_within(reach) {
                self.offset += at_least - slope * least;
                Fate::Costs(slope)
            } else if only_rises && reach.0 == limits.1 {
                self.offset += at_least;
                Fate::Forbids
            } else {
                self.ties.push(tie);
                self.origins.push(origin);
                Fate::Kept(TieId::new(self.ties.len() - 1))
            }
        };
        all.map(fate).collect()
    }
}

/// The links that are left, and if they change, what is added to the costs and what is left of the domains.
fn relinked(
    block: &Block,
    open: Vec<Link>,
    fates: &[Fate],
) -> (Arc<Links>, Option<Vec<i64>>, Option<Arc<Domains>>) {
    let mut kept = vec![];
    let mut added = None;
    let mut domains = None;
    for link in open {
        match fates[link.tie] {
            Fate::Kept(tie) => kept.push(Link { tie, ..link }),
            Fate::Costs(0) => {}
            Fate::Costs(cost) => {
                added.get_or_insert_with(|| vec![0; block.costs.len()])[link.slot] +=
                    cost * i64::from(link.coefficient)
            }
            Fate::Forbids => {
                let at = link.slot.index() / block.symbols();
                let symbol = link.slot.index() % block.symbols();
                domains.get_or_insert_with(|| (*block.domains).clone()).set(at, symbol, false);
            }
        }
    }
    (Arc::new(Links::new(kept, block.costs.len())), added, domains.map(Arc::new))
}
