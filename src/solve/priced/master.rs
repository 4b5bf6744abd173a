//! The linear relaxation, by column generation: a simplex over the patterns found so far, and the oracle for more.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::branch::{Decision, Subject};
use super::market::{Market, Pattern};
use super::oracle::Oracle;
use super::simplex::{IMPROVING, Owner, Simplex};
use super::{NARROW, WIDE, Worker, knob};
use crate::base::Result;
use crate::circuit::Toll;

/// A value this close to a whole number is taken for one.
pub(super) const WHOLE: f64 = 1e-4;
/// What breaking a hard constraint costs at first, and at most, in the market's units.
const FIRST_FINE: f64 = 30.0;
const LAST_FINE: f64 = 3e6;

/// A pattern, compared by identity.
#[derive(Clone)]
pub(super) struct Shared(pub Arc<Pattern>);

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Shared {}

impl Hash for Shared {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

/// A state of the master to come back to.
pub(super) struct Bookmark {
    decisions: usize,
    basis: Vec<Owner<Shared>>,
}

/// What one round of column generation proved.
#[derive(Clone)]
pub(super) struct Relaxation {
    /// No solution that obeys the decisions has a lower value. This is exact.
    pub bound: i64,
    /// The same before rounding up.
    pub estimate: f64,
    /// The prices that give it: for the needs, then the groups, then the decisions.
    pub prices: Vec<f64>,
}

impl Relaxation {
    pub fn unknown(prices: Vec<f64>) -> Self {
        Relaxation { bound: i64::MIN, estimate: f64::NEG_INFINITY, prices }
    }
}

/// Its constraints are the needs, then the groups' row counts, then the decisions.
pub(super) struct Master<'a> {
    pub market: &'a Market,
    pub oracle: Oracle<'a>,
    simplex: Simplex<Shared>,
    pub decisions: Vec<Decision>,
    /// The cost that the simplex sees as 1.
    unit: f64,
    /// The duals are kept within `radius` of `centre`: beyond that, a slack is cheaper than it should be.
    centre: Vec<f64>,
    radius: f64,
    /// Patterns that a dive has given a row each. The simplex sees only what they leave.
    pub fixed: Vec<Arc<Pattern>>,
}

impl<'a> Master<'a> {
    pub fn new(
        market: &'a Market,
        patterns: Vec<Arc<Pattern>>,
        prices: &[f64],
        worker: &Worker,
    ) -> Result<Self> {
        let unit = (market.unit / 100.0).max(1.0);
        let (centre, radius) = (
            prices[..market.needs.len()].iter().map(|price| price / unit).collect(),
            knob("BOX", 0.1) * market.price_unit() / unit,
        );
        let mut master = Master {
            market,
            oracle: Oracle::new(market),
            simplex: Simplex::new(),
            decisions: vec![],
            unit,
            centre,
            radius,
            fixed: vec![],
        };
        for index in 0..master.fixed_constraints() {
            master.simplex.push_constraint(master.target(index) as f64, master.slack_costs(index), |_| false);
        }
        master.simplex.flip_negative_slacks(worker)?;
        patterns.into_iter().for_each(|pattern| master.add(pattern));
        Ok(master)
    }

    fn fixed_constraints(&self) -> usize {
        self.market.needs.len() + self.market.groups.len()
    }

    fn target(&self, index: usize) -> usize {
        match index.checked_sub(self.market.needs.len()) {
            None => self.market.needs[index].count,
            Some(group) if group < self.market.groups.len() => self.market.count(group),
            Some(_) => self.decisions[index - self.fixed_constraints()].count,
        }
    }

    /// The costs of a shortfall and an excess in a constraint; `None` where it is forbidden.
    fn penalties(&self, index: usize) -> (Option<i64>, Option<i64>) {
        match (self.market.needs.get(index), index.checked_sub(self.fixed_constraints())) {
            (Some(need), _) => (need.under, need.over),
            (_, None) => (self.market.head_count.map(|_| 0), None),
            (_, Some(decision)) if self.decisions[decision].is_minimum => (None, Some(0)),
            _ => (Some(0), None),
        }
    }

    /// The true costs of a constraint's slacks, as the simplex sees them.
    fn true_costs(&self, index: usize) -> (f64, f64) {
        let (under, over) = self.penalties(index);
        (
            under.map_or(f64::INFINITY, |cost| cost as f64 / self.unit),
            over.map_or(f64::INFINITY, |cost| cost as f64 / self.unit),
        )
    }

