//! Judges which requests a rota grants.

use std::ops::Range;

use super::{Audit, Cause, Findings, Shift};
use crate::model::clock::{Minute, encloses, overlap};
use crate::plan::terms::{Job, Plan, Request};

impl Request {
    /// Whether it names the work of a stretch of this shift.
    fn names(&self, shift: &Shift, activity: usize) -> bool {
        self.wish.names(Job { activity, shift: shift.named, phase: 0, is_opener: false })
    }

    /// Whether all of a shift within a span is work that it names.
    fn is_met_during(&self, shift: &Shift, span: &Range<Minute>, allows_break: bool) -> bool {
        let mut within = shift.stretches.iter().filter(|(stretch, _)| overlap(stretch, span));
        within.all(|(_, activity)| activity.map_or(allows_break, |activity| self.names(shift, activity)))
    }

    /// For a request against some work.
    fn is_broken_by(&self, shift: &Shift, plan: &Plan) -> bool {
        let is_at_issue = |stretch: &Range<Minute>| match (&self.span, shift.named) {
            (None, Some(_)) => {
                shift.day as i64 == self.day
                    || (self.wish.is_off() && shift.span.contains(&plan.noon(self.day)))
            }
            _ => overlap(stretch, &self.times(plan)),
        };
        let mut stretches = shift.stretches.iter().filter(|(stretch, _)| is_at_issue(stretch));
        stretches
            .any(|(_, activity)| activity.map_or(self.wish.is_off(), |activity| self.names(shift, activity)))
    }
}

impl<'a> Audit<'a> {
    pub(super) fn judge_requests(&self, people: &[usize], found: &mut Findings<'a>) {
        let plan = self.plan;
        for request in plan.requests.iter().filter(|request| people.binary_search(&request.person).is_ok()) {
            let mut shifts = self.shifts(request.person).iter();
            let instead = match request.wish.is_against {
                true => match shifts
                    .find(|shift| shift.day >= plan.first_open_day() && request.is_broken_by(shift, plan))
                {
                    None => continue,
                    breaking => breaking,
                },
                false if request.is_over(plan) || self.grants_work(request) => continue,
                false => shifts.find(|shift| shift.day as i64 == request.day),
            };
            let does =
                instead.map_or("is off".into(), |shift| format!("works {}", self.shift_in_words(shift)));
            let text = format!("asked for {}, and {does}", request.in_words(plan));
            found.add(
                Cause::Request,
                request.person,
                plan.calendar.midnight(request.day),
                text,
                request.weight,
            );
        }
    }

    fn grants_work(&self, request: &Request) -> bool {
        let shifts = self.shifts(request.person).iter();
        let Some(span) = &request.span else {
            let mut parts = shifts.filter(|shift| shift.day as i64 == request.day).peekable();
            return parts.peek().is_some()
                && parts.all(|shift| request.is_met_during(shift, &request.times(self.plan), true));
        };
        let pause = self.plan.staff[request.person].terms.shape.pause;
        let allows_break = pause.is_some_and(|pause| span.end - span.start > pause.after);
        let covers = |shift: &Shift| match shift.named {
            Some(_) => shift.stretches.iter().any(|(part, _)| encloses(part, span)),
            None => encloses(&shift.span, span),
        };
        { shifts }.any(|shift| covers(shift) && request.is_met_during(shift, span, allows_break))
    }
}
