//! The days of a rota that have been worked already, and stay as they are.

use super::{Plan, Work};
use crate::model::Word;
use crate::model::clock::{DAY, Minute};

#[derive(Clone, Debug)]
pub(crate) struct Past {
    /// The first day that may change.
    pub day: usize,
    /// By person: the cells before that day, and the rest of a shift that runs into it.
    pub rows: Vec<Word>,
    /// By person and day.
    pub days: Vec<Vec<Vec<Work>>>,
    /// By person: when the last of those shifts ends.
    pub ends: Vec<Option<Minute>>,
}

impl Plan {
    /// The first day that may change. A breach before it is not held against a rota.
    pub fn first_open_day(&self) -> usize {
        self.past.as_ref().map_or(0, |past| past.day)
    }

    /// Whether a time is before the start of any shift that may change.
    pub fn is_past(&self, minute: Minute) -> bool {
        let earliest = self.shifts.iter().map(|shift| shift.hours().start).min().unwrap_or(0);
        self.past
            .as_ref()
            .is_some_and(|past| minute < self.calendar.elapsed(past.day as Minute * DAY + earliest))
    }

    /// The cells at the start of a person's row that stay as they are.
    pub fn kept_cells(&self, person: usize) -> &[usize] {
        self.past.as_ref().map_or(&[], |past| &past.rows[person])
    }

    pub fn kept_days(&self, person: usize) -> &[Vec<Work>] {
        self.past.as_ref().map_or(&[], |past| &past.days[person])
    }
}