    fn slack_costs(&self, index: usize) -> (f64, f64) {
        let (under, over) = self.true_costs(index);
        let (centre, radius) = match self.centre.get(index) {
            Some(centre) => (centre.min(under).max(-over), self.radius),
            None => (0.0, (self.radius + self.market.unit / self.unit) * self.market.length as f64),
        };
        (under.min(centre + radius), over.min(radius - centre))
    }

    fn constraints_of<'p>(&'p self, pattern: &'p Pattern) -> impl Iterator<Item = u32> + 'p {
        let decisions = self.decisions.iter().zip(self.fixed_constraints() as u32..);
        let decided = decisions
            .filter(|(decision, _)| decision.subject.counts(self.market, pattern))
            .map(|(_, index)| index);
        pattern.needs.iter().copied().chain([(self.market.needs.len() + pattern.group) as u32]).chain(decided)
    }

    fn add(&mut self, pattern: Arc<Pattern>) {
        let constraints: Vec<u32> = self.constraints_of(&pattern).collect();
        let (cost, fixed) = (pattern.cost as f64 / self.unit, self.fixed_constraints() as u32);
        self.simplex.push_column(Shared(pattern), cost, constraints.into_iter(), fixed);
    }

    fn add_if_improving(&mut self, pattern: Arc<Pattern>) -> bool {
        let earned: f64 = self.constraints_of(&pattern).map(|index| self.simplex.duals[index as usize]).sum();
        let is_improving = pattern.cost as f64 / self.unit - earned < -10.0 * IMPROVING;
        is_improving.then(|| self.add(pattern)).is_some()
    }

    /// The value of the simplex's solution. It is no bound until no pattern improves it.
    pub fn value(&self) -> f64 {
        self.constant() as f64 + self.simplex.objective() * self.unit
    }

    fn constant(&self) -> i64 {
        self.market.offset + self.fixed.iter().map(|pattern| pattern.cost).sum::<i64>()
    }

    /// The patterns in use, each with its amount.
    pub fn solution(&self) -> impl Iterator<Item = (&Arc<Pattern>, f64)> + Clone {
        self.simplex.basis.iter().zip(&self.simplex.values).filter_map(|(&column, &value)| {
            match &self.simplex.columns[column].owner {
                Owner::Caller(Shared(pattern)) if value > WHOLE / 10.0 => Some((pattern, value)),
                _ => None,
            }
        })
    }

    /// Whether the solution breaks a hard constraint, and pays the fine for it.
    pub fn pays_fine(&self) -> bool {
        let basics = self.simplex.basis.iter().zip(&self.simplex.values).filter(|(_, value)| **value > WHOLE);
        basics.into_iter().any(|(&column, _)| match self.simplex.columns[column].owner {
            Owner::Shortfall(index) => self.simplex.columns[column].cost < self.true_costs(index).0,
            Owner::Excess(index) => self.simplex.columns[column].cost < self.true_costs(index).1,
            Owner::Caller(_) => false,
        })
    }

    pub fn decide(&mut self, decision: Decision) {
        let (market, index) = (self.market, self.simplex.targets.len());
        self.decisions.push(decision.clone());
        self.simplex.push_constraint(decision.count as f64, self.slack_costs(index), |pattern| {
            decision.subject.counts(market, &pattern.0)
        });
    }

