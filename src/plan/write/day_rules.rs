//! Rules that read one person's days in turn, and count their breaches. The writer makes automata of them.

use crate::model::clock::{DAY, NOON};
use crate::plan::terms::{History, Measure, Plan, Work};

pub(crate) type State = Vec<i64>;

pub(crate) trait DayRule {
    /// The state on the first day.
    fn start(&self, history: &History) -> State;

    /// The next state, and the breaches on this day. `work` is empty for a day off.
    fn step(&self, state: &State, day: usize, work: &[Work]) -> (State, usize);

    /// Whether the steps depend on the day of the week.
    fn is_weekly(&self) -> bool {
        false
    }

    /// Whether they depend on elapsed time, and so on the date where the clocks change.
    fn is_timed(&self) -> bool {
        false
    }
}

/// The state on the first day that may change. The breaches before it do not count.
pub(super) fn first_open_state(machine: &dyn DayRule, plan: &Plan, person: usize) -> State {
    let start = machine.start(&plan.staff[person].history);
    plan.kept_days(person)
        .iter()
        .enumerate()
        .fold(start, |state, (day, work)| machine.step(&state, day, work).0)
}

/// The cost of so many breaches. `None` if there are any, and the rule has no weight.
pub(super) fn cost_of(breaches: usize, weight: Option<i64>) -> Option<i64> {
    if breaches == 0 { Some(0) } else { Some(weight?.saturating_mul(breaches as i64)) }
}

/// Whether a date counts as worked, and through how many later noons a named shift is then under way.
///
/// `noons` is that number from the day before, which a machine keeps in its state.
pub(crate) fn date_worked(plan: &Plan, noons: i64, work: &[Work]) -> (bool, i64) {
    let of_today = plan.shift_in(work).map_or(0, |shift| (plan.shifts[shift].hours().end - NOON - 1) / DAY);
    (noons > 0 || !work.is_empty(), of_today.max(noons - 1).max(0))
}

/// Only counts. The state is the count, whether the weekend under way is in it, and the noons still to be worked.
pub(crate) struct Counter<'a> {
    pub plan: &'a Plan,
    pub measure: &'a Measure,
}

impl Counter<'_> {
    /// Its place in the state.
    pub const COUNT: usize = 0;
}

impl DayRule for Counter<'_> {
    fn start(&self, _: &History) -> State {
        vec![0, 0, 0]
    }

    fn step(&self, state: &State, day: usize, work: &[Work]) -> (State, usize) {
        let next = match self.measure {
            Measure::Days(kind) => vec![state[0] + i64::from(kind.is_done_on(work)), 0, 0],
            Measure::Weekends => {
                let (works, noons) = date_worked(self.plan, state[2], work);
                let is_worked = state[1] == 1 || (self.plan.is_weekend(day) && works);
                let goes_on = is_worked && self.plan.is_weekend(day + 1);
                vec![state[0] + i64::from(is_worked) - state[1], goes_on.into(), noons]
            }
        };
        (next, 0)
    }

    fn is_weekly(&self) -> bool {
        true
    }
}
