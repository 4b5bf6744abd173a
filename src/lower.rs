//! Lowers a model, for a given row count, to circuits and a few primitives over its cells.

mod balance;
mod counter;
mod cover;
mod harden;
mod inline;
mod logic;
mod machines;
mod matcher;
mod padded;
mod regular;
mod rows;
mod rule;
mod shared;
mod stretches;
mod symmetry;
mod totals;
mod unfold;

use std::sync::Arc;

pub(crate) use balance::{Level, Staircase};
pub(crate) use counter::Counter;
pub(crate) use cover::Cover;
pub(crate) use logic::Logic;
pub(crate) use regular::with_automata;
pub(crate) use rows::{first_factor, fold_in, fold_in_series, row_budget};
pub(crate) use rule::circuit_of;
pub(crate) use totals::remaining_ranges;

use crate::base::{Distinct, Error, Guard, Limit, MAX_TOTAL, Result};
use crate::circuit::Domains;
use crate::model::{Band, Constraint, Kind, Model, Need, Rule};

#[derive(Clone)]
pub(crate) struct Problem {
    pub rows: usize,
    pub length: usize,
    pub domains: Domains,
    /// By cell and symbol.
    pub cell_costs: Vec<i64>,
    pub postings: Vec<Posting>,
    pub covers: Vec<Cover>,
}

/// A condition on one sequence of cells.
#[derive(Clone)]
pub(crate) struct Posting {
    /// Which of the model's constraints it comes from, and which of that one's sequences.
    pub constraint: usize,
    pub sequence: usize,
    pub cells: Arc<[usize]>,
    pub logic: Arc<Logic>,
}

/// The cells without repeats, and for each of the given ones its index among those.
pub(crate) fn distinct(cells: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let mut once = Distinct::default();
    let indices = cells.iter().map(|&cell| once.number(cell)).collect();
    (once.into_vec(), indices)
}

impl Posting {
    /// The same condition on cells that are all different.
    pub fn without_repeats(self) -> Posting {
        match distinct(&self.cells) {
            (cells, _) if cells.len() == self.cells.len() => self,
            (cells, indices) => {
                Posting { cells: cells.into(), logic: Arc::new(Logic::Through(indices, self.logic)), ..self }
            }
        }
    }
}

impl Problem {
    pub fn new(model: &Model, rows: usize, guard: &Guard) -> Result<Self> {
        Problem::of_constraints(model, rows, |_| true, guard)
    }

    /// With only the constraints that pass the test, and what `domains` and counts of zero rule out.
    pub fn of_constraints(
        model: &Model,
        rows: usize,
        keeps: impl Fn(&Constraint) -> bool,
        guard: &Guard,
    ) -> Result<Self> {
        let length = model.length;
        let symbols = model.alphabet.len();
        guard.limits.check(Limit::Rows, rows, format_args!("a count of {rows} rows"))?;
        let cells = rows.saturating_mul(length);
        guard.limits.check(Limit::Circuit, cells.saturating_mul(symbols), "rows × length × symbols")?;
        let mut problem = Problem {
            rows,
            length,
            domains: Domains::filled(cells, symbols, true),
            cell_costs: vec![0; cells * symbols],
            postings: vec![],
            covers: vec![],
        };
        for place in model.constraints.iter().map(|c| &c.place).chain(model.costs.iter().map(|c| &c.place)) {
            guard.check(
                Limit::Circuit,
                place.cells_in_windows(rows, length),
                "the number of cells in all windows",
            )?;
        }
        problem.keep_to_lengths(model);
        let constraints = model.constraints.iter().enumerate();
        let others: Vec<_> = constraints.filter(|(_, constraint)| !problem.restrict(constraint)).collect();
        let mut size = 0;
        for (index, constraint) in others.into_iter().filter(|(_, constraint)| keeps(constraint)) {
            size +=
                problem.post(index, constraint, guard).map_err(|error| error.at_path(&constraint.title))?;
            guard.limits.check(Limit::Circuit, size, "the size of all circuits together")?;
        }
        for cost in &model.costs {
            for sequence in cost.place.sequences(rows, length) {
                for (position, cell) in sequence.into_iter().enumerate() {
                    let total = &mut problem.cell_costs[cell * symbols + cost.symbol];
                    *total = total.checked_add(cost.amount.at(position)).ok_or_else(too_costly)?;
                }
            }
        }
        problem.check_costs().map(|()| problem)
    }

