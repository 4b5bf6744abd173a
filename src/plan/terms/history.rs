//! What people did before the plan's first day, and the cover that it still gives.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Period, Plan, Work};
use crate::model::clock::{Minute, joined, length, overlap};

#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    /// If there are any, the earlier days that are not here were off.
    pub days: BTreeMap<i64, Vec<Work>>,
    /// The times at work that were written down, each after its day.
    pub spans: Vec<(i64, Range<Minute>)>,
    /// When the last shift ended, if that is known.
    pub last_end: Option<Minute>,
}

impl History {
    pub fn is_known(&self) -> bool {
        !self.days.is_empty()
    }

    pub fn on(&self, day: i64) -> &[Work] {
        self.days.get(&day).map_or(&[], Vec::as_slice)
    }

    /// The first day that is listed, or 0.
    pub fn first_day(&self) -> i64 {
        self.days.keys().next().copied().unwrap_or(0)
    }

    pub fn add(&mut self, day: i64, work: impl IntoIterator<Item = Work>, end: Option<Minute>) {
        self.days.entry(day).or_default().extend(work);
        self.last_end = self.last_end.max(end);
    }

    /// The times at work of the shift that starts on a day, in order.
    pub fn times_on(&self, plan: &Plan, day: i64) -> Vec<Range<Minute>> {
        if let Some(shift) = plan.shift_in(self.on(day)) {
            return plan.shifts[shift].parts_on(&plan.calendar, day).collect();
        }
        let mut spans: Vec<_> =
            self.spans.iter().filter(|(its_day, _)| *its_day == day).map(|(_, span)| span.clone()).collect();
        spans.sort_by_key(|span| span.start);
        joined(spans.into_iter())
    }

    /// The unpaid break within those times.
    pub fn unpaid_on(&self, plan: &Plan, day: i64) -> Minute {
        plan.shift_in(self.on(day)).map_or(0, |shift| plan.shifts[shift].unpaid)
    }

    /// The paid time of the shifts that start on these days.
    pub fn paid(&self, plan: &Plan, days: Range<i64>) -> Minute {
        let on = |day: i64| {
            self.times_on(plan, day).iter().map(length).sum::<Minute>() - self.unpaid_on(plan, day)
        };
        days.map(on).sum()
    }

    /// The times that lie within the plan, each with its activity. Work on an unknown activity covers nothing.
    fn cover(&self, plan: &Plan) -> Vec<(Range<Minute>, usize)> {
        let mut cover = vec![];
        for (&day, work) in &self.days {
            let mut activities = work.iter().filter_map(Work::activity);
            let named = activities.next().filter(|&first| activities.all(|other| other == first));
            let Some(activity) = named.or((plan.activities.len() == 1).then_some(0)) else { continue };
            let times = self.times_on(plan, day).into_iter().filter(|span| span.end > 0);
            cover.extend(times.map(|span| (span.start.max(0)..span.end, activity)));
        }
        cover
    }
}

impl Period {
    /// In up to three pieces, of which the one within `covered` needs one person fewer.
    fn relieved(self, covered: &Range<Minute>) -> Vec<Period> {
        let within = self.span.start.max(covered.start)..self.span.end.min(covered.end);
        let before = Period { span: self.span.start..within.start, ..self };
        let after = Period { span: within.end..self.span.end, ..self };
        let fewer = |people: u64| people.saturating_sub(1);
        let during = Period {
            span: within,
            min: fewer(self.min),
            preferred: fewer(self.preferred),
            max: self.max.map(fewer),
            ..self
        };
        [before, during, after].into_iter().filter(|period| !period.span.is_empty()).collect()
    }
}

impl Plan {
    /// Takes the cover that earlier shifts still give off the demand for times.
    pub fn credit_earlier_cover(&mut self) {
        self.demand.clone_from(&self.stated_demand);
        for person in 0..self.staff.len() {
            for (span, activity) in self.staff[person].history.cover(self) {
                self.credit(&self.whole_slots(&span), activity);
            }
        }
    }

    /// The part of a span that fills slots, where there are slots.
    fn whole_slots(&self, span: &Range<Minute>) -> Range<Minute> {
        let step = if self.has_named_shifts() { 1 } else { self.clock.minutes };
        let origin = self.clock.start;
        span.start + (origin - span.start).rem_euclid(step)..span.end - (span.end - origin).rem_euclid(step)
    }

    fn credit(&mut self, covered: &Range<Minute>, activity: usize) {
        let pieces = |period: Period| {
            let is_covered = period.shift.is_none()
                && period.activity == activity
                && !covered.is_empty()
                && overlap(&period.span, covered);
            if is_covered { period.relieved(covered) } else { vec![period] }
        };
        self.demand = std::mem::take(&mut self.demand).into_iter().flat_map(pieces).collect();
        self.demand.sort_by_key(|period| period.span.start);
    }
}
