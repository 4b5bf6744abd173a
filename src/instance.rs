//! The typed instance. JSON, the builder, the benchmark readers and plans all fill it in, and one validation makes a
//! model of it.
//!
//! Its names are still text, and its rows and positions count from 1. The comments on its fields are those of the JSON
//! Schema, which is made from these types.

mod builder;
mod constraint;
mod named;
mod pair;
mod read;
#[cfg(test)]
mod schema;
mod source;
mod validate;

use serde::Serialize;

pub use self::constraint::Constraint;
pub(crate) use self::constraint::{
    Among, Cyclic, Every, Linear, Matches, Max, On, Open, Order, Penalty, PerPosition, Row, Statement,
    Stretch, Weighted,
};
pub(crate) use self::named::Named;
pub(crate) use self::pair::side_by_side;
#[cfg(test)]
use self::schema::Symbol;
pub(crate) use self::source::{Reading, Source, Tuples};
pub(crate) use self::validate::Provenance;
use crate::base::Limits;
use crate::model::clock::{FirstDay, Minute, time_of_day};

/// A model under construction.
///
/// ```
/// use gramsat::{Constraint, Instance, Rows, SolveOptions, Status};
///
/// let model = Instance::new(&["work", "off"], 6)
///     .rows(Rows::Min)
///     .require(Constraint::regex("off* work{3} off*"))
///     .require(Constraint::demand("work", &[1, 1, 2, 1, 1, 0]))
///     .minimize(&[("work", 1)], gramsat::Scope::EachRow)
///     .build()?;
/// let outcome = gramsat::solve(&model, &SolveOptions::default(), |_| {})?;
/// assert_eq!((outcome.status, outcome.rows.len(), outcome.objective), (Status::Optimal, 2, Some(6)));
/// # Ok::<(), gramsat::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Instance {
    pub(crate) document: Document,
    pub(crate) limits: Limits,
}

/// A matrix of cells, each of which takes one symbol, with constraints and costs.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(title = "gramsat instance", transform = schema::with_header))]
#[serde(deny_unknown_fields)]
pub(crate) struct Document {
    /// Text that changes nothing.
    pub description: Option<String>,
    /// The symbols, in the order that `lex` uses. Without it, they are those that the constraints name.
    pub alphabet: Option<Symbols>,
    pub length: Lengths,
    pub rows: Option<RowList>,
    pub clock: Option<Clock>,
    /// Names for lists of symbols. In reports, the set `activities` is what counts as work.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub sets: Named<Symbols>,
    /// Longer names for symbols, in reports.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub labels: Named<String>,
    /// Where a position is a day: the times of each symbol's shift.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub shifts: Named<ShiftTime>,
    /// Names for lists of ranges, each a first and a last position.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub windows: Named<Vec<(usize, usize)>>,
    #[serde(default)]
    pub constraints: Vec<Constraint>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub minimize: Vec<Costs>,
}

/// A list of symbols, or a class of characters such as "[a-z]".
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub(crate) enum Symbols {
    Listed(#[cfg_attr(test, schemars(with = "Vec<Symbol>"))] Vec<String>),
    Class(#[cfg_attr(test, schemars(pattern(r"^[\[\\]")))] String),
}

/// The cells in a row, or the fewest and the most.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub(crate) enum Lengths {
    Exactly(usize),
    Between(usize, usize),
}

impl Lengths {
    pub fn new(shortest: usize, longest: usize) -> Self {
        if shortest == longest { Lengths::Exactly(longest) } else { Lengths::Between(shortest, longest) }
    }

    pub fn ends(self) -> (usize, usize) {
        match self {
            Lengths::Exactly(length) => (length, length),
            Lengths::Between(shortest, longest) => (shortest, longest),
        }
    }
}

impl Default for Lengths {
    fn default() -> Self {
        Lengths::Exactly(0)
    }
}

/// A number of rows, a list of their names, or "min" for as few as possible.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) enum RowList {
    #[serde(rename = "min")]
    Min,
    #[serde(untagged)]
    Count(usize),
    #[serde(untagged)]
    Names(Vec<String>),
}

/// Shows positions as times.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Clock {
    /// The first position's date.
    #[cfg_attr(test, schemars(pattern("^[0-9]{4}-[0-9]{2}-[0-9]{2}$")))]
    pub date: Option<String>,
    /// Its weekday, in place of a date.
    pub weekday: Option<String>,
    /// Its time of day.
    pub start: Option<String>,
    /// The length of a position. 1440 makes each a day.
    #[cfg_attr(test, schemars(range(min = 1, max = 1440)))]
    pub minutes: Minute,
    /// Changes of the clocks, in order: the minutes since the first midnight, and the minutes by which they go forward.
    pub changes: Option<Vec<(Minute, Minute)>>,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct ShiftTime {
    pub start: Option<String>,
    #[cfg_attr(test, schemars(range(min = 0, max = crate::model::clock::LONGEST_SHIFT)))]
    pub minutes: Minute,
}

/// What each cell of a scope adds to the objective, by its symbol.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Costs {
    pub name: Option<String>,
    pub costs: Named<PerPosition<i64>>,
    pub on: Option<On>,
    pub every: Option<Every>,
}

impl Clock {
    pub fn new(first_day: FirstDay, start: Minute, minutes: Minute) -> Self {
        let mut clock = Clock { start: Some(time_of_day(start)), minutes, ..Clock::default() };
        match first_day {
            FirstDay::Date(date) => clock.date = Some(date.to_string()),
            FirstDay::Weekday(weekday) => clock.weekday = Some(weekday.to_string()),
            FirstDay::Unnamed => {}
        }
        clock
    }
}

impl crate::model::Stated for Document {
    fn to_json(&self) -> serde_json::Value {
        let mut json = serde_json::to_value(self).expect("every key is text");
        without_absent_keys(&mut json);
        if let Some(keys) = json.as_object_mut() {
            keys.shift_insert(0, "version".into(), 1.into());
        }
        json
    }
}

fn without_absent_keys(json: &mut serde_json::Value) {
    match json {
        serde_json::Value::Array(items) => {
            for item in items {
                without_absent_keys(item);
            }
        }
        serde_json::Value::Object(keys) => keys.retain(|_, value| {
            without_absent_keys(value);
            !value.is_null()
        }),
        _ => {}
    }
}
