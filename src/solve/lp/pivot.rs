//! The steps that the primal and the dual method share.

use std::hash::Hash;

use super::curve::Curve;
use super::runs::{Runs, prefix_sums};
use super::simplex::{Owner, Simplex, Status, Variable};
use crate::base::{Result, Worker};

/// How far a value may be outside its piece, or a rate below zero, through rounding alone.
pub(super) const FEASIBLE: f64 = 1e-7;
pub(super) const SMALLEST_PIVOT: f64 = 1e-6;
/// Values and rates at zero are nudged by about this much, since most vertices here are degenerate.
pub(super) const NUDGE: f64 = 2e-6;

impl<T: Clone + Eq + Hash> Simplex<T> {
    /// The curve of a logical variable.
    pub(super) fn curve(&self, variable: usize) -> Option<&Curve> {
        match self.variables[variable].owner {
            Owner::Row(row) => Some(&self.rows[row].boxed),
            Owner::Column(_) => None,
        }
    }

    /// The ends of the piece that a basic variable is on.
    pub(super) fn ends(&self, variable: usize) -> (f64, f64) {
        self.curve(variable)
            .map_or((0.0, f64::INFINITY), |curve| curve.ends(self.state.statuses[variable].piece))
    }

    /// How much the slope rises at one end of a basic variable's piece. A column cannot pass its end at all.
    pub(super) fn bend(&self, place: usize, is_upper: bool) -> f64 {
        let basic = self.state.basis[place];
        let piece = self.state.statuses[self.state.basis[place]].piece;
        self.curve(basic).map_or(f64::INFINITY, |curve| curve.bend(piece + usize::from(is_upper) - 1))
    }

    /// Moves a basic logical variable to the next piece up or down.
    pub(super) fn change_piece(&mut self, place: usize, is_upward: bool) {
        let basic = self.state.basis[place];
        let piece = &mut self.state.statuses[basic].piece;
        *piece = if is_upward { *piece + 1 } else { *piece - 1 };
        self.state.ends[place] = self.ends(basic);
    }

    /// About how many operations one pass over the variables takes.
    pub(super) fn pass_size(&self) -> usize {
        self.size + 4 * self.variables.len()
    }

    pub(super) fn image(&self, runs: &Runs) -> Vec<f64> {
        let mut column = vec![0.0; self.rows.len()];
        for run in &runs.0 {
            column[run.from as usize..run.to as usize].fill(run.coefficient);
        }
        self.state.inverse.times(column)
    }

    /// A combination of the rows of the tableau, given by place.
    pub(super) fn combine(&self, by_place: Vec<f64>) -> TableauRow {
        let multipliers = self.state.inverse.after(by_place);
        let prefix = prefix_sums(&multipliers);
        let entry = |(variable, status): (&Variable<T>, &Status)| {
            if status.place.is_some() { 0.0 } else { variable.runs.dot(&prefix) }
        };
        TableauRow {
            entries: self.variables.iter().zip(&self.state.statuses).map(entry).collect(),
            multipliers,
        }
    }

    pub(super) fn tableau_row(&self, place: usize) -> TableauRow {
        self.combine((0..self.rows.len()).map(|other| f64::from(other == place)).collect())
    }

    /// Moves the duals by a multiple of a row's multipliers, and the rates with them.
    pub(super) fn move_duals(&mut self, step: f64, row: &TableauRow) {
        super::dense::add(&mut self.state.duals, step, &row.multipliers);
        for (status, entry) in self.state.statuses.iter_mut().zip(&row.entries) {
            status.up -= step * entry;
            status.down += step * entry;
        }
    }

    pub(super) fn pivot(&mut self, pivot: Pivot, row: &TableauRow, worker: &Worker) -> Result<()> {
        let Pivot { entering, rises, place, leaves_at_top, image } = pivot;
        let leaving = self.state.basis[place];
        let status = self.state.statuses[entering];
        let end = if leaves_at_top { self.state.ends[place].1 } else { self.state.ends[place].0 };
        let bend = self.bend(place, leaves_at_top);
        let step = (self.state.values[place] - end) / image[place];
        let dual_step = if rises { status.up } else { -status.down } / image[place];

        super::dense::add(&mut self.state.values, -step, &image);
        self.state.values[place] =
            self.curve(entering).map_or(0.0, |curve| curve.break_at(status.piece)) + step;
        self.move_duals(dual_step, row);

        let left = &mut self.state.statuses[leaving];
        (left.up, left.down) =
            if leaves_at_top { (bend - dual_step, dual_step) } else { (-dual_step, bend + dual_step) };
        left.place = None;
        left.piece = left.piece.saturating_sub(usize::from(!leaves_at_top));
        self.state.statuses[entering] = Status::new(Some(place), status.piece + usize::from(rises));
        (self.state.basis[place], self.state.ends[place]) = (entering, self.ends(entering));
        self.state.inverse.replace(place, image);
        worker.spend(3 * self.state.inverse.size() + 2 * self.pass_size() + 20 * self.rows.len())?;
        if self.state.inverse.is_stale() { self.refactor(worker) } else { Ok(()) }
    }
}

pub(super) struct TableauRow {
    /// By row of the program.
    pub multipliers: Vec<f64>,
    /// By variable; 0 for a basic one.
    pub entries: Vec<f64>,
}

pub(super) struct Pivot {
    pub entering: usize,
    /// Whether the entering variable moves up.
    pub rises: bool,
    pub place: usize,
    /// Whether the variable at that place stops at the upper end of its piece.
    pub leaves_at_top: bool,
    pub image: Vec<f64>,
}