    /// Gives a pattern a row, or with `None` takes the last such row back. There must be no decisions.
    pub fn fix(&mut self, pattern: Option<Arc<Pattern>>) {
        let change = if pattern.is_some() { -1.0 } else { 1.0 };
        let Some(moved) = pattern.clone().or_else(|| self.fixed.pop()) else { return };
        self.constraints_of(&moved)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|index| self.simplex.targets[index as usize] += change);
        self.fixed.extend(pattern);
    }

    pub fn bookmark(&self) -> Bookmark {
        let basis = self.simplex.basis.iter().map(|&column| self.simplex.columns[column].owner.clone());
        Bookmark { decisions: self.decisions.len(), basis: basis.collect() }
    }

    pub fn restore(&mut self, bookmark: &Bookmark, worker: &Worker) -> Result<()> {
        while self.decisions.len() > bookmark.decisions {
            self.decisions.pop();
            self.simplex.pop_constraint(worker)?;
        }
        let present: FxHashMap<_, _> =
            self.simplex.columns.iter().map(|column| &column.owner).zip(0usize..).collect();
        let found: Vec<Option<usize>> =
            bookmark.basis.iter().map(|owner| present.get(owner).copied()).collect();
        let mut wanted = vec![];
        for (owner, column) in bookmark.basis.iter().zip(found) {
            if let (Owner::Caller(Shared(pattern)), None) = (owner, column) {
                self.add(pattern.clone());
            }
            wanted.push(column.unwrap_or(self.simplex.columns.len() - 1));
        }
        self.simplex.set_basis(&wanted, worker)?;
        self.simplex.refresh(worker)
    }

    /// The value after a decision, as far as a few pivots over the known patterns tell.
    pub fn probe(&mut self, decision: Decision, enough: f64, worker: &Worker) -> Result<f64> {
        worker.spend(self.simplex.targets.len().pow(2) / 2 + 60 * self.simplex.columns.len())?;
        let before = self.simplex.clone();
        self.decide(decision);
        self.simplex.dual(
            knob("PROBE", 30.0) as usize,
            (enough - self.market.offset as f64) / self.unit,
            worker,
        )?;
        let value = self.value();
        self.decisions.pop();
        self.simplex = before;
        Ok(value.min(enough))
    }

    fn most_pivots(&self) -> usize {
        1000 + 50 * self.simplex.targets.len()
    }

    /// Brings the values back to feasible, after a decision or after the nudges are taken out.
    fn settle(&mut self, worker: &Worker) -> Result<()> {
        self.simplex.dual(self.most_pivots(), f64::INFINITY, worker)?;
        self.simplex.refresh(worker)
    }

    /// Generates patterns until the relaxation is solved, or is proved to be above `cutoff`.
    ///
    /// `best` holds what is known already; its prices steady the search. `report` hears of each
    /// round, and says whether to go on.
    pub fn solve(
        &mut self,
        mut best: Relaxation,
        cutoff: impl Fn() -> i64,
        mut report: impl FnMut(&Relaxation) -> Result<bool>,
        worker: &Worker,
    ) -> Result<Relaxation> {
        best.prices.resize(self.simplex.targets.len(), 0.0);
        if !self.fixed.is_empty() {
            self.simplex.refresh(worker)?;
        }
        self.settle(worker)?;
        if knob("NBOX", 0.3) > 0.0 && !(self.decisions.is_empty() && self.fixed.is_empty()) {
            let prices: Vec<f64> = best.prices.iter().map(|price| price / self.unit).collect();
            self.set_box(&prices, knob("NBOX", 0.3) * self.market.price_unit() / self.unit, worker)?;
        }
        let (mut stalled, mut lowest) = (0, f64::INFINITY);
        while stalled < 200 + self.simplex.targets.len() {
            let is_optimal =
                self.simplex.primal(knob("PIV", 1e9).min(self.most_pivots() as f64) as usize, worker)?;
            let value = self.value();
            (stalled, lowest) = (if value < lowest - 1e-9 { 0 } else { stalled + 1 }, lowest.min(value));
            let is_close = value - best.estimate < knob("CLOSE", 0.02) * self.unit
                && (value < cutoff() as f64 + 1e-3 || self.pays_fine());
            let mut is_improved = !is_optimal;
            for (steadiness, width) in [(knob("ALPHA", 0.0), NARROW), (0.0, NARROW), (0.0, WIDE)]
                .into_iter()
                .skip(usize::from(knob("ALPHA", 0.0) == 0.0))
            {
                let has_sums = self.market.groups.iter().any(|group| !group.sums.is_empty());
                if is_close || (width == WIDE && !has_sums) {
                    break;
                }
                is_improved |= self.generate(&mut best, steadiness, width, worker)?;
                if !report(&best)? || best.bound > cutoff() {
                    return Ok(best);
                }
                if is_improved {
                    break;
                }
            }
            if !is_improved && !(self.pays_fine() && self.raise_fine(worker)?) {
                break;
            }
            self.forget_columns();
        }
        if self.radius < knob("FINE", FIRST_FINE) * self.market.price_unit() / self.unit {
            self.set_box(
                &self.simplex.duals.clone(),
                knob("FINE", FIRST_FINE) * self.market.price_unit() / self.unit,
                worker,
            )?;
        }
        self.simplex.refresh(worker)?;
        self.simplex.dual(self.most_pivots(), f64::INFINITY, worker)?;
        Ok(best)
    }

    fn raise_fine(&mut self, worker: &Worker) -> Result<bool> {
        if self.radius > LAST_FINE * self.market.unit / self.unit {
            return Ok(false);
        }
        self.set_box(&self.simplex.duals.clone(), self.radius * knob("GROW", 2.0), worker).map(|()| true)
    }

    fn set_box(&mut self, centre: &[f64], radius: f64, worker: &Worker) -> Result<()> {
        (self.centre, self.radius) = (centre[..self.centre.len()].to_vec(), radius);
        for column in 0..self.simplex.columns.len() {
            self.simplex.columns[column].cost = match self.simplex.columns[column].owner {
                Owner::Shortfall(index) => self.slack_costs(index).0,
                Owner::Excess(index) => self.slack_costs(index).1,
                Owner::Caller(_) => continue,
            };
        }
        self.simplex.refresh(worker)
    }

    /// Every pivot visits every column, so the dearest go when there are many.
    fn forget_columns(&mut self) {
        let kept = (knob("KEEP", 1.0) * self.simplex.targets.len() as f64) as usize + 100;
        let idle =
            self.simplex.columns.iter().filter(|c| c.place.is_none() && matches!(c.owner, Owner::Caller(_)));
        let mut reduced: Vec<f64> = idle.map(|column| column.reduced).collect();
        if reduced.len() > 2 * kept {
            let limit = reduced.select_nth_unstable_by(kept, f64::total_cmp).1.max(0.0);
            self.simplex.retain(|column| column.reduced < limit || !matches!(column.owner, Owner::Caller(_)));
        }
    }

    /// Prices every group at a point between the duals and the best prices. Returns whether a pattern was added.
    fn generate(
        &mut self,
        best: &mut Relaxation,
        steadiness: f64,
        width: usize,
        worker: &Worker,
    ) -> Result<bool> {
        let (market, fixed) = (self.market, self.fixed_constraints());
        let mix = |(dual, steady): (&f64, &f64)| steadiness * steady + (1.0 - steadiness) * dual * self.unit;
        let mut prices: Vec<f64> = self.simplex.duals.iter().zip(&best.prices).map(mix).collect();
        let mut of_needs = market.rounded_all(&prices);
        let mut worth = market.worth(&of_needs);
        let mut of_decisions = vec![];
        for (decision, index) in self.decisions.iter().zip(fixed..) {
            let (under, over) = self.penalties(index);
            let price = market.rounded(prices[index], under, over);
            worth += i128::from(price) * decision.count as i128;
            match decision.subject {
                Subject::Need(need) => of_needs[need] += price,
                _ if price == 0 => {}
                _ => of_decisions.push((decision.subject.clone(), price)),
            }
        }

        let mut in_use: Vec<Option<Arc<Pattern>>> = vec![None; market.groups.len()];
        self.solution().for_each(|(pattern, _)| in_use[pattern.group] = Some(pattern.clone()));
        let (mut cheapest, mut is_improved) = (vec![], false);
        for (group, known) in in_use.iter().enumerate() {
            self.oracle.set_prices(group, &of_needs);
            let pricing = &mut self.oracle.pricing;
            for (subject, price) in &of_decisions {
                match *subject {
                    Subject::Cell { group: own, slot } if own == group => pricing.values[1 + slot] -= price,
                    Subject::Gates { group: own, node, ref gates } if own == group => {
                        pricing.tolls.push(Toll { node, gates: gates.clone(), amount: -price });
                    }
                    _ => {}
                }
            }
            pricing.tolls.sort_by_key(|toll| toll.node);
            let quote = self.oracle.quote(group, known.as_ref(), width, worker)?;
            cheapest.push(quote.bound);
            if !quote.pattern.is_some_and(|pattern| self.add_if_improving(pattern)) {
                continue;
            }
            is_improved = true;
            if market.groups[group].sums.is_empty() {
                let gain = -self.simplex.columns[self.simplex.columns.len() - 1].reduced
                    * self.unit
                    * market.scale as f64;
                for _ in 0..(knob("EXTRA", 8.0) as usize / market.groups.len()) {
                    worker.spend(40 * market.length)?;
                    self.add_if_improving(self.oracle.sample(
                        group,
                        (gain * knob("SLACK", 0.5)).min(1e15) as i64,
                        worker,
                    ));
                }
            }
        }
        for pattern in &self.fixed {
            // The bound counts this row at its group's cheapest, or where rows are counted, not at all.
            let counted = if market.head_count.is_some() { market.scale } else { cheapest[pattern.group] };
            let earned: i64 = pattern.needs.iter().map(|&need| of_needs[need as usize]).sum();
            worth += i128::from(pattern.cost * market.scale - earned - counted);
        }
        let rows = if market.head_count.is_some() { self.fixed.len() } else { 0 };
        let (estimate, bound) = market.bound(worth, &cheapest);
        let (estimate, bound) = (estimate + rows as f64, bound.saturating_add(rows as i64));
        best.bound = best.bound.max(bound);
        if estimate > best.estimate {
            market.normalise(&mut prices, &cheapest);
            (best.estimate, best.prices) = (estimate, prices);
        }
        Ok(is_improved)
    }
}
