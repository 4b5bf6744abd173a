//! What the other sheets of a plan add to its demand.

use crate::plan::sheet::date::Mention;
use crate::plan::sheet::table::plain;
use crate::plan::terms::NamedShift;

pub(crate) struct Setting<'a> {
    pub shifts: &'a [NamedShift],
    /// These help to settle whether the day or the month comes first.
    pub dates: &'a [Mention<'a>],
    /// From the rules.
    pub first_day: Option<Mention<'a>>,
    pub last_day: Option<Mention<'a>>,
}

impl Setting<'_> {
    pub(super) fn shift_named(&self, name: &str) -> Option<usize> {
        self.shifts.iter().position(|shift| plain(&shift.name) == plain(name))
    }

    /// The shift that a heading begins with, and the words after it.
    pub(super) fn shift_heading<'h>(&self, heading: &'h str) -> Option<(usize, &'h str)> {
        let spaces = heading.match_indices([' ', '_']).map(|(at, _)| at).take(8);
        let ends: Vec<usize> = spaces.chain([heading.len()]).collect();
        ends.iter().rev().find_map(|&end| {
            Some((self.shift_named(&heading[..end])?, heading[end..].trim_matches([' ', '_', '-', '(', ')'])))
        })
    }
}
