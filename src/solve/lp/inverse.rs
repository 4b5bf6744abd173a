//! The inverse of a basis: LU factors, and the changes since in product form (Dantzig and Orchard-Hays, 1954).

use std::sync::Arc;

use super::dense;
use super::lu::{Entries, Lu};
use super::runs::Runs;

/// Rounding errors grow with each update, so the basis is factored afresh after this many at the latest.
const MOST_UPDATES: usize = 150;
/// Or once the updates have cost so many times the work of new factors.
const MOST_WASTE: f64 = 2.0;
/// A pivot takes about this many solves.
const SOLVES_PER_UPDATE: usize = 3;

enum Update {
    /// The column at `place` gave way to one with this image.
    Pivot { place: usize, image: Vec<f64> },
    /// A row came with its own logical variable. These are the other basic columns' entries in it.
    Row(Vec<f64>),
}

/// A copy shares all that is large.
#[derive(Clone, Default)]
pub(super) struct Inverse {
    lu: Arc<Lu>,
    /// By row of the factored basis: whether the row before it was first taken from it. That leaves two
    /// entries of a whole run.
    is_differenced: Arc<[bool]>,
    updates: Vec<Arc<Update>>,
    /// What the updates add to one solve, and what they have added to all solves so far.
    update_size: usize,
    wasted: usize,
}

/// The entries of a column where it differs from the row before.
fn steps(column: &Runs, rows: usize) -> Entries {
    let mut steps = Entries::with_capacity(2 * column.0.len());
    for run in &column.0 {
        match steps.last_mut() {
            Some((row, step)) if *row == run.from => *step += run.coefficient,
            _ => steps.push((run.from, run.coefficient)),
        }
        steps.extend(((run.to as usize) < rows).then_some((run.to, -run.coefficient)));
    }
    steps
}

impl Inverse {
    /// `None` if the basis is singular.
    pub fn new(basis: &[&Runs]) -> Option<Self> {
        let stepped: Vec<Entries> = basis.iter().map(|column| steps(column, basis.len())).collect();
        let mut saved = vec![0i32; basis.len()];
        basis.iter().flat_map(|column| column.entries()).for_each(|(row, _)| saved[row] += 1);
        stepped.iter().flatten().for_each(|&(row, _)| saved[row as usize] -= 1);
        let is_differenced: Arc<[bool]> = saved.into_iter().map(|saved| saved > 0).collect();
        let column = |(mut entries, runs): (Entries, &&Runs)| {
            entries.retain(|&(row, _)| is_differenced[row as usize]);
            entries.extend(
                runs.entries()
                    .filter(|&(row, _)| !is_differenced[row])
                    .map(|(row, entry)| (row as u32, entry)),
            );
            entries
        };
        let lu = Lu::new(stepped.into_iter().zip(basis).map(column).collect())?;
        Some(Inverse { lu: Arc::new(lu), is_differenced, ..Inverse::default() })
    }

    /// About how many operations the factorisation took.
    pub fn factoring_work(&self) -> usize {
        self.lu.work
    }

    /// About how many operations a solve takes.
    pub fn size(&self) -> usize {
        self.lu.size() + self.update_size
    }

    /// Whether the updates have by now cost as much as new factors would.
    pub fn is_stale(&self) -> bool {
        self.updates.len() >= MOST_UPDATES || self.wasted as f64 > MOST_WASTE * self.lu.work as f64
    }

    pub fn replace(&mut self, place: usize, image: Vec<f64>) {
        self.record(image.len(), Update::Pivot { place, image });
    }

    pub fn push_row(&mut self, entries: Vec<f64>) {
        self.record(entries.len(), Update::Row(entries));
    }

    fn record(&mut self, length: usize, update: Update) {
        self.update_size += 10 + length / 6;
        self.wasted += SOLVES_PER_UPDATE * self.update_size;
        self.updates.push(Arc::new(update));
    }

    /// The inverse times a vector by row, which gives one by place.
    pub fn times(&self, mut vector: Vec<f64>) -> Vec<f64> {
        let factored = self.is_differenced.len();
        for row in (1..factored).rev().filter(|&row| self.is_differenced[row]) {
            vector[row] -= vector[row - 1];
        }
        let solved = self.lu.solve(&mut vector[..factored]);
        vector[..factored].copy_from_slice(&solved);
        for update in &self.updates {
            match &**update {
                Update::Pivot { place, image } => {
                    let scaled = vector[*place] / image[*place];
                    dense::add(&mut vector[..image.len()], -scaled, image);
                    vector[*place] = scaled;
                }
                Update::Row(entries) => {
                    vector[entries.len()] =
                        dense::dot(entries, &vector[..entries.len()]) - vector[entries.len()];
                }
            }
        }
        vector
    }

    /// A vector by place times the inverse, which gives one by row.
    pub fn after(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for update in self.updates.iter().rev() {
            match &**update {
                Update::Pivot { place, image } => {
                    let at_pivot = std::mem::take(&mut vector[*place]);
                    vector[*place] = (at_pivot - dense::dot(image, &vector[..image.len()])) / image[*place];
                }
                Update::Row(entries) => {
                    let last = vector[entries.len()];
                    dense::add(&mut vector[..entries.len()], last, entries);
                    vector[entries.len()] = -last;
                }
            }
        }
        let factored = self.is_differenced.len();
        let solved = self.lu.solve_transposed(&mut vector[..factored]);
        vector[..factored].copy_from_slice(&solved);
        for row in (1..factored).filter(|&row| self.is_differenced[row]) {
            vector[row - 1] -= solved[row];
        }
        vector
    }
}
