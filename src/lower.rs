//! Lowers a model, for a given row count, to circuits and a few primitives over its cells.

mod cover;
mod logic;
mod machines;
mod rows;
mod rule;
mod symmetry;

use std::sync::Arc;

pub(crate) use cover::Cover;
pub(crate) use logic::Logic;
pub(crate) use machines::remaining_ranges;
pub(crate) use rows::{Class, RowModel};

use crate::base::{Error, Guard, Limit, MAX_TOTAL, Result};
use crate::circuit::Domains;
use crate::model::{Constraint, Kind, Model, Rule};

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
    let (mut once, mut numbers) = (vec![], rustc_hash::FxHashMap::default());
    let index = |&cell: &usize| {
        let number = *numbers.entry(cell).or_insert(once.len());
        once.extend((number == once.len()).then_some(cell));
        number
    };
    let indices = cells.iter().map(index).collect();
    (once, indices)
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
        let (length, symbols) = (model.length, model.alphabet.len());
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
        let constraints = model.constraints.iter().enumerate();
        let others: Vec<_> = constraints.filter(|(_, constraint)| !problem.restrict(constraint)).collect();
        let mut size = 0;
        for (index, constraint) in others.into_iter().filter(|(_, constraint)| keeps(constraint)) {
            size +=
                problem.post(index, constraint, guard).map_err(|error| error.at_path(&constraint.title))?;
            guard.limits.check(Limit::Circuit, size, "the size of all circuits together")?;
        }
        for cost in &model.costs {
            for sequence in cost.scope.sequences(rows, length) {
                for (position, cell) in sequence.into_iter().enumerate() {
                    let total = &mut problem.cell_costs[cell * symbols + cost.symbol];
                    *total = total.checked_add(cost.amount.at(position)).ok_or_else(too_costly)?;
                }
            }
        }
        let (least, most) = problem.cost_range();
        if least.abs().max(most.abs()).max(most - least) > MAX_TOTAL.into() {
            Err(too_costly())
        } else {
            Ok(problem)
        }
    }

    pub fn symbols(&self) -> usize {
        self.domains.symbols()
    }

    /// Each circuit once, with the constraint that it comes from.
    pub fn circuits(&self) -> impl Iterator<Item = (usize, &crate::circuit::Circuit)> {
        let firsts = self.postings.iter().filter(|posting| posting.sequence == 0);
        firsts.flat_map(|posting| {
            posting.logic.circuits().into_iter().map(|circuit| (posting.constraint, circuit))
        })
    }

    /// Bounds on the objective of any solution, and on each of its partial sums.
    pub fn cost_range(&self) -> (i128, i128) {
        let around_zero =
            |costs: &mut dyn Iterator<Item = i128>| costs.fold((0, 0), |(a, b), c| (c.min(a), c.max(b)));
        let cells = self
            .cell_costs
            .chunks(self.symbols())
            .map(|costs| around_zero(&mut costs.iter().map(|&c| c.into())));
        let covers = self.covers.iter().map(|cover| {
            around_zero(&mut [0, cover.cells.len()].into_iter().filter_map(|taken| cover.need.penalty(taken)))
        });
        let mut known = rustc_hash::FxHashMap::default();
        let postings = self
            .postings
            .iter()
            .map(|p| *known.entry(Arc::as_ptr(&p.logic)).or_insert_with(|| p.logic.cost_range()));
        cells.chain(covers).chain(postings).fold((0, 0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
    }

    /// Applies a constraint that only rules out symbols. Returns whether it was one.
    fn restrict(&mut self, constraint: &Constraint) -> bool {
        let allows: &dyn Fn(usize, usize) -> bool = match &constraint.kind {
            Kind::Each(Rule::Domains(lists)) => {
                &|at, symbol| lists[at].as_ref().is_none_or(|list| list.contains(&symbol))
            }
            Kind::Each(Rule::Sum(sum))
                if sum.min <= 0 && sum.max == 0 && sum.weights.iter().all(|&w| w >= 0) =>
            {
                &|_, symbol| sum.weight(symbol) == 0
            }
            _ => return false,
        };
        for sequence in constraint.scope.sequences(self.rows, self.length) {
            for (at, cell) in sequence.into_iter().enumerate() {
                (0..self.symbols())
                    .filter(|&s| !allows(at, s))
                    .for_each(|s| self.domains.set(cell, s, false));
            }
        }
        true
    }

    /// Returns the size of what it built.
    fn post(&mut self, index: usize, constraint: &Constraint, guard: &Guard) -> Result<usize> {
        let mut sequences = constraint.scope.sequences(self.rows, self.length);
        let logic = match &constraint.kind {
            Kind::Demand(needs) => {
                let mut columns = rustc_hash::FxHashMap::<usize, Arc<[usize]>>::default();
                for &need in needs.iter().filter(|need| need.count > 0 || need.over != Some(0)) {
                    let column = || sequences.iter().map(|sequence| sequence[need.position]).collect();
                    let cells = columns.entry(need.position).or_insert_with(column).clone();
                    self.covers.push(Cover { constraint: index, cells, need });
                }
                return Ok(sequences.iter().map(Vec::len).sum());
            }
            Kind::Lex { strict } => {
                sequences = sequences.windows(2).map(|pair| interleaved(&pair[0], &pair[1])).collect();
                Logic::Lex { strict: *strict }
            }
            // One circuit serves all the sequences, so it is built for what any of them allows.
            Kind::Each(rule) => {
                let mut each = sequences.iter().map(|sequence| self.domains.select(sequence));
                let Some(mut domains) = each.next() else { return Ok(0) };
                each.for_each(|other| domains.widen(&other));
                rule::lower(rule, &domains, guard)?
            }
        };
        let size = logic.size() + sequences.iter().map(Vec::len).sum::<usize>() / 8;
        let parts: Vec<Arc<Logic>> = conjuncts(logic).into_iter().map(Arc::new).collect();
        for (sequence, cells) in sequences.into_iter().map(Arc::<[usize]>::from).enumerate() {
            let posting = |logic: &Arc<Logic>| Posting {
                constraint: index,
                sequence,
                cells: cells.clone(),
                logic: logic.clone(),
            };
            self.postings.extend(parts.iter().map(posting));
        }
        Ok(size)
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
