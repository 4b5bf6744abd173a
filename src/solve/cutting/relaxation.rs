//! The linear relaxation at a node, and exact inequalities from what the simplex finds.
//!
//! The simplex only suggests multipliers. They are rounded to whole numbers, and any such sum of rows holds for every
//! solution (Neumaier and Shcherbina, 2004). So a rounding error can make a node look open, but never closed.

use super::inequalities::Inequality;
use super::program::{Program, Row, Variable};
use super::trail::Trail;
use crate::base::{Result, Worker};
use crate::solve::lp::{BoxedSimplex, Ending};

/// A row that is broken by less is kept well enough.
const VIOLATED: f64 = 1e-6;
/// The rows that join the simplex at a time, beside a part of those that it has.
const FEWEST_ADDED: usize = 50;
/// A long solve is cut up, so that other searches get their turns.
const PIVOTS_AT_A_TIME: usize = 200;
/// A multiple of a row stays below 2 to this power, so that sums of them fit in 128 bits.
const WIDEST_MULTIPLE: f64 = 96.0;
/// Multipliers have at most so many bits after the point.
const FINEST_MULTIPLIER: f64 = 62.0;

/// A row of the program, or a cut.
struct Pooled {
    /// With both its limits within its range.
    row: Row,
    magnitude: f64,
    is_cut: bool,
    is_active: bool,
}

/// A whole multiple of each of some active rows, which is about `scale` times what was asked for.
pub(super) struct Combination<'a> {
    pub multiples: Vec<(&'a Row, i128)>,
    pub scale: i128,
}

pub(super) struct Relaxation<'a> {
    program: &'a Program,
    pub simplex: BoxedSimplex,
    /// Only the rows that have been broken lately are in the simplex.
    pool: Vec<Pooled>,
    /// By row of the simplex.
    active: Vec<usize>,
}

impl<'a> Relaxation<'a> {
    pub fn new(program: &'a Program, random: &mut fastrand::Rng) -> Self {
        let simplex = BoxedSimplex::new(&program.bounds, &program.costs, random);
        let mut relaxation = Relaxation { program, simplex, pool: vec![], active: vec![] };
        for row in &program.rows {
            relaxation.add(row.clone(), false, row.min == row.max);
        }
        relaxation.simplex.crash();
        relaxation
    }

    fn add(&mut self, mut row: Row, is_cut: bool, is_active: bool) {
        let (least, most) = row.range(&self.program.bounds);
        row.min = row.min.max(least as i64).min(row.max);
        row.max = row.max.min(most as i64).max(row.min);
        let magnitude = row.magnitude(&self.program.bounds) as f64;
        self.pool.push(Pooled { row, magnitude, is_cut, is_active: false });
        if is_active {
            self.activate(self.pool.len() - 1);
        }
    }

    pub fn add_cut(&mut self, cut: Row) {
        self.add(cut, true, true);
    }

    fn activate(&mut self, index: usize) {
        let Pooled { row, is_active, .. } = &mut self.pool[index];
        *is_active = true;
        self.simplex.add_row(&row.terms, (row.min, row.max));
        self.active.push(index);
    }

    /// The rows on which the solution depends, each with whether it is a cut.
    pub fn binding_rows(&self) -> impl Iterator<Item = (&Row, bool)> {
        let binding = self.active.iter().enumerate().filter(|&(row, _)| !self.simplex.is_loose(row));
        binding.map(|(_, &index)| (&self.pool[index].row, self.pool[index].is_cut))
    }

    /// The terms of the program's rows in the simplex, and those of the cuts.
    pub fn nonzeros(&self) -> [usize; 2] {
        let mut nonzeros = [0; 2];
        for pooled in self.active.iter().map(|&index| &self.pool[index]) {
            nonzeros[usize::from(pooled.is_cut)] += pooled.row.terms.len();
        }
        nonzeros
    }

    /// Drops the cuts that the solution does not depend on.
    pub fn drop_loose_cuts(&mut self) {
        let is_kept =
            |(row, &index): (usize, &usize)| !(self.pool[index].is_cut && self.simplex.is_loose(row));
        let is_kept: Vec<bool> = self.active.iter().enumerate().map(is_kept).collect();
        if !is_kept.contains(&false) {
            return;
        }
        self.simplex.retain_rows(&is_kept);
        let mut cuts = self.pool.split_off(self.program.rows.len()).into_iter();
        for (index, is_kept) in std::mem::take(&mut self.active).into_iter().zip(is_kept) {
            if index < self.program.rows.len() {
                self.active.push(index);
            } else if let Some(cut) = cuts.next().filter(|_| is_kept) {
                self.active.push(self.pool.len());
                self.pool.push(cut);
            }
        }
    }

