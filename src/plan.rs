//! The planner's tool, on top of the core: sheets, plans, their audit, and the reports that only they have.

mod account;
pub(crate) mod counting;
pub(crate) mod open;

pub(crate) use account::account;

use crate::model::plan::Plan;
use crate::model::{Model, Origin, money};

impl Origin for Plan {}

impl Plan {
    /// The plan that a model was written from, if any.
    pub(crate) fn of(model: &Model) -> Option<&Plan> {
        let origin: &dyn std::any::Any = model.origin.as_deref()?;
        origin.downcast_ref()
    }
}

impl Model {
    /// Whether it was read from a planner's workbook or folder.
    pub fn is_plan(&self) -> bool {
        Plan::of(self).is_some()
    }

    /// For a plan: the money that an objective or a bound stands for.
    pub fn money(&self, objective: i64) -> Option<f64> {
        Some(money::to_decimal(Plan::of(self)?.unit * i128::from(objective)))
    }
}
