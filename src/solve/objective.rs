//! Something to minimise over a model's solutions: a weighted sum of its own cost and of other models' costs.

use std::sync::Arc;

use crate::base::{Guard, Result, gcd};
use crate::check::Checker;
use crate::model::{Model, Word};

#[derive(Clone)]
pub(crate) struct Objective {
    /// The weight of the model's own cost.
    cost: i64,
    /// Each has the model's shape, forbids nothing, and has a weight.
    others: Vec<(Arc<Model>, i64)>,
}

impl Objective {
    pub const COST: Objective = Objective { cost: 1, others: vec![] };

    /// The cost under another model, which has the same shape and forbids nothing.
    pub fn of(other: Model) -> Self {
        Objective { cost: 0, others: vec![(Arc::new(other), 1)] }
    }

    pub(super) fn plus(mut self, more: &Objective, weight: i64) -> Self {
        self.cost += more.cost * weight;
        self.others.extend(more.others.iter().map(|(other, factor)| (other.clone(), factor * weight)));
        self
    }

    /// The model with this as its objective.
    pub(super) fn on(&self, model: &Model) -> Model {
        self.added_to(model.with_costs(|rate| rate.saturating_mul(self.cost)))
    }

    fn added_to(&self, mut model: Model) -> Model {
        for (other, weight) in &self.others {
            let scaled = other.with_costs(|rate| rate.saturating_mul(*weight));
            model.constraints.extend(scaled.constraints);
            model.costs.extend(scaled.costs);
        }
        Model { has_objective: true, ..model }
    }

    /// A model that gives a solution this value, and is as quick to check as can be.
    pub(super) fn measure(&self, model: &Model) -> Model {
        if self.cost == 0 { self.added_to(model.bare()) } else { self.on(model) }
    }

    /// For a solution of the model.
    pub fn value(&self, model: &Model, rows: &[Word], guard: &Guard) -> Result<i64> {
        Ok(Checker::new(&self.measure(model)).check(rows, &guard.unhurried())?.cost.unwrap_or(0))
    }

    /// Two values differ by a multiple of the first of these. The second is a usual cost, and the third the
    /// dearest.
    pub(super) fn scale(&self, model: &Model) -> [i64; 3] {
        let mut rates: Vec<i64> = self.measure(model).rates().iter().map(|rate| rate.abs()).collect();
        rates.sort_unstable();
        let usual = rates.get(rates.len().saturating_sub(1) / 2);
        [rates.iter().copied().fold(0, gcd), *usual.unwrap_or(&1), *rates.last().unwrap_or(&1)]
            .map(|rate| rate.max(1))
    }
}
