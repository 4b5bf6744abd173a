//! The LU factors of a sparse matrix, by Markowitz's rule (1957). What is left once it has filled in is inverted
//! as a dense matrix.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use super::dense::{self, SINGULAR};

/// A pivot is at least this share of the largest entry in its column, which keeps errors from growing.
const STABLE: f64 = 0.1;
/// Once the sparsest column is this full, vector instructions beat the bookkeeping.
const DENSE: f64 = 0.12;
/// An entry this small has cancelled.
const CANCELLED: f64 = 1e-13;

pub(super) type Entries = Vec<(u32, f64)>;

/// One elimination.
#[derive(Clone, Copy)]
struct Step {
    row: u32,
    column: u32,
    pivot: f64,
}

/// Numbered lists of entries, one after another.
#[derive(Default)]
struct Lists {
    entries: Entries,
    ends: Vec<u32>,
}

impl Lists {
    fn close(&mut self) {
        self.ends.push(self.entries.len() as u32);
    }

    #[inline]
    fn get(&self, list: usize) -> &[(u32, f64)] {
        &self.entries
            [list.checked_sub(1).map_or(0, |before| self.ends[before]) as usize..self.ends[list] as usize]
    }

    /// For each index up to a size: the lists that have it, under their names.
    fn transposed(&self, size: usize, name: impl Fn(usize) -> u32) -> Lists {
        let mut ends = vec![0; size];
        for &(index, _) in &self.entries {
            ends[index as usize] += 1;
        }
        let mut start = 0;
        for end in &mut ends {
            start += std::mem::replace(end, start);
        }
        let mut entries = vec![(0, 0.0); self.entries.len()];
        for list in 0..self.ends.len() {
            for &(index, entry) in self.get(list) {
                entries[ends[index as usize] as usize] = (name(list), entry);
                ends[index as usize] += 1;
            }
        }
        Lists { entries, ends }
    }
}

/// Takes a multiple of some entries from a vector.
#[inline]
fn subtract(vector: &mut [f64], factor: f64, entries: &[(u32, f64)]) {
    for &(index, entry) in entries {
        vector[index as usize] -= factor * entry;
    }
}

#[derive(Default)]
pub(super) struct Lu {
    steps: Vec<Step>,
    /// The multiples of a pivot row that were taken from other rows, and that row, for each step that has any.
    lower: Lists,
    lower_rows: Vec<u32>,
    /// By step: the rest of its pivot row.
    upper: Lists,
    /// The same entries by column, with their rows, once a solve has asked for them.
    upper_by_column: OnceLock<Lists>,
    dense_rows: Vec<usize>,
    dense_columns: Vec<usize>,
    /// For each of `dense_rows`: its column of the inverse.
    dense_inverse: Vec<Vec<f64>>,
    /// About how many operations the factorisation took.
    pub work: usize,
}

/// The part of the matrix that is yet to be eliminated.
struct Active {
    columns: Vec<Entries>,
    /// The columns that have an entry in each row. Some may be gone.
    rows: Vec<Vec<u32>>,
    row_counts: Vec<usize>,
    is_gone: Vec<bool>,
    /// Columns by their count of entries. An item whose count is out of date is passed over.
    sparsest: BinaryHeap<Reverse<(usize, u32)>>,
    lone_rows: Vec<u32>,
    /// By row: its multiple in the current step, or 0.
    multiples: Vec<f64>,
}

impl Active {
    fn new(columns: Vec<Entries>) -> Self {
        let size = columns.len();
        let mut rows = vec![vec![]; size];
        for (entries, column) in columns.iter().zip(0..) {
            for &(row, _) in entries {
                rows[row as usize].push(column);
            }
        }
        Active {
            row_counts: rows.iter().map(Vec::len).collect(),
            is_gone: vec![false; size],
            sparsest: columns.iter().map(Vec::len).zip(0..).map(Reverse).collect(),
            lone_rows: (0..size as u32).filter(|&row| rows[row as usize].len() == 1).collect(),
            multiples: vec![0.0; size],
            columns,
            rows,
        }
    }

