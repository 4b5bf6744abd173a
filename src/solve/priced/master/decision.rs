//! Branching decisions, which the master takes as further constraints.

use std::ops::Range;

use crate::circuit::Node;
use crate::solve::priced::decomposition::{Column, Decomposition};

/// Something that each row does or does not do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::solve::priced) enum Subject {
    /// It counts toward a need.
    Need(usize),
    /// It is in this block, and takes this (position, symbol).
    Cell { block: usize, slot: usize },
    /// It is in this block, and its derivation has one of these gates of a node.
    Gates { block: usize, node: Node, gates: Range<usize> },
}

/// At least, or at most, so many rows do it.
#[derive(Clone, Debug)]
pub(in crate::solve::priced) struct Decision {
    pub subject: Subject,
    pub count: usize,
    pub is_minimum: bool,
}

impl Subject {
    pub fn counts(&self, decomposition: &Decomposition, column: &Column) -> bool {
        match self {
            Subject::Need(need) => column.needs.binary_search(&(*need as u32)).is_ok(),
            Subject::Cell { block, slot } => {
                *block == column.block
                    && column.word[slot / decomposition.symbols] == slot % decomposition.symbols
            }
            Subject::Gates { block, gates, .. } => {
                let next = column.gates.partition_point(|&gate| (gate as usize) < gates.start);
                *block == column.block
                    && column.gates.get(next).is_some_and(|&gate| (gate as usize) < gates.end)
            }
        }
    }
}
