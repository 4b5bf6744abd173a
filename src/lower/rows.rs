//! A problem seen as rows that are tied only by demand, each with one circuit for its own rules.

use std::collections::hash_map::Entry;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::{Logic, Posting, Problem, remaining_ranges};
use crate::base::{Guard, Result};
use crate::circuit::{Circuit, Domains};
use crate::model::Sum;

/// The most gates for the rules of one row, and for those of all rows, as multiples of the circuit limit.
const ROW_SHARE: f64 = 0.2;
const TOTAL_SHARE: f64 = 12.0;
/// A sum goes into a row's circuit only while that stays this small. Beyond it, searching is faster.
const SUM_BUDGET: usize = 60_000;
/// With fewer classes than this to build, a further thread does not pay.
const CLASSES_PER_THREAD: usize = 8;

/// Interchangeable rows.
#[derive(Clone)]
pub(crate) struct Class {
    pub rows: Vec<usize>,
    pub circuit: Arc<Circuit>,
    /// Sums over the whole row that the circuit leaves out. With any, the circuit is linear.
    pub sums: Vec<Sum>,
    pub domains: Domains,
    /// By position and symbol.
    pub cell_costs: Vec<i64>,
}

/// A demand for an exact count of one symbol, with linear costs for a miss.
#[derive(Clone, Copy)]
pub(crate) struct Need {
    pub symbol: usize,
    pub position: usize,
    pub count: usize,
    pub under: Option<i64>,
    pub over: Option<i64>,
}

impl Need {
    pub fn penalty(&self, taken: usize) -> Option<i128> {
        self.band().cost(taken as i128)
    }

    pub fn band(&self) -> crate::model::Band {
        let count = self.count as i64;
        crate::model::Band { min: count, max: count, under: self.under, over: self.over, is_squared: false }
    }

    /// Whether being both short and over at once could never pay.
    pub fn is_convex(&self) -> bool {
        self.under.zip(self.over).is_none_or(|(under, over)| under + over >= 0)
    }
}

/// A need, with the classes whose rows count toward it.
#[derive(Clone)]
pub(crate) struct Tie {
    pub need: Need,
    pub classes: Arc<[usize]>,
}

#[derive(Clone)]
pub(crate) struct RowModel {
    pub length: usize,
    pub symbols: usize,
    pub classes: Vec<Class>,
    pub ties: Vec<Tie>,
    /// The problem's postings and covers that this leaves out. None of them has a cost.
    pub other_postings: Vec<Posting>,
    pub other_covers: Vec<super::Cover>,
}

impl RowModel {
    /// `None` where something that has a cost cannot be put in this form.
    pub fn new(problem: &Problem, threads: usize, guard: &Guard) -> Result<Option<Self>> {
        let groups = problem.interchangeable_rows();
        let mut own = vec![vec![]; problem.rows];
        let mut model = RowModel {
            length: problem.length,
            symbols: problem.symbols(),
            classes: vec![],
            ties: vec![],
            other_postings: vec![],
            other_covers: vec![],
        };
        for posting in &problem.postings {
            match problem.by_row(&posting.cells).into_keys().collect::<Vec<_>>()[..] {
                [row] => own[row].push(posting),
                _ => model.other_postings.push(posting.clone()),
            }
        }
        let limit = guard.limits.get(crate::base::Limit::Circuit) as f64;
        let budget = (limit * ROW_SHARE).min(limit * TOTAL_SHARE / groups.len() as f64) as usize;
        let (next, built): (_, Vec<_>) =
            (AtomicUsize::new(0), groups.iter().map(|_| OnceLock::new()).collect());
        guard.in_parallel(threads.min(groups.len().div_ceil(CLASSES_PER_THREAD)), |_, guard| {
            let mut factored = FxHashMap::default();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(rows) = groups.get(index) else { return Ok(()) };
                let class = Class::new(problem, &own[rows[0]], rows.clone(), budget, &mut factored, guard)?;
                built[index].get_or_init(|| class);
            }
        })?;
        for (class, is_whole) in built.into_iter().filter_map(OnceLock::into_inner) {
            if !is_whole {
                let postings = class.rows.iter().flat_map(|&row| &own[row]).copied();
                if postings.clone().any(|posting| posting.logic.has_costs()) {
                    return Ok(None);
                }
                model.other_postings.extend(postings.cloned());
            }
            model.classes.push(class);
        }
        model.tie(problem);
        let is_costless = model.other_postings.iter().all(|posting| !posting.logic.has_costs())
            && model.other_covers.iter().all(|cover| !cover.need.band.has_costs());
        Ok(is_costless.then_some(model))
    }

    /// Whether every solution of this is a solution of the problem.
    pub fn is_exact(&self) -> bool {
        self.other_postings.is_empty() && self.other_covers.is_empty()
    }

    fn tie(&mut self, problem: &Problem) {
        let mut known = FxHashMap::default();
        for cover in &problem.covers {
            let column = known.entry(Arc::as_ptr(&cover.cells)).or_insert_with(|| {
                let by_row = problem.by_row(&cover.cells);
                let position = cover.cells.first().map_or(0, |cell| cell % problem.length);
                let classes = (0..self.classes.len())
                    .filter(|&class| by_row.contains_key(&self.classes[class].rows[0]));
                by_row
                    .values()
                    .all(|at| *at == [position])
                    .then(|| (position, classes.collect::<Arc<[usize]>>()))
            });
            let crate::model::Band { min, max, under, over, is_squared } = cover.need.band;
            match (column.clone(), &cover.need.key.symbols[..]) {
                (Some((position, classes)), &[symbol]) if min == max && !is_squared => self
                    .ties
                    .push(Tie { need: Need { symbol, position, count: min as usize, under, over }, classes }),
                _ => self.other_covers.push(cover.clone()),
            }
        }
        self.ties.sort_by_key(|tie| (tie.classes.clone(), tie.need.symbol, tie.need.position));
    }
}