    /// Padding begins no sooner than the shortest word ends, and no later than the longest does.
    fn keep_to_lengths(&mut self, model: &Model) {
        let (Some(padding), Some((shortest, longest))) = (model.padding(), model.range) else { return };
        let allows = |cell: usize, symbol: usize| match symbol == padding {
            true => cell % self.length >= shortest,
            false => cell % self.length < longest,
        };
        self.domains = Domains::of_test(self.domains.len(), padding + 1, allows);
    }

    fn check_costs(&self) -> Result<()> {
        let (least, most) = self.cost_range();
        if least.abs().max(most.abs()).max(most - least) > MAX_TOTAL.into() {
            Err(too_costly())
        } else {
            Ok(())
        }
    }

    pub fn symbols(&self) -> usize {
        self.domains.symbols()
    }

    /// The gates of all circuits, counted for each sequence.
    pub fn size(&self) -> usize {
        self.postings.iter().map(|posting| posting.logic.size()).sum()
    }

    /// The symbols of all cells, and the cells that each posting and cover reads.
    pub fn terms(&self) -> usize {
        let read = self
            .postings
            .iter()
            .map(|posting| &posting.cells)
            .chain(self.covers.iter().map(|cover| &cover.cells));
        self.cell_costs.len() + read.map(|cells| cells.len()).sum::<usize>()
    }

    /// Each circuit once, with the constraint that it comes from.
    pub fn circuits(&self) -> impl Iterator<Item = (usize, &crate::circuit::Circuit)> {
        let firsts = self.postings.iter().filter(|posting| posting.sequence == 0);
        firsts.flat_map(|posting| {
            posting.logic.circuits().into_iter().map(|circuit| (posting.constraint, circuit))
        })
    }

    /// All that the problem forbids, each on cells that are all different. What only has a cost is left out.
    pub fn requirements(&self) -> Vec<Posting> {
        let mut hard_parts = rustc_hash::FxHashMap::default();
        let hard_part = |posting: &Posting| {
            let known = hard_parts.entry(Arc::as_ptr(&posting.logic));
            let logic = known.or_insert_with(|| Logic::hard_part(&posting.logic)).clone()?;
            Some(Posting { logic, ..posting.clone() })
        };
        let covers = self.covers.iter().filter_map(Cover::hard_part);
        self.postings.iter().filter_map(hard_part).chain(covers).map(Posting::without_repeats).collect()
    }

    /// Whether it is plain that only the domains rule anything out.
    pub fn forbids_nothing(&self) -> bool {
        self.postings.iter().all(|posting| Logic::hard_part(&posting.logic).is_none())
            && self.covers.iter().all(|cover| cover.hard_part().is_none())
    }

    /// Like [`Problem::requirements`], with their costs, and with what only has a cost.
    pub fn priced_requirements(&self) -> Vec<Posting> {
        let covers = self.covers.iter().map(|cover| cover.as_sum(cover.need.band));
        self.postings.iter().cloned().chain(covers).map(Posting::without_repeats).collect()
    }

    /// Bounds on the objective of any solution, and on each of its partial sums.
    pub fn cost_range(&self) -> (i128, i128) {
        let around_zero =
            |costs: &mut dyn Iterator<Item = i128>| costs.fold((0, 0), |(a, b), c| (c.min(a), c.max(b)));
        let cells = self
            .cell_costs
            .chunks(self.symbols())
            .map(|costs| around_zero(&mut costs.iter().map(|&c| c.into())));
        let covers =
            self.covers.iter().map(|cover| cover.need.band.cost_range((0, cover.cells.len() as i128)));
        let mut known = rustc_hash::FxHashMap::default();
        let postings = self.postings.iter().map(|p| {
            *known.entry(Arc::as_ptr(&p.logic)).or_insert_with(|| p.logic.cost_range(p.cells.len()))
        });
        cells.chain(covers).chain(postings).fold((0, 0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
    }

    /// Applies a constraint that only rules out symbols. Returns whether it was one.
    fn restrict(&mut self, constraint: &Constraint) -> bool {
        let Some(allows) = restriction(constraint) else { return false };
        for sequence in constraint.place.sequences(self.rows, self.length) {
            for (at, cell) in sequence.into_iter().enumerate() {
                for s in (0..self.symbols()).filter(|&s| !allows(at, s)) {
                    self.domains.set(cell, s, false);
                }
            }
        }
        true
    }

    /// Returns the size of what it built.
    fn post(&mut self, index: usize, constraint: &Constraint, guard: &Guard) -> Result<usize> {
        let families = constraint.place.families(self.rows, self.length);
        let (logic, sequences): (_, Vec<Vec<usize>>) = match &constraint.kind {
            Kind::Demand(needs) => {
                for family in &families {
                    self.post_demand(index, needs, family);
                }
                return Ok(families.iter().flatten().map(Vec::len).sum());
            }
            Kind::Lex { strict } => {
                let pairs = families.iter().flat_map(|family| family.windows(2));
                (Logic::Lex { strict: *strict }, pairs.map(|pair| interleaved(&pair[0], &pair[1])).collect())
            }
            Kind::Balance(balance) => {
                let Some(width) = families.iter().flatten().map(Vec::len).find(|&width| width > 0) else {
                    return Ok(0);
                };
                (
                    Logic::Balance(balance.clone(), width),
                    families.iter().map(|family| family.concat()).collect(),
                )
            }
            Kind::Beside(beside) => {
                let places = |family: &'_ Vec<Vec<usize>>| -> Vec<_> {
                    (0..family.first().map_or(0, Vec::len)).map(|at| across(family, at).collect()).collect()
                };
                (Logic::Beside(beside.clone()), families.iter().flat_map(places).collect())
            }
            // One circuit serves all the sequences, so it is built for what any of them allows.
            Kind::Each(rule) => {
                let sequences: Vec<Vec<usize>> = families.into_iter().flatten().collect();
                let Some(domains) = self.union_of_domains(&sequences) else { return Ok(0) };
                (rule::lower(rule, &domains, guard)?, sequences)
            }
        };
        Ok(self.post_on(
            logic,
            sequences.into_iter().enumerate().map(|(number, cells)| (index, number, cells)).collect(),
        ))
    }

    /// What any of the sequences allows at each position.
    fn union_of_domains<'s>(&self, sequences: impl IntoIterator<Item = &'s Vec<usize>>) -> Option<Domains> {
        sequences.into_iter().map(|sequence| self.domains.select(sequence)).reduce(|mut all, next| {
            all.widen(&next);
            all
        })
    }

