//! A `balance` as rows between the highest and the lowest totals.

use super::translate::{Translation, too_heavy};
use super::{Role, Terms, Variable, range_of};
use crate::base::{Result, gcd, grouped};
use crate::model::{Balance, Weighing};

/// Sequences with one share, whose counts differ by multiples of the weights' unit.
struct Class {
    share: i64,
    /// What each count leaves over the unit.
    remainder: i64,
    /// Bounds on the counts, in units.
    lowest: Variable,
    highest: Variable,
}

fn narrow(amount: i128) -> Result<i64> {
    i64::try_from(amount).ok().filter(|amount| amount.abs() < 1 << 60).ok_or_else(too_heavy)
}

impl Translation<'_> {
    /// No count exceeds its share of any other's level by more than the spread.
    pub(super) fn balance(&mut self, balance: &Balance, sequences: &[&[usize]]) -> Result<()> {
        let unit = balance.weights.unit();
        let weights = balance.weights.reduced();
        let mut totals = vec![];
        for cells in sequences {
            let groups = self.groups(cells, &weights);
            totals.push(self.terms(&groups, |_| true));
        }
        let key =
            |sequence: usize| (balance.share(sequence), balance.offset(sequence).rem_euclid(unit.into()));
        let mut classes = vec![];
        for members in grouped((0..sequences.len()).map(|sequence| (key(sequence), sequence))) {
            classes.push(self.class(balance, &members, &totals)?);
        }

        let step = if classes.len() == 1 { unit } else { 1 };
        let in_full = |terms: &Terms| {
            let (least, most) = range_of(terms, &self.program.bounds);
            (least * i128::from(unit), most * i128::from(unit))
        };
        let widest = balance.spread(&totals.iter().map(in_full).collect::<Vec<_>>());
        let cost = narrow(i128::from(balance.weight) * i128::from(step))?;
        let spread = self.program.variable((0, narrow(widest / i128::from(step))?), cost, Role::Choice);
        self.band(vec![(spread, step)], &balance.band())?;
        for high in &classes {
            for low in &classes {
                let common = gcd(high.share, low.share);
                let [by_low, by_high] = [low.share, high.share].map(|share| i128::from(share / common));
                let terms = vec![
                    (high.highest, narrow(by_low * i128::from(unit))?),
                    (spread, narrow(-by_low * i128::from(step))?),
                    (low.lowest, narrow(-by_high * i128::from(unit))?),
                ];
                let limit = by_high * i128::from(low.remainder) - by_low * i128::from(high.remainder);
                self.program.require(terms, i64::MIN, narrow(limit)?);
            }
        }
        Ok(())
    }

    fn class(&mut self, balance: &Balance, members: &[usize], totals: &[Terms]) -> Result<Class> {
        let unit = i128::from(balance.weights.unit());
        let head_start = |sequence: usize| balance.offset(sequence).div_euclid(unit);
        let range = |&sequence: &usize| {
            let (least, most) = range_of(&totals[sequence], &self.program.bounds);
            (least + head_start(sequence), most + head_start(sequence))
        };
        let (least, most) = members
            .iter()
            .map(range)
            .fold((i128::MAX, i128::MIN), |all, (least, most)| (all.0.min(least), all.1.max(most)));
        let bounds = (narrow(least)?, narrow(most)?);
        let lowest = self.program.variable(bounds, 0, Role::Choice);
        let highest =
            if members.len() == 1 { lowest } else { self.program.variable(bounds, 0, Role::Choice) };
        for &sequence in members {
            let limit = narrow(-head_start(sequence))?;
            let less = |extreme: Variable| [&totals[sequence][..], &[(extreme, -1)]].concat();
            self.program.require(less(lowest), limit, i64::MAX);
            self.program.require(less(highest), i64::MIN, limit);
        }
        let remainder = balance.offset(members[0]).rem_euclid(unit) as i64;
        Ok(Class { share: narrow(balance.share(members[0]))?, remainder, lowest, highest })
    }
}
