//! A column that holds numbers of people.

use crate::plan::sheet::date::Day;
use crate::plan::sheet::table::At;

/// The activity of a column that names none.
pub(super) const STAFF: &str = "Staff";

#[derive(Clone)]
pub(super) struct Column {
    /// The cell of its heading.
    pub at: At,
    pub activity: String,
    pub day: Option<HeadedDay>,
    /// The named shift that it is for, where the rows name none.
    pub shift: Option<usize>,
    /// The columns that hold the most for the same activity, and the cover that is preferred.
    pub maxima: Option<usize>,
    pub preferred: Option<usize>,
}

/// A day above a column.
#[derive(Clone, Copy)]
pub(super) struct HeadedDay {
    pub at: At,
    pub day: Day,
    /// Whether it is a weekday alone.
    pub is_weekly: bool,
}

impl Column {
    pub fn new(at: At, activity: String, day: Option<HeadedDay>) -> Self {
        Column { at, activity, day, shift: None, maxima: None, preferred: None }
    }

    pub fn is_on_day_of(&self, other: &Column) -> bool {
        self.day.map(|headed| headed.day) == other.day.map(|headed| headed.day)
    }
}
