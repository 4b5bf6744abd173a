//! A program with its basis.
//!
//! Each row has a logical variable, which equals its activity and so has the column -1. One that is basic lies on
//! a piece of the row's curve, and one that is not sits at a break.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::curve::Curve;
use super::inverse::Inverse;
use super::runs::{Runs, prefix_sums};
use crate::base::{Result, Worker};

/// With a larger error in the values, the basis is factored afresh.
const RESIDUAL: f64 = 1e-6;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Owner<T> {
    Row(usize),
    Column(T),
}

pub(super) struct Variable<T> {
    pub owner: Owner<T>,
    cost: f64,
    pub runs: Runs,
}

pub(super) struct Row {
    curve: Curve,
    /// The curve as the box on the dual leaves it, which is the one in use.
    pub boxed: Curve,
    /// The activities at which the box changes nothing.
    unboxed: (f64, f64),
}

#[derive(Clone, Copy)]
pub(super) struct Status {
    pub place: Option<usize>,
    /// For a logical variable: its piece if it is basic, and otherwise its break.
    pub piece: usize,
    /// How the objective changes for each unit that it rises or falls. Infinite where it cannot enter so.
    pub up: f64,
    pub down: f64,
    /// One more than the squared length of its image, for the primal's steepest edge.
    pub weight: f64,
}

/// All that pivots change.
#[derive(Clone, Default)]
pub(super) struct State {
    /// By variable.
    pub statuses: Vec<Status>,
    /// By place: the variable, its value, the ends of its piece, and the weight for the dual's steepest edge.
    pub basis: Vec<usize>,
    pub values: Vec<f64>,
    pub ends: Vec<(f64, f64)>,
    pub norms: Vec<f64>,
    pub duals: Vec<f64>,
    pub inverse: Inverse,
}

/// A basis to come back to, after rows and columns have come and gone.
pub(crate) struct Basis<T> {
    owners: Vec<Owner<T>>,
    /// By row.
    pieces: Vec<usize>,
    norms: Vec<f64>,
    inverse: Inverse,
}

/// `T` is the caller's name for a column.
pub(crate) struct Simplex<T> {
    pub(super) variables: Vec<Variable<T>>,
    pub(super) rows: Vec<Row>,
    pub(super) state: State,
    /// The runs of all variables together.
    pub(super) size: usize,
}

impl Row {
    fn new(curve: Curve, (centre, radius): (f64, f64)) -> Self {
        let (boxed, unboxed) = curve.boxed(centre, radius);
        Row { curve, boxed, unboxed }
    }
}

impl Status {
    pub fn new(place: Option<usize>, piece: usize) -> Self {
        Status { place, piece, up: f64::INFINITY, down: f64::INFINITY, weight: 1.0 }
    }
}

impl<T: Clone + Eq + Hash> Simplex<T> {
    /// Each row has a curve, and the centre and the radius of the box on its dual.
    pub fn new(rows: impl Iterator<Item = (Curve, (f64, f64))>, worker: &Worker) -> Result<Self> {
        let rows: Vec<Row> = rows.map(|(curve, dual_box)| Row::new(curve, dual_box)).collect();
        let variables = (0..rows.len()).map(Self::logical).collect();
        let mut simplex = Simplex { variables, size: rows.len(), rows, state: State::default() };
        simplex.start_afresh();
        simplex.refresh(worker).map(|()| simplex)
    }

