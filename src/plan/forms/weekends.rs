//! Rules on how weekends are worked: whole, and not too many in a row.

use super::Form;
use crate::base::plural;
use crate::plan::audit::Judge;
use crate::plan::terms::{History, Plan, Policy, Work};
use crate::plan::write::{DayRule, State, date_worked};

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
                let audit = judge.audit;
                let work_on = |day: i64| if day < 0 { &[] } else { audit.work_on(person, day) };
                let works = |day: usize| plan.is_worked(day as i64, work_on);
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
        vec![Self::NOT_BEGUN, 0]
    }

    fn step(&self, state: &State, day: usize, work: &[Work]) -> (State, usize) {
        let (works, noons) = date_worked(self.0, state[1], work);
        let today = if works { Self::WORKED } else { Self::FREE };
        let (so_far, breaches) = match state[0] {
            Self::NOT_BEGUN => (today, 0),
            earlier if earlier == today || earlier == Self::MIXED => (earlier, 0),
            _ => (Self::MIXED, 1),
        };
        let goes_on = self.0.is_weekend(day) && self.0.is_weekend(day + 1);
        (vec![if goes_on { so_far } else { Self::NOT_BEGUN }, noons], breaches)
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
            let audit = judge.audit;
            let is_worked = |day: &i64| plan.is_worked(*day, |day| audit.work_on(person, day));
            let known = plan.staff[person].history.first_day()..plan.days_with_tail() as i64;
            let days: Vec<i64> = known.filter(|&day| plan.is_weekend_on(day)).collect();
            let weekends = days.chunk_by(|a, b| a + 1 == *b);
            let first_days: Vec<Option<i64>> =
                weekends.map(|weekend| weekend.iter().copied().find(is_worked)).collect();
            for run in first_days.split(Option::is_none) {
                for (earlier, &day) in run.iter().flatten().enumerate().skip(self.0) {
                    let weekends = plural(earlier + 1, "weekend");
                    let text = || format!("works {weekends} in a row by {}", plan.calendar.day_name(day));
                    judge.breach_on(person, day, 1, text);
                }
            }
        }
    }

    fn why_idle(&self, _: &Policy, plan: &Plan) -> Option<String> {
        has_no_weekend(plan)
    }
}

/// The state is the weekends in a row so far, up to the most, whether the present one is among them, and the noons
/// still to be worked.
struct Streak<'a> {
    plan: &'a Plan,
    most: i64,
}

impl Streak<'_> {
    /// For a day of the plan or of the history.
    fn after(&self, state: &State, day: i64, work: &[Work]) -> (State, usize) {
        let (works, noons) = date_worked(self.plan, state[2], work);
        if !self.plan.is_weekend_on(day) {
            return (vec![state[0], state[1], noons], 0);
        }
        let is_new = state[1] == 0 && works;
        let is_worked = state[1] == 1 || is_new;
        let streak = self.most.min(state[0] + i64::from(is_new));
        let next = match self.plan.is_weekend_on(day + 1) {
            true => vec![streak, is_worked.into(), noons],
            false => vec![if is_worked { streak } else { 0 }, 0, noons],
        };
        (next, (is_new && state[0] == self.most).into())
    }
}

impl DayRule for Streak<'_> {
    fn start(&self, history: &History) -> State {
        (history.first_day()..0).fold(vec![0, 0, 0], |state, day| self.after(&state, day, history.on(day)).0)
    }

    fn step(&self, state: &State, day: usize, work: &[Work]) -> (State, usize) {
        self.after(state, day as i64, work)
    }

    fn is_weekly(&self) -> bool {
        true
    }
}
