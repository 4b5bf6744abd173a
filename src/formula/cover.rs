//! Demand: a count of the cells that take a symbol, with its limits and its penalties.

use super::count::Count;
use super::encoder::Encoder;
use super::{Cardinality, Compaction, Lit};
use crate::base::Result;
use crate::lower::Cover;
use crate::model::Need;

/// A cost on every count makes a totalizer quadratic. Past this size, a compact formula takes a sorting network.
const LARGEST_TOTALIZER: usize = 50_000;

impl Encoder<'_> {
    pub(super) fn cover(&mut self, Cover { cells, need: Need { key, band, .. }, .. }: &Cover) -> Result<()> {
        let can_count = |cell: &usize| key.symbols.iter().any(|&symbol| self.domains.allows(*cell, symbol));
        let cells: Vec<usize> = cells.iter().copied().filter(can_count).collect();
        let lits: Vec<Lit> =
            cells.iter().map(|&cell| self.takes(cell, |symbol| key.symbols.contains(&symbol))).collect();
        let (min, max) = band.allowed((0, lits.len() as i64));
        if min > max {
            self.formula.add([]);
            return Ok(());
        }
        let (min, max) = (min as usize, max as usize);
        let penalty = |count: usize| band.cost(count as i128).unwrap_or(0) as i64;
        self.formula.offset += penalty(min);
        if (band.min, band.max) == (0, 0) && !band.is_squared {
            for lit in lits {
                match band.over {
                    Some(cost) => self.charge(lit, cost),
                    None => self.formula.add([-lit]),
                }
            }
            return Ok(());
        }
        // What the penalty changes by when the count rises to each number past the least.
        let mut steps: Vec<(usize, i64)> =
            (min + 1..=max).map(|count| (count, penalty(count) - penalty(count - 1))).collect();
        if self.encoding.is_pseudo_boolean {
            self.linear_cover(&lits, (min, max), &steps);
            return Ok(());
        }
        if let (true, &[symbol]) = (self.encoding.has_objective, &key.symbols[..]) {
            // A cost that all the cells share is paid on the count. Its part up to the demand is then a constant,
            // which a solver would otherwise have to work out.
            let shared = self.take_shared_cost(&cells, symbol);
            self.formula.offset += shared * min as i64;
            for step in &mut steps {
                step.1 += shared;
            }
        }
        steps.retain(|step| step.1 != 0 && self.encoding.has_objective);
        self.clausal_cover(&lits, (min, max), &steps)
    }

    fn take_shared_cost(&mut self, cells: &[usize], symbol: usize) -> i64 {
        let slots = cells.iter().map(|cell| cell * self.formula.symbols + symbol);
        let are_distinct = slots.clone().collect::<rustc_hash::FxHashSet<_>>().len() == cells.len();
        let shared =
            slots.clone().map(|slot| self.cell_costs[slot]).min().filter(|_| are_distinct).unwrap_or(0);
        for slot in slots {
            self.cell_costs[slot] -= shared;
        }
        shared
    }

    fn clausal_cover(
        &mut self,
        lits: &[Lit],
        (min, max): (usize, usize),
        steps: &[(usize, i64)],
    ) -> Result<()> {
        let highest = steps.last().map_or(0, |&(number, _)| number);
        let is_large =
            self.encoding.compaction != Compaction::None && lits.len() * highest > LARGEST_TOTALIZER;
        let mut count =
            Count::new(lits, self.encoding.choices.cardinality.or(is_large.then_some(Cardinality::Network)));
        if min == 1 {
            self.formula.add(lits.iter().copied());
        } else if min > 1 {
            let is_enough = count.at_least(min, &mut self.formula, self.guard)?;
            self.formula.add([is_enough]);
        }
        if max < lits.len() {
            let is_within = count.at_most(max, &mut self.formula, self.guard)?;
            self.formula.add([is_within]);
        }
        for &(number, change) in steps {
            // A reward must be earned, and a penalty must not be dodged.
            let reached = match change < 0 {
                true => count.at_least(number, &mut self.formula, self.guard)?,
                false => -count.at_most(number - 1, &mut self.formula, self.guard)?,
            };
            self.charge(reached, change);
        }
        Ok(())
    }

    /// The count is the least that it may be, plus a variable for each step past that, taken in order.
    fn linear_cover(&mut self, lits: &[Lit], (min, max): (usize, usize), steps: &[(usize, i64)]) {
        let truth = self.formula.truth;
        let paid = steps.iter().rposition(|step| step.1 != 0).map_or(0, |last| last + 1);
        let mut terms: Vec<(Lit, i64)> = lits.iter().map(|&lit| (lit, 1)).collect();
        let mut previous = truth;
        for &(_, change) in &steps[..paid] {
            let reached = self.formula.fresh();
            self.formula.add([-reached, previous]);
            self.charge(reached, change);
            terms.push((reached, -1));
            previous = reached;
        }
        self.formula.add_linear(terms.iter().copied(), min as i64, truth);
        // The steps that cost nothing need no variables, and can only be taken after all the others.
        let free = (max - min - paid) as i64;
        let reversed = terms.iter().map(|&(lit, weight)| (lit, -weight));
        self.formula.add_linear(reversed.chain([(previous, free)]), -(min as i64), truth);
    }
}
