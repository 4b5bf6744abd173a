//! Blocks that are no rows of the matrix. They let linking constraints say what is not linear.

use std::sync::Arc;

use super::Decomposition;
use super::block::{Block, Nonzeros};
use crate::base::{Guard, Result};
use crate::circuit::{Circuit, Domains};
use crate::lower::Steps;
use crate::model::{Profile, Weighing, Word};

/// The symbols of a number in unary.
const OFF: usize = 0;
pub(super) const ON: usize = 1;

#[derive(Clone)]
pub(in crate::solve::priced) enum Role {
    Rows,
    /// A copy of these cells, on which a language holds. Linking constraints keep it equal to them: this is the Lagrangian
    /// decomposition of Guignard and Kim (1987).
    Copy(Arc<[usize]>),
    /// A whole number, in unary. Branching on one of its cells splits its range.
    Number(Arc<Number>),
}

/// A number that follows from some weighted counts.
pub(in crate::solve::priced) struct Number {
    pub sequences: Vec<Vec<usize>>,
    pub weights: Profile,
    pub steps: Box<StepsOfTotals>,
    /// Whether each step adds the same to a linking constraint.
    pub has_even_steps: bool,
}

/// How many of a number's cells are on, given the counts.
type StepsOfTotals = dyn Fn(&[i64]) -> i64 + Send + Sync;

impl Number {
    /// The least or the most of the counts. No cell is on for `lowest`.
    pub(super) fn extreme(
        sequences: &[&[usize]],
        weights: &Profile,
        pick: fn(i64, i64) -> i64,
        lowest: i64,
    ) -> Number {
        let steps = move |totals: &[i64]| totals.iter().copied().reduce(pick).unwrap_or(lowest) - lowest;
        Number::new(sequences, weights, steps)
    }

    pub(super) fn new(
        sequences: &[&[usize]],
        weights: &Profile,
        steps: impl Fn(&[i64]) -> i64 + Send + Sync + 'static,
    ) -> Number {
        Number {
            sequences: sequences.iter().map(|cells| cells.to_vec()).collect(),
            weights: weights.clone(),
            steps: Box::new(steps),
            has_even_steps: true,
        }
    }
}

impl Block {
    pub(super) fn auxiliary(role: Role, circuit: Circuit, domains: Domains, costs: Vec<i64>) -> Block {
        Block {
            role,
            rows: vec![],
            plain_symbols: circuit.symbols,
            sums: None,
            nonzeros: Arc::new(Nonzeros::new(vec![], costs.len())),
            circuit: Arc::new(circuit),
            domains: Arc::new(domains),
            costs: costs.into(),
        }
    }

    /// `steps` has the cost of each unit above the lowest value.
    pub(super) fn number(number: Number, steps: &[i64], guard: &Guard) -> Result<Block> {
        let next = |_, &last: &usize, symbol| (symbol <= last).then_some(symbol);
        let domains = Domains::filled(steps.len(), 2, true);
        let circuit = Circuit::unroll(
            &Steps { symbols: 2, start: ON, next, accepts: |_: &usize| true },
            &domains,
            guard,
        )?;
        Ok(Block::auxiliary(
            Role::Number(Arc::new(number)),
            circuit,
            domains,
            steps.iter().flat_map(|&step| [0, step]).collect(),
        ))
    }

    /// For a number: the word of so many steps above its lowest value.
    pub fn unary(&self, steps: i64) -> Word {
        (0..self.length() as i64).map(|at| if at < steps { ON } else { OFF }).collect()
    }

    /// For an auxiliary block: the word that goes with the cells of the matrix.
    pub fn word_for(&self, symbol_of: impl Fn(usize) -> usize) -> Option<Word> {
        match &self.role {
            Role::Rows => None,
            Role::Copy(cells) => Some(cells.iter().map(|&cell| symbol_of(cell)).collect()),
            Role::Number(number) => {
                let weight = |(at, &cell): (usize, &usize)| number.weights.at(at).of(symbol_of(cell));
                let total = |cells: &Vec<usize>| cells.iter().enumerate().map(weight).sum();
                let totals: Vec<i64> = number.sequences.iter().map(total).collect();
                Some(self.unary((number.steps)(&totals)))
            }
        }
    }
}

impl Decomposition {
    pub fn has_copies(&self) -> bool {
        self.blocks.iter().any(|block| matches!(block.role, Role::Copy(_)))
    }

    /// The rows of the matrix, and after them the words of the auxiliary blocks.
    pub fn completed(&self, rows: &[Word]) -> Vec<Word> {
        let length = self.length();
        let auxiliary =
            self.blocks.iter().filter_map(|block| block.word_for(|cell| rows[cell / length][cell % length]));
        rows.iter().cloned().chain(auxiliary).collect()
    }
}
