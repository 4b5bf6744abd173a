//! How many of some literals are true, in unary. Only the clauses that a bound needs are written.

mod network;
mod sequential;

use rustsat::encodings::card::{
    BoundLower, BoundLowerIncremental, BoundUpper, BoundUpperIncremental, Totalizer,
};

use self::network::Network;
use self::sequential::Sequential;
use super::sink::{from_rustsat, not_encoded, to_rustsat};
use super::{Cardinality, Formula, Lit};
use crate::base::{Guard, Result};

pub(crate) struct Count(Counter);

enum Counter {
    Totalizer(Totalizer),
    Sequential(Sequential),
    Network(Network),
}

/// One half of a gate's definition. An upper bound needs only the first, and a lower bound only the second.
#[derive(Clone, Copy)]
enum Direction {
    /// True inputs make the output true.
    Up,
    /// A true output needs true inputs.
    Down,
}

impl Count {
    pub fn new(lits: &[Lit], choice: Option<Cardinality>) -> Self {
        Count(match choice.unwrap_or(Cardinality::Totalizer) {
            Cardinality::Totalizer => Counter::Totalizer(lits.iter().map(|&lit| to_rustsat(lit)).collect()),
            Cardinality::Sequential => Counter::Sequential(Sequential::new(lits)),
            Cardinality::Network => Counter::Network(Network::new(lits)),
        })
    }

    /// A literal that can only be true when at least `min` are. That is from 1 to all of them.
    pub fn at_least(&mut self, min: usize, formula: &mut Formula, guard: &Guard) -> Result<Lit> {
        match &mut self.0 {
            Counter::Totalizer(totalizer) => {
                formula.with_rustsat(guard, |sink, variables| {
                    totalizer.encode_lb_change(min..=min, sink, variables)
                })?;
                Ok(from_rustsat(totalizer.enforce_lb(min).map_err(not_encoded)?)[0])
            }
            Counter::Sequential(counter) => counter.output(min, Direction::Down, formula, guard),
            Counter::Network(network) => network.output(min, Direction::Down, formula, guard),
        }
    }

    /// A literal that can only be true when at most `max` are. That is fewer than all of them.
    pub fn at_most(&mut self, max: usize, formula: &mut Formula, guard: &Guard) -> Result<Lit> {
        match &mut self.0 {
            Counter::Totalizer(totalizer) => {
                formula.with_rustsat(guard, |sink, variables| {
                    totalizer.encode_ub_change(max..=max, sink, variables)
                })?;
                Ok(from_rustsat(totalizer.enforce_ub(max).map_err(not_encoded)?)[0])
            }
            Counter::Sequential(counter) => Ok(-counter.output(max + 1, Direction::Up, formula, guard)?),
            Counter::Network(network) => Ok(-network.output(max + 1, Direction::Up, formula, guard)?),
        }
    }
}
