//! Branching decisions, which the master takes as further rows. They leave the pricing problem as it is.

use std::ops::Range;

use crate::circuit::{Node, Toll};
use crate::solve::priced::decomposition::{BlockId, Column, Decomposition, LinkingId, Slot};
use crate::solve::priced::pricing::Pricer;

/// A count over the rows, which is whole in every solution.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::solve::priced) enum Subject {
    /// The activity of a linking constraint.
    Linking(LinkingId),
    /// The rows of this block that take this slot.
    Cell { block: BlockId, slot: Slot },
    /// The rows of this block whose derivation has one of these gates of a node.
    Gates { block: BlockId, node: Node, gates: Range<usize> },
}

/// The subject is at least, or at most, this count.
#[derive(Clone, Debug)]
pub(in crate::solve::priced) struct Decision {
    pub subject: Subject,
    pub count: i64,
    pub is_minimum: bool,
}

impl Subject {
    /// What a column adds to it.
    pub fn entry(&self, decomposition: &Decomposition, column: &Column) -> i64 {
        match self {
            Subject::Linking(linking) => column.entry(*linking),
            Subject::Cell { block, slot } => {
                let symbols = decomposition.blocks[*block].symbols();
                (*block == column.block && column.word[slot.index() / symbols] == slot.index() % symbols)
                    .into()
            }
            Subject::Gates { block, gates, .. } => {
                let next = || {
                    column
                        .derivation
                        .get(column.derivation.partition_point(|&gate| (gate as usize) < gates.start))
                };
                (*block == column.block && next().is_some_and(|&gate| (gate as usize) < gates.end)).into()
            }
        }
    }
}

/// The scaled prices at a node of a tree. A decision is one more linking constraint, with no penalty on its
/// open side.
pub(in crate::solve::priced) struct NodePrices<'a> {
    decisions: &'a [Decision],
    /// With those of the decisions on their activities.
    of_linkings: Vec<i64>,
    pub of_decisions: Vec<i64>,
    pub worth: i128,
}

impl<'a> NodePrices<'a> {
    /// `duals` are for the linking constraints, the blocks and the decisions. Those that are missing are 0.
    pub fn new(decomposition: &Decomposition, decisions: &'a [Decision], duals: &[f64]) -> Self {
        let mut of_linkings = decomposition.scaled_prices(duals);
        let mut worth = decomposition.worth(&of_linkings);
        // Only a price that pushes toward the side that the decision allows gives a valid bound.
        let price = |(decision, &dual): (&Decision, &f64)| match decomposition.units.scaled(dual) {
            price if decision.is_minimum => price.max(0),
            price => price.min(0),
        };
        let after_blocks = duals.iter().skip(decomposition.linkings.len() + decomposition.blocks.len());
        let of_decisions: Vec<i64> = decisions.iter().zip(after_blocks).map(price).collect();
        for (decision, &price) in decisions.iter().zip(&of_decisions) {
            worth += i128::from(price) * i128::from(decision.count);
            if let Subject::Linking(linking) = decision.subject {
                of_linkings[linking] += price;
            }
        }
        NodePrices { decisions, of_linkings, of_decisions, worth }
    }

    pub fn set(&self, pricer: &mut Pricer, block: BlockId) {
        pricer.set_prices(block, &self.of_linkings);
        for (decision, &price) in
            self.decisions.iter().zip(&self.of_decisions).filter(|(_, price)| **price != 0)
        {
            match decision.subject {
                Subject::Cell { block: own, slot } if own == block => pricer.add_price(slot, -price),
                Subject::Gates { block: own, node, ref gates } if own == block => {
                    pricer.add_toll(Toll { node, gates: gates.clone(), amount: -price });
                }
                _ => {}
            }
        }
    }
}