    /// Each sequence comes with its constraint and its number there. Returns the size of what it posted.
    fn post_on(&mut self, logic: Logic, sequences: Vec<(usize, usize, Vec<usize>)>) -> usize {
        let size = logic.size() + sequences.iter().map(|sequence| sequence.2.len()).sum::<usize>() / 8;
        let parts: Vec<Arc<Logic>> = conjuncts(logic).into_iter().map(Arc::new).collect();
        for (constraint, sequence, cells) in sequences {
            let cells = Arc::<[usize]>::from(cells);
            let posting = |logic: &Arc<Logic>| Posting {
                constraint,
                sequence,
                cells: cells.clone(),
                logic: logic.clone(),
            };
            self.postings.extend(parts.iter().map(posting));
        }
        size
    }

    fn post_demand(&mut self, constraint: usize, needs: &[Need], family: &[Vec<usize>]) {
        let mut columns = rustc_hash::FxHashMap::<usize, Arc<[usize]>>::default();
        for need in needs.iter().filter(|need| !need.band.is_idle()) {
            let cells =
                columns.entry(need.position).or_insert_with(|| across(family, need.position).collect());
            self.covers.push(Cover { constraint, cells: cells.clone(), need: need.clone() });
        }
    }
}

/// The cell that each sequence has at a position.
fn across(family: &[Vec<usize>], position: usize) -> impl Iterator<Item = usize> {
    family.iter().map(move |sequence| sequence[position])
}

/// Whether a symbol may stand at a position.
type Restriction<'a> = Box<dyn Fn(usize, usize) -> bool + 'a>;

/// What a constraint allows, if all that it does is to rule out symbols.
fn restriction(constraint: &Constraint) -> Option<Restriction<'_>> {
    match &constraint.kind {
        Kind::Each(Rule::Domains(lists)) => {
            Some(Box::new(|at, symbol| lists[at].as_ref().is_none_or(|list| list.contains(&symbol))))
        }
        Kind::Each(Rule::Sum(sum))
            if sum.band == Band::hard(sum.band.min.min(0), 0) && sum.weights.terms().all(|(_, w)| w > 0) =>
        {
            Some(Box::new(|_, symbol| sum.weights.of(symbol) == 0))
        }
        _ => None,
    }
}

fn too_costly() -> Error {
    Error::Unsupported("the costs together could pass the cost limit of 2^53; scale them down".into())
}

/// The cells of two sequences in turn, as [`Logic::Lex`] reads them.
pub(crate) fn interleaved(first: &[usize], second: &[usize]) -> Vec<usize> {
    first.iter().zip(second).flat_map(|(&a, &b)| [a, b]).collect()
}

fn conjuncts(logic: Logic) -> Vec<Logic> {
    match logic {
        Logic::All(parts) if !matches!(parts.first(), Some(Logic::Through(..))) => {
            parts.into_iter().flat_map(conjuncts).collect()
        }
        other => vec![other],
    }
}
