//! Judges each shift of a person, and the rest between them.

use std::ops::Range;

use super::{Audit, Cause, Findings, Shift};
use crate::base::plural;
use crate::model::clock::{Calendar, DAY, Minute, duration, encloses, length};
use crate::plan::terms::{Pause, Person, ShiftShape};

/// The rule that a shift breaks, and how.
type Fault = (&'static str, String);

/// The time at work and on breaks, without the gap of a split shift.
fn minutes(shift: &Shift) -> Minute {
    shift.stretches.iter().map(|(stretch, _)| length(stretch)).sum()
}

fn length_fault(minutes: Minute, shape: &ShiftShape) -> Option<Fault> {
    let lasts =
        |side: &str, limit| format!("lasts {}, and the {side} is {}", duration(minutes), duration(limit));
    match minutes {
        _ if minutes < shape.shortest => Some(("shortest shift", lasts("least", shape.shortest))),
        _ if minutes > shape.longest => Some(("longest shift", lasts("most", shape.longest))),
        _ => None,
    }
}

/// What is wrong with a chosen shift's breaks, if anything.
fn break_fault(shift: &Shift, pause: Option<Pause>, calendar: &Calendar) -> Option<Fault> {
    let breaks: Vec<_> =
        shift.stretches.iter().filter(|(_, activity)| activity.is_none()).map(|(span, _)| span).collect();
    let lasts = length(&shift.span);
    let (pause, rule, threshold, count) = match (pause, pause.and_then(|pause| pause.second_after)) {
        (Some(pause), Some(second)) if lasts > second => (pause, "second break after", second, 2),
        (Some(pause), _) if lasts > pause.after => (pause, "break after", pause.after, 1),
        _ => {
            return breaks.first().map(|span| {
                ("break after", format!("has a break at {}, and needs none", calendar.times(span)))
            });
        }
    };
    if breaks.len() != count {
        let due = if count == 1 { "one" } else { "two" };
        return Some((
            rule,
            format!(
                "has {}, and a shift of over {} has {due}",
                plural(breaks.len(), "break"),
                duration(threshold)
            ),
        ));
    }
    if let Some(span) = breaks.iter().find(|span| length(span) != pause.length) {
        let text =
            format!("has a break of {}, and it must be {}", duration(length(span)), duration(pause.length));
        return Some(("break length", text));
    }
    let starts = [shift.span.start].into_iter().chain(breaks.iter().map(|span| span.end));
    let ends = breaks.iter().map(|span| span.start).chain([shift.span.end]);
    starts.zip(ends).find_map(|(start, end)| stretch_fault(end - start, pause))
}

fn stretch_fault(stretch: Minute, pause: Pause) -> Option<Fault> {
    let has = duration(stretch);
    match stretch {
        0 => Some(("break after", "begins or ends with its break".into())),
        _ if stretch > pause.after => Some((
            "break after",
            format!("has {has} without a break, and the most is {}", duration(pause.after)),
        )),
        _ if stretch < pause.stretch => Some((
            "shortest stretch",
            format!("has {has} beside a break, and the least is {}", duration(pause.stretch)),
        )),
        _ => None,
    }
}

fn rest_fault(shift: &Shift, last_end: Minute, rest: Minute, calendar: &Calendar) -> Option<Fault> {
    let had = shift.span.start - last_end;
    (had < rest).then(|| {
        let had = duration(had.max(0));
        let end = calendar.time(last_end);
        (
            "rest between shifts",
            format!("starts {had} after the last one ended at {end}, and the least is {}", duration(rest)),
        )
    })
}

/// What is wrong with a day's shifts, of which there are several.
fn split_fault(parts: &[Shift], shape: &ShiftShape) -> Option<Fault> {
    let (Some(split), [first, second]) = (&shape.split, parts) else {
        let place = if parts.len() > 2 && shape.split.is_some() { "third" } else { "second" };
        return Some(("one shift a day", format!("is the day's {place}")));
    };
    let gap = second.span.start - first.span.end;
    if !split.gaps.contains(&gap) || gap == 0 {
        let [gap, least, most] = [gap, *split.gaps.start(), *split.gaps.end()].map(duration);
        return Some((
            "split shifts",
            format!("follows a gap of {gap}, which must be from {least} to {most}"),
        ));
    }
    let together = minutes(first) + minutes(second);
    let text = || {
        format!("makes a split shift of {}, and the most is {}", duration(together), duration(shape.longest))
    };
    (together > shape.longest).then(|| ("longest shift", text()))
}

fn availability_fault(shift: &Shift, person: &Person) -> Option<Fault> {
    let availability = person.availability.as_ref()?;
    let is_within = |time: &Range<Minute>| availability.spans.iter().any(|span| encloses(span, time));
    let is_available = availability.days.contains(&(shift.day as i64))
        || shift.stretches.iter().all(|(stretch, _)| is_within(stretch));
    (!is_available).then(|| ("availability", "is outside the times that they are available".into()))
}

impl<'a> Audit<'a> {
    pub(super) fn judge_shifts(&self, person: usize, found: &mut Findings<'a>) {
        let staff = &self.plan.staff[person];
        let shape = &staff.terms.shape;
        self.judge_past(person, found);
        let mut last_end = staff.history.last_end;
        for parts in self.shifts(person).chunk_by(|a, b| a.day == b.day) {
            let (first, last) = (&parts[0], &parts[parts.len() - 1]);
            let rest = last_end.and_then(|end| rest_fault(first, end, shape.rest, &self.plan.calendar));
            last_end = last_end.max(Some(last.span.end));
            if first.day < self.plan.first_open_day() {
                continue;
            }
            let mut faults: Vec<(&Shift, Fault)> = vec![];
            for shift in parts {
                faults.extend(self.faults(staff, shift).into_iter().map(|fault| (shift, fault)));
            }
            faults.extend(rest.map(|fault| (first, fault)));
            faults.extend(
                (parts.len() > 1).then(|| split_fault(parts, shape)).flatten().map(|fault| (last, fault)),
            );
            for (shift, (rule, text)) in faults {
                found.forbid(
                    rule,
                    person,
                    shift.span.start,
                    format!("{} {text}", self.shift_in_words(shift)),
                );
            }
            if let Some(split) = shape.split.as_ref().filter(|split| parts.len() == 2 && split.weight > 0) {
                let text = format!(
                    "works {} and {}",
                    self.shift_in_words(first),
                    self.plan.calendar.times(&last.span)
                );
                found.add(Cause::Rule("split shifts"), person, first.span.start, text, Some(split.weight));
            }
        }
    }

    fn judge_past(&self, person: usize, found: &mut Findings<'a>) {
        let mut cells = self.plan.kept_cells(person).iter().zip(&self.schedules[person].cells);
        if let Some(at) = cells.position(|(kept, cell)| kept != cell) {
            let text = format!("{} differs from what was worked", self.plan.clock.moment(at));
            found.forbid("the past stays as it is", person, self.plan.clock.minute(at), text);
        }
    }

    /// Those of one shift by itself.
    fn faults(&self, person: &Person, shift: &Shift) -> Vec<Fault> {
        let shape = &person.terms.shape;
        let mut faults: Vec<Fault> = length_fault(minutes(shift), shape).into_iter().collect();
        for (span, activity) in
            shift.stretches.iter().filter_map(|(span, activity)| Some((span, (*activity)?)))
        {
            let name = &self.plan.activities[activity];
            if !person.terms.skills[activity] {
                faults.push(("skills", format!("has {name}, which is not among their skills")));
            }
            if length(span) < shape.task {
                let [lasts, least] = [length(span), shape.task].map(duration);
                let text = format!(
                    "has {lasts} of {name} at {}, and the least is {least}",
                    self.plan.calendar.time(span.start)
                );
                faults.push(("shortest task", text));
            }
        }
        faults.extend(availability_fault(shift, person));
        faults.extend(self.leave_fault(shift, person));
        match shift.named {
            Some(named) => {
                let cause = self.plan.shifts[named].why_not_on(&self.plan.calendar, shift.day as i64);
                faults.extend(cause.map(|cause| ("the Shifts sheet", format!("cannot be: {cause}"))));
            }
            None => faults.extend(self.faults_of_times(shift, shape)),
        }
        faults
    }

    fn faults_of_times(&self, shift: &Shift, shape: &ShiftShape) -> impl Iterator<Item = Fault> {
        let is_open = self.plan.open.iter().any(|open| encloses(open, &shift.span));
        let shut =
            (!is_open).then(|| ("opening hours", "is not within the times on the Demand sheet".into()));
        let step =
            shape.start_step.filter(|step| self.plan.calendar.wall(shift.span.start) % DAY % step != 0);
        let misstep =
            step.map(|step| ("start step", format!("does not start at a multiple of {}", duration(step))));
        [break_fault(shift, shape.pause, &self.plan.calendar), shut, misstep].into_iter().flatten()
    }

    fn leave_fault(&self, shift: &Shift, person: &Person) -> Option<Fault> {
        let rest = person.terms.rest_before_leave?;
        let day = *person.leave.iter().find(|&&day| day > shift.day as i64)?;
        let leave = self.plan.calendar.day_name(day);
        let text = match self.plan.calendar.midnight(day) - shift.span.end {
            ..0 => format!("runs into the leave on {leave}"),
            had if had < rest => format!(
                "ends {} before the leave on {leave}, and the least is {}",
                duration(had),
                duration(rest)
            ),
            _ => return None,
        };
        Some(("rest before leave", text))
    }
}
