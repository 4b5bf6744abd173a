//! The restricted master: a simplex over the columns found so far, which asks the pricer for more (Gilmore and
//! Gomory, 1961). Its duals stay in a box around the best prices (Marsten, Hogan and Blankenship, 1975).
//!
//! The modules below find those first prices without a simplex.

mod cooling;
mod decision;
mod descent;
mod first_order;
mod lbfgs;
mod smoothing;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub(super) use cooling::Cooling;
pub(super) use decision::{Decision, NodePrices, Subject};
pub(super) use descent::{Descent, Step};
pub(super) use first_order::FirstOrder;
pub(super) use smoothing::Smoothing;

use super::decomposition::{Block, BlockId, Column, Decomposition, Roster};
use super::pricing::{DualBound, Pricer};
use super::tuning::beam::{MOST_TOTALS, NARROW, WIDE, WIDENING};
use super::tuning::master::{
    CLOSE, EXTRA_COLUMNS, FIRST_BOX, MOST_PIVOTS, MOST_ROWS, MOST_STALLED, NO_GAIN, NODE_BOX, PATIENCE,
    PIVOTS_PER_PROBE, SMOOTHING, SPARE_COLUMNS, USUAL_IN_UNITS, WHOLE, WIDEST_BOX,
};
use crate::base::{Result, Worker};
use crate::solve::lp::{Basis, Curve, IMPROVING, Runs, Simplex};

impl Decomposition {
    pub fn fits_simplex(&self) -> bool {
        self.linkings.len() + self.blocks.len() <= MOST_ROWS
    }
}

/// A column, compared by identity.
#[derive(Clone)]
pub(super) struct Shared(Arc<Column>);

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
    basis: Basis<Shared>,
}

/// How the master looks to the simplex. Its rows are the linking constraints, then the blocks' row counts,
/// then the decisions.
struct Layout<'a> {
    decomposition: &'a Decomposition,
    decisions: Vec<Decision>,
    /// The cost that the simplex sees as 1, and a price unit as it sees it.
    unit: f64,
    price_unit: f64,
    /// The linking constraints' duals are kept within `radius` price units of `centre`.
    centre: Vec<f64>,
    radius: f64,
    /// By block: about the largest price of a word, either way. The box on its row count must hold that, or the
    /// program would be unbounded.
    dearest: Vec<f64>,
}

impl Layout<'_> {
    fn first_decision(&self) -> usize {
        self.decomposition.linkings.len() + self.decomposition.blocks.len()
    }

    fn dual_box(&self, row: usize) -> (f64, f64) {
        let radius = self.radius * self.price_unit;
        let decomposition = self.decomposition;
        let for_a_row = (radius + decomposition.units.usual / self.unit) * decomposition.length() as f64;
        match decomposition.linkings.get(row) {
            Some(linking) => (self.centre[row], radius / linking.weight as f64),
            None => (0.0, for_a_row + self.dearest.get(row - decomposition.linkings.len()).unwrap_or(&0.0)),
        }
    }

    fn column(&self, column: &Column) -> (f64, Runs) {
        let linkings = column.entries.iter().map(|&(linking, entry)| (linking.index(), entry));
        let convexity = (self.decomposition.linkings.len() + column.block.index(), 1);
        let decided = (self.first_decision()..)
            .zip(self.decisions.iter().map(|decision| decision.subject.entry(self.decomposition, column)));
        (
            column.cost as f64 / self.unit,
            linkings.chain([convexity]).chain(decided).map(|(row, entry)| (row, entry as f64)).collect(),
        )
    }
}

fn largest_price(block: &Block, prices: &[f64]) -> f64 {
    let of_slot = |slot| {
        let earned = block
            .nonzeros
            .of(slot)
            .iter()
            .map(|nonzero| prices[nonzero.linking] * f64::from(nonzero.coefficient));
        (block.costs[slot] as f64 - earned.sum::<f64>()).abs()
    };
    let at = |position| {
        block.domains.of(position).map(|symbol| of_slot(block.slot(position, symbol))).fold(0.0, f64::max)
    };
    (0..block.length()).map(at).sum()
}

pub(super) struct Master<'a> {
    pub decomposition: &'a Decomposition,
    pricer: Pricer<'a>,
    simplex: Simplex<Shared>,
    layout: Layout<'a>,
    /// The beam to go on with once a narrow one finds nothing. Only bounds need one.
    pub wide_beam: Option<usize>,
    /// How many rounds may leave the value as it is, while that is within the cutoff, before it counts as solved.
    pub patience: usize,
}

