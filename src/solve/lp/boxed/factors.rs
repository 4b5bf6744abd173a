//! The inverse of a basis: LU factors, and the sparse changes since.

use crate::solve::lp::lu::{Entries, Lu};

/// Rounding errors grow with each update, so the basis is factored afresh after this many at the latest.
const MOST_UPDATES: usize = 100;
/// An entry this small is noise.
pub(super) const NEGLIGIBLE: f64 = 1e-11;

/// The column at `place` gave way to one whose image has this pivot, and these other entries.
struct Update {
    place: usize,
    pivot: f64,
    others: Entries,
}

pub(super) struct Factors {
    lu: Lu,
    updates: Vec<Update>,
    /// What the updates add to one solve, and what they have added to all solves so far.
    update_size: usize,
    wasted: usize,
}

impl Factors {
    /// `None` if the basis is singular.
    pub fn new(columns: Vec<Entries>) -> Option<Factors> {
        Some(Factors { lu: Lu::new(columns)?, updates: vec![], update_size: 0, wasted: 0 })
    }

    pub fn factoring_work(&self) -> usize {
        3 * self.lu.work
    }

    /// About how many operations a solve takes.
    pub fn size(&self) -> usize {
        self.lu.size() + self.update_size
    }

    /// Whether the updates have by now cost as much as new factors would.
    pub fn is_stale(&self) -> bool {
        self.updates.len() >= MOST_UPDATES || self.wasted > 2 * self.factoring_work() + 5000
    }

    pub fn replace(&mut self, place: usize, image: &[f64]) {
        let others = (0..).zip(image.iter().copied());
        let others: Entries =
            others.filter(|&(other, entry)| other != place as u32 && entry.abs() > NEGLIGIBLE).collect();
        self.update_size += 2 + others.len();
        self.wasted += 3 * self.update_size;
        self.updates.push(Update { place, pivot: image[place], others });
    }

    /// The inverse times a vector by row, which it uses up. The result is by place.
    pub fn solve(&self, vector: &mut [f64]) -> Vec<f64> {
        let mut solved = self.lu.solve_sparse(vector);
        for update in &self.updates {
            if solved[update.place] != 0.0 {
                let scaled = solved[update.place] / update.pivot;
                solved[update.place] = scaled;
                for &(place, entry) in &update.others {
                    solved[place as usize] -= scaled * entry;
                }
            }
        }
        solved
    }

    /// A vector by place times the inverse. The result is by row.
    pub fn solve_transposed(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for update in self.updates.iter().rev() {
            let known: f64 = update.others.iter().map(|&(place, entry)| entry * vector[place as usize]).sum();
            vector[update.place] = (vector[update.place] - known) / update.pivot;
        }
        self.lu.solve_transposed(&mut vector)
    }

    pub fn row_of_inverse(&self, place: usize, size: usize) -> Vec<f64> {
        let mut unit = vec![0.0; size];
        unit[place] = 1.0;
        self.solve_transposed(unit)
    }
}
