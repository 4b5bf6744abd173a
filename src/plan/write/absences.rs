//! When people cannot work: outside their availability, and just before leave.

use std::ops::Range;

use super::Writer;
use crate::automata::Moves;
use crate::base::Result;
use crate::instance::{Constraint, Statement};
use crate::model::Automaton;
use crate::model::clock::{Minute, encloses, overlap};
use crate::plan::terms::{Availability, Meaning};

/// A chosen shift that runs past midnight goes by the day of its start, so this is what a person's availability must
/// remember of the shift under way.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    Off,
    /// It began on a day on which any shift may.
    Free,
    /// It must keep to the person's times.
    Held,
}

impl Writer<'_> {
    pub(super) fn absences(&mut self) -> Result<()> {
        let plan = self.plan;
        let rules = plan
            .everyone()
            .into_iter()
            .map(|person| self.availability(person))
            .collect::<Result<Vec<_>>>()?;
        self.add_for_each("availability", &plan.everyone(), &|_, person| rules[person].clone());
        self.add_for_each("rest before leave", &plan.everyone(), &|writer, person| {
            writer.rest_before_leave(person, plan.staff[person].terms.rest_before_leave?)
        });
        Ok(())
    }

    fn day_of(&self, at: usize) -> i64 {
        self.plan.clock.day_of(at) as i64
    }

    fn availability(&self, person: usize) -> Result<Option<Constraint>> {
        let plan = self.plan;
        let Some(Availability { days, spans }) = &plan.staff[person].availability else { return Ok(None) };
        let is_in_times = |time: &Range<Minute>| spans.iter().any(|span| encloses(span, time));
        let crosses_midnight = plan
            .open
            .iter()
            .any(|span| plan.calendar.day_of(span.start) != plan.calendar.day_of(span.end - 1));
        if crosses_midnight && !plan.has_named_shifts() && !days.is_empty() {
            let is_in_times = |at| is_in_times(&plan.clock.span(&(at..at + 1)));
            return self
                .availability_by_start(person, |at| days.contains(&self.day_of(at)), is_in_times)
                .map(Some);
        }
        Ok(self.domains(person, |at, meaning| {
            days.contains(&self.day_of(at)) || self.plan.times_of(at, meaning).iter().all(is_in_times)
        }))
    }

    fn availability_by_start(
        &self,
        person: usize,
        is_on_date: impl Fn(usize) -> bool,
        is_in_times: impl Fn(usize) -> bool,
    ) -> Result<Constraint> {
        let plan = self.plan;
        let kept = plan.kept_cells(person).len();
        let next = |at: usize, stage: Stage, meaning: Meaning| {
            let starts = stage == Stage::Off || meaning.job().is_some_and(|job| job.is_opener);
            let is_free = at < kept || if starts { is_on_date(at) } else { stage == Stage::Free };
            match meaning {
                Meaning::Off | Meaning::Tally(..) => Some(Stage::Off),
                _ if is_free => Some(Stage::Free),
                _ => is_in_times(at).then_some(Stage::Held),
            }
        };
        let from = |&(at, stage): &(usize, Stage)| {
            let meanings = plan.meanings.iter().enumerate().filter(|_| at < plan.row_length());
            meanings
                .filter_map(|(symbol, &meaning)| Some((symbol, (at + 1, next(at, stage, meaning)?), 0)))
                .collect()
        };
        let ending = |&(at, _): &(usize, Stage)| (at == plan.row_length()).then_some(0);
        let automaton =
            Automaton::of(&Moves { starts: vec![(0, Stage::Off)], from: &from, ending: &ending }, |_, _| {
                Ok(())
            })?;
        Ok(Statement::Automaton(self.symbols.language(automaton)).alone())
    }

    fn rest_before_leave(&self, person: usize, rest: Minute) -> Option<Constraint> {
        let leave = &self.plan.staff[person].leave;
        self.domains(person, |at, meaning| {
            // A chosen shift that reaches the day of leave is refused by that day's request.
            let Some(&day) = leave.range(self.day_of(at) + 1..).next() else { return true };
            let resting = self.plan.calendar.midnight(day) - rest..Minute::MAX;
            !self.plan.times_of(at, meaning).iter().any(|time| overlap(time, &resting))
        })
    }
}
