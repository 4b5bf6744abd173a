//! Shows a solution to people, and a model as JSON.

mod calendar;
mod csv;
mod headline;
mod html;
mod instance;
mod json;
mod palette;
mod roster;
mod rota;
mod summary;
mod svg;
mod terminal;
mod workbook;

pub use instance::instance_json;

use self::roster::Roster;
use self::rota::Rota;
use crate::base::Result;
use crate::model::{Model, Outcome};

/// A way to show a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// For a terminal.
    Text {
        /// The most columns that a line may take.
        width: usize,
        /// Whether to use ANSI colours.
        color: bool,
    },
    /// The object that `solve --json` prints.
    Json,
    /// A table for a spreadsheet, which [`read_solution`](crate::read_solution) reads back.
    Csv,
    /// A picture.
    Svg,
    /// One page that needs no other file: a wall rota where the model has days, or else the picture and tables.
    Html,
    /// Calendar events, for a model with dates.
    Calendar,
}

impl View {
    /// Fails if no solution of the model could be shown this way.
    pub fn check(self, model: &Model) -> Result<()> {
        if self == View::Calendar { calendar::first_date(model).map(drop) } else { Ok(()) }
    }
}

/// Shows an outcome of this model.
pub fn render(model: &Model, outcome: &Outcome, view: View) -> Result<String> {
    let roster = &Roster::new(model, outcome)?;
    let days = || Rota::new(roster).map(|rota| rota.filter(|_| roster.has_days()));
    Ok(match view {
        View::Text { width, color } => terminal::render(roster, days()?.as_ref(), width.max(20), color),
        View::Json => json::render(roster)?,
        View::Csv => csv::render(roster)?,
        View::Svg => svg::render(roster, days()?.as_ref().filter(|rota| !rota.clock.is_daily())),
        View::Html => html::render(roster)?,
        View::Calendar => calendar::render(roster)?,
    })
}

/// An outcome as an `.xlsx` workbook, which [`read_solution`](crate::read_solution) reads back.
pub fn workbook(model: &Model, outcome: &Outcome) -> Result<Vec<u8>> {
    workbook::render(&Roster::new(model, outcome)?)
}
