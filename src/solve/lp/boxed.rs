//! A dual simplex method for programs in which every variable and every row has two bounds, and those change often.
//!
//! Any basis is then feasible for the dual, once each variable outside it sits at the bound that its reduced cost
//! prefers. The pivots use steepest edges and pass over bounds where that pays (Koberstein, 2005).

mod factors;
mod pivot;
#[cfg(test)]
mod tests;

use self::factors::Factors;
use super::lu::Entries;
use crate::base::{Result, Worker};

/// A value may lie this far beyond its bound, and a reduced cost this far on the wrong side of 0.
const TOLERANCE: f64 = 1e-7;
/// Each cost moves at random by about this part of the smallest, so that few ratios tie.
const PERTURBATION: f64 = 1e-5;
/// The smallest cost that counts, as a part of the largest.
const FINEST_COST: f64 = 1e-8;
/// A variable with a wider range is measured in larger steps.
const WIDEST_RANGE: f64 = 256.0;

const OUTSIDE: u32 = u32::MAX;

/// How a run of pivots has ended.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ending {
    Optimal,
    /// With multipliers, by row, whose combination no values within the bounds can keep.
    Infeasible(Vec<f64>),
    /// The objective has passed what was enough.
    Dear,
    OutOfPivots,
}

/// All that pivots and new bounds change. Variables are the columns, and then one for each row, which is its activity.
#[derive(Default)]
struct State {
    bounds: Vec<(f64, f64)>,
    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    /// By variable: its place in the basis.
    places: Vec<u32>,
    /// By place: the variable, and the squared length of its row of the inverse.
    basis: Vec<usize>,
    norms: Vec<f64>,
    /// By row: what the moves of variables outside the basis have added, and the basis has yet to make up for.
    moved: Vec<f64>,
    has_moved: bool,
    factors: Option<Factors>,
}

/// It scales what it is given, and answers in the caller's own units.
pub(crate) struct BoxedSimplex {
    columns: Vec<Entries>,
    rows: Vec<Entries>,
    /// By variable: what 1 stands for.
    steps: Vec<f64>,
    /// By column: as given, and as the pivots see it.
    costs: Vec<f64>,
    perturbed: Vec<f64>,
    cost_step: f64,
    state: State,
    pub pivots: u64,
    /// By variable: room for a row of the tableau. It is all 0 between pivots.
    tableau_row: Vec<f64>,
}