    /// The stable entry of a column whose row is sparsest.
    fn pivot_in(&self, column: u32) -> Option<(u32, u32)> {
        let entries = &self.columns[column as usize];
        let least = entries.iter().fold(SINGULAR, |least, entry| least.max(STABLE * entry.1.abs()));
        let stable = entries.iter().filter(|entry| entry.1.abs() >= least);
        stable.min_by_key(|entry| self.row_counts[entry.0 as usize]).map(|entry| (entry.0, column))
    }

    /// A row and a column, or `None` once the `left` that remain are better taken as dense.
    fn choose(&mut self, left: usize) -> Option<(u32, u32)> {
        while let Some(row) = self.lone_rows.pop() {
            let live = self.rows[row as usize].iter().filter(|&&column| !self.is_gone[column as usize]);
            let pivot = live.filter_map(|&column| self.pivot_in(column)).find(|pivot| pivot.0 == row);
            if pivot.is_some() {
                return pivot;
            }
        }
        let is_current = |&(count, column): &(usize, u32)| {
            !self.is_gone[column as usize] && self.columns[column as usize].len() == count
        };
        let (count, column) = std::iter::from_fn(|| Some(self.sparsest.pop()?.0)).find(is_current)?;
        self.pivot_in(column).filter(|_| count <= 2 || (count as f64) < DENSE * left as f64)
    }

    fn eliminate(&mut self, (row, column): (u32, u32), lu: &mut Lu) {
        let pivot_column = std::mem::take(&mut self.columns[column as usize]);
        let pivot = pivot_column.iter().find(|entry| entry.0 == row).map_or(1.0, |entry| entry.1);
        let lower = lu.lower.entries.len();
        self.is_gone[column as usize] = true;
        lu.lower.entries.extend(
            pivot_column.iter().filter(|entry| entry.0 != row).map(|&(other, entry)| (other, entry / pivot)),
        );
        for other in std::mem::take(&mut self.rows[row as usize]) {
            let entries = &mut self.columns[other as usize];
            let Some(at) = entries.iter().position(|entry| entry.0 == row) else { continue };
            let factor = entries.swap_remove(at).1;
            lu.work += 8 + 2 * entries.len() + 4 * pivot_column.len();
            lu.upper.entries.push((other, factor));
            self.subtract(other, factor, &lu.lower.entries[lower..]);
        }
        for &(other, _) in &lu.lower.entries[lower..] {
            self.row_counts[other as usize] -= 1;
            self.lone_rows.extend((self.row_counts[other as usize] == 1).then_some(other));
        }
        if lu.lower.entries.len() > lower {
            lu.lower.close();
            lu.lower_rows.push(row);
        }
        lu.upper.close();
        lu.steps.push(Step { row, column, pivot });
    }

    /// Takes `factor` times the multiples from a column.
    fn subtract(&mut self, column: u32, factor: f64, multiples: &[(u32, f64)]) {
        let entries = &mut self.columns[column as usize];
        if !multiples.is_empty() {
            for &(row, multiple) in multiples {
                self.multiples[row as usize] = multiple;
            }
            entries.retain_mut(|(row, entry)| {
                *entry -= factor * std::mem::take(&mut self.multiples[*row as usize]);
                self.row_counts[*row as usize] -= usize::from(entry.abs() < CANCELLED);
                entry.abs() >= CANCELLED
            });
            for &(row, multiple) in multiples {
                if std::mem::take(&mut self.multiples[row as usize]) != 0.0 {
                    entries.push((row, -factor * multiple));
                    self.rows[row as usize].push(column);
                    self.row_counts[row as usize] += 1;
                }
            }
        }
        self.sparsest.push(Reverse((entries.len(), column)));
    }
}

impl Lu {
    /// `None` if the square matrix with these columns is singular.
    pub fn new(columns: Vec<Entries>) -> Option<Lu> {
        let size = columns.len();
        let mut active = Active::new(columns);
        let mut lu = Lu::default();
        while let Some(pivot) = active.choose(size - lu.steps.len()) {
            active.eliminate(pivot, &mut lu);
        }
        lu.invert_rest(&active)?;
        lu.work += 100 * size + lu.dense_rows.len().pow(3) / 6;
        Some(lu)
    }

