//! The plan's own names, which rules and requests use.

use super::staff::Staff;
use crate::plan::sheet::table::plain;
use crate::plan::terms::{NamedShift, Work};

pub(super) struct Names<'a> {
    pub shifts: &'a [NamedShift],
    pub activities: &'a [String],
    pub staff: &'a Staff,
}

impl Names<'_> {
    /// Each shift, activity and tag of shifts, with the work that it names. Of two that are spelt alike, the first counts.
    pub fn kinds(&self) -> Vec<(&str, Work)> {
        let shifts = self
            .shifts
            .iter()
            .enumerate()
            .map(|(index, shift)| (shift.name.as_str(), Work::Shifts(vec![index])));
        let activities =
            self.activities.iter().enumerate().map(|(index, name)| (name.as_str(), Work::Activity(index)));
        let tags =
            self.shifts.iter().flat_map(|shift| &shift.tags).map(|tag| (tag.as_str(), self.tagged(tag)));
        shifts.chain(activities).chain(tags).collect()
    }

    fn tagged(&self, tag: &str) -> Work {
        let has_tag = |&shift: &usize| self.shifts[shift].tags.iter().any(|other| plain(other) == plain(tag));
        Work::Shifts((0..self.shifts.len()).filter(has_tag).collect())
    }

    pub fn kind(&self, name: &str) -> Option<Work> {
        let name = plain(name);
        self.kinds().into_iter().find(|(known, _)| plain(known) == name).map(|(_, work)| work)
    }

    /// Where there is one activity, every shift is on it, even one of the history that does not say so.
    pub fn simplified(&self, work: Work) -> Work {
        if work.activity().is_some() && self.activities.len() == 1 { Work::Any } else { work }
    }
}
