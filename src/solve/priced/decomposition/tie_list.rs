//! Turns all that is not within one row's block into ties, and into the auxiliary blocks that some of them need.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::auxiliary::{Number, ON, Role};
use super::block::Block;
use super::company::Company;
use super::penalty::{Penalty, Shape};
use crate::base::{Distinct, Guard, MAX_TOTAL, Result, summed};
use crate::lower::{Logic, Posting, Problem, remaining_ranges};
use crate::model::{Balance, Band, Beside, Weights};
use crate::solve::priced::tuning::build::{COPY_BUDGET, HEAVIEST, MOST_STEPS};

/// Cells of the matrix or of an auxiliary block, and what each symbol adds in them.
pub(super) enum Term {
    Cells(Arc<[usize]>, Arc<Weights>),
    /// An index into [`TieList::auxiliary`], its positions, a symbol and a coefficient.
    Auxiliary(usize, std::ops::Range<usize>, usize, i32),
}

pub(super) struct Draft {
    pub terms: Vec<Term>,
    pub penalty: Arc<Penalty>,
}

/// All that the model asks of one weighted count.
struct Count {
    cells: Arc<[usize]>,
    weights: Arc<Weights>,
    bands: Vec<Band>,
    constraint: usize,
}

pub(super) struct TieList<'a> {
    problem: &'a Problem,
    /// When rows are being counted: how many times the one row may be used. Costs then do not count.
    head_count: Option<usize>,
    company: Company<'a>,
    cell_lists: Distinct<Arc<[usize]>>,
    weights: Distinct<Arc<Weights>>,
    counts: Vec<Count>,
    count_numbers: FxHashMap<(usize, usize), usize>,
    pub drafts: Vec<Draft>,
    pub auxiliary: Vec<Block>,
    pub offset: i64,
    pub is_infeasible: bool,
    /// The constraints that no tie can express, each with whether it has costs.
    pub left_out: Vec<(usize, bool)>,
}

/// Whether each cell's coefficient can be priced. A cell that is listed again adds its weight again.
fn is_light(weights: &Weights, cells: &[usize]) -> bool {
    let repeats = summed(cells.iter().map(|&cell| (cell, 1)).collect());
    let most_repeats = repeats.iter().map(|&(_, count)| count).max().unwrap_or(1);
    weights.heaviest() <= HEAVIEST / most_repeats
}

