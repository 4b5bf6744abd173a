//! A problem arranged so that the effect of changing a few cells is quickly found.

use std::ops;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::automaton::Automaton;
use super::score::{Range, Spread};
use crate::base::{Guard, Limit, Result};
use crate::lower::{Logic, Problem};
use crate::model::{Band, Sum, Weighing, Weights, Word};

/// About the entries that a processor's cache holds, and how many times slower a move is with none of them there.
const CACHED_ENTRIES: usize = 1 << 18;
const MOST_SLOWDOWN: u64 = 10;

/// An index into [`Landscape::constraints`], which is also one into the totals.
pub(super) type Id = u32;

pub(super) enum Form<'a> {
    /// A total of its own, in a range.
    Sum(Range),
    /// A total that only serves this spread.
    Part(Id),
    Spread(Box<Spread>, ops::Range<Id>),
    /// With where its states begin, among those of all runs.
    Run(Arc<Automaton>, usize),
    Scan(&'a Logic),
}

pub(super) struct Constraint<'a> {
    pub form: Form<'a>,
    pub cells: Arc<[usize]>,
}

/// Cells in order, with the runs and scans that read them.
pub(super) struct Sequence {
    pub cells: Arc<[usize]>,
    pub readers: Vec<Id>,
}

pub(super) struct Landscape<'a> {
    pub problem: &'a Problem,
    pub constraints: Vec<Constraint<'a>>,
    pub sequences: Vec<Sequence>,
    /// By cell and symbol: the totals that it adds to.
    pub terms: Vec<Vec<(Id, f64)>>,
    /// By cell: its sequences, each with its position there.
    pub places: Vec<Vec<(u32, u32)>>,
    /// By cell.
    pub allowed: Vec<Vec<u32>>,
    /// The number of states in all runs.
    pub run_length: usize,
    /// The cells of all constraints, counted for each.
    pub size: usize,
    /// In the terms and the automata.
    entries: usize,
}

struct Builder<'a, 'g> {
    landscape: Landscape<'a>,
    automata: FxHashMap<*const Logic, Option<Arc<Automaton>>>,
    sequence_numbers: FxHashMap<Arc<[usize]>, usize>,
    guard: &'g Guard,
}

impl<'a> Landscape<'a> {
    /// Every cell must have a symbol that it can take.
    pub fn new(problem: &'a Problem, guard: &Guard) -> Result<Self> {
        let cells = problem.domains.len();
        let landscape = Landscape {
            problem,
            constraints: vec![],
            sequences: vec![],
            terms: vec![vec![]; cells * problem.symbols()],
            places: vec![vec![]; cells],
            allowed: (0..cells)
                .map(|cell| problem.domains.of(cell).map(|symbol| symbol as u32).collect())
                .collect(),
            run_length: 0,
            size: cells,
            entries: 0,
        };
        let mut builder = Builder {
            landscape,
            automata: FxHashMap::default(),
            sequence_numbers: FxHashMap::default(),
            guard,
        };
        for posting in &problem.postings {
            builder.add(&posting.logic, posting.cells.clone())?;
        }
        for cover in &problem.covers {
            builder.add_sum(
                &Sum { weights: Weights::counting(&cover.need.key.symbols), band: cover.need.band },
                cover.cells.clone(),
            )?;
        }
        Ok(builder.landscape)
    }

    /// The gates of the largest circuit that a move must sweep, for want of an automaton.
    pub fn largest_sweep(&self) -> usize {
        let swept = |constraint: &Constraint| match constraint.form {
            Form::Scan(logic @ (Logic::Circuit(_) | Logic::Outside(_))) => logic.size(),
            _ => 0,
        };
        self.constraints.iter().map(swept).max().unwrap_or(0)
    }

    /// How many times a move's work counts. Moves read the entries at random, so a large landscape waits for memory.
    pub fn slowdown(&self) -> u64 {
        ((self.entries / CACHED_ENTRIES).isqrt() as u64).clamp(1, MOST_SLOWDOWN)
    }

    pub fn cells(&self) -> usize {
        self.allowed.len()
    }

