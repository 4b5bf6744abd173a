//! Turns all that is not within one row's block into linking constraints, and into the auxiliary blocks that
//! some of them need.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::auxiliary::ON;
use super::block::Block;
use super::mentors::Mentors;
use super::penalty::{Penalty, Shape};
use super::role::{Number, Role};
use crate::base::{Distinct, Guard, Result, grouped, summed};
use crate::lower::{Logic, Posting, Problem, remaining_ranges};
use crate::model::{Band, Beside, Profile, Sum, Weighing, Weights};
use crate::solve::priced::tuning::build::{COPY_BUDGET, HEAVIEST};

/// Cells of the matrix or of an auxiliary block, and what each symbol adds in them.
pub(super) enum Term {
    Cells(Arc<[usize]>, Arc<Weights>),
    /// An index into [`LinkingList::auxiliary`], a symbol, and some positions with their coefficients.
    Auxiliary(usize, usize, Vec<(usize, i32)>),
}

/// A number among the auxiliary blocks.
#[derive(Clone, Copy)]
pub(super) struct Unary {
    index: usize,
    steps: usize,
}

impl Unary {
    pub fn times(self, coefficient: i32) -> Term {
        self.by_step((0..self.steps).map(|step| (step, coefficient)))
    }

    pub fn by_step(self, coefficients: impl Iterator<Item = (usize, i32)>) -> Term {
        Term::Auxiliary(self.index, ON, coefficients.collect())
    }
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

pub(super) struct LinkingList<'a> {
    problem: &'a Problem,
    /// When rows are being counted: how many times the one row may be used. Costs then do not count.
    head_count: Option<usize>,
    mentors: Mentors<'a>,
    cell_lists: Distinct<Arc<[usize]>>,
    weights: Distinct<Arc<Weights>>,
    counts: Vec<Count>,
    count_numbers: FxHashMap<(usize, usize), usize>,
    pub drafts: Vec<Draft>,
    pub auxiliary: Vec<Block>,
    pub offset: i64,
    pub is_infeasible: bool,
    /// The constraints that no linking constraint can express, each with whether it has costs.
    pub left_out: Vec<(usize, bool)>,
}

/// Whether each cell's coefficient can be priced. A cell that is listed again adds its weight again.
pub(super) fn is_light(weights: &impl Weighing, cells: &[usize]) -> bool {
    let repeats = summed(cells.iter().map(|&cell| (cell, 1)).collect());
    let most_repeats = repeats.iter().map(|&(_, count)| count).max().unwrap_or(1);
    weights.heaviest() <= HEAVIEST / most_repeats
}

