//! Weighted counts: their limits, and the cost of a miss.

use std::collections::BTreeSet;

use super::count::Count;
use super::encoder::Encoder;
use super::{Ceiling, Lit};
use crate::base::{Error, MAX_TOTAL, Result};
use crate::lower::remaining_ranges;
use crate::model::{Band, Sum, Weighing};

/// A number with up to this many steps is written in unary, which propagates better than binary.
const UNARY_UP_TO: i64 = 64;

pub(super) type Terms = Vec<(Lit, i64)>;

/// A total: the weights of the true literals, on top of `base`.
pub(super) struct Total {
    pub base: i64,
    pub terms: Terms,
    pub least: i64,
    pub most: i64,
}

pub(super) fn too_heavy() -> Error {
    Error::Unsupported("a weighted count could pass the cost limit of 2^53".into())
}

pub(super) fn negated(terms: &[(Lit, i64)]) -> Terms {
    terms.iter().map(|&(lit, weight)| (lit, -weight)).collect()
}

impl Total {
    fn negated(&self) -> Total {
        Total { base: -self.base, terms: negated(&self.terms), least: -self.most, most: -self.least }
    }
}

impl Encoder<'_> {
    pub(super) fn sum(
        &mut self,
        Sum { weights, band }: &Sum<impl Weighing>,
        cells: &[usize],
        guard: Lit,
    ) -> Result<()> {
        let range = self.range_of(weights, cells)?;
        let (min, max) = band.allowed(range);
        if min > max {
            self.formula.add([-guard]);
            return Ok(());
        }
        let is_charged = band.has_costs() && self.encoding.has_objective;
        if (min, max) == range && !is_charged {
            return Ok(());
        }
        let total = self.total(weights, cells)?;
        if (min, max) != range {
            self.limit(&total, (min, max), guard)?;
        }
        if is_charged {
            let sides =
                [(total.negated(), band.min.saturating_neg(), band.under), (total, band.max, band.over)];
            for (total, end, each) in sides {
                each.map_or(Ok(()), |each| {
                    self.charge_excess(&total, end, weights.unit(), (band, each), guard)
                })?;
            }
        }
        Ok(())
    }

    fn range_of(&self, weights: &impl Weighing, cells: &[usize]) -> Result<(i64, i64)> {
        let (least, most) = remaining_ranges(weights, &self.domains.select(cells))[0];
        if least.abs().max(most.abs()) > MAX_TOTAL.into() {
            return Err(too_heavy());
        }
        Ok((least as i64, most as i64))
    }

    pub(super) fn total(&mut self, weights: &impl Weighing, cells: &[usize]) -> Result<Total> {
        let (least, most) = self.range_of(weights, cells)?;
        if self.encoding.is_pseudo_boolean {
            let terms = cells.iter().enumerate().flat_map(|(at, &cell)| {
                self.formula.options(cell).map(move |(symbol, lit)| (lit, weights.at(at).of(symbol)))
            });
            return Ok(Total { base: 0, terms: terms.collect(), least, most });
        }
        // In unary: a cell pays each step up from its lightest symbol to the one it takes.
        let mut terms = vec![];
        for (at, &cell) in cells.iter().enumerate() {
            let weights = weights.at(at);
            let of_cell: BTreeSet<i64> = self.domains.of(cell).map(|symbol| weights.of(symbol)).collect();
            for (&lower, &higher) in of_cell.iter().zip(of_cell.iter().skip(1)) {
                terms.push((self.takes(cell, |symbol| weights.of(symbol) >= higher), higher - lower));
            }
        }
        Ok(Total { base: least, terms, least, most })
    }

    fn limit(&mut self, total: &Total, (min, max): (i64, i64), guard: Lit) -> Result<()> {
        let Total { base, terms, least, most } = total;
        if self.encoding.is_pseudo_boolean {
            if min > *least {
                self.at_most(negated(terms), -min, guard)?;
            }
            return if max < *most { self.at_most(terms.clone(), max, guard) } else { Ok(()) };
        }
        if terms.iter().all(|term| term.1 == terms[0].1) {
            let lits = terms.iter().map(|term| term.0).collect::<Vec<_>>();
            let unit = terms[0].1;
            return self.cardinality(
                &lits,
                ((min - base + unit - 1) / unit) as usize,
                ((max - base) / unit) as usize,
                guard,
            );
        }
        self.at_most(terms.clone(), max - base, guard)?;
        self.at_most(negated(terms), base - min, guard)
    }

    /// The weights of the true literals, of either sign, add up to at most `max` when `guard` is true.
    pub(super) fn at_most(&mut self, mut terms: Terms, mut max: i64, guard: Lit) -> Result<()> {
        if self.encoding.is_pseudo_boolean {
            self.formula.add_linear(negated(&terms), -max, guard);
            return Ok(());
        }
        for (lit, weight) in terms.iter_mut().filter(|term| term.1 < 0) {
            (*lit, *weight, max) = (-*lit, -*weight, max - *weight);
        }
        let is_count = !terms.is_empty() && terms.iter().all(|term| term.1 == terms[0].1) && max >= 0;
        if is_count && self.encoding.choices.cardinality.is_some() {
            let lits: Vec<Lit> = terms.iter().map(|term| term.0).collect();
            return self.cardinality(&lits, 0, (max / terms[0].1) as usize, guard);
        }
        let choice = self.encoding.choices.pseudo_boolean;
        let mut ceiling = Ceiling::new(&terms, max, choice, &mut self.formula, self.guard)?;
        ceiling.at_most(max, guard, &mut self.formula, self.guard)
    }

    /// Fresh literals whose weights can add up to 0, to `first`, and to each `unit` more up to `most`.
    /// They are all false unless `guard` is true.
    pub(super) fn number(&mut self, first: i64, unit: i64, most: i64, guard: Lit) -> Terms {
        let steps = if most < first { 0 } else { (most - first) / unit + 1 };
        let weights: Vec<i64> = match steps {
            ..=UNARY_UP_TO => (0..steps).map(|step| if step == 0 { first } else { unit }).collect(),
            _ => [first].into_iter().chain((0..=(steps - 1).ilog2()).map(|bit| unit << bit)).collect(),
        };
        let mut terms = Terms::new();
        for weight in weights {
            let below = if steps <= UNARY_UP_TO { terms.last() } else { terms.first() };
            let lit = self.formula.fresh();
            self.formula.add([-lit, below.map_or(guard, |term| term.0)]);
            terms.push((lit, weight));
        }
        terms
    }

    /// Charges for what a total, which is a multiple of `unit`, has above `end`.
    pub(super) fn charge_excess(
        &mut self,
        total: &Total,
        end: i64,
        unit: i64,
        (band, each): (&Band, i64),
        guard: Lit,
    ) -> Result<()> {
        if total.most <= end {
            return Ok(());
        }
        let first = (total.least - end).max(unit - end.rem_euclid(unit));
        let excess = self.number(first, unit, total.most - end, guard);
        let rest = [total.terms.clone(), negated(&excess)].concat();
        self.at_most(rest.clone(), end - total.base, guard)?;
        // A reward must not be claimed for more than there is.
        if let Some(&(has_any, _)) = excess.first().filter(|_| each < 0) {
            self.at_most(negated(&rest), total.base - end, has_any)?;
        }
        if band.is_squared {
            self.charge_square(&excess, each);
        } else {
            for (lit, step) in excess {
                self.charge(lit, step * each);
            }
        }
        Ok(())
    }

    /// Charges `each` times the square of a number.
    fn charge_square(&mut self, number: &[(Lit, i64)], each: i64) {
        let is_unary = number.iter().skip(1).all(|term| term.1 == number[1].1);
        for (index, &(lit, step)) in number.iter().enumerate() {
            // The lower literals that this one implies need no product of their own.
            let (implied, free) = number[..index].split_at(if is_unary { index } else { index.min(1) });
            self.charge(lit, each * step * (step + 2 * implied.iter().map(|term| term.1).sum::<i64>()));
            for &(other, other_step) in free {
                let both = self.formula.fresh();
                self.formula.add([-lit, -other, both]);
                for factor in [lit, other] {
                    self.formula.add([-both, factor]);
                }
                self.charge(both, 2 * each * step * other_step);
            }
        }
    }

    /// From `min` to `max` of the literals are true.
    fn cardinality(&mut self, lits: &[Lit], min: usize, max: usize, guard: Lit) -> Result<()> {
        let choice = self.encoding.choices.cardinality;
        let mut count = Count::new(lits, choice);
        if min > lits.len() {
            self.formula.add([-guard]);
        } else if min == 1 {
            self.formula.add(lits.iter().copied().chain([-guard]));
        } else if min > 1 {
            let is_enough = count.at_least(min, &mut self.formula, self.guard)?;
            self.formula.add([-guard, is_enough]);
        }
        if max == 1 && guard == self.formula.truth && choice.is_none() {
            self.at_most_one(lits)?;
        } else if max < lits.len() {
            let is_within = count.at_most(max, &mut self.formula, self.guard)?;
            self.formula.add([-guard, is_within]);
        }
        Ok(())
    }
}