impl<'a> Master<'a> {
    pub fn new(
        decomposition: &'a Decomposition,
        columns: Roster,
        prices: &[f64],
        worker: &Worker,
    ) -> Result<Self> {
        let unit = (decomposition.units.usual / USUAL_IN_UNITS).max(1.0);
        let centre = prices[..decomposition.linkings.len()].iter().map(|price| price / unit).collect();
        let layout = Layout {
            decomposition,
            decisions: vec![],
            unit,
            price_unit: decomposition.price_unit() / unit,
            centre,
            radius: FIRST_BOX,
            dearest: decomposition.blocks.iter().map(|block| largest_price(block, prices) / unit).collect(),
        };
        let row_count = if decomposition.head_count.is_some() { Curve::at_most } else { Curve::exactly };
        let linkings =
            decomposition.linkings.iter().map(|linking| linking.penalty.curve(linking.fixed, unit));
        let curves = linkings
            .chain(decomposition.block_ids().map(|block| row_count(decomposition.count(block) as f64)));
        let mut simplex =
            Simplex::new(curves.enumerate().map(|(row, curve)| (curve, layout.dual_box(row))), worker)?;
        for column in columns {
            let (cost, runs) = layout.column(&column);
            simplex.push_column(Shared(column), cost, runs);
        }
        Ok(Master {
            decomposition,
            pricer: Pricer::new(decomposition),
            simplex,
            layout,
            wide_beam: Some(WIDE),
            patience: PATIENCE,
        })
    }

    /// A wide enough beam prices an automaton with sums exactly. Returns whether there is room for a wider one.
    pub fn widen_beam(&mut self) -> bool {
        let blocks = self.decomposition.blocks.iter().filter(|block| block.circuit.is_linear());
        let totals = blocks.map(|block| block.row_sums().len() * block.length()).max().unwrap_or(0);
        let wider = self
            .wide_beam
            .map(|width| WIDENING * width)
            .filter(|width| (1..=MOST_TOTALS).contains(&(width * totals)));
        self.wide_beam = wider.or(self.wide_beam);
        wider.is_some()
    }

    pub fn decisions(&self) -> &[Decision] {
        &self.layout.decisions
    }

    /// The value of the simplex's solution. It is no bound until no column improves it.
    pub fn value(&self) -> f64 {
        self.decomposition.offset as f64 + self.simplex.objective() * self.layout.unit
    }

    /// The columns in use, each with its amount.
    pub fn solution(&self) -> impl Iterator<Item = (&Arc<Column>, f64)> + Clone {
        self.simplex
            .solution()
            .filter(|&(_, amount)| amount > WHOLE / 10.0)
            .map(|(column, amount)| (&column.0, amount))
    }

    fn push_decision(simplex: &mut Simplex<Shared>, layout: &Layout, decision: &Decision) {
        let curve = if decision.is_minimum { Curve::at_least } else { Curve::at_most }(decision.count as f64);
        let entry = |column: &Shared| decision.subject.entry(layout.decomposition, &column.0) as f64;
        simplex.push_row(curve, layout.dual_box(simplex.row_count()), entry);
    }

    pub fn decide(&mut self, decision: Decision) {
        Master::push_decision(&mut self.simplex, &self.layout, &decision);
        self.layout.decisions.push(decision);
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark { decisions: self.layout.decisions.len(), basis: self.simplex.basis() }
    }

    pub fn restore(&mut self, bookmark: &Bookmark, worker: &Worker) -> Result<()> {
        self.layout.decisions.truncate(bookmark.decisions);
        self.simplex.restore(&bookmark.basis, |column| self.layout.column(&column.0), worker)
    }

    /// The value after a decision, as far as a few pivots over the known columns tell.
    pub fn probe(&mut self, decision: &Decision, enough: f64, worker: &Worker) -> Result<f64> {
        let offset = self.decomposition.offset as f64;
        let unit = self.layout.unit;
        worker.spend(150 * self.simplex.row_count())?;
        self.simplex.try_out(|simplex| {
            Master::push_decision(simplex, &self.layout, decision);
            simplex.dual(PIVOTS_PER_PROBE, (enough - offset) / unit, worker)?;
            Ok(enough.min(offset + simplex.objective() * unit))
        })
    }

    fn most_pivots(&self) -> usize {
        1000 + 50 * self.simplex.row_count()
    }

    /// Generates columns until the relaxation is solved, or is proved to be above `cutoff`.
    ///
    /// `best` holds what is known already; its prices steady the search. `report` hears of each round, and says
    /// whether to go on.
    pub fn solve(
        &mut self,
        mut best: DualBound,
        cutoff: impl Fn() -> i64,
        mut report: impl FnMut(&DualBound) -> Result<bool>,
        worker: &Worker,
    ) -> Result<DualBound> {
        self.resume(&best, worker)?;
        let mut stalled = 0;
        let mut lowest = f64::INFINITY;
        while stalled < MOST_STALLED + self.simplex.row_count() {
            let is_solved = self.simplex.primal(self.simplex.row_count() + MOST_PIVOTS, worker)?;
            let value = self.value();
            let leans = self.simplex.leans_on_box(WHOLE);
            stalled = if value < lowest - NO_GAIN * self.layout.unit { 0 } else { stalled + 1 };
            lowest = lowest.min(value);
            // Near the end, more columns only matter if they might lift the bound past the cutoff.
            let is_close = value - best.estimate < CLOSE * self.layout.unit;
            let is_open = value < cutoff() as f64 + NO_GAIN;
            let is_enough = (is_close && (is_open || leans)) || (is_open && stalled >= self.patience);
            let is_improved = !is_enough && self.generate(&mut best, cutoff(), worker)?;
            if !report(&best)? || best.bound > cutoff() {
                return Ok(best);
            }
            if is_solved && !is_improved {
                if !leans || self.layout.radius > WIDEST_BOX {
                    break;
                }
                self.set_box(self.simplex.duals().to_vec(), 2.0 * self.layout.radius, worker)?;
                stalled = 0;
                lowest = f64::INFINITY;
            }
            self.simplex.forget_columns(self.simplex.row_count() + SPARE_COLUMNS);
        }
        // With the box around the duals, a probe shows a decision's effect on either side.
        self.set_box(self.simplex.duals().to_vec(), self.layout.radius.max(NODE_BOX), worker)?;
        self.simplex.dual(self.most_pivots(), f64::INFINITY, worker).map(|_| best)
    }

