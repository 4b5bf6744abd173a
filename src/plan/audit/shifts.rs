//! Judges each shift of a person, and the rest between them.

use std::ops::Range;

use super::{Audit, Findings, Shift};
use crate::base::plural;
use crate::model::clock::{Minute, duration, time_of_day, times};
use crate::plan::terms::{Pause, ShiftShape};

fn length(span: &Range<Minute>) -> Minute {
    span.end - span.start
}

/// What is wrong with a shift's breaks, if anything.
fn break_fault(shift: &Shift, pause: Option<Pause>) -> Option<(&'static str, String)> {
    let breaks: Vec<_> = shift.stretches.iter().filter(|own| own.1.is_none()).map(|own| &own.0).collect();
    let Some(Pause { after, length: wanted }) = pause.filter(|pause| length(&shift.span) > pause.after)
    else {
        return breaks
            .first()
            .map(|own| ("break after", format!("has a break at {}, and needs none", times(own))));
    };
    let [own] = breaks[..] else {
        let (has, after) = (plural(breaks.len(), "break"), duration(after));
        return Some(("break after", format!("has {has}, and a shift of over {after} has one")));
    };
    let sides = [own.start - shift.span.start, shift.span.end - own.end];
    if length(own) != wanted {
        Some((
            "break length",
            format!("has a break of {}, and it must be {}", duration(length(own)), duration(wanted)),
        ))
    } else if sides.contains(&0) {
        Some(("break after", "begins or ends with its break".into()))
    } else {
        let side = sides.into_iter().find(|&side| side > after)?;
        Some((
            "break after",
            format!("has {} without a break, and the most is {}", duration(side), duration(after)),
        ))
    }
}

impl<'a> Audit<'a> {
    pub(super) fn judge_shifts(&self, person: usize, found: &mut Findings<'a>) {
        let (open, rest) = (self.plan.open(), self.plan.staff[person].shape.rest);
        let (mut last_end, mut last_day) = (self.plan.last_end(person), None);
        for shift in &self.shifts[person] {
            let mut faults = self.faults(person, shift, &open);
            if let Some(end) = last_end.filter(|end| shift.span.start - end < rest) {
                let (had, end) = (duration((shift.span.start - end).max(0)), time_of_day(end));
                let text = format!(
                    "starts {had} after the last one ended at {end}, and the least is {}",
                    duration(rest)
                );
                faults.push(("rest between shifts", text));
            }
            faults.extend(
                (last_day == Some(shift.day)).then(|| ("one shift a day", "is the day's second".into())),
            );
            (last_end, last_day) = (Some(shift.span.end), Some(shift.day));
            for (rule, text) in faults {
                found.forbid(
                    rule,
                    person,
                    shift.span.start,
                    format!("{} {text}", self.shift_in_words(shift)),
                );
            }
        }
    }

    /// Each with the rule that it breaks.
    fn faults(&self, person: usize, shift: &Shift, open: &[Range<Minute>]) -> Vec<(&'static str, String)> {
        let (own, mut faults) = (&self.plan.staff[person], vec![]);
        let (ShiftShape { shortest, longest, task, pause, .. }, lasts) = (own.shape, length(&shift.span));
        if lasts < shortest {
            faults.push((
                "shortest shift",
                format!("lasts {}, and the least is {}", duration(lasts), duration(shortest)),
            ));
        }
        if lasts > longest {
            faults.push((
                "longest shift",
                format!("lasts {}, and the most is {}", duration(lasts), duration(longest)),
            ));
        }
        for (span, activity) in
            shift.stretches.iter().filter_map(|(span, activity)| Some((span, (*activity)?)))
        {
            let name = &self.plan.activities[activity];
            if !own.skills[activity] {
                faults.push(("skills", format!("has {name}, which is not among their skills")));
            }
            if length(span) < task {
                let (lasts, at, least) = (duration(length(span)), time_of_day(span.start), duration(task));
                faults.push((
                    "shortest task",
                    format!("has {lasts} of {name} at {at}, and the least is {least}"),
                ));
            }
        }
        if shift.named.is_none() {
            faults.extend(break_fault(shift, pause));
            if !open.iter().any(|open| open.start <= shift.span.start && shift.span.end <= open.end) {
                faults.push(("opening hours", "is not within the times on the Demand sheet".into()));
            }
        }
        faults
    }
}
