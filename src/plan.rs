//! The planner's tool, on top of the core: sheets, plans, their audit, and the reports that only they have.

mod account;
mod audit;
mod bill;
pub(crate) mod counting;
pub(crate) mod earlier;
mod forms;
mod money;
pub(crate) mod open;
mod read;
pub(crate) mod report;
mod rules;
mod sample;
mod search;
mod sheet;
mod terms;
mod write;

pub(crate) use account::account;
pub(crate) use audit::Audit;
pub use bill::Bill;
pub use sample::SamplePlan;
pub(crate) use search::search;
pub(crate) use sheet::demand::is_demand;
pub use sheet::frame::Frame;
pub(crate) use sheet::roster::Reader as RosterReader;
pub(crate) use terms::Plan;

use crate::model::{Model, Origin};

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

    /// For a plan: the money that an objective or a bound stands for, with the price that puts filling first. See
    /// [`Model::bill`] for the two apart.
    pub fn money(&self, objective: i64) -> Option<f64> {
        Some(money::to_decimal(Plan::of(self)?.unit * i128::from(objective)))
    }
}