impl BoxedSimplex {
    pub fn new(bounds: &[(i64, i64)], costs: &[i64], random: &mut fastrand::Rng) -> Self {
        let steps: Vec<f64> =
            bounds.iter().map(|&(low, high)| ((high - low) as f64 / WIDEST_RANGE).max(1.0)).collect();
        let costs: Vec<f64> = costs.iter().zip(&steps).map(|(&cost, step)| cost as f64 * step).collect();
        let sizes = || costs.iter().map(|cost| cost.abs()).filter(|&size| size > 0.0);
        let largest = sizes().fold(1.0, f64::max);
        let cost_step = sizes().fold(largest, f64::min).max(FINEST_COST * largest);
        let perturb = |(&cost, &(low, high)): (&f64, &(i64, i64))| {
            let range = ((high - low) as f64).clamp(1.0, WIDEST_RANGE);
            cost / cost_step + (PERTURBATION * (1.0 + random.f64()) / range.sqrt()).copysign(cost)
        };
        let perturbed: Vec<f64> = costs.iter().zip(bounds).map(perturb).collect();
        let bounds: Vec<(f64, f64)> = bounds
            .iter()
            .zip(&steps)
            .map(|(&(low, high), step)| (low as f64 / step, high as f64 / step))
            .collect();
        let values =
            bounds.iter().zip(&perturbed).map(|(&(low, high), &cost)| if cost < 0.0 { high } else { low });
        let state = State {
            values: values.collect(),
            reduced_costs: perturbed.clone(),
            places: vec![OUTSIDE; bounds.len()],
            bounds,
            ..State::default()
        };
        let (columns, tableau_row) = (vec![vec![]; costs.len()], vec![0.0; costs.len()]);
        BoxedSimplex {
            columns,
            rows: vec![],
            steps,
            costs,
            perturbed,
            cost_step,
            state,
            pivots: 0,
            tableau_row,
        }
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The row's own variable joins the basis.
    pub fn add_row(&mut self, terms: &[(usize, i64)], (min, max): (i64, i64)) {
        let number = self.rows.len() as u32;
        let scaled = |&(column, weight): &(usize, i64)| weight as f64 * self.steps[column];
        let step = terms.iter().map(scaled).fold(1.0, |largest, entry| entry.abs().max(largest));
        let entries: Entries = terms.iter().map(|term| (term.0 as u32, scaled(term) / step)).collect();
        for &(column, entry) in &entries {
            self.columns[column as usize].push((number, entry));
        }
        self.rows.push(entries);
        self.steps.push(step);
        self.tableau_row.push(0.0);
        let state = &mut self.state;
        state.basis.push(state.bounds.len());
        state.bounds.push((min as f64 / step, max as f64 / step));
        state.values.push(0.0);
        state.reduced_costs.push(0.0);
        state.places.push(number);
        state.norms.push(1.0);
        state.moved.push(0.0);
        state.factors = None;
    }

    /// Before any pivot, where all rows are equations: gives each row the cheapest of the columns that no later row has.
    /// For a flow whose nodes come from the leaves up, that is the basis of its cheapest derivation.
    pub fn crash(&mut self) {
        let mut reduced_costs = self.perturbed.clone();
        for (entries, row) in self.rows.iter().zip(0..) {
            let is_last = |&&(column, _): &&(u32, f64)| {
                self.columns[column as usize].last().is_some_and(|last| last.0 == row)
            };
            let ratio = |&&(column, entry): &&(u32, f64)| reduced_costs[column as usize] / entry.abs();
            let steady = entries.iter().filter(is_last).filter(|(_, entry)| entry.abs() > 0.1);
            let Some(&(column, entry)) = steady.min_by(|a, b| ratio(a).total_cmp(&ratio(b))) else {
                continue;
            };
            let dual = reduced_costs[column as usize] / entry;
            for &(other, entry) in entries {
                reduced_costs[other as usize] -= dual * entry;
            }
            let activity = std::mem::replace(&mut self.state.basis[row as usize], column as usize);
            self.state.places[activity] = OUTSIDE;
            self.state.places[column as usize] = row;
        }
    }

    /// Whether a row's activity is in the basis, so that the solution does not depend on the row.
    pub fn is_loose(&self, row: usize) -> bool {
        self.state.places[self.columns.len() + row] != OUTSIDE
    }

    /// Those that go must be loose.
    pub fn retain_rows(&mut self, is_kept: &[bool]) {
        let columns = self.columns.len();
        let is_there = |variable: usize| variable < columns || is_kept[variable - columns];
        fn keep<T>(items: &mut Vec<T>, is_there: impl Fn(usize) -> bool) {
            let mut indices = 0..;
            items.retain(|_| indices.next().is_some_and(&is_there));
        }
        let state = &mut self.state;
        let mut norms = vec![1.0; state.places.len()];
        for (&variable, &norm) in state.basis.iter().zip(&state.norms) {
            norms[variable] = norm;
        }
        for list in
            [&mut norms, &mut state.values, &mut state.reduced_costs, &mut self.steps, &mut self.tableau_row]
        {
            keep(list, is_there);
        }
        keep(&mut state.bounds, is_there);
        keep(&mut state.places, is_there);
        keep(&mut self.rows, |row| is_kept[row]);
        state.basis = (0..state.places.len()).filter(|&variable| state.places[variable] != OUTSIDE).collect();
        state.norms = state.basis.iter().map(|&variable| norms[variable]).collect();
        for (&variable, place) in state.basis.iter().zip(0..) {
            state.places[variable] = place;
        }
        state.moved = vec![0.0; self.rows.len()];
        state.factors = None;
        self.columns.fill(vec![]);
        for (entries, row) in self.rows.iter().zip(0..) {
            for &(column, entry) in entries {
                self.columns[column as usize].push((row, entry));
            }
        }
    }

    pub fn set_bounds(&mut self, column: usize, (low, high): (i64, i64)) {
        let bounds = (low as f64 / self.steps[column], high as f64 / self.steps[column]);
        let old = std::mem::replace(&mut self.state.bounds[column], bounds);
        if old != bounds && self.state.places[column] == OUTSIDE {
            let was_high = old.0 < old.1 && self.state.values[column] == old.1;
            self.move_to(column, self.preferred_bound(column, was_high));
        }
    }

    /// Where a variable outside the basis should sit. With no reduced cost, it keeps its side.
    fn preferred_bound(&self, variable: usize, was_high: bool) -> f64 {
        let (low, high) = self.state.bounds[variable];
        let reduced_cost = self.state.reduced_costs[variable];
        if reduced_cost < -TOLERANCE || (was_high && reduced_cost <= TOLERANCE) { high } else { low }
    }

    fn move_to(&mut self, variable: usize, value: f64) {
        let distance = value - std::mem::replace(&mut self.state.values[variable], value);
        if distance != 0.0 {
            let mut moved = std::mem::take(&mut self.state.moved);
            self.add_column(variable, distance, &mut moved);
            self.state.moved = moved;
            self.state.has_moved = true;
        }
    }

    /// Adds a multiple of a variable's column to a vector by row.
    fn add_column(&self, variable: usize, factor: f64, vector: &mut [f64]) {
        match self.columns.get(variable) {
            Some(entries) => {
                for &(row, entry) in entries {
                    vector[row as usize] += factor * entry;
                }
            }
            None => vector[variable - self.columns.len()] -= factor,
        }
    }

    /// By column.
    pub fn values(&self) -> Vec<f64> {
        self.state.values[..self.columns.len()]
            .iter()
            .zip(&self.steps)
            .map(|(value, step)| value * step)
            .collect()
    }

    /// About what a column's next unit adds to the objective.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.state.reduced_costs[column] * self.cost_step / self.steps[column]
    }

