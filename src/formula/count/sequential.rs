//! The sequential counter of Sinz, *Towards an Optimal CNF Encoding of Boolean Cardinality Constraints* (CP 2005).
//!
//! As in Knuth's version, a register that is too far behind to reach the bound is left out.

use super::Direction;
use crate::base::{Guard, Result};
use crate::formula::{Formula, Lit};

pub(super) struct Sequential {
    inputs: Vec<Lit>,
    /// The first is for a count of 1.
    levels: Vec<Level>,
}

/// The registers for one count.
#[derive(Clone, Default)]
struct Level {
    /// By slack: the count is reached before more than so many inputs have been false.
    registers: Vec<Lit>,
    /// By direction: how many of the registers have their clauses.
    defined: [usize; 2],
}

impl Sequential {
    pub fn new(inputs: &[Lit]) -> Self {
        Sequential { inputs: inputs.to_vec(), levels: vec![] }
    }

    /// The literal for "at least `count` inputs are true".
    pub fn output(
        &mut self,
        count: usize,
        direction: Direction,
        formula: &mut Formula,
        guard: &Guard,
    ) -> Result<Lit> {
        let slack = self.inputs.len() - count;
        self.levels.resize(self.levels.len().max(count), Level::default());
        for level in 0..count {
            formula.check_room(0, guard)?;
            while self.levels[level].defined[direction as usize] <= slack {
                self.define_next(level, direction, formula);
            }
        }
        Ok(self.levels[count - 1].registers[slack])
    }

    /// A count is reached if it was one input ago, or if this input is true and the count below had been reached.
    fn define_next(&mut self, level: usize, direction: Direction, formula: &mut Formula) {
        let slack = self.levels[level].defined[direction as usize];
        let input = self.inputs[level + slack];
        let below = level.checked_sub(1).map_or(formula.truth, |below| self.levels[below].registers[slack]);
        let Level { registers, defined } = &mut self.levels[level];
        let earlier = slack.checked_sub(1).map_or(-formula.truth, |earlier| registers[earlier]);
        if registers.len() == slack {
            registers.push(formula.fresh());
        }
        let register = registers[slack];
        match direction {
            Direction::Up => {
                formula.add([-earlier, register]);
                formula.add([-input, -below, register]);
            }
            Direction::Down => {
                formula.add([-register, earlier, input]);
                formula.add([-register, earlier, below]);
            }
        }
        defined[direction as usize] += 1;
    }
}
