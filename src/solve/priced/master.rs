//! The linear relaxation, by column generation: a simplex over the columns found so far, and the pricer for more.

mod decision;
mod descent;
mod first_order;
mod smoothing;

pub(super) use decision::{Decision, Subject};
pub(super) use descent::{Descent, Manner};
pub(super) use first_order::FirstOrder;
pub(super) use smoothing::Smoothing;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::decomposition::{Column, Decomposition};
use super::pricing::{Pricer, Relaxation};
use super::tuning::beam::{NARROW, WIDE};
use super::tuning::master::{
    CLOSE, EXTRA_PATTERNS, FIRST_BOX, MOST_CONSTRAINTS, NODE_BOX, PIVOTS_PER_PROBE, RESTING_BOX, WHOLE,
    WIDEST_BOX,
};
use crate::base::{Result, Worker};
use crate::circuit::Toll;
use crate::lp::{IMPROVING, Owner, Simplex};

impl Decomposition {
    pub fn fits_simplex(&self) -> bool {
        self.needs.len() + self.blocks.len() <= MOST_CONSTRAINTS
    }
}

/// A column, compared by identity.
#[derive(Clone)]
pub(super) struct Shared(pub Arc<Column>);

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

/// Its constraints are the needs, then the blocks' row counts, then the decisions.
pub(super) struct Master<'a> {
    pub decomposition: &'a Decomposition,
    pub pricer: Pricer<'a>,
    simplex: Simplex<Shared>,
    pub decisions: Vec<Decision>,
    /// Whether to go on with a wide beam once a narrow one finds nothing. Only bounds need that.
    pub is_thorough: bool,
    /// The cost that the simplex sees as 1.
    unit: f64,
    /// The duals are kept within `radius` of `centre`: beyond that, a slack is cheaper than it should be.
    centre: Vec<f64>,
    radius: f64,
    /// A price unit, as the simplex sees it.
    price_unit: f64,
}

impl<'a> Master<'a> {
    pub fn new(
        decomposition: &'a Decomposition,
        columns: Vec<Arc<Column>>,
        prices: &[f64],
        worker: &Worker,
    ) -> Result<Self> {
        let unit = (decomposition.unit / 100.0).max(1.0);
        let (centre, radius) =
            (prices[..decomposition.needs.len()].iter().map(|price| price / unit).collect(), FIRST_BOX);
        let mut master = Master {
            decomposition,
            pricer: Pricer::new(decomposition),
            simplex: Simplex::new(),
            decisions: vec![],
            is_thorough: true,
            unit,
            centre,
            radius,
            price_unit: decomposition.price_unit() / unit,
        };
        for index in 0..master.fixed_constraints() {
            master.simplex.push_constraint(master.target(index) as f64, master.slack_costs(index), |_| false);
        }
        master.simplex.flip_negative_slacks(worker)?;
        columns.into_iter().for_each(|column| master.add(column));
        Ok(master)
    }

    fn fixed_constraints(&self) -> usize {
        self.decomposition.needs.len() + self.decomposition.blocks.len()
    }

    fn target(&self, index: usize) -> usize {
        match index.checked_sub(self.decomposition.needs.len()) {
            None => self.decomposition.needs[index].count,
            Some(block) if block < self.decomposition.blocks.len() => self.decomposition.count(block),
            Some(_) => self.decisions[index - self.fixed_constraints()].count,
        }
    }

    /// The costs of a shortfall and an excess in a constraint; `None` where it is forbidden.
    fn penalties(&self, index: usize) -> (Option<i64>, Option<i64>) {
        match (self.decomposition.needs.get(index), index.checked_sub(self.fixed_constraints())) {
            (Some(need), _) => (need.under, need.over),
            (_, None) => (self.decomposition.head_count.map(|_| 0), None),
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
            Some(centre) => (centre.min(under).max(-over), self.radius * self.price_unit),
            None => (
                0.0,
                (self.radius * self.price_unit + self.decomposition.unit / self.unit)
                    * self.decomposition.length as f64,
            ),
        };
        (under.min(centre + radius), over.min(radius - centre))
    }

    fn constraints_of<'p>(&'p self, column: &'p Column) -> impl Iterator<Item = u32> + 'p {
        let decisions = self.decisions.iter().zip(self.fixed_constraints() as u32..);
        let decided = decisions
            .filter(|(decision, _)| decision.subject.counts(self.decomposition, column))
            .map(|(_, index)| index);
        column
            .needs
            .iter()
            .copied()
            .chain([(self.decomposition.needs.len() + column.block) as u32])
            .chain(decided)
    }