    pub fn objective(&self) -> f64 {
        super::dense::dot(&self.costs, &self.state.values[..self.costs.len()])
    }

    /// By row: the multiple of it that is taken from the costs.
    pub fn duals(&self) -> Vec<f64> {
        self.unscaled(&self.state.reduced_costs[self.columns.len()..], self.cost_step)
    }

    fn unscaled(&self, by_row: &[f64], factor: f64) -> Vec<f64> {
        by_row
            .iter()
            .zip(&self.steps[self.columns.len()..])
            .map(|(multiplier, step)| multiplier * factor / step)
            .collect()
    }

    /// For a column in the basis: the multiples of the rows in whose sum it has the weight 1, and the rest of the basis 0.
    pub fn isolating(&self, column: usize) -> Option<Vec<f64>> {
        let place = Some(self.state.places[column]).filter(|&place| place != OUTSIDE)?;
        let multipliers = self.state.factors.as_ref()?.row_of_inverse(place as usize, self.rows.len());
        Some(self.unscaled(&multipliers, self.steps[column]))
    }

    /// About the work of one pivot.
    pub fn pivot_work(&self) -> usize {
        let solves = 4 * self.state.factors.as_ref().map_or(0, Factors::size);
        400 + solves + 12 * self.rows.len() + self.columns.len() / 2
    }

    /// Pivots until the values are feasible, or the objective is more than enough.
    pub fn solve(&mut self, most_pivots: usize, enough: f64, worker: &Worker) -> Result<Ending> {
        for _ in 0..most_pivots {
            if self.state.factors.as_ref().is_none_or(Factors::is_stale) {
                self.refactor(worker)?;
            }
            self.make_up_for_moves();
            let Some(place) = self.worst_stray() else { return Ok(Ending::Optimal) };
            if enough.is_finite() && self.objective() > enough {
                return Ok(Ending::Dear);
            }
            self.pivots += 1;
            if let Some(multipliers) = self.pivot(place, worker)? {
                return Ok(Ending::Infeasible(self.unscaled(&multipliers, 1.0)));
            }
        }
        Ok(Ending::OutOfPivots)
    }

    fn make_up_for_moves(&mut self) {
        let State { factors: Some(factors), moved, basis, values, has_moved: has_moved @ true, .. } =
            &mut self.state
        else {
            return;
        };
        for (&variable, change) in basis.iter().zip(factors.solve(moved)) {
            values[variable] -= change;
        }
        moved.fill(0.0);
        *has_moved = false;
    }

    /// The place whose value is furthest beyond its bounds, for the length of its edge.
    fn worst_stray(&self) -> Option<usize> {
        let state = &self.state;
        let mut worst = (None, 0.0);
        for (place, (&variable, norm)) in state.basis.iter().zip(&state.norms).enumerate() {
            let (low, high) = state.bounds[variable];
            let stray = (low - state.values[variable]).max(state.values[variable] - high);
            if stray > TOLERANCE && stray * stray > worst.1 * norm {
                worst = (Some(place), stray * stray / norm);
            }
        }
        worst.0
    }

    /// Factors the basis afresh, and works out the reduced costs and the values from it.
    fn refactor(&mut self, worker: &Worker) -> Result<()> {
        let columns = self.columns.len();
        let column = |&variable: &usize| {
            self.columns.get(variable).cloned().unwrap_or_else(|| vec![((variable - columns) as u32, -1.0)])
        };
        let Some(factors) = Factors::new(self.state.basis.iter().map(column).collect()) else {
            // Rounding errors have let a dependent column in.
            self.start_afresh();
            return self.refactor(worker);
        };
        worker.spend(
            factors.factoring_work() + 8 * self.columns.iter().map(|column| 1 + column.len()).sum::<usize>(),
        )?;
        let of_basis =
            self.state.basis.iter().map(|&variable| self.perturbed.get(variable).copied().unwrap_or(0.0));
        let duals = factors.solve_transposed(of_basis.collect());
        self.state.factors = Some(factors);
        self.state.moved.fill(0.0);
        for variable in 0..self.state.values.len() {
            let value = std::mem::take(&mut self.state.values[variable]);
            self.state.reduced_costs[variable] = 0.0;
            if self.state.places[variable] == OUTSIDE {
                self.state.reduced_costs[variable] = match self.columns.get(variable) {
                    Some(entries) => {
                        self.perturbed[variable]
                            - entries.iter().map(|&(row, entry)| entry * duals[row as usize]).sum::<f64>()
                    }
                    None => duals[variable - columns],
                };
                self.move_to(
                    variable,
                    self.preferred_bound(variable, value == self.state.bounds[variable].1),
                );
            }
        }
        Ok(())
    }

    fn start_afresh(&mut self) {
        let columns = self.columns.len();
        let state = &mut self.state;
        state.basis = (columns..state.places.len()).collect();
        state.places = std::iter::repeat_n(OUTSIDE, columns).chain(0..self.rows.len() as u32).collect();
        state.norms.fill(1.0);
    }
}