impl Class {
    /// Also returns whether every one of the postings went in.
    fn new(
        problem: &Problem,
        postings: &[&Posting],
        rows: Vec<usize>,
        budget: usize,
        factored: &mut FxHashMap<*const Logic, Circuit>,
        guard: &Guard,
    ) -> Result<(Class, bool)> {
        let cells = problem.row_cells(rows[0]);
        let domains = problem.domains.select(&cells);
        let (mut sums, mut others, mut base) = (vec![], vec![], None::<&Posting>);
        for &posting in postings {
            let rank = |posting: &Posting| {
                (posting.logic.circuits().iter().any(|c| !c.is_linear()), posting.logic.size())
            };
            match &*posting.logic {
                Logic::Sum(sum) if *posting.cells == cells && !sum.band.has_costs() => sums.push(sum.clone()),
                Logic::Circuit(_)
                    if *posting.cells == cells && base.is_none_or(|base| rank(posting) > rank(base)) =>
                {
                    others.extend(base.replace(posting));
                }
                _ => others.push(posting),
            }
        }
        let mut circuit = match base.map(|posting| (Arc::as_ptr(&posting.logic), &*posting.logic)) {
            Some((key, Logic::Circuit(whole))) => {
                let shared = match factored.entry(key) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(whole.factored(guard)?),
                };
                shared.restricted(&domains, |_| true, guard)?
            }
            _ => Logic::All(vec![]).to_circuit(&domains, guard)?.factored(guard)?,
        };

        let mut is_whole = true;
        for posting in others {
            let positions: Vec<usize> = posting.cells.iter().map(|cell| cell % problem.length).collect();
            is_whole &= fold_in(&mut circuit, &posting.logic, &positions, &domains, budget, guard)?;
        }
        sums.retain(|sum| {
            let (least, most) = remaining_ranges(&sum.weights, &domains)[0];
            least < sum.band.min.into() || most > sum.band.max.into()
        });
        // Sums with two ends first: prices steer a search least well toward those.
        sums.sort_by_key(|sum| sum.band.min == i64::MIN || sum.band.max == i64::MAX);
        let (everywhere, is_linear): (Vec<usize>, _) = ((0..problem.length).collect(), circuit.is_linear());
        let mut left_out = vec![];
        for sum in sums {
            let budget = if is_linear { SUM_BUDGET.min(budget) } else { budget };
            let has_room = !is_linear || (left_out.is_empty() && 2 * circuit.size() < budget);
            if !(has_room
                && fold_in(&mut circuit, &Logic::Sum(sum.clone()), &everywhere, &domains, budget, guard)?)
            {
                let (least, most) = remaining_ranges(&sum.weights, &domains)[0];
                let is_searchable = is_linear && least.abs().max(most.abs()) < 1 << 31;
                is_whole &= is_searchable;
                left_out.extend(is_searchable.then_some(sum));
            }
        }
        let width = problem.length * problem.symbols();
        let cell_costs = problem.cell_costs[rows[0] * width..][..width].to_vec();
        Ok((Class { rows, circuit: Arc::new(circuit), sums: left_out, domains, cell_costs }, is_whole))
    }
}

/// Multiplies a condition on some positions into the circuit. Returns whether that was within budget.
fn fold_in(
    circuit: &mut Circuit,
    logic: &Logic,
    positions: &[usize],
    domains: &Domains,
    budget: usize,
    guard: &Guard,
) -> Result<bool> {
    let product = guard.within(budget, |guard| {
        let own = domains.select(positions);
        let mut linear = logic.to_circuit(&own, guard)?;
        if !positions.is_sorted_by(|a, b| a < b) {
            let reordered = Logic::Through(positions.to_vec(), Arc::new(Logic::Circuit(linear)));
            return super::logic::intersection(circuit, &reordered.determinised(domains, guard)?, guard);
        }
        if !linear.is_linear() {
            linear = Logic::Circuit(linear).determinised(&own, guard)?;
        }
        circuit.intersect(&linear, positions, guard)
    })?;
    Ok(product.map(|product| *circuit = product).is_some())
}