    /// Solves it within the trail's bounds, or until the objective is more than enough.
    pub fn solve(&mut self, trail: &Trail, enough: f64, worker: &Worker) -> Result<Ending> {
        worker.spend(4 * self.program.bounds.len())?;
        for variable in 0..self.program.bounds.len() {
            self.simplex.set_bounds(variable, trail.bounds(variable));
        }
        loop {
            let ending = self.simplex.solve(PIVOTS_AT_A_TIME, enough, worker)?;
            if ending != Ending::Optimal
                || self.simplex.objective() > enough
                || !self.activate_broken(worker)?
            {
                return Ok(ending);
            }
        }
    }

    /// Returns whether there were any.
    fn activate_broken(&mut self, worker: &Worker) -> Result<bool> {
        let values = self.simplex.values();
        let mut broken = vec![];
        for (index, pooled) in self.pool.iter().enumerate().filter(|(_, pooled)| !pooled.is_active) {
            worker.spend(8 + 2 * pooled.row.terms.len())?;
            broken.extend(Some((pooled.row.violation(&values), index)).filter(|(by, _)| *by > VIOLATED));
        }
        broken.sort_by(|a, b| b.0.total_cmp(&a.0));
        for &(_, index) in broken.iter().take(FEWEST_ADDED + self.active.len() / 10) {
            self.activate(index);
        }
        Ok(!broken.is_empty())
    }

    /// For multipliers by active row. `beside` is the size of what else is to be scaled with them.
    pub fn combination(&self, multipliers: &[f64], beside: f64) -> Combination<'_> {
        let rows = || {
            self.active
                .iter()
                .map(|&index| &self.pool[index])
                .zip(multipliers)
                .filter(|(_, it)| it.is_finite())
        };
        let largest =
            rows().map(|(pooled, multiplier)| multiplier.abs() * pooled.magnitude).fold(beside, f64::max);
        let bits = (WIDEST_MULTIPLE - largest.log2()).floor().min(FINEST_MULTIPLIER);
        if bits < 0.0 {
            return Combination { multiples: vec![], scale: 1 };
        }
        let scale = bits.exp2();
        // A multiplier that is only noise would bring a whole row in.
        let counts = |(pooled, multiplier): &(&Pooled, &f64)| multiplier.abs() * pooled.magnitude > 1e-9;
        let multiples =
            rows().filter(counts).map(|(pooled, multiplier)| (&pooled.row, (multiplier * scale) as i128));
        Combination { multiples: multiples.collect(), scale: scale as i128 }
    }

    /// The objective's row, if one is given, less a multiple of each active row.
    pub fn derive(
        &self,
        objective: Option<&Row>,
        multipliers: &[f64],
        trail: &Trail,
        worker: &Worker,
    ) -> Result<Inequality> {
        let beside = objective.map_or(1.0, |row| row.magnitude(&self.program.bounds) as f64);
        let Combination { multiples, scale } = self.combination(multipliers, beside);
        let mut weights = vec![0i128; self.program.bounds.len()];
        let mut limit = 0;
        let mut work = 10 * weights.len();
        for (row, multiple) in objective.map(|row| (row, -scale)).into_iter().chain(multiples) {
            work += 6 * row.terms.len();
            limit -= multiple * i128::from(if multiple > 0 { row.min } else { row.max });
            for &(variable, weight) in &row.terms {
                weights[variable] -= multiple * i128::from(weight);
            }
        }
        let inequality = Inequality::new(weights.into_iter().enumerate(), limit, trail);
        worker.spend(work + 40 * inequality.terms.len())?;
        Ok(inequality)
    }

    /// Whether some variable's reduced cost rules out a part of its range, where the objective has so much room.
    pub fn can_fix(&self, room: f64, trail: &Trail) -> bool {
        let is_fixable = |variable: Variable| {
            let (low, high) = trail.bounds(variable);
            self.simplex.reduced_cost(variable).abs() * (high - low) as f64 > room
        };
        (0..self.program.bounds.len()).any(is_fixable)
    }
}