impl<'a> TieList<'a> {
    pub fn new(
        problem: &'a Problem,
        postings: &[&'a Posting],
        head_count: Option<usize>,
        guard: &Guard,
    ) -> Result<Self> {
        let mut list = TieList {
            problem,
            head_count,
            company: Company::new(&problem.domains, postings),
            cell_lists: Distinct::default(),
            weights: Distinct::default(),
            counts: vec![],
            count_numbers: FxHashMap::default(),
            drafts: vec![],
            auxiliary: vec![],
            offset: 0,
            is_infeasible: false,
            left_out: vec![],
        };
        let mut columns = FxHashMap::default();
        for cover in &problem.covers {
            let cells =
                *columns.entry(Arc::as_ptr(&cover.cells)).or_insert_with(|| list.cell_list(&cover.cells));
            list.count(cells, Weights::counting(&cover.need.key.symbols), cover.need.band, cover.constraint);
        }
        for posting in postings {
            if !list.post(posting, guard)? {
                list.left_out.push((posting.constraint, posting.logic.has_costs()));
            }
        }
        list.draft_counts(guard).map(|()| list)
    }

    fn cell_list(&mut self, cells: &[usize]) -> usize {
        let mut sorted = cells.to_vec();
        sorted.sort_unstable();
        self.cell_lists.number(sorted.into())
    }

    /// A minimum of one goes to the cells that can meet it alone, and the maximum stays with all.
    fn count(&mut self, cells: usize, weights: Weights, band: Band, constraint: usize) {
        let needs_one = band.min == 1 && band.under != Some(0) && weights.is_count();
        let leaders = needs_one.then(|| self.company.leaders(&self.cell_lists.values[cells], &weights));
        let Some(leaders) = leaders.flatten() else { return self.add_band(cells, weights, band, constraint) };
        let leaders = self.cell_list(&leaders);
        self.add_band(leaders, weights.clone(), Band { max: i64::MAX, over: None, ..band }, constraint);
        let maximum = Band { min: 0, under: None, ..band };
        if !maximum.is_idle() {
            self.add_band(cells, weights, maximum, constraint);
        }
    }

    /// Bands on the same count make one tie, however they were spelled.
    fn add_band(&mut self, cells: usize, weights: Weights, band: Band, constraint: usize) {
        let weights = self.weights.number(Arc::new(weights));
        let number = *self.count_numbers.entry((cells, weights)).or_insert(self.counts.len());
        if number == self.counts.len() {
            let (cells, weights) =
                (self.cell_lists.values[cells].clone(), self.weights.values[weights].clone());
            self.counts.push(Count { cells, weights, bands: vec![], constraint });
        }
        self.counts[number].bands.push(if self.head_count.is_some() { band.hard_part() } else { band });
    }

    fn term(&mut self, cells: &[usize], weights: Weights) -> Term {
        Term::Cells(cells.into(), self.weights.shared(Arc::new(weights)))
    }

    fn require(&mut self, terms: Vec<Term>, min: Option<i64>, max: Option<i64>) {
        self.drafts.push(Draft { terms, penalty: Arc::new(Penalty::between(min, max)) });
    }

    /// For a band with one end, at a cost that is not negative, on `unit` times a total in `range`.
    fn charge(&mut self, terms: Vec<Term>, band: Band, unit: i64, range: (i64, i64)) {
        let Shape::Convex(penalty) = Shape::of(&[band], unit, range) else {
            unreachable!("such a band is convex, and allows every total")
        };
        self.drafts.push(Draft { terms, penalty: Arc::new(penalty) });
    }

    /// Returns whether ties can express the posting.
    fn post(&mut self, posting: &Posting, guard: &Guard) -> Result<bool> {
        match &*posting.logic {
            Logic::Sum(sum) => {
                let cells = self.cell_list(&posting.cells);
                self.count(cells, sum.weights.clone(), sum.band, posting.constraint);
            }
            Logic::AllDifferent => {
                let cells = self.cell_list(&posting.cells);
                for symbol in 0..self.problem.symbols() {
                    self.count(cells, Weights::counting(&[symbol]), Band::hard(0, 1), posting.constraint);
                }
            }
            Logic::Beside(Beside { groups, under }) => {
                for group in groups {
                    let negated = Weights::new(group.iter().map(|&symbol| (symbol, -1)));
                    let first = self.term(&posting.cells[..1], negated);
                    let others = self.term(&posting.cells[1..], Weights::counting(group));
                    match under {
                        None => self.require(vec![first, others], Some(0), None),
                        Some(_) => {
                            let band = Band { under: *under, ..Band::hard(0, i64::MAX) };
                            self.charge(vec![first, others], band, 1, (-1, posting.cells.len() as i64));
                        }
                    }
                }
            }
            Logic::Balance(balance, width) => {
                return self.balance(balance, posting.cells.chunks(*width).collect(), guard);
            }
            _ => return self.copy(posting, guard),
        }
        Ok(true)
    }

    fn range(&self, weights: &Weights, cells: &[usize]) -> (i64, i64) {
        let (least, most) = remaining_ranges(weights, &self.problem.domains.select(cells))[0];
        self.head_count.map_or((least as i64, most as i64), |rows| (0, most as i64 * rows as i64))
    }

    /// Adds a number, and returns its term with this coefficient.
    fn number(
        &mut self,
        number: Number,
        steps: &[i64],
        guard: &Guard,
    ) -> Result<impl Fn(i32) -> Term + use<>> {
        let (index, length) = (self.auxiliary.len(), steps.len());
        self.auxiliary.push(Block::number(number, steps, guard)?);
        Ok(move |coefficient| Term::Auxiliary(index, 0..length, ON, coefficient))
    }

    /// Every total lies between a floor and a ceiling.
    fn balance(&mut self, balance: &Balance, sequences: Vec<&[usize]>, guard: &Guard) -> Result<bool> {
        let (weights, unit) = (balance.weights.reduced(), balance.weights.unit());
        if !sequences.iter().all(|cells| is_light(&weights, cells)) {
            return Ok(false);
        }
        let (mut leasts, mut mosts): (Vec<i64>, Vec<i64>) =
            sequences.iter().map(|cells| self.range(&weights, cells)).unzip();
        leasts.sort_unstable();
        mosts.sort_unstable();
        let (lowest_floor, lowest_ceiling) = (leasts[0], leasts[leasts.len() - 1]);
        let steps = [mosts[0] - lowest_floor, mosts[mosts.len() - 1] - lowest_ceiling]
            .map(|steps| steps.max(1) as usize);
        if steps[0].max(steps[1]) > MOST_STEPS {
            return Ok(false);
        }
        // The model's costs allow for the widest spread only, and these numbers each take their whole range.
        let step_cost = i128::from(balance.weight) * i128::from(unit);
        let reach = (steps[0] + steps[1]) as i128 + i128::from(lowest_ceiling - lowest_floor);
        if step_cost * reach > MAX_TOTAL.into() {
            return Ok(false);
        }
        let number = |is_least, lowest| Number {
            sequences: sequences.iter().map(|cells| cells.to_vec()).collect(),
            weights: weights.clone(),
            is_least,
            lowest,
        };
        let floor =
            self.number(number(true, lowest_floor), &vec![-balance.weight * unit; steps[0]], guard)?;
        let ceiling =
            self.number(number(false, lowest_ceiling), &vec![balance.weight * unit; steps[1]], guard)?;
        self.offset += balance.weight * unit * (lowest_ceiling - lowest_floor);
        for cells in &sequences {
            let [above, below] = [(); 2].map(|()| self.term(cells, weights.clone()));
            self.require(vec![above, floor(-1)], Some(lowest_floor), None);
            self.require(vec![below, ceiling(-1)], None, Some(lowest_ceiling));
        }
        let (spread, least_spread) = (vec![ceiling(1), floor(-1)], lowest_ceiling - lowest_floor);
        match (balance.max, balance.over) {
            (None, _) => {}
            (Some(max), None) => self.require(spread, None, Some(max / unit - least_spread)),
            (Some(max), Some(_)) => {
                let band = Band { max: max - unit * least_spread, ..balance.band() };
                self.charge(spread, band, unit, (-(steps[0] as i64), steps[1] as i64));
            }
        }
        Ok(true)
    }

    fn copy(&mut self, posting: &Posting, guard: &Guard) -> Result<bool> {
        let domains = self.problem.domains.select(&posting.cells);
        let circuit = guard.within(COPY_BUDGET, |guard| {
            posting.logic.to_circuit(&domains, guard)?.restricted(&domains, |_| true, guard)
        })?;
        let Some(circuit) = circuit else { return Ok(false) };
        if posting.cells.is_empty() {
            self.is_infeasible |= circuit.root.is_none();
            self.offset += circuit.root.map_or(0, |root| root.cost);
            return Ok(true);
        }
        for (at, &cell) in posting.cells.iter().enumerate() {
            // A cell takes one symbol, so where it agrees on all the others it agrees on the first.
            for symbol in domains.of(at).skip(1) {
                let original = self.term(&[cell], Weights::counting(&[symbol]));
                self.require(
                    vec![original, Term::Auxiliary(self.auxiliary.len(), at..at + 1, symbol, -1)],
                    Some(0),
                    Some(0),
                );
            }
        }
        let costs = vec![0; domains.flags().len()];
        self.auxiliary.push(Block::auxiliary(Role::Copy(posting.cells.clone()), circuit, domains, costs));
        Ok(true)
    }

    fn draft_counts(&mut self, guard: &Guard) -> Result<()> {
        let mut penalties = FxHashMap::<_, Arc<Penalty>>::default();
        for Count { cells, weights, bands, constraint } in std::mem::take(&mut self.counts) {
            guard.tick()?;
            let (unit, weights) = (weights.unit(), self.weights.shared(Arc::new(weights.reduced())));
            let term = Term::Cells(cells.clone(), weights.clone());
            let key = is_light(&weights, &cells).then(|| (bands.clone(), unit, self.range(&weights, &cells)));
            if let Some(penalty) = key.as_ref().and_then(|key| penalties.get(key)) {
                self.drafts.push(Draft { terms: vec![term], penalty: penalty.clone() });
                continue;
            }
            match key.as_ref().map_or(Shape::TooWide, |(bands, unit, range)| Shape::of(bands, *unit, *range))
            {
                Shape::Convex(penalty) => {
                    let penalty = Arc::new(penalty);
                    penalties.extend(key.map(|key| (key, penalty.clone())));
                    self.drafts.push(Draft { terms: vec![term], penalty });
                }
                // The total is then a number of its own, which has the costs.
                Shape::Irregular(lowest, costs) => {
                    let steps: Vec<i64> = costs.windows(2).map(|pair| pair[1] - pair[0]).collect();
                    let number = Number {
                        sequences: vec![cells.to_vec()],
                        weights: (*weights).clone(),
                        is_least: true,
                        lowest,
                    };
                    let total = self.number(number, &steps, guard)?;
                    self.offset += costs[0];
                    self.require(vec![term, total(-1)], Some(lowest), Some(lowest));
                }
                Shape::Unmeetable => self.is_infeasible = true,
                Shape::TooWide => self.left_out.push((constraint, bands.iter().any(Band::has_costs))),
            }
        }
        Ok(())
    }
}
