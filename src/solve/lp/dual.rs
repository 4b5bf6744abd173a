//! The dual method, with steepest edges (Forrest and Goldfarb, 1992).

use std::hash::Hash;

use super::dense;
use super::pivot::{FEASIBLE, NUDGE, Pivot, SMALLEST_PIVOT, TableauRow};
use super::simplex::Simplex;
use crate::base::{Result, Worker};

/// A value this far outside its piece must be mended.
const STRAY: f64 = 1e-6;

impl<T: Clone + Eq + Hash> Simplex<T> {
    /// From rates that are not negative, pivots until every value is on its piece, or the objective passes
    /// `enough`. Returns whether the values are then feasible.
    pub fn dual(&mut self, most_pivots: usize, enough: f64, worker: &Worker) -> Result<bool> {
        let mut random = worker.random();
        for _ in 0..most_pivots {
            let Some((place, is_above)) = self.worst_stray() else { return Ok(true) };
            if enough.is_finite() && self.objective() > enough {
                break;
            }
            self.nudge_rates(&mut random);
            self.mend(place, is_above, worker)?;
        }
        Ok(false)
    }

    /// The place whose value is furthest off its piece, and whether it is above it.
    fn worst_stray(&self) -> Option<(usize, bool)> {
        let state = &self.state;
        let strays =
            state.values.iter().zip(&state.ends).map(|(value, (low, high))| (low - value).max(value - high));
        let scored = strays
            .enumerate()
            .filter(|&(_, stray)| stray > STRAY)
            .map(|(place, stray)| (place, stray * stray / state.norms[place]));
        let (place, _) = scored.max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((place, state.values[place] > state.ends[place].1))
    }

    fn nudge_rates(&mut self, random: &mut fastrand::Rng) {
        let rates = self.state.statuses.iter_mut().flat_map(|status| [&mut status.up, &mut status.down]);
        for rate in rates.filter(|rate| **rate < FEASIBLE) {
            *rate = NUDGE * (1.0 + random.f64());
        }
    }

    /// Harris's ratio test: the variable to enter, and how far the duals move for it.
    fn cheapest_mend(&self, row: &TableauRow, is_above: bool) -> Option<(usize, f64)> {
        let all = self.state.statuses.iter().zip(&row.entries).enumerate();
        let blocking: Vec<(usize, f64, f64)> = all
            .map(|(index, (status, &entry))| {
                (index, if (entry > 0.0) == is_above { status.up } else { status.down }, entry.abs())
            })
            .filter(|&(_, rate, speed)| speed > SMALLEST_PIVOT && rate.is_finite())
            .collect();
        let reach =
            blocking.iter().map(|&(_, rate, speed)| (rate + FEASIBLE) / speed).fold(f64::INFINITY, f64::min);
        let near = blocking.into_iter().filter(|&(_, rate, speed)| rate <= reach * speed);
        near.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(index, rate, speed)| (index, rate / speed))
    }

    fn mend(&mut self, place: usize, is_above: bool, worker: &Worker) -> Result<()> {
        let row = self.tableau_row(place);
        let bend = self.bend(place, is_above);
        let entering = self.cheapest_mend(&row, is_above).filter(|&(_, step)| step < bend);
        match entering.map(|(entering, _)| (entering, self.image(&self.variables[entering].runs))) {
            Some((entering, image)) if image[place] / row.entries[entering] > 0.5 => {
                self.update_norms(&image, place, &row);
                let rises = (image[place] > 0.0) == is_above;
                return self.pivot(
                    Pivot { entering, rises, place, leaves_at_top: is_above, image },
                    &row,
                    worker,
                );
            }
            // It is cheaper to pay for the next piece than to bring the value back.
            None if bend.is_finite() => {
                self.move_duals(if is_above { bend } else { -bend }, &row);
                self.change_piece(place, is_above);
            }
            // There is always a solution, so this is rounding noise.
            _ => {
                self.state.values[place] =
                    self.state.values[place].clamp(self.state.ends[place].0, self.state.ends[place].1)
            }
        }
        worker.spend(self.state.inverse.size() + self.pass_size())
    }

    fn update_norms(&mut self, image: &[f64], place: usize, row: &TableauRow) {
        let overlaps = self.state.inverse.times(row.multipliers.clone());
        let pivot_norm = dense::dot(&row.multipliers, &row.multipliers);
        for ((norm, entry), overlap) in self.state.norms.iter_mut().zip(image).zip(overlaps) {
            let ratio = entry / image[place];
            *norm = (*norm - 2.0 * ratio * overlap + ratio * ratio * pivot_norm)
                .max(0.1 * ratio * ratio * pivot_norm)
                .max(1e-3);
        }
        self.state.norms[place] = pivot_norm / (image[place] * image[place]);
    }
}
