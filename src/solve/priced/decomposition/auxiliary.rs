//! Blocks that are no rows of the matrix. They let linking constraints say what is not linear.

use std::sync::Arc;

use super::Decomposition;
use super::block::{Block, Nonzeros};
use super::role::{Number, Role};
use crate::automata::Steps;
use crate::base::{Guard, Result};
use crate::circuit::{Circuit, Domains};
use crate::model::{Weighing, Word};

/// The symbols of a number in unary.
const OFF: usize = 0;
pub(super) const ON: usize = 1;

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
