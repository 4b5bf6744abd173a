//! Branching decisions, which the master takes as further rows. They leave the pricing problem as it is.

use std::ops::Range;

use crate::circuit::Node;
use crate::solve::priced::decomposition::{BlockId, Column, Decomposition, Slot, TieId};

/// A count over the rows, which is whole in every solution.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::solve::priced) enum Subject {
    /// The activity of a tie.
    Tie(TieId),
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
            Subject::Tie(tie) => column.entry(*tie),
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

impl Decision {
    /// Only a price that pushes toward the side that the decision allows gives a valid bound.
    pub fn clamp_price(&self, price: i64) -> i64 {
        if self.is_minimum { price.max(0) } else { price.min(0) }
    }
}
