//! A primal and dual simplex method, to which columns and constraints come and go.
//!
//! Every constraint is an equation with a slack on either side, each at its own cost, so there is always a
//! solution. Nothing is proved from what this returns: it only suggests prices.

use super::inverse::Inverse;
use crate::base::{Result, Worker};

const FEASIBLE: f64 = 1e-7;
pub(crate) const IMPROVING: f64 = 1e-6;
const PIVOT: f64 = 1e-6;
/// Values and reduced costs are nudged by about this much, since most vertices here are degenerate.
const NUDGE: f64 = 2e-6;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Owner<T> {
    Shortfall(usize),
    Excess(usize),
    Caller(T),
}

#[derive(Clone)]
pub(crate) struct Column<T> {
    pub owner: Owner<T>,
    pub cost: f64,
    pub reduced: f64,
    sign: f64,
    /// Ranges of constraints in which it has `sign`. Prefix sums price a run at once.
    runs: Vec<(u32, u32)>,
    /// One more than the squared length of its image, for the primal's steepest edge.
    weight: f64,
    pub place: Option<usize>,
}

impl<T> Column<T> {
    fn dot(&self, prefix: &[f64]) -> f64 {
        self.sign
            * self.runs.iter().map(|&(from, to)| prefix[to as usize] - prefix[from as usize]).sum::<f64>()
    }

    fn constraints(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().flat_map(|&(from, to)| from as usize..to as usize)
    }
}

fn prefix_sums(vector: &[f64]) -> Vec<f64> {
    let sums = vector.iter().scan(0.0, |sum, entry| Some(*sum + entry).inspect(|next| *sum = *next));
    [0.0].into_iter().chain(sums).collect()
}

#[derive(Clone)]
pub(crate) struct Simplex<T> {
    pub columns: Vec<Column<T>>,
    pub targets: Vec<f64>,
    /// By place: the column, and its value.
    pub basis: Vec<usize>,
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
    inverse: Inverse,
}

impl<T> Simplex<T> {
    pub fn new() -> Self {
        Simplex {
            columns: vec![],
            targets: vec![],
            basis: vec![],
            values: vec![],
            duals: vec![],
            inverse: Inverse::default(),
        }
    }

    pub fn objective(&self) -> f64 {
        self.basis.iter().zip(&self.values).map(|(&column, value)| self.columns[column].cost * value).sum()
    }

    /// Adds a constraint with the given costs for a shortfall and an excess. The cheaper slack becomes basic,
    /// which keeps the duals where that costs nothing.
    pub fn push_constraint(&mut self, target: f64, (under, over): (f64, f64), contains: impl Fn(&T) -> bool) {
        let index = self.targets.len();
        let run = (index as u32, index as u32 + 1);
        for column in self
            .columns
            .iter_mut()
            .filter(|column| matches!(&column.owner, Owner::Caller(own) if contains(own)))
        {
            column.runs.push(run);
        }
        let coefficients: Vec<f64> =
            self.basis.iter().map(|&c| f64::from(self.columns[c].runs.last() == Some(&run))).collect();
        let activity: f64 = coefficients.iter().zip(&self.values).map(|(a, value)| a * value).sum();
        let sign = if under <= over { 1.0 } else { -1.0 };
        self.inverse.push(&coefficients, sign);
        for (owner, cost, own_sign) in
            [(Owner::Shortfall(index), under, 1.0), (Owner::Excess(index), over, -1.0)]
        {
            let place = (own_sign == sign).then_some(index);
            self.basis.extend(place.map(|_| self.columns.len()));
            let reduced = if place.is_some() { 0.0 } else { cost };
            self.columns.push(Column {
                owner,
                cost,
                reduced,
                sign: own_sign,
                runs: vec![run],
                weight: 1.0,
                place,
            });
        }
        self.values.push(sign * (target - activity));
        self.targets.push(target);
        self.duals.push(0.0);
    }

