//! The sizes past which a job is refused.

use std::fmt;

use super::{Error, Result};

/// No total of costs or weights may pass this, so that each is exact in JSON and in floating point.
pub(crate) const MAX_TOTAL: i64 = 1 << 53;

/// One of the sizes that [`Limits`] bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Cells in a row.
    Length,
    /// Rows.
    Rows,
    /// Depth of brackets in a grammar, and of values in JSON.
    Nesting,
    /// The count in `{n}` or `{m,n}`.
    Repetition,
    /// States of an automaton, written or derived, and nonterminals once repetitions are written out.
    States,
    /// Gates in all circuits together, pairs of a cell and a symbol, and values in JSON.
    Circuit,
    /// Literals in a formula.
    Formula,
    /// The magnitude of one cost, weight or demand.
    Cost,
    /// Bytes of a workbook or a sheet once it is unpacked, and of the text in one of its sheets.
    Unpacked,
    /// Cells of a sheet, from its first corner to the last row and column that hold anything.
    Cells,
    /// Days of a plan or a demand sheet.
    Days,
    /// Bytes of a proof. One that would be longer certifies a weaker bound instead.
    Proof,
    /// Bytes of a packed formula, answer or instance once it is unpacked.
    Text,
}

impl Limit {
    /// Every limit.
    pub const ALL: &[Limit] = &[
        Limit::Length,
        Limit::Rows,
        Limit::Nesting,
        Limit::Repetition,
        Limit::States,
        Limit::Circuit,
        Limit::Formula,
        Limit::Cost,
        Limit::Unpacked,
        Limit::Cells,
        Limit::Days,
        Limit::Proof,
        Limit::Text,
    ];

    /// The name, the default, and the most that the data structures can hold.
    fn facts(self) -> (&'static str, u64, u64) {
        match self {
            Limit::Length => ("length", 1_000_000, 1 << 30),
            Limit::Rows => ("rows", 100_000, 1 << 30),
            Limit::Nesting => ("nesting", 200, 2_000),
            Limit::Repetition => ("repetition", 100_000, 1 << 30),
            Limit::States => ("states", 2_000_000, 1 << 31),
            Limit::Circuit => ("circuit", 25_000_000, 1 << 30),
            Limit::Formula => ("formula", 130_000_000, 2_000_000_000),
            Limit::Cost => ("cost", 1_000_000_000_000, MAX_TOTAL as u64),
            Limit::Unpacked => ("unpacked", 100_000_000, 1 << 40),
            Limit::Cells => ("cells", 2_000_000, 1 << 34),
            Limit::Days => ("days", 400, 100_000),
            Limit::Proof => ("proof", 1_000_000_000, 1 << 50),
            Limit::Text => ("text", 3_000_000_000, 1 << 40),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.facts().0)
    }
}

/// The value of each [`Limit`].
#[derive(Clone, Debug)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Limits(std::array::from_fn(|index| Limit::ALL[index].facts().1))
    }
}

impl Limits {
    /// The value of a limit.
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// Changes a limit. Fails past the most that gramsat can represent.
    pub fn set(&mut self, limit: Limit, value: u64) -> Result<()> {
        let most = limit.facts().2;
        if value > most {
            return Err(Error::Unsupported(format!("the {limit} limit cannot be raised past {most}")));
        }
        self.0[limit as usize] = value;
        Ok(())
    }

    pub(crate) fn lowered(mut self, limit: Limit, value: usize) -> Self {
        self.0[limit as usize] = self.get(limit).min(value as u64);
        self
    }

    pub(crate) fn exceeded(&self, limit: Limit, what: impl fmt::Display) -> Error {
        Error::Limit { limit, value: self.get(limit), what: what.to_string() }
    }

    pub(crate) fn check(&self, limit: Limit, size: usize, what: impl fmt::Display) -> Result<()> {
        if size as u64 > self.get(limit) { Err(self.exceeded(limit, what)) } else { Ok(()) }
    }
}
