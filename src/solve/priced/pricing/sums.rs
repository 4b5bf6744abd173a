//! The cheapest word of a block with sums: a shortest path with resources (Irnich and Desaulniers, 2005).
//!
//! The table keeps the totals of some sums exactly, multipliers price the others, and if the cheapest word still
//! breaks one of those, a beam search looks for one that does not.

use std::sync::Arc;

use super::Cheapest;
use super::beam::Beam;
use super::multipliers::Multipliers;
use super::request::{Path, Request};
use super::table::Table;
use crate::base::{Result, Worker};
use crate::circuit::{NEVER, Spine};
use crate::solve::priced::decomposition::{BlockId, Column, Decomposition};
use crate::solve::priced::tuning::beam::{
    FIRST_ROUNDS, LEAST_PRESSURE, MOST_PRESSURE, PRESSURE_DECAY, PRESSURE_GROWTH, ROUNDS, STRIDE_DECAY,
};
use crate::solve::priced::tuning::table::{GRAMMAR_BUDGET, LINEAR_BUDGET};

pub(super) struct SumPricer {
    table: Table,
    /// By block, once it has been priced.
    multipliers: Vec<Option<Multipliers>>,
    /// The address of the spine whose segments have the plain prices of the whole row, if any has.
    priced_spine: Option<usize>,
}

/// Where a search stands.
struct Search {
    has_totals: bool,
    /// The work of one fill of the table.
    work: usize,
    /// No word is cheaper.
    bound: f64,
    /// The price to beat, and the path that has it unless that is the current word's.
    price: f64,
    path: Option<Path>,
}

impl SumPricer {
    pub fn new(decomposition: &Decomposition) -> Self {
        SumPricer {
            table: Table::default(),
            multipliers: vec![None; decomposition.blocks.len()],
            priced_spine: None,
        }
    }

    pub fn forget_prices(&mut self) {
        self.priced_spine = None;
    }

    pub fn set_multipliers(&mut self, block: BlockId, multipliers: Multipliers) {
        self.multipliers[block] = Some(multipliers);
    }

    fn take_multipliers(&mut self, request: &Request) -> Multipliers {
        self.multipliers[request.id].take().unwrap_or_else(|| Multipliers::new(request))
    }

    /// Lagrangian relaxation of the sums gives a bound, and a beam search a word. A sum that the word breaks
    /// is watched from then on, and both go again.
    pub fn cheapest(&mut self, request: &Request, width: usize, worker: &Worker) -> Result<Cheapest> {
        let mut multipliers = self.take_multipliers(request);
        let mut search = self.begin(request, worker)?;
        while let Some(loose) = self.relax(request, &mut multipliers, &mut search, worker)? {
            let found =
                Beam::new(request, &self.table, &multipliers, &loose).run(search.price, width, worker)?;
            search.bound = search.bound.max(found.bound);
            let totals = found.path.map(|path| search.consider(request, path));
            let pressure = multipliers.pressure
                * if search.price.is_finite() { PRESSURE_DECAY } else { PRESSURE_GROWTH };
            multipliers.pressure = pressure.clamp(LEAST_PRESSURE, MOST_PRESSURE);
            if !totals.is_some_and(|totals| multipliers.watch(request, &totals)) {
                break;
            }
        }
        self.multipliers[request.id] = Some(multipliers);
        Ok(Cheapest {
            bound: if search.bound.is_finite() { search.bound as i64 } else { NEVER },
            column: search.path.map(|path| request.column(path)).or(request.current.cloned()),
        })
    }

    /// For prices that leave one word: its column, if it is in the circuit and keeps the sums.
    pub fn only_word(&mut self, request: &Request, worker: &Worker) -> Result<Option<Arc<Column>>> {
        let mut search =
            Search { has_totals: false, work: request.spine.edges.len(), ..self.begin(request, worker)? };
        if let Some((_, path)) =
            self.cheapest_path(request, &Multipliers::new(request), &[], &search, worker)?
        {
            search.consider(request, path);
        }
        Ok(search.path.map(|path| request.column(path)))
    }