    /// The hint where it is allowed, and otherwise any symbol.
    pub fn start(&self, hint: Option<&[Word]>, random: &mut fastrand::Rng) -> Word {
        let hinted = hint.map(<[Word]>::concat).unwrap_or_default();
        let symbol = |(cell, allowed): (usize, &Vec<u32>)| match hinted.get(cell) {
            Some(&symbol) if self.problem.domains.allows(cell, symbol) => symbol,
            _ => allowed[random.usize(..allowed.len())] as usize,
        };
        self.allowed.iter().enumerate().map(symbol).collect()
    }
}

impl<'a> Builder<'a, '_> {
    fn add(&mut self, logic: &'a Logic, cells: Arc<[usize]>) -> Result<()> {
        match logic {
            Logic::All(parts) => parts.iter().try_for_each(|part| self.add(part, cells.clone())),
            Logic::Through(indices, inner) => {
                self.add(inner, indices.iter().map(|&index| cells[index]).collect())
            }
            Logic::Sum(sum) => self.add_sum(sum, cells),
            Logic::Linear(sum) => self.add_sum(sum, cells),
            Logic::AllDifferent => {
                let at_most_once =
                    |symbol| Sum { weights: Weights::counting(&[symbol]), band: Band::hard(0, 1) };
                (0..self.landscape.problem.symbols())
                    .try_for_each(|symbol| self.add_sum(&at_most_once(symbol), cells.clone()))
            }
            Logic::Balance(balance, width) => {
                let first = self.landscape.constraints.len() as Id;
                let whole = first + (cells.len() / width) as Id;
                cells
                    .chunks(*width)
                    .try_for_each(|part| self.add_total(Form::Part(whole), &balance.weights, part.into()))?;
                self.push(
                    Form::Spread(Spread::new(balance, cells.len() / width).into(), first..whole),
                    cells,
                );
                Ok(())
            }
            _ => self.add_reader(logic, cells),
        }
    }

    fn push(&mut self, form: Form<'a>, cells: Arc<[usize]>) -> Id {
        self.landscape.size += cells.len();
        self.landscape.constraints.push(Constraint { form, cells });
        self.landscape.constraints.len() as Id - 1
    }

    fn add_sum(&mut self, sum: &Sum<impl Weighing>, cells: Arc<[usize]>) -> Result<()> {
        self.add_total(Form::Sum(Range::new(&sum.band, sum.weights.heaviest())), &sum.weights, cells)
    }

    fn add_total(&mut self, form: Form<'a>, weights: &impl Weighing, cells: Arc<[usize]>) -> Result<()> {
        let id = self.push(form, cells.clone());
        let problem = self.landscape.problem;
        for (at, &cell) in cells.iter().enumerate() {
            for (symbol, weight) in
                weights.at(at).terms().filter(|&(symbol, _)| problem.domains.allows(cell, symbol))
            {
                self.landscape.terms[cell * problem.symbols() + symbol].push((id, weight as f64));
                self.landscape.entries += 1;
            }
            self.guard.check(Limit::Circuit, self.landscape.entries, "the terms of all sums")?;
        }
        Ok(())
    }

    fn add_reader(&mut self, logic: &'a Logic, cells: Arc<[usize]>) -> Result<()> {
        let form = match self.automaton_of(logic)? {
            Some(automaton) => {
                self.landscape.run_length += cells.len();
                Form::Run(automaton, self.landscape.run_length - cells.len())
            }
            None => Form::Scan(logic),
        };
        let id = self.push(form, cells.clone());
        let Landscape { sequences, places, .. } = &mut self.landscape;
        let number = *self.sequence_numbers.entry(cells.clone()).or_insert_with(|| {
            for (&cell, at) in cells.iter().zip(0..) {
                places[cell].push((sequences.len() as u32, at));
            }
            sequences.push(Sequence { cells, readers: vec![] });
            sequences.len() - 1
        });
        sequences[number].readers.push(id);
        self.guard.check(Limit::Circuit, self.landscape.entries, "the tables of all automata")
    }

    fn automaton_of(&mut self, logic: &Logic) -> Result<Option<Arc<Automaton>>> {
        let Logic::Circuit(circuit) = logic else { return Ok(None) };
        let key = std::ptr::from_ref(logic);
        if !self.automata.contains_key(&key) {
            let automaton = Automaton::new(circuit, self.guard)?;
            self.landscape.entries += automaton.as_ref().map_or(0, Automaton::size);
            self.automata.insert(key, automaton.map(Arc::new));
        }
        Ok(self.automata[&key].clone())
    }
}
