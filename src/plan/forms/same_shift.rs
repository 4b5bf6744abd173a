//! Within a week, each shift is the one that was worked last.

use super::Form;
use crate::plan::audit::Judge;
use crate::plan::terms::{History, Plan, Policy, Work};
use crate::plan::write::{DayRule, State};

/// For named shifts.
#[derive(Debug)]
pub(crate) struct SameShift;

impl Form for SameShift {
    fn on_days<'a>(&'a self, plan: &'a Plan) -> Option<Box<dyn DayRule + 'a>> {
        Some(Box::new(LastShift(plan)))
    }

    fn judge(&self, judge: &mut Judge) {
        let plan = judge.plan;
        let audit = judge.audit;
        for person in judge.people() {
            for week in plan.weeks() {
                let shifts: Vec<_> =
                    audit.shifts(person).iter().filter(|shift| week.contains(&shift.day)).collect();
                for pair in shifts.windows(2).filter(|pair| pair[0].named != pair[1].named) {
                    let text = || {
                        format!(
                            "works {} after {}",
                            audit.shift_in_words(pair[1]),
                            audit.shift_in_words(pair[0])
                        )
                    };
                    judge.breach_on(person, pair[1].day as i64, 1, text);
                }
            }
        }
    }

    fn why_idle(&self, _: &Policy, plan: &Plan) -> Option<String> {
        (plan.shifts.len() < 2).then(|| "the plan has only one shift".into())
    }
}

/// The state holds the shift last worked in this week, if any.
struct LastShift<'a>(&'a Plan);

impl DayRule for LastShift<'_> {
    fn start(&self, _: &History) -> State {
        vec![]
    }

    fn step(&self, state: &State, day: usize, work: &[Work]) -> (State, usize) {
        let last = state.first().copied().filter(|_| !self.0.starts_week(day));
        let today = self.0.shift_in(work).map(|shift| shift as i64);
        let is_change = last.zip(today).is_some_and(|(last, today)| last != today);
        (today.or(last).into_iter().collect(), is_change.into())
    }

    fn is_weekly(&self) -> bool {
        true
    }
}
