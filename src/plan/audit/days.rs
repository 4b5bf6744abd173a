//! Judges which days a person works.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Audit, Findings};
use crate::base::plural;
use crate::model::clock::{DAY, Minute};
use crate::plan::money::Money;
use crate::plan::terms::{DayRule, Policy, Term, Wish};

/// What is wrong, from which day, and how many breaches it is.
type Fault = (String, i64, usize);

pub(super) fn span_of(day: i64) -> Range<Minute> {
    day * DAY..(day + 1) * DAY
}

impl<'a> Audit<'a> {
    pub(super) fn judge_days(&self, policy: &'a Policy, person: usize, found: &mut Findings<'a>) {
        let faults = match policy.term {
            Term::Days(rule) => self.day_faults(rule, person),
            Term::MostShiftsInARow { shift, most } => self.long_runs(person, Some(shift), most),
            Term::MostShifts { shift, most } => {
                let count = self.count_of(person, shift);
                let text =
                    format!("works {}", plural(count, &format!("{} shift", self.plan.shifts[shift].name)));
                vec![(text, 0, count.saturating_sub(most))]
            }
            _ => vec![],
        };
        for (text, day, breaches) in faults.into_iter().filter(|fault| fault.2 > 0) {
            found.breach(policy, (Some(person), Some(day.max(0) * DAY)), text, |weight| {
                weight * breaches as Money
            });
        }
    }

    pub(super) fn count_of(&self, person: usize, named: usize) -> usize {
        self.shifts[person].iter().filter(|shift| shift.named == Some(named)).count()
    }

    fn works(&self, person: usize, day: usize) -> bool {
        self.shifts[person].binary_search_by_key(&day, |shift| shift.day).is_ok()
    }

    pub(super) fn weekends_worked(&self, person: usize) -> usize {
        let is_worked = |weekend: &Range<usize>| weekend.clone().any(|day| self.works(person, day));
        self.plan.weekends().into_iter().filter(is_worked).count()
    }

    fn day_faults(&self, rule: DayRule, person: usize) -> Vec<Fault> {
        let (plan, calendar) = (self.plan, self.plan.calendar);
        match rule {
            DayRule::MostAWeek(most) => {
                let fault = |week: Range<usize>| {
                    let days = week.start..week.end + usize::from(week.end == plan.days());
                    let count = days.filter(|&day| self.works(person, day)).count();
                    let text = format!("works {} from {}", plural(count, "day"), calendar.days_name(&week));
                    (text, week.start as i64, count.saturating_sub(most))
                };
                plan.weeks().map(fault).collect()
            }
            DayRule::MostInARow(most) => self.long_runs(person, None, most),
            DayRule::FewestInARow(fewest) => self.short_runs(person, true, fewest),
            DayRule::FewestOffInARow(fewest) => self.short_runs(person, false, fewest),
            DayRule::MostWeekends(most) => {
                let count = self.weekends_worked(person);
                vec![(format!("works {}", plural(count, "weekend")), 0, count.saturating_sub(most))]
            }
            DayRule::WholeWeekends => {
                let is_split =
                    |days: &Range<usize>| self.works(person, days.start) != self.works(person, days.end - 1);
                let fault = |days: Range<usize>| {
                    (format!("works only half of {}", calendar.days_name(&days)), days.start as i64, 1)
                };
                plan.weekends().into_iter().filter(is_split).map(fault).collect()
            }
        }
    }

    /// The runs of days worked, or of days on one named shift, with those of the history.
    fn runs(&self, person: usize, only: Option<usize>) -> Vec<Range<i64>> {
        let counts = |wish| only.map_or(wish != Wish::Off, |shift| wish == Wish::Shift(shift));
        let past =
            self.plan.history(person).filter(|request| counts(request.wish)).map(|request| request.day);
        let planned = self.shifts[person].iter().filter(|shift| only.is_none() || shift.named == only);
        let days: BTreeSet<i64> = past.chain(planned.map(|shift| shift.day as i64)).collect();
        let days: Vec<i64> = days.into_iter().collect();
        days.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[run.len() - 1] + 1).collect()
    }

    fn run_in_words(&self, run: &Range<i64>, noun: &str) -> String {
        format!(
            "{} in a row from {}",
            plural((run.end - run.start) as usize, noun),
            self.plan.calendar.day_name(run.start)
        )
    }

    /// Each day of the plan that is past the most is a breach.
    fn long_runs(&self, person: usize, only: Option<usize>, most: usize) -> Vec<Fault> {
        let noun = only.map_or("day".into(), |shift| format!("{} shift", self.plan.shifts[shift].name));
        let fault = |run: Range<i64>| {
            let first_too_many = (run.start + most as i64).max(0);
            (
                format!("works {}", self.run_in_words(&run, &noun)),
                first_too_many,
                (run.end - first_too_many).max(0) as usize,
            )
        };
        self.runs(person, only).into_iter().map(fault).collect()
    }

    /// Each missing day is a breach. A run may go on past the plan, and with no history may have begun before it.
    fn short_runs(&self, person: usize, of_work: bool, fewest: usize) -> Vec<Fault> {
        let (worked, has_history) = (self.runs(person, None), self.plan.history(person).next().is_some());
        let runs: Vec<Range<i64>> = if of_work {
            let is_whole =
                |run: &Range<i64>| run.end < self.plan.days() as i64 && (has_history || run.start > 0);
            worked.into_iter().filter(is_whole).collect()
        } else {
            worked.windows(2).map(|pair| pair[0].end..pair[1].start).collect()
        };
        let fault = |run: Range<i64>| {
            let text = format!(
                "{} only {}",
                if of_work { "works" } else { "is off for" },
                self.run_in_words(&run, "day")
            );
            (text, run.start, fewest.saturating_sub((run.end - run.start) as usize))
        };
        runs.into_iter().filter(|run| run.end >= 0).map(fault).collect()
    }
}