    fn logical(row: usize) -> Variable<T> {
        Variable { owner: Owner::Row(row), cost: 0.0, runs: [(row, -1.0)].into_iter().collect() }
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn duals(&self) -> &[f64] {
        &self.state.duals
    }

    /// The basic columns, each with its value.
    pub fn solution(&self) -> impl Iterator<Item = (&T, f64)> + Clone {
        self.state.basis.iter().zip(&self.state.values).filter_map(|(&basic, &value)| {
            match &self.variables[basic].owner {
                Owner::Column(name) => Some((name, value)),
                Owner::Row(_) => None,
            }
        })
    }

    /// Each row with its piece and its activity.
    fn activities(&self) -> impl Iterator<Item = (&Row, usize, f64)> {
        self.variables.iter().zip(&self.state.statuses).filter_map(|(variable, status)| {
            let Owner::Row(row) = variable.owner else { return None };
            let at_break = || self.rows[row].boxed.break_at(status.piece);
            Some((
                &self.rows[row],
                status.piece,
                status.place.map_or_else(at_break, |place| self.state.values[place]),
            ))
        })
    }

    pub fn objective(&self) -> f64 {
        let columns = self
            .state
            .basis
            .iter()
            .zip(&self.state.values)
            .map(|(&basic, value)| self.variables[basic].cost * value);
        columns
            .chain(self.activities().map(|(row, piece, activity)| row.boxed.height_on(piece, activity)))
            .sum()
    }

    /// Whether some activity is further than `tolerance` into a part of its curve that the box has made cheaper.
    pub fn leans_on_box(&self, tolerance: f64) -> bool {
        self.activities().any(|(row, _, activity)| {
            activity < row.unboxed.0 - tolerance || activity > row.unboxed.1 + tolerance
        })
    }

    /// Gives each row's dual a new centre and radius.
    pub fn set_boxes(&mut self, dual_box: impl Fn(usize) -> (f64, f64), worker: &Worker) -> Result<()> {
        for (index, row) in self.rows.iter_mut().enumerate() {
            let (centre, radius) = dual_box(index);
            (row.boxed, row.unboxed) = row.curve.boxed(centre, radius);
        }
        worker.spend(60 * self.rows.len())?;
        self.refresh(worker)
    }

    /// Adds a row. If its curve has a flat piece, the duals stay feasible.
    pub fn push_row(&mut self, curve: Curve, dual_box: (f64, f64), entry: impl Fn(&T) -> f64) {
        let index = self.rows.len();
        let row = Row::new(curve, dual_box);
        let state = &mut self.state;
        let mut basic_entries = vec![0.0; index];
        for (variable, status) in self.variables.iter_mut().zip(&state.statuses) {
            let Owner::Column(name) = &variable.owner else { continue };
            let entry = entry(name);
            variable.runs.push(index, entry);
            if let Some(place) = status.place {
                basic_entries[place] = entry;
            }
        }
        let piece = row.boxed.flattest_piece();
        state.values.push(super::dense::dot(&basic_entries, &state.values));
        state.inverse.push_row(basic_entries);
        state.basis.push(self.variables.len());
        state.statuses.push(Status::new(Some(index), piece));
        state.ends.push(row.boxed.ends(piece));
        state.norms.push(1.0);
        state.duals.push(0.0);
        self.variables.push(Self::logical(index));
        self.rows.push(row);
    }

    /// What `experiment`, which may add rows and pivot, finds. The program is then as it was.
    pub fn try_out<R>(&mut self, experiment: impl FnOnce(&mut Self) -> R) -> R {
        let state = self.state.clone();
        let rows = self.rows.len();
        let result = experiment(self);
        self.variables.truncate(state.statuses.len());
        self.truncate_rows(rows);
        self.state = state;
        result
    }

    fn truncate_rows(&mut self, rows: usize) {
        self.rows.truncate(rows);
        for variable in &mut self.variables {
            variable.runs.truncate(rows);
        }
    }

    pub fn reduced_cost(&self, cost: f64, runs: &Runs) -> f64 {
        cost - runs.entries().map(|(row, entry)| entry * self.state.duals[row]).sum::<f64>()
    }

    pub fn push_column(&mut self, name: T, cost: f64, runs: Runs) {
        let weight = 1.0 + self.image(&runs).iter().map(|entry| entry * entry).sum::<f64>();
        self.state.statuses.push(Status {
            up: self.reduced_cost(cost, &runs),
            weight,
            ..Status::new(None, 0)
        });
        self.size += runs.0.len();
        self.variables.push(Variable { owner: Owner::Column(name), cost, runs });
    }

    /// Every pivot visits every column. So once twice `kept` are not basic, the dearest of those go.
    pub fn forget_columns(&mut self, kept: usize) {
        let idle_cost = |variable: &Variable<T>, status: &Status| {
            (status.place.is_none() && matches!(variable.owner, Owner::Column(_))).then_some(status.up)
        };
        let idle =
            self.variables.iter().zip(&self.state.statuses).filter_map(|(v, status)| idle_cost(v, status));
        let mut costs: Vec<f64> = idle.collect();
        if costs.len() > 2 * kept {
            let limit = costs.select_nth_unstable_by(kept, f64::total_cmp).1.max(0.0);
            self.retain(|variable, status| idle_cost(variable, status).is_none_or(|cost| cost < limit));
        }
    }

    fn retain(&mut self, keeps: impl Fn(&Variable<T>, &Status) -> bool) {
        let all =
            std::mem::take(&mut self.variables).into_iter().zip(std::mem::take(&mut self.state.statuses));
        (self.variables, self.state.statuses) =
            all.filter(|(variable, status)| keeps(variable, status)).unzip();
        for (index, status) in self.state.statuses.iter().enumerate() {
            if let Some(place) = status.place {
                self.state.basis[place] = index;
            }
        }
        self.size = self.variables.iter().map(|variable| variable.runs.0.len()).sum();
    }

    pub fn basis(&self) -> Basis<T> {
        Basis {
            owners: self.state.basis.iter().map(|&basic| self.variables[basic].owner.clone()).collect(),
            pieces: self.activities().map(|(_, piece, _)| piece).collect(),
            norms: self.state.norms.clone(),
            inverse: self.state.inverse.clone(),
        }
    }

    /// Drops the rows that came after the basis, and goes back to it. `column` describes one that was forgotten.
    pub fn restore(
        &mut self,
        basis: &Basis<T>,
        column: impl Fn(&T) -> (f64, Runs),
        worker: &Worker,
    ) -> Result<()> {
        let rows = basis.owners.len();
        self.retain(|variable, _| !matches!(variable.owner, Owner::Row(row) if row >= rows));
        self.truncate_rows(rows);
        self.state.inverse = basis.inverse.clone();
        self.state.norms = basis.norms.clone();
        self.state.basis.truncate(rows);
        let mut places: FxHashMap<&Owner<T>, usize> = basis.owners.iter().zip(0..).collect();
        for (index, (variable, status)) in self.variables.iter().zip(&mut self.state.statuses).enumerate() {
            status.place = places.remove(&variable.owner);
            if let Some(place) = status.place {
                self.state.basis[place] = index;
            }
            if let Owner::Row(row) = variable.owner {
                status.piece = basis.pieces[row];
            }
        }
        for (place, owner) in basis.owners.iter().enumerate().filter(|(_, owner)| places.contains_key(owner))
        {
            let Owner::Column(name) = owner else { continue };
            let (cost, runs) = column(name);
            self.state.basis[place] = self.variables.len();
            self.state.statuses.push(Status::new(Some(place), 0));
            self.variables.push(Variable { owner: owner.clone(), cost, runs });
        }
        self.refresh(worker)
    }

    /// Makes the logical variables the basis.
    fn start_afresh(&mut self) {
        let status = |variable: &Variable<T>| match variable.owner {
            Owner::Row(row) => Status::new(Some(row), self.rows[row].boxed.piece_of(0.0)),
            Owner::Column(_) => Status::new(None, 0),
        };
        self.state.statuses = self.variables.iter().map(status).collect();
        self.state.basis =
            (0..self.variables.len()).filter(|&index| self.state.statuses[index].place.is_some()).collect();
        self.state.norms = vec![1.0; self.rows.len()];
        self.state.inverse = self.factored().expect("the logical variables are independent");
    }

    fn factored(&self) -> Option<Inverse> {
        Inverse::new(&self.state.basis.iter().map(|&basic| &self.variables[basic].runs).collect::<Vec<_>>())
    }

    pub(super) fn refactor(&mut self, worker: &Worker) -> Result<()> {
        match self.factored() {
            Some(inverse) => self.state.inverse = inverse,
            // Rounding errors have let a dependent column in.
            None => {
                self.start_afresh();
                self.refresh(worker)?;
            }
        }
        worker.spend(self.state.inverse.factoring_work())
    }

    /// Works out the values, duals and rates from the basis, without the nudges.
    pub fn refresh(&mut self, worker: &Worker) -> Result<()> {
        worker.spend(2 * self.state.inverse.size() + 4 * self.pass_size())?;
        if self.refresh_values() > RESIDUAL {
            self.refactor(worker)?;
            self.refresh_values();
        }
        self.refresh_rates();
        Ok(())
    }

    /// Returns the largest error in a row.
    fn refresh_values(&mut self) -> f64 {
        let mut targets = vec![0.0; self.rows.len()];
        for (variable, status) in self.variables.iter().zip(&self.state.statuses) {
            if let (Owner::Row(row), None) = (&variable.owner, status.place) {
                targets[*row] = self.rows[*row].boxed.break_at(status.piece);
            }
        }
        self.state.values = self.state.inverse.times(targets.clone());
        for (&basic, value) in self.state.basis.iter().zip(&self.state.values) {
            for (row, entry) in self.variables[basic].runs.entries() {
                targets[row] -= entry * value;
            }
        }
        targets.into_iter().fold(0.0, |worst, error| worst.max(error.abs()))
    }

    pub(super) fn refresh_rates(&mut self) {
        let slope = |&basic: &usize| {
            self.curve(basic)
                .map_or(self.variables[basic].cost, |curve| curve.slope(self.state.statuses[basic].piece))
        };
        self.state.duals = self.state.inverse.after(self.state.basis.iter().map(slope).collect());
        self.state.ends = self.state.basis.iter().map(|&basic| self.ends(basic)).collect();
        let prefix = prefix_sums(&self.state.duals);
        for (variable, status) in self.variables.iter().zip(&mut self.state.statuses) {
            (status.up, status.down) = match variable.owner {
                _ if status.place.is_some() => (f64::INFINITY, f64::INFINITY),
                Owner::Column(_) => (variable.cost - variable.runs.dot(&prefix), f64::INFINITY),
                Owner::Row(row) => {
                    let curve = &self.rows[row].boxed;
                    let dual = self.state.duals[row];
                    (curve.slope(status.piece + 1) + dual, -curve.slope(status.piece) - dual)
                }
            };
        }
    }
}
