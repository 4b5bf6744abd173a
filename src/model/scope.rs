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
    fn sequences(&self, rows: usize, length: usize) -> Vec<Vec<usize>> {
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

    /// Whether the sequences are rows.
    pub(crate) fn is_rows(&self) -> bool {
        matches!(self, Scope::EachRow | Scope::Rows(_))
    }
}

/// The windows of a sequence: they begin at `start` and each `step` after it, and only whole ones count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Every {
    pub length: usize,
    pub step: usize,
    pub start: usize,
}

impl Every {
    /// How many windows a sequence of so many cells has.
    pub fn count(self, cells: usize) -> usize {
        cells.checked_sub(self.start + self.length).map_or(0, |spare| spare / self.step + 1)
    }
}

/// An `on` with its `every`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub scope: Scope,
    pub every: Option<Every>,
}

/// Sequences of one length, which a constraint across sequences relates to each other.
pub(crate) type Family = Vec<Vec<usize>>;

impl Place {
    /// The scope's sequences. With windows, there is a family for each window.
    pub fn families(&self, rows: usize, length: usize) -> Vec<Family> {
        let whole = self.scope.sequences(rows, length);
        let Some(every) = self.every else { return vec![whole] };
        let cells = if self.scope.is_rows() { length } else { whole.first().map_or(0, Vec::len) };
        let family = |window: usize| {
            whole
                .iter()
                .map(|sequence| sequence[every.start + window * every.step..][..every.length].to_vec())
                .collect()
        };
        (0..every.count(cells)).map(family).collect()
    }

    pub fn sequences(&self, rows: usize, length: usize) -> Vec<Vec<usize>> {
        self.families(rows, length).into_iter().flatten().collect()
    }

    /// How many cells the windows have in all, without listing them.
    pub fn cells_in_windows(&self, rows: usize, length: usize) -> usize {
        let of_sequence =
            |every: Every, cells: &Vec<usize>| every.count(cells.len()).saturating_mul(every.length);
        self.every.map_or(0, |every| {
            self.scope
                .sequences(rows, length)
                .iter()
                .fold(0, |sum, cells| sum.saturating_add(of_sequence(every, cells)))
        })
    }

    /// Whether the sequences are all the rows, whole.
    pub fn is_each_row(&self) -> bool {
        self.scope == Scope::EachRow && self.every.is_none()
    }

    /// Whether the sequences are whole rows, so that a position in one is a position in the matrix.
    pub fn is_whole_rows(&self) -> bool {
        self.scope.is_rows() && self.every.is_none()
    }
}