    fn add(&mut self, column: Arc<Column>) {
        let constraints: Vec<u32> = self.constraints_of(&column).collect();
        let (cost, fixed) = (column.cost as f64 / self.unit, self.fixed_constraints() as u32);
        self.simplex.push_column(Shared(column), cost, constraints.into_iter(), fixed);
    }

    fn add_if_improving(&mut self, column: Arc<Column>) -> bool {
        let earned: f64 = self.constraints_of(&column).map(|index| self.simplex.duals[index as usize]).sum();
        let is_improving = column.cost as f64 / self.unit - earned < -10.0 * IMPROVING;
        is_improving.then(|| self.add(column)).is_some()
    }

    /// The value of the simplex's solution. It is no bound until no column improves it.
    pub fn value(&self) -> f64 {
        self.decomposition.offset as f64 + self.simplex.objective() * self.unit
    }

    /// The columns in use, each with its amount.
    pub fn solution(&self) -> impl Iterator<Item = (&Arc<Column>, f64)> + Clone {
        self.simplex.basis.iter().zip(&self.simplex.values).filter_map(|(&basic, &value)| {
            match &self.simplex.columns[basic].owner {
                Owner::Caller(Shared(column)) if value > WHOLE / 10.0 => Some((column, value)),
                _ => None,
            }
        })
    }

    /// Whether the solution uses a slack that the box has made too cheap.
    fn leans_on_box(&self) -> bool {
        let basics = self.simplex.basis.iter().zip(&self.simplex.values).filter(|(_, value)| **value > WHOLE);
        basics.into_iter().any(|(&column, _)| match self.simplex.columns[column].owner {
            Owner::Shortfall(index) => self.simplex.columns[column].cost < self.true_costs(index).0,
            Owner::Excess(index) => self.simplex.columns[column].cost < self.true_costs(index).1,
            Owner::Caller(_) => false,
        })
    }

    pub fn decide(&mut self, decision: Decision) {
        let (decomposition, index) = (self.decomposition, self.simplex.targets.len());
        self.decisions.push(decision.clone());
        self.simplex.push_constraint(decision.count as f64, self.slack_costs(index), |column| {
            decision.subject.counts(decomposition, &column.0)
        });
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
        for (owner, index) in bookmark.basis.iter().zip(found) {
            if let (Owner::Caller(Shared(column)), None) = (owner, index) {
                self.add(column.clone());
            }
            wanted.push(index.unwrap_or(self.simplex.columns.len() - 1));
        }
        self.simplex.set_basis(&wanted, worker)?;
        self.simplex.refresh(worker)
    }