    /// Drops the last constraint. The values and duals are stale until [`Simplex::refresh`].
    pub fn pop_constraint(&mut self, worker: &Worker) -> Result<()> {
        let index = self.targets.len() - 1;
        let is_its_slack = |column: &Column<T>| matches!(column.owner, Owner::Shortfall(own) | Owner::Excess(own) if own == index);
        let slacks: Vec<usize> =
            (0..self.columns.len()).filter(|&c| is_its_slack(&self.columns[c])).collect();
        let place = match slacks.iter().find_map(|&slack| self.columns[slack].place) {
            Some(place) => place,
            None => self.force_in(slacks[0], |_| true, worker)?.unwrap_or(index),
        };
        self.inverse.pop(place);
        self.columns[self.basis.swap_remove(place)].place = None;
        self.values.swap_remove(place);
        self.basis.get(place).into_iter().for_each(|&moved| self.columns[moved].place = Some(place));
        self.targets.pop();
        self.duals.pop();
        self.retain(|column| !is_its_slack(column));
        self.columns.iter_mut().for_each(|column| _ = column.runs.pop_if(|run| run.0 as usize == index));
        Ok(())
    }

    /// `constraints` ascend. Those from `fixed` up may be dropped later, and are not joined into runs.
    pub fn push_column(&mut self, owner: T, cost: f64, constraints: impl Iterator<Item = u32>, fixed: u32) {
        let mut runs: Vec<(u32, u32)> = vec![];
        for index in constraints {
            match runs.last_mut() {
                Some(run) if run.1 == index && index < fixed => run.1 += 1,
                _ => runs.push((index, index + 1)),
            }
        }
        let mut column = Column {
            owner: Owner::Caller(owner),
            cost,
            reduced: 0.0,
            sign: 1.0,
            runs,
            weight: 1.0,
            place: None,
        };
        column.reduced = cost - column.constraints().map(|index| self.duals[index]).sum::<f64>();
        column.weight += self.image_of(&column).iter().map(|entry| entry * entry).sum::<f64>();
        self.columns.push(column);
    }

    /// Drops the columns that fail the test and are not basic.
    pub fn retain(&mut self, keeps: impl Fn(&Column<T>) -> bool) {
        self.columns.retain(|column| column.place.is_some() || keeps(column));
        for (index, column) in self.columns.iter().enumerate() {
            column.place.into_iter().for_each(|place| self.basis[place] = index);
        }
    }

    fn image_of(&self, column: &Column<T>) -> Vec<f64> {
        self.inverse.times(column.constraints().map(|index| (index, column.sign)))
    }

    fn image(&self, column: usize) -> Vec<f64> {
        self.image_of(&self.columns[column])
    }

    /// Changes the basis and the weights, but not the values or the duals. `row` is the tableau's at `place`.
    fn swap(
        &mut self,
        entering: usize,
        place: usize,
        image: &[f64],
        row: &[f64],
        worker: &Worker,
    ) -> Result<()> {
        let overlaps = prefix_sums(&self.inverse.pivot(place, image));
        let weight = 1.0 + image.iter().map(|entry| entry * entry).sum::<f64>();
        for (column, entry) in self.columns.iter_mut().zip(row).filter(|(_, entry)| entry.abs() > 1e-9) {
            let ratio = entry / image[place];
            column.weight = (column.weight - 2.0 * ratio * column.dot(&overlaps) + ratio * ratio * weight)
                .max(1.0 + ratio * ratio);
        }
        let leaving = &mut self.columns[self.basis[place]];
        (leaving.place, leaving.weight) = (None, weight / (image[place] * image[place]));
        self.columns[entering].place = Some(place);
        self.basis[place] = entering;

        worker.spend((image.len() + 60) * image.len() / 5 + 16 * self.columns.len())
    }

