//! The rules on days worked, as machines that read a day at a time and count their breaches.

use chrono::Weekday;

use crate::model::clock::WEEK;
use crate::plan::terms::{DayRule, Plan, Wish};

/// The most that one day can add.
pub(super) fn most_breaches(rule: DayRule) -> usize {
    match rule {
        DayRule::FewestInARow(fewest) | DayRule::FewestOffInARow(fewest) => fewest,
        _ => 1,
    }
}

/// Whether the steps depend on the day of the week.
pub(super) fn is_weekly(rule: DayRule) -> bool {
    matches!(rule, DayRule::MostAWeek(_) | DayRule::MostWeekends(_) | DayRule::WholeWeekends)
}

/// The state after a person's history. `counts` says which wishes in it are a day worked.
pub(super) fn start(rule: DayRule, plan: &Plan, person: usize, counts: impl Fn(Wish) -> bool) -> usize {
    let history = plan.history(person);
    let has_worked = |day: i64| history.clone().any(|request| request.day == day && counts(request.wish));
    let run =
        |works: bool, most: usize| (1..=most as i64).take_while(|ago| has_worked(-ago) == works).count();
    match rule {
        DayRule::MostInARow(most) => run(true, most),
        // With no history, the first run may have begun long before.
        DayRule::FewestInARow(fewest) | DayRule::FewestOffInARow(fewest)
            if history.clone().next().is_none() =>
        {
            fewest
        }
        DayRule::FewestInARow(fewest) => run(true, fewest),
        DayRule::FewestOffInARow(fewest) => run(false, fewest),
        _ => 0,
    }
}

/// The next state, and the number of breaches.
pub(super) fn step(rule: DayRule, plan: &Plan, state: usize, day: usize, works: bool) -> (usize, usize) {
    // The hours after the last midnight end no run, and begin no week or weekend.
    let is_extra = day >= plan.days() && !plan.has_named_shifts();
    let weekday = plan.calendar.weekday(day as i64).filter(|_| !is_extra);
    let count_up = |count: usize, most: usize| if count < most { (count + 1, 0) } else { (count, 1) };
    let run = |goes_on: bool, fewest: usize| match state {
        _ if goes_on => (fewest.min(state + 1), 0),
        0 => (0, 0),
        _ => (0, fewest - state),
    };
    match rule {
        _ if is_extra && !works => (state, 0),
        DayRule::MostAWeek(most) => {
            let count = if day.is_multiple_of(WEEK) && !is_extra { 0 } else { state };
            if works { count_up(count, most) } else { (count, 0) }
        }
        DayRule::MostInARow(most) if works => count_up(state, most),
        DayRule::MostInARow(_) => (0, 0),
        DayRule::FewestInARow(fewest) => run(works, fewest),
        DayRule::FewestOffInARow(fewest) => run(!works, fewest),
        // The state is twice the weekends so far, and 1 more after a Saturday worked.
        DayRule::MostWeekends(most) => {
            let is_new =
                works && state.is_multiple_of(2) && matches!(weekday, Some(Weekday::Sat | Weekday::Sun));
            let (count, breaches) = if is_new { count_up(state / 2, most) } else { (state / 2, 0) };
            (2 * count + usize::from(works && weekday == Some(Weekday::Sat)), breaches)
        }
        DayRule::WholeWeekends => match weekday {
            Some(Weekday::Sat) => (1 + usize::from(works), 0),
            Some(Weekday::Sun) => (0, usize::from(state == 1 + usize::from(!works))),
            _ => (0, 0),
        },
    }
}

/// A machine that only counts the weekends worked.
pub(super) fn weekend_counter(plan: &Plan) -> DayRule {
    DayRule::MostWeekends(plan.tally())
}

pub(super) fn weekends_in(state: usize) -> usize {
    state / 2
}
