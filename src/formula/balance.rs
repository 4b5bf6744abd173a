//! The spread of several weighted counts.

use super::Lit;
use super::encoder::Encoder;
use super::sum::{Terms, Total, negated, too_heavy};
use crate::base::{MAX_TOTAL, Result};
use crate::lower::{Level, Staircase};
use crate::model::{Balance, Weighing};

/// With more values for the level, a constraint for each pair of sequences is the smaller.
const MOST_LEVELS: usize = 20_000;

impl Encoder<'_> {
    pub(super) fn balance(
        &mut self,
        balance: &Balance,
        width: usize,
        cells: &[usize],
        guard: Lit,
    ) -> Result<()> {
        let totals = cells
            .chunks(width)
            .map(|cells| self.total(&balance.weights, cells))
            .collect::<Result<Vec<_>>>()?;
        let (spread, unit) = match balance.has_shares_or_offsets() {
            true => (self.spread_by_shares(balance, &totals, guard)?, 1),
            false => (self.plain_spread(balance, totals, guard)?, balance.weights.unit()),
        };
        for &(lit, step) in &spread.terms {
            self.charge(lit, step * balance.weight);
        }
        let band = balance.band();
        band.over.map_or(Ok(()), |each| self.charge_excess(&spread, band.max, unit, (&band, each), guard))
    }

    /// Every total lies from some floor to that floor plus the spread.
    fn plain_spread(&mut self, balance: &Balance, totals: Vec<Total>, guard: Lit) -> Result<Total> {
        let lowest = totals.iter().map(|total| total.least).min().unwrap_or(0);
        let highest = totals.iter().map(|total| total.most).max().unwrap_or(0);
        let unit = balance.weights.unit();
        let floor = self.number(unit, unit, highest - lowest, guard);
        let spread = self.bounded_number(unit, balance.widest().min(highest - lowest), guard)?;
        for Total { base, terms, .. } in totals {
            let above_floor = [terms, negated(&floor)].concat();
            self.at_most(negated(&above_floor), base - lowest, guard)?;
            self.at_most([above_floor, negated(&spread.terms)].concat(), lowest - base, guard)?;
        }
        Ok(spread)
    }

    fn bounded_number(&mut self, unit: i64, most: i64, guard: Lit) -> Result<Total> {
        let terms = self.number(unit, unit, most, guard);
        self.at_most(terms.clone(), most, guard)?;
        Ok(Total { base: 0, terms, least: 0, most })
    }

    fn spread_by_shares(&mut self, balance: &Balance, totals: &[Total], guard: Lit) -> Result<Total> {
        let ranges: Vec<_> = totals.iter().map(|total| (total.least.into(), total.most.into())).collect();
        let widest = balance.spread(&ranges).min(balance.widest().into());
        let widest =
            i64::try_from(widest).ok().filter(|&widest| widest <= MAX_TOTAL).ok_or_else(too_heavy)?;
        // A spread that costs nothing may as well be the widest.
        let spread = match balance.has_costs() {
            true => self.bounded_number(1, widest, guard)?,
            false => Total { base: widest, terms: vec![], least: widest, most: widest },
        };
        match balance.levels(&ranges, MOST_LEVELS) {
            Some(levels) => self.around_level(balance, totals, &levels, &spread, guard)?,
            None => self.in_pairs(balance, totals, &spread, guard)?,
        }
        Ok(if balance.has_costs() { spread } else { Total { base: 0, terms: vec![], least: 0, most: 0 } })
    }

    /// Every total lies from its share of a level, which is a number in unary, to that plus the spread.
    fn around_level(
        &mut self,
        balance: &Balance,
        totals: &[Total],
        levels: &[Level],
        spread: &Total,
        guard: Lit,
    ) -> Result<()> {
        let mut steps: Vec<Lit> = vec![];
        for _ in 1..levels.len() {
            let step = self.formula.fresh();
            self.formula.add([-step, steps.last().copied().unwrap_or(guard)]);
            steps.push(step);
        }
        let rises = |stairs: &Staircase, unit: i64| -> Terms {
            stairs.rises.iter().map(|&(step, rise)| (steps[step], rise * unit)).collect()
        };
        let unit = balance.weights.unit();
        let ceiling_unit = if spread.terms.is_empty() { unit } else { 1 };
        for (sequence, total) in totals.iter().enumerate() {
            let least = balance.least_units(sequence, levels);
            let shortfall = [rises(&least, unit), negated(&total.terms)].concat();
            self.at_most(shortfall, total.base.saturating_sub(least.first.saturating_mul(unit)), guard)?;
            let most = balance.most_units(sequence, levels, spread.base, ceiling_unit);
            let excess =
                [total.terms.clone(), negated(&rises(&most, ceiling_unit)), negated(&spread.terms)].concat();
            self.at_most(excess, most.first.saturating_mul(ceiling_unit).saturating_sub(total.base), guard)?;
        }
        Ok(())
    }

    /// No count passes its share of the level of any other by more than the spread.
    fn in_pairs(&mut self, balance: &Balance, totals: &[Total], spread: &Total, guard: Lit) -> Result<()> {
        for (high, low) in (0..totals.len()).flat_map(|high| (0..totals.len()).map(move |low| (high, low))) {
            let parts = [
                (&totals[high], balance.offset(high), balance.share(low)),
                (&totals[low], balance.offset(low), -balance.share(high)),
                (spread, 0, -balance.share(low)),
            ];
            let size = |&(total, offset, factor): &(&Total, i128, i128)| {
                let weights = total.terms.iter().map(|term| i128::from(term.1.abs())).sum::<i128>();
                (weights + i128::from(total.base.abs()) + offset.abs()).saturating_mul(factor.abs())
            };
            if parts.iter().any(|part| size(part) > (i64::MAX / 8).into()) {
                return Err(too_heavy());
            }
            let terms = parts.iter().flat_map(|&(total, _, factor)| {
                total.terms.iter().map(move |&(lit, weight)| (lit, weight * factor as i64))
            });
            let constant: i128 =
                parts.iter().map(|&(total, offset, factor)| (i128::from(total.base) + offset) * factor).sum();
            if high != low {
                self.at_most(terms.collect(), -constant as i64, guard)?;
            }
        }
        Ok(())
    }
}