    /// Puts the box around the parent's prices. A new decision is then just a dear row, which the primal mends.
    fn resume(&mut self, known: &DualBound, worker: &Worker) -> Result<()> {
        if self.layout.decisions.is_empty() {
            return self.simplex.refresh(worker);
        }
        self.set_box(known.prices.iter().map(|price| price / self.layout.unit).collect(), NODE_BOX, worker)
    }

    fn set_box(&mut self, centre: Vec<f64>, radius: f64, worker: &Worker) -> Result<()> {
        self.layout.centre = centre;
        self.layout.radius = radius;
        self.simplex.set_boxes(|row| self.layout.dual_box(row), worker)
    }

    /// Looks for columns that improve, with growing care. Returns whether it added one.
    ///
    /// It first prices between the duals and the best prices, where the bound is likelier to rise (Wentges, 1997).
    fn generate(&mut self, best: &mut DualBound, cutoff: i64, worker: &Worker) -> Result<bool> {
        let duals: Vec<f64> = self.simplex.duals().iter().map(|dual| dual * self.layout.unit).collect();
        let known = best.prices.iter().chain(std::iter::repeat(&0.0));
        let between =
            duals.iter().zip(known).map(|(dual, known)| dual + SMOOTHING * (known - dual)).collect();
        let smoothed = self.decomposition.head_count.is_none().then_some((between, NARROW));
        let thorough =
            self.wide_beam.filter(|_| self.decomposition.has_sums()).map(|width| (duals.clone(), width));
        for (prices, width) in [smoothed, Some((duals, NARROW)), thorough].into_iter().flatten() {
            let is_improved = self.price_blocks(prices, best, width, worker)?;
            if is_improved || best.bound > cutoff {
                return Ok(is_improved);
            }
        }
        Ok(false)
    }

    /// Prices every block, and raises `best` if the prices prove more. Returns whether a column was added.
    fn price_blocks(
        &mut self,
        duals: Vec<f64>,
        best: &mut DualBound,
        width: usize,
        worker: &Worker,
    ) -> Result<bool> {
        let decomposition = self.decomposition;
        let decisions = self.layout.decisions.clone();
        let prices = NodePrices::new(decomposition, &decisions, &duals);
        let mut in_use: Vec<Option<Arc<Column>>> = vec![None; decomposition.blocks.len()];
        for (column, _) in self.solution() {
            in_use[column.block] = Some(column.clone());
        }
        let mut bounds = vec![];
        let mut is_improved = false;
        for block in decomposition.block_ids() {
            prices.set(&mut self.pricer, block);
            let cheapest = self.pricer.cheapest(block, in_use[block].as_ref(), width, worker)?;
            bounds.push(cheapest.bound);
            if let Some(gain) = cheapest.column.and_then(|column| self.add_if_improving(column)) {
                is_improved = true;
                self.add_near_columns(block, gain, worker)?;
            }
        }
        best.raise(decomposition.dual_bound(prices.worth, &bounds, duals));
        Ok(is_improved)
    }

    /// Returns how much each unit of the column gains, if it was added.
    fn add_if_improving(&mut self, column: Arc<Column>) -> Option<f64> {
        let (cost, runs) = self.layout.column(&column);
        let gain = Some(-self.simplex.reduced_cost(cost, &runs)).filter(|&gain| gain > 10.0 * IMPROVING)?;
        self.simplex.push_column(Shared(column), cost, runs);
        Some(gain * self.layout.unit)
    }

    /// Tries random words that gain at least half as much as the cheapest. Each saves a round or so.
    fn add_near_columns(&mut self, block: BlockId, gain: f64, worker: &Worker) -> Result<()> {
        let decomposition = self.decomposition;
        let slack = (gain * decomposition.units.scale as f64 / 2.0).min(1e15) as i64;
        let count = EXTRA_COLUMNS / decomposition.blocks.len();
        for _ in (0..count).filter(|_| decomposition.blocks[block].sums.is_none()) {
            worker.spend(40 * decomposition.blocks[block].length())?;
            self.add_if_improving(self.pricer.sample(block, slack, worker));
        }
        Ok(())
    }
}