    /// The prices of the slots with the multipliers on them, and what to add to a word's for a bound on its price.
    pub fn relaxed_prices(&mut self, request: &Request) -> (Vec<i64>, i64) {
        let multipliers = &*self.multipliers[request.id].get_or_insert_with(|| Multipliers::new(request));
        let mut prices = request.prices.to_vec();
        let loose = multipliers.loose(request, false);
        multipliers.spread(request, &loose, |symbol, positions, amount| {
            for &at in positions {
                prices[request.block.slot(at, symbol)] += amount;
            }
        });
        (prices, multipliers.allowance(request, &loose) as i64)
    }

    fn begin(&mut self, request: &Request, worker: &Worker) -> Result<Search> {
        let work = self.table.plan(request);
        let spine = request.spine;
        worker.spend(8 * spine.end().index())?;
        let has_totals = work <= if spine.is_linear { LINEAR_BUDGET } else { GRAMMAR_BUDGET };
        let price =
            |column: &Arc<Column>| request.price(&column.word, column.derivation_cost, &column.totals);
        Ok(Search {
            has_totals,
            work: if has_totals { work } else { 2 * spine.edges.len() },
            bound: f64::NEG_INFINITY,
            price: request.current.map_or(f64::INFINITY, price),
            path: None,
        })
    }

    /// Moves the multipliers for a few rounds. Returns the loose sums, unless that has settled the search.
    fn relax(
        &mut self,
        request: &Request,
        multipliers: &mut Multipliers,
        search: &mut Search,
        worker: &Worker,
    ) -> Result<Option<Vec<usize>>> {
        let mut rounds_left =
            if std::mem::replace(&mut multipliers.is_warm, true) { ROUNDS } else { FIRST_ROUNDS };
        let mut stride = 0.5;
        loop {
            let loose = multipliers.loose(request, search.has_totals);
            let Some((value, path)) = self.cheapest_path(request, multipliers, &loose, search, worker)?
            else {
                search.bound = f64::INFINITY;
                return Ok(None);
            };
            stride *= if value > search.bound { 1.0 } else { STRIDE_DECAY };
            search.bound = search.bound.max(value);
            let totals = search.consider(request, path);
            if search.price <= search.bound {
                return Ok(None);
            }
            if !multipliers.watch(request, &totals) {
                rounds_left -= 1;
            }
            if rounds_left == 0 {
                return Ok(Some(loose));
            }
            let gap = if search.price.is_finite() {
                search.price - value
            } else {
                request.typical_price() * (request.block.length() as f64).sqrt()
            };
            multipliers.step(request, &multipliers.loose(request, search.has_totals), &totals, stride * gap);
        }
    }

    /// The cheapest path with the multipliers on these sums, and the bound that it gives.
    fn cheapest_path(
        &mut self,
        request: &Request,
        multipliers: &Multipliers,
        loose: &[usize],
        search: &Search,
        worker: &Worker,
    ) -> Result<Option<(f64, Path)>> {
        let is_plain = loose.iter().all(|&sum| multipliers.values[sum] == 0);
        let spine = is_plain.then_some(std::ptr::from_ref(request.spine).addr());
        if spine.is_none() || self.priced_spine != spine {
            worker.spend(self.table.price_segments(request, |add| {
                multipliers.spread(request, loose, |symbol, positions, amount| {
                    add(symbol, positions, amount as f64)
                });
            }))?;
        }
        self.priced_spine = spine;
        self.table.fill(request.spine, search.has_totals);
        worker.spend(search.work + 30 * request.block.length())?;
        let (value, goal) = self.table.best_goal(request.spine, Spine::START, 0);
        let mut path = request.blank_path();
        Ok(value.is_finite().then(|| {
            self.table.complete(request.spine, goal, &mut path);
            (value + multipliers.allowance(request, loose), path)
        }))
    }
}

impl Search {
    /// Keeps the path if it is the best so far. Returns its totals.
    fn consider(&mut self, request: &Request, path: Path) -> Vec<i64> {
        let totals = request.totals(&path.word);
        let price = request.price(&path.word, path.derivation_cost, &totals);
        if price < self.price {
            self.price = price;
            self.path = Some(path);
        }
        totals
    }
}
