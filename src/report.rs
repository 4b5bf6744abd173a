//! Shows a solution to people, and a model as JSON.

mod csv;
mod html;
mod instance;
mod palette;
mod roster;
mod svg;
mod terminal;

pub use instance::instance_json;

use self::roster::Roster;
use crate::base::{Error, Result};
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
    /// One page with the picture and tables, which needs no other file.
    Html,
}

/// Shows an outcome of this model.
pub fn render(model: &Model, outcome: &Outcome, view: View) -> Result<String> {
    let roster =
        Roster::new(model, outcome).ok_or_else(|| Error::input("these rows do not fit the model"))?;
    Ok(match view {
        View::Text { width, color } => terminal::render(&roster, width.max(20), color),
        View::Json => outcome.to_json() + "\n",
        View::Csv => csv::render(&roster)?,
        View::Svg => svg::render(&roster),
        View::Html => html::render(&roster),
    })
}
