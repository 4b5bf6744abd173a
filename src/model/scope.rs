//! The sequences that a constraint or a cost applies to.

/// The sequences that a constraint or a cost applies to. Rows and positions count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Each row.
    EachRow,
    /// Each column.
    EachColumn,
    /// One sequence, row after row.
    All,
    /// Each of these rows.
    Rows(Vec<usize>),
    /// Each of these columns.
    Columns(Vec<usize>),
    /// One sequence of `(row, position)`.
    Cells(Vec<(usize, usize)>),
}

impl Scope {
    /// The cells of each sequence. All sequences of a scope have the same length.
    pub(crate) fn sequences(&self, rows: usize, length: usize) -> Vec<Vec<usize>> {
        let row = |row: usize| ((row - 1) * length..row * length).collect();
        let column = |position: usize| (0..rows).map(|row| row * length + position - 1).collect();
        match self {
            Scope::EachRow => (1..=rows).map(row).collect(),
            Scope::EachColumn => (1..=length).map(column).collect(),
            Scope::All => vec![(0..rows * length).collect()],
            Scope::Rows(listed) => listed.iter().copied().map(row).collect(),
            Scope::Columns(listed) => listed.iter().copied().map(column).collect(),
            Scope::Cells(cells) => vec![cells.iter().map(|(row, at)| (row - 1) * length + at - 1).collect()],
        }
    }

    /// The last row that the scope names, or 0.
    pub(crate) fn last_row(&self) -> usize {
        match self {
            Scope::Rows(rows) => rows.iter().copied().max().unwrap_or(0),
            Scope::Cells(cells) => cells.iter().map(|&(row, _)| row).max().unwrap_or(0),
            _ => 0,
        }
    }

    /// Whether the sequences are whole rows, so that a position in one is a position in the matrix.
    pub(crate) fn is_rows(&self) -> bool {
        matches!(self, Scope::EachRow | Scope::Rows(_))
    }
}
