//! When people cannot work: outside their availability, and just before leave.

use std::ops::Range;

use serde_json::{Value, json};

use super::Writer;
use crate::language::grammar::quote;
use crate::model::clock::{DAY, Minute, encloses, overlap};
use crate::plan::terms::{Availability, Meaning};

impl Writer<'_> {
    pub(super) fn absences(&mut self) {
        let plan = self.plan;
        self.add_for_each("availability", &plan.everyone(), |writer, person| {
            writer.availability(person, plan.staff[person].availability.as_ref()?)
        });
        self.add_for_each("rest before leave", &plan.everyone(), |writer, person| {
            writer.rest_before_leave(person, plan.staff[person].terms.rest_before_leave?)
        });
    }

    /// The times at work that a symbol stands for at a position.
    fn times_of(&self, at: usize, meaning: Meaning) -> Vec<Range<Minute>> {
        match (meaning, meaning.job().and_then(|job| job.shift)) {
            (Meaning::Off | Meaning::Tally(..), _) => vec![],
            (_, Some(shift)) => self.plan.shifts[shift].parts_on(at as i64).collect(),
            (_, None) => vec![self.plan.clock.span(&(at..at + 1))],
        }
    }

    fn day_of(&self, at: usize) -> i64 {
        self.plan.clock.minute(at) / DAY
    }

    fn availability(&self, person: usize, Availability { days, spans }: &Availability) -> Option<Value> {
        let plan = self.plan;
        let is_in_times = |time: &Range<Minute>| spans.iter().any(|span| encloses(span, time));
        let crosses_midnight = plan.open.iter().any(|span| span.start / DAY != (span.end - 1) / DAY);
        if crosses_midnight && !plan.has_named_shifts() && !days.is_empty() {
            let is_in_times = |at| is_in_times(&plan.clock.span(&(at..at + 1)));
            return Some(self.availability_by_start(
                person,
                |at| days.contains(&self.day_of(at)),
                is_in_times,
            ));
        }
        self.domains(person, |at, meaning| {
            days.contains(&self.day_of(at)) || self.times_of(at, meaning).iter().all(is_in_times)
        })
    }

    /// A chosen shift that runs past midnight goes by the day of its start. So a state tells whether the shift under way
    /// is `free` to go on, or `held` to the person's times.
    fn availability_by_start(
        &self,
        person: usize,
        is_on_date: impl Fn(usize) -> bool,
        is_in_times: impl Fn(usize) -> bool,
    ) -> Value {
        let plan = self.plan;
        let kept = plan.kept_cells(person).len();
        let mut lines =
            vec!["start off0".to_owned(), format!("accept off{0} free{0} held{0}", plan.row_length())];
        for at in 0..plan.row_length() {
            for (name, &meaning) in self.symbols.names.iter().zip(&plan.meanings) {
                for state in ["off", "free", "held"] {
                    let starts = state == "off" || meaning.job().is_some_and(|job| job.is_opener);
                    let next = match meaning {
                        Meaning::Off | Meaning::Tally(..) => "off",
                        _ if at < kept || (starts && is_on_date(at)) || (!starts && state == "free") => {
                            "free"
                        }
                        _ if is_in_times(at) => "held",
                        _ => continue,
                    };
                    lines.push(format!("{state}{at} {} {next}{}", quote(name), at + 1));
                }
            }
        }
        json!({"automaton": lines.join("\n")})
    }

    fn rest_before_leave(&self, person: usize, rest: Minute) -> Option<Value> {
        let leave = &self.plan.staff[person].leave;
        self.domains(person, |at, meaning| {
            // A chosen shift that reaches the day of leave is refused by that day's request.
            let Some(&day) = leave.range(self.day_of(at) + 1..).next() else { return true };
            let resting = day * DAY - rest..Minute::MAX;
            !self.times_of(at, meaning).iter().any(|time| overlap(time, &resting))
        })
    }
}
