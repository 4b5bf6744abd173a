//! One pivot of the dual simplex method.

use super::factors::NEGLIGIBLE;
use super::{BoxedSimplex, OUTSIDE, TOLERANCE};
use crate::base::{Result, Worker};
use crate::solve::lp::dense;

/// A smaller entry of the tableau would make an unstable pivot.
const SMALLEST_PIVOT: f64 = 1e-8;
/// The row and the column of the tableau must agree on the pivot within this part of it.
const AGREEMENT: f64 = 1e-5;

/// A variable whose move would bring the stray value back.
#[derive(Clone, Copy)]
struct Candidate {
    variable: usize,
    /// How far the duals can move before its reduced cost is 0, and how fast it mends the value.
    ratio: f64,
    speed: f64,
}

impl BoxedSimplex {
    /// Takes the variable at a place out of the basis. If nothing can mend its value, returns the rows' multipliers.
    pub(super) fn pivot(&mut self, place: usize, worker: &Worker) -> Result<Option<Vec<f64>>> {
        let Some(factors) = &self.state.factors else { return Ok(None) };
        let multipliers = factors.row_of_inverse(place, self.rows.len());
        let leaving = self.state.basis[place];
        let (low, high) = self.state.bounds[leaving];
        let target = self.state.values[leaving].clamp(low, high);
        let stray = self.state.values[leaving] - target;
        let (row, work) = self.row_of_tableau(&multipliers, stray.signum());
        worker.spend(self.pivot_work() + 3 * work + 10 * row.len())?;

        let Some((entering, passed)) = self.ratio_test(&row, stray.abs()) else {
            return Ok(Some(multipliers.iter().map(|multiplier| multiplier * stray.signum()).collect()));
        };
        let mut column = vec![0.0; self.rows.len()];
        self.add_column(entering.variable, 1.0, &mut column);
        let Some(image) = self.state.factors.as_ref().map(|factors| factors.solve(&mut column)) else {
            return Ok(None);
        };
        if (image[place].abs() - entering.speed).abs() > AGREEMENT * entering.speed {
            self.state.factors = None;
            return Ok(None);
        }

        for &(variable, entry) in &row {
            self.state.reduced_costs[variable] -= entering.ratio * entry;
        }
        self.state.reduced_costs[entering.variable] = 0.0;
        self.state.reduced_costs[leaving] = -stray.signum() * entering.ratio;
        for Candidate { variable, .. } in passed {
            let (low, high) = self.state.bounds[variable];
            self.move_to(variable, if self.state.values[variable] == low { high } else { low });
        }
        self.make_up_for_moves();
        self.update_norms(place, &image, multipliers);
        self.exchange(place, entering.variable, target, &image);
        Ok(None)
    }

    /// The entries, times a sign, of the variables outside the basis, and the work of finding them.
    fn row_of_tableau(&mut self, multipliers: &[f64], sign: f64) -> (Vec<(usize, f64)>, usize) {
        let mut touched = vec![];
        let mut row = vec![];
        let mut work = 0;
        for (index, &multiplier) in multipliers.iter().enumerate().filter(|(_, it)| it.abs() > NEGLIGIBLE) {
            row.push((self.columns.len() + index, -sign * multiplier));
            work += self.rows[index].len();
            for &(column, entry) in &self.rows[index] {
                let sum = &mut self.tableau_row[column as usize];
                if *sum == 0.0 {
                    touched.push(column as usize);
                }
                *sum += multiplier * entry;
            }
        }
        row.extend(
            touched.into_iter().map(|column| (column, sign * std::mem::take(&mut self.tableau_row[column]))),
        );
        row.retain(|&(variable, entry)| self.state.places[variable] == OUTSIDE && entry.abs() > NEGLIGIBLE);
        (row, work)
    }

    /// The variable to enter, and those before it, which go to their other bounds.
    fn ratio_test(&self, row: &[(usize, f64)], mut stray: f64) -> Option<(Candidate, Vec<Candidate>)> {
        let state = &self.state;
        let mut candidates = vec![];
        for &(variable, entry) in row.iter().filter(|(_, entry)| entry.abs() > SMALLEST_PIVOT) {
            let (low, high) = state.bounds[variable];
            if low < high && (entry > 0.0) == (state.values[variable] == low) {
                let ratio = (state.reduced_costs[variable] / entry).max(0.0);
                candidates.push(Candidate { variable, ratio, speed: entry.abs() });
            }
        }
        let mending = |candidate: &Candidate| {
            let (low, high) = state.bounds[candidate.variable];
            candidate.speed * (high - low)
        };
        let mut passed = vec![];
        // Those that tie within the tolerance are passed together, or else the steadiest of them enters (Harris, 1973).
        while !candidates.is_empty() {
            let reach =
                candidates.iter().map(|it| it.ratio + TOLERANCE / it.speed).fold(f64::INFINITY, f64::min);
            let tied: Vec<Candidate> =
                candidates.extract_if(.., |candidate| candidate.ratio <= reach).collect();
            stray -= tied.iter().map(mending).sum::<f64>();
            if stray <= TOLERANCE {
                return tied
                    .into_iter()
                    .max_by(|a, b| a.speed.total_cmp(&b.speed))
                    .map(|entering| (entering, passed));
            }
            passed.extend(tied);
        }
        None
    }

    fn update_norms(&mut self, place: usize, image: &[f64], mut multipliers: Vec<f64>) {
        let Some(factors) = &self.state.factors else { return };
        let pivot_norm = dense::dot(&multipliers, &multipliers);
        let overlaps = factors.solve(&mut multipliers);
        for ((norm, entry), overlap) in self.state.norms.iter_mut().zip(image).zip(overlaps) {
            let ratio = entry / image[place];
            *norm = (*norm - 2.0 * ratio * overlap + ratio * ratio * pivot_norm).max(1e-4);
        }
        self.state.norms[place] = (pivot_norm / (image[place] * image[place])).max(1e-4);
    }

    /// Moves the entering variable until the one at a place reaches its target, and gives it that place.
    fn exchange(&mut self, place: usize, entering: usize, target: f64, image: &[f64]) {
        let state = &mut self.state;
        let leaving = state.basis[place];
        let step = (state.values[leaving] - target) / image[place];
        for (&variable, entry) in state.basis.iter().zip(image).filter(|(_, entry)| **entry != 0.0) {
            state.values[variable] -= step * entry;
        }
        state.values[entering] += step;
        state.values[leaving] = target;
        state.basis[place] = entering;
        state.places[entering] = place as u32;
        state.places[leaving] = OUTSIDE;
        if let Some(factors) = &mut state.factors {
            factors.replace(place, image);
        }
    }
}