impl<'a> LinkingList<'a> {
    pub fn new(
        problem: &'a Problem,
        postings: &[&'a Posting],
        head_count: Option<usize>,
        guard: &Guard,
    ) -> Result<Self> {
        let mut list = LinkingList {
            problem,
            head_count,
            mentors: Mentors::new(&problem.domains, postings),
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
                let is_relaxed = match &*posting.logic {
                    Logic::Linear(sum) => list.roughly(sum, &posting.cells, guard)?,
                    _ => false,
                };
                list.left_out.push((posting.constraint, posting.logic.has_costs() && !is_relaxed));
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
        let leaders = needs_one.then(|| self.mentors.leaders(&self.cell_lists.values[cells], &weights));
        let Some(leaders) = leaders.flatten() else { return self.add_band(cells, weights, band, constraint) };
        let leaders = self.cell_list(&leaders);
        self.add_band(leaders, weights.clone(), Band { max: i64::MAX, over: None, ..band }, constraint);
        let maximum = Band { min: 0, under: None, ..band };
        if !maximum.is_idle() {
            self.add_band(cells, weights, maximum, constraint);
        }
    }

    /// Bands on the same count make one linking constraint, however they were spelled.
    fn add_band(&mut self, cells: usize, weights: Weights, band: Band, constraint: usize) {
        let weights = self.weights.number(Arc::new(weights));
        let number = *self.count_numbers.entry((cells, weights)).or_insert(self.counts.len());
        if number == self.counts.len() {
            let cells = self.cell_lists.values[cells].clone();
            let weights = self.weights.values[weights].clone();
            self.counts.push(Count { cells, weights, bands: vec![], constraint });
        }
        self.counts[number].bands.push(if self.head_count.is_some() { band.hard_part() } else { band });
    }

    fn term(&mut self, cells: &[usize], weights: Weights) -> Term {
        Term::Cells(cells.into(), self.weights.shared(Arc::new(weights)))
    }

    /// A weighted count, with the cells that have the same weights in one term, and then some other terms.
    pub(super) fn terms(
        &mut self,
        cells: &[usize],
        weights: &Profile,
        others: impl IntoIterator<Item = Term>,
    ) -> Vec<Term> {
        let alike = grouped((0..cells.len()).map(|at| (weights.at(at), at)));
        let term = |places: Vec<usize>| {
            let cells: Vec<usize> = places.iter().map(|&at| cells[at]).collect();
            self.term(&cells, weights.at(places[0]).clone())
        };
        alike.into_iter().map(term).chain(others).collect()
    }

    pub(super) fn require(&mut self, terms: Vec<Term>, min: Option<i64>, max: Option<i64>) {
        self.drafts.push(Draft { terms, penalty: Arc::new(Penalty::between(min, max)) });
    }

    /// For a band with one end, at a cost that is not negative, on `unit` times a total in `range`.
    pub(super) fn charge(&mut self, terms: Vec<Term>, band: Band, unit: i64, range: (i64, i64)) {
        let Shape::Convex(penalty) = Shape::of(&[band], unit, range) else {
            unreachable!("such a band is convex, and allows some total")
        };
        self.drafts.push(Draft { terms, penalty: Arc::new(penalty) });
    }

    /// Returns whether linking constraints can express the posting.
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
                return self.balance(balance, &posting.cells.chunks(*width).collect::<Vec<_>>(), guard);
            }
            Logic::Linear(sum) => return self.linear(sum, &posting.cells, guard),
            _ => return self.copy(posting, guard),
        }
        Ok(true)
    }

    pub(super) fn range(&self, weights: &impl Weighing, cells: &[usize]) -> (i64, i64) {
        let (least, most) = remaining_ranges(weights, &self.problem.domains.select(cells))[0];
        self.head_count.map_or((least as i64, most as i64), |rows| (0, most as i64 * rows as i64))
    }

    /// Adds a number, with the cost of each of its steps.
    pub(super) fn number(&mut self, number: Number, steps: &[i64], guard: &Guard) -> Result<Unary> {
        self.auxiliary.push(Block::number(number, steps, guard)?);
        Ok(Unary { index: self.auxiliary.len() - 1, steps: steps.len() })
    }

    /// A sum whose weights differ by position. Returns whether a linking constraint can say it.
    fn linear(&mut self, sum: &Sum<Profile>, cells: &[usize], guard: &Guard) -> Result<bool> {
        let weights = sum.weights.reduced();
        if self.head_count.is_some() || !is_light(&weights, cells) {
            return Ok(false);
        }
        let shape = Shape::of(&[sum.band], sum.weights.unit(), self.range(&weights, cells));
        self.shaped(shape, cells, &weights, guard)
    }

    /// States a sum that is too heavy with smaller weights, rounded so that it forbids no more and costs no more.
    /// Returns whether that could be done.
    fn roughly(&mut self, sum: &Sum<Profile>, cells: &[usize], guard: &Guard) -> Result<bool> {
        let Band { min, max, under, over, .. } = sum.band;
        if self.head_count.is_some() || under.unwrap_or(0).min(over.unwrap_or(0)) < 0 {
            return Ok(false);
        }
        let divisor = sum.weights.heaviest() / (HEAVIEST / 16) + 1;
        // A minimum is a maximum of the negated weights.
        for (sign, limit, price) in [(1, max, over), (-1, min, under)] {
            if [i64::MIN, i64::MAX].contains(&limit) {
                continue;
            }
            let rounded = |(symbol, weight): (usize, i64)| (symbol, (sign * weight).div_euclid(divisor));
            let weights = sum.weights.map(|weights| Weights::new(weights.terms().map(rounded)));
            let most = -(-sign * limit).div_euclid(divisor);
            let band =
                Band { over: price.map(|price| price.saturating_mul(divisor)), ..Band::hard(i64::MIN, most) };
            self.linear(&Sum { weights, band }, cells, guard)?;
        }
        Ok(true)
    }

    /// Gives a weighted count the costs of a shape. Returns whether a linking constraint can say that.
    fn shaped(&mut self, shape: Shape, cells: &[usize], weights: &Profile, guard: &Guard) -> Result<bool> {
        match shape {
            Shape::Convex(penalty) => {
                let terms = self.terms(cells, weights, []);
                self.drafts.push(Draft { terms, penalty: Arc::new(penalty) });
            }
            // The total is then a number of its own, which has the costs.
            Shape::Irregular(lowest, costs) => {
                let steps: Vec<i64> = costs.windows(2).map(|pair| pair[1] - pair[0]).collect();
                let total =
                    self.number(Number::extreme(&[cells], weights, i64::min, lowest), &steps, guard)?;
                self.offset += costs[0];
                let terms = self.terms(cells, weights, [total.times(-1)]);
                self.require(terms, Some(lowest), Some(lowest));
            }
            Shape::Unmeetable => self.is_infeasible = true,
            Shape::TooWide => return Ok(false),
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
                    vec![original, Term::Auxiliary(self.auxiliary.len(), symbol, vec![(at, -1)])],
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
            let unit = weights.unit();
            let whole = &*weights.clone();
            let weights = self.weights.shared(Arc::new(weights.reduced()));
            let term = Term::Cells(cells.clone(), weights.clone());
            let key =
                is_light(&*weights, &cells).then(|| (bands.clone(), unit, self.range(&*weights, &cells)));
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
                shape => {
                    if !self.shaped(shape, &cells, &Profile::Even((*weights).clone()), guard)? {
                        for band in bands {
                            let sum = Sum { weights: Profile::Even(whole.clone()), band };
                            let is_relaxed = self.roughly(&sum, &cells, guard)?;
                            self.left_out.push((constraint, band.has_costs() && !is_relaxed));
                        }
                    }
                }
            }
        }
        Ok(())
    }
}
