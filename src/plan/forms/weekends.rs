//! Rules on how weekends are worked: whole, and not too many in a row.

use super::Form;
use crate::base::plural;
use crate::plan::audit::Judge;
use crate::plan::terms::{History, Plan, Policy, Work};
use crate::plan::write::{DayRule, State};

fn has_no_weekend(plan: &Plan) -> Option<String> {
    plan.weekends().is_empty().then(|| "the plan has no weekend".into())
}

/// All the days of a weekend are worked, or none.
#[derive(Debug)]
pub(crate) struct WholeWeekends;

impl Form for WholeWeekends {
    fn on_days<'a>(&'a self, plan: &'a Plan) -> Option<Box<dyn DayRule + 'a>> {
        Some(Box::new(Alike(plan)))
    }

    fn judge(&self, judge: &mut Judge) {
        let plan = judge.plan;
        for person in judge.people() {
            for weekend in plan.weekends() {
                let works = |day: usize| !judge.audit.days(person)[day].is_empty();
                let mut judged = weekend.start..weekend.end.min(judge.audit.days_judged(person));
                if let Some(day) = judged.find(|&day| works(day) != works(weekend.start)) {
                    let part = if weekend.len() == 2 { "half" } else { "part" };
                    let text = || format!("works only {part} of {}", plan.calendar.days_name(&weekend));
                    judge.breach_on(person, day as i64, 1, text);
                }
            }
        }
    }

    fn why_idle(&self, _: &Policy, plan: &Plan) -> Option<String> {
        has_no_weekend(plan)
    }
}

struct Alike<'a>(&'a Plan);

impl Alike<'_> {
    const NOT_BEGUN: i64 = 0;
    const WORKED: i64 = 1;
    const FREE: i64 = 2;
    const MIXED: i64 = 3;
}

impl DayRule for Alike<'_> {
    fn start(&self, _: &History) -> State {
        vec![Self::NOT_BEGUN]
    }

    fn step(&self, state: &State, day: usize, work: &[Work]) -> (State, usize) {
        let today = if work.is_empty() { Self::FREE } else { Self::WORKED };
        let (so_far, breaches) = match state[0] {
            Self::NOT_BEGUN => (today, 0),
            earlier if earlier == today || earlier == Self::MIXED => (earlier, 0),
            _ => (Self::MIXED, 1),
        };
        let goes_on = self.0.is_weekend(day) && self.0.is_weekend(day + 1);
        (vec![if goes_on { so_far } else { Self::NOT_BEGUN }], breaches)
    }

    fn is_weekly(&self) -> bool {
        true
    }
}

/// At most so many weekends in a row are worked.
#[derive(Debug)]
pub(crate) struct WeekendsInARow(pub usize);

impl Form for WeekendsInARow {
    fn on_days<'a>(&'a self, plan: &'a Plan) -> Option<Box<dyn DayRule + 'a>> {
        Some(Box::new(Streak { plan, most: self.0 as i64 }))
    }

    fn judge(&self, judge: &mut Judge) {
        let plan = judge.plan;
        for person in judge.people() {
            let days = judge.audit.days(person);
            let first_days: Vec<Option<usize>> = plan
                .weekends()
                .into_iter()
                .map(|mut weekend| weekend.find(|&day| !days[day].is_empty()))
                .collect();
            for run in first_days.split(Option::is_none) {
                for (earlier, &day) in run.iter().flatten().enumerate().skip(self.0) {
                    let weekends = plural(earlier + 1, "weekend");
                    let text =
                        || format!("works {weekends} in a row by {}", plan.calendar.day_name(day as i64));
                    judge.breach_on(person, day as i64, 1, text);
                }
            }
        }
    }

    fn why_idle(&self, _: &Policy, plan: &Plan) -> Option<String> {
        has_no_weekend(plan)
    }
}

/// The state is the weekends in a row so far, up to the most, and whether the present one is among them.
struct Streak<'a> {
    plan: &'a Plan,
    most: i64,
}

impl DayRule for Streak<'_> {
    fn start(&self, _: &History) -> State {
        vec![0, 0]
    }

    fn step(&self, state: &State, day: usize, work: &[Work]) -> (State, usize) {
        if !self.plan.is_weekend(day) {
            return (state.clone(), 0);
        }
        let is_new = state[1] == 0 && !work.is_empty();
        let is_worked = state[1] == 1 || is_new;
        let streak = self.most.min(state[0] + i64::from(is_new));
        let next = match self.plan.is_weekend(day + 1) {
            true => vec![streak, is_worked.into()],
            false => vec![if is_worked { streak } else { 0 }, 0],
        };
        (next, (is_new && state[0] == self.most).into())
    }

    fn is_weekly(&self) -> bool {
        true
    }
}