    /// Makes a column basic in the place of one that may leave, whatever that does to the values.
    fn force_in(
        &mut self,
        column: usize,
        may_leave: impl Fn(usize) -> bool,
        worker: &Worker,
    ) -> Result<Option<usize>> {
        let image = self.image(column);
        let places =
            (0..image.len()).filter(|&place| may_leave(self.basis[place]) && image[place].abs() > 1e-8);
        let place = places.max_by(|&a, &b| image[a].abs().total_cmp(&image[b].abs()));
        place
            .map(|place| self.swap(column, place, &image, &self.tableau_row(place), worker).map(|()| place))
            .transpose()
    }

    /// Makes these columns basic, as far as they are independent. Follow it with [`Simplex::refresh`].
    pub fn set_basis(&mut self, wanted: &[usize], worker: &Worker) -> Result<()> {
        let mut is_wanted = vec![false; self.columns.len()];
        wanted.iter().for_each(|&column| is_wanted[column] = true);
        for &column in wanted {
            if self.columns[column].place.is_none() {
                self.force_in(column, |basic| !is_wanted[basic], worker)?;
            }
        }
        Ok(())
    }

    /// Inverts the basis afresh, starting from one of slacks.
    fn reinvert(&mut self, worker: &Worker) -> Result<()> {
        let mut wanted = self.basis.clone();
        wanted.sort_by_key(|&column| self.columns[column].constraints().count());
        self.inverse = Inverse::identity(wanted.len());
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.weight = 1.0 + column.constraints().count() as f64;
            column.place = if let Owner::Shortfall(place) = column.owner { Some(place) } else { None };
            column.place.into_iter().for_each(|place| self.basis[place] = index);
        }
        self.set_basis(&wanted, worker)
    }

    /// Works out the values, duals and reduced costs from the basis, without the nudges.
    pub fn refresh(&mut self, worker: &Worker) -> Result<()> {
        worker.spend(self.targets.len().pow(2) + 10 * self.columns.len())?;
        for is_retry in [false, true] {
            self.values = self.inverse.times(self.targets.iter().copied().enumerate());
            let mut residual = self.targets.clone();
            for (column, value) in self.basis.iter().map(|&column| &self.columns[column]).zip(&self.values) {
                column.constraints().for_each(|index| residual[index] -= column.sign * value);
            }
            if is_retry || residual.iter().all(|error| error.abs() < 1e-6) {
                break;
            }
            self.reinvert(worker)?;
        }
        self.duals = self.inverse.after(self.basis.iter().map(|&column| self.columns[column].cost));
        let prefix = prefix_sums(&self.duals);
        self.columns.iter_mut().for_each(|column| {
            column.reduced = if column.place.is_some() { 0.0 } else { column.cost - column.dot(&prefix) }
        });
        Ok(())
    }

    /// The entry of each column that is not basic in one row of the tableau.
    fn tableau_row(&self, place: usize) -> Vec<f64> {
        let prefix = prefix_sums(&self.inverse.row(place));
        self.columns
            .iter()
            .map(|column| if column.place.is_some() { 0.0 } else { column.dot(&prefix) })
            .collect()
    }

    fn pivot(
        &mut self,
        entering: usize,
        place: usize,
        image: &[f64],
        row: &[f64],
        worker: &Worker,
    ) -> Result<()> {
        let (step, dual_step) =
            (self.values[place] / image[place], self.columns[entering].reduced / image[place]);
        self.values.iter_mut().zip(image).for_each(|(value, entry)| *value -= step * entry);
        self.values[place] = step;
        self.duals
            .iter_mut()
            .zip(self.inverse.row(place))
            .for_each(|(dual, entry)| *dual += dual_step * entry);
        self.columns.iter_mut().zip(row).for_each(|(column, entry)| column.reduced -= dual_step * entry);
        self.columns[entering].reduced = 0.0;
        self.columns[self.basis[place]].reduced = -dual_step;
        self.swap(entering, place, image, row, worker)
    }

    /// Harris's ratio test over (index, room, rate): of those that block about first, the one with the largest rate.
    fn ratio_test(candidates: impl Iterator<Item = (usize, f64, f64)> + Clone) -> Option<usize> {
        let blocking = candidates.filter(|&(_, _, rate)| rate > PIVOT);
        let reach = blocking
            .clone()
            .map(|(_, room, rate)| (room.max(0.0) + FEASIBLE) / rate)
            .fold(f64::INFINITY, f64::min);
        blocking
            .filter(|&(_, room, rate)| room <= reach * rate)
            .max_by(|a, b| a.2.total_cmp(&b.2))
            .map(|(index, ..)| index)
    }

    /// From values that are not negative, pivots until no column improves. Returns whether it got there.
    pub fn primal(&mut self, most_pivots: usize, worker: &Worker) -> Result<bool> {
        let mut random = worker.random();

        for _ in 0..most_pivots {
            let improving = self.columns.iter().enumerate().filter(|(_, column)| column.reduced < -IMPROVING);
            let scored =
                improving.map(|(index, column)| (index, column.reduced * column.reduced / column.weight));
            let Some((entering, _)) = scored.max_by(|a, b| a.1.total_cmp(&b.1)) else { return Ok(true) };
            let image = self.image(entering);
            self.values
                .iter_mut()
                .filter(|value| **value < FEASIBLE)
                .for_each(|value| *value = NUDGE * (1.0 + random.f64()));
            match Self::ratio_test((0..image.len()).map(|place| (place, self.values[place], image[place]))) {
                Some(place) => self.pivot(entering, place, &image, &self.tableau_row(place), worker)?,
                // Costs are bounded below, so a column that nothing blocks is rounding noise.
                None => self.columns[entering].reduced = 0.0,
            }
        }
        Ok(false)
    }

    /// From reduced costs that are not negative, pivots until no value is negative, or the objective passes
    /// `enough`. Returns whether the values are then feasible.
    pub fn dual(&mut self, most_pivots: usize, enough: f64, worker: &Worker) -> Result<bool> {
        let mut random = worker.random();
        for _ in 0..most_pivots {
            let negative = self
                .values
                .iter()
                .zip(&self.inverse.norms)
                .enumerate()
                .filter(|(_, (value, _))| **value < -1e-6);
            let scored = negative.map(|(place, (value, norm))| (place, value * value / norm));
            let Some((place, _)) = scored.max_by(|a, b| a.1.total_cmp(&b.1)) else { return Ok(true) };
            if self.objective() > enough {
                break;
            }
            let row = self.tableau_row(place);
            for column in
                self.columns.iter_mut().filter(|column| column.reduced < FEASIBLE && column.place.is_none())
            {
                column.reduced = NUDGE * (1.0 + random.f64());
            }
            let entering = Self::ratio_test(
                self.columns
                    .iter()
                    .zip(&row)
                    .enumerate()
                    .map(|(index, (c, entry))| (index, c.reduced, -entry)),
            );
            match entering.map(|entering| (entering, self.image(entering))) {
                Some((entering, image)) if image[place] < -PIVOT / 2.0 => {
                    self.pivot(entering, place, &image, &row, worker)?
                }
                _ => self.values[place] = 0.0,
            }
        }
        Ok(false)
    }

    /// Makes the values feasible at once, by turning each negative slack into its opposite.
    pub fn flip_negative_slacks(&mut self, worker: &Worker) -> Result<()> {
        self.refresh(worker)?;
        for place in (0..self.basis.len()).filter(|&place| self.values[place] < 0.0).collect::<Vec<_>>() {
            let basic = self.basis[place];
            let opposite = match self.columns[basic].owner {
                Owner::Shortfall(_) => basic + 1,
                Owner::Excess(_) => basic - 1,
                Owner::Caller(_) => continue,
            };
            self.swap(opposite, place, &self.image(opposite), &self.tableau_row(place), worker)?;
        }
        self.refresh(worker)
    }
}
