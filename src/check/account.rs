//! What a roster costs and leaves wanting, item by item, for reports.

use std::ops::Range;

use crate::model::clock::Minute;

pub(crate) struct Unfilled {
    pub span: Range<Minute>,
    pub when: String,
    pub what: String,
    pub people: u64,
    /// Of all those people, as the presentation measures it.
    pub work: i64,
    pub is_whole_shift: bool,
}