    /// The value after a decision, as far as a few pivots over the known columns tell.
    pub fn probe(&mut self, decision: Decision, enough: f64, worker: &Worker) -> Result<f64> {
        worker.spend(self.simplex.targets.len().pow(2) / 2 + 60 * self.simplex.columns.len())?;
        let before = self.simplex.clone();
        self.decide(decision);
        self.simplex.dual(
            PIVOTS_PER_PROBE,
            (enough - self.decomposition.offset as f64) / self.unit,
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

    /// Generates columns until the relaxation is solved, or is proved to be above `cutoff`.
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

        self.simplex.dual(self.most_pivots(), f64::INFINITY, worker)?;
        if self.decisions.is_empty() {
            self.simplex.refresh(worker)?;
        } else {
            self.set_box(
                &best.prices.iter().map(|price| price / self.unit).collect::<Vec<_>>(),
                NODE_BOX,
                worker,
            )?;
        }
        let widths: &[usize] =
            if self.decomposition.has_sums() && self.is_thorough { &[NARROW, WIDE] } else { &[NARROW] };
        let (mut stalled, mut lowest) = (0, f64::INFINITY);
        while stalled < 200 + self.simplex.targets.len() {
            let mut is_improved = !self.simplex.primal(self.most_pivots(), worker)?;
            let value = self.value();
            (stalled, lowest) = (if value < lowest - 1e-9 { 0 } else { stalled + 1 }, lowest.min(value));
            // Near the end, more columns only matter if they might lift the bound past the cutoff.
            let is_close = value - best.estimate < CLOSE * self.unit
                && (value < cutoff() as f64 + 1e-3 || self.leans_on_box());
            for &width in widths.iter().filter(|_| !is_close) {
                is_improved |= self.generate(&mut best, width, worker)?;
                if !report(&best)? || best.bound > cutoff() {
                    return Ok(best);
                }
                if is_improved {
                    break;
                }
            }
            if !is_improved {
                if !self.leans_on_box() || self.radius > WIDEST_BOX {
                    break;
                }
                self.set_box(&self.simplex.duals.clone(), 2.0 * self.radius, worker)?;
            }
            self.forget_columns();
        }
        // With a wide box, a decision shows its true effect on the value.
        self.set_box(&self.simplex.duals.clone(), self.radius.max(RESTING_BOX), worker)?;
        self.simplex.dual(self.most_pivots(), f64::INFINITY, worker)?;
        Ok(best)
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
        let kept = self.simplex.targets.len() + 100;
        let idle =
            self.simplex.columns.iter().filter(|c| c.place.is_none() && matches!(c.owner, Owner::Caller(_)));
        let mut reduced: Vec<f64> = idle.map(|column| column.reduced).collect();
        if reduced.len() > 2 * kept {
            let limit = reduced.select_nth_unstable_by(kept, f64::total_cmp).1.max(0.0);
            self.simplex.retain(|column| column.reduced < limit || !matches!(column.owner, Owner::Caller(_)));
        }
    }

    /// Prices every block at the duals. Returns whether a column was added.
    fn generate(&mut self, best: &mut Relaxation, width: usize, worker: &Worker) -> Result<bool> {
        let (decomposition, fixed) = (self.decomposition, self.fixed_constraints());
        let mut prices: Vec<f64> = self.simplex.duals.iter().map(|dual| dual * self.unit).collect();
        let mut of_needs = decomposition.rounded_all(&prices);
        let mut worth = decomposition.worth(&of_needs);
        let mut of_decisions = vec![];
        for (decision, index) in self.decisions.iter().zip(fixed..) {
            let (under, over) = self.penalties(index);
            let price = decomposition.rounded(prices[index], under, over);
            worth += i128::from(price) * decision.count as i128;
            match decision.subject {
                Subject::Need(need) => of_needs[need] += price,
                _ if price == 0 => {}
                _ => of_decisions.push((decision.subject.clone(), price)),
            }
        }

        let mut in_use: Vec<Option<Arc<Column>>> = vec![None; decomposition.blocks.len()];
        self.solution().for_each(|(column, _)| in_use[column.block] = Some(column.clone()));
        let (mut cheapest, mut is_improved) = (vec![], false);
        for (block, known) in in_use.iter().enumerate() {
            self.pricer.set_prices(block, &of_needs);
            let pricing = &mut self.pricer.pricing;
            for (subject, price) in &of_decisions {
                match *subject {
                    Subject::Cell { block: own, slot } if own == block => pricing.values[1 + slot] -= price,
                    Subject::Gates { block: own, node, ref gates } if own == block => {
                        pricing.tolls.push(Toll { node, gates: gates.clone(), amount: -price });
                    }
                    _ => {}
                }
            }
            pricing.tolls.sort_by_key(|toll| toll.node);
            let cheapest_word = self.pricer.cheapest_word(block, known.as_ref(), width, worker)?;
            cheapest.push(cheapest_word.bound);
            if !cheapest_word.column.is_some_and(|column| self.add_if_improving(column)) {
                continue;
            }
            is_improved = true;
            if decomposition.blocks[block].sums.is_empty() {
                let gain = -self.simplex.columns[self.simplex.columns.len() - 1].reduced
                    * self.unit
                    * decomposition.scale as f64;
                for _ in 0..EXTRA_PATTERNS / decomposition.blocks.len() {
                    worker.spend(40 * decomposition.length)?;
                    self.add_if_improving(self.pricer.sample(block, (gain / 2.0).min(1e15) as i64, worker));
                }
            }
        }
        let (estimate, bound) = decomposition.bound(worth, &cheapest);
        best.bound = best.bound.max(bound);
        if estimate > best.estimate {
            decomposition.normalise(&mut prices, &cheapest);
            (best.estimate, best.prices) = (estimate, prices);
        }
        Ok(is_improved)
    }
}