    fn invert_rest(&mut self, active: &Active) -> Option<()> {
        let mut lines = vec![Some(0); active.columns.len()];
        for step in &self.steps {
            lines[step.row as usize] = None;
        }
        self.dense_rows = (0..lines.len()).filter(|&row| lines[row].is_some()).collect();
        for (line, &row) in self.dense_rows.iter().enumerate() {
            lines[row] = Some(line);
        }
        self.dense_columns = (0..lines.len()).filter(|&column| !active.is_gone[column]).collect();
        // The inverse of the transpose has a line for each row.
        for &column in &self.dense_columns {
            let mut line = vec![0.0; self.dense_rows.len()];
            for &(row, entry) in &active.columns[column] {
                line[lines[row as usize]?] = entry;
            }
            self.dense_inverse.push(line);
        }
        dense::invert(&mut self.dense_inverse)
    }

    /// About how many operations a solve takes.
    pub fn size(&self) -> usize {
        4 * self.steps.len()
            + self.lower.entries.len()
            + self.upper.entries.len()
            + self.dense_rows.len().pow(2) / 6
    }

    /// The x for which the matrix times x is `vector`. Uses `vector` up.
    pub fn solve(&self, vector: &mut [f64]) -> Vec<f64> {
        let mut solution = self.solve_dense_part(vector);
        for (list, step) in self.steps.iter().enumerate().rev() {
            let known: f64 =
                self.upper.get(list).iter().map(|&(column, entry)| entry * solution[column as usize]).sum();
            solution[step.column as usize] = (vector[step.row as usize] - known) / step.pivot;
        }
        solution
    }

    /// Like [`Lu::solve`], where most of x is 0. It goes by columns, and so can skip those.
    pub fn solve_sparse(&self, vector: &mut [f64]) -> Vec<f64> {
        let by_column = self
            .upper_by_column
            .get_or_init(|| self.upper.transposed(vector.len(), |step| self.steps[step].row));
        let mut solution = self.solve_dense_part(vector);
        for &column in &self.dense_columns {
            subtract(vector, solution[column], by_column.get(column));
        }
        for step in self.steps.iter().rev() {
            if vector[step.row as usize] != 0.0 {
                let value = vector[step.row as usize] / step.pivot;
                solution[step.column as usize] = value;
                subtract(vector, value, by_column.get(step.column as usize));
            }
        }
        solution
    }

    /// Applies the lower factor to the vector, and returns the part of x that no elimination has reached.
    fn solve_dense_part(&self, vector: &mut [f64]) -> Vec<f64> {
        for (list, &row) in self.lower_rows.iter().enumerate() {
            let factor = vector[row as usize];
            if factor != 0.0 {
                subtract(vector, factor, self.lower.get(list));
            }
        }
        let mut solution = vec![0.0; vector.len()];
        let mut part = vec![0.0; self.dense_rows.len()];
        for (&row, line) in self.dense_rows.iter().zip(&self.dense_inverse) {
            dense::add(&mut part, vector[row], line);
        }
        for (&column, value) in self.dense_columns.iter().zip(part) {
            solution[column] = value;
        }
        solution
    }

    /// The y for which y times the matrix is `vector`. Uses `vector` up.
    pub fn solve_transposed(&self, vector: &mut [f64]) -> Vec<f64> {
        let mut solution = vec![0.0; vector.len()];
        for (list, step) in self.steps.iter().enumerate() {
            if vector[step.column as usize] != 0.0 {
                let value = vector[step.column as usize] / step.pivot;
                solution[step.row as usize] = value;
                subtract(vector, value, self.upper.get(list));
            }
        }
        let part: Vec<f64> = self.dense_columns.iter().map(|&column| vector[column]).collect();
        for (&row, line) in self.dense_rows.iter().zip(&self.dense_inverse) {
            solution[row] = dense::dot(line, &part);
        }
        for (list, &row) in self.lower_rows.iter().enumerate().rev() {
            let known: f64 = self
                .lower
                .get(list)
                .iter()
                .map(|&(other, multiple)| multiple * solution[other as usize])
                .sum();
            solution[row as usize] -= known;
        }
        solution
    }
}
